//! The limit on work.
//!
//! One step of the machine can fill or search a huge list. So that a limit on steps bounds a run's
//! time, such a step counts as many: one for each `BYTES_A_STEP` that it allocates or reads.

use super::{Heap, Value};
use std::cell::Cell;

pub const BYTES_A_STEP: usize = 256;
/// No ordinary step does this much, so it counts as exactly one.
pub const FREE_BYTES: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Meter {
    /// What large steps have added to the count, since the program started.
    extra_steps: u64,
    /// What the current step has read.
    scanned: Cell<usize>,
    /// What had been allocated when it began.
    allocated_before: usize,
    /// The most work that it may do, and the limit on steps that this comes from.
    allowance: Option<(usize, u64)>,
}

/// The limit that a program has run into.
#[derive(Debug)]
pub enum Exhausted {
    Memory { max_bytes: usize },
    Steps { max_steps: u64 },
}

impl Heap {
    /// Starts to measure a step, when `steps` have gone before it. `u64::MAX` is no limit.
    pub fn start_step(&mut self, steps: u64, max_steps: u64) -> Result<(), Exhausted> {
        let extra_steps = self.meter.extra_steps;
        let left = max_steps.saturating_sub(steps.saturating_add(extra_steps));
        let most = usize::try_from(left).unwrap_or(usize::MAX).saturating_mul(BYTES_A_STEP);
        let allowance = (max_steps != u64::MAX).then_some((most.saturating_add(FREE_BYTES), max_steps));
        self.meter = Meter {
            extra_steps,
            scanned: Cell::new(0),
            allocated_before: self.pacing.allocated(),
            allowance,
        };
        if left == 0 { Err(Exhausted::Steps { max_steps }) } else { Ok(()) }
    }

    /// The bytes that the current step has allocated or read.
    pub fn work_of_step(&self) -> usize {
        self.pacing
            .allocated()
            .wrapping_sub(self.meter.allocated_before)
            .saturating_add(self.meter.scanned.get())
    }

    pub fn end_step(&mut self) {
        let work = self.work_of_step();
        if work > FREE_BYTES {
            self.meter.extra_steps = self.meter.extra_steps.saturating_add((work / BYTES_A_STEP) as u64);
        }
    }

    /// Forgets the work done so far, so that a whole `max_steps` is allowed again.
    pub fn restart_meter(&mut self, max_steps: u64) {
        self.meter.extra_steps = 0;
        // If no step is allowed, the first one says so.
        let _ = self.start_step(0, max_steps);
    }

    /// Counts work that allocates nothing.
    pub fn scan(&self, bytes: usize) {
        self.meter.scanned.set(self.meter.scanned.get().wrapping_add(bytes));
    }

    pub fn scan_values(&self, count: usize) {
        self.scan(count * size_of::<Value>());
    }

    /// Whether the program will be stopped after this step, so that a search may give up with any answer.
    pub fn is_out_of_steps(&self) -> bool {
        self.meter.allowance.is_some_and(|(most, _)| self.meter.scanned.get() > most)
    }

    /// To be asked before one allocation whose size the program chooses.
    pub fn check_room(&self, bytes: usize) -> Result<(), Exhausted> {
        self.pacing.check_room(bytes)?;
        match self.meter.allowance {
            Some((most, max_steps)) if bytes > most => Err(Exhausted::Steps { max_steps }),
            _ => Ok(()),
        }
    }

    /// The most that `check_room` would allow.
    pub fn room(&self) -> usize {
        let memory = self.pacing.ceiling().saturating_sub(self.pacing.live_bytes);
        self.meter.allowance.map_or(memory, |(most, _)| most.min(memory))
    }
}
