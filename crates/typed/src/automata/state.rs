//! An automaton's whole state as one record: `Copy` and `Set`.

use super::instance;
use super::schema::Schema;
use super::table::Table;
use crate::values::relation::{self, Pattern};
use crate::values::types::Tester;
use crate::values::{self, EMPTY, kind, kind_of, print};
use cellisp_core::eval::{Machine, Outcome};
use cellisp_core::heap::{Heap, Value};

/// A table's rows in order, end to end.
pub fn sorted_cells(heap: &Heap, table: &Table) -> Vec<Value> {
    let mut cells = table.rows().flatten().copied().collect();
    relation::sort_rows(heap, &mut cells, table.arity);
    cells
}

pub fn copy(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let automaton = instance::get(heap, arguments[0])?;
    let (names, members, mut fields) =
        (automaton.schema.names.clone(), automaton.members.clone(), Vec::new());
    for (name, member) in names.into_iter().zip(members) {
        let rows = heap.downcast::<Table>(member).map(|table| (table.arity, sorted_cells(heap, table)));
        fields
            .extend([name, rows.map_or(member, |(arity, cells)| relation::from_sorted(heap, arity, &cells))]);
    }
    values::record(heap, fields)
}

pub fn set(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let outcome = replace(&mut machine.heap, arguments[0], arguments[1])?;
    instance::conclude(&mut machine.heap, arguments[0], outcome)
}

/// Gives an automaton a new state, or says what is wrong with it and leaves the old one.
///
/// The state may come from an older schema: a missing variable starts as it would in a new automaton,
/// a missing relation is empty, and a field that the schema lacks is ignored.
pub fn replace(heap: &mut Heap, automaton: Value, state: Value) -> Outcome<Result<(), String>> {
    let instance::Automaton { schema, initial, .. } = instance::get(heap, automaton)?;
    let built =
        variables(heap, schema, initial, state).and_then(|values| Ok((values, tables(heap, schema, state)?)));
    let (mut members, tables) = match built {
        Ok(parts) => parts,
        Err(reason) => return Ok(Err(reason)),
    };
    members.extend(tables.into_iter().map(|table| heap.foreign(table)));
    instance::get_mut(heap, automaton)?.members = members;
    Ok(Ok(()))
}

fn variables(heap: &Heap, schema: &Schema, initial: &[Value], state: Value) -> Result<Vec<Value>, String> {
    let has_names =
        || relation::cells(heap, state).iter().step_by(2).all(|key| kind_of(heap, key) == kind::SYMBOL);
    if kind_of(heap, state) & (kind::MAP | kind::EMPTY_SET) == 0 || !has_names() {
        return Err(format!("a state is a record, but this is {}", print::describe(heap, state)));
    }
    let variable = |(at, ty)| match relation::get(heap, state, schema.names[at]) {
        Some(value) if !Tester::new(heap, schema.types).is(value, ty) => Err(format!(
            "{} does not fit the type of `{}`",
            print::describe(heap, value),
            schema.name_of(heap, at)
        )),
        given => Ok(given.unwrap_or(initial[at])),
    };
    schema.variables.iter().enumerate().map(variable).collect()
}

fn tables(heap: &Heap, schema: &Schema, state: Value) -> Result<Vec<Table>, String> {
    let mut tables = Vec::new();
    for (variable, &name) in schema.relations.iter().zip(&schema.names[schema.variables.len()..]) {
        let (rows, arity) = (relation::get(heap, state, name).unwrap_or(EMPTY), variable.arity);
        if rows != EMPTY && relation::arity(heap, rows) != Some(arity) {
            let wanted = ["a set", "a binary relation", "a ternary relation"][arity - 1];
            return Err(format!(
                "`{}` must be {wanted}, but is {}",
                variable.name,
                print::describe(heap, rows)
            ));
        }
        let (cells, mut table) = (relation::cells(heap, rows), variable.empty_table());
        for start in (0..cells.len()).step_by(arity) {
            let row = std::array::from_fn(|at| if at < arity { cells.at(start + at) } else { Value::None });
            variable.insert(heap, schema.types, &mut table, row)?;
        }
        tables.push(table);
    }
    let tester = Tester::new(heap, schema.types);
    for key in &schema.foreign_keys {
        let (variable, from) = (&schema.relations[key.from.relation], &tables[key.from.relation]);
        let cells: Vec<Value> = from.rows().flatten().copied().collect();
        for row in cells.chunks(variable.arity).flat_map(|row| variable.readings(Pattern::new(row).cells)) {
            let needed = key.to.matching(&key.from, &row);
            if key.binds(&tester, &key.from, &row) && !tables[key.to.relation].contains(heap, &needed) {
                return Err(schema.broken(heap, key, &row));
            }
        }
    }
    Ok(tables)
}
