//! What a collection would free at this step, found by collecting a copy of the heap.

use crate::words::is_freed;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{Collection, Heap, Kind, Value};

/// What the collector finds, and the freed objects that a drawing could show: those that are not code,
/// strings or blocks, and that the heap `before` the run did not have.
pub fn collect_copy(machine: &Machine, before: &Heap) -> (Collection, Vec<Value>) {
    let (heap, mut swept) = (&machine.heap, machine.heap.clone());
    let found = swept.collect(machine.roots(), 0);
    let mut garbage = Vec::new();
    macro_rules! gather {
        ($($arena:ident: $variant:ident),*) => {
            $(garbage.extend(heap.$arena.iter().map(|(object, _)| Value::$variant(object))
                .filter(|&object| is_freed(&swept, object) && is_freed(before, object)));)*
        };
    }
    gather!(scopes: Scope, procedures: Proc, cells: Cells, lists: List, dicts: Dict, records: Record, foreigns: Foreign);
    garbage.retain(|object| !matches!(*object, Value::Proc(it) if heap.procedures[it].kind == Kind::Block));
    (found, garbage)
}

/// How many objects the heap has, garbage included.
pub fn objects(heap: &Heap) -> usize {
    let data =
        heap.cells.live() + heap.strings.live() + heap.lists.live() + heap.dicts.live() + heap.records.live();
    data + heap.procedures.live() + heap.scopes.live() + heap.foreigns.live() + heap.templates.live()
}

/// About what a copy of the machine takes.
pub fn footprint(machine: &Machine) -> usize {
    let heap = &machine.heap;
    macro_rules! bytes {
        ($($arena:ident: $variant:ident),*) => {
            0 $(+ heap.$arena.reserved_bytes()
                + heap.$arena.iter().map(|(object, _)| heap.children(Value::$variant(object), |_| {})).sum::<usize>())*
        };
    }
    let objects = bytes!(strings: Str, lists: List, dicts: Dict, records: Record, scopes: Scope, templates: Template, foreigns: Foreign);
    let stacks = size_of_val(&machine.stack[..]) + size_of_val(&machine.frames[..]) * 3 / 2;
    objects + heap.cells.reserved_bytes() + heap.procedures.reserved_bytes() + stacks
}
