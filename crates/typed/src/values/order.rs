//! The one order of all values, with equality and hashing to match.
//!
//! Symbols come first, then numbers, sequences, sets, binary and ternary relations, and tagged
//! values. Within a kind the order is that of a dictionary.

use super::{UNTAGGED, WRAPPER, kind, kind_of, relation, symbol_name, tag_name};
use crate::syntax::deeper;
use crate::values::{Sequences, View};
use cellisp_core::heap::{Heap, List, Record, Row, Value};
use rustc_hash::{FxHashSet, FxHasher};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A comparison of two parts is remembered if it took this many steps.
const WORTH_REMEMBERING: usize = 256;
/// A hash looks into only so many collections, or a value that shares its parts could take for ever.
const MOST_COLLECTIONS_HASHED: usize = 10_000;

/// Floats are equal when they print alike: every NaN is the same value, and -0.0 is not 0.0.
fn canonical(number: f64) -> f64 {
    if number.is_nan() { f64::NAN } else { number }
}

#[inline(always)]
pub fn equal(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        (_, Value::Label(_)) => a == b,
        _ => equal_otherwise(heap, a, b),
    }
}

fn equal_otherwise(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::Record(x), Value::Record(y)) if x != y => match (&heap.records[x], &heap.records[y]) {
            (x, y) if x.tag != y.tag => false,
            (
                Record { shape: WRAPPER, fields: Row::One([x]), .. },
                Record { shape: WRAPPER, fields: Row::One([y]), .. },
            ) if let Some(answer) = equal_simply(heap, *x, *y) => answer,
            _ => equal_objects(heap, a, b),
        },
        (Value::Float(a), Value::Float(b)) => a == b || (a.get().is_nan() && b.get().is_nan()),
        (Value::List(_) | Value::Record(_) | Value::Foreign(_), _) => a == b || equal_objects(heap, a, b),
        _ => a == b,
    }
}

/// For what the usual keys are tags on: integers, and the characters of strings.
#[inline(always)]
fn equal_simply(heap: &Heap, a: Value, b: Value) -> Option<bool> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a == b),
        (Value::List(a), Value::List(b)) => {
            let (a, b) = (heap.list_bytes(a)?, heap.list_bytes(b)?);
            heap.scan(if a.len() == b.len() { a.len() / 4 } else { 0 });
            Some(a == b)
        }
        _ => None,
    }
}

fn equal_objects(heap: &Heap, a: Value, b: Value) -> bool {
    let might_be = match (a, b) {
        (Value::List(a), Value::List(b)) => heap.list_len(a) == heap.list_len(b),
        (Value::Record(_), Value::Record(_)) => true,
        (Value::Record(_) | Value::Foreign(_), Value::Record(_) | Value::Foreign(_)) => {
            relation::len(heap, a) == relation::len(heap, b)
        }
        _ => false,
    };
    might_be && compare(heap, a, b).is_eq()
}

/// Strings and tagged numbers are the usual keys, and need no check on the stack.
#[inline]
fn is_shallow(heap: &Heap, record: &Record) -> bool {
    match *record.fields {
        [Value::Int(_) | Value::Label(_)] => true,
        [Value::List(list)] => heap.list_bytes(list).is_some(),
        _ => false,
    }
}

#[inline(always)]
pub fn compare(heap: &Heap, a: Value, b: Value) -> Ordering {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(&b),
        _ if a == b => Ordering::Equal,
        _ => compare_distinct(heap, a, b),
    }
}

