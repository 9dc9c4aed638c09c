//! Shortcuts: quicker ways to the result that the rules in `rules.rs` would reach.
//!
//! Code that runs more than once is *fused* into Rust closures, which do the common case of many
//! steps at a time. Whatever else they meet (an error, a collection that is due, a deep stack, a
//! builtin that steers the machine), they *hand over*: each leaves the frame that the plain rules
//! would have pushed, and the machine carries on as if it had taken every step itself.
//!
//! Fusing assumes that builtins keep their names. When a program breaks that, all is forgotten.

mod builtins;
mod call_sites;
mod calls;
mod choices;
mod control;
mod fused;
mod handover;
mod merging;
mod mutate;
mod plan;
mod variables;

pub use builtins::Fusion;
pub use fused::Fused;
pub(super) use handover::Handover;
pub use handover::Leftover;

use super::{Call, Frame, Loop, Machine, Outcome, Rule, Step};
use crate::heap::{Kind, NodeId, Value};
use fused::Closure;
use plan::Position;

/// The shortcuts that start at a node.
#[derive(Default)]
pub struct Plan {
    /// Runs the body that this node is the first expression of.
    body: Option<Closure>,
    expression: Option<Closure>,
    /// Carries on with this loop after a turn.
    turns: Option<Closure>,
    visits: u8,
}

impl Clone for Plan {
    /// A copy of the machine makes its own shortcuts.
    fn clone(&self) -> Plan {
        Plan::default()
    }
}

impl Machine {
    /// Drops every shortcut and every resolved place. They are made again as they are needed.
    #[cold]
    pub(super) fn forget_assumptions(&mut self) {
        for node in &mut self.code.nodes {
            node.plan = Plan::default();
            node.rule.take_if(|rule| matches!(rule, Rule::Variable { .. }));
        }
    }

    /// Counts a visit. Code that runs only once is not worth fusing.
    fn is_warm(&mut self, node: NodeId) -> bool {
        let visits = &mut self.code[node].plan.visits;
        *visits = visits.saturating_add(1);
        *visits > self.warm_up
    }

    /// Runs the closure that `pick` finds at a node, if there is one.
    #[inline(always)]
    fn run_fused(&mut self, node: NodeId, pick: impl Fn(&Plan) -> &Option<Closure>) -> Option<Outcome<Step>> {
        let closure = pick(&self.code[node].plan).as_ref()?;
        self.rt.allow_nested_calls(self.max_depth.saturating_sub(self.depth));
        Some(match closure(&mut self.rt, &self.code) {
            Some(value) => Ok(Step::Return(value)),
            None => self.take_over(),
        })
    }

    #[inline(always)]
    pub(super) fn eval_with_shortcuts(&mut self, node: NodeId) -> Outcome<Step> {
        if self.code[node].plan.expression.is_none()
            && matches!(self.resolve(node), Rule::Call { .. })
            && self.is_warm(node)
        {
            self.code[node].plan.expression = Some(self.fuse(node, Position::ALONE).into_closure());
        }
        self.run_fused(node, |plan| &plan.expression).unwrap_or_else(|| self.eval(node))
    }

    #[inline(always)]
    pub(super) fn apply_with_shortcuts(&mut self, call: Call) -> Outcome<Step> {
        let Value::Proc(handle) = self.rt.stack[call.start()] else { return self.apply(call) };
        let procedure = self.rt.heap.procedures[handle];
        let Some(first) = procedure.entry.filter(|_| procedure.kind != Kind::Block) else {
            return self.apply(call);
        };
        self.rt.allow_nested_calls(self.max_depth.saturating_sub(self.depth));
        if let Some(Frame::Native { .. }) = self.frames.last()
            && let Some(value) = calls::apply_if_ready(&mut self.rt, &self.code, call)
        {
            return value.map_or_else(|| self.take_over(), |value| Ok(Step::Return(value)));
        }
        self.enter_procedure(call, procedure)?;
        if self.code[first].plan.body.is_none() && self.is_warm(first) {
            self.code[first].plan.body = Some(self.fuse_sequence(Some(first), Position::BODY).into_closure());
        }
        let Some(body) = &self.code[first].plan.body else { return Ok(self.sequence(Some(first))) };
        let value = body(&mut self.rt, &self.code).or_else(|| {
            let Some(Frame::Return { call, .. }) = self.frames.last_mut() else { return None };
            calls::finish_body(&mut self.rt, &self.code, call)
        });
        value.map_or_else(|| self.take_over(), |value| Ok(Step::Return(value)))
    }

    /// Lets a loop that the machine has been turning go on as a closure.
    #[inline(always)]
    pub(super) fn turn_with_shortcuts(&mut self, state: Loop, value: Value) -> Outcome<Step> {
        let site = state.call.site;
        if self.code[site].plan.turns.is_none() && self.is_warm(site) && self.is_literal_loop(state) {
            self.code[site].plan.turns =
                Some(self.fuse_turns(site, state.test, state.body, Position::ALONE).into_closure());
        }
        if self.code[site].plan.turns.is_some() && self.is_literal_loop(state) {
            self.rt.stack.truncate(state.call.start());
            self.rt.stack.push(value);
            self.safe_point(site)?;
            if let Some(step) = self.run_fused(site, |plan| &plan.turns) {
                return step;
            }
        }
        self.resume(Frame::LoopBody(state), value)
    }
}
