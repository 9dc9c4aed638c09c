//! What the stepper and the viewer learn about an automaton, without a step being added to the run.

use super::commit::{Change, Verb};
use super::instance::Automaton;
use crate::values::relation::Pattern;
use cellisp_core::eval::{Call, Machine};
use cellisp_core::heap::{Heap, Value};
use cellisp_frontend::MemberWrite;

pub fn dependees(heap: &Heap, value: Value) -> Vec<Value> {
    heap.downcast::<Automaton>(value).map(|automaton| automaton.dependees.clone()).unwrap_or_default()
}

/// The name of the builtin that a call is about to run, and the automaton that it is given first.
fn operation(machine: &Machine, call: Call) -> Option<(&'static str, &Automaton)> {
    let Value::Native(native) = machine.stack[call.start()] else { return None };
    let automaton = machine.heap.downcast(*machine.arguments(call).first()?)?;
    Some((machine.native(native).name(), automaton))
}

/// The member that a call is about to ask a change of, and the change.
fn request(machine: &Machine, call: Call) -> Option<(usize, Change)> {
    let (name, Automaton { schema, .. }) = operation(machine, call)?;
    let verb = match name {
        "set!" => Verb::Set,
        "insert!" => Verb::Insert,
        "update!" => Verb::Update,
        "delete!" => Verb::Delete,
        _ => return None,
    };
    let [_, member, row @ ..] = machine.arguments(call) else { return None };
    let member = schema.names.iter().position(|name| name == member)?;
    let target = if verb == Verb::Set { member } else { member.checked_sub(schema.variables.len())? };
    Some((member, Change { verb, target, cells: Pattern::new(row.get(..3).unwrap_or(row)).cells, kept: 0 }))
}

pub fn member_write(machine: &Machine, call: Call) -> Option<MemberWrite> {
    let ((name, automaton), object) = (operation(machine, call)?, machine.arguments(call)[0]);
    match name {
        "Load" | "Set" => Some(MemberWrite::ReplaceAll { object }),
        _ => Some(MemberWrite::Request {
            object,
            member: request(machine, call)?.0,
            number: automaton.pending.len(),
        }),
    }
}

pub fn explain_request(machine: &Machine, call: Call) -> Option<String> {
    let change = request(machine, call)?.1.show(&machine.heap, &operation(machine, call)?.1.schema);
    Some(format!(
        "Ask for {}. It takes effect only if the whole message succeeds.",
        cellisp_frontend::code(&change)
    ))
}
