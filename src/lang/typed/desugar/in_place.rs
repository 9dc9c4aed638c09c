//! Lets `xs(i) := v` overwrite a sequence that nothing else can see.
//!
//! An update normally makes a new sequence, in constant time but with an allocation. That is needless
//! if the variable only ever gets new sequences, and is only indexed, measured and appended to until
//! the last update is over. This pass looks for that in a function's finished Lisp.

use super::Desugarer;
use crate::heap::{CellRef, Form, Heap, Value};
use crate::lang::typed::values::types::items;
use rustc_hash::FxHashSet;

/// What one statement does with variables.
#[derive(Default)]
struct Uses {
    /// Each variable that is updated, with the cell that says `with-item`.
    updates: Vec<(Value, CellRef)>,
    /// The variables whose sequences may be seen from somewhere else.
    shared: Vec<Value>,
}

/// The name of the function that a form calls, and its operands.
fn parts(heap: &Heap, form: Value) -> (&str, Vec<Value>) {
    match items(heap, form).split_first() {
        Some((&Value::Label(function), operands)) => (heap.name(function), operands.to_vec()),
        _ => ("", Vec::new()),
    }
}

fn is_new_sequence(heap: &Heap, form: Value) -> bool {
    match parts(heap, form) {
        ("begin", forms) => forms.last().is_some_and(|&last| parts(heap, last).0 == "built!"),
        (function, operands) => function == "sequence" && operands.is_empty(),
    }
}

fn uses(heap: &Heap, statement: Value) -> Uses {
    let (mut uses, mut unvisited) = (Uses::default(), vec![statement]);
    while let Some(form) = unvisited.pop() {
        let (function, operands) = parts(heap, form);
        match (form, function, &operands[..]) {
            (Value::Label(_), ..) => uses.shared.push(form),
            (_, "quote", _) => {}
            (_, "at" | "size", [Value::Label(_), rest @ ..]) => unvisited.extend(rest),
            (_, "define", &[variable, value]) => match (parts(heap, value), value) {
                ((verb @ ("with-item" | "set-item!" | "push"), operands), Value::Cells(head))
                    if operands[0] == variable =>
                {
                    uses.updates.extend((verb == "with-item").then_some((variable, head)));
                    unvisited.extend(&operands[1..]);
                }
                _ => {
                    uses.shared.extend((!is_new_sequence(heap, value)).then_some(variable));
                    unvisited.push(value);
                }
            },
            (Value::Cells(first) | Value::Block(Some(first)), ..) => {
                unvisited.extend(heap.values(Some(first)))
            }
            _ => {}
        }
    }
    uses
}

impl Desugarer<'_, '_> {
    /// `given` are the variables that have values before `body` starts.
    pub(super) fn update_in_place(&mut self, given: &[Value], body: &[Form]) {
        let mut shared: FxHashSet<Value> = given.iter().copied().collect();
        let in_place = Value::Label(self.heap.label("set-item!"));
        // A statement is judged with those before it, since nothing after it can run first.
        for statement in body {
            let uses = uses(self.heap, statement.value);
            shared.extend(uses.shared);
            for (_, head) in uses.updates.into_iter().filter(|(variable, _)| !shared.contains(variable)) {
                self.heap.cells[head].value = in_place;
            }
        }
    }
}
