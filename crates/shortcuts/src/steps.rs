//! Taking the machine's steps, by a closure where there is one and by the plain rules elsewhere.

use crate::advice::{Adviser, Shortcut};
use crate::assumptions::{Assumptions, grown};
use crate::calls;
use crate::for_each::{VISITED, visit};
use crate::fused::Closure;
use crate::handover::Context;
use crate::plan::{Planner, Position};
use crate::variables::ready;
use cellisp_core::eval::{Action, Call, Change, Frame, Loop, Machine, Outcome, Rule, Step};
use cellisp_core::heap::{Exhausted, Kind, NodeId, Value};

/// The closures that start at a node.
#[derive(Default)]
pub(crate) struct Plan {
    /// Runs the body that this node is the first expression of.
    pub body: Option<Closure>,
    /// Evaluates this node if it is a call, and runs it if it is a block.
    pub code: Option<Closure>,
    /// Carries on with this loop after a turn.
    turns: Option<Closure>,
    visits: u8,
}

/// An accelerator for one machine.
pub struct Shortcuts {
    /// How often an expression runs by the plain rules before it is fused.
    pub warm_up: u8,
    /// How much of Rust's stack closures may use before they hand their calls to the machine.
    pub stack_bytes: usize,
    /// Whether the closures were made to pay for their steps.
    is_metered: bool,
    context: Context,
    assumptions: Assumptions,
}

impl Shortcuts {
    /// The core's own builtins need no adviser.
    pub fn new(advisers: &'static [Adviser]) -> Shortcuts {
        Shortcuts {
            warm_up: 1,
            stack_bytes: 192 << 10,
            is_metered: false,
            context: Context::default(),
            assumptions: Assumptions::new(advisers),
        }
    }

    /// Does what `Machine::run` does, sooner, and keeps to the machine's limit on steps.
    pub fn run(&mut self, machine: &mut Machine) -> Outcome<Value> {
        let is_metered = machine.max_steps != u64::MAX;
        if machine.changes.is_none() || is_metered != self.is_metered {
            (machine.changes, self.is_metered) = (Some(Vec::new()), is_metered);
            self.context.plans.clear();
            self.assumptions.reset(machine);
        }
        self.context.fuel.start(machine);
        let value = machine.run_with(|machine, step| self.step(machine, step))?;
        if is_metered {
            self.context.fuel.reckon(machine);
            self.check_fuel(machine, Step::Return(value))?;
        }
        Ok(value)
    }

    fn check_fuel(&self, machine: &mut Machine, step: Step) -> Outcome<()> {
        if !self.context.fuel.has_run_out.get() && !machine.heap.is_out_of_steps() {
            return Ok(());
        }
        machine.next = step;
        Err(machine.at_next_step(Exhausted::Steps { max_steps: machine.max_steps }.into()))
    }

    #[inline(always)]
    fn step(&mut self, machine: &mut Machine, step: Step) -> Outcome<Step> {
        if machine.changes.as_ref().is_some_and(|changes| !changes.is_empty()) {
            self.follow_changes(machine);
        }
        if self.is_metered {
            self.context.fuel.pay_for_step(machine);
            self.check_fuel(machine, step)?;
        }
        match step {
            Step::Eval(node) => self.eval(machine, node),
            Step::Apply(call) => self.apply(machine, call),
            Step::Return(value) => self.resume(machine, value),
        }
    }

