//! Errors on the forms of other Lisps show our spelling.

use crate::support::{root, script};
use cellisp::Language::{self, Lisp, Sild};
use cellisp::{Engine, Limits, Warnings};

fn error(language: Language, code: &str) -> String {
    let mut engine = Engine::new(language);
    engine.set_limits(Limits { depth: 100, ..Limits::default() });
    engine.eval(code).expect_err(code).to_string()
}

fn display(language: Language, code: &str) -> String {
    let mut engine = Engine::new(language);
    engine.set_warnings(Warnings::Deny);
    let value = engine.hold(code).unwrap_or_else(|error| panic!("{error}"));
    engine.take_output();
    engine.define("the-value", cellisp::Data::Handle(value)).unwrap();
    engine.eval("(display the-value)").unwrap();
    engine.take_output().trim_end().into()
}

/// Each case is foreign code, the advice on it, and the value of that advice.
#[track_caller]
fn assert_respelt(language: Language, prelude: &str, cases: &[(&str, &str, &str)]) {
    for (code, mended, value) in cases {
        let report = error(language, &format!("{prelude} {code}"));
        assert!(report.ends_with(&format!("write {mended}")) && !report.contains("did you mean"), "{report}");
        assert_eq!(display(language, &format!("{prelude} {mended}")), *value, "{mended}");
    }
}

#[test]
fn lisp_is_respelt_in_the_users_words() {
    let cases = [
        ("(define (f a) (* a a))", "(define f (lambda (a) (* a a)))", "none"),
        ("(define (f)\n  (print 1)\n  2)", "(define f (lambda () {(print 1) 2}))", "none"),
        ("(define 'a 1)", "(define a 1)", "none"),
        ("(defun f (a) a)", "(define f (lambda (a) a))", "none"),
        ("(lambda (a) 1 a)", "(lambda (a) {1 a})", "(PROC (a) {1 a})"),
        ("(let ((a 1) (b 2)) (+ a b))", "(with 'a 1 'b 2 {(+ a b)})", "3"),
        ("(let* ((a 1) (b a)) b)", "(with {(define a 1) (define b a) b})", "1"),
        ("(begin 1 2)", "(do 1 2)", "2"),
        ("(set! n 2)", "(set 'n 2)", "none"),
        ("(set n 2)", "(set 'n 2)", "none"),
        ("(def a 2)", "(def 'a 2)", "none"),
        ("(func f (a b) {a})", "(func 'f 'a 'b {a})", "none"),
        ("(func 'f 'a (car a))", "(func 'f 'a {(car a)})", "none"),
        ("(when n 1 2)", "(if n {1 2})", "2"),
        ("(unless n 1)", "(if (not n) {1})", "none"),
        ("(map abs xs)", "(list-map xs abs)", "(list 1 2)"),
        ("(filter number? xs)", "(list-filter xs number?)", "(list -1 2)"),
        ("(list-map abs xs)", "(list-map xs abs)", "(list 1 2)"),
        ("(list-reduce + 0 xs)", "(list-reduce xs 0 +)", "1"),
        ("(cons 1 2)", "(list 1 2)", "(list 1 2)"),
        ("(cadr xs)", "(car (cdr xs))", "2"),
        ("(cond ((< n 0) 1) (else 2))", "(cond (< n 0) 1 2)", "2"),
        ("(n + 2)", "[n + 2]", "7"),
        ("1/2", "(/ 1 2)", "0.5"),
        ("(if (atom n) {n} (car n))", "(if (atom n) {n} {(car n)})", "5"),
    ];
    assert_respelt(Lisp, "(define n 5) (define xs '(-1 2))", &cases);
}

#[test]
fn sild_is_respelt_in_sild() {
    let cases = [
        ("(let ((a 'b)) a)", "((lambda (a) a) 'b)", "b"),
        ("(if xs 'a 'b)", "(cond xs 'a 'b)", "a"),
        ("(cons 'a 'b)", "(cons 'a (cons 'b '()))", "(a b)"),
        ("(null? xs)", "(eq xs '())", "()"),
        ("(caddr xs)", "(car (cdr (cdr xs)))", "c"),
        ("#f", "'()", "()"),
    ];
    assert_respelt(Sild, "(define xs '(a b c))", &cases);
    assert!(error(Sild, "(define (f x) x)").ends_with("write (define f (lambda (x) x))"));
    assert!(error(Sild, "(length '())").ends_with("use --lang lisp and write (list-len xs)"));
}

