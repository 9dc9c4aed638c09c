//! Reading a list where it lies, however it is packed.

use super::{Heap, Items, List, ListRef, Value};
use std::borrow::Cow;

#[derive(Clone)]
pub enum View<'a> {
    Values(Cow<'a, [Value]>),
    Words(&'a [u32]),
    Bytes(&'a [u8]),
}

impl View<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            View::Values(values) => values.len(),
            View::Words(words) => words.len(),
            View::Bytes(bytes) => bytes.len(),
        }
    }

    /// The index must be in range.
    #[inline]
    pub fn at(&self, index: usize) -> Value {
        match self {
            View::Values(values) => values[index],
            View::Words(words) => Value::Int(words[index].into()),
            View::Bytes(bytes) => Value::Int(bytes[index].into()),
        }
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        (0..self.len()).map(|index| self.at(index))
    }
}

impl Heap {
    /// Copies only a list that an update has made out of date.
    #[inline]
    pub fn list_view(&self, list: ListRef) -> View<'_> {
        let (holder, start, len) = self.extent(list);
        match &self.lists[holder] {
            List::Buffer { items: Items::Bytes(bytes), .. } => View::Bytes(&bytes[start..start + len]),
            List::Buffer { items: Items::Words(words), .. } => View::Words(&words[start..start + len]),
            _ => View::Values(self.list_values(list)),
        }
    }
}
