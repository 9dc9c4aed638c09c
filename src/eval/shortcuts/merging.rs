//! A builtin on local variables, such as `i + 1` or `i < n`, does less work than calling its closure
//! costs. So it offers to make its parent's closure, with itself inside.

use super::choices::Choice;
use super::fused::{Closure, Fused, rarely};
use crate::eval::Runtime;
use crate::heap::Value;

pub(super) trait Merge {
    fn into_choice(self: Box<Self>, choice: Choice) -> Fused;

    /// An assignment to a local variable that has a value already. `general` is the closure that it
    /// would have had, and `result` what it gives, if not the new value.
    fn into_store(self: Box<Self>, slot: usize, result: Option<Value>, general: Closure) -> Fused;
}

/// Implemented by a function that gives the expression's value, or `None` having changed nothing.
impl<F: Fn(&mut Runtime) -> Option<Value> + 'static> Merge for F {
    fn into_choice(self: Box<Self>, choice: Choice) -> Fused {
        let test = *self;
        Fused::new(move |rt, code| {
            let Some(value) = test(rt) else { return choice.run_rarely(rt, code) };
            choice.follow(rt, code, value)
        })
    }

    fn into_store(self: Box<Self>, slot: usize, result: Option<Value>, general: Closure) -> Fused {
        let new_value = *self;
        Fused::new(move |rt, code| {
            if let None | Some(Value::Unbound) = rt.stack.get(rt.base + slot) {
                return rarely(&general)(rt, code);
            }
            let Some(value) = new_value(rt) else { return rarely(&general)(rt, code) };
            *rt.stack.get_mut(rt.base + slot)? = value;
            Some(result.unwrap_or(value))
        })
    }
}
