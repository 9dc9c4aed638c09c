//! Typed Cell's checker, as the command line uses it.

use crate::support::{cellisp, root, script};

const ILL_TYPED: &str = "Main(String* args) {\n  Print(\"ran\");\n  print 1 & \"a\" if |args| > 0;\n}\n";

#[test]
fn a_type_error_stops_a_program_before_it_runs() {
    for options in [&[][..], &["check"]] {
        let run = script("bad.cell", ILL_TYPED, options);
        assert_eq!(run.stdout, "");
        assert!(run.error().starts_with("bad.cell:3:9: error: `&` is not defined"));
    }
    assert_eq!(script("bad.cell", ILL_TYPED, &["--no-check"]).output(), "ran");
}

#[test]
fn the_prompt_checks_each_entry_and_goes_on() {
    let run = cellisp(&["--lang", "typed-cell"], "n = 5\nlength(n)\nn + 1\n");
    assert_eq!(run.stdout, "6\n");
    assert!(run.stderr.contains("the argument of `length` has the wrong type"), "{}", run.stderr);
}

#[test]
fn whatever_the_checker_accepts_can_be_desugared() {
    let cases = std::fs::read_to_string(root().join("crates/typed/src/check/tests/accepted.txt")).unwrap();
    for (title, program) in cases.split("=== ").skip(1).map(|case| case.split_once('\n').unwrap()) {
        // One case declares a relation twice, which is legal and gets a warning.
        let policy =
            if title == "names that may be used twice" { "--no-warnings" } else { "--deny-warnings" };
        assert_eq!(script("good.cell", program, &["show", "core", policy]).stderr, "", "{title}");
    }
}

#[test]
fn a_symbol_in_a_variable_can_be_a_tag() {
    let program = "<a(Int), b(Int)> retag(<a, b> t) = t(1);\nMain(String* args) { print retag(:b); }";
    assert_eq!(script("tag.cell", program, &[]).output(), "b(1)\n");
}
