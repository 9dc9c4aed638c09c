//! What must hold of any value and any text. The seed is fixed, so every run tries the same ones.

use crate::support::programs;
use cellisp::{Data, Engine, ErrorKind, Language, Limits, Script};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use proptest::{collection, num, sample};
use std::cell::RefCell;

fn for_all<S: Strategy>(cases: u32, values: S, check: impl FnMut(S::Value)) {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let check = RefCell::new(check);
    let checked = |value| {
        check.borrow_mut()(value);
        Ok(())
    };
    TestRunner::new(config).run(&values, checked).unwrap();
}

fn finite() -> impl Strategy<Value = Data> {
    use num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, -1000.0..1000.0].prop_map(Data::Float)
}

fn text() -> impl Strategy<Value = Data> {
    collection::vec(any::<char>(), 0..8).prop_map(|chars| Data::String(chars.into_iter().collect()))
}

fn several<S: Strategy>(item: S) -> impl Strategy<Value = Vec<S::Value>> {
    collection::vec(item, 0..4)
}

fn map(mut entries: Vec<(Data, Data)>) -> Data {
    entries.truncate(1 + usize::from(entries.len() > 1 && entries[0].0 != entries[1].0));
    Data::Map(entries)
}

/// An engine's own way to write a value in source form.
fn displayed(engine: &mut Engine, value: &Data) -> String {
    engine.call("display", std::slice::from_ref(value)).unwrap();
    engine.take_output()
}

#[test]
fn lisp_reads_what_it_displays() {
    let atom = prop_oneof![finite(), text(), any::<bool>().prop_map(Data::Bool), Just(Data::None)];
    let values = atom.prop_recursive(4, 24, 4, |inner| {
        prop_oneof![several(inner.clone()).prop_map(Data::List), several((text(), inner)).prop_map(map)]
    });
    let mut lisp = Engine::new(Language::Lisp);
    for_all(1000, values, |value| {
        let source = displayed(&mut lisp, &value);
        assert_eq!(lisp.eval(&source).unwrap(), value, "{source}");
    });
}

#[test]
fn sild_reads_what_it_displays() {
    let label = "[a-b0-9+.\"{λ]{1,4}".prop_map(Data::Symbol);
    let values = label.prop_recursive(5, 24, 4, |inner| several(inner).prop_map(Data::List));
    let mut sild = Engine::new(Language::Sild);
    for_all(500, values, |value| {
        let source = displayed(&mut sild, &value);
        assert_eq!(sild.eval(&format!("'{source}")).unwrap(), value, "{source}");
    });
}

#[test]
fn a_number_that_cell_prints_stands_for_no_other() {
    let mut cell = Engine::new(Language::Cell);
    for_all(1000, finite(), |number| {
        cell.call("print", std::slice::from_ref(&number)).unwrap();
        assert_eq!(cell.take_output().trim_end().parse().ok(), number.as_f64());
    });
}

#[test]
fn typed_cell_parses_what_it_prints() {
    let name = || prop_oneof!["[a-c]{1,2}(_[a-c0-9])?", "string|date|time|true"];
    let integer = prop_oneof![any::<i64>(), -300..300_i64].prop_map(Data::Int);
    let atom = prop_oneof![finite(), text(), integer, name().prop_map(Data::Symbol)];
    let values = atom.prop_recursive(4, 24, 4, move |inner| {
        prop_oneof![
            several(inner.clone()).prop_map(Data::List),
            several(inner.clone()).prop_map(Data::Set),
            (inner.clone(), inner.clone()).prop_map(|entry| Data::Map(vec![entry])),
            several(("[a-c]".prop_map(Data::Symbol), inner.clone())).prop_map(map),
            (name(), inner).prop_map(|(tag, inside)| Data::Tagged(tag, Box::new(inside))),
        ]
    });
    let mut typed = Engine::new(Language::TypedCell);
    typed.eval("Bool round_trips(Any value) = _parse_(_print_(value)) == :success(value);").unwrap();
    for_all(2000, values, |value| assert_eq!(typed.call("round_trips", &[value]).unwrap(), Data::Bool(true)));
}

/// Working programs with a few stretches cut out, repeated or overwritten, which get further than noise.
fn damaged(folders: &[&str]) -> impl Strategy<Value = String> + use<> {
    let files = folders.iter().flat_map(|folder| programs(&format!("tests/conformance/{folder}")));
    let texts: Vec<String> = files.map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let edit = (any::<sample::Index>(), 0..12_usize, prop::option::of("[ -~\n]{0,2}|\\PC"));
    (sample::select(texts), collection::vec(edit, 1..4)).prop_map(|(text, edits)| {
        let mut chars: Vec<char> = text.chars().collect();
        for (place, length, replacement) in edits {
            let start = place.index(chars.len() + 1);
            let stretch = start..chars.len().min(start + length);
            let new = replacement.map_or(chars[stretch.clone()].repeat(2), |new| new.chars().collect());
            chars.splice(stretch, new);
        }
        chars.into_iter().collect()
    })
}

#[test]
fn any_text_gives_a_result_or_a_located_error() {
    for (language, folders) in [
        (Language::Lisp, &["lisp"][..]),
        (Language::Sild, &["sild"]),
        (Language::Cell, &["cell"]),
        (Language::TypedCell, &["typed", "typed-automata"]),
    ] {
        let texts =
            prop_oneof![3 => damaged(folders), 1 => "[ -~\n]{0,20}|\\PC{0,8}|[(){}\\[\\]'\".:;,a1 ]{0,20}"];
        for_all(400, texts, |text| {
            let mut engine = Engine::new(language);
            engine.set_limits(Limits { steps: Some(20_000), memory: 16 << 20, ..Limits::default() });
            if let Err(error) = engine.run(&Script::new("text", &text)) {
                let is_located = error.position().is_some_and(|at| at.file == "text");
                assert!(is_located || matches!(error.kind(), ErrorKind::Exit(_)), "{error}");
            }
        });
    }
}
