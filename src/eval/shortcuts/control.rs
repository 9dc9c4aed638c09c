//! Sequences, loops and `try`. Literal blocks run in place, without ever being made.

use super::Fused;
use super::calls::push_operands;
use super::fused::{Closure, Shape, by_count, rarely};
use super::handover::Next;
use super::plan::{Form, Position};
use crate::eval::{Call, Code, Continuation, Frame, Loop, Machine, Role, Rule, Runtime};
use crate::heap::{NodeId, Value};

/// A statement, and the expression that follows it.
type Statement = (Closure, NodeId);

/// With a few statements, the loop unrolls into calls that a processor predicts better.
#[inline(always)]
fn run_body(rt: &mut Runtime, code: &Code, statements: &[Statement], last: &Closure) -> Option<Value> {
    for (statement, next) in statements {
        if statement(rt, code).is_none() {
            return leave_sequence(rt, *next);
        }
    }
    last(rt, code)
}

#[cold]
#[inline(never)]
fn leave_sequence(rt: &mut Runtime, next: NodeId) -> Option<Value> {
    rt.leave_frame(Frame::Sequence { next })
}

impl Machine {
    fn fuse_statements(&mut self, first: Option<NodeId>, position: Position) -> (Vec<Statement>, Fused) {
        let nodes: Vec<NodeId> = self.code.chain(first).collect();
        let statements =
            nodes.windows(2).map(|pair| (self.fuse(pair[0], position.operand()).run, pair[1])).collect();
        (
            statements,
            nodes.last().map_or(Fused::constant(Value::None), |&last| self.fuse(last, position.result())),
        )
    }

    pub(super) fn fuse_sequence(&mut self, first: Option<NodeId>, position: Position) -> Fused {
        let (statements, last) = self.fuse_statements(first, position);
        if statements.is_empty() {
            return last;
        }
        let last = last.run;
        by_count!(
            statements,
            [1, 2, 3, 4],
            Fused::new(move |rt, code| run_body(rt, code, &statements, &last))
        )
    }

    /// The first expression of a literal block; the outer `None` if it is something else.
    pub(super) fn literal_block(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        if let Rule::Block { first } = self.resolve(node) { Some(first) } else { None }
    }

    /// The same for an operand that may be left out.
    pub(super) fn optional_block(&mut self, node: Option<&NodeId>) -> Option<Option<NodeId>> {
        node.map_or(Some(None), |&node| self.literal_block(node))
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
        let proceeds = self.fuse_sequence(test, position.operand()).run;
        let (statements, Fused { run: last_statement, .. }) = self.fuse_statements(body, position.operand());
        by_count!(
            statements,
            [0, 1, 2, 3, 4],
            Fused::new(move |rt, code| {
                let mut last = *rt.stack.last()?;
                let state = Loop { call: Call { site, start: rt.stack.len() as u32 - 1 }, test, body };
                let frame = loop {
                    match proceeds(rt, code).map(Value::is_truthy) {
                        Some(true) => {}
                        Some(false) => return rt.stack.pop().map(|_| last),
                        None => break rarely(Frame::LoopTest(state)),
                    }
                    let Some(value) = run_body(rt, code, &statements, &last_statement) else {
                        break rarely(Frame::LoopBody(state));
                    };
                    last = value;
                    if rt.needs_attention() {
                        return rt.resume_plainly(Frame::LoopBody(state), last);
                    }
                };
                rt.stack[state.call.start()] = last;
                leave_loop(rt, state, frame)
            })
        )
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
