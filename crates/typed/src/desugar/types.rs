//! Types as Lisp data, for tests at run time. `values/types.rs` reads them.

use super::forms::integer;
use super::outlines::{kind_names, plain_kinds};
use super::program::Declared;
use super::{Desugarer, Wanted};
use crate::natives::TYPES;
use crate::syntax::deeper;
use crate::syntax::tree::{Name, Type, TypeKind};
use crate::values::kind;
use cellisp_core::heap::Form;
use cellisp_core::source::Span;

#[derive(Clone, PartialEq)]
pub enum Datum<'a> {
    Word(&'a str),
    Integer(i64),
    Declared(Declared<'a>),
    /// The type of a schema's states.
    Schema(&'a str),
    List(Vec<Datum<'a>>),
}

pub const ANY: Datum = Datum::Word("any");

impl<'a> Datum<'a> {
    pub fn headed(head: &'a str, rest: impl IntoIterator<Item = Datum<'a>>) -> Datum<'a> {
        Datum::List([Datum::Word(head)].into_iter().chain(rest).collect())
    }

    fn kinds(kinds: u16) -> Datum<'a> {
        Datum::headed("kinds", kind_names(kinds).map(Datum::Word))
    }

    /// A collection. One whose cells may be anything is told by its kind alone.
    pub fn rows(kinds: u16, rows: Vec<Vec<Datum<'a>>>) -> Datum<'a> {
        if rows.iter().any(|row| row.iter().all(|cell| *cell == ANY)) {
            return Datum::kinds(kinds);
        }
        let kinds = Datum::List(kind_names(kinds).map(Datum::Word).collect());
        Datum::headed("rows", [kinds].into_iter().chain(rows.into_iter().map(Datum::List)))
    }
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn datum(&mut self, ty: &Type<'a>, in_prelude: bool) -> Datum<'a> {
        self.datum_within(ty, in_prelude, &[])
    }

    fn datum_within(&mut self, ty: &Type<'a>, in_prelude: bool, params: &[Name<'a>]) -> Datum<'a> {
        let mut part = |ty: &Type<'a>| deeper(|| self.datum_within(ty, in_prelude, params));
        let kinds = plain_kinds(&ty.kind);
        match ty.kind {
            TypeKind::Named { name, args } => {
                let args = args.iter().map(part).collect();
                self.named_datum(name, args, in_prelude)
            }
            TypeKind::Variable(name) => match params.iter().position(|param| param.text == name) {
                Some(index) => Datum::headed("parameter", [Datum::Integer(index as i64)]),
                None => ANY,
            },
            TypeKind::Symbol(name) => Datum::headed("symbol", [Datum::Word(name)]),
            TypeKind::Integers { min, max } => Datum::headed("range", [min, max].map(Datum::Integer)),
            TypeKind::Sequence { element, .. } | TypeKind::Set { element, .. } => {
                Datum::rows(kinds, vec![vec![part(element)]])
            }
            TypeKind::Map { key, value, .. } => Datum::rows(kinds, vec![vec![part(key), part(value)]]),
            TypeKind::Relation { rows, .. } => {
                Datum::rows(kinds, rows.iter().map(|row| row.iter().map(&mut part).collect()).collect())
            }
            TypeKind::Tuple(elements) => Datum::headed("tuple", elements.iter().map(part)),
            TypeKind::Union(cases) => Datum::headed("union", cases.iter().map(part)),
            TypeKind::Record(fields) => Datum::headed(
                "record",
                fields.iter().map(|field| {
                    let optional = field.optional.then_some(Datum::Word("optional"));
                    Datum::headed(field.name.text, [part(&field.ty)].into_iter().chain(optional))
                }),
            ),
            TypeKind::Tagged { tag, value } => {
                Datum::headed("tagged", tag.map(Datum::Word).into_iter().chain([part(value)]))
            }
            _ => Datum::kinds(kinds),
        }
    }

    fn named_datum(&mut self, name: Name<'a>, args: Vec<Datum<'a>>, in_prelude: bool) -> Datum<'a> {
        let Some(declared) = self.program.declared_type(name.text, args.len(), in_prelude) else {
            if self.program.schemas.contains_key(name.text) {
                return Datum::Schema(name.text);
            }
            if !in_prelude && !self.program.protocols.contains(&name.text) {
                self.error(name.span, format!("unknown type `{}`", name.text));
            }
            return ANY;
        };
        match declared.declaration.ty.kind {
            // Spelling these out saves a look in the table for each integer and each string.
            TypeKind::Integers { .. } | TypeKind::Float | TypeKind::AnySymbol => {
                self.datum(&declared.declaration.ty, declared.in_prelude)
            }
            _ if name.text == "String" && declared.in_prelude => self.datum(&declared.declaration.ty, true),
            _ if name.text == "Any" && self.declared_outline(declared).kinds == kind::ANY => ANY,
            _ if args.is_empty() => Datum::Declared(declared),
            _ => Datum::List([Datum::Declared(declared)].into_iter().chain(args).collect()),
        }
    }

    pub(super) fn quoted_datum(&mut self, datum: &Datum<'a>, span: Span) -> Form {
        let form = self.datum_form(datum, span);
        self.quote(form)
    }

    fn datum_form(&mut self, datum: &Datum<'a>, span: Span) -> Form {
        let name = match *datum {
            Datum::Word(word) => word.into(),
            Datum::Integer(value) => return integer(value, span),
            Datum::List(ref parts) => {
                let parts: Vec<Form> =
                    parts.iter().map(|part| deeper(|| self.datum_form(part, span))).collect();
                return self.list(&parts, span);
            }
            Datum::Schema(name) => self.want(name.into(), Wanted::SchemaType(name)),
            Datum::Declared(declared) => {
                let (name, arity) = (declared.declaration.name.text, declared.declaration.params.len());
                let seen = self.program.declared_type(name, arity, false);
                let is_hidden = seen.is_none_or(|seen| seen.in_prelude != declared.in_prelude);
                let arity = if arity == 0 { String::new() } else { format!("/{arity}") };
                self.want(
                    format!("{name}{arity}{}", if is_hidden { "~prelude" } else { "" }),
                    Wanted::Type(declared),
                )
            }
        };
        self.label(&name, span)
    }

    /// `value :: ty`. `None` if every value passes.
    pub(super) fn test_type(
        &mut self,
        builtin: &str,
        value: Form,
        ty: &Type<'a>,
        in_prelude: bool,
        span: Span,
    ) -> Option<Form> {
        let datum = Some(self.datum(ty, in_prelude)).filter(|datum| *datum != ANY)?;
        let operands = [value, self.label(TYPES, span), self.quoted_datum(&datum, span)];
        Some(self.call(builtin, &operands, span))
    }

    pub(super) fn define_type(&mut self, name: &str, declared: Declared<'a>) {
        // This reports a type that would send a test round in circles.
        self.declared_outline(declared);
        let datum =
            self.datum_within(&declared.declaration.ty, declared.in_prelude, declared.declaration.params);
        self.declare_type(name, &datum, declared.declaration.span);
    }

    pub(super) fn declare_type(&mut self, name: &str, datum: &Datum<'a>, span: Span) {
        let operands = [self.label(TYPES, span), self.symbol(name, span), self.quoted_datum(datum, span)];
        let declaration = self.call("declare-type", &operands, span);
        self.preamble.push(declaration);
    }
}
