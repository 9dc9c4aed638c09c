//! Labels and strings. Each distinct text is stored once, so comparing two compares handles.

use super::{Arena, Handle, Heap, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::rc::Rc;

/// About what a label takes in the tables, apart from its text.
const LABEL_BYTES: usize = 96;

const STRIDE: usize = 32;

pub type StrRef = Handle<Str>;

#[derive(Clone)]
pub struct Str {
    pub text: Box<str>,
    pub(super) hash: u64,
    /// Equal to the length in bytes for ASCII, which is then indexed directly.
    pub chars: usize,
    /// Otherwise this is the byte of every `STRIDE`th character, found when it is first needed.
    #[expect(clippy::box_collection, reason = "most strings have none, and this way that takes one word")]
    milestones: OnceCell<Box<Vec<usize>>>,
}

impl Str {
    /// Where a character starts, or the end if there is no such character.
    #[inline]
    pub fn byte_of(&self, position: usize) -> usize {
        let Str { text, chars, milestones, .. } = self;
        if position >= *chars || *chars == text.len() {
            return if position < *chars { position } else { text.len() };
        }
        let find_all = || Box::new(text.char_indices().step_by(STRIDE).map(|(byte, _)| byte).collect());
        let from = if position < STRIDE { 0 } else { milestones.get_or_init(find_all)[position / STRIDE] };
        text[from..].char_indices().nth(position % STRIDE).map_or(text.len(), |(offset, _)| from + offset)
    }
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

    pub fn intern(&mut self, text: &str) -> StrRef {
        self.scan(text.len());
        let hash = FxBuildHasher.hash_one(text);
        if let Some(&known) = self.interned.find(hash, |&known| *self.strings[known].text == *text) {
            return known;
        }
        self.charge(Arena::<Str>::SLOT_BYTES + text.len());
        let chars = if text.is_ascii() { text.len() } else { text.chars().count() };
        let string = self.strings.insert(Str { text: text.into(), hash, chars, milestones: OnceCell::new() });
        self.interned.insert_unique(hash, string, |&known| self.strings[known].hash);
        string
    }

    /// The characters from `start` up to `end`, both clamped to the length.
    pub fn slice(&self, string: StrRef, start: usize, end: usize) -> &str {
        let string = &self.strings[string];
        let start = string.byte_of(start);
        &string.text[start..string.byte_of(end).max(start)]
    }

    /// The text of a string or a label.
    pub fn text(&self, value: Value) -> Option<&str> {
        match value {
            Value::Str(string) => Some(&self.strings[string].text),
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
            Value::Str(string) => {
                let text = &self.strings[string].text;
                Some(self.find_label(text).unwrap_or_else(|| self.label(&self.strings[string].text.clone())))
            }
            _ => None,
        }
    }
}
