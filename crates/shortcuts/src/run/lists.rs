//! What instructions do to cells and indexed lists.

use super::numbers::place;
use super::{Cursor, Registers};
use crate::instruction::{Chain, Columns, Reg, ready};
use cellisp_core::heap::{self, Arena, Heap, Items, List, ListRef, Row, Value};
use std::mem;

#[inline(always)]
fn first_cell(heap: &Heap, list: Value) -> Option<heap::Cell> {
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

#[inline(always)]
fn holds_memory(list: &List) -> bool {
    matches!(list, List::Buffer { .. } | List::Short(Row::Many(_)))
}

/// `Heap::list_push`, for a list that ends where its storage does, when no memory has to be freed or found.
#[inline(always)]
pub fn quick_push(heap: &mut Heap, list: ListRef, value: Value) -> Option<Value> {
    #[inline(always)]
    fn push<T>(row: &mut Vec<T>, end: usize, item: T) -> Option<usize> {
        (row.len() == end && row.len() != row.capacity()).then(|| row.push(item))?;
        Some(size_of::<T>())
    }
    let List::Window { on, start: 0, len } = heap.lists[list] else { return None };
    let (List::Buffer { items, .. }, dead, _) = heap.lists.with_next_to_go(on)? else { return None };
    let bytes = match (items, value) {
        _ if holds_memory(dead) => return None,
        (Items::Values(values), _) => push(values, len, value),
        (Items::Bytes(bytes), Value::Int(n)) => push(bytes, len, n.try_into().ok()?),
        (Items::Words(words), Value::Int(n)) => push(words, len, n.try_into().ok()?),
        _ => None,
    }?;
    mem::forget(mem::replace(dead, List::Window { on, start: 0, len: len + 1 }));
    heap.charge(Arena::<List>::SLOT_BYTES + bytes);
    heap.lists.revive().map(Value::List)
}

/// `Heap::list_set`, for a list that hands its storage on, when no memory has to be freed.
#[inline(always)]
pub fn quick_set(heap: &mut Heap, list: ListRef, index: usize, value: Value) -> Option<Value> {
    let (current, dead, newer) = heap.lists.with_next_to_go(list)?;
    let List::Buffer { ref mut items, len, updates } = *current else { return None };
    (!holds_memory(dead) && index < len && List::hands_on(len, items, updates)).then_some(())?;
    let old = items.replace_alike(index, value)?;
    mem::forget(mem::replace(dead, List::Buffer { items: mem::take(items), len, updates: updates + 1 }));
    mem::forget(mem::replace(current, List::Older { newer, len, index, old }));
    heap.charge(Arena::<List>::SLOT_BYTES);
    heap.lists.revive().map(Value::List)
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
pub(super) fn inner_items(
    heap: &Heap,
    cursor: &mut Cursor,
    into: Reg,
    list: Value,
    index: Value,
    columns: &Columns,
) -> Option<()> {
    let (Value::List(list), Value::Int(index)) = (list, index) else { return None };
    let Value::List(inner) = quick_item(heap, list, place(index))? else { return None };
    let List::Short(Row::Few(len, values)) = &heap.lists[inner] else { return None };
    let mut items = values.get(usize::from(columns.column)..).filter(|_| *len as u8 == columns.count)?.iter();
    cursor.registers.set(into, ready(*items.next()?)?);
    for next_into in &columns.next_into {
        let (Some(into), Some(item)) = (*next_into, items.next().copied().and_then(ready)) else { break };
        if !cursor.skip() {
            break;
        }
        cursor.registers.set(into, item);
    }
    Some(())
}

#[inline(always)]
pub(super) fn part<const IS_CAR: bool>(heap: &Heap, list: Value) -> Option<Value> {
    let cell = first_cell(heap, list)?;
    if IS_CAR { ready(cell.value) } else { Some(Value::cells(cell.next)) }
}

#[inline(always)]
pub(super) fn chained<const IS_CAR: bool, const THEN_CAR: bool>(
    heap: &Heap,
    cursor: &mut Cursor,
    chain: &Chain,
) -> Option<()> {
    let first = part::<IS_CAR>(heap, cursor.registers.get(chain.list))?;
    cursor.registers.set(chain.into, first);
    if let Some(second) = part::<THEN_CAR>(heap, first).filter(|_| cursor.skip()) {
        cursor.registers.set(chain.next_into, second);
    }
    Some(())
}

#[inline(always)]
pub(super) fn overwrite(heap: &mut Heap, list: Value, index: Value, item: Value) -> Option<Value> {
    let (Value::List(list), Value::Int(index)) = (list, index) else { return None };
    match &mut heap.lists[list] {
        List::Buffer { items, len, .. } if place(index) < *len => items.replace_alike(index as usize, item),
        _ => None,
    }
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

/// See `Op::Unpack`.
#[inline(always)]
pub(super) fn unpack(heap: &Heap, registers: Registers, at: u8, count: u8) -> Option<()> {
    let call = registers.0.get(usize::from(at)..)?;
    let (function @ Value::Proc(_), Value::List(list)) = (call.get(1)?.get(), call.get(2)?.get()) else {
        return None;
    };
    let items = match &heap.lists[list] {
        List::Short(row) => row,
        List::Buffer { items: Items::Values(items), len, .. } => items.get(..*len)?,
        _ => return None,
    };
    (items.len() == usize::from(count)).then_some(())?;
    call[0].set(function);
    call[1..].iter().zip(items).for_each(|(place, &item)| place.set(item));
    Some(())
}
