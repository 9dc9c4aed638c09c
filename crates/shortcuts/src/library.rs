//! The shortcuts for the core's own builtins.

use crate::advice::{Assignment, Binding, Shortcut};
use cellisp_core::eval::{Machine, Native, Role};
use cellisp_core::heap::{Cell, Heap, Value};
use cellisp_core::prologue::arguments::count;
use cellisp_core::prologue::equality::equal;
use cellisp_core::prologue::{self, numbers, primitives};

macro_rules! arithmetic {
    ($combine:expr) => {
        Shortcut::Quick(|call| call.floats(|a, b| Value::float($combine(a, b))))
    };
}

macro_rules! comparison {
    ($operator:tt) => {
        Shortcut::Quick(|call| call.floats(|a, b| Value::bool(a $operator b)))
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
        _ => return None,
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
