//! The sorted rows of a set or a relation, as a balanced tree that is never changed, only copied in part.
//!
//! A leaf is a `List` of any length with its rows end to end, so a collection that was built at one
//! go is a single array. An update halves the leaf that it lands in until the piece is small, which
//! copies nothing. A branch is a `Record` of the left tree, a key and the right tree, with its number
//! of rows as its tag; rows whose first cell is less than the key are on the left. In a binary relation
//! that is no map, first cells repeat, so a key there is a tuple of both.

use super::order::{compare, compare_rows};
use crate::values::{Sequences, View};
use cellisp_core::heap::{Heap, Items, Length, List, ListRef, Row, Value};

/// The most rows that an update copies.
const SMALL: usize = 32;

/// The first of `count` rows that `is_before` denies.
#[inline]
pub fn partition_point(count: usize, is_before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = (low + high) / 2;
        if is_before(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// Where the row that starts with `key` is in a leaf, or where it would go.
#[inline]
fn search(heap: &Heap, leaf: &View, arity: usize, key: Value) -> Result<usize, usize> {
    let (mut low, mut high) = (0, leaf.len() / arity);
    while low < high {
        let middle = (low + high) / 2;
        match compare(heap, leaf.at(middle * arity), key) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Equal => return Ok(middle),
            std::cmp::Ordering::Greater => high = middle,
        }
    }
    Err(low)
}

#[inline]
fn branch_of(heap: &Heap, tree: Value) -> Option<[Value; 3]> {
    let Value::Record(branch) = tree else { return None };
    if let Row::Few(Length::Three, parts) = heap.records[branch].fields { Some(parts) } else { None }
}

pub fn leaf_of(heap: &Heap, tree: Value) -> View<'_> {
    if let Value::List(leaf) = tree { heap.list_view(leaf) } else { View::Bytes(&[]) }
}

/// The last cell of the row that starts with `key`.
pub fn find(heap: &Heap, mut tree: Value, arity: usize, key: Value) -> Option<Value> {
    while let Some([left, middle, right]) = branch_of(heap, tree) {
        tree = if compare(heap, key, middle).is_lt() { left } else { right };
    }
    find_in_leaf(heap, &leaf_of(heap, tree), arity, key)
}

/// `find`, for an integer in a single leaf or a symbol in a small one. Otherwise the outer `None`.
#[inline(always)]
pub fn find_simply(heap: &Heap, tree: Value, arity: usize, key: Value) -> Option<Option<Value>> {
    let Value::List(leaf) = tree else { return None };
    if arity == 1 { find_in_rows::<1>(heap, leaf, key) } else { find_in_rows::<2>(heap, leaf, key) }
}

#[inline(never)]
fn find_in_rows<const N: usize>(heap: &Heap, leaf: ListRef, key: Value) -> Option<Option<Value>> {
    #[inline(always)]
    fn packed<T: Copy + Into<i64>, const N: usize>(cells: &[T], key: i64) -> Option<Value> {
        let rows = cells.as_chunks::<N>().0;
        rows.binary_search_by_key(&key, |row| row[0].into()).ok().map(|at| Value::Int(rows[at][N - 1].into()))
    }
    let rows = match (&heap.lists[leaf], key) {
        (List::Buffer { items: Items::Values(cells), len, .. }, _) => cells.get(..*len)?,
        (List::Short(row), _) => row,
        (List::Buffer { items: Items::Words(cells), len, .. }, Value::Int(key)) => {
            return Some(packed::<_, N>(cells.get(..*len)?, key));
        }
        (List::Buffer { items: Items::Bytes(cells), len, .. }, Value::Int(key)) => {
            return Some(packed::<_, N>(cells.get(..*len)?, key));
        }
        _ => return None,
    };
    let (rows, mut has_others) = (rows.as_chunks::<N>().0, false);
    let found = match key {
        Value::Int(key) => rows
            .binary_search_by_key(&key, |row| {
                has_others |= !matches!(row[0], Value::Int(_));
                if let Value::Int(integer) = row[0] { integer } else { 0 }
            })
            .ok(),
        // Symbols are in the order of their names, which take longer to compare than a few rows do to scan.
        Value::Label(key) if rows.len() <= SMALL => {
            rows.iter().position(|row| matches!(row[0], Value::Label(it) if it == key))
        }
        _ => return None,
    };
    (!has_others).then(|| found.map(|at| rows[at][N - 1]))
}

