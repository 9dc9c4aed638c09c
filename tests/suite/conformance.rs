//! The cases in tests/conformance, whose README gives the format, in every way of running them.

use crate::support::{Run, binary, cellisp, programs, root, run_command};
use std::fs;
use std::path::Path;
use std::process::Command;

/// A trace of more steps than this, or a collection after each, takes too long for a test.
const SMALL_STEPS: &str = "150000";

fn side_file(case: &Path, extension: &str) -> Option<String> {
    fs::read_to_string(case.with_extension(extension)).ok()
}

fn copy_tree(from: &Path, to: &Path) {
    for entry in from.read_dir().into_iter().flatten().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            fs::create_dir(&target).unwrap();
            copy_tree(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// Splits at spaces outside quotes.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split(['"', '\'']).enumerate();
    pieces
        .flat_map(
            |(index, piece)| if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() },
        )
        .collect()
}

/// Runs `text` as the file `name`, among the case's files and with its input and arguments.
fn run_as(command: Command, case: &Path, name: &str, text: &str, options: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    copy_tree(&case.with_extension("files"), folder.path());
    let args = side_file(case, "args").filter(|_| options.first() != Some(&"show")).unwrap_or_default();
    let input = fs::read(case.with_extension("in")).unwrap_or_default();
    run_command(command, folder.path(), &[options, &[name], &words(&args)].concat(), &input)
}

fn run_case(case: &Path, options: &[&str]) -> Run {
    run_with(binary(), case, options)
}

fn run_with(command: Command, case: &Path, options: &[&str]) -> Run {
    run_as(
        command,
        case,
        case.file_name().unwrap().to_str().unwrap(),
        &fs::read_to_string(case).unwrap(),
        options,
    )
}

fn check_result(case: &Path, run: &Run, how: &str) {
    let status = side_file(case, "status")
        .map_or(i32::from(side_file(case, "err").is_some()), |status| status.trim().parse().unwrap());
    let last_words: Vec<_> = run.stderr.lines().rev().take(8).collect();
    assert_eq!(run.status, Some(status), "{} {how}: {last_words:#?}", case.display());
    assert_eq!(run.stdout, side_file(case, "out").unwrap(), "{} {how}", case.display());
}

fn check(case: &Path, options: &[&str]) -> Run {
    let run = run_case(case, options);
    check_result(case, &run, &options.join(" "));
    let name = case.file_name().unwrap().to_str().unwrap();
    let mut warnings = run.stderr.lines().filter(|line| line.contains(": warning: "));
    match side_file(case, "warn") {
        Some(expected) => {
            let allowed: Vec<_> = expected.lines().next().unwrap().split_whitespace().collect();
            let is_expected =
                |warning: &str| allowed.iter().any(|line| warning.starts_with(&format!("{name}:{line}:")));
            assert!(warnings.any(is_expected), "{name} should get a warning: {}", run.stderr);
        }
        None if run.status == Some(0) => assert_eq!(warnings.next(), None, "{name}"),
        None => {}
    }
    check_error(case, &run);
    run
}

fn check_error(case: &Path, run: &Run) {
    if let Some(expected) = side_file(case, "err") {
        let name = case.file_name().unwrap().to_str().unwrap();
        let mut allowed = expected.lines().next().unwrap().split_whitespace();
        assert!(
            allowed.any(|line| run.stderr.contains(&format!("{name}:{line}:"))),
            "{name}: {}",
            run.stderr
        );
    }
}

fn check_trace(case: &Path) {
    let mut last_step = 0;
    for line in check(case, &["--trace=json"]).stderr.lines().filter(|line| line.starts_with("{\"step\"")) {
        let event: serde_json::Value = serde_json::from_str(line).unwrap();
        assert!(event["event"].is_string() && event["depth"].is_u64(), "{line}");
        assert!(event["step"].as_u64().unwrap() > last_step, "{line}");
        last_step = event["step"].as_u64().unwrap();
    }
}

fn check_folder(folder: &str) {
    let (cases, mut small) = (programs(&format!("tests/conformance/{folder}")), 0);
    for case in &cases {
        // Reaching the usual limit on depth is slow, so only a runaway's first run goes all the way.
        let runs_away = check(case, &[]).stderr.contains("--max-depth");
        let depth: &[&str] = if runs_away { &["--max-depth", "100000"] } else { &[] };
        check(case, &[depth, &["--no-shortcuts"]].concat());
        let core = run_case(case, &["show", "core"]);
        if core.status == Some(0) {
            check_result(
                case,
                &run_as(binary(), case, "core.lisp", &core.stdout, depth),
                "as the output of show core",
            );
        } else {
            assert!(side_file(case, "err").is_some(), "{}: {}", case.display(), core.stderr);
        }
        if !run_case(case, &["--no-shortcuts", "--max-steps", SMALL_STEPS]).stderr.contains("--max-steps") {
            small += 1;
            check_trace(case);
            check(case, &["--gc-stress"]);
        }
    }
    assert!(small * 2 > cases.len(), "most cases should be small enough to trace");
}

#[test]
fn sild() {
    check_folder("sild");
}

#[test]
fn lisp() {
    check_folder("lisp");
}

#[test]
fn lisp_mixed() {
    check_folder("lisp-mixed");
}

#[test]
fn cell() {
    check_folder("cell");
}

#[test]
fn typed() {
    check_folder("typed");
}

#[test]
fn typed_edges() {
    check_folder("typed-edges");
}

#[test]
fn typed_draft() {
    check_folder("typed-draft");
}

#[test]
fn typed_automata() {
    check_folder("typed-automata");
}

#[test]
fn reported() {
    check_folder("reported");
}

#[test]
fn every_case_and_example_passes_under_the_marker() {
    let report =
        cellisp(&["test", "tests/conformance", "examples", "--no-sandbox", "--timeout", "300"], "").output();
    let passed: usize = report.strip_suffix(" passed, 0 failed\n").unwrap().parse().unwrap();
    assert!(passed > 260, "{report}");
}

#[test]
fn the_minimal_interpreter() {
    let build = ["build", "--locked", "-p", "cellisp-core", "--example", "minimal", "--message-format=json"];
    let messages = run_command(Command::new(env!("CARGO")), &root(), &build, b"").output();
    let built = messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let minimal =
        built.filter_map(|message| message["executable"].as_str().map(String::from)).next().unwrap();
    for case in
        ["sild", "lisp", "lisp-mixed"].iter().flat_map(|name| programs(&format!("tests/conformance/{name}")))
    {
        let run = run_with(Command::new(&minimal), &case, &[]);
        check_result(&case, &run, "on the minimal interpreter");
        check_error(&case, &run);
    }
    let traced = run_as(Command::new(&minimal), Path::new("none"), "a.sld", "(car '(a))", &["--trace"]);
    assert!(traced.stderr.ends_with("│ return (a)\napply  car (a)\nreturn a\n"), "{}", traced.stderr);
}
