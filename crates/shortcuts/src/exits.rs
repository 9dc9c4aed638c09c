//! What an instruction does when it meets anything but its common case.

use crate::advice::OwnCases;
use crate::instruction::{Operand, Pc, Reg};
use cellisp_core::eval::{Continuation, Frame, PureFn};
use cellisp_core::heap::{Label, NodeId, Procedure, TemplateRef, Value};

pub(crate) type ExitId = u32;

/// A way out of fused code: the work to give the plain rules, and what to do with their value.
#[derive(Clone)]
pub(crate) struct Exit {
    pub node: NodeId,
    pub in_prologue: bool,
    /// The place that a traceback names, if the expression is a call.
    pub site: NodeId,
    pub work: Work,
    /// The registers below this are still needed afterwards.
    pub top: Reg,
    pub target: Target,
    /// Where to carry on, unless the target jumps.
    pub next: Pc,
    /// The innermost `try` or function that runs in place around the expression.
    pub around: Option<ExitId>,
    pub home: Home,
    /// The first instruction of the code that it belongs to.
    pub unit: Pc,
    /// Steps that have been taken and not paid for, when the exit is taken.
    pub owed: u32,
    /// Steps that the code after it will pay for, although the plain rules have done so.
    pub paid_twice: u32,
}

#[derive(Clone)]
pub(crate) enum Work {
    /// Evaluate the expression from its start. What was done of it changed nothing.
    Eval,
    /// Go on with a call whose function is in the top register.
    Operator,
    /// Go on with a call whose function and first arguments are known.
    Call(Box<[Operand]>),
    /// The same, for a call that is the first operand of a builtin.
    InnerCall {
        builtin: Value,
        inner: NodeId,
        known: Box<[Operand]>,
    },
    /// Apply the function in the top register to so many arguments.
    Apply(u8),
    /// Hand on a value.
    Value(Operand),
    /// Nothing, but let the machine collect or stop.
    Pause,
    /// No instruction takes these three. Each stands for the frame of what runs in place.
    Scope {
        template: TemplateRef,
        is_global: bool,
        /// Its parameters that may have `UNMADE` for a block.
        blocks: Vec<(Reg, Procedure)>,
    },
    /// A block, whose scope is the one that `home` is in.
    Visit {
        block: Procedure,
        home: Option<ExitId>,
        /// If it took the place of a function: where that one's registers start, and which holds the block.
        ended: Option<(Reg, Reg)>,
    },
    Guard,
    /// The same for a builtin whose call is in place, and which waits with this.
    Frame(&'static Continuation),
}

/// The function that runs in place and has the current scope, with its template. `None` if that is the unit's own.
pub(crate) fn innermost_scope(exits: &[Exit], around: Option<ExitId>) -> Option<(&Exit, TemplateRef)> {
    let mut exit = &exits[around? as usize];
    loop {
        exit = &exits[match exit.work {
            Work::Scope { template, .. } => return Some((exit, template)),
            Work::Visit { home, .. } => home?,
            _ => exit.around?,
        } as usize];
    }
}

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub sink: Sink,
    /// The plain rules' way to give the value to the variable that the sink is.
    pub assign: Option<Frame>,
    pub ends: Ends,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sink {
    Drop,
    Into(Reg),
    /// Jumps if the value's truth is `when`.
    Branch {
        when: bool,
        to: Pc,
        zero_is_false: bool,
    },
}

/// What an expression is the last of. The plain rules push no frame to wait for such a one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ends {
    Nothing,
    /// A function that runs in place.
    InnerScope,
    /// All of the code.
    Unit,
}

impl Target {
    /// Even a value that is dropped is forced by the end of a call, if it is lazy.
    pub fn needs_value(self) -> bool {
        self.sink != Sink::Drop || self.ends != Ends::Nothing
    }

    pub const DROP: Target = Target::of(Sink::Drop);
    pub const RESULT: Target = Target { ends: Ends::Unit, ..Target::DROP };

    pub const fn of(sink: Sink) -> Target {
        Target { sink, assign: None, ends: Ends::Nothing }
    }

    pub const fn branch(when: bool, to: Pc) -> Target {
        Target::of(Sink::Branch { when, to, zero_is_false: false })
    }
}

impl Sink {
    /// Where the value makes it jump to, if anywhere.
    pub fn jump_for(self, value: Value) -> Option<Pc> {
        let Sink::Branch { when, to, zero_is_false } = self else { return None };
        let truth = value.is_truthy() && !(zero_is_false && value == Value::float(0.0));
        (truth == when).then_some(to)
    }
}

/// The scope that a piece of fused code runs in.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    /// `None` is the global scope.
    pub template: Option<TemplateRef>,
    /// Its variables are the registers from 1 on. Otherwise, register 1 says where they are on the stack.
    pub is_resident: bool,
}

/// What goes with one instruction.
#[derive(Default)]
pub(crate) struct Note {
    pub exit: Option<ExitId>,
    pub retry: Option<Box<Retry>>,
}

/// A more general way to do an instruction's work, which is tried before its exit.
pub(crate) struct Retry {
    pub how: General,
    pub operands: Box<[Operand]>,
    pub sink: Sink,
}

#[derive(Clone, Copy)]
pub(crate) enum General {
    Builtin(PureFn),
    Operator {
        own_cases: OwnCases,
        overloads: Option<Label>,
    },
    /// Calls the first operand.
    Call,
}
