//! The numbers that values are hashed by. Equal values have equal codes, however each is stored.
//!
//! The usual keys are integers, symbols, short strings and small tuples, and each of those fits in its
//! code whole. Such a code is *exact*: no other value has it, so finding it needs no comparison.

use super::hashing::hash;
use super::order::equal;
use super::{Sequences, UNTAGGED, WRAPPER};
use cellisp_core::heap::{Heap, Length, List, ListRef, Record, Row, Value};
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// From its lowest bit, an exact code has a 1, then a tag, a length and the contents.
const TAG_BITS: u32 = 11;
const LENGTH_BITS: u32 = 4;
/// Stands for the tag of a symbol.
const SYMBOL: u32 = (1 << TAG_BITS) - 1;
/// The contents have room for so many bytes.
const LONGEST: usize = 14;

/// The low half comes first. As one number, it would have to be aligned to its whole size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Code(u64, u64);

impl Code {
    #[inline(always)]
    pub fn of(heap: &Heap, value: Value) -> Code {
        if let Value::Int(integer) = value { Code::of_integer(integer) } else { Code::of_other(heap, value) }
    }

    #[inline(always)]
    pub fn of_integer(integer: i64) -> Code {
        number(UNTAGGED, integer)
    }

    fn of_other(heap: &Heap, value: Value) -> Code {
        let exact = match value {
            Value::Label(label) => Some(number(SYMBOL, label.index() as i64)),
            Value::List(list) => integers(heap, UNTAGGED, list),
            Value::Record(record) => match heap.records[record] {
                Record { tag: tag @ ..SYMBOL, shape: WRAPPER, fields: Row::Few(_, [Value::Int(it), ..]) } => {
                    Some(number(tag, it))
                }
                Record {
                    tag: tag @ ..SYMBOL,
                    shape: WRAPPER,
                    fields: Row::Few(_, [Value::List(it), ..]),
                } => integers(heap, tag, it),
                _ => None,
            },
            _ => None,
        };
        exact.unwrap_or_else(|| Code::inexact(heap, value))
    }

    #[inline(never)]
    fn inexact(heap: &Heap, value: Value) -> Code {
        let mut hasher = FxHasher::default();
        hash(heap, value, &mut hasher);
        Code(0, hasher.finish())
    }

    /// Whether two values that both have this code are equal. The first is fetched only if need be.
    #[inline(always)]
    pub fn confirms(self, heap: &Heap, a: impl FnOnce() -> Value, b: Value) -> bool {
        self.0 & 1 == 1 || equal(heap, a(), b)
    }

    /// With its bits spread, as a hash table needs.
    #[inline(always)]
    pub fn hash(self) -> u64 {
        let product = u128::from(self.0.wrapping_mul(0xf135_7aea_2e62_a9c5) ^ self.1) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    }
}

#[inline(always)]
fn exact(tag: u32, len: usize, contents: u128) -> Code {
    let bits = ((contents << LENGTH_BITS | len as u128) << TAG_BITS | u128::from(tag)) << 1 | 1;
    Code(bits as u64, (bits >> 64) as u64)
}

/// Interleaves the negative integers with the others, so that all near zero are small.
#[inline(always)]
fn unsigned(integer: i64) -> u64 {
    (integer << 1 ^ integer >> 63) as u64
}

#[inline(always)]
fn number(tag: u32, integer: i64) -> Code {
    Code(exact(tag, 0, 0).0, integer as u64)
}

#[inline(always)]
fn integers(heap: &Heap, tag: u32, list: ListRef) -> Option<Code> {
    match heap.lists[list] {
        List::Short(Row::Few(Length::Two, [a, b, _])) => packed(tag, [a, b].into_iter()),
        List::Short(Row::Few(Length::Three, all)) => packed(tag, all.into_iter()),
        List::Short(Row::Few(Length::One, [a, ..])) => packed(tag, [a].into_iter()),
        _ => match heap.list_bytes(list) {
            Some(bytes @ [_, _, _, _, _, ..]) => of_bytes(tag, bytes),
            Some(&[a, b, c, d]) => packed(tag, [a, b, c, d].map(|byte| Value::Int(byte.into())).into_iter()),
            _ => any_integers(heap, tag, list),
        },
    }
}

#[inline(never)]
fn any_integers(heap: &Heap, tag: u32, list: ListRef) -> Option<Code> {
    let (mut bytes, len) = ([0; LONGEST], heap.list_len(list));
    let items = (len <= LONGEST).then(|| heap.list_view(list))?;
    if len <= 4 {
        return packed(tag, items.iter());
    }
    for (byte, item) in bytes.iter_mut().zip(items.iter()) {
        *byte = if let Value::Int(integer) = item { integer.try_into().ok()? } else { return None };
    }
    of_bytes(tag, &bytes[..len])
}

/// For five or more. They are read as two pieces, which may overlap.
#[inline(always)]
fn of_bytes(tag: u32, bytes: &[u8]) -> Option<Code> {
    let (first, last) = match bytes.len() {
        ..=8 => (
            u32::from_le_bytes(*bytes.first_chunk()?).into(),
            u32::from_le_bytes(*bytes.last_chunk()?).into(),
        ),
        9..=LONGEST => {
            (u64::from_le_bytes(*bytes.first_chunk()?), u64::from_le_bytes(*bytes.last_chunk()?) >> 16)
        }
        _ => return None,
    };
    Some(exact(tag, bytes.len(), u128::from(first) << 48 | u128::from(last)))
}

/// For up to four. The more there are, the fewer bits each gets.
#[inline(always)]
fn packed(tag: u32, items: impl ExactSizeIterator<Item = Value>) -> Option<Code> {
    let (len, mut contents) = (items.len(), 0);
    let width = *[63, 56, 37, 28].get(len.checked_sub(1)?)?;
    for item in items {
        let Value::Int(integer) = item else { return None };
        let bits = unsigned(integer);
        contents = (bits >> width == 0).then_some(contents << width | u128::from(bits))?;
    }
    Some(exact(tag, len, contents))
}
