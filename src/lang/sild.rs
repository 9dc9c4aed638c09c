//! The core's Sild as a front end, with its warnings and its reference.

use super::{Language, advice, indexing, lisp};
use cellisp_core::eval::{Dialect, Machine, Outcome};
use cellisp_core::heap::{Form, Heap, Value};
use cellisp_core::prologue::primitives;
use cellisp_core::reader::{self, Syntax};
use cellisp_core::sild;
use cellisp_core::source::{Diagnostic, Source, SourceId};
use cellisp_frontend::index::Index;
use cellisp_frontend::{FrontEnd, Purpose, Token, Topic, Unsaved};
use rustc_hash::FxHashSet;

pub struct Sild;

impl FrontEnd for Sild {
    fn dialect(&self) -> &'static Dialect {
        &sild::DIALECT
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

    fn index(&mut self, machine: &mut Machine, source: Source, unsaved: &Unsaved) -> Index {
        indexing::index(Language::Sild, machine, source, unsaved)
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

    /// Lisp can't call data. That takes a quoted `lambda`, or a quoted label that is a variable too.
    fn is_part_of_lisp(&self, heap: &Heap, forms: &[Form]) -> bool {
        let is_builtin =
            |value, name| matches!(value, Value::Native(native) if heap.name(native.name()) == name);
        let (mut quoted, mut evaluated) = (FxHashSet::default(), FxHashSet::default());
        let mut unvisited: Vec<(Value, bool)> = forms.iter().map(|form| (form.value, false)).collect();
        while let Some((value, is_quoted)) = unvisited.pop() {
            match value {
                Value::Cells(first) => {
                    let is_quoted = is_quoted || is_builtin(heap.cells[first].value, "quote");
                    unvisited.extend(heap.values(Some(first)).map(|item| (item, is_quoted)));
                }
                Value::Label(label) if is_quoted => quoted.extend([label]),
                Value::Label(label) => evaluated.extend([label]),
                _ if is_quoted && is_builtin(value, "lambda") => return false,
                _ => {}
            }
        }
        quoted.is_disjoint(&evaluated)
    }
}
