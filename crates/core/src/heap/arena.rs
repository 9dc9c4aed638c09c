//! Objects of one kind in numbered slots, with a mark bit for each.

use std::cell::Cell;
use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::ops::{Index, IndexMut};
use std::{fmt, hash};

/// A slot's index and its generation, which tells an object from a later tenant of its slot.
pub struct Handle<T>(NonZeroU64, PhantomData<fn() -> T>);

impl<T> Handle<T> {
    #[inline(always)]
    fn new(index: u32, generation: u32) -> Self {
        const ODD: NonZeroU64 = NonZeroU64::new(1 << 32).unwrap();
        Handle(ODD | (u64::from(generation) << 32 | u64::from(index)), PhantomData)
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0.get() as u32 as usize
    }

    #[inline(always)]
    fn generation(self) -> u32 {
        (self.0.get() >> 32) as u32
    }

    /// The slot's number, counting from 1, which serves as an address in drawings.
    pub fn slot(self) -> usize {
        self.index() + 1
    }
}

/// A dead object stays in its slot until another takes its place. The small piece of memory that it has
/// is then just what the new one needs, or the next, which is the allocator's quickest case.
#[derive(Clone)]
pub struct Arena<T> {
    slots: Vec<T>,
    /// Odd for a slot whose object is alive.
    generations: Vec<u32>,
    /// The handles that new objects will get.
    vacant: Vec<Handle<T>>,
    marks: Vec<Cell<bool>>,
    freed: u64,
}

impl<T> Arena<T> {
    /// What one slot takes, with its generation and its mark.
    pub const SLOT_BYTES: usize = size_of::<T>() + 5;

    #[inline(always)]
    pub(super) fn insert(&mut self, object: T) -> Handle<T> {
        let Some(handle) = self.revive() else {
            std::hint::cold_path();
            self.slots.push(object);
            self.generations.push(1);
            return Handle::new(self.slots.len() as u32 - 1, 1);
        };
        self.slots[handle.index()] = object;
        handle
    }

    /// Makes whatever is in place of `next_to_go` a new object.
    #[inline(always)]
    pub fn revive(&mut self) -> Option<Handle<T>> {
        let handle = self.vacant.pop()?;
        self.generations[handle.index()] = handle.generation();
        Some(handle)
    }

    /// Moves an object to a new handle, and leaves it with what `note` makes of that.
    #[inline(always)]
    pub(super) fn hand_on(&mut self, handle: Handle<T>, note: impl Fn(Handle<T>) -> T) -> Handle<T> {
        let newer = self.insert(note(handle));
        self[newer] = std::mem::replace(&mut self[handle], note(newer));
        newer
    }

    /// The dead object that the next one will replace, whose memory it may take over.
    #[inline(always)]
    pub fn next_to_go(&mut self) -> Option<&mut T> {
        self.slots.get_mut(self.vacant.last()?.index())
    }

    /// An object, `next_to_go`, and the handle that `revive` will give that.
    #[inline(always)]
    pub fn with_next_to_go(&mut self, handle: Handle<T>) -> Option<(&mut T, &mut T, Handle<T>)> {
        let next = *self.vacant.last()?;
        let [object, dead] = self.slots.get_disjoint_mut([handle.index(), next.index()]).ok()?;
        Some((object, dead, next))
    }

    /// `None` once the object has been collected.
    #[inline]
    pub fn get(&self, handle: Handle<T>) -> Option<&T> {
        self.slots.get(handle.index()).filter(|_| self.generations[handle.index()] == handle.generation())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Handle<T>, &T)> {
        let slots = self.slots.iter().zip(&self.generations).zip(0..);
        let alive = slots.filter(|&((_, generation), _)| generation % 2 == 1);
        alive.map(|((object, &generation), index)| (Handle::new(index, generation), object))
    }

    pub fn live(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// What the slots take, vacant ones included.
    pub fn reserved_bytes(&self) -> usize {
        self.slots.capacity() * Self::SLOT_BYTES
    }

    /// How many objects were ever made here.
    pub fn allocated(&self) -> u64 {
        self.freed + self.live() as u64
    }

    /// Returns the number of slots that a sweep has to visit.
    pub(super) fn clear_marks(&mut self) -> usize {
        self.marks.clear();
        self.marks.resize(self.slots.len(), Cell::new(false));
        self.marks.len()
    }

    /// True if the object wasn't marked before.
    #[inline]
    pub(super) fn mark(&self, handle: Handle<T>) -> bool {
        !self.marks[handle.index()].replace(true)
    }

    pub(super) fn is_marked(&self, handle: Handle<T>) -> bool {
        self.marks[handle.index()].get()
    }

    /// Frees what isn't marked, and returns how many objects that was.
    pub(super) fn sweep(&mut self, mut dying: impl FnMut(&mut T)) -> usize {
        let (before, mut vacant) = (self.vacant.len(), std::mem::take(&mut self.vacant));
        let slots = self.slots.iter_mut().zip(&mut self.generations).zip(&self.marks);
        for (index, ((object, generation), mark)) in slots.enumerate() {
            if !mark.get() && *generation % 2 == 1 {
                vacant.push(Handle::new(index as u32, generation.wrapping_add(2)));
                *generation = generation.wrapping_add(1);
                dying(object);
            }
        }
        let freed = vacant.len() - before;
        (self.vacant, self.freed) = (vacant, self.freed + freed as u64);
        freed
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Arena { slots: Vec::new(), generations: Vec::new(), vacant: Vec::new(), marks: Vec::new(), freed: 0 }
    }
}

/// For an object that is known to be alive. Only a debug build checks that it is.
impl<T> Index<Handle<T>> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, handle: Handle<T>) -> &T {
        debug_assert!(self.get(handle).is_some(), "an object was used after it had been collected");
        &self.slots[handle.index()]
    }
}

impl<T> IndexMut<Handle<T>> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, handle: Handle<T>) -> &mut T {
        debug_assert!(self.get(handle).is_some(), "an object was used after it had been collected");
        &mut self.slots[handle.index()]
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
