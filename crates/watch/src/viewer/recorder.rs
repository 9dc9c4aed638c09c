//! Writes down each stop of a run.

use super::picture::Picture;
use super::sites::Sites;
use super::stack::Stack;
use super::tables::{Array, Id, Tables, script_safe};
use super::{MOST_BYTES, Window};
use crate::inspection::{self, Capture, Globals, RunTracker, Sight, explain};
use crate::words;
use cellisp_core::eval::{Event, Machine, Notice, Step};
use cellisp_core::heap::{CellRef, Heap};
use cellisp_frontend::LanguageHooks;
use serde_json::{Value as Json, json};
use std::rc::Rc;

/// Of what is printed between two stops, only the end is kept.
const MOST_OUTPUT_BYTES: usize = 20_000;

/// What a stop can be searched by, as in `page/recording.js`.
const STARTS_LINE: Id = 1;
const STARTS_CALL: Id = 2;
const ASSIGNS: Id = 4;
const COLLECTS: Id = 8;

pub struct Recorder {
    from: u64,
    tracker: RunTracker,
    output: Capture,
    tables: Tables,
    sites: Sites,
    stack: Stack,
    picture: Picture,
    stops: Array,
    /// For each stop, how many stops later its work is done; 0 if that is never seen.
    lengths: Vec<usize>,
    /// The stops whose work is under way, each with the number of frames below it.
    unfinished: Vec<(usize, usize)>,
    last_step: u64,
}

impl Recorder {
    /// Takes over the machine's output.
    pub fn new(
        machine: &Machine,
        program: Option<CellRef>,
        window: Window,
        hooks: Rc<dyn LanguageHooks>,
    ) -> Recorder {
        let (output, mut tables) = (Capture::new(MOST_OUTPUT_BYTES), Tables::default());
        let mut world = machine.world.borrow_mut();
        (world.stdout, world.stderr) = (Box::new(output.clone()), Box::new(output.clone()));
        Recorder {
            from: window.from,
            tracker: RunTracker::new(window.show_all, hooks),
            output,
            sites: Sites::new(machine, program, &mut tables),
            tables,
            stack: Stack::default(),
            picture: Picture::new(Globals::before_program(machine)),
            stops: Array::default(),
            lengths: Vec::new(),
            unfinished: Vec::new(),
            last_step: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// False means that the page is full, and the event was not recorded.
    pub fn observe(&mut self, machine: &Machine, event: Event) -> bool {
        let bytes = self.stops.bytes()
            + self.tables.texts.bytes()
            + self.tables.rows.bytes()
            + self.lengths.len() * 4;
        if bytes > MOST_BYTES && !self.is_empty() {
            return false;
        }
        let sight = self.tracker.look(machine, event);
        self.stack.follow(machine);
        while let Some((stop, _)) =
            self.unfinished.pop_if(|&mut (_, frames)| inspection::is_done(machine, event, frames))
        {
            self.lengths[stop] = self.lengths.len() - stop;
        }
        let is_last = matches!(event, Event::Step(Step::Return(_))) && machine.frames.is_empty();
        if sight.step >= self.from && (sight.is_stop || is_last) {
            self.record(machine, event, sight);
        }
        true
    }

    fn record(&mut self, machine: &Machine, event: Event, sight: Sight) {
        let machine = &self.tracker.on(machine);
        let (tables, told) = (&mut self.tables, explain(machine, event));
        let flags = [
            (sight.starts_line, STARTS_LINE),
            (sight.starts_body, STARTS_CALL),
            (inspection::is_assignment(machine, event), ASSIGNS),
            (matches!(event, Event::Notice(Notice::Collect(_))), COLLECTS),
        ];
        let variable = match event {
            Event::Notice(Notice::Bind { name, .. } | Notice::Assign { name, .. }) => {
                words::name(machine, *name)
            }
            _ => "",
        };
        let mut stop = vec![
            (sight.step - std::mem::replace(&mut self.last_step, sight.step)) as Id,
            flags.iter().map(|&(is_set, flag)| Id::from(is_set) * flag).sum(),
            self.sites.of(machine, sight.node, tables),
            tables.texts([told.rule, told.implementation.0, told.implementation.1, variable]),
            tables.texts(told.sentence.split('`')),
            self.stack.record(machine, &mut self.sites, tables),
            sight.calls as Id,
            objects(&machine.heap) as Id,
            tables.text(&self.output.take()),
        ];
        stop.extend(self.picture.record(machine, event, tables));
        self.stops.push(&json!(stop));
        if inspection::starts_work(event) {
            self.unfinished.push((self.lengths.len(), machine.frames.len()));
        }
        self.lengths.push(usize::from(!inspection::starts_work(event)));
    }

    pub fn finish(self, about: &Json) -> String {
        format!(
            r#"{{"about":{},"lastOutput":{},"texts":{},"rows":{},"stops":{},"lengths":{}}}"#,
            script_safe(about),
            script_safe(&json!(self.output.take())),
            self.tables.texts.json(),
            self.tables.rows.json(),
            self.stops.json(),
            json!(self.lengths),
        )
    }
}

fn objects(heap: &Heap) -> usize {
    let data =
        heap.cells.live() + heap.strings.live() + heap.lists.live() + heap.dicts.live() + heap.records.live();
    data + heap.procedures.live() + heap.scopes.live() + heap.foreigns.live()
}
