//! Sets, maps and relations: sorted rows of one, two or three cells.
//!
//! The functions here take any value that is one of those, `[]` and records included.

use super::codes::Code;
use super::order::{compare, compare_rows, equal};
use super::tree::{self, Editor, partition_point};
pub use super::updates::{update, update_unshared};
pub use super::versions::search;
use super::versions::{self, Relation, from_tree};
use super::{EMPTY, UNTAGGED, field, kind, sorting};
use crate::values::{Sequences, Shapes, View};
use cellisp_core::eval::{Fault, Outcome};
use cellisp_core::heap::{Heap, List, ListRef, Record, Value};
use hashbrown::HashTable;
use std::cmp::Ordering;
use std::ops::Range;

/// Picks out the rows that have given values in some columns.
#[derive(Clone, Copy)]
pub struct Pattern {
    /// `None` in a column that is open.
    pub cells: [Value; 3],
    pub arity: usize,
    /// A bit for each column that is not open.
    pub mask: u8,
}

impl Pattern {
    /// Takes at most three cells.
    #[inline]
    pub fn new(row: &[Value]) -> Pattern {
        let cell = |column: usize| row.get(column).copied().unwrap_or(Value::None);
        let bit = |column: usize| u8::from(!matches!(cell(column), Value::None)) << column;
        Pattern {
            cells: [cell(0), cell(1), cell(2)],
            arity: row.len().min(3),
            mask: bit(0) | bit(1) | bit(2),
        }
    }

    pub fn open_columns(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        columns(!self.mask & ((1 << self.arity) - 1))
    }
}

#[inline]
pub fn columns(mask: u8) -> impl Iterator<Item = usize> + Clone {
    (0..3).filter(move |column| mask >> column & 1 == 1)
}

fn as_record(heap: &Heap, value: Value) -> Option<&Record> {
    let Value::Record(record) = value else { return None };
    Some(&heap.records[record]).filter(|record| record.tag == UNTAGGED)
}

/// The number of columns, which is 0 for `[]`.
#[inline]
pub fn arity(heap: &Heap, value: Value) -> Option<usize> {
    match value {
        EMPTY => Some(0),
        Value::Record(_) => as_record(heap, value).map(|_| 2),
        _ => heap.downcast::<Relation>(value).map(|relation| relation.arity),
    }
}

#[inline]
pub fn len(heap: &Heap, value: Value) -> Option<usize> {
    match value {
        EMPTY => Some(0),
        Value::Record(_) => as_record(heap, value).map(|record| record.fields.len()),
        _ => heap.downcast::<Relation>(value).map(|relation| relation.len),
    }
}

pub fn record_cells<'a>(heap: &Heap, record: &Record) -> View<'a> {
    let pairs = heap.shape_names(record.shape).iter().zip(record.fields.iter());
    View::Values(pairs.flat_map(|(&name, &value)| [name, value]).collect())
}

/// Every row in order, end to end.
pub fn cells(heap: &Heap, value: Value) -> View<'_> {
    match (heap.downcast::<Relation>(value), as_record(heap, value)) {
        (Some(relation), _) => relation.cells(heap),
        (_, Some(record)) => record_cells(heap, record),
        _ => View::Bytes(&[]),
    }
}

/// The same as a list, which must not reach the program: updating it would slow the relation down.
pub fn flat(heap: &mut Heap, value: Value) -> ListRef {
    versions::as_one_leaf(heap, value).unwrap_or_else(|| {
        let cells: Vec<Value> = cells(heap, value).iter().collect();
        heap.list(&cells)
    })
}

pub fn first(heap: &mut Heap, set: Value) -> Option<Value> {
    versions::least(heap, set)
}

/// Whether `set` is a set that has the element.
#[inline]
pub fn has(heap: &mut Heap, set: Value, element: Value) -> bool {
    versions::search(heap, set, kind::SET, element).flatten().is_some()
}

/// `get`, for a caller that can let the map be rearranged for later searches.
#[inline(always)]
pub fn look_up(heap: &mut Heap, map: Value, key: Value) -> Option<Value> {
    versions::search(heap, map, kind::MAP, key).unwrap_or_else(|| get(heap, map, key))
}

/// The value of a key, if `map` is a map and has it.
#[inline(never)]
pub fn get(heap: &Heap, map: Value, key: Value) -> Option<Value> {
    match heap.downcast::<Relation>(map) {
        Some(relation) => (relation.kind == kind::MAP).then(|| relation.find(heap, key))?,
        None => as_record(heap, map).and_then(|_| field(heap, map, key)),
    }
}

