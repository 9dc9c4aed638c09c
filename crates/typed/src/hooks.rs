//! What the stepper and the viewer need to know about Typed Cell.

use super::automata::{self, table::Table, watching};
use super::desugar::Visibility;
use super::values::{self, UNTAGGED, print, relation};
use crate::values::{Sequences, Shapes};
use cellisp_core::eval::{Call, Machine};
use cellisp_core::heap::{Heap, Label, RecordRef, Value};
use cellisp_frontend::{LanguageHooks, MemberWrite, SourcePlace};

pub struct Hooks {
    pub visibility: Visibility,
}

impl LanguageHooks for Hooks {
    fn enclose_call(&self, call: String) -> String {
        call
    }

    /// A call starts with its function's name, and no literal that needs building does.
    fn is_literal(&self, source: &str) -> bool {
        !source.starts_with(char::is_alphabetic)
    }

    fn record_tag<'a>(&self, heap: &'a Heap, record: RecordRef) -> Option<&'a str> {
        let characters = values::characters(heap, Value::Record(record));
        let is_quoted = characters.is_some_and(|list| print::is_quotable(&heap.list_view(list)));
        let tag = heap.records[record].tag;
        (tag != UNTAGGED && !is_quoted).then(|| values::tag_name(heap, tag))
    }

    fn field_names<'a>(&self, heap: &'a Heap, record: RecordRef) -> &'a [Value] {
        heap.shape_names(heap.records[record].shape)
    }

    fn rows(&self, heap: &Heap, collection: Value) -> Option<(Vec<Value>, usize)> {
        let Some(table) = heap.downcast::<Table>(collection) else {
            return relation::arity(heap, collection)
                .map(|arity| (relation::cells(heap, collection).iter().collect(), arity));
        };
        let arity = table.rows().next()?.len();
        let mut cells: Vec<Value> = table.rows().flatten().copied().collect();
        relation::sort_rows(heap, &mut cells, arity);
        Some((cells, arity))
    }

    fn is_in_scope(&self, variable: Label, place: SourcePlace) -> bool {
        self.visibility.has(variable, place.span, place.is_after)
    }

    fn class_name<'a>(&self, heap: &'a Heap, object: Value) -> Option<&'a str> {
        automata::schema_name(heap, object)
    }

    fn delegates(&self, heap: &Heap, object: Value) -> Vec<Value> {
        watching::dependees(heap, object)
    }

    fn member_write(&self, machine: &Machine, call: Call) -> Option<MemberWrite> {
        watching::member_write(machine, call)
    }

    fn explain_builtin(&self, machine: &Machine, call: Call) -> Option<String> {
        watching::explain_request(machine, call)
    }
}
