//! Writes down each stop of a run.

use super::describer::Describer;
use super::tables::{Array, script_safe};
use super::{MOST_BYTES, Window};
use crate::inspection::{self, Capture, RunTracker, footprint};
use cellisp_core::eval::{Event, Machine, Step};
use cellisp_core::heap::CellRef;
use cellisp_frontend::LanguageHooks;
use serde_json::{Value as Json, json};
use std::rc::Rc;

/// Of what is printed between two stops, only the end is kept.
const MOST_OUTPUT_BYTES: usize = 20_000;
/// Telling what a collection would free takes a copy of the heap. So many bytes may be copied in all,
/// and so many more for each stop. A long run thus has that at only some of its stops.
const FIRST_COPYING_ALLOWANCE: usize = 400 << 20;
const COPYING_ALLOWANCE_OF_A_STOP: usize = 4 << 10;
/// What a copy costs however small the heap is.
const LEAST_COPY_BYTES: usize = 50 << 10;

pub struct Recorder {
    from: u64,
    tracker: RunTracker,
    output: Capture,
    describer: Describer,
    stops: Array,
    /// For each stop, how many stops later its work is done; 0 if that is never seen.
    lengths: Vec<usize>,
    /// The stops whose work is under way, each with the number of frames below it.
    unfinished: Vec<(usize, usize)>,
    last_step: u64,
    copying_allowance: usize,
    last_copy_bytes: usize,
}

impl Recorder {
    /// Takes over the machine's output.
    pub fn new(
        machine: &Machine,
        program: Option<CellRef>,
        window: Window,
        hooks: Rc<dyn LanguageHooks>,
    ) -> Recorder {
        let output = Capture::new(MOST_OUTPUT_BYTES);
        let mut world = machine.world.borrow_mut();
        (world.stdout, world.stderr) = (Box::new(output.clone()), Box::new(output.clone()));
        Recorder {
            from: window.from,
            tracker: RunTracker::new(window.show_all, hooks),
            output,
            describer: Describer::new(machine, program),
            stops: Array::default(),
            lengths: Vec::new(),
            unfinished: Vec::new(),
            last_step: 0,
            copying_allowance: FIRST_COPYING_ALLOWANCE,
            last_copy_bytes: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// False means that the page is full, and the event was not recorded.
    pub fn observe(&mut self, machine: &Machine, event: Event) -> bool {
        let tables = &self.describer.tables;
        let bytes = self.stops.bytes() + tables.texts.bytes() + tables.rows.bytes() + self.lengths.len() * 4;
        if bytes > MOST_BYTES && !self.is_empty() {
            return false;
        }
        let sight = self.tracker.look(machine, event);
        self.describer.stack.follow(machine);
        while let Some((stop, _)) =
            self.unfinished.pop_if(|&mut (_, frames)| inspection::is_done(machine, event, frames))
        {
            self.lengths[stop] = self.lengths.len() - stop;
        }
        let is_last = matches!(event, Event::Step(Step::Return(_))) && machine.frames.is_empty();
        if sight.step >= self.from && (sight.is_stop || is_last) {
            let tries_collecting = is_last || self.pay_for_copy(machine);
            let gap = sight.step - std::mem::replace(&mut self.last_step, sight.step);
            let (tracked, output) = (self.tracker.on(machine), self.output.take());
            self.stops.push(&self.describer.stop(&tracked, event, gap, &output, tries_collecting));
            if inspection::starts_work(event) {
                self.unfinished.push((self.lengths.len(), machine.frames.len()));
            }
            self.lengths.push(usize::from(!inspection::starts_work(event)));
        }
        true
    }

    fn pay_for_copy(&mut self, machine: &Machine) -> bool {
        self.copying_allowance += COPYING_ALLOWANCE_OF_A_STOP;
        let can_pay = self.copying_allowance >= self.last_copy_bytes;
        if can_pay {
            self.last_copy_bytes = LEAST_COPY_BYTES + footprint(machine);
            self.copying_allowance = self.copying_allowance.saturating_sub(self.last_copy_bytes);
        }
        can_pay
    }

    pub fn finish(mut self, about: &Json) -> String {
        format!(
            r#"{{"about":{},"lastOutput":{},{},"stops":{},"lengths":{}}}"#,
            script_safe(about),
            script_safe(&json!(self.output.take())),
            self.describer.tables.take(),
            self.stops.take(),
            json!(self.lengths),
        )
    }
}
