//! The scopes and objects in sight at each stop, recorded as changes from the stop before.

use super::catalogue::{Catalogue, Thing, has_box, in_hand, is_own_function};
use super::tables::{Id, NOTHING, Tables};
use crate::inspection::{Globals, ScopeId, TrackedMachine};
use crate::words;
use cellisp_core::eval::{Event, Notice};
use cellisp_core::heap::Value;

/// The page shows the scopes of so many calls, and of the rest only on request.
const NEAR_CALLS: usize = 3;
const MOST_NEAR_BOXES: usize = 160;
const MOST_CALLS: usize = 100;
const MOST_BOXES: usize = 300;
const MOST_GARBAGE: usize = 40;

/// What has become of a box.
#[derive(Clone, Copy)]
struct Showing {
    /// The last picture that had it, and the last in which a root reached it.
    drawn_in: u64,
    alive_in: u64,
    /// What the page has for it: twice its row, plus 1 if it is garbage.
    on_page: Id,
    is_uncollected: bool,
}

pub struct Picture {
    pub catalogue: Catalogue,
    /// Indexed as the catalogue is.
    showings: Vec<Showing>,
    /// Counts the pictures, from 1.
    now: u64,
    on_page: Vec<usize>,
    /// Boxes that have been drawn, and that no collection has freed yet.
    uncollected: Vec<usize>,
}

impl Picture {
    pub fn new(globals: Globals) -> Picture {
        let (showings, on_page, uncollected) = Default::default();
        Picture { catalogue: Catalogue::new(globals), showings, now: 0, on_page, uncollected }
    }

    fn showing(&mut self, index: usize) -> &mut Showing {
        let unseen = Showing { drawn_in: 0, alive_in: 0, on_page: NOTHING, is_uncollected: false };
        self.showings.resize(self.catalogue.boxes.len(), unseen);
        &mut self.showings[index]
    }

    /// Makes the next record a whole picture instead of changes.
    pub fn clear_page(&mut self) {
        self.on_page.drain(..).for_each(|index| self.showings[index].on_page = NOTHING);
    }

    /// To be done after a jump, when what was drawn before says nothing of what a collection frees.
    pub fn forget_uncollected(&mut self) {
        self.uncollected.drain(..).for_each(|index| self.showings[index].is_uncollected = false);
    }

    /// What a box of the last picture stands for, if that is still on the heap or the stack.
    pub fn thing(&self, machine: &TrackedMachine, index: usize) -> Option<Thing> {
        let thing = self.catalogue.boxes.get(index)?.thing;
        let is_freed = thing.object().is_some_and(|object| words::is_freed(&machine.heap, object));
        (self.on_page.contains(&index) && !is_freed).then_some(thing)
    }

    /// The row of the roots, and then pairs of a box and its new state.
    pub fn record(
        &mut self,
        machine: &TrackedMachine,
        event: Event,
        garbage: &[Value],
        tables: &mut Tables,
    ) -> Vec<Id> {
        self.now += 1;
        let (tracker, mut drawn) = (machine.tracker, Vec::new());
        let calls: Vec<_> = tracker.calls(machine).take(MOST_CALLS).collect();
        let (near, far) = calls.split_at(calls.len().min(NEAR_CALLS));
        let scopes = |calls: &[_]| {
            calls.iter().filter_map(|&call| ScopeId::of_call(machine, call)).collect::<Vec<_>>()
        };
        let (current, hand) =
            (ScopeId::current(machine), (!in_hand(machine).is_empty()).then_some(Thing::InHand));
        let near = [current].into_iter().chain(scopes(near)).chain([ScopeId::Global]).map(Thing::Scope);
        let near = self.draw_from(hand.into_iter().chain(near), MOST_NEAR_BOXES, &mut drawn, machine, tables);
        let far = self.draw_from(
            scopes(far).into_iter().map(Thing::Scope),
            MOST_BOXES,
            &mut drawn,
            machine,
            tables,
        );
        match event {
            Event::Notice(Notice::Collect(_)) => self.draw_freed(&mut drawn, machine),
            _ => self.draw_garbage(garbage, &mut drawn, machine, tables),
        }
        let [current, global] =
            [current, ScopeId::Global].map(|it| self.catalogue.index(machine, Thing::Scope(it)));
        let left_out = [NEAR_CALLS, MOST_CALLS].map(|most| tracker.sight.calls.saturating_sub(most));
        let row = [current, global, left_out[0], left_out[1], near.len()].into_iter().chain(near).chain(far);
        let mut record = vec![tables.row(&row.map(|number| number as Id).collect::<Vec<_>>())];
        for &index in self.on_page.iter().chain(&drawn) {
            let showing = &mut self.showings[index];
            let state = match showing.drawn_in == self.now {
                true => 2 * self.catalogue.boxes[index].row + Id::from(showing.alive_in != self.now),
                false => NOTHING,
            };
            if std::mem::replace(&mut showing.on_page, state) != state {
                record.extend([index as Id, state]);
            }
        }
        self.on_page = drawn;
        record
    }

