//! The prompt and the stepper in a real terminal, as people type and paste at them.
#![cfg(unix)]

use std::process::Command;
use std::time::Duration;

/// One that the line editor can drive, and those that it can't.
const KINDS: [&str; 3] = ["xterm", "dumb", "emacs"];

/// A tmux server of its own, whose folder is both the home and the current one.
pub struct Terminal(pub tempfile::TempDir);

impl Terminal {
    /// Runs `cellisp ARGUMENTS` beside some files, and waits for its prompt.
    fn start(kind: &str, arguments: &str, files: &[(&str, &str)]) -> Terminal {
        let terminal = Terminal(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(terminal.0.path().join(name), text).unwrap());
        let script = format!("cd; ulimit -n 64; TERM={kind} exec \"$0\" {arguments}");
        let command = ["sh", "-c", &script, env!("CARGO_BIN_EXE_cellisp")];
        terminal.tmux(&[&["new-session", "-d", "-x", "100", "-y", "200", "--"], &command[..]].concat());
        terminal.expect(&[], if arguments.starts_with("step") { "(step)" } else { ">" });
        terminal
    }

    pub fn tmux(&self, args: &[&str]) -> String {
        let mut command = Command::new("tmux");
        command
            .arg("-S")
            .arg(self.0.path().join("socket"))
            .args(args)
            .env("HOME", self.0.path())
            .env_remove("NO_COLOR");
        String::from_utf8_lossy(&command.output().expect("tmux is installed by `make test`").stdout).into()
    }

    fn screen(&self) -> String {
        self.tmux(&["capture-pane", "-p"])
    }

    /// Presses keys, then waits until the screen shows some text.
    #[track_caller]
    pub fn expect(&self, keys: &[&str], wanted: &str) {
        self.tmux(&[&["send-keys"], keys].concat());
        let shown = (0..600).any(|_| {
            self.screen().contains(wanted) || (std::thread::sleep(Duration::from_millis(50)), false).1
        });
        assert!(shown, "no {wanted:?} in:\n{}", self.screen());
    }

    /// Sends bytes all at once, with or without the marks that tell a program of a paste.
    fn paste(&self, bytes: &[u8], is_bracketed: bool) {
        let file = self.0.path().join("clipboard");
        std::fs::write(&file, bytes).unwrap();
        self.tmux(&["load-buffer", file.to_str().unwrap()]);
        self.tmux(if is_bracketed { &["paste-buffer", "-p"] } else { &["paste-buffer"] });
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn lines_sent_ahead_reach_the_prompt_and_the_program_in_turn() {
    for kind in KINDS {
        let terminal = Terminal::start(kind, "", &[]);
        let many = "(mutate 'n + 1) none\n".repeat(300);
        let text = format!("(def 'n\n\t1000)\n{many}(def 'name (read-line))\nAda\n(print name n)\n");
        terminal.paste(text.as_bytes(), false);
        terminal.expect(&[], "Ada 1300");
    }
}

#[test]
fn a_paste_may_hold_commands() {
    let terminal = Terminal::start("xterm", "", &[]);
    let text =
        ":lang typed-cell\nInt f(Int n) = g(n) + 1;\nInt g(Int n) = n * 100;\nf(7)\n:lang cell\n6 * 111;\n";
    terminal.paste(text.as_bytes(), true);
    terminal.expect(&["Enter"], "701\nthe language is cell\n666\n>>>");
}

#[test]
fn the_stepper_takes_every_command_that_is_sent_ahead() {
    for (kind, is_bracketed) in [("xterm", true), ("xterm", false), ("dumb", false), ("emacs", false)] {
        let terminal = Terminal::start(kind, "step a.lisp", &[("a.lisp", "(def 'x (number (read-line)))")]);
        terminal.paste(b"step\ncontinue\n4000\nprint [x + 321]", is_bracketed);
        terminal.expect(&["Enter"], "4321");
    }
}

#[test]
fn output_with_no_line_end_stays() {
    for kind in KINDS {
        let terminal = Terminal::start(kind, "", &[]);
        terminal.expect(&["(write stdout [6 * 7])", "Enter"], "\n42\nlisp>");
        terminal.expect(&["(write stderr [7 * 7])", "Enter"], "\n49\nlisp>");
        terminal.expect(&["(do (write stdout \"Name? \") (read-line))", "Enter"], "\nName?");
        terminal.expect(&["Ada", "Enter"], "\nName? Ada\n\"Ada\"\nlisp>");
    }
}

#[test]
fn a_question_wider_than_the_terminal_is_shown_once() {
    let terminal = Terminal::start("xterm", "", &[]);
    terminal.expect(&["(do (write stdout (string-join (range 80))) (read-line))", "Enter"], "7879");
    terminal.expect(&["Ada", "Enter"], "\"Ada\"\nlisp>");
    assert_eq!(terminal.screen().matches("0123456789").count(), 1, "{}", terminal.screen());
}

#[test]
fn a_latin_1_byte_costs_only_its_entry() {
    for kind in KINDS {
        for arguments in ["", "step a.lisp"] {
            let terminal = Terminal::start(kind, arguments, &[("a.lisp", "1")]);
            terminal.paste(b"\"caf\xe9\"\n", false);
            terminal.expect(&[], "is not UTF-8");
            terminal
                .expect(&[if arguments.is_empty() { "" } else { "print " }, "[600 + 66]", "Enter"], "666");
        }
    }
}

#[test]
fn ctrl_c_stops_a_wait_for_input_at_the_prompt() {
    for kind in KINDS {
        let terminal = Terminal::start(kind, "", &[]);
        terminal.expect(&["(do (print [6 * 7]) (try {(read-line)} {0}))", "Enter"], "42\n");
        terminal.expect(&["C-c"], "error: interrupted");
        terminal.expect(&["(never", "Enter"], "  ...");
        terminal.expect(&["C-c"], "\nlisp>\n");
        terminal.expect(&["[600 + 66]", "Enter"], "666\nlisp>");
    }
}

#[test]
fn ctrl_c_stops_a_stepper_that_waits_for_input_and_the_run_can_go_on() {
    let lisp = "(print [6 * 7])\n(print (string-len (read-line)) 'long)";
    let typed =
        "Main(String* args) {\n Print(_print_(6 * 7) & \"\\n\");\n c = GetChar();\n Print(_print_(c));\n}";
    for kind in KINDS {
        for (name, program, answer) in [("a.lisp", lisp, "3 long"), ("a.cell", typed, "just(65)")] {
            let terminal = Terminal::start(kind, &format!("step {name}"), &[(name, program)]);
            terminal.expect(&["continue", "Enter"], "\n42\n");
            terminal.expect(&["C-c"], "Interrupted.");
            terminal.expect(&["continue", "Enter", "Ada", "Enter"], answer);
            terminal.expect(
                &["goto 1", "Enter", "continue", "Enter", "print 666000", "Enter"],
                "666000\n\n(step)",
            );
            assert_eq!(terminal.screen().matches("has finished").count(), 2, "{}", terminal.screen());
        }
    }
}

#[test]
fn the_prompt_outlives_a_program_that_takes_every_descriptor() {
    let terminal = Terminal::start("xterm", "", &[("a", "")]);
    let hoard = "(def 'l (list)) (while {true} {(mutate 'l list-push (open \"a\"))})";
    terminal.expect(&[hoard, "Enter"], "too many open files");
    terminal.expect(&["(set 'l 0) (open \"a\") [600 + 66]", "Enter"], "666\nlisp>");
}
