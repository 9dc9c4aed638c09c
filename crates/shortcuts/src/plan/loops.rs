//! `while`, and the ways of leaving a loop or a call early.

use super::{Form, Planner};
use crate::exits::{Ends, ExitId, Sink, Target, Work};
use crate::instruction::{Binary, Cost, Count, Op, Operand, Pc, Reg, Verdict};
use crate::program::{Role, TurnStart};
use cellisp_core::heap::{NodeId, Value};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

/// A loop that is being planned.
#[derive(Clone, Copy)]
pub(super) struct Running {
    end: Pc,
    /// Holds the body's latest value, if that is wanted.
    last: Option<Reg>,
}

impl Planner<'_> {
    /// An exit that carries on from here once the machine has had its pause.
    pub(super) fn pause_here(&mut self, site: NodeId) -> ExitId {
        let exit = self.open_exit(site, self.top, Work::Pause, Target::DROP);
        self.close_exit(exit);
        let setting =
            self.setting.iter().copied().chain([FxBuildHasher.hash_one((self.top, self.bound))]).collect();
        self.draft.turns.push(TurnStart { exit, setting });
        exit
    }

    /// Adds to what must be the same in two units for their registers to mean the same. See `TurnStart`.
    pub(super) fn note_setting(&mut self, choice: impl Hash) {
        self.setting.push(FxBuildHasher.hash_one(choice));
    }

    pub(super) fn emit_with_exit(&mut self, op: Op, exit: ExitId) {
        let outer = self.exit.replace(exit);
        self.emit(op);
        self.exit = outer;
    }

    pub(super) fn while_loop(&mut self, form @ Form { site, operands, .. }: Form) -> Option<()> {
        let (Some(test), Some(body)) =
            (self.literal_block(operands[0]), self.optional_block(operands.get(1)))
        else {
            return self.while_of_values(form);
        };
        self.owed += 2 * operands.len() as u32 + 4;
        self.turns(form, |this, is_test, target| {
            this.sequence(site, if is_test { test } else { body }, target)
        });
        Some(())
    }

    /// A `while` whose blocks were passed in, as in a program's own `repeat`.
    fn while_of_values(&mut self, form @ Form { site, native, operands, target }: Form) -> Option<()> {
        let (top, &[test, body]) = (self.top, operands) else { return None };
        let (first, are_pure) = (self.register(top), self.is_pure(test) && self.is_pure(body));
        let work = match are_pure {
            true => Work::Eval,
            false => Work::Call(
                [Operand::Constant(Value::Native(native)), self.hold(test), self.hold(body)].into(),
            ),
        };
        let exit = self.open_exit(site, top, work, target);
        self.exit = Some(exit);
        let functions = [(test, first), (body, first + 1)].map(|(operand, held)| {
            let is_literal = are_pure && self.literal_block(operand).is_some();
            let function = (!is_literal).then(|| if are_pure { self.hold_code(operand) } else { held })?;
            self.need_code(function, operand);
            Some(function)
        });
        (self.exit, self.owed) = (None, self.owed + 4);
        self.turns(form, |this, is_test, target| {
            this.run_code(site, if is_test { test } else { body }, functions[usize::from(!is_test)], target)
        });
        self.close_exit(exit);
        Some(())
    }

    fn turns(&mut self, Form { site, target, .. }: Form, plan: impl Fn(&mut Self, bool, Target)) {
        let last = target.needs_value().then(|| self.reserve());
        // The loop must start with an instruction that no turn comes back to.
        let (scratch, start, end) = (self.scratch(), self.mark(), self.mark());
        self.emit_sure(Op::Constant(last.unwrap_or(scratch), Value::None));
        self.place_paid(start);
        let (pause, breaks) = (self.pause_here(site), self.breaks);
        self.loops.push(Running { end, last });
        plan(self, true, Target::branch(false, end));
        let test = self.pc().checked_sub(1).filter(|&test| test == self.draft.marks[start as usize]);
        self.owed += 2;
        self.optionally(|this| {
            plan(this, false, last.map_or(Target::DROP, |last| Target::of(Sink::Into(last))))
        });
        self.loops.pop();
        let cost = self.settle().max(1);
        test.into_iter().for_each(|test| _ = self.count(test, cost, start));
        self.emit_with_exit(Op::Repeat(cost, start), pause);
        (self.is_reachable, self.breaks) = (false, breaks);
        self.place(end);
        self.deliver(site, last.map_or(Operand::Constant(Value::None), Operand::Reg), target);
    }

    /// If a turn ends by adding to what the loop's test compares, has that instruction do the test too.
    fn count(&mut self, test: Pc, cost: Cost, to: Pc) -> Option<()> {
        let (last, earlier) = self.draft.code.split_last_mut()?;
        let count = |(into, from): (Reg, Reg), tested, verdict: &Verdict| {
            (into == from && from == tested && !verdict.when).then_some(Count { counter: into, cost, to })
        };
        *last = match (&*last, earlier.get(test as usize)?) {
            (&Op::AddInteger(Binary(into, from, step)), test) => match *test {
                Op::Less(it, end, ref verdict) => {
                    Op::CountIntegers(count((into, from), it, verdict)?, end, step, false)
                }
                Op::AtMost(it, end, ref verdict) => {
                    Op::CountIntegers(count((into, from), it, verdict)?, end, step, true)
                }
                Op::IntegerWithin(it, ref verdict, i64::MIN, span) => Op::CountIntegersTo(
                    count((into, from), it, verdict)?,
                    i64::MIN.wrapping_add_unsigned(span),
                    step,
                ),
                _ => return None,
            },
            (&Op::AddFloat(Binary(into, from, step)), test) => match *test {
                Op::LessFloat(it, end, ref verdict) => {
                    Op::CountFloats(count((into, from), it, verdict)?, end, step)
                }
                Op::FloatAtMost(it, ref verdict, most) => {
                    Op::CountFloatsTo(count((into, from), it, verdict)?, most, step)
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(())
    }

    pub(super) fn break_loop(&mut self) -> Option<()> {
        let Running { end, last } = *self.loops.last()?;
        last.into_iter().for_each(|last| self.emit_sure(Op::Constant(last, Value::None)));
        (self.owed, self.breaks) = (self.owed + 4, self.breaks + 1);
        self.jump(end);
        Some(())
    }

    pub(super) fn early_return(&mut self, Form { site, operands, .. }: Form, is_tail: bool) -> Option<()> {
        if let Some((scope, end)) = self.inner_end.filter(|&(scope, _)| Some(scope) == self.around) {
            let ends = if is_tail { Ends::InnerScope } else { Ends::Nothing };
            self.expression(operands[0], Target { ends, ..self.draft.exits[scope as usize].target });
            self.jump(end);
            return Some(());
        }
        (self.role == Role::Body && self.around.is_none()).then_some(())?;
        self.owed += 3;
        if is_tail || self.is_pure(operands[0]) {
            self.expression(operands[0], Target::RESULT);
        } else {
            let value = self.hold(operands[0]);
            self.deliver(site, value, Target::RESULT);
        }
        Some(())
    }
}
