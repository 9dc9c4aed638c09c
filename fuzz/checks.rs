//! What the fuzz targets check. A panic, a timeout or running out of memory is a finding.

use cellisp::{Data, Engine, ErrorKind, Language, Limits, Script};
use std::cell::RefCell;

fn limited(language: Language) -> Engine {
    let mut engine = Engine::new(language);
    engine.set_limits(Limits { steps: Some(3000), memory: 16 << 20, ..Limits::default() });
    engine
}

fn assert_result_or_located_error(result: Result<Data, cellisp::Error>) {
    if let Err(error) = result {
        assert!(
            error.position().is_some() || matches!(error.kind(), ErrorKind::Exit(_) | ErrorKind::Limit),
            "{error}"
        );
    }
}

/// Reads a text, and runs the start of it. Types are not checked, so more of Typed Cell gets that far.
pub fn read_and_run(language: Language, text: &str) {
    let mut engine = limited(language);
    engine.skip_type_checks();
    run(engine, text);
}

pub fn check_and_run(text: &str) {
    run(limited(Language::TypedCell), text);
}

fn run(mut engine: Engine, text: &str) {
    let is_program = text.contains("Main(");
    assert_result_or_located_error(if is_program {
        engine.run(&Script::new("input", text))
    } else {
        engine.eval(text)
    });
}

const ROUND_TRIP: &str = "Bool round_trips(String text) =
  match (_parse_(text)) success(value?) = _parse_(_print_(value)) == :success(value), _ = true;";

thread_local! {
    static PARSER: RefCell<Engine> = {
        let mut engine = Engine::new(Language::TypedCell);
        engine.eval(ROUND_TRIP).unwrap();
        RefCell::new(engine)
    };
}

/// Whatever `_parse_` accepts must print as text that it reads back equal.
pub fn parse_and_print(text: &str) {
    let answer = PARSER.with_borrow_mut(|engine| engine.call("round_trips", &[text.into()]));
    assert_eq!(answer.unwrap(), Data::Bool(true));
}
