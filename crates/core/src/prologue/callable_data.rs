//! What it means in Lisp to call something that is neither a procedure nor a builtin.

use super::functions::Bound;
use super::primitives;
use crate::eval::{Call, Fault, Machine, Outcome, Step};
use crate::heap::Value;

/// Calls a list with an index, a dict with a key, or the result of `bind`.
pub fn apply_data(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let callee = machine.stack[call.start()];
    if let Some(bound) = machine.heap.downcast::<Bound>(callee) {
        let arguments = machine.arguments(call).to_vec();
        return bound.clone().call(machine, call, &arguments);
    }
    // As in Sild, the name of a primitive in quoted data stands for the primitive.
    if let Value::Label(name) = callee
        && let Some(primitive) =
            primitives::sild().iter().find(|native| native.name() == machine.heap.name(name))
    {
        machine.stack[call.start()] = Value::Native(machine.builtin(primitive));
        return Ok(Step::Apply(call));
    }
    let (what, wanted) = match callee {
        Value::List(_) | Value::Cells(_) | Value::Nil => ("a list", "a number"),
        Value::Dict(_) => ("a dict", "a string or a number"),
        _ => return not_a_function(machine, call),
    };
    let [key] = *machine.arguments(call) else {
        let given = machine.arguments(call).len();
        let fault = Fault::new(format!("{what} is called with {wanted} to look up, but ")).shown(callee);
        let fault = fault.text(format!(" was given {given} arguments"));
        return Err(if given == 0 {
            fault.help("code that is to run later goes in a block: {…}")
        } else {
            fault
        });
    };
    let heap = &mut machine.heap;
    let item = match (callee, key, heap.key_from(key)) {
        (Value::Dict(dict), _, Some(key)) => heap.dict_get(dict, key),
        (_, Value::Float(index), _) if index.get() < 0.0 || index.get().is_nan() => None,
        (Value::List(list), Value::Float(index), _) => heap.list_get(list, index.get() as usize),
        (Value::Cells(first), Value::Float(index), _) => heap.values(Some(first)).nth(index.get() as usize),
        (_, Value::Float(_), _) => None,
        _ => return Err(wrong_key(what, wanted, key)),
    };
    machine.stack.truncate(call.start());
    Ok(machine.force(item.unwrap_or(Value::None), call.site))
}

fn wrong_key(what: &str, wanted: &str, key: Value) -> Fault {
    Fault::new(format!("{what} is indexed by {wanted}, not by ")).described(key)
}

pub fn not_a_function(machine: &mut Machine, call: Call) -> Outcome<Step> {
    Err(Fault::new("")
        .described(machine.stack[call.start()])
        .text(" is not a function, so it cannot be called"))
}
