//! Hashes that agree with equality.

use super::order::canonical;
use super::{Sequences, UNTAGGED, View, WRAPPER, relation};
use cellisp_core::heap::{Heap, Value};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

/// A hash looks into only so many collections, or a value that shares its parts could take for ever.
const MOST_COLLECTIONS_HASHED: usize = 10_000;
/// Parts that lie deeper are put off until the rest is done, so that Rust's stack stays short.
const MOST_DEPTH: usize = 32;

/// Equal values feed the hasher alike, however each is stored.
#[inline]
pub fn hash(heap: &Heap, value: Value, hasher: &mut FxHasher) {
    if let Value::Int(integer) = value {
        return hasher.write_i64(integer);
    }
    let mut hashing = Hashing { heap, hasher, collections: 0, put_off: Vec::new() };
    hashing.other(value, 0);
    while let Some(part) = hashing.put_off.pop() {
        hashing.other(part, 0);
    }
}

/// A hash table looks at both ends of a hash.
#[inline]
pub fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

struct Hashing<'a> {
    heap: &'a Heap,
    hasher: &'a mut FxHasher,
    collections: usize,
    put_off: Vec<Value>,
}

impl Hashing<'_> {
    #[inline]
    fn part(&mut self, value: Value, depth: usize) {
        match value {
            Value::Int(integer) => self.hasher.write_i64(integer),
            _ if depth > MOST_DEPTH => self.put_off.push(value),
            _ => self.other(value, depth),
        }
    }

    fn each(&mut self, parts: &View, depth: usize) {
        self.collections += 1;
        if self.collections <= MOST_COLLECTIONS_HASHED {
            self.heap.scan(parts.len());
            match parts {
                View::Bytes(bytes) => bytes.iter().for_each(|&byte| self.hasher.write_i64(byte.into())),
                _ => parts.iter().for_each(|part| self.part(part, depth + 1)),
            }
        }
    }

    fn other(&mut self, value: Value, depth: usize) {
        let heap = self.heap;
        match value {
            Value::Float(number) => self.hasher.write_u64(canonical(number.get()).to_bits().swap_bytes()),
            Value::List(list) => {
                self.each(&heap.list_view(list), depth);
                self.hasher.write_usize(heap.list_len(list));
            }
            Value::Foreign(_) => self.each(&relation::cells(heap, value), depth),
            Value::Record(record) => {
                let record = &heap.records[record];
                match *record.fields {
                    _ if record.shape != WRAPPER => self.each(&relation::record_cells(heap, record), depth),
                    // A tag on a record may or may not be an object of its own, so only a tag on a tag is deeper.
                    [inside @ Value::Record(it)] if heap.records[it].tag != UNTAGGED => {
                        self.part(inside, depth + 1)
                    }
                    _ => self.part(record.fields[0], depth),
                }
                if record.tag != UNTAGGED {
                    self.hasher.write_u32(record.tag);
                }
            }
            _ => value.hash(self.hasher),
        }
    }
}
