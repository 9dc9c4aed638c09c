//! Finds the updates of a sequence, a set or a map that nothing else can see, so that they may be made
//! in place. That is so from the comprehension, or the literal of a set, a map or `()`, that makes `xs`,
//! until `xs` is first used in any way but these: looking into it, measuring it, comparing it, looping
//! over it, or giving it an updated version of itself.

use crate::syntax::deeper;
use cellisp_core::heap::{CellRef, Heap, Label, Value};
use rustc_hash::FxHashMap;

/// Nested loops are walked more than once, so a strange program could take too long.
const MOST_VISITS: usize = 1_000_000;

/// Each builtin that updates its first operand, with its twin for one that nothing else can see.
const UPDATES: [(&str, &str); 6] = [
    ("with-item", "with-own-item"),
    ("push", "push"),
    ("_put_", "_put_~unshared"),
    ("_drop_", "_drop_~unshared"),
    ("_insert_", "_insert_~unshared"),
    ("_remove_", "_remove_~unshared"),
];

struct Survey<'a> {
    heap: &'a Heap,
    /// The variables that are the only way to their collections, at this point of the walk.
    owners: Vec<Label>,
    /// Every time that a variable stopped being an owner.
    losses: Vec<Label>,
    /// The operator of each update, its twin, and whether its variable was an owner at every visit.
    updates: FxHashMap<CellRef, (&'static str, bool)>,
    /// The variables whose values are waiting for the other operands of a call, or for a loop to end.
    borrowed: Vec<Label>,
    visits: usize,
}

/// Puts the twin in place of an update wherever that is safe in a definition.
pub fn mark_own_updates(heap: &mut Heap, definition: Value) {
    let (owners, losses, updates, borrowed) = Default::default();
    let mut survey = Survey { heap, owners, losses, updates, borrowed, visits: 0 };
    survey.walk(definition);
    if survey.visits <= MOST_VISITS {
        for (operator, (twin, _)) in survey.updates.into_iter().filter(|&(_, (_, is_safe))| is_safe) {
            heap.cells[operator].value = Value::Label(heap.label(twin));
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
        let mut rest = forms;
        while let [form, later @ ..] = rest {
            rest = later;
            if let Some(variable) = self.looped_over(*form)
                && let Some(end) = later.iter().position(|&form| self.parts(form).0 == "while")
            {
                self.walk_borrowing(variable, &later[..=end]);
                rest = &later[end + 1..];
            } else {
                self.walk(*form);
            }
        }
    }

    /// The variable whose rows a form sets aside for the next loop, after which they are not looked at.
    fn looped_over(&self, form: Value) -> Option<Label> {
        let ("define", operands) = self.parts(form) else { return None };
        let &[Value::Label(name), rows] = &operands[..] else { return None };
        let ("elements" | "tuples", operands) = self.parts(rows) else { return None };
        let Value::Label(variable) = *operands.first()? else { return None };
        self.heap.name(name).starts_with("%rows").then_some(variable)
    }

    fn walk_call(&mut self, form: Value) {
        let (operator, operands) = self.parts(form);
        match (operator, &operands[..]) {
            ("quote", _) => {}
            ("define", &[Value::Label(variable), value]) => self.walk_definition(variable, value),
            (
                "at" | "item" | "size" | "value-at" | "contains?" | "_any_" | "==" | "!=",
                &[Value::Label(variable), ref others @ ..],
            ) => self.walk_borrowing(variable, others),
            ("==" | "!=", &[other, Value::Label(_)]) => self.walk(other),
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
        self.optionally(|survey| survey.walk(form))
    }

    fn optionally(&mut self, walk: impl FnOnce(&mut Self)) -> bool {
        let (mut before, earlier_losses) = (self.owners.clone(), self.losses.len());
        let count = before.len();
        walk(self);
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
        let is_new = match (operator, operands.last()) {
            ("begin", Some(&last)) => matches!(self.parts(last).0, "built!" | "set-from" | "map-from"),
            // Even one that is shared is safe: it starts as a tree, and only a hash table is changed in place.
            ("set-from" | "map-from", _) => true,
            other => other == ("sequence", None),
        };
        if !is_new {
            return self.walk_next_version(variable, value);
        }
        self.walk(value);
        if !self.owners.contains(&variable) {
            self.owners.push(variable);
        }
    }

    /// Walks a form whose value goes straight into a variable. It stays an owner if that is its own, updated.
    fn walk_next_version(&mut self, variable: Label, value: Value) {
        let (operator, operands) = self.parts(value);
        let twin = UPDATES.iter().find(|update| update.0 == operator).map(|update| update.1);
        match (value, twin, &operands[..]) {
            (Value::Label(same), ..) if same == variable => {}
            (Value::Cells(first), Some(twin), [old, others @ ..]) if *old == Value::Label(variable) => {
                let was_owner = self.owners.contains(&variable);
                self.walk_borrowing(variable, others);
                self.updates.entry(first).or_insert((twin, true)).1 &=
                    was_owner && self.owners.contains(&variable);
            }
            // Tests and results alternate, and the last is a result too.
            _ if operator == "cond" && operands.len() % 2 == 1 => {
                for (index, &part) in operands.iter().enumerate() {
                    let is_result = index % 2 == 1 || index + 1 == operands.len();
                    self.optionally(|survey| match is_result {
                        true => deeper(|| survey.walk_next_version(variable, part)),
                        false => survey.walk(part),
                    });
                }
            }
            _ => {
                self.walk(value);
                self.lose(variable);
            }
        }
    }
}
