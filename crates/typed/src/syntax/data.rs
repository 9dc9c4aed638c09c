//! Reads the inside of `#{…}`, where a word is a symbol and only `$(…)` computes.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Expr, ExprKind};

impl<'a> Parser<'a> {
    pub fn datum(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let start = parser.at;
            let kind = parser.datum_kind()?;
            Ok(parser.node(start, kind))
        })
    }

    fn datum_kind(&mut self) -> Parsed<ExprKind<'a>> {
        match (self.kind(), self.text()) {
            (Kind::Integer | Kind::Float | Kind::String | Kind::Backquoted, _) => {
                Ok(self.literal(false)?.kind)
            }
            (_, "-") if matches!(self.kind_at(self.at + 1), Kind::Integer | Kind::Float) => {
                self.advance();
                Ok(self.literal(true)?.kind)
            }
            (Kind::Word | Kind::Symbol, _) => {
                let symbol = self.advance().text.trim_start_matches(':');
                if self.is("(") { self.tagged(symbol, Self::datum) } else { Ok(ExprKind::Symbol(symbol)) }
            }
            (_, "$") => {
                self.advance();
                self.enclosed("(", Self::expr, ")")
            }
            (_, "[") => self.bracketed_with(Self::datum, false),
            (_, "(") if self.is_tagged_record() => self.record(Self::datum),
            (_, "(") => {
                self.advance();
                if self.eat(")") {
                    return Ok(ExprKind::Sequence(&[]));
                }
                let first = self.element(Self::datum)?;
                let elements = self.elements_after(first, Self::datum)?;
                self.end_list(")")?;
                Ok(ExprKind::Sequence(elements))
            }
            _ => Err(self.expected("a value")),
        }
    }
}
