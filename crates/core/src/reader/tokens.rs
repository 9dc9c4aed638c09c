//! Cutting s-expressions into tokens, and sorting the words among them into builtins and labels.

use crate::source::{Diagnostic, SourceId, Span, after_shebang, lookalike};
use bumpalo::Bump;
use bumpalo::collections::{String as BumpString, Vec as BumpVec};

const PRIMITIVES: [&str; 10] =
    ["quote", "car", "cdr", "cons", "atom", "eq", "cond", "define", "display", "lambda"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Lisp,
    /// Only lists, `'` and comments. Every other token is a builtin or a label.
    Sild,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Open(char),
    Close(char),
    Quote,
    Dot,
    /// The name of one of the primitives.
    Builtin(&'a str),
    /// `#'name`, which is the builtin itself whatever the name has come to mean.
    BuiltinLiteral(&'a str),
    Label(&'a str),
    Truth,
    /// Sild's `false`.
    Falsehood,
    Number(f64),
    /// `42i`, a 64-bit integer.
    Integer(i64),
    String(&'a str),
}

impl Token<'_> {
    pub fn category(self) -> &'static str {
        match self {
            Token::Open(_) => "open",
            Token::Close(_) => "close",
            Token::Quote => "quote",
            Token::Dot => "dot",
            Token::Builtin(_) | Token::BuiltinLiteral(_) => "builtin",
            Token::Label(_) => "label",
            Token::Truth | Token::Falsehood => "truth",
            Token::Number(_) | Token::Integer(_) => "number",
            Token::String(_) => "string",
        }
    }
}

struct Scanner<'a> {
    arena: &'a Bump,
    syntax: Syntax,
    source: SourceId,
    text: &'a str,
    /// Where the current token starts, and how far it has been read.
    start: usize,
    at: usize,
}

pub fn scan<'a>(
    arena: &'a Bump,
    syntax: Syntax,
    source: SourceId,
    text: &'a str,
) -> Result<BumpVec<'a, (Token<'a>, Span)>, Diagnostic> {
    let mut scanner = Scanner { arena, syntax, source, text, start: 0, at: after_shebang(text) };
    let mut tokens = BumpVec::new_in(arena);
    while let Some(first) = scanner.start_token() {
        let follows_dot = matches!(tokens.last(), Some((Token::Dot, _)));
        tokens.push((scanner.token(first, follows_dot)?, scanner.span()));
    }
    Ok(tokens)
}

/// Whether a character can't be part of a label.
pub fn ends_word(syntax: Syntax, c: char) -> bool {
    match c {
        '(' | ')' | ';' => true,
        '{' | '}' | '[' | ']' | '.' | '"' | '“' | '”' | '‘' | '’' => syntax == Syntax::Lisp,
        _ => c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}' | '\u{feff}'),
    }
}

impl<'a> Scanner<'a> {
    fn span(&self) -> Span {
        Span::new(self.source, self.start, self.at)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn next(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    /// Reads on while `wanted` holds, and returns the token so far.
    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.at += self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len());
        &self.text[self.start..self.at]
    }

    fn word(&mut self) -> &'a str {
        let syntax = self.syntax;
        self.take_while(|c| !ends_word(syntax, c))
    }

    /// Skips space and comments, and takes the first character of the next token.
    fn start_token(&mut self) -> Option<char> {
        loop {
            self.start = self.at;
            match self.next()? {
                ';' => drop(self.take_while(|c| c != '\n')),
                c if c.is_whitespace() && lookalike(c).is_none() => {}
                c => return Some(c),
            }
        }
    }

    fn token(&mut self, first: char, follows_dot: bool) -> Result<Token<'a>, Diagnostic> {
        let is_lisp = self.syntax == Syntax::Lisp;
        let is_signed_number = first == '-' && self.rest().starts_with(|c: char| c.is_ascii_digit());
        Ok(match first {
            '(' => Token::Open(first),
            ')' => Token::Close(first),
            '\'' => Token::Quote,
            '{' | '[' if is_lisp => Token::Open(first),
            '}' | ']' if is_lisp => Token::Close(first),
            '.' if is_lisp => Token::Dot,
            '"' if is_lisp => Token::String(self.string()?),
            '#' if is_lisp && self.rest().starts_with('"') => {
                self.next();
                Token::Label(self.string()?)
            }
            _ if is_lisp && (first.is_ascii_digit() || is_signed_number) => self.number(follows_dot)?,
            _ if ends_word(self.syntax, first) => {
                let what =
                    lookalike(first).unwrap_or_else(|| format!("character U+{:04X}", u32::from(first)));
                return Err(Diagnostic::new(self.span(), format!("unexpected {what}")));
            }
            _ => self.categorised_word(),
        })
    }

    fn categorised_word(&mut self) -> Token<'a> {
        match (self.syntax, self.word()) {
            (_, "#t") | (Syntax::Sild, "true") => Token::Truth,
            (Syntax::Sild, "false") => Token::Falsehood,
            (Syntax::Lisp, word) if word.starts_with("#'") => Token::BuiltinLiteral(&word[2..]),
            (_, word) if PRIMITIVES.contains(&word) => Token::Builtin(word),
            (_, word) => Token::Label(word),
        }
    }

    fn number(&mut self, follows_dot: bool) -> Result<Token<'a>, Diagnostic> {
        let mut text = self.word();
        // After a dot the number is an index, so that `grid.0.1` is two lookups.
        if !follows_dot && self.rest().starts_with('.') {
            self.next();
            text = self.word();
        }
        if let Some(integer) = text.strip_suffix('i').and_then(|digits| digits.parse().ok()) {
            return Ok(Token::Integer(integer));
        }
        let invalid = || {
            Diagnostic::new(self.span(), format!("`{text}` is not a number"))
                .help("numbers look like 12, -0.5 or 16#ff")
        };
        parse_number(text).map(Token::Number).ok_or_else(invalid)
    }

    fn string(&mut self) -> Result<&'a str, Diagnostic> {
        let unclosed = Diagnostic::incomplete(self.span(), "this string is never closed");
        let mut contents = BumpString::new_in(self.arena);
        loop {
            let before = self.at;
            contents.push(match self.next().ok_or_else(|| unclosed.clone())? {
                '"' => return Ok(contents.into_bump_str()),
                '\\' => match self.next().ok_or_else(|| unclosed.clone())? {
                    't' => '\t',
                    'n' => '\n',
                    'r' => '\r',
                    'e' => '\x1b',
                    '0' => '\0',
                    c @ ('"' | '\\') => c,
                    c => {
                        let message = format!("`\\{}` is not an escape", c.escape_debug());
                        let error = Diagnostic::new(Span::new(self.source, before, self.at), message);
                        return Err(error.help(r#"the escapes are \t \n \r \e \0 \" and \\"#));
                    }
                },
                c => c,
            });
        }
    }
}

/// Reads `12`, `-0.5` or `16#ff.8`.
pub fn parse_number(text: &str) -> Option<f64> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (radix, digits) = match unsigned.split_once('#') {
        Some((radix, digits)) => (radix.parse().ok().filter(|radix| (2..=36).contains(radix))?, digits),
        None => (10, unsigned),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let value_of = |digits: &str| {
        digits
            .chars()
            .try_fold(0.0, |total, c| Some(total * f64::from(radix) + f64::from(c.to_digit(radix)?)))
    };
    let magnitude = value_of(whole).filter(|_| !whole.is_empty())?
        + value_of(fraction)? / f64::from(radix).powi(fraction.len() as i32);
    // Only the standard library rounds long decimals correctly.
    Some(sign * if radix == 10 { digits.parse().ok()? } else { magnitude })
}
