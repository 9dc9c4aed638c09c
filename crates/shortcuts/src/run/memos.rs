//! Telling whether a call repeats an earlier one. See `plan/repeated_calls.rs`.

use super::{Registers, Runner};
use crate::instruction::Memo;
use cellisp_core::heap::Value;

impl Runner<'_> {
    #[inline(never)]
    pub(super) fn start_memo(&self, registers: Registers, Memo { start, call, count }: Memo) {
        registers.set(start, Value::Int(self.effects));
        registers.set(start + 1, Value::Missing);
        (0..=count).for_each(|offset| registers.set(start + 2 + offset, registers.get(call + offset)));
    }

    #[inline(never)]
    pub(super) fn is_repeated(&self, registers: Registers, Memo { start, call, count }: Memo) -> bool {
        let is_pure =
            |offset| self.is_pure_value.is_some_and(|test| test(self.heap, registers.get(call + offset)));
        (0..=count).all(|offset| registers.get(start + 2 + offset) == registers.get(call + offset))
            && registers.get(start) == Value::Int(self.effects)
            && registers.ready(start + 1).is_some()
            && (1..=count).all(is_pure)
    }
}