/// Small tuples of integers, strings and tagged integers are the usual keys, and need no bookkeeping.
#[inline]
fn compare_simply(heap: &Heap, a: Value, b: Value) -> Option<Ordering> {
    let (a, b) = match (a, b) {
        (Value::Record(a), Value::Record(b)) => match (&heap.records[a], &heap.records[b]) {
            (
                Record { shape: WRAPPER, tag, fields: Row::One([a]) },
                Record { shape: WRAPPER, tag: other, fields: Row::One([b]) },
            ) if tag == other => (*a, *b),
            _ => return None,
        },
        others => others,
    };
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(&b)),
        (Value::List(a), Value::List(b)) => {
            let (List::Short(a), List::Short(b)) = (&heap.lists[a], &heap.lists[b]) else {
                let (a, b) = (heap.list_bytes(a)?, heap.list_bytes(b)?);
                heap.scan(a.len().min(b.len()) / 4);
                return Some(a.cmp(b));
            };
            match a.iter().zip(b.iter()).find(|(a, b)| a != b) {
                Some((Value::Int(a), Value::Int(b))) => Some(a.cmp(b)),
                Some(_) => None,
                None => Some(a.len().cmp(&b.len())),
            }
        }
        _ => None,
    }
}

fn compare_distinct(heap: &Heap, a: Value, b: Value) -> Ordering {
    if let Some(order) = compare_simply(heap, a, b) {
        heap.scan_values(1);
        return order;
    }
    let mut comparison = Comparison { heap, steps: 0, equal: None };
    let order = comparison.distinct(a, b);
    heap.scan_values(comparison.steps + 1);
    order
}

/// Rows of the same length.
#[inline]
pub fn compare_rows(heap: &Heap, a: &[Value], b: &[Value]) -> Ordering {
    let mut orders = a.iter().zip(b).map(|(&a, &b)| compare(heap, a, b));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

struct Comparison<'a> {
    heap: &'a Heap,
    steps: usize,
    /// Large parts that were found equal, so that shared ones are compared only once.
    equal: Option<FxHashSet<(Value, Value)>>,
}

impl Comparison<'_> {
    fn distinct(&mut self, a: Value, b: Value) -> Ordering {
        let heap = self.heap;
        match (a, b) {
            (Value::Label(a), Value::Label(b)) => heap.name(a).cmp(heap.name(b)),
            (Value::Float(a), Value::Float(b)) => canonical(a.get()).total_cmp(&canonical(b.get())),
            (Value::Int(a), Value::Float(b)) => compare_mixed(a, b.get()),
            (Value::Float(a), Value::Int(b)) => compare_mixed(b, a.get()).reverse(),
            (Value::List(a), Value::List(b)) => self.views(&heap.list_view(a), &heap.list_view(b)),
            (Value::Record(a), Value::Record(b)) => self.records(&heap.records[a], &heap.records[b]),
            _ => rank(heap, a).cmp(&rank(heap, b)).then_with(|| match symbol_name(heap, a) {
                Some(name) => Some(name).cmp(&symbol_name(heap, b)),
                None => self.views(&relation::cells(heap, a), &relation::cells(heap, b)),
            }),
        }
    }

    #[inline]
    fn part(&mut self, a: Value, b: Value) -> Ordering {
        self.steps += 1;
        match (a, b) {
            (Value::Int(a), Value::Int(b)) => a.cmp(&b),
            _ if a == b || self.equal.as_ref().is_some_and(|equal| equal.contains(&(a, b))) => {
                Ordering::Equal
            }
            _ => {
                let (before, order) = (self.steps, self.distinct(a, b));
                if order.is_eq() && self.steps - before >= WORTH_REMEMBERING {
                    self.equal.get_or_insert_default().insert((a, b));
                }
                order
            }
        }
    }

    #[inline]
    fn first_difference(&mut self, pairs: impl Iterator<Item = (Value, Value)>) -> Ordering {
        pairs.map(|(a, b)| self.part(a, b)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    fn records(&mut self, a: &Record, b: &Record) -> Ordering {
        let heap = self.heap;
        if a.tag != b.tag {
            let tag = |record: &Record| (record.tag != UNTAGGED).then(|| tag_name(heap, record.tag));
            return tag(a).cmp(&tag(b));
        }
        if a.shape == b.shape {
            let mut by_fields =
                || self.first_difference(a.fields.iter().copied().zip(b.fields.iter().copied()));
            return if is_shallow(heap, a) { by_fields() } else { deeper(by_fields) };
        }
        let (left, right) = (contents(heap, a), contents(heap, b));
        left.0.cmp(&right.0).then_with(|| self.views(&left.1, &right.1))
    }

    fn views(&mut self, a: &View, b: &View) -> Ordering {
        let packed = match (a, b) {
            (View::Bytes(a), View::Bytes(b)) => a.cmp(b),
            (View::Words(a), View::Words(b)) => a.cmp(b),
            _ => return deeper(|| self.first_difference(a.iter().zip(b.iter()))).then(a.len().cmp(&b.len())),
        };
        self.steps += a.len().min(b.len()) / 64;
        packed
    }
}

fn rank(heap: &Heap, value: Value) -> u16 {
    match kind_of(heap, value) {
        kind::FLOAT => kind::INTEGER,
        kind::BINARY => kind::MAP,
        other => other,
    }
}

/// An integer comes just before the float that has its value.
fn compare_mixed(integer: i64, float: f64) -> Ordering {
    let roughly = (integer as f64).partial_cmp(&float).unwrap_or(Ordering::Less);
    roughly.then(i128::from(integer).cmp(&(float as i128))).then(Ordering::Less)
}

/// The rank of what is under any tag, and its cells if it is a binary relation.
fn contents<'a>(heap: &'a Heap, record: &Record) -> (u16, View<'a>) {
    match record.shape {
        WRAPPER if rank(heap, record.fields[0]) == kind::MAP => {
            (kind::MAP, relation::cells(heap, record.fields[0]))
        }
        WRAPPER => (rank(heap, record.fields[0]), View::Bytes(&[])),
        _ => (kind::MAP, relation::record_cells(heap, record)),
    }
}

