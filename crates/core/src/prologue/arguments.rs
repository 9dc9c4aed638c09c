//! Taking an argument as the type that a builtin needs, or saying why it isn't one.

use crate::eval::{Fault, Outcome};
use crate::heap::{DictRef, Heap, Key, Label, ListRef, StrRef, Value};

/// Arithmetic counts `true` and `false` as 1 and 0.
#[inline]
pub fn number(value: Value) -> Outcome<f64> {
    match value {
        Value::Float(number) => Ok(number.get()),
        Value::Int(integer) => Ok(integer as f64),
        Value::True => Ok(1.0),
        Value::False => Ok(0.0),
        _ => Err(Fault::expected("a number", value)),
    }
}

/// A count or a position, with any fraction dropped.
pub fn natural(value: Value) -> Outcome<usize> {
    match value {
        Value::Float(number) if number.get() >= 0.0 => Ok(number.get() as usize),
        _ => Err(Fault::expected("a number that is not negative", value)),
    }
}

pub fn count(count: usize) -> Value {
    Value::float(count as f64)
}

pub fn text(heap: &Heap, value: Value) -> Outcome<&str> {
    heap.text(value).inspect(|text| heap.scan(text.len())).ok_or_else(|| Fault::expected("a string", value))
}

#[inline]
pub fn string(heap: &mut Heap, value: Value) -> Outcome<StrRef> {
    heap.string_from(value).ok_or_else(|| Fault::expected("a string", value))
}

pub fn name(heap: &mut Heap, value: Value) -> Outcome<Label> {
    heap.label_from(value).ok_or_else(|| Fault::expected("a name, such as 'x or \"x\"", value))
}

/// Either kind of list, as an indexed one.
#[inline]
pub fn list(heap: &mut Heap, value: Value) -> Outcome<ListRef> {
    match value {
        Value::List(list) => Ok(list),
        _ => Ok(heap.list(&items(heap, value)?)),
    }
}

/// The items of either kind of list.
pub fn items(heap: &Heap, value: Value) -> Outcome<Vec<Value>> {
    let items = match value {
        Value::List(list) => heap.list_values(list).into_owned(),
        Value::Cells(first) => heap.values(Some(first)).collect(),
        Value::Nil => Vec::new(),
        _ => return Err(Fault::expected("a list", value)),
    };
    heap.scan_values(items.len());
    Ok(items)
}

pub fn dict(value: Value) -> Outcome<DictRef> {
    if let Value::Dict(dict) = value { Ok(dict) } else { Err(Fault::expected("a dict", value)) }
}

#[inline]
pub fn dict_key(heap: &mut Heap, value: Value) -> Outcome<Key> {
    heap.key_from(value).ok_or_else(|| Fault::expected("a string or a number as a key", value))
}

/// Arguments that alternate between a name and its value.
pub fn pairs(arguments: &[Value]) -> Outcome<&[[Value; 2]]> {
    match arguments.as_chunks() {
        (pairs, []) => Ok(pairs),
        (_, rest) => {
            Err(Fault::builtin(" takes names and values in pairs, but has no value for ").shown(rest[0]))
        }
    }
}

/// Names and their values, from arguments that alternate.
pub fn named_values(heap: &mut Heap, arguments: &[Value]) -> Outcome<(Vec<Label>, Vec<Value>)> {
    pairs(arguments)?.iter().map(|&[key, value]| Ok((name(heap, key)?, value))).collect()
}
