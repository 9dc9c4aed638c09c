//! What the plain rules have been seen to do. It guides fusing, and a wrong hint costs only time.

use cellisp_core::eval::Machine;
use cellisp_core::heap::{Heap, Label, NodeId, Procedure, TemplateRef};
use rustc_hash::{FxHashMap, FxHashSet};

/// Code that a program builds as it runs could otherwise add hints without end.
const MOST_LAZY_VARIABLES: usize = 10_000;

/// A variable, by the template of its scope and its name.
pub(crate) type Variable = (Option<TemplateRef>, Label);

#[derive(Default)]
pub(crate) struct Hints {
    /// The procedure that was called last at each place. Its template may have been collected since.
    called: FxHashMap<NodeId, Procedure>,
    /// Until a program uses `lazy`, no variable is looked at for one.
    pub uses_lazy: bool,
    lazy_variables: FxHashSet<Variable>,
}

impl Hints {
    pub fn note_call(&mut self, site: NodeId, procedure: Procedure) {
        self.called.insert(site, procedure);
    }

    /// For a node that the collector has freed.
    pub fn forget(&mut self, site: NodeId) {
        self.called.remove(&site);
    }

    pub fn called_at(&self, heap: &Heap, site: NodeId) -> Option<Procedure> {
        self.called.get(&site).copied().filter(|it| heap.templates.get(it.template).is_some())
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
