//! What the plain rules have been seen to do. It guides fusing, and a wrong hint costs only time.

use crate::assumptions::grown;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{Label, NodeId, TemplateRef};
use rustc_hash::FxHashSet;

/// Code that a program builds as it runs could otherwise add hints without end.
const MOST_LAZY_VARIABLES: usize = 10_000;

/// A variable, by the template of its scope and its name.
pub(crate) type Variable = (Option<TemplateRef>, Label);

#[derive(Default)]
pub(crate) struct Hints {
    /// By node: whether a procedure has been called there.
    code_called: Vec<bool>,
    /// Until a program uses `lazy`, no variable is looked at for one.
    pub uses_lazy: bool,
    lazy_variables: FxHashSet<Variable>,
}

impl Hints {
    pub fn note_code_called(&mut self, site: NodeId, is_so: bool) {
        *grown(&mut self.code_called, site.0.get() as usize) = is_so;
    }

    pub fn has_called_code(&self, site: NodeId) -> bool {
        self.code_called.get(site.0.get() as usize) == Some(&true)
    }

    pub fn note_lazy(&mut self, variable: Variable) {
        if self.lazy_variables.len() == MOST_LAZY_VARIABLES {
            self.lazy_variables.clear();
        }
        self.uses_lazy = true;
        self.lazy_variables.insert(variable);
    }

    pub fn has_been_lazy(&self, variable: Variable) -> bool {
        self.lazy_variables.contains(&variable)
    }
}

/// The variable that a name most likely means at `node`.
pub(crate) fn variable(machine: &Machine, name: Label, node: NodeId) -> Variable {
    let (templates, own) = (&machine.heap.templates, machine.scope_template(machine.code[node].owner));
    let mut scopes = std::iter::successors(own, |&inner| templates[inner].parent);
    (scopes.find(|&template| templates[template].slot_of(name).is_some()), name)
}
