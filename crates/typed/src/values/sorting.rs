//! Sorting rows by their first cells.
//!
//! Comparing two strings or tuples follows several handles. So each first gets a number that sorts as its
//! beginning does, and only those that tie are compared in full.

use super::order::compare;
use super::{Sequences, UNTAGGED, WRAPPER};
use cellisp_core::heap::{Heap, Record, Row, Value};
use std::cmp::Ordering;

/// Fewer rows than this are sorted as they are.
const FEWEST_TO_PREPARE: usize = 12;

/// It is stable, and finds sorted stretches, so merging takes linear time. `order` must go by the first cell first.
pub fn sort<const N: usize>(
    heap: &Heap,
    rows: &mut [[Value; N]],
    order: impl Fn(&[Value; N], &[Value; N]) -> Ordering,
) {
    let prepare = || {
        let (tag, _) = beginning(heap, rows[0][0])?;
        let with_beginning =
            |&row: &[Value; N]| beginning(heap, row[0]).filter(|it| it.0 == tag).map(|it| (it.1, row));
        rows.iter().map(with_beginning).collect::<Option<Vec<_>>>()
    };
    let Some(mut prepared) = (rows.len() >= FEWEST_TO_PREPARE).then(prepare).flatten() else {
        return rows.sort_by(order);
    };
    heap.scan_values(rows.len() * rows.len().ilog2() as usize);
    prepared.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| order(&a.1, &b.1)));
    rows.iter_mut().zip(prepared).for_each(|(place, (_, row))| *place = row);
}

/// A sorted copy of rows that are end to end and in no order, and whose first cells all differ.
/// It sorts their numbers, which takes little memory.
pub fn sorted(heap: &Heap, cells: &[Value], arity: usize) -> Vec<Value> {
    let keys = || cells.iter().step_by(arity).zip(0_usize..);
    let prepare = |key| match key {
        Value::Int(integer) => Some((None, integer.cast_unsigned() ^ 1 << 63)),
        _ => beginning(heap, key).map(|(tag, number)| (Some(tag), number)),
    };
    let (kind, mut order) =
        (cells.first().and_then(|&key| prepare(key)).map(|it| it.0), Vec::with_capacity(cells.len() / arity));
    order
        .extend(keys().map_while(|(&key, row)| Some((prepare(key).filter(|it| Some(it.0) == kind)?.1, row))));
    if order.len() * arity < cells.len() {
        order = keys().map(|(_, row)| (0, row)).collect();
    }
    heap.scan_values(order.len());
    order.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| compare(heap, cells[a.1 * arity], cells[b.1 * arity]))
    });
    let mut sorted = Vec::with_capacity(cells.len());
    order.into_iter().for_each(|(_, row)| sorted.extend_from_slice(&cells[row * arity..][..arity]));
    sorted
}

/// For a sequence that starts with integers: its tag, and as many of them as fit in a number.
fn beginning(heap: &Heap, value: Value) -> Option<(u32, u64)> {
    // What has a tag is most likely a string.
    let (tag, list, bits, least) = match value {
        Value::List(list) => (UNTAGGED, list, 21, -(1 << 20)),
        Value::Record(record) => match heap.records[record] {
            Record { tag, shape: WRAPPER, fields: Row::Few(_, [Value::List(list), ..]) } => (tag, list, 7, 0),
            _ => return None,
        },
        _ => return None,
    };
    let (mut number, most) = (0, (1 << bits) - 1);
    for (item, place) in heap.list_view(list).iter().zip((0..64 / bits).rev()) {
        let Value::Int(integer) = item else { return None };
        let digit = integer.saturating_sub(least).clamp(0, most);
        number |= (digit as u64) << (place * bits);
        // Different integers may have become this digit, so those after it decide nothing.
        if digit == 0 || digit == most {
            break;
        }
    }
    Some((tag, number))
}
