//! Defining and changing variables. These act on the scope of their call, however they were reached.

use super::arguments::{name, pairs};
use super::primitives::operands;
use crate::eval::{Call, Continuation, Fault, Frame, Machine, Native, Outcome, Role, Step, Store};
use crate::heap::{NodeId, Value};

pub static NATIVES: &[&Native] = &[&DEF, &SET, &MUTATE];

pub static DEFINE: Native =
    Native::control("(define name value)", |machine, call| assign(machine, call, Machine::define))
        .doc("Defines a variable in the current scope. The name is not evaluated.", &["(define x 'a) x -> a"])
        .special(|machine, site, first| define(machine, site, first, Machine::define))
        .role(Role::Assign { defines: true, bare: true });

/// A special form that assigns to the label that is its first operand.
pub fn define(
    machine: &mut Machine,
    site: NodeId,
    first: Option<NodeId>,
    store: Store,
) -> Outcome<Option<Step>> {
    let [name, value] = operands(machine, first)?;
    match machine.heap.cells[machine.code[name].cell].value {
        Value::Label(name) => {
            machine.frames.push(Frame::Assign { site, name, store });
            Ok(Some(Step::Eval(value)))
        }
        other => Err(Fault::expected("a label to define", other)),
    }
}

pub static DEF: Native =
    Native::control("(def name-and-value...)", |machine, call| assign(machine, call, Machine::define))
        .doc(
            "Defines variables in the current scope, from names and values in turn.",
            &["(def 'x 1 'y 2) [x + y] -> 3"],
        )
        .role(Role::Assign { defines: true, bare: false });

pub static SET: Native =
    Native::control("(set name-and-value...)", |machine, call| assign(machine, call, Machine::set))
        .doc("Changes variables where they were defined.", &["(def 'x 1) ((lambda {(set 'x 2)})) x -> 2"])
        .role(Role::Assign { defines: false, bare: false });

/// Assigns each value among a call's arguments to the name before it.
pub fn assign(machine: &mut Machine, call: Call, store: Store) -> Outcome<Step> {
    let mut result = Value::None;
    for pair in 0..pairs(machine.arguments(call))?.len() {
        let (key, value) = (machine.arguments(call)[pair * 2], machine.arguments(call)[pair * 2 + 1]);
        let name = name(&mut machine.heap, key)?;
        result = store(machine, name, value)?;
    }
    Ok(machine.finish(call, result))
}

pub static MUTATE: Native = Native::control("(mutate name function argument...)", mutate).doc(
    "Sets a variable to the result of calling the function on its value and the arguments, and \
         gives that result. If the function fails, the variable keeps its value.",
    &["(def 'n 10) (mutate 'n + 5) -> 15"],
);

fn mutate(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static STORE: Continuation = Continuation {
        waits_for: "the variable's new value",
        resume: |machine, call, value| {
            let name = name(&mut machine.heap, machine.stack[call.start()])?;
            machine.set(name, value)?;
            Ok(machine.finish(call, value))
        },
        catch: None,
    };
    let [key, function] = machine.arguments_array(call);
    let name = name(&mut machine.heap, key)?;
    let current = machine.read(name)?;
    // The further arguments are already where the inner call needs them.
    machine.stack[call.start()..][..3].copy_from_slice(&[Value::Label(name), function, current]);
    machine.frames.push(Frame::Native { call, then: &STORE });
    Ok(Step::Apply(Call { start: call.start + 1, ..call }))
}
