//! Reads the clauses of comprehensions and the heads of `for` loops.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Binding, Clause, ExprKind, Generator, Selection, Source};
use cellisp_core::source::Diagnostic;

impl<'a> Parser<'a> {
    pub fn clauses(&mut self) -> Parsed<&'a [Clause<'a>]> {
        let mut clauses = vec![self.generators(false)?];
        while self.eat(",") {
            clauses.push(self.clause()?);
        }
        Ok(self.slice(clauses))
    }

    fn clause(&mut self) -> Parsed<Clause<'a>> {
        if self.is_generator_at(self.at) {
            self.generators(true)
        } else if self.is_word_before("=") {
            let named = self.named_value()?;
            Ok(Clause::Assign { name: named.name, value: named.value })
        } else if self.after_pattern(self.at).is_some_and(|end| self.is_at(end, "?=")) {
            let pattern = self.pattern()?;
            self.expect("?=")?;
            Ok(Clause::Match { pattern, value: self.expr()? })
        } else {
            self.expr().map(Clause::Filter)
        }
    }

    fn generators(&mut self, mut follows_comma: bool) -> Parsed<Clause<'a>> {
        self.separated("|", |parser| parser.generator(std::mem::take(&mut follows_comma)))
            .map(Clause::Generators)
    }

    pub fn generator(&mut self, follows_comma: bool) -> Parsed<Generator<'a>> {
        let start = self.at;
        let may_start_with_filters = follows_comma && self.is_word_before(",");
        let variables = self.generator_variables()?;
        let index = if self.eat("@") { Some(self.word("a variable for the index")?) } else { None };
        if !self.eat("<~") {
            self.expect("<-")?;
        }
        let source = match self.is_projection() {
            true => Source::Projection(self.projection()?),
            false => Source::Collection(self.boxed_expr()?),
        };
        Ok(Generator { variables, index, source, may_start_with_filters, span: self.since(start) })
    }

    fn generator_variables(&mut self) -> Parsed<&'a [Binding<'a>]> {
        if self.is("(") {
            return self.list("(", Self::binding);
        }
        let mut variables = vec![self.binding()?];
        while self.eat(",") || self.kind() == Kind::Word || self.is("_") {
            variables.push(self.binding()?);
        }
        Ok(self.slice(variables))
    }

    /// `i < n` or `i <= n`.
    pub fn range(&mut self) -> Parsed<Generator<'a>> {
        let start = self.at;
        let variable = self.binding()?;
        let inclusive = self.advance().text == "<=";
        let to = self.boxed_expr()?;
        Ok(self.counting(start, variable, Source::Range { from: None, to, inclusive }))
    }

    fn counting(&self, start: usize, variable: Binding<'a>, source: Source<'a>) -> Generator<'a> {
        let variables = self.slice([variable]);
        Generator { variables, index: None, source, may_start_with_filters: false, span: self.since(start) }
    }

    pub fn loop_head(&mut self) -> Parsed<Generator<'a>> {
        let start = self.at;
        if self.is_generator_at(start) {
            return self.generator(false);
        } else if self.is_range_at(start) {
            return self.range();
        } else if !self.is_at(start + 1, "=") {
            let to = self.boxed_expr()?;
            if self.is("in") && !self.is_assignment_at(self.at) {
                return Err(self.expected("`<-`"));
            }
            return Ok(self.counting(start, None, Source::Range { from: None, to, inclusive: false }));
        }
        let variable = self.binding()?;
        self.advance();
        let from = Some(self.boxed_expr()?);
        let inclusive = self.eat("...");
        if !inclusive && !self.eat("..") {
            return Err(self.expected("`..` or `...`"));
        }
        let to = self.boxed_expr()?;
        Ok(self.counting(start, variable, Source::Range { from, to, inclusive }))
    }

    /// `r(a, ?)`
    pub fn projection(&mut self) -> Parsed<Selection<'a>> {
        let (start, depth) = (self.at, self.depth);
        let name = self.advance().text;
        let mut relation = self.alloc(self.node(start, ExprKind::Name(name)));
        while self.eat(".") {
            self.descend()?;
            let name = self.advance();
            relation = self.alloc(self.node(start, ExprKind::Field { record: relation, name }));
        }
        self.depth = depth;
        let columns =
            self.list("(", |parser| if parser.eat("?") { Ok(None) } else { parser.expr().map(Some) })?;
        if columns.len() > 3 {
            return Err(Diagnostic::new(self.since(start), "a relation has at most three columns"));
        }
        Ok(Selection { relation, columns })
    }
}
