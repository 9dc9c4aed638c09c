//! What instructions take for granted about names, and the changes that overturn it.

use crate::advice::{Adviser, Shortcut};
use crate::library;
use cellisp_core::eval::{Machine, Rule};
use cellisp_core::heap::{Heap, Label, NativeId, NodeId, TemplateRef, Value};
use rustc_hash::FxHashMap;

/// Where a variable is, as far as the source shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Found {
    /// In a scope; `depth` is 0 for the code's own.
    Slot {
        depth: usize,
        slot: usize,
    },
    Global,
    /// The name has been defined where no template foresaw it, so only a search can tell.
    ByName,
}

#[derive(Clone, Copy, Default)]
struct Name {
    /// Some instruction takes it to mean the builtin that it means now.
    builtin_is_assumed: bool,
    was_replaced: bool,
}

pub(crate) struct Assumptions {
    advisers: &'static [Adviser],
    /// Their answers so far, by the builtin's index.
    advice: Vec<Option<Option<Shortcut>>>,
    /// By label.
    names: Vec<Name>,
    /// For a template with no slot for a name: false while instructions skip its scopes, and true once the
    /// name has been defined in one of them after all.
    unforeseen: FxHashMap<(TemplateRef, Label), bool>,
    /// At this size, the entries of templates that are gone are dropped.
    tidy_at: usize,
}

impl Assumptions {
    pub fn new(advisers: &'static [Adviser]) -> Assumptions {
        Assumptions {
            advisers,
            advice: Vec::new(),
            names: Vec::new(),
            unforeseen: FxHashMap::default(),
            tidy_at: 0,
        }
    }

    /// Starts again, on a machine that has been running without anyone following its changes.
    pub fn reset(&mut self, machine: &Machine) {
        *self = Assumptions::new(self.advisers);
        for (_, scope) in machine.heap.scopes.iter() {
            let names = scope.extra.iter().flat_map(|extra| extra.keys());
            self.unforeseen.extend(names.map(|&name| ((scope.template, name), true)));
        }
    }

    fn name(&mut self, name: Label) -> &mut Name {
        grown(&mut self.names, name.index())
    }

    /// True if some instruction is now wrong.
    pub fn note_replaced_builtin(&mut self, name: Label) -> bool {
        let name = self.name(name);
        name.was_replaced |= name.builtin_is_assumed;
        std::mem::take(&mut name.builtin_is_assumed)
    }

    /// True if some instruction is now wrong.
    pub fn note_unforeseen_variable(&mut self, heap: &Heap, template: TemplateRef, name: Label) -> bool {
        self.tidy(heap);
        self.unforeseen.insert((template, name), true) == Some(false)
    }

    fn tidy(&mut self, heap: &Heap) {
        if self.unforeseen.len() >= self.tidy_at {
            self.unforeseen.retain(|&(template, _), _| heap.templates.get(template).is_some());
            self.tidy_at = self.unforeseen.len() * 2 + 1000;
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

impl Assumptions {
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
        for (depth, template) in scopes.enumerate() {
            match templates[template].slot_of(name) {
                Some(slot) => return Found::Slot { depth, slot },
                None if *self.unforeseen.entry((template, name)).or_default() => return Found::ByName,
                None => {}
            }
        }
        Found::Global
    }

    /// Whether the code at `node` may take a variable to keep its global value. If so, a change is noticed.
    pub fn assume_unchanged(&mut self, machine: &Machine, name: Label, node: NodeId) -> bool {
        let may = machine.is_built_in(name)
            && !self.was_replaced(name)
            && self.find(machine, name, node) == Found::Global;
        self.name(name).builtin_is_assumed |= may;
        may
    }

    pub fn was_replaced(&self, name: Label) -> bool {
        self.names.get(name.index()).is_some_and(|name| name.was_replaced)
    }

    /// For a function that was expanded, and is no longer what its name means.
    pub fn note_replaced_function(&mut self, name: Label) {
        self.name(name).was_replaced = true;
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
