//! Where fused code is kept. It comes in *units*, each made from one body, block or expression.

use crate::assumptions::{Assumption, grown};
use crate::exits::{Exit, ExitId, Note, Sink, Work};
use crate::instruction::{Op, Pc};
use crate::run::{Instruction, MOST_IN_A_ROW};
use cellisp_core::heap::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// The places of the two instructions that belong to no unit.
pub(crate) const FINISH: Pc = 0;
pub(crate) const DELIVER: Pc = 1;

/// The ways in which a node can start a unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is the first expression of a procedure.
    Body,
    /// It is a block whose scope has come back to the top of the stack.
    ResidentBlock,
    /// It is a block or a call, and its scope is anywhere.
    Visitor,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Entry {
    #[default]
    Unvisited,
    Visited(u8),
    Fused(Pc),
    /// It is too large, or fusing would gain nothing.
    Plain,
}

/// Where a turn of a loop starts. A retired unit goes over to a new one at a turn that has the same setting.
pub(crate) struct TurnStart {
    /// The one for a pause there.
    pub exit: ExitId,
    /// It stands for the loop, and for every choice in planning that decides what the registers hold there.
    pub setting: Box<[u64]>,
}

/// `None` too if there are copies of a loop that their settings don't tell apart.
fn only_turn<'a>(turns: &'a [TurnStart], setting: &[u64]) -> Option<&'a TurnStart> {
    let mut found = turns.iter().filter(|turn| *turn.setting == *setting);
    found.next().filter(|_| found.next().is_none())
}

/// What an `Op::Rejoin` needs, and the instruction that it has displaced.
pub(crate) struct Rejoining {
    pub node: NodeId,
    pub role: Role,
    pub turn: TurnStart,
    displaced: Instruction,
}

/// A unit as the planner leaves it, with its jumps going to marks and its exits numbered from zero.
#[derive(Default)]
pub(crate) struct Draft {
    pub code: Vec<Op>,
    pub notes: Vec<Note>,
    pub exits: Vec<Exit>,
    /// The place of each mark.
    pub marks: Vec<Pc>,
    /// Where expressions start, innermost first, with the exits that evaluate them plainly.
    pub starts: Vec<(Pc, ExitId)>,
    pub turns: Vec<TurnStart>,
    pub assumptions: FxHashSet<Assumption>,
}

struct Unit {
    code: Range<usize>,
    exits: Range<usize>,
    starts: Vec<(Pc, ExitId)>,
    turns: Vec<TurnStart>,
    assumptions: FxHashSet<Assumption>,
    /// `None` once it is retired.
    entry: Option<(NodeId, Role)>,
}

pub(crate) struct Program {
    /// It ends in filling, so that a row of instructions can start at any.
    pub code: Vec<Instruction>,
    /// One for each instruction that is not filling.
    pub notes: Vec<Note>,
    pub exits: Vec<Exit>,
    /// By node and role.
    entries: Vec<[Entry; 3]>,
    /// By first instruction.
    units: FxHashMap<Pc, Unit>,
    pub rejoinings: FxHashMap<Pc, Rejoining>,
    free_code: Vacancies,
    free_exits: Vacancies,
}

/// The starts of free stretches of a table, by their length.
#[derive(Default)]
struct Vacancies(FxHashMap<usize, Vec<usize>>);

impl Vacancies {
    fn take(&mut self, len: usize, end: usize) -> Range<usize> {
        let start = self.0.get_mut(&len).and_then(Vec::pop).unwrap_or(end);
        start..start + len
    }

    fn give(&mut self, range: Range<usize>) {
        self.0.entry(range.len()).or_default().push(range.start);
    }
}

fn put<T>(table: &mut Vec<T>, range: &Range<usize>, items: Vec<T>) {
    table.splice(range.start..range.end.min(table.len()), items);
}

impl Default for Program {
    fn default() -> Program {
        Program {
            code: vec![Op::Finish.into(), Op::Deliver.into()],
            notes: vec![Note::default(), Note::default()],
            exits: Vec::new(),
            entries: Vec::new(),
            units: FxHashMap::default(),
            rejoinings: FxHashMap::default(),
            free_code: Vacancies::default(),
            free_exits: Vacancies::default(),
        }
    }
}

impl Program {
    #[inline(always)]
    pub fn start_of(&self, node: NodeId, role: Role) -> Option<Pc> {
        if let Entry::Fused(pc) = self.entries.get(node.0.get() as usize)?[role as usize] {
            Some(pc)
        } else {
            None
        }
    }

    pub fn entry(&mut self, node: NodeId, role: Role) -> &mut Entry {
        &mut grown(&mut self.entries, node.0.get() as usize)[role as usize]
    }

    #[inline(always)]
    pub fn exit(&self, id: ExitId) -> &Exit {
        &self.exits[id as usize]
    }

    /// An exit's `around`, that one's, and so on.
    pub fn arounds(&self, innermost: Option<ExitId>) -> impl Iterator<Item = &Exit> {
        let exit = |id| self.exit(id);
        std::iter::successors(innermost.map(exit), move |inner| inner.around.map(exit))
    }

