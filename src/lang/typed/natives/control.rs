//! Statements, failures, and the caches behind constants and memoized functions.

use super::predicate;
use crate::eval::{Action, Call, Fault, Machine, Native, Outcome, Role, Runtime, Step};
use crate::heap::{Foreign, Heap, Value};
use crate::lang::typed::values::print;
use crate::lang::typed::values::types::items;
use crate::prologue::{arguments, control, functions, primitives, variables};

pub static NATIVES: &[&Native] = &[
    &primitives::QUOTE,
    &primitives::COND,
    &variables::DEFINE,
    &functions::LAMBDA,
    &control::IF,
    &control::MATCH,
    &control::WHILE,
    &Native::pure("(begin form...)", |_, values| Ok(values.last().copied().unwrap_or(Value::None)))
        .special(|machine, _, first| Ok(Some(machine.sequence(first))))
        .role(Role::Sequence),
    &Native::control("(return value)", leave).role(Role::Return),
    // This leaves the loops around it first and evaluates afterwards, so a call there is a tail call.
    &Native::control("(return-call value)", leave).special(|machine, _, value| {
        machine.return_early(Value::None)?;
        Ok(Some(machine.sequence(value)))
    }),
    &Native::control("(break)", |machine, _| machine.break_loop(Value::None)).role(Role::Break),
    &Native::pure("(truth condition)", |_, arguments| truth(arguments[0]))
        .fuse(|call| call.unary(|_, value| matches!(value, Value::True | Value::False).then_some(value))),
    &predicate!("(not condition)", |_, value| !value.is_truthy()),
    &Native::pure("(fail reason value...)", fail),
    &Native::effect("(assertion-failed variables)", assertion_failed),
    &Native::control("(defer constant)", defer),
    &Native::control("(keep constant value)", keep),
    &Native::pure("(memo)", |heap, _| Ok(heap.foreign(Memo::default()))),
    &Native::pure("(recall memo argument...)", recall),
    &Native::new("(remember memo result argument...)", Action::Update(remember)),
];

fn leave(machine: &mut Machine, call: Call) -> Outcome<Step> {
    machine.return_early(machine.arguments(call)[0])
}

fn truth(value: Value) -> Outcome<Value> {
    match value {
        Value::True | Value::False => Ok(value),
        _ => Err(Fault::new("a condition must be `true` or `false`, but this is ").described(value)),
    }
}

/// Fails with a reason, followed by the values that it is about.
fn fail(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (mut fault, values) = (Fault::new(arguments::text(heap, arguments[0])?), &arguments[1..]);
    for (index, &value) in values.iter().enumerate() {
        fault = fault.text(if index == 0 { " " } else { " and " }).described(value);
    }
    Err(fault)
}

/// Fails with the values of some variables, which are given latest first.
fn assertion_failed(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let mut fault = Fault::new("this assertion is false");
    let names = items(&rt.heap, arguments[0]).into_iter().rev();
    let variables =
        names.filter_map(
            |name| if let Value::Label(name) = name { Some((name, rt.lookup(name)?.1)) } else { None },
        );
    for (index, (name, value)) in variables.enumerate() {
        let (name, value) = ((rt.dialect.written_name)(rt.heap.name(name)), print::show(&rt.heap, value, 60));
        fault = fault.text(format!("{} {name} = {value}", if index == 0 { ", with" } else { "," }));
    }
    Err(fault)
}

/// Makes a global that holds a function stand for the function's result, to be found when it is read.
fn defer(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [name] = machine.arguments_array(call);
    let name = arguments::name(&mut machine.rt.heap, name)?;
    let lazy = Value::Lazy(machine.rt.heap.cons(machine.rt.global(name), None));
    machine.set_global(name, lazy);
    Ok(machine.finish(call, Value::None))
}

/// Puts a constant's value in place of what `defer` left.
fn keep(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [name, value] = machine.arguments_array(call);
    let name = arguments::name(&mut machine.rt.heap, name)?;
    machine.set_global(name, value);
    Ok(machine.finish(call, value))
}

/// The latest results of a function that has only implicit arguments: each a result, then the
/// arguments. Those are compared by identity, so looking costs the same however large they are.
#[derive(Clone, Default)]
struct Memo(Vec<Vec<Value>>);

/// Enough for the settings of a few nested `let`s.
const REMEMBERED: usize = 8;

impl Foreign for Memo {
    fn type_name(&self) -> &'static str {
        "memo"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        self.0.iter().flatten().copied().for_each(visit);
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

/// The remembered result, or `none`. An entry that is used becomes the last to be forgotten.
fn recall(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let Some(Memo(entries)) = heap.downcast_mut(arguments[0]) else { return Ok(Value::None) };
    let Some(at) = entries.iter().position(|entry| entry[1..] == arguments[1..]) else {
        return Ok(Value::None);
    };
    entries[..=at].rotate_right(1);
    Ok(entries[0][0])
}

fn remember(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    if let Some(Memo(entries)) = heap.downcast_mut(arguments[0]) {
        entries.truncate(REMEMBERED - 1);
        entries.insert(0, arguments[1..].to_vec());
    }
    Ok(arguments[1])
}
