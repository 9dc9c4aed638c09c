//! Applying the changes that a handler asked for: deletions, then insertions, then the checks.
//!
//! The tables change at once and a journal says how to undo it, so the work is in proportion to the
//! changes whether the message succeeds or fails.

use super::changed_members;
use super::instance::Automaton;
use super::schema::{ForeignKey, Schema};
use super::table::{self, Table, Tuple};
use crate::values::print;
use crate::values::relation::Pattern;
use crate::values::types::Tester;
use cellisp_core::eval::MemberChange;
use cellisp_core::heap::{Heap, Value};
use std::mem::take;
use std::rc::Rc;

/// An automaton keeps room for so many changes between messages.
const MOST_SPARE_CHANGES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Set,
    Insert,
    Update,
    Delete,
}

#[derive(Clone, Copy)]
pub struct Change {
    pub verb: Verb,
    /// The number of a variable or of a relation.
    pub target: usize,
    pub cells: Tuple,
    /// For a row that an update replaces and for its replacement, a mask of the columns that they share.
    pub kept: u8,
}

impl Change {
    /// As a handler would write it.
    pub fn show(&self, heap: &Heap, schema: &Schema) -> String {
        let verb = match self.verb {
            Verb::Set => {
                return format!(
                    "set {} = {}",
                    schema.name_of(heap, self.target),
                    print::show(heap, self.cells[0], 80)
                );
            }
            Verb::Insert => "insert",
            Verb::Update => "update",
            Verb::Delete => "delete",
        };
        format!("{verb} {}", schema.relations[self.target].show(heap, &self.cells, "*"))
    }
}

/// One automaton's share of an update.
pub struct Transaction {
    automaton: Value,
    schema: Rc<Schema>,
    /// They are away from the automaton until the end.
    members: Vec<Value>,
    changes: Vec<Change>,
    /// The rows that really went or came, in order.
    journal: Vec<Change>,
}

impl Transaction {
    pub fn new(value: Value, automaton: &mut Automaton) -> Transaction {
        let (changes, journal) = (take(&mut automaton.pending), take(&mut automaton.spare_journal));
        Transaction {
            automaton: value,
            schema: automaton.schema.clone(),
            members: take(&mut automaton.members),
            changes,
            journal,
        }
    }

    fn table<T: Default>(
        &self,
        heap: &mut Heap,
        relation: usize,
        work: impl FnOnce(&mut Table, &Heap) -> T,
    ) -> T {
        table::with(heap, self.members[self.schema.variables.len() + relation], work).unwrap_or_default()
    }

    /// Changes the tables, or says which constraint that breaks. Either `finish` or `undo` must follow.
    pub fn apply(&mut self, heap: &mut Heap) -> Result<(), String> {
        let mut changes = take(&mut self.changes);
        let outcome = self.make(heap, &self.schema.clone(), &mut changes);
        self.changes = changes;
        outcome
    }

    fn make(&mut self, heap: &mut Heap, schema: &Schema, changes: &mut [Change]) -> Result<(), String> {
        for (index, &Change { verb, target, cells, .. }) in changes.iter().enumerate() {
            let sets_it = |earlier: &Change| (earlier.verb, earlier.target) == (Verb::Set, target);
            match verb {
                Verb::Set if changes[..index].iter().any(sets_it) => {
                    return Err(format!("`{}` is set twice in one message", schema.name_of(heap, target)));
                }
                Verb::Delete => self.delete(heap, target, &cells, true),
                Verb::Set | Verb::Insert | Verb::Update => {}
            }
        }
        for change in changes.iter_mut().filter(|change| change.verb == Verb::Update) {
            let relation = &schema.relations[change.target];
            for &key in &relation.keys {
                let cell =
                    |column: usize| if key >> column & 1 == 1 { change.cells[column] } else { Value::None };
                let start = self.journal.len();
                self.delete(heap, change.target, &[cell(0), cell(1), cell(2)], false);
                if let ([replaced], false) = (&mut self.journal[start..], relation.symmetric) {
                    (replaced.kept, change.kept) = (key, key);
                }
            }
        }
        for change in changes.iter().filter(|change| matches!(change.verb, Verb::Insert | Verb::Update)) {
            let relation = &schema.relations[change.target];
            let insert = |table: &mut Table, heap: &Heap| {
                Some(relation.insert(heap, schema.types, table, change.cells))
            };
            if self.table(heap, change.target, insert).unwrap_or(Ok(false))? {
                self.journal.push(Change { verb: Verb::Insert, ..*change });
            }
        }
        self.journal.iter().try_for_each(|change| self.check_foreign_keys(heap, change))
    }

