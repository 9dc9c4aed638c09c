//! The steps of a run, as the host sees them.

use super::Position;
use cellisp_core::eval::{Machine, Notice};
use cellisp_watch::{Happening, Scene, words};

const TEXT_CHARS: usize = 200;

/// One step that a reader of the script would recognise: a line of `cellisp --trace`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What happened.
    pub kind: EventKind,
    /// What it happened to, as the language writes it. Long values are cut short.
    pub text: String,
    /// How many expressions and calls are waiting.
    pub depth: usize,
    /// Where the expression is, unless the script built it.
    pub position: Option<Position>,
}

/// What sort of [`Event`] it is, and so what its text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// An expression starts. The text is its source.
    Eval,
    /// A function is called. The text is the call, with the values of its arguments.
    Apply,
    /// An expression or a call ends. The text is its value.
    Return,
    /// A variable is made. The text is `NAME = VALUE`.
    Bind,
    /// A variable changes. The text is `NAME = VALUE`.
    Assign,
    /// Anything else, such as a collection or a caught error, in words.
    Note,
}

impl Event {
    pub(super) fn of(machine: &Machine, scene: Scene) -> Event {
        let shown = |value| words::value(machine, value, TEXT_CHARS);
        let binding = |name, value| format!("{} = {}", words::name(machine, name), shown(value));
        let (kind, text) = match scene.happening {
            Happening::Eval(node) => (EventKind::Eval, words::expression(machine, node, TEXT_CHARS)),
            Happening::Apply { call, .. } => {
                let arguments = words::arguments(machine, call, TEXT_CHARS);
                (EventKind::Apply, (machine.dialect.show_call)(&words::callee(machine, call), &arguments))
            }
            Happening::Result(value) | Happening::Return { value, .. } | Happening::Finish { value, .. } => {
                (EventKind::Return, shown(value))
            }
            Happening::Notice(notice) => match *notice {
                Notice::Bind { name, value, .. } => (EventKind::Bind, binding(name, value)),
                Notice::Assign { name, value, .. } => (EventKind::Assign, binding(name, value)),
                Notice::Collect(found) => (EventKind::Note, format!("collected {} objects", found.freed)),
                Notice::Catch { ref message } => (EventKind::Note, format!("caught: {message}")),
                Notice::Remark { kind, ref text, .. } => (EventKind::Note, format!("{kind}: {text}")),
            },
        };
        let span = scene.node.and_then(|node| machine.span(node));
        Event {
            kind,
            text,
            depth: scene.depth,
            position: span.map(|span| Position::of(&machine.sources, span)),
        }
    }
}
