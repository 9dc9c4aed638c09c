//! What the stepper and the viewer share: where to stop, and what to say there.

mod capture;
mod explain;
mod garbage;
mod members;
mod objects;
mod question;
mod reduction;
mod scope_log;
mod scopes;
mod tracker;
mod waiting;

pub use capture::Capture;
pub use explain::{code, count, explain};
pub use garbage::{collect_copy, footprint, objects};
pub use members::{Change, Member, MemberPath};
pub use objects::{Key, Shape, shape, title};
pub use question::question;
pub use reduction::reduction;
pub use scopes::{Globals, ScopeId, Variable};
pub use tracker::{RunTracker, Sight, TrackedMachine};
pub use waiting::{running_call, waiting};

use crate::Stop;
use cellisp_core::eval::{Action, Event, Frame, Machine, Native, Notice, Role, Step};
use cellisp_core::heap::{CellRef, Label, NodeId, Style, Value};

/// Runs a machine until `watch` returns false, which gives `None`, or until the program ends.
pub fn run_while(
    machine: &mut Machine,
    mut watch: impl FnMut(&Machine, Event) -> bool,
) -> Option<Result<Value, Stop>> {
    let outcome = machine.watch(&mut |machine: &Machine, event: Event| Ok(watch(machine, event)));
    outcome.map_err(|fault| Stop::of(machine, &fault)).transpose()
}

/// Whether an event starts work that can be stepped over.
pub fn starts_work(event: Event) -> bool {
    matches!(event, Event::Step(Step::Eval(_) | Step::Apply(_)))
}

/// Whether work that began on top of so many frames has its value now, or has been abandoned.
pub fn is_done(machine: &Machine, event: Event, frames_below: usize) -> bool {
    let frames = &machine.frames;
    let is_returning = usize::from(matches!(frames.last(), Some(Frame::Return { .. })));
    frames.len() < frames_below
        || (matches!(event, Event::Step(Step::Return(_))) && frames.len() <= frames_below + is_returning)
}

/// An expression as its cell holds it.
pub fn form(machine: &Machine, node: NodeId) -> Value {
    machine.heap.cells[machine.code[node].cell].value
}

/// The builtin that a form is about to call, if its first item names one.
fn builtin_of(machine: &Machine, form: Value) -> Option<&'static Native> {
    let Value::Cells(head) = form else { return None };
    let function = match machine.heap.cells[head].value {
        Value::Label(name) => machine.lookup(name)?.1,
        other => other,
    };
    if let Value::Native(native) = function { Some(machine.native(native)) } else { None }
}

/// What is quoted, if a form is written with `'`.
fn quoted(machine: &Machine, form: Value) -> Option<Value> {
    let (heap, Value::Cells(head)) = (&machine.heap, form) else { return None };
    heap.origin(head).filter(|origin| origin.style == Style::QuoteMark)?;
    heap.values(Some(head)).nth(1)
}

fn is_generated(machine: &Machine, cell: CellRef) -> bool {
    machine.heap.origin(cell).is_some_and(|origin| origin.style == Style::Generated)
}

fn is_constant(machine: &Machine, form: Value) -> bool {
    !matches!(form, Value::Cells(_) | Value::Label(_) | Value::Block(_)) || quoted(machine, form).is_some()
}

/// A literal that desugaring has turned into a call.
fn is_built_literal(machine: &TrackedMachine, node: NodeId) -> bool {
    let (heap, form @ Value::Cells(head)) = (&machine.heap, form(machine, node)) else { return false };
    heap.chain(Some(head)).all(|cell| {
        is_generated(machine, cell) && (cell == head || is_constant(machine, heap.cells[cell].value))
    }) && builtin_of(machine, form).is_some_and(|native| {
        matches!(native.action, Action::Pure(_) | Action::Control(_)) && native.special.is_none()
    }) && machine.span(node).is_some_and(|span| machine.hooks().is_literal(machine.sources.text(span)))
}

fn is_literal(machine: &TrackedMachine, node: NodeId) -> bool {
    is_constant(machine, form(machine, node)) || is_built_literal(machine, node)
}

/// Whether an expression's value is plain before it is evaluated.
fn is_simple(machine: &TrackedMachine, node: NodeId) -> bool {
    matches!(form(machine, node), Value::Label(_))
        || is_literal(machine, node)
        || only_wraps_code(machine, node)
}

/// Making a block or a procedure runs none of the code in it.
fn only_wraps_code(machine: &Machine, node: NodeId) -> bool {
    let form = form(machine, node);
    matches!(form, Value::Block(_))
        || builtin_of(machine, form).is_some_and(|native| native.role == Role::Lambda)
}

/// Whether a definition gives a value to a parameter of the current call.
fn is_parameter(machine: &Machine, name: Label) -> bool {
    // An assignment goes on to return a value, and a call goes on to its body.
    !matches!(machine.next, Step::Return(_))
        && machine.current_scope().is_some_and(|(template, _)| {
            let template = &machine.heap.templates[template];
            template.names[..template.params].contains(&name)
        })
}

/// Whether a variable or a member has been defined or changed, other than by passing an argument.
pub fn is_assignment(machine: &TrackedMachine, event: Event) -> bool {
    match event {
        Event::Notice(&Notice::Bind { name, .. }) => !is_parameter(machine, name),
        Event::Notice(Notice::Assign { .. }) => true,
        _ => !machine.tracker.members.changes.is_empty(),
    }
}
