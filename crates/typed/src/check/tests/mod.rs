//! `accepted.txt` and `rejected.txt` hold small programs, each under a line `=== its title`.

use super::Checker;
use crate::syntax::tree::Declaration;
use crate::syntax::{PRELUDE, parse_entry, parse_file, parse_prelude};
use bumpalo::Bump;
use cellisp_core::source::{Diagnostic, Source, Sources};
use std::path::Path;

fn prelude<'a>(arena: &'a Bump, sources: &mut Sources) -> Vec<&'a [Declaration<'a>]> {
    let parse =
        |(name, text): &(&str, &str)| parse_prelude(arena, sources.add(Source::prologue(name, text)), text);
    PRELUDE.iter().map(parse).collect::<Result<_, _>>().unwrap()
}

fn render(errors: &[Diagnostic], sources: &Sources) -> String {
    errors.iter().map(|error| error.render(sources, false)).collect()
}

/// The messages for a program, or for each of a series of entries at the prompt after it.
fn messages(program: &str, entries: &[&str]) -> Vec<String> {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    let mut checker = Checker::new(&arena, &prelude(&arena, &mut sources));
    let errors = match parse_file(&arena, sources.add(Source::new("test.cell", program)), program) {
        Ok(file) => checker.check_files(&[file]),
        Err(error) => vec![error],
    };
    let mut all = vec![render(&errors, &sources)];
    for text in entries {
        let entry = parse_entry(&arena, sources.add(Source::new("<repl>", text)), text).expect(text);
        all.push(render(&checker.check_entry(&entry), &sources));
    }
    all
}

fn check(program: &str) -> String {
    messages(program, &[]).remove(0)
}

fn cases(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("=== ").skip(1).map(|case| case.split_once('\n').unwrap())
}

#[test]
fn the_prelude_checks() {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    let files = prelude(&arena, &mut sources);
    assert_eq!(render(&Checker::new(&arena, &[]).check_files(&files), &sources), "");
}

#[test]
fn the_examples_in_the_prelude_check() {
    let lines = PRELUDE.iter().flat_map(|(_, text)| text.lines());
    for example in lines.filter_map(|line| line.strip_prefix("/// example: ")) {
        let is_balanced = |text: &str| text.matches('[').count() == text.matches(']').count();
        let mut arrows = example.match_indices(" -> ").map(|(at, _)| &example[..at]);
        let expression = arrows.find(|before| is_balanced(before)).expect(example);
        assert_eq!(messages("", &[expression])[1], "", "{example}");
    }
}

#[test]
fn conformance_cases_get_their_verdicts() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/conformance");
    let folders = ["typed", "typed-draft", "typed-check", "typed-automata"];
    let paths = folders.iter().flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    for path in
        paths.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("cell".as_ref()))
    {
        let report = check(&std::fs::read_to_string(&path).unwrap());
        if path.file_name().unwrap().to_string_lossy().starts_with("reject-") {
            let expected = std::fs::read_to_string(path.with_extension("err")).unwrap();
            let mut lines = expected.lines().next().unwrap().split(' ');
            assert!(
                lines.any(|line| report.starts_with(&format!("test.cell:{line}:"))),
                "{path:?}: {report}"
            );
        } else {
            assert_eq!(report, "", "{path:?}");
        }
    }
}

