//! `cellisp diff`.

use crate::support::{Folder, Run, cellisp, programs, typed};

const SUM: &str =
    "(func 'sum 'n 'total {\n  (if [n == 0] {total} {(sum [n - 1] [total + n])})})\n(print (sum 3 0))";

fn compared(a: &str, b: &str, options: &[&str]) -> Run {
    Folder::with(&[("a.lisp", a), ("b.lisp", b), ("in", "7\n")])
        .cellisp(&[&["diff", "a.lisp", "b.lisp"], options].concat(), "")
}

#[track_caller]
fn parting(a: &str, b: &str) -> String {
    let run = compared(a, b, &["--max-steps", "100000"]);
    assert_eq!(run.status, Some(1), "{}{}", run.stdout, run.stderr);
    run.stdout
}

fn row<'a>(report: &'a str, title: &str) -> Vec<&'a str> {
    report.lines().find_map(|line| line.strip_prefix(title)).unwrap().split_whitespace().collect()
}

#[test]
fn runs_part_at_a_call_a_result_an_assignment_an_output_or_an_ending() {
    let report = parting(SUM, &SUM.replace("[total + n]", "[total + 3]"));
    assert!(report.contains("each\n  calls sum(3, 0)\n  calls sum(2, 3)\n"), "{report}");
    assert!(
        report.contains("calls sum(1, 5)\n  at a.lisp:2:25  (if")
            && report.contains("calls sum(1, 6)\n  at b.lisp:2:25")
    );
    assert!(parting(SUM, &SUM.replace("{total}", "{0}")).contains("returns 0 from sum(0, 6)"));
    assert!(
        parting("(def 'x 1) (set 'x 2)", "(def 'x 1) (set 'x 3)").contains("sets x to 3\n  at b.lisp:1:12")
    );
    let printing = parting("(func 'f {(print 1) 0})\n(f)", "(func 'f {(print 2) 0})\n(f)");
    assert!(
        printing.contains("prints \"2\\n\"\n  at b.lisp:1:11") && printing.contains("  in f()\n"),
        "{printing}"
    );
    assert!(parting("1", "(exit 3)").contains("ends with status 3"));
    assert!(parting("1", "(car 5)").contains("fails: `car` expects"));
    assert!(
        parting("(def 'x 1)", "(def 'x 2) (while {true})")
            .contains("b.lisp later fails: the program took more than")
    );
}

#[test]
fn a_functions_first_assignments_are_not_taken_for_its_parameters() {
    let folder =
        Folder::with(&[("a.cell", &typed("z, w = (1, 2);", "")), ("b.cell", &typed("z, w = (1, 3);", ""))]);
    let report = folder.cellisp(&["diff", "a.cell", "b.cell"], "").stdout;
    assert!(report.contains("sets w to 3") && row(&report, "assignments") == ["2", "2"], "{report}");
    let many = |names: &str| {
        format!(
            "(func 'f {} {{1}}) (f {})",
            names.chars().map(|c| format!("'{c} ")).collect::<String>(),
            "0 ".repeat(15)
        )
    };
    assert_eq!(
        row(&compared(&many("abcdeghijklmnop"), &many("ponmlkjihgedcba"), &[]).output(), "assignments"),
        ["0", "0"]
    );
}

#[test]
fn what_only_changes_the_cost_makes_no_difference() {
    let waiting = SUM.replace("{(sum [n - 1] [total + n])}", "{[0 + (sum [n - 1] [total + n])]}");
    let report = compared(SUM, &waiting, &[]).output();
    assert_eq!(
        [row(&report, "calls"), row(&report, "tail calls"), row(&report, "deepest stack")],
        [["4", "4"], ["3", "0"], ["1", "4"]]
    );
    assert!(compared("(print \"ab\")", "(write stdout \"a\") (print \"b\")", &[]).output().contains("agree"));
    let chancy = "(print (read-line) (random) args)";
    assert!(compared(chancy, chancy, &["x", "--input", "in"]).output().contains("agree, with 1 event in"));
}

#[test]
fn a_caught_error_ends_the_calls_that_it_passes() {
    let program = "(func 'f {[1 + (error 1)]}) (func 'g {(try {(f)} print) 5}) (g) (print 1)";
    let report = parting(program, &program.replace("(print 1)", "(print 2)"));
    assert!(report.contains("returns 5 from g()") && !report.contains("  in "), "{report}");
}

#[test]
fn every_example_agrees_with_its_saved_trace() {
    let folder = Folder::with(&[]);
    for program in
        ["tour", "cell", "sild", "typed-cell"].iter().flat_map(|name| programs(&format!("examples/{name}")))
    {
        let program = program.to_str().unwrap();
        folder.write("run.txt", &cellisp(&["--trace=json", program], "").stderr);
        let report = folder.cellisp(&["diff", program, "run.txt"], "").output();
        assert!(
            row(&report, "calls")[0] == row(&report, "calls")[1] && !report.contains("not compared"),
            "{report}"
        );
    }
}

#[test]
fn a_trace_has_its_output_and_its_error_and_may_be_old_or_damaged() {
    let folder =
        Folder::with(&[("a.lisp", "(print 1) (car 5)"), ("b.lisp", "(print 2) (car 5)"), ("c.lisp", "(car")]);
    let trace = folder.cellisp(&["--trace=json", "a.lisp"], "").stderr;
    let diff = |text: &str, program| {
        folder.write("t.json", text);
        folder.cellisp(&["diff", "t.json", program], "")
    };
    assert!(diff(&trace, "a.lisp").output().contains("Each fails: `car` expects"));
    assert!(diff(&trace, "b.lisp").stdout.contains("prints \"1\\n\"\n  at a.lisp:1:1\n"));
    assert!(
        diff(&trace.replace("\"output\"", "\"other\""), "b.lisp").output().contains("Output is not compared")
    );
    for (text, program, words) in [
        (&trace[..30], "a.lisp", "t.json:1: this event"),
        ("", "a.lisp", "no events"),
        (&trace, "c.lisp", "c.lisp:1:1"),
    ] {
        let run = diff(text, program);
        assert!(run.status == Some(2) && run.stderr.contains(words), "{}", run.stderr);
    }
}