    /// False if the box is in this picture already.
    fn admit(&mut self, index: usize, drawn: &mut Vec<usize>) -> bool {
        let now = self.now;
        let showing = self.showing(index);
        if std::mem::replace(&mut showing.drawn_in, now) == now {
            return false;
        }
        if !std::mem::replace(&mut showing.is_uncollected, true) {
            self.uncollected.push(index);
        }
        drawn.push(index);
        true
    }

    /// Describes the roots and, nearest first, as much as fits of what they reach. Gives the roots' boxes.
    fn draw_from(
        &mut self,
        roots: impl Iterator<Item = Thing>,
        mut most: usize,
        drawn: &mut Vec<usize>,
        machine: &TrackedMachine,
        tables: &mut Tables,
    ) -> Vec<usize> {
        let (roots, mut next): (Vec<_>, _) =
            (roots.map(|root| self.catalogue.index(machine, root)).collect(), drawn.len());
        roots.iter().for_each(|&root| _ = self.admit(root, drawn));
        while let Some(&index) = drawn.get(next) {
            self.showings[index].alive_in = self.now;
            self.catalogue.describe(index, machine, tables);
            for at in 0..self.catalogue.boxes[index].targets.len() {
                let target = self.catalogue.boxes[index].targets[at];
                // The page mostly writes a function as its name, so it takes no room.
                let is_free = matches!(self.catalogue.boxes[target].thing, Thing::Object(it) if is_own_function(machine, it));
                if (is_free || drawn.len() < most) && self.admit(target, drawn) {
                    most += usize::from(is_free);
                }
            }
            next += 1;
        }
        roots
    }

    /// Draws the objects that the collector has just freed as they were last described.
    fn draw_freed(&mut self, drawn: &mut Vec<usize>, machine: &TrackedMachine) {
        let boxes = &self.catalogue.boxes;
        let is_freed = |index: &mut usize| {
            boxes[*index].thing.object().is_some_and(|it| words::is_freed(&machine.heap, it))
        };
        let mut freed: Vec<usize> = self.uncollected.extract_if(.., is_freed).collect();
        freed.sort_by_key(|&index| std::cmp::Reverse(self.showings[index].alive_in));
        freed.iter().take(MOST_GARBAGE).for_each(|&index| _ = self.admit(index, drawn));
        freed.iter().for_each(|&index| self.showings[index].is_uncollected = false);
    }

    /// Prefers what was in sight most recently.
    fn draw_garbage(
        &mut self,
        garbage: &[Value],
        drawn: &mut Vec<usize>,
        machine: &TrackedMachine,
        tables: &mut Tables,
    ) {
        let seen = |object: Value| {
            let showing =
                self.catalogue.find(machine, Thing::of(object)).and_then(|index| self.showings.get(index));
            showing.map_or(0, |showing| showing.alive_in)
        };
        let mut garbage: Vec<_> =
            garbage.iter().map(|&object| (std::cmp::Reverse(seen(object)), object)).collect();
        garbage.sort_by_key(|&(seen, _)| seen);
        let drawable =
            garbage.into_iter().map(|(_, object)| object).filter(|&object| has_box(machine, object));
        for object in drawable.take(MOST_GARBAGE) {
            let index = self.catalogue.index(machine, Thing::of(object));
            if self.admit(index, drawn) {
                self.catalogue.describe(index, machine, tables);
            }
        }
    }
}
