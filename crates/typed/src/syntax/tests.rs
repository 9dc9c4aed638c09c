use super::tree::{ExprKind, StatementKind};
use super::*;
use cellisp_core::source::{Source, Sources};
use std::path::{Path, PathBuf};

fn cell_files(folder: &str) -> Vec<(PathBuf, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/conformance").join(folder);
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let cells = paths.filter(|path| path.extension().is_some_and(|extension| extension == "cell"));
    cells.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn shape(expr: &tree::Expr) -> String {
    let all = |parts: Vec<&tree::Expr>| parts.iter().map(|part| shape(part)).collect::<Vec<_>>().join(" ");
    match expr.kind {
        ExprKind::Operators { first, rest } => rest.iter().fold(shape(first), |left, step| {
            format!(
                "{{{left} {} {}}}",
                step.operator.function_name().trim_matches(['(', '_', ')']),
                all(vec![&step.operand])
            )
        }),
        ExprKind::Logic { first, rest } => rest.iter().fold(shape(first), |left, step| {
            format!("{{{left} {:?} {}}}", step.operator, shape(&step.operand))
        }),
        ExprKind::Not(operand) => format!("not[{}]", shape(operand)),
        ExprKind::Negate(operand) => format!("neg[{}]", shape(operand)),
        ExprKind::Equal { left, right, .. } => format!("eq[{}]", all(vec![left, right])),
        ExprKind::TypeTest { value, .. } => format!("is[{}]", shape(value)),
        ExprKind::Sequence(elements) => format!("seq[{}]", all(elements.iter().map(|e| &e.value).collect())),
        ExprKind::Call { args, .. } => format!("call[{}]", all(args.iter().collect())),
        ExprKind::Name(name) => name.into(),
        ExprKind::Integer(n) | ExprKind::Date(n) | ExprKind::Time(n) => n.to_string(),
        kind => format!("{kind:?}").split(|c: char| !c.is_alphabetic()).next().unwrap().into(),
    }
}

fn error(text: &str) -> Diagnostic {
    parse_entry(&Bump::new(), SourceId(0), text).expect_err(text)
}

#[test]
fn conformance_cases_parse_and_are_told_apart() {
    for folder in ["typed", "typed-draft", "typed-check", "typed-automata"] {
        for (path, text) in cell_files(folder) {
            assert!(is_typed_cell(&text), "{path:?}");
            let error = parse_file(&Bump::new(), SourceId(0), &text).err();
            assert!(error.is_none() || path.with_extension("err").exists(), "{path:?}: {error:?}");
        }
    }
    for (path, text) in cell_files("cell") {
        assert!(!is_typed_cell(&text), "{path:?}");
    }
}

#[test]
fn broken_programs_are_told_apart() {
    for text in [
        "int f(int x) = x;",
        "main(String* args) {",
        "type",
        "// note\n",
        "x = 1;\nMain(String* a) {}",
        "Int",
    ] {
        assert_eq!(is_typed_cell(text), text != "type", "{text}");
    }
    for text in
        ["", "X = 1;", "print f(2);", "// note\nx = 1;", "(1 + 2);", "print(\") {\");", "type = 3;", "f({"]
    {
        assert!(!is_typed_cell(text), "{text}");
    }
}

#[test]
fn expressions_take_their_documented_shape() {
    for (text, expected) in [
        ("a - b - c * d", "{{a - b} - {c * d}}"),
        ("-2 ^ 2", "neg[{2 ^ 2}]"),
        ("a or b and c", "{{a Or b} And c}"),
        ("not a < b", "not[{a < b}]"),
        ("a == not b", "eq[a not[b]]"),
        ("not (a or b) == c", "not[eq[{a Or b} c]]"),
        ("a + 1 :: Nat", "is[{a + 1}]"),
        ("a * (b + c)", "{a * {b + c}}"),
        ("(a) & (b + c,)", "{seq[a] & seq[{b + c}]}"),
        ("({a + b}) & {(c + d)}", "{seq[{a + b}] & seq[{c + d}]}"),
        ("(a[i]) - b & (c[i])", "{{{a [_] i} - b} & seq[{c [_] i}]}"),
        ("a * not b", "{a * not[b]}"),
        ("f((a + b))", "call[seq[{a + b}]]"),
        ("(a + b) < c", "{seq[{a + b}] < c}"),
        ("(x: i < n)", "Comprehension"),
        ("(x: i < n, y: 1)", "Record"),
        ("(x: i < n if c)", "Record"),
        ("f(x: 1)", "Tagged"),
        ("f(x : x <- r)", "Aggregate"),
        ("(x, y <- r : x)", "Exists"),
        ("f(match (x) a = 1, b = 2, match(y))", "call[Match call[y]]"),
        ("(r(a, *), r(!!, b), |r(?, b)|, |r|)", "seq[Contains Lookup Count Size]"),
        ("({a}, {if a {return 1;} else {return 2;}})", "seq[a Block]"),
        ("(`\\n`, `é`, `1969-12-31`, `1970-01-01 00:00:01.5`)", "seq[10 233 -1 1500000000]"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("#{(a, $(b))}", "seq[Symbol b]"),
    ] {
        let arena = Bump::new();
        let entry = parse_entry(&arena, SourceId(0), text).expect(text);
        assert_eq!(shape(entry.result.expect(text)), expected, "{text}");
    }
}

#[test]
fn an_entry_mixes_declarations_statements_and_a_result() {
    let arena = Bump::new();
    let text =
        "[Int] s = [1]; (A, B)* f(A a) = (); n : Int; if s(1) n = 2; Print(\"a\"); if s(n) then 1 else 2";
    let entry = parse_entry(&arena, SourceId(0), text).unwrap();
    assert_eq!((entry.declarations.len(), entry.variables.len(), entry.statements.len()), (2, 1, 2));
    assert!(matches!(entry.result.unwrap().kind, ExprKind::If { .. }));
    let last = parse_entry(&arena, SourceId(0), "set = 1").unwrap().statements[0];
    assert!(matches!(last.kind, StatementKind::Assign { .. }));
}

#[test]
fn only_text_that_ends_too_soon_is_incomplete() {
    for text in [
        "(1,",
        "1 +",
        "Int f(Int x) =",
        "Int f(Int x) = a = 1,",
        "if a then 1",
        "for x <- xs",
        "type Tt = a,",
    ] {
        assert!(error(text).incomplete, "{text}");
    }
    for text in ["(1]", "1 + ;", "\"abc", "1 2", "{ (1 }"] {
        assert!(!error(text).incomplete, "{text}");
    }
}

#[test]
fn large_and_deep_source_parses() {
    let nest =
        |open: &str, close: &str, depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    for text in [
        nest("(", ")", 1000),
        nest("{return ", ";}", 1000),
        nest("(a: x < ", ", b: 2)", 1000),
        nest("match (x) a = ", "", 1000),
        format!("({}a)", "a, ".repeat(100_000)),
        format!("{}1", "1 + ".repeat(10_000)),
        format!("{}1", "if a then 1 else ".repeat(10_000)),
        format!("{}x = 1;", "if a x = 1; else ".repeat(10_000)),
    ] {
        assert!(parse_entry(&Bump::new(), SourceId(0), &text).is_ok(), "{}", &text[..40]);
    }
    for text in [nest("[", "]", 100_000), nest("not ", "", 100_000), nest("", "(a)", 100_000)] {
        assert!(error(&text).message.contains("nested more than"));
    }
}

#[test]
fn syntax_errors_read_well() {
    let mut report = String::new();
    for text in [
        "Int f(Int x) = x + ;",
        "Int f(Int x) = x\n\nInt g = 2;",
        "Main(String* args) {\n  Print((\"a\");\n}",
        "Main(String* args) {\n  Print(\"a\"));\n}",
        "Main(String* args) {\n  Print(\"a);\n}",
        "#!/usr/bin/env cellisp\nString s = “a”;",
        "Int n =\u{a0}1;",
        "String s = \"a\\qb\";",
        "Int myName = 1;",
        "Int n = 99999999999999999999;",
        "Date d = `2023-02-29`;",
        "Bool b = true && false;",
        "Int n = 1 + Ticks();",
        "Int f(Int x) = :a = 1;",
        "Any r = [1, 2; 3];",
        "Print(\"hello\");",
        "reactive Lamp {\n  rules:\n    on = button for 10s;\n}",
    ] {
        let mut sources = Sources::default();
        let source = sources.add(Source::new("test.cell", text));
        report += &parse_file(&Bump::new(), source, text).expect_err(text).render(&sources, false);
    }
    insta::assert_snapshot!(report);
}

#[test]
fn tokens_have_categories() {
    let listed = tokens(SourceId(0), "if x Int T :a 1 2.5 \"s\" `c` _add_ ( <- // end").unwrap();
    let categories: Vec<_> = listed.iter().map(|(category, _)| *category).collect();
    let expected = "keyword name capitalized-name type-variable symbol integer float string character builtin \
                    bracket punctuation";
    assert_eq!(categories.join(" "), expected);
}

#[test]
fn the_prelude_parses_and_documents_every_name() {
    for (file, text) in PRELUDE {
        let arena = Bump::new();
        let mut previous = "";
        for declaration in parse_prelude(&arena, SourceId(0), text).expect(file) {
            let (name, span) = match declaration {
                Declaration::Type(ty) => (ty.name.text, ty.span),
                Declaration::Function(function) => (function.name.text, function.signature),
                Declaration::Procedure(procedure) => (procedure.name.text, procedure.signature),
                _ => continue,
            };
            assert!(name == previous || !doc_comment(text, span).is_empty(), "{file}: {name}");
            previous = name;
        }
    }
}
