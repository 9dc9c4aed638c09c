//! Sequences, choices and loops. Literal blocks run in place, without ever being made.

use super::calls::push_operands;
use super::fused::Shape;
use super::handover::Next;
use super::plan::{Form, Position};
use super::variables::LocalTarget;
use super::{Fused, Leftover};
use crate::eval::{Call, Code, Continuation, Frame, Loop, Machine, Role, Rule, Runtime, Step};
use crate::heap::{NodeId, Value};

/// A test, the frame that waits for it, and what it guards.
type Clause = (Fused, Frame, Fused);

/// An expression of a body. Most are assignments, which the body makes itself to save a closure.
struct Statement {
    value: Fused,
    target: Option<LocalTarget>,
    next: Option<NodeId>,
}

#[inline(always)]
fn run_statements(rt: &mut Runtime, code: &Code, statements: &[Statement]) -> Option<Value> {
    let mut last = Value::None;
    for statement in statements {
        let value = statement.value.value(rt, code);
        let Some(value) = statement.target.as_ref().map_or(value, |target| target.receive(rt, value)) else {
            return rt.leave_frame(Frame::Sequence { next: statement.next? });
        };
        last = value;
    }
    Some(last)
}

impl Machine {
    pub(super) fn fuse_sequence(&mut self, first: Option<NodeId>, position: Position) -> Fused {
        match first {
            None => Fused::constant(Value::None),
            Some(only) if self.code[only].next.is_none() => self.fuse(only, position.result()),
            Some(_) => {
                let statements = self.fuse_statements(first, position);
                Fused::new(move |rt, code| run_statements(rt, code, &statements))
            }
        }
    }

    fn fuse_statements(&mut self, first: Option<NodeId>, position: Position) -> Box<[Statement]> {
        let nodes: Vec<NodeId> = self.code.chain(first).collect();
        let statement = |node: NodeId| match (self.local_assignment(node), self.code[node].next) {
            (Some((target, value)), next) => {
                Statement { value: self.fuse(value, position.operand()), target: Some(target), next }
            }
            (None, next) => {
                let position = if next.is_some() { position.operand() } else { position.result() };
                Statement { value: self.fuse(node, position), target: None, next }
            }
        };
        nodes.into_iter().map(statement).collect()
    }

    /// The first expression of a literal block; the outer `None` if it is something else.
    fn literal_block(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        if let Rule::Block { first } = self.resolve(node) { Some(first) } else { None }
    }

    /// The same for an operand that may be left out.
    fn optional_block(&mut self, node: Option<&NodeId>) -> Option<Option<NodeId>> {
        node.map_or(Some(None), |&node| self.literal_block(node))
    }

    pub(super) fn fuse_if(&mut self, form: Form) -> Option<Fused> {
        let bodies = [self.literal_block(form.operands[1])?, self.optional_block(form.operands.get(2))?];
        let branches = bodies.map(|body| self.fuse_sequence(body, form.position));
        Some(self.fuse_choice(form, branches, |test| Some(test.is_truthy())))
    }

    pub(super) fn fuse_if_non_zero(&mut self, form: Form) -> Option<Fused> {
        let bodies = [self.literal_function(form.operands[1])?, self.literal_function(form.operands[2])?];
        let branches =
            [(form.operands[1], bodies[0]), (form.operands[2], bodies[1])].map(|(function, body)| {
                // A scope in which nothing is defined makes no difference.
                if self.survey_definitions(body.map(|first| self.code[first].cell)).is_empty() {
                    return self.fuse_sequence(body, form.position);
                }
                let function = self.fuse(function, Position::ALONE);
                self.fuse_call(form.site, function, Vec::new(), form.position)
            });
        Some(self.fuse_choice(form, branches, |test| {
            if let Value::Float(number) = test { Some(number.get() != 0.0) } else { None }
        }))
    }

    /// The first expression of `(lambda () {…})`.
    fn literal_function(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        let Rule::Call { operator } = self.resolve(node) else { return None };
        let lambda = self.known_builtin(operator)?;
        let [_, params, body] = self.code.chain(Some(operator)).collect::<Vec<_>>()[..] else { return None };
        let takes_nothing = self.rt.heap.cells[self.code[params].cell].value == Value::Nil;
        self.literal_block(body).filter(|_| matches!(self.native(lambda).role, Role::Lambda) && takes_nothing)
    }

    fn fuse_choice(
        &mut self,
        form: Form,
        [then, otherwise]: [Fused; 2],
        decide: impl Fn(Value) -> Option<bool> + 'static,
    ) -> Fused {
        let (site, function) = (form.site, Value::Native(form.native));
        let test = self.fuse(form.operands[0], form.position.operand());
        Fused::new(move |rt, code| {
            let value = (test.run)(rt, code);
            match value.and_then(&decide) {
                Some(true) => then.value(rt, code),
                Some(false) => (otherwise.run)(rt, code),
                None => {
                    value.and_then(|odd| rt.hand_over(Next::Step(Step::Return(odd))));
                    rt.leave_call(site, function, &[])
                }
            }
        })
    }

    pub(super) fn fuse_cond(&mut self, Form { operands, position, .. }: Form) -> Fused {
        let (pairs, default) = operands.as_chunks();
        let clause = |&[test, result]: &[NodeId; 2]| {
            (self.fuse(test, position.operand()), Frame::Cond { test }, self.fuse(result, position.result()))
        };
        let clauses = pairs.iter().map(clause).collect();
        first_truthy(
            clauses,
            default
                .first()
                .map_or(Fused::constant(Value::Nil), |&default| self.fuse(default, position.result())),
        )
    }

