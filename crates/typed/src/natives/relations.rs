//! Building, searching and going through sets, maps and relations. Searching and going through work
//! on an automaton's relation variables too. In a search, `none` stands for an open column.

use super::operators::LOPSIDED;
use super::sequences::{self, item, list};
use super::{check_cells, integer};
use crate::automata::table::{self, Table};
use crate::values::Sequences;
use crate::values::relation::{self, Matches, Pattern};
use crate::values::{EMPTY, kind, kind_of, sequence, tag_number, tagged};
use cellisp_core::eval::{Fault, Native, Outcome};
use cellisp_core::heap::{Heap, Value};

pub static NATIVES: &[&Native] = &[
    &Native::pure("(set-from elements)", |heap, arguments| from_cells(heap, 1, arguments[0])),
    &Native::pure("(relation-from columns cells)", |heap, arguments| {
        from_cells(heap, integer(arguments[0])?.clamp(1, 3) as usize, arguments[1])
    }),
    &Native::pure("(map-from cells)", |heap, arguments| {
        let cells = arguments[0];
        relation::of_one_row(heap, 2, cells)
            .map_or_else(|| relation::new_map(heap, rows_in(heap, 2, cells)?), Ok)
    }),
    &Native::pure("(size collection)", size),
    &Native::pure("(at collection argument...)", at),
    &Native::pure("(value-at map key)", |heap, arguments| match arguments[0] {
        EMPTY => lookup(heap, EMPTY, &[arguments[1], Value::None]),
        map => relation::look_up(heap, map, arguments[1]).map_or_else(|| at(heap, arguments), Ok),
    }),
    &Native::pure("(contains? relation cell...)", |heap, arguments| {
        contains(heap, arguments[0], &arguments[1..])
    }),
    &Native::pure("(count relation cell...)", |heap, arguments| {
        matches(heap, arguments[0], &arguments[1..]).map(count)
    }),
    &Native::pure("(lookup relation cell...)", |heap, arguments| lookup(heap, arguments[0], &arguments[1..])),
    &Native::pure("(project relation cell...)", project),
    &Native::pure("(elements collection)", elements),
    &Native::pure("(tuples collection columns)", tuples),
    &Native::pure("(tuple-count tuples)", |heap, arguments| match flat_rows(heap, arguments[0]) {
        Some((cells, columns)) => Ok(count(heap.list_len(list(cells)?) / columns)),
        None => size(heap, arguments),
    }),
    &Native::pure("(cell tuples row column columns)", cell),
    &Native::pure("_isort_(set)", |heap, arguments| {
        let rows = relation::flat(heap, set(heap, arguments[0])?);
        let elements: Vec<Value> = heap.list_view(rows).iter().collect();
        Ok(sequence(heap, &elements))
    }),
    &Native::pure("_any_(set)", |heap, arguments| {
        let set = set(heap, arguments[0])?;
        relation::first(heap, set).ok_or_else(|| Fault::new("the empty set has no element"))
    }),
    &Native::pure("_insert_(set, element)", insert),
    &Native::pure("_remove_(set, element)", remove),
    &Native::pure("_put_(map, key, value)", put),
    &Native::pure("_union_(a, b)", union),
    &Native::pure("_drop_(map, key)", drop_key),
    // The same, for a set or a map that nothing else can see, which their shortcuts change in place.
    &Native::pure("(_insert_~unshared set element)", insert),
    &Native::pure("(_remove_~unshared set element)", remove),
    &Native::pure("(_put_~unshared map key value)", put),
    &Native::pure("(_drop_~unshared map key)", drop_key),
];

fn insert(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Ok(relation::replace(heap, set(heap, arguments[0])?, 1, arguments[1], &arguments[1..]))
}

fn remove(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Ok(relation::replace(heap, set(heap, arguments[0])?, 1, arguments[1], &[]))
}

fn put(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Ok(relation::replace(heap, map(heap, arguments[0])?, 2, arguments[1], &arguments[1..]))
}

fn drop_key(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Ok(relation::replace(heap, map(heap, arguments[0])?, 2, arguments[1], &[]))
}

#[inline]
fn count(number: usize) -> Value {
    Value::Int(number as i64)
}

fn set(heap: &Heap, value: Value) -> Outcome<Value> {
    let is_set = kind_of(heap, value) & (kind::EMPTY_SET | kind::SET) != 0;
    if is_set { Ok(value) } else { Err(Fault::expected("a set", value)) }
}

fn map(heap: &Heap, value: Value) -> Outcome<Value> {
    let is_map = kind_of(heap, value) & (kind::EMPTY_SET | kind::MAP) != 0;
    if is_map { Ok(value) } else { Err(Fault::expected("a map", value)) }
}

