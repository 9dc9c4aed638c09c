//! The numbers that values are hashed by. Equal values have equal codes, however each is stored.
//!
//! The usual keys are integers, symbols, short strings and small tuples, and each of those fits in its
//! code whole. Such a code is *exact*: no other value has it, so finding it needs no comparison.

use super::hashing::hash;
use super::order::equal;
use super::{Sequences, UNTAGGED, View, WRAPPER};
use cellisp_core::heap::{Heap, List, ListRef, Record, Row, Value};
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// From its lowest bit, an exact code has a 1, then a tag, a length and the contents.
const TAG_BITS: u32 = 11;
const LENGTH_BITS: u32 = 3;
const CONTENT_BITS: u32 = 64 - 1 - TAG_BITS - LENGTH_BITS;
/// Stands for the tag of a symbol.
const SYMBOL: u32 = (1 << TAG_BITS) - 1;
const LONGEST: usize = (1 << LENGTH_BITS) - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Code(u64);

impl Code {
    #[inline(always)]
    pub fn of(heap: &Heap, value: Value) -> Code {
        if let Value::Int(integer) = value { Code::of_integer(integer) } else { Code::of_other(heap, value) }
    }

    #[inline(always)]
    pub fn of_integer(integer: i64) -> Code {
        number(UNTAGGED, integer).unwrap_or(Code((integer as u64) << 1))
    }

    fn of_other(heap: &Heap, value: Value) -> Code {
        let exact = match value {
            Value::Label(label) => number(SYMBOL, label.index() as i64),
            Value::List(list) => integers(heap, UNTAGGED, list),
            Value::Record(record) => match heap.records[record] {
                Record { tag: tag @ ..SYMBOL, shape: WRAPPER, fields: Row::One([Value::Int(it)]) } => {
                    number(tag, it)
                }
                Record { tag: tag @ ..SYMBOL, shape: WRAPPER, fields: Row::One([Value::List(it)]) } => {
                    integers(heap, tag, it)
                }
                _ => None,
            },
            _ => None,
        };
        exact.unwrap_or_else(|| {
            let mut hasher = FxHasher::default();
            hash(heap, value, &mut hasher);
            Code(hasher.finish() << 1)
        })
    }

    /// Whether two values that both have this code are equal. The first is fetched only if need be.
    #[inline(always)]
    pub fn confirms(self, heap: &Heap, a: impl FnOnce() -> Value, b: Value) -> bool {
        self.0 & 1 == 1 || equal(heap, a(), b)
    }

    /// With its bits spread, as a hash table needs.
    #[inline(always)]
    pub fn hash(self) -> u64 {
        let product = u128::from(self.0) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    }
}

#[inline(always)]
fn exact(tag: u32, len: usize, contents: u64) -> Code {
    Code(((contents << LENGTH_BITS | len as u64) << TAG_BITS | u64::from(tag)) << 1 | 1)
}

/// Interleaves the negative integers with the others, so that all near zero are small.
#[inline(always)]
fn unsigned(integer: i64) -> u64 {
    (integer << 1 ^ integer >> 63) as u64
}

#[inline(always)]
fn number(tag: u32, integer: i64) -> Option<Code> {
    (unsigned(integer) >> CONTENT_BITS == 0).then(|| exact(tag, 0, unsigned(integer)))
}

#[inline(always)]
fn integers(heap: &Heap, tag: u32, list: ListRef) -> Option<Code> {
    match &heap.lists[list] {
        List::Short(row) => packed(tag, row.len(), row.iter().copied()),
        _ if heap.list_len(list) > LONGEST => None,
        _ => match heap.list_view(list) {
            View::Bytes(bytes) => packed(tag, bytes.len(), bytes.iter().map(|&byte| Value::Int(byte.into()))),
            view => packed(tag, view.len(), view.iter()),
        },
    }
}

/// The longer a sequence, the fewer bits each item gets. The longest have none to spare for a sign.
#[inline(always)]
fn packed(tag: u32, len: usize, items: impl Iterator<Item = Value>) -> Option<Code> {
    const WIDTHS: [u32; LONGEST] = [49, 24, 16, 12, 9, 8, 7];
    let (width, mut contents) = (*WIDTHS.get(len.checked_sub(1)?)?, 0);
    for item in items {
        let Value::Int(integer) = item else { return None };
        let bits = if len <= 4 { unsigned(integer) } else { integer as u64 };
        contents = (bits >> width == 0).then_some(contents << width | bits)?;
    }
    Some(exact(tag, len, contents))
}
