//! Finding, defining and setting variables.
//!
//! A call's variables are slots on the value stack, from `base` on. Just below them is the procedure
//! being run, until something captures the scope; from then on a `Scope` object stands there, and
//! the slots move into it when the call ends.

use super::{Binding, Fault, Machine, Notice, Outcome, Place, Runtime};
use crate::heap::{Kind, Label, Procedure, Scope, ScopeRef, Slots, TemplateRef, Value};
use crate::source::closest;

/// Where a search by name found a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Stack(usize),
    Slot(ScopeRef, usize),
    Extra(ScopeRef, Label),
    Global(Label),
}

/// What resolved code assumes about a name.
#[derive(Clone, Copy, Default)]
pub(super) struct Reliance {
    /// Some code skips the scopes that have no slot for it.
    pub on_place: bool,
    pub defined_unforeseen: bool,
    /// Some shortcut takes it to mean the builtin that it means now.
    pub on_builtin: bool,
    pub builtin_replaced: bool,
}

impl Runtime {
    #[inline]
    pub fn global(&self, name: Label) -> Value {
        self.globals.get(name.index()).copied().unwrap_or(Value::Unbound)
    }

    /// Every global variable that has a value.
    pub fn globals(&self) -> impl Iterator<Item = (Label, Value)> {
        (0..)
            .map(Label::from_index)
            .zip(self.globals.iter().copied())
            .filter(|entry| entry.1 != Value::Unbound)
    }

    /// The scope `hops` steps beyond the one around the current call.
    #[inline]
    pub(super) fn outer_scope(&self, hops: u32) -> Option<ScopeRef> {
        (0..hops).try_fold(self.outer?, |scope, _| self.heap.scopes[scope].parent)
    }

    #[inline]
    pub fn slot(&self, scope: ScopeRef, slot: usize) -> Value {
        let value = self.heap.scopes.get(scope).and_then(|scope| match &scope.slots {
            Slots::OnStack(base) => self.stack.get(base + slot),
            Slots::Saved(row) => row.get(slot),
        });
        value.copied().unwrap_or(Value::Unbound)
    }

    /// The variable at a resolved place, with no search.
    #[inline(always)]
    pub(super) fn at(&mut self, name: Label, place: Place) -> Option<&mut Value> {
        match place {
            Place::Local(slot) => self.stack.get_mut(self.base + slot as usize),
            Place::Outer { hops, slot } => {
                self.variable(Location::Slot(self.outer_scope(hops)?, slot as usize))
            }
            Place::Global => self.globals.get_mut(name.index()),
            Place::ByName => None,
        }
    }

    #[inline]
    fn variable(&mut self, location: Location) -> Option<&mut Value> {
        match location {
            Location::Stack(index) => self.stack.get_mut(index),
            Location::Slot(scope, slot) => match &mut self.heap.scopes[scope].slots {
                Slots::OnStack(base) => self.stack.get_mut(*base + slot),
                Slots::Saved(row) => row.get_mut(slot),
            },
            Location::Extra(scope, name) => self.heap.scopes[scope].extra.as_mut()?.get_mut(&name),
            Location::Global(name) => self.globals.get_mut(name.index()),
        }
    }

    /// The template of the current scope, and its object if it has one. `None` at top level.
    #[inline]
    pub fn current_scope(&self) -> Option<(TemplateRef, Option<ScopeRef>)> {
        match *self.stack.get(self.base.checked_sub(1)?)? {
            Value::Scope(scope) => Some((self.heap.scopes[scope].template, Some(scope))),
            Value::Proc(running) => {
                let Procedure { template, kind, .. } = self.heap.procedures[running];
                (kind != Kind::Block).then_some((template, None))
            }
            _ => None,
        }
    }

    /// The current scope as an object that can outlive the call. `None` is the global scope.
    #[inline]
    pub fn capture(&mut self) -> Option<ScopeRef> {
        let (template, captured) = self.current_scope()?;
        captured.or_else(|| {
            let scope = Scope { template, parent: self.outer, slots: Slots::OnStack(self.base), extra: None };
            let scope = self.heap.scope(scope);
            self.stack[self.base - 1] = Value::Scope(scope);
            Some(scope)
        })
    }

    /// Searches the current scope, then those around it, then the globals.
    pub fn lookup(&self, name: Label) -> Option<(Location, Value)> {
        let bound = |found: &(Location, Value)| !matches!(found.1, Value::Unbound);
        let mut next = self.outer;
        match self.current_scope() {
            Some((_, Some(scope))) => next = Some(scope),
            Some((template, None)) => {
                let index = self.heap.templates[template].slot_of(name).map(|slot| self.base + slot);
                if let Some(found) =
                    index.map(|index| (Location::Stack(index), self.stack[index])).filter(bound)
                {
                    return Some(found);
                }
            }
            None => {}
        }
        std::iter::successors(next, |&scope| self.heap.scopes[scope].parent)
            .find_map(|scope| self.lookup_in(scope, name).filter(bound))
            .or(Some((Location::Global(name), self.global(name))).filter(bound))
    }

