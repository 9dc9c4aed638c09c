//! What an editor asks about a program: what it defines, where each name leads, and the types in it.

use crate::mending::{Grammar, Mended, mend};
use cellisp_core::source::{Source, SourceId, Sources, Span};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variable,
    Constant,
    Function,
    Method,
    Type,
    Schema,
    Member,
    File,
}

#[derive(Clone)]
pub struct Definition {
    pub name: String,
    pub kind: Kind,
    /// Where its name is written; `None` for a builtin that has no source.
    pub place: Option<Span>,
    pub whole: Span,
    /// Where it can be named; `None` for everywhere.
    pub in_sight: Option<Vec<Span>>,
    /// Such as a signature.
    pub detail: String,
    /// The comment above it.
    pub about: String,
    pub is_outlined: bool,
}

impl Definition {
    pub fn new(name: &str, kind: Kind, place: Option<Span>) -> Definition {
        let (whole, detail, about) = (place.unwrap_or_default(), String::new(), String::new());
        Definition {
            name: name.into(),
            kind,
            place,
            whole,
            in_sight: None,
            detail,
            about,
            is_outlined: false,
        }
    }
}

/// A type, as the language writes it, and what may follow a dot after one of its values.
pub struct TypeText {
    pub text: String,
    pub members: Vec<String>,
}

pub struct File {
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
    pub is_prologue: bool,
}

#[derive(Default)]
pub struct Index {
    pub files: HashMap<SourceId, File>,
    pub definitions: Vec<Definition>,
    /// A name, and a definition that it stands for. An overloaded name has several. In order of place.
    pub mentions: Vec<(Span, usize)>,
    /// An expression, and its entry in `type_texts`. In order of place.
    pub types: Vec<(Span, usize)>,
    pub type_texts: Vec<TypeText>,
    mendings: HashMap<SourceId, Mended>,
}

impl Index {
    /// Adds a source in a form that can be read, however far from that it is. `first_error` tries one.
    pub fn add_source(
        &mut self,
        sources: &mut Sources,
        mut source: Source,
        grammar: &Grammar,
        first_error: impl FnMut(&str) -> Option<Span>,
    ) -> SourceId {
        let (file, mended) = (file_of(&source), mend(&source.text, grammar, first_error));
        source.text = mended.text.as_str().into();
        let id = sources.add(source);
        self.files.insert(id, file);
        self.mendings.insert(id, mended);
        id
    }

    /// Returns the definition's number.
    pub fn define(&mut self, definition: Definition) -> usize {
        self.mentions.extend(definition.place.map(|place| (place, self.definitions.len())));
        self.definitions.push(definition);
        self.definitions.len() - 1
    }

    /// Makes a path in the text lead to the top of a file.
    pub fn link_to_file(&mut self, path: Span, file: SourceId) {
        let plain = Definition::new(&self.files[&file].name, Kind::File, Some(Span::new(file, 0, 0)));
        let number = self.define(Definition { in_sight: Some(Vec::new()), ..plain });
        self.mentions.push((path, number));
    }

    /// Moves every place from the mended texts to the real ones.
    pub fn finish(mut self, sources: &Sources) -> Index {
        let prologues = sources.iter().filter(|(_, source)| source.is_prologue);
        self.files.extend(prologues.map(|(id, source)| (id, file_of(source))));
        let mendings = std::mem::take(&mut self.mendings);
        let restore = |span: &mut Span| {
            if let Some(mended) = mendings.get(&span.source) {
                (span.start, span.end) = (mended.original(span.start), mended.original(span.end));
            }
        };
        for it in &mut self.definitions {
            it.place
                .iter_mut()
                .chain([&mut it.whole])
                .chain(it.in_sight.iter_mut().flatten())
                .for_each(restore);
            // What mending made up has no place in the real text.
            if it.kind != Kind::File && it.place.is_some_and(|place| place.start == place.end) {
                (it.in_sight, it.is_outlined) = (Some(Vec::new()), false);
            }
        }
        for table in [&mut self.mentions, &mut self.types] {
            table.iter_mut().for_each(|(span, _)| restore(span));
            table.retain(|(span, _)| span.start < span.end);
            table.sort_unstable();
            table.dedup();
        }
        self
    }

    /// The name that a position is in or just after, and its definitions.
    pub fn meanings(&self, source: SourceId, offset: u32) -> Option<(Span, Vec<usize>)> {
        let before = up_to(&self.mentions, source, offset);
        let &(span, _) = before.last().filter(|(span, _)| offset <= span.end)?;
        let same = before.iter().rev().take_while(|(other, _)| *other == span);
        let mut found: Vec<usize> = same.map(|&(_, definition)| definition).collect();
        found.reverse();
        Some((span, found))
    }

    /// The type of the smallest expression that starts by an offset, and whose span passes a test.
    pub fn type_of(
        &self,
        source: SourceId,
        offset: u32,
        test: impl Fn(Span) -> bool,
    ) -> Option<(Span, &TypeText)> {
        let around = up_to(&self.types, source, offset).iter().filter(|&&(span, _)| test(span));
        around.min_by_key(|(span, _)| span.end - span.start).map(|&(span, ty)| (span, &self.type_texts[ty]))
    }
}

/// The entries of a source that start by an offset.
fn up_to(table: &[(Span, usize)], source: SourceId, offset: u32) -> &[(Span, usize)] {
    let end = table.partition_point(|(span, _)| (span.source, span.start) <= (source, offset));
    &table[table.partition_point(|(span, _)| span.source < source)..end]
}

fn file_of(source: &Source) -> File {
    let Source { name, path, is_prologue, .. } = source;
    File { name: name.clone(), path: path.clone(), text: Arc::from(&*source.text), is_prologue: *is_prologue }
}

/// The lines of comment just above an offset that starts its line.
pub fn comment_above(text: &str, start: u32, marks: &[&str]) -> String {
    let before = text[..start as usize].trim_end_matches([' ', '\t']);
    let lines = before.strip_suffix('\n').into_iter().flat_map(|above| above.rsplit('\n')).map(str::trim);
    let unmarked = |line: &'_ str| {
        let mark = marks.iter().find(|mark| line.starts_with(**mark))?;
        Some(line.trim_start_matches(|c| mark.contains(c)).trim().to_owned())
    };
    let mut lines: Vec<String> = lines.map_while(unmarked).collect();
    lines.reverse();
    lines.join("\n").trim().into()
}
