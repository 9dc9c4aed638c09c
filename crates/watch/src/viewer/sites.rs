//! Where each expression is, in the source and in the core text.

use super::tables::{Id, NOTHING, Tables};
use crate::core_text::CoreWriter;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{CellRef, NodeId};
use cellisp_core::source::SourceId;
use rustc_hash::FxHashMap;

const CORE_WIDTH: usize = 56;
const MOST_PROGRAM_BYTES: usize = 2_000_000;
/// For code that was imported, or built during the run.
const MOST_EXTRA_BYTES: usize = 50_000;

#[derive(Default)]
pub struct Sites {
    /// A text, and a range of bytes in it.
    in_core: FxHashMap<CellRef, [Id; 3]>,
    /// A name and a text.
    sources: FxHashMap<SourceId, [Id; 2]>,
}

impl Sites {
    pub fn new(machine: &Machine, program: Option<CellRef>, tables: &mut Tables) -> Sites {
        let heap = &machine.heap;
        let is_own = |&cell: &CellRef| {
            heap.origin(cell).is_none_or(|origin| !machine.sources.get(origin.span.source).is_prologue)
        };
        let mut sites = Sites::default();
        sites.list(
            machine,
            &heap.chain(program).filter(is_own).collect::<Vec<_>>(),
            MOST_PROGRAM_BYTES,
            tables,
        );
        sites
    }

    fn list(&mut self, machine: &Machine, cells: &[CellRef], limit: usize, tables: &mut Tables) {
        let (text, places) = CoreWriter::new(&machine.heap).listing(cells, CORE_WIDTH, limit);
        let text = tables.text(&text);
        for (cell, range) in places {
            self.in_core.entry(cell).or_insert([text, range.start as Id, range.end as Id]);
        }
    }

    /// The row of an expression's site.
    pub fn of(&mut self, machine: &Machine, node: Option<NodeId>, tables: &mut Tables) -> Id {
        let Some((node, span)) = node.and_then(|node| Some((node, machine.span(node)?))) else {
            return NOTHING;
        };
        let (heap, cell) = (&machine.heap, machine.code[node].cell);
        if !self.in_core.contains_key(&cell) {
            let body = heap.templates.get(machine.code[node].owner).and_then(|template| template.body);
            self.list(machine, &heap.chain(body).collect::<Vec<_>>(), MOST_EXTRA_BYTES, tables);
        }
        let [core, start, end] = *self.in_core.entry(cell).or_insert([NOTHING, 0, 0]);
        let source = machine.sources.get(span.source);
        let [name, text] = *self
            .sources
            .entry(span.source)
            .or_insert_with(|| [tables.text(&source.name), tables.text(&source.text)]);
        tables.row(&[name, text, span.start.into(), span.end.into(), core, start, end])
    }
}
