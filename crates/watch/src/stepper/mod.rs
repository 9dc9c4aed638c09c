//! The stepper: each command takes a line of text and answers with text.

mod alive;
mod boxes;
mod breakpoints;
mod chronicle;
mod commands;
mod debugger;
mod frames;
mod history;
mod inspect;
mod journey;
mod live;
mod motion;
mod screen;
mod trial;
mod variables;
mod why;

pub use debugger::{Debugger, Move, Pause, Point, Trigger};
pub use frames::StackFrame;
pub use journey::{Goal, Progress};
pub use live::LiveRun;
pub use variables::{Holder, Part};

use super::inspection::{Globals, RunTracker};
use super::words;
use breakpoints::Breakpoint;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{CellRef, Form};
use cellisp_frontend::FrontEnd;
use commands::Verb;
use history::History;
use screen::Ink;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What to show, or what was wrong with the command.
type Answer = Result<String, String>;

pub enum Reply {
    Text(String),
    Mistake(String),
    Quit,
}

#[derive(Clone, Copy, Default)]
pub struct Preferences {
    /// Stops in the prologue, and in what desugaring made up, too.
    pub show_all: bool,
    pub colour: bool,
}

pub struct Stepper {
    history: History,
    front_end: Box<dyn FrontEnd>,
    globals: Globals,
    ink: Ink,
    /// The name of the program's file, and the lines of it that a breakpoint can be on.
    file: String,
    code_lines: Vec<usize>,
    /// A deleted one leaves a gap, so that the others keep their numbers.
    breakpoints: Vec<Option<Breakpoint>>,
    /// The step that `why` last found.
    cause: Option<u64>,
    last_command: String,
    /// Whether answers may suggest commands.
    has_prompt: bool,
    /// The scope that names are looked up from, if that is not the current one.
    focus: Option<trial::Focus>,
}

impl Stepper {
    /// Stands at the first stop of a program, which was read from the source named `file`.
    pub fn new(
        mut machine: Machine,
        front_end: Box<dyn FrontEnd>,
        file: &str,
        forms: &[Form],
        preferences: Preferences,
    ) -> Stepper {
        let program = machine.heap.link(forms);
        let mut stepper = Stepper::at_first_step(machine, front_end, file, program, preferences);
        stepper.settle();
        stepper
    }

    fn at_first_step(
        mut machine: Machine,
        front_end: Box<dyn FrontEnd>,
        file: &str,
        program: Option<CellRef>,
        preferences: Preferences,
    ) -> Stepper {
        let globals = Globals::before_program(&machine);
        let source = machine.sources.iter().find(|(_, source)| source.name == file).map(|(id, _)| id);
        let code_lines = breakpoints::lines_with_code(&machine, program, source.unwrap_or_default(), false);
        let tracker = RunTracker::new(preferences.show_all, front_end.hooks(&machine.heap));
        machine.load(program);
        Stepper {
            history: History::new(machine, tracker),
            front_end,
            globals,
            ink: Ink { colour: preferences.colour },
            file: file.into(),
            code_lines,
            breakpoints: Vec::new(),
            cause: None,
            last_command: "step".into(),
            has_prompt: true,
            focus: None,
        }
    }

    /// Setting this, from any thread, stops the command that is running.
    pub fn interrupt(&self) -> Arc<AtomicBool> {
        self.history.interrupt.clone()
    }

    /// The commands and the variables in sight, for completion.
    pub fn words(&self) -> Vec<String> {
        let machine = &self.history.tracked();
        let scopes = super::inspection::ScopeId::current(machine).outwards(machine);
        let variables = scopes.flat_map(|scope| self.globals.variables(machine, scope));
        let names = variables.map(|variable| words::name(machine, variable.name).to_owned());
        names.chain(commands::names().map(String::from)).collect()
    }

    /// Carries out a command. An empty line repeats the last.
    pub fn command(&mut self, line: &str) -> Reply {
        let line = if line.trim().is_empty() { self.last_command.clone() } else { line.trim().into() };
        let (verb, argument) = match commands::parse(&line) {
            Ok(command) => command,
            Err(mistake) => return Reply::Mistake(mistake),
        };
        self.last_command.clone_from(&line);
        self.history.interrupt.store(false, Ordering::Relaxed);
        let answer = match verb {
            Verb::Step | Verb::Next | Verb::Back => self.take_steps(verb, argument),
            Verb::Finish => self.finish(),
            Verb::Continue => Ok(self.run_on(None)),
            Verb::Until => self.until(argument),
            Verb::ReverseContinue => Ok(self.run_back()),
            Verb::Goto => self.go_to(argument),
            Verb::Break => self.set_break(argument),
            Verb::Watch => Ok(self.add_breakpoint(Breakpoint::Watch(argument.into()))),
            Verb::Delete => self.delete(argument),
            Verb::Env => Ok(self.env()),
            Verb::Stack => self.stack(argument),
            Verb::List => Ok(self.list()),
            Verb::Print => self.print(argument),
            Verb::Cells => self.cells(argument),
            Verb::Heap => Ok(self.heap()),
            Verb::Why => self.why(argument),
            Verb::Alive => self.alive(argument),
            Verb::Help => Ok(commands::help()),
            Verb::Quit => return Reply::Quit,
        };
        answer.map_or_else(Reply::Mistake, Reply::Text)
    }
}
