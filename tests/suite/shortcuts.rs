//! Places where the shortcuts reach a limit of their own, which generated programs are too small to meet.

use crate::support::script;

fn agrees(name: &str, program: &str, expected: &str) {
    for options in [&["--no-warnings"][..], &["--no-warnings", "--no-shortcuts"]] {
        assert_eq!(script(name, program, options).output(), expected, "{options:?}");
    }
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn a_function_may_have_more_variables_or_operands_than_there_are_registers() {
    for count in [240, 246, 247, 248, 249, 254, 255, 256, 300] {
        let (defines, names) =
            (repeated(count, |n| format!("(def 'v{n} 1)")), repeated(count, |n| format!(" (id v{n})")));
        let program = format!(
            "(func 'id 'x {{(def 'y x) y}}) (func 'count 'a {{a}})
             (func 'f {{{defines} (def 'i 0) (while {{[i < 3]}} {{(mutate 'i + v7)}}) [i + (id v0)]}})
             (func 'g {{(def 'v 1) (+ (count{ones}) {ones})}}) (func 'h {{{defines} (+{names})}})
             (list-for (range 3) (lambda (n) (write stdout (list (f) (g) (h) (apply count (range {count}))))))",
            ones = " (id v)".repeat(count)
        );
        agrees("a.lisp", &program, &format!("[4, {}, {count}, 0]", count + 1).repeat(3));
    }
}

#[test]
fn a_break_may_be_nested_deeper_than_fusing_goes() {
    let chain = repeated(70, |n| format!("if i == {} total = total + 1; else ", n + 100));
    let program = format!(
        "Int f(Int turn) {{ total = 0; for i < 1000 {{ {chain} if i > 500 break; }} return total; }}
         Main(String* args) {{ for n < 3 Print(_print_(f(n)) & \" \"); }}"
    );
    agrees("a.cell", &program, "70 70 70 ");
}

#[test]
fn running_loops_follow_a_change_to_a_name() {
    let program = "(func 'twice 'x {[x * 2]}) (def 'x 1)
        (func 'run {
          (list-for (range 3) (lambda (i) (list-for (list 1 2) (lambda (j) {
            (write stdout (string (twice [x + j]) \" \"))
            (match {[i + j == 2] (set 'twice (lambda (x) [x * 10]))} {[i + j == 3] (set '+ -)})
            (if [j == 2] {(eval '(def 'x 5)) (write stdout x)})}))))})
        (run)";
    agrees("a.lisp", program, "4 6 520 30 50 -10 5");
}

#[test]
fn a_block_that_calls_itself_last_takes_no_space() {
    let program = "(def 'n 0 'turn {(mutate 'n + 1) (if [n < 200000] {(turn)} {n})}) (print (turn))
        (func 'f {(def 'k 0 'again {(mutate 'k + 1) (if [k < 200000] again {k})}) (again)}) (print (f))";
    assert_eq!(script("a.lisp", program, &["--max-memory", "1"]).output(), "200000\n200000\n");
}

const STREAM: &str = "(func 'from 'n {(def 'rest none)
        (list n (lambda {(if (none? rest) {(set 'rest (from (+ n 1)))}) rest}))})
    (func 'nth 's 'k {(if (== k 0) {(s 0)} {(nth ((s 1)) (- k 1))})})";

#[test]
fn what_the_plain_rules_let_go_is_not_kept() {
    let twice = |call: &str| format!("(list-for (range 2) (lambda 'i {{(write stdout {call})}}))");
    let walk = "(while {(< (s 0) 30000)} {(set 's ((s 1)))})";
    let cases = [
        (format!("(func 'far 's {{(nth s 30000)}}) {}", twice("(far (from i))")), "3000030001"),
        (twice("(with 's (from i) {(nth s 30000)})"), "3000030001"),
        (
            format!(
                "(def 's none) (func 'after 'ignored 'then {{(then)}}) {}",
                twice(&format!("(after (do (set 's (from 0)) s) {{{walk} (s 0)}})"))
            ),
            "3000030000",
        ),
        (
            format!(
                "(def 's none) (func 'k {{(set 's (from 0)) (list s s s s s s)
                   (dict-mutate (dict 'a 1) 'a (lambda 'v {{{walk}}})) (s 0)}}) {}",
                twice("(k)")
            ),
            "3000030000",
        ),
        (
            "(def 'n 0 'retry {(try {(mutate 'n + 1) (if [n < 50000] {(error \"again\")}) n} retry)})
             (write stdout (retry))"
                .into(),
            "50000",
        ),
        (
            "(def 'kept (range 100)) (def 'xs kept 'i 0)
             (while {[i < 100000]} {(set 'xs (list-set xs 0 i)) (mutate 'i + 1)}) (write stdout (list (xs 0) (kept 0)))"
                .into(),
            "[99999, 0]",
        ),
    ];
    for (program, expected) in cases {
        let run = script("a.lisp", &format!("{STREAM} {program}"), &["--max-memory", "2"]);
        assert_eq!(run.output(), expected, "{program}");
    }
}

#[test]
fn a_loop_sees_true_change_and_a_new_function_gets_new_blocks() {
    let program = "(def 'i 0) (while {true} {(mutate 'i + 1) (if [i == 3] {(set 'true false)}) (if [i > 6] {(exit 1)})})
        (write stdout i)";
    agrees("a.lisp", program, "3");
    let program = "(func 'run 'b {(b)}) (def 'kept (list))
        (list-for (range 4) (lambda 'i {(run {1}) (if [i == 1] {(set 'run (lambda 'b {(mutate 'kept list-push b)}))})}))
        (write stdout (== (kept 0) (kept 1)))";
    agrees("a.lisp", program, "false");
}

#[test]
fn an_expression_that_starts_afresh_pays_once_for_its_work() {
    let program = |turns: &str| {
        format!(
            "(def 'one (lazy (lambda {{1}})) 'i 0)
             (while {{{turns}}} {{(set 'i (+ i (+ (+ (list-len (range 20000)) one) -20001) one))}}) (write stdout i)"
        )
    };
    for options in [&["--max-steps", "150000"][..], &["--max-steps", "150000", "--no-shortcuts"]] {
        assert_eq!(script("a.lisp", &program("[i < 100]"), options).output(), "100");
        let runaway = script("a.lisp", &program("(if [i > 400] {(exit 0)} {true})"), options);
        assert!(runaway.stderr.contains("more than 150000 steps"), "{}", runaway.stderr);
    }
}

#[test]
fn an_error_that_leaves_loops_ends_their_scopes() {
    let program = "(func 'find 'n {
          (try {(list-for (range 5) (lambda (i) (list-for (range 5) (lambda (j)
                  (if [[i * j] == n] {(error (lambda () (list i j)))})))))}
            (lambda (found) found))})
        (write stdout (list-map (list-map (list 4 6 9 8) find) (lambda (found) (found))))";
    agrees("a.lisp", program, "[[1, 4], [2, 3], [3, 3], [2, 4]]");
}

#[test]
fn a_computed_name_finds_the_nearest_variable_that_is_defined() {
    let program = "(def 'x 0 'y 0)
        (func 'bump 'name 'turn {
          (if [turn == 2] {(def 'x 10)})
          (if [turn == 4] {(def (string 'y) 20)})
          (mutate name + 1)
          (eval name)})
        (write stdout (string (list-map (list 'x 'x 'x 'y 'y 'y) bump) x y))";
    agrees("a.lisp", program, "[1, 2, 11, 1, 21, 2]22");
}

#[test]
fn a_lazy_value_is_forced_by_the_end_of_a_call_that_runs_in_place() {
    let program = "(func 'made {(lazy {7})}) (func 'through 'k {(list (k))}) (def 'name 'j 'n 0)
        (func 'both 'j 'k {(if [n == 2] {(set name (lazy {false}))}) (and j k)})
        (while {[n < 3]} {
          (write stdout (list (made) (through {(try {(lazy {8})} print)}) (list-filter '(1) (lambda (x) (lazy {false})))
                              (if true {(lazy {9})}) (both {1} {2})))
          (mutate 'n + 1)})";
    let row = |last: &str| format!("[7, [8], [], (lazy {{9}}), {last}]");
    agrees("a.lisp", program, &[row("2"), row("2"), row("false")].concat());
}

#[test]
fn a_block_that_was_not_made_is_there_when_its_parameter_is_looked_at() {
    let program = "(def 'name 'body 'kept (list) 'grab mutate)
        (func 'when 'test 'body {(if test body {(mutate 'kept list-push (grab name do))})})
        (list-for (range 4) (lambda (i) (when [(mod i 2) == 0] {(write stdout i)})))
        (list-for kept (lambda (block) (block)))";
    agrees("a.lisp", program, "0213");
}

#[test]
fn a_recursion_that_repeats_a_call_is_not_exponential() {
    let program = "Int most(Int* ns, Int i) = if i == |ns| then 0 elif most(ns, i + 1) > ns(i) then most(ns, i + 1) else ns(i);
        Int depth(Any* nest) {
          return 0 if nest == ();
          first = 0;
          last = 0;
          for part <- nest { first = depth(inside(part)); break; }
          for i < 1 last = depth(inside(nest(|nest| - 1)));
          return 1 + max(first, last);
        }
        Any* inside(Any* part) = part;
        Any* inside(Int) = ();
        Any* nested(Int n) = if n == 0 then () else (nested(n - 1));
        Main(String* args) { Print(_print_((most((i : i < 200), 0), depth(nested(200))))); }";
    assert_eq!(script("a.cell", program, &["--no-check"]).output(), "(199, 200)");
}

#[test]
fn a_repeated_call_has_its_effects_again_and_keeps_nothing_alive() {
    let padding = repeated(20, |n| format!("t = t * 3 + {n}; "));
    let program = format!(
        "schema Tank {{ litres : Int = 0; }}
         Tank.pour(Int) {{ set litres = litres + untag(this); }}
         Any Make(Int t) {{ tank : Tank; {padding} return (tank); }}
         Int Fill(Tank tank) {{ ok = Send(tank, :pour(5)); return tank.litres; }}
         Int Say(Int t) {{ Print(\".\"); {padding} return 1; }}
         Int* big(Int n) {{ t = 0; {padding} return (-i : i < n); }}
         Int work(Int n) = |big(n)| + |big(n + 1)| + |big(n + 2)| + |big(n)| + |big(n + 1)| + |big(n + 2)|;
         Main(String* args) {{
           for i < 3 {{
             a = Make(1);
             b = Make(1);
             x = Fill(a(0));
             y = Fill(b(0));
             p = Say(1);
             q = Say(1);
             Print(_print_((x, y, p + q, work(i * 100000))));
           }}
         }}"
    );
    let run = script("a.cell", &program, &["--no-check", "--max-memory", "6"]);
    assert_eq!(run.output(), "..(5, 5, 2, 6)..(5, 5, 2, 600006)..(5, 5, 2, 1200006)");
}

#[test]
fn a_loop_goes_on_with_a_function_that_is_replaced_in_one_of_its_turns() {
    let program = "(func 'step 'x {[x + 1]})
        (func 'run {
          (def 'total 0 'i 0)
          (while {[i < 4]} {
            (list-for (range 3) (lambda (j) {
              (if [[i == 1] && [j == 1]] {(set 'step (lambda (x) {(write stdout \".\") [x + 10]}))})
              (if [[i == 2] && [j == 2]] {(set 'step -)})
              (set 'total (step total))}))
            (write stdout (string total \" \"))
            (mutate 'i + 1)})})
        (run)";
    agrees("a.lisp", program, "3 ..24 ..-44 44 ");
}

#[test]
fn a_control_function_at_the_end_of_a_call_runs_only_the_block_that_it_chooses() {
    let program = "(func 'unless 'test 'body {(if test {} body)})
        (func 'check 'n {(unless [n < 3] {(write stdout n) (car n)})})
        (list-for (range 5) (lambda (i) (try {(check i)} (lambda (e) (write stdout \"!\")))))";
    agrees("a.lisp", program, "3!4!");
}

#[test]
fn operands_before_a_loop_keep_their_values_when_it_swaps_their_names() {
    let program = "(def 'f + 'g 10)
        (func 'main 'swaps {
          (def 'i 0)
          (write stdout (list f g (while {[i < 5]} {(mutate 'i + 1) (if [swaps && [i == 2]] {(set 'f g 'g f)}) i})))})
        (main false) (main false) (main true)";
    agrees("a.lisp", program, &"[+, 10, 5]".repeat(3));
}

#[test]
fn a_loop_that_goes_over_to_new_code_is_still_called_from_its_own_branch() {
    let program = "(func 'either 'a 'j {(if [a < 2]
          {(j)}
          {(j)})})
        (func 'main 'p 'fails {
          (abs p)
          (either p {
            (def 'i 0)
            (while {[i < 4]} {(mutate 'i + 1) (if fails {(if [i == 1] {(set 'abs -)}) (if [i == 3] {(car 5)})})})})})
        (list-for (list false false false true) (lambda (fails) (print (main 3 fails))))";
    let [fused, plain] =
        [&[][..], &["--no-shortcuts"]].map(|options| script("a.lisp", program, options).stderr);
    assert!(plain.contains("called at a.lisp:3:"), "{plain}");
    assert_eq!(fused, plain);
}

#[test]
fn a_lazy_value_that_ends_a_call_is_forced_even_if_it_is_dropped_or_only_tested() {
    let program = "(def 'n 0 'i 0) (func 'count {(mutate 'n + 1) false})
        (func 'run 'body {(if [n >= 0] body) 1})
        (func 'test 'body {(if (body) {1} {0})})
        (list-for (range 3) (lambda (turn) {
          (run {(or {(lazy count)} {0})})
          (run {(set 'i 0) (while {[i < 2]} {(mutate 'i + 1) (lazy count)})})
          (run {(list-for (list count) lazy)})
          (write stdout (list n (test {(or {(lazy count)} {0})})))}))";
    agrees("a.lisp", program, "[3, 0][7, 0][11, 0]");
}

#[test]
fn a_missing_argument_that_is_caught_gives_the_handler_its_message() {
    let program = "(func 'or-why 'a {(try {a} (lambda (why) why))})
        (list-for (range 3) (lambda (turn) (write stdout (list (or-why turn) (or-why)))))";
    let turn = |turn| format!("[{turn}, \"the call gave no argument for `a`\"]");
    agrees("a.lisp", program, &repeated(3, turn));
}

#[test]
fn one_with_may_be_given_many_bodies_from_many_scopes() {
    let program = "(func 'at 'n 'body {(with 'x n body)}) (func 'times 'k {{[x * k]}})
        (list-for (range 3) (lambda (turn) (write stdout (list
          (at 2 (times turn)) (at 2 (times 5)) (at turn {[x + 1]}) (try {(at 1 (lambda (y) x))} (lambda (why) 9))))))";
    agrees("a.lisp", program, "[0, 10, 1, 9][2, 10, 2, 9][4, 10, 3, 9]");
}

#[test]
fn one_eval_may_be_given_more_forms_than_run_in_place() {
    let program = "(def 'forms (list-map (range 40) (lambda (n) (cons '+ (cons n '(x))))) 'total 0)
        (func 'at 'form 'x {(eval form)})
        (list-for (range 300) (lambda (x) (list-for forms (lambda (form) (mutate 'total + (eval form) (at form 1))))))
        (print total)";
    agrees("a.lisp", program, "2274000\n");
}

#[test]
fn a_form_that_runs_in_place_may_collect_define_and_fail() {
    let program =
        "(def 'i 0 'total 0 'form '(do (mutate 'total + (list-len (apply range '(9000)))) (mutate 'i + 1)))
        (while {[i < 500]} {(eval form)}) (print total)
        (func 'at 'x 'form {(eval form) y})
        (def 'y-is '(def 'y (if [x < 400] {x} {(car x)})))
        (list-for (range 500) (lambda (x) (set 'total (at x y-is))))";
    let [fused, plain] = [&[][..], &["--no-shortcuts"]].map(|options| script("a.lisp", program, options));
    assert_eq!(fused.stdout, "4500000\n");
    assert!(plain.stderr.contains("a.lisp:4:") && plain.stderr.contains("400"), "{}", plain.stderr);
    assert_eq!(fused.stderr, plain.stderr);
}

#[test]
fn a_form_that_was_often_evaluated_does_not_keep_its_data_alive() {
    let program = "(list-for (range 16) (lambda (n) {
          (def 'form (cons 'string-len (cons (string-repeat (string n) 500000) '())))
          (list-for (range 300) (lambda (turn) (eval form)))}))
        (print 'done)";
    assert_eq!(script("a.lisp", program, &["--max-memory", "4"]).output(), "done\n");
}

#[test]
fn one_lambda_may_be_given_many_names_and_bodies() {
    let program = "(def 'x 1 'y 2) (func 'over 'name 'body {(lambda name body)})
        (list-for (range 3) (lambda (turn) (write stdout (list
          ((over 'x {[x - y]}) 9) ((over (if [turn == 2] {'y} {'x}) {[x - y + turn]}) 9)
          (try {(over 'x (lambda () x))} (lambda (why) 0))))))";
    agrees("a.lisp", program, "[7, 7, 0][7, 8, 0][7, -6, 0]");
}
