//! Sequences, and the builder that comprehensions collect their values in.

use super::{check_cells, integer};
use crate::values::order::compare;
use crate::values::{Sequences, View};
use crate::values::{sequence, string};
use cellisp_core::eval::{Action, Fault, Native, Outcome};
use cellisp_core::heap::{Foreign, Heap, Items, ListRef, Row, Value};
use cellisp_core::prologue::arguments;

pub static NATIVES: &[&Native] = &[
    &Native::pure("(sequence element...)", |heap, elements| Ok(sequence(heap, elements))),
    &Native::pure("(text string)", |heap, arguments| {
        let text = arguments::text(heap, arguments[0])?.to_owned();
        Ok(string(heap, &text))
    }),
    &Native::pure("(splice sequence...)", splice),
    &Native::pure("(push sequence element)", |heap, arguments| {
        Ok(Value::List(heap.list_push(list(arguments[0])?, arguments[1])))
    }),
    &Native::pure("(item sequence index)", |heap, arguments| item(heap, arguments[0], arguments[1])),
    &Native::pure("(with-item sequence index value)", with_item),
    // The same, for a sequence that nothing else can see, which its shortcut changes in place.
    &Native::pure("(with-own-item sequence index value)", with_item),
    &Native::pure("(unpack tuple length)", |heap, arguments| {
        unpack(heap, arguments[0], integer(arguments[1])?)
    }),
    &Native::pure("(builder)", |heap, _| Ok(heap.foreign(Builder::default()))),
    &Native::new("(add! builder value...)", Action::Update(add)),
    &Native::new("(built! builder)", Action::Update(built)),
    &Native::pure("_slice_(sequence, first, count)", slice),
    &Native::pure("_cat_(front, back)", |heap, arguments| {
        concatenated(heap, list(arguments[0])?, list(arguments[1])?)
    }),
    &Native::pure("_rev_(sequence)", |heap, arguments| {
        let mut items = heap.list_copy(list(arguments[0])?);
        match &mut items {
            Items::Values(values) => values.reverse(),
            Items::Words(words) => words.reverse(),
            Items::Bytes(bytes) => bytes.reverse(),
        }
        Ok(Value::List(heap.list_of(items)))
    }),
    &Native::pure("_sort_(sequence)", |heap, arguments| {
        let mut items = heap.list_copy(list(arguments[0])?);
        match &mut items {
            Items::Values(values) => values.sort_by(|&a, &b| compare(heap, a, b)),
            Items::Words(words) => words.sort_unstable(),
            Items::Bytes(bytes) => bytes.sort_unstable(),
        }
        Ok(Value::List(heap.list_of(items)))
    }),
];

#[inline]
pub fn list(value: Value) -> Outcome<ListRef> {
    if let Value::List(list) = value { Ok(list) } else { Err(Fault::expected("a sequence", value)) }
}

pub fn out_of_range(indexed: Value, len: usize, index: i64) -> Fault {
    Fault::new(format!("the index {index} is out of range for "))
        .described(indexed)
        .text(format!(", of length {len}"))
}

#[inline(always)]
pub fn quick_item(heap: &mut Heap, sequence: Value, index: Value) -> Option<Value> {
    let (Value::List(list), Value::Int(index)) = (sequence, index) else { return None };
    heap.list_get(list, index as usize)
}

pub fn item(heap: &mut Heap, sequence: Value, index: Value) -> Outcome<Value> {
    quick_item(heap, sequence, index).ok_or_else(|| bad_index(heap, sequence, index))
}

#[cold]
fn bad_index(heap: &Heap, sequence: Value, index: Value) -> Fault {
    match (sequence, index) {
        (Value::List(list), Value::Int(index)) => out_of_range(sequence, heap.list_len(list), index),
        (Value::List(_), _) => Fault::new("an index must be an integer, but this is ").described(index),
        _ => Fault::new("expected a sequence, but found ").described(sequence),
    }
}

fn with_item(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    quick_with_item(heap, arguments[0], arguments[1], arguments[2])
        .ok_or_else(|| bad_index(heap, arguments[0], arguments[1]))
}

#[inline(always)]
pub fn quick_with_item(heap: &mut Heap, sequence: Value, index: Value, value: Value) -> Option<Value> {
    let (Value::List(list), Value::Int(index)) = (sequence, index) else { return None };
    heap.list_set(list, index as usize, value).map(Value::List)
}

