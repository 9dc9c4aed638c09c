//! Finding, defining and setting variables.
//!
//! A call's variables are slots on the value stack, from `base` on. Just below them is the procedure
//! being run, until a closure captures the scope; from then on a `Scope` object stands there, and
//! the slots move into it when the call ends.

use super::{Change, Fault, Machine, Notice, Outcome};
use crate::heap::{Kind, Label, Procedure, Scope, ScopeRef, Slots, TemplateRef, Value};

/// Where a variable is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Stack(usize),
    Slot(ScopeRef, usize),
    Extra(ScopeRef, Label),
    Global(Label),
}

/// These are ordinary variables, but hardly any program changes them.
pub fn names_a_constant(name: &str) -> bool {
    ["true", "false", "none"].iter().any(|constant| name.eq_ignore_ascii_case(constant))
}

impl Machine {
    /// The value of a variable, which may be lazy.
    pub fn read(&self, name: Label) -> Outcome<Value> {
        match self.lookup(name) {
            Some((_, Value::Missing)) => Err(Fault::missing_argument(self, name)),
            Some((_, value)) => Ok(value),
            None => Err(Fault::unbound(self, name)),
        }
    }

    /// Searches the current scope, then those around it, then the globals.
    pub fn lookup(&self, name: Label) -> Option<(Location, Value)> {
        let mut scopes = std::iter::successors(self.outer, |&scope| self.heap.scopes[scope].parent);
        let is_bound = |found: &(Location, Value)| !matches!(found.1, Value::Unbound);
        self.lookup_here(name)
            .filter(is_bound)
            .or_else(|| scopes.find_map(|scope| self.lookup_in(scope, name).filter(is_bound)))
            .or_else(|| Some((Location::Global(name), self.global(name))).filter(is_bound))
    }

    /// Searches the scope of the current call alone. A slot that it finds may still be `Unbound`.
    pub fn lookup_here(&self, name: Label) -> Option<(Location, Value)> {
        let (template, captured) = self.current_scope()?;
        if let Some(scope) = captured {
            return self.lookup_in(scope, name);
        }
        let index = self.base + self.heap.templates[template].slot_of(name)?;
        Some((Location::Stack(index), self.stack[index]))
    }

    fn lookup_in(&self, scope: ScopeRef, name: Label) -> Option<(Location, Value)> {
        let Scope { template, extra, .. } = &self.heap.scopes[scope];
        match self.heap.templates[*template].slot_of(name) {
            Some(slot) => Some((Location::Slot(scope, slot), self.slot(scope, slot))),
            None => Some((Location::Extra(scope, name), *extra.as_ref()?.get(&name)?)),
        }
    }

    /// The value in a slot of a captured scope, whether or not its call has ended.
    #[inline]
    pub fn slot(&self, scope: ScopeRef, slot: usize) -> Value {
        let value = self.heap.scopes.get(scope).and_then(|scope| match &scope.slots {
            Slots::OnStack(base) => self.stack.get(base + slot),
            Slots::Saved(row) => row.get(slot),
        });
        value.copied().unwrap_or(Value::Unbound)
    }

    pub fn global(&self, name: Label) -> Value {
        self.globals.get(name.index()).copied().unwrap_or(Value::Unbound)
    }

    /// Whether a global holds a builtin, or is one of the names of constants and still means that.
    pub fn is_built_in(&self, name: Label) -> bool {
        match self.global(name) {
            Value::Native(_) => true,
            Value::True | Value::False | Value::None => names_a_constant(self.heap.name(name)),
            _ => false,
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

    /// Makes or replaces a variable of the current scope. Like `set`, it gives `none`.
    pub fn define(&mut self, name: Label, value: Value) -> Outcome<Value> {
        let slot = self.current_scope().and_then(|(template, _)| self.heap.templates[template].slot_of(name));
        let location = match slot {
            Some(slot) => Location::Stack(self.base + slot),
            None => self.capture().map_or(Location::Global(name), |scope| Location::Extra(scope, name)),
        };
        let old = self.store(location, value);
        self.notify(|| Notice::Bind { name, value, location, old });
        Ok(Value::None)
    }

    /// Changes the nearest variable of that name.
    pub fn set(&mut self, name: Label, value: Value) -> Outcome<Value> {
        let (location, old) = self.lookup(name).ok_or_else(|| Fault::unbound(self, name))?;
        self.store(location, value);
        self.notify(|| Notice::Assign { name, value, location, old });
        Ok(Value::None)
    }

    /// Returns what was there.
    fn store(&mut self, location: Location, value: Value) -> Value {
        let variable = match location {
            Location::Stack(index) => &mut self.stack[index],
            Location::Slot(scope, slot) => match &mut self.heap.scopes[scope].slots {
                Slots::OnStack(base) => &mut self.stack[*base + slot],
                Slots::Saved(row) => &mut row[slot],
            },
            Location::Extra(scope, name) => {
                self.note_change(Change::UnforeseenVariable(self.heap.scopes[scope].template, name));
                self.heap.scopes[scope].extra.get_or_insert_default().entry(name).or_insert(Value::Unbound)
            }
            Location::Global(name) => return self.set_global(name, value),
        };
        std::mem::replace(variable, value)
    }

    /// Returns what was there.
    pub fn set_global(&mut self, name: Label, value: Value) -> Value {
        if self.globals.len() <= name.index() {
            self.globals.resize(name.index() + 1, Value::Unbound);
        }
        if self.is_built_in(name) {
            self.note_change(Change::BuiltinReplaced(name));
        }
        std::mem::replace(&mut self.globals[name.index()], value)
    }
}
