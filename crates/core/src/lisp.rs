//! Lisp: Sild's primitives with the syntax and library of Osyris.

use crate::eval::{Dialect, Fault, Machine, World};
use crate::heap::Value;
use crate::prologue::{self, callable_data, ports, print};
use crate::source::lookalike;
use std::cell::RefCell;
use std::rc::Rc;

pub static DIALECT: Dialect = Dialect {
    show: print::show,
    describe: print::describe,
    show_call: |name, arguments| arguments.iter().fold(name.into(), |text, argument| text + " " + argument),
    written_name: |name| name,
    unbound: |name| with_lookalike_hint(Fault::new(format!("the variable `{name}` is not defined")), name),
    apply_data: callable_data::apply_data,
    comment_marks: &[";"],
    quote_marks: &['"'],
};

/// Names any character in an unknown name that was probably meant as punctuation.
pub fn with_lookalike_hint(fault: Fault, name: &str) -> Fault {
    name.chars()
        .find_map(lookalike)
        .into_iter()
        .fold(fault, |fault, advice| fault.help(format!("it contains a {advice}")))
}

/// A machine that is ready to run Lisp.
pub fn machine(world: Rc<RefCell<World>>) -> Machine {
    let mut machine = Machine::new(&DIALECT, world);
    install(&mut machine);
    machine
}

/// Defines the builtins and the predefined variables.
pub fn install(machine: &mut Machine) {
    machine.install(prologue::natives());
    ports::define_standard_ports(machine);
    let heap = &mut machine.heap;
    let args: Vec<Value> = machine.world.borrow().args.iter().map(|arg| heap.string(arg)).collect();
    let args = Value::List(heap.list(&args));
    for (name, value) in
        [("true", Value::True), ("false", Value::False), ("none", Value::None), ("args", args)]
    {
        let name = machine.heap.label(name);
        machine.set_global(name, value);
    }
}
