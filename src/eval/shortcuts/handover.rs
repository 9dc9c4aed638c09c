//! How closures hand unfinished work to the machine.
//!
//! The innermost says what is to happen next and gives `None`. Each closure around it adds the frame
//! for what it still had to do, and gives `None` in turn.

use crate::eval::{Call, Fault, Frame, Machine, Outcome, Rule, Runtime, Step};
use crate::heap::{NodeId, Value};

#[derive(Clone, Default)]
pub struct Handover {
    pub(super) next: Option<Next>,
    /// A tail call has taken the place of the running one. This is its site and the first expression
    /// of its body, which whoever ran the old body is to run next.
    pub(super) tail_call: Option<(NodeId, NodeId)>,
    /// Innermost first.
    pub(super) frames: Vec<Frame>,
}

#[derive(Clone)]
pub(super) enum Next {
    Step(Step),
    Fail(Fault),
    /// `return`, unless the closure that called the procedure takes it.
    Return(Call, Value),
    /// `break`, unless the closure of the loop takes it.
    Break(Call, Value),
}

/// The frames that only closures leave, where they skipped work that the plain frames count on.
#[derive(Clone, Copy)]
pub enum Leftover {
    /// A call waits for an argument, with nothing on the value stack yet. The arguments that it has
    /// are in `Held` frames below this one.
    Call {
        site: NodeId,
        function: Value,
        held: u8,
    },
    Held {
        site: NodeId,
        value: Value,
    },
    /// A `match` waits for the test of a case, and none of its blocks has been made.
    Case {
        site: NodeId,
    },
}

impl Leftover {
    pub(in crate::eval) fn node(self) -> NodeId {
        let (Leftover::Call { site, .. } | Leftover::Held { site, .. } | Leftover::Case { site }) = self;
        site
    }

    pub(in crate::eval) fn value(self) -> Value {
        match self {
            Leftover::Call { function: value, .. } | Leftover::Held { value, .. } => value,
            Leftover::Case { .. } => Value::None,
        }
    }
}

impl Runtime {
    #[cold]
    #[inline(never)]
    pub(super) fn hand_over(&mut self, next: Next) -> Option<Value> {
        self.handover.next = Some(next);
        None
    }

    #[cold]
    #[inline(never)]
    pub(super) fn eval_plainly(&mut self, node: NodeId) -> Option<Value> {
        self.hand_over(Next::Step(Step::Eval(node)))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn leave_frame(&mut self, frame: Frame) -> Option<Value> {
        self.handover.frames.push(frame);
        None
    }

    /// Has the machine give a value to a frame.
    #[cold]
    #[inline(never)]
    pub(super) fn resume_plainly(&mut self, frame: Frame, value: Value) -> Option<Value> {
        self.hand_over(Next::Step(Step::Return(value)));
        self.leave_frame(frame)
    }

    /// Leaves a call that has its function and the arguments in `held`, and waits for the next one.
    #[cold]
    #[inline(never)]
    pub(super) fn leave_call(&mut self, site: NodeId, function: Value, held: &[Value]) -> Option<Value> {
        self.leave_frame(Frame::Leftover(Leftover::Call { site, function, held: held.len() as u8 }));
        self.handover
            .frames
            .extend(held.iter().rev().map(|&value| Frame::Leftover(Leftover::Held { site, value })));
        None
    }

    /// Takes back a handover.
    #[inline]
    pub(super) fn cancel_handover(&mut self) {
        self.handover.next = None;
        self.handover.frames.clear();
    }
}

impl Machine {
    /// Puts the frames that closures left on the stack, and returns the step that they asked for.
    #[inline(never)]
    pub(super) fn take_over(&mut self) -> Outcome<Step> {
        while let Some(frame) = self.rt.handover.frames.pop() {
            self.depth += usize::from(matches!(frame, Frame::Return { .. }));
            self.frames.push(frame);
        }
        match self.rt.handover.next.take() {
            Some(Next::Step(Step::Eval(node))) => self.eval(node),
            Some(Next::Step(step)) => Ok(step),
            Some(Next::Fail(fault)) => Err(fault),
            Some(Next::Return(call, _) | Next::Break(call, _)) => Ok(Step::Apply(call)),
            None => Err(Fault::limit("internal error: a shortcut stopped without saying what comes next")),
        }
    }

    pub(in crate::eval) fn resume_leftover(&mut self, leftover: Leftover, value: Value) -> Step {
        match leftover {
            Leftover::Call { site, function, held } => {
                let call = self.push_call(site, function, &[]);
                let first_held = self.frames.len() - usize::from(held);
                self.rt.stack.extend(self.frames.drain(first_held..).map(|frame| frame.value()));
                self.rt.stack.push(value);
                let next = self.code.chain(self.first_operand(site)).nth(usize::from(held) + 1);
                self.operands(call, next)
            }
            Leftover::Held { .. } => Step::Return(value),
            Leftover::Case { site } if value.is_truthy() => {
                self.sequence(self.case_test(Some(site)).and_then(|test| self.code[test].next))
            }
            Leftover::Case { site } => match (self.code[site].next, self.case_test(self.code[site].next)) {
                (Some(site), Some(test)) => {
                    self.frames.push(Frame::Leftover(Leftover::Case { site }));
                    Step::Eval(test)
                }
                _ => Step::Return(Value::None),
            },
        }
    }

    fn case_test(&self, case: Option<NodeId>) -> Option<NodeId> {
        let Some(Rule::Block { first }) = self.code[case?].rule else { return None };
        first
    }
}
