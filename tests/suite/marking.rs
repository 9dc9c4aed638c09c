//! `cellisp test`.

use crate::support::{Folder, Run};

const DOUBLE: &str = "(print [2 * (number (read-line))])";

fn marked(files: &[(&str, &str)], options: &[&str]) -> Run {
    Folder::with(files).cellisp(&[&["test"], options].concat(), "")
}

#[track_caller]
fn assert_fails_with(files: &[(&str, &str)], options: &[&str], words: &str) {
    let run = marked(files, &[&["."], options].concat());
    assert!(
        run.stdout.contains(words) && run.stdout.ends_with("0 passed, 1 failed\n"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    assert_eq!(run.status, Some(1));
}

#[test]
fn every_kind_of_file_beside_a_program_is_heeded() {
    let files = [
        ("a.lisp", "(print (read-line) args) (exit 3)"),
        ("a.in", "é\n"),
        ("a.args", "one 'two three' --sandbox\r\n"),
        ("a.status", "3\n"),
        ("a.out", "\u{feff}é [\"one\", \"two three\", \"--sandbox\"]\r\n"),
        ("more/-b.lisp", "\n(car 5)"),
        ("more/-b.err", "1 2\nnot a list\n"),
        ("more/c.lisp", "(func 'f 'n {[n + 1]})"),
        ("more/c.one.after", "(print (f 1))"),
        ("more/c.one.out", "2\n"),
        ("more/d.lisp", "(if (&& {true} {true}) {(print 1)})"),
        ("more/d.warn", "1\n"),
    ];
    assert_eq!(marked(&files, &["."]).output(), "4 passed, 0 failed\n");
    assert_eq!(marked(&files, &["more/c.lisp", "a.out", "a.lisp"]).output(), "2 passed, 0 failed\n");
}

#[test]
fn each_way_of_failing_is_told() {
    let printing = |program, expected| [("a.lisp", program), ("a.out", expected)];
    assert_fails_with(
        &printing("(print 1) (print 2) (print 3)", "1\n5\n3\n"),
        &[],
        "line 2 (- expected, + printed)\n      1\n    - 5\n    + 2\n      3\n",
    );
    assert_fails_with(&printing("(print 1)", "1"), &[], "- 1  (no line end)\n    + 1\n");
    assert_fails_with(&printing("(print \"\\e[2J\")", ""), &[], "+ \\u{1b}[2J\n");
    assert_fails_with(&printing("(car 5)", ""), &[], "status 1, not 0\n    a.lisp:1:1: error: `car`");
    assert_fails_with(&printing("(if (&& {true} {true}) {(print 1)})", "1\n"), &[], "it got a warning");
    assert_fails_with(
        &[("a.lisp", "(car 5)"), ("a.err", "2 3")],
        &[],
        "an error was expected at line 2 or 3",
    );
    assert_fails_with(&[("a.lisp", "(exit 1)"), ("a.err", "")], &[], "an error was expected");
    assert_fails_with(&[("a.lisp", "1"), ("a.warn", "1")], &[], "a warning was expected");
    assert_fails_with(&[("a.out", "")], &[], "there is no program beside it");
}

#[test]
fn a_program_is_held_to_limits() {
    let limited = |program, options: &[&str], words| {
        assert_fails_with(&[("a.lisp", program), ("a.err", "")], options, words)
    };
    limited("(while {true})", &["--max-steps", "1000"], "it ran out of steps");
    limited("(while {true})", &["--timeout", "0.2", "--max-steps", "1000000000000"], "more than 0.2 s");
    limited("(while {true} {(print 12345)})", &["--max-output", "8"], "more than 8 KB");
    assert_fails_with(&[("a.lisp", "(range 50000000)"), ("a.out", "")], &[], "512 MB");
}

#[test]
fn files_are_refused_unless_asked_for_and_then_are_copies() {
    let program = "(print (read (open \"data\"))) (write (create \"data\") \"spoilt\")";
    let files = [("a.lisp", program), ("a.out", "kept\n"), ("a.files/data", "kept")];
    assert_fails_with(&files, &[], "--no-sandbox lets cases use files");
    let folder = Folder::with(&files);
    assert_eq!(folder.cellisp(&["test", ".", "--no-sandbox"], "").output(), "1 passed, 0 failed\n");
    assert_eq!(folder.read("a.files/data"), "kept");
}

#[test]
fn a_class_is_marked_with_a_row_for_each_submission() {
    let folder = Folder::with(&[
        ("cases/double.lisp", DOUBLE),
        ("cases/double.2.in", "2\n"),
        ("cases/double.2.out", "4\n"),
        ("cases/double.3.in", "3\n"),
        ("cases/double.3.out", "6\n"),
        ("class/=1+1.lisp", "(print 4)"),
        ("class/007/double.lisp", DOUBLE),
        ("class/007/other.lisp", "1"),
        ("class/Lee, Zoë & Co/main.cell", "print(6);"),
        ("class/none/notes.txt", ""),
        ("class/sept2/a.lisp", "(car"),
        ("class/late.zip", ""),
    ]);
    let run = folder
        .cellisp(&["test", "cases", "--submissions", "class", "--csv", "m.csv", "--junit", "m.xml"], "");
    assert!(
        run.stdout.contains("   2 of 2  007\n") && run.stdout.ends_with("4 passed, 6 failed\n"),
        "{}",
        run.stdout
    );
    assert!(run.stderr.contains("late.zip is neither") && run.status == Some(1));
    let rows =
        ["'007,2,0,1,1", "'=1+1.lisp,1,1,1,0", "\"Lee, Zoë & Co\",1,1,0,1", "none,0,2,0,0", "'sept2,0,2,0,0"];
    let csv = folder.read("m.csv").replace('\\', "/");
    assert_eq!(
        csv,
        format!(
            "\u{feff}submission,passed,failed,cases/double.2,cases/double.3\r\n{}\r\n",
            rows.join("\r\n")
        )
    );
    let xml = folder.read("m.xml");
    assert!(xml.contains(r#"<testsuite name="Lee, Zoë &amp; Co" tests="2" failures="1">"#), "{xml}");
    assert_eq!((xml.matches("<testcase ").count(), xml.matches("<failure ").count()), (10, 6));
}

#[test]
fn only_the_right_program_and_a_real_error_earn_a_mark() {
    let files = [
        ("cases/sum.OUT", "3\n"),
        ("cases/div.err", ""),
        ("class/amy/sum.lisp", "(car 5)"),
        ("class/bob/unzipped/Sum.lisp", "(print 3)"),
        ("class/bob/unzipped/div.lisp", "(error 0)"),
        ("class/cy/div.lisp", "(func"),
        ("class/dee/div.lisp", "(func 'f {[1 + (f)]}) (f)"),
        ("class/dee/sum.lisp", "(print 4)"),
    ];
    let report = marked(&files, &["cases", "./cases", "--submissions", "class", "--max-depth", "100"]).stdout;
    assert!(report.contains("is named div or main; there is sum.lisp"), "{report}");
    assert!(
        report
            .ends_with("   0 of 2  amy\n   2 of 2  bob\n   0 of 2  cy\n   0 of 2  dee\n2 passed, 6 failed\n"),
        "{report}"
    );
}

#[test]
fn a_mistake_of_the_teachers_is_no_failure_of_a_program() {
    let case = [("a.lisp", "1"), ("a.out", "")];
    let mistakes: [(&[_], &[_], _); 6] = [
        (&case, &["missing"], "cannot read missing"),
        (&case[..1], &["."], "has no case"),
        (&case, &[".", "--csv", "a.out"], "cannot write a.out"),
        (&case, &[".", "--junit", "no/r.xml"], "its folder is missing"),
        (&[("a.status", "x")], &["."], "a.status: it must hold a number"),
        (&[("a.err", "boom")], &["."], "a.err: its first line"),
    ];
    for (files, options, words) in mistakes {
        let run = marked(files, options);
        assert!(run.status == Some(2) && run.stderr.contains(words), "{options:?}: {}", run.stderr);
    }
}

#[test]
fn a_file_named_like_a_newer_command_still_runs() {
    let folder = Folder::with(&[("test", "(print 1 args)"), ("diff", "(print 2 args)")]);
    assert_eq!(folder.cellisp(&["test"], "").output(), "1 []\n");
    assert_eq!(folder.cellisp(&["--sandbox", "diff", "a", "--help"], "").output(), "2 [\"a\", \"--help\"]\n");
    assert_eq!(
        marked(&[("test/a.lisp", "1"), ("test/a.out", "")], &["test"]).output(),
        "1 passed, 0 failed\n"
    );
}
