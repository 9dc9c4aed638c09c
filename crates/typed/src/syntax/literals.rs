//! The values of numbers, strings, characters, dates and times.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Expr, ExprKind};
use cellisp_core::source::{Diagnostic, Span};

impl<'a> Parser<'a> {
    /// An integer with an optional minus sign.
    pub fn signed_integer(&mut self) -> Parsed<i64> {
        let negative = self.eat("-");
        self.integer(negative)
    }

    pub fn integer(&mut self, negative: bool) -> Parsed<i64> {
        let digits = self.name(Kind::Integer, "an integer")?;
        let sign = if negative { -1 } else { 1 };
        let value = digits.text.parse::<i128>().ok().and_then(|value| i64::try_from(sign * value).ok());
        value.ok_or_else(|| Diagnostic::new(digits.span, "this integer doesn't fit in 64 bits"))
    }

    /// The literal at the cursor, after a minus sign if it is a `negative` number.
    pub fn literal(&mut self, negative: bool) -> Parsed<Expr<'a>> {
        let (start, span, text) = (self.at - usize::from(negative), self.span(), self.text());
        let kind = match self.kind() {
            Kind::Integer => ExprKind::Integer(self.integer(negative)?),
            Kind::Float => {
                self.advance();
                let value = text.parse::<f64>().ok().filter(|value| value.is_finite());
                let value = value.ok_or_else(|| Diagnostic::new(span, "this number is too large"))?;
                ExprKind::Float(if negative { -value } else { value })
            }
            Kind::String => {
                self.advance();
                ExprKind::String(self.slice(unescape(text, span)?))
            }
            _ => {
                self.advance();
                backquoted(text, span)?
            }
        };
        Ok(self.node(start, kind))
    }
}

/// The code points between two quotation marks.
pub fn unescape(quoted: &str, span: Span) -> Parsed<Vec<u32>> {
    let inside = &quoted[1..quoted.len() - 1];
    let mut codes = Vec::with_capacity(inside.len());
    let mut characters = inside.char_indices();
    while let Some((at, character)) = characters.next() {
        if character != '\\' {
            codes.push(character.into());
            continue;
        }
        let escaped = characters.next().map_or('\0', |(_, escaped)| escaped);
        let hex = inside.get(at + 1..at + 5).filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit()));
        codes.push(match (escaped, hex.and_then(|hex| u32::from_str_radix(hex, 16).ok())) {
            ('n', _) => 10,
            ('t', _) => 9,
            ('r', _) => 13,
            ('\\' | '"' | '`', _) => escaped.into(),
            (_, Some(code)) => {
                characters.nth(2);
                code
            }
            _ => {
                let start = span.start as usize + 1 + at;
                let escape = Span::new(span.source, start, start + 1 + escaped.len_utf8());
                let error = Diagnostic::new(escape, format!("unknown escape `\\{escaped}`"));
                return Err(error.note(r#"expected \n, \t, \r, \", \\, or \ and four hexadecimal digits"#));
            }
        });
    }
    Ok(codes)
}

pub fn backquoted<'a>(quoted: &str, span: Span) -> Parsed<ExprKind<'a>> {
    if let [code] = unescape(quoted, span)?[..] {
        return Ok(ExprKind::Integer(code.into()));
    }
    let inside = &quoted[1..quoted.len() - 1];
    let value = match inside.split_once(' ') {
        None => days(inside).map(ExprKind::Date),
        Some((date, time)) => nanoseconds(date, time).map(ExprKind::Time),
    };
    value.ok_or_else(|| {
        Diagnostic::new(span, "this is not a valid character, date or time").note(
            "expected a form like `a`, `2024-02-29` or `2024-02-29 23:59:59.5`; times run from 1677 to 2262",
        )
    })
}

/// Three numbers with a separator between them: the first `width` digits wide, the others two.
fn three_numbers(text: &str, separator: char, width: usize) -> Option<[i64; 3]> {
    let mut parts = text.split(separator);
    let mut next = |width: usize| digits(parts.next().filter(|part| part.len() == width)?);
    let numbers = [next(width)?, next(2)?, next(2)?];
    parts.next().is_none().then_some(numbers)
}

fn digits(text: &str) -> Option<i64> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

fn days(text: &str) -> Option<i64> {
    crate::calendar::days(three_numbers(text, '-', 4)?)
}

fn nanoseconds(date: &str, time: &str) -> Option<i64> {
    let (clock, fraction) = time.split_once('.').unwrap_or((time, "0"));
    let [hours, minutes, seconds] = three_numbers(clock, ':', 2)?;
    if hours > 23 || minutes > 59 || seconds > 59 || fraction.len() > 9 {
        return None;
    }
    let seconds = days(date)? * 86_400 + hours * 3_600 + minutes * 60 + seconds;
    let fraction = digits(fraction)? * 10_i64.pow(9 - fraction.len() as u32);
    i64::try_from(i128::from(seconds) * 1_000_000_000 + i128::from(fraction)).ok()
}
