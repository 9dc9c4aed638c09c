//! A call that is likely to be of a closure with a small, pure body, which is expanded behind a check.
//!
//! The check is on the closure's code, so one expansion serves all that are made from the same source.

use super::expansion::{Argument, Expansion};
use super::guesses::MOST_LOOKUPS;
use super::{MOST_NESTING, Planner};
use crate::exits::{Target, Work};
use crate::instruction::{Op, Operand, Reg};
use cellisp_core::heap::{Kind, NodeId, Procedure, Value};

impl Planner<'_> {
    /// The code that is likely to be called with so many arguments, and its body, if that can be expanded.
    fn likely_closure(
        &mut self,
        site: NodeId,
        operator: NodeId,
        count: usize,
    ) -> Option<(Procedure, NodeId)> {
        let procedure = match self.likely_value(operator, MOST_LOOKUPS) {
            Some(Value::Proc(handle)) => self.machine.heap.procedures[handle],
            _ => self.assumptions.hints.called_at(&self.machine.heap, site)?,
        };
        (procedure.params as usize == count && self.has_room_for_copies()).then_some(())?;
        let first =
            if procedure.kind == Kind::Block { self.machine.block_body(procedure) } else { procedure.entry };
        self.is_small(first?).then_some(())?;
        Some((procedure, self.pure_body(procedure, Vec::new(), MOST_NESTING)?))
    }

    pub(super) fn likely_closure_call(
        &mut self,
        site: NodeId,
        operator: NodeId,
        operands: &[NodeId],
        target: Target,
    ) -> Option<()> {
        self.small_global(operator, operands.len()).is_none().then_some(())?;
        let (procedure, body) = self.likely_closure(site, operator, operands.len())?;
        let (top, owed, is_other) = (self.top, self.owed, self.mark());
        let is_pure = [operator].iter().chain(operands).all(|&part| self.is_pure(part));
        let (function, exit) = if is_pure {
            self.exit = Some(self.open_exit(site, top, Work::Eval, target));
            let function = self.operand(operator);
            self.owed = owed;
            (self.in_register(function), self.exit.take())
        } else {
            let (function, check) = (self.scratch(), self.hold_function(site, operator, true, target));
            operands.iter().for_each(|&operand| _ = self.hold(operand));
            (function, check)
        };
        let verdict = self.verdict(Target::branch(false, is_other).sink);
        self.emit_sure(Op::IsClosure(function, verdict, procedure.kind, procedure.entry, procedure.template));
        self.branches(is_other, true, target, |this, is_it| match (is_it, is_pure) {
            (true, _) => {
                let work = if is_pure { Work::Eval } else { Work::Apply(operands.len() as u8) };
                this.leaf(site, top, work, target, |this, sink| {
                    let arguments = this.closure_arguments(function, operands, is_pure);
                    this.owed += 3;
                    let closure = Some((function, usize::from(procedure.kind != Kind::Block)));
                    this.expand(body, Expansion { arguments, closure }, sink);
                });
            }
            (false, true) => {
                this.top = top;
                this.unknown_call(site, operator, operands, target)
            }
            (false, false) => this.apply_at(site, function, operands.len(), target),
        });
        exit.into_iter().for_each(|exit| self.close_exit(exit));
        Some(())
    }

    /// Unless they are pure, they are held above the function.
    fn closure_arguments(&mut self, function: Reg, operands: &[NodeId], are_pure: bool) -> Vec<Argument> {
        let argument = |(&operand, held)| {
            Argument::Value(if are_pure { self.operand(operand) } else { Operand::Reg(held) })
        };
        operands.iter().zip(function + 1..).map(argument).collect()
    }
}
