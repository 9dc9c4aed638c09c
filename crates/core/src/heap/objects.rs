//! Scopes, procedures, records, and objects whose insides only a language knows.

use super::{Arena, CellRef, Handle, Heap, Label, Row, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::num::NonZeroU32;

pub type ScopeRef = Handle<Scope>;
pub type ProcRef = Handle<Procedure>;
pub type TemplateRef = Handle<Template>;
pub type RecordRef = Handle<Record>;
pub type ForeignRef = Handle<Box<dyn Foreign>>;

/// A piece of resolved code. The evaluator stores the nodes; the heap only knows who owns them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub NonZeroU32);

/// The variables of one call. A call gets this object only when something captures them.
#[derive(Clone)]
pub struct Scope {
    /// Names the slots.
    pub template: TemplateRef,
    /// `None` is the global scope.
    pub parent: Option<ScopeRef>,
    pub slots: Slots,
    /// Variables that the template didn't foresee, such as those with computed names.
    pub extra: Option<Box<FxHashMap<Label, Value>>>,
}

#[derive(Clone)]
pub enum Slots {
    /// Code is running in the scope, and the slots are on the machine's stack from this index on.
    OnStack(usize),
    Saved(Row),
}

/// How a procedure takes its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One argument for each parameter.
    Strict,
    /// Extra arguments are ignored, and a missing one is an error when it is read.
    Lenient,
    /// Ignores arguments and makes no scope: it runs in the one where it was written.
    Block,
}

/// What all the procedures made from one piece of source have in common.
#[derive(Clone)]
pub struct Template {
    pub kind: Kind,
    pub name: Option<Label>,
    /// The variable in each slot: the parameters, then whatever the body may define.
    pub names: Vec<Label>,
    /// The inverse of `names`, filled only when those are too many to scan.
    pub slots: FxHashMap<Label, usize>,
    pub params: usize,
    pub body: Option<CellRef>,
    /// The template of the scope around this code.
    pub parent: Option<TemplateRef>,
    /// The templates of procedures written inside this one.
    pub children: Vec<TemplateRef>,
    /// The first expression of the body.
    pub entry: Option<NodeId>,
    /// The nodes that are freed with the template.
    pub nodes: Vec<NodeId>,
}

impl Template {
    /// Up to this many names, a scan beats hashing.
    const SCAN_UP_TO: usize = 16;

    /// A template with slots for these variables, and no code yet.
    pub fn new(kind: Kind, params: &[Label], locals: &[Label]) -> Template {
        let mut seen: FxHashSet<Label> = params.iter().copied().collect();
        let names: Vec<Label> =
            params.iter().chain(locals.iter().filter(|&&name| seen.insert(name))).copied().collect();
        let slots = names.iter().copied().zip(0..).filter(|_| names.len() > Self::SCAN_UP_TO).collect();
        let (params, children, nodes) = (params.len(), Vec::new(), Vec::new());
        Template {
            kind,
            name: None,
            names,
            slots,
            params,
            body: None,
            parent: None,
            children,
            entry: None,
            nodes,
        }
    }

    pub fn slot_of(&self, name: Label) -> Option<usize> {
        match self.slots.is_empty() {
            true => self.names.iter().rposition(|&known| known == name),
            false => self.slots.get(&name).copied(),
        }
    }
}

/// Code together with the scope where it was written. It repeats what a call needs from the template.
#[derive(Clone, Copy)]
pub struct Procedure {
    pub template: TemplateRef,
    pub scope: Option<ScopeRef>,
    /// The first expression of the body; for a block, the block itself.
    pub entry: Option<NodeId>,
    /// A block's cells, for printing it. Its template keeps them alive.
    pub source: Option<CellRef>,
    pub kind: Kind,
    pub params: u32,
    pub slots: u32,
}

/// A fixed row of fields under two numbers that mean whatever a language likes. Lisp has no use for it.
/// A `Foreign` could hold the same, but costs an allocation of its own and an indirect call at each use.
#[derive(Clone)]
pub struct Record {
    pub tag: u32,
    pub shape: u32,
    pub fields: Row,
}

/// An object that a language adds, such as a port or a set.
pub trait Foreign: Any {
    /// What to call it, as in "a port".
    fn type_name(&self) -> &'static str;

    /// Must visit every value that the object holds, or the collector will free it.
    fn children(&self, _visit: &mut dyn FnMut(Value)) {}

    /// The names and values of the parts that a debugger should show, if any.
    fn members(&self) -> Vec<(Value, Value)> {
        Vec::new()
    }

    /// Roughly how much memory it holds.
    fn bytes(&self) -> usize {
        size_of_val(self)
    }

    /// Whether it is so small and harmless that it needn't be dropped as soon as it is collected.
    fn may_linger(&self) -> bool {
        false
    }

    /// For copying the whole machine, which is how the stepper goes back.
    fn duplicate(&self) -> Box<dyn Foreign>;
}

impl Clone for Box<dyn Foreign> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl Heap {
    #[inline]
    pub fn scope(&mut self, scope: Scope) -> ScopeRef {
        self.charge(Arena::<Scope>::SLOT_BYTES);
        self.scopes.insert(scope)
    }

    #[inline]
    pub fn procedure(&mut self, procedure: Procedure) -> Value {
        self.charge(Arena::<Procedure>::SLOT_BYTES);
        Value::Proc(self.procedures.insert(procedure))
    }

    pub fn template(&mut self, template: Template) -> TemplateRef {
        self.charge(Arena::<Template>::SLOT_BYTES);
        self.templates.insert(template)
    }

    #[inline(always)]
    pub fn record(&mut self, tag: u32, shape: u32, fields: &[Value]) -> Value {
        self.record_of(Record { tag, shape, fields: Row::new(fields) })
    }

    #[inline(always)]
    pub fn record_of(&mut self, record: Record) -> Value {
        self.charge(Arena::<Record>::SLOT_BYTES + record.fields.bytes());
        Value::Record(self.records.insert(record))
    }

    #[inline]
    pub fn foreign(&mut self, object: impl Foreign) -> Value {
        self.charge(Arena::<Box<dyn Foreign>>::SLOT_BYTES + object.bytes());
        let spare = self.foreigns.next_to_go().and_then(|dead| (&mut **dead as &mut dyn Any).downcast_mut());
        let Some(spare) = spare else { return Value::Foreign(self.foreigns.insert(Box::new(object))) };
        *spare = object;
        self.foreigns.revive().map_or(Value::None, Value::Foreign)
    }

    /// The foreign object behind a value, if it is a `T`.
    #[inline]
    pub fn downcast<T: Foreign>(&self, value: Value) -> Option<&T> {
        let Value::Foreign(object) = value else { return None };
        (&*self.foreigns[object] as &dyn Any).downcast_ref()
    }

    #[inline]
    pub fn downcast_mut<T: Foreign>(&mut self, value: Value) -> Option<&mut T> {
        let Value::Foreign(object) = value else { return None };
        (&mut *self.foreigns[object] as &mut dyn Any).downcast_mut()
    }
}
