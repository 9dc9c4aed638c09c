//! Scopes as a reader thinks of them, whether their variables are on the stack or in the heap.

use super::TrackedMachine;
use crate::MachineView;
use crate::words;
use cellisp_core::eval::{Call, Location, Machine};
use cellisp_core::heap::{Kind, Label, ScopeRef, TemplateRef, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ScopeId {
    Global,
    /// Of the call that starts at this index of the value stack. Nothing has captured it.
    OnStack(usize),
    Captured(ScopeRef),
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Label,
    pub value: Value,
    pub location: Location,
}

impl ScopeId {
    pub fn of(scope: Option<ScopeRef>) -> ScopeId {
        scope.map_or(ScopeId::Global, ScopeId::Captured)
    }

    pub fn current(machine: &Machine) -> ScopeId {
        ScopeId::at_base(machine, machine.base)
    }

    /// The scope whose variables start at this index of the value stack.
    pub fn at_base(machine: &Machine, base: usize) -> ScopeId {
        match base.checked_sub(1).and_then(|below| machine.stack.get(below)) {
            Some(&Value::Scope(scope)) => ScopeId::Captured(scope),
            Some(&Value::Proc(it)) if machine.heap.procedures[it].kind != Kind::Block => {
                ScopeId::OnStack(base - 1)
            }
            _ => ScopeId::Global,
        }
    }

    /// `None` for a block, which has no scope of its own.
    pub fn of_call(machine: &Machine, call: Call) -> Option<ScopeId> {
        Some(machine.activation(call)?.scope.map_or(ScopeId::OnStack(call.start()), ScopeId::Captured))
    }

    /// The scope that a search from the current one found a variable in.
    pub fn holding(machine: &Machine, location: Location) -> ScopeId {
        match location {
            Location::Stack(_) => ScopeId::current(machine),
            Location::Slot(scope, _) | Location::Extra(scope, _) => ScopeId::Captured(scope),
            Location::Global(_) => ScopeId::Global,
        }
    }

    fn template_and_parent(self, machine: &Machine) -> Option<(TemplateRef, Option<ScopeRef>)> {
        let heap = &machine.heap;
        match self {
            ScopeId::Global => None,
            ScopeId::Captured(scope) => Some((heap.scopes[scope].template, heap.scopes[scope].parent)),
            ScopeId::OnStack(start) => {
                let Value::Proc(running) = machine.stack[start] else { return None };
                Some((heap.procedures[running].template, heap.procedures[running].scope))
            }
        }
    }

    pub fn parent(self, machine: &Machine) -> Option<ScopeId> {
        self.template_and_parent(machine).map(|(_, parent)| ScopeId::of(parent))
    }

    /// This scope and those around it, ending with the global one.
    pub fn outwards(self, machine: &Machine) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(self), |scope| scope.parent(machine))
    }

    /// `global`, or the name of the procedure that was called, with a number from its second call on.
    pub fn title(self, machine: &TrackedMachine) -> String {
        let Some((template, _)) = self.template_and_parent(machine) else { return "global".into() };
        let title = match naming_label(machine, template) {
            (Some(name), true) => words::name(machine, name).into(),
            (outer, _) => nameless_title(machine, outer),
        };
        match machine.tracker.scopes.number(self) {
            Some(number @ 2..) => format!("{title} #{number}"),
            _ => title,
        }
    }

    /// For use in a sentence.
    pub fn phrase(self, machine: &TrackedMachine) -> String {
        match self {
            ScopeId::Global => "the global scope".into(),
            _ => format!("the scope of {}", super::explain::code(&self.title(machine))),
        }
    }

    /// The variables that the source has at the place which the scope's call has got to.
    pub fn locals(self, machine: &TrackedMachine) -> Vec<Variable> {
        let mut found = self.slots(machine);
        found.retain(|variable| {
            !words::name(machine, variable.name).is_empty() && !self.has_ended(machine, variable.name)
        });
        found
    }

    /// Whether the value in a slot is only left over from a variable that the source no longer has.
    pub fn has_ended(self, machine: &TrackedMachine, name: Label) -> bool {
        let Some((template, _)) = self.template_and_parent(machine) else { return false };
        let template = &machine.heap.templates[template];
        let place = machine.tracker.scopes.place(machine, self);
        template.slot_of(name).is_some_and(|slot| slot >= template.params)
            && place.is_some_and(|place| !machine.hooks().is_in_scope(name, place))
    }

    /// Every variable of a call that has a value, even if it has ended or desugaring invented it.
    pub fn slots(self, machine: &Machine) -> Vec<Variable> {
        let Some((template, _)) = self.template_and_parent(machine) else { return Vec::new() };
        let template = &machine.heap.templates[template];
        let mut found: Vec<Variable> = match self {
            ScopeId::Global => Vec::new(),
            ScopeId::OnStack(start) => {
                let on_stack = |(&name, index)| Variable {
                    name,
                    value: machine.stack[index],
                    location: Location::Stack(index),
                };
                template.names.iter().zip(start + 1..machine.stack.len()).map(on_stack).collect()
            }
            ScopeId::Captured(scope) => {
                let place = |name| {
                    template
                        .slot_of(name)
                        .map_or(Location::Extra(scope, name), |slot| Location::Slot(scope, slot))
                };
                let variables = machine.variables(scope).into_iter();
                variables.map(|(name, value)| Variable { name, value, location: place(name) }).collect()
            }
        };
        found.retain(|variable| !matches!(variable.value, Value::Unbound | Value::Missing));
        found
    }
}

