//! The operators, on every type that the prelude defines them for.
//!
//! Given anything else, an operator passes the call on to the program's own overloads, which are a
//! global function with a name such as `+/2`. A program that replaces one of the prelude's cases for
//! something other than numbers uses a twin such as `+#`, which handles numbers and nothing else.

use super::sequences::{concatenated, repeated};
use super::{check_cells, predicate};
use crate::eval::{Cause, Fault, Fused, Fusion, Native, Outcome};
use crate::heap::{Heap, Value};
use crate::lang::typed::values::order::{compare, equal};
use crate::lang::typed::values::{EMPTY, Relation, characters, kind, kind_of, relation, tag_of, unwrapped};

/// `$quick` handles numbers, and `$others` the rest of the prelude's cases.
macro_rules! operator {
    ($name:literal, $quick:expr, $others:expr) => {
        Operator {
            whole: Native::pure(concat!("(", $name, " a b)"), |heap, arguments| {
                let (a, b) = (arguments[0], arguments[1]);
                let others: fn(&mut Heap, Value, Value) -> Outcome<Option<Value>> = $others;
                let found = $quick(a, b).map_or_else(|| others(heap, a, b), |value| Ok(Some(value)))?;
                found.ok_or_else(|| undefined(a, b).or_call(concat!($name, "/2")))
            }),
            twin: Native::pure(concat!("(", $name, "# a b)"), |_, arguments| {
                $quick(arguments[0], arguments[1])
                    .ok_or_else(|| Fault::of(Cause::Error).or_call(concat!($name, "/2~own")))
            }),
        }
        .fuse(|call| call.binary(|_, a, b| $quick(a, b)))
    };
}

pub struct Operator {
    pub whole: Native,
    pub twin: Native,
}

impl Operator {
    const fn fuse(self, fuse: fn(Fusion) -> Option<Fused>) -> Operator {
        Operator { whole: self.whole.fuse(fuse), twin: self.twin.fuse(fuse) }
    }
}

macro_rules! arithmetic {
    ($name:literal, $integers:expr, $floats:tt, $others:expr) => {
        operator!($name, |a, b| on_numbers(a, b, |a, b| $integers(a, b).map(Value::Int), |a, b| Value::float(a $floats b)), $others)
    };
}

macro_rules! comparison {
    ($name:literal, $holds:tt, $tags:expr) => {
        operator!(
            $name,
            |a, b| on_numbers(a, b, |a, b| Some(Value::bool(a $holds b)), |a, b| Value::bool(a $holds b)),
            |heap, a, b| Ok(share_tag(heap, a, b, $tags).then(|| Value::bool((compare(heap, a, b) as i8) $holds 0)))
        )
    };
}

pub static ON_NUMBERS: &[&Operator] = &[
    &arithmetic!("+", |a: i64, b| Some(a.wrapping_add(b)), +, |_, _, _| Ok(None)),
    &arithmetic!("-", |a: i64, b| Some(a.wrapping_sub(b)), -, |heap, a, b| Ok(difference(heap, a, b))),
    &arithmetic!("*", |a: i64, b| Some(a.wrapping_mul(b)), *, repetition),
    &arithmetic!("/", |a: i64, b| (b != 0).then(|| a.wrapping_div(b)), /, |_, a, b| match (a, b) {
        (Value::Int(_), Value::Int(0)) => Err(division_by_zero(a)),
        _ => Ok(None),
    }),
    &operator!("^", power, |_, _, _| Ok(None)),
    &comparison!("<", <, &["string", "date", "time"]),
    &comparison!(">", >, &["date", "time"]),
    &comparison!("<=", <=, &["date", "time"]),
    &comparison!(">=", >=, &["date", "time"]),
];

pub static NATIVES: &[&Native] = &[
    &Native::pure("(& a b)", |heap, arguments| {
        let (a, b) = (arguments[0], arguments[1]);
        joined(heap, a, b)?.ok_or_else(|| undefined(a, b).or_call("&/2"))
    }),
    &Native::pure("(@ text index)", subscript).fuse(|call| call.binary(character)),
    &Native::pure("(~ number)", |_, arguments| {
        let undefined = || Fault::new("`-` is not defined for ").described(arguments[0]).or_call("~/1");
        negation(arguments[0]).ok_or_else(undefined)
    })
    .fuse(|call| call.unary(|_, number| negation(number))),
    &predicate!("(== a b)", |heap, a, b| equal(heap, a, b)),
    &predicate!("(!= a b)", |heap, a, b| !equal(heap, a, b)),
];

fn undefined(a: Value, b: Value) -> Fault {
    Fault::builtin(" is not defined for ").described(a).text(" and ").described(b)
}

pub fn division_by_zero(dividend: Value) -> Fault {
    Fault::new("cannot divide ").shown(dividend).text(" by zero")
}

#[inline(always)]
fn on_numbers(
    a: Value,
    b: Value,
    integers: impl Fn(i64, i64) -> Option<Value>,
    floats: impl Fn(f64, f64) -> Value,
) -> Option<Value> {
    if let (Value::Int(a), Value::Int(b)) = (a, b) {
        return integers(a, b);
    }
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => Some(floats(a.get(), b.get())),
        (Value::Int(a), Value::Float(b)) => Some(floats(a as f64, b.get())),
        (Value::Float(a), Value::Int(b)) => Some(floats(a.get(), b as f64)),
        _ => None,
    }
}