/// Sorts rows and drops their duplicates.
pub fn sort_rows(heap: &Heap, cells: &mut Vec<Value>, arity: usize) {
    fn sort<const N: usize>(heap: &Heap, cells: &mut Vec<Value>) {
        let rows = cells.as_chunks_mut::<N>().0;
        if rows.is_sorted_by(|a, b| compare_rows(heap, a, b).is_lt()) {
            return;
        }
        sorting::sort(heap, rows, |a, b| compare_rows(heap, a, b));
        let mut kept = 1;
        for next in 1..rows.len() {
            if !rows[kept - 1].iter().zip(&rows[next]).all(|(&a, &b)| equal(heap, a, b)) {
                rows[kept] = rows[next];
                kept += 1;
            }
        }
        cells.truncate(kept * N);
    }
    [sort::<1>, sort::<2>, sort::<3>][arity - 1](heap, cells);
}

/// Two neighbouring pairs that have the same key.
fn key_clash<'a>(heap: &Heap, sorted: &'a [Value]) -> Option<&'a [Value]> {
    sorted.windows(4).step_by(2).find(|pairs| equal(heap, pairs[0], pairs[2]))
}

pub fn two_values(key: Value, one: Value, other: Value) -> Fault {
    Fault::new("a map cannot give the key ").shown(key).text(" both ").shown(one).text(" and ").shown(other)
}

pub fn check_keys(heap: &Heap, sorted: &[Value]) -> Outcome<()> {
    key_clash(heap, sorted).map_or(Ok(()), |pairs| Err(two_values(pairs[0], pairs[1], pairs[3])))
}

pub fn from_sorted(heap: &mut Heap, arity: usize, cells: &[Value]) -> Value {
    let kind = match arity {
        1 => kind::SET,
        2 if key_clash(heap, cells).is_none() => kind::MAP,
        2 => kind::BINARY,
        _ => kind::TERNARY,
    };
    let leaf = Value::List(heap.list(cells));
    from_tree(heap, kind, arity, leaf)
}

/// `[x]` and `[k -> v]` are how a collection is mostly added to, and they need no sorting.
#[inline]
pub fn of_one_row(heap: &mut Heap, arity: usize, cells: Value) -> Option<Value> {
    let Value::List(cells) = cells else { return None };
    let List::Short(row) = &heap.lists[cells] else { return None };
    let row = (row.len() == arity).then(|| row.clone())?;
    let leaf = Value::List(heap.short_list(row));
    Some(from_tree(heap, [kind::SET, kind::MAP, kind::TERNARY][arity - 1], arity, leaf))
}

/// The kind and the cells of a set or a map that has one row.
#[inline]
pub fn only_row(heap: &Heap, value: Value) -> Option<(u16, [Value; 2])> {
    let relation = heap.downcast::<Relation>(value).filter(|it| it.len == 1 && it.arity < 3)?;
    let cells = relation.cells(heap);
    Some((relation.kind, [cells.at(0), cells.at(relation.arity - 1)]))
}

pub fn new(heap: &mut Heap, arity: usize, mut cells: Vec<Value>) -> Value {
    if arity == 1 && cells.len() > 32 && matches!(cells[0], Value::List(_) | Value::Record(_)) {
        drop_repeats(heap, &mut cells);
    }
    sort_rows(heap, &mut cells, arity);
    from_sorted(heap, arity, &cells)
}

/// A comprehension often makes an element many times, and one hash costs less than sorting it would.
fn drop_repeats(heap: &Heap, elements: &mut Vec<Value>) {
    let mut seen = HashTable::with_capacity(elements.len().min(1 << 12));
    elements.retain(|&element| {
        let code = Code::of(heap, element);
        let is_same = |&(known_code, known): &(Code, Value)| {
            known_code == code && code.confirms(heap, || known, element)
        };
        let is_new = seen.find(code.hash(), is_same).is_none();
        if is_new {
            seen.insert_unique(code.hash(), (code, element), |(code, _)| code.hash());
        }
        is_new
    });
}

/// Fails if a key has two values.
pub fn new_map(heap: &mut Heap, mut cells: Vec<Value>) -> Outcome<Value> {
    sort_rows(heap, &mut cells, 2);
    check_keys(heap, &cells)?;
    let leaf = Value::List(heap.list(&cells));
    Ok(from_tree(heap, kind::MAP, 2, leaf))
}

