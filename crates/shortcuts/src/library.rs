//! The shortcuts for the core's own builtins.

use crate::advice::{Assignment, Binding, Shortcut};
use crate::{Fused, Fusion};
use cellisp_core::eval::{Machine, Native, Role};
use cellisp_core::heap::{Cell, Heap, Value};
use cellisp_core::prologue::arguments::count;
use cellisp_core::prologue::equality::equal;
use cellisp_core::prologue::{self, numbers, primitives};
use std::cell::RefCell;

macro_rules! arithmetic {
    ($combine:expr) => {
        Shortcut::Quick(|call| call.folding($combine))
    };
}

macro_rules! comparison {
    ($operator:tt) => {
        Shortcut::Quick(|call| call.floats(|a, b| Value::bool(a $operator b)))
    };
}

macro_rules! function {
    ($function:expr) => {
        Shortcut::Quick(|call| {
            call.unary(|_, value| {
                if let Value::Float(number) = value {
                    Some(Value::float($function(number.get())))
                } else {
                    None
                }
            })
        })
    };
}

macro_rules! predicate {
    ($pattern:pat) => {
        Shortcut::Quick(|call| call.unary(|_, value| Some(Value::bool(matches!(value, $pattern)))))
    };
}

macro_rules! binary {
    (|$heap:pat_param, $a:ident, $b:ident| $result:expr) => {
        Shortcut::Quick(|call| call.binary(|$heap, $a, $b| Some($result)))
    };
}

pub(crate) fn advise(native: &'static Native) -> Option<Shortcut> {
    // A language may give `lambda` another name.
    if native.role == Role::Lambda {
        return Some(Shortcut::Lambda);
    }
    prologue::natives().find(|&own| std::ptr::eq(own, native))?;
    Some(match native.name() {
        "quote" => Shortcut::Quote,
        "func" => Shortcut::Func,
        "define" => Shortcut::Assign(Assignment { bare: true, ..Assignment::DEF }),
        "def" => Shortcut::Assign(Assignment::DEF),
        "set" => Shortcut::Assign(Assignment { binding: Binding::Set, bare: false, store: Machine::set }),
        "mutate" => Shortcut::Mutate,
        "cond" => Shortcut::Cond,
        "if" => Shortcut::If,
        "match" => Shortcut::Match,
        "while" => Shortcut::While,
        "try" => Shortcut::Try,
        "and" => Shortcut::And,
        "or" => Shortcut::Or,
        "with" => Shortcut::With,
        "apply" => Shortcut::Apply,
        "dict-mutate" => Shortcut::DictMutate,
        "list-for" => Shortcut::ForEach,
        "range" => Shortcut::Range,
        "list-map" | "list-filter" | "list-reduce" | "list-sort" | "bind" | "lazy" => Shortcut::CallsBack,

        "car" => Shortcut::Quick(|call| call.unary(|heap, list| Some(first_cell(heap, list)?.value))),
        "cdr" => {
            Shortcut::Quick(|call| call.unary(|heap, list| Some(Value::cells(first_cell(heap, list)?.next))))
        }
        "cons" => Shortcut::Quick(|call| call.binary(cons)),
        "atom" => Shortcut::Quick(|call| call.unary(|heap, value| Some(primitives::atom(heap, value)))),
        "eq" => binary!(|heap, a, b| primitives::eq(heap, a, b)),

        "+" => arithmetic!(|a, b| a + b),
        "-" => arithmetic!(|a, b| a - b),
        "*" => arithmetic!(|a, b| a * b),
        "/" => arithmetic!(|a, b| a / b),
        "mod" => arithmetic!(numbers::remainder),
        "pow" => arithmetic!(f64::powf),
        "min" => arithmetic!(f64::min),
        "max" => arithmetic!(f64::max),
        "abs" => function!(f64::abs),
        "sqrt" => function!(f64::sqrt),
        "floor" => function!(floor),
        "<" => comparison!(<),
        "<=" => comparison!(<=),
        ">" => comparison!(>),
        ">=" => comparison!(>=),

        "==" => binary!(|heap, a, b| Value::bool(equal(heap, a, b))),
        "!=" => binary!(|heap, a, b| Value::bool(!equal(heap, a, b))),
        "||" => binary!(|_, a, b| Value::bool(a.is_truthy() || b.is_truthy())),
        "&&" => binary!(|_, a, b| Value::bool(a.is_truthy() && b.is_truthy())),
        "??" => binary!(|_, a, b| if matches!(a, Value::None) { b } else { a }),
        "not" => Shortcut::Quick(|call| call.unary(|_, value| Some(Value::bool(!value.is_truthy())))),
        "none?" => predicate!(Value::None),
        "bool?" => predicate!(Value::True | Value::False),
        "number?" => predicate!(Value::Float(_)),
        "string?" => predicate!(Value::Str(_) | Value::Label(_)),
        "label?" => predicate!(Value::Label(_)),
        "list?" => predicate!(Value::List(_) | Value::Cells(_) | Value::Nil),
        "dict?" => predicate!(Value::Dict(_)),

        "list" => binary!(|heap, a, b| Value::List(heap.list(&[a, b]))),
        "list-len" => Shortcut::Quick(|call| {
            call.unary(
                |heap, list| {
                    if let Value::List(list) = list { Some(count(heap.list_len(list))) } else { None }
                },
            )
        }),
        "list-push" => Shortcut::Quick(|call| {
            call.binary(|heap, list, item| {
                if let Value::List(list) = list {
                    Some(Value::List(heap.list_push(list, item)))
                } else {
                    None
                }
            })
        }),
        "list-set" => Shortcut::Quick(|call| call.ternary(list_set)),
        "dict-set" => {
            Shortcut::Quick(|call| if call.operand_count() == 3 { call.ternary(dict_set) } else { None })
        }
        "string-slice" => Shortcut::Quick(|call| call.ternary(string_slice)),
        "string" => Shortcut::Quick(string),
        _ => return None,
    })
}

