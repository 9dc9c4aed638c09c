//! Taking the machine's steps, by a closure where there is one and by the plain rules elsewhere.

use crate::advice::Adviser;
use crate::assumptions::{Assumptions, grown};
use crate::calls;
use crate::fused::Closure;
use crate::handover::Context;
use crate::plan::{Planner, Position};
use cellisp_core::eval::{Call, Change, Frame, Loop, Machine, Outcome, Rule, Step};
use cellisp_core::heap::{Kind, NodeId, Value};

/// The closures that start at a node.
#[derive(Default)]
pub(crate) struct Plan {
    /// Runs the body that this node is the first expression of.
    pub body: Option<Closure>,
    expression: Option<Closure>,
    /// Carries on with this loop after a turn.
    turns: Option<Closure>,
    visits: u8,
}

/// An accelerator for one machine.
pub struct Shortcuts {
    /// How often an expression runs by the plain rules before it is fused.
    pub warm_up: u8,
    context: Context,
    assumptions: Assumptions,
}

impl Shortcuts {
    /// The core's own builtins need no adviser.
    pub fn new(advisers: &'static [Adviser]) -> Shortcuts {
        Shortcuts { warm_up: 1, context: Context::default(), assumptions: Assumptions::new(advisers) }
    }

    /// Does what `Machine::run` does, sooner.
    pub fn run(&mut self, machine: &mut Machine) -> Outcome<Value> {
        if machine.changes.is_none() {
            machine.changes = Some(Vec::new());
            self.context.plans.clear();
            self.assumptions.reset(machine);
        }
        machine.run_with(|machine, step| self.step(machine, step))
    }

    #[inline(always)]
    fn step(&mut self, machine: &mut Machine, step: Step) -> Outcome<Step> {
        if let Some(changes) = machine.changes.as_mut().filter(|changes| !changes.is_empty()) {
            self.follow(changes);
        }
        match (step, machine.frames.last()) {
            (Step::Eval(node), _) => self.eval(machine, node),
            (Step::Apply(call), _) => self.apply(machine, call),
            (Step::Return(value), Some(&Frame::LoopBody(state))) => self.turn(machine, state, value),
            (Step::Return(value), _) => machine.resume(value),
        }
    }

    /// Drops the closures that changes have made wrong. They are made again as they are needed.
    #[cold]
    fn follow(&mut self, changes: &mut Vec<Change>) {
        for change in changes.drain(..) {
            let is_overturned = match change {
                Change::BuiltinReplaced(name) => self.assumptions.note_replaced_builtin(name),
                Change::UnforeseenVariable(name) => self.assumptions.note_unforeseen_variable(name),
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
        Planner { machine, assumptions: &mut self.assumptions }
    }

    /// Counts a visit. Code that runs only once is not worth fusing.
    fn is_warm(&mut self, node: NodeId) -> bool {
        let visits = &mut self.plan(node).visits;
        *visits = visits.saturating_add(1);
        *visits > self.warm_up
    }

    /// Runs the closure that `pick` finds at a node, if there is one.
    #[inline(always)]
    fn run_fused(
        &mut self,
        machine: &mut Machine,
        node: NodeId,
        pick: impl Fn(&Plan) -> &Option<Closure>,
    ) -> Option<Outcome<Step>> {
        self.context.stack_floor = calls::stack_floor(machine);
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
        if self.plan(node).expression.is_none() && self.is_warm(node) {
            self.plan(node).expression = Some(self.planner(machine).fuse(node, Position::ALONE).run);
        }
        self.run_fused(machine, node, |plan| &plan.expression).unwrap_or_else(|| machine.eval(node))
    }

    #[inline(always)]
    fn apply(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let Value::Proc(handle) = machine.stack[call.start()] else { return machine.apply(call) };
        let procedure = machine.heap.procedures[handle];
        let Some(first) = procedure.entry.filter(|_| procedure.kind != Kind::Block) else {
            return machine.apply(call);
        };
        self.context.stack_floor = calls::stack_floor(machine);
        if let Some(Frame::Native { .. }) = machine.frames.last()
            && let Some(value) = calls::apply_if_ready(machine, &self.context, call)
        {
            return self.conclude(machine, value);
        }
        machine.enter_procedure(call, procedure)?;
        if self.context.body(first).is_none() && self.is_warm(first) {
            self.plan(first).body =
                Some(self.planner(machine).fuse_sequence(Some(first), Position::BODY).run);
        }
        let Some(body) = self.context.body(first) else { return Ok(machine.sequence(Some(first))) };
        let value = body(machine, &self.context).or_else(|| self.finish_body(machine));
        self.conclude(machine, value)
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
