//! The prompt, through a pipe and in a real terminal.

use crate::support::{Folder, cellisp};
#[cfg(unix)]
use crate::terminal::Terminal;

#[test]
fn entries_span_lines_and_errors_keep_definitions() {
    let run = cellisp(&[], "(def 'x\n  \"a)\n(b\")\n(car x)\n)\nx 2\n(print 1");
    assert_eq!(run.stderr.matches("error:").count(), 3, "{}", run.stderr);
    assert_eq!(run.output(), "\"a)\\n(b\"\n2\n");
}

#[test]
fn a_closure_made_before_an_error_keeps_its_variables() {
    let input =
        "(def 'get none)\n((lambda (n) (do (set 'get (lambda () n)) (error))) 5)\n(list 1 2)\n(get)\n";
    assert_eq!(cellisp(&["--gc-stress"], input).output(), "(list 1 2)\n5\n");
}

#[test]
fn cell_echoes_every_statement() {
    let input = "x = 'a'; 1000 - 334\n;\nprint(x);\n{};\n";
    assert_eq!(cellisp(&["--lang", "cell"], input).output(), "'a'\n666\na\nNone\n<function>\n");
}

#[test]
fn commands() {
    let input = ":help car\n(def 'x 1)\n:lang cell\nx = 2;\n:help pair\n:lang lisp\n:trace\nx\n:trace\n:help cra\n:what\n:quit\n3\n";
    let run = cellisp(&[], input);
    insta::assert_snapshot!(format!("{}---\n{}", run.stdout, run.stderr));
}

#[test]
fn load_runs_a_file_in_its_language() {
    let folder = Folder::with(&[
        ("my file.lisp", "(print 'loaded) (def 'x 2) 'unseen"),
        ("a.cell", "twice = {:(n) n * 2;};"),
        ("old.cell", "Int f(Int n) = n + 1;\nMain(String* args) { Print(\"unseen\"); }"),
        ("new.cell", "Int f(Int n) = n + 2;\nMain(String* args) { Print(\"unseen\"); }"),
    ]);
    let input = ":load my file.lisp\n:load \"my file.lisp\"\nx\n:load a.cell\ntwice(4);\n:load old.cell\nf(1)\n:load new.cell\nf(1)\n";
    let run = folder.cellisp(&["--gc-stress"], input);
    assert_eq!(run.stderr, "");
    assert_eq!(
        run.output(),
        "loaded\nloaded\n2\nthe language is cell\n8\nthe language is typed-cell\n2\n3\n"
    );
}

#[test]
fn the_prompt_outlives_a_failed_load() {
    let folder = Folder::with(&[("open.lisp", "(def 'x"), ("fails.lisp", "(def 'x 5)\n(car x)")]);
    let run = folder.cellisp(&[], ":load\n:load absent.lisp\n:load open.lisp\n:load fails.lisp\nx\n");
    for error in
        ["needs the name", "cannot read absent.lisp", "open.lisp:1:1: error", "fails.lisp:2:1: error"]
    {
        assert!(run.stderr.contains(error), "{}", run.stderr);
    }
    assert_eq!(run.output(), "5\n");
    assert_eq!(
        folder.cellisp(&["--sandbox"], ":load fails.lisp").stderr,
        "error: the sandbox does not allow :load\n"
    );
}

#[test]
#[cfg(unix)]
fn in_a_terminal() {
    let terminal = Terminal(tempfile::tempdir().unwrap());
    terminal.tmux(&[
        "new-session",
        "-d",
        "-x",
        "100",
        "-y",
        "60",
        "--",
        env!("CARGO_BIN_EXE_cellisp"),
        "--lang",
        "lisp",
    ]);
    terminal.expect(&[], "lisp>");
    terminal.expect(&["(def 'answer", "Enter"], "  ...");
    terminal.expect(&["42) 'set", "Enter"], "set\nlisp>");
    terminal.expect(&["(+ 1 answ", "Tab", ")", "Enter"], "43\nlisp>");
    terminal.expect(&["Up", "Left", " 100", "Enter"], "143\nlisp>");
    terminal.expect(&["(do (print \"spin\" 1) (while {true}))", "Enter"], "spin 1");
    terminal.expect(&["C-c"], "error: interrupted");
    assert!(terminal.tmux(&["capture-pane", "-p", "-e"]).contains("\x1b[31m"), "errors are coloured");
    terminal.expect(&["(never", "Enter"], "(never\n  ...");
    terminal.expect(&["C-c"], "  ...\nlisp>");
    terminal.tmux(&["set-buffer", "(def 'pasted\n\t[answer * 2])\npasted"]);
    terminal.tmux(&["paste-buffer", "-p"]);
    terminal.expect(&["Enter"], "84\nlisp>");
    assert!(
        std::fs::read_to_string(terminal.0.path().join(".cellisp_history"))
            .unwrap()
            .contains("(+ 1 answer 100)")
    );
}
