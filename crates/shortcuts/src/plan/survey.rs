//! Guesses about code from its cells alone, going by what its names mean globally just now.

use super::MOST_EFFORT;
use crate::advice::Shortcut;
use crate::assumptions::Assumptions;
use crate::program::Role;
use crate::walk::all_leaves;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{CellRef, NodeId, Value};

fn is_loop(shortcut: Shortcut) -> bool {
    matches!(shortcut, Shortcut::While | Shortcut::Each(_))
}

/// Whether code has a loop, and so is worth fusing even if it runs only once.
pub(crate) fn repeats(machine: &Machine, assumptions: &mut Assumptions, node: NodeId, role: Role) -> bool {
    let (heap, first) = (&machine.heap, machine.code[node].cell);
    match (role, heap.cells[first].value) {
        (Role::Body, _) => {
            mentions(machine, assumptions, Some(first), is_loop)
                || heap.values(Some(first)).any(|form| calls_own_loop(machine, assumptions, form))
        }
        (_, form @ Value::Cells(head)) => {
            meaning(machine, assumptions, heap.cells[head].value).is_some_and(is_loop)
                || calls_own_loop(machine, assumptions, form)
        }
        _ => false,
    }
}

/// Whether a form passes a literal block to a function that has a loop, such as a program's own `repeat`.
pub(super) fn calls_own_loop(machine: &Machine, assumptions: &mut Assumptions, form: Value) -> bool {
    let (heap, Value::Cells(head)) = (&machine.heap, form) else { return false };
    let Value::Label(name) = heap.cells[head].value else { return false };
    let Value::Proc(function) = machine.global(name) else { return false };
    heap.values(Some(head)).any(|operand| matches!(operand, Value::Block(_)))
        && mentions(machine, assumptions, heap.templates[heap.procedures[function].template].body, is_loop)
}

/// The shortcut of the builtin that a form means globally.
pub(super) fn meaning(machine: &Machine, assumptions: &mut Assumptions, form: Value) -> Option<Shortcut> {
    let value = if let Value::Label(name) = form { machine.global(name) } else { form };
    if let Value::Native(native) = value { assumptions.shortcut(machine, native) } else { None }
}

/// Whether cells name a certain kind of builtin anywhere. It guesses that too many to search do.
pub(super) fn mentions(
    machine: &Machine,
    assumptions: &mut Assumptions,
    first: Option<CellRef>,
    is_wanted: impl Fn(Shortcut) -> bool,
) -> bool {
    let is_other = |form| !meaning(machine, assumptions, form).is_some_and(&is_wanted);
    !all_leaves(&machine.heap, first, MOST_EFFORT, is_other)
}
