//! Paying for steps, so that a limit on them needn't turn the shortcuts off.
//!
//! While fusing, the planner adds up the steps that the plain rules would take. A closure pays for them
//! only after they have been done, and small branches go unpaid. So the count never runs ahead of the
//! plain rules', stays within a small factor of it, and is the same on every run.

use crate::fused::Fused;
use crate::handover::Context;
use crate::plan::Planner;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{BYTES_A_STEP, FREE_BYTES};
use std::cell::Cell;

/// Straight code pays whenever it owes this many steps, since an error or a `return` may cut it short.
const MOST_OWED: u32 = 64;
/// A branch that takes no more steps than this is not worth a payment.
const FREE_BRANCH: u32 = 24;
/// The count is brought up to date after at most so many steps.
const STEPS_A_RECKONING: u64 = 1000;
/// It is also brought up to date after more work than so many ordinary steps can do.
const BYTES_A_RECKONING: usize = STEPS_A_RECKONING as usize * FREE_BYTES;
/// The plain rules apply a builtin in at most one step of four.
const FREE_BYTES_A_STEP: usize = FREE_BYTES / 4;

/// The steps that may be taken before the next reckoning.
#[derive(Default)]
pub(crate) struct Fuel {
    left: Cell<i64>,
    filled_to: Cell<i64>,
    pub has_run_out: Cell<bool>,
}

impl Fuel {
    pub fn start(&self, machine: &mut Machine) {
        self.has_run_out.set(false);
        self.refill(machine);
    }

    #[inline(always)]
    pub fn pay(&self, machine: &mut Machine, steps: u32) {
        self.left.set(self.left.get() - i64::from(steps));
        if self.left.get() < 0 {
            self.reckon(machine);
        }
    }

    /// Pays for a step of the machine. Closures that have allocated much come back for one, to collect.
    #[inline]
    pub fn pay_for_step(&self, machine: &mut Machine) {
        self.pay(machine, 1);
        if machine.heap.work_of_step() > BYTES_A_RECKONING {
            self.reckon(machine);
        }
    }

    #[cold]
    #[inline(never)]
    pub fn reckon(&self, machine: &mut Machine) {
        let taken = (self.filled_to.get() - self.left.get()) as usize;
        let heavy_work =
            machine.heap.work_of_step().saturating_sub((taken + MOST_OWED as usize) * FREE_BYTES_A_STEP);
        machine.steps = machine.steps.saturating_add((taken + heavy_work / BYTES_A_STEP) as u64);
        if machine.heap.is_out_of_steps() || machine.steps > machine.max_steps {
            self.has_run_out.set(true);
            // Closures look for a collection at every call and turn, and so need no check of their own.
            machine.heap.pacing.collect_soon();
        }
        self.refill(machine);
    }

    fn refill(&self, machine: &mut Machine) {
        let steps = match machine.max_steps {
            u64::MAX => i64::MAX,
            most => {
                let left = most.saturating_sub(machine.steps);
                // Each step might search all the live data, so the more there is, the sooner to look again.
                let searches = left / (machine.heap.pacing.live_bytes / BYTES_A_STEP + 1) as u64;
                searches.clamp(MOST_OWED.into(), STEPS_A_RECKONING).min(left) as i64
            }
        };
        self.left.set(steps);
        self.filled_to.set(steps);
        // With no steps left, the next payment brings the reckoning that says so.
        let _ = machine.heap.start_step(machine.steps, machine.max_steps);
    }
}

/// Pays `steps` after the closure has done its work, and `least` if it was cut short.
fn paying(fused: Fused, steps: u32, least: u32) -> Fused {
    let run = fused.run;
    Fused::new(move |machine, context: &Context| {
        let value = run(machine, context);
        let is_done = value.is_some() || context.tail_call.get().is_some() || context.lone_call().is_some();
        context.fuel.pay(machine, if is_done { steps } else { least });
        value
    })
}

impl Planner<'_> {
    fn is_metered(&self) -> bool {
        self.machine.max_steps != u64::MAX
    }

    /// Adds the steps of the expression that has just been fused, and has it pay if much is owed.
    pub(crate) fn owing(&mut self, steps: u32, fused: Fused) -> Fused {
        self.owed += steps;
        if self.is_metered() && self.owed > MOST_OWED {
            paying(fused, std::mem::take(&mut self.owed), 0)
        } else {
            fused
        }
    }

    /// Fuses code that may not run, and gives with it the steps that it owes when it has.
    pub(crate) fn apart<T>(&mut self, fuse: impl FnOnce(&mut Self) -> T) -> (T, u32) {
        let owed = std::mem::take(&mut self.owed);
        (fuse(self), std::mem::replace(&mut self.owed, owed))
    }

    pub(crate) fn branch(&mut self, (fused, steps): (Fused, u32)) -> Fused {
        if self.is_metered() && steps > FREE_BRANCH { paying(fused, steps, 0) } else { fused }
    }

    /// Code that can repeat always pays something: `entry` is the steps that it takes to get there.
    pub(crate) fn repeating(&mut self, (fused, steps): (Fused, u32), entry: u32) -> Fused {
        if self.is_metered() { paying(fused, steps + entry, entry) } else { fused }
    }
}