fn rows_in(heap: &Heap, arity: usize, cells: Value) -> Outcome<Vec<Value>> {
    let view = heap.list_view(list(cells)?);
    check_cells(heap, view.len())?;
    if view.len().is_multiple_of(arity) {
        Ok(view.iter().collect())
    } else {
        Err(Fault::expected("whole rows", cells))
    }
}

fn from_cells(heap: &mut Heap, arity: usize, cells: Value) -> Outcome<Value> {
    if let Some(relation) = relation::of_one_row(heap, arity, cells) {
        return Ok(relation);
    }
    Ok(relation::new(heap, arity, rows_in(heap, arity, cells)?))
}

fn union(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let pairs = |value| {
        let len = relation::len(heap, value).filter(|_| matches!(relation::arity(heap, value), Some(0 | 2)));
        len.map(|len| (len, value)).ok_or_else(|| Fault::expected("a binary relation", value))
    };
    let mut sides = [pairs(arguments[0])?, pairs(arguments[1])?];
    sides.sort_by_key(|&(len, _)| len);
    let [(few, small), (many, large)] = sides;
    let mut cells: Vec<Value> = relation::cells(heap, small).iter().collect();
    if few * LOPSIDED < many {
        return Ok(cells.chunks(2).fold(large, |large, pair| relation::with_pair(heap, large, pair)));
    }
    check_cells(heap, (few + many) * 2)?;
    cells.extend(relation::cells(heap, large).iter());
    Ok(relation::new(heap, 2, cells))
}

fn size(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let size = match arguments[0] {
        Value::List(list) => Some(heap.list_len(list)),
        other => relation::len(heap, other).or_else(|| heap.downcast::<Table>(other).map(Table::len)),
    };
    size.map(count)
        .ok_or_else(|| Fault::new("only a collection has a size, and this is ").described(arguments[0]))
}

/// The number of columns, which is 0 for `[]`.
fn arity(heap: &Heap, value: Value) -> Option<usize> {
    relation::arity(heap, value).or_else(|| heap.downcast::<Table>(value).map(|table| table.arity))
}

/// `at`, if it is given a table and has only to ask an index.
#[inline(always)]
pub fn at_in_table<const N: usize>(heap: &Heap, relation: Value, given: [Value; N]) -> Option<Value> {
    let table = heap.downcast::<Table>(relation)?;
    if table.arity == N {
        return table.count_quickly(heap, &given).map(|count| Value::bool(count > 0));
    }
    table.by_key(heap, &given)
}

/// `x(…)`: an index, a test with every column given, or a lookup with all but the last. A symbol
/// becomes the tag of what it is given.
#[inline(never)]
pub fn at(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (collection, given) = (arguments[0], &arguments[1..]);
    if let (kind::SET, &[element]) = (kind_of(heap, collection), given) {
        return Ok(Value::bool(relation::has(heap, collection, element)));
    }
    if let (Some(tag), &[value]) = (tag_number(collection), given) {
        return Ok(tagged(heap, tag, value));
    }
    match (collection, given, arity(heap, collection)) {
        (Value::List(_), &[index], _) => item(heap, collection, index),
        (_, &[key], Some(2)) => lookup(heap, collection, &[key, Value::None]),
        (_, &[a, b], Some(3)) => lookup(heap, collection, &[a, b, Value::None]),
        (_, _, Some(_)) => contains(heap, collection, given),
        _ => Err(Fault::new("").described(collection).text(format!(
            " cannot be given {} in parentheses",
            if given.len() == 1 { "a value" } else { "values" }
        ))),
    }
}

fn pattern(heap: &Heap, relation: Value, cells: &[Value]) -> Outcome<Pattern> {
    match arity(heap, relation) {
        Some(arity) if arity == 0 || arity == cells.len() => Ok(Pattern::new(cells)),
        _ => Err(Fault::new(format!("expected a relation of {} columns, but found ", cells.len()))
            .described(relation)),
    }
}

fn contains(heap: &mut Heap, relation: Value, cells: &[Value]) -> Outcome<Value> {
    match (kind_of(heap, relation), cells) {
        (kind::SET, &[element]) => return Ok(Value::bool(relation::has(heap, relation, element))),
        (kind::MAP, &[key, Value::None]) if key != Value::None => {
            return Ok(Value::bool(relation::look_up(heap, relation, key).is_some()));
        }
        _ => {}
    }
    Ok(Value::bool(matches(heap, relation, cells)? > 0))
}

#[inline(always)]
pub fn matches(heap: &mut Heap, relation: Value, cells: &[Value]) -> Outcome<usize> {
    let quickly = heap.downcast::<Table>(relation).and_then(|table| table.count_quickly(heap, cells));
    quickly.map_or_else(|| any_matches(heap, relation, cells), Ok)
}

