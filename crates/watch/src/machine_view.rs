//! Reading calls and variables off a machine, which itself never needs to list them.

use cellisp_core::eval::{Call, Machine};
use cellisp_core::heap::{Kind, Label, NodeId, Scope, ScopeRef, TemplateRef, Value};

/// A call in progress.
pub struct Activation<'a> {
    pub site: NodeId,
    pub template: TemplateRef,
    /// Its variables, parameters first.
    pub slots: &'a [Value],
    /// Its scope, if that has been captured.
    pub scope: Option<ScopeRef>,
}

pub trait MachineView {
    /// The procedure that a `Frame::Return` belongs to; `None` for a block from another scope.
    fn activation(&self, call: Call) -> Option<Activation<'_>>;

    /// The variables of a scope that have values.
    fn variables(&self, scope: ScopeRef) -> Vec<(Label, Value)>;

    /// Every global variable that has a value.
    fn global_variables(&self) -> impl Iterator<Item = (Label, Value)>;

    /// Whether a procedure is written outside the prologue.
    fn is_users(&self, template: TemplateRef) -> bool;
}

impl MachineView for Machine {
    fn activation(&self, call: Call) -> Option<Activation<'_>> {
        let (template, scope) = match self.stack[call.start()] {
            Value::Scope(scope) => (self.heap.scopes[scope].template, Some(scope)),
            Value::Proc(running) if self.heap.procedures[running].kind != Kind::Block => {
                (self.heap.procedures[running].template, None)
            }
            _ => return None,
        };
        let slots = self.arguments(call).get(..self.heap.templates[template].names.len())?;
        Some(Activation { site: call.site, template, slots, scope })
    }

    fn variables(&self, scope: ScopeRef) -> Vec<(Label, Value)> {
        let Scope { template, extra, .. } = &self.heap.scopes[scope];
        let slots = self.heap.templates[*template]
            .names
            .iter()
            .zip(0..)
            .map(|(&name, at)| (name, self.slot(scope, at)));
        let extra = extra.iter().flat_map(|extra| extra.iter().map(|(&name, &value)| (name, value)));
        slots.chain(extra).filter(|(_, value)| !matches!(value, Value::Unbound | Value::Missing)).collect()
    }

    fn global_variables(&self) -> impl Iterator<Item = (Label, Value)> {
        (0..)
            .map(Label::from_index)
            .zip(self.globals.iter().copied())
            .filter(|entry| entry.1 != Value::Unbound)
    }

    fn is_users(&self, template: TemplateRef) -> bool {
        self.heap.templates[template].entry.is_some_and(|first| !self.code[first].in_prologue)
    }
}
