//! The quick cases of Typed Cell's builtins. Nothing else in the front end knows of the shortcuts.

use super::arithmetic::{negation, power};
use super::sequences::{self, quick_with_item};
use super::tests_of_shape::Outline;
use super::{operators, records, relations};
use crate::automata;
use crate::values::order::equal;
use crate::values::relation::{update, update_unshared};
use crate::values::types::{Tester, Type};
use crate::values::{self, Sequences, Shapes, UNTAGGED, WRAPPER, kind, relation, tag_number};
use cellisp_core::eval::Native;
use cellisp_core::heap::{Heap, ListRef, Record, Row, Value};
use cellisp_shortcuts::{
    Arithmetic, Choose, Comparison, Equality, Numbers, Operator, Shortcut, Site, Way, Wrapper,
};
use cellisp_shortcuts::{quick, quick_item, quick_len, quick_push, quick_set};
use std::cell::Cell;

const NUMBERS: Numbers = Numbers::IntegersAndFloats;

const EQUAL: Equality = Equality { numbers: NUMBERS, equal, is_unique: |_| true, answer: true };

macro_rules! way {
    ($way:expr) => {
        Shortcut::Quick(|_| $way)
    };
}

macro_rules! on_integers {
    (|$a:ident, $b:ident| $result:expr) => {
        way!(quick!(|_, a, b| if let (Value::Int($a), Value::Int($b)) = (a, b) { $result } else { None }))
    };
}

/// The shortcut for a builtin, if it is one of Typed Cell's.
pub fn advise(native: &'static Native) -> Option<Shortcut> {
    super::all().find(|&own| std::ptr::eq(own, native))?;
    if let Some(found) = operators::all().find(|operator| std::ptr::eq(&operator.native, native)) {
        let choose = operator(native.name())?;
        return Some(Shortcut::Operator(Operator {
            choose,
            own_cases: found.own_cases,
            overloads: found.overloads,
        }));
    }
    Some(match native.name() {
        "begin" => Shortcut::Sequence,
        "return" => Shortcut::Return,
        "return-call" => Shortcut::ReturnCall,
        "break" => Shortcut::Break,
        "truth" => way!(Some(Way::Boolean)),
        "not" => way!(Some(Way::Not)),
        "==" => way!(Some(Way::Equality(EQUAL))),
        "!=" => way!(Some(Way::Equality(Equality { answer: false, ..EQUAL }))),

        "_add_" => on_integers!(|a, b| Some(Value::Int(a.wrapping_add(b)))),
        "_sub_" => on_integers!(|a, b| Some(Value::Int(a.wrapping_sub(b)))),
        "_mult_" => on_integers!(|a, b| Some(Value::Int(a.wrapping_mul(b)))),
        "_div_" => on_integers!(|a, b| a.checked_div(b).map(Value::Int)),
        "_mod_" => way!(Some(Way::Arithmetic(NUMBERS, Arithmetic::Remainder))),
        "_lt_" => on_integers!(|a, b| Some(Value::bool(a < b))),
        "_le_" => on_integers!(|a, b| Some(Value::bool(a <= b))),
        "_and_" => on_integers!(|a, b| Some(Value::Int(a & b))),
        "_or_" => on_integers!(|a, b| Some(Value::Int(a | b))),
        "_xor_" => on_integers!(|a, b| Some(Value::Int(a ^ b))),
        "_float_" => {
            way!(quick!(|_, n| if let Value::Int(n) = n { Some(Value::float(n as f64)) } else { None }))
        }

        "text" | "set-from" | "relation-from" | "map-from" => Shortcut::Quick(|site| site.folded()),
        "sequence" => Shortcut::Quick(|site| site.folded().or_else(|| site.list())),
        "push" => way!(quick!(|heap, to, element| quick_push(heap, list(to)?, element)
            => else Some(Value::List(heap.list_push(list(to)?, element))))),
        "_slice_" => way!(quick!(|heap, sequence, first, count| slice(heap, sequence, first, count))),
        "item" => way!(Some(Way::Item(|_, _, _| None))),
        "with-item" => {
            way!(quick!(|heap, sequence, index, value| quick_set(heap, list(sequence)?, place(index)?, value)
                => else quick_with_item(heap, sequence, index, value)))
        }
        "with-own-item" => Shortcut::InPlace(|_| Some(Way::Overwrite(overwrite))),
        "add!" => Shortcut::Quick(|site| {
            site.takes(2).and(quick!(|heap, builder, value| sequences::add_one(heap, builder, value)))
        }),
        "size" => way!(
            quick!(|heap, it| quick_len(heap, list(it)?).map(|len| Value::Int(len as i64)) => else size(heap, it))
        ),
        "at" => {
            Shortcut::Quick(|site| match site.operand_count() {
                2 => Some(Way::Item(at)),
                3 => quick!(|heap, it, a, b| relations::at_in_table(heap, it, [a, b])
                    .or_else(|| relations::at(heap, &[it, a, b]).ok())),
                _ => None,
            })
        }
        "count" => Shortcut::Quick(|site| {
            site.takes(3).and(quick!(|heap, it, a, b| relations::matches(heap, it, &[a, b])
                .ok()
                .map(|count| Value::Int(count as i64))))
        }),
        "member" => way!(quick!(|heap, automaton, name| automata::quick_member(heap, automaton, name))),
        "Send" => Shortcut::Wrapper(Wrapper {
            begin: automata::begin_update,
            frame: &automata::HANDLED,
            end: automata::end_update,
        }),

        "contains?" => Shortcut::Quick(contains),
        "_put_" => way!(quick!(|heap, map, key, value| update(heap, map, kind::MAP, key, &[key, value]))),
        "_drop_" => way!(quick!(|heap, map, key| update(heap, map, kind::MAP, key, &[]))),
        "_insert_" => way!(quick!(|heap, set, element| update(heap, set, kind::SET, element, &[element]))),
        "_remove_" => way!(quick!(|heap, set, element| update(heap, set, kind::SET, element, &[]))),
        "_put_~unshared" => Shortcut::InPlace(|_| {
            quick!(|heap, map, key, value| update_unshared(heap, map, kind::MAP, key, &[key, value]))
        }),
        "_drop_~unshared" => {
            Shortcut::InPlace(|_| quick!(|heap, map, key| update_unshared(heap, map, kind::MAP, key, &[])))
        }
        "_insert_~unshared" => {
            Shortcut::InPlace(|_| quick!(|heap, set, it| update_unshared(heap, set, kind::SET, it, &[it])))
        }
        "_remove_~unshared" => {
            Shortcut::InPlace(|_| quick!(|heap, set, it| update_unshared(heap, set, kind::SET, it, &[])))
        }
        "value-at" => way!(quick!(|heap, map, key| relation::look_up(heap, map, key))),
        "elements" => {
            way!(quick!(|heap, it| list(it).map(|_| it) => else relations::elements(heap, &[it]).ok()))
        }
        "cell" => Shortcut::Quick(cell),
        "unpack" => Shortcut::Quick(|site| {
            let Value::Int(len) = site.constant(1)? else { return None };
            quick!(with len = len.try_into().ok()?; |heap, tuple| (quick_len(heap, list(tuple)?)? == len as usize).then_some(tuple))
        }),

        "record" => way!(Some(Way::Record(records::tag_and_shape))),
        "tagged" => Shortcut::Quick(|site| {
            site.folded()
                .or_else(|| quick!(|heap, tag, value| Some(values::tagged(heap, tag_number(tag)?, value))))
        }),
        "field" => Shortcut::Quick(field),
        "field?" => Shortcut::Quick(|site| site.constant(1).and_then(|name| Way::check(field_test(name)))),
        "_untag_" => way!(
            quick!(|heap, it| wrapped(heap, it).map(|(_, inside)| inside) => else values::untagged(heap, it))
        ),

        "tag?" => Shortcut::Quick(|site| tag_number(site.constant(1)?).map(Way::HasTag)),
        "tuple?" => Shortcut::Quick(|site| Way::check(tuple_test(site)?)),
        "kind?" => Shortcut::Quick(|site| {
            let outline = Outline::read(site.heap, &site.constants(1)?).ok()?;
            Way::check(move |heap, value| outline.admits(heap, value))
        }),
        "is?" => Shortcut::Quick(|site| type_test(site, |heap, types| Tester::strict(heap, types))),
        "admits?" => Shortcut::Quick(|site| type_test(site, |heap, types| Tester::new(heap, types))),
        _ => return None,
    })
}

