//! Defining and changing variables. These act on the scope of their call, however they were reached.

use super::arguments::{name, pairs};
use super::primitives::operands;
use crate::eval::{Binding, Call, Continuation, Fault, Frame, Machine, Native, Outcome, Role, Step};
use crate::heap::{NodeId, Value};

pub static NATIVES: &[&Native] = &[&DEF, &SET, &MUTATE];

pub static DEFINE: Native =
    Native::control("(define name value)", |machine, call| assign(machine, call, Binding::Define))
        .doc("Defines a variable in the current scope. The name is not evaluated.", &["(define x 'a) x -> a"])
        .special(|machine, site, first| define(machine, site, first, Binding::Define))
        .role(Role::Assign { binding: Binding::Define, bare: true });

/// A special form that assigns to the label that is its first operand.
pub fn define(
    machine: &mut Machine,
    site: NodeId,
    first: Option<NodeId>,
    binding: Binding,
) -> Outcome<Option<Step>> {
    let [name, value] = operands(machine, first)?;
    match machine.rt.heap.cells[machine.code[name].cell].value {
        Value::Label(name) => machine.define(site, name, binding, value).map(Some),
        other => Err(Fault::expected("a label to define", other)),
    }
}

pub static DEF: Native =
    Native::control("(def name-and-value...)", |machine, call| assign(machine, call, Binding::Define))
        .doc(
            "Defines variables in the current scope, from names and values in turn.",
            &["(def 'x 1 'y 2) [x + y] -> 3"],
        )
        .role(Role::Assign { binding: Binding::Define, bare: false });

pub static SET: Native =
    Native::control("(set name-and-value...)", |machine, call| assign(machine, call, Binding::Set))
        .doc("Changes variables where they were defined.", &["(def 'x 1) ((lambda {(set 'x 2)})) x -> 2"])
        .role(Role::Assign { binding: Binding::Set, bare: false });

/// Assigns each value among a call's arguments to the name before it.
pub fn assign(machine: &mut Machine, call: Call, binding: Binding) -> Outcome<Step> {
    let mut result = Value::None;
    for pair in 0..pairs(machine.arguments(call))?.len() {
        let (key, value) = (machine.arguments(call)[pair * 2], machine.arguments(call)[pair * 2 + 1]);
        let name = name(&mut machine.rt.heap, key)?;
        result = machine.assign(name, binding, value)?;
    }
    Ok(machine.finish(call, result))
}

static MUTATE: Native = Native::control("(mutate name function argument...)", mutate)
    .doc(
        "Sets a variable to the result of calling the function on its value and the arguments, and \
         gives that result. If the function fails, the variable keeps its value.",
        &["(def 'n 10) (mutate 'n + 5) -> 15"],
    )
    .role(Role::Mutate);

fn mutate(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static STORE: Continuation = Continuation {
        waits_for: "the variable's new value",
        resume: |machine, call, value| {
            let name = name(&mut machine.rt.heap, machine.rt.stack[call.start()])?;
            machine.assign(name, Binding::Set, value)?;
            Ok(machine.finish(call, value))
        },
        catch: None,
    };
    let [key, function] = machine.arguments_array(call);
    let name = name(&mut machine.rt.heap, key)?;
    let current = machine.read(name)?;
    // The further arguments are already where the inner call needs them.
    machine.rt.stack[call.start()..][..3].copy_from_slice(&[Value::Label(name), function, current]);
    machine.frames.push(Frame::Native { call, then: &STORE });
    Ok(Step::Apply(Call { start: call.start + 1, ..call }))
}
