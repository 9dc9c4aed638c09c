//! The usual calls, of a procedure or a block that is fused, and returns.

use super::{Cursor, Link, Registers, Runner};
use crate::instruction::{CallSite, Callee, Cost, FEW_VARIABLES, Filling, InnerScope};
use crate::program::Role;
use cellisp_core::heap::{Kind, Procedure, Scope, ScopeRef, Slots, Value};

/// Moving up to this many needs no loop.
const FEW_ARGUMENTS: u8 = 5;

impl Registers<'_> {
    /// Makes the arguments of the call that starts at register 0 into its variables.
    #[inline(always)]
    pub(super) fn fill(self, callee: Callee, count: u8) {
        (count..callee.params).for_each(|slot| self.set(slot.wrapping_add(1), Value::Missing));
        self.clear_variables(InnerScope { at: 0, params: callee.params, slots: callee.slots });
    }

    #[inline(always)]
    pub(super) fn move_arguments_down(self, at: u8, count: u8) {
        for index in 0..count {
            if let Some(argument) = self.bound(at.wrapping_add(index).wrapping_add(1)) {
                self.set(index.wrapping_add(1), argument);
            }
        }
    }
}

impl<'a> Runner<'a> {
    #[inline(always)]
    pub(super) fn callee(&self, procedure: &Procedure, count: usize) -> Option<Callee> {
        let fits = procedure.params as usize == count;
        (procedure.kind == Kind::Lenient || (procedure.kind == Kind::Strict && fits)).then_some(())?;
        Some(Callee {
            pc: self.program.start_of(procedure.entry?, Role::Body)?,
            params: procedure.params as u8,
            slots: procedure.slots as u8,
            filling: match procedure.slots - procedure.params {
                0 if count >= procedure.params as usize => Filling::Nothing,
                more if count + 1 >= procedure.params as usize && more <= FEW_VARIABLES.into() => {
                    Filling::Few
                }
                _ => Filling::Any,
            },
        })
    }

    /// Checks all that a call needs but room. Gives the fuel that it will leave, and the procedure's scope.
    #[inline(always)]
    fn prepare<const ALL: bool>(&self, site: &CallSite, function: Value) -> Option<(i64, Option<ScopeRef>)> {
        let Value::Proc(handle) = function else { return None };
        let procedure = &self.heap.procedures[handle];
        if site.template.get() != Some(procedure.template) || procedure.kind == Kind::Block {
            site.callee.set(ALL.then(|| self.callee(procedure, site.count.into()))??);
            site.template.set(Some(procedure.template));
        }
        (ALL || site.callee.get().filling != Filling::Any).then_some(())?;
        Some((self.fuel_after(site)?, procedure.scope))
    }

    #[inline(always)]
    fn fuel_after(&self, site: &CallSite) -> Option<i64> {
        Some(self.state.fuel - i64::from(site.cost)).filter(|&fuel| fuel >= 0 && !self.heap.pacing.is_due())
    }

    /// Fills the next record, which is harmless if no call follows. Doing it first frees the processor's registers.
    #[inline(always)]
    fn note_way_back(&mut self, site: &CallSite) -> Option<()> {
        let record = self.records.get_mut(self.state.calls)?;
        (record.outer, record.link) =
            (self.state.outer, Link { window: self.state.window as u32, ..site.link });
        Some(())
    }

