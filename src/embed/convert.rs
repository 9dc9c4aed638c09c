//! Copying values out of the heap and into it.

use super::Data;
use super::host::Host;
use crate::lang::Language::{self, Cell, Lisp, Sild, TypedCell};
use cellisp_core::eval::{Fault, Outcome};
use cellisp_core::heap::{Heap, Table, Value};
use cellisp_typed::syntax::deeper;
use cellisp_typed::values::{self as typed, UNTAGGED, kind, relation};

/// Dropping or comparing a `Data` uses the host's stack, so anything deeper stays behind a handle.
const DEEPEST_COPY: usize = 100;

pub fn to_data(host: &Host, heap: &mut Heap, value: Value) -> Outcome<Data> {
    Copier { host, heap, bytes: 0 }.copy(value, 0)
}

struct Copier<'a> {
    host: &'a Host,
    heap: &'a mut Heap,
    /// A copy repeats what the original shares, so it can be far larger.
    bytes: usize,
}

impl Copier<'_> {
    fn copy(&mut self, value: Value, depth: usize) -> Outcome<Data> {
        self.take_room(size_of::<Data>())?;
        let is_typed = self.host.language == TypedCell;
        Ok(match value {
            Value::None => Data::None,
            Value::True | Value::Truth => Data::Bool(true),
            Value::False => Data::Bool(false),
            Value::Int(integer) => Data::Int(integer),
            Value::Float(number) => Data::Float(number.get()),
            Value::Label(label) => Data::Symbol(self.kept(self.heap.name(label).into())?),
            Value::Str(string) => Data::String(self.kept(self.heap.str(string).to_owned())?),
            _ if depth == DEEPEST_COPY => Data::Handle(self.host.hold(value)),
            Value::Nil if !is_typed => Data::List(Vec::new()),
            Value::Cells(first) => Data::List(self.each(self.heap.values(Some(first)).collect(), depth)?),
            Value::List(list) => Data::List(self.each(self.heap.list_values(list).into_owned(), depth)?),
            Value::Dict(dict) => {
                let cells = self.heap.dict_table(dict).iter().flat_map(|(k, v)| [k.value(), v]).collect();
                self.map(cells, depth)?
            }
            _ if is_typed => self.copy_typed(value, depth)?,
            _ => Data::Handle(self.host.hold(value)),
        })
    }

    fn copy_typed(&mut self, value: Value, depth: usize) -> Outcome<Data> {
        let tag = typed::tag_of(self.heap, value);
        if let Ok(text) = typed::text(self.heap, value) {
            return self.kept(text).map(Data::String);
        }
        if let Some(inside) = typed::untagged(self.heap, value).filter(|_| tag != UNTAGGED) {
            let name = self.kept(typed::tag_name(self.heap, tag).into())?;
            return Ok(Data::Tagged(name, Box::new(self.copy(inside, depth + 1)?)));
        }
        let cells = |heap: &Heap| relation::cells(heap, value).iter().collect();
        match typed::kind_of(self.heap, value) {
            kind::EMPTY_SET | kind::SET => self.each(cells(self.heap), depth).map(Data::Set),
            kind::MAP => self.map(cells(self.heap), depth),
            _ => Ok(Data::Handle(self.host.hold(value))),
        }
    }

    fn each(&mut self, values: Vec<Value>, depth: usize) -> Outcome<Vec<Data>> {
        values.into_iter().map(|value| self.copy(value, depth + 1)).collect()
    }

    fn map(&mut self, cells: Vec<Value>, depth: usize) -> Outcome<Data> {
        let entry = |pair: &[Value]| Ok((self.copy(pair[0], depth + 1)?, self.copy(pair[1], depth + 1)?));
        cells.chunks(2).map(entry).collect::<Outcome<_>>().map(Data::Map)
    }

    fn kept(&mut self, text: String) -> Outcome<String> {
        self.take_room(text.len()).map(|()| text)
    }

    fn take_room(&mut self, bytes: usize) -> Outcome<()> {
        self.bytes += bytes;
        Ok(self.heap.check_room(self.bytes)?)
    }
}

pub fn to_value(host: &Host, heap: &mut Heap, data: &Data) -> Outcome<Value> {
    let all = |heap: &mut Heap, items: &mut dyn Iterator<Item = &Data>| {
        deeper(|| items.map(|item| to_value(host, heap, item)).collect::<Outcome<Vec<Value>>>())
    };
    Ok(match (data, host.language) {
        (Data::Handle(handle), _) => host.value(handle)?,
        (Data::None, _) => Value::None,
        (&Data::Bool(truth), Sild) => [Value::Nil, Value::Truth][usize::from(truth)],
        (&Data::Bool(truth), Cell) => Value::float(truth.into()),
        (&Data::Bool(truth), _) => Value::bool(truth),
        (&Data::Int(integer), TypedCell) => Value::Int(integer),
        (&Data::Int(integer), _) if integer as f64 as i128 == integer.into() => Value::float(integer as f64),
        (&Data::Int(integer), language) => {
            return Err(lacks(language, &format!("number equal to {integer}")));
        }
        (&Data::Float(number), _) => Value::float(number),
        (Data::String(text), TypedCell) => typed::string(heap, text),
        (Data::String(text), _) | (Data::Symbol(text), Cell) => heap.string(text),
        (Data::Symbol(name), TypedCell) => typed::symbol(heap, symbol_name(name)?),
        (Data::Symbol(name), _) => Value::Label(heap.label(name)),
        (Data::List(_), Cell) => return Err(lacks(Cell, "lists but those made of functions")),
        (Data::List(items), language) => {
            let items = all(heap, &mut items.iter())?;
            if language == Sild {
                Value::cells(heap.link_values(&items))
            } else {
                Value::List(heap.list(&items))
            }
        }
        (Data::Map(entries), language @ (Lisp | TypedCell)) => {
            let cells = all(heap, &mut entries.iter().flat_map(|(key, value)| [key, value]))?;
            if language == Lisp { dict(heap, &cells)? } else { typed::record(heap, cells)? }
        }
        (Data::Set(elements), TypedCell) => {
            let elements = all(heap, &mut elements.iter())?;
            relation::new(heap, 1, elements)
        }
        (Data::Tagged(tag, inside), TypedCell) => {
            let inside = deeper(|| to_value(host, heap, inside))?;
            typed::tagged_as(heap, symbol_name(tag)?, inside)
        }
        (Data::Map(_), language) => return Err(lacks(language, "maps")),
        (Data::Set(_), language) => return Err(lacks(language, "sets")),
        (Data::Tagged(..), language) => return Err(lacks(language, "tagged values")),
    })
}

fn dict(heap: &mut Heap, cells: &[Value]) -> Outcome<Value> {
    let mut table = Table::default();
    for pair in cells.chunks(2) {
        let not_a_key = || Fault::new("a dict's keys are strings or numbers, and one is ").described(pair[0]);
        table.put(heap.key_from(pair[0]).ok_or_else(not_a_key)?, pair[1]);
    }
    Ok(Value::Dict(heap.dict(table)))
}

fn symbol_name(name: &str) -> Outcome<&str> {
    if typed::is_symbol_name(name) { Ok(name) } else { Err(lacks(TypedCell, &format!("symbol `{name}`"))) }
}

fn lacks(language: Language, what: &str) -> Fault {
    Fault::new(format!("{language} has no {what}"))
}
