//! Typed Cell as a user meets it: files, projects, the prompt, errors and deep data.

use crate::support::{cellisp, run_in, script};
use std::fs;

fn eval(code: &str) -> String {
    cellisp(&["--lang", "typed-cell", "-e", code], "").output().trim_end().into()
}

#[test]
fn a_file_of_definitions_needs_an_expression() {
    let definitions = "Int factorial(Int n) = if n == 0 then 1 else n * factorial(n - 1);";
    assert_eq!(script("defs.cell", definitions, &["-e", "factorial(5)"]).output(), "120\n");
    let error = script("defs.cell", definitions, &[]).error();
    assert!(error.contains("no `Main") && error.contains("cellisp -e"), "{error}");
}

#[test]
fn a_project_lists_files_relative_to_itself() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("app")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join("app").join(name), text).unwrap();
    write("twice.cell", "Int twice(Int n) = 2 * n;");
    write("main.cell", "Int Main(String* args) { Print(args(0)); return twice(3); }");
    write("project.txt", "\u{feff}// Sources\r\n\r\n  twice.cell\r\nmain.cell\r\n./twice.cell\r\n");
    let run = run_in(folder.path(), &["app/project.txt", "héllo"], b"");
    assert_eq!((run.status, run.stdout.as_str()), (Some(6), "héllo"), "{}", run.stderr);
    write("project.txt", "main.cell\ngone.cell\n");
    let error = run_in(folder.path(), &["app/project.txt"], b"").error();
    assert!(error.contains("project.txt:2:1") && error.contains("cannot read"), "{error}");
}

#[test]
fn the_prompt_keeps_variables_and_replaces_definitions() {
    let entries = "Int f(Int x) = x + 1;\nInt g(Int x) = f(x);\nx = 5;\ng(x)\nInt f(Int x) = x * 10;\ng(x)\n\
                   1 / 0\nfor i < 3\n  x = x + i;\nx\n:red\n\
                   schema Tally { n : Int = 0; }\nt : Tally;\nTally.up { set n = n + 1; }\nok = Send(t, :up);\nt.n\n";
    let run = cellisp(&["--lang", "typed-cell"], entries);
    assert_eq!(run.stdout, "6\n50\n8\nred\n1\n", "{}", run.stderr);
    assert!(run.stderr.contains("cannot divide 1 by zero"), "{}", run.stderr);
}

#[test]
fn the_prompt_prints_the_result_of_a_procedure_unless_it_is_assigned() {
    let entries = "Int Seven() { return 7; }\nSeven()\nn = Seven();\nPrint(\"a\\n\")\nGreet() { m = Seven(); }\nGreet()\n";
    assert_eq!(cellisp(&["--lang", "typed-cell"], entries).output(), "7\na\n");
}

#[test]
fn a_failure_in_the_prelude_names_the_argument() {
    for (code, expected) in [("nat(2 - 5)", "the integer -3"), ("value_unsafe(nothing)", "nothing")] {
        let error = cellisp(&["--lang", "typed-cell", "-e", code], "").error();
        let message = error.lines().next().unwrap();
        assert!(message.contains("not defined for") && message.ends_with(expected), "{error}");
    }
}

#[test]
fn a_failure_gives_its_place_its_values_and_the_calls() {
    let program = "Int pick(Int* xs, Int i) = 1 + xs(i);\nMain(String* args) {\n  print pick((4, 5), 2);\n}";
    let error = script("p.cell", program, &[]).error();
    for part in ["p.cell:1:32", "index 2", "the sequence (4, 5)", "in pick((4, 5), 2), called at p.cell:3:9"]
    {
        assert!(error.contains(part), "no {part} in {error}");
    }
}

