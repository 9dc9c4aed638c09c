//! The cursor over the tokens, and the small tools that every rule uses.
//!
//! A rule is a method named for what it reads. `is…` looks without moving, `eat` moves past a token
//! if it is there, and `expect` fails if it is not.

use super::lexer::{self, Kind, Token};
use super::tree::{Binding, Expr, ExprKind, Name, Text};
use super::{MAX_NESTING, deeper};
use bumpalo::Bump;
use cellisp_core::source::{Diagnostic, SourceId, Span};
use rustc_hash::FxHashSet;

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    arena: &'a Bump,
    source: SourceId,
    source_text: &'a str,
    tokens: Vec<Token>,
    /// The index of the next token.
    pub at: usize,
    pub depth: usize,
    pub allows_builtins: bool,
    /// At a prompt the last statement needs no `;`.
    pub is_entry: bool,
    /// Where each `(x)` starts that could still turn out to be grouping.
    pub groupable: FxHashSet<u32>,
}

impl<'a> Parser<'a> {
    pub fn new(arena: &'a Bump, source: SourceId, text: &str) -> Parsed<Parser<'a>> {
        let mut tokens = lexer::scan(source, text)?;
        lexer::pair_brackets(source, text, &mut tokens)?;
        Ok(Parser {
            arena,
            source,
            source_text: arena.alloc_str(text),
            tokens,
            at: 0,
            depth: 0,
            allows_builtins: false,
            is_entry: false,
            groupable: FxHashSet::default(),
        })
    }

    fn token(&self, index: usize) -> &Token {
        &self.tokens[index.min(self.tokens.len() - 1)]
    }

    pub fn kind_at(&self, index: usize) -> Kind {
        self.token(index).kind
    }

    pub fn text_at(&self, index: usize) -> &'a str {
        self.token(index).text(self.source_text)
    }

    pub fn span_at(&self, index: usize) -> Span {
        self.token(index).span(self.source)
    }

    /// The index after a token, or after its whole group if it opens one.
    pub fn after(&self, index: usize) -> usize {
        let token = self.token(index);
        if token.kind == Kind::Open { token.partner as usize + 1 } else { index + 1 }
    }

    pub fn kind(&self) -> Kind {
        self.kind_at(self.at)
    }

    pub fn text(&self) -> &'a str {
        self.text_at(self.at)
    }

    pub fn span(&self) -> Span {
        self.span_at(self.at)
    }

    /// From the token at `start` to the last one read.
    pub fn since(&self, start: usize) -> Span {
        self.span_at(start).to(self.span_at(self.at.saturating_sub(1)))
    }

    pub fn text_since(&self, start: usize) -> Text<'a> {
        let span = self.since(start);
        Text(&self.source_text[span.start as usize..span.end as usize])
    }

    #[inline]
    pub fn is_at(&self, index: usize, text: &str) -> bool {
        let token = self.token(index);
        self.source_text.as_bytes()[token.start as usize..token.end as usize] == *text.as_bytes()
    }

    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.is_at(self.at, text)
    }

    /// A word and then `text`.
    pub fn is_word_before(&self, text: &str) -> bool {
        self.kind() == Kind::Word && self.is_at(self.at + 1, text)
    }

    pub fn advance(&mut self) -> Name<'a> {
        let name = Name { text: self.text(), span: self.span() };
        self.at += 1;
        name
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The bracket that ends a list with commas.
    pub fn end_list(&mut self, closer: &str) -> Parsed<()> {
        if self.eat(closer) { Ok(()) } else { Err(self.expected(&format!("`,` or `{closer}`"))) }
    }

    /// A missing `;` is reported where it belongs, not on the line after.
    pub fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let mut error = self.expected("`;`");
        let end = self.span_at(self.at - 1).end;
        if self.source_text[end as usize..self.span().start.max(end) as usize].contains('\n') {
            error.span = Span { start: end, end, ..error.span };
        }
        Err(error)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.kind() {
            Kind::End => {
                return Diagnostic::incomplete(
                    self.span(),
                    format!("expected {what}, found the end of the text"),
                );
            }
            Kind::String => "a string".into(),
            Kind::Backquoted => self.text().into(),
            _ => format!("`{}`", self.text()),
        };
        let error = Diagnostic::new(self.span(), format!("expected {what}, found {found}"));
        let follows_word = self.at > 0 && self.span_at(self.at - 1).end == self.span().start;
        match (self.text(), self.text_at(self.at + 1)) {
            _ if self.kind() == Kind::Symbol && follows_word => error.help("put a space after the colon"),
            ("<-", _) if self.kind_at(self.at + 1) == Kind::Integer => error.help("to compare, write `< -`"),
            ("&", "&") => error.help("write `and`"),
            ("&", _) if self.at > 0 && self.is_at(self.at - 1, "&") => error.help("write `and`"),
            ("|", "|") => error.help("write `or`"),
            ("!", _) if what == "an expression" => error.help("write `not`"),
            ("=", _) if what == "`then`" || what == "a statement" => error.help("to compare, write `==`"),
            _ => error,
        }
    }

    pub fn name(&mut self, kind: Kind, what: &str) -> Parsed<Name<'a>> {
        if self.kind() == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn word(&mut self, what: &str) -> Parsed<Name<'a>> {
        self.name(Kind::Word, what)
    }

    pub fn binding(&mut self) -> Parsed<Binding<'a>> {
        if self.eat("_") { Ok(None) } else { self.word("a variable or `_`").map(Some) }
    }

    /// One or more items with `separator` between them.
    pub fn separated<T: Copy>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let first = item(self)?;
        if !self.is(separator) {
            return Ok(std::slice::from_ref(self.alloc(first)));
        }
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(self.slice(items))
    }

    /// One or more items with commas between them, in brackets.
    pub fn list<T: Copy>(
        &mut self,
        opener: &str,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        self.expect(opener)?;
        let items = self.separated(",", item)?;
        self.end_list(lexer::closer_of(opener))?;
        Ok(items)
    }

    /// Like [`Parser::list`] in parentheses, which may be empty.
    pub fn optional_list<T: Copy>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        if self.is("(") && self.is_at(self.at + 1, ")") {
            self.at += 2;
            return Ok(&[]);
        }
        self.list("(", item)
    }

    /// Counts one more level of the tree.
    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        Err(Diagnostic::new(self.span(), format!("this is nested more than {MAX_NESTING} levels deep")))
    }

    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.descend()?;
        let result = deeper(|| rule(self));
        self.depth = depth;
        result
    }

    pub fn alloc<T>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    pub fn slice<T: Copy>(&self, items: impl AsRef<[T]>) -> &'a [T] {
        self.arena.alloc_slice_copy(items.as_ref())
    }

    /// An expression that began at the token `start` and has just ended.
    pub fn node(&self, start: usize, kind: ExprKind<'a>) -> Expr<'a> {
        Expr { kind, span: self.since(start) }
    }
}
