//! Program text, places in it, and messages about those places.

mod decode;
mod diagnostic;

pub use decode::{Unreadable, lookalike, not_utf8, reason};
pub use diagnostic::Diagnostic;
use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(source: SourceId, start: usize, end: usize) -> Span {
        Span { source, start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

#[derive(Clone)]
pub struct Source {
    /// What messages call it: the path as the user gave it, or `<repl>`.
    pub name: String,
    /// Where it was read from, for files that name other files.
    pub path: Option<PathBuf>,
    /// Lines end in `\n`, whatever the file used.
    pub text: Rc<str>,
    /// Errors and traces point past a prologue, at the user's call.
    pub is_prologue: bool,
    line_starts: OnceCell<Vec<u32>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            text.into()
        };
        Source { name: name.into(), path: None, text, is_prologue: false, line_starts: OnceCell::new() }
    }

    pub fn prologue(name: &str, text: &str) -> Source {
        Source { is_prologue: true, ..Source::new(name, text) }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }

    /// The line that holds a byte, counted from 1.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The column of a byte, in characters from 1.
    pub fn column_of(&self, offset: u32) -> usize {
        let start = self.line_starts()[self.line_of(offset) - 1];
        self.text.get(start as usize..offset as usize).map_or(0, |before| before.chars().count()) + 1
    }

    /// A line's text without its end; empty if there is no such line.
    pub fn line(&self, number: usize) -> &str {
        let start = self.line_starts().get(number.wrapping_sub(1));
        start.and_then(|&start| self.text[start as usize..].lines().next()).unwrap_or("")
    }
}

/// Every source that an interpreter has read.
#[derive(Clone, Default)]
pub struct Sources(Vec<Rc<Source>>);

impl Sources {
    pub fn add(&mut self, source: Source) -> SourceId {
        self.0.push(Rc::new(source));
        SourceId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        (0..).map(SourceId).zip(self.0.iter().map(Rc::as_ref))
    }

    pub fn text(&self, span: Span) -> &str {
        self.get(span.source).text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    pub fn line(&self, span: Span) -> usize {
        self.get(span.source).line_of(span.start)
    }

    /// `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        let source = self.get(span.source);
        format!("{}:{}:{}", source.name, source.line_of(span.start), source.column_of(span.start))
    }
}

/// Where a program starts, after any `#!` line.
pub fn after_shebang(text: &str) -> usize {
    if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 }
}
