//! What a language tells the shortcuts about its builtins. Untold, they just call a builtin.

use crate::builtins::Fuse;
use cellisp_core::eval::{Machine, Native, Store};
use cellisp_core::heap::Value;

/// Gives the shortcut for a builtin of its own language, and `None` for any other.
pub type Adviser = fn(&'static Native) -> Option<Shortcut>;

/// A promise that a builtin behaves in a certain way.
#[derive(Clone, Copy)]
pub enum Shortcut {
    /// Only computes a value, and has a quicker way for common operands.
    Quick(Fuse),
    /// The same, but it may call another function in its place. It leaves the frames alone.
    Redirecting(Fuse),
    /// Looks at no frames, and at most pushes one with `call_back`, so closures can make its calls.
    CallsBack,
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
    While,
    Try,
    And,
    Or,
    With,
    Apply,
    DictMutate,
    ForEach,
    Range,
    /// Ends the innermost call with its argument.
    Return,
    /// Ends the innermost loop of the current call with its argument, or with `none`.
    Break,
}

impl Shortcut {
    /// Whether the builtin itself, if it chooses the next step, does so as `CallsBack` promises.
    pub(crate) fn calls_back(self) -> bool {
        !matches!(
            self,
            Shortcut::Lambda | Shortcut::Match | Shortcut::While | Shortcut::Return | Shortcut::Break
        )
    }
}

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

    #[inline]
    pub(crate) fn result(self, value: Value) -> Value {
        if matches!(self, Binding::Define | Binding::Set) { Value::None } else { value }
    }
}
