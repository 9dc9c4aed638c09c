//! The shortcuts for the core's own builtins.

use crate::advice::{Assignment, Binding, Each, Shortcut};
use crate::run::{index, quick_floor, quick_item, quick_len, quick_push, quick_set, whole_index};
use crate::ways::{Arithmetic, Comparison, Equality, Numbers, Site, Way};
use crate::{quick, strings};
use cellisp_core::eval::{Machine, Native, Role};
use cellisp_core::heap::{Heap, ListRef, Value};
use cellisp_core::prologue::arguments::count;
use cellisp_core::prologue::equality::equal;
use cellisp_core::prologue::{self, primitives};

/// A way that is the same at every place, or at every place with so many operands.
macro_rules! way {
    ($count:literal, $way:expr) => {
        Shortcut::Quick(|site| site.takes($count).and($way))
    };
    ($way:expr) => {
        Shortcut::Quick(|_| Some($way))
    };
}

macro_rules! function {
    ($function:expr) => {
        way!(1, quick!(|_, value| Some(Value::float($function(float(value)?)))))
    };
}

macro_rules! folding {
    ($function:expr) => {
        way!(Way::Folding(|| quick!(|_, a, b| Some(Value::float($function(float(a)?, float(b)?))))))
    };
}

macro_rules! predicate {
    ($pattern:pat) => {
        way!(1, Way::check(|_, value| matches!(value, $pattern)))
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
        "eval" => Shortcut::Eval,
        "lazy" => Shortcut::Lazy,
        "error" => Shortcut::Error,
        "do" => Shortcut::Last,
        "range" => Shortcut::Range,
        "list-for" => Shortcut::Each(Each::For),
        "list-map" => Shortcut::Each(Each::Map),
        "list-filter" => Shortcut::Each(Each::Filter),
        "list-reduce" => Shortcut::Each(Each::Reduce),
        "list-sort" => Shortcut::Each(Each::Sort),

        "car" => way!(Way::Car),
        "cdr" => way!(Way::Cdr),
        "cons" => way!(Way::Cons),
        "atom" => Shortcut::Quick(atom),
        "eq" => Shortcut::Quick(eq),

        "+" => way!(Way::Arithmetic(Numbers::Floats, Arithmetic::Add)),
        "-" => way!(Way::Arithmetic(Numbers::Floats, Arithmetic::Subtract)),
        "*" => way!(Way::Arithmetic(Numbers::Floats, Arithmetic::Multiply)),
        "/" => way!(Way::Arithmetic(Numbers::Floats, Arithmetic::Divide)),
        "mod" => way!(Way::Arithmetic(Numbers::Floats, Arithmetic::Remainder)),
        "pow" => folding!(f64::powf),
        "min" => folding!(f64::min),
        "max" => folding!(f64::max),
        "abs" => function!(f64::abs),
        "sqrt" => function!(f64::sqrt),
        "floor" => way!(
            1,
            quick!(|_, it| quick_floor(float(it)?).map(Value::float) => else Some(Value::float(float(it)?.floor())))
        ),
        "<" => way!(Way::Comparison(Numbers::Floats, Comparison::Less)),
        "<=" => way!(Way::Comparison(Numbers::Floats, Comparison::AtMost)),
        ">" => way!(Way::Comparison(Numbers::Floats, Comparison::Greater)),
        ">=" => way!(Way::Comparison(Numbers::Floats, Comparison::AtLeast)),

        "==" => way!(Way::Equality(EQUAL)),
        "!=" => way!(Way::Equality(Equality { answer: false, ..EQUAL })),
        "||" => way!(Way::Folding(|| quick!(|_, a, b| Some(Value::bool(a.is_truthy() || b.is_truthy()))))),
        "&&" => way!(Way::Folding(|| quick!(|_, a, b| Some(Value::bool(a.is_truthy() && b.is_truthy()))))),
        "??" => way!(Way::Folding(|| quick!(|_, a, b| Some(if matches!(a, Value::None) { b } else { a })))),
        "not" => way!(Way::Not),
        "none?" => way!(Way::IsNone),
        "bool?" => predicate!(Value::True | Value::False),
        "number?" => predicate!(Value::Float(_)),
        "string?" => predicate!(Value::Str(_) | Value::Label(_)),
        "label?" => predicate!(Value::Label(_)),
        "list?" => predicate!(Value::List(_) | Value::Cells(_) | Value::Nil),
        "dict?" => predicate!(Value::Dict(_)),

        "list" => Shortcut::Quick(|site| site.list()),
        "list-len" => way!(
            1,
            quick!(|heap, items| quick_len(heap, list(items)?).map(count) => else Some(count(heap.list_len(list(items)?))))
        ),
        "list-push" => {
            way!(
                2,
                quick!(|heap, items, item| quick_push(heap, list(items)?, item)
                => else Some(Value::List(heap.list_push(list(items)?, item))))
            )
        }
        "list-set" => way!(
            3,
            quick!(|heap, items, at, item| quick_set(heap, list(items)?, whole_index(at)?, item)
                => else heap.list_set(list(items)?, index(at)?, item).map(Value::List))
        ),
        "list-slice" => Shortcut::Quick(|site| match site.operand_count() {
            2 => quick!(|heap, items, start| list_slice(heap, items, start, None)),
            _ => quick!(|heap, items, start, end| list_slice(heap, items, start, Some(end))),
        }),
        "list-last" => way!(
            1,
            quick!(|heap, items| {
                quick_item(heap, list(items)?, quick_len(heap, list(items)?)?.checked_sub(1)?)
            })
        ),
        "list-pop" => way!(
            1,
            quick!(|heap, items| {
                heap.list_slice(list(items)?, 0, heap.list_len(list(items)?).checked_sub(1)?).map(Value::List)
            })
        ),
        "list-concat" => way!(
            2,
            quick!(|heap, front, back| with_one_more(heap, list(front)?, list(back)?).map(Value::List))
        ),
        "dict-set" => way!(Way::SetEntries),
        "dict-has?" => way!(2, quick!(|heap, dict, key| dict_has(heap, dict, key))),
        "string" => Shortcut::Quick(strings::joined),
        "string-slice" => Shortcut::Quick(strings::slice),
        "string-len" => way!(1, quick!(|heap, string| strings::length(heap, string))),
        "code-char" => {
            way!(1, quick!(|heap, code| heap.character(whole_index(code)?.try_into().ok()?).map(Value::Str)))
        }
        "char-code" => way!(1, quick!(|heap, string| strings::first_code(heap, string))),
        _ => return None,
    })
}

