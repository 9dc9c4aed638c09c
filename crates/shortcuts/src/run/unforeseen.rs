//! Variables that a scope's template has no slot for, because their names were computed.

use super::{Registers, Runner};
use crate::assumptions::Assumption;
use crate::instruction::{Holder, Reg, Surroundings};
use cellisp_core::heap::{Label, ScopeRef, Value};
use std::cell::Cell;

impl<'a> Runner<'a> {
    /// `None` if the scope has no object, and so no such variables.
    #[inline(always)]
    fn holder(&self, registers: Registers, holder: Holder) -> Option<ScopeRef> {
        match (holder, registers.get(1)) {
            (Holder::At(start), _) => registers.scope(start),
            (Holder::Visited, Value::Int(base)) => {
                match self.stack.get((base as usize).checked_sub(1)?)?.get() {
                    Value::Scope(scope) => Some(scope),
                    _ => None,
                }
            }
            (Holder::Visited, _) => None,
            (Holder::Outer(hops), _) => self.scope_beyond(self.state.outer, hops),
        }
    }

    /// The scope's variable if it has one, and otherwise the global.
    #[inline(always)]
    pub(super) fn unforeseen(&self, registers: Registers, holder: Holder, name: Label) -> Option<Value> {
        let extra = self.holder(registers, holder).and_then(|scope| self.heap.scopes[scope].extra.as_ref());
        extra.and_then(|extra| extra.get(&name)).or(self.globals.get(name.index())).copied()
    }

    /// The same, to be changed.
    #[inline(always)]
    pub(super) fn unforeseen_variable(
        &mut self,
        registers: Registers,
        holder: Holder,
        name: Label,
    ) -> Option<&Cell<Value>> {
        let has_it = |&scope: &ScopeRef| {
            self.heap.scopes[scope].extra.as_ref().is_some_and(|it| it.contains_key(&name))
        };
        match self.holder(registers, holder).filter(has_it) {
            Some(scope) => Some(Cell::from_mut(self.heap.scopes[scope].extra.as_mut()?.get_mut(&name)?)),
            None => self.ordinary_global(name).filter(|global| global.get() != Value::Unbound),
        }
    }

    /// `None` if the machine would have to note the change.
    #[inline(never)]
    pub(super) fn define_by_name(
        &mut self,
        registers: Registers<'a>,
        name: Reg,
        value: Value,
        here: &Surroundings,
        slotless: &Cell<Option<Label>>,
    ) -> Option<()> {
        let name = self.name_in(registers, name)?;
        if slotless.get() != Some(name) {
            let Some(template) = self.scopes().template(here.home, here.around) else {
                return self.ordinary_global(name).map(|global| global.set(value));
            };
            if let Some(slot) = self.heap.templates[template].slot_of(name) {
                let base = self.scopes().base(here.home, here.around)?;
                return self.stack.get(base + slot).map(|variable| variable.set(value));
            }
            self.assumptions.is_overturned(Assumption::Absent(template, name)).then_some(())?;
            slotless.set(Some(name));
        }
        // Taking over a dead scope's table spares the allocator.
        let spare = self.heap.scopes.next_to_go().and_then(|dead| dead.extra.take());
        let scope = self.current_scope(registers, here)?;
        let extra = self.heap.scopes[scope].extra.get_or_insert_with(|| {
            let mut spare = spare.unwrap_or_default();
            spare.clear();
            spare
        });
        extra.insert(name, value);
        Some(())
    }
}
