//! Closing files and processes, and running out of descriptors.
#![cfg(unix)]

use crate::support::{Folder, Run, script};

fn with_few_descriptors(program: &str, command: &str) -> Run {
    Folder::with(&[("a.lisp", program), ("data", "7\n8\n")]).shell(&format!("ulimit -n 24; {command}"))
}

/// Each turn leaves a port open, and the first file is in use throughout.
fn looping(turn: &str) -> String {
    format!(
        "(def 'kept (open \"data\")) (def 'n 0)\n(while {{[n < 150]}} {{{turn} (mutate 'n + 1)}})\n\
         (print 'done n (read-line kept))"
    )
}

const TURNS: [&str; 4] = [
    "(read-line (open \"data\"))",
    "(write (create \"out\") n)",
    "(read-line (exec \"echo\" \"x\"))",
    "(open \"data\") (import \"data\")",
];

#[test]
fn ports_that_are_no_longer_used_make_way() {
    for turn in TURNS {
        for options in ["", "--max-steps 20000", "--trace=json"] {
            let run = with_few_descriptors(&looping(turn), &format!("cellisp {options} a.lisp"));
            assert_eq!(run.output(), "done 150 7\n", "{turn} {options}");
        }
    }
}

#[test]
fn they_do_so_in_the_stepper_and_the_run_replays() {
    for turn in TURNS {
        let commands = "goto 3000; goto 1500; continue; goto 1; continue; print n".replace("; ", "\\n");
        let output =
            with_few_descriptors(&looping(turn), &format!("printf '{commands}' | cellisp step a.lisp"))
                .output();
        let counts = ["done 150 7", "has finished", "error"].map(|text| output.matches(text).count());
        assert_eq!(counts, [1, 2, 0], "{output}");
    }
}

#[test]
fn ports_in_use_can_still_run_out_unless_they_are_closed() {
    let hoard = |then| {
        format!("(def 'l (list)) {}", looping(&format!("(mutate 'l list-push (open \"data\")) {then}")))
    };
    let error = with_few_descriptors(&hoard(""), "cellisp a.lisp").error();
    assert!(error.starts_with("a.lisp:2:") && error.contains("too many open files"), "{error}");
    assert_eq!(with_few_descriptors(&hoard("(close l.[n])"), "cellisp a.lisp").output(), "done 150 7\n");
}

#[test]
fn a_closed_port_says_so() {
    for action in ["(read f)", "(read-line f)", "(write f 1)", "(seek f 0)"] {
        let program = format!("(def 'f (open \"data\")) (close f) (close f) {action}");
        assert!(
            with_few_descriptors(&program, "cellisp a.lisp").error().contains("it is closed"),
            "{action}"
        );
    }
    assert!(with_few_descriptors("(close 1)", "cellisp a.lisp").error().contains("`close` expects a port"));
}

#[test]
fn closing_a_process_waits_for_its_work() {
    let program =
        "(def 'p (exec \"sort\" \"-o\" \"out\")) (write p \"b\\na\\n\") (close p) (close (exec \"yes\"))
        (write stdout (read (open \"out\")))";
    assert_eq!(with_few_descriptors(program, "cellisp a.lisp").output(), "a\nb\n");
}

#[test]
fn the_steppers_print_leaves_the_programs_files_alone() {
    let commands = "break 2\\ncontinue\\nprint (read-line f)\\nprint (close f)\\ndelete\\ncontinue";
    let program = "(def 'f (open \"data\"))\n(print 'first (read-line f))";
    let output =
        with_few_descriptors(program, &format!("printf '{commands}' | cellisp step a.lisp")).output();
    assert!(output.contains("first 7"), "{output}");
}

#[test]
fn much_that_is_written_to_a_file_is_there_for_whatever_looks_next() {
    let program = "(func 'fill 'port {(list-for (range 100) (lambda (i) (write port \"ab\")))})
        (def 'out (create \"out\") 'early (open \"out\") 'other (create \"other\"))
        (fill out) (print (string-len (read early)))
        (fill out) (print (string-len (read (open \"out\"))))
        (fill out) (print (string-len (read (exec \"cat\" \"out\"))))
        (fill out) (seek out 0) (write out \"X\") (fill other) (seek out 0 'end) (fill out) (car 1)";
    let folder = Folder::with(&[("a.lisp", program)]);
    let run = folder.cellisp(&["--no-warnings", "a.lisp"], "");
    assert_eq!((&*run.stdout, run.stderr.contains("`car`")), ("200\n400\n600\n", true));
    assert_eq!(
        (folder.read("out"), folder.read("other")),
        (format!("Xb{}", "ab".repeat(499)), "ab".repeat(100))
    );
}

#[test]
fn a_write_that_fails_always_says_so_at_once() {
    let program = "(close (create \"a.txt\")) (def 'port (open \"a.txt\"))
        (print (list-filter (range 50) (lambda 'i {(try {(write port \"x\") true} {false})})))";
    assert_eq!(script("a.lisp", program, &[]).output(), "[]\n");
}
