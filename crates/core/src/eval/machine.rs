//! The machine: its state, and the loop that takes one step after another.

use super::native::Builtin;
use super::{Cause, Code, Dialect, Event, Fault, Frame, Notice, Observer, Outcome, Step, World};
use crate::heap::{CellRef, Exhausted, Heap, Label, NodeId, ScopeRef, TemplateRef, Value};
use crate::source::Sources;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub const DEFAULT_MAX_DEPTH: usize = 4_000_000;

/// A program in progress. A clone is a snapshot that can run on by itself.
#[derive(Clone)]
pub struct Machine {
    pub heap: Heap,
    pub code: Code,
    pub sources: Sources,
    pub dialect: &'static Dialect,
    /// Indexed by `NativeId`.
    pub(super) builtins: Vec<Builtin>,

    /// Where a run starts, or carries on after a pause.
    pub next: Step,
    /// The work that waits for values, with the frame that gets the next value last.
    pub frames: Vec<Frame>,
    /// The variables of running calls, and the arguments of calls being put together.
    pub stack: Vec<Value>,
    /// Where the current scope's variables start on the stack.
    pub base: usize,
    /// The scope around the current one.
    pub outer: Option<ScopeRef>,
    /// Indexed by label.
    pub globals: Vec<Value>,

    /// How many calls are waiting to return.
    pub depth: usize,
    pub max_depth: usize,
    /// Counted by `watch`, and left alone by `run`.
    pub steps: u64,
    pub max_steps: u64,
    /// Setting this, from any thread, stops the program before its next step.
    pub interrupt: Arc<AtomicBool>,

    /// Shared by every copy of the machine.
    pub world: Rc<RefCell<World>>,
    pub(super) effects_done: usize,
    pub is_watched: bool,
    /// What the last step did, until the observer has seen it.
    pub notices: VecDeque<Notice>,
    /// Kept only if an accelerator has put a list here; see `run_with`.
    pub changes: Option<Vec<Change>>,
}

/// Something that may overturn what an accelerator has concluded about the code.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// A global variable that held a builtin, or a constant such as `true`, has been assigned to.
    BuiltinReplaced(Label),
    /// A variable has been defined in a scope whose template has no slot for it.
    UnforeseenVariable(TemplateRef, Label),
    /// The collector has freed a node, so its number may be reused.
    NodeFreed(NodeId),
}

impl Machine {
    /// A machine with no variables at all.
    pub fn new(dialect: &'static Dialect, world: Rc<RefCell<World>>) -> Machine {
        Machine {
            heap: Heap::default(),
            code: Code::default(),
            sources: Sources::default(),
            dialect,
            builtins: Vec::new(),
            next: Step::Return(Value::None),
            frames: Vec::new(),
            stack: Vec::new(),
            base: 0,
            outer: None,
            globals: Vec::new(),
            depth: 0,
            max_depth: DEFAULT_MAX_DEPTH,
            steps: 0,
            max_steps: u64::MAX,
            interrupt: Arc::default(),
            world,
            effects_done: 0,
            is_watched: false,
            notices: VecDeque::new(),
            changes: None,
        }
    }

    /// Abandons whatever was running and gets ready to run a program at top level.
    pub fn load(&mut self, program: Option<CellRef>) {
        self.unwind_to(0);
        self.stack.clear();
        self.notices.clear();
        self.next = self.begin(program);
        self.heap.restart_meter(self.max_steps);
    }

    /// Runs the program to its end.
    pub fn run(&mut self) -> Outcome<Value> {
        self.run_with(Machine::step)
    }

    /// The same, with something else to take the steps. This is the seam for an accelerator, which
    /// may take many at once if it leaves the machine as `Machine::step` would have.
    #[inline(always)]
    pub fn run_with(&mut self, mut take: impl FnMut(&mut Machine, Step) -> Outcome<Step>) -> Outcome<Value> {
        self.is_watched = false;
        let mut step = self.next;
        loop {
            if let Some(value) = self.final_value(step) {
                return Ok(value);
            }
            if self.needs_upkeep() || self.stack_is_too_large() {
                self.upkeep(step)?;
            }
            step = match take(self, step) {
                Ok(next) => next,
                Err(fault) => self.recover(fault)?,
            };
        }
    }

    /// Runs the program and shows each step to an observer. It gives `None` if that asks for a pause.
    pub fn watch(&mut self, observer: &mut dyn Observer) -> Outcome<Option<Value>> {
        (self.is_watched, self.changes) = (true, None);
        loop {
            let next = match self.announce(observer) {
                Ok(false) => return Ok(None),
                Ok(true) => match self.final_value(self.next) {
                    Some(value) => return Ok(Some(value)),
                    None => self.step(self.next),
                },
                Err(fault) => Err(self.at_next_step(fault)),
            };
            self.next = next.or_else(|fault| self.recover(fault))?;
        }
    }

    /// A value that nothing waits for is the program's.
    fn final_value(&self, step: Step) -> Option<Value> {
        if let (Step::Return(value), []) = (step, &self.frames[..]) { Some(value) } else { None }
    }

