//! Reads relational automata: schemas, their methods and handlers, and aggregate functions.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{
    Aggregate, Attribute, AttributeValue, Declaration, Deletion, ForeignKey, Generator, Handler, Insertion,
    MemberVariable, Name, Param, Reduction, RelationPattern, RelationVariable, Schema, StatementKind, Type,
};
use cellisp_core::source::Diagnostic;

impl<'a> Parser<'a> {
    fn schema_name(&mut self) -> Parsed<Name<'a>> {
        self.name(Kind::Capitalized, "a schema's name")
    }

    pub fn schema(&mut self) -> Parsed<Declaration<'a>> {
        let start = self.at;
        self.advance();
        let name = self.schema_name()?;
        let dependees = if self.eat(":") { self.separated(",", Self::schema_name)? } else { &[] };
        self.expect("{")?;
        let (mut members, mut relations, mut foreign_keys) = (Vec::new(), Vec::new(), Vec::new());
        while !self.eat("}") {
            if !self.is_word_before("(") {
                members.push(self.member_variable()?);
            } else if self.is_at(self.after(self.at + 1), "->") {
                let from = self.relation_pattern()?;
                self.advance();
                foreign_keys.push(ForeignKey { from, to: self.separated(",", Self::relation_pattern)? });
            } else {
                relations.push(self.relation_variable()?);
            }
            self.semicolon()?;
        }
        let (members, relations, foreign_keys) =
            (self.slice(members), self.slice(relations), self.slice(foreign_keys));
        let span = self.since(start);
        Ok(Declaration::Schema(self.alloc(Schema {
            name,
            dependees,
            members,
            relations,
            foreign_keys,
            span,
        })))
    }

    fn member_variable(&mut self) -> Parsed<MemberVariable<'a>> {
        let name = self.word("a member variable, a relation or a foreign key")?;
        self.expect(":")?;
        let ty = self.ty()?;
        self.expect("=").map_err(|error| error.note("a member variable needs an initial value"))?;
        Ok(MemberVariable { name, ty, initial: self.expr()? })
    }

    fn relation_pattern(&mut self) -> Parsed<RelationPattern<'a>> {
        let start = self.at;
        let relation = self.word("a relation's name")?;
        Ok(RelationPattern { relation, columns: self.list("(", Self::binding)?, span: self.since(start) })
    }

    fn relation_variable(&mut self) -> Parsed<RelationVariable<'a>> {
        let start = self.at;
        let name = self.advance();
        self.advance();
        let mut columns = vec![self.ty()?];
        let symmetric = self.eat("|");
        if symmetric || self.eat(",") {
            columns.extend(self.separated(",", Self::ty)?);
        }
        self.end_list(")")?;
        let span = self.since(start);
        let keys = if self.is("[") { self.list("[", |parser| parser.key(columns.len()))? } else { &[] };
        let has_attributes = self.kind() == Kind::Word && !self.is_word_before("(");
        let attributes = if has_attributes { self.separated(",", Self::attribute)? } else { &[] };
        if columns.len() + usize::from(has_attributes) > 3 {
            let error = Diagnostic::new(span, "a relation has at most three columns");
            return Err(if has_attributes { error.note("an attribute adds one") } else { error });
        }
        Ok(RelationVariable { name, columns: self.slice(columns), symmetric, keys, attributes, span })
    }

    /// `key: 0:1`
    fn key(&mut self, width: usize) -> Parsed<&'a [usize]> {
        self.expect("key")?;
        self.expect(":")?;
        self.separated(":", |parser| {
            let span = parser.span();
            let column = usize::try_from(parser.integer(false)?).ok().filter(|&column| column < width);
            column.ok_or_else(|| {
                Diagnostic::new(span, format!("the columns are numbered from 0 to {}", width - 1))
            })
        })
    }

    fn attribute(&mut self) -> Parsed<Attribute<'a>> {
        let name = self.word("an attribute's name")?;
        let mark = if matches!(self.text(), "?" | "*" | "+") { self.advance().text } else { "" };
        self.expect(":")?;
        let ty = self.ty()?;
        let unique = self.eat("[");
        if unique {
            self.expect("unique")?;
            self.expect("]")?;
        }
        Ok(Attribute {
            name,
            ty,
            mandatory: matches!(mark, "" | "+"),
            multivalued: matches!(mark, "*" | "+"),
            unique,
        })
    }

    pub fn using_block(&mut self, declarations: &mut Vec<Declaration<'a>>) -> Parsed<()> {
        self.advance();
        let schema = self.schema_name()?;
        self.expect("{")?;
        while !self.eat("}") {
            declarations.push(if self.is_word_before("(") {
                Declaration::Mutator { schema, procedure: self.procedure(self.at, None)? }
            } else {
                let function = self.function(&[], false)?;
                Declaration::Method { schema, function: self.alloc(function) }
            });
        }
        Ok(())
    }

    pub fn handler(&mut self) -> Parsed<Declaration<'a>> {
        let start = self.at;
        let schema = self.advance();
        self.advance();
        let message = self.bare_type()?;
        let signature = self.since(start);
        let body = self.block(None)?;
        Ok(Declaration::Handler(self.alloc(Handler {
            text: self.text_since(start),
            schema,
            message,
            body,
            signature,
        })))
    }

    /// `set`, `insert`, `update` or `delete`.
    pub fn change(&mut self) -> Parsed<StatementKind<'a>> {
        Ok(match self.advance().text {
            "set" => {
                let named = self.named_value()?;
                StatementKind::SetMember { name: named.name, value: named.value }
            }
            "delete" => StatementKind::Delete(self.separated(",", Self::deletion)?),
            verb => StatementKind::Insert {
                insertions: self.separated(",", Self::insertion)?,
                replaces: verb == "update",
            },
        })
    }

    fn deletion(&mut self) -> Parsed<Deletion<'a>> {
        let start = self.at;
        let relation = self.word("a relation's name")?;
        let column = |parser: &mut Self| {
            if parser.eat("*") || parser.eat("_") { Ok(None) } else { parser.expr().map(Some) }
        };
        Ok(Deletion { relation, columns: self.list("(", column)?, span: self.since(start) })
    }

    fn insertion(&mut self) -> Parsed<Insertion<'a>> {
        let start = self.at;
        let relation = self.word("a relation's name")?;
        let values = self.list("(", Self::expr)?;
        let span = self.since(start);
        let attributes =
            if self.is_word_before("=") { self.separated(",", Self::attribute_value)? } else { &[] };
        let generator = if attributes.is_empty() { self.repetition()? } else { None };
        Ok(Insertion { relation, values, generator, attributes, span })
    }

    fn attribute_value(&mut self) -> Parsed<AttributeValue<'a>> {
        let name = self.word("an attribute's name")?;
        self.expect("=")?;
        let (value, condition) = (self.expr()?, self.condition()?);
        let generator = if condition.is_none() { self.repetition()? } else { None };
        Ok(AttributeValue { name, value, condition, generator })
    }

    /// The `: x <- xs` that repeats an insertion.
    fn repetition(&mut self) -> Parsed<Option<&'a Generator<'a>>> {
        if !self.eat(":") {
            return Ok(None);
        }
        let generator = self.generator(false)?;
        Ok(Some(self.alloc(generator)))
    }

    /// An aggregate function, from its name on.
    pub fn aggregate(&mut self, start: usize, result: Type<'a>) -> Parsed<Declaration<'a>> {
        let name = self.advance();
        let mut is_first = true;
        let params = self.list("(", |parser| {
            let ty = parser.ty()?;
            if std::mem::take(&mut is_first) {
                parser.expect("..")?;
            }
            Ok(Param { ty, name: parser.binding()? })
        })?;
        let signature = self.since(start);
        let mut reductions = vec![self.reduction()?];
        while !self.eat("return") {
            reductions.push(self.reduction()?);
        }
        let if_empty = self.expr()?;
        self.expect("|")?;
        let otherwise = self.expr()?;
        self.semicolon()?;
        let reductions = self.slice(reductions);
        let aggregate = Aggregate { name, params, result, reductions, if_empty, otherwise, signature };
        Ok(Declaration::Aggregate(self.alloc(aggregate)))
    }

    fn reduction(&mut self) -> Parsed<Reduction<'a>> {
        let (ty, name) = (self.ty()?, self.word("a variable")?);
        self.expect("=")?;
        let initial = self.expr()?;
        self.expect(":")?;
        let (left, right) = (self.word("a variable")?, self.word("a second variable")?);
        self.expect("->")?;
        let merge = self.expr()?;
        self.semicolon()?;
        Ok(Reduction { ty, name, initial, left, right, merge })
    }
}
