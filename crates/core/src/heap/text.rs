//! Labels and strings. Each distinct text is stored once, so comparing two compares handles.

use super::{Arena, Exhausted, Handle, Heap, Value, release};
use compact_str::CompactString;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// About what a label takes in the tables, apart from its text.
const LABEL_BYTES: usize = 96;

const STRIDE: usize = 32;

pub type StrRef = Handle<Str>;

/// Copying a shorter string to add to it costs less than sharing it.
const SHORTEST_SHARED: usize = 256;

#[derive(Clone)]
pub struct Str {
    storage: Storage,
    /// In bytes.
    pub len: usize,
    hash: TextHash,
    /// Equal to `len` for ASCII, which is then indexed directly.
    pub chars: usize,
    /// Otherwise this is the byte of every `STRIDE`th character, found when it is first needed.
    #[expect(clippy::box_collection, reason = "most strings have none, and this way that takes one word")]
    milestones: OnceCell<Box<Vec<usize>>>,
}

/// A string is the first `len` bytes of its storage. Any beyond belong to longer strings.
#[derive(Clone)]
enum Storage {
    Own(CompactString),
    SharedWith(StrRef),
}

impl Str {
    pub(super) fn release(&mut self) {
        if matches!(&self.storage, Storage::Own(text) if text.len() > release::SMALL_BYTES) {
            (self.storage, self.milestones) = (Storage::Own(CompactString::default()), OnceCell::new());
        }
    }

    /// Visits the string whose storage it shares, and returns the size of its own.
    pub(super) fn children(&self, mut visit: impl FnMut(Value)) -> usize {
        match self.storage {
            Storage::Own(ref text) => return text.len(),
            Storage::SharedWith(owner) => visit(Value::Str(owner)),
        }
        0
    }
}

/// The hash of a text's whole words of eight bytes, from which that of a longer text can go on.
#[derive(Clone, Copy, Default)]
struct TextHash(u64);

impl TextHash {
    #[inline]
    fn mix(self, word: u64) -> TextHash {
        let product = u128::from(self.0 ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        TextHash(product as u64 ^ (product >> 64) as u64)
    }

    /// Of `text`, if this is the hash of its first `known` bytes.
    #[inline]
    fn extended(self, text: &str, known: usize) -> TextHash {
        let words = &text.as_bytes().as_chunks().0[known / 8..];
        words.iter().fold(self, |hash, &word| hash.mix(u64::from_le_bytes(word)))
    }

    #[inline]
    fn finish(self, text: &str) -> u64 {
        let rest = text.as_bytes().as_chunks::<8>().1;
        self.mix(rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte))).0
    }
}

#[inline(always)]
fn storage_of(strings: &Arena<Str>, string: StrRef) -> &str {
    let storage = &strings[string].storage;
    let storage = if let Storage::SharedWith(owner) = *storage { &strings[owner].storage } else { storage };
    if let Storage::Own(text) = storage { text } else { "" }
}

#[inline(always)]
fn text_of(strings: &Arena<Str>, string: StrRef) -> &str {
    &storage_of(strings, string)[..strings[string].len]
}

fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

/// A name. Labels are numbered from zero and never freed, so one can index the table of globals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u64);

impl Label {
    pub const fn from_index(index: usize) -> Label {
        Label(index as u64)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Default)]
pub(super) struct Labels {
    names: Vec<Rc<str>>,
    by_name: FxHashMap<Rc<str>, Label>,
    /// The string of each label's name, once it has been needed.
    pub(super) strings: Vec<Option<StrRef>>,
    pub(super) bytes: usize,
}

impl Heap {
    pub fn label(&mut self, name: &str) -> Label {
        self.find_label(name).unwrap_or_else(|| {
            let (label, name) = (Label::from_index(self.labels.names.len()), Rc::<str>::from(name));
            self.labels.bytes += LABEL_BYTES + name.len();
            self.charge(LABEL_BYTES + name.len());
            self.labels.names.push(name.clone());
            self.labels.strings.push(None);
            self.labels.by_name.insert(name, label);
            label
        })
    }

    pub fn find_label(&self, name: &str) -> Option<Label> {
        self.labels.by_name.get(name).copied()
    }

    pub fn name(&self, label: Label) -> &str {
        &self.labels.names[label.index()]
    }

    pub fn string(&mut self, text: &str) -> Value {
        Value::Str(self.intern(text))
    }

    #[inline]
    pub fn str(&self, string: StrRef) -> &str {
        text_of(&self.strings, string)
    }