    /// Shows the observer what the last step did and what the next will do. False means pause.
    fn announce(&mut self, observer: &mut dyn Observer) -> Outcome<bool> {
        self.heap.end_step();
        if self.needs_upkeep() || self.stack_is_too_large() {
            self.upkeep(self.next)?;
        }
        loop {
            self.heap.start_step(self.steps, self.max_steps)?;
            if !observer.observe(self, self.upcoming())? {
                return Ok(false);
            }
            self.steps += 1;
            if self.notices.pop_front().is_none() {
                return Ok(true);
            }
        }
    }

    /// The event of step number `steps + 1`, at which a paused machine stands.
    pub fn upcoming(&self) -> Event<'_> {
        self.notices.front().map_or(Event::Step(self.next), Event::Notice)
    }

    /// Queues a notice for the observer, if there is one.
    pub fn notify(&mut self, notice: impl FnOnce() -> Notice) {
        if self.is_watched {
            self.notices.push_back(notice());
        }
    }

    pub(super) fn note_change(&mut self, change: Change) {
        if let Some(changes) = &mut self.changes {
            changes.push(change);
        }
    }

    /// Hands a fault to the nearest frame that catches. If none does, the frames stay as they are,
    /// so that a debugger can look at them.
    #[cold]
    fn recover(&mut self, fault: Fault) -> Outcome<Step> {
        if matches!(fault.cause(), Cause::Limit | Cause::Exit(_) | Cause::ClosedPipe) {
            return Err(fault);
        }
        let catcher = self.frames.iter().enumerate().rev().find_map(|(index, frame)| match *frame {
            Frame::Native { call, then } => Some((index, call, then.catch?)),
            _ => None,
        });
        let Some((index, call, catch)) = catcher else { return Err(fault) };
        if self.is_watched {
            self.notices.push_back(Notice::Catch { message: fault.message(self) });
        }
        self.unwind_to(index);
        catch(self, call, fault).or_else(|fault| self.recover(fault.at(call.site)))
    }

    /// Pops frames until `count` are left, ending the calls among them.
    pub fn unwind_to(&mut self, count: usize) {
        while self.frames.len() > count {
            if let Some(Frame::Return { call, base, outer }) = self.frames.pop() {
                self.leave(call, base, outer);
            }
        }
    }

    /// Points a fault that no rule raised at the step that was to come.
    pub fn at_next_step(&self, fault: Fault) -> Fault {
        match (self.next, self.frames.last()) {
            (Step::Eval(node), _) => fault.at(node),
            (Step::Apply(call), _) => fault.at(call.site),
            (Step::Return(_), Some(frame)) => fault.at(frame.node()),
            (Step::Return(_), None) => fault,
        }
    }

    /// Whether the machine has to collect, or to stop, before its next step.
    #[inline]
    pub fn needs_upkeep(&self) -> bool {
        self.heap.pacing.is_due() || self.interrupt.load(Ordering::Relaxed)
    }

    /// Recursion can fill the stacks without allocating anything.
    fn stack_is_too_large(&self) -> bool {
        self.stack_bytes() > self.heap.pacing.max_bytes
    }

    fn stack_bytes(&self) -> usize {
        size_of_val(&self.stack[..]) + size_of_val(&self.frames[..])
    }

    #[cold]
    fn upkeep(&mut self, next: Step) -> Outcome<()> {
        self.next = next;
        let outcome = match self.interrupt.swap(false, Ordering::Relaxed) {
            true => Err(Fault::limit("interrupted")),
            false => self.collect().map_err(Fault::from),
        };
        outcome.map_err(|fault| self.at_next_step(fault))
    }

    /// The values that the program can use directly. Between steps there are no others.
    pub fn roots(&self) -> impl Iterator<Item = Value> {
        let code_of = |node: NodeId| Value::Template(self.code[node].owner);
        let in_hand = match self.next {
            Step::Eval(node) => code_of(node),
            Step::Apply(call) => code_of(call.site),
            Step::Return(value) => value,
        };
        // A running procedure holds its outer scope too, but a change to the rule of scope may not.
        let callers_outer =
            |frame: &Frame| if let Frame::Return { outer, .. } = *frame { outer } else { None };
        let outer_scopes = self.frames.iter().filter_map(callers_outer).chain(self.outer).map(Value::Scope);
        let variables = self.globals.iter().chain(&self.stack).copied().chain(outer_scopes);
        let waiting_code = self.frames.iter().map(move |frame| code_of(frame.node()));
        variables.chain(waiting_code).chain(self.notices.iter().flat_map(Notice::values)).chain([in_hand])
    }

    /// Collects garbage, and fails if too much is left. It may be done only between steps.
    pub fn collect(&mut self) -> Result<(), Exhausted> {
        let reusable = self.heap.freed_nodes.len();
        // The heap is taken out so that it can change while the rest of the machine is read.
        let mut heap = std::mem::take(&mut self.heap);
        let collection = heap.collect(self.roots(), self.stack_bytes());
        self.heap = heap;
        if let Some(changes) = &mut self.changes {
            changes.extend(self.heap.freed_nodes[reusable..].iter().copied().map(Change::NodeFreed));
        }
        self.notify(|| Notice::Collect(collection));
        self.heap.pacing.check_room(0)
    }

    /// A value as the running language writes it, cut to about so many characters.
    pub fn show(&self, value: Value, limit: usize) -> String {
        (self.dialect.show)(&self.heap, value, limit)
    }
}
