//! A relation variable: rows that change in place, with a hash index for each way of searching them.
//!
//! An index groups the rows that agree on some columns, and links each group into a ring, so that
//! adding or removing a row takes constant time. The index on a key has no rings. Keys are indexed
//! from the start, and other columns from the first time that they are searched.

use crate::values::codes::Code;
use crate::values::hashing::widened;
use crate::values::order::{compare, equal};
use crate::values::relation::Pattern;
use cellisp_core::heap::{Foreign, Heap, Value};
use hashbrown::HashTable;
use std::any::Any;
use std::rc::Rc;

/// A row, with `None` after its last cell.
pub type Tuple = [Value; 3];

#[derive(Clone, Copy)]
struct Group {
    hash: u32,
    first: u32,
}

#[derive(Clone, Copy, Default)]
struct Link {
    next: u32,
    previous: u32,
    /// The size of the group, kept only in its first row.
    count: u32,
}

#[derive(Clone)]
struct Index {
    mask: u8,
    is_key: bool,
    groups: HashTable<Group>,
    /// By row.
    links: Vec<Link>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub name: Rc<str>,
    pub arity: usize,
    /// The first two columns can be swapped. A row is stored with the lesser first.
    pub symmetric: bool,
    /// A free row starts with `None`.
    cells: Vec<Value>,
    free: Vec<u32>,
    /// The keys come first, and there is always one: all the columns, if need be.
    indexes: Vec<Index>,
}

impl Foreign for Table {
    fn type_name(&self) -> &'static str {
        "relation variable"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        self.cells.iter().copied().for_each(visit);
    }

    fn bytes(&self) -> usize {
        let index_bytes = |index: &Index| index.groups.capacity() * 9 + size_of_val(&index.links[..]);
        size_of::<Table>()
            + size_of_val(&self.cells[..])
            + self.indexes.iter().map(index_bytes).sum::<usize>()
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

/// Takes a table out of the heap for a while, since comparing its cells needs the heap too.
/// For any other object, it gives `None`.
#[inline]
pub fn with<T>(heap: &mut Heap, value: Value, work: impl FnOnce(&mut Table, &Heap) -> T) -> Option<T> {
    let Value::Foreign(object) = value else { return None };
    let mut taken = std::mem::replace(&mut heap.foreigns[object], Box::new(Away));
    let result = (&mut *taken as &mut dyn Any).downcast_mut().map(|table| work(table, heap));
    heap.foreigns[object] = taken;
    result
}

/// It stands in for a table meanwhile, and takes no memory.
struct Away;

impl Foreign for Away {
    fn type_name(&self) -> &'static str {
        "relation variable"
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(Away)
    }
}

#[inline(always)]
fn hash_of(heap: &Heap, mask: u8, cells: &[Value]) -> u32 {
    let add = |hash: u64, column: usize| match cells.get(column) {
        Some(&cell) if mask >> column & 1 == 1 => hash.rotate_left(21) ^ Code::of(heap, cell).hash(),
        _ => hash,
    };
    (add(add(add(0, 0), 1), 2) >> 32) as u32
}

#[inline(always)]
fn agree(heap: &Heap, mask: u8, a: &[Value], b: &[Value]) -> bool {
    let agrees = |column: usize| mask >> column & 1 == 0 || equal(heap, a[column], b[column]);
    agrees(0) && agrees(1) && agrees(2)
}

#[inline(never)]
fn is_reversed(heap: &Heap, a: Value, b: Value) -> bool {
    a != Value::None && b != Value::None && compare(heap, a, b).is_gt()
}

fn swapped(pattern: &Pattern) -> Pattern {
    let [a, b, c] = pattern.cells;
    Pattern::new(&[b, a, c][..pattern.arity])
}

impl Index {
    fn new(mask: u8, is_key: bool) -> Index {
        Index { mask, is_key, groups: HashTable::new(), links: Vec::new() }
    }

    /// The first row that agrees with `wanted`.
    #[inline(always)]
    fn find(&self, heap: &Heap, cells: &[Value], arity: usize, wanted: &[Value]) -> Option<u32> {
        let hash = hash_of(heap, self.mask, wanted);
        for group in self.groups.iter_hash(widened(hash)) {
            if group.hash == hash && agree(heap, self.mask, &cells[group.first as usize * arity..], wanted) {
                return Some(group.first);
            }
        }
        None
    }

    fn add(&mut self, heap: &Heap, cells: &[Value], arity: usize, row: u32) {
        let wanted = &cells[row as usize * arity..];
        if !self.is_key {
            self.links.resize(self.links.len().max(row as usize + 1), Link::default());
            if let Some(first) = self.find(heap, cells, arity, wanted) {
                let last = std::mem::replace(&mut self.links[first as usize].previous, row);
                self.links[last as usize].next = row;
                self.links[first as usize].count += 1;
                self.links[row as usize] = Link { next: first, previous: last, count: 0 };
                return;
            }
            self.links[row as usize] = Link { next: row, previous: row, count: 1 };
        }
        let hash = hash_of(heap, self.mask, wanted);
        self.groups.insert_unique(widened(hash), Group { hash, first: row }, |group| widened(group.hash));
    }

