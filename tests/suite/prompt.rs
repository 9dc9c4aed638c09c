//! The prompt, through a pipe and in a real terminal.

use crate::support::cellisp;
use std::process::Command;
use std::time::Duration;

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

/// A tmux server of its own, with the prompt running in it.
struct Terminal(tempfile::TempDir);

impl Terminal {
    fn tmux(&self, args: &[&str]) -> String {
        let mut command = Command::new("tmux");
        command
            .arg("-S")
            .arg(self.0.path().join("socket"))
            .args(args)
            .env("HOME", self.0.path())
            .env_remove("NO_COLOR");
        String::from_utf8_lossy(&command.output().expect("tmux is installed by `make test`").stdout).into()
    }

    /// Presses keys, then waits until the screen shows some text.
    #[track_caller]
    fn expect(&self, keys: &[&str], wanted: &str) {
        self.tmux(&[&["send-keys"], keys].concat());
        let screen = || self.tmux(&["capture-pane", "-p"]);
        let shown = (0..600)
            .any(|_| screen().contains(wanted) || (std::thread::sleep(Duration::from_millis(50)), false).1);
        assert!(shown, "no {wanted:?} in:\n{}", screen());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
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