pub fn find_in_leaf(heap: &Heap, leaf: &View, arity: usize, key: Value) -> Option<Value> {
    search(heap, leaf, arity, key).ok().map(|row| leaf.at(row * arity + arity - 1))
}

pub fn first(heap: &Heap, mut tree: Value) -> Option<Value> {
    while let Some([left, ..]) = branch_of(heap, tree) {
        tree = left;
    }
    leaf_of(heap, tree).iter().next()
}

pub fn flatten(heap: &Heap, tree: Value, cells: &mut Vec<Value>) {
    match branch_of(heap, tree) {
        Some([left, _, right]) => [left, right].into_iter().for_each(|side| flatten(heap, side, cells)),
        None => cells.extend(leaf_of(heap, tree).iter()),
    }
}

/// Adds the pairs of a binary relation that start with `first`.
pub fn pairs_from(heap: &Heap, tree: Value, first: Value, cells: &mut Vec<Value>) {
    if let Some([left, Value::List(middle), right]) = branch_of(heap, tree) {
        let order = compare(heap, first, heap.list_view(middle).at(0));
        let sides = [(left, order.is_le()), (right, order.is_ge())];
        return sides
            .into_iter()
            .filter(|side| side.1)
            .for_each(|side| pairs_from(heap, side.0, first, cells));
    }
    let leaf = leaf_of(heap, tree);
    let start = partition_point(leaf.len() / 2, |row| compare(heap, leaf.at(row * 2), first).is_lt());
    let end = partition_point(leaf.len() / 2, |row| compare(heap, leaf.at(row * 2), first).is_le());
    cells.extend((start * 2..end * 2).map(|at| leaf.at(at)));
}

/// Makes changed copies of trees whose rows have `arity` cells.
pub struct Editor<'a> {
    heap: &'a mut Heap,
    arity: usize,
    has_pairs_for_keys: bool,
}

