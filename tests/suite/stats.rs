//! `--stats`.

use crate::support::script;

fn figure(report: &str, name: &str) -> u64 {
    let line = report
        .lines()
        .find_map(|line| line.strip_prefix(name))
        .unwrap_or_else(|| panic!("no {name} in {report}"));
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_tail_call_keeps_the_stack_flat() {
    let report = |body: &str| {
        script("a.lisp", &format!("(func 'f 'n {{(if [n == 0] {{0}} {{{body}}})}}) (f 100)"), &["--stats"])
            .stderr
    };
    let (tail, other) = (report("(f [n - 1])"), report("[1 + (f [n - 1])]"));
    assert_eq!((figure(&tail, "calls"), figure(&tail, "peak stack depth")), (101, 1));
    assert_eq!((figure(&other, "calls"), figure(&other, "peak stack depth")), (101, 101));
}

#[test]
fn garbage_is_not_live() {
    let program = "(def 'n 0) (while {[n < 50000]} {(def 'l (cons n (cons n ()))) (mutate 'n + 1)})";
    let report = script("a.lisp", program, &["--stats"]).stderr;
    assert_eq!((figure(&report, "cells allocated"), figure(&report, "peak live cells")), (100_000, 4));
    assert!(figure(&report, "collections") > 0);
}

#[test]
fn steps_are_those_of_the_trace_and_a_failure_is_counted_too() {
    let run = script("a.lisp", "(print 1) (car 5)", &["--stats", "--trace=json"]);
    let last = run.stderr.lines().rfind(|line| line.starts_with('{')).unwrap();
    assert!(last.starts_with(&format!("{{\"step\":{},", figure(&run.stderr, "steps"))), "{}", run.stderr);
    assert_eq!((run.status, run.stdout.as_str()), (Some(1), "1\n"));
}
