//! Variables outside the registers, and the scopes that closures capture.

use super::{Registers, Runner};
use crate::exits::{Exit, ExitId, Home, Work, innermost_scope};
use crate::instruction::{
    Closing, FEW_VARIABLES, InnerScope, Parent, Place, Reg, Sight, Surroundings, UNMADE,
};
use crate::program::Program;
use crate::session::base_of;
use cellisp_core::eval::names_a_constant;
use cellisp_core::heap::{Heap, Label, Procedure, Row, Scope, ScopeRef, Slots, TemplateRef, Value};
use std::cell::Cell;

/// The scopes of a running unit: its own, and those of the functions that run in place in it.
pub(crate) struct Scopes<'a> {
    pub heap: &'a mut Heap,
    pub stack: &'a [Cell<Value>],
    pub program: &'a Program,
    pub window: usize,
    pub outer: Option<ScopeRef>,
}

impl<'a> Scopes<'a> {
    /// The object of the scope whose variables start at `base`, made if it has none yet.
    #[inline(always)]
    fn capture_at(
        heap: &mut Heap,
        stack: &[Cell<Value>],
        base: usize,
        template: TemplateRef,
        parent: Option<ScopeRef>,
    ) -> ScopeRef {
        Scopes::capture_in(heap, &stack[base - 1], base, template, parent)
    }

    /// `place` is the one below the variables.
    #[inline(always)]
    fn capture_in(
        heap: &mut Heap,
        place: &Cell<Value>,
        base: usize,
        template: TemplateRef,
        parent: Option<ScopeRef>,
    ) -> ScopeRef {
        if let Value::Scope(scope) = place.get() {
            return scope;
        }
        let scope = heap.scope(Scope { template, parent, slots: Slots::OnStack(base), extra: None });
        place.set(Value::Scope(scope));
        scope
    }

    fn innermost(&self, around: Option<ExitId>) -> Option<(&'a Exit, TemplateRef)> {
        innermost_scope(&self.program.exits, around)
    }

    #[inline(always)]
    fn own_base(&self, home: Home) -> usize {
        base_of(home, self.window, self.stack[self.window + 1].get())
    }

    /// The current scope's. `None` is the global scope.
    #[inline(always)]
    pub fn template(&self, home: Home, around: Option<ExitId>) -> Option<TemplateRef> {
        self.innermost(around).map(|(_, template)| template).or(home.template)
    }

    /// Where the current scope's variables start, unless it is the global one.
    #[inline(always)]
    pub fn base(&self, home: Home, around: Option<ExitId>) -> Option<usize> {
        match self.innermost(around) {
            Some((inner, _)) => Some(self.window + usize::from(inner.top) + 1),
            None => home.template.map(|_| self.own_base(home)),
        }
    }

    /// What the machine's `base` and `outer` would be.
    pub fn base_and_outer(&mut self, home: Home, around: Option<ExitId>) -> (usize, Option<ScopeRef>) {
        let Some((scope, template)) = self.innermost(around) else {
            return (self.own_base(home), self.outer);
        };
        let is_global = matches!(scope.work, Work::Scope { is_global: true, .. });
        let (base, outer) = (
            self.window + usize::from(scope.top) + 1,
            if is_global { None } else { self.capture(home, scope.around) },
        );
        Scopes::capture_at(self.heap, self.stack, base, template, outer);
        // From here on, any code may look at its variables.
        if let Work::Scope { blocks, .. } = &scope.work {
            blocks.iter().for_each(|&(register, block)| self.make_block(register, block, home, scope.around));
        }
        (base, outer)
    }

    /// Puts a block in a register that has `UNMADE` for it. `around` is where it is written.
    pub fn make_block(&mut self, register: Reg, block: Procedure, home: Home, around: Option<ExitId>) {
        let place = &self.stack[self.window + usize::from(register)];
        if place.get() == UNMADE {
            let scope = self.capture(home, around);
            place.set(self.heap.procedure(Procedure { scope, ..block }));
        }
    }

    /// The current scope as an object. `None` is the global scope.
    #[inline(always)]
    fn capture(&mut self, home: Home, around: Option<ExitId>) -> Option<ScopeRef> {
        if around.is_none() {
            let base = self.own_base(home);
            return Some(Scopes::capture_at(self.heap, self.stack, base, home.template?, self.outer));
        }
        let template = self.template(home, around)?;
        let (base, outer) = self.base_and_outer(home, around);
        Some(Scopes::capture_at(self.heap, self.stack, base, template, outer))
    }

