//! Indexed lists that behave as values and yet update in constant time.
//!
//! An update hands the storage on to the new list, and the old list becomes a note of the one item
//! in which it differs. Nearly always nobody looks at the old list again. If someone does, it is
//! rebuilt then, at the price that copying would have had in the first place.

use crate::heap::{Arena, Handle, Heap, Items, Row, Value};
use std::borrow::Cow;
use std::mem;

pub type ListRef = Handle<List>;

/// Up to this length, copying is cheaper than sharing.
const COPY_UP_TO: usize = 8;
/// How many notes a read follows before it rebuilds an old list.
pub(super) const NOTES_TO_FOLLOW: usize = 8;

#[derive(Clone)]
pub enum List {
    Short(Row),
    /// The first `len` of the items. Any beyond belong to longer lists, which are windows.
    Buffer {
        items: Items,
        len: usize,
        updates: u32,
    },
    /// A stretch of the items of a `Buffer` or an `Older`.
    Window {
        on: ListRef,
        start: usize,
        len: usize,
    },
    /// A former buffer: the items of `newer`, but with `old` at `index`.
    Older {
        newer: ListRef,
        len: usize,
        index: usize,
        old: Value,
    },
}

impl List {
    /// Visits the values that it holds, and returns the size of its storage.
    #[inline]
    pub fn children(&self, mut visit: impl FnMut(Value)) -> usize {
        match *self {
            List::Short(ref row) => row.iter().copied().for_each(visit),
            List::Buffer { ref items, .. } => {
                if let Items::Values(values) = items {
                    values.iter().copied().for_each(visit);
                }
                return items.bytes();
            }
            List::Window { on, .. } => visit(Value::List(on)),
            List::Older { newer, old, .. } => [Value::List(newer), old].into_iter().for_each(visit),
        }
        0
    }
}

impl Heap {
    #[inline(always)]
    fn add_list(&mut self, list: List) -> ListRef {
        self.charge(Arena::<List>::SLOT_BYTES);
        self.lists.insert(list)
    }

    #[inline]
    pub fn list(&mut self, values: &[Value]) -> ListRef {
        match values.len() <= Row::INLINE {
            true => self.add_list(List::Short(Row::new(values))),
            false => self.list_of(Items::new(values)),
        }
    }

    pub fn list_of(&mut self, items: Items) -> ListRef {
        self.charge(items.bytes());
        self.add_list(List::Buffer { len: items.len(), items, updates: 0 })
    }

    #[inline]
    pub fn list_len(&self, list: ListRef) -> usize {
        match self.lists[list] {
            List::Short(ref row) => row.len(),
            List::Buffer { len, .. } | List::Window { len, .. } | List::Older { len, .. } => len,
        }
    }

    /// The list that holds the storage, and the stretch of it that `list` covers.
    #[inline]
    pub fn extent(&self, list: ListRef) -> (ListRef, usize, usize) {
        match self.lists[list] {
            List::Window { on, start, len } => (on, start, len),
            _ => (list, 0, self.list_len(list)),
        }
    }

    #[inline(always)]
    pub fn list_get(&mut self, list: ListRef, index: usize) -> Option<Value> {
        if let List::Buffer { ref items, len, .. } = self.lists[list] {
            return if index < len { items.get(index) } else { None };
        }
        self.unbuffered_item(list, index)
    }

    #[inline(never)]
    fn unbuffered_item(&mut self, list: ListRef, index: usize) -> Option<Value> {
        match self.lists[list] {
            List::Short(ref row) => row.get(index).copied(),
            List::Window { on, start, len } if index < len => match &self.lists[on] {
                List::Buffer { items, .. } => items.get(start + index),
                _ => self.older_item(on, start + index),
            },
            List::Older { len, .. } if index < len => self.older_item(list, index),
            _ => None,
        }
    }

    #[inline(never)]
    fn older_item(&mut self, older: ListRef, wanted: usize) -> Option<Value> {
        let mut version = older;
        for _ in 0..NOTES_TO_FOLLOW {
            match self.lists[version] {
                List::Older { index, old, .. } if index == wanted => return Some(old),
                List::Older { newer, .. } => version = newer,
                List::Buffer { ref items, .. } => return items.get(wanted),
                _ => break,
            }
        }
        self.rebuild(older);
        self.older_item(older, wanted)
    }

    /// Gives an `Older` its own storage again.
    fn rebuild(&mut self, list: ListRef) {
        if let List::Older { len, .. } = self.lists[list] {
            let items = self.stored_items(list, 0, usize::MAX);
            self.charge(items.bytes());
            self.lists[list] = List::Buffer { items, len, updates: 0 };
        }
    }

    fn stored_items(&self, mut version: ListRef, start: usize, end: usize) -> Items {
        let mut notes = Vec::new();
        let mut copy = loop {
            match self.lists[version] {
                List::Short(ref row) => break Items::new(&row[start..end]),
                List::Buffer { ref items, .. } => break items.copy(start..end.min(items.len())),
                List::Window { on, .. } => version = on,
                List::Older { newer, index, old, .. } => {
                    notes.extend((start..end).contains(&index).then(|| (index - start, old)));
                    version = newer;
                }
            }
        };
        self.scan(copy.bytes());
        notes.into_iter().rev().for_each(|(index, old)| _ = copy.replace(index, old));
        copy
    }

