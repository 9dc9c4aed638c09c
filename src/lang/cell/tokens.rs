//! Cutting Cell into tokens.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;
use cellisp_core::source::after_shebang;
use cellisp_core::source::{Diagnostic, SourceId, Span, lookalike};

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    String(&'a str),
    Symbol(&'a str),
    Operation(&'a str),
    Punctuation(char),
}

impl Token<'_> {
    pub fn category(self) -> &'static str {
        match self {
            Token::Number(_) => "number",
            Token::String(_) => "string",
            Token::Symbol(_) => "symbol",
            Token::Operation(_) => "operation",
            Token::Punctuation(_) => "punctuation",
        }
    }
}

pub fn scan<'a>(
    arena: &'a Bump,
    source: SourceId,
    text: &'a str,
) -> Result<BumpVec<'a, (Token<'a>, Span)>, Diagnostic> {
    let (mut tokens, mut start) = (BumpVec::new_in(arena), after_shebang(text));
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let span = |length: usize| Span::new(source, start, start + length);
        let run = |wanted: fn(char) -> bool| &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        let (token, length) = match first {
            ' ' | '\t' | '\n' => (None, 1),
            '(' | ')' | '{' | '}' | ',' | ';' | '=' | ':' => (Some(Token::Punctuation(first)), 1),
            '+' | '-' | '*' | '/' => (Some(Token::Operation(&rest[..1])), 1),
            '"' | '\'' => {
                let length = rest[1..]
                    .find(first)
                    .ok_or_else(|| Diagnostic::incomplete(span(1), "this string is never closed"))?;
                (Some(Token::String(&rest[1..=length])), length + 2)
            }
            '0'..='9' | '.' => {
                let digits = run(|c| c.is_ascii_digit() || c == '.');
                let number = digits.parse().map_err(|_| {
                    Diagnostic::new(span(digits.len()), format!("`{digits}` is not a number"))
                })?;
                (Some(Token::Number(number)), digits.len())
            }
            'a'..='z' | 'A'..='Z' | '_' => {
                let name = run(|c| c.is_ascii_alphanumeric() || c == '_');
                (Some(Token::Symbol(name)), name.len())
            }
            _ => return Err(unexpected(first, span(first.len_utf8()))),
        };
        tokens.extend(token.map(|token| (token, span(length))));
        start += length;
    }
    Ok(tokens)
}

fn unexpected(c: char, span: Span) -> Diagnostic {
    let what = lookalike(c).unwrap_or_else(|| format!("character `{}`", c.escape_debug()));
    let error = Diagnostic::new(span, format!("unexpected {what}"));
    match c {
        '#' => error.help("Cell has no comments; a string on its own does the job"),
        '<' | '>' | '!' => error.help("Cell's only comparison is equals(a, b)"),
        _ => error,
    }
}