    /// Whether a block's scope is the current one at an exit.
    #[inline(always)]
    pub fn is_current(&self, exit: &Exit, scope: Option<ScopeRef>) -> bool {
        let Some(base) = self.base(exit.home, exit.around) else { return scope.is_none() };
        matches!(self.stack[base - 1].get(), Value::Scope(current) if Some(current) == scope)
    }
}

impl Registers<'_> {
    /// Whether the call that starts at a register has this scope. With no register, the global one is meant.
    #[inline(always)]
    pub(super) fn is_scope(self, start: Option<Reg>, scope: Option<ScopeRef>) -> bool {
        let Some(start) = start else { return scope.is_none() };
        matches!(self.get(start), Value::Scope(found) if Some(found) == scope)
    }

    /// The object of the scope that starts at a register, if it has one.
    #[inline(always)]
    pub(super) fn scope(self, start: Reg) -> Option<ScopeRef> {
        if let Value::Scope(scope) = self.get(start) { Some(scope) } else { None }
    }

    /// Unbinds the registers after the last parameter, whether they are variables or still free.
    #[inline(always)]
    pub(super) fn clear_few_after(self, last: Reg) {
        let first = usize::from(last) + 1;
        self.0[first..][..FEW_VARIABLES.into()].iter().for_each(|register| register.set(Value::Unbound));
    }

    /// Unbinds the variables that are no parameters.
    #[inline(always)]
    pub(super) fn clear_variables(self, InnerScope { at, params, slots }: InnerScope) {
        (params..slots).for_each(|slot| self.set(at.wrapping_add(slot).wrapping_add(1), Value::Unbound));
    }
}

