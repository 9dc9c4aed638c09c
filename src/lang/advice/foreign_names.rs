//! Our spellings of what Scheme and Common Lisp have names for.

use crate::lang::Language;

const TABLE: &str = include_str!("foreign_names.txt");

/// One paragraph of the table.
#[derive(Clone, Copy)]
pub struct Entry(&'static str);

impl Entry {
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.0.lines().take(1).flat_map(str::split_whitespace)
    }

    fn field(self, key: &str) -> Option<&'static str> {
        self.0.lines().skip(1).find_map(|line| line.trim_start().strip_prefix(key)?.strip_prefix(": "))
    }

    /// The code to write in a language, and the value that it gives in the tests.
    pub fn example(self, language: Language) -> Option<(&'static str, &'static str)> {
        self.field(language.name())?.split_once(" -> ")
    }
}

pub fn entries() -> impl Iterator<Item = Entry> {
    TABLE.split("\n\n").skip(1).map(Entry)
}

fn find(name: &str) -> Option<Entry> {
    // These marks are no tokens here, so they become the start of a name.
    let mark = ["`", ",", "#\\", "#|", "#:"].into_iter().find(|mark| name.starts_with(mark));
    entries().find(|entry| entry.names().any(|known| known == mark.unwrap_or(name)))
}

pub fn is_known(name: &str) -> bool {
    find(name).is_some()
}

pub fn advice(language: Language, name: &str) -> Option<String> {
    if let Some(code) = accessor(name) {
        return Some(format!("for `{name}`, write {code}"));
    }
    let entry = find(name)?;
    let lead = entry.field("about").map_or_else(|| format!("for `{name}`,"), |about| format!("{about}:"));
    Some(match (entry.example(language), entry.example(Language::Lisp)) {
        (Some((code, _)), _) => format!("{lead} write {code}"),
        (None, Some((code, _))) => format!("{lead} use --lang lisp and write {code}"),
        (None, None) => entry.field("about")?.into(),
    })
}

/// `cadr` and its family.
fn accessor(name: &str) -> Option<String> {
    let path = name.strip_prefix('c')?.strip_suffix('r')?;
    let is_accessor = (2..=4).contains(&path.len()) && path.chars().all(|step| matches!(step, 'a' | 'd'));
    is_accessor.then(|| path.chars().rev().fold("xs".into(), |inner, step| format!("(c{step}r {inner})")))
}
