//! Cell: numbers, strings and functions, and nothing else.

mod desugar;
mod natives;
mod shortcuts;
mod tokens;
mod words;

pub use shortcuts::advise;

use super::{Language, advice, indexing};
use bumpalo::Bump;
use cellisp_core::eval::{Dialect, Fault, Machine, Outcome};
use cellisp_core::heap::{Form, Heap, ProcRef, Value};
use cellisp_core::prologue::callable_data;
use cellisp_core::source::{Diagnostic, Source, SourceId};
use cellisp_frontend::LanguageHooks;
use cellisp_frontend::index::Index;
use cellisp_frontend::{FrontEnd, Help, Purpose, Token, Topic, Unsaved};
use cellisp_prologues::CELL as PROLOGUE;
use std::rc::Rc;

static DIALECT: Dialect = Dialect {
    show: words::show,
    describe: words::describe,
    show_call: |name, arguments| match arguments {
        [a, b] if matches!(name, "+" | "-" | "*" | "/") => format!("{a} {name} {b}"),
        _ => format!("{name}({})", arguments.join(", ")),
    },
    written_name: |name| name,
    unbound: |name| Fault::new(format!("unknown symbol `{name}`")),
    apply_data: callable_data::not_a_function,
    comment_marks: &[],
    quote_marks: &['"', '\''],
};

pub struct Cell;

impl LanguageHooks for Cell {
    fn enclose_call(&self, call: String) -> String {
        call
    }

    fn is_true(&self, value: Value) -> bool {
        value.is_truthy() && !matches!(value, Value::Float(number) if number.get() == 0.0)
    }

    /// The prologue's `pair` makes these, and so does a program's own.
    fn is_pair(&self, heap: &Heap, closure: ProcRef) -> bool {
        heap.procedures[closure].scope.is_some_and(|scope| {
            let maker = &heap.templates[heap.scopes[scope].template];
            let has_two_variables = maker.params == 2 && maker.names.len() == 2;
            let has_one_parameter = heap.templates[heap.procedures[closure].template].params == 1;
            has_two_variables && has_one_parameter && maker.name.is_some_and(|name| heap.name(name) == "pair")
        })
    }
}

impl FrontEnd for Cell {
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn hooks(&self, _: &Heap) -> Rc<dyn LanguageHooks> {
        Rc::new(Cell)
    }

    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic> {
        machine.install(natives::SYNTAX.iter().chain(natives::FUNCTIONS).copied());
        let none = machine.heap.label("None");
        machine.set_global(none, Value::None);
        let source = machine.sources.add(Source::prologue("lib/prologue.cell", PROLOGUE));
        desugar::desugar(&mut machine.heap, source, &machine.sources.get(source).text, false)
    }

    fn read(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        purpose: Purpose,
    ) -> Result<Vec<Form>, Vec<Diagnostic>> {
        let text = &machine.sources.get(source).text;
        desugar::desugar(&mut machine.heap, source, text, purpose == Purpose::Expression)
            .map_err(|error| vec![error])
    }

    fn warnings(&mut self, machine: &mut Machine, forms: &[Form]) -> Vec<Diagnostic> {
        advice::warnings(Language::Cell, machine, forms)
    }

    fn tokens(&self, source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic> {
        Ok(tokens::scan(&Bump::new(), source, text)?
            .iter()
            .map(|&(token, span)| (token.category(), span))
            .collect())
    }

    fn index(&mut self, machine: &mut Machine, source: Source, unsaved: &Unsaved) -> Index {
        indexing::index(Language::Cell, machine, source, unsaved)
    }

    fn reference(&self) -> Vec<Topic> {
        let entries = PROLOGUE.split('\'').skip(1).step_by(2).filter_map(documentation).collect();
        vec![
            Topic::of_natives("Native functions", natives::FUNCTIONS),
            Topic { title: "Written in Cell".into(), entries },
        ]
    }

    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String> {
        Ok(words::show(heap, value, usize::MAX))
    }
}

/// Cell has no comments, so each definition in the prologue follows a string in single quotes: the
/// signature on one line, the description on the next, and then examples.
fn documentation(text: &str) -> Option<Help> {
    let mut lines = text.lines().map(str::trim);
    let (signature, about) = (lines.next()?, lines.next()?.into());
    let name = signature.split_once('(')?.0.into();
    Some(Help {
        name,
        signature: signature.into(),
        about,
        examples: lines.filter_map(Help::example).collect(),
    })
}
