//! The continuation at each stop. Frames link downwards, so stops share all that they have in common.

use super::sites::Sites;
use super::tables::{Id, NOTHING, Tables};
use crate::inspection::{TrackedMachine, waiting};
use cellisp_core::eval::{Frame, Machine};

/// One step changes at most this many frames at the top.
const MOST_NEW_FRAMES: usize = 3;
/// Of a deep stack, at least this many frames are recorded.
const FRAMES_IN_SIGHT: usize = 200;

#[derive(Default)]
pub struct Stack {
    /// For each frame from `base` on, the row of the highest frame shown at or below it.
    rows: Vec<Id>,
    base: usize,
    /// The frames below this have not changed since the last stop.
    settled: usize,
}

impl Stack {
    /// Must be called at every event.
    pub fn follow(&mut self, machine: &Machine) {
        self.settled = self.settled.min(machine.frames.len().saturating_sub(MOST_NEW_FRAMES));
    }

    /// The row of the top frame.
    pub fn record(&mut self, machine: &TrackedMachine, sites: &mut Sites, tables: &mut Tables) -> Id {
        let height = machine.frames.len();
        let has_sunk = self.base > 0 && self.settled < self.base + FRAMES_IN_SIGHT;
        if has_sunk || height > self.settled + 2 * FRAMES_IN_SIGHT {
            self.base = height.saturating_sub(2 * FRAMES_IN_SIGHT);
            self.settled = self.base;
        }
        self.rows.truncate(self.settled - self.base);
        for frame in &machine.frames[self.base + self.rows.len()..] {
            let mut row = self.rows.last().copied().unwrap_or(NOTHING);
            if machine.tracker.shows(machine, frame) {
                let (text, site) =
                    (tables.text(&waiting(machine, frame)), sites.of(machine, Some(frame.node()), tables));
                row = tables.row(&[row, matches!(frame, Frame::Return { .. }).into(), text, site]);
            }
            self.rows.push(row);
        }
        self.settled = height;
        self.rows.last().copied().unwrap_or(NOTHING)
    }
}