/// Without SSE4 in the baseline, `f64::floor` is a call into the C library.
#[inline]
fn floor(number: f64) -> f64 {
    let whole = number as i64 as f64;
    if number > 0.0 && number < 1e18 { whole } else { number.floor() }
}

#[inline]
fn index(value: Value) -> Option<usize> {
    let Value::Float(number) = value else { return None };
    (0.0..4e9).contains(&number.get()).then(|| number.get() as u32 as usize)
}

#[inline]
fn list_set(heap: &mut Heap, list: Value, at: Value, item: Value) -> Option<Value> {
    let Value::List(list) = list else { return None };
    heap.list_set(list, index(at)?, item).map(Value::List)
}

#[inline]
fn dict_set(heap: &mut Heap, dict: Value, key: Value, value: Value) -> Option<Value> {
    let (Value::Dict(dict), Some(key)) = (dict, heap.key_from(key)) else { return None };
    Some(Value::Dict(heap.dict_put(dict, key, value)))
}

/// A short piece is copied through the stack instead of the allocator.
fn string_slice(heap: &mut Heap, string: Value, start: Value, end: Value) -> Option<Value> {
    let Value::Str(string) = string else { return None };
    let (piece, mut buffer) = (heap.slice(string, index(start)?, index(end)?).as_bytes(), [0; 32]);
    if let [byte] = *piece {
        return Some(heap.string(char::from(byte).encode_utf8(&mut buffer)));
    }
    let copy = buffer.get_mut(..piece.len())?;
    copy.copy_from_slice(piece);
    Some(heap.string(std::str::from_utf8(copy).ok()?))
}

/// Each place that joins short strings and numbers keeps one buffer to do it in.
fn string(call: Fusion) -> Option<Fused> {
    const LONGEST: usize = 256;
    let buffer = RefCell::new(String::new());
    call.variadic(move |heap, parts| {
        let text = &mut *buffer.borrow_mut();
        text.clear();
        for &part in parts {
            match part {
                Value::Float(number) => numbers::write(text, number.get()),
                _ => text.push_str(heap.text(part).filter(|part| part.len() <= LONGEST)?),
            }
        }
        Some(heap.string(text))
    })
}

#[inline]
fn first_cell(heap: &Heap, list: Value) -> Option<Cell> {
    if let Value::Cells(first) = list { Some(heap.cells[first]) } else { None }
}

#[inline]
fn cons(heap: &mut Heap, item: Value, list: Value) -> Option<Value> {
    let next = match list {
        Value::Cells(first) => Some(first),
        Value::Nil => None,
        _ => return None,
    };
    Some(Value::Cells(heap.cons(item, next)))
}
