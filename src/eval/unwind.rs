//! Leaving frames early: for `try`, `return` and `break`, and to report an error.

use super::{Activation, Cause, Continuation, Fault, Frame, Machine, Notice, Outcome, Step};
use crate::heap::{NodeId, TemplateRef, Value};
use crate::source::{Diagnostic, Span};

/// How many of the innermost and of the outermost calls a report lists.
const INNERMOST_CALLS: usize = 6;
const OUTERMOST_CALLS: usize = 2;
const ARGUMENT_CHARS: usize = 40;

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

    fn user_span(&self, node: NodeId) -> Option<Span> {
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

    fn call_stack(&self) -> Vec<String> {
        let visible = || {
            self.activations().filter(|call| {
                let is_invented = self.procedure_name(call.template, call.site) == Some("");
                !is_invented && (self.is_users(call.template) || !self.code[call.site].in_prologue)
            })
        };
        let left_out = INNERMOST_CALLS..visible().count().saturating_sub(OUTERMOST_CALLS);
        let line = |(index, call)| match left_out.len() > 1 && left_out.contains(&index) {
            true => (index == left_out.start).then(|| format!("… {} more calls", left_out.len())),
            false => Some(self.call_line(&call)),
        };
        visible().enumerate().filter_map(line).collect()
    }

    /// Whether a procedure is written outside the prologue.
    pub fn is_users(&self, template: TemplateRef) -> bool {
        self.rt.heap.templates[template].entry.is_some_and(|first| !self.code[first].in_prologue)
    }

    fn call_line(&self, call: &Activation) -> String {
        let (heap, dialect) = (&self.rt.heap, self.rt.dialect);
        let params = call.slots[..heap.templates[call.template].params].iter();
        let shown = |&value| (dialect.show)(heap, value, ARGUMENT_CHARS);
        let arguments: Vec<String> = params.filter(|&&value| value != Value::Missing).map(shown).collect();
        let mut around = std::iter::successors(Some(call.template), |&inner| heap.templates[inner].parent);
        let name = match (
            self.procedure_name(call.template, call.site),
            around.find_map(|outer| heap.templates[outer].name),
        ) {
            (Some(name), _) => name.into(),
            (None, Some(outer)) => format!("<function in {}>", (dialect.written_name)(heap.name(outer))),
            (None, None) => "<function>".to_owned(),
        };
        let place =
            self.user_span(call.site).map(|span| format!(", called at {}", self.rt.sources.place(span)));
        format!("in {}{}", (dialect.show_call)(&name, &arguments), place.unwrap_or_default())
    }
}