#[test]
fn unchecked_mistakes_get_clear_errors() {
    for (code, expected) in [
        ("1 + \"a\"", "`+` is not defined for the integer 1 and the string \"a\""),
        ("if 3 then 1 else 2", "must be `true` or `false`, but this is the integer 3"),
        ("revers((1, 2))", "did you mean `reverse`?"),
        ("sum(1, 2)", "`sum` takes 1 argument, but was given 2"),
        ("(x : x <- 5)", "cannot range over the integer 5"),
        ("(x : x y <- (1, 2))", "cannot unpack the integer 1 into 2 variables"),
        ("(a: 1).b", "has no field `b`"),
        ("min(())", "`min` is not defined for the sequence ()"),
        ("$ + 1", "`$` can only stand in an argument that is a closure"),
        ("break;", "outside any loop"),
        ("type Loop = Loop, end; 1 :: Loop", "one of its own cases"),
        ("Int f(Int n) { n = 1; } f(1)", "without a `return`"),
        ("Int f(Int n) { k = 2 * n; assert k < 0; return k; } f(4)", "with n = 4, k = 8"),
        ("1000000000000 * \"ab\"", "--max-memory"),
    ] {
        let error = cellisp(&["--no-check", "--lang", "typed-cell", "-e", code], "").error();
        assert!(error.contains(expected), "{code}: {error}");
    }
}

#[test]
fn calls_in_tail_position_take_no_space() {
    let program = "Int guard(Int n) { return 0 if n == 0; m = n - 1; return guard(m); }
        Int looped(Int n) { for i < 2 { return looped(n - 1) if n > 0; } return 1; }
        Bool both(Int n) = n == 0 or both(n - 1);
        Int cases(Int n) = 0 = 2, _ = cases(n - 1);
        Main(String* args) { print (guard(5000), looped(5000), both(5000), cases(5000)); }";
    assert_eq!(script("t.cell", program, &["--max-depth", "20"]).output(), "(0, 1, true, 2)\n");
}

#[test]
fn data_can_nest_very_deeply() {
    let program = "type Nest = end, box(inside: Nest), tag(Nest), Nest+, [+Nest];
        Any nest(Nat depth) {
          v : Any;
          v = :end;
          for i < depth
            v = match (mod(i, 4)) 0 = box(inside: v), 1 = :tag(v), 2 = (v, :end), _ = [v];
          return v;
        }
        Main(String* args) {
          a, b = (nest(200000), nest(200000));
          print (a == b, |[a, b]|, a :: Nest, _parse_(_print_(a)) == success(b));
        }";
    assert_eq!(script("deep.cell", program, &[]).output(), "(true, 1, true, true)\n");
    assert_eq!(eval("_parse_(2000000 * \"(\")"), "failure(1, 1000000)");
}

#[test]
fn floats_and_strings_read_back_equal() {
    let values = "(0.1, 1e300, 5e-324, -0.0, 1.0 / 3.0, -1.0 / 0.0, 0.0 / 0.0, \"\\0000\\r\\d800`\", \
                  :string((1114111)), :date(4000000), :time(-9223372036854775808), -9223372036854775808)";
    assert_eq!(eval(&format!("[_parse_(_print_(v)) == success(v) : v <- {values}]")), "[true]");
    assert_eq!(eval("_parse_(\"point(x: 2, y: )\")"), "failure(1, 15)");
}

#[test]
fn a_trace_shows_only_what_was_written() {
    let program = "Int twice(Int n) = 2 * n;\nMain(String* args) { print (twice(x) : x <- (3, 4)); }";
    let trace = script("t.cell", program, &["--trace"]).stderr;
    assert!(trace.contains("apply twice(4)") && trace.contains("apply 2 * 4 ⇒ 8"), "{trace}");
    assert!(!trace.contains('%') && !trace.contains("define") && !trace.contains("builder"), "{trace}");
}

#[test]
fn the_sandbox_refuses_files() {
    let program = "Main(String* args) { ok = FileWrite(\"out.txt\", (65, 66)); }";
    assert!(script("s.cell", program, &["--sandbox"]).error().contains("the sandbox does not allow files"));
}
