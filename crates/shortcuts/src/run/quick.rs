//! Instructions that a language's own functions make. Each function is compiled into its instruction's.

use super::{Instruction, Registers, Runner, dispatch};
use crate::instruction::{Op, Reg, ready};
use cellisp_core::heap::{Heap, Value};

/// A quick way that takes so many operands in registers.
pub struct Quick {
    pub(crate) operands: usize,
    pub(crate) function: Box<dyn Function>,
}

pub(crate) trait Function {
    /// As an instruction's own function.
    fn run<'a>(&self, runner: &mut Runner<'a>, registers: Registers<'a>, row: &'a [Instruction]) -> bool;
}

struct Of<F, const N: usize>(F);

impl Quick {
    pub(crate) fn new<const N: usize>(
        function: impl Fn(&mut Heap, [Value; N]) -> Option<Value> + 'static,
    ) -> Quick {
        Quick { operands: N, function: Box::new(Of(function)) }
    }
}

impl<F: Fn(&mut Heap, [Value; N]) -> Option<Value>, const N: usize> Of<F, N> {
    #[inline(always)]
    fn attempt(&self, heap: &mut Heap, registers: Registers, operands: &[Reg; 3]) -> Option<Value> {
        let mut arguments = [Value::None; N];
        for (argument, &operand) in arguments.iter_mut().zip(operands) {
            *argument = registers.ready(operand)?;
        }
        ready(self.0(heap, arguments)?)
    }
}

impl<F: Fn(&mut Heap, [Value; N]) -> Option<Value>, const N: usize> Function for Of<F, N> {
    fn run<'a>(&self, runner: &mut Runner<'a>, registers: Registers<'a>, row: &'a [Instruction]) -> bool {
        let [Instruction { op: Op::Quick(into, operands, _), .. }, _, ..] = row else {
            return runner.stop_at(row, true);
        };
        let Some(value) = self.attempt(runner.heap, registers, operands) else {
            return runner.stop_at(row, false);
        };
        registers.set(*into, value);
        dispatch::go_on(runner, registers, &row[1..])
    }
}

/// The function of every `Op::Quick`.
pub(super) fn run<'a>(runner: &mut Runner<'a>, registers: Registers<'a>, row: &'a [Instruction]) -> bool {
    let [Instruction { op: Op::Quick(.., function), .. }, ..] = row else {
        return runner.stop_at(row, false);
    };
    function.run(runner, registers, row)
}
