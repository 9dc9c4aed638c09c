//! Which members a committed message changed, and which of its requests changed each last.

use super::commit::{Change, Verb};
use super::instance::Automaton;
use super::schema::Schema;
use super::table::Tuple;
use crate::values::order::equal;
use cellisp_core::eval::MemberChange;
use cellisp_core::heap::{Heap, Value};

/// `requests` are what the handler asked for, and `journal` the rows that really went or came.
/// `members` are the old ones.
pub fn list(
    heap: &Heap,
    object: Value,
    members: &[Value],
    requests: &[Change],
    journal: &[Change],
) -> Vec<MemberChange> {
    let Some(Automaton { schema, .. }) = heap.downcast(object) else { return Vec::new() };
    let sets = requests.iter().enumerate().filter(|(_, request)| request.verb == Verb::Set);
    let variables = sets.map(|(request, set)| MemberChange {
        object,
        member: set.target,
        old: Some(members[set.target]),
        request,
    });
    let relations = (0..schema.relations.len()).filter_map(|relation| {
        let last = journal.iter().rfind(|row| row.target == relation)?;
        let request = cause(heap, schema, requests, last).unwrap_or(requests.len());
        Some(MemberChange { object, member: schema.variables.len() + relation, old: None, request })
    });
    variables.chain(relations).collect()
}

/// The request that made a row come or go.
fn cause(heap: &Heap, schema: &Schema, requests: &[Change], row: &Change) -> Option<usize> {
    let covers = |request: &Change, relation: usize, cells: &Tuple| {
        let agrees =
            |(&a, &b): (&Value, &Value)| a == Value::None || b == Value::None || a == b || equal(heap, a, b);
        request.verb != Verb::Set
            && request.target == relation
            && schema.relations[relation]
                .readings(*cells)
                .any(|cells| request.cells.iter().zip(&cells).all(agrees))
    };
    if row.verb == Verb::Insert {
        return requests.iter().position(|it| it.verb != Verb::Delete && covers(it, row.target, &row.cells));
    }
    // An attribute also goes with its entity.
    let owners = || schema.foreign_keys.iter().filter(|key| key.cascades && key.from.relation == row.target);
    let deletes = |request: &Change| {
        covers(request, row.target, &row.cells)
            || owners()
                .any(|key| covers(request, key.to.relation, &key.to.matching(&key.from, &row.cells).cells))
    };
    let deletion = requests.iter().position(|it| it.verb == Verb::Delete && deletes(it));
    deletion.or_else(|| requests.iter().rposition(|it| it.verb == Verb::Update && it.target == row.target))
}