    fn remove(&mut self, heap: &Heap, cells: &[Value], arity: usize, row: u32) {
        let wanted = &cells[row as usize * arity..];
        let hash = hash_of(heap, self.mask, wanted);
        let is_it = |group: &Group| {
            group.first == row
                || (group.hash == hash
                    && agree(heap, self.mask, &cells[group.first as usize * arity..], wanted))
        };
        let Ok(mut entry) = self.groups.find_entry(widened(hash), is_it) else { return };
        let Some(&Link { next, previous, .. }) = self.links.get(row as usize).filter(|link| link.next != row)
        else {
            entry.remove();
            return;
        };
        (self.links[previous as usize].next, self.links[next as usize].previous) = (next, previous);
        let (group, count) = (entry.get_mut(), |first: u32| self.links[first as usize].count);
        let count = count(group.first) - 1;
        group.first = if group.first == row { next } else { group.first };
        self.links[group.first as usize].count = count;
    }
}

impl Table {
    /// `keys` has a mask of columns for each key.
    pub fn new(name: Rc<str>, arity: usize, symmetric: bool, keys: &[u8]) -> Table {
        let whole = [(1 << arity) - 1];
        let keys = if keys.is_empty() { &whole } else { keys };
        let indexes = keys.iter().map(|&mask| Index::new(mask, true)).collect();
        Table { name, arity, symmetric, cells: Vec::new(), free: Vec::new(), indexes }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.arity - self.free.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Value]> {
        self.cells.chunks(self.arity).filter(|row| !matches!(row[0], Value::None))
    }

    #[inline]
    fn row(&self, row: u32) -> &[Value] {
        &self.cells[row as usize * self.arity..][..self.arity]
    }

    /// Puts the first two cells in the order that they are stored in, if both are given.
    #[inline(always)]
    fn normalised(&self, heap: &Heap, [a, b, c]: Tuple) -> Tuple {
        let is_reversed = self.symmetric && is_reversed(heap, a, b);
        if is_reversed { [b, a, c] } else { [a, b, c] }
    }

    /// The quick way to look up the last column when the others are the first key.
    #[inline(always)]
    pub fn by_key(&self, heap: &Heap, cells: &[Value]) -> Option<Value> {
        let key = &self.indexes[0];
        if self.symmetric || cells.len() + 1 != self.arity {
            return None;
        }
        let row = (key.mask == (1 << (self.arity - 1)) - 1)
            .then(|| key.find(heap, &self.cells, self.arity, cells))??;
        self.row(row).last().copied()
    }

    /// The index to search by some columns, which is a key among them if there is one.
    #[inline(always)]
    fn known_index(&self, mask: u8) -> Option<usize> {
        self.indexes.iter().position(|index| index.mask == mask || (index.is_key && index.mask & !mask == 0))
    }

    #[inline]
    fn index_for(&mut self, heap: &Heap, mask: u8) -> usize {
        self.known_index(mask).unwrap_or_else(|| {
            let mut index = Index::new(mask, false);
            for row in
                (0..(self.cells.len() / self.arity) as u32).filter(|&row| self.row(row)[0] != Value::None)
            {
                index.add(heap, &self.cells, self.arity, row);
            }
            self.indexes.push(index);
            self.indexes.len() - 1
        })
    }

    /// The index that a search uses, the first row found, and how many there are.
    #[inline]
    fn search(&mut self, heap: &Heap, pattern: &Pattern) -> Option<(usize, u32, usize)> {
        let at = self.index_for(heap, pattern.mask);
        let (first, count) =
            self.search_index(heap, at, pattern.mask, &self.normalised(heap, pattern.cells))?;
        Some((at, first, count))
    }

    #[inline(always)]
    fn search_index(&self, heap: &Heap, at: usize, mask: u8, wanted: &[Value]) -> Option<(u32, usize)> {
        let index = &self.indexes[at];
        let first = index.find(heap, &self.cells, self.arity, wanted)?;
        let count = index.links.get(first as usize).map_or(1, |link| link.count as usize);
        agree(heap, mask & !index.mask, self.row(first), wanted).then_some((first, count))
    }

    /// `count`, unless that has more to do than ask an index.
    #[inline(always)]
    pub fn count_quickly(&self, heap: &Heap, cells: &[Value]) -> Option<usize> {
        let mask = Pattern::new(cells).mask;
        let at = self.known_index(mask).filter(|_| !self.symmetric && cells.len() == self.arity)?;
        Some(self.search_index(heap, at, mask, cells).map_or(0, |(_, count)| count))
    }

    /// Visits the rows that fit as they are stored.
    #[inline]
    fn stored(&mut self, heap: &Heap, pattern: &Pattern, mut visit: impl FnMut(u32, &[Value])) {
        if pattern.mask == 0 {
            let rows = (0..).zip(self.cells.chunks(self.arity));
            return rows
                .filter(|(_, cells)| cells[0] != Value::None)
                .for_each(|(row, cells)| visit(row, cells));
        }
        let Some((at, first, count)) = self.search(heap, pattern) else { return };
        let next = |&row: &u32| self.indexes[at].links.get(row as usize).map(|link| link.next);
        std::iter::successors(Some(first), next).take(count).for_each(|row| visit(row, self.row(row)));
    }

