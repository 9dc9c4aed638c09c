//! The stack as an editor lists it: a row for each call, with its place and its scopes.

use super::Debugger;
use super::trial::Focus;
use crate::inspection::{ScopeId, running_call};
use cellisp_core::eval::{Call, Event, Frame, Step};
use cellisp_core::heap::{NodeId, Value};
use cellisp_core::source::Span;

pub struct StackFrame {
    /// `None` for the top level.
    call: Option<Call>,
    /// How far the call has got; `None` inside the prologue.
    pub place: Option<Span>,
    pub(super) focus: Focus,
    /// The value of a call that has just come back to this one.
    pub(super) returned: Option<Value>,
}

impl Debugger {
    /// Innermost first.
    pub fn frames(&self) -> Vec<StackFrame> {
        let machine = &self.stepper.history.tracked();
        let (tracker, mut rows) = (machine.tracker, Vec::new());
        let own =
            |node: NodeId| machine.span(node).filter(|span| !machine.sources.get(span.source).is_prologue);
        // A call that is returning has ended, as far as the reader is concerned.
        let mut returned = match (machine.upcoming(), machine.frames.last()) {
            (Event::Step(Step::Return(value)), Some(top @ Frame::Return { .. }))
                if tracker.shows(machine, top) =>
            {
                Some(value)
            }
            _ => None,
        };
        let mut focus = (machine.base, machine.outer);
        // A parameter is bound in the new call, though the expression that does it is the caller's.
        let is_entering = matches!(machine.upcoming(), Event::Notice(_)) && tracker.is_entering();
        let here = if let (true, Step::Eval(body)) = (is_entering, machine.next) {
            Some(body)
        } else {
            tracker.sight.node
        };
        let mut found = here.filter(|_| returned.is_none()).and_then(own).map(|place| (place, focus));
        let ended = usize::from(returned.is_some());
        for (depth, frame) in machine.frames.iter().rev().enumerate() {
            let place = match *frame {
                Frame::Return { call, base, outer } => {
                    if depth >= ended && tracker.shows(machine, frame) {
                        let (place, focus) =
                            found.take().map_or((None, focus), |(place, focus)| (Some(place), focus));
                        rows.push(StackFrame { call: Some(call), place, focus, returned: returned.take() });
                    }
                    focus = (base as usize, outer);
                    tracker.running(call).and_then(|running| running.called_at)
                }
                Frame::Sequence { .. } => None,
                _ => own(frame.node()).filter(|_| tracker.shows(machine, frame)),
            };
            found = found.or(place.map(|place| (place, focus)));
        }
        if found.is_some() || rows.is_empty() {
            let (place, focus) = found.map_or((None, focus), |(place, focus)| (Some(place), focus));
            let last_words = || tracker.last_place.filter(|_| rows.is_empty());
            rows.push(StackFrame { call: None, place: place.or_else(last_words), focus, returned });
        }
        rows
    }

    pub fn name_of(&self, frame: &StackFrame) -> String {
        frame.call.map_or("top level".into(), |call| running_call(&self.stepper.history.tracked(), call))
    }

    /// A frame's own scope, and those around it that have variables. The last is the global one.
    pub fn scopes_of(&self, frame: &StackFrame) -> Vec<(String, super::Holder)> {
        let machine = &self.stepper.history.tracked();
        let own = ScopeId::at_base(machine, frame.focus.0);
        let scopes = own
            .outwards(machine)
            .filter(|&it| it == own || it == ScopeId::Global || !it.locals(machine).is_empty());
        let row = |scope: ScopeId| {
            let title = match scope {
                ScopeId::Global => "Globals".into(),
                _ if scope == own => "Locals".into(),
                _ => format!("Scope of {}", scope.title(machine)),
            };
            (title, super::Holder::of_scope(scope, frame.returned.filter(|_| scope == own)))
        };
        scopes.map(row).collect()
    }
}
