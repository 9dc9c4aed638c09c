//! Reads patterns and the cases of a match.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Case, ExprKind, Pattern, PatternKind, TypeKind};
use cellisp_core::source::Diagnostic;

impl<'a> Parser<'a> {
    /// Cases go on for as long as what follows a comma looks like one. `subjects` is how many
    /// patterns each must have, if that is known.
    pub fn cases(&mut self, mut subjects: Option<usize>) -> Parsed<&'a [Case<'a>]> {
        let mut cases = Vec::new();
        loop {
            let start = self.at;
            let patterns = self.separated(",", Self::pattern)?;
            let expected = *subjects.get_or_insert(patterns.len());
            if patterns.len() != expected {
                let message = format!(
                    "expected a pattern for each value matched ({expected}), found {}",
                    patterns.len()
                );
                return Err(Diagnostic::new(self.since(start), message));
            }
            self.expect("=")?;
            cases.push(Case { patterns, body: self.expr()? });
            let may_go_on = self.is_case_at(self.at + 1) || self.kind_at(self.at + 1) == Kind::End;
            if !(may_go_on && self.eat(",")) {
                return Ok(self.slice(cases));
            }
        }
    }

    fn pattern_node(&self, start: usize, kind: PatternKind<'a>) -> Pattern<'a> {
        Pattern { kind, span: self.since(start) }
    }

    pub fn pattern(&mut self) -> Parsed<Pattern<'a>> {
        let start = self.at;
        Ok(match self.nested(|parser| parser.separated("|", Self::named_pattern))? {
            [only] => *only,
            several => self.pattern_node(start, PatternKind::Union(several)),
        })
    }

    fn named_pattern(&mut self) -> Parsed<Pattern<'a>> {
        let start = self.at;
        let kind = self.basic_pattern()?;
        let pattern = self.pattern_node(start, kind);
        if !self.is_word_before("?") {
            return Ok(pattern);
        }
        let name = self.advance();
        self.advance();
        Ok(self.pattern_node(start, PatternKind::Bind { name, pattern: Some(self.alloc(pattern)) }))
    }

    fn basic_pattern(&mut self) -> Parsed<PatternKind<'a>> {
        let start = self.at;
        let kind = match (self.kind(), self.text()) {
            (Kind::Word, _) => {
                let name = self.advance();
                match (self.eat("?"), self.is("(")) {
                    (true, true) => PatternKind::AnyTagged { tag: name, value: self.tagged_contents()? },
                    (true, false) => PatternKind::Bind { name, pattern: None },
                    (false, true) => PatternKind::Tagged { tag: name.text, value: self.tagged_contents()? },
                    (false, false) => PatternKind::Symbol(name.text),
                }
            }
            (Kind::Integer, _) | (_, "-") => PatternKind::Integer(self.signed_integer()?),
            (Kind::Backquoted, _) => match self.literal(false)?.kind {
                ExprKind::Integer(code) => PatternKind::Integer(code),
                _ => return Err(Diagnostic::new(self.since(start), "a date or a time is not a pattern")),
            },
            (_, "_") => {
                self.advance();
                PatternKind::Anything
            }
            (_, "(") => match self.optional_list(Self::pattern)? {
                [] => PatternKind::AnySequence,
                elements => PatternKind::Tuple(elements),
            },
            (_, "[") => self.collection_pattern()?,
            (_, "<") => match self.ty()?.kind {
                TypeKind::AnySymbol => PatternKind::AnySymbol,
                TypeKind::Float => PatternKind::AnyFloat,
                TypeKind::Integers { min: i64::MIN, max: i64::MAX } => PatternKind::AnyInteger,
                _ => return Err(Diagnostic::new(self.since(start), "expected `<+>`, `<*..*>` or `<!>`")),
            },
            (Kind::Symbol, _) => {
                return Err(self.expected("a pattern").help("in a pattern, a symbol has no colon"));
            }
            _ => return Err(self.expected("a pattern")),
        };
        Ok(kind)
    }

    fn tagged_contents(&mut self) -> Parsed<&'a Pattern<'a>> {
        let start = self.at;
        let kind = match self.optional_list(Self::pattern)? {
            [only] => return Ok(only),
            [] => PatternKind::Anything,
            several => PatternKind::Tuple(several),
        };
        Ok(self.alloc(self.pattern_node(start, kind)))
    }

    fn collection_pattern(&mut self) -> Parsed<PatternKind<'a>> {
        self.advance();
        let kind = if self.eat("->") {
            PatternKind::AnyMap
        } else if !self.eat(",") {
            PatternKind::AnySet
        } else if !self.eat(",") {
            PatternKind::AnyBinaryRelation
        } else {
            PatternKind::AnyTernaryRelation
        };
        self.expect("]")
            .map_err(|error| error.note("the patterns in brackets are `[]`, `[->]`, `[,]` and `[,,]`"))?;
        Ok(kind)
    }
}
