//! The three formats of `--trace`.

use crate::support::{cellisp, script};

const LISP: &str = "(func 'count 'n 'sum { ; adds n down to 1
  (if [n == 0] {sum} {(count [n - 1] [sum + n])})})
(def 'x (count 1 0))
(set 'x (try {(car x)} (lambda (e) (list-map (list 7) -))))";

const CELL: &str = "double = {:(n) n * 2;};\nfor(list1(4), {:(x) print(double(x));});";

fn trace(name: &str, program: &str, options: &[&str]) -> String {
    let (traced, plain) = (script(name, program, options), script(name, program, &[]));
    assert_eq!((traced.status, &traced.stdout), (plain.status, &plain.stdout));
    traced.stderr
}

#[test]
fn steps() {
    insta::assert_snapshot!("sild", trace("a.sld", "(car (cdr '(a b)))", &["--trace"]));
    insta::assert_snapshot!("lisp", trace("a.lisp", LISP, &["--trace"]));
    insta::assert_snapshot!("cell", trace("a.cell", CELL, &["--trace"]));
}

#[test]
fn calls() {
    let program =
        "(func 'fib 'n {(if [n < 2] {n} {[(fib [n - 1]) + (fib [n - 2])]})})\n(func 'go {(fib 3)})\n(go)";
    insta::assert_snapshot!(trace("a.lisp", program, &["--trace=calls"]));
}

#[test]
fn json() {
    insta::assert_snapshot!(trace(
        "a.lisp",
        "(define id (lambda (x) x))\n(set 'id (id \"\\\"\"))",
        &["--trace=json"]
    ));
}

#[test]
fn the_prologue_is_shown_on_request() {
    assert!(!trace("a.cell", CELL, &["--trace"]).contains("visit(first(items))"));
    assert!(trace("a.cell", CELL, &["--trace", "--trace-prologue"]).contains("eval  visit(first(items))"));
}

#[test]
fn long_values_and_deep_nesting_keep_lines_short() {
    let program =
        "(define down (lambda (n xs) (cond [n > 0] (+ 1 (down [n - 1] xs)) 0)))\n(down 300 (range 5000))";
    let lines = trace("a.lisp", program, &["--trace"]);
    assert!(lines.contains("…600 ") && lines.lines().all(|line| line.chars().count() < 170));
}

#[test]
fn collections_are_told() {
    let run = cellisp(&["--trace", "--gc-stress", "-e", "(cdr (cons 1 '())) 2"], "");
    assert!(run.stderr.contains("gc    freed "), "{}", run.stderr);
}
