//! A hash of a text, from which that of a longer or shorter one can be had without reading it all.
//!
//! It takes the bytes for the digits of a number, and keeps that number's lowest 64 bits.

const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
/// Multiplying by this undoes multiplying by `BASE`.
const INVERSE: u64 = 0xf1de_83e1_9937_733d;
const _: () = assert!(BASE.wrapping_mul(INVERSE) == 1);

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct TextHash(u64);

#[inline]
fn power(base: u64, exponent: usize) -> u64 {
    // An exponent of more than 32 bits has to be given in two parts.
    base.wrapping_pow(exponent as u32 & 0xffff)
        .wrapping_mul(base.wrapping_pow(1 << 16).wrapping_pow((exponent >> 16) as u32))
}

#[inline(always)]
fn digits(start: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(start, |number, &byte| number.wrapping_mul(BASE).wrapping_add(byte.into()))
}

impl TextHash {
    #[inline]
    pub fn of(text: &str) -> TextHash {
        // A processor can work on several groups of digits at once.
        let (groups, rest) = text.as_bytes().as_chunks::<4>();
        let add = |number: u64, group: &[u8; 4]| {
            number.wrapping_mul(BASE.wrapping_pow(4)).wrapping_add(digits(0, group))
        };
        TextHash(digits(groups.iter().fold(0, add), rest))
    }

    /// Of the text, which has `len` bytes, with more before and after it.
    pub fn with(self, front: &str, len: usize, back: &str) -> TextHash {
        let start = if front.is_empty() { 0 } else { TextHash::of(front).0.wrapping_mul(power(BASE, len)) };
        TextHash(digits(start.wrapping_add(self.0), back.as_bytes()))
    }

    /// Undoes `with`.
    pub fn without(self, front: &str, len: usize, back: &str) -> TextHash {
        let shortened = self.0.wrapping_sub(TextHash::of(back).0).wrapping_mul(power(INVERSE, back.len()));
        TextHash(shortened.wrapping_sub(TextHash::of(front).0.wrapping_mul(power(BASE, len))))
    }

    /// As a hash table needs it.
    #[inline]
    pub fn spread(self, len: usize) -> u64 {
        let product = u128::from(self.0 ^ (len as u64).rotate_right(16)) * 0xf135_7aea_2e62_a9c5;
        product as u64 ^ (product >> 64) as u64
    }
}
