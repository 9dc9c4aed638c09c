//! No program gets past a limit or out of the sandbox.

use crate::support::{run_in, script, typed};

const SHARED_LIST: &str =
    "(func 'shared 'n {(if [n == 0] {(list 1)} {(def 'half (shared [n - 1])) (list half half)})})";
const SHARED_TREE: &str = "type Tree = leaf, (Tree, Tree), node(left: Tree, right: Tree);
    Tree pairs(Int n) { return :leaf if n == 0; t = pairs(n - 1); return (t, t); }
    Tree nodes(Int n) { return :leaf if n == 0; t = nodes(n - 1); return node(left: t, right: t); }
    Any anything(Any x) = x;
    schema Bag { held(Any); }
    Bag.put(x: Any) { insert held(this.x); }";

/// The error must be on the program's first line, with nothing printed before it.
#[track_caller]
fn assert_stopped(name: &str, program: &str, options: &[&str], message: &str) {
    let run = script(name, program, options);
    assert_eq!(run.stdout, "", "{program}");
    let error = run.error();
    assert!(error.starts_with(&format!("{name}:1:")) && error.contains(message), "{program}\n{error}");
}

/// Lisp code under a `try` that would print if it caught anything.
fn tried(code: &str) -> String {
    format!("{SHARED_LIST} (try {{{code}}} {{(print 'caught)}})")
}

#[test]
fn steps() {
    let stopped =
        |name, program: &str| assert_stopped(name, program, &["--max-steps", "100000"], "100000 steps");
    stopped("a.lisp", &tried("(while {true} {})"));
    stopped("a.sld", "(define f (lambda () (f))) (f)");
    stopped("a.cell", "f = {f();}; f();");
    stopped("a.cell", &typed("i = 0; while i >= 0 i = 1;", ""));
    stopped(
        "a.cell",
        &typed("b : Box; ok = Send(b, :spin); Print(\"caught\");", "").replace(
            '\n',
            " schema Box { n : Int = 0; } Int spin(Int n) = spin(n); Box.spin { set n = spin(0); }",
        ),
    );
}

/// Each of these would take minutes or more if a builtin's call were one step, whatever it did.
#[test]
fn steps_count_the_work_of_builtins() {
    let stopped =
        |name, program: &str| assert_stopped(name, program, &["--max-steps", "1000000"], "1000000 steps");
    for code in [
        "(string-repeat \"a\" 4000000000)",
        "(while {true} {(range 10000000)})",
        "(def 'a (range 1000000) 'b (range 1000000)) (while {true} {[a == b]})",
        "(def 'a (range 300000) 'b (list-push (range 299999) 0)) (list-index (list-repeat a 300000) b)",
        "(def 'a (string-repeat \"é\" 9000000)) (while {true} {(string-slice a 8999999)})",
        "(def 'a (string-repeat \"a\" 9000000)) (while {true} {(string-find a \"b\")})",
    ] {
        stopped("a.lisp", &tried(code));
    }
    stopped("a.cell", &typed("Print(3000000000 * \"a\");", ""));
    stopped("a.cell", "f = {:(s) f(concat(s, s));}; f(\"ab\");");
    let stopped =
        |name, program: &str| assert_stopped(name, program, &["--max-steps", "20000"], "20000 steps");
    stopped("a.lisp", &tried("(print (shared 60))"));
    let doubled = format!("{}'a{}", "(twice ".repeat(60), ")".repeat(60));
    stopped("a.sld", &format!("(define twice (lambda (x) (cons x (cons x '())))) (display {doubled})"));
    stopped("a.cell", &typed("Print(_print_(pairs(60)));", SHARED_TREE));
    stopped("a.cell", &typed("Print(_print_(anything(pairs(60)) :: Tree));", SHARED_TREE));
}