/// A function can reach what changes only through a closure or an automaton.
pub fn is_pure_value(heap: &Heap, value: Value) -> bool {
    values::kind_of(heap, value) != kind::OTHER
}

fn operator(name: &str) -> Option<Choose> {
    Some(match name.trim_end_matches('#') {
        "+" => |_| Some(Way::Arithmetic(NUMBERS, Arithmetic::Add)),
        "-" => |_| Some(Way::Arithmetic(NUMBERS, Arithmetic::Subtract)),
        "*" => |_| Some(Way::Arithmetic(NUMBERS, Arithmetic::Multiply)),
        "/" => |_| Some(Way::Arithmetic(NUMBERS, Arithmetic::Divide)),
        "<" => |_| Some(Way::Comparison(NUMBERS, Comparison::Less)),
        ">" => |_| Some(Way::Comparison(NUMBERS, Comparison::Greater)),
        "<=" => |_| Some(Way::Comparison(NUMBERS, Comparison::AtMost)),
        ">=" => |_| Some(Way::Comparison(NUMBERS, Comparison::AtLeast)),
        "^" => |_| quick!(|_, a, b| power(a, b)),
        "~" => |_| quick!(|_, number| negation(number)),
        "&" => |_| quick!(|heap, a, b| operators::joined(heap, a, b).ok()?),
        "@" => character,
        _ => return None,
    })
}

/// Only a watcher could tell that the old version is gone, and with a watcher there are no shortcuts.
fn overwrite(heap: &mut Heap, sequence: Value, index: Value, value: Value) -> Option<Value> {
    let (Value::List(list), Value::Int(index)) = (sequence, index) else { return None };
    heap.list_overwrite(list, index as usize, value)
}