    pub fn install(&mut self, node: NodeId, role: Role, mut draft: Draft) -> Pc {
        let code = self.free_code.take(draft.code.len(), self.notes.len());
        let exits = self.free_exits.take(draft.exits.len(), self.exits.len());
        let (start, first_exit) = (code.start as Pc, exits.start as ExitId);
        let place_of = |mark: Pc| start + draft.marks[mark as usize];
        let relocate = |sink: &mut Sink| {
            if let Sink::Branch { to, .. } = sink {
                *to = place_of(*to);
            }
        };
        draft.code.iter_mut().for_each(|op| op.relocate(place_of, first_exit));
        for note in &mut draft.notes {
            note.exit = note.exit.map(|exit| exit + first_exit);
            note.retry.iter_mut().for_each(|retry| relocate(&mut retry.sink));
        }
        draft.turns.iter_mut().for_each(|turn| turn.exit += first_exit);
        for exit in &mut draft.exits {
            (exit.unit, exit.next) = (start, place_of(exit.next));
            exit.around = exit.around.map(|around| around + first_exit);
            if let Work::Visit { home: Some(home), .. } = &mut exit.work {
                *home += first_exit;
            }
            relocate(&mut exit.target.sink);
        }
        self.code.resize_with(self.code.len().max(code.end + MOST_IN_A_ROW), || Op::Leave.into());
        put(&mut self.code, &code, draft.code.into_iter().map(Instruction::from).collect());
        put(&mut self.notes, &code, draft.notes);
        put(&mut self.exits, &exits, draft.exits);
        self.units.insert(
            start,
            Unit {
                code,
                exits,
                starts: draft.starts,
                turns: draft.turns,
                assumptions: draft.assumptions,
                entry: Some((node, role)),
            },
        );
        start
    }

    /// For a node that the collector has freed.
    pub fn forget(&mut self, node: NodeId) {
        let entries = self.entries.get_mut(node.0.get() as usize).map(std::mem::take);
        for entry in entries.into_iter().flatten() {
            if let Entry::Fused(start) = entry {
                self.free(start);
            }
        }
    }

    fn free(&mut self, start: Pc) {
        if let Some(unit) = self.units.remove(&start) {
            if unit.entry.is_none() {
                self.rejoinings.retain(|&pc, _| !unit.code.contains(&(pc as usize)));
            }
            self.free_code.give(unit.code);
            self.free_exits.give(unit.exits);
        }
    }

    /// Forgets the units that made an assumption, or else all. Those that frames are waiting to go back into leave to
    /// the plain rules all that depends on a name, until they finish or start a turn of a loop.
    pub fn retire(&mut self, overturned: Option<&[Assumption]>, awaited: impl Iterator<Item = ExitId>) {
        let running: FxHashSet<Pc> = awaited.map(|exit| self.exit(exit).unit).collect();
        let is_wrong = |unit: &Unit| {
            unit.entry.is_none()
                || overturned.is_none_or(|all| all.iter().any(|it| unit.assumptions.contains(it)))
        };
        let wrong: Vec<Pc> =
            self.units.iter().filter(|(_, unit)| is_wrong(unit)).map(|(&start, _)| start).collect();
        for start in wrong {
            if let Some((node, role)) = self.units.get_mut(&start).and_then(|unit| unit.entry.take()) {
                *self.entry(node, role) = Entry::Unvisited;
                self.disarm(start, node, role);
            }
            if !running.contains(&start) {
                self.free(start);
            }
        }
        // A call may remember where one of them started.
        self.code.iter_mut().filter_map(|it| it.op.call_site()).for_each(|site| site.template.set(None));
    }

    fn disarm(&mut self, start: Pc, node: NodeId, role: Role) {
        let Some(unit) = self.units.get_mut(&start) else { return };
        for (pc, exit) in unit.starts.drain(..) {
            self.notes[unit.code.start + pc as usize].exit = Some(unit.exits.start as ExitId + exit);
        }
        for pc in unit.code.clone() {
            let Some(exit) = self.notes[pc].exit else { continue };
            if !matches!(self.exits[exit as usize].work, Work::Pause) {
                (self.code[pc], self.notes[pc].retry) = (Op::Leave.into(), None);
            }
        }
        let turns = std::mem::take(&mut unit.turns);
        let is_unique: Vec<bool> =
            turns.iter().map(|turn| only_turn(&turns, &turn.setting).is_some()).collect();
        for (turn, _) in turns.into_iter().zip(is_unique).filter(|&(_, is_unique)| is_unique) {
            let pc = self.exits[turn.exit as usize].next;
            let displaced = std::mem::replace(&mut self.code[pc as usize], Op::Rejoin.into());
            self.rejoinings.insert(pc, Rejoining { node, role, turn, displaced });
        }
    }

    /// Where the `Op::Rejoin` at `pc` is to go on. If the new unit has no such turn, the old one has to do.
    pub fn rejoin(&mut self, pc: Pc, new_unit: Option<Pc>) -> Pc {
        let wanted = self.rejoinings.get(&pc).map(|it| &it.turn.setting);
        let turns = new_unit.and_then(|start| self.units.get(&start)).map_or(&[][..], |unit| &unit.turns);
        if let Some(turn) = wanted.and_then(|setting| only_turn(turns, setting)) {
            return self.exit(turn.exit).next;
        }
        if let Some(rejoining) = self.rejoinings.remove(&pc) {
            self.code[pc as usize] = rejoining.displaced;
        }
        pc
    }
}