fn power(a: Value, b: Value) -> Option<Value> {
    let raise = |a: f64, b: f64| Value::float(if b == 2.0 { a * a } else { a.powf(b) });
    on_numbers(a, b, |a, b| Some(raise(a as f64, b as f64)), raise)
}

#[inline]
fn negation(number: Value) -> Option<Value> {
    match number {
        Value::Int(integer) => Some(Value::Int(integer.wrapping_neg())),
        Value::Float(float) => Some(Value::float(-float.get())),
        _ => None,
    }
}

/// Whether both are strings, dates or times, with the same tag from among `tags`.
fn share_tag(heap: &Heap, a: Value, b: Value, tags: &[&str]) -> bool {
    match (unwrapped(heap, a), unwrapped(heap, b)) {
        (Some((tag @ "string", Value::List(_))), Some((other, Value::List(_))))
        | (Some((tag @ ("date" | "time"), Value::Int(_))), Some((other, Value::Int(_)))) => {
            tag == other && tags.contains(&tag)
        }
        _ => false,
    }
}

#[inline]
fn character(heap: &mut Heap, text: Value, index: Value) -> Option<Value> {
    let Value::Int(index) = index else { return None };
    heap.list_get(characters(heap, text)?, index as usize)
}

fn subscript(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (text, index) = (arguments[0], arguments[1]);
    character(heap, text, index).ok_or_else(|| match (characters(heap, text), index) {
        (Some(list), Value::Int(index)) => super::sequences::out_of_range(text, heap.list_len(list), index),
        _ => undefined(text, index).or_call("@/2"),
    })
}

fn repetition(heap: &mut Heap, times: Value, repeat: Value) -> Outcome<Option<Value>> {
    let Value::Int(times @ 0..) = times else { return Ok(None) };
    Ok(match (repeat, characters(heap, repeat)) {
        (Value::List(list), _) => Some(repeated(heap, list, times as usize)?),
        (_, Some(list)) => {
            let characters = repeated(heap, list, times as usize)?;
            Some(heap.record(tag_of(heap, repeat), 0, &[characters]))
        }
        _ => None,
    })
}

/// With so many times more rows on one side, updating that side row by row beats rebuilding it.
const LOPSIDED: usize = 32;

fn is_set(heap: &Heap, value: Value) -> bool {
    kind_of(heap, value) & (kind::EMPTY_SET | kind::SET) != 0
}

fn difference(heap: &mut Heap, kept: Value, removed: Value) -> Option<Value> {
    if !is_set(heap, kept) || !is_set(heap, removed) {
        return None;
    }
    if relation::len(heap, removed)? * LOPSIDED < relation::len(heap, kept)? {
        let elements: Vec<Value> = relation::cells(heap, removed).iter().collect();
        return Some(
            elements.into_iter().fold(kept, |set, element| relation::replace(heap, set, 1, element, &[])),
        );
    }
    let removed = heap.downcast::<Relation>(removed);
    let stays = |&element: &Value| removed.is_none_or(|set| relation::find(heap, set, element).is_none());
    let elements: Vec<Value> = relation::cells(heap, kept).iter().filter(stays).collect();
    Some(relation::from_sorted(heap, 1, &elements))
}

fn joined(heap: &mut Heap, a: Value, b: Value) -> Outcome<Option<Value>> {
    if let (Value::List(a), Value::List(b)) = (a, b) {
        return concatenated(heap, a, b).map(Some);
    }
    if let (Some(front), Some(back)) = (characters(heap, a), characters(heap, b)) {
        let characters = concatenated(heap, front, back)?;
        return Ok(Some(heap.record(tag_of(heap, a), 0, &[characters])));
    }
    Ok(match (kind_of(heap, a) | kind_of(heap, b)) & !kind::EMPTY_SET {
        0 | kind::SET | kind::MAP if a == EMPTY || b == EMPTY => Some(if a == EMPTY { b } else { a }),
        kind::SET => Some(union(heap, a, b, 1)?),
        kind::MAP => Some(union(heap, a, b, 2)?),
        _ => None,
    })
}

fn union(heap: &mut Heap, a: Value, b: Value, arity: usize) -> Outcome<Value> {
    let len = |value| relation::len(heap, value).unwrap_or(0);
    let (small, mut large) = if len(a) < len(b) { (a, b) } else { (b, a) };
    let mut cells: Vec<Value> = relation::cells(heap, small).iter().collect();
    if len(small) * LOPSIDED >= len(large) {
        check_cells(heap, (len(a) + len(b)) * arity)?;
        cells.extend(relation::cells(heap, large).iter());
        return if arity == 1 { Ok(relation::new(heap, 1, cells)) } else { relation::new_map(heap, cells) };
    }
    for row in cells.chunks(arity) {
        if let (&[key, value], Some(old)) = (row, relation::get(heap, large, row[0]))
            && !equal(heap, old, value)
        {
            return Err(relation::two_values(key, old, value));
        }
        large = relation::replace(heap, large, arity, row[0], row);
    }
    Ok(large)
}
