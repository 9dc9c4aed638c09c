//! Sild: lists, labels and ten builtins.

use super::reader::{self, Syntax};
use super::{FrontEnd, Language, Purpose, Token, Topic, advice, lisp};
use crate::eval::{Dialect, Fault, Machine, Outcome};
use crate::heap::{Form, Heap, Value};
use crate::prologue::{functions, numbers, primitives};
use crate::source::{Diagnostic, SourceId};

pub static DIALECT: Dialect = Dialect {
    unbound,
    apply_data: functions::not_a_function,
    indexes_by_call: false,
    quote_marks: &[],
    ..lisp::DIALECT
};

fn unbound(name: &str) -> Fault {
    let fault = lisp::with_lookalike_hint(Fault::new(format!("the label `{name}` is not bound")), name);
    let lisp_knows = numbers::parse(name).is_some()
        || name.starts_with(['"', '{', '['])
        || name == "none"
        || lisp::natives().any(|native| native.name() == name);
    if lisp_knows {
        fault.help(format!("Sild has only lists and labels; Lisp knows `{name}`: use --lang lisp"))
    } else {
        fault
    }
}

pub struct Sild;

impl FrontEnd for Sild {
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    /// The reader puts builtins straight into cells. Their global names serve completion and suggestions.
    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic> {
        machine.install(primitives::sild().iter().copied());
        Ok(Vec::new())
    }

    fn read(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        _: Purpose,
    ) -> Result<Vec<Form>, Vec<Diagnostic>> {
        reader::read(machine, Syntax::Sild, source).map_err(|error| vec![error])
    }

    fn warnings(&mut self, machine: &mut Machine, forms: &[Form]) -> Vec<Diagnostic> {
        advice::warnings(Language::Sild, machine, forms)
    }

    fn tokens(&self, source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic> {
        reader::tokens(Syntax::Sild, source, text)
    }

    fn reference(&self) -> Vec<Topic> {
        let mut topic = Topic::of_natives("Builtins", primitives::sild());
        for entry in &mut topic.entries {
            // Some examples show what Lisp adds.
            entry.examples.retain(|(code, value)| !code.contains(['"', '{']) && value != "none");
        }
        vec![topic]
    }

    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String> {
        lisp::Lisp.echo(heap, value)
    }

    fn is_part_of_lisp(&self) -> bool {
        true
    }
}