    /// A copy of the items, packed as they are stored.
    pub fn list_copy(&self, list: ListRef) -> Items {
        let (holder, start, len) = self.extent(list);
        self.stored_items(holder, start, start + len)
    }

    /// The items, borrowed where they already lie in a row.
    pub fn list_values(&self, list: ListRef) -> Cow<'_, [Value]> {
        let (holder, start, len) = self.extent(list);
        match &self.lists[holder] {
            List::Short(row) => Cow::Borrowed(row),
            List::Buffer { items: Items::Values(values), .. } => Cow::Borrowed(&values[start..start + len]),
            _ => Cow::Owned(self.list_copy(list).iter().collect()),
        }
    }

    /// `len` items from `from` on, or `None` if the list is too short.
    pub fn list_slice(&mut self, list: ListRef, from: usize, len: usize) -> Option<ListRef> {
        let (on, start, whole) = self.extent(list);
        if from.checked_add(len)? > whole {
            return None;
        }
        if len > Row::INLINE {
            return Some(self.add_list(List::Window { on, start: start + from, len }));
        }
        let mut row = [Value::None; Row::INLINE];
        for (offset, item) in row[..len].iter_mut().enumerate() {
            *item = self.list_get(list, from + offset)?;
        }
        Some(self.list(&row[..len]))
    }

    /// A list with one item replaced, or `None` if there is no such item.
    #[inline]
    pub fn list_set(&mut self, list: ListRef, index: usize, value: Value) -> Option<ListRef> {
        if let List::Buffer { len, .. } = self.lists[list]
            && index < len
            && let Some(newer) = self.overwrite(list, 0, len, index, value)
        {
            return Some(newer);
        }
        self.set_elsewhere(list, index, value)
    }

    #[inline(never)]
    fn set_elsewhere(&mut self, list: ListRef, index: usize, value: Value) -> Option<ListRef> {
        let (holder, start, len) = self.extent(list);
        if index >= len {
            return None;
        }
        if let List::Short(row) = &self.lists[list] {
            let mut row = row.clone();
            row[index] = value;
            return Some(self.add_list(List::Short(row)));
        }
        self.overwrite(holder, start, len, index, value).or_else(|| {
            let mut items = self.list_copy(list);
            items.replace(index, value);
            Some(self.list_of(items))
        })
    }

    /// A list with one more item.
    pub fn list_push(&mut self, list: ListRef, value: Value) -> ListRef {
        if let List::Short(row) = &self.lists[list] {
            let mut longer = [value; Row::INLINE + 1];
            let len = row.len();
            longer[..len].copy_from_slice(row);
            return self.list(&longer[..=len]);
        }
        if let Some(longer) = self.grow(list, |items| items.push(value)) {
            return longer;
        }
        let (holder, start, len) = self.extent(list);
        self.overwrite(holder, start, len + 1, len, value).unwrap_or_else(|| {
            let mut items = self.list_copy(list);
            items.push(value);
            self.list_of(items)
        })
    }

    /// A list with more items, in time proportional to their number when done over and over.
    pub fn list_append(&mut self, list: ListRef, more: &Items) -> ListRef {
        self.grow(list, |items| items.extend(more)).unwrap_or_else(|| {
            let mut items = self.list_copy(list);
            items.extend(more);
            self.list_of(items)
        })
    }

    /// Adds items in place if the list ends where its storage does; no other list can see them.
    #[inline]
    fn grow(&mut self, list: ListRef, add: impl FnOnce(&mut Items)) -> Option<ListRef> {
        let (on, start, len) = self.extent(list);
        let List::Buffer { items, .. } = &mut self.lists[on] else { return None };
        // A queue would otherwise keep every item that it ever held.
        if start + len != items.len() || start > len {
            return None;
        }
        let before = items.bytes();
        add(items);
        let (len, added) = (items.len() - start, items.bytes() - before);
        self.charge(added);
        Some(self.add_list(List::Window { on, start, len }))
    }

    /// Moves a buffer's storage to a new list with one item changed, unless copying is better.
    #[inline(always)]
    fn overwrite(
        &mut self,
        buffer: ListRef,
        start: usize,
        len: usize,
        index: usize,
        value: Value,
    ) -> Option<ListRef> {
        let List::Buffer { items, len: own_len, updates } = &mut self.lists[buffer] else { return None };
        // Copying now and then bounds the notes that one remembered old list can keep alive.
        if len <= COPY_UP_TO || len * 2 < items.len() || *updates as usize > COPY_UP_TO * 4 + len / 4 {
            return None;
        }
        let (index, own_len, updates) = (start + index, *own_len, *updates + 1);
        let old = items.replace(index, value)?;
        let older = List::Older { newer: buffer, len: own_len, index, old };
        let List::Buffer { items, .. } = mem::replace(&mut self.lists[buffer], older) else { return None };
        let newer = self.add_list(List::Buffer { items, len: start + len, updates });
        if let List::Older { newer: link, .. } = &mut self.lists[buffer] {
            *link = newer;
        }
        Some(if start == 0 { newer } else { self.add_list(List::Window { on: newer, start, len }) })
    }
}
