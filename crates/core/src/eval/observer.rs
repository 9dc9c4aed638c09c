//! How a run is watched.

use super::{Location, Machine, Outcome, Step};
use crate::heap::{Collection, Label, Value};

/// Each event has a step number of its own, and the machine can pause at any of them.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// What the machine is about to do.
    Step(Step),
    /// Something that the last step did.
    Notice(&'a Notice),
}

#[derive(Clone)]
pub enum Notice {
    /// A definition, or a parameter getting its argument.
    Bind {
        name: Label,
        value: Value,
        location: Location,
        /// `Unbound`, unless the scope had this variable already.
        old: Value,
    },
    Assign {
        name: Label,
        value: Value,
        location: Location,
        old: Value,
    },
    Collect(Collection),
    /// An error on its way to a `try`.
    Catch {
        message: String,
    },
    /// Whatever else a language wants watchers to know. `kind` is one lower-case word.
    Remark {
        kind: &'static str,
        text: String,
        changes: Vec<MemberChange>,
    },
}

/// One of a foreign object's `members` has changed.
#[derive(Clone, Copy)]
pub struct MemberChange {
    pub object: Value,
    pub member: usize,
    /// `None` for a member that was changed in place.
    pub old: Option<Value>,
    /// The language's number for the earlier request that this fulfils.
    pub request: usize,
}

impl Notice {
    /// The values that must outlive a collection for the notice to be shown.
    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        let (values, changes) = match *self {
            Notice::Bind { value, old, .. } | Notice::Assign { value, old, .. } => ([value, old], &[][..]),
            Notice::Remark { ref changes, .. } => ([Value::None; 2], &changes[..]),
            _ => ([Value::None; 2], &[][..]),
        };
        values.into_iter().chain(changes.iter().filter_map(|change| change.old))
    }
}

pub trait Observer {
    /// Sees step number `machine.steps + 1`. Returning false pauses the machine there, and the same
    /// event is shown again when it runs on.
    fn observe(&mut self, machine: &Machine, event: Event) -> Outcome<bool>;
}

impl<F: FnMut(&Machine, Event) -> Outcome<bool>> Observer for F {
    fn observe(&mut self, machine: &Machine, event: Event) -> Outcome<bool> {
        self(machine, event)
    }
}
