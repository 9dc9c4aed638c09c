//! Equality that looks inside lists and dicts.

use super::arguments::items;
use crate::heap::{Heap, Value};
use rustc_hash::FxHashSet;

/// After this many containers, pairs are remembered, so that shared parts are compared only once.
const REMEMBER_AFTER: usize = 1000;

fn is_container(value: Value) -> bool {
    matches!(value, Value::List(_) | Value::Cells(_) | Value::Nil | Value::Dict(_))
}

#[inline(always)]
pub fn equal(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.get() == b.get(),
        (Value::Str(a), Value::Str(b)) => a == b,
        (Value::Label(a), Value::Label(b)) => a == b,
        _ => equal_objects(heap, a, b),
    }
}

fn equal_objects(heap: &Heap, a: Value, b: Value) -> bool {
    match (a, b) {
        _ if is_container(a) && is_container(b) => equal_containers(heap, a, b),
        (Value::Str(_), Value::Label(_)) | (Value::Label(_), Value::Str(_)) => heap.text(a) == heap.text(b),
        _ => a == b,
    }
}

#[inline(never)]
fn equal_containers(heap: &Heap, a: Value, b: Value) -> bool {
    let (mut unchecked, mut seen, mut compared) = (Vec::new(), FxHashSet::default(), 0);
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        compared += 1;
        let mut check = |a: Value, b: Value| {
            heap.scan_values(1);
            let is_for_later = is_container(a) && is_container(b);
            unchecked.extend(is_for_later.then_some((a, b)));
            is_for_later || equal(heap, a, b)
        };
        if heap.is_out_of_steps() {
            return false;
        }
        if (compared < REMEMBER_AFTER || seen.insert((a, b))) && !equal_parts(heap, a, b, &mut check) {
            return false;
        }
        next = unchecked.pop();
    }
    true
}

/// Whether two containers have the same shape, with `check` true of the parts that correspond.
fn equal_parts(heap: &Heap, a: Value, b: Value, check: &mut impl FnMut(Value, Value) -> bool) -> bool {
    let mut rows =
        |a: &[Value], b: &[Value]| a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| check(a, b));
    match (a, b) {
        (Value::Cells(_), Value::Nil) | (Value::Nil, Value::Cells(_)) => false,
        (Value::Cells(a), Value::Cells(b)) => {
            let (a, b) = (heap.cells[a], heap.cells[b]);
            rows(&[Value::cells(a.next), a.value], &[Value::cells(b.next), b.value])
        }
        (Value::List(a), Value::List(b)) => rows(&heap.list_values(a), &heap.list_values(b)),
        (Value::List(list), Value::Nil) | (Value::Nil, Value::List(list)) => heap.list_len(list) == 0,
        (Value::Dict(a), Value::Dict(b)) => {
            let (a, b) = (heap.dict_table(a), heap.dict_table(b));
            a.len() == b.len()
                && a.iter().all(|(key, value)| b.get(key).is_some_and(|other| check(value, other)))
        }
        (Value::Dict(_), _) | (_, Value::Dict(_)) => false,
        _ => items(heap, a).is_ok_and(|a| items(heap, b).is_ok_and(|b| rows(&a, &b))),
    }
}
