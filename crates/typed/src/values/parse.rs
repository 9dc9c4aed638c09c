//! From the text of a value to the value, for `_parse_` and `Load`.

use super::{EMPTY, is_symbol_name, order, record, relation, sequence, symbol, tagged_as};
use crate::syntax::tree::ExprKind;
use crate::syntax::{backquoted, deeper, unescape};
use cellisp_core::eval::Outcome;
use cellisp_core::heap::{Heap, Items, Value};
use cellisp_core::source::Span;

/// How deeply the text of a value may nest.
pub const MAX_DEPTH: usize = 1_000_000;

pub struct Malformed {
    /// From 1.
    pub line: usize,
    /// How many characters come before it on its line.
    pub offset: usize,
    pub reason: String,
}

/// To be asked before `parse`, since a value takes far more memory than its text.
pub fn check_room(heap: &Heap, text: &str) -> Outcome<()> {
    let cost = |byte| match byte {
        b'(' | b'[' | b'"' => 100,
        b',' | b';' => size_of::<Value>(),
        _ => 1,
    };
    Ok(heap.check_room(text.bytes().map(cost).sum())?)
}

pub fn parse(heap: &mut Heap, text: &str) -> Result<Value, Malformed> {
    let mut reader = Reader { heap, text, at: 0, depth: 0 };
    let value = reader.value().and_then(|value| match reader.peek() {
        None => Ok(value),
        Some(_) => Err(reader.expected("the end of the text")),
    });
    value.map_err(|error| {
        let (before, reason) = (&text[..error.0], error.1);
        let offset = before.chars().rev().take_while(|&c| c != '\n').count();
        Malformed { line: before.matches('\n').count() + 1, offset, reason }
    })
}

/// An error is a byte's offset and a reason.
type Read<T> = Result<T, Box<(usize, String)>>;

