//! Evaluating an expression at a stop, on a copy of the machine.

use super::Stepper;
use crate::Stop;
use crate::inspection::{Capture, Globals, ScopeId, TrackedMachine, run_while};
use cellisp_core::eval::{Machine, World};
use cellisp_core::heap::{CellRef, Label, ScopeRef, Value};
use cellisp_core::source::Source;
use cellisp_frontend::FrontEnd;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

pub const PRINTED_CHARS: usize = 2000;
const MOST_STEPS_TO_PRINT: u64 = 20_000_000;

/// The machine's `base` and `outer`, as they are while some waiting call runs.
pub type Focus = (usize, Option<ScopeRef>);

/// An expression's value, in a copy of the machine.
pub struct Trial {
    pub machine: Machine,
    pub value: Value,
    pub output: Capture,
}

pub struct Evaluator<'a> {
    pub front_end: &'a mut dyn FrontEnd,
    pub globals: &'a Globals,
    pub interrupt: &'a AtomicBool,
}

impl Stepper {
    /// Shows the machine as if the scope in focus were the current one.
    pub(super) fn in_focus<T>(&mut self, look: impl FnOnce(&mut Evaluator, &TrackedMachine) -> T) -> T {
        let Stepper { history, front_end, globals, focus, .. } = self;
        let current = (history.machine.base, history.machine.outer);
        (history.machine.base, history.machine.outer) = focus.unwrap_or(current);
        let seen = look(
            &mut Evaluator { front_end: &mut **front_end, globals, interrupt: &history.interrupt },
            &history.tracked(),
        );
        (history.machine.base, history.machine.outer) = current;
        seen
    }

    pub(super) fn try_out(&mut self, expression: &str) -> Result<Trial, String> {
        self.in_focus(|evaluator, machine| evaluator.try_out(machine, expression))
    }
}

impl Evaluator<'_> {
    /// Evaluates in the current scope. Nothing that the expression does reaches the run or the world.
    pub fn try_out(&mut self, paused: &TrackedMachine, expression: &str) -> Result<Trial, String> {
        let (mut machine, output) = (paused.machine.clone(), Capture::new(PRINTED_CHARS));
        if let Some(value) = self
            .globals
            .find(paused, expression)
            .map(|found| found.value)
            .filter(|value| !matches!(value, Value::Lazy(_) | Value::Unbound | Value::Missing))
        {
            return Ok(Trial { machine, value, output });
        }
        let (stdout, stderr) = (Box::new(output.clone()), Box::new(output.clone()));
        machine.world = Rc::new(RefCell::new(World { stdout, stderr, sandbox: true, ..World::default() }));
        let source = machine.sources.add(Source::new("<print>", expression));
        let scopes = ScopeId::current(&machine).outwards(&machine);
        let mut locals: Vec<Label> =
            scopes.flat_map(|scope| scope.locals(paused).into_iter().rev()).map(|local| local.name).collect();
        locals.reverse();
        let read = self.front_end.read_in_paused_call(&mut machine, source, &locals);
        let read =
            read.map_err(|errors| errors.first().map(|error| error.message.clone()).unwrap_or_default())?;
        let (definitions, code) = (machine.heap.link(&read.definitions), machine.heap.link(&read.code));
        machine.heap.pinned.push(Value::cells(code));
        // The definitions belong at top level.
        let paused_scope = (std::mem::take(&mut machine.base), machine.outer.take());
        self.run_in_copy(&mut machine, definitions)?;
        (machine.base, machine.outer) = paused_scope;
        Ok(Trial { value: self.run_in_copy(&mut machine, code)?, machine, output })
    }

    fn run_in_copy(&self, machine: &mut Machine, forms: Option<CellRef>) -> Result<Value, String> {
        machine.frames.clear();
        machine.notices.clear();
        machine.next = machine.begin(forms);
        (machine.steps, machine.max_steps) = (0, u64::MAX);
        let interrupt = self.interrupt;
        match run_while(machine, |machine, _| {
            machine.steps < MOST_STEPS_TO_PRINT && !interrupt.load(Ordering::Relaxed)
        }) {
            Some(Ok(value)) => Ok(value),
            Some(Err(Stop::Failed(failure))) => Err(failure
                .diagnostic
                .notes
                .iter()
                .fold(failure.diagnostic.message.clone(), |text, note| text + "\n  " + note)),
            Some(Err(_)) => Err("the expression ends the program instead of giving a value".into()),
            None => Err(format!("the expression had no value after {} steps", machine.steps)),
        }
    }
}
