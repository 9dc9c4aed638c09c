//! The one order of all values, with equality to match.
//!
//! Symbols come first, then numbers, sequences, sets, binary and ternary relations, and tagged
//! values. Within a kind the order is that of a dictionary.

use super::{UNTAGGED, WRAPPER, kind, kind_of, relation, symbol_name, tag_name};
use crate::values::{Sequences, View};
use cellisp_core::heap::{Heap, List, Record, Row, Value};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

/// A comparison of two parts is remembered if it took this many steps.
const WORTH_REMEMBERING: usize = 256;

/// Floats are equal when they print alike: every NaN is the same value, and -0.0 is not 0.0.
pub fn canonical(number: f64) -> f64 {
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
                Record { shape: WRAPPER, fields: Row::Few(_, [x, ..]), .. },
                Record { shape: WRAPPER, fields: Row::Few(_, [y, ..]), .. },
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
                Record { shape: WRAPPER, tag, fields: Row::Few(_, [a, ..]) },
                Record { shape: WRAPPER, tag: other, fields: Row::Few(_, [b, ..]) },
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
    let order = comparison.order(a, b);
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

/// How two values compare: at once, or as their parts do.
enum Verdict<'a> {
    Decided(Ordering),
    ByParts(View<'a>, View<'a>),
}

/// Two values whose parts are being compared.
struct Level<'a> {
    wholes: (Value, Value),
    parts: (View<'a>, View<'a>),
    next: usize,
    steps_before: usize,
}

impl<'a> Comparison<'a> {
    fn order(&mut self, a: Value, b: Value) -> Ordering {
        let mut level = match self.glance(a, b) {
            Verdict::Decided(order) => return order,
            Verdict::ByParts(left, right) => {
                Level { wholes: (a, b), parts: (left, right), next: 0, steps_before: 0 }
            }
        };
        let mut outer = Vec::new();
        loop {
            let (left, right) = &level.parts;
            if level.next == left.len().min(right.len()) {
                let order = left.len().cmp(&right.len());
                let Some(around) = outer.pop().filter(|_| order.is_eq()) else { return order };
                if self.steps - level.steps_before >= WORTH_REMEMBERING {
                    self.equal.get_or_insert_default().insert(level.wholes);
                }
                level = around;
                continue;
            }
            let (a, b) = (left.at(level.next), right.at(level.next));
            (level.next, self.steps) = (level.next + 1, self.steps + 1);
            if a == b || self.equal.as_ref().is_some_and(|equal| equal.contains(&(a, b))) {
                continue;
            }
            match self.glance(a, b) {
                Verdict::Decided(Ordering::Equal) => {}
                Verdict::Decided(order) => return order,
                Verdict::ByParts(left, right) => {
                    let inner =
                        Level { wholes: (a, b), parts: (left, right), next: 0, steps_before: self.steps };
                    outer.push(std::mem::replace(&mut level, inner));
                }
            }
        }
    }

    fn glance(&mut self, a: Value, b: Value) -> Verdict<'a> {
        let heap = self.heap;
        Verdict::Decided(match (a, b) {
            (Value::Int(a), Value::Int(b)) => a.cmp(&b),
            (Value::Label(a), Value::Label(b)) => heap.name(a).cmp(heap.name(b)),
            (Value::Float(a), Value::Float(b)) => canonical(a.get()).total_cmp(&canonical(b.get())),
            (Value::Int(a), Value::Float(b)) => compare_mixed(a, b.get()),
            (Value::Float(a), Value::Int(b)) => compare_mixed(b, a.get()).reverse(),
            (Value::List(a), Value::List(b)) => return self.views(heap.list_view(a), heap.list_view(b)),
            (Value::Record(a), Value::Record(b)) => return self.records(&heap.records[a], &heap.records[b]),
            _ => match (rank(heap, a).cmp(&rank(heap, b)), symbol_name(heap, a)) {
                (Ordering::Equal, Some(name)) => Some(name).cmp(&symbol_name(heap, b)),
                (Ordering::Equal, None) => {
                    return self.views(relation::cells(heap, a), relation::cells(heap, b));
                }
                (order, _) => order,
            },
        })
    }

    fn records(&mut self, a: &'a Record, b: &'a Record) -> Verdict<'a> {
        let heap = self.heap;
        if a.tag != b.tag {
            let tag = |record: &Record| (record.tag != UNTAGGED).then(|| tag_name(heap, record.tag));
            return Verdict::Decided(tag(a).cmp(&tag(b)));
        }
        if a.shape == b.shape {
            return Verdict::ByParts(View::Values(a.fields[..].into()), View::Values(b.fields[..].into()));
        }
        match (contents(heap, a), contents(heap, b)) {
            (left, right) if left.0 == right.0 => self.views(left.1, right.1),
            (left, right) => Verdict::Decided(left.0.cmp(&right.0)),
        }
    }

    fn views(&mut self, a: View<'a>, b: View<'a>) -> Verdict<'a> {
        let packed = match (&a, &b) {
            (View::Bytes(a), View::Bytes(b)) => a.cmp(b),
            (View::Words(a), View::Words(b)) => a.cmp(b),
            _ => return Verdict::ByParts(a, b),
        };
        self.steps += a.len().min(b.len()) / 64;
        Verdict::Decided(packed)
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
