//! The storage of a list.

use crate::heap::Value;
use std::mem;
use std::ops::Range;

/// A growing row. Small natural numbers are packed, so that a list of a file's bytes or of a text's
/// characters is no larger than the file or the text. It widens by itself when anything else is stored.
#[derive(Clone)]
pub enum Items {
    Values(Vec<Value>),
    Words(Vec<u32>),
    Bytes(Vec<u8>),
}

impl Default for Items {
    fn default() -> Items {
        Items::Bytes(Vec::new())
    }
}

impl Items {
    pub fn new(values: &[Value]) -> Items {
        if !matches!(values.first(), Some(Value::Int(_))) {
            return Items::Values(values.to_vec());
        }
        let mut items = Items::Bytes(Vec::with_capacity(values.len()));
        values.iter().for_each(|&value| items.push(value));
        items
    }

    /// Some values and one more, with room for as many again.
    pub fn growing(values: &[Value], last: Value) -> Items {
        let room = 2 * (values.len() + 1);
        let is_packed = matches!(values.first(), Some(Value::Int(_)));
        let mut items = if is_packed {
            Items::Bytes(Vec::with_capacity(room))
        } else {
            Items::Values(Vec::with_capacity(room))
        };
        values.iter().chain([&last]).for_each(|&value| items.push(value));
        items
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Items::Values(values) => values.len(),
            Items::Words(words) => words.len(),
            Items::Bytes(bytes) => bytes.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        match self {
            Items::Values(values) => size_of_val(&values[..]),
            Items::Words(words) => size_of_val(&words[..]),
            Items::Bytes(bytes) => bytes.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Value> {
        match self {
            Items::Values(values) => values.get(index).copied(),
            Items::Words(words) => words.get(index).map(|&word| Value::Int(word.into())),
            Items::Bytes(bytes) => bytes.get(index).map(|&byte| Value::Int(byte.into())),
        }
    }

    /// Gives the item that was there, or `None` if there is no such item.
    #[inline(always)]
    pub fn replace(&mut self, index: usize, value: Value) -> Option<Value> {
        self.replace_alike(index, value).or_else(|| self.widen_and_replace(index, value))
    }

    /// The same, but also `None` if the value is too wide for the row.
    #[inline(always)]
    pub fn replace_alike(&mut self, index: usize, value: Value) -> Option<Value> {
        Some(match (&mut *self, value) {
            (Items::Values(values), _) => mem::replace(values.get_mut(index)?, value),
            (Items::Bytes(bytes), Value::Int(n @ 0..=0xff)) => {
                Value::Int(mem::replace(bytes.get_mut(index)?, n as u8).into())
            }
            (Items::Words(words), Value::Int(n @ 0..=0xffff_ffff)) => {
                Value::Int(mem::replace(words.get_mut(index)?, n as u32).into())
            }
            _ => return None,
        })
    }

    #[cold]
    #[inline(never)]
    fn widen_and_replace(&mut self, index: usize, value: Value) -> Option<Value> {
        self.get(index)?;
        self.widen(value).replace_alike(index, value)
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        match (&mut *self, value) {
            (Items::Values(values), _) => values.push(value),
            (Items::Bytes(bytes), Value::Int(n @ 0..=0xff)) => bytes.push(n as u8),
            (Items::Words(words), Value::Int(n @ 0..=0xffff_ffff)) => words.push(n as u32),
            _ => self.widen_and_push(value),
        }
    }

    #[cold]
    #[inline(never)]
    fn widen_and_push(&mut self, value: Value) {
        self.widen(value).push(value);
    }

    pub fn extend(&mut self, more: &Items) {
        match (&mut *self, more) {
            (Items::Values(values), Items::Values(more)) => values.extend_from_slice(more),
            (Items::Bytes(bytes), Items::Bytes(more)) => bytes.extend_from_slice(more),
            _ => more.iter().for_each(|value| self.push(value)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    pub fn copy(&self, range: Range<usize>) -> Items {
        match self {
            Items::Values(values) => Items::Values(values[range].to_vec()),
            Items::Words(words) => Items::Words(words[range].to_vec()),
            Items::Bytes(bytes) => Items::Bytes(bytes[range].to_vec()),
        }
    }

    #[cold]
    fn widen(&mut self, to_hold: Value) -> &mut Items {
        *self = match (&*self, to_hold) {
            (Items::Bytes(bytes), Value::Int(0..=0xffff_ffff)) => {
                Items::Words(bytes.iter().map(|&byte| byte.into()).collect())
            }
            _ => Items::Values(self.iter().collect()),
        };
        self
    }
}