/// The tuple itself, once its length is known to be right.
#[inline]
pub fn unpack(heap: &Heap, tuple: Value, len: i64) -> Outcome<Value> {
    match tuple {
        Value::List(list) if heap.list_len(list) as i64 == len => Ok(tuple),
        _ => Err(Fault::new("cannot unpack ").described(tuple).text(format!(" into {len} variables"))),
    }
}

fn slice(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (whole, first, count) = (list(arguments[0])?, integer(arguments[1])?, integer(arguments[2])?);
    heap.list_slice(whole, first as usize, count as usize).map(Value::List).ok_or_else(|| {
        Fault::new(format!("cannot take {count} elements from index {first} of "))
            .described(arguments[0])
            .text(format!(", of length {}", heap.list_len(whole)))
    })
}

fn item_bytes(view: &View) -> usize {
    match view {
        View::Values(_) => size_of::<Value>(),
        View::Words(_) => 4,
        View::Bytes(_) => 1,
    }
}

pub fn concatenated(heap: &mut Heap, front: ListRef, back: ListRef) -> Outcome<Value> {
    let (front_len, back_len) = (heap.list_len(front), heap.list_len(back));
    if front_len == 0 || back_len == 0 {
        return Ok(Value::List(if front_len == 0 { back } else { front }));
    }
    if front_len + back_len <= Row::INLINE {
        let both: Vec<Value> = heap.list_view(front).iter().chain(heap.list_view(back).iter()).collect();
        return Ok(sequence(heap, &both));
    }
    if front_len * 8 < back_len {
        if let (1, Some(item)) = (front_len, heap.list_get(front, 0)) {
            return Ok(Value::List(heap.list_push_front(back, item)));
        }
        return Ok(Value::List(heap.list_prepend(&heap.list_copy(front), back)));
    }
    let more = heap.list_copy(back);
    heap.check_room(more.bytes() * 2)?;
    Ok(Value::List(heap.list_append(front, &more)))
}

pub fn repeated(heap: &mut Heap, list: ListRef, times: usize) -> Outcome<Value> {
    let bytes = heap.list_len(list) * item_bytes(&heap.list_view(list));
    heap.check_room(bytes.saturating_mul(times))?;
    let items = match heap.list_copy(list) {
        Items::Values(values) => Items::Values(values.repeat(times)),
        Items::Words(words) => Items::Words(words.repeat(times)),
        Items::Bytes(bytes) => Items::Bytes(bytes.repeat(times)),
    };
    Ok(Value::List(heap.list_of(items)))
}

/// The parts of a literal that has conditional elements, as one sequence.
fn splice(heap: &mut Heap, parts: &[Value]) -> Outcome<Value> {
    let mut values = Vec::new();
    for &part in parts {
        values.extend(heap.list_view(list(part)?).iter());
    }
    check_cells(heap, values.len())?;
    Ok(sequence(heap, &values))
}

#[derive(Clone, Default)]
struct Builder(Items);

impl Foreign for Builder {
    fn type_name(&self) -> &'static str {
        "builder"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        if let Items::Values(values) = &self.0 {
            values.iter().copied().for_each(visit);
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Builder>() + self.0.bytes()
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

#[inline]
fn builder(heap: &mut Heap, value: Value) -> Outcome<&mut Items> {
    heap.downcast_mut(value).map(|Builder(items)| items).ok_or_else(|| Fault::expected("a builder", value))
}

#[inline(never)]
pub fn add_one(heap: &mut Heap, builder: Value, value: Value) -> Option<Value> {
    let Builder(items) = heap.downcast_mut(builder)?;
    let before = items.bytes();
    items.push(value);
    let added = items.bytes() - before;
    heap.charge(added);
    Some(Value::None)
}

fn add(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    builder(heap, arguments[0])?;
    arguments[1..].iter().for_each(|&value| _ = add_one(heap, arguments[0], value));
    Ok(Value::None)
}

/// Empties a builder into a sequence.
fn built(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let items = std::mem::take(builder(heap, arguments[0])?);
    Ok(match &items {
        Items::Values(values) if values.len() <= Row::INLINE => sequence(heap, values),
        _ => Value::List(heap.list_of(items)),
    })
}