#[test]
fn shared_parts_are_compared_once() {
    let lisp = format!("{SHARED_LIST} (print [(shared 60) == (shared 60)] [(shared 60) == (shared 59)])");
    assert_eq!(script("a.lisp", &lisp, &[]).output(), "true false\n");
    let main = "b : Bag; ok = Send(b, put(x: nodes(60))); ok = Send(b, put(x: nodes(60)));
        Print(_print_((pairs(60) == pairs(60), nodes(60) == nodes(60), |[pairs(60), pairs(60), pairs(59)]|, |b.held|)));";
    assert_eq!(script("a.cell", &typed(main, SHARED_TREE), &[]).output(), "(true, true, 2, 1)");
}

#[test]
fn a_suggestion_among_many_long_names_is_quick() {
    let stem = "n".repeat(90);
    let definitions: String = (0..20_000).map(|number| format!("(def '{stem}{number} 1)")).collect();
    assert_stopped("a.lisp", &format!("{definitions} {stem}x"), &[], "did you mean");
}

#[test]
fn memory() {
    let stopped =
        |name, program: &str| assert_stopped(name, program, &["--max-memory", "4"], "4 MB of memory");
    for code in [
        "(def 'x '()) (while {true} {(set 'x (cons 1 x))})",
        "(def 'x \"ab\") (while {true} {(set 'x (string x x))})",
        "(def 'i 0) (while {true} {(def (string (mutate 'i + 1)) 1)})",
        "(func 'f {(+ 1 (f))}) (f)",
        "(range 1000000000000)",
        "(string-repeat \"ab\" 1000000000000)",
        "(cdr (range 200000))",
        "(print (shared 60))",
    ] {
        stopped("a.lisp", &tried(code));
    }
    stopped("a.sld", "(define f (lambda (x) (f (cons 'a x)))) (f '())");
    stopped("a.cell", "f = {:(x) f(pair(1, x));}; f(None);");
    stopped("a.cell", "f = {1 + f();}; f();");
    stopped("a.cell", &typed("Print(_print_(|((i, i) : i < 1000000000000)|));", ""));
    stopped("a.cell", &typed("Print(_print_(failed(_parse_(\"(\" & 200000 * \"(),\" & \"())\"))));", ""));
    stopped("a.cell", &typed("Print(_print_(pairs(60)));", SHARED_TREE));
}

#[test]
fn depth() {
    let stopped = |name, program: &str| assert_stopped(name, program, &["--max-depth", "500"], "500 calls");
    stopped("a.lisp", &tried("(func 'f {(+ 1 (f))}) (f)"));
    stopped("a.lisp", &tried("(def 'code '(+ 1 (eval code))) (eval code)"));
    stopped("a.lisp", &tried("(func 'f {(list-map (list 1) f)}) (f)"));
    stopped("a.sld", "(define f (lambda () (cons 'a (f)))) (f)");
    stopped("a.cell", "f = {1 + f();}; f();");
    stopped("a.cell", "Int f(Int n) = 1 + f(n); Main(String* args) { Print(_print_(f(0))); }");
}

#[test]
fn the_sandbox_refuses_every_way_out() {
    let automaton = |call: &str| typed(&format!("s : Store; ok = {call};"), "schema Store { n : Int = 0; }");
    let attempts = [
        ("a.lisp", "(open \"b.cell\")".into()),
        ("a.lisp", "(apply (eval 'create) (list \"new\"))".into()),
        ("a.lisp", "(list-map (list \"a.lisp\") import)".into()),
        ("a.lisp", "(exec \"touch\" \"new\")".into()),
        ("a.lisp", "(def 'make create) ((lambda (f) (f \"new\")) make)".into()),
        ("a.lisp", "(prologue 'typed-cell) (FileRead (text \"b.cell\"))".into()),
        ("a.cell", typed("r = FileRead(\"b.cell\");", "")),
        ("a.cell", typed("r = FileWrite(\"new\", (1, 2));", "")),
        ("a.cell", typed("r = FileAppend(\"new\", (1, 2));", "")),
        ("a.cell", automaton("Save(s, \"new\")")),
        ("a.cell", automaton("Load(s, \"b.cell\")")),
        ("project.txt", "b.cell".into()),
    ];
    for (name, program) in attempts {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), &program).unwrap();
        std::fs::write(folder.path().join("b.cell"), typed("Print(\"b\");", "")).unwrap();
        let error = run_in(folder.path(), &["--sandbox", name], b"").error();
        assert!(error.starts_with(&format!("{name}:1:")) && error.contains("sandbox"), "{program}\n{error}");
        assert!(!folder.path().join("new").exists(), "{program}");
    }
}

