//! Sild: lists, labels and ten builtins.

use crate::eval::{Call, Continuation, Dialect, Fault, Frame, Machine, Outcome, Role, Step, World};
use crate::heap::Value;
use crate::prologue::callable_data::not_a_function;
use crate::prologue::{self, primitives};
use crate::{lisp, reader};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::Rc;

pub static DIALECT: Dialect = Dialect { unbound, apply_data, quote_marks: &[], ..lisp::DIALECT };

/// A machine that is ready to run Sild.
pub fn machine(world: Rc<RefCell<World>>) -> Machine {
    let mut machine = Machine::new(&DIALECT, world);
    machine.install(primitives::sild().iter().copied());
    machine
}

/// A label or a `lambda` list that is called is evaluated again, and its value is called instead.
fn apply_data(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static EVALUATED: Continuation = Continuation {
        waits_for: "the function that the data stands for",
        resume: |machine, call, function| {
            machine.stack[call.start()] = function;
            match function {
                // Labels that name each other would otherwise go round for ever.
                Value::Label(_) if leads_back(machine, function) => not_a_function(machine, call),
                _ => Ok(Step::Apply(call)),
            }
        },
        catch: None,
    };
    let callee = machine.stack[call.start()];
    let is_lambda =
        |head| matches!(head, Value::Native(native) if machine.native(native).role == Role::Lambda);
    match callee {
        Value::Label(_) => {}
        Value::Cells(first) if is_lambda(meaning(machine, machine.heap.cells[first].value)) => {}
        _ => return not_a_function(machine, call),
    }
    machine.frames.push(Frame::Native { call, then: &EVALUATED });
    let evaluation = machine.push_call(call.site, callee, &[]);
    primitives::eval_instead(machine, evaluation, callee)
}

/// A label's value here, or anything else as it is.
fn meaning(machine: &Machine, value: Value) -> Value {
    let Value::Label(name) = value else { return value };
    machine.lookup(name).map_or(Value::Unbound, |(_, value)| value)
}

/// Whether following labels from this one never reaches anything else.
fn leads_back(machine: &Machine, label: Value) -> bool {
    let mut seen = FxHashSet::default();
    std::iter::successors(Some(label), |&label| Some(meaning(machine, label)))
        .take_while(|value| matches!(value, Value::Label(_)))
        .any(|label| !seen.insert(label))
}

fn unbound(name: &str) -> Fault {
    let fault = lisp::with_lookalike_hint(Fault::new(format!("the label `{name}` is not bound")), name);
    let lisp_knows = reader::parse_number(name).is_some()
        || name.starts_with(['"', '{', '['])
        || name == "none"
        || prologue::natives().any(|native| native.name() == name);
    if lisp_knows {
        fault.help(format!("Sild has only lists and labels; Lisp knows `{name}`: use --lang lisp"))
    } else {
        fault
    }
}
