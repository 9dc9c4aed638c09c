//! Moving through a run in both directions.
//!
//! The machine only runs forwards. Going back restores an earlier copy of it and runs that up to the
//! wanted step, while the world's journal answers every effect that has already happened.

use super::chronicle::Chronicle;
use crate::Stop;
use crate::inspection::{RunTracker, Sight, TrackedMachine, footprint, run_while};
use cellisp_core::eval::{Event, Machine};
use cellisp_core::heap::{Heap, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What all the snapshots together may take.
const BUDGET_BYTES: usize = 320 << 20;
const MOST_SNAPSHOTS: usize = 200;
const FEWEST_STEPS_APART: u64 = 10_000;
/// Bigger machines are copied less often, so that copying takes less time than running.
const BYTES_PER_STEP: usize = 128;

/// Picks out steps. It sees the machine as it stands at each.
pub type Test<'a> = &'a dyn Fn(&TrackedMachine, Event, Sight) -> bool;

struct Snapshot {
    machine: Machine,
    tracker: RunTracker,
    bytes: usize,
}

impl Snapshot {
    fn step(&self) -> u64 {
        self.tracker.sight.step
    }
}

/// In order of their steps. The first is the start of the run, and always stays.
struct Snapshots {
    kept: Vec<Snapshot>,
    /// The step at which to consider another.
    due: u64,
}

pub struct Ending {
    /// Where the stepper stands to show it.
    pub step: u64,
    pub outcome: Result<Value, Stop>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Found,
    /// The start or the end of the run came first.
    Edge,
    Interrupted,
}

pub struct History {
    /// Always paused at a step.
    pub machine: Machine,
    pub tracker: RunTracker,
    /// Known once the run has got that far.
    pub ending: Option<Ending>,
    /// Setting this, from any thread, ends a search.
    pub interrupt: Arc<AtomicBool>,
    /// Kept only for a face that shows the whole run.
    pub chronicle: Option<Chronicle>,
    snapshots: Snapshots,
    /// The latest step so far that belongs to the program rather than to its prologue.
    last_own_step: u64,
}

impl History {
    /// Takes a machine that is loaded but has not started.
    pub fn new(machine: Machine, mut tracker: RunTracker) -> History {
        machine.world.borrow_mut().journal = Some(Vec::new());
        tracker.look(&machine, machine.upcoming());
        let start = Snapshot { machine: machine.clone(), tracker: tracker.clone(), bytes: 0 };
        let snapshots = Snapshots { kept: vec![start], due: FEWEST_STEPS_APART };
        let (ending, interrupt, chronicle) = Default::default();
        History { machine, tracker, ending, interrupt, chronicle, snapshots, last_own_step: 1 }
    }

    pub fn step(&self) -> u64 {
        self.tracker.sight.step
    }

    pub fn tracked(&self) -> TrackedMachine<'_> {
        self.tracker.on(&self.machine)
    }

    pub fn is_at_end(&self) -> bool {
        self.ending.as_ref().is_some_and(|ending| ending.step <= self.step())
    }

    /// Goes to the next step that passes a test.
    pub fn forward(&mut self, test: Test) -> Arrival {
        let (from, interrupt) = (self.step(), self.interrupt.clone());
        let (end, mut arrival) = (self.ending.as_ref().map_or(u64::MAX, |ending| ending.step), Arrival::Edge);
        let outcome = self.play(&mut |machine, event, sight| {
            if sight.step > from && test(machine, event, sight) {
                arrival = Arrival::Found;
            } else if sight.is_stop && interrupt.load(Ordering::Relaxed) {
                arrival = Arrival::Interrupted;
            }
            arrival == Arrival::Edge && sight.step < end
        });
        if let Some(outcome) = outcome {
            // The last step has been taken, perhaps halfway, so the machine is wound back to it.
            let step = if outcome.is_ok() { self.step() } else { self.last_own_step };
            self.ending = Some(Ending { step, outcome });
            self.restore(step);
            self.go_to(step);
        }
        arrival
    }

    /// Goes to the stop before, if there is one.
    pub fn back(&mut self) -> Arrival {
        match self.tracker.previous_stop {
            _ if self.interrupt.load(Ordering::Relaxed) => Arrival::Interrupted,
            None => Arrival::Edge,
            Some(step) => {
                self.go_to(step);
                Arrival::Found
            }
        }
    }

    /// Goes to the latest earlier step that passes a test, or else to step 1.
    pub fn backward(&mut self, test: Test) -> Arrival {
        let mut before = self.step();
        while before > 1 {
            if self.interrupt.load(Ordering::Relaxed) {
                self.go_to(before);
                return Arrival::Interrupted;
            }
            self.restore(before - 1);
            let (start, mut found) = (self.step(), None);
            self.play(&mut |machine, event, sight| {
                found = test(machine, event, sight).then_some(sight.step).or(found);
                sight.step + 1 < before
            });
            if let Some(step) = found {
                self.go_to(step);
                return Arrival::Found;
            }
            before = start;
        }
        self.go_to(1);
        Arrival::Edge
    }

    /// Goes to a step that the run has already reached.
    pub fn go_to(&mut self, step: u64) {
        if step < self.step() || self.snapshots.latest(step).step() > self.step() {
            self.restore(step);
        }
        // Whoever comes here will likely go back from here, which a snapshot close by makes quick.
        if step - self.step() > FEWEST_STEPS_APART {
            self.play_to(step - FEWEST_STEPS_APART / 2);
            self.snapshots.keep(
                &self.machine,
                &self.tracker,
                footprint(&self.machine) + self.tracker.bytes(),
            );
        }
        self.play_to(step);
    }

    /// Goes to any step, or to the end if that comes first.
    pub fn seek(&mut self, step: u64) -> Arrival {
        let known = self.ending.as_ref().map_or(self.last_own_step, |ending| ending.step).max(self.step());
        self.go_to(step.min(known));
        if step == self.step() { Arrival::Found } else { self.forward(&|_, _, sight| sight.step == step) }
    }

    fn restore(&mut self, step: u64) {
        // Dropping the present machine first keeps a large one from existing once more than it must.
        self.machine.heap = Heap::default();
        (self.machine.stack, self.machine.frames) = (Vec::new(), Vec::new());
        let snapshot = self.snapshots.latest(step);
        (self.machine, self.tracker) = (snapshot.machine.clone(), snapshot.tracker.clone());
        self.snapshots.due = snapshot.step() + spacing(snapshot.bytes);
    }

    fn play_to(&mut self, step: u64) {
        self.play(&mut |_, _, sight| sight.step < step);
    }

    /// Shows `go_on` the present step and those after it, until it says no or the program ends.
    fn play(
        &mut self,
        go_on: &mut dyn FnMut(&TrackedMachine, Event, Sight) -> bool,
    ) -> Option<Result<Value, Stop>> {
        let History { machine, tracker, chronicle, snapshots, last_own_step, .. } = self;
        run_while(machine, |machine, event| {
            let sight = tracker.look(machine, event);
            if sight.is_stop || sight.node.is_some_and(|node| !machine.code[node].in_prologue) {
                *last_own_step = sight.step.max(*last_own_step);
            }
            if let Some(chronicle) = chronicle {
                chronicle.follow(machine, event, sight);
            }
            if sight.step >= snapshots.due {
                snapshots.consider(machine, tracker);
            }
            go_on(&tracker.on(machine), event, sight)
        })
    }
}

