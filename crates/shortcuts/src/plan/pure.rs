//! Pure expressions, and the operands of builtins.

use super::expansion::Argument;
use super::pure_choices::Part;
use super::{Form, MOST_EFFORT, MOST_NESTING, Planner};
use crate::advice::Shortcut;
use crate::assumptions::Found;
use crate::exits::{Ends, ExitId, Sink, Target, Work};
use crate::instruction::{Op, Operand};
use cellisp_core::eval::{Action, Rule};
use cellisp_core::heap::{Label, NodeId, Value};

impl Planner<'_> {
    pub(super) fn is_pure(&mut self, node: NodeId) -> bool {
        self.is_pure_within(node, MOST_NESTING.saturating_sub(self.nesting))
    }

    pub(super) fn is_pure_within(&mut self, node: NodeId, depth: usize) -> bool {
        self.effort += 1;
        // An expanded function has no scope for a closure to capture, or to look in.
        let may_capture = self.expansions.is_empty();
        let operator = match self.machine.resolve(node) {
            Rule::Constant(_) => return true,
            Rule::Block { .. } => return may_capture,
            Rule::Variable { name } => {
                return !matches!(self.argument_for(name, node), Some(Argument::Block(_)))
                    && match self.assumptions.find(self.machine, name, node) {
                        Found::Slot { .. } | Found::Global => true,
                        Found::Unforeseen { .. } => may_capture,
                        Found::ByName => false,
                    }
                    && !self.may_be_lazy(name, node);
            }
            Rule::Call { .. } if depth == 0 || self.effort > MOST_EFFORT => return false,
            Rule::Call { operator } => operator,
        };
        let Some((native, operands)) = self.builtin_call(node) else {
            let operands: Vec<NodeId> = self.machine.code.chain(Some(operator)).skip(1).collect();
            if let Some(part) = self.passed_call(node) {
                return self.is_pure_part(part, depth - 1);
            }
            return self.expandable(operator, &operands, depth - 1).is_some()
                && operands
                    .iter()
                    .all(|&it| self.block_argument(it).is_some() || self.is_pure_within(it, depth - 1));
        };
        let parts: Vec<Part> = match self.shortcut(native) {
            Some(Shortcut::Quote) => return operands.len() == 1,
            Some(Shortcut::Lambda) => return may_capture && self.literal_function(node).is_some(),
            Some(shortcut) if let Some(choice) = self.simple_choice(shortcut, &operands) => {
                choice.parts().collect()
            }
            _ if self.computes(native, operands.len()) != Some(true) => return false,
            _ => operands.into_iter().map(Part::Here).collect(),
        };
        parts.into_iter().all(|part| self.is_pure_part(part, depth - 1))
    }

    /// Returns the exit that starts it afresh.
    pub(super) fn pure_expression(&mut self, node: NodeId, target: Target) -> ExitId {
        if target.ends != Ends::Unit {
            return self.leaf(node, self.top, Work::Eval, target, |this, sink| this.compute(node, sink));
        }
        let exit = self.open_exit(node, self.top, Work::Eval, target);
        self.exit = Some(exit);
        let value = self.operand(node);
        let value = self.in_register(value);
        self.emit_return(value);
        exit
    }

    /// Gives a sink the value of a pure expression, under the current exit.
    pub(super) fn compute(&mut self, node: NodeId, sink: Sink) {
        let top = self.top;
        self.evaluate(node, sink).into_iter().for_each(|value| self.give(value, sink));
        self.top = top;
    }

    /// The same for a constant or a variable.
    pub(super) fn give(&mut self, value: Operand, sink: Sink) {
        match (value, sink) {
            (Operand::Constant(_), Sink::Drop) => {}
            (Operand::Reg(register), Sink::Branch { .. }) => self.test(register, sink),
            // The plain rules have an error for what is no number.
            (Operand::Constant(value), Sink::Branch { zero_is_false: true, .. })
                if !matches!(value, Value::Float(_)) =>
            {
                self.emit(Op::Leave)
            }
            (Operand::Constant(value), Sink::Branch { .. }) => {
                sink.jump_for(value).into_iter().for_each(|to| self.jump(to))
            }
            // Even a variable that stays where it is has to be found ready.
            (Operand::Reg(from), _) => {
                let into = self.result_register(sink);
                self.emit(Op::Local(into, from));
            }
            (constant, Sink::Into(into)) => self.load(into, constant),
        }
    }

    /// The value of a pure expression: a constant, a variable's own register, or a new register.
    pub(super) fn operand(&mut self, node: NodeId) -> Operand {
        let (top, into) = (self.top, self.scratch());
        let value = self.evaluate(node, Sink::Into(into)).unwrap_or(Operand::Reg(into));
        self.top = top + usize::from(value == Operand::Reg(into));
        value
    }

    /// Either gives the sink its value, or says where the value is.
    fn evaluate(&mut self, node: NodeId, sink: Sink) -> Option<Operand> {
        let into = self.result_register(sink);
        self.owed += 1;
        let procedure = match self.machine.resolve(node) {
            Rule::Constant(value) => return Some(Operand::Constant(value)),
            Rule::Variable { name } => {
                if let Some(Argument::Value(known)) = self.argument_for(name, node) {
                    return Some(known);
                }
                if let known @ Some(_) = self.known_global(name, node) {
                    return known;
                }
                if let Some(fetch) = self.captured(name, node, into) {
                    self.emit(fetch);
                    return matches!(sink, Sink::Branch { .. }).then_some(Operand::Reg(into));
                }
                let (place, _) = self.place_of(name, node)?;
                let (before, value) = (self.pc(), self.read(place, into));
                return (self.pc() == before || matches!(sink, Sink::Branch { .. })).then_some(value);
            }
            Rule::Block { first } => self.machine.block_at(node, first),
            Rule::Call { operator } => {
                let Some((native, operands)) = self.builtin_call(node) else {
                    let operands: Vec<NodeId> = self.machine.code.chain(Some(operator)).skip(1).collect();
                    if let Some(part) = self.passed_call(node) {
                        self.compute_part(part, sink);
                        return None;
                    }
                    let function = self.expandable(operator, &operands, MOST_NESTING);
                    self.has_failed |= function.is_none();
                    self.guard(function?, None);
                    let arguments = operands
                        .iter()
                        .map(|&it| {
                            self.block_argument(it).unwrap_or_else(|| Argument::Value(self.operand(it)))
                        })
                        .collect();
                    self.owed += operands.len() as u32 + 4;
                    self.expand(function?.body, Vec::into(arguments), sink);
                    return None;
                };
                self.owed += 2;
                match self.shortcut(native) {
                    Some(Shortcut::Quote) => {
                        let quoted = self.machine.heap.cells[self.machine.code[operands[0]].cell].value;
                        return Some(Operand::Constant(quoted));
                    }
                    Some(Shortcut::Lambda) => self.literal_function(node)?,
                    Some(shortcut) if let Some(choice) = self.simple_choice(shortcut, &operands) => {
                        self.compute_choice(&choice, sink);
                        return None;
                    }
                    _ => {
                        self.owed += operands.len() as u32 + 1;
                        if let Some(sink) = self.opposite_test(native, &operands, sink) {
                            self.compute(operands[0], sink);
                            return None;
                        }
                        let arguments: Vec<Operand> = operands.iter().map(|&it| self.operand(it)).collect();
                        return self.apply_builtin(native, &arguments, sink).map(Operand::Constant);
                    }
                }
            }
        };
        self.closure(into, procedure);
        matches!(sink, Sink::Branch { .. }).then_some(Operand::Reg(into))
    }

    /// A builtin, or one of the constants that a language keeps in variables, such as `true`.
    fn known_global(&mut self, name: Label, node: NodeId) -> Option<Operand> {
        let value = self.machine.global(name);
        self.assumptions.assume_unchanged(self.machine, name, node).then_some(Operand::Constant(value))
    }

    /// Evaluates an operand into a new register, with exits of its own.
    pub(super) fn hold(&mut self, node: NodeId) -> Operand {
        let into = self.scratch();
        self.expression(node, Target::of(Sink::Into(into)));
        self.owed += 1;
        Operand::Reg(self.reserve())
    }

    /// Holds the operands up to the last that isn't pure, after those that are `known` already.
    /// Returns the work that goes on from there.
    pub(super) fn hold_impure(&mut self, known: &mut Vec<Operand>, operands: &[NodeId]) -> Work {
        let is_pure: Vec<bool> = operands.iter().map(|&operand| self.is_pure(operand)).collect();
        let Some(last) = is_pure.iter().rposition(|&is_pure| !is_pure) else { return Work::Eval };
        for (index, &operand) in operands[..=last].iter().enumerate() {
            let builtin = self.assumptions.known_builtin(self.machine, operand);
            known.push(match (self.machine.resolve(operand), builtin) {
                (Rule::Constant(value), _) => Operand::Constant(value),
                (_, Some(native)) if !is_pure[..index].contains(&false) => {
                    self.note_setting((operand, native));
                    Operand::Constant(Value::Native(native))
                }
                _ => self.hold(operand),
            });
        }
        Work::Call(known[..].into())
    }

    /// Adds the pure operands that `known` lacks, under the current exit. The function comes first in it.
    pub(super) fn add_pure(&mut self, known: &mut Vec<Operand>, operands: &[NodeId]) {
        for &operand in &operands[known.len() - 1..] {
            known.push(self.operand(operand));
            self.owed += 1;
        }
        self.owed += 4;
    }

    /// A call of a builtin that only computes, with an operand or an effect that isn't pure.
    pub(super) fn computing_call(&mut self, Form { site, native, operands, target }: Form) {
        if target.assign.is_none()
            && target.ends == Ends::Nothing
            && let Some(sink) = self.opposite_test(native, operands, target.sink)
        {
            self.expression(operands[0], Target::of(sink));
            return;
        }
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
        let work = self.hold_impure(&mut known, operands);
        self.leaf(site, top, work, target, |this, sink| {
            this.add_pure(&mut known, operands);
            this.apply_into(native, &known[1..], sink);
        });
    }

    /// `(apply + xs)`, for a builtin that only computes, from any number of arguments.
    pub(super) fn spread(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        let applied = self.assumptions.known_builtin(self.machine, operands[0])?;
        let Action::Pure(function) = self.machine.native(applied).action else { return None };
        self.computes(applied, 1).and(self.computes(applied, usize::MAX))?;
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(native))]);
        let work = self.hold_impure(&mut known, operands);
        self.leaf(site, top, work, target, |this, sink| {
            this.add_pure(&mut known, operands);
            let (list, into) = (this.in_register(known[2]), this.result_register(sink));
            this.emit(Op::Spread(into, list, function));
            this.test(into, sink);
        });
        Some(())
    }

    /// `(do a b)`, which needn't keep any value but the last.
    pub(super) fn last(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        let ((&last, others), top) = (operands.split_last()?, self.top);
        others.iter().for_each(|&operand| self.expression(operand, Target::DROP));
        let value = self.hold(last);
        let known = [Operand::Constant(Value::Native(native))].into_iter();
        let known = known.chain(others.iter().map(|_| Operand::Constant(Value::None))).chain([value]);
        self.owed += others.len() as u32 + 4;
        let held = self.register(top);
        self.leaf(site, top, Work::Call(known.collect()), target, |this, sink| {
            let into = this.result_register(sink);
            this.emit(Op::Local(into, held));
            this.test(into, sink);
        });
        Some(())
    }
}
