//! Finds the updates `xs(i) := v` where nothing else can see the sequence, so that they may be made
//! in place. That is so from the comprehension that makes `xs` until `xs` is first used in any way but
//! indexing, measuring, appending to it or updating it.

use crate::syntax::deeper;
use cellisp_core::heap::{CellRef, Heap, Label, Value};
use rustc_hash::FxHashMap;

/// Nested loops are walked more than once, so a strange program could take too long.
const MOST_VISITS: usize = 1_000_000;

struct Survey<'a> {
    heap: &'a Heap,
    /// The variables that are the only way to their sequences, at this point of the walk.
    owners: Vec<Label>,
    /// Every time that a variable stopped being an owner.
    losses: Vec<Label>,
    /// The `with-item` of each update, and whether its variable was an owner at every visit.
    updates: FxHashMap<CellRef, bool>,
    /// The variables whose values are waiting for the other operands of a call.
    borrowed: Vec<Label>,
    visits: usize,
}

/// Turns `with-item` into `with-own-item` wherever that is safe in a definition.
pub fn mark_own_updates(heap: &mut Heap, definition: Value) {
    let (owners, losses, updates, borrowed) = Default::default();
    let mut survey = Survey { heap, owners, losses, updates, borrowed, visits: 0 };
    survey.walk(definition);
    if survey.visits <= MOST_VISITS {
        for (operator, _) in survey.updates.into_iter().filter(|&(_, is_safe)| is_safe) {
            heap.cells[operator].value = Value::Label(heap.label("with-own-item"));
        }
    }
}

impl<'a> Survey<'a> {
    /// A call's operator and operands.
    fn parts(&self, form: Value) -> (&'a str, Vec<Value>) {
        let Value::Cells(first) = form else { return ("", Vec::new()) };
        let operator =
            if let Value::Label(name) = self.heap.cells[first].value { self.heap.name(name) } else { "" };
        (operator, self.heap.values(Some(first)).skip(usize::from(!operator.is_empty())).collect())
    }

    fn lose(&mut self, variable: Label) {
        if let Some(index) = self.owners.iter().position(|&owner| owner == variable) {
            self.losses.push(self.owners.swap_remove(index));
        }
    }

    fn walk(&mut self, form: Value) {
        self.visits += 1;
        match form {
            _ if self.visits > MOST_VISITS => {}
            Value::Label(variable) => self.lose(variable),
            Value::Block(first) => self.walk_all(&self.heap.values(first).collect::<Vec<_>>()),
            Value::Cells(_) => deeper(|| self.walk_call(form)),
            _ => {}
        }
    }

    fn walk_all(&mut self, forms: &[Value]) {
        forms.iter().for_each(|&form| self.walk(form));
    }

    fn walk_call(&mut self, form: Value) {
        let (operator, operands) = self.parts(form);
        match (operator, &operands[..]) {
            ("quote", _) => {}
            ("define", &[Value::Label(variable), value]) => self.walk_definition(variable, value),
            ("at" | "item" | "size", &[Value::Label(variable), ref others @ ..]) => {
                self.walk_borrowing(variable, others)
            }
            ("cond" | "if" | "match", _) => operands.iter().for_each(|&part| _ = self.walk_optional(part)),
            // What one turn loses, the next starts without.
            ("while", _) => {
                while operands.iter().fold(false, |lost, &part| self.walk_optional(part) | lost) {}
            }
            ("lambda", _) => {
                // A function owns none of the variables around it, and may let any of them out.
                let around = std::mem::take(&mut self.owners);
                self.walk_all(&operands);
                self.owners.clear();
                self.losses.extend(around);
            }
            _ => self.walk_all(&operands),
        }
    }

    /// Walks code that may be skipped or left early. True if it costs an owner from before it.
    fn walk_optional(&mut self, form: Value) -> bool {
        let (mut before, earlier_losses) = (self.owners.clone(), self.losses.len());
        let count = before.len();
        self.walk(form);
        before.retain(|owner| !self.losses[earlier_losses..].contains(owner));
        self.owners = before;
        self.owners.len() < count
    }

    fn walk_borrowing(&mut self, variable: Label, others: &[Value]) {
        self.borrowed.push(variable);
        self.walk_all(others);
        self.borrowed.pop();
    }

    fn walk_definition(&mut self, variable: Label, value: Value) {
        if self.borrowed.contains(&variable) {
            self.lose(variable);
        }
        let (operator, operands) = self.parts(value);
        if let ("with-item" | "push", Value::Cells(first), [old, others @ ..]) =
            (operator, value, &operands[..])
            && *old == Value::Label(variable)
        {
            let was_owner = self.owners.contains(&variable);
            self.walk_borrowing(variable, others);
            if operator == "with-item" {
                *self.updates.entry(first).or_insert(true) &= was_owner && self.owners.contains(&variable);
            }
            return;
        }
        self.walk(value);
        let is_new = match (operator, operands.last()) {
            ("begin", Some(&last)) => self.parts(last).0 == "built!",
            // The empty sequence has no item to share.
            other => other == ("sequence", None),
        };
        match is_new {
            true if !self.owners.contains(&variable) => self.owners.push(variable),
            true => {}
            false => self.lose(variable),
        }
    }
}
