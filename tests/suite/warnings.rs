//! Warnings, as a host gets them.

use crate::support::{root, typed};
use cellisp::Language::{self, Cell, Lisp, Sild, TypedCell};
use cellisp::{Engine, ErrorKind, Limits, Script, Warning, Warnings};
use std::fs;
use std::path::{Path, PathBuf};

fn engine(language: Language) -> Engine {
    let mut engine = Engine::new(language);
    engine.set_limits(Limits { steps: Some(100_000), ..Limits::default() });
    engine
}

fn joined(warnings: &[Warning]) -> String {
    warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

/// The warnings about code, which is stopped at its first step.
fn warnings_of(engine: &mut Engine, script: &Script, sandbox: bool) -> Vec<Warning> {
    engine.set_limits(Limits { steps: Some(0), sandbox, ..Limits::default() });
    drop(engine.run(script));
    engine.take_warnings()
}

fn report(language: Language, code: &str) -> String {
    let mut engine = engine(language);
    if let Err(error) = engine.run(&Script::new("a", code)) {
        assert_ne!(error.kind(), ErrorKind::Rejected, "{error}");
    }
    joined(&engine.take_warnings())
}

/// Each case is code, and a part of what its one warning says. The code that the warning suggests
/// must run and get no warning itself.
#[track_caller]
fn assert_mended(language: Language, prelude: &str, cases: &[(&str, &str, &str)]) {
    for (code, says, mended) in cases {
        let found = report(language, &format!("{prelude}\n{code}"));
        assert_eq!(found.matches("warning:").count(), 1, "{code}\n{found}");
        assert!(found.contains(says) && found.ends_with(&format!("write {mended}\n")), "{found}");
        let mut engine = engine(language);
        engine.set_warnings(Warnings::Deny);
        engine.eval(&format!("{prelude}\n{mended}")).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn code_without_braces() {
    let prelude = "(def 'n 3 'xs '(1 2)) (func 'say 'x {(print x)}) (define when if)";
    let cases = [
        ("(if (< n 0) (print n))", "runs whether or not", "(if (< n 0) {(print n)})"),
        ("(if (< n 0)\n  \"a\"\n  'b)", "will fail when", "(if (< n 0) {\"a\"} {'b})"),
        ("(if n {1} (error n))", "runs whether or not", "(if n {1} {(error n)})"),
        ("(if n (say n))", "runs whether or not", "(if n {(say n)})"),
        ("(if n (do (say 1) (say 2)))", "runs whether or not", "(if n {(do (say 1) (say 2))})"),
        ("(if n (mutate 'n + 1))", "runs whether or not", "(if n {(mutate 'n + 1)})"),
        ("(if n [n + 1] say)", "runs whether or not", "(if n {[n + 1]} say)"),
        ("(if n xs)", "will fail when", "(if n {xs})"),
        ("(when n (print n))", "runs whether or not", "(when n {(print n)})"),
        ("(while (< n 0) {})", "only once", "(while {(< n 0)} {})"),
        ("(while {false} (print n))", "runs once", "(while {false} {(print n)})"),
        ("(try (error n) {1})", "not caught", "(try {(error n)} {1})"),
        ("(try {1} (print n))", "runs first", "(try {1} {(print n)})"),
        ("(match ((< n 1) 1) (else 2))", "runs at once", "(match {(< n 1) 1} {true 2})"),
        ("(func 'f 'y (* y y))", "runs before `func`", "(func 'f 'y {(* y y)})"),
        ("(lambda 'a 'b (+ a b))", "runs before `lambda`", "(lambda 'a 'b {(+ a b)})"),
        ("(lambda 'a (say a))", "two arguments", "(lambda 'a {(say a)})"),
        ("(lambda 'a a)", "two arguments", "(lambda 'a {a})"),
        ("(if n '(print n))", "will fail when", "(if n {(print n)})"),
        ("(list-for xs (print n))", "not for each item", "(list-for xs (lambda (item) (print n)))"),
        ("(with 'a 1 (print a))", "runs before `with`", "(with 'a 1 {(print a)})"),
    ];
    assert_mended(Lisp, prelude, &cases);
    let cases = [
        ("if(x, print(1), {0;});", "runs whether or not", "if(x, {print(1);}, {0;})"),
        ("if(x, 1, 2);", "will fail when", "if(x, {1;}, {2;})"),
        ("if(x, {1;}, say(2));", "runs whether or not", "if(x, {1;}, {say(2);})"),
        ("if(x, set(\"x\", 2), {0;});", "runs whether or not", "if(x, {set(\"x\", 2);}, {0;})"),
    ];
    assert_mended(Cell, "x = 1; say = {:(a) print(a);};", &cases);
}

#[test]
fn parameters_as_branches() {
    let found = report(Lisp, "(define larger (lambda (a b) (if (> a b) a b)))");
    assert!(found.contains("write (if (> a b) {a} {b})"), "{found}");
    for (language, code) in [
        (Lisp, "(define go (lambda (xs acc) (if (atom xs) acc (go (cdr xs) acc))))"),
        (Lisp, "(func 'go 'x {(print x) (if x x (car (go x)))})"),
        (Lisp, "(define go (lambda (x) (|| x (go x))))"),
        (Cell, "go = {:(n, acc) if(n, go(n - 1, acc), acc);};"),
    ] {
        let found = report(language, code);
        assert!(found.contains("`go` will call itself without end"), "{code}\n{found}");
    }
}

#[test]
fn clauses_in_cond() {
    let cases = [
        ("(cond ((atom x) 'a) (#t 'b))", "not as a clause", "(cond (atom x) 'a 'b)"),
        ("(cond (x 'a) (else 'b))", "not as a clause", "(cond x 'a 'b)"),
        ("(cond ((null x) 'a) ((car x) 'b))", "not as a clause", "(cond (null x) 'a (car x) 'b)"),
        ("(cond ((car x) 'a) ('t 'b))", "not as a clause", "(cond (car x) 'a 'b)"),
    ];
    for language in [Lisp, Sild] {
        assert_mended(language, "(define x '(p)) (define null (lambda (y) (eq y '())))", &cases);
    }
    let several = ("(cond ((< 1 2) (print 1) 2))", "not as a clause", "(cond (< 1 2) (do (print 1) 2))");
    assert_mended(Lisp, "", &[several]);
    assert!(report(Lisp, "(lambda (x) (cond ((null? x) 0) ((= x 1) 1)))").contains("not as a clause"));
}

#[test]
fn blocks_that_nothing_runs() {
    let cases = [
        ("(if {false} {1} {2})", "`if` does not run", "(if false {1} {2})"),
        ("(not {1 2})", "`not` does not run", "(not (do 1 2))"),
        ("(cond {false} 1 2)", "`cond` does not run", "(cond false 1 2)"),
        ("(match {{false} 1})", "`match` does not run", "(match {false 1})"),
        ("(cond true {(print 1)} {2})", "never runs", "(cond true (print 1) 2)"),
        ("(match {true {(print 1)}})", "never runs", "(match {true (print 1)})"),
    ];
    assert_mended(Lisp, "", &cases);
    let factorial = "(define f (lambda (n) (cond (< n 1) {1} {(* n (f (- n 1)))}))) (print (f 3))";
    assert!(report(Lisp, factorial).contains("write (cond (< n 1) 1 (* n (f (- n 1))))"));
    assert!(report(Lisp, "(&& {false} true)").contains("write (and {false} {true})"));
    assert!(report(Lisp, "[false || {false}]").contains("write (or {false} {false})"));
}

#[test]
fn dots() {
    for (code, advice) in [
        ("'(3 . 4)", "write (3 4)"),
        ("'((a . 1))", "write (a 1)"),
        ("(quote (a b . (c d)))", "write (a b c d)"),
        ("(lambda (a . rest) a)", "pass the rest as a list"),
        ("(+ 1 .5)", "write 0.5"),
    ] {
        let found = report(Lisp, code);
        assert!(found.contains("warning:") && found.contains(advice), "{code}\n{found}");
    }
}

#[test]
fn working_code_gets_none() {
    let lisp = [
        "(func 'make-thunk {{1}}) (def 'other {2}) (if true (make-thunk) other)",
        "((if true {car} {cdr}) '(a))",
        "(lambda (c f g x) ((if c f g) x))",
        "(cond ((lambda (x) x) 1) 2)",
        "(func 'get-test {not}) (cond ((get-test) 1) 2 3)",
        "(cond ((list 1 2) 0) ((dict 'a 1) 'a) ((cdr '(1 2)) 0))",
        "'(if a (print 1) 2) (quote (cond ((atom x) 1))) '{(if a 1)}",
        "(define q quote) (q (if a 1))",
        "(define if (lambda (c a b) (cond c a b))) (if true 1 2)",
        "(func 'f {(if true 1 2)}) (set 'if list)",
        "((lambda (if) (if 1 2 3)) +) ((lambda 'while {(while 1 2)}) +)",
        "(with 'cond list {(cond {1} {2}) 1})",
        "(define fn lambda) ((fn (if) (if 1 2)) +)",
        "(list-for (list \"if\") (lambda (name) (set name +))) (if 1 2)",
        "(eval (list 'define 'if '+)) (if 1 2)",
        "(apply def (list 'if +)) (if 1 2)",
        "(func 'print 'x {{x}}) (if true (print 1))",
        "(def 'then none) (func 'f {(if true then)}) (set 'then {1})",
        "(def 'l (list {1})) (if true (l 0) (car l)) (if true l.0 (list-last l))",
        "(if true (if true {{1}} {{2}}) (do 1 {2})) (if true (?? none {1}) (bind 'x 1 {x}))",
        "(func 'chain 'n {(cond (> n 0) (if true (chain (- n 1))) {{1}})})",
        "((cond true {1} {2})) (def 'b (match {true {1}}))",
        "(def 'd (dict 'x 1)) (print d . x) '(d.x 1.5) (list 1 2) .1",
        "(func 'f (car '(x)) (car (list {x})))",
        "(func 'pick 'c {(cond c {1} {2})}) (pick 1) (print ((pick 1)))",
        "(func 'pick 'c {(cond c {1} {2})}) (dict 'pick pick)",
        "(prologue 'cell) (if 1 2 3)",
    ];
    let sild = ["'(a . b)", "(cond ((car '(atom)) 'a) 'b)", "(define if cond) (if 'a 'b 'c)"];
    let cell = [
        "f = {{1;};}; if(1, f(), f);",
        "g = {:(if) if(1, 2, 3);};",
        "print = {:(x) {x;};}; if(1, print(1), {2;});",
    ];
    for (language, programs) in [(Lisp, &lisp[..]), (Sild, &sild), (Cell, &cell)] {
        programs.iter().for_each(|code| assert_eq!(report(language, code), ""));
    }
}

#[test]
fn earlier_entries_and_the_host_can_redefine_a_builtin() {
    let mut lisp = engine(Lisp);
    lisp.eval("(define old-if if) (define if list)").unwrap();
    lisp.register("while", |_| Ok(1.into())).unwrap();
    lisp.eval("(if true 1 2) (while 1 2)").unwrap();
    assert_eq!(lisp.take_warnings(), []);
    lisp.eval("(old-if false 1)").unwrap();
    assert_eq!(lisp.take_warnings().len(), 1);
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn no_program_of_the_project_gets_one() {
    let folders = ["tests/conformance", "tests/browser/programs", "examples", "benches", "lib"];
    let is_program = |path: &PathBuf| {
        path.extension().is_some_and(|end| ["lisp", "os", "sld", "cell"].iter().any(|known| end == *known))
    };
    let works = |path: &PathBuf| !["err", "warn"].iter().any(|end| path.with_extension(end).exists());
    let (mut count, mut found) = (0, String::new());
    for path in folders.iter().flat_map(|it| files_under(&root().join(it))).filter(is_program).filter(works) {
        let Ok(script) = Script::read(&path) else { continue };
        found += &joined(&warnings_of(&mut Engine::new(script.language()), &script, false));
        count += 1;
    }
    assert!(found.is_empty() && count > 200, "among {count} programs:\n{found}");
}

#[test]
fn no_example_in_the_manual_gets_one() {
    let mut count = 0;
    let pages = files_under(&root().join("docs")).into_iter().chain([root().join("README.md")]);
    for page in pages.filter(|page| page.extension().is_some_and(|end| end == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let stem = page.file_stem().unwrap().to_str().unwrap();
        let fenced = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        let examples = text.lines().filter_map(|line| Some(("", line.split_once('⇒')?.0)));
        for (marked, code) in fenced.chain(examples) {
            let guess = if marked == "lisp" { Lisp } else { Script::new("a.cell", code).language() };
            let language = stem.parse().unwrap_or(guess);
            assert_eq!(joined(&warnings_of(&mut Engine::new(language), &Script::new(stem, code), true)), "");
            count += 1;
        }
    }
    assert!(count > 200, "only {count} examples");
}

#[test]
fn the_manual_shows_real_warnings() {
    let page = fs::read_to_string(root().join("docs/warnings.md")).unwrap();
    let script = Script::new("bank.lisp", "(define balance 10)\n(if (< balance 0) (print \"overdrawn\"))");
    let first = joined(&warnings_of(&mut engine(Lisp), &script, true));
    assert!(page.contains(&first.lines().map(|line| format!("    {line}\n")).collect::<String>()), "{first}");
    let (lisp, _) = page.split_once("## Sild").unwrap();
    let rows: Vec<Vec<&str>> =
        lisp.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('`').collect()).collect();
    assert!(rows.len() > 10);
    for row in rows {
        assert_ne!(report(Lisp, row[1]), "", "{}", row[1]);
        let mut lisp = engine(Lisp);
        lisp.set_warnings(Warnings::Deny);
        lisp.eval(row[row.len() - 2]).unwrap();
    }
}

#[test]
fn imported_files_are_checked_once() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    let imports = "(import \"lib/a.lisp\") (import \"lib/a.lisp\") (import \"absent\") (import \"lib\") \
                   (import \"broken.lisp\") '(import \"quoted.lisp\")";
    for (name, text) in [
        ("main.lisp", imports),
        ("lib/a.lisp", "(import \"b.sld\") (import \"../main.lisp\") (import \"../lib/a.lisp\")\n(if 1 2)"),
        ("lib/b.sld", "(cond (#t 'a))"),
        ("broken.lisp", "(if 1 2"),
        ("quoted.lisp", "(if 1 2)"),
        ("own-if.lisp", "(define if +) (import \"quoted.lisp\")"),
        ("own-import.lisp", "(define import print) (import \"quoted.lisp\")"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let places = |name: &str, sandbox| -> Vec<(PathBuf, usize)> {
        let warnings =
            warnings_of(&mut engine(Lisp), &Script::read(folder.path().join(name)).unwrap(), sandbox);
        warnings.iter().map(|it| (it.position().file.clone().into(), it.position().line)).collect()
    };
    let expected = [(folder.path().join("lib/a.lisp"), 2), (folder.path().join("lib/b.sld"), 1)];
    assert_eq!(places("main.lisp", false), expected);
    assert_eq!(places("main.lisp", true), []);
    assert_eq!(places("own-if.lisp", false), []);
    assert_eq!(places("own-import.lisp", false), []);
}

#[cfg(unix)]
#[test]
fn an_imported_pipe_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    assert!(std::process::Command::new("mkfifo").arg(folder.path().join("pipe")).status().unwrap().success());
    fs::write(folder.path().join("a.lisp"), "(if false {(import \"pipe\")})").unwrap();
    assert_eq!(
        warnings_of(&mut engine(Lisp), &Script::read(folder.path().join("a.lisp")).unwrap(), false),
        []
    );
}

#[test]
fn deep_and_long_programs_get_only_the_first_few() {
    let size = 50_000;
    for code in ["(if true 1)\n".repeat(size), format!("{}1{}", "(if true ".repeat(size), " 2)".repeat(size))]
    {
        let warnings = warnings_of(&mut engine(Lisp), &Script::new("a", &code), true);
        assert_eq!(warnings.len(), 20);
        assert!(warnings[19].to_string().ends_with("and 49980 more after this one"), "{}", warnings[19]);
    }
}

#[test]
fn the_policy_decides_whether_code_runs() {
    for (policy, output, count) in
        [(Warnings::Report, "1\n", 1), (Warnings::Ignore, "1\n", 0), (Warnings::Deny, "", 0)]
    {
        let mut lisp = engine(Lisp);
        lisp.set_warnings(policy);
        let refusal = lisp.eval("(if false (print 1))").err().map(|error| error.kind());
        assert_eq!(refusal, (policy == Warnings::Deny).then_some(ErrorKind::Rejected));
        assert_eq!((lisp.take_output().as_str(), lisp.take_warnings().len()), (output, count));
        assert_eq!(lisp.take_warnings(), []);
    }
}

fn schema(body: &str) -> String {
    let types = "type Pet = pet(Nat); type Cage = cage(Nat); type Owner = owner(Nat);";
    report(TypedCell, &typed("", &format!("{types} schema Shop {{ {body} }}")))
}

#[test]
fn schemas_that_do_not_enforce_what_they_say() {
    for (body, says) in [
        ("pet(Pet) nick : String, nick : String;", "`nick` is declared twice"),
        ("pet(Pet) nick : String; pet(Pet) age : Nat, nick : String;", "`nick` is declared twice"),
        ("pet(Pet) nick : String; nick(Pet, String) [key: 0];", "`nick` is declared twice"),
        ("r(Int, Int); r(Int, Int);", "`r` is declared twice"),
        ("a(Pet) nick : String; b(Pet) nick : String;", "in both `a` and `b`"),
        ("a(Int); b(Nat); a(n) -> b(n);", "will always fail"),
        ("a(<Pet, Cage>); b(Pet, Int); a(x) -> b(x, _);", "will always fail"),
        ("a(Nat, Int, Int); b(Nat, Nat); c(Nat); a(x, y, _) -> c(x), b(x, y);", "`b` can never hold"),
        (
            "o(Owner); p(Pet) keeper : Owner; c(Cage) keeper : String; keeper(_, x) -> o(x);",
            "`keeper(Cage, String)`",
        ),
        ("o(Nat); r(Pet, Nat); r(Cage, Int); r(_, x) -> o(x);", "will not be checked"),
    ] {
        let found = schema(body);
        assert!(found.matches("warning:").count() == 1 && found.contains(says), "{body}\n{found}");
    }
    for body in [
        "pet(Pet) nick : String; pet(Pet) age : Nat;",
        "pet(Pet) nick : String; cage(Cage) nick : String;",
        "a(Nat); b(Int); a(n) -> b(n);",
        "a(<Pet, Cage>); b(Pet); b(Cage); a(x) -> b(x);",
        "p(Pet); c(Cage); r(Pet, Int); r(Cage, Int); r(x, _) -> p(x); r(x, _) -> c(x);",
        "p(Pet) r* : Int; c(Cage); r(Cage, Int); r(x, _) -> c(x);",
    ] {
        assert_eq!(schema(body), "");
    }
}

#[test]
fn a_denied_source_declares_nothing() {
    let declarations = "Int one = 1; schema Shop { r(Int); r(Int); }";
    let mut cell = engine(TypedCell);
    cell.set_warnings(Warnings::Deny);
    assert!(cell.run(&Script::new("a.cell", declarations)).unwrap_err().message().contains("declared twice"));
    assert!(cell.eval(&format!("{declarations} x = 2;")).unwrap_err().message().contains("declared twice"));
    for code in ["one", "x", "s : Shop;"] {
        assert_eq!(cell.eval(code).unwrap_err().kind(), ErrorKind::Rejected, "{code}");
    }
    assert_eq!(cell.call("one", &[]).unwrap_err().kind(), ErrorKind::Rejected);
    cell.set_warnings(Warnings::Report);
    cell.eval(declarations).unwrap();
    assert_eq!(cell.take_warnings().len(), 1);
    cell.eval("Int two = 2;").unwrap();
    assert_eq!(cell.take_warnings(), []);
}

#[test]
fn bare_operands_of_and_and_or() {
    let cases = [
        ("(and false (print 1))", "runs even when `and`", "(and {false} {(print 1)})"),
        ("(or {true} (error 1))", "runs even when `or`", "(or {true} {(error 1)})"),
        ("(&& {false} true)", "`&&` does not run", "(and {false} {true})"),
        ("(if (or {1} {2}) (and {1} 2))", "runs whether or not", "(if (or {1} {2}) {(and {1} 2)})"),
    ];
    assert_mended(Lisp, "", &cases);
    assert!(report(Lisp, "(func 'go 'x {(or (atom x) (go (cdr x)))})").contains("without end"));
    assert_eq!(report(Lisp, "(def 'x 1) (and (> x 0) (< x 9)) (or (print x) {1}) (if x (or {{1}}))"), "");
    let guarded = engine(Lisp).eval("(and false (car '()))").unwrap_err().to_string();
    assert!(guarded.ends_with("write (and {false} {(car '())})"), "{guarded}");
}
