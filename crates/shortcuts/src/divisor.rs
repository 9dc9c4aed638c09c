//! Taking remainders by a constant.

use std::num::NonZeroU64;

/// A positive constant, with what it takes to divide by it through multiplying, which is far quicker.
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    number: NonZeroU64,
    reciprocal: u64,
}

impl Divisor {
    pub fn new(number: i64) -> Option<Divisor> {
        let number = NonZeroU64::new(number.try_into().ok()?)?;
        Some(Divisor { number, reciprocal: u64::MAX / number })
    }

    pub fn get(self) -> u64 {
        self.number.get()
    }

    /// It has the sign of the dividend.
    #[inline(always)]
    pub fn remainder(self, dividend: i64) -> i64 {
        let size = dividend.unsigned_abs();
        // The reciprocal was rounded down, so this quotient is right or one too small.
        let quotient = ((u128::from(size) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = size - quotient * self.get();
        let rest = rest.checked_sub(self.get()).unwrap_or(rest) as i64;
        if dividend < 0 { -rest } else { rest }
    }
}

#[cfg(test)]
mod tests {
    use super::Divisor;

    #[test]
    fn a_remainder_is_that_of_dividing() {
        for divisor in [1, 2, 3, 7, 10_007, 1 << 32, (1 << 32) + 1, i64::MAX - 1, i64::MAX] {
            let near = |it: i64| [it.wrapping_sub(1), it, it.wrapping_add(1), it.wrapping_neg()];
            for dividend in [0, divisor, i64::MAX / divisor * divisor, i64::MIN].into_iter().flat_map(near) {
                assert_eq!(Divisor::new(divisor).unwrap().remainder(dividend), dividend % divisor);
            }
        }
        assert!(Divisor::new(0).or(Divisor::new(-3)).is_none());
    }
}
