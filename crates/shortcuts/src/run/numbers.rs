//! Remainders, and numbers as places in a list.

use crate::divisor::Divisor;
use cellisp_core::heap::Value;
use cellisp_core::prologue::numbers::remainder;

#[inline(always)]
pub(super) fn remainder_by_whole<const ALL: bool>(dividend: f64, divisor: Divisor) -> Option<f64> {
    match natural(dividend) {
        Some(whole) => Some(divisor.remainder(whole as i64) as f64),
        None => ALL.then(|| remainder(dividend, divisor.get() as f64)),
    }
}

#[inline(always)]
pub(super) fn remainder_of<const ALL: bool>(dividend: f64, divisor: f64) -> Option<f64> {
    match natural(dividend).zip(natural(divisor)).and_then(|(a, b)| a.checked_rem(b)) {
        Some(rest) => Some(rest as i64 as f64),
        None => ALL.then(|| remainder(dividend, divisor)),
    }
}

/// Adding this leaves a whole number in the low bits, which is quicker than converting it.
const SHIFT: f64 = (1_u64 << 52) as f64;

/// A whole number from 0 up to 2^52.
#[inline(always)]
fn natural(number: f64) -> Option<u64> {
    let shifted = number + SHIFT;
    let whole = shifted.to_bits() ^ SHIFT.to_bits();
    (whole >> 52 == 0 && (shifted - SHIFT).to_bits() == number.to_bits()).then_some(whole)
}

/// A number as a place in a list, with any fraction dropped.
#[inline(always)]
pub(crate) fn index(value: Value) -> Option<usize> {
    let Value::Float(number) = value else { return None };
    whole_index(value)
        .filter(|&it| it <= u32::MAX as usize)
        .or_else(|| (0.0..4e9).contains(&number.get()).then(|| number.get() as usize))
}

/// `natural` for a place in a list, where the sign of zero doesn't matter.
#[inline(always)]
pub(crate) fn whole_index(value: Value) -> Option<usize> {
    let Value::Float(number) = value else { return None };
    let shifted = number.get() + SHIFT;
    (shifted - SHIFT == number.get()).then_some((shifted.to_bits() ^ SHIFT.to_bits()).try_into().ok()?)
}

/// A negative integer becomes a place that no list has.
#[inline(always)]
pub(super) fn place(index: i64) -> usize {
    (index as u64).try_into().unwrap_or(usize::MAX)
}

/// For a number from 0 up to 2^52. Without SSE4 in the baseline, `f64::floor` is a call into the C library.
#[inline(always)]
pub(crate) fn quick_floor(number: f64) -> Option<f64> {
    let nearest = number + SHIFT - SHIFT;
    (number.to_bits() < SHIFT.to_bits()).then_some(if nearest > number { nearest - 1.0 } else { nearest })
}
