//! Every lab fails its checks as it starts, and passes them once its solution is applied.

use cellisp_labs::{LABS, repository, solution, solve, start};
use std::fs;
use std::path::Path;
use std::process::Command;

const MOST_FILES_CHANGED: usize = 1;
const MOST_LINES_ADDED: usize = 90;

/// Whether it succeeded, its output, and its errors. The labs share one build of the core's dependencies.
fn cargo(lab: &Path, args: &[&str]) -> (bool, String, String) {
    let mut command = Command::new(env!("CARGO"));
    command.args(args).current_dir(lab).env("CARGO_TARGET_DIR", repository().join("target/labs"));
    let output = command.env("CARGO_INCREMENTAL", "1").output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.success(), text(output.stdout), text(output.stderr))
}

#[test]
fn each_start_fails_and_each_solution_passes() {
    let lab = repository().join("target/labs/copy");
    for (name, _) in LABS {
        _ = fs::remove_dir_all(&lab);
        start(name, &lab).unwrap();
        let (passes, report, errors) = cargo(&lab, &["test", "--quiet"]);
        assert!(!passes && report.contains("FAIL "), "{name} at its start:\n{report}{errors}");
        assert!(!errors.contains("warning"), "{name} starts with warnings:\n{errors}");

        solve(name, &lab).unwrap();
        let (passes, report, errors) = cargo(&lab, &["test", "--quiet"]);
        assert!(passes && report.ends_with(" passed, 0 failed\n"), "{name} solved:\n{report}{errors}");
        for lint in [&["fmt", "--check"][..], &["clippy", "--quiet", "--", "-D", "warnings"]] {
            let (is_clean, report, errors) = cargo(&lab, lint);
            assert!(is_clean, "{name} solved:\n{report}{errors}");
        }
        keep_trace_true(name, &lab);
    }
}

/// The course compares these traces of changed interpreters with the real one's runs.
fn keep_trace_true(name: &str, lab: &Path) {
    let program = match name {
        "dynamic-scope" => "scope",
        "tail-calls" => "sum-tail",
        _ => return,
    };
    let file = format!("{program}.lisp");
    fs::copy(repository().join("examples/tour").join(&file), lab.join(&file)).unwrap();
    let (ran, _, trace) = cargo(lab, &["run", "--quiet", "--", "--trace=json", &file]);
    assert!(ran, "{trace}");
    let saved = repository().join(format!("examples/tour/{name}.json"));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&saved, &trace).unwrap();
    }
    assert_eq!(fs::read_to_string(saved).unwrap(), trace, "run `make docs`");
}

/// A solution that is long or scattered means that the core is hard to change.
#[test]
fn each_solution_is_short_and_in_one_place() {
    for (name, _) in LABS {
        let patch = fs::read_to_string(solution(name)).unwrap();
        let count = |start| patch.lines().filter(|line| line.starts_with(start)).count();
        assert!(count("+++") <= MOST_FILES_CHANGED && count("+") <= MOST_LINES_ADDED, "{name}");
    }
}

#[test]
fn starting_again_leaves_the_work_alone() {
    let folder = tempfile::tempdir().unwrap();
    start("let", folder.path()).unwrap();
    fs::write(folder.path().join("src/lisp.rs"), "mine").unwrap();
    assert!(start("let", folder.path()).unwrap_err().to_string().contains("not empty"));
    assert_eq!(fs::read_to_string(folder.path().join("src/lisp.rs")).unwrap(), "mine");
}