#[test]
fn sound_programs_are_accepted() {
    let reports = cases(include_str!("accepted.txt")).map(|(title, program)| (title, check(program)));
    let wrong: String = reports
        .filter(|(_, report)| !report.is_empty())
        .map(|(title, it)| format!("{title}\n{it}"))
        .collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// Exactly the lines that end in `//!` have an error, and one each: none missed, and no cascades.
#[test]
fn each_mistake_gets_one_clear_message() {
    let mut all = String::new();
    for (title, program) in cases(include_str!("rejected.txt")) {
        let report = check(&program.replace(" //!", ""));
        let marked =
            program.lines().zip(1..).filter(|(line, _)| line.ends_with("//!")).map(|(_, number)| number);
        let places = report
            .lines()
            .filter_map(|line| line.strip_prefix("test.cell:")?.split(':').next()?.parse().ok());
        assert_eq!(places.collect::<Vec<usize>>(), marked.collect::<Vec<_>>(), "{title}\n{report}");
        all += &format!("=== {title}\n{report}\n");
    }
    insta::assert_snapshot!(all);
}

#[test]
fn the_prompt_remembers_what_was_accepted() {
    let steps = [
        ("x = twice(2);", true),
        ("x + 1", true),
        ("[x : x <- [\"a\"]]", true),
        ("for x <- (:a, :b) print x;", true),
        ("x + 1", true),
        ("y = 1; z = y & \"\";", false),
        ("y", false),
        ("x = \"now text\"; length(x)", true),
        ("String twice(Int n) = \"replaced\";", true),
        ("length(twice(1))", true),
        ("Int twice(Int n) = :wrong;", false),
        ("length(twice(1))", true),
        ("type Pair = (Int, Int); p : Pair;", true),
        ("p = 1;", false),
        ("type Pair = (Float, Float); Float left(Pair p) = p(0);", true),
        ("left((1.0, 2.0))", true),
        ("Ticks()", true),
        ("schema Lamp { lit : Bool = false; } Lamp.on { set lit = true; } lamp : Lamp;", true),
        ("schema Door { wide : Int = 0; }", true),
        ("ok = Send(lamp, :on); lamp.lit and ok", true),
        ("Send(lamp, :off)", false),
        ("return 1;", false),
        ("fail;", true),
        ("x & 1", false),
    ];
    let reports = messages("Int twice(Int n) = 2 * n;", &steps.map(|(text, _)| text));
    for ((text, is_accepted), report) in steps.iter().zip(&reports[1..]) {
        assert_eq!(report.is_empty(), *is_accepted, "{text}\n{report}");
    }
}

#[test]
fn large_and_deep_programs_are_checked_to_the_end() {
    let nest = |open: &str, middle: &str, close: &str| {
        format!("{}{middle}{}", open.repeat(1000), close.repeat(1000))
    };
    let each = |count: usize, piece: &dyn Fn(usize) -> String| (0..count).map(piece).collect::<String>();
    for body in [
        format!("v = {};", nest("(", "n", ")")),
        format!("v = {};", nest("just(", "n", ")")),
        format!("v = {};", nest("apply(just(n), ", "$", ")")),
        format!("v = {};", nest("{return ", "n", ";}")),
        format!("v = match (a) {} = x;", nest("t(", "x?", ")")),
        format!("v = a :: {};", nest("[", "Int", "]")),
        format!("v = {}n{};", "(".repeat(1000), each(1000, &|i| format!(" : x{i} <- (1, 2))"))),
        format!("v = {}n{};", "[".repeat(1000), each(1000, &|i| format!(" : x{i} <- [1] | x{i} <- [2]]"))),
        format!(
            "{}{}",
            each(300, &|i| format!("i{i} = 0; while i{i} < n {{ i{i} = i{i} + 1; ")),
            "}".repeat(300)
        ),
        format!("v = sum(({}0));", each(100_000, &|i| format!("{}, ", 2 * i))),
        format!("v = [{}\"\" -> (n: 0)];", each(100_000, &|i| format!("\"k{i}\" -> (n: {i}), "))),
        format!("v = {}n;", "n + ".repeat(10_000)),
        format!("v = {}true;", each(10_000, &|i| format!("n != {} and ", 2 * i))),
        format!("v = {}:none;", each(10_000, &|i| format!("if n == {} then :s{i} else ", 2 * i))),
        format!("{}v = 0;", each(10_000, &|i| format!("if n == {} v = \"{i}\"; else ", 2 * i))),
        each(20_000, &|i| format!("v{i} = n; v{i} = 0 if n > {i}; ")),
        format!("v = {}$ + n{};", "sum(sort_by((1 if n > 0), $ + ".repeat(100), "))".repeat(100)),
        format!("v = n; {}", "v = (v, v); ".repeat(1000)),
    ] {
        let report = check(&format!("Int f(Int n, Any a) {{ {body} return :planted; }}"));
        assert!(
            report.matches("error:").count() == 1 && report.contains("found: planted"),
            "{}: {report}",
            &body[..40]
        );
    }
}

#[test]
fn types_that_explode_are_refused() {
    let endless = "type Aa[T] = a(T, Aa[(T, T)]), end; type Bb[T] = a(T, Bb[(T, T)]), end;";
    let report = check(&format!("{endless} Bb[Int] f(Aa[Int] x) = x; Int g = :planted;"));
    assert!(report.contains("too complex") && report.contains("found: planted"), "{report}");

    // Every way to be wrong about one of 40 switches, against all the ways to set them.
    let row = |at: usize, value: &str| {
        (0..40).map(|i| if i == at { value } else { "Bool" }).collect::<Vec<_>>().join(", ")
    };
    let rows: Vec<String> = (0..40).map(|at| format!("({})", row(at, "True"))).collect();
    let report = check(&format!("type Some = {}; Some f(({}) x) = x;", rows.join(", "), row(0, "Bool")));
    assert!(report.contains("too complex") || report.contains("wrong type"), "{report}");
}
