//! What a run that has failed says of itself, and what it leaves for the next.

use crate::support::{cellisp, run_in, script};
use cellisp::{Data, Engine, ErrorKind, Language, Limits};

const HOG: &str = "(def 'x '()) (while {true} {(set 'x (cons 1 x))})";

fn engine_of_8_mb() -> Engine {
    let mut lisp = Engine::new(Language::Lisp);
    lisp.set_limits(Limits { memory: 8 << 20, ..Limits::default() });
    lisp
}

#[test]
fn the_prompt_works_after_running_out_of_memory() {
    let input = format!("{HOG}\n(+ 1 2)\n(set 'x '())\n(list-len (range 300000))\n");
    let run = cellisp(&["--max-memory", "8"], &input);
    assert_eq!(
        (run.stdout.as_str(), run.stderr.matches("8 MB").count()),
        ("3\n300000\n", 1),
        "{}",
        run.stderr
    );
}

#[test]
fn an_engine_works_after_running_out_of_memory() {
    let deep = "(func 'f {(+ 1 (f))}) (f)";
    for hog in [HOG, deep, "((lambda {(def 'y '()) (while {true} {(set 'y (cons 1 y))})}))"] {
        let mut lisp = engine_of_8_mb();
        for _ in 0..2 {
            assert_eq!(lisp.eval(hog).unwrap_err().kind(), ErrorKind::Limit);
            for _ in 0..20 {
                assert_eq!(lisp.eval("(list-len (range 1000))").unwrap(), Data::Float(1000.0), "{hog}");
            }
        }
        lisp.eval("(def 'x none)").unwrap();
        assert_eq!(lisp.eval("(list-len (range 400000))").unwrap(), Data::Float(400_000.0));
    }
}

#[test]
fn a_full_engine_still_refuses_to_grow() {
    let mut lisp = engine_of_8_mb();
    lisp.eval(HOG).unwrap_err();
    let refusals = (0..30).filter(|_| lisp.eval("(set 'x (cons (range 2000) x))").is_err());
    assert!(refusals.count() >= 3);
}

#[test]
fn define_collects_and_keeps_to_the_limit() {
    let (mut lisp, numbers) = (engine_of_8_mb(), |count| Data::List(vec![Data::Float(1.0); count]));
    for _ in 0..20 {
        lisp.define("rows", numbers(300_000)).unwrap();
    }
    for name in ["more", "rows"] {
        assert_eq!(lisp.define(name, numbers(600_000)).unwrap_err().kind(), ErrorKind::Limit);
    }
    assert_eq!(lisp.eval("(list-len rows)").unwrap(), Data::Float(300_000.0));
    assert_eq!(lisp.eval("more").unwrap_err().kind(), ErrorKind::Failed);
}

fn importing(files: &[(&str, &str)], options: &[&str]) -> crate::support::Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    run_in(folder.path(), &[options, &[files[0].0]].concat(), b"")
}

#[test]
fn a_cycle_of_imports_is_shown() {
    let through_folders = [("a.lisp", "(import \"./sub/b.lisp\")"), ("sub/b.lisp", "(import \"../a.lisp\")")];
    let through_a_function = [
        ("main.lisp", "(func 'load 'path {(import path)}) (load \"a.lisp\")"),
        ("a.lisp", "(load \"b.lisp\")"),
        ("b.lisp", "(try {(load \"a.lisp\")} print)"),
    ];
    for files in [&through_folders[..], &through_a_function] {
        let error = importing(files, &[]).error();
        assert!(
            error.contains("imports nest more than 10000 deep") && error.contains("b.lisp → a.lisp"),
            "{error}"
        );
    }
}

#[test]
fn imports_that_end_may_recurse() {
    let files = [
        ("main.lisp", "(def 'n 0) (print (import \"again.lisp\"))"),
        ("again.lisp", "(if [(mutate 'n + 1) < 2000] {(import \"again.lisp\")} {n})"),
    ];
    assert_eq!(importing(&files, &["--max-depth", "2"]).output(), "2000\n");
}

#[test]
fn a_traceback_shows_no_call_that_was_not_made() {
    let calls = |program: &str| script("a.lisp", program, &[]).error().lines().last().unwrap().to_owned();
    let count = "(func 'count 'n 'm {(set 'n 99) (car n)})\n";
    assert_eq!(
        calls(&format!("{count}(count 3 4)")),
        "  in count 3 4, where n is now 99, called at a.lisp:2:1"
    );
    assert_eq!(
        calls(&format!("{count}(count [1 + 2] [2 + 2])")),
        "  in count … 4, where n is now 99, called at a.lisp:2:1"
    );
    for change in
        ["(mutate 'n + 96)", "(eval '(set 'n 99))", "(def (string 'n) 99)", "(apply set (list 'n 99))"]
    {
        let line = calls(&format!("(func 'count 'n {{{change} (car n)}}) (count [1 + 2])"));
        assert!(line.starts_with("  in count …, where n is now 99"), "{line}");
    }
}

#[test]
fn cell_has_one_depth_and_one_traceback_with_and_without_shortcuts() {
    let deep = "down = {:(n) r = if(n, {1 + down(n - 1);}, {0;}); r;}; print(down(700));";
    let failing =
        "test = {:(n) if(equals(n, 3), {missing;}, {0;}); n;};\nfor(list3(1, 2, 3), {:(n) print(test(n));});";
    let ways: [&[&str]; 2] = [&[], &["--no-shortcuts"]];
    for way in ways {
        assert_eq!(script("a.cell", deep, &[way, &["--max-depth", "701"]].concat()).output(), "700\n");
        assert!(
            script("a.cell", deep, &[way, &["--max-depth", "700"]].concat()).error().contains("700 calls")
        );
    }
    assert_eq!(script("a.cell", failing, ways[0]).error(), script("a.cell", failing, ways[1]).error());
}

#[test]
fn a_call_may_leave_many_frames_waiting() {
    let program = "f = {:(n) if(n, {1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + f(n - 1);}, {0;});}; print(f(9000));";
    assert_eq!(script("a.cell", program, &["--max-depth", "9001", "--no-shortcuts"]).output(), "72000\n");
}
