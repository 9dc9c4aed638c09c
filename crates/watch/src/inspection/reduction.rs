//! The expression under way, with its finished parts replaced by their values.
//!
//! It reaches no further out than the current call, because the names beyond that belong to other scopes.

use super::waiting::call_text;
use super::{TrackedMachine, is_generated, is_literal};
use crate::words;
use cellisp_core::eval::{Call, Event, Frame, Step};
use cellisp_core::heap::{Kind, NodeId, Style, Value};
use cellisp_core::source::Span;

const MOST_LEVELS: usize = 6;
const MOST_OPERANDS: usize = 12;
const SOURCE_CHARS: usize = 44;
const VALUE_CHARS: usize = 24;

pub struct Piece {
    pub text: String,
    pub is_value: bool,
    /// It belongs to the part that this step works on.
    pub is_focus: bool,
}

fn source(text: String) -> Piece {
    Piece { text, is_value: false, is_focus: false }
}

fn value(machine: &TrackedMachine, value: Value) -> Piece {
    Piece { text: words::value(machine, value, VALUE_CHARS), is_value: true, is_focus: false }
}

/// Empty at a step that works on no expression.
pub fn reduction(machine: &TrackedMachine, event: Event) -> Vec<Piece> {
    let mut frames = &machine.frames[..];
    let mut pieces = match event {
        Event::Step(Step::Eval(node)) => vec![source(words::expression(machine, node, 2 * SOURCE_CHARS))],
        Event::Step(Step::Apply(call)) => applied(machine, call),
        Event::Step(Step::Return(result)) => {
            if let [below @ .., Frame::Return { .. }] = frames {
                frames = below;
            }
            vec![value(machine, result)]
        }
        Event::Notice(_) => return Vec::new(),
    };
    pieces.iter_mut().for_each(|piece| piece.is_focus = true);
    for frame in frames.iter().rev().take(MOST_LEVELS) {
        let Some((site, done, waiting)) = parts(machine, frame) else { break };
        let Some(mut replacements) = finished(machine, site, done) else { break };
        let Some(hole) = written_within(machine, waiting, site) else { break };
        replacements.retain(|(span, _)| span.end <= hole.start || hole.end <= span.start);
        replacements.push((hole, pieces));
        pieces = rewritten(machine, site, replacements);
    }
    pieces
}

/// A frame's expression, the values of its first operands, and the part that it waits for.
fn parts<'a>(machine: &'a TrackedMachine, frame: &Frame) -> Option<(NodeId, &'a [Value], NodeId)> {
    let operands = |site| machine.code.chain(machine.code.first_operand(site));
    match *frame {
        _ if !machine.tracker.shows(machine, frame) => None,
        Frame::Operand { call, next } => {
            let (done, waiting) =
                operands(call.site).enumerate().find(|&(_, operand)| machine.code[operand].next == next)?;
            Some((call.site, machine.arguments(call).get(..done)?, waiting))
        }
        Frame::Assign { site, .. } => Some((site, &[], operands(site).last()?)),
        _ => None,
    }
}

fn applied(machine: &TrackedMachine, call: Call) -> Vec<Piece> {
    let replacements =
        machine.tracker.sight.is_as_written.then(|| finished(machine, call.site, machine.arguments(call)));
    if let Some(replacements) = replacements.flatten() {
        return rewritten(machine, call.site, replacements);
    }
    vec![source(match machine.stack[call.start()] {
        block @ Value::Proc(it) if machine.heap.procedures[it].kind == Kind::Block => {
            words::value(machine, block, 2 * SOURCE_CHARS)
        }
        _ => call_text(machine, &words::callee(machine, call), &words::arguments(machine, call, VALUE_CHARS)),
    })]
}

fn written(machine: &TrackedMachine, node: NodeId) -> Option<Span> {
    let origin = machine.heap.origin(machine.code[node].cell)?;
    (origin.style != Style::Built).then_some(origin.span)
}

fn written_within(machine: &TrackedMachine, part: NodeId, whole: NodeId) -> Option<Span> {
    let (part, whole) = (written(machine, part)?, written(machine, whole)?);
    (part.source == whole.source && whole.start <= part.start && part.end <= whole.end).then_some(part)
}

/// Where the operands that have these values are written. Those that read as their values are left out.
fn finished(machine: &TrackedMachine, site: NodeId, values: &[Value]) -> Option<Vec<(Span, Vec<Piece>)>> {
    let whole = written(machine, site).filter(|_| values.len() <= MOST_OPERANDS)?;
    let replacement = |(operand, &result): (NodeId, &Value)| {
        let span = written_within(machine, operand, site).filter(|&span| span != whole)?;
        let stays = is_generated(machine, machine.code[operand].cell)
            || is_literal(machine, operand)
            || matches!(result, Value::Proc(_) | Value::Native(_) | Value::Block(_));
        (!stays).then(|| (span, vec![value(machine, result)]))
    };
    Some(machine.code.chain(machine.code.first_operand(site)).zip(values).filter_map(replacement).collect())
}

/// An expression's source, with some stretches of it replaced.
fn rewritten(
    machine: &TrackedMachine,
    site: NodeId,
    mut replacements: Vec<(Span, Vec<Piece>)>,
) -> Vec<Piece> {
    let (mut rest, mut pieces) = (written(machine, site).unwrap_or_default(), Vec::new());
    replacements.sort_by_key(|(span, _)| span.start);
    for (span, replacement) in replacements {
        if span.start >= rest.start {
            pieces.push(source(words::source_line(machine, Span { end: span.start, ..rest }, SOURCE_CHARS)));
            pieces.extend(replacement);
            rest.start = span.end;
        }
    }
    pieces.push(source(words::source_line(machine, rest, SOURCE_CHARS)));
    pieces.retain(|piece| !piece.text.is_empty());
    pieces
}
