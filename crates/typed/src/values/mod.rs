//! Typed Cell's values, in terms of the heap's.
//!
//! | Value | On the heap |
//! |---|---|
//! | integer, float | `Int`, `Float` |
//! | symbol | `True`, `False` or a `Label` |
//! | sequence | `List` |
//! | `[]` | `Nil` |
//! | any other set or relation | a [`Relation`], or a `Record` if it was written as one |
//! | tagged value | a `Record`: a tagged record is one object, and anything else is its one field |
//!
//! So a record can be stored in two ways, and nothing that a program can see tells them apart.

mod candidates;
pub mod codes;
mod hashed;
pub mod hashing;
pub mod order;
pub mod parse;
pub mod print;
pub mod relation;
mod shapes;
mod sorting;
#[cfg(test)]
mod tests;
mod tree;
pub mod types;
mod updates;
mod versions;
mod view;

pub use shapes::Shapes;
pub use versions::Relation;
pub use view::{Sequences, View};

use cellisp_core::eval::{Fault, Outcome};
use cellisp_core::heap::{Heap, Items, Label, ListRef, Record, Row, Value};

/// The empty set, which is also the empty map and relation.
pub const EMPTY: Value = Value::Nil;
/// The `tag` of a `Record` that has none.
pub const UNTAGGED: u32 = 0;
/// The `shape` of a `Record` whose one field is what its tag is on.
pub const WRAPPER: u32 = 0;

pub fn symbol(heap: &mut Heap, name: &str) -> Value {
    match name {
        "true" => Value::True,
        "false" => Value::False,
        _ => Value::Label(heap.label(name)),
    }
}

#[inline]
pub fn symbol_name(heap: &Heap, symbol: Value) -> Option<&str> {
    match symbol {
        Value::True => Some("true"),
        Value::False => Some("false"),
        Value::Label(label) => Some(heap.name(label)),
        _ => None,
    }
}

/// Lower-case letters and digits with single underscores between them, starting with a letter.
pub fn is_symbol_name(name: &str) -> bool {
    let is_part =
        |part: &str| !part.is_empty() && part.bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9'));
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name.split('_').all(is_part)
}

/// A symbol as the `tag` of a `Record`.
#[inline]
pub fn tag_number(symbol: Value) -> Option<u32> {
    match symbol {
        Value::False => Some(1),
        Value::True => Some(2),
        Value::Label(label) => Some(label.index() as u32 + 3),
        _ => None,
    }
}

#[inline]
pub fn tag_symbol(number: u32) -> Value {
    if number < 3 { Value::bool(number == 2) } else { Value::Label(Label::from_index(number as usize - 3)) }
}

#[inline]
pub fn tag_name(heap: &Heap, number: u32) -> &str {
    symbol_name(heap, tag_symbol(number)).unwrap_or("")
}

#[inline]
pub fn tag_of(heap: &Heap, value: Value) -> u32 {
    if let Value::Record(record) = value { heap.records[record].tag } else { UNTAGGED }
}

#[inline(always)]
pub fn tagged(heap: &mut Heap, tag: u32, value: Value) -> Value {
    match value {
        Value::Record(record) if heap.records[record].tag == UNTAGGED => retagged(heap, record, tag),
        _ => heap.record(tag, WRAPPER, &[value]),
    }
}

#[inline(never)]
fn retagged(heap: &mut Heap, record: cellisp_core::heap::RecordRef, tag: u32) -> Value {
    let (shape, fields) = (heap.records[record].shape, Row::new(&heap.records[record].fields));
    heap.record(tag, shape, &fields)
}

pub fn tagged_as(heap: &mut Heap, tag: &str, value: Value) -> Value {
    let tag = tag_number(symbol(heap, tag)).unwrap_or(UNTAGGED);
    tagged(heap, tag, value)
}

#[inline(always)]
pub fn untagged(heap: &mut Heap, value: Value) -> Option<Value> {
    let Value::Record(handle) = value else { return None };
    match &heap.records[handle] {
        record if record.tag == UNTAGGED => None,
        record if record.shape == WRAPPER => Some(record.fields[0]),
        _ => Some(retagged(heap, handle, UNTAGGED)),
    }
}

/// The name of a value's tag and what it is on, unless that is a record.
#[inline]
pub fn unwrapped(heap: &Heap, value: Value) -> Option<(&str, Value)> {
    let Value::Record(record) = value else { return None };
    let record = &heap.records[record];
    (record.shape == WRAPPER).then(|| (tag_name(heap, record.tag), record.fields[0]))
}

