//! Calls whose function is not known until they run.

use super::expansion::Argument;
use super::{MOST_NESTING, Planner};
use crate::assumptions::Assumption;
use crate::exits::{Ends, ExitId, General, Sink, Target, Work};
use crate::instruction::{Binary, CallSite, Op, Operand, Place, Reg};
use crate::run::{Link, UNEXPECTED_CALL_STEPS, index};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Key, NodeId, ProcRef};
use std::cell::Cell;

/// Where an instruction finds the function to call.
#[derive(Clone, Copy)]
enum Function {
    Register(Reg),
    Global(usize),
}

#[derive(Clone, Copy)]
struct Call<'a> {
    site: NodeId,
    operator: NodeId,
    operands: &'a [NodeId],
    /// The register where it starts.
    top: usize,
    /// Of the operands.
    are_pure: bool,
    /// The operator is pure too, so it has not been evaluated yet.
    is_deferred: bool,
}

impl Planner<'_> {
    pub(super) fn call(&mut self, site: NodeId, target: Target) {
        let Rule::Call { operator } = self.machine.resolve(site) else { return };
        let operands: Vec<NodeId> = self.machine.code.chain(Some(operator)).skip(1).collect();
        if self.literal_call(site, operator, &operands, target).is_some() {
            return;
        }
        if let ([], Some(block)) = (&operands[..], self.passed_block(operator)) {
            let exit = self.open_exit(site, self.top, Work::Eval, target);
            self.exit = Some(exit);
            self.need_code(block.register, operator);
            (self.exit, self.owed) = (None, self.owed + 3);
            self.call_code(site, operator, block.register, target);
            return self.close_exit(exit);
        }
        self.note_lazy_arguments(operator, &operands);
        self.repeated_call(site, operator, &operands, target)
            .or_else(|| self.control_call(site, operator, &operands, target))
            .or_else(|| self.likely_builtin_call(site, operator, &operands, target))
            .or_else(|| self.likely_closure_call(site, operator, &operands, target))
            .unwrap_or_else(|| self.unknown_call(site, operator, &operands, target));
    }

    pub(super) fn unknown_call(
        &mut self,
        site: NodeId,
        operator: NodeId,
        operands: &[NodeId],
        target: Target,
    ) {
        let are_pure = operands.iter().all(|&operand| self.is_pure(operand));
        let (top, is_deferred) = (self.top, are_pure && self.is_pure(operator));
        let check = if is_deferred { None } else { self.hold_function(site, operator, !are_pure, target) };
        let has_blocks = operands.iter().any(|&operand| self.block_argument(operand).is_some());
        if !are_pure
            && !has_blocks
            && let Some(function) = self.expandable(operator, operands, MOST_NESTING)
        {
            let mut known = vec![Operand::Reg(self.register(top))];
            let work = self.hold_impure(&mut known, operands);
            self.leaf(site, top, work, target, |this, sink| {
                this.guard(function, Some(known[0]));
                this.add_pure(&mut known, operands);
                this.expand(
                    function.body,
                    Vec::from_iter(known[1..].iter().copied().map(Argument::Value)).into(),
                    sink,
                );
            });
            return check.into_iter().for_each(|exit| self.close_exit(exit));
        }
        self.call_operator(Call { site, operator, operands, top, are_pure, is_deferred }, target);
        check.into_iter().for_each(|exit| self.close_exit(exit));
    }

    fn call_operator(&mut self, call: Call, target: Target) {
        let Call { site, operator, operands, top, are_pure, is_deferred } = call;
        let at = self.register(top);
        let known = self.global_in_place(operator, operands.len(), target);
        let procedure = known.map(|known| self.machine.heap.procedures[known]);
        let is_unmade: Vec<bool> = (0..operands.len())
            .map(|slot| procedure.is_some_and(|it| self.can_stay_unmade(operands[slot], it, slot)))
            .collect();
        self.note_setting((known, &is_unmade));
        if !are_pure {
            for (&operand, &is_unmade) in operands.iter().zip(&is_unmade) {
                if is_unmade { _ = self.reserve_empty() } else { _ = self.hold(operand) }
            }
        }
        let work = match (is_deferred, are_pure) {
            (true, _) => Work::Eval,
            (false, true) => Work::Operator,
            (false, false) => Work::Apply(self.register(operands.len())),
        };
        if let (&[key], None) = (operands, known)
            && self.expects_lookup(site, operator, key)
        {
            self.assumptions.made.insert(Assumption::LooksUp(site));
            self.leaf(site, top, work, target, |this, sink| {
                let container = if is_deferred { this.operand(operator) } else { Operand::Reg(at) };
                let key = if are_pure { this.operand(key) } else { Operand::Reg(at + 1) };
                this.owed += 3 - UNEXPECTED_CALL_STEPS;
                this.emit_value(General::Call, &[container, key], sink, Self::look_up);
            });
            return;
        }
        let exit = self.open_call_exit(site, at, work, target);
        let function =
            if is_deferred { self.deferred_function(operator, at) } else { Function::Register(at) };
        for (slot, &operand) in operands.iter().enumerate().filter(|&(slot, _)| are_pure && !is_unmade[slot])
        {
            self.top = top + 1 + slot;
            let into = self.scratch();
            self.compute(operand, Sink::Into(into));
            self.owed += 1;
        }
        self.owed += 2;
        match known {
            Some(known) => self.call_in_place(exit, known, function, call, &is_unmade, target),
            None => self.finish_call(exit, function, operands.len(), !are_pure, target),
        }
    }

    /// Runs a function in place for as long as it is the one that is called, and otherwise makes the call.
    fn call_in_place(
        &mut self,
        id: ExitId,
        known: ProcRef,
        function: Function,
        call: Call,
        is_unmade: &[bool],
        target: Target,
    ) {
        let (at, procedure) = (self.register(call.top), self.machine.heap.procedures[known]);
        let (is_known, end, result) = (self.mark(), self.mark(), Target::of(Sink::Into(at)));
        let verdict = self.verdict(Target::branch(true, is_known).sink);
        let function = match function {
            Function::Global(index) => {
                self.emit(Op::IsGlobal(at, verdict, known, index));
                Function::Register(at)
            }
            Function::Register(register) => {
                self.emit_sure(Op::IsProcedure(register, verdict, known));
                function
            }
        };
        let arguments = || call.operands.iter().copied().zip(at + 1..).zip(is_unmade.iter().copied());
        for ((operand, register), _) in arguments().filter(|&(_, is_unmade)| is_unmade) {
            let first = self.literal_block(operand).flatten();
            let closure = self.closure_op(register, self.machine.block_at(operand, first));
            self.emit_sure(closure);
        }
        self.finish_call(id, function, call.operands.len(), !call.are_pure, result);
        self.jump(end);
        self.place(is_known);
        let (passed, guessed) = (self.passed_blocks.len(), self.likely_arguments.len());
        for ((operand, register), is_unmade) in arguments() {
            self.pass_block(operand, register, is_unmade);
            self.guess_argument(operand, register);
        }
        self.run_in_place(call.site, at, procedure, true);
        self.forget_blocks(passed);
        self.likely_arguments.truncate(guessed);
        self.place(end);
        self.deliver(call.site, Operand::Reg(at), target);
    }

    /// Evaluates an operator into a new register. If it `checks`, a special form is found out before any
    /// operand runs, by an exit that is returned to be closed after the call.
    pub(super) fn hold_function(
        &mut self,
        site: NodeId,
        operator: NodeId,
        checks: bool,
        target: Target,
    ) -> Option<ExitId> {
        let (top, at) = (self.top, self.scratch());
        let (work, check) = match self.global_variable(operator).filter(|_| checks) {
            Some(index) => (Work::Eval, Op::GlobalFunction(at, index)),
            None => {
                self.hold(operator);
                checks.then_some((Work::Operator, Op::NeedOrdinary(at)))?
            }
        };
        let exit = self.open_exit(site, top, work, target);
        self.exit = Some(exit);
        self.emit(check);
        (self.exit, self.top) = (None, top + 1);
        Some(exit)
    }

    pub(super) fn global_variable(&mut self, node: NodeId) -> Option<usize> {
        let Rule::Variable { name } = self.machine.resolve(node) else { return None };
        if let (Place::Global(index), _) = self.place_of(name, node)? { Some(index) } else { None }
    }

    fn deferred_function(&mut self, operator: NodeId, at: Reg) -> Function {
        if let Some(index) = self.global_variable(operator) {
            self.owed += 1;
            return Function::Global(index);
        }
        match self.operand(operator) {
            Operand::Reg(register) => Function::Register(register),
            constant => {
                self.load(at, constant);
                Function::Register(at)
            }
        }
    }

    pub(super) fn look_up(&mut self, into: Reg, operands: &[Operand]) -> Op {
        let (container, key) = (self.in_register(operands[0]), operands[1].constant());
        match (key.and_then(|key| self.machine.heap.key_from(key)), key.and_then(index)) {
            (Some(Key::Str(key)), _) => Op::Entry { into, dict: container, position: Cell::new(0), key },
            (_, Some(index)) => Op::Nth(Binary(into, container, index)),
            _ => Op::LookUp(Binary(into, container, self.in_register(operands[1]))),
        }
    }

    /// Makes current the exit of a call that starts at a register, and has its result there.
    fn open_call_exit(&mut self, site: NodeId, at: Reg, work: Work, target: Target) -> ExitId {
        let target = Target { sink: Sink::Into(at), assign: None, ends: target.ends };
        let exit = self.open_exit(site, at.into(), work, target);
        *self.exit.insert(exit)
    }

    fn finish_call(
        &mut self,
        id: ExitId,
        function: Function,
        count: usize,
        is_checked: bool,
        target: Target,
    ) {
        let exit = &self.draft.exits[id as usize];
        let (node, at, in_prologue) = (exit.node, exit.top, exit.in_prologue);
        let link = Link { window: 0, pc: exit.next, exit: id, site: Some(exit.site) };
        self.register(usize::from(at) + count);
        let (count, cost) = (self.register(count), self.settle().max(1));
        let (variables, (template, callee)) = (self.variables(), Default::default());
        let ended = self
            .around
            .filter(|_| target.ends == Ends::InnerScope)
            .map(|scope| self.draft.exits[scope as usize].top);
        let site = Box::new(CallSite {
            at,
            count,
            cost,
            is_checked,
            in_prologue,
            ended,
            link,
            variables,
            template,
            callee,
        });
        self.emit(match (function, target.ends == Ends::Unit) {
            (Function::Register(function), false) => Op::Call(function, site),
            (Function::Register(function), true) => Op::TailCall(function, site),
            (Function::Global(index), false) => Op::CallGlobal(index, site),
            (Function::Global(index), true) => Op::TailCallGlobal(index, site),
        });
        self.close_exit(id);
        (self.exit, self.top) = (None, at.into());
        self.deliver_ready(node, at, target);
    }

    /// Applies the function in a register to the arguments above it, for a builtin that would have.
    pub(super) fn apply_at(&mut self, site: NodeId, at: Reg, count: usize, target: Target) {
        let (top, outer, work) = (self.top, self.exit, Work::Apply(self.register(count)));
        let exit = self.open_call_exit(site, at, work, target);
        self.finish_call(exit, Function::Register(at), count, true, target);
        (self.top, self.exit) = (top.min(at.into()), outer);
    }

    /// Calls with no arguments the code in a register, which is the value of `operand`.
    pub(super) fn call_code(&mut self, site: NodeId, operand: NodeId, function: Reg, target: Target) {
        match self.passed_block(operand) {
            Some(block) => {
                self.call_passed(site, function, block, target, |this, at| this.apply_at(site, at, 0, target))
            }
            None => self.apply_operands(site, &[Operand::Reg(function)], target),
        }
    }

    /// The same, but with no register the operand is a literal block, which runs in place.
    pub(super) fn run_code(&mut self, site: NodeId, operand: NodeId, function: Option<Reg>, target: Target) {
        match (function, self.literal_block(operand)) {
            (Some(function), _) => self.call_code(site, operand, function, target),
            (None, body) => self.sequence(site, body.flatten(), target),
        }
    }

    /// `apply_at` for operands that are anywhere. Moving them checks that they are ready, under the current exit.
    pub(super) fn apply_operands(&mut self, site: NodeId, call: &[Operand], target: Target) {
        let at = self.scratch();
        for &operand in call {
            let into = self.reserve();
            self.load(into, operand);
        }
        self.apply_at(site, at, call.len() - 1, target);
    }
}