    /// Deep recursion comes back through here, so the frames that it mostly leaves are ended in a row.
    #[inline(always)]
    fn resume(&mut self, machine: &mut Machine, mut value: Value) -> Outcome<Step> {
        loop {
            match machine.frames.last() {
                Some(&Frame::Return { call, base, outer }) if !matches!(value, Value::Lazy(_)) => {
                    machine.frames.pop();
                    calls::close_scope(machine, call, base as usize, outer);
                    machine.depth -= 1;
                }
                Some(&Frame::Operand { call, next: None }) => {
                    machine.frames.pop();
                    machine.stack.push(value);
                    let Some(result) = computed(machine, call) else { return Ok(Step::Apply(call)) };
                    value = result;
                }
                Some(&Frame::LoopBody(state)) => return self.turn(machine, state, value),
                Some(&Frame::Native { call, then }) if *then == VISITED && !machine.needs_upkeep() => {
                    machine.frames.pop();
                    self.context.stack_floor = calls::stack_floor(machine, self.stack_bytes);
                    let value = visit(machine, &self.context, call, value);
                    return self.conclude(machine, value);
                }
                _ => return machine.resume(value),
            }
            if machine.needs_upkeep() {
                return Ok(Step::Return(value));
            }
        }
    }

    /// Drops the closures that changes have made wrong. They are made again as they are needed.
    #[cold]
    fn follow_changes(&mut self, machine: &mut Machine) {
        for change in machine.changes.iter_mut().flat_map(|changes| changes.drain(..)) {
            let is_overturned = match change {
                Change::BuiltinReplaced(name) => self.assumptions.note_replaced_builtin(name),
                Change::UnforeseenVariable(template, name) => {
                    self.assumptions.note_unforeseen_variable(&machine.heap, template, name)
                }
                Change::NodeFreed(node) => {
                    self.context.plans.get_mut(node.0.get() as usize).map(std::mem::take);
                    false
                }
            };
            if is_overturned {
                self.context.plans.clear();
            }
        }
    }

    #[inline(always)]
    fn plan(&mut self, node: NodeId) -> &mut Plan {
        grown(&mut self.context.plans, node.0.get() as usize)
    }

    fn planner<'a>(&'a mut self, machine: &'a mut Machine) -> Planner<'a> {
        Planner { machine, assumptions: &mut self.assumptions, owed: 0 }
    }

    /// Counts a visit. Code that runs only once is not worth fusing.
    fn is_warm(&mut self, node: NodeId) -> bool {
        let visits = &mut self.plan(node).visits;
        *visits = visits.saturating_add(1);
        *visits > self.warm_up
    }

    /// A loop repeats on its first visit, and over a `range` its shortcut saves making the list.
    #[cold]
    fn is_for_each(&mut self, machine: &mut Machine, node: NodeId) -> bool {
        let Value::Cells(head) = machine.heap.cells[machine.code[node].cell].value else { return false };
        let Value::Label(name) = machine.heap.cells[head].value else { return false };
        let Value::Native(native) = machine.global(name) else { return false };
        matches!(self.planner(machine).shortcut(native), Some(Shortcut::ForEach))
    }

    /// Runs the closure that `pick` finds at a node, if there is one.
    #[inline(always)]
    fn run_fused(
        &mut self,
        machine: &mut Machine,
        node: NodeId,
        pick: impl Fn(&Plan) -> &Option<Closure>,
    ) -> Option<Outcome<Step>> {
        self.context.stack_floor = calls::stack_floor(machine, self.stack_bytes);
        let closure = pick(self.context.plans.get(node.0.get() as usize)?).as_ref()?;
        let value = closure(machine, &self.context);
        Some(self.conclude(machine, value))
    }

    #[inline(always)]
    fn conclude(&mut self, machine: &mut Machine, value: Option<Value>) -> Outcome<Step> {
        value.map_or_else(|| self.context.take_over(machine), |value| Ok(Step::Return(value)))
    }

    #[inline(always)]
    fn eval(&mut self, machine: &mut Machine, node: NodeId) -> Outcome<Step> {
        if !matches!(machine.resolve(node), Rule::Call { .. }) {
            return machine.eval(node);
        }
        if self.plan(node).code.is_none() && (self.is_warm(node) || self.is_for_each(machine, node)) {
            let mut planner = self.planner(machine);
            let fused = planner.apart(|planner| planner.fuse(node, Position::ALONE));
            // The step that runs the closure has been paid for already.
            let fused = planner.branch((fused.0, fused.1.saturating_sub(1)));
            self.plan(node).code = Some(fused.run);
        }
        self.run_fused(machine, node, |plan| &plan.code).unwrap_or_else(|| machine.eval(node))
    }

