//! Options, exit statuses and streams.

use crate::support::{Folder, binary, cellisp, programs, run_in, script, typed};
use std::io::Read;
use std::process::Stdio;

#[test]
fn eval_prints_the_last_value_unless_it_is_none() {
    assert_eq!(cellisp(&["-e", "1 (list 'a \"b\")"], "").output(), "(list a \"b\")\n");
    assert_eq!(cellisp(&["-e", "(print 1)"], "").output(), "1\n");
    assert_eq!(cellisp(&["-e", "-5"], "").output(), "-5\n");
    assert_eq!(cellisp(&["--lang", "cell", "-e", "print(1)"], "").output(), "1\n");
}

#[test]
fn eval_runs_after_the_file_and_in_its_language() {
    let run = script("twice.cell", "twice = {:(x) x * 2;}; print(\"loaded\");", &["-e", "twice(21)"]);
    assert_eq!(run.output(), "loaded\n42\n");
}

#[test]
fn the_language_comes_from_the_extension_unless_it_is_given() {
    assert_eq!(script("a.SLD", "(display '(007))", &[]).output(), "(007)\n");
    assert_eq!(script("a.sld", "(display '(007))", &["--lang", "lisp"]).output(), "(7)\n");
    assert_eq!(script("no-extension", "#!/usr/bin/env cellisp\n(print [1 + 2])", &[]).output(), "3\n");
}

#[test]
fn everything_after_the_file_belongs_to_the_program() {
    let run = cellisp(&["-", "show", "--trace", "-e", "x y"], "(print args)");
    assert_eq!(run.stderr, "");
    assert_eq!(run.output(), "[\"show\", \"--trace\", \"-e\", \"x y\"]\n");
}

#[test]
fn wrong_usage_has_status_two() {
    for args in [
        &["--no-such-flag"][..],
        &["--lang", "cobol"],
        &["absent.lisp"],
        &["show", "nothing", "a.lisp"],
        &["--trace=all"],
    ] {
        let run = cellisp(args, "");
        assert_eq!(
            (run.status, run.stdout.as_str(), run.stderr.is_empty()),
            (Some(2), "", false),
            "{args:?}"
        );
    }
}

#[test]
fn exit_keeps_the_output_and_passes_try() {
    let run = cellisp(&["-e", "(write stdout \"kept\") (try {(exit 7)} print)"], "");
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.as_str()), (Some(7), "kept", ""));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let endless = ["-e", "(while {true} {(try {(print \"y\")} {none})})"];
    let mut child = binary().args(endless).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn each_stage_can_be_shown() {
    let stages = |name, text| {
        ["tokens", "cells", "core"].map(|stage| script(name, text, &["show", stage]).output()).join("\n")
    };
    insta::assert_snapshot!("stages_of_lisp", stages("a.lisp", "(cons [1 + d.x]\n  '(\"s\" {}))"));
    insta::assert_snapshot!("stages_of_sild", stages("a.sld", "(display (cons '1 '(car a.b true)))"));
    insta::assert_snapshot!("stages_of_cell", stages("a.cell", "f = {:(x) x - 1 - 2;};"));
}

#[test]
fn the_examples_print_what_they_promise() {
    for example in ["lisp", "sild", "cell", "typed-cell"]
        .into_iter()
        .flat_map(|folder| programs(&format!("examples/{folder}")))
    {
        let input = std::fs::read(example.with_extension("in")).unwrap_or_default();
        let run = run_in(example.parent().unwrap(), &[example.to_str().unwrap()], &input);
        assert_eq!(
            run.output(),
            std::fs::read_to_string(example.with_extension("out")).unwrap(),
            "{}",
            example.display()
        );
    }
}

#[test]
fn completions_and_the_manual_page_know_every_option() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = cellisp(&["completions", shell], "").output();
        assert!(script.contains("max-steps") && script.contains("view"), "{shell}");
    }
    let page = cellisp(&["man"], "").output().replace("\\-", "-");
    let guide = std::fs::read_to_string(crate::support::root().join("docs/command-line.md")).unwrap();
    for word in
        cellisp(&["--help"], "").output().split([' ', '[', '\n']).filter(|word| word.starts_with("--"))
    {
        assert!(page.contains(word) && guide.contains(word), "{word}");
    }
    assert!(page.contains(".SH EXAMPLES") && page.contains("--from"), "{page}");
}

/// Runs with standard error, and perhaps standard output too, going to a pipe that nobody reads.
fn status_with_closed_stderr(args: &[&str], joins_stdout: bool) -> Option<i32> {
    let (reader, writer) = std::io::pipe().unwrap();
    let stdout = if joins_stdout { writer.try_clone().unwrap().into() } else { Stdio::null() };
    drop(reader);
    binary().args(args).stdout(stdout).stderr(writer).status().unwrap().code()
}

#[test]
fn a_closed_standard_error_is_a_failure_unless_the_output_went_there_too() {
    for args in [
        &["-e", "(while {true} {(write stderr 1)})"][..],
        &["--trace", "-e", "(while {true})"],
        &["--trace=json", "-e", "(while {true} {(try {(+ 1 2)} {0})})"],
    ] {
        assert_eq!(
            [false, true].map(|joins| status_with_closed_stderr(args, joins)),
            [Some(1), Some(0)],
            "{args:?}"
        );
    }
}

