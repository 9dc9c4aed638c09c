//! A program with its input, and an interpreter for it in the sandbox.

use cellisp::Language;
use cellisp::interpreter::Interpreter;
use cellisp_core::eval::World;
use cellisp_core::source::Source;
use std::cell::RefCell;
use std::io::Cursor;
use std::rc::Rc;
use wasm_bindgen::prelude::wasm_bindgen;

const MOST_MEGABYTES: usize = 256;

#[wasm_bindgen]
pub struct Program {
    language: Language,
    file: String,
    text: String,
    input: Vec<u8>,
    arguments: Vec<String>,
    /// A browser gives Rust no source of randomness of its own.
    seed: u32,
}

#[wasm_bindgen]
impl Program {
    #[wasm_bindgen(constructor)]
    pub fn new(
        language: &str,
        file: String,
        text: String,
        input: Vec<u8>,
        arguments: Vec<String>,
        seed: u32,
    ) -> Result<Program, String> {
        Ok(Program { language: language.parse()?, file, text, input, arguments, seed })
    }
}

impl Program {
    pub(crate) fn source(&self) -> Source {
        Source::new(self.file.as_str(), &self.text)
    }

    pub(crate) fn interpreter(&self, max_steps: u64) -> Interpreter {
        let world = World {
            stdin: Box::new(Cursor::new(self.input.clone())),
            args: self.arguments.clone(),
            sandbox: true,
            random_state: Some(self.seed.into()),
            ..World::default()
        };
        let mut interpreter = Interpreter::new(self.language, Rc::new(RefCell::new(world)));
        interpreter.machine.max_steps = max_steps;
        interpreter.machine.heap.pacing.limit_to(MOST_MEGABYTES << 20);
        interpreter
    }
}
