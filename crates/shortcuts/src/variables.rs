//! Reading variables at places worked out beforehand, where the plain rules search by name.

use crate::fused::{Fused, Shape, rarely};
use cellisp_core::eval::Machine;
use cellisp_core::heap::{Label, NodeId, ScopeRef, Slots, Value};

/// Where a variable is, as far as the source shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Local(u32),
    /// In a scope around the current one; `hops` is 0 for the nearest.
    Outer {
        hops: u32,
        slot: u32,
    },
    Global,
    /// The name has been defined where no template foresaw it, so only a search can tell.
    ByName,
}

/// The value, unless using it takes more work than fetching it.
#[inline]
pub(crate) fn ready(value: Value) -> Option<Value> {
    (!matches!(value, Value::Lazy(_) | Value::Unbound | Value::Missing)).then_some(value)
}

#[inline(always)]
fn fetch(variables: &[Value], index: usize) -> Option<Value> {
    match variables.get(index) {
        None | Some(Value::Lazy(_) | Value::Unbound | Value::Missing) => rarely(None),
        Some(&value) => Some(value),
    }
}

/// The scope `hops` steps beyond the one around the current call.
#[inline]
fn outer_scope(machine: &Machine, hops: u32) -> Option<ScopeRef> {
    (0..hops).try_fold(machine.outer?, |scope, _| machine.heap.scopes[scope].parent)
}

pub(crate) trait Variables {
    fn local(&self, slot: usize) -> Option<Value>;
    fn global_at(&self, index: usize) -> Option<Value>;
    fn variable_at(&mut self, name: Label, place: Place) -> Option<&mut Value>;
}

impl Variables for Machine {
    #[inline(always)]
    fn local(&self, slot: usize) -> Option<Value> {
        fetch(&self.stack, self.base + slot)
    }

    #[inline(always)]
    fn global_at(&self, index: usize) -> Option<Value> {
        fetch(&self.globals, index)
    }

    #[inline(always)]
    fn variable_at(&mut self, name: Label, place: Place) -> Option<&mut Value> {
        match place {
            Place::Local(slot) => self.stack.get_mut(self.base + slot as usize),
            Place::Outer { hops, slot } => outer_variable(self, hops, slot as usize),
            Place::Global => self.globals.get_mut(name.index()),
            Place::ByName => None,
        }
    }
}

#[inline]
fn outer_variable(machine: &mut Machine, hops: u32, slot: usize) -> Option<&mut Value> {
    let scope = outer_scope(machine, hops)?;
    match &mut machine.heap.scopes[scope].slots {
        Slots::OnStack(base) => machine.stack.get_mut(*base + slot),
        Slots::Saved(row) => row.get_mut(slot),
    }
}

impl Fused {
    /// `node` is what the plain rules evaluate if the variable isn't simply there.
    pub(crate) fn variable(name: Label, place: Place, node: NodeId) -> Fused {
        fn fetched(node: NodeId, shape: Shape, fetch: impl Fn(&Machine) -> Option<Value> + 'static) -> Fused {
            Fused {
                shape,
                ..Fused::new(move |machine, context| fetch(machine).or_else(|| context.eval_plainly(node)))
            }
        }
        let index = name.index();
        match place {
            Place::Local(slot) => {
                fetched(node, Shape::Local(slot as usize), move |machine| machine.local(slot as usize))
            }
            Place::Global => fetched(node, Shape::Global(index), move |machine| machine.global_at(index)),
            Place::Outer { hops: 0, slot } => fetched(node, Shape::Harmless, move |machine| {
                ready(machine.slot(machine.outer?, slot as usize))
            }),
            Place::Outer { hops, slot } => fetched(node, Shape::Harmless, move |machine| {
                ready(machine.slot(outer_scope(machine, hops)?, slot as usize))
            }),
            Place::ByName => fetched(node, Shape::Harmless, move |machine| ready(machine.lookup(name)?.1)),
        }
    }
}
