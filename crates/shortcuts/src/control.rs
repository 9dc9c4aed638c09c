//! Sequences, loops and `try`. Literal blocks run in place, without ever being made.

use crate::calls::push_operands;
use crate::fused::{Closure, Fused, Shape, by_count, rarely};
use crate::handover::{Context, Next};
use crate::plan::{Form, Planner, Position};
use cellisp_core::eval::{Call, Frame, Loop, Machine, Rule};
use cellisp_core::heap::{NodeId, Value};
use cellisp_core::prologue::control::GUARD;

/// A statement, and the expression that follows it.
type Statement = (Closure, NodeId);

/// With a few statements, the loop unrolls into calls that a processor predicts better.
#[inline(always)]
fn run_body(
    machine: &mut Machine,
    context: &Context,
    statements: &[Statement],
    last: &Closure,
) -> Option<Value> {
    for (statement, next) in statements {
        if statement(machine, context).is_none() {
            return leave_sequence(context, *next);
        }
    }
    last(machine, context)
}

#[cold]
#[inline(never)]
fn leave_sequence(context: &Context, next: NodeId) -> Option<Value> {
    context.leave_frame(Frame::Sequence { next })
}

impl Planner<'_> {
    fn fuse_statements(&mut self, first: Option<NodeId>, position: Position) -> (Vec<Statement>, Fused) {
        let nodes: Vec<NodeId> = self.machine.code.chain(first).collect();
        let statements =
            nodes.windows(2).map(|pair| (self.fuse(pair[0], position.operand()).run, pair[1])).collect();
        (
            statements,
            nodes.last().map_or(Fused::constant(Value::None), |&last| self.fuse(last, position.result())),
        )
    }

    pub(crate) fn fuse_sequence(&mut self, first: Option<NodeId>, position: Position) -> Fused {
        let (statements, last) = self.fuse_statements(first, position);
        if statements.is_empty() {
            return last;
        }
        let last = last.run;
        by_count!(
            statements,
            [1, 2, 3, 4],
            Fused::new(move |machine, context| run_body(machine, context, &statements, &last))
        )
    }

    /// The first expression of a literal block; the outer `None` if it is something else.
    pub(crate) fn literal_block(&mut self, node: NodeId) -> Option<Option<NodeId>> {
        if let Rule::Block { first } = self.machine.resolve(node) { Some(first) } else { None }
    }

    /// The same for an operand that may be left out.
    pub(crate) fn optional_block(&mut self, node: Option<&NodeId>) -> Option<Option<NodeId>> {
        node.map_or(Some(None), |&node| self.literal_block(node))
    }

    pub(crate) fn fuse_while(&mut self, Form { site, operands, position, .. }: Form) -> Option<Fused> {
        let (test, body) = (self.literal_block(operands[0])?, self.optional_block(operands.get(1))?);
        let turns = self.fuse_turns(site, test, body, position).run;
        Some(Fused::new(move |machine, context| {
            machine.stack.push(Value::None);
            turns(machine, context)
        }))
    }

    /// Whether a loop's blocks are the ones written in its call, so that they are the same each time.
    pub(crate) fn is_literal_loop(&mut self, state: Loop) -> bool {
        let Some(test) = self.machine.code.first_operand(state.call.site) else { return false };
        let body = self.machine.code[test].next;
        self.literal_block(test) == Some(state.test) && self.optional_block(body.as_ref()) == Some(state.body)
    }

    /// The turns of a loop whose latest value is on top of the value stack.
    pub(crate) fn fuse_turns(
        &mut self,
        site: NodeId,
        test: Option<NodeId>,
        body: Option<NodeId>,
        position: Position,
    ) -> Fused {
        let ((proceeds, (statements, last)), steps) = self.apart(|this| {
            (this.fuse_sequence(test, position.operand()).run, this.fuse_statements(body, position.operand()))
        });
        // The steps of the test and of the statements are paid for with the last.
        let last_statement = self.repeating((last, steps), 1).run;
        by_count!(
            statements,
            [0, 1, 2, 3, 4],
            Fused::new(move |machine, context| {
                let mut last = *machine.stack.last()?;
                let state = Loop { call: Call { site, start: machine.stack.len() as u32 - 1 }, test, body };
                let frame = loop {
                    match proceeds(machine, context).map(Value::is_truthy) {
                        Some(true) => {}
                        Some(false) => return machine.stack.pop().map(|_| last),
                        None => break rarely(Frame::LoopTest(state)),
                    }
                    let Some(value) = run_body(machine, context, &statements, &last_statement) else {
                        break rarely(Frame::LoopBody(state));
                    };
                    last = value;
                    if machine.needs_upkeep() {
                        return context.resume_plainly(Frame::LoopBody(state), last);
                    }
                };
                machine.stack[state.call.start()] = last;
                leave_loop(machine, context, state, frame)
            })
        )
    }

    /// The body runs in place, and its frame is made only if it hands over, as it does on an error.
    pub(crate) fn fuse_try(&mut self, Form { site, native, operands, position }: Form) -> Option<Fused> {
        let (body, handler) = (self.literal_block(operands[0])?, self.fuse(operands[1], position.operand()));
        // The plain rules must be able to start afresh if the handler is trouble.
        if matches!(handler.shape, Shape::Compound) {
            return None;
        }
        let body = self.fuse_sequence(body, position.operand());
        Some(Fused::new(move |machine, context| {
            let Some(handler) = handler.value(machine, context) else { return context.eval_plainly(site) };
            let call = machine.push_call(site, Value::Native(native), &[Value::None, handler]);
            let Some(value) = (body.run)(machine, context) else {
                return context.leave_frame(Frame::Native { call, then: &GUARD });
            };
            machine.stack.truncate(call.start());
            Some(value)
        }))
    }

    /// `return` or `break`, which the closure of the call or loop around it watches for.
    pub(crate) fn fuse_exit(&mut self, form: Form, exit: fn(Call, Value) -> Next) -> Fused {
        let (site, function, operands) =
            (form.site, Value::Native(form.native), self.fuse_operands(form.operands, form.position));
        Fused::new(move |machine, context| {
            let call = machine.push_call(site, function, &[]);
            push_operands(machine, context, call, &operands)?;
            let value = machine.stack.get(call.start() + 1).copied().unwrap_or(Value::None);
            context.hand_over(exit(call, value))
        })
    }
}

#[inline(never)]
fn leave_loop(machine: &mut Machine, context: &Context, state: Loop, frame: Frame) -> Option<Value> {
    let Some(value) = context.take_break() else { return context.leave_frame(frame) };
    machine.stack.truncate(state.call.start());
    Some(value)
}
