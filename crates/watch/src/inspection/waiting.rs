//! The frames of the continuation in words. A hole marks where the awaited value will go.

use super::TrackedMachine;
use super::scopes::nameless_title;
use crate::call_stack::ARGUMENT_CHARS;
use crate::words;
use cellisp_core::eval::{Call, Frame, Machine};
use cellisp_core::heap::NodeId;

const HOLE: &str = "□";
const PIECE_CHARS: usize = ARGUMENT_CHARS;
/// How many operands are written on each side of the hole.
const NEIGHBOURS: usize = 3;

/// A call in progress, with the arguments that it was made with.
pub fn running_call(machine: &TrackedMachine, call: Call) -> String {
    let Some((running, callee)) = machine.tracker.running(call).and_then(|call| Some((call, call.callee?)))
    else {
        return "a block".into();
    };
    let name = callee.name.map(|name| words::name(machine, name)).filter(|name| !name.is_empty());
    let name = name.map_or_else(|| format!("<{}>", nameless_title(machine, callee.written_in)), String::from);
    call_text(machine, &name, &running.arguments(machine))
}

/// A call as the language writes it within a sentence.
pub fn call_text(machine: &TrackedMachine, function: &str, arguments: &[String]) -> String {
    machine.hooks().enclose_call((machine.dialect.show_call)(function, arguments))
}

/// What a frame will do with the value that it waits for.
pub fn waiting(machine: &TrackedMachine, frame: &Frame) -> String {
    match *frame {
        Frame::Return { call, .. } => running_call(machine, call),
        Frame::Operator { site } => with_hole(machine, HOLE, Vec::new(), machine.code.first_operand(site)),
        Frame::Operand { call, next } => {
            let operands = machine.code.chain(machine.code.first_operand(call.site));
            let done = operands.take_while(|&operand| machine.code[operand].next != next).count();
            let values = machine.arguments(call).iter().take(done).skip(done.saturating_sub(NEIGHBOURS));
            let mut pieces = Vec::from_iter((done > NEIGHBOURS).then(|| "…".to_owned()));
            pieces.extend(values.map(|&value| words::value(machine, value, PIECE_CHARS)));
            pieces.push(HOLE.into());
            match words::callee(machine, call) {
                name if name.is_empty() => format!("{HOLE} in {}", words::expression(machine, call.site, 30)),
                name => with_hole(machine, &name, pieces, next),
            }
        }
        Frame::Sequence { next } => format!("then {}", words::expression(machine, next, 30)),
        Frame::Cond { test } => match machine.code[test].next {
            Some(result) => format!("if {HOLE} then {}", words::expression(machine, result, PIECE_CHARS)),
            None => HOLE.into(),
        },
        Frame::LoopTest(_) => format!("loop again if {HOLE}"),
        Frame::LoopBody(_) => "the rest of the loop".into(),
        Frame::Assign { name, .. } => format!("{} = {HOLE}", variable(machine, name)),
        Frame::Native { call, then } => {
            format!("{}, for {}", words::operator(machine, call.site), then.waits_for)
        }
    }
}

/// A variable's written name, or failing that the one that desugaring gave it.
pub fn variable(machine: &Machine, name: cellisp_core::heap::Label) -> &str {
    Some(words::name(machine, name)).filter(|written| !written.is_empty()).unwrap_or(machine.heap.name(name))
}

fn with_hole(
    machine: &TrackedMachine,
    function: &str,
    mut pieces: Vec<String>,
    rest: Option<NodeId>,
) -> String {
    let mut rest = machine.code.chain(rest);
    pieces.extend(
        rest.by_ref().take(NEIGHBOURS).map(|operand| words::expression(machine, operand, PIECE_CHARS)),
    );
    pieces.extend(rest.next().map(|_| "…".into()));
    call_text(machine, function, &pieces)
}
