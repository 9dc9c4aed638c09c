//! How the versions of a relation are stored and searched. `updates.rs` makes new ones.
//!
//! A relation starts sorted, as a tree that shares most of itself with its other versions. One that is
//! updated many times while nothing asks for its order moves to a hash table. The newest version then has
//! the table, and each older one is the edit that leads back to it. Using an older one undoes the edits
//! and gives it the table. Asking for the order moves it back to a tree. Every move is paid for by the
//! updates before it, so no update costs more than O(log N) in the long run.

use super::candidates::Candidates;
use super::codes::Code;
use super::hashed::{Action, Edit, HashedRows};
use super::order::{compare, equal};
use super::tree::{self, Editor};
use super::{EMPTY, Sequences, View, kind, sorting};
use crate::syntax::deeper;
use cellisp_core::heap::{Foreign, Heap, ListRef, RecordRef, Value};
use hashbrown::HashTable;
use std::cell::{Cell, OnceCell};
use std::mem;

/// A smaller relation is searched as quickly by halving.
const FEWEST_TO_INDEX: usize = 3;

/// Never empty.
#[derive(Clone)]
pub struct Relation {
    pub kind: u16,
    pub arity: usize,
    pub len: usize,
    pub(super) store: Store,
    /// The rows in order, if they have been needed and the store doesn't have them so.
    pub(super) sorted_copy: OnceCell<Box<[Value]>>,
}

#[derive(Clone)]
pub(super) enum Store {
    Sorted(Sorted),
    Hashed(Box<HashedRows>),
    /// What `edit` makes of `newer`.
    Older {
        newer: Value,
        edit: Edit,
    },
}

#[derive(Clone)]
pub(super) struct Sorted {
    pub(super) tree: Value,
    /// The updates that led here since the order was last asked for.
    pub(super) streak: u32,
    /// After a long streak, its tag counts the updates of all the versions that came from that.
    pub(super) tally: Option<RecordRef>,
    pub(super) searches: Cell<u32>,
    pub(super) indexes: Option<Box<Indexes>>,
}

/// Each is made when searches have shown the need.
#[derive(Clone, Default)]
pub(super) struct Indexes {
    /// The rows sorted by the columns in a mask.
    by_columns: Vec<(u8, ListRef)>,
    /// Of a tree that is a single leaf: each key's code and row.
    by_hash: Option<HashTable<(Code, u32)>>,
}

impl Store {
    fn sorted(tree: Value) -> Store {
        Store::Sorted(Sorted { tree, streak: 0, tally: None, searches: Cell::new(0), indexes: None })
    }
}

