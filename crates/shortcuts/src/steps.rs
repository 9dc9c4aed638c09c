//! Taking the machine's steps, by fused code where there is some and by the plain rules elsewhere.

use crate::advice::{Adviser, Shortcut};
use crate::assumptions::{Assumption, Assumptions, grown};
use crate::bound_calls::BoundCalls;
use crate::handover::awaited;
use crate::hints;
use crate::instruction::Pc;
use crate::memos::Memos;
use crate::metering::Fuel;
use crate::plan::{self, MOST_UNCOUNTED_CALLS};
use crate::program::{Entry, Program, Role};
use crate::run::{Builtin, Record, State};
use cellisp_core::eval::{Action, Call, Change, Frame, Machine, Outcome, Rule, Step};
use cellisp_core::heap::{Exhausted, Heap, Kind, NativeId, NodeId, Procedure, Value};

/// An accelerator for one machine.
pub struct Shortcuts {
    /// How often code runs by the plain rules before it is fused.
    pub warm_up: u8,
    /// How many calls fused code may have waiting before it hands them to the machine.
    pub most_calls: usize,
    pub(crate) memos: Memos,
    /// Whether the code was made to pay for all its steps.
    pub(crate) is_metered: bool,
    /// Whether fusing has been given up for the rest of this run.
    is_off: bool,
    pub(crate) program: Program,
    pub(crate) assumptions: Assumptions,
    /// By builtin, for those that the machine has applied.
    pub(crate) builtins: Vec<Option<Builtin>>,
    pub(crate) bound_calls: BoundCalls,
    pub(crate) fuel: Fuel,
    pub(crate) state: State,
    pub(crate) records: Vec<Record>,
    pub(crate) arguments: Vec<Value>,
    /// The machine's `base` for when the first of the records has returned.
    pub(crate) base_below: usize,
    /// Those whose code has yet to be retired.
    overturned: Vec<Assumption>,
}

impl Shortcuts {
    /// The core's own builtins need no adviser.
    pub fn new(advisers: &'static [Adviser]) -> Shortcuts {
        Shortcuts {
            warm_up: 1,
            most_calls: 1 << 18,
            memos: Memos::default(),
            is_metered: false,
            is_off: false,
            program: Program::default(),
            assumptions: Assumptions::new(advisers),
            builtins: Vec::new(),
            bound_calls: BoundCalls::default(),
            fuel: Fuel::default(),
            state: State::default(),
            records: Vec::new(),
            arguments: Vec::new(),
            base_below: 0,
            overturned: Vec::new(),
        }
    }

    /// For a language in which, unless an effect comes between, a global function always gives the same result for
    /// arguments that pass this test, and no program can tell one such result from another.
    pub fn with_pure_functions(mut self, is_pure_value: fn(&Heap, Value) -> bool) -> Shortcuts {
        self.memos.is_pure_value = Some(is_pure_value);
        self
    }

    /// Does what `Machine::run` does, sooner, and keeps to the machine's limit on steps.
    pub fn run(&mut self, machine: &mut Machine) -> Outcome<Value> {
        let is_metered = machine.max_steps != u64::MAX;
        if machine.changes.is_none() || is_metered != self.is_metered {
            (machine.changes, self.is_metered) = (Some(Vec::new()), is_metered);
            (self.program, self.bound_calls) = Default::default();
            self.assumptions.reset(machine);
            self.builtins.clear();
        }
        self.fuel.start(machine);
        self.is_off = false;
        let value = machine.run_with(|machine, step| self.step(machine, step))?;
        if is_metered {
            self.fuel.reckon(machine);
            self.check_fuel(machine, Step::Return(value))?;
        }
        Ok(value)
    }

    fn check_fuel(&self, machine: &mut Machine, step: Step) -> Outcome<()> {
        if !self.fuel.has_run_out && !machine.heap.is_out_of_steps() {
            return Ok(());
        }
        machine.next = step;
        Err(machine.at_next_step(Exhausted::Steps { max_steps: machine.max_steps }.into()))
    }

