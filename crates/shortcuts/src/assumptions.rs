//! What closures take for granted about names, and the changes that overturn it.

use crate::advice::{Adviser, Shortcut};
use crate::library;
use crate::plan::Planner;
use crate::variables::Place;
use cellisp_core::eval::{Machine, Rule};
use cellisp_core::heap::{Label, NativeId, NodeId, Value};

#[derive(Clone, Copy, Default)]
struct Name {
    /// Some closure skips the scopes that have no slot for it.
    place_is_assumed: bool,
    was_unforeseen: bool,
    /// Some closure takes it to mean the builtin that it means now.
    builtin_is_assumed: bool,
    was_replaced: bool,
}

pub(crate) struct Assumptions {
    advisers: &'static [Adviser],
    /// Their answers so far, by the builtin's index.
    advice: Vec<Option<Option<Shortcut>>>,
    /// By label.
    names: Vec<Name>,
}

impl Assumptions {
    pub fn new(advisers: &'static [Adviser]) -> Assumptions {
        Assumptions { advisers, advice: Vec::new(), names: Vec::new() }
    }

    /// Starts again, on a machine that has been running without anyone following its changes.
    pub fn reset(&mut self, machine: &Machine) {
        *self = Assumptions::new(self.advisers);
        for extra in machine.heap.scopes.iter().filter_map(|(_, scope)| scope.extra.as_ref()) {
            extra.keys().for_each(|&name| self.name(name).was_unforeseen = true);
        }
    }

    fn name(&mut self, name: Label) -> &mut Name {
        grown(&mut self.names, name.index())
    }

    /// True if some closure is now wrong.
    pub fn note_replaced_builtin(&mut self, name: Label) -> bool {
        let name = self.name(name);
        name.was_replaced |= name.builtin_is_assumed;
        std::mem::take(&mut name.builtin_is_assumed)
    }

    /// True if some closure is now wrong.
    pub fn note_unforeseen_variable(&mut self, name: Label) -> bool {
        let name = self.name(name);
        name.was_unforeseen = true;
        std::mem::take(&mut name.place_is_assumed)
    }
}

/// An item of a table that is lengthened as needed.
pub(crate) fn grown<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}

impl Planner<'_> {
    pub(crate) fn shortcut(&mut self, id: NativeId) -> Option<Shortcut> {
        let (native, advisers) = (self.machine.native(id), self.assumptions.advisers);
        let ask = || library::advise(native).or_else(|| advisers.iter().find_map(|advise| advise(native)));
        *grown(&mut self.assumptions.advice, id.index()).get_or_insert_with(ask)
    }

    /// Where the code at `node` finds a variable. From here on, defining it elsewhere is noticed.
    pub(crate) fn place_of(&mut self, name: Label, node: NodeId) -> Place {
        let (templates, owner) = (&self.machine.heap.templates, self.machine.code[node].owner);
        let scopes =
            std::iter::successors(self.machine.scope_template(owner), |&inner| templates[inner].parent);
        let found =
            scopes.zip(0..).find_map(|(scope, depth)| Some((depth, templates[scope].slot_of(name)? as u32)));
        if let Some((0, slot)) = found {
            return Place::Local(slot);
        }
        let name = self.assumptions.name(name);
        if name.was_unforeseen {
            return Place::ByName;
        }
        name.place_is_assumed = true;
        found.map_or(Place::Global, |(depth, slot)| Place::Outer { hops: depth - 1, slot })
    }

    /// The builtin that an expression means now. From here on, redefining it is noticed.
    pub(crate) fn known_builtin(&mut self, node: NodeId) -> Option<NativeId> {
        match self.machine.resolve(node) {
            Rule::Constant(Value::Native(native)) => Some(native),
            Rule::Variable { name } if self.place_of(name, node) == Place::Global => {
                let Value::Native(native) = self.machine.global(name) else { return None };
                let name = self.assumptions.name(name);
                name.builtin_is_assumed = !name.was_replaced;
                name.builtin_is_assumed.then_some(native)
            }
            _ => None,
        }
    }
}
