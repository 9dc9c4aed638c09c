//! Corners of Lisp's library and of Sild that the reference's examples leave out.

use crate::support::{cellisp, script};

#[track_caller]
fn gives(code: &str, value: &str) {
    assert_eq!(cellisp(&["-e", code], "").output().trim_end(), value, "{code}");
}

#[track_caller]
fn fails(code: &str, message: &str) {
    let error = cellisp(&["-e", code], "").error();
    assert!(error.contains(message), "{code}: {error}");
}

#[test]
fn numbers_are_keys() {
    gives("(dict-set (dict 0 'a 1.5 'b) (- 0) 'c \"0\" 'd)", "(dict 0 c 1.5 b \"0\" d)");
    gives(
        "(def 'd (dict)) (list-for (range 99) (lambda (n) (mutate 'd dict-set n [n * n]))) (list d.98 d.99)",
        "(list 9604 none)",
    );
    gives("(dict-keys (dict-remove (dict-mutate (dict 1 1 2 2) 2 + 1) 1))", "(list 2)");
    gives(
        "(list (== (dict 1 2) (dict \"1\" 2)) (dict-has? (dict 1 2) 1) ((dict 1 2) [0 / 0]))",
        "(list false true none)",
    );
    fails("(dict [0 / 0] 1)", "a string or a number as a key");
    fails("((dict) (list))", "indexed by a string or a number");
}

#[test]
fn and_and_or_run_only_what_they_need() {
    gives(
        "(list (and) (or) (and {1} {2}) (or {false} {none}) (or none 5 {(exit 3)}))",
        "(list true false 2 none 5)",
    );
    let spin = "(func 'spin 'n {(or {[n == 0]} {(and {true} {(spin [n - 1])})})}) (print (spin 1000))";
    assert_eq!(script("a.lisp", spin, &["--max-depth", "5"]).output(), "true\n");
}

#[test]
fn a_seed_fixes_the_random_numbers() {
    let draws = |seed: &str| cellisp(&["-e", &format!("{seed} (list (random) (random))")], "").output();
    assert_eq!(draws("(random-seed 7)"), draws("(random-seed 7)"));
    assert_ne!(draws("(random-seed 7)"), draws("(random-seed 8)"));
    assert_ne!(draws(""), draws(""));
    let faces = "(def 'seen (dict)) (list-for (range 999) {(mutate 'seen dict-set (random -1 3) 1)}) (list-sort (dict-keys seen))";
    gives(faces, "(list -1 0 1 2)");
    fails("(random 0)", "no number to choose");
    fails("(random 1.5)", "a whole number");
}

#[test]
fn the_stepper_draws_the_same_numbers_after_going_back() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.lisp"), "(def 'x (string \"drew \" (random)))").unwrap();
    let commands = b"continue\nprint x\ngoto 1\ncontinue\nprint x\n";
    let screen = crate::support::run_in(folder.path(), &["step", "a.lisp"], commands).output();
    let drawn: Vec<&str> = screen.lines().filter(|line| line.starts_with("\"drew 0.")).collect();
    assert!(drawn.len() == 2 && drawn[0] == drawn[1], "{screen}");
}

#[test]
fn string_find_takes_a_start() {
    gives("(list-map (range 6) (lambda (at) (string-find \"éaéa\" \"a\" at)))", "(list 1 1 3 3 none none)");
    gives("(list (string-find \"ab\" \"\" 2) (string-find \"ab\" \"\" 3))", "(list 2 none)");
}

#[test]
fn number_reads_a_whole_string() {
    gives(
        "(list-map (string-split \"5. -.5 +1E-2 +16#f 2.5e+1\") (lambda (text) (number text)))",
        "(list 5 -0.5 0.01 15 25)",
    );
    for text in ["inf", "NaN", "+-1", "1e", ".", "", "1 2", "+infinity"] {
        fails(&format!("(number \"{text}\")"), "does not spell a number");
    }
}

#[test]
fn range_stops_short_of_its_end() {
    let lengths = "(list (range 0 0.9 0.3) (range 1.3 1 -0.1) (range 0 1 0.1) (range 0 1.05 0.1) (range 9007199254740980 9007199254740990))";
    gives(&format!("(list-map {lengths} list-len)"), "(list 3 3 10 11 10)");
}

#[test]
fn sild_calls_data_but_not_for_ever() {
    let program =
        "(define f 'g) (define g 'car) (define λ lambda) (display (f '(a))) (display ('(λ (x) x) 'b))";
    assert_eq!(script("a.sld", program, &[]).output(), "a\nb\n");
    for program in ["(define f 'g) (define g 'f) (f)", "('(a b) 'c)"] {
        assert!(script("a.sld", program, &[]).error().contains("is not a function"), "{program}");
    }
    assert!(script("a.sld", "('nowhere)", &[]).error().contains("`nowhere` is not bound"));
}
