//! Labels and strings. Each distinct text is stored once, so comparing two compares handles.

use super::long_strings::SharedText;
use super::text_hash::TextHash;
use super::{Arena, Handle, Heap, Value, release};
use compact_str::CompactString;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// About what a label takes in the tables, apart from its text.
const LABEL_BYTES: usize = 96;

const STRIDE: usize = 32;

pub type StrRef = Handle<Str>;

#[derive(Clone)]
pub struct Str {
    pub(super) storage: Storage,
    /// In bytes.
    pub len: usize,
    pub(super) hash: TextHash,
    /// Equal to `len` for ASCII, which is then indexed directly.
    pub chars: usize,
    /// Otherwise this is the byte of every `STRIDE`th character, found when it is first needed.
    #[expect(clippy::box_collection, reason = "most strings have none, and this way that takes one word")]
    milestones: OnceCell<Box<Vec<usize>>>,
}

#[derive(Clone)]
pub(super) enum Storage {
    Own(CompactString),
    /// A stretch of what `owner` has. See `long_strings.rs` for both of these.
    Within {
        owner: StrRef,
        start: usize,
    },
    Shared(Box<SharedText>),
}

impl Str {
    pub(super) fn new(storage: Storage, len: usize, chars: usize, hash: TextHash) -> Str {
        Str { storage, len, hash, chars, milestones: OnceCell::new() }
    }

    pub(super) fn release(&mut self) {
        if self.children(|_| {}) > release::SMALL_BYTES {
            (self.storage, self.milestones) = (Storage::Own(CompactString::default()), OnceCell::new());
        }
    }

    /// Visits the string whose storage it shares, and returns the size of its own.
    pub(super) fn children(&self, mut visit: impl FnMut(Value)) -> usize {
        match self.storage {
            Storage::Own(_) => return self.len,
            Storage::Shared(ref shared) => return shared.text.len(),
            Storage::Within { owner, .. } => visit(Value::Str(owner)),
        }
        0
    }
}

pub(super) fn count_chars(text: &str) -> usize {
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

    #[inline(always)]
    pub fn str(&self, string: StrRef) -> &str {
        match &self.strings[string] {
            Str { storage: Storage::Own(text), .. } => text,
            &Str { storage: Storage::Within { owner, start }, len, .. } => match &self.strings[owner].storage
            {
                Storage::Shared(shared) => shared.text.get(start..start + len).unwrap_or_default(),
                _ => "",
            },
            Str { storage: Storage::Shared(shared), .. } => &shared.text,
        }
    }

    #[inline]
    pub fn intern(&mut self, text: &str) -> StrRef {
        self.scan(text.len());
        let &[byte] = text.as_bytes() else { return self.find_or_add(text) };
        self.character(byte).unwrap_or_else(|| {
            let string = self.find_or_add(text);
            self.characters.resize(128, None);
            *self.characters[usize::from(byte)].insert(string)
        })
    }

    /// The string of an ASCII character, if there is one already.
    #[inline(always)]
    pub fn character(&self, byte: u8) -> Option<StrRef> {
        self.characters.get(usize::from(byte))?.filter(|&string| self.strings.get(string).is_some())
    }

    fn find_or_add(&mut self, text: &str) -> StrRef {
        let hash = TextHash::of(text);
        self.find_string(text, hash).unwrap_or_else(|| {
            self.charge(text.len());
            self.add_string(Str::new(Storage::Own(text.into()), text.len(), count_chars(text), hash))
        })
    }

    #[inline]
    pub(super) fn find_string(&self, text: &str, hash: TextHash) -> Option<StrRef> {
        let is_it = |&known: &StrRef| {
            self.strings[known].hash == hash
                && (std::ptr::eq(self.str(known), text) || self.str(known) == text)
        };
        self.interned.find(hash.spread(text.len()), is_it).copied()
    }

    #[inline]
    pub(super) fn add_string(&mut self, string: Str) -> StrRef {
        self.charge(Arena::<Str>::SLOT_BYTES);
        let string = self.strings.insert(string);
        let spread = |&string: &StrRef| self.strings[string].hash.spread(self.strings[string].len);
        self.interned.insert_unique(spread(&string), string, spread);
        string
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
    #[inline]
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