    #[inline(always)]
    fn apply(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let procedure = match machine.stack[call.start()] {
            Value::Proc(handle) => machine.heap.procedures[handle],
            Value::Native(native) => {
                if grown(&mut self.context.shortcuts, native.index()).is_none() {
                    self.context.shortcuts[native.index()] = Some(self.planner(machine).shortcut(native));
                }
                return machine.apply(call);
            }
            _ => return machine.apply(call),
        };
        let Some(first) = procedure.entry else { return machine.apply(call) };
        if procedure.kind == Kind::Block {
            if self.context.block(first).is_none() && self.is_warm(first) {
                let body = machine.block_body(procedure);
                self.plan(first).code = Some(self.fuse_body(machine, body, Position::ALONE));
            }
            return machine.apply(call);
        }
        self.context.stack_floor = calls::stack_floor(machine, self.stack_bytes);
        if let Some(Frame::Native { .. }) = machine.frames.last()
            && let Some(value) = calls::apply_if_ready(machine, &self.context, call)
        {
            return self.conclude(machine, value);
        }
        machine.enter_procedure(call, procedure)?;
        if self.context.body(first).is_none() && self.is_warm(first) {
            self.plan(first).body = Some(self.fuse_body(machine, Some(first), Position::BODY));
        }
        let Some(body) = self.context.body(first) else { return Ok(machine.sequence(Some(first))) };
        let value = body(machine, &self.context).or_else(|| self.finish_body(machine));
        self.conclude(machine, value)
    }

    fn fuse_body(&mut self, machine: &mut Machine, first: Option<NodeId>, position: Position) -> Closure {
        let mut planner = self.planner(machine);
        let body = planner.apart(|planner| planner.fuse_sequence(first, position));
        planner.repeating(body, 1).run
    }

    /// Makes the tail calls of a body whose own call has a frame.
    fn finish_body(&self, machine: &mut Machine) -> Option<Value> {
        let Some(&Frame::Return { mut call, base, outer }) = machine.frames.last() else { return None };
        let value = calls::finish_body(machine, &self.context, &mut call);
        *machine.frames.last_mut()? = Frame::Return { call, base, outer };
        value
    }

    /// Lets a loop that the machine has been turning go on as a closure.
    #[inline(always)]
    fn turn(&mut self, machine: &mut Machine, state: Loop, value: Value) -> Outcome<Step> {
        let site = state.call.site;
        let is_ready = self.plan(site).turns.is_some() || self.is_warm(site);
        if !is_ready || !self.planner(machine).is_literal_loop(state) {
            return machine.resume(value);
        }
        if self.plan(site).turns.is_none() {
            let turns = self.planner(machine).fuse_turns(site, state.test, state.body, Position::ALONE);
            self.plan(site).turns = Some(turns.run);
        }
        machine.frames.pop();
        machine.stack.truncate(state.call.start());
        machine.stack.push(value);
        self.run_fused(machine, site, |plan| &plan.turns).unwrap_or_else(|| Ok(machine.repeat(state)))
    }
}

/// Ends a call of a builtin that only computes, unless anything about it is unusual.
#[inline(always)]
fn computed(machine: &mut Machine, call: Call) -> Option<Value> {
    let [Value::Native(native), ref arguments @ ..] = machine.stack[call.start()..] else { return None };
    let Action::Pure(function) = machine.native(native).action else { return None };
    machine.native_accepts(native, arguments.len()).then_some(())?;
    let value = function(&mut machine.heap, arguments).ok().and_then(ready)?;
    machine.stack.truncate(call.start());
    Some(value)
}
