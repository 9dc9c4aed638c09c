//! The rows of a set or a map in no order, with a hash index on their first cells. They change in place.

use super::candidates::Candidates;
use super::codes::Code;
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
    pub code: Code,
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
    pub code: Code,
    pub row: Option<u32>,
}

#[derive(Clone)]
pub struct HashedRows {
    rows: Rows,
    index: HashTable<u32>,
    /// Since it was last copied.
    pub edits: usize,
    /// If not, the collector needn't look at the cells.
    pub may_hold_objects: bool,
    /// The last search since an edit. A program mostly tests for a key, reads it and then updates it.
    last_search: Cell<Option<Search>>,
    /// For a set whose least element has been asked for lately.
    pub candidates: Option<Box<Candidates>>,
}

#[derive(Clone)]
struct Rows {
    arity: usize,
    /// End to end.
    cells: Vec<Value>,
    /// Of each row's key. There are none for as long as every key is an integer.
    codes: Option<Vec<Code>>,
}

impl Rows {
    #[inline(always)]
    fn key(&self, row: u32) -> Value {
        self.cells[row as usize * self.arity]
    }

    #[inline(always)]
    fn code(&self, row: u32) -> Code {
        match &self.codes {
            Some(codes) => codes[row as usize],
            None => Code::of_integer(if let Value::Int(integer) = self.key(row) { integer } else { 0 }),
        }
    }
}

fn is_object(value: &Value) -> bool {
    !matches!(value, Value::Int(_) | Value::Float(_) | Value::Label(_) | Value::True | Value::False)
}

impl HashedRows {
    pub fn new(heap: &Heap, arity: usize, cells: Vec<Value>) -> HashedRows {
        let keys = || cells.iter().step_by(arity);
        let needs_codes = keys().any(|key| !matches!(key, Value::Int(_)));
        let codes = needs_codes.then(|| keys().map(|&key| Code::of(heap, key)).collect());
        let (count, may_hold_objects) = (cells.len() / arity, cells.iter().any(is_object));
        let (rows, mut index) = (Rows { arity, cells, codes }, HashTable::with_capacity(count));
        for row in 0..count as u32 {
            index.insert_unique(rows.code(row).hash(), row, |&row| rows.code(row).hash());
        }
        HashedRows { rows, index, edits: 0, may_hold_objects, last_search: Cell::new(None), candidates: None }
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn cells(&self) -> &[Value] {
        &self.rows.cells
    }

    pub fn candidate_values(&self) -> &[Value] {
        self.candidates.as_ref().map_or(&[], |candidates| &candidates.values)
    }

    #[inline(always)]
    fn add_candidate(&mut self, element: Value) {
        self.candidates.iter_mut().for_each(|candidates| candidates.values.push(element));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.cells())
            + size_of_val(self.candidate_values())
            + self.len() * if self.rows.codes.is_some() { 22 } else { 6 }
    }

    /// Whether it is due to be copied. That bounds the edits which one old version can keep alive.
    pub fn is_worn(&self, further_edits: usize) -> bool {
        self.edits + further_edits > 256 + self.len() * 2
    }

    #[inline(always)]
    pub fn find(&self, heap: &Heap, key: Value) -> Search {
        self.last_search.get().filter(|last| last.key == key).unwrap_or_else(|| self.search(heap, key))
    }

    /// The row of a key. The outer `None` unless all keys are integers, which need no search to be remembered.
    #[inline(always)]
    pub fn find_integer(&self, key: Value) -> Option<Option<u32>> {
        let (None, Value::Int(key)) = (&self.rows.codes, key) else { return None };
        let is_it = |&row: &u32| matches!(self.rows.key(row), Value::Int(found) if found == key);
        Some(self.index.find(Code::of_integer(key).hash(), is_it).copied())
    }