fn spacing(bytes: usize) -> u64 {
    FEWEST_STEPS_APART.max((bytes / BYTES_PER_STEP) as u64)
}

impl Snapshots {
    fn count_up_to(&self, step: u64) -> usize {
        self.kept.partition_point(|snapshot| snapshot.step() <= step).max(1)
    }

    fn latest(&self, step: u64) -> &Snapshot {
        &self.kept[self.count_up_to(step) - 1]
    }

    fn consider(&mut self, machine: &Machine, tracker: &RunTracker) {
        let (now, bytes) = (tracker.sight.step, footprint(machine) + tracker.bytes());
        self.due = now + spacing(bytes);
        if now - self.latest(now).step() >= spacing(bytes) / 2 {
            self.keep(machine, tracker, bytes);
        }
    }

    fn keep(&mut self, machine: &Machine, tracker: &RunTracker, bytes: usize) {
        let now = tracker.sight.step;
        if bytes > BUDGET_BYTES || self.latest(now).step() == now {
            return;
        }
        while self.kept.len() >= MOST_SNAPSHOTS
            || self.kept.iter().map(|snapshot| snapshot.bytes).sum::<usize>() + bytes > BUDGET_BYTES
        {
            self.drop_least_useful(now);
        }
        self.kept.insert(
            self.count_up_to(now),
            Snapshot { machine: machine.clone(), tracker: tracker.clone(), bytes },
        );
    }

    /// Leaves them close together near `now`, and ever further apart away from it.
    fn drop_least_useful(&mut self, now: u64) {
        let loss = |index: usize| {
            let (step, before) = (self.kept[index].step(), self.kept[index - 1].step());
            let after = self.kept.get(index + 1).map_or(step.max(now), Snapshot::step);
            (after - before) as f64 / (step.abs_diff(now) + 1) as f64
        };
        if let Some(index) = (1..self.kept.len()).min_by(|&a, &b| loss(a).total_cmp(&loss(b))) {
            self.kept.remove(index);
        }
    }
}
