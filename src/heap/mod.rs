//! Values, and the arenas where the objects behind them live.
//!
//! Allocating never collects; it only spends a budget. The machine collects between steps, when
//! every live value is on its stacks, so Rust code may hold values freely within a step.

mod arena;
mod cells;
mod collect;
mod dict;
mod list;
mod meter;
mod objects;
mod shapes;
mod storage;
mod text;
mod value;
mod view;

pub use arena::{Arena, Handle};
pub use cells::{Cell, CellRef, Form, Origin, Style};
pub use collect::{Collection, NODE_BYTES};
pub use dict::{Dict, DictRef, Key, Table};
pub use list::{List, ListRef};
pub use meter::Exhausted;
pub use objects::{Foreign, ForeignRef, Kind, NodeId, ProcRef, Procedure, Record, RecordRef};
pub use objects::{Scope, ScopeRef, Slots, Template, TemplateRef};
pub use storage::{Items, Row};
pub use text::{Label, Str, StrRef};
pub use value::{Float, NativeId, Value};
pub use view::View;

use slotmap::{DefaultKey, SecondaryMap};

/// 4 GB, or half of the addresses where there are no more than that.
pub const DEFAULT_MAX_BYTES: usize = default_max_bytes(usize::BITS) as usize;

const fn default_max_bytes(address_bits: u32) -> u64 {
    if address_bits > 32 { 4096 << 20 } else { 1 << (address_bits - 1) }
}

#[derive(Clone, Default)]
pub struct Heap {
    pub cells: Arena<Cell>,
    pub strings: Arena<Str>,
    pub lists: Arena<List>,
    pub dicts: Arena<Dict>,
    pub records: Arena<Record>,
    pub procedures: Arena<Procedure>,
    pub scopes: Arena<Scope>,
    pub templates: Arena<Template>,
    pub foreigns: Arena<Box<dyn Foreign>>,
    /// Values that stay alive whatever the program does.
    pub pinned: Vec<Value>,
    /// The code of collected templates, for the evaluator to reuse.
    pub freed_nodes: Vec<NodeId>,
    pub collections: u64,
    /// As of the last collection.
    pub live_bytes: usize,
    pub max_bytes: usize,
    /// What earlier programs left alive is tolerated up to here, even beyond `max_bytes`.
    tolerated_bytes: usize,
    labels: text::Labels,
    shapes: shapes::Shapes,
    label_bytes: usize,
    interned: hashbrown::HashTable<StrRef>,
    origins: SecondaryMap<DefaultKey, Origin>,
    /// Bytes that may be allocated before the next collection.
    budget: isize,
    /// Replaces the usual budget, which grows with the heap.
    fixed_budget: Option<isize>,
    meter: meter::Meter,
}

impl Heap {
    pub fn new() -> Heap {
        Heap { budget: collect::SMALLEST_BUDGET as isize, max_bytes: DEFAULT_MAX_BYTES, ..Heap::default() }
    }

    /// From now on every allocation calls for a collection, which exposes a missing root at once.
    pub fn stress(&mut self) {
        self.collect_every(0);
    }

    /// From now on collects whenever so many bytes have been allocated, so that a short run shows it.
    pub fn collect_every(&mut self, bytes: usize) {
        self.budget = bytes.try_into().unwrap_or(isize::MAX);
        self.fixed_budget = Some(self.budget);
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.budget -= bytes as isize;
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.budget < 0
    }
}

#[test]
fn the_default_limit_fits_in_32_bits() {
    assert_eq!(u32::try_from(default_max_bytes(32)), Ok(2048 << 20));
    assert_eq!(default_max_bytes(64) >> 20, 4096);
}
