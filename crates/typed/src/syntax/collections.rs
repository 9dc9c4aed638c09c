//! Reads what stands in parentheses or brackets: literals, comprehensions and existential checks.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Clause, Collection, Element, Expr, ExprKind, Field, Row};
use cellisp_core::source::Diagnostic;

/// How a collection's values are read: as expressions, or as the data of a `#{…}` literal.
pub type Value<'a> = fn(&mut Parser<'a>) -> Parsed<Expr<'a>>;

impl<'a> Parser<'a> {
    pub fn parenthesized(&mut self) -> Parsed<ExprKind<'a>> {
        if self.is_record() {
            return self.record(Self::expr);
        }
        let open = self.at;
        self.advance();
        if self.eat(")") {
            return Ok(ExprKind::Sequence(&[]));
        }
        if self.is_generator_at(self.at) {
            let clauses = self.clauses()?;
            self.end_list(":")?;
            let condition = self.boxed_expr()?;
            self.expect(")")?;
            return Ok(ExprKind::Exists { clauses, condition });
        }
        let first = self.element(Self::expr)?;
        let kind = match (first.condition, self.text()) {
            (None, ":") => self.sequence_comprehension(first.value)?,
            (None, "|")
                if !self.is_at(self.at + 1, "|") || self.span().end < self.span_at(self.at + 1).start =>
            {
                self.advance();
                ExprKind::Append {
                    sequence: self.alloc(first.value),
                    elements: self.separated(",", Self::expr)?,
                }
            }
            _ => {
                let is_braced = self.is_at(open + 1, "{") && self.after(open + 1) == self.at;
                if self.is(")") && !is_braced {
                    self.groupable.insert(self.span_at(open).start);
                }
                ExprKind::Sequence(self.elements_after(first, Self::expr)?)
            }
        };
        self.end_list(")")?;
        Ok(kind)
    }

    fn sequence_comprehension(&mut self, head: Expr<'a>) -> Parsed<ExprKind<'a>> {
        self.expect(":")?;
        let generator = if self.is_range_at(self.at) { self.range()? } else { self.generator(false)? };
        let mut clauses = vec![Clause::Generators(self.slice([generator]))];
        if self.eat(",") {
            if !self.is_generator_at(self.at) {
                clauses.push(Clause::Filter(self.expr()?));
            }
            if !self.is(")") {
                return Err(self
                    .expected("`)`")
                    .note("a sequence comprehension has one source and at most one filter"));
            }
        }
        let (head, clauses) = (self.slice([head]), self.slice(clauses));
        Ok(ExprKind::Comprehension { collection: Collection::Sequence, head, clauses })
    }

    pub fn element(&mut self, value: Value<'a>) -> Parsed<Element<'a>> {
        Ok(Element { value: value(self)?, condition: self.condition()? })
    }

    /// A sequence of one may end in a comma, which marks it as not being grouping.
    pub fn elements_after(&mut self, first: Element<'a>, value: Value<'a>) -> Parsed<&'a [Element<'a>]> {
        let mut elements = vec![first];
        while self.eat(",") && !(elements.len() == 1 && self.is(")")) {
            elements.push(self.element(value)?);
        }
        Ok(self.slice(elements))
    }

    pub fn record(&mut self, value: Value<'a>) -> Parsed<ExprKind<'a>> {
        let fields = self.list("(", |parser| {
            let name = parser.word("a field's name")?;
            parser.expect(":")?;
            Ok(Field { name, value: value(parser)?, condition: parser.condition()? })
        })?;
        Ok(ExprKind::Record(fields))
    }

    /// At the `(` of `name(x: 1)`, which is not the aggregate call `name(x : x <- r)`.
    pub fn is_tagged_record(&self) -> bool {
        self.kind_at(self.at + 1) == Kind::Word
            && self.is_at(self.at + 2, ":")
            && !self.is_generator_at(self.at + 3)
    }

    /// The parentheses after a tag.
    pub fn tagged(&mut self, tag: &'a str, value: Value<'a>) -> Parsed<ExprKind<'a>> {
        let start = self.at;
        let kind = if self.is_tagged_record() {
            self.record(value)?
        } else {
            match self.list("(", value)? {
                [only] => return Ok(ExprKind::Tagged { tag, value: only }),
                several => {
                    let elements = several.iter().map(|&value| Element { value, condition: None });
                    ExprKind::Sequence(self.slice(elements.collect::<Vec<_>>()))
                }
            }
        };
        Ok(ExprKind::Tagged { tag, value: self.alloc(self.node(start, kind)) })
    }

    pub fn bracketed(&mut self) -> Parsed<ExprKind<'a>> {
        self.bracketed_with(Self::expr, true)
    }

    pub fn bracketed_with(&mut self, value: Value<'a>, allows_clauses: bool) -> Parsed<ExprKind<'a>> {
        let start = self.at;
        self.advance();
        if self.eat("]") {
            return Ok(ExprKind::Set(&[]));
        }
        let first = self.element(value)?;
        let is_map = first.condition.is_none() && self.eat("->");
        let elements = if is_map {
            let second = self.element(value)?;
            self.slice([first, second])
        } else {
            self.elements_after(first, value)?
        };
        let kind = if allows_clauses && self.is(":") {
            let collection = match elements.len() {
                _ if is_map => Collection::Map,
                1 => Collection::Set,
                width => self.check_columns(start, [width].into_iter()).map(|()| Collection::Relation)?,
            };
            let Row { values: head, condition: None } = self.row(elements)? else {
                return Err(self
                    .expected("`,` or `]`")
                    .help("in a comprehension, a condition goes after the source"));
            };
            self.advance();
            ExprKind::Comprehension { collection, head, clauses: self.clauses()? }
        } else if is_map {
            self.map_after(self.row(elements)?, value)?
        } else if self.is(";") {
            self.relation_after(start, self.row(elements)?, value)?
        } else {
            ExprKind::Set(elements)
        };
        self.end_list("]")?;
        Ok(kind)
    }

    /// A row's condition is read as that of its last element.
    fn row(&self, elements: &[Element<'a>]) -> Parsed<Row<'a>> {
        if let Some(early) = elements.iter().rev().skip(1).find_map(|element| element.condition) {
            return Err(Diagnostic::new(early.span, "a row's condition goes after its last value"));
        }
        let values: Vec<_> = elements.iter().map(|element| element.value).collect();
        Ok(Row { values: self.slice(values), condition: elements.last().and_then(|last| last.condition) })
    }

    fn map_after(&mut self, first: Row<'a>, value: Value<'a>) -> Parsed<ExprKind<'a>> {
        let mut rows = vec![first];
        while self.eat(",") {
            let key = value(self)?;
            self.expect("->")?;
            let entry = self.element(value)?;
            rows.push(Row { values: self.slice([key, entry.value]), condition: entry.condition });
        }
        Ok(ExprKind::Map(self.slice(rows)))
    }

    fn relation_after(&mut self, start: usize, first: Row<'a>, value: Value<'a>) -> Parsed<ExprKind<'a>> {
        let mut rows = vec![first];
        while self.eat(";") && !self.is("]") {
            rows.push(Row { values: self.separated(",", value)?, condition: self.condition()? });
        }
        self.check_columns(start, rows.iter().map(|row| row.values.len()))?;
        Ok(ExprKind::Relation(self.slice(rows)))
    }
}
