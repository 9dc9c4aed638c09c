//! Calc's tokens, and a cursor over them. This part is done.

use crate::source::{Diagnostic, SourceId, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// One of `+ - * / < = ( ) , ;`, or one of the keywords `if`, `then` and `else`.
    Symbol(&'a str),
    End,
}

pub struct Tokens<'a> {
    /// In reverse, so that the next is last. `End` is never taken.
    rest: Vec<(Token<'a>, Span)>,
}

impl<'a> Tokens<'a> {
    pub fn scan(source: SourceId, text: &'a str) -> Result<Tokens<'a>, Diagnostic> {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()).max(first.len_utf8());
            let (word, start) = (&rest[..length], text.len() - rest.len());
            let span = Span::new(source, start, start + length);
            let token = match word.parse() {
                Ok(number) if first.is_ascii_digit() => Token::Number(number),
                _ if "+-*/<=(),;".contains(first) || ["if", "then", "else"].contains(&word) => {
                    Token::Symbol(word)
                }
                _ if first.is_alphabetic() => Token::Name(word),
                _ => return Err(Diagnostic::new(span, format!("`{word}` is no part of Calc"))),
            };
            tokens.push((token, span));
            rest = rest[length..].trim_start();
        }
        let end = text.trim_end().len();
        tokens.push((Token::End, Span::new(source, end, end)));
        tokens.reverse();
        Ok(Tokens { rest: tokens })
    }

    /// The next token and its place, without taking it.
    pub fn peek(&self) -> (Token<'a>, Span) {
        self.rest[self.rest.len() - 1]
    }

    /// Takes the next token, whatever it is.
    pub fn take(&mut self) -> (Token<'a>, Span) {
        self.rest.pop_if(|(token, _)| *token != Token::End).unwrap_or_else(|| self.peek())
    }

    /// Takes the next token if it is one of these symbols, and says which.
    pub fn take_if(&mut self, symbols: &[&'static str]) -> Option<(&'static str, Span)> {
        let found = symbols.iter().find(|&&symbol| self.peek().0 == Token::Symbol(symbol))?;
        Some((found, self.take().1))
    }

    /// Takes a symbol that has to come next.
    pub fn expect(&mut self, symbol: &'static str) -> Result<Span, Diagnostic> {
        let found = self.take_if(&[symbol]).map(|(_, span)| span);
        found.ok_or_else(|| Diagnostic::new(self.peek().1, format!("expected `{symbol}` here")))
    }
}