#[test]
#[cfg(unix)]
fn exec_takes_more_than_a_pipe_holds() {
    let program = "(def 'cat (exec \"cat\") 'line (string (string-repeat \"x\" 999) \"\\n\"))
        (write cat (string-repeat line 2000)) (list-for (range 300) {(write cat line)})
        (print (string-len (read-line cat)) (string-len (read cat)))";
    assert_eq!(script("a.lisp", program, &[]).output(), "999 2299000\n");
    let deaf = "(write (exec \"yes\") (string-repeat \"x\" 200000))";
    assert_stopped("a.lisp", deaf, &["--max-memory", "4"], "limit on memory");
    let gone = "(write (exec \"true\") (string-repeat \"x\" 2000000))";
    assert_stopped("a.lisp", gone, &[], "broken pipe");
}

#[test]
fn quick_code_stops_at_one_point_within_a_few_times_the_limit() {
    let long = "(mutate 'n + 0) ".repeat(40);
    let runaways = [
        ("a.lisp", "(def 'n 0) (while {true} {(print (mutate 'n + 1))})".to_owned()),
        ("a.lisp", format!("(def 'n 0) (func 'f {{(print n) {long} (f)}}) (f)")),
        (
            "a.lisp",
            format!("(def 'n 0) (func 'f {{(print n) {long} (error 1)}}) (while {{true}} {{(try f {{}})}})"),
        ),
        ("a.lisp", "(func 'f 'n {(print n) (if [n > 0] {[(f [n - 1]) + (f [n - 1])]} {0})}) (f 99)".into()),
        ("a.lisp", "(func 'f {(+ 1 (do (print) (f)))}) (f)".into()),
        ("a.lisp", "(def 'b {(print 1) (b)}) (b)".into()),
        ("a.lisp", format!("(def 'n 0 'form '(do (print n) {long})) (while {{true}} {{(eval form)}})")),
        ("a.lisp", "(def 'name 'x) (while {true} {((lambda name {(print x)}) 1)})".into()),
        ("a.lisp", "(while {true} {(print) (range 1000000)})".into()),
        (
            "a.lisp",
            "(def 'a (string-repeat \"a\" 9000000)) (while {true} {(print) (string-find a \"b\")})".into(),
        ),
        ("a.lisp", "(list-for (range 30000) (lambda (i) (list-for (range 30000) print)))".into()),
        ("a.cell", "f = {:(n) print(n); f(n + 1);}; f(0);".into()),
        (
            "a.cell",
            typed(
                "x = Go(99);",
                "Int Go(Int n) { Print(\"\\n\"); return 0 if n == 0; a = Go(n - 1); b = Go(n - 1); return a; }",
            ),
        ),
    ];
    for (name, program) in runaways {
        let lines = |options: &[&str]| {
            let run = script(name, &program, &[options, &["--max-steps", "300000"]].concat());
            assert!(run.stderr.contains("300000 steps"), "{program}\n{}", run.stderr);
            (run.stdout.lines().count(), run.stderr)
        };
        let (plain, quick) = (lines(&["--no-shortcuts"]).0, lines(&[]));
        assert!((plain..plain * 5).contains(&quick.0), "{program}: {} lines against {plain}", quick.0);
        assert_eq!(lines(&[]), quick);
    }
}
