//! The quick cases of Typed Cell's builtins. Nothing else in the front end knows of the shortcuts.

use super::arithmetic::{
    at_least, at_most, greater, less, negation, power, product, quotient, subtraction, sum,
};
use super::sequences::{self, quick_item, quick_with_item};
use super::tests_of_shape::Outline;
use super::{operators, records, relations};
use crate::values::order::equal;
use crate::values::types::{Tester, Type};
use crate::values::{self, Sequences, Shapes, WRAPPER, tag_number, tag_of};
use cellisp_core::eval::Native;
use cellisp_core::heap::{Heap, List, Value};
use cellisp_shortcuts::{Fused, Fusion, Shortcut};
use std::cell::Cell;

macro_rules! operator {
    ($numbers:ident) => {
        Shortcut::Redirecting(|call| call.binary(|_, a, b| $numbers(a, b)))
    };
}

macro_rules! on_integers {
    (|$a:ident, $b:ident| $result:expr) => {
        Shortcut::Quick(|call| {
            call.binary(|_, a, b| if let (Value::Int($a), Value::Int($b)) = (a, b) { $result } else { None })
        })
    };
}

macro_rules! test {
    (|$heap:pat_param, $a:ident, $b:ident| $test:expr) => {
        Shortcut::Quick(|call| call.binary(|$heap, $a, $b| Some(Value::bool($test))))
    };
}

/// The shortcut for a builtin, if it is one of Typed Cell's.
pub fn advise(native: &'static Native) -> Option<Shortcut> {
    super::all().find(|&own| std::ptr::eq(own, native))?;
    Some(match native.name().trim_end_matches('#') {
        "begin" => Shortcut::Sequence,
        "return" => Shortcut::Return,
        "break" => Shortcut::Break,
        "truth" => Shortcut::Quick(|call| {
            call.unary(|_, value| matches!(value, Value::True | Value::False).then_some(value))
        }),
        "not" => Shortcut::Quick(|call| call.unary(|_, value| Some(Value::bool(!value.is_truthy())))),

        "+" => operator!(sum),
        "-" => operator!(subtraction),
        "*" => operator!(product),
        "/" => operator!(quotient),
        "^" => operator!(power),
        "<" => operator!(less),
        ">" => operator!(greater),
        "<=" => operator!(at_most),
        ">=" => operator!(at_least),
        "~" => Shortcut::Redirecting(|call| call.unary(|_, number| negation(number))),
        "&" => Shortcut::Redirecting(|call| call.binary(|heap, a, b| operators::joined(heap, a, b).ok()?)),
        "@" => Shortcut::Redirecting(|call| call.binary(operators::character)),
        "==" => test!(|heap, a, b| equal(heap, a, b)),
        "!=" => test!(|heap, a, b| !equal(heap, a, b)),

        "_add_" => on_integers!(|a, b| Some(Value::Int(a.wrapping_add(b)))),
        "_sub_" => on_integers!(|a, b| Some(Value::Int(a.wrapping_sub(b)))),
        "_mult_" => on_integers!(|a, b| Some(Value::Int(a.wrapping_mul(b)))),
        "_div_" => on_integers!(|a, b| (b != 0).then(|| Value::Int(a.wrapping_div(b)))),
        "_mod_" => on_integers!(|a, b| (b != 0).then(|| Value::Int(a.wrapping_rem(b)))),
        "_lt_" => on_integers!(|a, b| Some(Value::bool(a < b))),
        "_le_" => on_integers!(|a, b| Some(Value::bool(a <= b))),
        "_and_" => on_integers!(|a, b| Some(Value::Int(a & b))),
        "_or_" => on_integers!(|a, b| Some(Value::Int(a | b))),
        "_xor_" => on_integers!(|a, b| Some(Value::Int(a ^ b))),
        "_float_" => Shortcut::Quick(|call| {
            call.unary(|_, n| if let Value::Int(n) = n { Some(Value::float(n as f64)) } else { None })
        }),

        "text" | "set-from" | "relation-from" | "map-from" => Shortcut::Quick(|mut call| call.folded()),
        "sequence" => Shortcut::Quick(|mut call| {
            call.folded().or_else(|| call.variadic(|heap, elements| Some(values::sequence(heap, elements))))
        }),
        "push" => Shortcut::Quick(|call| {
            call.binary(|heap, to, element| {
                Some(Value::List(heap.list_push(sequences::list(to).ok()?, element)))
            })
        }),
        "item" => Shortcut::Quick(|call| call.binary(quick_item)),
        "with-item" => Shortcut::Quick(|call| call.ternary(quick_with_item)),
        "with-own-item" => Shortcut::Quick(overwrite),
        "add!" => Shortcut::Quick(add),
        "size" => Shortcut::Quick(|call| {
            call.unary(|heap, value| {
                if let Value::List(list) = value {
                    Some(Value::Int(heap.list_len(list) as i64))
                } else {
                    None
                }
            })
        }),
        "at" => Shortcut::Quick(at),
        "cell" => Shortcut::Quick(cell),
        "unpack" => Shortcut::Quick(|call| {
            let Value::Int(len) = call.constant(1)? else { return None };
            call.unary(move |heap, tuple| {
                matches!(tuple, Value::List(list) if heap.list_len(list) as i64 == len).then_some(tuple)
            })
        }),

        "record" => Shortcut::Quick(record),
        "tagged" => Shortcut::Quick(|mut call| {
            call.folded().or_else(|| {
                call.binary(|heap, tag, value| Some(values::tagged(heap, tag_number(tag)?, value)))
            })
        }),
        "field" => Shortcut::Quick(field),
        "field?" => test!(|heap, record, name| values::field(heap, record, name).is_some()),
        "_untag_" => Shortcut::Quick(|call| call.unary(values::untagged)),

        "tag?" => Shortcut::Quick(|call| {
            let tag = tag_number(call.constant(1)?)?;
            call.unary(move |heap, value| Some(Value::bool(tag_of(heap, value) == tag)))
        }),
        "tuple?" => test!(
            |heap, value, len| matches!(value, Value::List(list) if Value::Int(heap.list_len(list) as i64) == len)
        ),
        "kind?" => Shortcut::Quick(kind),
        "is?" => Shortcut::Quick(|call| type_test(call, |heap, types| Tester::strict(heap, types))),
        "admits?" => Shortcut::Quick(|call| type_test(call, |heap, types| Tester::new(heap, types))),
        _ => return None,
    })
}

