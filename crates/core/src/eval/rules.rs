//! Eval and apply: the whole meaning of a program.
//!
//! No rule calls another for a value. One that needs a value pushes a frame that says what to do
//! with it, and names the next step. So a call in tail position, which pushes nothing, takes no
//! space, and the machine can stop between any two steps.

use super::{Action, Call, Frame, Loop, Machine, Outcome, Rule, Step};
use crate::heap::{Kind, NativeId, NodeId, Row, Value};

impl Machine {
    /// Takes one step, and says which is next.
    pub fn step(&mut self, step: Step) -> Outcome<Step> {
        match step {
            Step::Eval(node) => self.eval(node),
            Step::Apply(call) => self.apply(call),
            Step::Return(value) => self.resume(value),
        }
    }

    /// Starts on an expression.
    pub fn eval(&mut self, node: NodeId) -> Outcome<Step> {
        Ok(match self.resolve(node) {
            Rule::Constant(value) => Step::Return(value),
            Rule::Variable { name } => {
                let value = self.read(name).map_err(|fault| fault.at(node))?;
                self.force(value, node)
            }
            Rule::Block { first } => Step::Return(self.close_here(self.block_at(node, first))),
            Rule::Call { operator } => {
                self.frames.push(Frame::Operator { site: node });
                Step::Eval(operator)
            }
        })
    }

    /// Runs a function on its arguments, which are above it on the value stack.
    pub fn apply(&mut self, call: Call) -> Outcome<Step> {
        match self.stack[call.start()] {
            Value::Proc(handle) => {
                let procedure = self.heap.procedures[handle];
                let body = match procedure.kind {
                    Kind::Block => self.enter_block(call, procedure)?,
                    Kind::Strict | Kind::Lenient => self.enter_procedure(call, procedure)?,
                };
                Ok(self.sequence(body))
            }
            Value::Native(native) => {
                self.apply_native(call, native).or_else(|fault| self.retry_or_blame(call, native, fault))
            }
            _ => (self.dialect.apply_data)(self, call).map_err(|fault| fault.at(call.site)),
        }
    }

    fn apply_native(&mut self, call: Call, native: NativeId) -> Outcome<Step> {
        let (builtin, arguments) = (&self.builtins[native.index()], &self.stack[call.start() + 1..]);
        builtin.check_count(arguments.len())?;
        let value = match builtin.native.action {
            Action::Pure(function) | Action::Update(function) => function(&mut self.heap, arguments)?,
            Action::Effect(function) => function(self, &Row::new(arguments))?,
            Action::Control(function) => return function(self, call),
        };
        self.stack.truncate(call.start());
        Ok(self.force(value, call.site))
    }

    /// Gives a value to the frame that was waiting for it.
    pub fn resume(&mut self, value: Value) -> Outcome<Step> {
        let Some(frame) = self.frames.pop() else { return Ok(Step::Return(value)) };
        Ok(match frame {
            Frame::Return { call, base, outer } => {
                self.leave(call, base, outer);
                self.force(value, call.site)
            }
            Frame::Operator { site } => self.operator_known(site, value)?,
            Frame::Operand { call, next } => {
                self.stack.push(value);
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
            Frame::LoopTest(state) => self.finish(state.call, self.stack[state.call.start()]),
            Frame::LoopBody(state) => {
                self.stack[state.call.start()] = value;
                self.repeat(state)
            }
            Frame::Assign { site, name, store } => {
                Step::Return(store(self, name, value).map_err(|fault| fault.at(site))?)
            }
            Frame::Native { call, then } => {
                (then.resume)(self, call, value).map_err(|fault| fault.at(call.site))?
            }
        })
    }

    /// Builtins like `quote` and `cond` get their operands as written. All else gets their values.
    fn operator_known(&mut self, site: NodeId, function: Value) -> Outcome<Step> {
        let first = self.code.first_operand(site);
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
    fn operands(&mut self, call: Call, next: Option<NodeId>) -> Step {
        let Some(operand) = next else { return Step::Apply(call) };
        self.frames.push(Frame::Operand { call, next: self.code[operand].next });
        Step::Eval(operand)
    }

    /// Evaluates expressions in order. Nothing waits for the last, so it is in tail position.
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
    pub fn repeat(&mut self, state: Loop) -> Step {
        self.frames.push(Frame::LoopTest(state));
        self.sequence(state.test)
    }

    /// Returns a value, or if it is lazy, calls the function behind it.
    pub fn force(&mut self, value: Value, site: NodeId) -> Step {
        match value {
            Value::Lazy(cell) => Step::Apply(self.push_call(site, self.heap.cells[cell].value, &[])),
            _ => Step::Return(value),
        }
    }
}
