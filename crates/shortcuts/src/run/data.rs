//! What instructions do to numbers, cells, lists, dicts and records.

use super::Registers;
use crate::divisor::Divisor;
use crate::instruction::{NewEntry, ready};
use crate::ways::Locate;
use cellisp_core::heap::{self, Dict, Heap, Items, Key, List, ListRef, Row, StrRef, Value};
use cellisp_core::prologue::numbers::remainder;
use std::cell::Cell;

#[inline(always)]
pub(super) fn remainder_by_whole<const ALL: bool>(dividend: f64, divisor: Divisor) -> Option<f64> {
    match natural(dividend) {
        Some(whole) => Some(divisor.remainder(whole as i64) as f64),
        None => ALL.then(|| remainder(dividend, divisor.get() as f64)),
    }
}

#[inline(always)]
pub(super) fn remainder_of<const ALL: bool>(dividend: f64, divisor: f64) -> Option<f64> {
    match natural(dividend).zip(natural(divisor)).and_then(|(a, b)| a.checked_rem(b)) {
        Some(rest) => Some(rest as i64 as f64),
        None => ALL.then(|| remainder(dividend, divisor)),
    }
}

/// Adding this leaves a whole number in the low bits, which is quicker than converting it.
const SHIFT: f64 = (1_u64 << 52) as f64;

/// A whole number from 0 up to 2^52.
#[inline(always)]
fn natural(number: f64) -> Option<u64> {
    let shifted = number + SHIFT;
    let whole = shifted.to_bits() ^ SHIFT.to_bits();
    (whole >> 52 == 0 && (shifted - SHIFT).to_bits() == number.to_bits()).then_some(whole)
}

/// A number as a place in a list, with any fraction dropped.
#[inline(always)]
pub(crate) fn index(value: Value) -> Option<usize> {
    let Value::Float(number) = value else { return None };
    whole_index(value)
        .filter(|&it| it <= u32::MAX as usize)
        .or_else(|| (0.0..4e9).contains(&number.get()).then(|| number.get() as usize))
}

/// `natural` for a place in a list, where the sign of zero doesn't matter.
#[inline(always)]
pub(crate) fn whole_index(value: Value) -> Option<usize> {
    let Value::Float(number) = value else { return None };
    let shifted = number.get() + SHIFT;
    (shifted - SHIFT == number.get()).then_some((shifted.to_bits() ^ SHIFT.to_bits()).try_into().ok()?)
}