    #[inline(always)]
    fn step(&mut self, machine: &mut Machine, step: Step) -> Outcome<Step> {
        if !self.follow_changes(machine) {
            let overturned = std::mem::take(&mut self.overturned);
            self.program.retire(Some(&overturned), machine.frames.iter().filter_map(awaited));
        }
        if self.is_metered {
            self.fuel.pay_for_step(machine);
            self.check_fuel(machine, step)?;
            if self.fuel.has_forgiven_enough(machine) && !std::mem::replace(&mut self.is_off, true) {
                self.program.retire(None, machine.frames.iter().filter_map(awaited));
            }
        }
        match step {
            Step::Eval(node) => self.eval(machine, node),
            Step::Apply(call) => self.apply(machine, call),
            Step::Return(value) => match machine.frames.last().and_then(awaited) {
                Some(exit) => {
                    self.take_back(machine, exit, machine.stack.len(), value);
                    self.carry_on(machine)
                }
                None => machine.resume(value),
            },
        }
    }

    /// False if the code has to be retired.
    #[inline(always)]
    pub(crate) fn follow_changes(&mut self, machine: &mut Machine) -> bool {
        if machine.changes.as_ref().is_some_and(|changes| !changes.is_empty()) {
            self.note_changes(machine);
        }
        self.overturned.is_empty()
    }

    #[cold]
    fn note_changes(&mut self, machine: &mut Machine) {
        for change in machine.changes.iter_mut().flat_map(|changes| changes.drain(..)) {
            match change {
                Change::BuiltinReplaced(name) => self.overturn(&machine.heap, Assumption::Unchanged(name)),
                Change::UnforeseenVariable(template, name) => {
                    self.overturn(&machine.heap, Assumption::Absent(template, name));
                    self.overturn(&machine.heap, Assumption::Foreseen(template));
                }
                Change::NodeFreed(node) => {
                    self.program.forget(node);
                    self.assumptions.hints.forget(node);
                    self.assumptions.evaluated.forget(node);
                }
            }
        }
    }

    pub(crate) fn overturn(&mut self, heap: &Heap, assumption: Assumption) {
        if self.assumptions.overturn(heap, assumption) {
            self.overturned.push(assumption);
        }
    }

    pub(crate) fn note_misguess(&mut self, site: NodeId, called: Procedure) {
        self.assumptions.hints.note_call(site, called);
        self.overturned.push(Assumption::LooksUp(site));
    }

    /// Counts a visit, and gives the unit if there is one. Code that runs only once is not worth fusing.
    fn visit(&mut self, machine: &mut Machine, node: NodeId, role: Role) -> Option<Pc> {
        // Functions that run in place are not counted, so near the limit only the plain rules can tell.
        if self.is_off || machine.max_depth.saturating_sub(machine.depth) <= MOST_UNCOUNTED_CALLS {
            return None;
        }
        let visits = match *self.program.entry(node, role) {
            Entry::Fused(start) => return Some(start),
            Entry::Plain => return None,
            Entry::Visited(visits) => visits,
            Entry::Unvisited if plan::repeats(machine, &mut self.assumptions, node, role) => u8::MAX,
            Entry::Unvisited => 0,
        };
        let entry = if visits < self.warm_up {
            Entry::Visited(visits + 1)
        } else {
            // A call that is left out would go unpaid.
            let reuses_calls = self.memos.is_pure_value.is_some() && !self.is_metered;
            let draft = plan::fuse(machine, &mut self.assumptions, node, role, reuses_calls);
            draft.map_or(Entry::Plain, |draft| Entry::Fused(self.program.install(node, role, draft)))
        };
        *self.program.entry(node, role) = entry;
        self.program.start_of(node, role)
    }

    #[cold]
    pub(crate) fn fuse_now(&mut self, machine: &mut Machine, node: NodeId, role: Role) -> Option<Pc> {
        if let entry @ (Entry::Unvisited | Entry::Visited(_)) = self.program.entry(node, role) {
            *entry = Entry::Visited(u8::MAX);
        }
        self.visit(machine, node, role)
    }

