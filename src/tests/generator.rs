//! Random programs that mostly work, and that use everything a shortcut makes assumptions about.

pub struct Generator(u64);

const LISP_SETUP: &str =
    "(def 'a 1 'b 2 'c 3 'xs (list 1 2 3 4 5 6 7 8 9 10) 'ys (list) 'd (dict 'k 1) 'fuel 300)
(def 'old-if if 'old+ + 'old-def def 'old-cond cond 'old-while while 'twice (lambda (k) (do (k) (k))))
(func 'more? {[(mutate 'fuel - 1) > 0]})
(func 'when 'test 'yes 'no {(if test yes no)}) (func 'through 'k {(k)}) (func 'keeper 'a {{(mutate 'a + 1) (h a)}})
(func 'f 'a 'b {a}) (func 'g 'b {b}) (define h (lambda (a) a))
(func 'least 'a 'b {(if [a < b] {a} {b})}) (define pick (lambda (a b) (cond [a > 2] (least a b) [c == 3] 0 a)))
(func 'noting 'a {(def 'b [a + c]) (mutate 'fuel - 1) (if [b > 4] {(g b)} {(through {(mutate 'b + a)})})})
(func 'both 'j 'k {(and j k)}) (func 'either 'j 'k {(or j k)}) (func 'safely 'k {(try k (lambda 'e {(print e) 2}))})
(func 'value-of 'name {(def 'c 7) (eval name)}) (func 'bump 'name 'b {(mutate name + b)})
(func 'run-with 'how 'a 'b {(how a b)}) (func 'update 'name 'how 'b {(mutate name how b)}) (func 'between? 'a 'b {(and {[a < b]} {[b < 4]})}) (func 'one-of 'a 'j {(either {(when [a > 1] j {none})} {[a + c]})}) (func 'nested 'a 'k {(through {[a + (k)]})})
(func 'pick-of 'a {(either {(when [a > 1] {c} {none})} {(through {a})})})
(func 'adder 'a {(lambda (b) (if [b < 2] {[a + b]} {c}))}) (def 'add-two (adder 2)) (func 'call-on 'k 'a {(k a)})
(func 'spoiling 'j 'k {(if [c == 1] {(set name-k (lazy {c}))}) (and k j)})
(func 'or-else 'k {(try {k (k)} string-len)}) (func 'optional 'a 'b {[a + (try {b} string-len)]}) (func 'with-b 'a 'k {(with 'b a k)})
(func 'unless 'test 'k {(if test {} k)}) (func 'until 'j 'k {(while {(not (j))} k)}) (func 'let 'name 'a 'k {(with name a k)})
(func 'sign 'a 'j 'k {(cond [a < 2] (j) [a == 2] 5 (if [c > 1] k {(j)}))})
(func 'redefining 'k {(if [c == 2] {(def name-k {c})}) (k)})
(func 'doubled 'a {[a + a]}) (func 'formula 'k 'a {(eval k)}) (func 'around 'j 'k {(eval j) (k)}) (func 'over 'name 'k {(lambda name k)})
(func 'peeking 'k {(if (more?) {((mutate name-k do))} {(k)})}) (def 'name-k 'k) (func 'later 'k {(if (more?) k) (lambda () (k))})
(func 'swapping 'k {(if [c == 2] {(set (string \"k\") {c})}) (k)}) (func 'after 'k 'a {(if [a < 3] k k)})
(func 'times 'n 'body {(list-for (range n) (lambda (i) (body)))})
(func 'repeat 'test 'body {(while test body)}) (def 'nest (dict 'in (dict 'k 2)) 'long (string-repeat \"ab\" 130))\n";

/// `E` stands for an expression, `S` for a statement, `V` for a variable and `N` for a digit,
/// unless a backslash comes before them.
#[rustfmt::skip]
const LISP_EXPRESSIONS: &[&str] = &[
    "[E + E]", "[E - E]", "[E * N]", "(+ E E E)", "(+ E E E E)", "(mod E 7)", "(- E)", "(f E E)", "(g E)", "(g E E)", "(h E)",
    "(if [E < E] {E} {E})", "(if [E == E] {S E} {S E})", "(cond [E > E] E [E < E] E E)",
    "(match {[E < E] S E} {[E == N] E} {true E})", "(do S E)", "(?? (xs E) N)", "(?? (ys E) N)", "(?? d.k N)", "(list-len xs)",
    "(car (cons E '()))", "((lambda (V) E) E)", "((lambda 'V {S E}) E)", "({S E})", "(twice {S E})", "(with 'V E {S E})",
    "((bind 'V E g) E)", "(try {S E} (lambda 'e {(print e) E}))", "(eval 'E)", "(apply + (list E E))", "(mutate 'V + E)",
    "(mutate 'V f E)", "(list-reduce (list E E) N (lambda (a b) E))", "(list-for (list E N) (lambda 'V {S E}))",
    "((lambda (V) (lambda (b) E)) E).[N]", "(((lambda (V) {S E}) E))", "(?? (while {(more?) [V < N]} {S (if (more?) {(mutate 'V + 1)} {(error 0)})}) N)",
    "((if [E < E] {+} {-}) E E)", "(or {(and {[E < E]} {S E})} E)", "(?? (d E) N)",
    "(or {(and {[E < E]} {S E})} {[E == E]} {E})", "(when [E < E] {S E} {E})", "(through {S E})", "((keeper E))", "(f E)", "(g E E E)",
    "(?? (list-for (range E N) (lambda (V) {S E})) N)", "(list-for (range 2) {S E})", "(list-len (list-filter (list-map (list E N) g) (lambda (V) [V < E])))",
    "(car (list-sort (list E E N) (lambda (a b) [E < b])))", "(apply f (list E E))", "(with 'V E 'V E {(g E)})", "(* E E N)", "(floor [E / 2])",
    "(string-len (string-slice (string E \"é\" E) 1 N))", "(try {(g E)} (keeper N))", "(?? (list-concat (list E) xs).1 N)",
    "(least E E)", "(when [V < N] {S E} {(through {S E})})", "(with 'a E 'b V {(if [a < b] {(least a c)} {b})})", "(?? (times N {S E}) N)", "(noting E)", "(apply max (list E E N))", "(dict-set nest 'in E 'out E).in", "(pick E E)", "[(pick V V) + (least V N)]", "(if (not [E < E]) {E} {E})", "(if (<= 1 E 3) {E} {E})", "(if (and [E < N] [E > N]) {E} {E})",
    "(or [E == 'k] {S E})", "(if (|| [E != N] (none? E) (eq E 'k)) {E} {N})", "(mod E E)", "(mod [E - 9] 4)", "(min E E N)", "(if [E == none] {N} {E})",
    "(?? (list-map (range N) (lambda (V) {S E})).1 N)", "(?? (list-map (list E N) (lambda (a b) E)).1 N)", "(list-len (list-map (list E) f))",
    "(list-len (list-filter (range 4 0 -2) (lambda 'V {(def 'b E) [b < E]})))", "(list-reduce (range [E / 2]) E (lambda 'a 'b {S E}))", "(list-reduce '(1 2) E +)",
    "(car (list-sort (list E N N) >))", "(list-len (list-map (list N N) {S E}))", "(((list-map (list N E) (lambda (V) {(def 'c E) {E}})) 0))",
    "(list-reduce (list N) N (lambda (a b) (try {S E} (lambda 'e {E}))))", "(?? (list-for (list N N) (lambda (a) (list-for (range 2) (lambda (b) (g E))))) N)",
    "(dict-mutate nest.in 'k * E).k", "(dict-set d 'k E 'j E).j", "(mutate (string 'V) + E)", "(string-len (string long E))", "(char-code (string-slice \"abc\" 1 2))",
    "(try {S (if [E < E] {(error E)}) E} g)", "(try {(list-for (range 3) (lambda (V) {S (if [V > 0] {(error {E})})}))} through)",
    "(try {(when [E < E] {(with 'V E {(error (lambda () E))})} {(error E)})} (lambda 'e {(if (number? e) {E} {(e)})}))",
    "(mutate (if [E < E] {'V} {'V}) - E)", "(bump 'V E)", "(value-of 'V)", "(with 'k (if [E < E] {'V} {'(g N)}) {(eval k)})",
    "(?? (both {S E} {E}) N)", "(or (both {[E < E]} V) N)", "(either {(and V none)} (lambda () E))", "(with 'k {S E} {(if (and k V) {E} {N})})",
    "(safely {S E})", "(optional E)", "(or-else {S E})", "(or-else)", "(optional E E)", "((lambda 'a 'b {(try {b} (lambda 'e {(print e) S E}))}) E)", "((lambda 'a 'V {(try {V S E} (keeper N))}) E)",
    "(with-b E {S E})", "(with-b V (lambda () E))", "(with-b E (if [E < E] {(lambda 'a {[b + c]})} {(keeper N)}))", "[(with-b N (bind 'V E {E})) + 1]", "(safely {(if [E < E] {(error E)} {E})})", "(try (keeper E) g)", "(mutate 'V max E)",
    "(if (between? E V) {E} {N})", "(or {(both {[V < E]} {V})} {N})", "(either {(between? V N)} {V})", "(through {V})", "(when [V < V] {V} {[V + N]})",
    "(one-of V {E})", "(nested V {V})", "(pick-of V)", "(or {(and {[V > 1]} {V})} {[a + b]})", "(string-len (string E long E))", "(char-code (string-slice long (mod (abs E) 9)))",
    "(add-two E)", "((adder E) E)", "(call-on (adder E) V)", "(call-on (lambda (b) [V + b]) E)", "(with 'k {[V + 1]} {(set 'V E) [(k) + (k)]})",
    "(list ((lambda (V) (lazy {S E})) E)).0", "(apply + (list-map (list N) (lambda (V) (try {(lazy {E})} g))))", "(through {(or {(lazy {S E})} {N})})",
    "(list-len (list-filter (list N N) (lambda (V) (lazy {[V < E]}))))", "(?? (list-for (list N) (lambda (V) (lazy {S}))) N)", "(spoiling {E} {E})",
    "(car (cdr (cons E (cons V '()))))", "(car (car (cdr (cdr (cons V (cons N (cons (list E) '())))))))", "(car (cdr (list V E)))", "(floor [E / 3])",
    "(char-code (code-char [97 + (mod (abs E) 3)]))", "(if (eq (car '(a b)) (car (cdr '(b a)))) {E} {N})",
    "(?? (unless [E < E] {S E}) N)", "(sign E {S E} {E})", "(through {(sign V {S E} {S E})})", "((lambda (V) (when (g [E < E]) {S E} {(sign V {S E} {N})})) E)",
    "(?? (list-for (list E N) (lambda (V) (unless [V > 2] {S E}))) N)", "(let 'V E {S E})", "(let \"b\" E (lambda () E))", "(apply f (cons E '(1)))",
    "(apply g (list-slice (list E N) (mod (abs V) 3)))", "(apply (if [E < E] {f} {max}) (list E V))", "[(add-two V) + (call-on (if [V == 2] {(adder V)} {add-two}) N)]", "(peeking {S E})", "((lambda (V) {(func 'inner 'V {S E}) (inner (inner E))}) E)", "(redefining {S E})", "((later {S E}))", "(swapping {S E})", "(after {S E} (g E))", "(when (g [E < E]) {S E} {E})",
    "(run-with + E E)", "(run-with max E E)", "(run-with f E E)", "(run-with list-for (list E N) (lambda (V) E))", "(run-with and E {S E})",
    "(run-with list-map (list E N) g).1", "(with 'k (if [E < E] {if} {when}) {(k [E < E] {S E} {E})})", "(update 'V f E)", "(update 'V + E)",
    "(doubled (lazy {S E}))", "(with 'k (lazy {S E}) {[k + k]})", "((lambda {(def 'k (lazy {E})) S (if [k < E] {k} {(g k)})}))", "(dict 'k (lazy {S E})).k",
    "(with 'k (bind 'V E (lambda 'b {S E})) {[(k E) + (k)]})", "((bind 'V E 'V N (bind 'V N {S E})))", "(list-map (list E N) (bind 'c E f)).1",
    "(list-reduce (list E N) E max)", "(list-map (list E N) abs).0", "(list-map (list E N) +).1", "(?? (list-last (list-pop (list-slice xs N))) N)",
    "(?? (list-slice xs N (abs E)).0 N)", "((dict 'k g).k E)",
    "(formula '(do S E) E)", "(formula (list-last (list 'V '(g E))) E)", "(list-map (list '(do S E) 'V '(f E) N) (lambda (k) (eval k))).0", "(list-map (list '(g E)) eval).0",
    "(eval (cons '+ (cons E '(V))))", "(if (eval '[E < E]) {E} {N})", "((eval '{S E}))", "(run-with (lambda (a b) (eval '(lambda (V) E))) E E).[N]",
    "(with 'form '(if (and (more?) [(mod fuel 4) > 0]) {S [E + (eval form)]} {N}) {(eval form)})",
    "(around '(print (try {k (k)} string-len)) {S E})", "(around '(set 'k {E}) {S E})", "(around '(k) {S E})",
    "((over 'V {S E}) E)", "((over (string 'V) (keeper N)) E)", "(with 'k 'V {(def 'j (lambda k \"c\" {S E})) (j E E)})", "((lambda (if [E < E] {'V} {'V}) {S E}) E)",
    "(with 'k (list E N) {(mutate 'k list-reduce V (lambda (a b) E))})", "(with 'k xs {(mutate 'k list-map g) k.1})",
];

#[rustfmt::skip]
const LISP_STATEMENTS: &[&str] = &[
    "(print E)", "(print E E)", "(def 'V E)", "(set 'V E)", "(set 'V E)", "(define V E)", "(def 'V E 'V E)", "(set 'V E 'V E)",
    "(mutate 'V + N)", "(mutate 'V - V)", "(mutate 'xs list-push E)", "(mutate 'xs list-set N E)", "(set 'ys xs)",
    "(mutate 'd dict-set 'k E)", "(mutate 'd dict-set N E)", "(mutate 'd dict-mutate 'k + E)", "(mutate 'd dict-mutate 'k f E)", "(if [E < E] {S})", "(if [E < E] {S S} {S})",
    "(do (def 'i 0) (while {[[i < 3] && (more?)]} {S (mutate 'i + 1) S}))", "(twice {S})", "(def (if [E < E] {'V} {'V}) E)", "(def (string 'V) E)",
    "(do (def 'j 0) (until {(|| [j > 1] (not (more?)))} {S (mutate 'j + 1)}))", "(func 'g 'V {(when (more?) {S E} {N})})",
    "(set 'long (string E long))", "(set 'long (string-slice (string long \"ab\") 1))", "(set 'xs (list-concat (list E) xs))", "(set 'ys (list-concat (list E) (list-slice xs 1)))", "(set 'ys (list-concat ys (list E)))",
    "(mutate 'xs list-map (lambda (V) E))", "(mutate 'ys list-filter (lambda (V) [V < E]))", "(mutate 'ys list-sort <)",
    "(set (string 'V) E)", "(set (if [E < E] {'V} {'V}) E)", "(eval '(def 'V E))", "(old-def 'V E)", "(func 'g 'V {(if (more?) {S E} {N})})",
    "(set 'f (lambda (a b) (cond (more?) (do S E) N)))", "(set 'V (lazy {(if (more?) {E} {N})}))",
    "(mutate 'nest dict-mutate 'in dict-mutate 'k + E)", "(mutate 'nest dict-mutate 'in dict-mutate 'k f E)", "(set 'long (string long E))",
    "(do (def 'j 0) (repeat {[[j < 2] && (more?)]} {S (mutate 'j + 1)}))", "(with 'k 0 {(while {[k < 3]} {S (if (more?) {N} {(error 1)}) (mutate 'k + 1)}) k})",
];

#[rustfmt::skip]
const LISP_SURPRISES: &[&str] = &[
    "(set '+ -)", "(set '+ old+)", "(def '+ *)", "(set '< >)", "(set '+ (lambda 'a 'b {(old+ a b 1)}))",
    "(set 'if (lambda 't 'y 'n {(old-if t y {N})}))", "(set 'if old-if)", "(set 'cond do)", "(set 'cond old-cond)",
    "(set 'def set)", "(set 'while do)", "(set 'h -)", "(set 'h quote)", "(set 'range list)", "(error E)", "(car E)", "nowhere", "(h)", "(set 'V \"s\")",
    "(func 'least 'a 'b {[a + b]})", "(set 'pick f)", "(set 'noting g)", "(set 'when do)", "(set 'true false)", "(set 'none 0)",
    "(set (string \"true\") false)", "(set (string \"-\") old+)", "(set 'error do)", "(set 'both f)", "(set 'unless both)", "(func 'sign 'a 'j 'k {(k)})", "(set 'add-two g)", "(set 'lazy do)", "(run-with V E E)", "(bump 'nowhere 1)", "(safely V)", "(with-b E g)", "(with-b E V)", "(with-b E max)", "(with 1 E g)", "(over 1 {E})", "(over 'V g)", "(set 'eval car)", "(mutate 'V list-map g)",
];

const CELL_SETUP: &str = "a = 1; b = 2; c = 3; fuel = 300; old_if = if; f = {:(a, b) a;}; g = {:(b) b;};
more = {if(fuel, {set(\"fuel\", fuel - 1); 1;}, {0;});}; id = {:(x) x;};
held = pair(1, pair(2, 3)); when = {:(t, y) if(t, y, {0;});};
twice = {:(s) concat(s, s);}; long = twice(twice(twice(twice(twice(\"ten bytes.\")))));\n";

#[rustfmt::skip]
const CELL_EXPRESSIONS: &[&str] = &[
    "id(E) + E", "V - E", "N * E", "f(E, E)", "g(E)", "equals(E, E)", "not(E)", "if(E, {E;}, {E;})", "if(equals(E, N), {S; E;}, {S; E;})",
    "{:(V) when(V, {S; E;});}(E)", "second(pair(E, V))", "first(second(held)) + V", "second(if(E, {pair(N, held);}, {held;}))(\"f\")", "first(if(V - 2, {pair(V, N);}, {{:(x) c;};}))", "if(if(V, {0;}, {V;}), {V;}, {N;})", "id(if(equals(\"f\", \"f\"), {V;}, {E;}))", "if(not(not(V)), {E;}, {N;})", "pair(V, E)(\"f\")",
    "equals(char_at(V, \"abéab\"), char_at(N, \"ababa\"))", "len(concat(\"é\", char_at(N, long)))", "len(concat(concat(\"é\", long), \"a\"))",
    "if(E, {V = E; S; E;}, {E;})", "first(pair(E, E))", "{:(V) S; E;}(E)", "set(\"V\", E)", "{:(V) {S; E;};}(E)()", "{t = E; t + E;}()",
];

#[rustfmt::skip]
const CELL_STATEMENTS: &[&str] = &[
    "print(E)", "set(\"V\", E)", "for(list3(E, N, V), {:(V) S; S;})", "set(concat(\"V\", \"\"), E)",
    "set(\"g\", {:(V) if(more(), {S; E;}, {N;});})", "set(\"f\", {:(a, b) if(more(), {E;}, {N;});})",
];

#[rustfmt::skip]
const CELL_SURPRISES: &[&str] = &[
    "set(\"if\", {:(t, y, n) old_if(t, y, n) + 1;})", "set(\"if\", old_if)", "set(\"g\", print)", "V = E", "nowhere", "set(\"V\", \"s\")", "g()",
    "print(not(\"s\"))", "print(id(if(\\None, {N;}, {V;})))", "print(first(V))", "print(id(if(if(V, {\\None;}, {1;}), {N;}, {V;})))",
];

const TYPED_SETUP: &str = "type Shape = box(w: Int, h: Int), dot, wrap(Int);
Int area(Shape s) = box() = s.w * s.h, dot = 0, wrap(n?) = n;
Int weigh(Int n) = n; Int weigh(Int* ns) = |ns|; Int weigh([Int -> Int] m) = 2 * |m|;
Shape (_+_) (Shape s, Shape t) = :wrap(area(s) + area(t));
Int twice((Int -> Int) k, Int n) = k(k(n)); Int* digits = (i * i : i < 12);
Int down(Int n, Int total) = if n <= 0 then total else down(n - 1, total + n);
Int most(Int* ns, Int i) = if i >= |ns| then 0 elif most(ns, i + 1) > ns(i) then most(ns, i + 1) else ns(i);
Int noisy(Int n) { print n; return if n <= 0 then 0 else noisy(n - 1) + noisy(n - 1); }
Int ends(Int* ns) { return 1 if |ns| < 2; t = 0; for n <- ns { t = ends(drop(ns, 2)); break if t > n; } for i < 2 t = t + ends(if i == 0 then (t) else ()); return t; }
Int both((Int -> Int) k, Int n) = if n <= 0 then k(n) else both(k, n - 1) + both(k, n - 1);
Int deep(Int n) = if n <= 0 then 0 else 1 + deep(n - 1);
schema Club { fund : Int = 0; member(Int) age : Int; plays(Int, Int); knows(Int | Int); plays(m, _) -> member(m); }
Club.join(who: Int, age: Int) { fail if this.age > 20; insert member(this.who) age = this.age; set fund = fund + 12 / this.age; }
Club.play(who: Int, game: Int) { insert plays(this.who, this.game), knows(this.who, this.game); update age(this.who, age(this.who) + 1); }
Club.leave(Int) { delete member(untag(this)), knows(untag(this), *); if fund > 9 delete plays(untag(this), *); }
Bool Post(Club club, Any message) { ok = Send(club, message); return ok; }\n";

#[rustfmt::skip]
const TYPED_EXPRESSIONS: &[&str] = &[
    "{E + E}", "{E - E}", "{E * N}", "{E / {E + 7}}", "{-{E}}", "_mod_(E, 7)", "f(E, E)", "g(E)", "{if E < E then E else E}",
    "{if E == E or E > E and not E != E then E else N}", "xs(_mod_(abs(E), 13))", "|xs|", "digits(N)", "weigh(E)", "weigh(xs)", "weigh(m)",
    "area(box(w: E, h: E))", "area(:wrap(E) + :dot)", "twice($ + N, E)", "down(N, E)", "deep(N)", "sum((x + E : x <- (N, E), x != N))",
    "|[_mod_(y + E, 3) : y <- (N, 4)]|", "{if m(N, _) then m(N) else E}", "{match (:wrap(E)) wrap(0) = N, wrap(z?) = z + V}",
    "length(_print_(E) & \"ab\")", "|xs & (E, E)|", "sum((E) & drop(xs, N))", "{if (xs | E) :: \\Nat* then N else V}", "{if (w <- xs : w > E) then N else V}",
    "sum((x * y + z : (x, y, z) <- ((E, N, V), (N, V, 2))))", "(w: E, x: N, y: V, z: N).y", "bit([1, 2.5, :k, V, 300](E))", "bit([i * V : i <- digits](E))",
    "bit({if E < E then box(w: N, h: V) elif V > 2 then :wrap([:w -> V]) elif V > 1 then :dot else (h: N)}.w?)", "most((E, N, E), 0)", "noisy(_mod_(E, 3))", "ends((E, N, V, N))", "both($ + V, 2)", "{f(V, N) + f(V, N)}", "sum((E) & (N) & xs)",
    "|[\"a long key\" -> E, \"a longer key still\" -> N, _print_(E * 100000) -> N]|",
    "max(E, E)", "min(V, abs(V))", "bit(E <= N and E >= 1)", "_mod_(E, E)", "{if 0.5 * E < 2 then N else V}", "bit(_print_(E) < \"2\")", "|union([1, E; 1, N], [E, N;])|",
];

#[rustfmt::skip]
const TYPED_STATEMENTS: &[&str] = &[
    "V = E;", "V = E;", "V, t = (E, E);", "xs(N) := E;", "xs = (xs | E);", "ys = xs; xs(N) := E; V = ys(N);", "m = _put_(m, N, E);",
    "if E < E { S } else { S S }", "for i < 90 m = _put_(m, _mod_(i * 7, 40), i + V);", "for i < 3 { S V = V + i; }", "for v @ j <- (E, N) { break if v > E; S }",
    "s = []; for i < 200 s = if s(_mod_(i * i, 50)) and i > E then _remove_(s, _mod_(i * i, 50)) else _insert_(s, _mod_(i * 7, 90)); V = |s|;",
    "s = [V]; seen = s; for i < 300 { s = _insert_(s, _mod_(i * i * 7, 211) + N); if i == 100 * N seen = s; if _mod_(i, 3) == 2 s = _remove_(s, _any_(s)); } V = _any_(s) + _any_(seen);",
    "row = (V + i : i < 6); for r <- row { V = V + r; if r > E row(5) := r; } row(N) := E; V = sum((r : r <- row));", "row = (i : i < 6); for k < 3 { for r <- row V = V + r; row(k) := E; }",
    "own = []; seen = []; for i < 200 { own = _put_(own, _mod_(i, 70), i); if i == 150 + N seen = own; own = _drop_(own, N); } V = seen(40) + own(40);",
    "own = []; for i < 300 own = _put_(own, _mod_(i * i, 150), i + {if own(N, _) then own(N) else V}); own = _put_(own, :k, 1); V = own(9) + |own|;",
    "own = [1 -> 2, 3 -> 4]; seen = own; own = [j -> V : j <- digits]; for i < 40 { own = _put_(own, _mod_(i, 9), i); if i == 20 * N seen = own; } V = seen(1) + own(1);",
    "for i < 4 { ok = \\Send(club, join(who: _mod_(i * E, 4), age: E)); V = V + bit(ok); }", "ok = \\Send(club, play(who: N, game: E)); why = \\Error(club); Print(why);",
    "ok = Post(club, if E < E then :leave(N) else play(who: N, game: N)); why = \\Error(club); Print(why);", "ok = \\Send(if E == 7 then xs else club, :leave(E));",
    "V = club.fund + |club.plays(N, ?)| + |club.knows(?, N)| + bit(club.plays(N, N)) + sum((club.age(w) : w <- club.plays(?, N)));",
    "k = 0; while k < 2 { k = k + 1; V = E; }", "return E if E > 40;", "return g(E) if E == N;",
];

const TYPED_SURPRISES: &[&str] =
    &["assert E < E;", "fail if E == N;", "V = xs(E);", "V = m(E);", "V = E + :dot;"];

pub struct Grammar {
    setup: &'static str,
    expressions: &'static [&'static str],
    statements: &'static [&'static str],
    surprises: &'static [&'static str],
    /// Runs its statements often enough for them to be fused.
    main: &'static str,
}

pub const LISP: Grammar = Grammar {
    setup: LISP_SETUP,
    expressions: LISP_EXPRESSIONS,
    statements: LISP_STATEMENTS,
    surprises: LISP_SURPRISES,
    main: "(func 'f 'a 'b {(if (more?) {S E} {N})})\n(func 'run 'c {S\nS\nE})\n\
           (list-for (range 4) (lambda (n) (try {(print (run n))\nS} print)))\n(twice {(twice {S})})\n(print a b c xs ys d nest long)",
};

pub const CELL: Grammar = Grammar {
    setup: CELL_SETUP,
    expressions: CELL_EXPRESSIONS,
    statements: CELL_STATEMENTS,
    surprises: CELL_SURPRISES,
    main: "run = {:(c) S;\nS;\nE;};\nfor(list4(0, 1, 2, 3), {:(n) print(run(n));\nS;});\nprint(a + b + c);",
};

/// Its variables may hide one another, so it is run without checking.
pub const TYPED_CELL: Grammar = Grammar {
    setup: TYPED_SETUP,
    expressions: TYPED_EXPRESSIONS,
    statements: TYPED_STATEMENTS,
    surprises: TYPED_SURPRISES,
    main: "Int g(Int p) = if p > 9 then g(p / 4) else p + N;\n\
           Int f(Int p, Int q) { a, b, c = (p, q, N); for i < 2 { a = a + b * c; return g(a) if a > N; } return 9 / {q + 3}; }\n\
           Int Run(Int p) { club : Club; a, b, c = (p, N, N); xs = (i : i < 13); m = [1 -> p];\nS\nS\nS\nreturn E + sum(xs); }\n\
           Main(\\String* args) { for n < 5 { r = Run(n); Print(_print_(r) & \" \"); } }",
};

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 24) as usize % bound
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    pub fn program(&mut self, grammar: &Grammar) -> String {
        grammar.setup.to_owned() + &self.expand(grammar, grammar.main, 4)
    }

    fn expand(&mut self, grammar: &Grammar, pattern: &str, depth: usize) -> String {
        let mut is_escaped = false;
        let mut piece = |c: char| {
            let next = match c {
                _ if std::mem::replace(&mut is_escaped, c == '\\') => return c.to_string(),
                '\\' => return String::new(),
                'V' => self.pick(&["a", "b", "c"]),
                'N' => self.pick(&["0", "1", "2", "3", "5"]),
                'E' if self.below(5) >= depth => self.pick(&["V", "V", "N"]),
                'E' => self.pick(grammar.expressions),
                'S' if self.below(25) == 0 => self.pick(grammar.surprises),
                'S' if depth == 0 => grammar.statements[0],
                'S' => self.pick(grammar.statements),
                _ => return c.to_string(),
            };
            self.expand(grammar, next, depth.saturating_sub(1))
        };
        pattern.chars().map(&mut piece).collect()
    }
}
