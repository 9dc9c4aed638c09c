//! Texts, and places in them as the protocol counts: by line, and then in units of UTF-16.

use cellisp_core::source::Source;
use lsp_types::{Position, Range};
use std::sync::Arc;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// A text as a `Source` holds it, so that offsets agree: with `\n` for every line end, and no byte-order mark.
#[derive(Clone)]
pub struct Text {
    pub content: Arc<str>,
    line_starts: Vec<u32>,
    /// An editor that sends the mark counts it too.
    has_mark: bool,
}

impl Text {
    pub fn from_editor(text: &str) -> Text {
        Text {
            has_mark: text.starts_with(BYTE_ORDER_MARK),
            ..Text::new(Arc::from(&*Source::new("", text).text))
        }
    }

    pub fn new(content: Arc<str>) -> Text {
        let line_starts =
            [0].into_iter().chain(content.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        Text { content, line_starts, has_mark: false }
    }

    /// A position past the end of its line means that end, as the protocol says.
    pub fn offset(&self, Position { line, character }: Position) -> u32 {
        let Some(&start) = self.line_starts.get(line as usize) else { return self.content.len() as u32 };
        let mut units = u32::from(self.has_mark && line == 0);
        let before = self.content[start as usize..].chars().take_while(|&c| {
            units += c.len_utf16() as u32;
            c != '\n' && units <= character
        });
        start + before.map(|c| c.len_utf8() as u32).sum::<u32>()
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let before =
            &self.content[self.line_starts[line] as usize..self.content.floor_char_boundary(offset as usize)];
        Position::new(
            line as u32,
            before.encode_utf16().count() as u32 + u32::from(self.has_mark && line == 0),
        )
    }

    pub fn range(&self, start: u32, end: u32) -> Range {
        Range::new(self.position(start), self.position(end))
    }

    pub fn edited(&self, range: Range, replacement: &str) -> Text {
        let (start, end) = (self.offset(range.start) as usize, self.offset(range.end) as usize);
        let mark = Some(BYTE_ORDER_MARK).filter(|_| self.has_mark && range.start != Position::default());
        let before = String::from_iter(mark) + &self.content[..start];
        Text::from_editor(&(before + replacement + &self.content[end.max(start)..]))
    }
}

/// Carries offsets between two versions of a text, by what they have in common at each end.
#[derive(Clone, Copy)]
pub struct Drift {
    same_start: u32,
    same_end: u32,
    lengths: [u32; 2],
}

impl Drift {
    pub fn between(from: &str, to: &str) -> Drift {
        let same_start = from.bytes().zip(to.bytes()).take_while(|(a, b)| a == b).count();
        let ends = from.bytes().skip(same_start).rev().zip(to.bytes().skip(same_start).rev());
        let same_end = ends.take_while(|(a, b)| a == b).count() as u32;
        Drift { same_start: same_start as u32, same_end, lengths: [from.len() as u32, to.len() as u32] }
    }

    pub fn reversed(self) -> Drift {
        Drift { lengths: [self.lengths[1], self.lengths[0]], ..self }
    }

    /// `None` inside what has changed.
    pub fn exact(self, offset: u32) -> Option<u32> {
        let from_end = self.lengths[0].saturating_sub(offset);
        match offset {
            _ if from_end <= self.same_end && self.same_end > 0 => Some(self.lengths[1] - from_end),
            _ => (offset <= self.same_start).then_some(offset),
        }
    }

    pub fn nearest(self, offset: u32) -> u32 {
        self.exact(offset).unwrap_or(self.same_start)
    }

    /// Where a stretch now is, if none of it has changed.
    pub fn whole(self, start: u32, end: u32) -> Option<(u32, u32)> {
        if end <= self.same_start {
            return Some((start, end));
        }
        let now = self.exact(start).filter(|_| self.lengths[0].saturating_sub(start) <= self.same_end)?;
        Some((now, now + (end - start)))
    }
}
