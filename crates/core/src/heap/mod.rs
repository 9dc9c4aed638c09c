//! Values, and the arenas where the objects behind them live.
//!
//! Allocating never collects; it only spends a budget. The machine collects between steps, when
//! every live value is on its stacks, so Rust code may hold values freely within a step.
//!
//! Read `value.rs`, `cells.rs`, `objects.rs` and `collect.rs`. The other files can wait.

mod arena;
mod cells;
mod collect;
mod collections;
mod long_strings;
mod meter;
mod objects;
mod pacing;
mod release;
mod row;
mod text;
mod text_hash;
mod value;

pub use arena::{Arena, Handle};
pub use cells::{Cell, CellRef, Form, Origin, Style};
pub use collect::{Collection, NODE_BYTES};
pub use collections::{Dict, DictRef, Items, Key, List, ListRef, Table};
pub use meter::{BYTES_A_STEP, Exhausted, FREE_BYTES};
pub use objects::{Foreign, ForeignRef, Kind, NodeId, ProcRef, Procedure, Record, RecordRef};
pub use objects::{Scope, ScopeRef, Slots, Template, TemplateRef};
pub use pacing::{DEFAULT_MAX_BYTES, Pacing, default_max_megabytes};
pub use row::{Length, Row};
pub use text::{Label, Str, StrRef};
pub use value::{Float, NativeId, Value};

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
    /// Tables of the language's own that go with this heap. They hold no objects.
    pub language_tables: Option<Box<dyn Foreign>>,
    /// The code of collected templates, for the evaluator to reuse.
    pub freed_nodes: Vec<NodeId>,
    pub pacing: Pacing,
    meter: meter::Meter,
    labels: text::Labels,
    interned: hashbrown::HashTable<StrRef>,
    /// Text is often taken apart a character at a time. These may have been collected since.
    characters: Vec<Option<StrRef>>,
    /// By a cell's index.
    origins: Vec<Option<(CellRef, Origin)>>,
}

impl Heap {
    /// Counts newly allocated bytes towards the next collection.
    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.pacing.spend(bytes);
    }
}
