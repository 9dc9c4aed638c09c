//! What instructions do to dicts.

use super::Registers;
use super::lists::{item_of, nth};
use super::numbers::{index, whole_index};
use crate::instruction::{NewEntry, ready};
use cellisp_core::heap::{self, Arena, Dict, Heap, Key, StrRef, Value};
use std::cell::Cell;
use std::mem;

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

/// `Heap::dict_put`, for a key that is where it is expected, when no memory has to be freed.
#[inline(always)]
fn replace_entry(
    heap: &mut Heap,
    dict: heap::DictRef,
    position: u32,
    key: Key,
    value: Value,
) -> Option<Value> {
    let (current, dead @ Dict::Older { .. }, newer) = heap.dicts.with_next_to_go(dict)? else { return None };
    let Dict::Current(table) = current else { return None };
    let old = table.replace_at(position as usize, key, value)?;
    mem::forget(mem::replace(dead, mem::replace(current, Dict::Older { newer, position, key, old })));
    heap.charge(Arena::<Dict>::SLOT_BYTES);
    heap.dicts.revive().map(Value::Dict)
}

#[inline(always)]
pub(super) fn with_entry<const ALL: bool>(
    heap: &mut Heap,
    dict: Value,
    key: StrRef,
    position: &Cell<u32>,
    value: Value,
) -> Option<Value> {
    let (Value::Dict(dict), key) = (dict, Key::Str(key)) else { return None };
    if !ALL {
        return replace_entry(heap, dict, position.get(), key, value);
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

#[inline(never)]
pub(crate) fn dict_set(heap: &mut Heap, dict: Value, key: Value, value: Value) -> Option<Value> {
    let (Value::Dict(dict), Some(key)) = (dict, heap.key_from(key)) else { return None };
    Some(Value::Dict(heap.dict_put(dict, key, value)))
}