    /// Makes the registers those of a call, whose arguments are still to be made into variables.
    /// `ENDS` is for a call that is the last thing in a function that runs in place.
    #[inline(always)]
    fn open<const ALL: bool, const TAIL: bool, const ENDS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        site: &CallSite,
    ) -> Option<()> {
        if !TAIL {
            if let Some(start) = site.ended.filter(|_| ENDS) {
                Registers::at(self.stack, self.state.window + usize::from(site.at))?;
                self.close_scope::<ALL>(cursor.registers, start)?;
            }
            let (window, state) = (self.state.window as u32 as usize + usize::from(site.at), &mut self.state);
            let registers = Registers::at(self.stack, window)?;
            (state.calls, state.window, cursor.registers) = (state.calls + 1, window, registers);
            return Some(());
        }
        (self.state.calls > self.state.kept_calls && (ALL || site.count <= FEW_ARGUMENTS)).then_some(())?;
        self.close_scope::<ALL>(cursor.registers, 0)?;
        let record = self.records.get_mut(self.state.calls - 1)?;
        if !site.in_prologue || record.link.site.is_none() {
            record.link.site = site.link.site;
        }
        cursor
            .registers
            .move_arguments_down(site.at, if ALL { site.count } else { site.count.min(FEW_ARGUMENTS) });
        Some(())
    }

    #[inline(always)]
    fn call<const ALL: bool, const TAIL: bool, const ENDS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        site: &CallSite,
        function: Value,
    ) -> Option<()> {
        if !TAIL {
            self.note_way_back(site)?;
        }
        let (fuel, scope) = self.prepare::<ALL>(site, function)?;
        self.open::<ALL, TAIL, ENDS>(cursor, site)?;
        (self.state.fuel, self.state.outer) = (fuel, scope);
        cursor.registers.set(0, function);
        let callee = site.callee.get();
        if ALL && callee.filling == Filling::Any {
            cursor.registers.fill(callee, site.count);
        } else if callee.filling != Filling::Nothing {
            cursor.registers.clear_few_after(callee.params);
            if site.count < callee.params {
                cursor.registers.set(callee.params, Value::Missing);
            }
        }
        self.jump(cursor, callee.pc);
        Some(())
    }

    /// Calls a block whose scope is that of a call that is still running.
    #[inline(always)]
    fn call_visitor<const TAIL: bool, const ENDS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        site: &CallSite,
        function: Value,
    ) -> Option<()> {
        let Value::Proc(handle) = function else { return None };
        let Procedure { kind: Kind::Block, scope, entry, .. } = self.heap.procedures[handle] else {
            return None;
        };
        let (variables, (base, outer)) = (
            site.variables?,
            match scope.map(|scope| &self.heap.scopes[scope]) {
                Some(&Scope { slots: Slots::OnStack(base), parent, .. }) => (base, parent),
                Some(_) => return None,
                None => (0, None),
            },
        );
        let is_at_home = base == self.state.window + usize::from(variables);
        (!is_at_home || !(TAIL || ENDS)).then_some(())?;
        let (pc, fuel) = (self.program.start_of(entry?, Role::Visitor)?, self.fuel_after(site)?);
        if !TAIL {
            self.note_way_back(site)?;
        }
        if is_at_home {
            self.records[self.state.calls].link.site = None;
        }
        self.open::<true, TAIL, ENDS>(cursor, site)?;
        (self.state.fuel, self.state.outer) = (fuel, outer);
        cursor.registers.set(0, function);
        cursor.registers.set(1, Value::Int(base as i64));
        self.jump(cursor, pc);
        Some(())
    }

    #[inline(always)]
    pub(super) fn end_call<const ALL: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        value: Value,
        cost: Cost,
    ) -> Option<()> {
        self.close_scope::<ALL>(cursor.registers, 0)?;
        cursor.registers.set(0, value);
        let state = &mut self.state;
        state.fuel -= i64::from(cost);
        state.calls = state.calls.wrapping_sub(1);
        let record = self.records.get(state.calls)?;
        (state.window, state.outer) = (record.link.window as usize, record.outer);
        cursor.registers = Registers::at(self.stack, record.link.window as usize)?;
        self.jump(cursor, record.link.pc);
        Some(())
    }

    #[inline(always)]
    pub(super) fn call_or_else<const ALL: bool, const TAIL: bool, const ENDS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        site: &CallSite,
        function: Value,
    ) -> Option<()> {
        if !ALL {
            return self.call::<false, TAIL, ENDS>(cursor, site, function);
        }
        if self.call_visitor::<TAIL, ENDS>(cursor, site, function).is_some()
            || self.call::<true, TAIL, ENDS>(cursor, site, function).is_some()
        {
            return Some(());
        }
        let pc = self.call_unusual(site, function)?;
        cursor.registers = Registers::at(self.stack, self.state.window)?;
        self.jump(cursor, pc);
        Some(())
    }
}
