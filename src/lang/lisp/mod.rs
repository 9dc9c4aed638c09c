//! Lisp: Sild's primitives with the syntax and library of Osyris.

mod loading;

use super::reader::{self, Syntax};
use super::{FrontEnd, Language, Purpose, Token, Topic, advice};
use crate::eval::{Dialect, Fault, Machine, Native, Outcome};
use crate::heap::{Form, Heap, Value};
use crate::prologue::print::{self, Mode};
use crate::prologue::{TOPICS, functions, ports};
use crate::source::{Diagnostic, SourceId, lookalike};

pub static DIALECT: Dialect = Dialect {
    show: print::show,
    describe: print::describe,
    show_call: |name, arguments| arguments.iter().fold(name.into(), |text, argument| text + " " + argument),
    written_name: |name| name,
    unbound: |name| with_lookalike_hint(Fault::new(format!("the variable `{name}` is not defined")), name),
    apply_data: functions::apply_data,
    indexes_by_call: true,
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

pub fn natives() -> impl Iterator<Item = &'static Native> {
    TOPICS.iter().flat_map(|(_, natives)| *natives).chain(loading::NATIVES).copied()
}

pub struct Lisp;

impl FrontEnd for Lisp {
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic> {
        machine.install(natives());
        ports::define_standard_ports(machine);
        let heap = &mut machine.rt.heap;
        let args: Vec<Value> = machine.rt.world.borrow().args.iter().map(|arg| heap.string(arg)).collect();
        let args = Value::List(heap.list(&args));
        for (name, value) in
            [("true", Value::True), ("false", Value::False), ("none", Value::None), ("args", args)]
        {
            let name = machine.rt.heap.label(name);
            machine.set_global(name, value);
        }
        Ok(Vec::new())
    }

    fn read(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        _: Purpose,
    ) -> Result<Vec<Form>, Vec<Diagnostic>> {
        reader::read(machine, Syntax::Lisp, source).map_err(|error| vec![error])
    }

    fn warnings(&mut self, machine: &mut Machine, forms: &[Form]) -> Vec<Diagnostic> {
        advice::warnings(Language::Lisp, machine, forms)
    }

    fn tokens(&self, source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic> {
        reader::tokens(Syntax::Lisp, source, text)
    }

    fn reference(&self) -> Vec<Topic> {
        let topics = TOPICS.iter().copied().chain([("Other files and languages", loading::NATIVES)]);
        topics.map(|(title, natives)| Topic::of_natives(title, natives)).collect()
    }

    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String> {
        print::joined(heap, &[value], "", Mode::Display)
    }

    fn is_part_of_lisp(&self) -> bool {
        true
    }
}
