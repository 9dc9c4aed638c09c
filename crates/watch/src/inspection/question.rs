//! The value that a stop reveals, as a question for a student who has not seen it yet.

use super::waiting::variable;
use super::{TrackedMachine, code, form, is_assignment, running_call};
use crate::words;
use cellisp_core::eval::{Event, Frame, Notice, Step};
use cellisp_core::heap::Value;

/// Nobody would type a longer answer.
const MOST_ANSWER_CHARS: usize = 40;
const EXPRESSION_CHARS: usize = 48;

pub struct Question {
    /// Pieces of program text are between backticks.
    pub text: String,
    pub answer: String,
}

pub fn question(machine: &TrackedMachine, event: Event) -> Option<Question> {
    let sight = machine.tracker.sight;
    let value_of =
        |node| format!("What is the value of {}?", code(&words::expression(machine, node, EXPRESSION_CHARS)));
    let (text, value) = match (event, machine.frames.last()) {
        (Event::Step(Step::Return(value)), Some(frame @ &Frame::Return { call, .. }))
            if sight.has_value && machine.tracker.shows(machine, frame) =>
        {
            (format!("What does {} return?", code(&running_call(machine, call))), value)
        }
        // The place of such a stop is the assignment, not the expression that has the value.
        (Event::Step(Step::Return(_)), Some(Frame::Assign { .. })) => return None,
        (Event::Step(Step::Return(value)), _) if sight.has_value => (value_of(sight.node?), value),
        (Event::Step(Step::Eval(node)), _) => match form(machine, node) {
            Value::Label(name) if !words::name(machine, name).is_empty() => {
                (value_of(node), machine.lookup(name)?.1)
            }
            _ => return None,
        },
        (Event::Notice(&Notice::Bind { name, value, .. } | &Notice::Assign { name, value, .. }), _)
            if is_assignment(machine, event) =>
        {
            (format!("What does {} become?", code(variable(machine, name))), value)
        }
        _ => return None,
    };
    let is_data = !matches!(
        value,
        Value::None
            | Value::Unbound
            | Value::Missing
            | Value::Proc(_)
            | Value::Native(_)
            | Value::Lazy(_)
            | Value::Scope(_)
    );
    let answer = is_data.then(|| words::value(machine, value, 2 * MOST_ANSWER_CHARS))?;
    let can_be_typed = answer.chars().count() <= MOST_ANSWER_CHARS && !answer.contains(['…', '<']);
    (can_be_typed && !text.contains(&code(&answer))).then_some(Question { text, answer })
}
