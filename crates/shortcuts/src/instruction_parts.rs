//! What instructions hold beside registers and constants: jumps, calls, scopes, loops and caches.

use crate::exits::{ExitId, Home};
use crate::instruction::{Cost, Pc, Reg};
use crate::run::Link;
use crate::ways::Layout;
use cellisp_core::heap::{Procedure, StrRef, TemplateRef, Value};
use std::cell::Cell;

/// A test jumps if its answer is `when`.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    pub when: bool,
    pub to: Pc,
}

impl Verdict {
    pub fn opposite(self) -> Verdict {
        Verdict { when: !self.when, ..self }
    }
}

/// The result's register, and then the operands.
pub(crate) struct Binary<B>(pub Reg, pub Reg, pub B);

/// A call whose arguments are in the registers above `at`, where its result goes.
pub(crate) struct CallSite {
    pub at: Reg,
    pub count: u8,
    pub cost: Cost,
    /// The function is known to be no special form, or else is applied even if it is one.
    pub is_checked: bool,
    pub in_prologue: bool,
    /// The start of the function running in place that this call is the last thing in.
    pub ended: Option<Reg>,
    pub link: Link,
    /// Where the current scope's variables start, if they are registers.
    pub variables: Option<Reg>,
    /// Of the procedure that was called last.
    pub template: Cell<Option<TemplateRef>>,
    pub callee: Cell<Callee>,
}

/// What entering a procedure takes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Callee {
    pub pc: Pc,
    pub params: u8,
    pub slots: u8,
    pub filling: Filling,
}

/// What has to be done about the variables that a call's arguments don't fill.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Filling {
    #[default]
    Nothing,
    /// They are few, and at most one is a parameter.
    Few,
    Any,
}

pub(crate) struct NewEntry {
    pub key: StrRef,
    pub position: Cell<u32>,
    pub value: Reg,
}

/// A `Car` or a `Cdr`, and the register for the result of the one after it.
#[derive(Clone, Copy)]
pub(crate) struct Chain {
    pub is_car: bool,
    pub into: Reg,
    pub list: Reg,
    pub next_into: Reg,
}

#[derive(Clone, Copy)]
pub(crate) struct Columns {
    pub column: u8,
    pub count: u8,
    /// The results of the next instructions, if those take the next columns. See `plan/joining.rs`.
    pub next_into: [Option<Reg>; 2],
}

pub(crate) struct NewRecord {
    pub layout: Reg,
    pub fields: Box<[Reg]>,
    pub read: Layout,
    /// The latest layout, with its tag and shape.
    pub last: Cell<(Value, u32, u32)>,
}

/// A procedure or block, and the scope that it is to capture.
pub(crate) struct Closing {
    pub procedure: Procedure,
    pub surroundings: Surroundings,
}

/// How to find the scope that is current at an instruction.
pub(crate) struct Surroundings {
    pub home: Home,
    pub around: Option<ExitId>,
    /// The register where that scope starts, if it has one.
    pub scope: Option<Reg>,
    /// That scope's template and the one around it, if they can be found without the exits.
    pub outline: Option<(TemplateRef, Parent)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Parent {
    Global,
    /// The scope around the unit's own.
    Outer,
    /// It starts at this register.
    At(Reg),
}

/// The variables of a function that runs in place, in the registers after `at`.
#[derive(Clone, Copy)]
pub(crate) struct InnerScope {
    pub at: Reg,
    pub params: u8,
    pub slots: u8,
}

/// The end of a turn of `list-for` or the like. `state` is the first of two registers.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub state: Reg,
    pub scope: InnerScope,
    pub cost: Cost,
    pub to: Pc,
}

/// The end of a turn of a loop that counts. `to` is the loop's test, which is one instruction.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub counter: Reg,
    pub cost: Cost,
    pub to: Pc,
}

/// The register of a memo, and that of a call with so many arguments.
#[derive(Clone, Copy)]
pub(crate) struct Memo {
    pub register: Reg,
    pub call: Reg,
    pub count: u8,
}
