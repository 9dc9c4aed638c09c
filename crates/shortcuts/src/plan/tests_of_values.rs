//! The instructions for builtins that test values, which jump instead of making an answer.

use super::Planner;
use crate::exits::Sink;
use crate::instruction::{Op, Operand, Reg, Verdict};
use crate::ways::{Comparison, Equality, Numbers, Way};
use cellisp_core::heap::Value;

impl Planner<'_> {
    pub(super) fn test_op(&mut self, way: Way, arguments: &[Operand], sink: Sink) -> Op {
        let (value, verdict) = match way {
            Way::Comparison(numbers, kind) => {
                return self.comparison(numbers, kind, arguments, sink).unwrap_or(Op::Leave);
            }
            Way::Equality(equality) => return self.equality(equality, arguments[0], arguments[1], sink),
            _ => (self.in_register(arguments[0]), self.verdict(sink)),
        };
        match way {
            Way::Not => Op::IsTruthy(value, verdict.opposite()),
            Way::Boolean => Op::IsTrue(value, verdict),
            Way::IsAtom => Op::IsAtom(value, verdict),
            Way::IsNone => Op::IsLike(value, verdict, std::mem::discriminant(&Value::None)),
            Way::HasTag(tag) => Op::HasTag(value, verdict, tag),
            Way::Check(test) => Op::Check(value, verdict, test),
            _ => Op::Leave,
        }
    }

    fn comparison(
        &mut self,
        numbers: Numbers,
        kind: Comparison,
        arguments: &[Operand],
        sink: Sink,
    ) -> Option<Op> {
        let is_strict = matches!(kind, Comparison::Less | Comparison::Greater);
        let mut rising = arguments.to_vec();
        if let Comparison::Greater | Comparison::AtLeast = kind {
            rising.reverse();
        }
        let bounded = match rising[..] {
            [Operand::Constant(least), Operand::Reg(value)] => Some((Some(least), value, None)),
            [Operand::Reg(value), Operand::Constant(most)] => Some((None, value, Some(most))),
            [Operand::Constant(least), Operand::Reg(value), Operand::Constant(most)] => {
                Some((Some(least), value, Some(most)))
            }
            _ => None,
        };
        let verdict = self.verdict(sink);
        let by_bounds = |(least, value, most)| within(numbers, value, verdict, [least, most], is_strict);
        bounded.and_then(by_bounds).or_else(|| {
            let [a, b] = (rising.len() == 2).then(|| self.in_registers(&rising))?;
            Some(match (numbers, is_strict) {
                (Numbers::Floats, true) => Op::LessFloat(a, b, verdict),
                (Numbers::Floats, false) => Op::AtMostFloat(a, b, verdict),
                (Numbers::IntegersAndFloats, true) => Op::Less(a, b, verdict),
                (Numbers::IntegersAndFloats, false) => Op::AtMost(a, b, verdict),
            })
        })
    }

    fn equality(&mut self, equality: Equality, a: Operand, b: Operand, sink: Sink) -> Op {
        let (a, b) = if a.constant().is_some() { (b, a) } else { (a, b) };
        let (value, verdict) = (self.in_register(a), self.verdict(sink));
        let verdict = if equality.answer { verdict } else { verdict.opposite() };
        let by_constant =
            b.constant().and_then(|constant| match (constant, (equality.is_unique)(constant)) {
                (Value::Label(label), is_unique) => Some(Op::IsLabel { value, is_unique, verdict, label }),
                (Value::Str(string), is_unique) => Some(Op::IsString { value, is_unique, verdict, string }),
                (Value::Nil | Value::None | Value::True | Value::False, true) => {
                    Some(Op::IsLike(value, verdict, std::mem::discriminant(&constant)))
                }
                _ => within(equality.numbers, value, verdict, [Some(constant); 2], false),
            });
        by_constant.unwrap_or_else(|| match equality.numbers {
            Numbers::Floats => Op::EqualFloats(value, self.in_register(b), verdict, equality.equal),
            Numbers::IntegersAndFloats => Op::Equal(value, self.in_register(b), verdict, equality.equal),
        })
    }
}

/// The test that a number is between two constants, of which one may be left out.
fn within(
    numbers: Numbers,
    value: Reg,
    verdict: Verdict,
    bounds: [Option<Value>; 2],
    is_strict: bool,
) -> Option<Op> {
    let [least, most] = bounds;
    if numbers == Numbers::Floats {
        let bound = |given, open: f64, inward: fn(f64) -> f64| match given {
            None => Some(open),
            Some(Value::Float(it)) if it.get().is_finite() => {
                Some(if is_strict { inward(it.get()) } else { it.get() })
            }
            Some(_) => None,
        };
        let bounds =
            [bound(least, f64::NEG_INFINITY, f64::next_up)?, bound(most, f64::INFINITY, f64::next_down)?];
        return Some(match bounds {
            [f64::NEG_INFINITY, most] => Op::FloatAtMost(value, verdict, most),
            [least, f64::INFINITY] => Op::FloatAtLeast(value, verdict, least),
            _ => Op::FloatWithin(value, verdict, bounds),
        });
    }
    let bound = |given, open: i64, inward: i64| match given {
        None => Some(open),
        Some(Value::Int(it)) => i64::checked_add(it, if is_strict { inward } else { 0 }),
        Some(_) => None,
    };
    let (least, most) = (bound(least, i64::MIN, 1)?, bound(most, i64::MAX, -1)?);
    (least <= most).then(|| Op::IntegerWithin(value, verdict, least, most.abs_diff(least)))
}
