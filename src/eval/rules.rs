//! Eval and apply: the whole meaning of a program.
//!
//! No rule calls another for a value. One that needs a value pushes a frame that says what to do
//! with it, and names the next step. So a call in tail position, which pushes nothing, takes no
//! space, and the machine can stop between any two steps.

use super::{Action, Binding, Call, Frame, Loop, Machine, Outcome, Rule, Step};
use crate::heap::{Kind, Label, NativeId, NodeId, Value};

impl Machine {
    /// Starts on an expression.
    #[inline(always)]
    pub(super) fn eval(&mut self, node: NodeId) -> Outcome<Step> {
        Ok(match self.resolve(node) {
            Rule::Constant(value) => Step::Return(value),
            Rule::Variable { name, place } => match self.rt.at(name, place).and_then(|value| value.ready()) {
                Some(value) => Step::Return(value),
                None => {
                    let value = self.read(name).map_err(|fault| fault.at(node))?;
                    self.rt.force(value, node)
                }
            },
            Rule::Block { first } => Step::Return(self.rt.close_here(self.unscoped_block(node, first))),
            Rule::Call { operator } => {
                self.frames.push(Frame::Operator { site: node });
                Step::Eval(operator)
            }
        })
    }

    /// Runs a function on its arguments, which are above it on the value stack.
    #[inline(always)]
    pub(super) fn apply(&mut self, call: Call) -> Outcome<Step> {
        match self.rt.stack[call.start()] {
            Value::Proc(handle) => match self.rt.heap.procedures[handle] {
                block if block.kind == Kind::Block => {
                    let first = self.enter_block(call, block)?;
                    Ok(self.sequence(first))
                }
                procedure => {
                    self.enter_procedure(call, procedure)?;
                    Ok(self.sequence(procedure.entry))
                }
            },
            Value::Native(native) => self.apply_native(call, native),
            _ => (self.rt.dialect.apply_data)(self, call).map_err(|fault| fault.at(call.site)),
        }
    }

    #[inline(always)]
    fn apply_native(&mut self, call: Call, native: NativeId) -> Outcome<Step> {
        let builtin = &self.code.natives[native.index()];
        let outcome = match builtin.native.action {
            Action::Control(function) => {
                builtin.check_count(self.arguments(call).len()).and_then(|()| function(self, call))
            }
            _ => self.rt.compute(builtin, call).map(|value| self.rt.force(value, call.site)),
        };
        outcome.or_else(|fault| self.rt.delegate(call, native, fault).map(|()| Step::Apply(call)))
    }

    /// Gives a value to the frame that was waiting for it.
    #[inline(always)]
    pub(super) fn resume(&mut self, frame: Frame, value: Value) -> Outcome<Step> {
        Ok(match frame {
            Frame::Return { call, base, outer } => {
                self.leave(call, base, outer);
                self.rt.force(value, call.site)
            }
            Frame::Operator { site } => self.operator_known(site, value)?,
            Frame::Operand { call, next } => {
                self.rt.stack.push(value);
                self.operands(call, next)
            }
            Frame::Sequence { next } => self.sequence(Some(next)),
            Frame::Cond { test } => match self.code[test].next {
                Some(result) if value.is_truthy() => Step::Eval(result),
                result => self.cond(result.and_then(|result| self.code[result].next)),
            },
            Frame::LoopTest(state) if value.is_truthy() => {
                self.frames.push(Frame::LoopBody(state));
                self.sequence(state.body)
            }
            Frame::LoopTest(state) => self.finish(state.call, self.rt.stack[state.call.start()]),
            Frame::LoopBody(state) => {
                self.rt.stack[state.call.start()] = value;
                self.repeat(state)?
            }
            Frame::Assign { site, name, binding } => {
                Step::Return(self.assign(name, binding, value).map_err(|fault| fault.at(site))?)
            }
            Frame::Native { call, then } => {
                (then.resume)(self, call, value).map_err(|fault| fault.at(call.site))?
            }
            Frame::Leftover(leftover) => self.resume_leftover(leftover, value),
        })
    }

    /// Builtins like `quote` and `cond` get their operands as written. All else gets their values.
    fn operator_known(&mut self, site: NodeId, function: Value) -> Outcome<Step> {
        let first = self.first_operand(site);
        if let Value::Native(native) = function
            && let Some(special) = self.native(native).special
            && let Some(step) = special(self, site, first).map_err(|fault| fault.named(native).at(site))?
        {
            return Ok(step);
        }
        let call = self.push_call(site, function, &[]);
        Ok(self.operands(call, first))
    }

    /// Evaluates the operands from `next` on, left to right, and then applies.
    #[inline(always)]
    pub(super) fn operands(&mut self, call: Call, next: Option<NodeId>) -> Step {
        let Some(operand) = next else { return Step::Apply(call) };
        self.frames.push(Frame::Operand { call, next: self.code[operand].next });
        Step::Eval(operand)
    }

    /// Evaluates expressions in order. Nothing waits for the last, so it is in tail position.
    #[inline(always)]
    pub fn sequence(&mut self, first: Option<NodeId>) -> Step {
        let Some(first) = first else { return Step::Return(Value::None) };
        if let Some(next) = self.code[first].next {
            self.frames.push(Frame::Sequence { next });
        }
        Step::Eval(first)
    }

    /// Tries the tests of a `cond` from `test` on. One with no result after it is the default.
    pub fn cond(&mut self, test: Option<NodeId>) -> Step {
        let Some(test) = test else { return Step::Return(Value::Nil) };
        if self.code[test].next.is_some() {
            self.frames.push(Frame::Cond { test });
        }
        Step::Eval(test)
    }

    /// Starts a turn of a loop.
    #[inline(always)]
    pub fn repeat(&mut self, state: Loop) -> Outcome<Step> {
        self.safe_point(state.call.site)?;
        self.frames.push(Frame::LoopTest(state));
        Ok(self.sequence(state.test))
    }

    /// Evaluates an expression and gives its value to a variable.
    #[inline(always)]
    pub fn define(&mut self, site: NodeId, name: Label, binding: Binding, value: NodeId) -> Outcome<Step> {
        if binding == Binding::DefineOnce {
            self.target(name, binding).map_err(|fault| fault.at(site))?;
        }
        self.frames.push(Frame::Assign { site, name, binding });
        Ok(Step::Eval(value))
    }
}
