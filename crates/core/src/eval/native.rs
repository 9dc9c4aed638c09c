//! Builtins: functions written in Rust, each with its documentation, and what they are written with.

use super::{Call, Cause, Continuation, Fault, Frame, Machine, Outcome, Step};
use crate::heap::{Heap, NativeId, NodeId, Value};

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
    Effect(fn(&mut Machine, &[Value]) -> Outcome<Value>),
    /// Chooses the machine's next step. It must take its call off the value stack.
    Control(fn(&mut Machine, Call) -> Outcome<Step>),
}

/// Lets resolving guess which variables a body will define. It never changes a program's meaning.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Ordinary,
    Quote,
    Lambda,
    Func,
    /// Takes names and values in turn. A `bare` name is not evaluated.
    Assign {
        defines: bool,
        bare: bool,
    },
}

pub struct Native {
    /// Such as `(list-remove list index end?)` or `len(text)`. The name and the number of arguments
    /// come from here: a parameter ending in `?` is optional, and one ending in `...` repeats.
    pub signature: &'static str,
    pub about: &'static str,
    /// Each is `code -> value`, and the tests run them.
    pub examples: &'static [&'static str],
    pub action: Action,
    /// Present for a special form, which sees its operands as they are written.
    pub special: Option<SpecialFn>,
    pub role: Role,
}

impl Native {
    pub const fn new(signature: &'static str, action: Action) -> Native {
        Native { signature, about: "", examples: &[], action, special: None, role: Role::Ordinary }
    }

    pub const fn pure(signature: &'static str, function: PureFn) -> Native {
        Native::new(signature, Action::Pure(function))
    }

    pub const fn effect(
        signature: &'static str,
        function: fn(&mut Machine, &[Value]) -> Outcome<Value>,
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

    pub fn accepts(&self, count: usize) -> bool {
        (self.fewest..=self.most).contains(&count)
    }

    pub fn check_count(&self, count: usize) -> Outcome<()> {
        if self.accepts(count) { Ok(()) } else { Err(self.miscounted(count)) }
    }

    #[cold]
    fn miscounted(&self, count: usize) -> Fault {
        let fault = Fault::builtin("").wrong_count(self.fewest, self.most, count);
        fault.help(format!("it is used as {}", self.native.signature))
    }
}

impl Machine {
    /// Defines builtins as global variables.
    pub fn install(&mut self, natives: impl IntoIterator<Item = &'static Native>) {
        for native in natives {
            let id = self.builtin(native);
            self.set_global(id.name(), Value::Native(id));
        }
    }

    /// A builtin as a value, without giving it a global name.
    pub fn builtin(&mut self, native: &'static Native) -> NativeId {
        let known = self.builtins.iter().position(|known| std::ptr::eq(known.native, native));
        let index = known.unwrap_or_else(|| {
            self.builtins.push(Builtin::new(native));
            self.builtins.len() - 1
        });
        NativeId::new(index, self.heap.label(native.name()))
    }

    /// The first builtin that was installed under a name, whatever that name has come to mean.
    pub fn builtin_named(&mut self, name: &str) -> Option<NativeId> {
        let index = self.builtins.iter().position(|known| known.native.name() == name)?;
        Some(NativeId::new(index, self.heap.label(name)))
    }

    pub fn native(&self, id: NativeId) -> &'static Native {
        self.builtins[id.index()].native
    }

    pub fn native_accepts(&self, id: NativeId, arguments: usize) -> bool {
        self.builtins[id.index()].accepts(arguments)
    }

    /// What becomes of a builtin's fault. The memory that one lacks may be held by garbage, so if it
    /// changes nothing it gets a second try, after a collection.
    pub fn retry_or_blame(&mut self, call: Call, id: NativeId, fault: Fault) -> Outcome<Step> {
        match (fault.cause(), self.native(id).action) {
            (Cause::Retry, _) => Ok(Step::Apply(call)),
            (Cause::Limit, Action::Pure(_)) if self.heap.pacing.grant_retry() => Ok(Step::Apply(call)),
            _ => Err(fault.named(id).at(call.site)),
        }
    }

    pub fn arguments(&self, call: Call) -> &[Value] {
        &self.stack[call.start() + 1..]
    }

    /// The first `N` arguments. Any that the call lacks are `Missing`.
    pub fn arguments_array<const N: usize>(&self, call: Call) -> [Value; N] {
        std::array::from_fn(|index| self.arguments(call).get(index).copied().unwrap_or(Value::Missing))
    }

    /// Ends a call with a value.
    pub fn finish(&mut self, call: Call, value: Value) -> Step {
        self.stack.truncate(call.start());
        Step::Return(value)
    }

    /// Ends a call by making another in its place.
    pub fn finish_with_call(&mut self, call: Call, function: Value, arguments: &[Value]) -> Step {
        self.stack.truncate(call.start());
        Step::Apply(self.push_call(call.site, function, arguments))
    }

    /// Calls a function, and has `then` carry on with the result.
    #[inline]
    pub fn call_back(
        &mut self,
        call: Call,
        then: &'static Continuation,
        function: Value,
        arguments: &[Value],
    ) -> Step {
        self.frames.push(Frame::Native { call, then });
        Step::Apply(self.push_call(call.site, function, arguments))
    }
}