struct Reader<'a> {
    heap: &'a mut Heap,
    text: &'a str,
    at: usize,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        while wanted(self.byte(0)) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    fn peek(&mut self) -> Option<u8> {
        self.take_while(|byte| byte.is_ascii_whitespace());
        self.text.as_bytes().get(self.at).copied()
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = self.peek().is_some() && self.text.as_bytes()[self.at..].starts_with(mark.as_bytes());
        self.at += if found { mark.len() } else { 0 };
        found
    }

    fn expect(&mut self, mark: &str, wanted: &str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Box<(usize, String)> {
        let found = self.text[self.at..].chars().next();
        let found = found.map_or("the end of the text".into(), |found| format!("`{}`", found.escape_debug()));
        Box::new((self.at, format!("expected {wanted}, but found {found}")))
    }

    fn value(&mut self) -> Read<Value> {
        match self.peek().unwrap_or(0) {
            b'(' => self.nested(|reader| reader.parenthesized(false)),
            b'[' => self.nested(Self::bracketed),
            b'"' | b'`' => self.quoted(),
            b'0'..=b'9' | b'-' | b'I' | b'N' => self.number(),
            b'a'..=b'z' => {
                let name = self.name()?;
                if self.peek() != Some(b'(') {
                    return Ok(symbol(self.heap, name));
                }
                let inside = self.nested(|reader| reader.parenthesized(true))?;
                Ok(tagged_as(self.heap, name, inside))
            }
            _ => Err(self.expected("a value")),
        }
    }

    /// Steps over an opening bracket and reads the rest.
    fn nested(&mut self, rest: impl FnOnce(&mut Self) -> Read<Value>) -> Read<Value> {
        if self.depth == MAX_DEPTH {
            return Err(Box::new((self.at, format!("the value nests more than {MAX_DEPTH} deep"))));
        }
        (self.at, self.depth) = (self.at + 1, self.depth + 1);
        let value = deeper(|| rest(self));
        self.depth -= 1;
        value
    }

    fn name(&mut self) -> Read<&'a str> {
        self.peek();
        let start = self.at;
        let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if is_symbol_name(name) {
            return Ok(name);
        }
        self.at = start;
        Err(self.expected("a name of lower-case letters, digits and single underscores"))
    }

    #[inline(never)]
    fn number(&mut self) -> Read<Value> {
        let start = self.at;
        for (word, number) in
            [("Infinity", f64::INFINITY), ("-Infinity", f64::NEG_INFINITY), ("NaN", f64::NAN)]
        {
            if !self.byte(0).is_ascii_digit() && self.eat(word) {
                return Ok(Value::float(number));
            }
        }
        self.at += usize::from(self.byte(0) == b'-');
        let digits = |reader: &mut Self| !reader.take_while(|byte| byte.is_ascii_digit()).is_empty();
        if !digits(self) {
            return Err(self.expected("a value"));
        }
        let whole = self.at;
        if self.byte(0) == b'.' {
            self.at += 1;
            digits(self);
        }
        if matches!(self.byte(0), b'e' | b'E') {
            self.at += 1 + usize::from(matches!(self.byte(1), b'-' | b'+'));
            if !digits(self) {
                return Err(self.expected("an exponent"));
            }
        }
        let text = &self.text[start..self.at];
        let number = match self.at == whole {
            true => text.parse().ok().map(Value::Int),
            false => text.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::float),
        };
        number.ok_or_else(|| Box::new((start, "this number is too large".into())))
    }

    #[inline(never)]
    fn quoted(&mut self) -> Read<Value> {
        let (start, quote) = (self.at, self.byte(0));
        self.at += 1;
        while self.byte(0) != quote {
            if self.at >= self.text.len() || self.byte(0) == b'\n' {
                return Err(Box::new((start, "this quotation is never closed".into())));
            }
            self.at += 1 + usize::from(self.byte(0) == b'\\');
        }
        self.at += 1;
        let (text, span) = (&self.text[start..self.at], Span::new(Default::default(), start, self.at));
        let located =
            |error: cellisp_core::source::Diagnostic| Box::new((error.span.start as usize, error.message));
        if quote == b'`' {
            return Ok(match backquoted(text, span).map_err(located)? {
                ExprKind::Date(days) => tagged_as(self.heap, "date", Value::Int(days)),
                ExprKind::Time(nanoseconds) => tagged_as(self.heap, "time", Value::Int(nanoseconds)),
                ExprKind::Integer(code) => Value::Int(code),
                _ => EMPTY,
            });
        }
        let mut characters = Items::Bytes(Vec::with_capacity(text.len() - 2));
        for code in unescape(text, span).map_err(located)? {
            characters.push(Value::Int(code.into()));
        }
        let characters = Value::List(self.heap.list_of(characters));
        Ok(tagged_as(self.heap, "string", characters))
    }

    fn starts_field(&mut self) -> bool {
        self.peek();
        let start = self.at;
        let is_field = !self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_').is_empty()
            && self.peek() == Some(b':');
        self.at = start;
        is_field
    }

    /// A sequence or a record. After a tag, one value stands for itself.
    fn parenthesized(&mut self, follows_tag: bool) -> Read<Value> {
        if !follows_tag && self.eat(")") {
            return Ok(sequence(self.heap, &[]));
        }
        let (start, is_record, mut cells) = (self.at - 1, self.starts_field(), Vec::new());
        while cells.is_empty() || self.eat(",") {
            if is_record {
                let name = self.name()?;
                cells.push(symbol(self.heap, name));
                self.expect(":", "`:`")?;
            }
            cells.push(self.value()?);
        }
        self.expect(")", "`,` or `)`")?;
        match cells[..] {
            [only] if follows_tag => Ok(only),
            _ if is_record => record(self.heap, cells)
                .map_err(|_| self.second_value(start, ":", "this record gives a field two values")),
            _ => Ok(sequence(self.heap, &cells)),
        }
    }

    /// Blames the first key that contradicts an earlier one, in the record or map that opens at `start`.
    /// Reading it again here saves every good one from keeping the places of its keys.
    #[cold]
    fn second_value(&mut self, start: usize, separator: &str, reason: &str) -> Box<(usize, String)> {
        self.at = start + 1;
        let mut pairs = Vec::new();
        while (pairs.is_empty() || self.eat(",")) && self.peek().is_some() {
            let at = self.at;
            let (Ok(key), true, Ok(value)) = (self.value(), self.eat(separator), self.value()) else { break };
            pairs.push((key, value, at));
        }
        let heap = &*self.heap;
        pairs.sort_by(|a, b| order::compare(heap, a.0, b.0));
        let clashes = pairs
            .windows(2)
            .filter(|two| order::equal(heap, two[0].0, two[1].0) && !order::equal(heap, two[0].1, two[1].1));
        Box::new((clashes.map(|two| two[1].2).min().unwrap_or(start), reason.into()))
    }

    fn bracketed(&mut self) -> Read<Value> {
        if self.eat("]") {
            return Ok(EMPTY);
        }
        let (start, mut cells) = (self.at - 1, vec![self.value()?]);
        if self.eat("->") {
            cells.push(self.value()?);
            while self.eat(",") {
                cells.push(self.value()?);
                self.expect("->", "`->`")?;
                cells.push(self.value()?);
            }
            self.expect("]", "`,` or `]`")?;
            return relation::new_map(self.heap, cells)
                .map_err(|_| self.second_value(start, "->", "this map gives a key two values"));
        }
        while self.eat(",") {
            cells.push(self.value()?);
        }
        let arity = if matches!(cells.len(), 2 | 3) && self.peek() == Some(b';') { cells.len() } else { 1 };
        while arity > 1 && self.eat(";") && self.peek() != Some(b']') {
            cells.push(self.value()?);
            for _ in 1..arity {
                self.expect(",", "`,`")?;
                cells.push(self.value()?);
            }
        }
        self.expect("]", if arity == 1 { "`,` or `]`" } else { "`;` or `]`" })?;
        Ok(relation::new(self.heap, arity, cells))
    }
}
