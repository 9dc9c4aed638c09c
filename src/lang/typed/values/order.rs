//! The one order of all values, with equality and hashing to match.
//!
//! Symbols come first, then numbers, sequences, sets, binary and ternary relations, and tagged
//! values. Within a kind the order is that of a dictionary.

use super::{UNTAGGED, WRAPPER, kind, kind_of, relation, symbol_name, tag_name};
use crate::heap::{Heap, Record, Value, View};
use crate::lang::typed::syntax::deeper;
use rustc_hash::FxHasher;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// Floats are equal when they print alike: every NaN is the same value, and -0.0 is not 0.0.
fn canonical(number: f64) -> f64 {
    if number.is_nan() { f64::NAN } else { number }
}

#[inline]
pub fn equal(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Label(a), Value::Label(b)) => a == b,
        (Value::Float(a), Value::Float(b)) => a == b || (a.get().is_nan() && b.get().is_nan()),
        (Value::List(_) | Value::Record(_) | Value::Foreign(_), _) => a == b || equal_objects(heap, a, b),
        _ => a == b,
    }
}

fn equal_objects(heap: &Heap, a: Value, b: Value) -> bool {
    let might_be = match (a, b) {
        (Value::List(a), Value::List(b)) => heap.list_len(a) == heap.list_len(b),
        (Value::Record(a), Value::Record(b)) => match (&heap.records[a], &heap.records[b]) {
            (a, b) if a.tag != b.tag => false,
            (a, b) if a.shape == b.shape => {
                let same = || a.fields.iter().zip(b.fields.iter()).all(|(&a, &b)| equal(heap, a, b));
                return if is_shallow(heap, a) { same() } else { deeper(same) };
            }
            _ => true,
        },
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

#[inline]
pub fn compare(heap: &Heap, a: Value, b: Value) -> Ordering {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(&b),
        _ if a == b => Ordering::Equal,
        _ => compare_distinct(heap, a, b),
    }
}

fn compare_distinct(heap: &Heap, a: Value, b: Value) -> Ordering {
    match (a, b) {
        (Value::Label(a), Value::Label(b)) => heap.name(a).cmp(heap.name(b)),
        (Value::Float(a), Value::Float(b)) => canonical(a.get()).total_cmp(&canonical(b.get())),
        (Value::Int(a), Value::Float(b)) => compare_mixed(a, b.get()),
        (Value::Float(a), Value::Int(b)) => compare_mixed(b, a.get()).reverse(),
        (Value::List(a), Value::List(b)) => compare_views(heap, &heap.list_view(a), &heap.list_view(b)),
        (Value::Record(a), Value::Record(b)) => compare_records(heap, &heap.records[a], &heap.records[b]),
        _ => rank(heap, a).cmp(&rank(heap, b)).then_with(|| match symbol_name(heap, a) {
            Some(name) => Some(name).cmp(&symbol_name(heap, b)),
            None => compare_views(heap, &relation::cells(heap, a), &relation::cells(heap, b)),
        }),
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

fn compare_records(heap: &Heap, a: &Record, b: &Record) -> Ordering {
    if a.tag != b.tag {
        let tag = |record: &Record| (record.tag != UNTAGGED).then(|| tag_name(heap, record.tag));
        return tag(a).cmp(&tag(b));
    }
    if a.shape == b.shape {
        let by_fields = || compare_rows(heap, &a.fields, &b.fields);
        return if is_shallow(heap, a) { by_fields() } else { deeper(by_fields) };
    }
    let (left, right) = (contents(heap, a), contents(heap, b));
    left.0.cmp(&right.0).then_with(|| compare_views(heap, &left.1, &right.1))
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

/// Rows of the same length.
#[inline]
pub fn compare_rows(heap: &Heap, a: &[Value], b: &[Value]) -> Ordering {
    let mut orders = a.iter().zip(b).map(|(&a, &b)| compare(heap, a, b));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

fn compare_views(heap: &Heap, a: &View, b: &View) -> Ordering {
    match (a, b) {
        (View::Bytes(a), View::Bytes(b)) => a.cmp(b),
        (View::Words(a), View::Words(b)) => a.cmp(b),
        _ => deeper(|| {
            let mut orders = a.iter().zip(b.iter()).map(|(a, b)| compare(heap, a, b));
            orders.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
        }),
    }
}

/// Equal values feed the hasher alike, however each is stored.
#[inline]
pub fn hash(heap: &Heap, value: Value, hasher: &mut FxHasher) {
    match value {
        Value::Int(integer) => hasher.write_i64(integer),
        _ => hash_other(heap, value, hasher),
    }
}

fn hash_other(heap: &Heap, value: Value, hasher: &mut FxHasher) {
    let mut each = |view: View| deeper(|| view.iter().for_each(|item| hash(heap, item, hasher)));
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
                _ => deeper(|| hash(heap, record.fields[0], hasher)),
            }
            if record.tag != UNTAGGED {
                hasher.write_u32(record.tag);
            }
        }
        _ => value.hash(hasher),
    }
}