    fn delete(&mut self, heap: &mut Heap, target: usize, cells: &Tuple, cascades: bool) {
        let (schema, mut journal) = (self.schema.clone(), take(&mut self.journal));
        let (pattern, start) = (Pattern::new(&cells[..schema.relations[target].arity]), journal.len());
        self.table(heap, target, |table, heap| {
            table.delete(heap, &pattern, |cells| {
                journal.push(Change { verb: Verb::Delete, target, cells, kept: 0 })
            });
        });
        let removed = start..journal.len();
        self.journal = journal;
        for key in
            schema.foreign_keys.iter().filter(|key| cascades && key.cascades && key.to.relation == target)
        {
            for at in removed.clone() {
                let row = self.journal[at].cells;
                if key.binds(&Tester::new(heap, schema.types), &key.to, &row) {
                    self.delete(heap, key.from.relation, &key.from.matching(&key.to, &row).cells, false);
                }
            }
        }
    }

    /// A new row must have what it needs, and a row that went must not have been needed.
    fn check_foreign_keys(&self, heap: &mut Heap, change: &Change) -> Result<(), String> {
        let schema = &self.schema;
        for key in &schema.foreign_keys {
            let side = if change.verb == Verb::Insert { &key.from } else { &key.to };
            // If another change breaks it for this row, that one's check finds out.
            if side.relation != change.target
                || side.columns.iter().all(|column| change.kept >> column & 1 == 1)
            {
                continue;
            }
            for row in schema.relations[change.target].readings(change.cells) {
                let needed = key.to.matching(side, &row);
                if key.binds(&Tester::new(heap, schema.types), side, &row)
                    && !self.table(heap, key.to.relation, |table, heap| table.contains(heap, &needed))
                    && let Some(orphan) = self.orphan(heap, key, change, row)
                {
                    return Err(schema.broken(heap, key, &orphan));
                }
            }
        }
        Ok(())
    }

    /// A row of `key.from` that needs what is missing.
    fn orphan(&self, heap: &mut Heap, key: &ForeignKey, change: &Change, row: Tuple) -> Option<Tuple> {
        if change.verb == Verb::Insert {
            return Some(row);
        }
        let pattern = key.from.matching(&key.to, &row);
        self.table(heap, key.from.relation, |table, heap| table.first(heap, &pattern))
    }

    /// For watchers, between `apply` and `finish`.
    pub fn changed_members(&self, heap: &Heap) -> Vec<MemberChange> {
        changed_members::list(heap, self.automaton, &self.members, &self.changes, &self.journal)
    }

    /// Sets the variables.
    pub fn finish(mut self, heap: &mut Heap) {
        heap.charge(self.journal.len() * size_of::<Change>());
        for change in self.changes.iter().filter(|change| change.verb == Verb::Set) {
            self.members[change.target] = change.cells[0];
        }
        self.end(heap)
    }

    fn end(self, heap: &mut Heap) {
        if let Some(automaton) = heap.downcast_mut::<Automaton>(self.automaton) {
            automaton.members = self.members;
            (automaton.pending, automaton.spare_journal) = (emptied(self.changes), emptied(self.journal));
        }
    }

    pub fn undo(self, heap: &mut Heap) {
        for change in self.journal.iter().rev() {
            self.table(heap, change.target, |table, heap| match change.verb {
                Verb::Insert => table.delete(heap, &Pattern::new(&change.cells[..table.arity]), |_| {}),
                // The row was there before, so no key can refuse it.
                _ => drop(table.insert(heap, change.cells)),
            });
        }
        self.end(heap)
    }
}

#[inline]
pub fn emptied(mut changes: Vec<Change>) -> Vec<Change> {
    changes.clear();
    if changes.capacity() > MOST_SPARE_CHANGES { Vec::new() } else { changes }
}