#[inline(always)]
fn list(value: Value) -> Option<ListRef> {
    if let Value::List(list) = value { Some(list) } else { None }
}

#[inline(always)]
fn place(index: Value) -> Option<usize> {
    if let Value::Int(index) = index { index.try_into().ok() } else { None }
}

/// A tag and what it is on, unless that is a record.
#[inline(always)]
fn wrapped(heap: &Heap, value: Value) -> Option<(u32, Value)> {
    let Value::Record(record) = value else { return None };
    let Record { tag, shape: WRAPPER, fields: Row::Few(_, [inside, ..]) } = heap.records[record] else {
        return None;
    };
    (tag != UNTAGGED).then_some((tag, inside))
}

fn character(site: &mut Site) -> Option<Way> {
    quick!(with string = tag_number(values::symbol(site.heap, "string"))?; |heap, text, index| {
        let ((tag, characters), Value::Int(index)) = (wrapped(heap, text)?, index) else { return None };
        (tag == string).then(|| quick_item(heap, list(characters)?, index.try_into().ok()?))?
    })
}

#[inline(always)]
fn slice(heap: &mut Heap, sequence: Value, first: Value, count: Value) -> Option<Value> {
    let (Value::List(list), Value::Int(first), Value::Int(count)) = (sequence, first, count) else {
        return None;
    };
    heap.list_slice(list, first.try_into().ok()?, count.try_into().ok()?).map(Value::List)
}

#[inline(always)]
fn size(heap: &mut Heap, collection: Value) -> Option<Value> {
    let len = if let Value::List(list) = collection {
        heap.list_len(list)
    } else {
        relation::len(heap, collection)?
    };
    Some(Value::Int(len as i64))
}

fn at(heap: &mut Heap, collection: Value, argument: Value) -> Option<Value> {
    relation::search(heap, collection, kind::SET, argument)
        .map(|found| Value::bool(found.is_some()))
        .or_else(|| relations::at_in_table(heap, collection, [argument]))
        .or_else(|| relations::at(heap, &[collection, argument]).ok())
}

/// Whether a set has an element, or a map has a key.
fn contains(site: &mut Site) -> Option<Way> {
    let kind = match (site.operand_count(), site.constant(2)) {
        (2, _) => kind::SET,
        (3, Some(Value::None)) => kind::MAP,
        _ => return None,
    };
    quick!(with kind = kind.into(); |heap, relation, key| {
        let found = (!matches!(key, Value::None)).then(|| relation::search(heap, relation, kind as u16, key))??;
        Some(Value::bool(found.is_some()))
    })
}

fn tuple_test(site: &Site) -> Option<impl Fn(&Heap, Value) -> bool + use<>> {
    let Value::Int(len) = site.constant(1)? else { return None };
    Some(move |heap: &Heap, value| matches!(value, Value::List(list) if heap.list_len(list) as i64 == len))
}

/// One variable of a loop over small tuples, or else over anything.
fn cell(site: &mut Site) -> Option<Way> {
    let (Value::Int(column), Value::Int(columns)) = (site.constant(2)?, site.constant(3)?) else {
        return None;
    };
    let otherwise = move |heap: &mut Heap, rows, row| {
        relations::cell(heap, &[rows, row, Value::Int(column), Value::Int(columns)]).ok()
    };
    Some(Way::InnerItem {
        column: column.try_into().ok()?,
        columns: columns.try_into().ok()?,
        otherwise: Box::new(otherwise),
    })
}

fn field(site: &mut Site) -> Option<Way> {
    let name = site.constant(1)?;
    Some(Way::Field(Box::new(move |heap, shape| {
        heap.shape_names(shape).iter().position(|&known| known == name).filter(|_| shape != WRAPPER)
    })))
}

/// It remembers its answers for a few shapes of record.
fn field_test(name: Value) -> impl Fn(&Heap, Value) -> bool {
    let known = [const { Cell::new((u32::MAX, false)) }; 4];
    move |heap, value| {
        let has_field = || values::field(heap, value, name).is_some();
        let Value::Record(record) = value else { return has_field() };
        let shape = heap.records[record].shape;
        let answer = &known[shape as usize % known.len()];
        if shape == WRAPPER || answer.get().0 != shape {
            answer.set((shape, has_field()));
        }
        answer.get().1
    }
}

/// A recursion down a sequence, or one that adds to it, would test each element at every call. So each
/// place remembers the last object that passed, and for a sequence, the stretch of storage that did.
fn type_test(site: &Site, tester: fn(&Heap, Value) -> Tester) -> Option<Way> {
    let ty = Type::read(site.heap, site.constant(2)?).ok()?;
    let tests_each_alike = matches!(&ty, Type::Rows(_, rows) if rows.iter().all(|row| row.len() == 1));
    let passed = Cell::new((Value::Unbound, 0, 0));
    Way::any(move |heap, operands| {
        let [value, types, ..] = *operands else { return None };
        let (mut untested, (known, known_start, known_end)) = (value, passed.get());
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
        let fits = tester(heap, types).is(untested, &ty);
        if fits {
            passed.set(tested);
        }
        Some(Value::bool(fits))
    })
}
