//! What builtins that choose the machine's next step are written with.

use super::{Call, Continuation, Frame, Machine, Step};
use crate::heap::{NodeId, Value};

impl Machine {
    pub fn arguments(&self, call: Call) -> &[Value] {
        &self.rt.stack[call.start() + 1..]
    }

    /// The first `N` arguments. Any that the call lacks are `Missing`.
    #[inline]
    pub fn arguments_array<const N: usize>(&self, call: Call) -> [Value; N] {
        std::array::from_fn(|index| self.arguments(call).get(index).copied().unwrap_or(Value::Missing))
    }

    pub fn first_operand(&self, site: NodeId) -> Option<NodeId> {
        self.code.first_operand(site)
    }

    #[inline]
    pub fn push_call(&mut self, site: NodeId, function: Value, arguments: &[Value]) -> Call {
        self.rt.push_call(site, function, arguments)
    }

    /// Ends a call with a value.
    #[inline]
    pub fn finish(&mut self, call: Call, value: Value) -> Step {
        self.rt.stack.truncate(call.start());
        Step::Return(value)
    }

    /// Ends a call by making another in its place.
    #[inline]
    pub fn finish_with_call(&mut self, call: Call, function: Value, arguments: &[Value]) -> Step {
        self.rt.stack.truncate(call.start());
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
