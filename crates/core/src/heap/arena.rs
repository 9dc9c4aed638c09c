//! Objects of one kind behind generational handles, with a mark bit for each.

use slotmap::{DefaultKey, Key, KeyData, SlotMap};
use std::cell::Cell;
use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::ops::{Index, IndexMut};
use std::{fmt, hash};

/// A slot's number and its generation, so a handle never reaches a later tenant of the slot.
pub struct Handle<T>(NonZeroU64, PhantomData<fn() -> T>);

impl<T> Handle<T> {
    fn new(key: DefaultKey) -> Self {
        // A generation is odd, so a key is never zero. `tests/heap.rs` pins that, and where the slot is.
        Handle(NonZeroU64::new(key.data().as_ffi()).unwrap_or(NonZeroU64::MAX), PhantomData)
    }

    pub(super) fn key(self) -> DefaultKey {
        KeyData::from_ffi(self.0.get()).into()
    }

    /// The slot's number, which serves as an address in drawings.
    pub fn slot(self) -> usize {
        self.0.get() as u32 as usize
    }
}

#[derive(Clone)]
pub struct Arena<T> {
    slots: SlotMap<DefaultKey, T>,
    marks: Vec<Cell<bool>>,
    freed: u64,
}

impl<T> Arena<T> {
    /// What one slot takes, with its generation.
    pub const SLOT_BYTES: usize = size_of::<T>() + 8;

    #[inline(always)]
    pub(super) fn insert(&mut self, object: T) -> Handle<T> {
        Handle::new(self.slots.insert(object))
    }

    /// `None` once the object has been collected.
    #[inline]
    pub fn get(&self, handle: Handle<T>) -> Option<&T> {
        self.slots.get(handle.key())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Handle<T>, &T)> {
        self.slots.iter().map(|(key, object)| (Handle::new(key), object))
    }

    pub fn live(&self) -> usize {
        self.slots.len()
    }

    /// What the slots take, vacant ones included.
    pub fn reserved_bytes(&self) -> usize {
        self.slots.capacity() * Self::SLOT_BYTES
    }

    /// How many objects were ever made here.
    pub fn allocated(&self) -> u64 {
        self.freed + self.slots.len() as u64
    }

    /// Returns the number of slots that a sweep may have to visit.
    pub(super) fn clear_marks(&mut self) -> usize {
        self.marks.clear();
        self.marks.resize(self.slots.capacity() + 1, Cell::new(false));
        self.marks.len()
    }

    /// True if the object wasn't marked before.
    #[inline]
    pub(super) fn mark(&self, handle: Handle<T>) -> bool {
        !self.marks[handle.slot()].replace(true)
    }

    pub(super) fn is_marked(&self, handle: Handle<T>) -> bool {
        self.marks[handle.slot()].get()
    }

    /// Frees what isn't marked, and returns how many objects that was.
    pub(super) fn sweep(&mut self, mut dying: impl FnMut(&mut T)) -> usize {
        let before = self.slots.len();
        self.slots.retain(|key, object| {
            let marked = self.marks[Handle::<T>::new(key).slot()].get();
            if !marked {
                dying(object);
            }
            marked
        });
        self.freed += (before - self.slots.len()) as u64;
        before - self.slots.len()
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Arena { slots: SlotMap::new(), marks: Vec::new(), freed: 0 }
    }
}

impl<T> Index<Handle<T>> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, handle: Handle<T>) -> &T {
        &self.slots[handle.key()]
    }
}

impl<T> IndexMut<Handle<T>> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, handle: Handle<T>) -> &mut T {
        &mut self.slots[handle.key()]
    }
}

// Deriving these would demand them of `T` too.
impl<T> Copy for Handle<T> {}

impl<T> Eq for Handle<T> {}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> hash::Hash for Handle<T> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.slot())
    }
}
