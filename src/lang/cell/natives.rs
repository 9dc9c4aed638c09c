//! The part of Cell's prologue that Cell can't say itself.

use super::words;
use cellisp_core::eval::{Call, Fault, Machine, Native, Outcome, Role, Step};
use cellisp_core::heap::{Heap, Label, NodeId, StrRef, Value};
use cellisp_core::prologue::{functions, variables};

macro_rules! operation {
    ($signature:literal, $operator:tt) => {
        Native::pure($signature, |_, arguments| Ok(Value::float(operand(arguments[0])? $operator operand(arguments[1])?)))
    };
}

/// What the syntax desugars to.
pub static SYNTAX: &[&Native] = &[
    &Native::control("(= name value)", |machine, call| variables::assign(machine, call, assign_once))
        .special(assignment)
        .role(Role::Assign { defines: true, bare: true }),
    &Native { signature: "(λ parameters body)", ..functions::LAMBDA },
    &operation!("(+ a b)", +),
    &operation!("(- a b)", -),
    &operation!("(* a b)", *),
    &Native::pure("(/ a b)", divide),
];

pub static FUNCTIONS: &[&Native] = &[
    &Native::control("if(test, then, else)", choose).doc(
        "Calls `then` if the number is not 0, and otherwise `else`.",
        &["if(0, {\"yes\";}, {\"no\";}) -> 'no'"],
    ),
    &Native::pure("equals(a, b)", |_, arguments| Ok(equals(arguments[0], arguments[1]))).doc(
        "1 if both are the same number, string or function, or both `None`; otherwise 0.",
        &["equals(2, 1 + 1) -> 1"],
    ),
    &Native::control("set(name, value)", set)
        .doc(
            "Changes a symbol where it was assigned, and gives the value.",
            &["x = 1; {set(\"x\", 2);}(); x -> 2"],
        )
        .role(Role::Assign { defines: false, bare: false }),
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

/// Assigning twice is an error before the value is evaluated.
fn assignment(machine: &mut Machine, site: NodeId, first: Option<NodeId>) -> Outcome<Option<Step>> {
    if let Some(Value::Label(name)) = first.map(|name| machine.heap.cells[machine.code[name].cell].value) {
        check_unassigned(machine, name)?;
    }
    variables::define(machine, site, first, assign_once)
}

fn check_unassigned(machine: &Machine, name: Label) -> Outcome<()> {
    let present = match machine.current_scope() {
        Some(_) => machine.lookup_here(name).map_or(Value::Unbound, |(_, value)| value),
        None => machine.global(name),
    };
    if present == Value::Unbound {
        return Ok(());
    }
    let name = machine.heap.name(name);
    let fault = Fault::new(format!("`{name}` already has a value in this scope"));
    Err(fault.help(format!("to change it, write set(\"{name}\", …)")))
}

pub fn assign_once(machine: &mut Machine, name: Label, value: Value) -> Outcome<Value> {
    check_unassigned(machine, name)?;
    machine.define(name, value).map(|_| value)
}

pub fn set_and_give(machine: &mut Machine, name: Label, value: Value) -> Outcome<Value> {
    machine.set(name, value).map(|_| value)
}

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
pub fn equals(a: Value, b: Value) -> Value {
    let same = match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.get() == b.get(),
        _ => a == b,
    };
    Value::float(if same { 1.0 } else { 0.0 })
}

fn set(machine: &mut Machine, call: Call) -> Outcome<Step> {
    string(machine.arguments(call)[0])?;
    variables::assign(machine, call, set_and_give)
}

fn print(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let line = machine
        .heap
        .text(arguments[0])
        .map_or_else(|| words::show(&machine.heap, arguments[0], usize::MAX), String::from)
        + "\n";
    machine.heap.scan(line.len());
    machine.effect(|world| world.write_stdout(line.as_bytes()))?;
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
    let (front, back) = (string(arguments[0])?, string(arguments[1])?);
    heap.check_room(heap.strings[back].len * 2)?;
    Ok(Value::Str(match heap.strings[front].len < heap.strings[back].len {
        true => heap.surround(&String::from(heap.str(front)), back, "")?,
        false => heap.surround("", front, &String::from(heap.str(back)))?,
    }))
}
