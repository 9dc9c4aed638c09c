//! The machine: its state, and the loop that takes one step after another.

use super::native::Builtin;
use super::scopes::Reliance;
use super::shortcuts::Handover;
use super::{
    Code, Definition, Dialect, Event, Fault, Frame, Native, Notice, Observer, Outcome, Step, Stop, World,
};
use crate::heap::{CellRef, Exhausted, Heap, Kind, Label, NativeId, NodeId, ScopeRef, Value};
use crate::source::Sources;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub const DEFAULT_MAX_DEPTH: usize = 4_000_000;

/// The data that a program works on.
#[derive(Clone)]
pub struct Runtime {
    pub heap: Heap,
    /// The variables of running calls, and the arguments of calls being put together.
    pub stack: Vec<Value>,
    /// Where the current scope's slots start on the stack.
    pub base: usize,
    /// The scope around the current one.
    pub outer: Option<ScopeRef>,
    pub sources: Sources,
    pub dialect: &'static Dialect,
    /// Shared by every copy of the machine.
    pub world: Rc<RefCell<World>>,
    /// Setting this, from any thread, stops the program at its next call or turn of a loop.
    pub interrupt: Arc<AtomicBool>,
    /// Indexed by label.
    pub(super) globals: Vec<Value>,
    pub(super) effects_done: usize,
    pub(super) watched: bool,
    pub(super) notices: VecDeque<Notice>,
    pub(super) handover: Handover,
    /// The address on Rust's stack below which shortcuts make no more calls.
    pub(super) stack_floor: usize,
}

impl Runtime {
    /// Whether the machine should stop at its next safe point to collect, or for good.
    #[inline(always)]
    pub(super) fn needs_attention(&self) -> bool {
        self.heap.wants_collection() || self.interrupt.load(Ordering::Relaxed)
    }
}

/// A clone is a snapshot that can run on by itself.
#[derive(Clone)]
pub struct Machine {
    pub rt: Runtime,
    pub code: Code,
    /// The continuation, with the frame that gets the next value last.
    pub frames: Vec<Frame>,
    /// How many calls are waiting to return.
    pub depth: usize,
    pub max_depth: usize,
    /// Counted only while an observer is watching.
    pub steps: u64,
    pub max_steps: u64,
    /// What builtins that work on a lot of data have added, towards `max_steps` only.
    extra_steps: u64,
    /// How often an expression runs by the plain rules before it gets a shortcut.
    pub warm_up: u8,
    /// Where a paused run carries on.
    pub(super) next: Step,
    pub(super) reliances: Vec<Reliance>,
}

impl Machine {
    pub fn new(dialect: &'static Dialect, world: Rc<RefCell<World>>) -> Machine {
        let rt = Runtime {
            heap: Heap::new(),
            stack: Vec::new(),
            base: 0,
            outer: None,
            sources: Sources::default(),
            dialect,
            world,
            interrupt: Arc::default(),
            globals: Vec::new(),
            handover: Handover::default(),
            stack_floor: 0,
            effects_done: 0,
            watched: false,
            notices: VecDeque::new(),
        };
        Machine {
            rt,
            code: Code::default(),
            frames: Vec::new(),
            depth: 0,
            max_depth: DEFAULT_MAX_DEPTH,
            steps: 0,
            max_steps: u64::MAX,
            extra_steps: 0,
            warm_up: 1,
            next: Step::Return(Value::None),
            reliances: Vec::new(),
        }
    }

    /// A builtin as a value, without giving it a global name.
    pub fn builtin(&mut self, native: &'static Native) -> NativeId {
        let known = self.code.natives.iter().position(|known| std::ptr::eq(known.native, native));
        let index = known.unwrap_or_else(|| {
            self.code.natives.push(Builtin::new(native));
            self.code.natives.len() - 1
        });
        NativeId::new(index, self.rt.heap.label(native.name()))
    }

    /// Defines builtins as global variables.
    pub fn install(&mut self, natives: impl IntoIterator<Item = &'static Native>) {
        for native in natives {
            let id = self.builtin(native);
            self.set_global(id.name(), Value::Native(id));
        }
    }

