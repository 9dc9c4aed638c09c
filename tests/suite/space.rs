//! Tail calls take no space, deep recursion works, and garbage goes away.

use crate::support::script;

/// With these limits, a call or a turn that kept anything would fail.
const TIGHT: [&[&str]; 2] =
    [&["--max-memory", "3"], &["--max-memory", "3", "--max-depth", "20", "--no-shortcuts"]];

fn runs_in_constant_space(name: &str, program: &str) {
    for options in TIGHT {
        assert_eq!(script(name, program, options).output(), "done\n", "{program}");
    }
}

#[test]
fn tail_calls_in_lisp() {
    let bodies = [
        "(if [n == 0] {'done} {(spin [n - 1])})",
        "(cond [n == 0] 'done (spin [n - 1]))",
        "(match {[n == 0] 'done} {true 1 (spin [n - 1])})",
        "(when [n == 0] {'done} {(apply spin (list [n - 1]))})",
        "(unless [n > 0] {'done} {(with 'm [n - 1] {(spin m)})})",
        "(eval '(cond [n == 0] 'done (spin [n - 1])))",
    ];
    for body in bodies {
        let helpers = "(def 'when if) (func 'unless 'test 'yes 'no {(if test no yes)})";
        runs_in_constant_space(
            "a.lisp",
            &format!("{helpers} (func 'spin 'n {{{body}}}) (print (spin 100000))"),
        );
    }
}

#[test]
fn tail_calls_in_sild() {
    let program =
        "(define step (lambda (bits) (cond (car bits) (cons '() (step (cdr bits))) (cons 'i (cdr bits)))))
        (define last (lambda (xs) (cond (cdr xs) (last (cdr xs)) (car xs))))
        (define spin (lambda (bits) (cond (last bits) 'done (spin (step bits)))))
        (display (spin '(() () () () () () () () () () () () () () ())))";
    runs_in_constant_space("a.sld", program);
}

#[test]
fn tail_calls_in_cell() {
    runs_in_constant_space(
        "a.cell",
        "spin = {:(n) if(n, {m = n - 1; spin(m);}, {\"done\";});}; print(spin(100000));",
    );
}

#[test]
fn cycles_are_freed() {
    let program = "(func 'knot {(def 'load (range 50)) (func 'self {self}) self})
        (def 'i 0) (while {[(mutate 'i + 1) < 30000]} {(knot)}) (print 'done)";
    runs_in_constant_space("a.lisp", program);
}

#[test]
fn a_remembered_list_or_dict_does_not_keep_every_later_version() {
    let program = "(def 'first (range 100) 'table (dict 'k 0)) (def 'xs first 'd table 'queue first 'i 0)
        (while {[(mutate 'i + 1) < 200000]} {
          (mutate 'xs list-set 5 i) (mutate 'd dict-set (string i) i) (mutate 'd dict-remove (string i))
          (set 'queue (list-remove (list-push queue i) 0))})
        (print (if [[first == (range 100)] && [table == (dict 'k 0)]] {'done}))";
    runs_in_constant_space("a.lisp", program);
}

#[test]
fn recursion_a_million_deep() {
    let lisp = "(func 'sum 'n {(if [n == 0] {0} {[n + (sum [n - 1])]})}) (print (sum 1000000))";
    assert_eq!(script("a.lisp", lisp, &[]).output(), "500000500000\n");
    let through_builtin =
        "(func 'nest 'n {(if [n == 0] {0} {[1 + (list-map (list [n - 1]) nest).0]})}) (print (nest 1000000))";
    assert_eq!(script("a.lisp", through_builtin, &[]).output(), "1000000\n");
    let cell = "sum = {:(n) if(n, {n + sum(n - 1);}, {0;});}; print(sum(1000000));";
    assert_eq!(script("a.cell", cell, &[]).output(), "500000500000\n");
}

#[test]
fn runaway_recursion_is_an_error() {
    let programs = [
        ("a.lisp", "(func 'f {(+ 1 (f))})\n(try f print)"),
        ("a.lisp", "(def 'f {(+ 1 (f))})\n(f)"),
        ("a.cell", "f = {1 + f();};\nf();"),
    ];
    for (name, program) in programs {
        let error = script(name, program, &[]).error();
        assert!(
            error.starts_with(&format!("{name}:1:"))
                && error.contains("recursion is too deep")
                && error.lines().count() < 16,
            "{error}"
        );
    }
}
