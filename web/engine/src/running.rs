//! Running a program to its end, as the command does.

use crate::Program;
use crate::reading::problem;
use cellisp::interpreter::Halt;
use cellisp_frontend::Purpose;
use cellisp_watch::Stop;
use serde_json::json;
use std::io::{self, Write};
use wasm_bindgen::prelude::wasm_bindgen;

/// An endless loop uses these up in some seconds.
const MOST_STEPS: u64 = 3_000_000_000;

#[wasm_bindgen]
extern "C" {
    /// What the page does with a program's output.
    #[derive(Clone)]
    pub type Console;

    #[wasm_bindgen(method)]
    fn write(console: &Console, bytes: &[u8], is_error: bool);
}

struct Stream {
    console: Console,
    is_error: bool,
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.console.write(bytes, self.is_error);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[wasm_bindgen]
impl Program {
    /// Gives the exit status, the report of an error, and the error's place. Warnings go to the console.
    pub fn run(&self, console: &Console) -> String {
        let mut interpreter = self.interpreter(MOST_STEPS);
        let stream = |is_error| Box::new(Stream { console: console.clone(), is_error });
        let world = interpreter.machine.world.clone();
        world.borrow_mut().stdout = stream(false);
        world.borrow_mut().stderr = stream(true);
        let outcome = interpreter.read(self.source(), Purpose::Program).and_then(|forms| {
            for warning in &interpreter.warnings {
                console.write(warning.render(&interpreter.machine.sources, false).as_bytes(), true);
            }
            interpreter.run(&forms)
        });
        let (status, failure) = match &outcome {
            Ok(_) | Err(Halt::Stopped(Stop::ClosedPipe)) => (0, None),
            Err(Halt::Stopped(Stop::Exit(status))) => (*status, None),
            Err(Halt::Stopped(Stop::Failed(failure))) => {
                (1, Some(problem(&interpreter, &failure.diagnostic)))
            }
            Err(Halt::Rejected(_)) => (1, None),
        };
        let report = outcome.err().map(|halt| interpreter.explain(&halt, false)).unwrap_or_default();
        json!({"status": status, "report": report, "failure": failure}).to_string()
    }
}
