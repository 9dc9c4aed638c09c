//! The core's Lisp as a front end, with its warnings and its reference.

use super::{Language, advice, indexing};
use cellisp_core::eval::{Call, Cause, Dialect, Fault, Machine, Native, Outcome, Step};
use cellisp_core::heap::{Form, Heap, Label, Value};
use cellisp_core::lisp;
use cellisp_core::prologue::TOPICS;
use cellisp_core::prologue::arguments::text;
use cellisp_core::prologue::print::{self, Mode};
use cellisp_core::reader::{self, Syntax};
use cellisp_core::source::{Diagnostic, Source, SourceId};
use cellisp_frontend::index::Index;
use cellisp_frontend::{FrontEnd, Help, Purpose, Token, Topic, Unsaved};

/// The one builtin of Lisp that the core lacks, since it needs every front end.
static PROLOGUE: Native = Native::control("(prologue language)", prologue).doc(
    "Replaces every global variable with another language's prologue. The output of `cellisp show core` starts with it.",
    &["(prologue 'cell) (second (pair 1 2)) -> 2"],
);

fn prologue(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let language: Language = text(&machine.heap, machine.arguments(call)[0])?.parse().map_err(Fault::new)?;
    if machine.current_scope().is_some() {
        return Err(Fault::builtin(" belongs at top level"));
    }
    let mut front_end = language.front_end();
    for name in (0..machine.globals.len()).map(Label::from_index) {
        machine.set_global(name, Value::Unbound);
    }
    machine.dialect = front_end.dialect();
    let forms = front_end.prologue(machine).map_err(|error| Fault::of(Cause::Syntax(error)))?;
    let forms = machine.heap.link(&forms);
    machine.drop_call(call)?;
    Ok(machine.begin(forms))
}

pub struct Lisp;

impl FrontEnd for Lisp {
    fn dialect(&self) -> &'static Dialect {
        &lisp::DIALECT
    }

    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic> {
        lisp::install(machine);
        machine.install([&PROLOGUE]);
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

    fn index(&mut self, machine: &mut Machine, source: Source, unsaved: &Unsaved) -> Index {
        indexing::index(Language::Lisp, machine, source, unsaved)
    }

    fn reference(&self) -> Vec<Topic> {
        let mut topics: Vec<Topic> =
            TOPICS.iter().map(|(title, natives)| Topic::of_natives(title, natives)).collect();
        topics.last_mut().into_iter().for_each(|last| last.entries.push(Help::of_native(&PROLOGUE)));
        topics
    }

    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String> {
        print::joined(heap, &[value], "", Mode::Display)
    }

    fn is_part_of_lisp(&self, _: &Heap, _: &[Form]) -> bool {
        true
    }
}