#[test]
fn other_habits_get_a_general_spelling() {
    for (code, advice) in [
        ("`(a ,b)", "there is no backquote"),
        ("(list 1 ,b)", "there is no backquote or comma"),
        ("(list 1, 2)", "only spaces between"),
        ("#\\a", "there are no characters"),
        ("(list #\\()", "there are no characters"),
        ("(list #;a 1)", "a comment starts with"),
        ("(if true {1} else {2})", "`if` has no keywords"),
        ("(do ((i 0 (+ i 1))) ((= i 3)))", "`do` is not a loop"),
        ("(lambda args args)", "pass the rest as a list"),
        ("#(1 2)", "there are no vectors"),
        ("(let ([x 1]) x)", "for `let`, write (with"),
        ("(let loop ((i 0)) i)", "named `let`"),
        ("((lambda (y) (let ((x 1)) x)) 1)", "the variable `let`"),
        ("(cond [(< 1 2) 1] [else 2])", "take turns"),
        ("(define (f . rest) rest)", "(define f (lambda (x) {…}))"),
        ("(&& false (car '()))", "write (and {false} {(car '())})"),
        ("(define f (lambda (n) (if (< n 1) 0 (+ 1 (f (- n 1)))))) (f 1)", "{(+ 1 (f (- n 1)))}"),
    ] {
        let report = error(Lisp, code);
        assert!(report.contains(advice) && !report.contains("base case"), "{report}");
    }
}

#[test]
fn a_programs_own_names_keep_their_errors() {
    assert!(!error(Lisp, "(func 'f 'length {length}) (f)").contains("help"));
    assert!(!error(Lisp, "(func 'f 'length {length}) length").contains("list-len"));
    assert!(error(Lisp, "(define total 1) totl").ends_with("did you mean `total`?"));
    assert!(!error(Lisp, "(define cons car) (cons 1 2)").contains("dotted"));
    assert!(!error(Language::Cell, "let(1)").contains("with"));
    assert_eq!(display(Lisp, "(try {(let)} string)"), "\"the variable `let` is not defined\"");
}

#[test]
fn a_limit_is_not_blamed_on_the_form_that_it_stops() {
    for steps in 0..30 {
        let mut engine = Engine::new(Lisp);
        engine.set_limits(Limits { steps: Some(steps), ..Limits::default() });
        let report = engine.eval("(while {true} {(cons 1 '())})").unwrap_err().to_string();
        assert!(report.ends_with("raise --max-steps"), "{report}");
    }
}

#[test]
fn the_command_shows_the_advice() {
    assert!(
        script("a.lisp", "(let ((x 1)) x)", &[]).error().contains("help: for `let`, write (with 'x 1 {x})")
    );
}

#[test]
fn the_page_for_schemers_is_true() {
    let page = std::fs::read_to_string(root().join("docs/coming-from-scheme.md")).unwrap();
    let rows: Vec<Vec<&str>> =
        page.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('`').collect()).collect();
    assert!(rows.len() > 20);
    for row in rows {
        assert!(error(Lisp, row[1]).contains("write "), "{}", row[1]);
        assert_eq!(display(Lisp, row[row.len() - 4]), row[row.len() - 2]);
    }
    let program = page.split("```lisp\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(script("a.lisp", program, &[]).output(), "120\n");
}

#[test]
fn a_call_with_its_bracket_after_the_name_is_respelt() {
    let error = |code: &str| crate::support::cellisp(&["-e", code], "").error();
    for code in ["(define form '(1)) (list evaluate(car(form)))", "(define x 1) print(x)"] {
        let error = error(&format!("(define evaluate car) {code}"));
        assert!(
            error.contains("bracket goes before the function's name") && !error.contains("block"),
            "{error}"
        );
    }
    assert!(!error("(car(1))").contains("bracket goes"));
}
