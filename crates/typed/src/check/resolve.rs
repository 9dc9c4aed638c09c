//! Turns a type as it is written into a set of values.

use super::Checker;
use super::report::{with_guess, wrong_count};
use super::types::{Field, Ty};
use crate::syntax::deeper;
use crate::syntax::tree::{Name, Protocol, Type, TypeKind};
use cellisp_core::source::Diagnostic;

#[derive(Default)]
pub struct TypeScope<'a> {
    /// The type variables in scope. A protocol's name counts as one.
    pub variables: Vec<&'a str>,
    /// In a function's parameters, mentioning a variable is what brings it into scope.
    pub is_open: bool,
    /// The prelude sees only its own types.
    pub in_prelude: bool,
}

impl<'a> Checker<'a> {
    /// A type where there are no type variables.
    pub(super) fn resolve_plain(&mut self, ty: &Type<'a>) -> Ty {
        self.resolve(ty, &mut TypeScope::default())
    }

    pub(super) fn resolve(&mut self, ty: &Type<'a>, scope: &mut TypeScope<'a>) -> Ty {
        deeper(|| self.resolve_kind(ty, scope))
    }

    pub(super) fn resolve_all(&mut self, types: &[Type<'a>], scope: &mut TypeScope<'a>) -> Vec<Ty> {
        types.iter().map(|ty| self.resolve(ty, scope)).collect()
    }

    fn invalid_type(&mut self, error: Diagnostic) -> Ty {
        self.report(error);
        Ty::UNKNOWN
    }

    fn resolve_kind(&mut self, ty: &Type<'a>, scope: &mut TypeScope<'a>) -> Ty {
        match ty.kind {
            TypeKind::Named { name, args } => {
                let args = self.resolve_all(args, scope);
                self.resolve_name(name, &args, scope)
            }
            TypeKind::Variable(text) => self.resolve_variable(Name { text, span: ty.span }, scope),
            TypeKind::Symbol(name) => self.types.symbol(name),
            TypeKind::AnySymbol => Ty::SYMBOL,
            TypeKind::Integers { min, max } if min > max => {
                self.invalid_type(Diagnostic::new(ty.span, "this range ends before it starts"))
            }
            TypeKind::Integers { min, max } => self.types.integers(min, max),
            TypeKind::Float => Ty::FLOAT,
            TypeKind::EmptySequence => Ty::EMPTY_SEQUENCE,
            TypeKind::EmptySet => Ty::EMPTY_SET,
            TypeKind::Sequence { element, nonempty } => {
                let element = self.resolve(element, scope);
                self.types.sequence(element, nonempty)
            }
            TypeKind::Tuple(elements) => {
                let elements = self.resolve_all(elements, scope);
                self.types.tuple(&elements)
            }
            TypeKind::Set { element, nonempty } => {
                let element = self.resolve(element, scope);
                self.types.set(element, nonempty)
            }
            TypeKind::Map { key, value, nonempty } => {
                let (key, value) = (self.resolve(key, scope), self.resolve(value, scope));
                self.types.map(key, value, nonempty)
            }
            TypeKind::Relation { rows, nonempty } => {
                let mut row = Ty::NEVER;
                for columns in rows {
                    let columns = self.resolve_all(columns, scope);
                    let tuple = self.types.tuple(&columns);
                    row = self.types.union([row, tuple]);
                }
                self.types.relation(rows[0].len(), row, nonempty)
            }
            TypeKind::Record(fields) => {
                let errors = self.errors.len();
                self.refuse_repeats(fields.iter().map(|field| field.name), "field");
                let resolved = fields.iter().map(|field| Field {
                    name: field.name.text,
                    ty: self.resolve(&field.ty, scope),
                    optional: field.optional,
                });
                let resolved = resolved.collect();
                if self.errors.len() > errors { Ty::UNKNOWN } else { self.types.record(resolved, false) }
            }
            TypeKind::Tagged { tag, value } => {
                let value = self.resolve(value, scope);
                self.types.tagged(tag, value)
            }
            TypeKind::Union(members) => {
                let members = self.resolve_all(members, scope);
                self.types.union(members)
            }
            TypeKind::Closure { .. } => {
                self.invalid_type(Diagnostic::new(ty.span, "only a function's parameter can be a closure"))
            }
        }
    }

    fn resolve_variable(&mut self, name: Name<'a>, scope: &mut TypeScope<'a>) -> Ty {
        if !scope.variables.contains(&name.text) {
            if !scope.is_open {
                let what =
                    if self.protocol(name.text, false).is_some() { "protocol" } else { "type variable" };
                let error =
                    Diagnostic::new(name.span, format!("the {what} `{}` stands for nothing here", name.text));
                return self
                    .invalid_type(error.note("it must come from the parameters of a function or a type"));
            }
            scope.variables.push(name.text);
        }
        self.types.variable(name.text, Ty::ANY)
    }

    pub(super) fn protocol(&self, name: &str, in_prelude: bool) -> Option<(&'a Protocol<'a>, bool)> {
        let own = self.program.protocols.get(name).filter(|_| !in_prelude).map(|&protocol| (protocol, false));
        own.or_else(|| self.prelude.protocols.get(name).map(|&protocol| (protocol, true)))
    }

    fn resolve_name(&mut self, name: Name<'a>, args: &[Ty], scope: &mut TypeScope<'a>) -> Ty {
        for in_prelude in [scope.in_prelude, true] {
            let tables = if in_prelude { &self.prelude } else { &self.program };
            if let Some(&definition) = tables.types.get(&(name.text, args.len())) {
                return self.types.named(definition, args);
            } else if args.is_empty() && tables.protocols.contains_key(name.text) {
                return self.resolve_variable(name, scope);
            }
        }
        let known = || self.program.types.keys().chain(self.prelude.types.keys());
        let arities: Vec<usize> =
            known().filter(|(text, _)| *text == name.text).map(|&(_, arity)| arity).collect();
        let error = if arities.is_empty() {
            let error = Diagnostic::new(name.span, format!("no type is called `{}`", name.text));
            with_guess(error, name.text, known().map(|&(text, _)| text))
        } else {
            wrong_count(name.span, name.text, arities, "type argument", args.len())
        };
        self.invalid_type(error)
    }
}
