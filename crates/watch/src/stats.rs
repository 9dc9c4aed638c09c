//! The figures that `--stats` prints.

use cellisp_core::eval::{Event, Machine, Step};
use cellisp_core::heap::{Heap, Kind, Value};
use rustc_hash::FxHashSet;
use std::fmt;

/// Counting the live cells walks the heap. A run may visit this many values for that, and
/// `WORK_PER_STEP` more for each step that it takes.
const FREE_WORK: u64 = 5_000_000;
const WORK_PER_STEP: u64 = 2;

/// Must be shown every event of a run.
#[derive(Default)]
pub struct Stats {
    steps: u64,
    procedure_calls: u64,
    builtin_calls: u64,
    peak_calls: usize,
    peak_frames: usize,
    /// Cells, other objects and collections: at the first step, and at the latest.
    before: [u64; 3],
    latest: [u64; 3],
    peak_live: u64,
    /// The last count of live cells, and how many had been allocated by then.
    counted: (u64, u64),
    work: u64,
    /// A count was put off, so the true peak may be higher.
    sampled: bool,
}

impl Stats {
    pub fn note(&mut self, machine: &Machine, event: Event) {
        let heap = &machine.heap;
        self.latest = [heap.cells.allocated(), other_objects(heap), heap.pacing.collections];
        if self.steps == 0 {
            (self.before, self.counted) = (self.latest, (0, self.latest[0]));
        }
        self.steps += 1;
        self.peak_calls = self.peak_calls.max(machine.depth);
        self.peak_frames = self.peak_frames.max(machine.frames.len());
        if let Event::Step(Step::Apply(call)) = event {
            match machine.stack[call.start()] {
                Value::Proc(callee) if heap.procedures[callee].kind != Kind::Block => {
                    self.procedure_calls += 1
                }
                Value::Native(_) => self.builtin_calls += 1,
                _ => {}
            }
        }
        let (live, allocated) = self.counted;
        if live + (self.latest[0] - allocated) > self.peak_live {
            self.count_live_cells(machine);
        }
    }

    /// The cells that the program made and can still reach. Those of its own text don't count.
    fn count_live_cells(&mut self, machine: &Machine) {
        if self.work > FREE_WORK + self.steps * WORK_PER_STEP {
            self.sampled = true;
            return;
        }
        let heap = &machine.heap;
        let in_hand = if let Step::Return(value) = machine.next { Some(value) } else { None };
        let (mut seen, mut live) = (FxHashSet::default(), 0);
        let mut unvisited: Vec<Value> = machine.roots().chain(in_hand).collect();
        while let Some(value) = unvisited.pop() {
            self.work += 1;
            let is_data = match value {
                Value::Cells(cell) => {
                    heap.origin(cell).is_none_or(|origin| origin.style == cellisp_core::heap::Style::Built)
                }
                Value::List(_) | Value::Dict(_) | Value::Record(_) | Value::Foreign(_) => true,
                Value::Proc(_) | Value::Scope(_) | Value::Lazy(_) => true,
                _ => false,
            };
            if is_data && seen.insert(value) {
                live += u64::from(matches!(value, Value::Cells(_)));
                heap.children(value, |child| unvisited.push(child));
            }
        }
        (self.counted, self.peak_live) = ((live, self.latest[0]), self.peak_live.max(live));
    }
}

pub fn other_objects(heap: &Heap) -> u64 {
    let data =
        heap.strings.allocated() + heap.lists.allocated() + heap.dicts.allocated() + heap.records.allocated();
    data + heap.procedures.allocated() + heap.scopes.allocated() + heap.foreigns.allocated()
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [cells, objects, collections] = [0, 1, 2].map(|index| self.latest[index] - self.before[index]);
        let rows = [
            ("steps", self.steps, String::new()),
            ("calls", self.procedure_calls, format!("and {} of builtins", self.builtin_calls)),
            ("peak stack depth", self.peak_calls as u64, format!("calls, in {} frames", self.peak_frames)),
            ("cells allocated", cells, format!("and {objects} other objects")),
            ("peak live cells", self.peak_live, if self.sampled { "or more" } else { "" }.into()),
            ("collections", collections, String::new()),
        ];
        let width = self.steps.max(cells).to_string().len();
        rows.iter().try_for_each(|(name, number, note)| {
            writeln!(f, "{}", format!("{name:<17} {number:>width$}  {note}").trim_end())
        })
    }
}