    /// Puts a row in for good, if finding its key takes no look at the heap. True if the key is new.
    #[inline(always)]
    pub fn put_quickly(&mut self, row: &[Value]) -> Option<bool> {
        let (&key, &last) = (row.first()?, row.last()?);
        let found = match self.find_integer(key) {
            Some(found) => found,
            None => Some(self.last_search.get().filter(|last| last.key == key)?.row?),
        };
        (self.edits, self.may_hold_objects) = (0, self.may_hold_objects || is_object(&last));
        match (found, row) {
            (Some(at), [_, value]) => self.rows.cells[at as usize * 2 + 1] = *value,
            (Some(_), _) => {}
            (None, _) => {
                let count = self.index.len() as u32;
                self.add_candidate(key);
                row.iter().for_each(|&cell| self.rows.cells.push(cell));
                self.index
                    .insert_unique(self.rows.code(count).hash(), count, |&row| self.rows.code(row).hash());
            }
        }
        Some(found.is_none())
    }

    fn search(&self, heap: &Heap, key: Value) -> Search {
        let (code, rows) = (Code::of(heap, key), &self.rows);
        let row = match (&rows.codes, key) {
            (Some(codes), _) => self.index.find(code.hash(), |&row| {
                codes[row as usize] == code && code.confirms(heap, || rows.key(row), key)
            }),
            (None, _) => return Search { key, code, row: self.find_integer(key).flatten() },
        };
        let search = Search { key, code, row: row.copied() };
        self.last_search.set(Some(search));
        search
    }

    #[inline]
    pub fn pair(&self, row: u32) -> Pair {
        let start = row as usize * self.rows.arity;
        [self.rows.cells[start], self.rows.cells[start + self.rows.arity - 1]]
    }

    #[inline(always)]
    pub fn apply(&mut self, edit: Edit) -> Edit {
        self.edits += 1;
        self.last_search.set(None);
        self.may_hold_objects |= edit.pair.iter().any(is_object);
        match edit.action {
            Action::Replace => {
                let (pair, arity) = (self.pair(edit.row), self.rows.arity);
                self.rows.cells[(edit.row as usize + 1) * arity - 1] = edit.pair[1];
                Edit { pair, ..edit }
            }
            Action::Insert => self.insert(edit),
            Action::Remove => self.remove(edit),
        }
    }

    /// The row that is at the edit's place goes to the end.
    fn insert(&mut self, edit: Edit) -> Edit {
        self.add_candidate(edit.pair[0]);
        let (rows, count) = (&mut self.rows, self.index.len() as u32);
        if rows.codes.is_none() && !matches!(edit.pair[0], Value::Int(_)) {
            rows.codes = Some((0..count).map(|row| rows.code(row)).collect());
        }
        edit.pair.into_iter().take(rows.arity).for_each(|cell| rows.cells.push(cell));
        rows.codes.iter_mut().for_each(|codes| codes.push(edit.code));
        self.exchange(edit.row, count);
        self.index.insert_unique(edit.code.hash(), edit.row, |&row| self.rows.code(row).hash());
        Edit { action: Action::Remove, ..edit }
    }

    /// The last row takes its place.
    fn remove(&mut self, edit: Edit) -> Edit {
        let (pair, last) = (self.pair(edit.row), self.index.len() as u32 - 1);
        self.index
            .find_entry(edit.code.hash(), |&row| row == edit.row)
            .into_iter()
            .for_each(|it| _ = it.remove());
        self.exchange(last, edit.row);
        self.rows.cells.truncate(last as usize * self.rows.arity);
        self.rows.codes.iter_mut().for_each(|codes| _ = codes.pop());
        // Stale candidates keep memory alive, and so many removals pay for listing the others again.
        self.candidates.take_if(|candidates| candidates.values.len() > last as usize + last as usize / 8 + 1);
        Edit { action: Action::Insert, pair, ..edit }
    }

    /// Swaps a row with one that is not in the index.
    #[inline(always)]
    fn exchange(&mut self, indexed: u32, other: u32) {
        if indexed == other {
            return;
        }
        let (rows, a, b) = (&mut self.rows, indexed as usize, other as usize);
        self.index
            .find_mut(rows.code(indexed).hash(), |&row| row == indexed)
            .into_iter()
            .for_each(|row| *row = other);
        rows.codes.iter_mut().for_each(|codes| codes.swap(a, b));
        (0..rows.arity).for_each(|column| rows.cells.swap(a * rows.arity + column, b * rows.arity + column));
    }
}
