//! `try`, and `error`, which a program may use to leave a loop.
//!
//! A `try` takes three registers: its value, the error or a body that was passed in, and the handler.

use super::{Form, Planner};
use crate::exits::{Ends, Sink, Target, Work};
use crate::instruction::{Op, Operand, Pc, Place, Reg};
use crate::program::Role;
use cellisp_core::eval::{Fault, Rule};
use cellisp_core::heap::{NodeId, Value};

/// A `try` of the same unit, as seen from an `error` inside it.
struct Catcher {
    at: Reg,
    handler: Pc,
    /// The starts of the functions that run in place between the two, innermost first.
    scopes: Vec<Reg>,
}

impl Planner<'_> {
    /// The body runs in place, and gets its frame only if it hands over, as it does on most errors.
    pub(super) fn guarded(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        // A unit with no frame would leave its registers behind each time that its handler ran it again.
        (target.ends != Ends::Unit || self.role == Role::Body).then_some(())?;
        let (body, at) = (self.literal_block(operands[0]), self.scratch());
        let check = match (body, operands.iter().all(|&operand| self.is_pure(operand))) {
            (Some(_), is_pure) => {
                if is_pure {
                    self.top += 2
                } else {
                    _ = [self.reserve_empty(), self.reserve_empty()]
                }
                self.hold(operands[1]);
                None
            }
            (None, true) => {
                self.exit = Some(self.open_exit(site, at.into(), Work::Eval, target));
                _ = [self.reserve_empty(), self.hold_code(operands[0])];
                let handler = self.scratch();
                self.compute(operands[1], Sink::Into(handler));
                self.top += 1;
                self.exit
            }
            (None, false) => {
                self.reserve_empty();
                let known = [
                    Operand::Constant(Value::Native(native)),
                    self.hold(operands[0]),
                    self.hold(operands[1]),
                ];
                self.exit = Some(self.open_exit(site, at.into(), Work::Call(known.into()), target));
                self.exit
            }
        };
        if check.is_some() {
            self.need_code(at + 1, operands[0]);
            self.exit = None;
        }
        self.owed += 4;
        let guard = self.open_exit(
            site,
            at.into(),
            Work::Guard,
            Target { ends: target.ends, ..Target::of(Sink::Into(at)) },
        );
        let (outer, loops) = (self.around.replace(guard), std::mem::take(&mut self.loops));
        let handler = self.mark();
        self.handlers.push((guard, handler));
        self.optionally(|this| match body {
            Some(body) => {
                body.into_iter().for_each(|first| this.catch_missing(first, at + 1, handler));
                this.sequence(site, body, Target::of(Sink::Into(at)))
            }
            None => this.call_code(site, operands[0], at + 1, Target::of(Sink::Into(at))),
        });
        self.handlers.pop();
        (self.around, self.loops, self.top) = (outer, loops, at.into());
        self.close_exit(guard);
        self.deliver(site, Operand::Reg(at), target);
        if self.owed_at[handler as usize].is_some() {
            let end = self.mark();
            self.jump(end);
            self.place(handler);
            self.emit_sure(Op::Copy(at, at + 2));
            self.apply_at(site, at, 1, target);
            self.place(end);
        }
        check.into_iter().for_each(|exit| self.close_exit(exit));
        Some(())
    }

    /// `(try {b} …)` is how a program gives the parameter `b` a default, so that error is a jump too.
    fn catch_missing(&mut self, first: NodeId, error: Reg, handler: Pc) {
        if let Rule::Variable { name } = self.machine.resolve(first)
            && let Some((Place::Register(variable), true)) = self.place_of(name, first)
            // A block that is unmade looks like a missing argument.
            && self.passed_block(first).is_none()
        {
            let (is_given, fault) = (self.mark(), Fault::missing_argument(self.machine, name));
            let verdict = self.verdict(Target::branch(false, is_given).sink);
            self.emit_sure(Op::IsMissing(variable, verdict));
            self.emit_sure(Op::MakeString(error, fault.message(self.machine).into()));
            self.jump(handler);
            self.place(is_given);
        }
    }

    fn catcher(&self) -> Option<Catcher> {
        let (mut around, mut scopes) = (self.around?, Vec::new());
        loop {
            let exit = &self.draft.exits[around as usize];
            if let Some(&(_, handler)) = self.handlers.iter().find(|&&(guard, _)| guard == around) {
                return Some(Catcher { at: exit.top, handler, scopes });
            }
            scopes.extend(matches!(exit.work, Work::Scope { .. }).then_some(exit.top));
            around = exit.around?;
        }
    }

    /// Jumps to a handler of this unit, or else leaves to the plain rules only what they must do.
    pub(super) fn failing_call(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        let (top, builtin) = (self.top, Operand::Constant(Value::Native(native)));
        let known = [builtin].into_iter().chain(operands.iter().map(|&operand| self.hold(operand))).collect();
        let (thrown, catcher) = (self.register(top), self.catcher().filter(|_| operands.len() == 1));
        self.leaf(site, top, Work::Call(known), target, |this, _| {
            let Some(Catcher { at, handler, scopes }) = catcher else { return this.emit(Op::Leave) };
            this.emit(Op::Local(at + 1, thrown));
            scopes.into_iter().for_each(|start| this.emit_sure(Op::CloseScope(start, start)));
            this.jump(handler);
        });
        Some(())
    }
}
