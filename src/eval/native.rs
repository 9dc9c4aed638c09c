//! Builtins: functions written in Rust, each with its documentation.

use super::{Call, Cause, Continuation, Fault, Fused, Fusion, Machine, Outcome, Runtime, Step};
use crate::heap::{Heap, NativeId, NodeId, Row, Value};

pub type PureFn = fn(&mut Heap, &[Value]) -> Outcome<Value>;

/// Gets a call's first operand unevaluated. Giving `None` has the operands evaluated after all.
type SpecialFn = fn(&mut Machine, NodeId, Option<NodeId>) -> Outcome<Option<Step>>;

#[derive(Clone, Copy)]
pub enum Action {
    /// Changes nothing that a program can see.
    Pure(PureFn),
    /// Changes an object in place, but only if it succeeds.
    Update(PureFn),
    /// Deals with the world outside, or looks at variables.
    Effect(fn(&mut Runtime, &[Value]) -> Outcome<Value>),
    /// Chooses the machine's next step. It must take its call off the value stack.
    Control(fn(&mut Machine, Call) -> Outcome<Step>),
}

/// What an assignment does.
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
    #[inline]
    pub fn defines(self) -> bool {
        matches!(self, Binding::Define | Binding::DefineOnce)
    }

    #[inline]
    pub fn result(self, value: Value) -> Value {
        if matches!(self, Binding::Define | Binding::Set) { Value::None } else { value }
    }
}

/// Tells the resolver and the shortcuts what a builtin does. It never changes a program's meaning.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Ordinary,
    Quote,
    Lambda,
    Func,
    /// Takes names and values in turn. A `bare` name is not evaluated.
    Assign {
        binding: Binding,
        bare: bool,
    },
    Mutate,
    Cond,
    /// Takes a test and one or two blocks.
    If,
    /// Takes a number and two functions.
    IfNonZero,
    Match,
    /// Evaluates its operands in order, the last in tail position.
    Sequence,
    While,
    /// Calls its first argument under a frame that is left with this continuation.
    Try(&'static Continuation),
    /// Calls `Machine::return_early` with its argument, or with `none`.
    Return,
    /// Calls `Machine::break_loop` in the same way.
    Break,
}

pub struct Native {
    /// Such as `(list-remove list index end?)` or `len(text)`. The name and the number of arguments
    /// come from here: a parameter ending in `?` is optional, and one ending in `...` repeats.
    pub signature: &'static str,
    pub about: &'static str,
    /// Each is `code -> value`, and the tests run them.
    pub examples: &'static [&'static str],
    pub action: Action,
    pub special: Option<SpecialFn>,
    pub role: Role,
    /// Builds a quicker way to run a call whose operands are simple.
    pub fuse: Option<fn(Fusion) -> Option<Fused>>,
}

impl Native {
    pub const fn new(signature: &'static str, action: Action) -> Native {
        Native {
            signature,
            about: "",
            examples: &[],
            action,
            special: None,
            role: Role::Ordinary,
            fuse: None,
        }
    }

    pub const fn pure(signature: &'static str, function: PureFn) -> Native {
        Native::new(signature, Action::Pure(function))
    }

    pub const fn effect(
        signature: &'static str,
        function: fn(&mut Runtime, &[Value]) -> Outcome<Value>,
    ) -> Native {
        Native::new(signature, Action::Effect(function))
    }

    pub const fn control(
        signature: &'static str,
        function: fn(&mut Machine, Call) -> Outcome<Step>,
    ) -> Native {
        Native::new(signature, Action::Control(function))
    }

    pub const fn doc(self, about: &'static str, examples: &'static [&'static str]) -> Native {
        Native { about, examples, ..self }
    }

    pub const fn special(self, special: SpecialFn) -> Native {
        Native { special: Some(special), ..self }
    }

    pub const fn role(self, role: Role) -> Native {
        Native { role, ..self }
    }

    pub const fn fuse(self, fuse: fn(Fusion) -> Option<Fused>) -> Native {
        Native { fuse: Some(fuse), ..self }
    }

    fn words(&self) -> impl Iterator<Item = &'static str> {
        self.signature.split(['(', ')', ',', ' ']).filter(|word| !word.is_empty())
    }

    pub fn name(&self) -> &'static str {
        self.words().next().unwrap_or(self.signature)
    }
}

/// A native that a machine knows, with its signature counted up.
#[derive(Clone, Copy)]
pub(super) struct Builtin {
    pub native: &'static Native,
    fewest: usize,
    most: usize,
}

impl Builtin {
    pub fn new(native: &'static Native) -> Builtin {
        let (mut fewest, mut most) = (0, 0_usize);
        for param in native.words().skip(1) {
            fewest += usize::from(!param.ends_with(['?', '.']));
            most = most.saturating_add(if param.ends_with('.') { usize::MAX } else { 1 });
        }
        Builtin { native, fewest, most }
    }

    #[inline]
    pub fn accepts(&self, count: usize) -> bool {
        (self.fewest..=self.most).contains(&count)
    }

    #[inline]
    pub fn check_count(&self, count: usize) -> Outcome<()> {
        if self.accepts(count) { Ok(()) } else { Err(self.miscounted(count)) }
    }

    #[cold]
    fn miscounted(&self, count: usize) -> Fault {
        let fault = Fault::builtin("").wrong_count(self.fewest, self.most, count);
        fault.help(format!("it is used as {}", self.native.signature))
    }
}

impl Runtime {
    /// Runs a builtin that gives a value, and takes its call off the stack.
    #[inline]
    pub(super) fn compute(&mut self, builtin: &Builtin, call: Call) -> Outcome<Value> {
        let arguments = &self.stack[call.start() + 1..];
        builtin.check_count(arguments.len())?;
        let value = match builtin.native.action {
            Action::Pure(function) | Action::Update(function) => function(&mut self.heap, arguments)?,
            Action::Effect(function) => function(self, &Row::new(arguments))?,
            Action::Control(_) => return Err(Fault::builtin(" needs the machine")),
        };
        self.stack.truncate(call.start());
        Ok(value)
    }

    /// Locates a builtin's error, unless the builtin is only passing its call on to a procedure. That
    /// procedure then takes its place on the stack. A call that is to be retried stays as it is.
    #[cold]
    pub(super) fn delegate(&mut self, call: Call, native: NativeId, fault: Fault) -> Outcome<()> {
        if let Cause::Retry { collects } = *fault.cause() {
            if collects {
                self.heap.collect_soon();
            }
            return Ok(());
        }
        let name = fault.delegate().and_then(|name| self.heap.find_label(name));
        let procedure = name.and_then(|name| self.global(name).ready());
        let procedure = procedure.ok_or_else(|| fault.named(native).at(call.site))?;
        self.stack[call.start()] = procedure;
        Ok(())
    }
}
