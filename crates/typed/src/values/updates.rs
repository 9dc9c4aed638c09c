//! Making the next version of a set or a map, and deciding when it is to move to a hash table.

use super::EMPTY;
use super::hashed::{Action, Edit, HashedRows, Search};
use super::tree::{self, Editor};
use super::versions::{Relation, Sorted, Store, bring_up_to_date, edit_in_place, store_of, version};
use cellisp_core::heap::{Heap, RecordRef, Value};
use std::cell::{Cell, OnceCell};

/// Fewer updates in a row than this leave a relation sorted, as do those of a search that backtracks.
const SHORTEST_STREAK: u32 = 64;
const SHORTEST_UNSHARED_STREAK: u32 = 12;

/// About what a row takes in a hash table, beside its cells.
const INDEX_BYTES: usize = 10;

/// A set or a map with `row` in place of the one that starts with `key`. An empty `row` removes it.
/// `None` if the value is not a `Relation` of that kind.
pub fn update(heap: &mut Heap, value: Value, kind: u16, key: Value, row: &[Value]) -> Option<Value> {
    let relation = heap.downcast::<Relation>(value).filter(|relation| relation.kind == kind)?;
    let arity = relation.arity;
    let rows = match relation.store {
        Store::Hashed(ref rows) => rows,
        Store::Older { .. } => {
            return bring_up_to_date(heap, value).and_then(|()| update(heap, value, kind, key, row));
        }
        Store::Sorted(Sorted { tree, streak, tally, .. }) => {
            let tree = Editor::keyed(heap, arity).replace(tree, key, row);
            return Some(after_streak(heap, kind, arity, tree, streak.saturating_add(1), tally));
        }
    };
    let Some((edit, len)) = edit_for(heap, rows, key, row) else { return Some(value) };
    if len == 0 {
        return Some(EMPTY);
    }
    if rows.is_worn(0) {
        let Store::Hashed(rows) = store_of(heap, value)? else { return None };
        rows.edits = 0;
        let mut copy = rows.clone();
        copy.apply(edit);
        return Some(version(heap, kind, arity, len, Store::Hashed(copy)));
    }
    // The heir is made first and empty, so that only what the edit adds is counted as allocated.
    let heir = version(heap, kind, arity, len, Store::Older { newer: value, edit });
    heap.charge(growth(edit, row));
    *store_of(heap, heir)? = Store::Hashed(edit_in_place(heap, value, edit, heir)?);
    Some(heir)
}

/// The same for a version that nothing else can see, and nor can it see any of the versions before.
#[inline(always)]
pub fn update_unshared(heap: &mut Heap, value: Value, kind: u16, key: Value, row: &[Value]) -> Option<Value> {
    let relation = heap.downcast_mut::<Relation>(value).filter(|relation| relation.kind == kind)?;
    if let (Store::Hashed(rows), None) = (&mut relation.store, relation.sorted_copy.get())
        && let Some(is_new) = rows.put_quickly(row)
    {
        relation.len += usize::from(is_new);
        heap.charge(if is_new { size_of_val(row) + INDEX_BYTES } else { 0 });
        return Some(value);
    }
    edit_unshared(heap, value, kind, key, row)
}

#[inline(never)]
fn edit_unshared(heap: &mut Heap, value: Value, kind: u16, key: Value, row: &[Value]) -> Option<Value> {
    let relation = heap.downcast::<Relation>(value).filter(|relation| relation.kind == kind)?;
    let rows = match relation.store {
        Store::Hashed(ref rows) => rows,
        // No other version will come this way again, so these updates alone can pay for a table.
        Store::Sorted(Sorted { tree, streak, .. })
            if streak >= SHORTEST_UNSHARED_STREAK.max(relation.len as u32 / 2) =>
        {
            let hashed = hashed(heap, kind, relation.arity, tree);
            return edit_unshared(heap, hashed, kind, key, row);
        }
        _ => return update(heap, value, kind, key, row),
    };
    let Some((edit, len)) = edit_for(heap, rows, key, row) else { return Some(value) };
    if len == 0 {
        return Some(EMPTY);
    }
    heap.charge(growth(edit, row));
    let relation = heap.downcast_mut::<Relation>(value)?;
    let Store::Hashed(rows) = &mut relation.store else { return None };
    rows.apply(edit);
    rows.edits = 0;
    (relation.len, relation.sorted_copy) = (len, OnceCell::new());
    Some(value)
}

/// The edit that an update makes, and how many rows that leaves. `None` if it changes nothing.
#[inline(always)]
fn edit_for(heap: &Heap, rows: &HashedRows, key: Value, row: &[Value]) -> Option<(Edit, usize)> {
    let (Search { code, row: found, .. }, len) = (rows.find(heap, key), rows.len());
    let (action, at, len) = match (found, row) {
        (None, []) | (Some(_), [_]) => return None,
        (Some(at), []) => (Action::Remove, at, len - 1),
        (Some(at), _) => (Action::Replace, at, len),
        (None, _) => (Action::Insert, len as u32, len + 1),
    };
    // Keeping the key that is there lets the new one be collected.
    let key = found.map_or(key, |at| rows.pair(at)[0]);
    Some((Edit { action, row: at, code, pair: [key, *row.last().unwrap_or(&key)] }, len))
}

/// In bytes.
fn growth(edit: Edit, row: &[Value]) -> usize {
    if edit.action == Action::Insert { size_of_val(row) + INDEX_BYTES } else { 0 }
}

/// The version that an update of a tree has made, moved to a hash table if it is time.
fn after_streak(
    heap: &mut Heap,
    kind: u16,
    arity: usize,
    tree: Value,
    streak: u32,
    mut tally: Option<RecordRef>,
) -> Value {
    let len = Editor::keyed(heap, arity).rows(tree);
    if streak == SHORTEST_STREAK
        && let Value::Record(new) = heap.record(0, 0, &[])
    {
        tally = Some(new);
    }
    if let Some(updates) = tally.map(|tally| &mut heap.records[tally].tag) {
        *updates += 1;
        if *updates as usize > len / 2 {
            *updates = 0;
            return hashed(heap, kind, arity, tree);
        }
    }
    let sorted = Sorted { tree, streak, tally, searches: Cell::new(0), indexes: None };
    version(heap, kind, arity, len, Store::Sorted(sorted))
}

fn hashed(heap: &mut Heap, kind: u16, arity: usize, tree: Value) -> Value {
    let len = Editor::keyed(heap, arity).rows(tree);
    let mut cells = Vec::with_capacity(len * arity);
    tree::flatten(heap, tree, &mut cells);
    let rows = HashedRows::new(heap, arity, cells);
    version(heap, kind, arity, len, Store::Hashed(Box::new(rows)))
}
