//! Dicts from strings and numbers to values, in insertion order. They update in constant time in the same way
//! as lists: the new dict takes the table, and the old one becomes a note of the difference.

use super::list::NOTES_TO_FOLLOW;
use crate::heap::{Arena, Float, Handle, Heap, StrRef, Value};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::mem;

pub type DictRef = Handle<Dict>;

/// Up to this many entries, a scan beats hashing.
const SCAN_UP_TO: usize = 8;

/// Equal keys are identical: strings are stored once, and there is only one zero here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Str(StrRef),
    Number(Float),
}

impl Key {
    pub fn value(self) -> Value {
        match self {
            Key::Str(string) => Value::Str(string),
            Key::Number(number) => Value::Float(number),
        }
    }

    #[inline]
    fn hash(self) -> u64 {
        match self {
            Key::Str(string) => FxBuildHasher.hash_one(string),
            // Whole numbers differ only in their high bits, and the hasher spreads low bits best.
            Key::Number(number) => FxBuildHasher.hash_one(number.get().to_bits().swap_bytes()),
        }
    }
}

#[derive(Clone)]
pub enum Dict {
    Current(Table),
    /// The table of `newer`, but with `key` and `old` at `position`.
    Older {
        newer: DictRef,
        position: u32,
        key: Key,
        old: Value,
    },
}

#[derive(Clone, Default)]
pub struct Table {
    /// A removed entry stays as `Unbound`, so that positions don't move.
    entries: Vec<(Key, Value)>,
    positions: Option<Box<HashTable<u32>>>,
    len: u32,
    updates: u32,
}

impl Dict {
    /// Visits the values that it holds, and returns the size of its storage.
    pub fn children(&self, visit: impl FnMut(Value)) -> usize {
        match *self {
            Dict::Current(ref table) => {
                table.iter().flat_map(|(key, value)| [key.value(), value]).for_each(visit);
                table.bytes()
            }
            Dict::Older { newer, key, old, .. } => {
                [Value::Dict(newer), key.value(), old].into_iter().for_each(visit);
                0
            }
        }
    }
}

