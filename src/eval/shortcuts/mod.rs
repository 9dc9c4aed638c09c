//! Shortcuts: quicker ways to the result that the rules in `rules.rs` would reach.
//!
//! There are two kinds. An expression that calls no procedure is *fused* into one Rust closure,
//! which either finishes or gives up having changed nothing, so the plain rules can always take
//! over, and they alone report errors. A *route* skips steps that the plain rules would take, such
//! as making the blocks of an `if` only to run one of them at once.
//!
//! Both assume that builtins keep their names. When a program breaks that, all are forgotten.

mod fuse;
mod plan;

pub use fuse::{Fused, Fusion};

use super::{Binding, Fault, Frame, Loop, Machine, Outcome, Place, Rule, Runtime, Step};
use crate::heap::{Label, NativeId, NodeId, Value};

/// A fused expression that gives up this often is not worth trying.
const MOST_MISSES: u8 = 8;

#[derive(Clone, Default)]
pub struct Plan {
    fused: Option<Fused>,
    route: Route,
    /// Whether the fused expression changes something, so that nothing may give up after it.
    has_effect: bool,
    /// How deeply its closures call one another.
    height: u8,
    /// Runs while unplanned, and after that, times it gave up.
    count: u8,
}

#[derive(Clone, Copy, Default)]
enum Route {
    #[default]
    Unplanned,
    Plain,
    /// The operator is quick to find, so it needs no frame.
    Call {
        operator: NodeId,
    },
    /// The operator is a known builtin.
    Builtin {
        native: NativeId,
        first: Option<NodeId>,
    },
    Cond {
        first: Option<NodeId>,
    },
    Sequence {
        first: Option<NodeId>,
    },
    Branch {
        test: NodeId,
        branch: Branch,
    },
    Loop {
        test: Option<NodeId>,
        body: Option<NodeId>,
    },
    Assign {
        target: Target,
        value: NodeId,
    },
}

/// What follows the test of an `if` or a `match`. Each node is the first of a body.
#[derive(Clone, Copy)]
pub enum Branch {
    If { then: Option<NodeId>, otherwise: Option<NodeId> },
    IfNonZero { then: Option<NodeId>, otherwise: Option<NodeId> },
    Match { then: Option<NodeId>, next_case: Option<NodeId> },
}

/// The variable of an assignment.
#[derive(Clone, Copy)]
struct Target {
    name: Label,
    place: Place,
    binding: Binding,
}

impl Target {
    /// The variable, if storing `value` there is all that the assignment has to do.
    #[inline(always)]
    fn variable(self, rt: &mut Runtime, value: Value) -> Option<&mut Value> {
        let variable = rt.at(self.name, self.place)?;
        let allowed = match self.binding {
            Binding::Define => true,
            Binding::DefineOnce => matches!(variable, Value::Unbound),
            Binding::Set | Binding::SetAndYield => !matches!(variable, Value::Unbound),
        };
        let moves_builtin = || matches!(variable, Value::Native(_)) || matches!(value, Value::Native(_));
        (allowed && !(matches!(self.place, Place::Global) && moves_builtin())).then_some(variable)
    }