    pub(super) fn fuse_match(&mut self, Form { operands, position, .. }: Form) -> Option<Fused> {
        let tests: Vec<NodeId> =
            operands.iter().map(|&case| self.literal_block(case)?).collect::<Option<_>>()?;
        let clause = |(&site, test): (&NodeId, NodeId)| {
            (
                self.fuse(test, position.operand()),
                Frame::Leftover(Leftover::Case { site }),
                self.fuse_sequence(self.code[test].next, position),
            )
        };
        Some(first_truthy(operands.iter().zip(tests).map(clause).collect(), Fused::constant(Value::None)))
    }

    pub(super) fn fuse_while(&mut self, Form { site, operands, position, .. }: Form) -> Option<Fused> {
        let (test, body) = (self.literal_block(operands[0])?, self.optional_block(operands.get(1))?);
        let turns = self.fuse_turns(site, test, body, position).run;
        Some(Fused::new(move |rt, code| {
            rt.stack.push(Value::None);
            turns(rt, code)
        }))
    }

    /// Whether a loop's blocks are the ones written in its call, so that they are the same each time.
    pub(super) fn is_literal_loop(&mut self, state: Loop) -> bool {
        let Some(test) = self.first_operand(state.call.site) else { return false };
        let body = self.code[test].next;
        self.literal_block(test) == Some(state.test) && self.optional_block(body.as_ref()) == Some(state.body)
    }

    /// The turns of a loop whose latest value is on top of the value stack.
    pub(super) fn fuse_turns(
        &mut self,
        site: NodeId,
        test: Option<NodeId>,
        body: Option<NodeId>,
        position: Position,
    ) -> Fused {
        let (proceeds, turn) = (
            self.fuse_sequence(test, position.operand()).run,
            self.fuse_statements(body, position.operand()),
        );
        Fused::new(move |rt, code| {
            let mut last = *rt.stack.last()?;
            let state = Loop { call: Call { site, start: rt.stack.len() as u32 - 1 }, test, body };
            let frame = loop {
                match proceeds(rt, code).map(Value::is_truthy) {
                    Some(true) => {}
                    Some(false) => return rt.stack.pop().map(|_| last),
                    None => break Frame::LoopTest(state),
                }
                let Some(value) = run_statements(rt, code, &turn) else { break Frame::LoopBody(state) };
                last = value;
                if rt.needs_attention() {
                    return rt.resume_plainly(Frame::LoopBody(state), last);
                }
            };
            rt.stack[state.call.start()] = last;
            leave_loop(rt, state, frame)
        })
    }

    /// The body runs in place, and its frame is made only if it hands over, as it does on an error.
    pub(super) fn fuse_try(
        &mut self,
        Form { site, native, operands, position }: Form,
        then: &'static Continuation,
    ) -> Option<Fused> {
        let (body, handler) = (self.literal_block(operands[0])?, self.fuse(operands[1], position.operand()));
        // The plain rules must be able to start afresh if the handler is trouble.
        if matches!(handler.shape, Shape::Compound) {
            return None;
        }
        let body = self.fuse_sequence(body, position.operand());
        Some(Fused::new(move |rt, code| {
            let Some(handler) = handler.value(rt, code) else { return rt.eval_plainly(site) };
            let call = rt.push_call(site, Value::Native(native), &[Value::None, handler]);
            let Some(value) = (body.run)(rt, code) else {
                return rt.leave_frame(Frame::Native { call, then });
            };
            rt.stack.truncate(call.start());
            Some(value)
        }))
    }

    /// `return` or `break`, which the closure of the call or loop around it watches for.
    pub(super) fn fuse_exit(&mut self, form: Form, role: Role) -> Fused {
        let (site, function, operands) =
            (form.site, Value::Native(form.native), self.fuse_operands(form.operands, form.position));
        Fused::new(move |rt, code| {
            let call = rt.push_call(site, function, &[]);
            push_operands(rt, code, call, &operands)?;
            let value = rt.stack.get(call.start() + 1).copied().unwrap_or(Value::None);
            rt.hand_over(if matches!(role, Role::Return) {
                Next::Return(call, value)
            } else {
                Next::Break(call, value)
            })
        })
    }
}

#[inline(never)]
fn leave_loop(rt: &mut Runtime, state: Loop, frame: Frame) -> Option<Value> {
    let is_in_call = || rt.handover.frames.iter().any(|frame| matches!(frame, Frame::Return { .. }));
    match rt.handover.next {
        Some(Next::Break(_, value)) if !is_in_call() => {
            rt.cancel_handover();
            rt.stack.truncate(state.call.start());
            Some(value)
        }
        _ => rt.leave_frame(frame),
    }
}

fn first_truthy(clauses: Vec<Clause>, default: Fused) -> Fused {
    Fused::new(move |rt: &mut Runtime, code: &Code| {
        for (test, frame, result) in &clauses {
            match (test.run)(rt, code) {
                Some(value) if value.is_truthy() => return (result.run)(rt, code),
                Some(_) => {}
                None => return rt.leave_frame(*frame),
            }
        }
        (default.run)(rt, code)
    })
}
