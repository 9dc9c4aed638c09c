//! Statements, failures, and the caches behind constants and memoized functions.

use super::predicate;
use crate::values::print;
use crate::values::types::items;
use cellisp_core::eval::{Action, Call, Fault, Frame, Machine, Native, Outcome, Step};
use cellisp_core::heap::{Foreign, Heap, Value};
use cellisp_core::prologue::{arguments, control, functions, primitives, variables};

pub static NATIVES: &[&Native] = &[
    &primitives::QUOTE,
    &primitives::COND,
    &variables::DEFINE,
    &functions::LAMBDA,
    &control::IF,
    &control::MATCH,
    &control::WHILE,
    &Native::pure("(begin form...)", |_, values| Ok(values.last().copied().unwrap_or(Value::None)))
        .special(|machine, _, first| Ok(Some(machine.sequence(first)))),
    &Native::control("(return value)", leave),
    // This leaves the loops around it first and evaluates afterwards, so a call there is a tail call.
    &Native::control("(return-call value)", leave).special(|machine, _, value| {
        return_early(machine, Value::None)?;
        Ok(Some(machine.sequence(value)))
    }),
    &Native::control("(break)", |machine, _| break_loop(machine)),
    &Native::pure("(truth condition)", |_, arguments| truth(arguments[0])),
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
    return_early(machine, machine.arguments(call)[0])
}

/// Ends the innermost call at once.
fn return_early(machine: &mut Machine, value: Value) -> Outcome<Step> {
    let found = machine.frames.iter().rposition(|frame| matches!(frame, Frame::Return { .. }));
    machine.frames.truncate(found.ok_or_else(|| Fault::builtin(" is outside any function"))? + 1);
    Ok(Step::Return(value))
}

/// Ends the innermost loop of the current call at once.
fn break_loop(machine: &mut Machine) -> Outcome<Step> {
    let ends_search =
        |frame: &Frame| matches!(frame, Frame::LoopTest(_) | Frame::LoopBody(_) | Frame::Return { .. });
    match machine.frames.iter().rposition(ends_search).map(|index| (index, machine.frames[index])) {
        Some((index, Frame::LoopTest(state) | Frame::LoopBody(state))) => {
            machine.frames.truncate(index);
            Ok(machine.finish(state.call, Value::None))
        }
        _ => Err(Fault::builtin(" is outside any loop")),
    }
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
fn assertion_failed(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let mut fault = Fault::new("this assertion is false");
    let names = items(&machine.heap, arguments[0]).into_iter().rev();
    let variables = names.filter_map(|name| {
        if let Value::Label(name) = name { Some((name, machine.lookup(name)?.1)) } else { None }
    });
    for (index, (name, value)) in variables.enumerate() {
        let (name, value) =
            ((machine.dialect.written_name)(machine.heap.name(name)), print::show(&machine.heap, value, 60));
        fault = fault.text(format!("{} {name} = {value}", if index == 0 { ", with" } else { "," }));
    }
    Err(fault)
}

/// Makes a global that holds a function stand for the function's result, to be found when it is read.
fn defer(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [name] = machine.arguments_array(call);
    let name = arguments::name(&mut machine.heap, name)?;
    let lazy = Value::Lazy(machine.heap.cons(machine.global(name), None));
    machine.set_global(name, lazy);
    Ok(machine.finish(call, Value::None))
}

/// Puts a constant's value in place of what `defer` left.
fn keep(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [name, value] = machine.arguments_array(call);
    let name = arguments::name(&mut machine.heap, name)?;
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
