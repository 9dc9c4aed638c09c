//! A builtin on local variables, such as `i + 1` or `i < n`, does less work than calling its closure
//! costs. So it offers to make its parent's closure, with itself inside.

use crate::choices::Choice;
use crate::fused::{Closure, Fused, rarely};
use cellisp_core::eval::Machine;
use cellisp_core::heap::Value;

pub(crate) trait Merge {
    fn into_choice(self: Box<Self>, choice: Choice) -> Fused;

    /// An assignment to a local variable that has a value already. `general` is the closure that it
    /// would have had, and `result` what it gives, if not the new value.
    fn into_store(self: Box<Self>, slot: usize, result: Option<Value>, general: Closure) -> Fused;
}

/// Implemented by a function that gives the expression's value, or `None` having changed nothing.
impl<F: Fn(&mut Machine) -> Option<Value> + 'static> Merge for F {
    fn into_choice(self: Box<Self>, choice: Choice) -> Fused {
        let test = *self;
        Fused::new(move |machine, context| {
            let Some(value) = test(machine) else { return choice.run_rarely(machine, context) };
            choice.follow(machine, context, value)
        })
    }

    fn into_store(self: Box<Self>, slot: usize, result: Option<Value>, general: Closure) -> Fused {
        let new_value = *self;
        Fused::new(move |machine, context| {
            if let None | Some(Value::Unbound) = machine.stack.get(machine.base + slot) {
                return rarely(&general)(machine, context);
            }
            let Some(value) = new_value(machine) else { return rarely(&general)(machine, context) };
            *machine.stack.get_mut(machine.base + slot)? = value;
            Some(result.unwrap_or(value))
        })
    }
}