    /// The same, without the check that it ends where a character does.
    #[inline(always)]
    pub fn bytes_of(&self, string: StrRef) -> &[u8] {
        &storage_of(&self.strings, string).as_bytes()[..self.strings[string].len]
    }

    pub fn intern(&mut self, text: &str) -> StrRef {
        self.scan(text.len());
        let hash = TextHash::default().extended(text, 0);
        self.find_string(text, hash).unwrap_or_else(|| {
            self.charge(text.len());
            self.add_string(Storage::Own(text.into()), text.len(), count_chars(text), hash)
        })
    }

    #[inline]
    fn find_string(&self, text: &str, hash: TextHash) -> Option<StrRef> {
        let is_it = |&known: &StrRef| {
            let known = self.bytes_of(known);
            std::ptr::eq(known, text.as_bytes()) || known == text.as_bytes()
        };
        self.interned.find(hash.finish(text), is_it).copied()
    }

    fn add_string(&mut self, storage: Storage, len: usize, chars: usize, hash: TextHash) -> StrRef {
        self.charge(Arena::<Str>::SLOT_BYTES);
        let string = self.strings.insert(Str { storage, len, hash, chars, milestones: OnceCell::new() });
        let full_hash = |&string: &StrRef| self.strings[string].hash.finish(text_of(&self.strings, string));
        self.interned.insert_unique(full_hash(&string), string, full_hash);
        string
    }

    /// A string with more text, in time proportional to that when done over and over.
    pub fn append(&mut self, front: StrRef, more: &str) -> Result<StrRef, Exhausted> {
        let Str { ref storage, len: known, chars, hash, .. } = self.strings[front];
        let (owner, len) =
            (if let Storage::SharedWith(owner) = *storage { owner } else { front }, known + more.len());
        // No string keeps alive much more than twice its own text.
        let may_share = known >= SHORTEST_SHARED && len <= 2 * self.strings[owner].len;
        let added = match &mut self.strings[owner].storage {
            Storage::Own(text) if may_share && text.len() == known => {
                text.push_str(more);
                more.len()
            }
            Storage::Own(text) if may_share && text[known..].starts_with(more) => 0,
            _ => {
                self.check_room(len.saturating_mul(2))?;
                return Ok(self.intern(&[self.str(front), more].concat()));
            }
        };
        self.charge(added);
        let Storage::Own(text) = &self.strings[owner].storage else { return Ok(front) };
        let (hash, chars) = (hash.extended(&text[..len], known), chars + count_chars(more));
        let found = self.find_string(&text[..len], hash);
        Ok(found.unwrap_or_else(|| self.add_string(Storage::SharedWith(owner), len, chars, hash)))
    }

    /// The characters from `start` up to `end`, both clamped to the length.
    #[inline]
    pub fn slice(&self, string: StrRef, start: usize, end: usize) -> &str {
        let (text, Str { chars, milestones, .. }) = (self.str(string), &self.strings[string]);
        let byte_of = |position: usize| {
            if position >= *chars || *chars == text.len() {
                return if position < *chars { position } else { text.len() };
            }
            let find_all = || Box::new(text.char_indices().step_by(STRIDE).map(|(byte, _)| byte).collect());
            let from =
                if position < STRIDE { 0 } else { milestones.get_or_init(find_all)[position / STRIDE] };
            text[from..].char_indices().nth(position % STRIDE).map_or(text.len(), |(offset, _)| from + offset)
        };
        let start = byte_of(start);
        &text[start..byte_of(end).max(start)]
    }

    /// The text of a string or a label.
    pub fn text(&self, value: Value) -> Option<&str> {
        match value {
            Value::Str(string) => Some(self.str(string)),
            Value::Label(label) => Some(self.name(label)),
            _ => None,
        }
    }

    /// A string as it is, or a label as the string of its name.
    #[inline]
    pub fn string_from(&mut self, value: Value) -> Option<StrRef> {
        match value {
            Value::Str(string) => Some(string),
            Value::Label(label) => self.labels.strings[label.index()].or_else(|| self.spell(label)),
            _ => None,
        }
    }

    fn spell(&mut self, label: Label) -> Option<StrRef> {
        let name = self.labels.names[label.index()].clone();
        self.labels.strings[label.index()] = Some(self.intern(&name));
        self.labels.strings[label.index()]
    }

    /// A label as it is, or the label that a string spells.
    pub fn label_from(&mut self, value: Value) -> Option<Label> {
        match value {
            Value::Label(label) => Some(label),
            Value::Str(string) => self
                .find_label(self.str(string))
                .or_else(|| Some(self.label(&String::from(self.str(string))))),
            _ => None,
        }
    }
}
