//! The instructions for arithmetic, of which there is one for each operation on a constant.

use super::Planner;
use crate::divisor::Divisor;
use crate::instruction::{Binary, Op, Operand, Reg};
use crate::ways::{Arithmetic, Numbers};
use cellisp_core::heap::Value;

impl Planner<'_> {
    pub(super) fn arithmetic(
        &mut self,
        numbers: Numbers,
        kind: Arithmetic,
        into: Reg,
        a: Operand,
        b: Operand,
    ) -> Op {
        let commutes = matches!(kind, Arithmetic::Add | Arithmetic::Multiply);
        let (a, b) = if commutes && a.constant().is_some() { (b, a) } else { (a, b) };
        let a = self.in_register(a);
        let by_constant = match (numbers, b.constant()) {
            (Numbers::Floats, Some(Value::Float(b))) => float_op(kind, Binary(into, a, b.get())),
            (Numbers::IntegersAndFloats, Some(Value::Int(b))) => integer_op(kind, Binary(into, a, b)),
            _ => None,
        };
        by_constant.unwrap_or_else(|| {
            let make = match (numbers, kind) {
                (Numbers::Floats, Arithmetic::Add) => Op::AddFloats,
                (Numbers::Floats, Arithmetic::Subtract) => Op::SubtractFloats,
                (Numbers::Floats, Arithmetic::Multiply) => Op::MultiplyFloats,
                (Numbers::Floats, Arithmetic::Divide) => Op::DivideFloats,
                (Numbers::Floats, Arithmetic::Remainder) => Op::RemainderOfFloats,
                (Numbers::IntegersAndFloats, Arithmetic::Add) => Op::Add,
                (Numbers::IntegersAndFloats, Arithmetic::Subtract) => Op::Subtract,
                (Numbers::IntegersAndFloats, Arithmetic::Multiply) => Op::Multiply,
                (Numbers::IntegersAndFloats, Arithmetic::Divide) => Op::Divide,
                (Numbers::IntegersAndFloats, Arithmetic::Remainder) => Op::Remainder,
            };
            make(Binary(into, a, self.in_register(b)))
        })
    }
}

fn float_op(kind: Arithmetic, Binary(into, a, b): Binary<f64>) -> Option<Op> {
    Some(match kind {
        Arithmetic::Add => Op::AddFloat(Binary(into, a, b)),
        Arithmetic::Subtract => Op::AddFloat(Binary(into, a, -b)),
        Arithmetic::Multiply => Op::MultiplyByFloat(Binary(into, a, b)),
        Arithmetic::Divide => Op::DivideByFloat(Binary(into, a, b)),
        Arithmetic::Remainder => {
            let divisor = Divisor::new(b as i64).filter(|_| b.fract() == 0.0 && b < 1e15)?;
            Op::RemainderByWhole(Binary(into, a, divisor))
        }
    })
}

fn integer_op(kind: Arithmetic, operands: Binary<i64>) -> Option<Op> {
    Some(match kind {
        Arithmetic::Add => Op::AddInteger(operands),
        Arithmetic::Subtract => Op::SubtractInteger(operands),
        Arithmetic::Multiply => Op::MultiplyByInteger(operands),
        Arithmetic::Divide => Op::DivideByInteger(operands),
        Arithmetic::Remainder => {
            Op::RemainderByInteger(Binary(operands.0, operands.1, Divisor::new(operands.2)?))
        }
    })
}
