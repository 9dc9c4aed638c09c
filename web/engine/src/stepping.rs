//! Stepping through a program with the terminal's stepper.

use crate::Program;
use crate::reading::problem;
use cellisp::interpreter::Halt;
use cellisp_frontend::Purpose;
use cellisp_watch::stepper::{Goal, LiveRun, Progress};
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::wasm_bindgen;

/// Watched steps are slower than those of a run, and what each prints is kept.
const MOST_STEPS: u64 = 50_000_000;

#[wasm_bindgen]
pub struct Stepping {
    /// `None` if the program can't be read.
    run: Option<LiveRun>,
    opening: Json,
}

#[wasm_bindgen]
impl Stepping {
    #[wasm_bindgen(constructor)]
    pub fn new(program: &Program) -> Stepping {
        let (mut interpreter, source) = (program.interpreter(MOST_STEPS), program.source());
        let file = source.name.clone();
        let read = interpreter.read(source, Purpose::Program);
        let diagnostics =
            if let Err(Halt::Rejected(errors)) = &read { errors } else { &interpreter.warnings };
        let problems =
            Json::from_iter(diagnostics.iter().map(|diagnostic| problem(&interpreter, diagnostic)));
        let run =
            read.ok().map(|forms| LiveRun::new(interpreter.machine, interpreter.front_end, &file, &forms));
        let about = run.as_ref().map(|run| run.about(interpreter.language.name()));
        Stepping { run, opening: json!({"problems": problems, "about": about}) }
    }

    /// The program's errors and warnings, and unless it has errors, what the viewer must know of it.
    pub fn opening(&self) -> String {
        self.opening.to_string()
    }

    fn run(&mut self) -> Result<&mut LiveRun, String> {
        self.run.as_mut().ok_or_else(|| "the program has errors".into())
    }

    pub fn step(&mut self) -> Result<f64, String> {
        Ok(self.run()?.step() as f64)
    }

    pub fn break_at(&mut self, lines: &[usize]) -> Result<(), String> {
        self.run().map(|run| run.break_at(lines))
    }

    /// Starts a move. `number` is the flags of a `stop` or the number of a step.
    pub fn set_out(&mut self, goal: &str, number: f64, backwards: bool) -> Result<(), String> {
        let goal = match goal {
            "stop" => Goal::Stop { flags: number as u32, backwards },
            "breakpoint" => Goal::Breakpoint { backwards },
            "over" => Goal::Over,
            "out" => Goal::Out,
            "step" => Goal::Step(number as u64),
            "near" => Goal::Near(number as u64),
            _ => return Err(format!("there is no move `{goal}`")),
        };
        self.run().map(|run| run.set_out(goal))
    }

    /// Makes a stretch of the move, and says whether it is `under way`, has `arrived` or is `at an edge`.
    pub fn travel(&mut self) -> Result<String, String> {
        Ok(String::from(match self.run()?.travel() {
            Progress::UnderWay => "under way",
            Progress::Arrived => "arrived",
            Progress::AtEdge => "at an edge",
        }))
    }

    pub fn describe(&mut self, tries_collecting: bool) -> Result<String, String> {
        Ok(self.run()?.describe(tries_collecting))
    }

    pub fn sketch(&mut self) -> Result<String, String> {
        Ok(self.run()?.sketch())
    }

    pub fn extent(&mut self) -> Result<String, String> {
        Ok(self.run()?.extent().to_string())
    }

    pub fn why(&mut self, index: usize, field: usize) -> Result<String, String> {
        let (text, step) = self.run()?.why(index, field);
        Ok(json!({"text": text, "step": step}).to_string())
    }

    pub fn alive(&mut self, index: usize) -> Result<String, String> {
        Ok(json!({"text": self.run()?.alive(index), "step": null}).to_string())
    }
}