/// A set or a map with `row` in place of the one that starts with `key`. An empty `row` removes it.
pub fn replace(heap: &mut Heap, value: Value, arity: usize, key: Value, row: &[Value]) -> Value {
    let kind = if arity == 1 { kind::SET } else { kind::MAP };
    update(heap, value, kind, key, row).unwrap_or_else(|| {
        let leaf = Value::List(flat(heap, value));
        let tree = Editor::keyed(heap, arity).replace(leaf, key, row);
        from_tree(heap, kind, arity, tree)
    })
}

/// A binary relation with one more pair.
pub fn with_pair(heap: &mut Heap, relation: Value, pair: &[Value]) -> Value {
    let is_map = super::kind_of(heap, relation) != kind::BINARY;
    match is_map.then(|| look_up(heap, relation, pair[0])) {
        Some(None) => replace(heap, relation, 2, pair[0], pair),
        Some(Some(value)) if equal(heap, value, pair[1]) => relation,
        _ => {
            let tree = (!is_map).then(|| versions::sorted_tree(heap, relation)).flatten();
            let tree = tree.unwrap_or_else(|| Value::List(flat(heap, relation)));
            let tree = Editor::with_pair(heap, tree, pair);
            from_tree(heap, kind::BINARY, 2, tree)
        }
    }
}

/// The rows in an order that brings together those that agree on the columns in `mask`.
fn index(heap: &mut Heap, value: Value, arity: usize, mask: u8) -> ListRef {
    if let Some(rows) = versions::index_by_columns(heap, value, mask) {
        return rows;
    }
    let rows = flat(heap, value);
    if (mask + 1).is_power_of_two() {
        return rows;
    }
    let view = heap.list_view(rows);
    let mut starts: Vec<usize> = (0..view.len()).step_by(arity).collect();
    starts.sort_by(|&a, &b| compare_columns(heap, mask, |at| (view.at(a + at), view.at(b + at))));
    let sorted: Vec<Value> =
        starts.iter().flat_map(|&start| start..start + arity).map(|at| view.at(at)).collect();
    let rows = heap.list(&sorted);
    versions::keep_index_by_columns(heap, value, mask, rows);
    rows
}

#[inline]
fn compare_columns(heap: &Heap, mask: u8, pair: impl Fn(usize) -> (Value, Value)) -> Ordering {
    let mut orders = columns(mask).map(pair).map(|(a, b)| compare(heap, a, b));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// The rows that fit a pattern, which must have as many columns as the relation.
pub enum Matches {
    /// A map's key was given, so no index was needed.
    Pair(Option<[Value; 2]>),
    Rows(ListRef, Range<usize>),
}

impl Matches {
    pub fn of(heap: &mut Heap, value: Value, pattern: &Pattern) -> Matches {
        let Pattern { cells: [key, wanted, _], arity, mask } = *pattern;
        if value == EMPTY || (mask & 1 == 1 && super::kind_of(heap, value) == kind::MAP) {
            let found = look_up(heap, value, key).filter(|&found| mask == 1 || equal(heap, found, wanted));
            return Matches::Pair(found.map(|found| [key, found]));
        }
        let rows = match (mask & 1 == 1).then(|| versions::branching_tree(heap, value)).flatten() {
            Some(tree) => {
                let mut cells = Vec::new();
                tree::pairs_from(heap, tree, key, &mut cells);
                heap.list(&cells)
            }
            None => index(heap, value, arity, mask),
        };
        let view = heap.list_view(rows);
        let order =
            |row: usize| compare_columns(heap, mask, |at| (view.at(row * arity + at), pattern.cells[at]));
        let count = view.len() / arity;
        let start = partition_point(count, |row| order(row).is_lt());
        // Most searches find a row or two, so the end is looked for nearby first.
        let mut reach = 1;
        while start + reach < count && order(start + reach).is_eq() {
            reach *= 2;
        }
        let found = partition_point(reach.min(count - start), |row| order(start + row).is_eq());
        Matches::Rows(rows, start..start + found)
    }

    pub fn count(&self) -> usize {
        match self {
            Matches::Pair(pair) => usize::from(pair.is_some()),
            Matches::Rows(_, range) => range.len(),
        }
    }

    /// The cells in the open columns, row after row.
    pub fn open_cells(self, heap: &Heap, pattern: &Pattern) -> Vec<Value> {
        let open = pattern.open_columns();
        match self {
            Matches::Pair(pair) => pair.map_or(Vec::new(), |pair| open.map(|column| pair[column]).collect()),
            Matches::Rows(rows, range) => {
                let view = heap.list_view(rows);
                let places =
                    range.flat_map(|row| open.clone().map(move |column| row * pattern.arity + column));
                places.map(|at| view.at(at)).collect()
            }
        }
    }
}