impl<'a> Editor<'a> {
    /// For a set or a map.
    pub fn keyed(heap: &'a mut Heap, arity: usize) -> Editor<'a> {
        Editor { heap, arity, has_pairs_for_keys: false }
    }

    /// The tree of a binary relation that is no map, with one more pair.
    pub fn with_pair(heap: &'a mut Heap, tree: Value, pair: &[Value]) -> Value {
        let key = Value::List(heap.list(pair));
        Editor { heap, arity: 2, has_pairs_for_keys: true }.replace(tree, key, pair)
    }

    #[inline]
    pub fn rows(&self, tree: Value) -> usize {
        match tree {
            Value::Record(branch) => self.heap.records[branch].tag as usize,
            Value::List(leaf) => self.heap.list_len(leaf) / self.arity,
            _ => 0,
        }
    }

    /// The tree with `row` in place of the one that starts with `key`. An empty `row` removes it.
    pub fn replace(&mut self, tree: Value, key: Value, row: &[Value]) -> Value {
        self.replace_counting(tree, key, row).0
    }

    /// Also gives the old and the new number of rows, which spares a look at the side that stays.
    fn replace_counting(&mut self, tree: Value, key: Value, row: &[Value]) -> (Value, usize, usize) {
        let rows = self.rows(tree);
        if let (Value::List(leaf), ..=SMALL) = (tree, rows) {
            let (leaf, now) = self.replace_in_leaf(leaf, key, row);
            return (leaf, rows, now);
        }
        let mut parts = branch_of(self.heap, tree).unwrap_or_else(|| self.halves(tree));
        let side = if compare(self.heap, key, parts[1]).is_lt() { 0 } else { 2 };
        let (changed, before, after) = self.replace_counting(parts[side], key, row);
        parts[side] = changed;
        let (other, [left, middle, right]) = (rows - before, parts);
        let is_balanced = after > 0 && after.max(other) <= 3 * after.min(other) + SMALL;
        let tree = match is_balanced {
            true => self.heap.record((other + after) as u32, 0, &parts),
            false => self.balanced(left, middle, right),
        };
        (tree, rows, other + after)
    }

    #[inline(never)]
    fn replace_in_leaf(&mut self, leaf: ListRef, key: Value, row: &[Value]) -> (Value, usize) {
        let view = self.heap.list_view(leaf);
        let found = if self.has_pairs_for_keys {
            let order = |at: usize| compare_rows(self.heap, &[view.at(at * 2), view.at(at * 2 + 1)], row);
            let at = partition_point(view.len() / 2, |at| order(at).is_lt());
            if at < view.len() / 2 && order(at).is_eq() { Ok(at) } else { Err(at) }
        } else {
            search(self.heap, &view, self.arity, key)
        };
        let (Ok(at) | Err(at)) = found;
        let (before, after) = (at * self.arity, (at + usize::from(found.is_ok())) * self.arity);
        let cells = match &view {
            View::Values(cells) => [&cells[..before], row, &cells[after..]].concat(),
            packed => packed
                .iter()
                .take(before)
                .chain(row.iter().copied())
                .chain(packed.iter().skip(after))
                .collect(),
        };
        let rows = cells.len() / self.arity;
        // A leaf this small is soon copied again, so packing it would not pay.
        let leaf = if cells.len() <= Row::INLINE {
            self.heap.list(&cells)
        } else {
            self.heap.list_of(Items::Values(cells))
        };
        (Value::List(leaf), rows)
    }

    /// The parts of a branch, or of a leaf of two rows or more that is cut in the middle.
    fn halves(&mut self, tree: Value) -> [Value; 3] {
        let Value::List(leaf) = tree else { return branch_of(self.heap, tree).unwrap_or([tree; 3]) };
        let (cut, len) = (self.rows(tree) / 2 * self.arity, self.heap.list_len(leaf));
        let mut piece = |from, len| self.heap.list_slice(leaf, from, len).map_or(tree, Value::List);
        let (left, right) = (piece(0, cut), piece(cut, len - cut));
        let pair = self.has_pairs_for_keys.then(|| piece(cut, 2));
        [left, pair.unwrap_or_else(|| self.heap.list_view(leaf).at(cut)), right]
    }

    fn branch(&mut self, left: Value, key: Value, right: Value) -> Value {
        let rows = self.rows(left) + self.rows(right);
        self.heap.record(rows as u32, 0, &[left, key, right])
    }

    /// Rotates when one side has more than about three times the rows of the other.
    fn balanced(&mut self, left: Value, key: Value, right: Value) -> Value {
        match (self.rows(left), self.rows(right)) {
            (0, _) => right,
            (_, 0) => left,
            (light, heavy) if heavy > 3 * light + SMALL => {
                let [inner, middle, outer] = self.halves(right);
                if self.rows(inner) < 2 * self.rows(outer) {
                    let left = self.branch(left, key, inner);
                    return self.branch(left, middle, outer);
                }
                let [a, top, b] = self.halves(inner);
                let (left, right) = (self.branch(left, key, a), self.branch(b, middle, outer));
                self.branch(left, top, right)
            }
            (heavy, light) if heavy > 3 * light + SMALL => {
                let [outer, middle, inner] = self.halves(left);
                if self.rows(inner) < 2 * self.rows(outer) {
                    let right = self.branch(inner, key, right);
                    return self.branch(outer, middle, right);
                }
                let [a, top, b] = self.halves(inner);
                let (left, right) = (self.branch(outer, middle, a), self.branch(b, key, right));
                self.branch(left, top, right)
            }
            _ => self.branch(left, key, right),
        }
    }
}
