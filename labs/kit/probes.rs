//! Builtins that only a lab's interpreter has. They let a program, and so a check, look at the machine.

use cellisp_core::eval::{Machine, Native, Outcome};
use cellisp_core::heap::Value;
use cellisp_core::prologue::arguments::count;

pub static NATIVES: &[&Native] = &[
    &Native::effect("(stack-depth)", |machine, _| Ok(count(machine.depth)))
        .doc("How many calls are waiting to return.", &[]),
    &Native::effect("(collect)", collect).doc("Has the collector run before the next step.", &[]),
    &Native::effect("(collect-always)", collect_always)
        .doc("From now on, has it run after every step that allocates.", &[]),
    &Native::effect("(heap-objects)", heap_objects).doc("How many objects there are, garbage included.", &[]),
    &Native::effect("(marked-objects)", marked_objects).doc("How many objects `Heap::mark` counts.", &[]),
    &Native::effect("(marked-bytes)", |machine, _| Ok(count(machine.heap.pacing.live_bytes)))
        .doc("The size of what the last collection found alive.", &[]),
];

fn collect(machine: &mut Machine, _: &[Value]) -> Outcome<Value> {
    machine.heap.pacing.collect_soon();
    Ok(Value::None)
}

fn collect_always(machine: &mut Machine, _: &[Value]) -> Outcome<Value> {
    machine.heap.pacing.collect_every(0);
    Ok(Value::None)
}

fn heap_objects(Machine { heap, .. }: &mut Machine, _: &[Value]) -> Outcome<Value> {
    let data = heap.cells.live() + heap.strings.live() + heap.lists.live() + heap.dicts.live();
    let code = heap.procedures.live() + heap.scopes.live() + heap.templates.live();
    Ok(count(data + code + heap.records.live() + heap.foreigns.live()))
}

fn marked_objects(machine: &mut Machine, _: &[Value]) -> Outcome<Value> {
    machine.heap.clear_marks();
    Ok(count(machine.heap.mark(machine.roots().chain(machine.heap.own_roots())).objects))
}