    pub fn native(&self, id: NativeId) -> &'static Native {
        self.code.natives[id.index()].native
    }

    pub fn native_accepts(&self, id: NativeId, arguments: usize) -> bool {
        self.code.natives[id.index()].accepts(arguments)
    }

    /// The step that starts a list of expressions in the current scope.
    pub fn begin(&mut self, forms: Option<CellRef>) -> Step {
        let scope = self.rt.current_scope().map(|(template, _)| template);
        let template = self.new_template(Definition::bare(Kind::Block, forms), scope);
        self.sequence(self.rt.heap.templates[template].entry)
    }

    /// Abandons whatever was running and gets ready to run a program at top level.
    pub fn load(&mut self, program: Option<CellRef>) {
        self.abandon();
        self.next = self.begin(program);
        self.extra_steps = 0;
        self.rt.heap.recheck_if_full();
        self.rt.heap.start_step(self.steps, self.max_steps);
    }

    /// Like `load`, but in the current scope. It is for a copy of a machine that a debugger has paused.
    pub fn load_aside(&mut self, forms: Option<CellRef>) {
        self.frames.clear();
        self.rt.notices.clear();
        self.next = self.begin(forms);
    }

    /// Runs until the program ends or fails, or gives `None` when the observer asks for a pause.
    pub fn run<O: Observer>(&mut self, observer: &mut O) -> Option<Result<Value, Stop>> {
        self.rt.watched = O::WATCHING;
        // A program that makes no call would otherwise never collect.
        if !O::WATCHING
            && self.rt.heap.wants_collection()
            && let Err(fault) = self.collect(None)
        {
            return self.recover(self.at_next_step(fault)).err().map(Err);
        }
        loop {
            match self.take_steps(observer) {
                Ok(value) => return value.map(Ok),
                Err(fault) => match self.recover(fault) {
                    Ok(step) => self.next = step,
                    Err(stop) => return Some(Err(stop)),
                },
            }
        }
    }

    #[inline(never)]
    fn take_steps<O: Observer>(&mut self, observer: &mut O) -> Outcome<Option<Value>> {
        let mut step = self.next;
        loop {
            if O::WATCHING && !self.announce(step, observer)? {
                return Ok(None);
            }
            step = match step {
                Step::Eval(node) if O::WATCHING => self.eval(node)?,
                Step::Eval(node) => self.eval_with_shortcuts(node)?,
                Step::Apply(call) => {
                    self.safe_point(call.site)?;
                    if O::WATCHING { self.apply(call)? } else { self.apply_with_shortcuts(call)? }
                }
                Step::Return(value) => match self.frames.pop() {
                    Some(Frame::LoopBody(state)) if !O::WATCHING => self.turn_with_shortcuts(state, value)?,
                    Some(frame) => self.resume(frame, value)?,
                    None => return Ok(Some(value)),
                },
            };
        }
    }

    /// Shows the observer what the last step did and what the next will do. False means pause.
    fn announce(&mut self, step: Step, observer: &mut impl Observer) -> Outcome<bool> {
        self.next = step;
        self.extra_steps = self.extra_steps.saturating_add(self.rt.heap.extra_steps());
        if self.rt.heap.wants_collection() {
            self.collect(None).map_err(|fault| self.at_next_step(fault))?;
        }
        loop {
            let taken = self.steps.saturating_add(self.extra_steps);
            self.rt.heap.start_step(taken, self.max_steps);
            if taken >= self.max_steps {
                return Err(self.at_next_step(Exhausted::Steps { max_steps: self.max_steps }.into()));
            }
            if !observer.observe(self, self.upcoming()).map_err(|fault| self.at_next_step(fault))? {
                return Ok(false);
            }
            self.steps += 1;
            if self.rt.notices.pop_front().is_none() {
                return Ok(true);
            }
        }
    }

    /// The event of step number `steps + 1`, at which a paused machine stands.
    pub fn upcoming(&self) -> Event<'_> {
        self.rt.notices.front().map_or(Event::Step(self.next), Event::Notice)
    }

    /// While the machine is watched or paused, the step that it takes next.
    pub fn next_step(&self) -> Step {
        self.next
    }

    fn at_next_step(&self, fault: Fault) -> Fault {
        match (self.next, self.frames.last()) {
            (Step::Eval(node), _) => fault.at(node),
            (Step::Apply(call), _) => fault.at(call.site),
            (Step::Return(_), Some(frame)) => fault.at(frame.node()),
            (Step::Return(_), None) => fault,
        }
    }

    /// Every call and every turn of a loop passes here, with all live values on the stacks.
    #[inline(always)]
    pub(super) fn safe_point(&mut self, site: NodeId) -> Outcome<()> {
        // Recursion can fill the stacks without allocating anything.
        if self.rt.needs_attention() || self.stack_bytes() > self.rt.heap.max_bytes {
            return self.attend(site).map_err(|fault| fault.at(site));
        }
        Ok(())
    }

    #[inline(always)]
    fn stack_bytes(&self) -> usize {
        size_of_val(&self.rt.stack[..]) + size_of_val(&self.frames[..])
    }

    #[cold]
    fn attend(&mut self, site: NodeId) -> Outcome<()> {
        if self.rt.interrupt.swap(false, Ordering::Relaxed) {
            return Err(Fault::limit("interrupted"));
        }
        self.collect(Some(site))
    }

    /// What keeps objects alive, apart from the expression or value of the next step.
    pub fn roots(&self) -> impl Iterator<Item = Value> {
        let code = self
            .frames
            .iter()
            .flat_map(|frame| [Value::Template(self.code[frame.node()].owner), frame.value()]);
        let variables = self.rt.globals.iter().chain(&self.rt.stack).copied();
        variables.chain(code).chain(self.rt.notices.iter().flat_map(Notice::values))
    }

    /// Sets a global between runs, unless that would take the live data past the limit.
    pub fn set_global_within_limit(&mut self, name: Label, value: Value) -> Outcome<()> {
        self.load(None);
        let old = self.rt.global(name);
        self.set_global(name, value);
        if !self.rt.heap.wants_collection() {
            return Ok(());
        }
        let roots: Vec<Value> = self.roots().collect();
        let fits = self.rt.heap.weigh(roots.into_iter()) <= self.rt.heap.ceiling();
        if !fits {
            self.set_global(name, old);
        }
        self.collect(None)?;
        if fits { Ok(()) } else { Err(Exhausted::Memory { max_bytes: self.rt.heap.max_bytes }.into()) }
    }

    /// Collects garbage during the step at `site`, or else before `self.next`.
    fn collect(&mut self, site: Option<NodeId>) -> Outcome<()> {
        let current = match site.map_or(self.next, Step::Eval) {
            Step::Eval(node) => Value::Template(self.code[node].owner),
            Step::Apply(call) => Value::Template(self.code[call.site].owner),
            Step::Return(value) => value,
        };
        let root_bytes = self.stack_bytes();
        let mut heap = std::mem::take(&mut self.rt.heap);
        let collection = heap.collect(self.roots().chain([current]), root_bytes);
        self.rt.heap = heap;
        self.rt.notify(|| Notice::Collect(collection));
        Ok(self.rt.heap.check_room(0)?)
    }
}
