//! The part of Cell's prologue that Cell can't say itself.

use super::words;
use crate::eval::{Binding, Call, Fault, Machine, Native, Outcome, Role, Runtime, Step};
use crate::heap::{Heap, StrRef, Value};
use crate::prologue::{functions, variables};

macro_rules! operation {
    ($signature:literal, $operator:tt) => {
        Native::pure($signature, |_, arguments| Ok(Value::float(operand(arguments[0])? $operator operand(arguments[1])?)))
            .fuse(|call| call.floats(|a, b| Value::float(a $operator b)))
    };
}

/// What the syntax desugars to.
pub static SYNTAX: &[&Native] = &[
    &Native::control("(= name value)", |machine, call| variables::assign(machine, call, Binding::DefineOnce))
        .special(|machine, site, first| variables::define(machine, site, first, Binding::DefineOnce))
        .role(Role::Assign { binding: Binding::DefineOnce, bare: true }),
    &Native { signature: "(λ parameters body)", ..functions::LAMBDA },
    &operation!("(+ a b)", +),
    &operation!("(- a b)", -),
    &operation!("(* a b)", *),
    &Native::pure("(/ a b)", divide),
];

pub static FUNCTIONS: &[&Native] = &[
    &Native::control("if(test, then, else)", choose)
        .doc(
            "Calls `then` if the number is not 0, and otherwise `else`.",
            &["if(0, {\"yes\";}, {\"no\";}) -> 'no'"],
        )
        .role(Role::IfNonZero),
    &Native::pure("equals(a, b)", |_, arguments| Ok(equals(arguments[0], arguments[1])))
        .doc(
            "1 if both are the same number, string or function, or both `None`; otherwise 0.",
            &["equals(2, 1 + 1) -> 1"],
        )
        .fuse(|call| call.binary(|_, a, b| Some(equals(a, b)))),
    &Native::control("set(name, value)", set)
        .doc(
            "Changes a symbol where it was assigned, and gives the value.",
            &["x = 1; {set(\"x\", 2);}(); x -> 2"],
        )
        .role(Role::Assign { binding: Binding::SetAndYield, bare: false }),
    &Native::effect("print(value)", print)
        .doc("Writes a value and a newline.", &["print(\"hello\") -> None"]),
    &Native::pure("len(text)", |heap, arguments| {
        Ok(Value::float(heap.strings[string(arguments[0])?].chars as f64))
    })
    .doc("The number of characters in a string.", &["len(\"four\") -> 4"]),
    &Native::pure("char_at(index, text)", char_at)
        .doc("The character at an index, counting from 0, or `None`.", &["char_at(1, \"abc\") -> 'b'"]),
    &Native::pure("concat(a, b)", concat)
        .doc("Two strings joined.", &["concat(\"up\", \"hill\") -> 'uphill'"]),
];

fn operand(value: Value) -> Outcome<f64> {
    match value {
        Value::Float(number) => Ok(number.get()),
        Value::Str(_) => Err(Fault::expected("a number", value).help("strings are joined with concat(a, b)")),
        _ => Err(Fault::expected("a number", value)),
    }
}

fn string(value: Value) -> Outcome<StrRef> {
    if let Value::Str(string) = value { Ok(string) } else { Err(Fault::expected("a string", value)) }
}

fn divide(_: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    match (operand(arguments[0])?, operand(arguments[1])?) {
        (_, 0.0) => Err(Fault::new("division by zero")),
        (a, b) => Ok(Value::float(a / b)),
    }
}

fn choose(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [test, then, otherwise] = machine.arguments_array(call);
    let Value::Float(number) = test else { return Err(Fault::expected("a number as its test", test)) };
    Ok(machine.finish_with_call(call, if number.get() != 0.0 { then } else { otherwise }, &[]))
}

#[inline]
fn equals(a: Value, b: Value) -> Value {
    let same = match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.get() == b.get(),
        _ => a == b,
    };
    Value::float(if same { 1.0 } else { 0.0 })
}

fn set(machine: &mut Machine, call: Call) -> Outcome<Step> {
    string(machine.arguments(call)[0])?;
    variables::assign(machine, call, Binding::SetAndYield)
}

fn print(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let line = rt
        .heap
        .text(arguments[0])
        .map_or_else(|| words::show(&rt.heap, arguments[0], usize::MAX), String::from)
        + "\n";
    rt.heap.scan(line.len());
    rt.effect(|world| world.write_stdout(line.as_bytes()))?;
    Ok(Value::None)
}

fn char_at(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let text = string(arguments[1])?;
    let Value::Float(index) = arguments[0] else { return Err(Fault::expected("a number", arguments[0])) };
    let found = usize::try_from(index.get() as i64)
        .ok()
        .and_then(|index| heap.slice(text, index, index + 1).chars().next());
    Ok(found.map_or(Value::None, |c| heap.string(c.encode_utf8(&mut [0; 4]))))
}

fn concat(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (a, b) = (&heap.strings[string(arguments[0])?].text, &heap.strings[string(arguments[1])?].text);
    heap.check_room((a.len() + b.len()) * 2)?;
    Ok(heap.string(&[&**a, &**b].concat()))
}
