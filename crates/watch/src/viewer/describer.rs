//! Puts one stop of a run into the numbers that the page reads, for a recording or for a live run.

use super::picture::Picture;
use super::sites::Sites;
use super::stack::Stack;
use super::tables::{Id, NOTHING, Tables};
use crate::inspection::{
    self, Globals, Sight, TrackedMachine, collect_copy, explain, objects, question, reduction,
};
use crate::{Stop, words};
use cellisp_core::eval::{Event, Frame, Machine, Notice, Step};
use cellisp_core::heap::{CellRef, Heap, Value};
use serde_json::{Value as Json, json};

/// What a stop can be searched by, as in `page/moment.js`.
#[derive(Clone, Copy)]
pub enum Flag {
    StartsLine = 1,
    StartsCall = 2,
    Assigns = 4,
    Collects = 8,
    HasValue = 16,
    EndsCall = 32,
}

impl Flag {
    /// The sum of the flags of a stop.
    pub fn all(machine: &TrackedMachine, event: Event, sight: Sight) -> u32 {
        let ends_call = sight.has_value
            && matches!(machine.frames.last(), Some(top @ Frame::Return { .. }) if machine.tracker.shows(machine, top));
        let flags = [
            (sight.starts_line, Flag::StartsLine),
            (sight.starts_body, Flag::StartsCall),
            (inspection::is_assignment(machine, event), Flag::Assigns),
            (matches!(event, Event::Notice(Notice::Collect(_))), Flag::Collects),
            (sight.has_value && matches!(event, Event::Step(Step::Return(_))), Flag::HasValue),
            (ends_call, Flag::EndsCall),
        ];
        flags.iter().map(|&(is_set, flag)| u32::from(is_set) * flag as u32).sum()
    }
}

pub struct Describer {
    pub tables: Tables,
    pub stack: Stack,
    pub picture: Picture,
    sites: Sites,
    /// Garbage that was here before the run is none of the program's doing.
    heap_before: Heap,
}

impl Describer {
    /// The machine must not have started on the program.
    pub fn new(machine: &Machine, program: Option<CellRef>) -> Describer {
        let mut tables = Tables::default();
        Describer {
            sites: Sites::new(machine, program, &mut tables),
            tables,
            stack: Stack::default(),
            picture: Picture::new(Globals::before_program(machine)),
            heap_before: machine.heap.clone(),
        }
    }

    /// The stop, `gap` steps after the one before. `tries_collecting` adds what a collection would free.
    pub fn stop(
        &mut self,
        machine: &TrackedMachine,
        event: Event,
        gap: u64,
        output: &str,
        tries_collecting: bool,
    ) -> Json {
        let (tables, sight, told) = (&mut self.tables, machine.tracker.sight, explain(machine, event));
        let variable = match event {
            Event::Notice(Notice::Bind { name, .. } | Notice::Assign { name, .. }) => {
                words::name(machine, *name)
            }
            _ => "",
        };
        let (found, garbage) = match event {
            Event::Notice(&Notice::Collect(found)) => (Some(found), Vec::new()),
            _ if !tries_collecting => (None, Vec::new()),
            _ => {
                let (found, garbage) = collect_copy(machine, &self.heap_before);
                (Some(found), garbage)
            }
        };
        let pieces = reduction(machine, event).into_iter();
        let pieces: Vec<Id> = pieces
            .map(|it| 4 * tables.text(&it.text) + 2 * Id::from(it.is_focus) + Id::from(it.is_value))
            .collect();
        let mut stop = vec![
            gap as Id,
            Flag::all(machine, event, sight).into(),
            self.sites.of(machine, sight.node, tables),
            tables.texts([told.rule, told.implementation.0, told.implementation.1, variable]),
            tables.texts(told.sentence.split('`')),
            self.stack.record(machine, &mut self.sites, tables),
            sight.calls as Id,
            objects(&machine.heap) as Id,
            tables.text(output),
            tables.row(&pieces),
            question(machine, event)
                .map_or(NOTHING, |it| tables.texts([&*it.answer].into_iter().chain(it.text.split('`')))),
            found.map_or(NOTHING, |found| tables.row(&[found.live as Id, found.freed as Id])),
        ];
        stop.extend(self.picture.record(machine, event, &garbage, tables));
        json!(stop)
    }
}

/// What the page needs to know of a program before its first stop.
pub fn about(machine: &Machine, file: &str, language: &str) -> Json {
    let dialect = machine.dialect;
    json!({"file": file, "language": language, "commentMarks": dialect.comment_marks, "quoteMarks": dialect.quote_marks})
}

/// How a run ended: a word for the page, and a text for the reader.
pub fn ending(machine: &Machine, outcome: &Result<Value, Stop>) -> (&'static str, String) {
    match outcome {
        Ok(_) => ("finished", "The program has finished.".into()),
        Err(Stop::Failed(failure)) => ("failed", failure.diagnostic.render(&machine.sources, false)),
        Err(Stop::Exit(status)) => ("finished", format!("The program exits with status {status}.")),
        Err(Stop::ClosedPipe) => ("finished", "The program ends because nothing reads its output.".into()),
    }
}
