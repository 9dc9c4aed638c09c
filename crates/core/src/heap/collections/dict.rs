//! Dicts from strings and numbers to values, in insertion order. They update in constant time in the same way
//! as lists: the new dict takes the table, and the old one becomes a note of the difference.

use super::list::NOTES_TO_FOLLOW;
use crate::heap::{Arena, Float, Handle, Heap, StrRef, Value};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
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
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Key::Str(string) => string.hash(state),
            // Whole numbers differ only in their high bits, and the hasher spreads low bits best.
            Key::Number(number) => number.get().to_bits().swap_bytes().hash(state),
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
    positions: Option<Box<FxHashMap<Key, u32>>>,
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
    pub fn iter(&self) -> impl Iterator<Item = (Key, Value)> {
        self.entries.iter().copied().filter(|&(_, value)| value != Value::Unbound)
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Value> {
        self.position(key).map(|position| self.entries[position].1)
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.len() * if self.positions.is_some() { 48 } else { 24 }
    }

    /// The entry at a position. A removed one has the value `Unbound`.
    #[inline]
    pub fn entry(&self, position: usize) -> Option<(Key, Value)> {
        self.entries.get(position).copied()
    }

    #[inline]
    pub fn position(&self, key: Key) -> Option<usize> {
        match &self.positions {
            Some(positions) => positions.get(&key).map(|&position| position as usize),
            None => {
                self.entries.iter().position(|entry| entry.0 == key && !matches!(entry.1, Value::Unbound))
            }
        }
    }

    /// Stores a value, or removes the key if it is `Unbound`. Returns the position and what was there.
    pub fn put(&mut self, key: Key, value: Value) -> (usize, Value) {
        let position = self.position(key).unwrap_or_else(|| {
            self.entries.push((key, Value::Unbound));
            self.entries.len() - 1
        });
        (position, self.put_at(position, value))
    }

    fn put_at(&mut self, position: usize, value: Value) -> Value {
        let (key, old) = (self.entries[position].0, mem::replace(&mut self.entries[position].1, value));
        let (added, removed) = (matches!(old, Value::Unbound), matches!(value, Value::Unbound));
        self.len = self.len + u32::from(added) - u32::from(removed);
        match &mut self.positions {
            Some(positions) if removed => drop(positions.remove(&key)),
            Some(positions) if added => drop(positions.insert(key, position as u32)),
            None if self.entries.len() > SCAN_UP_TO => *self = Table::of(mem::take(&mut self.entries)),
            _ => {}
        }
        old
    }

    /// Copying now and then bounds the notes that an old dict keeps alive.
    fn is_worn(&self, further_updates: usize) -> bool {
        self.updates as usize + further_updates > 32 + self.len()
    }

    /// A copy, without the removed entries if they are many.
    fn tidied(&self) -> Table {
        if self.entries.len() > self.len() * 2 { Table::of(self.iter().collect()) } else { self.clone() }
    }

    fn of(entries: Vec<(Key, Value)>) -> Table {
        let present = || entries.iter().zip(0..).filter(|(entry, _)| entry.1 != Value::Unbound);
        let index = || Box::new(present().map(|(entry, position)| (entry.0, position)).collect());
        let (positions, len) = ((entries.len() > SCAN_UP_TO).then(index), present().count() as u32);
        Table { entries, positions, len, updates: 0 }
    }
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
                    let mut entries = table.entries.clone();
                    self.scan(table.bytes());
                    notes.into_iter().rev().for_each(|(position, entry)| entries[position] = entry);
                    return Cow::Owned(Table::of(entries));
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
        let path: Vec<DictRef> = std::iter::successors(Some(dict), newer).collect();
        let Dict::Current(table) = &mut self.dicts[path[path.len() - 1]] else { return };
        if table.is_worn(path.len()) {
            table.updates = 0;
            let copy = self.dict_table(dict).into_owned();
            self.charge(copy.bytes());
            self.dicts[dict] = Dict::Current(copy);
            return;
        }
        let mut table = mem::take(table);
        for pair in path.windows(2).rev() {
            if let Dict::Older { position, key, old, .. } = self.dicts[pair[0]] {
                let old = table.put_at(position as usize, old);
                self.dicts[pair[1]] = Dict::Older { newer: pair[0], position, key, old };
                table.updates += 1;
            }
        }
        self.dicts[dict] = Dict::Current(table);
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
        let mut table = mem::take(table);
        let before = table.bytes();
        let (position, old) = table.put(key, value);
        table.updates += 1;
        self.charge(Arena::<Dict>::SLOT_BYTES + table.bytes() - before);
        let newer = self.dicts.insert(Dict::Current(table));
        self.dicts[dict] = Dict::Older { newer, position: position as u32, key, old };
        newer
    }
}
