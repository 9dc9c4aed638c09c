//! Leaving frames early: for `try`, `return` and `break`, and to report an error.

use super::{Cause, Continuation, Fault, Frame, Machine, Notice, Outcome, Step};
use crate::heap::{NodeId, Value};
use crate::source::{Diagnostic, Span};

/// Why a program ended without a value.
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

impl Machine {
    /// Pops frames until `count` are left, ending the calls among them.
    fn unwind_to(&mut self, count: usize) {
        while self.frames.len() > count {
            if let Some(Frame::Return { call, base, outer }) = self.frames.pop() {
                self.leave(call, base, outer);
            }
        }
    }

    /// Goes back to top level. Closures made so far keep their variables.
    pub fn abandon(&mut self) {
        self.unwind_to(0);
        self.rt.stack.clear();
        self.rt.notices.clear();
    }

    /// Ends the innermost call at once.
    pub fn return_early(&mut self, value: Value) -> Outcome<Step> {
        let found = self.frames.iter().rposition(|frame| matches!(frame, Frame::Return { .. }));
        self.frames.truncate(found.ok_or_else(|| Fault::builtin(" is outside any function"))? + 1);
        Ok(Step::Return(value))
    }

    /// Ends the innermost loop of the current call at once.
    pub fn break_loop(&mut self, value: Value) -> Outcome<Step> {
        let ends_search =
            |frame: &Frame| matches!(frame, Frame::LoopTest(_) | Frame::LoopBody(_) | Frame::Return { .. });
        match self.frames.iter().rposition(ends_search).map(|index| (index, self.frames[index])) {
            Some((index, Frame::LoopTest(state) | Frame::LoopBody(state))) => {
                self.frames.truncate(index);
                Ok(self.finish(state.call, value))
            }
            _ => Err(Fault::builtin(" is outside any loop")),
        }
    }

    /// Hands a fault to the nearest frame that catches. If none does, the frames stay as they are,
    /// so that a debugger can look at them.
    #[cold]
    pub(super) fn recover(&mut self, mut fault: Fault) -> Result<Step, Stop> {
        loop {
            let catcher = match *fault.cause() {
                Cause::Exit(status) => return Err(Stop::Exit(status)),
                Cause::ClosedPipe => return Err(Stop::ClosedPipe),
                Cause::Limit => None,
                _ => self.frames.iter().enumerate().rev().find_map(|(index, frame)| match *frame {
                    Frame::Native { call, then: &Continuation { catch: Some(catch), .. } } => {
                        Some((index, call, catch))
                    }
                    _ => None,
                }),
            };
            let Some((index, call, catch)) = catcher else {
                return Err(Stop::Failed(Box::new(self.report(&fault))));
            };
            if self.rt.watched {
                let message = fault.message(&self.rt);
                self.rt.notify(|| Notice::Catch { message });
            }
            self.unwind_to(index);
            match catch(self, call, fault) {
                Ok(step) => return Ok(step),
                Err(next) => fault = next.at(call.site),
            }
        }
    }

    /// Where an expression is in the source. Code that a program built may be nowhere.
    pub fn span(&self, node: NodeId) -> Option<Span> {
        self.rt.heap.origin(self.code[node].cell).map(|origin| origin.span)
    }

    pub(super) fn user_span(&self, node: NodeId) -> Option<Span> {
        self.span(node).filter(|span| !self.rt.sources.get(span.source).is_prologue)
    }

    fn report(&self, fault: &Fault) -> Failure {
        let diagnostic = match fault.cause() {
            Cause::Syntax(diagnostic) => diagnostic.clone(),
            _ => {
                // A sequence frame stands for an expression that hasn't started.
                let waiting =
                    self.frames.iter().rev().filter(|frame| !matches!(frame, Frame::Sequence { .. }));
                let mut nodes = fault.node().into_iter().chain(waiting.map(Frame::node));
                let latest = self.rt.sources.iter().last().map(|(source, _)| Span::new(source, 0, 0));
                let span = nodes.find_map(|node| self.user_span(node)).or(latest).unwrap_or_default();
                Diagnostic { notes: fault.notes(&self.rt), ..Diagnostic::new(span, fault.message(&self.rt)) }
            }
        };
        Failure { diagnostic, calls: self.call_stack(), hit_limit: matches!(fault.cause(), Cause::Limit) }
    }
}
