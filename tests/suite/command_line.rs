//! Options, exit statuses and streams.

use crate::support::{binary, cellisp, programs, run_in, script};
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