impl Table {
    pub fn with_room(entries: usize) -> Table {
        Table { entries: Vec::with_capacity(entries), ..Table::default() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, Value)> {
        self.entries.iter().copied().filter(|&(_, value)| value != Value::Unbound)
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether it is searched from end to end, and so is cheap to copy.
    pub fn is_small(&self) -> bool {
        self.positions.is_none()
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Value> {
        self.position(key).map(|position| self.entries[position].1)
    }

    pub fn bytes(&self) -> usize {
        self.entries.len() * if self.positions.is_some() { 48 } else { 24 }
    }

    /// The entry at a position. A removed one has the value `Unbound`.
    #[inline]
    pub fn entry(&self, position: usize) -> Option<&(Key, Value)> {
        self.entries.get(position)
    }

    #[inline]
    pub fn position(&self, key: Key) -> Option<usize> {
        match &self.positions {
            Some(positions) => {
                positions.find(key.hash(), |&at| self.entries[at as usize].0 == key).map(|&at| at as usize)
            }
            None => {
                self.entries.iter().position(|entry| entry.0 == key && !matches!(entry.1, Value::Unbound))
            }
        }
    }

    /// Updates a key that is at a position and gives its old value, unless the table is due to be copied.
    #[inline(always)]
    pub fn replace_at(&mut self, position: usize, key: Key, new: Value) -> Option<Value> {
        (!self.is_worn(0)).then_some(())?;
        let (_, value) =
            self.entries.get_mut(position).filter(|it| it.0 == key && !matches!(it.1, Value::Unbound))?;
        self.updates += 1;
        Some(mem::replace(value, new))
    }

    fn place_for(&self, key: Key) -> usize {
        self.position(key).unwrap_or(self.entries.len())
    }

    /// Stores a value, or removes the key if it is `Unbound`.
    pub fn put(&mut self, key: Key, value: Value) {
        self.put_at(self.place_for(key), key, value);
    }

    /// Returns what was there. An entry is added or removed at the end outright, so that undoing an
    /// addition leaves no trace.
    fn put_at(&mut self, position: usize, key: Key, value: Value) -> Value {
        if position == self.entries.len() {
            self.entries.push((key, Value::Unbound));
        }
        let old = mem::replace(&mut self.entries[position].1, value);
        let (added, removed) = (matches!(old, Value::Unbound), matches!(value, Value::Unbound));
        self.len = self.len + u32::from(added) - u32::from(removed);
        if removed && position + 1 == self.entries.len() {
            self.entries.pop();
        }
        match &mut self.positions {
            Some(positions) if removed => drop(
                positions.find_entry(key.hash(), |&at| at as usize == position).map(|entry| entry.remove()),
            ),
            Some(positions) if added => index(positions, &self.entries, position),
            None if self.entries.len() > SCAN_UP_TO => *self = Table::of(mem::take(&mut self.entries)),
            _ => {}
        }
        old
    }

    /// Copying now and then bounds the notes that an old dict keeps alive.
    fn is_worn(&self, further_updates: usize) -> bool {
        self.updates as usize + further_updates > 32 + self.entries.len()
    }

    /// A copy, without the removed entries if they are many.
    fn tidied(&self) -> Table {
        if self.entries.len() > self.len() * 2 {
            Table::of(self.iter().collect())
        } else {
            Table { updates: 0, ..self.clone() }
        }
    }

    fn of(entries: Vec<(Key, Value)>) -> Table {
        let present = (0..entries.len()).filter(|&position| entries[position].1 != Value::Unbound);
        let len = present.clone().count() as u32;
        let positions = (entries.len() > SCAN_UP_TO).then(|| {
            let mut positions = Box::new(HashTable::with_capacity(len as usize));
            present.for_each(|position| index(&mut positions, &entries, position));
            positions
        });
        Table { entries, positions, len, updates: 0 }
    }
}

fn index(positions: &mut HashTable<u32>, entries: &[(Key, Value)], position: usize) {
    positions.insert_unique(entries[position].0.hash(), position as u32, |&at| entries[at as usize].0.hash());
}

impl Heap {
    /// A label is the same key as its string. NaN is no key, since it equals nothing.
    #[inline]
    pub fn key_from(&mut self, value: Value) -> Option<Key> {
        match value {
            // Adding zero turns negative zero into zero.
            Value::Float(number) => {
                (!number.get().is_nan()).then(|| Key::Number(Float::new(number.get() + 0.0)))
            }
            _ => self.string_from(value).map(Key::Str),
        }
    }

    /// A copy of a dict that has few entries and is the newest version. `change` gets the entries of both,
    /// and may replace values in the copy.
    #[inline(always)]
    pub fn small_dict_with(
        &mut self,
        dict: DictRef,
        change: impl FnOnce(&Table, &mut [(Key, Value)]) -> Option<()>,
    ) -> Option<DictRef> {
        let mut entries = match self.dicts.next_to_go() {
            Some(Dict::Current(spare)) => mem::take(&mut spare.entries),
            _ => Vec::new(),
        };
        let Dict::Current(table @ Table { positions: None, .. }) = &self.dicts[dict] else { return None };
        entries.clone_from(&table.entries);
        change(table, &mut entries)?;
        Some(self.dict(Table { entries, positions: None, len: table.len, updates: 0 }))
    }

    #[inline(always)]
    pub fn dict(&mut self, table: Table) -> DictRef {
        self.charge(Arena::<Dict>::SLOT_BYTES + table.bytes());
        self.dicts.insert(Dict::Current(table))
    }

    /// A dict's entries, rebuilt if it is an older one.
    pub fn dict_table(&self, dict: DictRef) -> Cow<'_, Table> {
        let (mut version, mut notes) = (dict, Vec::new());
        loop {
            match self.dicts[version] {
                Dict::Current(ref table) if notes.is_empty() => return Cow::Borrowed(table),
                Dict::Current(ref table) => {
                    let mut copy = Table { updates: 0, ..table.clone() };
                    self.scan(table.bytes());
                    notes
                        .into_iter()
                        .rev()
                        .for_each(|(position, (key, old))| _ = copy.put_at(position, key, old));
                    return Cow::Owned(copy);
                }
                Dict::Older { newer, position, key, old } => {
                    notes.push((position as usize, (key, old)));
                    version = newer;
                }
            }
        }
    }

    #[inline]
    pub fn dict_get(&mut self, dict: DictRef, wanted: Key) -> Option<Value> {
        let mut version = dict;
        for _ in 0..NOTES_TO_FOLLOW {
            match self.dicts[version] {
                Dict::Current(ref table) => return table.get(wanted),
                Dict::Older { key, old, .. } if key == wanted => {
                    return (old != Value::Unbound).then_some(old);
                }
                Dict::Older { newer, .. } => version = newer,
            }
        }
        self.current_table(dict).get(wanted)
    }

    /// A dict's entries, for which an older one first takes the table back, as a list does its storage.
    pub fn current_table(&mut self, dict: DictRef) -> Cow<'_, Table> {
        if let Dict::Older { .. } = self.dicts[dict] {
            self.take_table_back(dict);
        }
        self.dict_table(dict)
    }

    fn take_table_back(&mut self, dict: DictRef) {
        let newer = |&version: &DictRef| {
            if let Dict::Older { newer, .. } = self.dicts[version] { Some(newer) } else { None }
        };
        let (notes, newest) =
            std::iter::successors(Some(dict), newer).enumerate().last().unwrap_or((0, dict));
        let Dict::Current(table) = &mut self.dicts[newest] else { return };
        if table.is_worn(notes + 1) {
            table.updates = 0;
            let copy = self.dict_table(dict).into_owned();
            self.charge(copy.bytes());
            self.dicts[dict] = Dict::Current(copy);
            return;
        }
        // The notes' links are turned round on the way to the table, and followed back with it.
        let (mut table, mut older, mut version) = (mem::take(table), dict, dict);
        while let Dict::Older { newer, .. } = &mut self.dicts[version] {
            (older, version) = (version, mem::replace(newer, older));
        }
        for _ in 0..notes {
            let Dict::Older { newer: next, position, key, old } = self.dicts[older] else { break };
            let old = table.put_at(position as usize, key, old);
            self.dicts[version] = Dict::Older { newer: older, position, key, old };
            (version, older) = (older, next);
        }
        self.dicts[dict] = Dict::Current(Table { updates: table.updates + notes as u32, ..table });
    }

    /// A dict with `key` set, or removed if the value is `Unbound`.
    pub fn dict_put(&mut self, dict: DictRef, key: Key, value: Value) -> DictRef {
        let Dict::Current(table) = &mut self.dicts[dict] else {
            self.take_table_back(dict);
            return self.dict_put(dict, key, value);
        };
        if table.is_worn(0) {
            table.updates = 0;
            let mut copy = table.tidied();
            copy.put(key, value);
            return self.dict(copy);
        }
        let before = table.bytes();
        let position = table.place_for(key);
        let old = table.put_at(position, key, value);
        let added = table.bytes().saturating_sub(before);
        table.updates += 1;
        self.charge(added + Arena::<Dict>::SLOT_BYTES);
        self.dicts.hand_on(dict, |newer| Dict::Older { newer, position: position as u32, key, old })
    }
}