    #[inline(always)]
    fn store(self, rt: &mut Runtime, value: Value) -> Option<Value> {
        *self.variable(rt, value)? = value;
        Some(self.binding.result(value))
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

    #[inline(always)]
    fn fused_value(&mut self, node: NodeId) -> Option<Value> {
        self.code[node].plan.fused.as_ref()?.value(&mut self.rt)
    }

    #[inline(always)]
    pub(super) fn eval_with_shortcuts(&mut self, node: NodeId) -> Outcome<Step> {
        let plan = &self.code[node].plan;
        if let Some(fused) = &plan.fused {
            match fused.value(&mut self.rt) {
                Some(value) => return Ok(Step::Return(value)),
                None => self.count_miss(node),
            }
        }
        Ok(match self.code[node].plan.route {
            Route::Call { operator } => match self.fused_value(operator) {
                Some(function) if !matches!(function, Value::Native(_)) => {
                    let call = self.push_call(node, function, &[]);
                    self.operands(call, self.code[operator].next)
                }
                Some(function) => self.operator_known(node, function)?,
                None => self.eval_plainly(node)?,
            },
            Route::Builtin { native, first } => {
                let call = self.push_call(node, Value::Native(native), &[]);
                self.operands(call, first)
            }
            Route::Branch { test, branch } => match self.fused_value(test) {
                Some(value) => self.take_branch(node, branch, value)?,
                None => {
                    self.frames.push(Frame::Branch { site: node, branch });
                    Step::Eval(test)
                }
            },
            Route::Cond { first } => self.cond_in_place(first),
            Route::Sequence { first } => self.sequence(first),
            Route::Loop { test, body } => {
                let call = self.push_call(node, Value::None, &[]);
                self.repeat(Loop { call, test, body })?
            }
            Route::Assign { target, value } => self.define(node, target.name, target.binding, value)?,
            Route::Plain | Route::Unplanned => self.eval_plainly(node)?,
        })
    }

    /// Code that runs only once is not worth planning, so planning waits for a later visit.
    #[inline(never)]
    fn eval_plainly(&mut self, node: NodeId) -> Outcome<Step> {
        let plan = &mut self.code[node].plan;
        if matches!(plan.route, Route::Unplanned) {
            if plan.count >= self.warm_up {
                self.plan(node, 0);
                return Ok(Step::Eval(node));
            }
            plan.count += 1;
        }
        self.eval(node)
    }

    #[cold]
    fn count_miss(&mut self, node: NodeId) {
        let plan = &mut self.code[node].plan;
        plan.count += 1;
        if plan.count > MOST_MISSES {
            plan.fused = None;
        }
    }

    /// Pushes the values of fused operands, and returns the first operand that needs the machine.
    #[inline(always)]
    pub(super) fn operands_in_place(&mut self, mut next: Option<NodeId>) -> Option<NodeId> {
        loop {
            let node = &self.code[next?];
            let Some(value) = node.plan.fused.as_ref().and_then(|fused| fused.value(&mut self.rt)) else {
                return next;
            };
            self.rt.stack.push(value);
            next = node.next;
        }
    }

    /// Runs fused statements, short of the last. Returns the one it stopped at and the one after.
    #[inline(always)]
    pub(super) fn statements_in_place(&mut self, mut statement: NodeId) -> (NodeId, Option<NodeId>) {
        loop {
            let node = &self.code[statement];
            match (node.next, &node.plan.fused) {
                (Some(next), Some(fused)) if fused.value(&mut self.rt).is_some() => statement = next,
                (next, _) => return (statement, next),
            }
        }
    }

    #[inline(always)]
    fn cond_in_place(&mut self, mut next: Option<NodeId>) -> Step {
        while let Some(test) = next
            && let Some(result) = self.code[test].next
            && let Some(value) = self.fused_value(test)
        {
            if value.is_truthy() {
                return Step::Eval(result);
            }
            next = self.code[result].next;
        }
        self.cond(next)
    }

    #[inline(always)]
    pub(super) fn take_branch(&mut self, site: NodeId, mut branch: Branch, mut test: Value) -> Outcome<Step> {
        let body = loop {
            match (branch, test) {
                (Branch::If { then, otherwise }, _) => break if test.is_truthy() { then } else { otherwise },
                (Branch::IfNonZero { then, otherwise }, Value::Float(number)) => {
                    break if number.get() != 0.0 { then } else { otherwise };
                }
                (Branch::IfNonZero { .. }, _) => return Err(Fault::if_needs_number(test).at(site)),
                (Branch::Match { then, .. }, _) if test.is_truthy() => break then,
                (Branch::Match { next_case, .. }, _) => {
                    let Some((next_test, next_branch)) = self.match_case(next_case) else { break None };
                    branch = next_branch;
                    let Some(value) = self.fused_value(next_test) else {
                        self.frames.push(Frame::Branch { site, branch });
                        return Ok(Step::Eval(next_test));
                    };
                    test = value;
                }
            }
        };
        Ok(self.sequence(body))
    }

    /// The test of a literal block in a `match`, and what follows it.
    #[inline(always)]
    fn match_case(&self, case: Option<NodeId>) -> Option<(NodeId, Branch)> {
        let case = &self.code[case?];
        let Some(Rule::Block { first: Some(test) }) = case.rule else { return None };
        Some((test, Branch::Match { then: self.code[test].next, next_case: case.next }))
    }

    /// Turns a loop for as long as its test and body are fused. `None` means: start a plain turn.
    #[inline(always)]
    pub(super) fn turns_in_place(&mut self, state: Loop) -> Outcome<Option<Step>> {
        loop {
            self.safe_point(state.call.site)?;
            let test = state.test.filter(|&test| self.code[test].next.is_none());
            let (Some(first), Some(test)) = (state.body, test) else { return Ok(None) };
            let Some(proceed) = self.fused_value(test) else { return Ok(None) };
            if !proceed.is_truthy() {
                return Ok(Some(self.finish(state.call, self.rt.stack[state.call.start()])));
            }
            let (statement, next) = self.statements_in_place(first);
            if next.is_none()
                && let Some(value) = self.fused_value(statement)
            {
                self.rt.stack[state.call.start()] = value;
                continue;
            }
            self.frames.push(Frame::LoopBody(state));
            self.frames.extend(next.map(|next| Frame::Sequence { next }));
            return Ok(Some(Step::Eval(statement)));
        }
    }

    #[inline(always)]
    pub(super) fn assign_in_place(&mut self, site: NodeId, value: Value) -> Option<Value> {
        let Route::Assign { target, .. } = self.code[site].plan.route else { return None };
        target.store(&mut self.rt, value)
    }
}

impl Fault {
    /// The one error that a route must raise itself, because its test has already run.
    pub fn if_needs_number(given: Value) -> Fault {
        Fault::new("`if` expects a number as its test, but was given ").described(given)
    }
}
