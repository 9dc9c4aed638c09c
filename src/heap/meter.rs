//! The limits on memory and on work.
//!
//! One step of the machine can fill or search a huge list. So that a limit on steps bounds a run's
//! time, such a step counts as many: one for each `BYTES_A_STEP` that it allocates or reads.

use super::{Heap, Value};
use std::cell::Cell;

const BYTES_A_STEP: usize = 256;
/// No ordinary step does this much, so it counts as exactly one.
const FREE_BYTES: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Meter {
    /// What the current step has read.
    scanned: Cell<usize>,
    /// The collector's budget when it began, which tells what it has allocated.
    budget_before: isize,
    /// The most work that it may do, and the limit on steps that this comes from.
    allowance: Option<(usize, u64)>,
}

/// The limit that a program has run into.
pub enum Exhausted {
    Memory { max_bytes: usize },
    Steps { max_steps: u64 },
}

impl Heap {
    pub fn limit_bytes(&mut self, max_bytes: usize) {
        (self.max_bytes, self.tolerated_bytes) = (max_bytes, 0);
        self.budget = self.budget.min(max_bytes.try_into().unwrap_or(isize::MAX));
    }

    /// For when a limit has stopped a program. Its variables may still fill the memory, so later
    /// programs are held only to adding little to them.
    pub fn forgive(&mut self) {
        if self.live_bytes > self.max_bytes / 2 {
            (self.tolerated_bytes, self.budget) = (usize::MAX, -1);
        }
    }

    /// Calls for a collection if the last one found too much, since some may have been let go.
    pub fn recheck_if_full(&mut self) {
        if self.tolerated_bytes > self.max_bytes {
            self.budget = -1;
        }
    }

    /// Brings what is tolerated down to a little more than a collection has just found.
    pub(super) fn lower_tolerance(&mut self) {
        let margin = (self.max_bytes / 64).max(64 << 10);
        self.tolerated_bytes = self.tolerated_bytes.min(self.live_bytes + margin);
        if self.tolerated_bytes > self.max_bytes {
            self.budget = self.budget.min(margin as isize);
        }
    }

    /// The most live data that there may be.
    pub fn ceiling(&self) -> usize {
        self.max_bytes.max(self.tolerated_bytes)
    }

    /// Calls for a collection at the next safe point, without counting that as the program's work.
    pub fn collect_soon(&mut self) {
        (self.budget, self.meter.budget_before) = (-1, -1);
    }

    /// To be asked before one allocation whose size the program chooses.
    pub fn check_room(&self, bytes: usize) -> Result<(), Exhausted> {
        match self.meter.allowance {
            _ if self.live_bytes.saturating_add(bytes) > self.ceiling() => {
                Err(Exhausted::Memory { max_bytes: self.max_bytes })
            }
            Some((most, max_steps)) if bytes > most => Err(Exhausted::Steps { max_steps }),
            _ => Ok(()),
        }
    }

    /// The most that `check_room` would allow.
    pub fn room(&self) -> usize {
        let memory = self.ceiling().saturating_sub(self.live_bytes);
        self.meter.allowance.map_or(memory, |(most, _)| most.min(memory))
    }

    /// Counts work that allocates nothing.
    #[inline]
    pub fn scan(&self, bytes: usize) {
        self.meter.scanned.set(self.meter.scanned.get().wrapping_add(bytes));
    }

    #[inline]
    pub fn scan_values(&self, count: usize) {
        self.scan(count * size_of::<Value>());
    }

    /// Whether the program will be stopped after this step, so that a search may give up with any answer.
    #[inline]
    pub fn is_out_of_steps(&self) -> bool {
        self.meter.allowance.is_some_and(|(most, _)| self.meter.scanned.get() > most)
    }

    /// How many steps the one just taken counts as, beyond the first.
    pub fn extra_steps(&self) -> u64 {
        let allocated = usize::try_from(self.meter.budget_before.saturating_sub(self.budget)).unwrap_or(0);
        let work = self.meter.scanned.get().saturating_add(allocated);
        if work > FREE_BYTES { (work / BYTES_A_STEP) as u64 } else { 0 }
    }

    /// Starts to measure a step, when `taken` have gone before it. `u64::MAX` is no limit.
    pub fn start_step(&mut self, taken: u64, max_steps: u64) {
        let left = usize::try_from(max_steps.saturating_sub(taken)).unwrap_or(usize::MAX);
        let most = left.saturating_mul(BYTES_A_STEP).saturating_add(FREE_BYTES);
        let allowance = (max_steps != u64::MAX).then_some((most, max_steps));
        self.meter = Meter { scanned: Cell::new(0), budget_before: self.budget, allowance };
    }
}