    #[inline(always)]
    fn eval(&mut self, machine: &mut Machine, node: NodeId) -> Outcome<Step> {
        if let Rule::Call { .. } = machine.resolve(node)
            && let Some(start) = self.visit(machine, node, Role::Visitor)
        {
            // The step that starts the code has been paid for already.
            self.fuel.left += i64::from(self.is_metered);
            return self.start(machine, start, machine.stack.len(), false);
        }
        let step = machine.eval(node)?;
        if let (Step::Apply(_), true, Rule::Variable { name }) =
            (step, self.assumptions.hints.uses_lazy, machine.resolve(node))
        {
            self.assumptions.hints.note_lazy(hints::variable(machine, name, node));
        }
        Ok(step)
    }

    fn apply(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let procedure = match machine.stack[call.start()] {
            Value::Proc(handle) => machine.heap.procedures[handle],
            Value::Native(native) => {
                self.learn(machine, native);
                if !matches!(machine.native(native).action, Action::Pure(_)) {
                    self.memos.note_effect();
                }
                return match self.assumptions.shortcut(machine, native) {
                    Some(Shortcut::With) => self.bound_calls.apply_with(machine, call),
                    Some(Shortcut::Lambda) => self.bound_calls.apply_lambda(machine, call),
                    Some(Shortcut::Eval) => self.apply_eval(machine, call),
                    _ => machine.apply(call),
                };
            }
            _ => return self.bound_calls.apply_data(machine, call),
        };
        self.assumptions.hints.note_call(call.site, procedure);
        let Some(first) = procedure.entry else { return machine.apply(call) };
        if procedure.kind == Kind::Block {
            return self.apply_block(machine, call, procedure, first);
        }
        machine.enter_procedure(call, procedure)?;
        match self.visit(machine, first, Role::Body) {
            Some(start) => self.start(machine, start, machine.base - 1, true),
            None => Ok(machine.sequence(Some(first))),
        }
    }

    fn apply_eval(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let (step, is_kept) = self.assumptions.evaluated.apply(machine, call, self.warm_up.into())?;
        if is_kept {
            self.overturned.push(Assumption::Evaluates(call.site));
        }
        Ok(step)
    }

    fn apply_block(
        &mut self,
        machine: &mut Machine,
        call: Call,
        block: Procedure,
        node: NodeId,
    ) -> Outcome<Step> {
        let is_at_home = machine.is_at_home(block);
        let body = machine.enter_block(call, block)?;
        let window = match machine.frames.last() {
            Some(Frame::Return { call, .. }) if !is_at_home => call.start(),
            _ => machine.stack.len(),
        };
        let is_resident = matches!(machine.stack.get(window), Some(Value::Scope(_)));
        match self.visit(machine, node, if is_resident { Role::ResidentBlock } else { Role::Visitor }) {
            Some(start) => self.start(machine, start, window, is_resident),
            None => Ok(machine.sequence(body)),
        }
    }

    /// Lets fused code call a builtin from now on, if it can.
    fn learn(&mut self, machine: &Machine, id: NativeId) {
        let (known, native) = (grown(&mut self.builtins, id.index()), machine.native(id));
        if known.is_none() && native.special.is_none() {
            let shortcut = self.assumptions.shortcut(machine, id);
            self.assumptions.hints.uses_lazy |= matches!(shortcut, Some(Shortcut::Lazy));
            let accepted = (0..u32::BITS).filter(|&count| machine.native_accepts(id, count as usize));
            *known = Some(Builtin {
                action: native.action,
                counts: accepted.map(|count| 1 << count).sum(),
                is_apply: matches!(shortcut, Some(Shortcut::Apply)),
                is_with: matches!(shortcut, Some(Shortcut::With)),
                is_mutate: matches!(shortcut, Some(Shortcut::Mutate)),
                store: if let Some(Shortcut::Assign(it)) = shortcut { it.computed_store() } else { None },
            });
        }
    }
}
