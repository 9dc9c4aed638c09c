//! A move through the run that is made a stretch at a time, for a face that can't interrupt from a thread.

use super::Stepper;
use super::history::{Arrival, History, Test};
use super::motion::hit;
use crate::inspection::{self, Sight, TrackedMachine};
use crate::viewer::Flag;
use cellisp_core::eval::Event;
use std::cell::Cell;
use std::sync::atomic::Ordering;

/// About how many steps a stretch has.
const STRETCH: u64 = 100_000;
/// How far `Goal::Near` looks for a stop.
const NEAR: u64 = 200;

#[derive(Clone, Copy)]
pub enum Goal {
    /// The nearest stop with any of these flags, or with none given, any stop.
    Stop {
        flags: u32,
        backwards: bool,
    },
    Breakpoint {
        backwards: bool,
    },
    /// The value of the current expression.
    Over,
    /// The return of the current call.
    Out,
    /// The first stop at or after a step.
    Step(u64),
    /// The same if one comes soon, and otherwise any step. The prologue can run for long without a stop.
    Near(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    UnderWay,
    Arrived,
    /// The start or the end of the run came first.
    AtEdge,
}

pub struct Journey {
    goal: Goal,
    /// How many frames and calls were waiting where it began.
    frames: usize,
    calls: usize,
    is_work_done: Cell<bool>,
}

impl Stepper {
    pub(super) fn set_out(&mut self, goal: Goal) -> Journey {
        let history = &mut self.history;
        if let Goal::Step(step) | Goal::Near(step) = goal {
            let furthest = history.chronicle.as_ref().map_or(1, |chronicle| chronicle.furthest);
            history
                .go_to(step.clamp(1, history.ending.as_ref().map_or(furthest.max(1), |ending| ending.step)));
        }
        let is_work_done = Cell::new(!inspection::starts_work(history.machine.upcoming()));
        Journey {
            goal,
            frames: history.machine.frames.len(),
            calls: history.tracker.sight.calls,
            is_work_done,
        }
    }

    pub(super) fn travel(&mut self, journey: &Journey) -> Progress {
        let (history, breakpoints) = (&mut self.history, &self.breakpoints);
        let is_backwards =
            matches!(journey.goal, Goal::Stop { backwards: true, .. } | Goal::Breakpoint { backwards: true });
        let heeds_breakpoints = matches!(journey.goal, Goal::Breakpoint { .. } | Goal::Over | Goal::Out);
        let sight = history.tracker.sight;
        match journey.goal {
            Goal::Step(step) | Goal::Near(step) if sight.is_stop && sight.step >= step => Progress::Arrived,
            Goal::Stop { flags: 0, backwards: true } if history.back() == Arrival::Found => Progress::Arrived,
            Goal::Stop { flags: 0, backwards: true } => Progress::AtEdge,
            _ => history.stretch(is_backwards, &Cell::new(0), &|machine, event, sight| {
                journey.ends_at(machine, event, sight)
                    || (heeds_breakpoints && hit(breakpoints, machine, event, sight).is_some())
            }),
        }
    }
}

impl History {
    /// Searches for a step that passes a test, until the effort comes to a stretch. Each step adds one to it.
    pub(super) fn stretch(&mut self, is_backwards: bool, effort: &Cell<u64>, test: Test) -> Progress {
        let (interrupt, is_cut_short) = (self.interrupt.clone(), Cell::new(false));
        let test: Test = &|machine, event, sight| {
            let has_arrived = test(machine, event, sight);
            if effort.replace(effort.get() + 1) >= STRETCH {
                // A search backwards runs forwards from each snapshot, and can pause only between those.
                interrupt.store(is_backwards, Ordering::Relaxed);
                is_cut_short.set(!is_backwards && !has_arrived);
            }
            has_arrived || is_cut_short.get()
        };
        let arrival = if is_backwards { self.backward(test) } else { self.forward(test) };
        interrupt.store(false, Ordering::Relaxed);
        match arrival {
            Arrival::Found if !is_cut_short.get() => Progress::Arrived,
            Arrival::Found | Arrival::Interrupted => Progress::UnderWay,
            Arrival::Edge => Progress::AtEdge,
        }
    }
}

impl Journey {
    fn ends_at(&self, machine: &TrackedMachine, event: Event, sight: Sight) -> bool {
        if let Goal::Over = self.goal {
            self.is_work_done
                .set(self.is_work_done.get() || inspection::is_done(machine, event, self.frames));
        }
        match self.goal {
            Goal::Near(step) if sight.step >= step.saturating_add(NEAR) => true,
            _ if !sight.is_stop => false,
            Goal::Stop { flags, .. } => flags == 0 || Flag::all(machine, event, sight) & flags != 0,
            Goal::Breakpoint { .. } => false,
            Goal::Over => self.is_work_done.get(),
            Goal::Out => sight.calls < self.calls,
            Goal::Step(step) | Goal::Near(step) => sight.step >= step,
        }
    }
}
