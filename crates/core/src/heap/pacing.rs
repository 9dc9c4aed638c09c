//! When to collect, and when live data is too much. None of this changes what a collection does.

use super::{Collection, Exhausted};

pub const DEFAULT_MAX_BYTES: usize = default_max_megabytes(usize::BITS) << 20;

/// 4 GB, or half of all addresses on a machine that has no more than that.
pub const fn default_max_megabytes(address_bits: u32) -> usize {
    if address_bits > 32 { 4096 } else { 2048 }
}

/// Small programs never collect, and garbage of this size still fits in the processor's cache.
const SMALLEST_BUDGET: usize = 512 << 10;
/// Up to this much garbage is cheap, so a heap of middling size may make several times its own size.
const GENEROUS_BUDGET: usize = 4 << 20;

#[derive(Clone)]
pub struct Pacing {
    pub collections: u64,
    /// As of the last collection.
    pub live_bytes: usize,
    pub max_bytes: usize,
    /// What earlier programs left alive is tolerated up to here, even beyond `max_bytes`.
    tolerated_bytes: usize,
    /// The collection that a builtin short of memory last asked for.
    retried_after: Option<u64>,
    /// Bytes that may be allocated before the next collection.
    budget: isize,
    /// The sum of all budgets so far, less what was left of each.
    granted: isize,
    /// Replaces the usual budget, which grows with the heap.
    fixed_budget: Option<usize>,
}

impl Default for Pacing {
    fn default() -> Pacing {
        let (max_bytes, budget) = (DEFAULT_MAX_BYTES, SMALLEST_BUDGET as isize);
        Pacing {
            collections: 0,
            live_bytes: 0,
            max_bytes,
            tolerated_bytes: 0,
            retried_after: None,
            budget,
            granted: budget,
            fixed_budget: None,
        }
    }
}

impl Pacing {
    #[inline]
    pub(super) fn spend(&mut self, bytes: usize) {
        self.budget -= bytes as isize;
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.budget < 0
    }

    fn set_budget(&mut self, budget: isize) {
        self.granted = self.granted.wrapping_add(budget.wrapping_sub(self.budget));
        self.budget = budget;
    }

    /// The bytes allocated since the start. It wraps round, so only a difference means anything.
    pub(super) fn allocated(&self) -> usize {
        self.granted.wrapping_sub(self.budget) as usize
    }

    /// Has the machine collect before its next step.
    pub fn collect_soon(&mut self) {
        self.set_budget(self.budget.min(-1));
    }

    /// Asks for a collection so that something can be tried again, unless that has just been done.
    pub fn grant_retry(&mut self) -> bool {
        let is_first_try = self.retried_after != Some(self.collections);
        if is_first_try {
            self.retried_after = Some(self.collections + 1);
            self.collect_soon();
        }
        is_first_try
    }

    /// From now on collects whenever so many bytes have been allocated. Zero exposes a missing root.
    pub fn collect_every(&mut self, bytes: usize) {
        self.fixed_budget = Some(bytes);
        self.set_budget(signed(bytes));
    }

    /// Sets the budget after a collection that found `live_bytes`, and swept so many `slots`.
    pub(super) fn plan_next(&mut self, found: Collection, live_bytes: usize, slots: usize) {
        (self.collections, self.live_bytes) = (self.collections + 1, live_bytes);
        // A program that allocates in proportion to each collection's work spends linear time on them.
        // Marking costs about as much for an object as allocating 24 bytes does, and less for the bytes
        // inside a large one. Sweeping costs a third of that for each slot, vacant or not.
        let (marking, sweeping) = (found.live * 24 + live_bytes / 4, slots * 8);
        let least = live_bytes.saturating_mul(3).clamp(SMALLEST_BUDGET, GENEROUS_BUDGET);
        let usual = self.fixed_budget.unwrap_or(marking.max(sweeping).max(least));
        let margin = (self.max_bytes / 64).max(64 << 10);
        self.tolerated_bytes = self.tolerated_bytes.min(live_bytes + margin);
        // The limit is found out before it has been passed by more than an eighth.
        let room = self.max_bytes.saturating_sub(live_bytes).max(self.max_bytes / 8);
        let room = if self.tolerated_bytes > self.max_bytes { margin } else { room };
        self.set_budget(signed(usual.min(room)));
    }

    pub fn limit_to(&mut self, max_bytes: usize) {
        (self.max_bytes, self.tolerated_bytes) = (max_bytes, 0);
        self.set_budget(self.budget.min(signed(max_bytes)));
    }

    /// For when a program has been stopped with its variables filling the memory. From the next
    /// collection on, later programs are held only to adding little to them.
    pub fn tolerate_what_is_left(&mut self) {
        if self.live_bytes > self.max_bytes / 2 {
            self.tolerated_bytes = usize::MAX;
            self.collect_soon();
        }
    }

    /// The most live data that there may be.
    pub fn ceiling(&self) -> usize {
        self.max_bytes.max(self.tolerated_bytes)
    }

    pub fn check_room(&self, bytes: usize) -> Result<(), Exhausted> {
        let fits = self.live_bytes.saturating_add(bytes) <= self.ceiling();
        if fits { Ok(()) } else { Err(Exhausted::Memory { max_bytes: self.max_bytes }) }
    }
}

fn signed(bytes: usize) -> isize {
    bytes.try_into().unwrap_or(isize::MAX)
}
