//! Records, tagged values and symbols, and values to and from text.

use super::sequences::list;
use super::{folded, predicate};
use crate::eval::{Fault, Fused, Fusion, Native, Outcome};
use crate::heap::{Heap, Value};
use crate::lang::typed::values::order::compare;
use crate::lang::typed::values::{self, UNTAGGED, WRAPPER, parse, print, string, tag_number, tag_of};
use std::cell::Cell;

pub static NATIVES: &[&Native] = &[
    &Native::pure("(layout tag name...)", layout),
    &Native::pure("(record layout field...)", record)
        .fuse(|call| call.variadic(|heap, parts| record(heap, parts).ok())),
    &Native::pure("(record-from cells)", |heap, arguments| {
        values::record(heap, heap.list_view(list(arguments[0])?).iter().collect())
    }),
    &Native::pure("(tagged tag value)", tagged).fuse(|mut call| {
        folded(&mut call, tagged)
            .or_else(|| call.binary(|heap, tag, value| Some(values::tagged(heap, tag_number(tag)?, value))))
    }),
    &Native::pure("(field record name)", field).fuse(fuse_field),
    &predicate!("(field? record name)", |heap, record, name| values::field(heap, record, name).is_some()),
    &Native::pure("_tag_(tagged)", |heap, arguments| match tag_of(heap, arguments[0]) {
        UNTAGGED => Err(not_tagged(arguments[0])),
        tag => Ok(values::tag_symbol(tag)),
    }),
    &Native::pure("_untag_(tagged)", |heap, arguments| {
        values::untagged(heap, arguments[0]).ok_or_else(|| not_tagged(arguments[0]))
    })
    .fuse(|call| call.unary(values::untagged)),
    &Native::pure("_str_(symbol)", |heap, arguments| {
        let name = values::tag_name(heap, tag(arguments[0])?).to_owned();
        Ok(string(heap, &name))
    }),
    &Native::pure("_symb_(name)", |heap, arguments| match values::text(heap, arguments[0])? {
        name if values::is_symbol_name(&name) => Ok(values::symbol(heap, &name)),
        _ => Err(Fault::new("no symbol can have the name ").shown(arguments[0])),
    }),
    &predicate!("_precedes_(a, b)", |heap, a, b| compare(heap, a, b).is_lt()),
    &Native::pure("_print_(value)", |heap, arguments| {
        let text = print::whole(heap, arguments[0])?;
        Ok(string(heap, &text))
    }),
    &Native::pure("_parse_(text)", parse),
];

fn tag(symbol: Value) -> Outcome<u32> {
    tag_number(symbol).ok_or_else(|| Fault::expected("a symbol", symbol))
}

fn tagged(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Ok(values::tagged(heap, tag(arguments[0])?, arguments[1]))
}

fn not_tagged(value: Value) -> Fault {
    Fault::new("expected a tagged value, but found ").described(value)
}

/// A tag, or `none`, and the shape of fields in alphabetical order, packed into one integer.
fn layout(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let names = &arguments[1..];
    if names.is_empty()
        || names.iter().any(|&name| tag_number(name).is_none())
        || !names.is_sorted_by(|&a, &b| compare(heap, a, b).is_lt())
    {
        return Err(Fault::builtin(" expects the names of fields, in alphabetical order"));
    }
    let tag = if arguments[0] == Value::None { UNTAGGED } else { tag(arguments[0])? };
    Ok(Value::Int(i64::from(tag) << 32 | i64::from(heap.shape(names))))
}

#[inline]
fn record(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    match *arguments {
        [Value::Int(layout), ref fields @ ..]
            if heap.shape_names(layout as u32).len() == fields.len().max(1) =>
        {
            Ok(heap.record((layout >> 32) as u32, layout as u32, fields))
        }
        _ => Err(Fault::expected("a layout with a name for each field", arguments[0])),
    }
}

fn field(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let missing =
        || Fault::new("").described(arguments[0]).text(" has no field `").shown(arguments[1]).text("`");
    values::field(heap, arguments[0], arguments[1]).ok_or_else(missing)
}

/// Each place that reads a field remembers where the field was in the last shape that it saw.
fn fuse_field(call: Fusion) -> Option<Fused> {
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

fn parse(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let text = values::text(heap, arguments[0])?;
    parse::check_room(heap, &text)?;
    let (outcome, value) = match parse::parse(heap, &text) {
        Ok(value) => ("success", value),
        Err(error) => {
            ("failure", values::sequence(heap, &[error.line, error.offset].map(|at| Value::Int(at as i64))))
        }
    };
    Ok(values::tagged_as(heap, outcome, value))
}
