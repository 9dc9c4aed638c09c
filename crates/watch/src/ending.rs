//! Why a program ended without a value, in a form that outlives the machine's state.

use crate::MachineView;
use crate::backtrace::backtrace;
use cellisp_core::eval::{Cause, Fault, Machine};
use cellisp_core::heap::Label;
use cellisp_core::source::{Diagnostic, Sources};
use cellisp_frontend::closest;

#[derive(Clone, Debug)]
pub enum Stop {
    Failed(Box<Failure>),
    Exit(u8),
    ClosedPipe,
}

/// An error that nothing caught.
#[derive(Clone, Debug)]
pub struct Failure {
    pub diagnostic: Diagnostic,
    /// The calls in progress, innermost first, as lines of text.
    pub calls: Vec<String>,
    pub hit_limit: bool,
}

impl Stop {
    /// What to tell the user; empty if it is no error.
    pub fn report(&self, sources: &Sources, colour: bool) -> String {
        let Stop::Failed(failure) = self else { return String::new() };
        failure
            .calls
            .iter()
            .fold(failure.diagnostic.render(sources, colour), |text, call| text + "  " + call + "\n")
    }

    /// The machine must be as the fault left it.
    pub fn of(machine: &Machine, fault: &Fault) -> Stop {
        let hit_limit = match *fault.cause() {
            Cause::Exit(status) => return Stop::Exit(status),
            Cause::ClosedPipe => return Stop::ClosedPipe,
            ref other => matches!(other, Cause::Limit),
        };
        let mut diagnostic = fault.diagnostic(machine);
        if diagnostic.notes.is_empty() {
            diagnostic.notes.extend(fault.unknown_name().and_then(|name| suggestion(machine, name)));
        }
        Stop::Failed(Box::new(Failure { diagnostic, calls: backtrace(machine), hit_limit }))
    }
}

fn suggestion(machine: &Machine, wrong: Label) -> Option<String> {
    let written = |name| (machine.dialect.written_name)(machine.heap.name(name));
    let own = match machine.current_scope() {
        Some((_, Some(scope))) => machine.variables(scope).into_iter().map(|(name, _)| name).collect(),
        Some((template, None)) => machine.heap.templates[template].names.clone(),
        None => Vec::new(),
    };
    let own = own.into_iter().filter(|&name| machine.read(name).is_ok());
    let scopes = std::iter::successors(machine.outer, |&scope| machine.heap.scopes[scope].parent);
    let others = scopes.flat_map(|scope| machine.variables(scope)).chain(machine.global_variables());
    let meant = closest(written(wrong), own.chain(others.map(|(name, _)| name)).map(written))?;
    Some(format!("help: did you mean `{meant}`?"))
}
