//! The collector: mark what the roots reach, then free the rest. Cycles need no special care.

use super::{Arena, Cell, Dict, Heap, Items, List, Procedure, Record, Scope, Slots, Str, Template, Value};

/// Small programs never collect, and garbage of this size still fits in the processor's cache.
pub(super) const SMALLEST_BUDGET: usize = 512 << 10;
/// Up to this much garbage is cheap, so a heap of middling size may make several times its own size.
const GENEROUS_BUDGET: usize = 4 << 20;
/// About what a node of resolved code takes, with its shortcut.
pub const NODE_BYTES: usize = 128;

/// What one collection found, in objects.
#[derive(Clone, Copy, Debug)]
pub struct Collection {
    pub live: usize,
    pub freed: usize,
}

impl Heap {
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
            Value::Str(string) => Arena::<Str>::SLOT_BYTES + self.strings[string].text.len(),
            Value::List(list) => Arena::<List>::SLOT_BYTES + list_children(&self.lists[list], visit),
            Value::Dict(dict) => Arena::<Dict>::SLOT_BYTES + dict_children(&self.dicts[dict], visit),
            Value::Record(record) => {
                let fields = &self.records[record].fields;
                fields.iter().copied().for_each(visit);
                Arena::<Record>::SLOT_BYTES + fields.bytes()
            }
            Value::Proc(procedure) => {
                let Procedure { template, scope, .. } = self.procedures[procedure];
                visit(Value::Template(template));
                scope.map(Value::Scope).into_iter().for_each(visit);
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
                self.foreigns[object].bytes() + 24
            }
            _ => 0,
        }
    }

    /// True if the value is an object that wasn't marked before.
    #[inline]
    fn mark(&self, value: Value) -> bool {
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

    /// Marks all that the roots reach, and returns how many objects and bytes that is.
    fn mark_from(&self, roots: impl Iterator<Item = Value>) -> (usize, usize) {
        let spellings = self.labels.strings.iter().flatten().copied().map(Value::Str);
        let roots = roots.chain(spellings).chain(self.pinned.iter().copied());
        // A list of work instead of recursion, because data can be nested deeper than Rust's stack.
        let mut unvisited: Vec<Value> = roots.filter(|&root| self.mark(root)).collect();
        let (mut objects, mut bytes) = (0, self.label_bytes);
        while let Some(object) = unvisited.pop() {
            objects += 1;
            bytes += self.children(object, |child| {
                // Long rows of numbers are common, and are passed over without a call.
                if !matches!(child, Value::Float(_) | Value::Int(_)) && self.mark(child) {
                    unvisited.push(child);
                }
            });
        }
        (objects, bytes)
    }

    /// How many bytes the roots keep alive. It frees nothing.
    pub fn weigh(&mut self, roots: impl Iterator<Item = Value>) -> usize {
        self.clear_marks();
        self.mark_from(roots).1
    }

    fn clear_marks(&mut self) -> usize {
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

    /// Frees everything that the roots don't reach. `root_bytes` is the size of the machine's stacks.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>, root_bytes: usize) -> Collection {
        let slots = self.clear_marks();
        let (live, bytes) = self.mark_from(roots);
        self.interned.retain(|&mut string| self.strings.is_marked(string));
        let freed = self.cells.sweep(|_| {})
            + self.strings.sweep(|_| {})
            + self.lists.sweep(|_| {})
            + self.dicts.sweep(|_| {})
            + self.records.sweep(|_| {})
            + self.procedures.sweep(|_| {})
            + self.scopes.sweep(|_| {})
            + self.templates.sweep(|template| self.freed_nodes.append(&mut template.nodes))
            + self.foreigns.sweep(|_| {});
        self.collections += 1;
        self.live_bytes = bytes + root_bytes;
        // The next collection waits for allocation in proportion to this one's work, which keeps the
        // total linear. Many small objects are more work than one large one of the same size.
        let least = (self.live_bytes * 3).clamp(SMALLEST_BUDGET, GENEROUS_BUDGET);
        let budget = (self.live_bytes / 4 + live * 24).max(slots * 8).max(least);
        let room = self.max_bytes.saturating_sub(self.live_bytes).max(self.max_bytes / 8);
        self.budget = self.fixed_budget.unwrap_or(budget as isize).min(room as isize);
        self.lower_tolerance();
        Collection { live, freed }
    }
}

#[inline]
fn list_children(list: &List, mut visit: impl FnMut(Value)) -> usize {
    match *list {
        List::Short(ref row) => row.iter().copied().for_each(visit),
        List::Buffer { ref items, .. } => {
            if let Items::Values(values) = items {
                values.iter().copied().for_each(visit);
            }
            return items.bytes();
        }
        List::Window { on, .. } => visit(Value::List(on)),
        List::Older { newer, old, .. } => [Value::List(newer), old].into_iter().for_each(visit),
    }
    0
}

fn dict_children(dict: &Dict, visit: impl FnMut(Value)) -> usize {
    match *dict {
        Dict::Current(ref table) => {
            table.iter().flat_map(|(key, value)| [key.value(), value]).for_each(visit);
            table.bytes()
        }
        Dict::Older { newer, key, old, .. } => {
            [Value::Dict(newer), key.value(), old].into_iter().for_each(visit);
            0
        }
    }
}

fn scope_children(scope: &Scope, mut visit: impl FnMut(Value)) -> usize {
    visit(Value::Template(scope.template));
    scope.parent.map(Value::Scope).into_iter().for_each(&mut visit);
    scope.extra.iter().flat_map(|extra| extra.values()).copied().for_each(&mut visit);
    match &scope.slots {
        // The stack is a root already.
        Slots::OnStack(_) => 0,
        Slots::Saved(row) => {
            row.iter().copied().for_each(visit);
            row.bytes()
        }
    }
}
