//! Paying for steps, so that a limit on them needn't turn the shortcuts off.
//!
//! While fusing, the planner adds up the steps that the plain rules would take. Calls, returns and jumps
//! pay for them after they have been done, and small branches go unpaid. So the count never runs ahead of
//! the plain rules', stays within a small factor of it, and is the same on every run.

use cellisp_core::eval::Machine;
use cellisp_core::heap::{BYTES_A_STEP, FREE_BYTES};

/// Straight code pays whenever it owes this many steps, since an error may cut it short.
pub(crate) const MOST_OWED: u32 = 64;
/// A branch that takes no more steps than this is not worth a payment.
pub(crate) const FREE_BRANCH: u32 = 24;
/// The count is brought up to date, and Ctrl-C noticed, after at most so many steps.
const STEPS_A_RECKONING: u64 = 4000;
/// It is also brought up to date after more work than a thousand ordinary steps can do.
const BYTES_A_RECKONING: usize = 1000 * FREE_BYTES;
/// The plain rules apply a builtin in at most one step of four.
const FREE_BYTES_A_STEP: usize = FREE_BYTES / 4;
/// With no limit, Ctrl-C waits for about as much work as this many steps stand for.
const PATIENCE: u64 = 1 << 26;

/// The steps that may be taken before the next reckoning.
#[derive(Default)]
pub(crate) struct Fuel {
    pub left: i64,
    filled_to: i64,
    /// What was left before the last refund, which must not buy more than has been paid since.
    ceiling: i64,
    pub has_run_out: bool,
    /// The steps that heavy work would have cost, had it not perhaps been abandoned.
    forgiven: u64,
}

impl Fuel {
    pub fn start(&mut self, machine: &mut Machine) {
        (self.has_run_out, self.forgiven) = (false, 0);
        self.refill(machine);
    }

    /// Pays for a step of the machine. Code that has allocated much comes back for one, to collect.
    #[inline]
    pub fn pay_for_step(&mut self, machine: &mut Machine) {
        self.left -= 1;
        if self.left < 0 || machine.heap.work_of_step() > BYTES_A_RECKONING {
            self.refund(0);
            self.reckon(machine);
        }
    }

    /// For when fused code starts or carries on.
    pub fn refund(&mut self, steps: u32) {
        self.ceiling = self.left;
        self.left += i64::from(steps);
    }

    /// For when it stops.
    pub fn settle(&mut self) {
        self.left = self.left.min(self.ceiling);
    }

    /// The steps taken since the last reckoning, and those that builtins' work adds to them.
    fn due(&self, machine: &Machine) -> (u64, u64) {
        let taken = (self.filled_to - self.left).max(0) as usize;
        let free_work = (taken + MOST_OWED as usize).saturating_mul(FREE_BYTES_A_STEP);
        (taken as u64, (machine.heap.work_of_step().saturating_sub(free_work) / BYTES_A_STEP) as u64)
    }

    /// For an expression that starts afresh, and so will pay for its work when it does it again.
    pub fn forgive_heavy_work(&mut self, machine: &mut Machine) {
        let (taken, heavy) = self.due(machine);
        if heavy > 0 && !self.has_forgiven_enough(machine) {
            self.forgiven = self.forgiven.saturating_add(heavy);
            self.charge(machine, taken);
        }
    }

    /// From then on only the plain rules may run, or a runaway could go on being forgiven.
    pub fn has_forgiven_enough(&self, machine: &Machine) -> bool {
        self.forgiven > machine.max_steps
    }

    #[cold]
    pub fn reckon(&mut self, machine: &mut Machine) {
        let (taken, heavy) = self.due(machine);
        self.charge(machine, taken + heavy);
    }

    fn charge(&mut self, machine: &mut Machine, steps: u64) {
        if machine.max_steps != u64::MAX {
            machine.steps = machine.steps.saturating_add(steps);
            self.has_run_out |= machine.heap.is_out_of_steps() || machine.steps > machine.max_steps;
        }
        self.refill(machine);
    }

    fn refill(&mut self, machine: &mut Machine) {
        let left = if machine.max_steps == u64::MAX {
            PATIENCE
        } else {
            machine.max_steps.saturating_sub(machine.steps).min(PATIENCE)
        };
        // Each step might search all the live data, so the more there is, the sooner to look again.
        let searches = left / (machine.heap.pacing.live_bytes / BYTES_A_STEP + 1) as u64;
        self.left = searches.clamp(MOST_OWED.into(), STEPS_A_RECKONING).min(left) as i64;
        (self.filled_to, self.ceiling) = (self.left, self.left);
        // With no steps left, the next payment brings the reckoning that says so.
        let _ = machine.heap.start_step(machine.steps, machine.max_steps);
    }
}
