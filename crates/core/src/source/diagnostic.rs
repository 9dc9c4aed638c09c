//! A message about a place in the source, and how it is drawn.

use super::{Sources, Span};
use unicode_width::UnicodeWidthStr;

/// A generated program can be one huge line, so only this much is shown on each side of the mark.
const CONTEXT_CHARS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// Lines shown under the source, such as `help: …` or `expected: …`.
    pub notes: Vec<String>,
    /// The text ended too soon, so a prompt should ask for another line.
    pub incomplete: bool,
    /// The code is legal, but almost surely not what was meant.
    pub is_warning: bool,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), notes: Vec::new(), incomplete: false, is_warning: false }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_warning: true, ..Diagnostic::new(span, message) }
    }

    pub fn incomplete(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { incomplete: true, ..Diagnostic::new(span, message) }
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, advice: impl AsRef<str>) -> Diagnostic {
        self.note(format!("help: {}", advice.as_ref()))
    }

    /// The place and the message, the source line with the place marked, and the notes.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let (kind, tint) = if self.is_warning { ("warning", "\x1b[1;33m") } else { ("error", "\x1b[1;31m") };
        let (tint, bold, plain) = if colour { (tint, "\x1b[1m", "\x1b[0m") } else { ("", "", "") };
        let place = sources.place(self.span);
        let mut text = format!("{bold}{place}:{plain} {tint}{kind}:{plain} {bold}{}{plain}\n", self.message);
        text += &sources.marked_line(self.span, tint, plain);
        for note in &self.notes {
            text += &format!("  {note}\n");
        }
        text
    }
}

impl Sources {
    /// The first line of a span with carets under it, which are wrapped in `on` and `off`.
    pub fn marked_line(&self, span: Span, on: &str, off: &str) -> String {
        let source = self.get(span.source);
        let number = source.line_of(span.start);
        let line: Vec<char> = source.line(number).chars().collect();
        let start = (source.column_of(span.start) - 1).min(line.len());
        let end = (start + self.text(span).chars().take(CONTEXT_CHARS).count()).min(line.len());
        let (from, to) = (start.saturating_sub(CONTEXT_CHARS), (end + CONTEXT_CHARS).min(line.len()));
        let ellipsis = |clipped: bool| if clipped { "…" } else { "" };
        let before = format!("{}{}", ellipsis(from > 0), printable(&line[from..start]));
        let marked = printable(&line[start..end]);
        let after = format!("{}{}", printable(&line[end..to]), ellipsis(to < line.len()));
        let (indent, carets) = (" ".repeat(before.width()), "^".repeat(marked.width().max(1)));
        let gutter = " ".repeat(number.to_string().len().max(4));
        format!("{number:>4} | {before}{marked}{after}\n{gutter} | {indent}{on}{carets}{off}\n")
    }
}

/// Tabs and control characters would move the terminal's cursor away from the carets.
fn printable(chars: &[char]) -> String {
    let visible = |&c: &char| if c != '\t' && c.is_control() { '\u{fffd}' } else { c };
    chars.iter().map(visible).collect::<String>().replace('\t', "    ")
}