/// A negative integer becomes a place that no list has.
#[inline(always)]
pub(super) fn place(index: i64) -> usize {
    (index as u64).try_into().unwrap_or(usize::MAX)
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
pub(super) fn item_of<const ALL: bool>(heap: &mut Heap, list: ListRef, index: usize) -> Option<Value> {
    if ALL {
        return heap.list_get(list, index);
    }
    quick_item(heap, list, index)
}

/// Keeps the tests before it from being merged with those after into a table of jumps, which is slower.
#[inline(always)]
fn test_by_test() {
    std::hint::black_box(());
}

/// A list's item, unless the list is an old version.
#[inline(always)]
pub fn quick_item(heap: &Heap, list: ListRef, mut index: usize) -> Option<Value> {
    let mut list = &heap.lists[list];
    if let List::Short(Row::Few(len, values)) = list {
        return (index < *len as usize).then(|| values.get(index).copied())?;
    }
    test_by_test();
    if let &List::Window { on, start, len } = list {
        (list, index) = (&heap.lists[on], (index < len).then(|| start + index)?);
    } else {
        test_by_test();
        matches!(list, List::Buffer { len, .. } if index < *len).then_some(())?;
    }
    match list {
        List::Buffer { items: Items::Values(values), .. } => values.get(index).copied(),
        List::Buffer { items, .. } => items.get(index),
        _ => None,
    }
}

/// A list's length, unless it is an old version.
#[inline(always)]
pub fn quick_len(heap: &Heap, list: ListRef) -> Option<usize> {
    let list = &heap.lists[list];
    if let List::Short(Row::Few(len, _)) = list {
        return Some(*len as usize);
    }
    test_by_test();
    if let List::Window { len, .. } | List::Buffer { len, .. } = list { Some(*len) } else { None }
}

/// What calling a list or a dict gives.
#[inline(always)]
pub(super) fn look_up<const ALL: bool>(heap: &mut Heap, container: Value, key: Value) -> Option<Value> {
    match container {
        _ if ALL => ready(look_up_anything(heap, container, key)?),
        Value::List(list) => ready(item_of::<false>(heap, list, whole_index(key)?)?),
        _ => None,
    }
}

/// The same, but the item may be lazy.
#[inline(always)]
pub(super) fn look_up_anything(heap: &mut Heap, container: Value, key: Value) -> Option<Value> {
    match container {
        Value::Dict(dict) => heap.key_from(key).map(|key| heap.dict_get(dict, key).unwrap_or(Value::None)),
        _ => nth::<true>(heap, container, index(key)?),
    }
}

/// What calling either kind of list gives.
#[inline(always)]
pub(super) fn nth<const ALL: bool>(heap: &mut Heap, list: Value, index: usize) -> Option<Value> {
    let item = match list {
        Value::List(list) => item_of::<ALL>(heap, list, index),
        Value::Cells(first) if ALL => heap.values(Some(first)).nth(index),
        _ => return None,
    };
    item.or(ALL.then_some(Value::None))
}

#[inline(always)]
pub(super) fn entry<const ALL: bool>(
    heap: &mut Heap,
    dict: Value,
    key: StrRef,
    position: &Cell<u32>,
) -> Option<Value> {
    let Value::Dict(dict) = dict else { return None };
    if ALL {
        return find_entry(heap, dict, key, position);
    }
    let Dict::Current(table) = &heap.dicts[dict] else { return None };
    match table.entry(position.get() as usize)? {
        &(Key::Str(found), value) if found == key => ready(value),
        _ => None,
    }
}

#[inline(always)]
fn find_entry(heap: &mut Heap, dict: heap::DictRef, key: StrRef, position: &Cell<u32>) -> Option<Value> {
    let Dict::Current(table) = &heap.dicts[dict] else {
        return ready(heap.dict_get(dict, Key::Str(key)).unwrap_or(Value::None));
    };
    let Some(found) = table.position(Key::Str(key)) else { return Some(Value::None) };
    position.set(found as u32);
    ready(table.entry(found)?.1)
}

#[inline(always)]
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
pub(super) fn with_entries(
    heap: &mut Heap,
    dict: Value,
    entries: &[NewEntry],
    registers: Registers,
) -> Option<Value> {
    let Value::Dict(dict) = dict else { return None };
    let replaced = heap.small_dict_with(dict, |table, copy| {
        for NewEntry { key, position, value } in entries {
            let (key, value, at) = (Key::Str(*key), registers.ready(*value)?, position.get() as usize);
            table.entry(at).filter(|entry| entry.0 == key && !matches!(entry.1, Value::Unbound))?;
            copy.get_mut(at)?.1 = value;
        }
        Some(())
    });
    replaced.map(Value::Dict).or_else(|| with_entries_anywhere(heap, dict, entries, registers))
}

#[inline(never)]
fn with_entries_anywhere(
    heap: &mut Heap,
    dict: heap::DictRef,
    entries: &[NewEntry],
    registers: Registers,
) -> Option<Value> {
    let Dict::Current(table) = &heap.dicts[dict] else { return None };
    let mut table = table.is_small().then(|| table.clone())?;
    for NewEntry { key, position, value } in entries {
        table.put(Key::Str(*key), registers.ready(*value)?);
        position.set(table.position(Key::Str(*key))? as u32);
    }
    Some(Value::Dict(heap.dict(table)))
}

#[inline(always)]
pub(super) fn inner_item(
    heap: &mut Heap,
    list: Value,
    index: Value,
    column: u8,
    columns: u8,
) -> Option<Value> {
    let (Value::List(list), Value::Int(index)) = (list, index) else { return None };
    let Value::List(inner) = item_of::<false>(heap, list, place(index))? else { return None };
    let List::Short(Row::Few(len, values)) = &heap.lists[inner] else { return None };
    (*len as u8 == columns).then(|| values.get(usize::from(column)).copied())?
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
        List::Buffer { items, len, .. } if place(index) < *len => items.replace_alike(index as usize, item),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn field<const ALL: bool>(
    heap: &Heap,
    record: Value,
    last: &Cell<(u32, u32)>,
    locate: &Locate,
) -> Option<Value> {
    let Value::Record(record) = record else { return None };
    let record = &heap.records[record];
    if last.get().0 != record.shape {
        last.set((record.shape, ALL.then(|| locate(heap, record.shape))?? as u32));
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
        List::Short(ref mut row) if let Some(longer) = row.with(item) => *row = longer,
        List::Short(ref row) => {
            let mut values = Vec::with_capacity(8);
            values.extend(row.iter().copied().chain([item]));
            *list = List::Buffer { len: values.len(), items: Items::Values(values), updates: 0 };
            heap.charge(4 * size_of::<Value>());
        }
        List::Window { .. } | List::Older { .. } => {}
    }
}
