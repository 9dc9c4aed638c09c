//! The rows of a set or a map in no order, with a hash index on their first cells. They change in place.

use super::order::{equal, hash_of, widened};
use cellisp_core::heap::{Heap, Value};
use hashbrown::HashTable;
use std::cell::Cell;

/// A set's row has its element in both places.
pub type Pair = [Value; 2];

/// A change to one row. Making it gives the edit that undoes it.
#[derive(Clone, Copy)]
pub struct Edit {
    pub action: Action,
    pub row: u32,
    pub hash: u32,
    pub pair: Pair,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Insert,
    Replace,
    Remove,
}

#[derive(Clone, Copy)]
pub struct Search {
    key: Value,
    pub hash: u32,
    pub row: Option<u32>,
}

const NO_SEARCH: Search = Search { key: Value::Unbound, hash: 0, row: None };

#[derive(Clone)]
pub struct HashedRows {
    arity: usize,
    /// The rows, end to end.
    pub cells: Vec<Value>,
    hashes: Vec<u32>,
    index: HashTable<u32>,
    /// Since it was last copied.
    pub edits: usize,
    /// If not, the collector needn't look at the cells.
    pub may_hold_objects: bool,
    /// The last search since an edit. A program mostly tests for a key, reads it and then updates it.
    last_search: Cell<Search>,
}

fn is_object(value: &Value) -> bool {
    !matches!(value, Value::Int(_) | Value::Float(_) | Value::Label(_) | Value::True | Value::False)
}

impl HashedRows {
    pub fn new(arity: usize, cells: Vec<Value>, hashes: Vec<u32>) -> HashedRows {
        let (index, may_hold_objects) = (index_of(&hashes), cells.iter().any(is_object));
        HashedRows {
            arity,
            cells,
            hashes,
            index,
            edits: 0,
            may_hold_objects,
            last_search: Cell::new(NO_SEARCH),
        }
    }

    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + self.len() * 10
    }

    /// Whether it is due to be copied. That bounds the edits which one old version can keep alive.
    pub fn is_worn(&self, further_edits: usize) -> bool {
        self.edits + further_edits > 256 + self.len() * 2
    }

    #[inline]
    pub fn find(&self, heap: &Heap, key: Value) -> Search {
        if self.last_search.get().key != key {
            let hash = hash_of(heap, key);
            let row = self
                .index
                .find(widened(hash), |&row| equal(heap, self.cells[row as usize * self.arity], key));
            self.last_search.set(Search { key, hash, row: row.copied() });
        }
        self.last_search.get()
    }

    #[inline]
    pub fn pair(&self, row: u32) -> Pair {
        let start = row as usize * self.arity;
        [self.cells[start], self.cells[start + self.arity - 1]]
    }

    pub fn apply(&mut self, edit: Edit) -> Edit {
        let (arity, count) = (self.arity, self.len() as u32);
        self.edits += 1;
        self.last_search.set(NO_SEARCH);
        self.may_hold_objects |= edit.pair.iter().any(is_object);
        match edit.action {
            Action::Replace => {
                let pair = self.pair(edit.row);
                self.cells[edit.row as usize * arity..][..arity].copy_from_slice(&edit.pair[..arity]);
                Edit { pair, ..edit }
            }
            Action::Insert => {
                self.cells.extend_from_slice(&edit.pair[..arity]);
                self.hashes.push(edit.hash);
                self.index
                    .insert_unique(widened(edit.hash), count, |&row| widened(self.hashes[row as usize]));
                self.swap(edit.row, count);
                Edit { action: Action::Remove, ..edit }
            }
            Action::Remove => {
                let (pair, last) = (self.pair(edit.row), count - 1);
                self.swap(edit.row, last);
                self.index
                    .find_entry(widened(edit.hash), |&row| row == last)
                    .into_iter()
                    .for_each(|entry| _ = entry.remove());
                self.cells.truncate(last as usize * arity);
                self.hashes.pop();
                Edit { action: Action::Insert, pair, ..edit }
            }
        }
    }

    fn swap(&mut self, a: u32, b: u32) {
        if a == b {
            return;
        }
        // No row has this number, so the first entry can't be taken for the second.
        const SPARE: u32 = u32::MAX;
        for (row, from, to) in [(a, a, SPARE), (b, b, a), (a, SPARE, b)] {
            self.index
                .find_mut(widened(self.hashes[row as usize]), |&row| row == from)
                .into_iter()
                .for_each(|row| *row = to);
        }
        let (a, b) = (a as usize, b as usize);
        self.hashes.swap(a, b);
        (0..self.arity).for_each(|column| self.cells.swap(a * self.arity + column, b * self.arity + column));
    }
}

/// The numbers of rows, by their hashes.
pub fn index_of(hashes: &[u32]) -> HashTable<u32> {
    let mut index = HashTable::with_capacity(hashes.len());
    for (&hash, row) in hashes.iter().zip(0..) {
        index.insert_unique(widened(hash), row, |&row| widened(hashes[row as usize]));
    }
    index
}
