//! Errors, exactly as the user sees them.

use crate::support::script;

fn reports(name: &str, programs: &[&str]) -> String {
    programs
        .iter()
        .map(|program| script(name, program, &["--max-depth", "100"]).error())
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn lisp_syntax() {
    let programs = [
        "(print 1\n  (list 2)",
        "(print \"abc)\n",
        "(if true {1)",
        "(print 1))",
        "(print \"\\q\")",
        "(print 12ab)",
        "(print [1 2])",
        "(print [])",
        "(print ')",
        "(.5)",
        "(print d.)",
        "(print “hi”)",
        "(print\u{a0}1)",
        "#'nothing",
    ];
    insta::assert_snapshot!(reports("a.lisp", &programs));
}

#[test]
fn lisp_at_run_time() {
    let programs = [
        "(def 'total 1)\n(print \"é\" totl)",
        "(func 'inner 'x {(+ x \"5\")})\n(func 'outer 'y {[1 + (inner y)]})\n(outer 2)",
        "(define f (lambda (a b) a))\n(f 1)",
        "(func 'f 'a 'b {b})\n(f 1)",
        "(func 'down 'n {[1 + (down [n + 1])]})\n(down 0)",
        "(list-map (list 1 2) (lambda (x) (car x)))",
        "(eval (cons 'car '(1)))",
        "(error (dict 'code 7))",
        "(5 1)",
        "((list 1) 'a)",
        "(if true 1)",
        "(while true {1})",
        "(match 1)",
        "(not)",
        "(def 'x)",
        "(list-set (list) 0 1)",
        "(lambda)",
        "(quote)",
        "(cond)",
        "(define 1 2)",
        "(lambda (x 1) x)",
        "(lambda (x) (print x) x)",
        "(import \"absent.lisp\")",
    ];
    insta::assert_snapshot!(reports("a.lisp", &programs));
}

#[test]
fn sild() {
    let programs = [
        "(display (+ 1 2))",
        "(display 10)",
        "(define xs '(a))\n(car sx)",
        "('(a) 'b)",
        "(define car 'a)",
        "(cons (display 'a) '())",
    ];
    insta::assert_snapshot!(reports("a.sld", &programs));
}

#[test]
fn cell() {
    let programs = [
        "x = 1;\nx = 2;",
        "pirnt(1);",
        "print(\"a\" + \"b\");",
        "print(1 / 0);",
        "f = {:(n) if(n, {first(n);}, {0;});};\nf(3);",
        "if(\"yes\", {1;}, {2;});",
        "f = {:(a) a;};\nf();",
        "print(1)\nprint(2);",
        "print(1)",
        "x = (1 + 2);",
        "x = -1;",
        "f = {1;\n",
        "print(1;",
        "f = {:(1) 2;};",
        "1 = 2;",
        "x = 1.2.3;",
        "# note\n",
    ];
    insta::assert_snapshot!(reports("a.cell", &programs));
}

#[test]
fn a_huge_line_is_clipped_around_the_place() {
    let error = script("a.lisp", &format!("(list {0} oops {0})", "1 ".repeat(50_000)), &[]).error();
    assert!(error.starts_with("a.lisp:1:100008: error: the variable `oops`") && error.len() < 600, "{error}");
}