    fn lookup_in(&self, scope: ScopeRef, name: Label) -> Option<(Location, Value)> {
        let Scope { template, extra, .. } = &self.heap.scopes[scope];
        match self.heap.templates[*template].slot_of(name) {
            Some(slot) => Some((Location::Slot(scope, slot), self.slot(scope, slot))),
            None => Some((Location::Extra(scope, name), *extra.as_ref()?.get(&name)?)),
        }
    }

    /// The variables of a scope that have values.
    pub fn variables(&self, scope: ScopeRef) -> Vec<(Label, Value)> {
        let Scope { template, extra, .. } = &self.heap.scopes[scope];
        let slots = self.heap.templates[*template]
            .names
            .iter()
            .zip(0..)
            .map(|(&name, at)| (name, self.slot(scope, at)));
        let extra = extra.iter().flat_map(|extra| extra.iter().map(|(&name, &value)| (name, value)));
        slots.chain(extra).filter(|(_, value)| !matches!(value, Value::Unbound | Value::Missing)).collect()
    }

    /// The error for a name that means nothing here, with the name that may have been meant.
    #[cold]
    pub fn unbound(&mut self, name: Label) -> Fault {
        let scopes = std::iter::successors(self.capture(), |&scope| self.heap.scopes[scope].parent);
        let known = scopes.flat_map(|scope| self.variables(scope)).chain(self.globals());
        let fault = (self.dialect.unbound)(self.heap.name(name));
        let known: Vec<Label> = known.map(|(name, _)| name).collect();
        self.heap.scan_values(known.len());
        fault.suggesting(self.heap.name(name), known)
    }

    pub(super) fn suggestion(&self, wrong: &str, known: &[Label]) -> Option<String> {
        let written = self.dialect.written_name;
        let meant = closest(written(wrong), known.iter().map(|&name| written(self.heap.name(name))))?;
        Some(format!("help: did you mean `{meant}`?"))
    }
}

impl Machine {
    pub(super) fn reliance(&mut self, name: Label) -> &mut Reliance {
        if self.reliances.len() <= name.index() {
            self.reliances.resize(name.index() + 1, Reliance::default());
            self.rt.globals.resize(name.index() + 1, Value::Unbound);
        }
        &mut self.reliances[name.index()]
    }

    /// The value of a variable, which may be lazy.
    pub fn read(&mut self, name: Label) -> Outcome<Value> {
        match self.rt.lookup(name) {
            Some((_, Value::Missing)) => {
                Err(Fault::new(format!("the call gave no argument for `{}`", self.rt.heap.name(name))))
            }
            Some((_, value)) => Ok(value),
            None => Err(self.rt.unbound(name)),
        }
    }

    pub fn set_global(&mut self, name: Label, value: Value) {
        let reliance = self.reliance(name);
        if reliance.on_builtin {
            (reliance.on_builtin, reliance.builtin_replaced) = (false, true);
            self.forget_assumptions();
        }
        self.rt.globals[name.index()] = value;
    }

    pub fn clear_globals(&mut self) {
        self.rt.globals.fill(Value::Unbound);
        self.reliances.iter_mut().for_each(|reliance| reliance.on_builtin = false);
        self.forget_assumptions();
    }

    /// Where a definition of `name` in the current scope goes, and what is there now.
    fn own_variable(&mut self, name: Label) -> (Location, Value) {
        let slot =
            self.rt.current_scope().and_then(|(template, _)| self.rt.heap.templates[template].slot_of(name));
        if let Some(index) = slot.map(|slot| self.rt.base + slot) {
            return (Location::Stack(index), self.rt.stack[index]);
        }
        match self.rt.capture() {
            Some(scope) => {
                self.rt.lookup_in(scope, name).unwrap_or((Location::Extra(scope, name), Value::Unbound))
            }
            None => (Location::Global(name), self.rt.global(name)),
        }
    }

    /// Finds the variable that an assignment is to, and its present value.
    pub fn target(&mut self, name: Label, binding: Binding) -> Outcome<(Location, Value)> {
        match binding {
            Binding::Set | Binding::SetAndYield => self.rt.lookup(name).ok_or_else(|| self.rt.unbound(name)),
            Binding::Define => Ok(self.own_variable(name)),
            Binding::DefineOnce => match self.own_variable(name) {
                free @ (_, Value::Unbound) => Ok(free),
                _ => {
                    let name = self.rt.heap.name(name);
                    let fault = Fault::new(format!("`{name}` already has a value in this scope"));
                    Err(fault.help(format!("to change it, write set(\"{name}\", …)")))
                }
            },
        }
    }

    /// Defines or sets a variable by name, and returns the value of the assignment.
    pub fn assign(&mut self, name: Label, binding: Binding, value: Value) -> Outcome<Value> {
        let (location, old) = self.target(name, binding)?;
        match location {
            Location::Global(name) => self.set_global(name, value),
            Location::Extra(scope, name) => {
                self.rt.heap.scopes[scope].extra.get_or_insert_default().insert(name, value);
                let reliance = self.reliance(name);
                reliance.defined_unforeseen = true;
                if std::mem::take(&mut reliance.on_place) {
                    self.forget_assumptions();
                }
            }
            _ => self.rt.variable(location).into_iter().for_each(|variable| *variable = value),
        }
        self.rt.notify(|| match binding.defines() {
            true => Notice::Bind { name, value, location, old },
            false => Notice::Assign { name, value, location, old },
        });
        Ok(binding.result(value))
    }
}
