//! A program's own `when` or `unless`, called as the last thing in a function, where it cannot run in place.
//!
//! Such a *control function* makes pure tests, and ends by calling a block that it was passed. That leaves the plain
//! rules with the frame and the scope that they had before, so its tests are expanded and the block runs where it
//! is written. Only the place that the frame names has changed.

use super::expansion::{Argument, Expandable};
use super::pure_choices::{Choice, Part};
use super::{MOST_NESTING, Planner};
use crate::assumptions::Assumption;
use crate::exits::{Ends, Exit, ExitId, Sink, Target, Work};
use crate::instruction::{Op, Operand};
use crate::program::Role;
use cellisp_core::heap::NodeId;

struct Call {
    site: NodeId,
    /// The register where it starts.
    top: usize,
    target: Target,
    /// It is for the tests.
    exit: ExitId,
}

impl Planner<'_> {
    fn choice_at(&mut self, node: NodeId) -> Option<Choice> {
        let (native, operands) = self.builtin_call(node)?;
        let shortcut = self.shortcut(native)?;
        self.simple_choice(shortcut, &operands)
    }

    /// Whether all that isn't pure in a part is the call of a passed block at its end.
    fn only_chooses(&mut self, part: Part, depth: usize) -> bool {
        let Part::Here(node) = part else { return true };
        if self.is_pure_part(part, depth) || self.passed_call(node).is_some() {
            return true;
        }
        let Some(choice) = self.choice_at(node).filter(|_| depth > 0) else { return false };
        choice.default.ok().is_none_or(|default| self.only_chooses(default, depth - 1))
            && choice.clauses.iter().all(|&(test, result)| {
                self.is_pure_part(test, depth - 1)
                    && result.is_some_and(|result| self.only_chooses(result, depth - 1))
            })
    }

    fn control_function(&mut self, operator: NodeId, operands: &[NodeId]) -> Option<Expandable> {
        let first_block = operands.iter().position(|&operand| self.literal_block(operand).is_some())?;
        operands[first_block..].iter().all(|&operand| self.is_pure(operand)).then_some(())?;
        let (name, handle, procedure) = self.small_global(operator, operands.len())?;
        let body = procedure
            .entry
            .filter(|&body| self.machine.code[body].next.is_none() && procedure.slots == procedure.params)?;
        let arguments: Vec<_> =
            operands.iter().map(|&it| self.block_argument(it).unwrap_or(Argument::UNKNOWN)).collect();
        self.expansions.push(arguments.into());
        let only_chooses = self.only_chooses(Part::Here(body), MOST_NESTING.saturating_sub(self.nesting));
        self.expansions.pop();
        (only_chooses && self.assumptions.assume(Assumption::Unchanged(name))).then_some(Expandable {
            name,
            handle,
            body,
        })
    }

    /// Plans a whole unit for when it is not the last thing in a call, so that its function can run in place.
    pub(super) fn outside_tail_position(&mut self, node: NodeId) {
        let exit = self.open_exit(node, self.top, Work::Eval, Target::RESULT);
        self.emit_with_exit(Op::NeedNoTail, exit);
        let value = self.hold(node);
        self.deliver(node, value, Target::RESULT);
        self.close_exit(exit);
    }

    pub(super) fn control_call(
        &mut self,
        site: NodeId,
        operator: NodeId,
        operands: &[NodeId],
        target: Target,
    ) -> Option<()> {
        let ends_a_call =
            target.ends == Ends::InnerScope || (target.ends == Ends::Unit && self.role != Role::Visitor);
        (ends_a_call && self.has_room_for_copies() && self.is_pure(operator)).then_some(())?;
        let (top, function) = (self.top, self.control_function(operator, operands)?);
        self.note_setting(function.handle);
        let are_pure = operands.iter().all(|&operand| self.is_pure(operand));
        let mut known = vec![Operand::Reg(self.scratch())];
        let check = if are_pure { None } else { self.hold_function(site, operator, true, target) };
        let work = self.hold_impure(&mut known, operands);
        let exit = self.open_exit(site, top, work, target);
        self.exit = Some(exit);
        self.guard(function, check.and(Some(known[0])));
        let mut arguments: Vec<Argument> = known[1..].iter().copied().map(Argument::Value).collect();
        for &operand in &operands[arguments.len()..] {
            arguments
                .push(self.block_argument(operand).unwrap_or_else(|| Argument::Value(self.operand(operand))));
        }
        self.owed += operands.len() as u32 + 2;
        self.start_expansion(function.body, arguments.into());
        self.exit = None;
        self.choose_block(&Call { site, top, target, exit }, Part::Here(function.body), site);
        self.expansions.pop();
        [Some(exit), check].into_iter().flatten().for_each(|exit| self.close_exit(exit));
        Some(())
    }

    /// `caller` is the expression that would call the part, if it is a block.
    fn choose_block(&mut self, call: &Call, part: Part, caller: NodeId) {
        let (top, is_pure) = (self.top, self.is_pure_part(part, MOST_NESTING.saturating_sub(self.nesting)));
        match part {
            _ if is_pure => {
                let work = self.draft.exits[call.exit as usize].work.clone();
                self.leaf(call.site, call.top, work, call.target, |this, sink| {
                    this.top = top;
                    this.compute_part(part, sink)
                });
            }
            Part::Passed(first) => self.outside_expansion(|this| this.run_chosen(call, first, caller)),
            Part::Here(node) => match (self.passed_call(node), self.choice_at(node)) {
                (Some(block), _) => self.choose_block(call, block, node),
                (_, Some(choice)) => self.choose_clause(call, node, &choice, 0),
                _ => self.has_failed = true,
            },
        }
    }

    fn choose_clause(&mut self, call: &Call, node: NodeId, choice: &Choice, index: usize) {
        let Some(&(test, Some(result))) = choice.clauses.get(index) else {
            return match choice.default {
                Ok(default) => self.choose_block(call, default, node),
                Err(value) => self.deliver(call.site, Operand::Constant(value), call.target),
            };
        };
        let failed = self.mark();
        (self.exit, self.owed) = (Some(call.exit), self.owed + 3);
        self.compute_part(
            test,
            Sink::Branch { when: false, to: failed, zero_is_false: choice.zero_is_false },
        );
        self.exit = None;
        self.branches(failed, true, call.target, |this, holds| match holds {
            true => this.choose_block(call, result, node),
            false => this.choose_clause(call, node, choice, index + 1),
        });
    }

    fn run_chosen(&mut self, call: &Call, first: Option<NodeId>, caller: NodeId) {
        let (around, place) =
            (self.around, [caller, call.site].into_iter().find(|&it| !self.machine.code[it].in_prologue));
        match (place, around.filter(|_| call.target.ends == Ends::InnerScope)) {
            (Some(site), Some(scope)) => {
                self.around = Some(self.draft.exits.len() as ExitId);
                self.draft.exits.push(Exit { site, ..self.draft.exits[scope as usize].clone() });
            }
            (Some(site), None) => self.emit_sure(Op::ContinueAt(site)),
            (None, _) => {}
        }
        self.top = call.top;
        self.note_setting(caller);
        self.sequence(call.site, first, call.target);
        self.around = around;
    }
}