#[inline(never)]
fn any_matches(heap: &mut Heap, relation: Value, cells: &[Value]) -> Outcome<usize> {
    let pattern = pattern(heap, relation, cells)?;
    let in_table = table::with(heap, relation, |table, heap| table.count(heap, &pattern));
    Ok(in_table.unwrap_or_else(|| Matches::of(heap, relation, &pattern).count()))
}

fn open_cells(heap: &mut Heap, relation: Value, cells: &[Value]) -> Outcome<Vec<Value>> {
    let pattern = pattern(heap, relation, cells)?;
    let in_table = table::with(heap, relation, |table, heap| table.open_cells(heap, &pattern));
    Ok(in_table.unwrap_or_else(|| Matches::of(heap, relation, &pattern).open_cells(heap, &pattern)))
}

fn lookup(heap: &mut Heap, relation: Value, cells: &[Value]) -> Outcome<Value> {
    if let [key, Value::None] = *cells
        && let Some(value) = relation::look_up(heap, relation, key)
    {
        return Ok(value);
    }
    if let [key @ .., Value::None] = cells
        && let Some(value) = heap.downcast::<Table>(relation).and_then(|table| table.by_key(heap, key))
    {
        return Ok(value);
    }
    let found = open_cells(heap, relation, cells)?;
    if let [only] = found[..] {
        return Ok(only);
    }
    let mut fault = match heap.downcast::<Table>(relation) {
        Some(table) => Fault::new(format!("`{}`", table.name)),
        None if relation == EMPTY => Fault::new("the empty relation []"),
        None => Fault::new("").described(relation),
    };
    fault = fault.text(if found.is_empty() {
        " has no entry".into()
    } else {
        format!(" has {} entries", found.len())
    });
    for (index, &cell) in cells.iter().enumerate() {
        fault = fault.text(if index == 0 { " for (" } else { ", " });
        fault = if cell == Value::None { fault.text("!") } else { fault.shown(cell) };
    }
    Err(fault.text(")"))
}

/// Rows for a loop. One column is a plain sequence; more are a `Record` that holds them end to end,
/// with their number as its shape.
fn rows(heap: &mut Heap, cells: Value, columns: usize) -> Value {
    if columns == 1 { cells } else { heap.record(0, columns as u32, &[cells]) }
}

#[inline]
fn flat_rows(heap: &Heap, tuples: Value) -> Option<(Value, usize)> {
    let Value::Record(rows) = tuples else { return None };
    Some((heap.records[rows].fields[0], heap.records[rows].shape.max(1) as usize))
}

fn project(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let cells = open_cells(heap, arguments[0], &arguments[1..])?;
    let cells = sequence(heap, &cells);
    Ok(rows(heap, cells, arguments[1..].iter().filter(|&&cell| cell == Value::None).count()))
}

/// A sequence as it is, and the rows of a set or a relation end to end.
fn all_cells(heap: &mut Heap, collection: Value) -> Value {
    match (collection, heap.downcast::<Table>(collection)) {
        (Value::List(_), _) => collection,
        (_, Some(table)) => {
            let cells: Vec<Value> = table.rows().flatten().copied().collect();
            sequence(heap, &cells)
        }
        _ => Value::List(relation::flat(heap, collection)),
    }
}

fn cannot_range(collection: Value, variables: usize) -> Fault {
    let variables = if variables == 1 { "one variable".into() } else { format!("{variables} variables") };
    Fault::new(format!("{variables} cannot range over ")).described(collection)
}

/// What one variable ranges over.
pub fn elements(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    match arguments[0] {
        sequence @ Value::List(_) => Ok(sequence),
        set if matches!(arity(heap, set), Some(0 | 1)) => Ok(all_cells(heap, set)),
        other => Err(cannot_range(other, 1)),
    }
}

/// What several variables range over: a relation's rows, or a sequence of tuples.
fn tuples(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (collection, columns) = (arguments[0], integer(arguments[1])? as usize);
    match (collection, arity(heap, collection)) {
        (Value::List(_), _) | (_, Some(0 | 1)) => Ok(all_cells(heap, collection)),
        (_, Some(arity)) if arity == columns => {
            let cells = all_cells(heap, collection);
            Ok(rows(heap, cells, columns))
        }
        _ => Err(cannot_range(collection, columns)),
    }
}

#[inline]
pub fn cell(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (row, column, columns) = (integer(arguments[1])?, integer(arguments[2])?, integer(arguments[3])?);
    match flat_rows(heap, arguments[0]) {
        Some((cells, _)) => item(heap, cells, Value::Int(row.wrapping_mul(columns).wrapping_add(column))),
        None => {
            let tuple = item(heap, arguments[0], arguments[1])?;
            item(heap, sequences::unpack(heap, tuple, columns)?, arguments[2])
        }
    }
}
