//! Indexed lists that behave as values and yet update in constant time.
//!
//! An update hands the storage on to the new list, and the old list becomes a note of the one item
//! in which it differs. Nearly always nobody looks at the old list again. If someone does, the notes
//! are undone and the storage goes back, so that it is the new list that becomes a note.

use crate::heap::{Arena, Handle, Heap, Items, Row, Value};
use std::borrow::Cow;
use std::mem;

pub type ListRef = Handle<List>;

/// Up to this length, copying is cheaper than sharing.
const COPY_UP_TO: usize = 8;
/// How many notes a read follows before it takes the storage back.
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

/// Whether storage is due to be copied. That bounds the notes which one old version can keep alive.
fn is_worn(updates: usize, len: usize) -> bool {
    updates > 32 + len / 4
}

impl List {
    /// Whether an update of a list of `len` items hands on a buffer's storage, instead of copying.
    #[inline(always)]
    pub fn hands_on(len: usize, items: &Items, updates: u32) -> bool {
        len > COPY_UP_TO && len * 2 >= items.len() && !is_worn(updates as usize, len)
    }

    /// Visits the values that it holds, and returns the size of its storage.
    #[inline(always)]
    pub fn children(&self, mut visit: impl FnMut(Value)) -> usize {
        match *self {
            List::Short(ref row) => return row.children(visit),
            List::Buffer { ref items, .. } => {
                if let Items::Values(values) = items {
                    for &value in values {
                        visit(value);
                    }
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
            true => self.short_list(Row::new(values)),
            false => self.list_of(Items::new(values)),
        }
    }

    #[inline(always)]
    pub fn short_list(&mut self, row: Row) -> ListRef {
        self.add_list(List::Short(row))
    }

    pub fn list_of(&mut self, items: Items) -> ListRef {
        self.charge(items.bytes());
        self.add_list(List::Buffer { len: items.len(), items, updates: 0 })
    }

    #[inline(always)]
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
        match self.lists[list] {
            List::Buffer { ref items, len, .. } if index < len => items.get(index),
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
        self.take_storage_back(older);
        self.older_item(older, wanted)
    }

    /// Makes an `Older` a `Buffer` again. Each note that is undone counts as an update, so two versions
    /// that are used in turn soon get storage of their own instead.
    fn take_storage_back(&mut self, list: ListRef) {
        let List::Older { len, .. } = self.lists[list] else { return };
        let newer = |&version: &ListRef| {
            if let List::Older { newer, .. } = self.lists[version] { Some(newer) } else { None }
        };
        let (notes, buffer) =
            std::iter::successors(Some(list), newer).enumerate().last().unwrap_or((0, list));
        if let List::Buffer { updates, ref items, .. } = self.lists[buffer]
            && !is_worn(updates as usize + notes + 1, items.len())
        {
            return self.undo_notes(list, notes);
        }
        if let List::Buffer { updates, .. } = &mut self.lists[buffer] {
            *updates = 0;
        }
        let items = self.stored_items(list, 0, usize::MAX);
        self.charge(items.bytes());
        self.lists[list] = List::Buffer { items, len, updates: 0 };
    }

    /// Moves the storage back through so many notes. Their links are turned round on the way to it.
    fn undo_notes(&mut self, list: ListRef, notes: usize) {
        let (mut older, mut version) = (list, list);
        while let List::Older { newer, .. } = &mut self.lists[version] {
            (older, version) = (version, mem::replace(newer, older));
        }
        let List::Buffer { ref mut items, mut len, updates } = self.lists[version] else { return };
        let mut items = mem::take(items);
        for _ in 0..notes {
            let List::Older { newer: next, len: older_len, index, old } = self.lists[older] else { break };
            let old = items.replace(index, old).unwrap_or(old);
            self.lists[version] = List::Older { newer: older, len, index, old };
            (version, older, len) = (older, next, older_len);
        }
        self.lists[list] = List::Buffer { items, len, updates: updates + notes as u32 };
    }

    fn stored_items(&self, mut version: ListRef, start: usize, end: usize) -> Items {
        let mut notes = Vec::new();
        let mut copy = loop {
            match self.lists[version] {
                List::Short(ref row) => break Items::new(&row[start..end]),
                List::Buffer { ref items, .. } => break items.copy(start..end.min(items.len())),
                List::Window { on, .. } => version = on,
                List::Older { newer, index, old, .. } => {
                    notes.reserve(if notes.is_empty() { 40 } else { 0 });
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
    #[inline(always)]
    pub fn list_slice(&mut self, list: ListRef, from: usize, len: usize) -> Option<ListRef> {
        let (on, start, whole) = self.extent(list);
        if from.checked_add(len)? > whole {
            return None;
        }
        if len > Row::INLINE {
            return Some(self.add_list(List::Window { on, start: start + from, len }));
        }
        self.short_slice(list, from, len)
    }

    #[inline(never)]
    fn short_slice(&mut self, list: ListRef, from: usize, len: usize) -> Option<ListRef> {
        let mut item = |offset| self.list_get(list, from + offset);
        let row = match len {
            0 => Row::EMPTY,
            1 => Row::new(&[item(0)?]),
            2 => Row::new(&[item(0)?, item(1)?]),
            _ => Row::new(&[item(0)?, item(1)?, item(2)?]),
        };
        Some(self.short_list(row))
    }

    /// A list with one item replaced, or `None` if there is no such item.
    #[inline(always)]
    pub fn list_set(&mut self, list: ListRef, index: usize, value: Value) -> Option<ListRef> {
        match self.lists[list] {
            List::Buffer { len: ..=COPY_UP_TO, items: Items::Values(_), .. } => {
                self.copy_with(list, index, value)
            }
            List::Buffer { len, .. } if index < len => {
                self.overwrite(list, 0, len, index, value).or_else(|| self.set_in_copy(list, index, value))
            }
            _ => self.set_elsewhere(list, index, value),
        }
    }

    /// `list_set` for a short buffer of values.
    #[inline(never)]
    fn copy_with(&mut self, list: ListRef, index: usize, value: Value) -> Option<ListRef> {
        let mut copy = match self.lists.next_to_go() {
            Some(List::Buffer { items: Items::Values(spare), .. }) => mem::take(spare),
            _ => Vec::new(),
        };
        let List::Buffer { items: Items::Values(ref values), len, .. } = self.lists[list] else {
            return None;
        };
        copy.clear();
        copy.extend_from_slice(&values[..len]);
        *copy.get_mut(index)? = value;
        self.charge(size_of_val(&copy[..]));
        Some(self.add_list(List::Buffer { items: Items::Values(copy), len, updates: 0 }))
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
            return Some(self.short_list(row));
        }
        self.take_storage_back(holder);
        self.overwrite(holder, start, len, index, value).or_else(|| self.set_in_copy(list, index, value))
    }

    #[inline(never)]
    fn set_in_copy(&mut self, list: ListRef, index: usize, value: Value) -> Option<ListRef> {
        let mut items = self.list_copy(list);
        items.replace(index, value)?;
        Some(self.list_of(items))
    }

    /// A list with one more item.
    pub fn list_push(&mut self, list: ListRef, value: Value) -> ListRef {
        if let List::Short(row) = &self.lists[list] {
            return match row.with(value) {
                Some(longer) => self.short_list(longer),
                None => self.list_of(Items::growing(row, value)),
            };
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

    /// A list with items before its own, in time proportional to their number when done over and over.
    pub fn list_prepend(&mut self, front: &Items, list: ListRef) -> ListRef {
        if front.is_empty() {
            return list;
        }
        let (_, start, len) = self.extent(list);
        if front.len() <= start.min(COPY_UP_TO) {
            return (0..front.len())
                .rev()
                .filter_map(|at| front.get(at))
                .fold(list, |list, item| self.list_push_front(list, item));
        }
        // The copy starts with room for later items. A packed row has no way to mark that as unused.
        let back = self.list_copy(list);
        let mut items = match back {
            Items::Values(_) => Items::Values(vec![Value::Unbound; len / 2]),
            _ => back.copy(0..len / 8),
        };
        let room = items.len();
        items.extend(front);
        items.extend(&back);
        let on = self.list_of(items);
        self.add_list(List::Window { on, start: room, len: len + front.len() })
    }

    /// `list_prepend` for one item.
    pub fn list_push_front(&mut self, list: ListRef, value: Value) -> ListRef {
        let List::Window { on, start: start @ 1.., len } = self.lists[list] else {
            return self.list_prepend(&Items::new(&[value]), list);
        };
        let wider = self.add_list(List::Window { on, start: start - 1, len: len + 1 });
        if let List::Buffer { items: Items::Values(values), .. } = &mut self.lists[on]
            && let unused @ Value::Unbound = &mut values[start - 1]
        {
            *unused = value;
            return wider;
        }
        self.list_set(wider, 0, value).unwrap_or(wider)
    }

    /// Adds items in place if the list ends where its storage does; no other list can see them.
    #[inline]
    fn grow(&mut self, list: ListRef, add: impl FnOnce(&mut Items)) -> Option<ListRef> {
        let (on, start, len) = self.extent(list);
        if let List::Older { .. } = self.lists[on] {
            self.take_storage_back(on);
        }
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
        if !List::hands_on(len, items, *updates) {
            // Once it is worn, this update's copy pays for the ones before.
            *updates = if len > COPY_UP_TO && len * 2 >= items.len() { 0 } else { *updates };
            return None;
        }
        let (index, own_len, updates) = (start + index, *own_len, *updates + 1);
        let old = items.replace(index, value)?;
        self.charge(Arena::<List>::SLOT_BYTES);
        let newer = self.lists.hand_on(buffer, |newer| List::Older { newer, len: own_len, index, old });
        if let List::Buffer { len: newer_len, updates: newer_updates, .. } = &mut self.lists[newer] {
            (*newer_len, *newer_updates) = (start + len, updates);
        }
        Some(if start == 0 { newer } else { self.add_list(List::Window { on: newer, start, len }) })
    }
}
