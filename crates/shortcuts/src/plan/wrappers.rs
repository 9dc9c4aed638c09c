//! A builtin that does some work before and after a call, as Typed Cell's `Send` does around a handler.
//!
//! Like a `try`, it gets its frame only if the call hands over.

use super::{Form, Planner};
use crate::advice::Wrapper;
use crate::exits::{Ends, Sink, Target, Work};
use crate::instruction::{Op, Operand};
use crate::program::Role;
use cellisp_core::heap::Value;

impl Planner<'_> {
    pub(super) fn wrapped_call(
        &mut self,
        Form { site, native, operands, target }: Form,
        wrapper: Wrapper,
    ) -> Option<()> {
        (operands.len() == 2 && (target.ends != Ends::Unit || self.role == Role::Body)).then_some(())?;
        let at = self.reserve();
        self.emit_sure(Op::Constant(at, Value::Native(native)));
        operands.iter().for_each(|&operand| _ = self.hold(operand));
        let (call, check) = (self.scratch(), self.open_exit(site, at.into(), Work::Apply(2), target));
        self.register(usize::from(call) + 2);
        self.emit_with_exit(Op::BeginWrapped(call, wrapper.begin), check);
        self.owed += 4;
        let frame = Work::Frame(wrapper.frame);
        let waiting = self.open_exit(
            site,
            at.into(),
            frame,
            Target { ends: target.ends, ..Target::of(Sink::Into(at)) },
        );
        let outer = self.around.replace(waiting);
        self.apply_at(site, call, 2, Target::DROP);
        self.emit_sure(Op::EndWrapped(at, wrapper.end));
        (self.around, self.top) = (outer, at.into());
        self.close_exit(waiting);
        self.deliver(site, Operand::Reg(at), target);
        self.close_exit(check);
        Some(())
    }
}
