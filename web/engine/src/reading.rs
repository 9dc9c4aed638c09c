//! What an editor asks about a program that it doesn't run.

use crate::Program;
use cellisp::interpreter::{Halt, Interpreter};
use cellisp::stages;
use cellisp_core::source::Diagnostic;
use cellisp_frontend::{Help, Purpose};
use serde_json::{Value as Json, json};
use std::rc::Rc;
use wasm_bindgen::prelude::wasm_bindgen;

/// An error or a warning. Its place is in bytes, and is the program's start if it lies in no program.
pub fn problem(interpreter: &Interpreter, diagnostic: &Diagnostic) -> Json {
    let (sources, span) = (&interpreter.machine.sources, diagnostic.span);
    let (start, end) = if sources.get(span.source).is_prologue { (0, 0) } else { (span.start, span.end) };
    let message = [&[diagnostic.message.clone()][..], &diagnostic.notes].concat().join("\n");
    let report = diagnostic.render(sources, false);
    json!({"start": start, "end": end, "message": message, "isWarning": diagnostic.is_warning, "report": report})
}

#[wasm_bindgen]
impl Program {
    /// What `cellisp show` prints for `tokens`, `cells` or `core`.
    pub fn stage(&self, stage: &str) -> String {
        let mut interpreter = self.interpreter(u64::MAX);
        let text = match stage {
            "tokens" => stages::tokens(&mut interpreter, self.source()),
            _ => interpreter.read(self.source(), Purpose::Listing).map(|forms| match stage {
                "cells" => stages::cells(&mut interpreter.machine.heap, &forms),
                _ => stages::core(&interpreter, &forms),
            }),
        };
        text.unwrap_or_else(|halt: Halt| interpreter.explain(&halt, false))
    }
}

/// Each function of a language's prologue, with what the prompt's `:help` says of it.
#[wasm_bindgen]
pub fn help(language: &str) -> Result<String, String> {
    let topics = Interpreter::new(language.parse()?, Rc::default()).front_end.reference();
    let entry = |help: Help| json!({"name": help.name, "signature": help.signature, "text": help.text()});
    Ok(Json::from_iter(topics.into_iter().flat_map(|topic| topic.entries).map(entry)).to_string())
}