#[test]
fn no_status_wraps_round_to_success() {
    let returning = |status| script("a.cell", &format!("Int Main(String* args) {{ return {status}; }}"), &[]);
    for status in [256, 257, 65536, -256, i64::MAX] {
        let error = returning(status).error();
        assert!(error.starts_with("a.cell:1:") && error.contains("can't be an exit status"), "{error}");
    }
    assert_eq!([0, 255, -1].map(|status| returning(status).status), [Some(0), Some(255), Some(255)]);
    assert!(script("a.cell", &typed("Exit(256);", ""), &[]).error().contains("256 can't be"));
}

#[test]
fn the_calendar_reaches_as_far_as_an_int_does() {
    let value =
        |code: &str| cellisp(&["--lang", "typed-cell", "--max-steps", "100000", "-e", code], "").output();
    for (days, (year, month, day), beyond) in [
        ("9223372036854775807", (25252734927768524_i64, 7, 27), 28),
        ("-9223372036854775807 - 1", (-25252734927764585, 6, 7), 6),
    ] {
        assert_eq!(value(&format!("year_month_day(:date({days}))")), format!("({year}, {month}, {day})\n"));
        assert_eq!(value(&format!("date({year}, {month}, {day}) == :just(:date({days}))")), "true\n");
        assert_eq!(value(&format!("date({year}, {month}, {beyond})")), "nothing\n");
        assert_eq!(
            value(&format!("(date({days}, 1, 1), time(:date({days}), 0, 0, 0, 0))")),
            "(nothing, nothing)\n"
        );
    }
}

#[test]
fn an_option_that_a_command_would_ignore_is_refused() {
    let folder = Folder::with(&[("a.lisp", "1")]);
    let refuses = |line: &str, reason: &str| {
        let run = folder.cellisp(&line.split(' ').collect::<Vec<_>>(), "");
        assert!(
            run.status == Some(2) && run.stdout.is_empty() && run.stderr.contains(reason),
            "{line}: {}",
            run.stderr
        );
    };
    for command in [
        "step a.lisp",
        "view a.lisp",
        "check a.lisp",
        "show core a.lisp",
        "reference",
        "man",
        "completions zsh",
    ] {
        for option in ["--trace", "--trace-prologue", "--stats"] {
            refuses(&format!("{option} {command}"), option);
        }
        refuses(&format!("--no-warnings {command} --deny-warnings"), "--no-warnings cannot be used with");
        if !command.starts_with("check") {
            refuses(&format!("-e 1 {command}"), "-e");
        }
    }
    refuses("--no-warnings --deny-warnings a.lisp", "--no-warnings cannot be used with");
    refuses("--gc-stress step a.lisp --gc-every 9", "--gc-stress cannot be used with");
    refuses("-e 1 check -e 2", "twice");
    refuses("check", "needs a FILE");
}

#[test]
fn show_and_check_take_code() {
    for args in [["show", "core", "-e", "[1 + 2]"], ["-e", "[1 + 2]", "show", "core"]] {
        assert_eq!(cellisp(&args, "").output(), "(+ 1 2)\n");
    }
    assert!(cellisp(&["--lang", "cell", "show", "cells", "-e", "f(1)"], "").output().contains("NUMBER"));
    assert_eq!(cellisp(&["check", "-e", "(print 1)"], "").output(), "");
    let check = |code| script("a.cell", "Int f(Int n) = n;", &["-e", code, "check"]);
    assert_eq!(check("f(1)").output(), "");
    assert!(check("f(:one)").error().starts_with("<eval>:1:"));
}

#[test]
fn the_columns_of_show_line_up() {
    use unicode_width::UnicodeWidthStr;
    let code =
        format!("\"日本語😀\" \"e\u{301}\" \"{}\" {}x{}", "long ".repeat(7), "(".repeat(15), ")".repeat(15));
    let table = cellisp(&["show", "cells", "-e", &code], "").output();
    let last_column = |row: &str| row.rsplit_once(' ').unwrap().0.width();
    assert!(
        table.lines().all(|row| last_column(row) == last_column(table.lines().next().unwrap())),
        "{table}"
    );
    let far = format!("a{}{}b", "\n".repeat(10_000), " ".repeat(10_000));
    let tokens = cellisp(&["show", "tokens", "-"], &far).output();
    assert_eq!(tokens, "1:1         label        a\n10001:10001 label        b\n");
}

#[test]
fn the_programs_standard_error_stays_out_of_the_traces_lines() {
    let code = r#"(write stderr "@@") (write stderr "@@\n") (write stderr "@@")"#;
    for format in ["--trace", "--trace=json"] {
        let trace = cellisp(&[format, "-e", code], "").stderr;
        assert_eq!(
            trace.lines().filter(|line| line.starts_with('@')).collect::<Vec<_>>(),
            ["@@"; 3],
            "{trace}"
        );
    }
}

#[test]
#[cfg(unix)]
fn a_childs_standard_error_stays_out_of_them_too() {
    let program = "(def 'p (exec \"sh\" \"-c\" \"while [ ! -e stop ]; do echo @ >&2; done\"))
        (list-for (range 3000) (lambda (n) [n + 1])) (create \"stop\") (read p)";
    let trace = script("a.lisp", program, &["--trace=json"]).stderr;
    let is_whole = |line: &&str| *line == "@" || serde_json::from_str::<serde_json::Value>(line).is_ok();
    assert_eq!(trace.lines().find(|line| !is_whole(line)), None);
}

#[test]
fn the_manual_states_the_rust_version_that_cargo_demands() {
    for page in ["README.md", "docs/installing.md"] {
        let text = std::fs::read_to_string(crate::support::root().join(page)).unwrap();
        assert!(text.contains(concat!(" ", env!("CARGO_PKG_RUST_VERSION"), " or later")), "{page}");
    }
}
