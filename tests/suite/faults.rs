//! Faults that small interpreters are known for.

use crate::support::{binary, cellisp, script, typed};
use std::io::Read;
use std::process::Stdio;

/// In each language: code that prints `kept`, code that fails, and code that never ends.
const PIECES: [(&str, &str, &str, &str); 4] = [
    ("lisp", "(print 'kept)", "(car 1)", "(while {true} {})"),
    ("sild", "(display 'kept)", "(car 'a)", "(define f (lambda () (f))) (f)"),
    ("cell", "print(\"kept\");", "1 / 0;", "f = {f();}; f();"),
    ("typed-cell", "Print(\"kept\\n\");", "fail;", "i = 0; while i >= 0 i = 1;"),
];

#[test]
fn runaway_recursion_gets_a_short_report() {
    for (name, program) in [
        ("a.sld", "(define f (lambda (x) (cons 'a (f (cons x x))))) (f '())"),
        ("a.cell", "Int f(Any x) = 1 + f((x, x)); Main(String* args) { Print(_print_(f(0))); }"),
        ("a.lisp", "(func 'f 'x {(+ 1 (f (list x x)))}) (f 0)"),
        ("a.cell", "f = {:(x) 1 + f(pair(x, x));}; f(0);"),
    ] {
        let error = script(name, program, &["--max-depth", "300000"]).error();
        assert!(error.contains("recursion is too deep") && error.len() < 2000, "{error}");
    }
}

#[test]
fn the_prompt_survives_errors_limits_and_brackets_in_strings() {
    for (language, kept, failing, endless) in PIECES {
        let run = cellisp(
            &["--lang", language, "--max-steps", "9999"],
            &[failing, kept, ")", kept, endless, kept].join("\n"),
        );
        assert_eq!(run.stderr.matches("error:").count(), 3, "{}", run.stderr);
        assert_eq!(run.output().matches("kept").count(), 3, "{language}");
    }
    for (language, entry) in [("lisp", "\"({[\""), ("cell", "\"({[\";"), ("typed-cell", "\"({[\"")] {
        let output = cellisp(&["--lang", language], &format!("{entry}\n{entry}\n")).output();
        assert_eq!(output.matches("({[").count(), 2, "{language}");
    }
}

#[test]
fn malformed_forms_are_errors() {
    let forms = [
        "(lambda)",
        "(lambda x)",
        "(lambda ((x)) x)",
        "(quote)",
        "(define)",
        "(define x)",
        "(define (f) x)",
        "(car)",
        "(cons 'a)",
        "(())",
        "'",
    ];
    let cell = ["{:();", "{:(1) 1;};", "1 = 2;", "f(,);", "= 1;", "1 +;", "if();"];
    let typed = ["if", "match () = ;", "(x : x <- )", "Int f() = ;", "[1 -> ]", "schema { }", "$"];
    for (language, codes) in [("lisp", &forms[..]), ("sild", &forms), ("cell", &cell), ("typed-cell", &typed)]
    {
        for code in codes {
            let run = cellisp(&["--lang", language, "-e", code], "");
            assert!(
                run.status == Some(1) && run.stderr.starts_with("<eval>:1:"),
                "{language} {code}: {}",
                run.stderr
            );
        }
    }
}

#[test]
fn an_error_after_a_tail_call_keeps_its_line() {
    for (name, program) in [
        ("a.lisp", "(func 'f 'x {\n\n(list-map x car)})\n(func 'g {(f 1)})\n(g)"),
        ("a.sld", "(define f (lambda (x)\n\n(car x)))\n(define g (lambda () (f 'a)))\n(g)"),
        ("a.cell", "f = {:(x)\n\nfirst(x);};\ng = {f(1);};\ng();"),
        (
            "a.cell",
            "Int f(Maybe[Int] x) =\n\nvalue(x);\nInt g(Int n) = f(:nothing);\nMain(String* a) { Print(_print_(g(1))); }",
        ),
    ] {
        let error = script(name, program, &["--no-check"]).error();
        assert!(error.starts_with(&format!("{name}:3:")), "{error}");
    }
}

#[test]
fn a_function_that_replaces_itself_runs_to_its_end() {
    let lisp = "(def 'f (eval (list-reduce '((do (set 'f 0) (range 99) (list 'a (string 'b))) () lambda) '() cons))) (print (f))";
    assert_eq!(script("a.lisp", lisp, &["--gc-stress"]).output(), "[\"a\", \"b\"]\n");
    let cell = "f = {set(\"f\", 0); pair(1, 2); concat(\"a\", \"b\");};\nprint(f());\n";
    assert!(cellisp(&["--lang", "cell", "--gc-stress"], cell).output().contains("\nab\n"));
}

#[test]
fn different_numbers_print_differently() {
    for (language, code, printed) in [
        ("lisp", "[0.1 + 0.2]", "0.30000000000000004"),
        ("lisp", "9007199254740994", "9007199254740994"),
        ("cell", "0.1 + 0.2", "0.30000000000000004"),
        ("cell", "1 / 30000000", "3.3333333333333334e-08"),
        ("typed-cell", "(0.1 + 0.2, 9007199254740993, 2.0)", "(0.30000000000000004, 9007199254740993, 2.0)"),
    ] {
        assert_eq!(cellisp(&["--lang", language, "-e", code], "").output().trim_end(), printed);
    }
}

#[test]
fn output_survives_an_error_or_an_exit() {
    for (language, kept, failing, _) in PIECES {
        let run = cellisp(&["--lang", language, "-e", &format!("{kept} {failing}")], "");
        assert_eq!((run.status, run.stdout.as_str()), (Some(1), "kept\n"), "{language}");
    }
    let run = script("a.cell", &typed("Print(\"kept\"); Exit(7);", ""), &[]);
    assert_eq!((run.status, run.stdout.as_str()), (Some(7), "kept"));
}

/// So it is not lost when Ctrl-C or anything else ends the process.
#[test]
fn output_arrives_while_the_program_still_runs() {
    for (language, kept, _, endless) in PIECES {
        let args = ["--lang", language, "-e", &format!("{kept} {endless}")];
        let mut child = binary().args(args).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdout, (sender, receiver)) = (child.stdout.take().unwrap(), std::sync::mpsc::channel());
        std::thread::spawn(move || {
            let mut line = [0; 5];
            sender.send(stdout.read_exact(&mut line).map(|()| line).ok())
        });
        let line = receiver.recv_timeout(std::time::Duration::from_secs(60));
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(line, Ok(Some(*b"kept\n")), "{language}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let exiting =
        [("lisp", "(write stdout 1) (exit)", "", ""), ("typed-cell", "Print(\"1\"); Exit(0);", "", "")];
    for (language, code, ..) in PIECES.into_iter().chain(exiting) {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = binary().args(["--lang", language, "-e", code]).stdout(full).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap().to_lowercase();
        assert!(output.status.code() == Some(1) && error.contains("no space left"), "{code}: {error}");
    }
    assert!(cellisp(&["-e", "(write (create \"/dev/full\") 1)"], "").error().contains("no space left"));
    let main = "s : Store; a = FileWrite(\"/dev/full\", (1, 2)); b = Save(s, \"/dev/full\"); Print(_print_((a, b)));";
    assert_eq!(
        script("a.cell", &typed(main, "schema Store { n : Int = 0; }"), &[]).output(),
        "(false, false)"
    );
}