impl Foreign for Relation {
    fn type_name(&self) -> &'static str {
        "relation"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        match &self.store {
            Store::Sorted(Sorted { tree, tally, indexes, .. }) => {
                let indexes =
                    indexes.iter().flat_map(|it| &it.by_columns).map(|&(_, rows)| Value::List(rows));
                indexes.chain(tally.map(Value::Record)).chain([*tree]).for_each(&mut *visit);
            }
            Store::Hashed(rows) if rows.may_hold_objects => {
                rows.cells().iter().chain(rows.candidate_values()).copied().for_each(&mut *visit)
            }
            Store::Hashed(_) => {}
            Store::Older { newer, edit } => {
                [*newer, edit.pair[0], edit.pair[1]].into_iter().for_each(&mut *visit)
            }
        }
        self.sorted_copy.get().into_iter().flatten().copied().for_each(visit);
    }

    fn bytes(&self) -> usize {
        let copy = self.sorted_copy.get().map_or(0, |cells| size_of_val(&**cells));
        size_of::<Relation>() + copy + if let Store::Hashed(rows) = &self.store { rows.bytes() } else { 0 }
    }

    fn may_linger(&self) -> bool {
        self.sorted_copy.get().is_none()
            && matches!(self.store, Store::Older { .. } | Store::Sorted(Sorted { indexes: None, .. }))
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

impl Relation {
    /// Every row in order, end to end.
    pub fn cells<'a>(&'a self, heap: &'a Heap) -> View<'a> {
        match self.store {
            Store::Sorted(Sorted { tree: Value::List(leaf), .. }) => heap.list_view(leaf),
            Store::Sorted(Sorted { tree, .. }) => {
                let mut cells = Vec::with_capacity(self.len * self.arity);
                tree::flatten(heap, tree, &mut cells);
                heap.scan_values(cells.len());
                View::Values(cells.into())
            }
            _ => View::Values((**self.sorted_copy.get_or_init(|| deeper(|| self.gather(heap)))).into()),
        }
    }

    fn gather(&self, heap: &Heap) -> Box<[Value]> {
        if let Store::Hashed(table) = &self.store {
            return sorting::sorted(heap, table.cells(), self.arity).into();
        }
        let (mut rows, mut version) = (Vec::new(), self);
        while let Store::Older { newer, edit } = version.store
            && let Some(newer) = heap.downcast(newer)
        {
            rows.push(if edit.action == Action::Remove { [edit.pair[0], Value::Unbound] } else { edit.pair });
            version = newer;
        }
        let cells = if let Store::Hashed(table) = &version.store {
            View::Values(table.cells().into())
        } else {
            version.cells(heap)
        };
        rows.extend(
            (0..cells.len()).step_by(self.arity).map(|at| [cells.at(at), cells.at(at + self.arity - 1)]),
        );
        heap.scan_values(rows.len());
        // The sort is stable, so of the rows with one key, that of the nearest edit comes first and stays.
        sorting::sort(heap, &mut rows, |a, b| compare(heap, a[0], b[0]));
        rows.dedup_by(|a, b| equal(heap, a[0], b[0]));
        rows.iter()
            .filter(|row| row[1] != Value::Unbound)
            .flat_map(|row| &row[..self.arity])
            .copied()
            .collect()
    }

    /// The element of a set that equals `key`, or the value of a map's key.
    #[inline(always)]
    pub fn find(&self, heap: &Heap, key: Value) -> Option<Value> {
        match &self.store {
            Store::Hashed(rows) => rows.find(heap, key).row.map(|row| rows.pair(row)[1]),
            _ => self.find_in_order(heap, key),
        }
    }

    #[inline(always)]
    fn find_in_order(&self, heap: &Heap, key: Value) -> Option<Value> {
        let Store::Sorted(Sorted { tree, indexes, .. }) = &self.store else {
            return tree::find_in_leaf(heap, &self.cells(heap), self.arity, key);
        };
        let Some(index) = indexes.as_ref().and_then(|it| it.by_hash.as_ref()) else {
            return tree::find(heap, *tree, self.arity, key);
        };
        let (code, cell) = (Code::of(heap, key), |at| tree::leaf_of(heap, *tree).at(at));
        let &(_, row) = index.find(code.hash(), |&(known, row)| {
            known == code && code.confirms(heap, || cell(row as usize * self.arity), key)
        })?;
        Some(if self.arity == 1 { key } else { cell(row as usize * 2 + 1) })
    }

    /// `find`, unless a change of store would pay for itself first.
    #[inline(never)]
    fn find_as_it_is(&self, heap: &Heap, key: Value) -> Option<Option<Value>> {
        (!self.wants_preparing(key)).then(|| self.find(heap, key))
    }

    /// Counts a search, and says whether a change of store would pay for itself first.
    #[inline]
    fn wants_preparing(&self, key: Value) -> bool {
        match &self.store {
            Store::Hashed(_) => false,
            Store::Older { .. } => true,
            // Integers compare quickly, and may be packed into less room than an index would take.
            Store::Sorted(_) if self.len < FEWEST_TO_INDEX || matches!(key, Value::Int(_)) => false,
            Store::Sorted(Sorted { searches, .. }) => {
                searches.replace(searches.get().saturating_add(1)) as usize == 16 + self.len / 4
            }
        }
    }
}

/// `Relation::find`, after making it quick. The outer `None` if the value is not a `Relation` of that kind.
#[inline(always)]
pub fn search(heap: &mut Heap, value: Value, kind: u16, key: Value) -> Option<Option<Value>> {
    let relation = heap.downcast::<Relation>(value).filter(|relation| relation.kind == kind)?;
    let found = match &relation.store {
        Store::Hashed(rows) => rows.find_integer(key).map(|row| row.map(|row| rows.pair(row)[1])),
        Store::Sorted(sorted) if matches!(key, Value::Int(_) | Value::Label(_)) => {
            tree::find_simply(heap, sorted.tree, relation.arity, key)
        }
        _ => None,
    };
    found.or_else(|| relation.find_as_it_is(heap, key)).or_else(|| prepare_and_search(heap, value, key))
}

#[cold]
fn prepare_and_search(heap: &mut Heap, value: Value, key: Value) -> Option<Option<Value>> {
    if let Store::Older { .. } = store_of(heap, value)? {
        bring_up_to_date(heap, value)
    } else {
        index_by_hash(heap, value)
    };
    Some(heap.downcast::<Relation>(value)?.find(heap, key))
}

pub(super) fn store_of(heap: &mut Heap, value: Value) -> Option<&mut Store> {
    heap.downcast_mut::<Relation>(value).map(|relation| &mut relation.store)
}

fn index_by_hash(heap: &mut Heap, value: Value) -> Option<()> {
    let (arity, leaf) = (heap.downcast::<Relation>(value)?.arity, as_one_leaf(heap, value)?);
    let cells = heap.list_view(leaf);
    let mut index = HashTable::with_capacity(cells.len() / arity);
    for (key, row) in cells.iter().step_by(arity).zip(0..) {
        let code = Code::of(heap, key);
        index.insert_unique(code.hash(), (code, row), |(code, _)| code.hash());
    }
    let Store::Sorted(sorted) = store_of(heap, value)? else { return None };
    sorted.indexes.get_or_insert_default().by_hash = Some(index);
    Some(())
}

/// Gives an older version a store of its own.
pub(super) fn bring_up_to_date(heap: &mut Heap, value: Value) -> Option<()> {
    let (mut path, mut newest) = (Vec::new(), value);
    while let Store::Older { newer, edit } = heap.downcast::<Relation>(newest)?.store {
        path.push((mem::replace(&mut newest, newer), edit));
    }
    let arity = heap.downcast::<Relation>(value)?.arity;
    match store_of(heap, newest)? {
        // The edits' keys work on a tree too, and each version on the way keeps the tree that is its own.
        &mut Store::Sorted(Sorted { mut tree, .. }) => {
            for &(version, edit) in path.iter().rev() {
                let row = if edit.action == Action::Remove { &[] } else { &edit.pair[..arity] };
                tree = Editor::keyed(heap, arity).replace(tree, edit.pair[0], row);
                *store_of(heap, version)? = Store::sorted(tree);
            }
        }
        // Two versions that are used in turn soon get a table each.
        Store::Hashed(rows) if rows.is_worn(path.len()) => {
            rows.edits = 0;
            let mut copy = rows.clone();
            path.iter().rev().for_each(|&(_, edit)| _ = copy.apply(edit));
            heap.charge(copy.bytes());
            *store_of(heap, value)? = Store::Hashed(copy);
        }
        _ => {
            for &(version, edit) in path.iter().rev() {
                let rows = edit_in_place(heap, newest, edit, version)?;
                (*store_of(heap, version)?, newest) = (Store::Hashed(rows), version);
            }
        }
    }
    Some(())
}

/// Takes a version's table and edits it for `heir`, leaving the way back in its place.
#[inline(always)]
pub(super) fn edit_in_place(
    heap: &mut Heap,
    version: Value,
    edit: Edit,
    heir: Value,
) -> Option<Box<HashedRows>> {
    let relation = heap.downcast_mut::<Relation>(version)?;
    let Store::Hashed(rows) = &mut relation.store else { return None };
    let undo = rows.apply(edit);
    relation.sorted_copy.take();
    if let Store::Hashed(rows) = mem::replace(&mut relation.store, Store::Older { newer: heir, edit: undo }) {
        Some(rows)
    } else {
        None
    }
}

/// The least element of a set. Asking for it doesn't count as asking for the order.
pub fn least(heap: &mut Heap, set: Value) -> Option<Value> {
    if let Store::Older { .. } = store_of(heap, set)? {
        bring_up_to_date(heap, set);
    }
    let mut candidates = match store_of(heap, set)? {
        Store::Hashed(rows) => {
            rows.candidates.take().unwrap_or_else(|| Box::new(Candidates::new(rows.cells().to_vec())))
        }
        &mut Store::Sorted(Sorted { tree, .. }) => return tree::first(heap, tree),
        Store::Older { .. } => return None,
    };
    let relation = heap.downcast::<Relation>(set)?;
    let least = candidates.least(heap, |value| relation.find(heap, value).is_some());
    if let Store::Hashed(rows) = store_of(heap, set)? {
        rows.candidates = Some(candidates);
    }
    least
}

/// The tree of a relation whose order is wanted.
pub fn sorted_tree(heap: &mut Heap, value: Value) -> Option<Value> {
    if let Store::Older { .. } = store_of(heap, value)? {
        bring_up_to_date(heap, value);
    }
    if let Store::Sorted(sorted) = store_of(heap, value)? {
        (sorted.streak, sorted.tally) = (0, None);
        return Some(sorted.tree);
    }
    // Asking for the cells leaves them in `sorted_copy`. The table goes before the leaf is made.
    heap.downcast::<Relation>(value)?.cells(heap);
    let relation = heap.downcast_mut::<Relation>(value)?;
    let cells = relation.sorted_copy.take()?;
    relation.store = Store::sorted(Value::None);
    let leaf = Value::List(heap.list(&cells));
    *store_of(heap, value)? = Store::sorted(leaf);
    Some(leaf)
}

/// Every row in order, as a list that stands for the tree from now on.
pub fn as_one_leaf(heap: &mut Heap, value: Value) -> Option<ListRef> {
    if let Value::List(leaf) = sorted_tree(heap, value)? {
        return Some(leaf);
    }
    let cells: Vec<Value> = heap.downcast::<Relation>(value)?.cells(heap).iter().collect();
    let leaf = heap.list(&cells);
    if let Store::Sorted(sorted) = store_of(heap, value)? {
        sorted.tree = Value::List(leaf);
    }
    Some(leaf)
}

pub fn index_by_columns(heap: &Heap, value: Value, mask: u8) -> Option<ListRef> {
    let Store::Sorted(sorted) = &heap.downcast::<Relation>(value)?.store else { return None };
    sorted.indexes.as_ref()?.by_columns.iter().find(|(known, _)| *known == mask).map(|&(_, rows)| rows)
}

pub fn keep_index_by_columns(heap: &mut Heap, value: Value, mask: u8, rows: ListRef) {
    if let Some(Store::Sorted(sorted)) = store_of(heap, value) {
        sorted.indexes.get_or_insert_default().by_columns.push((mask, rows));
    }
}

#[inline(always)]
pub(super) fn version(heap: &mut Heap, kind: u16, arity: usize, len: usize, store: Store) -> Value {
    if len == 0 {
        EMPTY
    } else {
        heap.foreign(Relation { kind, arity, len, store, sorted_copy: OnceCell::new() })
    }
}

pub fn from_tree(heap: &mut Heap, kind: u16, arity: usize, tree: Value) -> Value {
    let len = Editor::keyed(heap, arity).rows(tree);
    version(heap, kind, arity, len, Store::sorted(tree))
}

/// The tree of a binary relation that has been added to, unless searches have shown that one leaf is better.
pub fn branching_tree(heap: &Heap, value: Value) -> Option<Value> {
    let relation = heap.downcast::<Relation>(value).filter(|relation| relation.kind == kind::BINARY)?;
    let Store::Sorted(Sorted { tree: tree @ Value::Record(_), searches, .. }) = &relation.store else {
        return None;
    };
    (searches.replace(searches.get().saturating_add(1)) as usize <= relation.len / 16).then_some(*tree)
}
