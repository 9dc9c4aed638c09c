//! Reads types.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{FieldType, Type, TypeKind};
use cellisp_core::source::Diagnostic;

impl<'a> Parser<'a> {
    fn type_node(&self, start: usize, kind: TypeKind<'a>) -> Type<'a> {
        Type { kind, span: self.since(start) }
    }

    pub fn ty(&mut self) -> Parsed<Type<'a>> {
        self.nested(|parser| {
            let start = parser.at;
            let kind = parser.basic_type()?;
            let mut ty = parser.type_node(start, kind);
            while parser.is("*") || parser.is("+") {
                parser.descend()?;
                let nonempty = parser.advance().text == "+";
                ty = parser.type_node(start, TypeKind::Sequence { element: parser.alloc(ty), nonempty });
            }
            Ok(ty)
        })
    }

    /// A type in a place where a symbol or a tagged type needs no `< >` around it.
    pub fn bare_type(&mut self) -> Parsed<Type<'a>> {
        if self.kind() != Kind::Word {
            return self.ty();
        }
        let start = self.at;
        let tag = self.advance().text;
        let kind = if self.is("(") { self.tagged_type(Some(tag))? } else { TypeKind::Symbol(tag) };
        Ok(self.type_node(start, kind))
    }

    /// `A, b, c(D)`
    pub fn alternatives(&mut self) -> Parsed<Type<'a>> {
        let start = self.at;
        Ok(match self.separated(",", Self::bare_type)? {
            [only] => *only,
            several => self.type_node(start, TypeKind::Union(several)),
        })
    }

    /// The type of a function's parameter, which may be a closure.
    pub fn parameter_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.at;
        if !self.is("(") || !self.siblings(start + 1).any(|at| self.is_at(at, "->")) {
            return self.ty();
        }
        self.advance();
        let mut params = vec![self.ty()?];
        while !self.eat("->") {
            if self.is(",") {
                return Err(self.expected("a type or `->`").help("write `(A B -> C)`, with no commas"));
            }
            params.push(self.ty()?);
        }
        let result = self.ty()?;
        self.expect(")")?;
        Ok(self
            .type_node(start, TypeKind::Closure { params: self.slice(params), result: self.alloc(result) }))
    }

    fn basic_type(&mut self) -> Parsed<TypeKind<'a>> {
        match (self.kind(), self.text()) {
            (Kind::TypeVariable, _) => Ok(TypeKind::Variable(self.advance().text)),
            (Kind::Capitalized, _) => {
                let name = self.advance();
                let has_args = self.is("[") && !self.is_at(self.at + 1, "unique");
                Ok(TypeKind::Named { name, args: if has_args { self.list("[", Self::ty)? } else { &[] } })
            }
            (_, "<" | "<-") => self.angled_type(),
            (_, "[") => self.bracketed_type(),
            (_, "(") if self.is_at(self.at + 2, ":") => self.record_type(),
            (_, "(") => {
                if let Some(arrow) = self.siblings(self.at + 1).find(|&at| self.is_at(at, "->")) {
                    return Err(Diagnostic::new(
                        self.span_at(arrow),
                        "only a function's parameter can be a closure",
                    ));
                }
                let elements = self.optional_list(Self::ty)?;
                Ok(if elements.is_empty() { TypeKind::EmptySequence } else { TypeKind::Tuple(elements) })
            }
            (Kind::Word, _) => Err(self
                .expected("a type")
                .note("a type's name starts with a capital; a symbol or a tagged type here goes in `< >`")),
            _ => Err(self.expected("a type")),
        }
    }

    fn angled_type(&mut self) -> Parsed<TypeKind<'a>> {
        // The older syntax writes `<-1..1>`, whose first two characters read as an arrow.
        let is_negative = self.advance().text == "<-";
        let kind = match self.text() {
            _ if is_negative => {
                let min = self.integer(true)?;
                self.range_from(min)?
            }
            "+" | "!" => {
                let is_symbol = self.advance().text == "+";
                self.expect(">")?;
                return match is_symbol {
                    true if self.is("(") => self.tagged_type(None),
                    true => Ok(TypeKind::AnySymbol),
                    false => Ok(TypeKind::Float),
                };
            }
            text if text == "*" || text == "-" || self.kind() == Kind::Integer => {
                let min = if self.eat("*") { i64::MIN } else { self.signed_integer()? };
                self.range_from(min)?
            }
            _ => {
                let union = self.alternatives()?;
                self.end_list(">")?;
                return Ok(union.kind);
            }
        };
        self.expect(">")?;
        Ok(kind)
    }

    fn range_from(&mut self, min: i64) -> Parsed<TypeKind<'a>> {
        self.expect("..")?;
        let max = if self.eat("*") { i64::MAX } else { self.signed_integer()? };
        Ok(TypeKind::Integers { min, max })
    }

    fn tagged_type(&mut self, tag: Option<&'a str>) -> Parsed<TypeKind<'a>> {
        let start = self.at;
        let value = self.nested(|parser| {
            let kind = if parser.is_at(start + 2, ":") {
                parser.record_type()?
            } else {
                match parser.list("(", Self::bare_type)? {
                    [only] => return Ok(*only),
                    several => TypeKind::Tuple(several),
                }
            };
            Ok(parser.type_node(start, kind))
        })?;
        Ok(TypeKind::Tagged { tag, value: self.alloc(value) })
    }

    fn record_type(&mut self) -> Parsed<TypeKind<'a>> {
        let fields = self.list("(", |parser| {
            let name = parser.word("a field's name")?;
            parser.expect(":")?;
            Ok(FieldType { name, ty: parser.bare_type()?, optional: parser.eat("?") })
        })?;
        Ok(TypeKind::Record(fields))
    }

    fn bracketed_type(&mut self) -> Parsed<TypeKind<'a>> {
        let start = self.at;
        self.advance();
        if self.eat("]") {
            return Ok(TypeKind::EmptySet);
        }
        let nonempty = self.eat("+");
        let rows = self.separated(";", |parser| parser.separated(",", Self::ty))?;
        let kind = match rows {
            [[key]] if self.eat("->") => {
                let value = self.ty()?;
                TypeKind::Map { key, value: self.alloc(value), nonempty }
            }
            [[element]] => TypeKind::Set { element, nonempty },
            _ => TypeKind::Relation { rows, nonempty },
        };
        self.expect("]")?;
        if matches!(kind, TypeKind::Relation { .. }) {
            self.check_columns(start, rows.iter().map(|row| row.len()))?;
        }
        Ok(kind)
    }

    /// Refuses the relation that began at `start` unless its rows are all pairs or all triples.
    pub fn check_columns(&self, start: usize, widths: impl Iterator<Item = usize> + Clone) -> Parsed<()> {
        if (2..=3).any(|columns| widths.clone().all(|width| width == columns)) {
            return Ok(());
        }
        Err(Diagnostic::new(
            self.since(start),
            "a relation has two columns in every row, or three in every row",
        ))
    }
}
