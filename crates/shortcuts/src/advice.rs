//! What a language tells the shortcuts about its builtins. Untold, they just call a builtin.

use crate::ways::Choose;
use cellisp_core::eval::{Continuation, Machine, Native, Outcome, Store};
use cellisp_core::heap::{Heap, Label, Value};

/// Gives the shortcut for a builtin of its own language, and `None` for any other.
pub type Adviser = fn(&'static Native) -> Option<Shortcut>;

/// A promise that a builtin behaves in a certain way.
#[derive(Clone, Copy)]
pub enum Shortcut {
    /// Only computes a value, and has a quicker way for common operands.
    Quick(Choose),
    /// The same, for a test that answers 1 or 0.
    NumericTest(Choose),
    /// The same, but the quicker way changes an object, so it must not be done twice.
    InPlace(Choose),
    Operator(Operator),
    Quote,
    Lambda,
    Func,
    Assign(Assignment),
    Mutate,
    Cond,
    /// Takes a test and one or two blocks.
    If,
    /// Takes a number and two blocks or functions.
    IfNonZero,
    Match,
    /// Evaluates its operands in order, the last in tail position.
    Sequence,
    /// Gives its last argument.
    Last,
    While,
    Try,
    And,
    Or,
    With,
    Apply,
    Eval,
    Lazy,
    /// Always fails.
    Error,
    Wrapper(Wrapper),
    DictMutate,
    Each(Each),
    Range,
    /// Ends the innermost call with its argument.
    Return,
    /// Ends the innermost call with its operand, which is in tail position.
    ReturnCall,
    /// Ends the innermost loop of the current call with `none`.
    Break,
}

/// A builtin that passes its two arguments to a global function. Its own work is on the first.
#[derive(Clone, Copy)]
pub struct Wrapper {
    /// Names the function. `None` has the builtin run instead.
    pub begin: fn(&mut Heap, Value) -> Option<Label>,
    /// What the builtin waits with.
    pub frame: &'static Continuation,
    /// Gives the builtin's value, once the function has returned.
    pub end: fn(&mut Heap, Value) -> Value,
}

/// The builtins that call a function on the items of a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Each {
    For,
    Map,
    Filter,
    Reduce,
    Sort,
}

/// A builtin that computes a value for some arguments, and passes the others on to a global function.
#[derive(Clone, Copy)]
pub struct Operator {
    pub choose: Choose,
    /// `Ok(None)` passes the call on.
    pub own_cases: OwnCases,
    /// The name of the global function.
    pub overloads: &'static str,
}

pub(crate) type OwnCases = fn(&mut Heap, &[Value]) -> Outcome<Option<Value>>;

/// A builtin that takes names and values in turn.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub binding: Binding,
    /// The names are not evaluated.
    pub bare: bool,
    /// What the plain rules do with each name and value.
    pub store: Store,
}

impl Assignment {
    pub(crate) const DEF: Assignment =
        Assignment { binding: Binding::Define, bare: false, store: Machine::define };

    /// How to assign to a name that is computed, for the builtins that take any name at all.
    pub(crate) fn computed_store(self) -> Option<Store> {
        (!self.binding.yields()).then_some(self.store)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Makes or replaces a variable of the current scope, and gives `none`.
    Define,
    /// Makes a variable that the current scope must not have yet, and gives the value.
    DefineOnce,
    /// Changes the nearest variable of that name, and gives `none`.
    Set,
    /// The same, but gives the value.
    SetAndYield,
}

impl Binding {
    pub(crate) fn defines(self) -> bool {
        matches!(self, Binding::Define | Binding::DefineOnce)
    }

    pub(crate) fn yields(self) -> bool {
        matches!(self, Binding::DefineOnce | Binding::SetAndYield)
    }

    /// Whether storing is all there is to do, in a variable that holds `old`.
    #[inline(always)]
    pub(crate) fn may_replace(self, old: Value) -> bool {
        match old {
            Value::Unbound => self.defines(),
            _ => self != Binding::DefineOnce,
        }
    }
}
