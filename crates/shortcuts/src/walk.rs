//! Looking through code as cells. What a program builds can share its parts, so every walk has a bound.

use cellisp_core::heap::{CellRef, Heap, Value};

/// Whether a list has fewer than `most` cells, with those of the lists in it, and all its other values pass a test.
pub(crate) fn all_leaves(
    heap: &Heap,
    first: Option<CellRef>,
    most: usize,
    mut passes: impl FnMut(Value) -> bool,
) -> bool {
    let mut unvisited = Vec::from_iter(first);
    for _ in 0..most {
        let Some(cell) = unvisited.pop() else { return true };
        unvisited.extend(heap.cells[cell].next);
        match heap.cells[cell].value {
            Value::Cells(first) | Value::Block(Some(first)) => unvisited.push(first),
            leaf if passes(leaf) => {}
            _ => break,
        }
    }
    false
}
