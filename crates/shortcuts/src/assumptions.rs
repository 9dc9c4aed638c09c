//! What instructions take for granted about names, and the changes that overturn it.

use crate::advice::{Adviser, Shortcut};
use crate::evaluated::Evaluated;
use crate::hints::Hints;
use crate::library;
use cellisp_core::eval::{Machine, Rule};
use cellisp_core::heap::{Heap, Label, NativeId, NodeId, TemplateRef, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a variable is, as far as the source shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Found {
    /// In a scope; `depth` is 0 for the code's own.
    Slot {
        depth: usize,
        slot: usize,
    },
    Global,
    /// In a scope whose template didn't foresee it, or else global.
    Unforeseen {
        depth: usize,
    },
    /// It may be in such a scope or in another, so only a search can tell.
    ByName,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Assumption {
    /// A global keeps the builtin, constant or function that it has.
    Unchanged(Label),
    /// No scope of this template has a variable of this name, for which it has no slot.
    Absent(TemplateRef, Label),
    /// The same for every name.
    Foreseen(TemplateRef),
    /// The call here is of a list or a dict. It is only for speed, and a hint remembers when it was wrong.
    LooksUp(NodeId),
    /// The `eval` here has no more forms that can run in place. This too is only for speed.
    Evaluates(NodeId),
}

pub(crate) struct Assumptions {
    advisers: &'static [Adviser],
    /// Their answers so far, by the builtin's index.
    advice: Vec<Option<Option<Shortcut>>>,
    /// False for one that has been made, and true for one that a program has overturned.
    known: FxHashMap<Assumption, bool>,
    /// At this size, those about templates that are gone are dropped.
    tidy_at: usize,
    pub hints: Hints,
    pub evaluated: Evaluated,
    /// By the unit that is being planned.
    pub made: FxHashSet<Assumption>,
}

impl Assumptions {
    pub fn new(advisers: &'static [Adviser]) -> Assumptions {
        Assumptions {
            advisers,
            advice: Vec::new(),
            known: FxHashMap::default(),
            tidy_at: 0,
            hints: Hints::default(),
            evaluated: Evaluated::default(),
            made: FxHashSet::default(),
        }
    }

    /// Starts again, on a machine that has been running without anyone following its changes.
    pub fn reset(&mut self, machine: &Machine) {
        *self = Assumptions::new(self.advisers);
        for (_, scope) in machine.heap.scopes.iter() {
            let names = scope.extra.iter().flat_map(|extra| extra.keys());
            self.known.extend(names.map(|&name| (Assumption::Absent(scope.template, name), true)));
            self.known.extend(scope.extra.as_ref().map(|_| (Assumption::Foreseen(scope.template), true)));
        }
    }

    /// True if some code may now be wrong. A global that nothing relied on may be relied on later.
    pub fn overturn(&mut self, heap: &Heap, assumption: Assumption) -> bool {
        self.tidy(heap);
        let matters = !matches!(assumption, Assumption::Unchanged(_)) || self.known.contains_key(&assumption);
        matters && self.known.insert(assumption, true) == Some(false)
    }

    /// False if it has been overturned. From here on, that is noticed.
    pub fn assume(&mut self, assumption: Assumption) -> bool {
        let holds = !*self.known.entry(assumption).or_default();
        if holds {
            self.made.insert(assumption);
        }
        holds
    }

    pub fn is_overturned(&self, assumption: Assumption) -> bool {
        self.known.get(&assumption) == Some(&true)
    }

    fn tidy(&mut self, heap: &Heap) {
        if self.known.len() >= self.tidy_at {
            let is_gone = |assumption| matches!(assumption, Assumption::Absent(it, _) | Assumption::Foreseen(it) if heap.templates.get(it).is_none());
            self.known.retain(|&assumption, _| !is_gone(assumption));
            self.tidy_at = self.known.len() * 2 + 1000;
        }
    }

    pub fn shortcut(&mut self, machine: &Machine, id: NativeId) -> Option<Shortcut> {
        let (native, advisers) = (machine.native(id), self.advisers);
        let ask = || library::advise(native).or_else(|| advisers.iter().find_map(|advise| advise(native)));
        *grown(&mut self.advice, id.index()).get_or_insert_with(ask)
    }

    /// Where the code at `node` finds a variable. From here on, defining it elsewhere is noticed.
    pub fn find(&mut self, machine: &Machine, name: Label, node: NodeId) -> Found {
        let (templates, owner) = (&machine.heap.templates, machine.code[node].owner);
        let scopes = std::iter::successors(machine.scope_template(owner), |&inner| templates[inner].parent);
        self.tidy(&machine.heap);
        let mut found = Found::Global;
        for (depth, template) in scopes.enumerate() {
            let slot = templates[template].slot_of(name);
            found = match (slot, found) {
                (Some(slot), Found::Global) => return Found::Slot { depth, slot },
                (None, _) if self.assume(Assumption::Absent(template, name)) => continue,
                (None, Found::Global) => Found::Unforeseen { depth },
                _ => return Found::ByName,
            };
        }
        found
    }

    /// Whether the code at `node` may take a variable to keep its global value. If so, a change is noticed.
    pub fn assume_unchanged(&mut self, machine: &Machine, name: Label, node: NodeId) -> bool {
        machine.is_built_in(name)
            && self.find(machine, name, node) == Found::Global
            && self.assume(Assumption::Unchanged(name))
    }

    /// The builtin that an expression means now. From here on, redefining it is noticed.
    pub fn known_builtin(&mut self, machine: &mut Machine, node: NodeId) -> Option<NativeId> {
        match machine.resolve(node) {
            Rule::Constant(Value::Native(native)) => Some(native),
            Rule::Variable { name } => {
                let Value::Native(native) = machine.global(name) else { return None };
                self.assume_unchanged(machine, name, node).then_some(native)
            }
            _ => None,
        }
    }
}

/// An item of a table that is lengthened as needed.
pub(crate) fn grown<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}