const EQUAL: Equality = Equality {
    numbers: Numbers::Floats,
    equal,
    is_unique: |constant| matches!(constant, Value::None | Value::True | Value::False),
    answer: true,
};

fn atom(site: &mut Site) -> Option<Way> {
    if site.is_test { Some(Way::IsAtom) } else { quick!(|heap, value| Some(primitives::atom(heap, value))) }
}

fn eq(site: &mut Site) -> Option<Way> {
    if !site.is_test {
        return quick!(|heap, a, b| Some(primitives::eq(heap, a, b)));
    }
    let equal = |heap: &Heap, a, b| primitives::eq(heap, a, b).is_truthy();
    Some(Way::Equality(Equality { equal, is_unique: |_| true, ..EQUAL }))
}

#[inline(always)]
fn float(value: Value) -> Option<f64> {
    if let Value::Float(number) = value { Some(number.get()) } else { None }
}

#[inline(always)]
fn list(value: Value) -> Option<ListRef> {
    if let Value::List(list) = value { Some(list) } else { None }
}

/// Two lists one after another, if one has a single item.
#[inline(always)]
fn with_one_more(heap: &mut Heap, front: ListRef, back: ListRef) -> Option<ListRef> {
    match (quick_len(heap, front)?, quick_len(heap, back)?) {
        (_, 1) => Some(heap.list_push(front, quick_item(heap, back, 0)?)),
        (1, 9..) => Some(heap.list_push_front(back, quick_item(heap, front, 0)?)),
        _ => None,
    }
}

/// The items from `start` on, to the end unless it is given.
#[inline(always)]
fn list_slice(heap: &mut Heap, items: Value, start: Value, end: Option<Value>) -> Option<Value> {
    let (items, start) = (list(items)?, index(start)?);
    let end = end.map_or_else(|| Some(heap.list_len(items)), index)?;
    heap.list_slice(items, start, end.checked_sub(start)?).map(Value::List)
}

#[inline]
fn dict_has(heap: &mut Heap, dict: Value, key: Value) -> Option<Value> {
    let (Value::Dict(dict), Some(key)) = (dict, heap.key_from(key)) else { return None };
    Some(Value::bool(heap.dict_get(dict, key).is_some()))
}
