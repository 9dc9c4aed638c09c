//! The operators, on every type that the prelude defines them for.
//!
//! Given anything else, an operator passes the call on to the program's own overloads, which are a
//! global function with a name such as `+/2`. A program that replaces one of the prelude's cases for
//! something other than numbers uses a twin such as `+#`, which handles numbers and nothing else.

use super::arithmetic::{
    at_least, at_most, greater, less, negation, power, product, quotient, subtraction, sum,
};
use super::sequences::{concatenated, out_of_range, repeated};
use super::{check_cells, predicate};
use crate::values::order::{compare, equal};
use crate::values::{EMPTY, Relation, characters, kind, kind_of, relation, tag_of, unwrapped};
use cellisp_core::eval::{Call, Fault, Machine, Native, Outcome, Step};
use cellisp_core::heap::{Heap, Value};

/// A builtin that computes the prelude's cases, and passes the others on to a global function.
pub struct Operator {
    pub native: Native,
    pub own_cases: OwnCases,
    pub overloads: &'static str,
}

type OwnCases = fn(&mut Heap, &[Value]) -> Outcome<Option<Value>>;

macro_rules! operator {
    ($signature:expr, $overloads:expr, $own_cases:expr) => {{
        const OWN_CASES: OwnCases = $own_cases;
        let native = Native::control($signature, |machine, call| {
            let found = OWN_CASES(&mut machine.heap, &machine.stack[call.start() + 1..])?;
            or_overloads(machine, call, found, $overloads)
        });
        Operator { native, own_cases: OWN_CASES, overloads: $overloads }
    }};
}

/// An operator and its twin. `$numbers` handles numbers, and `$others` the rest of the prelude's cases.
macro_rules! on_numbers {
    ($name:literal, $numbers:ident, $others:expr) => {
        &[
            operator!(concat!("(", $name, " a b)"), concat!($name, "/2"), |heap, given| {
                let others: fn(&mut Heap, Value, Value) -> Outcome<Option<Value>> = $others;
                $numbers(given[0], given[1])
                    .map_or_else(|| others(heap, given[0], given[1]), |it| Ok(Some(it)))
            }),
            operator!(concat!("(", $name, "# a b)"), concat!($name, "/2~own"), |_, given| Ok($numbers(
                given[0], given[1]
            ))),
        ]
    };
}

macro_rules! comparison {
    ($name:literal, $numbers:ident, $holds:ident, $tags:expr) => {
        on_numbers!($name, $numbers, |heap, a, b| Ok(
            share_tag(heap, a, b, $tags).then(|| Value::bool(compare(heap, a, b).$holds()))
        ))
    };
}

static OPERATORS: &[&[Operator]] = &[
    on_numbers!("+", sum, |_, _, _| Ok(None)),
    on_numbers!("-", subtraction, |heap, a, b| Ok(difference(heap, a, b))),
    on_numbers!("*", product, repetition),
    on_numbers!("/", quotient, |_, a, b| match (a, b) {
        (Value::Int(_), Value::Int(0)) => Err(division_by_zero(a)),
        _ => Ok(None),
    }),
    on_numbers!("^", power, |_, _, _| Ok(None)),
    comparison!("<", less, is_lt, &["string", "date", "time"]),
    comparison!(">", greater, is_gt, &["date", "time"]),
    comparison!("<=", at_most, is_le, &["date", "time"]),
    comparison!(">=", at_least, is_ge, &["date", "time"]),
    &[
        operator!("(& a b)", "&/2", |heap, given| joined(heap, given[0], given[1])),
        operator!("(@ text index)", "@/2", |heap, given| subscript(heap, given[0], given[1])),
        operator!("(~ number)", "~/1", |_, given| Ok(negation(given[0]))),
    ],
];

pub static NATIVES: &[&Native] = &[
    &predicate!("(== a b)", |heap, a, b| equal(heap, a, b)),
    &predicate!("(!= a b)", |heap, a, b| !equal(heap, a, b)),
];

pub fn all() -> impl Iterator<Item = &'static Operator> {
    OPERATORS.iter().copied().flatten()
}

/// Ends an operator's call with the value that it found, or else passes the call on to a global function.
fn or_overloads(machine: &mut Machine, call: Call, found: Option<Value>, overloads: &str) -> Outcome<Step> {
    if let Some(value) = found {
        return Ok(machine.finish(call, value));
    }
    let function = machine.heap.find_label(overloads).map(|name| machine.global(name));
    let Some(function @ (Value::Proc(_) | Value::Native(_))) = function else {
        let [a, b] = machine.arguments_array(call);
        let fault = Fault::builtin(" is not defined for ").described(a);
        return Err(if b == Value::Missing { fault } else { fault.text(" and ").described(b) });
    };
    machine.stack[call.start()] = function;
    Ok(Step::Apply(call))
}

pub fn division_by_zero(dividend: Value) -> Fault {
    Fault::new("cannot divide ").shown(dividend).text(" by zero")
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

fn character(heap: &mut Heap, text: Value, index: Value) -> Option<Value> {
    let Value::Int(index) = index else { return None };
    heap.list_get(characters(heap, text)?, index as usize)
}

fn subscript(heap: &mut Heap, text: Value, index: Value) -> Outcome<Option<Value>> {
    match (character(heap, text, index), characters(heap, text), index) {
        (None, Some(list), Value::Int(index)) => Err(out_of_range(text, heap.list_len(list), index)),
        (found, ..) => Ok(found),
    }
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
pub const LOPSIDED: usize = 32;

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
    let mut elements: Vec<Value> = relation::cells(heap, kept).iter().collect();
    elements.retain(|&element| !relation::has(heap, removed, element));
    Some(relation::from_sorted(heap, 1, &elements))
}

pub fn joined(heap: &mut Heap, a: Value, b: Value) -> Outcome<Option<Value>> {
    if let (Value::List(a), Value::List(b)) = (a, b) {
        return concatenated(heap, a, b).map(Some);
    }
    if let Some((kind, row)) = relation::only_row(heap, b)
        && heap.downcast::<Relation>(a).is_some_and(|large| large.kind == kind && large.len > LOPSIDED)
    {
        return with_row(heap, a, &row[..if kind == kind::SET { 1 } else { 2 }]).map(Some);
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
    let (first, second) = ((a, len(a)), (b, len(b)));
    let ((small, few), (large, many)) = if first.1 < second.1 { (first, second) } else { (second, first) };
    if few == 1 && many > LOPSIDED {
        let row = relation::cells(heap, small);
        let row = [row.at(0), row.at(arity - 1)];
        return with_row(heap, large, &row[..arity]);
    }
    let mut cells: Vec<Value> = relation::cells(heap, small).iter().collect();
    if few * LOPSIDED >= many {
        check_cells(heap, (few + many) * arity)?;
        cells.extend(relation::cells(heap, large).iter());
        return if arity == 1 { Ok(relation::new(heap, 1, cells)) } else { relation::new_map(heap, cells) };
    }
    cells.chunks(arity).try_fold(large, |large, row| with_row(heap, large, row))
}

/// Fails if a map has the key already, with another value.
fn with_row(heap: &mut Heap, collection: Value, row: &[Value]) -> Outcome<Value> {
    if let &[key, value] = row
        && let Some(old) = relation::look_up(heap, collection, key)
        && !equal(heap, old, value)
    {
        return Err(relation::two_values(key, old, value));
    }
    Ok(relation::replace(heap, collection, row.len(), row[0], row))
}
