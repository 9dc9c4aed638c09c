//! Records, tagged values and symbols, and values to and from text.

use super::predicate;
use super::sequences::list;
use crate::values::order::compare;
use crate::values::{self, UNTAGGED, parse, print, string, tag_number, tag_of};
use crate::values::{Sequences, Shapes};
use cellisp_core::eval::{Fault, Native, Outcome};
use cellisp_core::heap::{Heap, Value};

pub static NATIVES: &[&Native] = &[
    &Native::pure("(layout tag name...)", layout),
    &Native::pure("(record layout field...)", record),
    &Native::pure("(record-from cells)", |heap, arguments| {
        values::record(heap, heap.list_view(list(arguments[0])?).iter().collect())
    }),
    &Native::pure("(tagged tag value)", tagged),
    &Native::pure("(field record name)", field),
    &predicate!("(field? record name)", |heap, record, name| values::field(heap, record, name).is_some()),
    &Native::pure("_tag_(tagged)", |heap, arguments| match tag_of(heap, arguments[0]) {
        UNTAGGED => Err(not_tagged(arguments[0])),
        tag => Ok(values::tag_symbol(tag)),
    }),
    &Native::pure("_untag_(tagged)", |heap, arguments| {
        values::untagged(heap, arguments[0]).ok_or_else(|| not_tagged(arguments[0]))
    }),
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

/// What a layout holds, if it has a name for each of so many fields.
pub fn tag_and_shape(heap: &Heap, layout: Value, fields: usize) -> Option<(u32, u32)> {
    let Value::Int(layout) = layout else { return None };
    (heap.shape_names(layout as u32).len() == fields.max(1)).then_some(((layout >> 32) as u32, layout as u32))
}

fn record(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (tag, shape) = tag_and_shape(heap, arguments[0], arguments.len() - 1)
        .ok_or_else(|| Fault::expected("a layout with a name for each field", arguments[0]))?;
    Ok(heap.record(tag, shape, &arguments[1..]))
}

fn field(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let missing =
        || Fault::new("").described(arguments[0]).text(" has no field `").shown(arguments[1]).text("`");
    values::field(heap, arguments[0], arguments[1]).ok_or_else(missing)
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
