//! What instructions do to numbers, cells, lists, dicts and records.

use crate::instruction::{Divisor, ready};
use crate::ways::Locate;
use cellisp_core::heap::{self, Dict, Heap, Items, Key, List, ListRef, Row, StrRef, Value};
use cellisp_core::prologue::numbers::remainder;
use std::cell::Cell;

#[inline(always)]
pub(super) fn remainder_by_whole(dividend: f64, divisor: Divisor) -> f64 {
    // Adding 2^52 leaves a smaller whole number in the low bits, which is quicker than converting it.
    const SHIFT: f64 = (1_u64 << 52) as f64;
    let shifted = dividend + SHIFT;
    let whole = shifted.to_bits().wrapping_sub(SHIFT.to_bits());
    match whole < 1 << 52 && shifted - SHIFT == dividend {
        true => divisor.remainder(whole as i64) as f64,
        false => remainder(dividend, divisor.get() as f64),
    }
}

/// A number as a place in a list, if it is whole or has a fraction to drop.
#[inline(always)]
pub(crate) fn index(value: Value) -> Option<usize> {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    let Value::Float(number) = value else { return None };
    let shifted = number.get() + SHIFT;
    let whole = shifted.to_bits().wrapping_sub(SHIFT.to_bits());
    if whole < 1 << 32 && shifted - SHIFT == number.get() {
        return Some(whole as usize);
    }
    fractional_index(number.get())
}

#[cold]
fn fractional_index(number: f64) -> Option<usize> {
    (0.0..4e9).contains(&number).then_some(number as usize)
}

#[inline(always)]
pub(super) fn first_cell(heap: &Heap, list: Value) -> Option<heap::Cell> {
    if let Value::Cells(first) = list { Some(heap.cells[first]) } else { None }
}

#[inline(always)]
pub(super) fn cons(heap: &mut Heap, item: Value, list: Value) -> Option<Value> {
    let next = match list {
        Value::Cells(first) => Some(first),
        Value::Nil => None,
        _ => return None,
    };
    Some(Value::Cells(heap.cons(item, next)))
}

#[inline(always)]
pub(super) fn item_of(heap: &mut Heap, list: ListRef, index: usize) -> Option<Value> {
    match heap.lists[list] {
        List::Buffer { ref items, len, .. } if index < len => return items.get(index),
        List::Short(ref row) => return row.get(index).copied(),
        List::Window { on, start, len } if index < len => {
            if let List::Buffer { items, .. } = &heap.lists[on] {
                return items.get(start + index);
            }
        }
        _ => {}
    }
    any_item(heap, list, index)
}

#[inline(never)]
fn any_item(heap: &mut Heap, list: ListRef, index: usize) -> Option<Value> {
    heap.list_get(list, index)
}

/// What calling a list or a dict gives.
#[inline(always)]
pub(super) fn look_up(heap: &mut Heap, container: Value, key: Value) -> Option<Value> {
    match container {
        Value::List(list) => ready(item_of(heap, list, index(key)?).unwrap_or(Value::None)),
        _ => look_up_elsewhere(heap, container, key),
    }
}

#[inline(never)]
fn look_up_elsewhere(heap: &mut Heap, container: Value, key: Value) -> Option<Value> {
    let item = match container {
        Value::Dict(dict) => heap.key_from(key).map(|key| heap.dict_get(dict, key))?,
        Value::Cells(first) => heap.values(Some(first)).nth(index(key)?),
        _ => return None,
    };
    ready(item.unwrap_or(Value::None))
}

#[inline(always)]
pub(super) fn entry(heap: &mut Heap, dict: Value, key: StrRef, position: &Cell<u32>) -> Option<Value> {
    let Value::Dict(dict) = dict else { return None };
    if let Dict::Current(table) = &heap.dicts[dict]
        && let Some((Key::Str(found), value)) = table.entry(position.get() as usize)
        && found == key
        && let Some(value) = ready(value)
    {
        return Some(value);
    }
    find_entry(heap, dict, key, position)
}

#[inline(never)]
fn find_entry(heap: &mut Heap, dict: heap::DictRef, key: StrRef, position: &Cell<u32>) -> Option<Value> {
    let Dict::Current(table) = &heap.dicts[dict] else {
        return ready(heap.dict_get(dict, Key::Str(key)).unwrap_or(Value::None));
    };
    let Some(found) = table.position(Key::Str(key)) else { return Some(Value::None) };
    position.set(found as u32);
    ready(table.entry(found)?.1)
}

#[inline(never)]
pub(super) fn with_entry(
    heap: &mut Heap,
    dict: Value,
    key: StrRef,
    position: &Cell<u32>,
    value: Value,
) -> Option<Value> {
    let (Value::Dict(dict), key) = (dict, Key::Str(key)) else { return None };
    if let Some(newer) = heap.dict_replace(dict, position.get() as usize, key, value) {
        return Some(Value::Dict(newer));
    }
    let newer = heap.dict_put(dict, key, value);
    if let Dict::Older { position: found, .. } = heap.dicts[dict] {
        position.set(found);
    }
    Some(Value::Dict(newer))
}

#[inline(never)]
pub(crate) fn dict_set(heap: &mut Heap, dict: Value, key: Value, value: Value) -> Option<Value> {
    let (Value::Dict(dict), Some(key)) = (dict, heap.key_from(key)) else { return None };
    Some(Value::Dict(heap.dict_put(dict, key, value)))
}

#[inline(always)]
pub(super) fn overwrite(heap: &mut Heap, list: Value, index: Value, item: Value) -> Option<Value> {
    let (Value::List(list), Value::Int(index)) = (list, index) else { return None };
    match &mut heap.lists[list] {
        List::Buffer { items, len, .. } if (index as usize) < *len => items.replace(index as usize, item),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn field(heap: &Heap, record: Value, last: &Cell<(u32, u32)>, locate: &Locate) -> Option<Value> {
    let Value::Record(record) = record else { return None };
    let record = &heap.records[record];
    if last.get().0 != record.shape {
        last.set((record.shape, locate(heap, record.shape)? as u32));
    }
    ready(*record.fields.get(last.get().1 as usize)?)
}

#[inline(never)]
pub(super) fn new_pile(heap: &mut Heap) -> Value {
    Value::List(heap.list(&[]))
}

/// Lengthens a list in place.
#[inline(never)]
pub(super) fn pile(heap: &mut Heap, pile: Value, item: Value) {
    let Value::List(pile) = pile else { return };
    let list = &mut heap.lists[pile];
    match *list {
        List::Buffer { ref mut items, ref mut len, .. } => {
            items.push(item);
            *len += 1;
            heap.charge(size_of::<Value>());
        }
        List::Short(Row::Zero) => *list = List::Short(Row::One([item])),
        List::Short(Row::One([a])) => *list = List::Short(Row::Two([a, item])),
        List::Short(Row::Two([a, b])) => *list = List::Short(Row::Three([a, b, item])),
        List::Short(ref row) => {
            let mut values = Vec::with_capacity(8);
            values.extend(row.iter().copied().chain([item]));
            *list = List::Buffer { len: values.len(), items: Items::Values(values), updates: 0 };
            heap.charge(4 * size_of::<Value>());
        }
        List::Window { .. } | List::Older { .. } => {}
    }
}
