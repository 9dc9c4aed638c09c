//! Adding instructions, with their registers, marks, exits and payments.

use super::Planner;
use crate::exits::{Ends, Exit, ExitId, Note, Sink, Target, Work};
use crate::instruction::{Cost, Op, Operand, Pc, Reg, Verdict};
use crate::metering::{FREE_BRANCH, MOST_OWED};
use cellisp_core::heap::{NodeId, Value};

/// A few registers are kept for calls that an instruction makes as its last resort.
const MOST_REGISTERS: usize = 248;

impl Planner<'_> {
    pub(super) fn pc(&self) -> Pc {
        self.draft.code.len() as Pc
    }

    pub(super) fn emit(&mut self, op: Op) {
        // Arguments are mostly moved several at a time.
        let may_join = self.pc() > self.last_mark
            && self.exit.is_some()
            && self.draft.notes.last().is_some_and(|note| note.exit == self.exit);
        match (self.draft.code.last_mut().filter(|_| may_join), &op) {
            (Some(last @ &mut Op::Local(a, b)), &Op::Local(c, d)) => {
                return *last = Op::TwoLocals([a, b], [c, d]);
            }
            (Some(last @ &mut Op::Copy(a, b)), &Op::Copy(c, d)) => {
                return *last = Op::TwoCopies([a, b], [c, d]);
            }
            _ => {}
        }
        self.draft.code.push(op);
        self.draft.notes.push(Note { exit: self.exit, retry: None });
    }

    /// Adds an instruction that cannot fail, and means the same whatever names mean.
    pub(super) fn emit_sure(&mut self, op: Op) {
        self.draft.code.push(op);
        self.draft.notes.push(Note::default());
    }

    pub(super) fn register(&mut self, index: usize) -> Reg {
        self.has_failed |= index > MOST_REGISTERS;
        index.min(MOST_REGISTERS) as Reg
    }

    /// The first free register, which stays free.
    pub(super) fn scratch(&mut self) -> Reg {
        self.register(self.top)
    }

    pub(super) fn reserve(&mut self) -> Reg {
        self.top += 1;
        self.register(self.top - 1)
    }

    /// For a register that waits during a call, where the collector would keep whatever it last held.
    pub(super) fn reserve_empty(&mut self) -> Reg {
        let register = self.reserve();
        self.emit_sure(Op::Constant(register, Value::None));
        register
    }

    pub(super) fn in_register(&mut self, operand: Operand) -> Reg {
        match operand {
            Operand::Reg(register) => register,
            Operand::Constant(value) => {
                let register = self.reserve();
                self.emit(Op::Constant(register, value));
                register
            }
        }
    }

    /// Puts an operand in a register, checking that it is ready if it has to move.
    pub(super) fn load(&mut self, into: Reg, operand: Operand) {
        match operand {
            Operand::Reg(from) if from == into => {}
            Operand::Reg(from) => self.emit(Op::Local(into, from)),
            Operand::Constant(value) => self.emit(Op::Constant(into, value)),
        }
    }

    /// A name for a place in the code, which `place` fixes.
    pub(super) fn mark(&mut self) -> Pc {
        self.draft.marks.push(0);
        self.owed_at.push(None);
        self.draft.marks.len() as Pc - 1
    }

    /// Notes that the code so far may go to a mark without paying.
    pub(super) fn may_reach(&mut self, mark: Pc) {
        let owed = &mut self.owed_at[mark as usize];
        *owed = Some(owed.map_or(self.owed, |least| least.min(self.owed)));
    }

    /// Puts a mark here. From it on, the code owes the least that any way to it does.
    pub(super) fn place(&mut self, mark: Pc) {
        let owed = self.owed_at[mark as usize];
        if self.is_reachable {
            if let Some(excess) = owed.and_then(|least| self.owed.checked_sub(least))
                && excess > FREE_BRANCH
            {
                self.pay(excess);
            }
            self.may_reach(mark);
        }
        (self.is_reachable, self.last_mark) = (self.is_reachable || owed.is_some(), self.pc());
        (self.draft.marks[mark as usize], self.owed) = (self.pc(), self.owed_at[mark as usize].unwrap_or(0));
    }

    /// Puts here a mark that only payments lead to, which may come later.
    pub(super) fn place_paid(&mut self, mark: Pc) {
        self.owed_at[mark as usize] = Some(0);
        self.place(mark);
    }

    /// What is owed, for an instruction that pays it.
    pub(super) fn settle(&mut self) -> Cost {
        std::mem::take(&mut self.owed).min(Cost::MAX.into()) as Cost
    }

    /// What an exit may start afresh would be paid for twice.
    fn may_pay(&self) -> bool {
        self.exit.is_none()
    }

    fn pay(&mut self, steps: u32) {
        self.owed -= steps;
        if self.machine.max_steps != u64::MAX && self.may_pay() {
            self.emit_sure(Op::Pay(steps.min(Cost::MAX.into()) as Cost));
        }
    }

    pub(super) fn pay_if_much_is_owed(&mut self) {
        if self.owed > MOST_OWED {
            self.pay(self.owed);
        }
    }

    pub(super) fn jump(&mut self, to: Pc) {
        if self.is_reachable {
            let cost = if self.may_pay() { self.settle() } else { 0 };
            self.may_reach(to);
            self.emit_sure(Op::Jump(cost, to));
            self.is_reachable = false;
        }
    }

    /// What a test is to do for a sink that branches.
    pub(super) fn verdict(&mut self, sink: Sink) -> Verdict {
        let Sink::Branch { when, to, .. } = sink else { return Verdict { when: true, to: 0 } };
        self.may_reach(to);
        Verdict { when, to }
    }

    /// Has `test` branch, for any sink. One that wants a value gets `true` or `false`.
    pub(super) fn answer(&mut self, sink: Sink, test: impl FnOnce(&mut Self, Sink)) {
        if let Sink::Branch { .. } = sink {
            return test(self, sink);
        }
        let (into, holds, end) = (self.result_register(sink), self.mark(), self.mark());
        test(self, Target::branch(true, holds).sink);
        self.emit_sure(Op::Deny(into, end));
        self.place(holds);
        self.emit_sure(Op::Constant(into, Value::True));
        self.place(end);
    }

    pub(super) fn result_register(&mut self, sink: Sink) -> Reg {
        if let Sink::Into(register) = sink { register } else { self.scratch() }
    }

    /// Makes an exit that keeps the registers below `top`. `close_exit` says where it carries on.
    pub(super) fn open_exit(&mut self, node: NodeId, top: usize, work: Work, target: Target) -> ExitId {
        let (top, next) = (self.register(top), self.mark());
        let in_prologue = self.machine.code[node].in_prologue;
        let replaced = self.around.filter(|_| in_prologue && target.ends == Ends::InnerScope);
        self.draft.exits.push(Exit {
            node,
            in_prologue,
            site: replaced.map_or(node, |scope| self.draft.exits[scope as usize].site),
            work,
            top,
            target,
            next,
            around: self.around,
            home: self.home,
            unit: 0,
            owed: self.owed,
            paid_twice: 0,
        });
        self.draft.exits.len() as ExitId - 1
    }

    pub(super) fn close_exit(&mut self, id: ExitId) {
        let exit = &self.draft.exits[id as usize];
        let (next, target) = (exit.next, exit.target);
        if let Sink::Branch { to, .. } = target.sink {
            self.may_reach(to);
        }
        // The plain rules may give a value where the code itself has jumped away.
        self.is_reachable |= target.ends != Ends::Unit;
        self.last_mark = self.pc();
        (self.draft.marks[next as usize], self.owed_at[next as usize]) = (self.pc(), Some(self.owed));
    }

    /// Adds instructions that share one exit and give the value to a sink.
    pub(super) fn leaf(
        &mut self,
        node: NodeId,
        top: usize,
        work: Work,
        target: Target,
        emit: impl FnOnce(&mut Self, Sink),
    ) -> ExitId {
        let result = self.register(top);
        let sink = if target.ends == Ends::Unit { Sink::Into(result) } else { target.sink };
        let exit = self.open_exit(node, top, work, Target { sink, ..target });
        let outer = self.exit.replace(exit);
        emit(self, sink);
        self.close_exit(exit);
        (self.exit, self.top) = (outer, top);
        if target.ends == Ends::Unit {
            self.deliver(node, Operand::Reg(result), target);
        }
        exit
    }

    /// Adds a `Return` under the current exit.
    pub(super) fn emit_return(&mut self, value: Reg) {
        let cost = self.settle();
        self.emit(Op::Return(value, cost));
        self.is_reachable = false;
    }

    /// `deliver`, for a value that is sure not to be lazy.
    pub(super) fn deliver_ready(&mut self, node: NodeId, value: Reg, target: Target) {
        let ends = if target.ends == Ends::InnerScope { Ends::Nothing } else { target.ends };
        self.deliver(node, Operand::Reg(value), Target { ends, ..target });
    }

    /// Gives a target a value as it is, even a lazy one. Only the end of a call forces that.
    pub(super) fn deliver(&mut self, node: NodeId, value: Operand, target: Target) {
        let copy = |into| match value {
            Operand::Reg(from) => Op::Copy(into, from),
            Operand::Constant(value) => Op::Constant(into, value),
        };
        match (target.sink, value) {
            _ if target.ends == Ends::Unit => {
                let (top, exit) = (self.top, self.open_exit(node, self.top, Work::Value(value), target));
                let outer = self.exit.replace(exit);
                let value = self.in_register(value);
                self.emit_return(value);
                (self.exit, self.top) = (outer, top);
            }
            (Sink::Drop | Sink::Into(_), Operand::Reg(_)) if target.ends == Ends::InnerScope => {
                self.leaf(node, self.top, Work::Value(value), target, |this, sink| this.give(value, sink));
            }
            (Sink::Drop, _) => {}
            (Sink::Into(into), _) if target.assign.is_some() => {
                self.leaf(node, self.top, Work::Value(value), target, |this, _| this.emit(copy(into)));
            }
            (Sink::Into(into), _) if value == Operand::Reg(into) => {}
            (Sink::Into(into), _) => self.emit_sure(copy(into)),
            (Sink::Branch { .. }, Operand::Constant(value)) => {
                target.sink.jump_for(value).into_iter().for_each(|to| self.jump(to))
            }
            (Sink::Branch { .. }, Operand::Reg(register)) => {
                self.leaf(node, self.top, Work::Value(value), target, |this, sink| this.test(register, sink));
            }
        }
    }

    /// Has a sink that branches do so on the value in a register.
    pub(super) fn test(&mut self, value: Reg, sink: Sink) {
        if let Sink::Branch { zero_is_false, .. } = sink {
            let verdict = self.verdict(sink);
            self.emit(match zero_is_false {
                true => Op::FloatWithin(value, verdict.opposite(), [0.0; 2]),
                false => Op::IsTruthy(value, verdict),
            });
        }
    }
}
