//! What instructions do to cells and indexed lists.

use super::numbers::place;
use cellisp_core::heap::{self, Arena, Heap, Items, List, ListRef, Row, Value};
use std::mem;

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

/// `Heap::list_set`, for a list that hands its storage on, when no memory has to be freed.
#[inline(always)]
pub fn quick_set(heap: &mut Heap, list: ListRef, index: usize, value: Value) -> Option<Value> {
    let (current, dead, newer) = heap.lists.with_next_to_go(list)?;
    let List::Buffer { ref mut items, len, updates } = *current else { return None };
    let holds_memory = matches!(dead, List::Buffer { .. } | List::Short(Row::Many(_)));
    (!holds_memory && index < len && List::hands_on(len, items, updates)).then_some(())?;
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