/// The name of a procedure or of the nearest around it that has one, and whether that is its own.
pub fn naming_label(machine: &Machine, template: TemplateRef) -> (Option<Label>, bool) {
    let templates = &machine.heap.templates;
    let name = |template: TemplateRef| {
        templates[template].name.filter(|&name| !words::name(machine, name).is_empty())
    };
    let mut around = std::iter::successors(Some(template), |&inner| templates[inner].parent);
    name(template).map_or_else(|| (around.find_map(name), false), |own| (Some(own), true))
}

/// A procedure that has no name goes by the one that it is written in.
pub fn nameless_title(machine: &Machine, written_in: Option<Label>) -> String {
    written_in.map_or("λ".into(), |outer| format!("λ in {}", words::name(machine, outer)))
}

/// The global variables as the prologue left them, to tell the program's own from those.
pub struct Globals(Vec<Value>);

impl Globals {
    pub fn before_program(machine: &Machine) -> Globals {
        let count = machine.global_variables().last().map_or(0, |(name, _)| name.index() + 1);
        Globals((0..count).map(|index| machine.global(Label::from_index(index))).collect())
    }

    /// The variables that a program has made in a scope.
    pub fn variables(&self, machine: &TrackedMachine, scope: ScopeId) -> Vec<Variable> {
        if scope != ScopeId::Global {
            return scope.locals(machine);
        }
        let is_programs = |&(name, value): &(Label, Value)| {
            self.0.get(name.index()) != Some(&value)
                && !words::name(machine, name).is_empty()
                && !is_prologue_function(machine, name, value)
        };
        let own = machine.global_variables().filter(is_programs);
        own.map(|(name, value)| Variable { name, value, location: Location::Global(name) }).collect()
    }

    /// The variable that a name, as the program writes it, means in the current scope.
    pub fn find(&self, machine: &TrackedMachine, written: &str) -> Option<Variable> {
        let mut visible = ScopeId::current(machine)
            .outwards(machine)
            .flat_map(|scope| self.variables(machine, scope).into_iter().rev());
        visible.find(|variable| words::name(machine, variable.name) == written).or_else(|| {
            let name = machine.heap.find_label(written)?;
            let (location, value) = machine.lookup(name)?;
            (!ScopeId::holding(machine, location).has_ended(machine, name)).then_some(Variable {
                name,
                value,
                location,
            })
        })
    }
}

/// A program may load more of a prologue as it runs.
fn is_prologue_function(machine: &Machine, name: Label, value: Value) -> bool {
    match value {
        Value::Native(native) => native.name() == name,
        Value::Proc(procedure) => {
            let template = machine.heap.procedures[procedure].template;
            let found = &machine.heap.templates[template];
            found.name == Some(name) && found.entry.is_some() && !machine.is_users(template)
        }
        _ => false,
    }
}