/// Equal values feed the hasher alike, however each is stored.
#[inline]
pub fn hash(heap: &Heap, value: Value, hasher: &mut FxHasher) {
    hash_part(heap, value, hasher, &mut 0);
}

#[inline]
pub fn finished(hasher: &FxHasher) -> u32 {
    (hasher.finish().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// A hash table looks at both ends of a hash.
#[inline]
pub fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[inline]
fn hash_part(heap: &Heap, value: Value, hasher: &mut FxHasher, collections: &mut usize) {
    match value {
        Value::Int(integer) => hasher.write_i64(integer),
        _ => hash_other(heap, value, hasher, collections),
    }
}

fn hash_other(heap: &Heap, value: Value, hasher: &mut FxHasher, collections: &mut usize) {
    let mut each = |view: View| {
        *collections += 1;
        if *collections <= MOST_COLLECTIONS_HASHED {
            heap.scan(view.len());
            match &view {
                View::Bytes(bytes) => bytes.iter().for_each(|&byte| hasher.write_i64(byte.into())),
                _ => view.iter().for_each(|item| match item {
                    Value::Int(integer) => hasher.write_i64(integer),
                    _ => deeper(|| hash_other(heap, item, hasher, collections)),
                }),
            }
        }
    };
    match value {
        Value::Float(number) => hasher.write_u64(canonical(number.get()).to_bits().swap_bytes()),
        Value::List(list) => {
            each(heap.list_view(list));
            hasher.write_usize(heap.list_len(list));
        }
        Value::Foreign(_) => each(relation::cells(heap, value)),
        Value::Record(record) => {
            let record = &heap.records[record];
            match *record.fields {
                _ if record.shape != WRAPPER => each(relation::record_cells(heap, record)),
                [Value::Int(integer)] => hasher.write_i64(integer),
                [list @ Value::List(_)] => hash_other(heap, list, hasher, collections),
                _ => deeper(|| hash_part(heap, record.fields[0], hasher, collections)),
            }
            if record.tag != UNTAGGED {
                hasher.write_u32(record.tag);
            }
        }
        _ => value.hash(hasher),
    }
}