/// A field of a record or a tagged record.
pub fn field(heap: &Heap, value: Value, name: Value) -> Option<Value> {
    let Value::Record(record) = value else { return relation::get(heap, value, name) };
    match &heap.records[record] {
        record if record.shape == WRAPPER => relation::get(heap, record.fields[0], name),
        record => {
            Some(record.fields[heap.shape_names(record.shape).iter().position(|&known| known == name)?])
        }
    }
}

/// A record from names and values in turn, or a map if some name is no symbol.
pub fn record(heap: &mut Heap, mut cells: Vec<Value>) -> Outcome<Value> {
    relation::sort_rows(heap, &mut cells, 2);
    relation::check_keys(heap, &cells)?;
    if cells.is_empty() || cells.iter().step_by(2).any(|&name| tag_number(name).is_none()) {
        return Ok(relation::from_sorted(heap, 2, &cells));
    }
    let (names, fields): (Vec<Value>, Vec<Value>) = cells.chunks(2).map(|pair| (pair[0], pair[1])).unzip();
    let shape = heap.shape(&names);
    Ok(heap.record(UNTAGGED, shape, &fields))
}

#[inline]
pub fn sequence(heap: &mut Heap, values: &[Value]) -> Value {
    Value::List(heap.list(values))
}

pub fn string(heap: &mut Heap, text: &str) -> Value {
    let characters = match text.is_ascii() {
        true => Items::Bytes(text.into()),
        false => Items::Words(text.chars().map(u32::from).collect()),
    };
    let characters = Value::List(heap.list_of(characters));
    tagged_as(heap, "string", characters)
}

#[inline]
pub fn characters(heap: &Heap, value: Value) -> Option<ListRef> {
    let Value::Record(record) = value else { return None };
    match heap.records[record] {
        Record { tag, shape: WRAPPER, fields: Row::Few(_, [Value::List(list), ..]) }
            if tag_name(heap, tag) == "string" =>
        {
            Some(list)
        }
        _ => None,
    }
}

/// A string as Rust text, with U+FFFD for any number that is no character.
pub fn text(heap: &Heap, value: Value) -> Outcome<String> {
    let not_a_string = || Fault::expected("a string", value);
    let list = characters(heap, value).ok_or_else(not_a_string)?;
    heap.scan(heap.list_len(list));
    if let Some(bytes) = heap.list_bytes(list) {
        return Ok(bytes.iter().copied().map(char::from).collect());
    }
    let character = |code| match code {
        Value::Int(code) => Ok(u32::try_from(code).ok().and_then(char::from_u32).unwrap_or('\u{fffd}')),
        _ => Err(not_a_string()),
    };
    heap.list_view(list).iter().map(character).collect()
}

pub fn maybe(heap: &mut Heap, value: Option<Value>) -> Value {
    match value {
        Some(value) => tagged_as(heap, "just", value),
        None => symbol(heap, "nothing"),
    }
}

/// One bit for each kind of value that can be told from its outline.
pub mod kind {
    pub const SYMBOL: u16 = 1;
    pub const INTEGER: u16 = 1 << 1;
    pub const FLOAT: u16 = 1 << 2;
    pub const EMPTY_SEQUENCE: u16 = 1 << 3;
    pub const SEQUENCE: u16 = 1 << 4;
    pub const EMPTY_SET: u16 = 1 << 5;
    pub const SET: u16 = 1 << 6;
    pub const MAP: u16 = 1 << 7;
    /// A binary relation that is not a map.
    pub const BINARY: u16 = 1 << 8;
    pub const TERNARY: u16 = 1 << 9;
    pub const TAGGED: u16 = 1 << 10;
    /// A closure or an automaton.
    pub const OTHER: u16 = 1 << 11;
    pub const ANY: u16 = OTHER - 1;

    /// By bit.
    pub const NAMES: [&str; 12] = [
        "symbol",
        "integer",
        "float",
        "empty-sequence",
        "sequence",
        "empty-set",
        "set",
        "map",
        "binary",
        "ternary",
        "tagged",
        "other",
    ];
}

#[inline]
pub fn kind_of(heap: &Heap, value: Value) -> u16 {
    match value {
        Value::True | Value::False | Value::Label(_) => kind::SYMBOL,
        Value::Int(_) => kind::INTEGER,
        Value::Float(_) => kind::FLOAT,
        Value::List(list) if heap.list_len(list) == 0 => kind::EMPTY_SEQUENCE,
        Value::List(_) => kind::SEQUENCE,
        EMPTY => kind::EMPTY_SET,
        Value::Record(record) if heap.records[record].tag == UNTAGGED => kind::MAP,
        Value::Record(_) => kind::TAGGED,
        _ => heap.downcast::<Relation>(value).map_or(kind::OTHER, |relation| relation.kind),
    }
}
