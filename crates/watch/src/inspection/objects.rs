//! Objects as boxes with named fields, for drawings and for paths through the heap.

use super::{ScopeId, TrackedMachine};
use crate::words;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{Kind, Label, List, Value};
use cellisp_core::prologue::print;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Word(&'static str),
    Index(usize),
    Variable(Label),
    Name(Value),
}

impl Key {
    pub fn text(self, machine: &Machine) -> String {
        match self {
            Key::Word(word) => word.into(),
            Key::Index(index) => index.to_string(),
            Key::Variable(name) => words::name(machine, name).into(),
            Key::Name(name) => words::value(machine, name, 20),
        }
    }
}

#[derive(Default, PartialEq)]
pub struct Shape {
    pub fields: Vec<(Key, Value)>,
    /// How many fields were left out.
    pub more: usize,
}

impl Shape {
    pub fn of(fields: impl Iterator<Item = (Key, Value)>, total: usize, most: usize) -> Shape {
        Shape { fields: fields.take(most).collect(), more: total.saturating_sub(most) }
    }
}

/// The first `most` fields of an object; `None` for a value that is better written than drawn.
pub fn shape(machine: &TrackedMachine, value: Value, most: usize) -> Option<Shape> {
    let heap = &machine.heap;
    let fields = match value {
        Value::Cells(cell) => {
            let cell = heap.cells[cell];
            vec![(Key::Word("value"), cell.value), (Key::Word("next"), Value::cells(cell.next))]
        }
        Value::Proc(procedure) => vec![(Key::Word("scope"), Value::Scope(heap.procedures[procedure].scope?))],
        Value::Scope(scope) => {
            let variables = ScopeId::Captured(scope).locals(machine);
            let fields = variables.iter().map(|variable| (Key::Variable(variable.name), variable.value));
            return Some(Shape::of(fields, variables.len(), most));
        }
        Value::List(list) if heap.list_len(list) > 0 => {
            let (holder, start, len) = heap.extent(list);
            // Unpacking all of a long list at every step would be slow.
            let first: Vec<Value> = match &heap.lists[holder] {
                List::Buffer { items, .. } => {
                    (start..start + len).take(most).filter_map(|at| items.get(at)).collect()
                }
                _ => heap.list_values(list).iter().copied().take(most).collect(),
            };
            return Some(Shape::of((0..).map(Key::Index).zip(first), len, most));
        }
        Value::Dict(dict) => {
            let table = heap.dict_table(dict);
            let entries = table.iter().map(|(key, value)| (Key::Name(key.value()), value));
            return (!table.is_empty()).then(|| Shape::of(entries, table.len(), most));
        }
        Value::Record(record) => {
            let (names, values) = (machine.hooks().field_names(heap, record), &heap.records[record].fields);
            let is_object = |&value: &Value| matches!(value, Value::List(_) | Value::Record(_));
            if names.is_empty()
                && !(values.iter().any(is_object) && machine.hooks().record_tag(heap, record).is_some())
            {
                return None;
            }
            let keys = names.iter().map(|&name| Key::Name(name)).chain(std::iter::repeat(Key::Word("value")));
            return Some(Shape::of(keys.zip(values.iter().copied()), values.len(), most));
        }
        Value::Foreign(object) => {
            let members = heap.foreigns[object].members();
            let fields = members.iter().map(|&(name, value)| (Key::Name(name), value));
            return (!members.is_empty()).then(|| Shape::of(fields, members.len(), most));
        }
        _ => return None,
    };
    Some(Shape { fields, more: 0 })
}

/// What to write at the top of an object's box.
pub fn title(machine: &TrackedMachine, value: Value) -> String {
    let heap = &machine.heap;
    match value {
        Value::Cells(_) => "cell".into(),
        Value::Scope(scope) => format!("scope of {}", ScopeId::Captured(scope).title(machine)),
        Value::Proc(procedure) if heap.procedures[procedure].kind == Kind::Block => {
            words::value(machine, value, 20)
        }
        Value::Proc(procedure) => {
            let template = &heap.templates[heap.procedures[procedure].template];
            let params = template.names[..template.params].iter().map(|&param| words::name(machine, param));
            let name = template.name.map_or("", |name| words::name(machine, name));
            let name = if name.is_empty() { String::new() } else { format!(" {name}") };
            print::abbreviated(format!("λ{name}({})", params.collect::<Vec<_>>().join(" ")), 48)
        }
        Value::Record(record) => {
            print::abbreviated(machine.hooks().record_tag(heap, record).unwrap_or("record").into(), 24)
        }
        _ => print::type_name(heap, value).into(),
    }
}