/// Only a watcher could tell that the old version is gone, and with a watcher there are no shortcuts.
fn overwrite(call: Fusion) -> Option<Fused> {
    call.ternary(
        #[inline(always)]
        |heap, sequence, index, value| {
            let (Value::List(list), Value::Int(index)) = (sequence, index) else { return None };
            heap.list_overwrite(list, index as usize, value).map(|_| sequence)
        },
    )
}

fn add(call: Fusion) -> Option<Fused> {
    call.binary(
        #[inline(always)]
        |heap, builder, value| sequences::add(heap, &[builder, value]).ok(),
    )
}

fn at(call: Fusion) -> Option<Fused> {
    call.binary(
        #[inline(always)]
        |heap, collection, argument| match collection {
            Value::List(_) => quick_item(heap, collection, argument),
            _ => relations::at(heap, &[collection, argument]).ok(),
        },
    )
}

/// One variable of a loop over small tuples, or else over anything.
fn cell(call: Fusion) -> Option<Fused> {
    call.variadic(|heap, arguments| {
        if let [Value::List(tuples), Value::Int(row), Value::Int(column), Value::Int(columns)] = *arguments
            && let Value::List(tuple) = heap.list_get(tuples, row as usize)?
            && let List::Short(cells) = &heap.lists[tuple]
            && cells.len() as i64 == columns
        {
            return cells.get(column as usize).copied();
        }
        relations::cell(heap, arguments).ok()
    })
}

/// Each place that makes a record checks a layout only the first time that it sees it.
fn record(call: Fusion) -> Option<Fused> {
    let checked = Cell::new(None);
    call.variadic(move |heap, parts| match *parts {
        [Value::Int(layout), ref fields @ ..] if checked.get() == Some(layout) => {
            Some(heap.record((layout >> 32) as u32, layout as u32, fields))
        }
        [Value::Int(layout), ..] => records::record(heap, parts).ok().inspect(|_| checked.set(Some(layout))),
        _ => None,
    })
}

/// Each place that reads a field remembers where the field was in the last shape that it saw.
fn field(call: Fusion) -> Option<Fused> {
    let (name, last) = (call.constant(1)?, Cell::new((u32::MAX, 0)));
    call.unary(move |heap, value| {
        let Value::Record(record) = value else { return None };
        let record = &heap.records[record];
        if last.get().0 != record.shape {
            let at = heap.shape_names(record.shape).iter().position(|&known| known == name);
            last.set((record.shape, at.filter(|_| record.shape != WRAPPER)?));
        }
        record.fields.get(last.get().1).copied()
    })
}

fn kind(call: Fusion) -> Option<Fused> {
    let outline = Outline::read(call.heap, &call.constants(1)?).ok()?;
    call.unary(move |heap, value| Some(Value::bool(outline.admits(heap, value))))
}

/// A recursion down a sequence, or one that adds to it, would test each element at every call. So each
/// place remembers the last object that passed, and for a sequence, the stretch of storage that did.
fn type_test(call: Fusion, tester: fn(&Heap, Value) -> Tester) -> Option<Fused> {
    let ty = Type::read(call.heap, call.constant(2)?).ok()?;
    let tests_each_alike = matches!(&ty, Type::Rows(_, rows) if rows.iter().all(|row| row.len() == 1));
    let passed = Cell::new((Value::Unbound, 0, 0));
    call.variadic(move |heap, arguments| {
        let (mut untested, (known, known_start, known_end)) = (arguments[0], passed.get());
        let mut tested = (untested, 0, 0);
        match untested {
            Value::List(list) if tests_each_alike && heap.list_len(list) > 0 => {
                let (holder, start, len) = heap.extent(list);
                tested = (Value::List(holder), start, start + len);
                if tested.0 == known && (known_start..=known_end).contains(&start) {
                    let Some(new @ 1..) = (start + len).checked_sub(known_end) else {
                        return Some(Value::True);
                    };
                    (untested, tested.1) = (Value::List(heap.list_slice(list, len - new, new)?), known_start);
                }
            }
            Value::Record(_) | Value::Foreign(_) if untested == known => return Some(Value::True),
            _ => {}
        }
        let fits = tester(heap, arguments[1]).is(untested, &ty);
        if fits {
            passed.set(tested);
        }
        Some(Value::bool(fits))
    })
}
