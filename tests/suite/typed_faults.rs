//! Corners of Typed Cell where a wrong answer is easy to give.

use crate::support::typed;
use cellisp::{Data, Engine, Language, Script};

fn printed(declarations: &str, expression: &str) -> String {
    let mut engine = Engine::new(Language::TypedCell);
    engine
        .run(&Script::new("a.cell", &typed(&format!("Print(_print_({expression}));"), declarations)))
        .unwrap();
    engine.take_output()
}

#[test]
fn a_script_with_no_main_runs_none() {
    let mut engine = Engine::new(Language::TypedCell);
    engine.run(&Script::new("first.cell", &typed("Print(\"first\");", ""))).unwrap();
    engine.run(&Script::new("library.cell", "Int one = 1;")).unwrap();
    engine.run(&Script::new("empty.cell", "")).unwrap();
    engine.eval("Int two = 2;").unwrap();
    assert_eq!(engine.call("one", &[]).unwrap(), Data::Int(1));
    engine.run(&Script::new("second.cell", &typed("Print(\" second\");", ""))).unwrap();
    assert_eq!(engine.take_output(), "first second");
}

#[test]
fn the_empty_set_is_no_record() {
    let declarations = "type Size = (w: Int?, h: Int?); type Box = box(w: Int?); \
                        Bool* kinds(Any v) = (v :: Size, v :: Size+, v :: Box, v :: <Size, []>);";
    assert_eq!(printed(declarations, "kinds([])"), "(false, false, false, true)");
    assert_eq!(printed(declarations, "kinds(([], (w: 1)))"), "(false, false, false, false)");
    assert_eq!(printed(declarations, "kinds(:box([]))"), "(false, false, false, false)");
    assert_eq!(printed(declarations, "kinds((h: 1))"), "(true, false, false, true)");
}

#[test]
fn a_record_with_every_field_left_out_can_still_be_passed_and_stored() {
    let declarations = "type Size = (w: Int?, h: Int?); Int min(Size a, Size b) = 7; \
                        schema Shop { size(Size); } Shop.add { insert size((w: 1 if false)); }";
    let main = "s : Shop; ok = Send(s, :add); Print(_print_((ok, min([], (w: 1)))));";
    let mut engine = Engine::new(Language::TypedCell);
    engine.run(&Script::new("a.cell", &typed(main, declarations))).unwrap();
    assert_eq!(engine.take_output(), "(true, 7)");
}

#[test]
fn parsing_blames_the_key_that_clashes() {
    for (text, outcome) in [
        ("(a: 1, b: 2, c: 3, b: 4, a: 5)", "failure(1, 19)"),
        ("p(a: 1, a: 1,\\n  a: 2)", "failure(2, 2)"),
        ("[1 -> a, (2) -> b, (2) -> c]", "failure(1, 19)"),
        ("(1, [x -> (a: 1, a: 2)])", "failure(1, 17)"),
    ] {
        assert_eq!(printed("", &format!("_parse_(\"{text}\")")), outcome);
    }
}

#[test]
fn parsing_allows_space_after_a_tag() {
    assert_eq!(printed("", "_parse_(\"[a (1), b\\n\\t(x: c ), d ]\")"), "success([d, a(1), b(x: c)])");
}