impl<'a> Runner<'a> {
    #[inline(always)]
    pub(super) fn scopes(&mut self) -> Scopes<'_> {
        let (window, outer) = (self.state.window, self.state.outer);
        Scopes { heap: self.heap, stack: self.stack, program: self.program, window, outer }
    }

    #[inline(never)]
    fn capture(&mut self, here: &Surroundings) -> Option<ScopeRef> {
        self.scopes().capture(here.home, here.around)
    }

    /// The current scope as an object, unless the one around it needs an object first.
    #[inline(always)]
    fn capture_quickly(&mut self, registers: Registers, here: &Surroundings) -> Option<ScopeRef> {
        let (start, (template, parent)) = (here.scope?, here.outline?);
        let parent = match parent {
            Parent::Global => None,
            Parent::Outer => self.state.outer,
            Parent::At(start) => Some(registers.scope(start)?),
        };
        let base = self.state.window + usize::from(start) + 1;
        Some(Scopes::capture_in(self.heap, &registers.0[usize::from(start)], base, template, parent))
    }

    #[inline(always)]
    pub(super) fn current_scope(&mut self, registers: Registers, here: &Surroundings) -> Option<ScopeRef> {
        self.capture_quickly(registers, here).or_else(|| self.capture(here))
    }

    #[inline(always)]
    pub(super) fn close(&mut self, registers: Registers, closing: &Closing) -> Value {
        let scope = self.current_scope(registers, &closing.surroundings);
        self.heap.procedure(Procedure { scope, ..closing.procedure })
    }

    /// If a closure has captured the scope that starts at a register, moves its variables to the heap.
    #[inline(always)]
    pub(super) fn close_scope<const ALL: bool>(&mut self, registers: Registers, at: Reg) -> Option<()> {
        if let Value::Scope(scope) = registers.get(at) {
            ALL.then(|| self.save(scope, &registers.0[usize::from(at)..]))?;
        }
        Some(())
    }

    #[inline(never)]
    fn save(&mut self, scope: ScopeRef, call: &[Cell<Value>]) {
        let scope = &mut self.heap.scopes[scope];
        let row = match &call[1..][..self.heap.templates[scope.template].names.len()] {
            [] => Row::EMPTY,
            [a] => Row::new(&[a.get()]),
            [a, b] => Row::new(&[a.get(), b.get()]),
            [a, b, c] => Row::new(&[a.get(), b.get(), c.get()]),
            many => Row::Many(many.iter().map(Cell::get).collect()),
        };
        let bytes = row.bytes();
        scope.slots = Slots::Saved(row);
        self.heap.charge(bytes);
        call[0].set(Value::None);
    }

    #[inline(always)]
    pub(super) fn scope_beyond(&self, first: Option<ScopeRef>, hops: u32) -> Option<ScopeRef> {
        (0..hops).try_fold(first?, |scope, _| self.heap.scopes[scope].parent)
    }

    #[inline(always)]
    fn slot(&self, scope: ScopeRef, slot: u32) -> Option<Value> {
        match &self.heap.scopes[scope].slots {
            Slots::OnStack(base) => self.stack.get(base + slot as usize).map(Cell::get),
            Slots::Saved(row) => row.get(slot as usize).copied(),
        }
    }

    /// `hops` is 0 for the scope around the unit's own.
    #[inline(always)]
    pub(super) fn outer_variable(&self, hops: u32, slot: u32) -> Option<Value> {
        self.slot(self.scope_beyond(self.state.outer, hops)?, slot)
    }

    #[inline(always)]
    pub(super) fn captured_variable(&self, function: Value, hops: u32, slot: u32) -> Option<Value> {
        let Value::Proc(function) = function else { return None };
        self.slot(self.scope_beyond(self.heap.procedures[function].scope, hops)?, slot)
    }

    #[inline(always)]
    pub(super) fn set_outer_variable(&mut self, hops: u32, slot: u32, value: Value) -> Option<()> {
        self.bound_outer_variable(hops, slot).map(|variable| variable.set(value))
    }

    #[inline(always)]
    fn bound_outer_variable(&mut self, hops: u32, slot: u32) -> Option<&Cell<Value>> {
        let scope = self.scope_beyond(self.state.outer, hops)?;
        let variable = match &mut self.heap.scopes[scope].slots {
            Slots::OnStack(base) => self.stack.get(*base + slot as usize)?,
            Slots::Saved(row) => Cell::from_mut(row.get_mut(slot as usize)?),
        };
        (!matches!(variable.get(), Value::Unbound)).then_some(variable)
    }

    /// `None` if it is unbound, or if the machine would have to note a change to it.
    #[inline(always)]
    pub(super) fn named_variable(
        &mut self,
        registers: Registers<'a>,
        name: Reg,
        sight: &Sight,
    ) -> Option<&Cell<Value>> {
        let name = self.name_in(registers, name)?;
        let variable = match sight.iter().find(|local| local.0 == name) {
            Some(&(_, place)) => self.variable(registers, place),
            None => self.ordinary_global(name),
        };
        variable.filter(|variable| !matches!(variable.get(), Value::Unbound))
    }

    #[inline(always)]
    pub(super) fn name_in(&self, registers: Registers, name: Reg) -> Option<Label> {
        match registers.get(name) {
            Value::Label(name) => Some(name),
            Value::Str(text) => self.heap.find_label(self.heap.str(text)),
            _ => None,
        }
    }

    /// `None` if the machine would have to note a change to it.
    #[inline(always)]
    pub(super) fn ordinary_global(&mut self, name: Label) -> Option<&Cell<Value>> {
        match self.globals.get_mut(name.index())? {
            Value::Native(_) => None,
            Value::True | Value::False | Value::None if names_a_constant(self.heap.name(name)) => None,
            global => Some(Cell::from_mut(global)),
        }
    }

    #[inline(always)]
    pub(super) fn variable(&mut self, registers: Registers<'a>, place: Place) -> Option<&Cell<Value>> {
        match place {
            Place::Register(register) => Some(&registers.0[usize::from(register)]),
            Place::Visited(slot) => self.visited_variable(registers, slot),
            Place::Outer { hops, slot } => self.bound_outer_variable(hops, slot),
            Place::Global(index) => self.globals.get_mut(index).map(Cell::from_mut),
            Place::Unforeseen(holder, name) => self.unforeseen_variable(registers, holder, name),
        }
    }

    #[inline(always)]
    pub(super) fn visited_variable(&self, registers: Registers, slot: u32) -> Option<&'a Cell<Value>> {
        let Value::Int(base) = registers.get(1) else { return None };
        self.stack.get(base as usize + slot as usize)
    }
}