    /// Whether a row could also fit with its first two cells swapped.
    fn is_two_way(&self, pattern: &Pattern) -> bool {
        self.symmetric && matches!(pattern.mask & 3, 1 | 2)
    }

    /// Visits the rows that fit only with their first two cells swapped.
    #[inline]
    fn mirrored(&mut self, heap: &Heap, pattern: &Pattern, mut visit: impl FnMut(u32, &[Value])) {
        if self.is_two_way(pattern) {
            self.stored(heap, &swapped(pattern), |row, cells| {
                if !equal(heap, cells[0], cells[1]) {
                    visit(row, cells)
                }
            });
        }
    }

    #[inline]
    pub fn contains(&mut self, heap: &Heap, pattern: &Pattern) -> bool {
        self.search(heap, pattern).is_some()
            || (self.is_two_way(pattern) && self.search(heap, &swapped(pattern)).is_some())
    }

    /// One row that fits, turned the way that it fits.
    pub fn first(&mut self, heap: &Heap, pattern: &Pattern) -> Option<Tuple> {
        let is_two_way = self.is_two_way(pattern);
        let mut find =
            |pattern: &Pattern| self.search(heap, pattern).map(|found| Pattern::new(self.row(found.1)).cells);
        find(pattern).or_else(|| is_two_way.then(|| find(&swapped(pattern)))?.map(|[a, b, c]| [b, a, c]))
    }

    #[inline]
    pub fn count(&mut self, heap: &Heap, pattern: &Pattern) -> usize {
        let is_two_way = self.is_two_way(pattern);
        let mut count = |pattern: &Pattern| self.search(heap, pattern).map_or(0, |found| found.2);
        if !is_two_way {
            return count(pattern);
        }
        // A row that has the given value twice is found both ways.
        let (given, last) = (pattern.cells[usize::from(pattern.mask & 1 == 0)], pattern.cells[2]);
        count(pattern) + count(&swapped(pattern))
            - count(&Pattern::new(&[given, given, last][..pattern.arity]))
    }

    /// The cells in the open columns of the rows that fit.
    pub fn open_cells(&mut self, heap: &Heap, pattern: &Pattern) -> Vec<Value> {
        let mut cells = Vec::new();
        let open = pattern.open_columns();
        self.stored(heap, pattern, |_, row| cells.extend(open.clone().map(|column| row[column])));
        self.mirrored(heap, pattern, |_, row| {
            cells.extend(open.clone().map(|column| row[[1, 0, 2][column]]))
        });
        cells
    }

    /// Says whether the row is new, or gives the key and the row that stand in its way.
    pub fn insert(&mut self, heap: &Heap, tuple: Tuple) -> Result<bool, (u8, Tuple)> {
        let tuple = self.normalised(heap, tuple);
        for key in self.indexes.iter().take_while(|index| index.is_key) {
            if let Some(row) = key.find(heap, &self.cells, self.arity, &tuple) {
                let is_same = agree(heap, (1 << self.arity) - 1, self.row(row), &tuple);
                return if is_same { Ok(false) } else { Err((key.mask, Pattern::new(self.row(row)).cells)) };
            }
        }
        let row = self.free.pop().unwrap_or((self.cells.len() / self.arity) as u32);
        let start = row as usize * self.arity;
        self.cells.resize(self.cells.len().max(start + self.arity), Value::None);
        self.cells[start..start + self.arity].copy_from_slice(&tuple[..self.arity]);
        self.indexes.iter_mut().for_each(|index| index.add(heap, &self.cells, self.arity, row));
        Ok(true)
    }

    /// Removes the rows that fit, and shows each to `removed`.
    pub fn delete(&mut self, heap: &Heap, pattern: &Pattern, mut removed: impl FnMut(Tuple)) {
        let (first, mut free) = (self.free.len(), std::mem::take(&mut self.free));
        self.stored(heap, pattern, |row, _| free.push(row));
        self.mirrored(heap, pattern, |row, _| free.push(row));
        for &row in &free[first..] {
            removed(Pattern::new(self.row(row)).cells);
            self.indexes.iter_mut().for_each(|index| index.remove(heap, &self.cells, self.arity, row));
            self.cells[row as usize * self.arity..][..self.arity].fill(Value::None);
        }
        self.free = free;
        if self.free.len() > 3 * self.len() + 64 {
            self.compact(heap);
        }
    }

    /// Keeps a scan in proportion to the rows that are left. The deletions before it pay for it.
    fn compact(&mut self, heap: &Heap) {
        self.cells = self.rows().flatten().copied().collect();
        self.free = Vec::new();
        for index in &mut self.indexes {
            *index = Index::new(index.mask, index.is_key);
            (0..(self.cells.len() / self.arity) as u32)
                .for_each(|row| index.add(heap, &self.cells, self.arity, row));
        }
    }
}
