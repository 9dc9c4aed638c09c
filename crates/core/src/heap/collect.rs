//! The collector: start from the roots, mark all that they reach, and sweep away the rest.
//! Cycles need no special care. When it runs is decided in `pacing.rs`.

use super::{
    Arena, Cell, Dict, Foreign, Heap, List, Procedure, Record, Scope, Slots, Str, Template, Value, release,
};

/// About what a node of resolved code takes.
pub const NODE_BYTES: usize = 128;

/// What one collection found, in objects.
#[derive(Clone, Copy, Debug)]
pub struct Collection {
    pub live: usize,
    pub freed: usize,
}

/// The size of what has been marked.
#[derive(Clone, Copy, Default)]
pub struct Marked {
    pub objects: usize,
    pub bytes: usize,
}

impl Heap {
    /// Frees everything that the roots don't reach. `root_bytes` is the size of the machine's stacks.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>, root_bytes: usize) -> Collection {
        let slots = self.clear_marks();
        let marked = self.mark(roots.chain(self.own_roots()));
        let collection = Collection { live: marked.objects, freed: self.sweep() };
        self.pacing.plan_next(collection, marked.bytes + root_bytes + self.lasting_bytes(), slots);
        collection
    }

    /// What the heap itself keeps alive.
    pub fn own_roots(&self) -> impl Iterator<Item = Value> {
        let spellings = self.labels.strings.iter().flatten().copied().map(Value::Str);
        spellings.chain(self.pinned.iter().copied())
    }

    /// Marks all that the roots reach.
    pub fn mark(&self, roots: impl Iterator<Item = Value>) -> Marked {
        // A list of work instead of recursion, because data can be nested deeper than Rust's stack.
        let mut unvisited: Vec<Value> = roots.filter(|&root| self.set_mark(root)).collect();
        let mut marked = Marked::default();
        while let Some(object) = unvisited.pop() {
            marked.objects += 1;
            marked.bytes += self.children(
                object,
                #[inline(always)]
                |child| {
                    // Long rows of numbers are common, and are passed over without a call.
                    if !matches!(child, Value::Float(_) | Value::Int(_)) && self.set_mark(child) {
                        unvisited.push(child);
                    }
                },
            );
        }
        marked
    }

    /// Frees the objects that aren't marked, and returns how many there were.
    fn sweep(&mut self) -> usize {
        // The table of strings must not keep them alive, so it is no root, and forgets the dead ones.
        self.interned.retain(|&mut string| self.strings.is_marked(string));
        self.cells.sweep(|_| {})
            + self.strings.sweep(Str::release)
            + self.lists.sweep(release::list)
            + self.dicts.sweep(release::dict)
            + self.records.sweep(release::record)
            + self.procedures.sweep(|_| {})
            + self.scopes.sweep(release::scope)
            + self.templates.sweep(|template| self.freed_nodes.append(&mut template.nodes))
            + self.foreigns.sweep(release::foreign)
    }

    /// Returns the number of slots that a sweep has to visit.
    pub fn clear_marks(&mut self) -> usize {
        self.cells.clear_marks()
            + self.strings.clear_marks()
            + self.lists.clear_marks()
            + self.dicts.clear_marks()
            + self.records.clear_marks()
            + self.procedures.clear_marks()
            + self.scopes.clear_marks()
            + self.templates.clear_marks()
            + self.foreigns.clear_marks()
    }

    /// True if the value is an object that wasn't marked before.
    #[inline(always)]
    fn set_mark(&self, value: Value) -> bool {
        match value {
            Value::Cells(cell) | Value::Block(Some(cell)) | Value::Lazy(cell) => self.cells.mark(cell),
            Value::Str(string) => self.strings.mark(string),
            Value::List(list) => self.lists.mark(list),
            Value::Dict(dict) => self.dicts.mark(dict),
            Value::Record(record) => self.records.mark(record),
            Value::Proc(procedure) => self.procedures.mark(procedure),
            Value::Scope(scope) => self.scopes.mark(scope),
            Value::Template(template) => self.templates.mark(template),
            Value::Foreign(object) => self.foreigns.mark(object),
            _ => false,
        }
    }

    /// Visits every value that an object refers to, and returns the object's size in bytes.
    #[inline]
    pub fn children(&self, object: Value, mut visit: impl FnMut(Value)) -> usize {
        match object {
            Value::Cells(cell) | Value::Block(Some(cell)) | Value::Lazy(cell) => {
                let Cell { value, next } = self.cells[cell];
                visit(Value::cells(next));
                visit(value);
                Arena::<Cell>::SLOT_BYTES
            }
            Value::Str(string) => Arena::<Str>::SLOT_BYTES + self.strings[string].children(visit),
            Value::List(list) => Arena::<List>::SLOT_BYTES + self.lists[list].children(visit),
            Value::Dict(dict) => Arena::<Dict>::SLOT_BYTES + self.dicts[dict].children(visit),
            Value::Record(record) => {
                Arena::<Record>::SLOT_BYTES + self.records[record].fields.children(visit)
            }
            Value::Proc(procedure) => {
                let Procedure { template, scope, .. } = self.procedures[procedure];
                visit(Value::Template(template));
                if let Some(scope) = scope {
                    visit(Value::Scope(scope));
                }
                Arena::<Procedure>::SLOT_BYTES
            }
            Value::Scope(scope) => Arena::<Scope>::SLOT_BYTES + scope_children(&self.scopes[scope], visit),
            Value::Template(template) => {
                let Template { body, parent, children, nodes, .. } = &self.templates[template];
                visit(Value::cells(*body));
                children.iter().chain(parent).copied().map(Value::Template).for_each(visit);
                Arena::<Template>::SLOT_BYTES + nodes.len() * NODE_BYTES
            }
            Value::Foreign(object) => {
                self.foreigns[object].children(&mut visit);
                Arena::<Box<dyn Foreign>>::SLOT_BYTES + self.foreigns[object].bytes()
            }
            _ => 0,
        }
    }

    /// The size of what is never freed.
    pub fn lasting_bytes(&self) -> usize {
        self.labels.bytes + self.language_tables.as_ref().map_or(0, |tables| tables.bytes())
    }
}

#[inline(always)]
fn scope_children(scope: &Scope, mut visit: impl FnMut(Value)) -> usize {
    visit(Value::Template(scope.template));
    if let Some(parent) = scope.parent {
        visit(Value::Scope(parent));
    }
    if let Some(extra) = &scope.extra {
        extra.values().copied().for_each(&mut visit);
    }
    match &scope.slots {
        // The stack is a root already.
        Slots::OnStack(_) => 0,
        Slots::Saved(row) => row.children(visit),
    }
}
