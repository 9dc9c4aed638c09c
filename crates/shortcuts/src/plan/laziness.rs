//! `lazy`, and reading the variables that are likely to hold what it makes. Any other takes its exit for one.

use super::guesses::MOST_LOOKUPS;
use super::{Form, Planner};
use crate::advice::Shortcut;
use crate::exits::{Target, Work};
use crate::hints;
use crate::instruction::{Op, Operand, Place};
use cellisp_core::heap::{Kind, Label, NodeId, Value};

impl Planner<'_> {
    pub(super) fn may_be_lazy(&mut self, name: Label, node: NodeId) -> bool {
        let hints = &self.assumptions.hints;
        hints.uses_lazy
            && (hints.has_been_lazy(hints::variable(self.machine, name, node))
                || matches!(self.machine.lookup(name), Some((_, Value::Lazy(_)))))
    }

    fn makes_lazy(&mut self, node: NodeId) -> bool {
        matches!(self.builtin_call(node).and_then(|(native, _)| self.shortcut(native)), Some(Shortcut::Lazy))
    }

    pub(super) fn note_lazy_assignment(&mut self, name: Label, value: NodeId) {
        if self.makes_lazy(value) {
            self.assumptions.hints.note_lazy(hints::variable(self.machine, name, value));
        }
    }

    pub(super) fn note_lazy_arguments(&mut self, operator: NodeId, operands: &[NodeId]) {
        for (slot, &operand) in operands.iter().enumerate() {
            if self.makes_lazy(operand)
                && let Some(Value::Proc(handle)) = self.likely_value(operator, MOST_LOOKUPS)
                && let procedure = self.machine.heap.procedures[handle]
                && procedure.kind != Kind::Block
                && let Some(&name) = self.machine.heap.templates[procedure.template].names.get(slot)
            {
                self.assumptions.hints.note_lazy((Some(procedure.template), name));
            }
        }
    }

    pub(super) fn lazy(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        let (top, function) = (self.top, self.scratch());
        let known = [Operand::Constant(Value::Native(native)), self.hold(operands[0])];
        let exit = self.open_exit(site, top, Work::Call(known.into()), target);
        self.emit_with_exit(Op::MakeLazy(function), exit);
        (self.top, self.owed) = (top, self.owed + 4);
        self.deliver(site, Operand::Reg(function), target);
        self.close_exit(exit);
        Some(())
    }

    pub(super) fn read_lazily(&mut self, node: NodeId, place: Place, target: Target) {
        let (at, is_ready) = (self.scratch(), self.mark());
        let exit = self.open_exit(node, at.into(), Work::Eval, target);
        if let Place::Register(register) = place {
            self.note_read(register);
        }
        self.owed += 1;
        let verdict = self.verdict(Target::branch(false, is_ready).sink);
        self.emit_with_exit(Op::IsLazy(at, verdict, place), exit);
        self.branches(is_ready, true, target, |this, is_lazy| match is_lazy {
            true => this.apply_at(node, at, 0, target),
            false => this.deliver_ready(node, at, target),
        });
        self.close_exit(exit);
    }
}
