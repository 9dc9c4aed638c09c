//! Reading and changing a sequence where it lies, however it is packed.

use cellisp_core::heap::{Heap, Items, List, ListRef, Value};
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

    pub fn is_empty(&self) -> bool {
        self.len() == 0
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

pub trait Sequences {
    /// Copies only a list that an update has made out of date.
    fn list_view(&self, list: ListRef) -> View<'_>;

    /// The items, if they happen to be packed as bytes.
    fn list_bytes(&self, list: ListRef) -> Option<&[u8]>;

    /// Changes an item in place, for a caller who knows that no other list in use shares the storage.
    fn list_overwrite(&mut self, list: ListRef, index: usize, value: Value) -> Option<Value>;
}

impl Sequences for Heap {
    #[inline]
    fn list_view(&self, list: ListRef) -> View<'_> {
        let (holder, start, len) = self.extent(list);
        match &self.lists[holder] {
            List::Buffer { items: Items::Values(values), .. } => {
                View::Values(Cow::Borrowed(&values[start..start + len]))
            }
            List::Short(row) => View::Values(Cow::Borrowed(row)),
            List::Buffer { items: Items::Bytes(bytes), .. } => View::Bytes(&bytes[start..start + len]),
            List::Buffer { items: Items::Words(words), .. } => View::Words(&words[start..start + len]),
            _ => View::Values(self.list_values(list)),
        }
    }

    #[inline(always)]
    fn list_bytes(&self, list: ListRef) -> Option<&[u8]> {
        let (holder, start, len) = match self.lists[list] {
            List::Window { on, start, len } => (&self.lists[on], start, len),
            ref buffer @ List::Buffer { len, .. } => (buffer, 0, len),
            _ => return None,
        };
        if let List::Buffer { items: Items::Bytes(bytes), .. } = holder {
            bytes.get(start..start + len)
        } else {
            None
        }
    }

    #[inline(always)]
    fn list_overwrite(&mut self, list: ListRef, index: usize, value: Value) -> Option<Value> {
        if let List::Buffer { items, len, .. } = &mut self.lists[list]
            && index < *len
        {
            return items.replace(index, value);
        }
        overwrite_unbuffered(self, list, index, value)
    }
}

#[inline(never)]
fn overwrite_unbuffered(heap: &mut Heap, list: ListRef, index: usize, value: Value) -> Option<Value> {
    let (holder, index) = match heap.lists[list] {
        List::Short(ref mut row) => return Some(std::mem::replace(row.get_mut(index)?, value)),
        List::Window { on, start, len } if index < len => (on, start + index),
        _ => return None,
    };
    if let List::Buffer { items, .. } = &mut heap.lists[holder] { items.replace(index, value) } else { None }
}
