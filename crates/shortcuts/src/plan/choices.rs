//! `if`, `cond`, `match`, `and` and `or`. Literal blocks run in place, without ever being made.

use super::{Form, Planner};
use crate::advice::Shortcut;
use crate::exits::{Ends, Sink, Target, Work};
use crate::instruction::{Op, Operand, Pc, Reg};
use crate::quick;
use cellisp_core::eval::Rule;
use cellisp_core::heap::{NodeId, Value};
use cellisp_core::prologue::functions::is_function;

impl Planner<'_> {
    /// Plans one of several alternatives, which then goes to `end` unless it is the last.
    fn alternative(&mut self, end: Option<Pc>, target: Target, plan: impl FnOnce(&mut Self)) {
        let top = self.top;
        self.optionally(plan);
        self.top = top;
        if let Some(end) = end.filter(|_| target.ends != Ends::Unit) {
            self.jump(end);
        }
    }

    /// After a test that jumps to `otherwise` if it fails. With nothing to do there, it needs no jump.
    pub(super) fn branches(
        &mut self,
        otherwise: Pc,
        has_else: bool,
        target: Target,
        mut plan: impl FnMut(&mut Self, bool),
    ) {
        let end = self.mark();
        let is_empty = !has_else && (target.sink, target.ends != Ends::Unit) == (Sink::Drop, true);
        self.alternative((!is_empty).then_some(end), target, |this| plan(this, true));
        self.place(otherwise);
        self.alternative(None, target, |this| plan(this, false));
        self.place(end);
    }

    pub(super) fn if_truthy(&mut self, form @ Form { site, operands, target, .. }: Form) -> Option<()> {
        let (Some(then), Some(otherwise)) =
            (self.literal_block(operands[1]), self.optional_block(operands.get(2)))
        else {
            return self.if_of_values(form);
        };
        let failed = self.mark();
        self.expression(operands[0], Target::branch(false, failed));
        self.branches(failed, otherwise.is_some(), target, |this, holds| {
            this.owed += if holds || otherwise.is_some() { 2 * operands.len() as u32 + 4 } else { 0 };
            this.sequence(site, if holds { then } else { otherwise }, target)
        });
        Some(())
    }

    /// An `if` whose branches were passed in, as in a program's own `when`.
    fn if_of_values(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
        let work = self.hold_impure(&mut known, operands);
        let (exit, failed) = (self.open_exit(site, top, work, target), self.mark());
        self.exit = Some(exit);
        let mut registers: Vec<Option<Reg>> =
            known[1..].iter().map(|&held| Some(self.in_register(held))).collect();
        for (index, &operand) in operands.iter().enumerate().skip(registers.len()) {
            let is_literal = index > 0 && self.literal_block(operand).is_some();
            let unmade = self.unmade_block(operand).filter(|_| index > 0);
            let value = (!is_literal).then(|| unmade.map_or_else(|| self.operand(operand), Operand::Reg));
            registers.push(value.map(|value| self.in_register(value)));
        }
        self.owed += 4;
        for (&branch, &operand) in registers.iter().zip(operands).skip(1) {
            branch.into_iter().for_each(|branch| self.need_code(branch, operand));
        }
        registers[0].into_iter().for_each(|test| self.test(test, Target::branch(false, failed).sink));
        self.exit = None;
        self.branches(failed, registers.len() > 2, target, |this, holds| {
            match registers.iter().zip(operands).nth(if holds { 1 } else { 2 }) {
                Some((&branch, &operand)) => this.run_code(site, operand, branch, target),
                None => this.deliver(site, Operand::Constant(Value::None), target),
            }
        });
        self.close_exit(exit);
        Some(())
    }

    pub(super) fn if_non_zero(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        for &branch in &operands[1..] {
            let is_block = matches!(self.machine.resolve(branch), Rule::Block { .. });
            (is_block || self.literal_function(branch).is_some()).then_some(())?;
        }
        let failed = self.mark();
        let sink = Sink::Branch { when: false, to: failed, zero_is_false: true };
        let test = self.builtin_call(operands[0]).and_then(|(test, _)| self.shortcut(test));
        let mut exit = None;
        if let Some(Shortcut::NumericTest(_)) = test {
            self.expression(operands[0], Target::of(sink));
        } else {
            let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
            let work = self.hold_impure(&mut known, &operands[..1]);
            self.exit = Some(self.open_exit(site, top, work, target));
            self.add_pure(&mut known, &operands[..1]);
            let test = self.in_register(known[1]);
            self.test(test, sink);
            (exit, self.top) = (self.exit.take(), top);
        }
        self.branches(failed, true, target, |this, holds| {
            let branch = operands[if holds { 1 } else { 2 }];
            this.owed += 5;
            match (this.literal_function(branch), this.literal_block(branch)) {
                (Some(procedure), _) => this.call_literal(site, procedure, &[], target),
                (_, body) => this.sequence(site, body.flatten(), target),
            }
        });
        exit.into_iter().for_each(|exit| self.close_exit(exit));
        Some(())
    }

    /// Tries tests in turn, and plans what follows the first that holds, or else `default`.
    fn first_truthy(
        &mut self,
        tests: &[NodeId],
        target: Target,
        result: impl Fn(&mut Self, NodeId),
        default: impl FnOnce(&mut Self),
    ) {
        let (end, mut bound) = (self.mark(), None);
        for &test in tests {
            let failed = self.mark();
            self.owed += 1;
            self.expression(test, Target::branch(false, failed));
            bound.get_or_insert(self.bound);
            self.alternative(Some(end), target, |this| result(this, test));
            self.place(failed);
        }
        self.alternative(None, target, default);
        self.place(end);
        self.bound = bound.unwrap_or(self.bound);
    }

    pub(super) fn cond(&mut self, Form { site, operands, target, .. }: Form) -> Option<()> {
        let (pairs, default) = operands.as_chunks::<2>();
        let tests: Vec<NodeId> = pairs.iter().map(|&[test, _]| test).collect();
        let result = |this: &mut Self, test: NodeId| {
            this.machine.code[test].next.into_iter().for_each(|result| this.expression(result, target))
        };
        self.owed += 2;
        self.first_truthy(&tests, target, result, |this| match *default {
            [default] => this.expression(default, target),
            _ => this.deliver(site, Operand::Constant(Value::Nil), target),
        });
        Some(())
    }

    pub(super) fn match_cases(&mut self, Form { site, operands, target, .. }: Form) -> Option<()> {
        let tests: Vec<NodeId> =
            operands.iter().map(|&case| self.literal_block(case)?).collect::<Option<_>>()?;
        let result =
            |this: &mut Self, test: NodeId| this.sequence(site, this.machine.code[test].next, target);
        self.owed += 2 * operands.len() as u32 + 3;
        self.first_truthy(&tests, target, result, |this| {
            this.deliver(site, Operand::Constant(Value::None), target)
        });
        Some(())
    }

    /// `and` or `or`, which goes on for as long as its operands' truth is `go_on`.
    pub(super) fn connective(
        &mut self,
        Form { site, native, operands, target }: Form,
        go_on: bool,
    ) -> Option<()> {
        let bodies: Vec<_> = operands.iter().map(|&operand| self.literal_block(operand)).collect();
        let has_blocks = bodies.iter().any(Option::is_some);
        let is_in_place = |(&operand, body): (&NodeId, &Option<_>)| body.is_some() || self.is_pure(operand);
        let are_in_place = operands.iter().zip(&bodies).all(is_in_place);
        (!operands.is_empty() && (are_in_place || !has_blocks)).then_some(())?;
        // An operand that is no block is evaluated before any block runs, and stands for itself.
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
        let work = if are_in_place { Work::Eval } else { self.hold_impure(&mut known, operands) };
        let exit = self.open_exit(site, top, work, target);
        self.exit = Some(exit);
        let is_variable = |&operand: &NodeId| matches!(self.machine.resolve(operand), Rule::Variable { .. });
        let (may_be_code, mut values): (Vec<bool>, _) =
            (operands.iter().map(is_variable).collect(), Vec::new());
        for (index, (&operand, body)) in operands.iter().zip(&bodies).enumerate() {
            values.push(body.is_none().then(|| {
                if may_be_code[index] && known.len() <= index + 1 {
                    let held = self.hold_code(operand);
                    self.unmade_block(operand).into_iter().for_each(|_| self.need_code(held, operand));
                    return Operand::Reg(held);
                }
                let value = known.get(index + 1).copied().unwrap_or_else(|| self.operand(operand));
                let into = self.reserve();
                if may_be_code[index] {
                    self.give(value, Sink::Into(into));
                    return Operand::Reg(into);
                }
                let copy =
                    self.quick_op(quick!(|heap, it| (!is_function(heap, it)).then_some(it)), into, &[value]);
                self.emit(copy);
                Operand::Reg(into)
            }));
        }
        self.exit = None;
        self.owed += operands.len() as u32 + 4;
        let plan = |this: &mut Self, index: usize, target: Target| match values[index] {
            Some(Operand::Reg(value)) if may_be_code[index] => {
                this.call_if_code(site, operands[index], value, target)
            }
            Some(value) => this.deliver(site, value, target),
            None => this.sequence(site, bodies[index].flatten(), target),
        };
        self.optionally(|this| this.connect(site, operands.len(), go_on, target, plan));
        self.close_exit(exit);
        Some(())
    }

    /// A variable may hold a block that was passed in, as in a program's own `both`.
    fn call_if_code(&mut self, site: NodeId, operand: NodeId, value: Reg, target: Target) {
        let unknown = |this: &mut Self, value: Reg| {
            let is_data = this.mark();
            let verdict = this.verdict(Target::branch(false, is_data).sink);
            this.emit_sure(Op::Check(value, verdict, Box::new(is_function)));
            this.branches(is_data, true, target, |this, is_code| match is_code {
                true => this.apply_operands(site, &[Operand::Reg(value)], target),
                false => this.deliver(site, Operand::Reg(value), target),
            });
        };
        match self.passed_block(operand) {
            Some(block) => self.call_passed(site, value, block, target, unknown),
            None => unknown(self, value),
        }
    }

    fn connect(
        &mut self,
        site: NodeId,
        count: usize,
        go_on: bool,
        target: Target,
        plan: impl Fn(&mut Self, usize, Target),
    ) {
        let (stopped, end, held) = (self.mark(), self.mark(), self.scratch());
        // A sink that needs only the truth can be gone to straight away, unless a call ends and forces the value.
        let shortest = match target.sink {
            _ if target.ends != Ends::Nothing => None,
            Sink::Branch { when, to, .. } if when != go_on => Some(to),
            Sink::Branch { .. } | Sink::Drop => Some(end),
            Sink::Into(_) => None,
        };
        for index in 0..count - 1 {
            if let Some(to) = shortest {
                plan(self, index, Target::branch(!go_on, to));
            } else {
                plan(self, index, Target::of(Sink::Into(held)));
                self.top += 1;
                self.deliver(site, Operand::Reg(held), Target::branch(!go_on, stopped));
                self.top -= 1;
            }
        }
        let has_stops = shortest.is_none() && count > 1;
        self.alternative(has_stops.then_some(end), target, |this| plan(this, count - 1, target));
        if has_stops {
            self.place(stopped);
            self.deliver(site, Operand::Reg(held), target);
        }
        self.place(end);
    }
}
