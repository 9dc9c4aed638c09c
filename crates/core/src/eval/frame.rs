//! The machine's state between steps: what it does next, and what is waiting for the result.

use super::{Code, Fault, Machine, Outcome};
use crate::heap::{Label, NodeId, ScopeRef, Value};

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// Find the value of an expression.
    Eval(NodeId),
    /// Run a function on its arguments.
    Apply(Call),
    /// Hand a value to the frame that waits for it.
    Return(Value),
}

/// A function at `start` on the value stack, with its arguments above it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    /// The expression that makes the call.
    pub site: NodeId,
    pub start: u32,
}

impl Call {
    #[inline]
    pub fn start(self) -> usize {
        self.start as usize
    }

    /// Notes a tail call, unless the prologue made it: an error should point at the user's own code.
    #[inline]
    pub fn continue_at(&mut self, site: NodeId, code: &Code) {
        if !code[site].in_prologue {
            self.site = site;
        }
    }
}

/// A loop over two blocks. The body's latest value is at `call.start` on the value stack.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub call: Call,
    pub test: Option<NodeId>,
    pub body: Option<NodeId>,
}

/// Work that waits for a value. The stack of frames is the continuation: all that is left to do.
#[derive(Clone, Copy)]
pub enum Frame {
    /// A procedure is running. `base` and `outer` are its caller's, to be put back.
    Return { call: Call, base: u32, outer: Option<ScopeRef> },
    /// A call waits for the function to call.
    Operator { site: NodeId },
    /// A call waits for an argument, and then has `next` to evaluate.
    Operand { call: Call, next: Option<NodeId> },
    /// A body ignores the value and goes on with `next`.
    Sequence { next: NodeId },
    /// `cond` waits for the value of `test`.
    Cond { test: NodeId },
    /// A loop waits to learn whether to go on.
    LoopTest(Loop),
    /// A loop waits for the end of a turn.
    LoopBody(Loop),
    /// A variable waits for its value.
    Assign { site: NodeId, name: Label, store: Store },
    /// A builtin such as `list-map` has called a function and waits for the result.
    Native { call: Call, then: &'static Continuation },
}

impl Frame {
    /// The expression that the frame belongs to.
    pub fn node(&self) -> NodeId {
        match *self {
            Frame::Return { call, .. } | Frame::Operand { call, .. } | Frame::Native { call, .. } => {
                call.site
            }
            Frame::LoopTest(state) | Frame::LoopBody(state) => state.call.site,
            Frame::Operator { site } | Frame::Assign { site, .. } => site,
            Frame::Sequence { next: node } | Frame::Cond { test: node } => node,
        }
    }
}

/// Gives a variable a value, and returns the value of the assignment. `Machine::define` is one.
pub type Store = fn(&mut Machine, Label, Value) -> Outcome<Value>;

type Resume<With> = fn(&mut Machine, Call, With) -> Outcome<Step>;

/// The rest of a builtin that calls functions. Its state stays on the value stack, from its call on.
pub struct Continuation {
    /// Completes "waiting for …".
    pub waits_for: &'static str,
    pub resume: Resume<Value>,
    /// Takes over when an error reaches the frame.
    pub catch: Option<Resume<Fault>>,
}

impl PartialEq for Continuation {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
