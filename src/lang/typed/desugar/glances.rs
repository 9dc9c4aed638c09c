//! What can be told about a value at a glance: its kind, its symbol or its tag. That is all that
//! dispatch needs, however large the types are.

use super::Desugarer;
use super::program::Declared;
use crate::heap::Form;
use crate::lang::typed::syntax::deeper;
use crate::lang::typed::syntax::tree::{Name, Type, TypeKind};
use crate::lang::typed::values::kind;
use crate::source::Span;
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub struct Glance<'a> {
    pub kinds: u16,
    symbols: BTreeSet<&'a str>,
    tags: BTreeSet<&'a str>,
    /// The parameters of a declared type that are cases of it.
    parameters: BTreeSet<usize>,
}

impl<'a> Glance<'a> {
    pub fn of_kinds(kinds: u16) -> Glance<'a> {
        Glance { kinds, ..Glance::default() }
    }

    fn add(&mut self, other: Glance<'a>) {
        self.kinds |= other.kinds;
        self.symbols.extend(other.symbols);
        self.tags.extend(other.tags);
        self.parameters.extend(other.parameters);
    }

    /// Its kinds, counting a few symbols or tags as all.
    pub fn roughly(&self) -> u16 {
        let some = |names: &BTreeSet<&str>, kind| if names.is_empty() { 0 } else { kind };
        self.kinds | some(&self.symbols, kind::SYMBOL) | some(&self.tags, kind::TAGGED)
    }

    pub fn overlaps(&self, other: &Glance<'a>) -> bool {
        (self.kinds & other.roughly()) | (self.roughly() & other.kinds) != 0
            || !self.symbols.is_disjoint(&other.symbols)
            || !self.tags.is_disjoint(&other.tags)
    }
}

pub fn kind_names(kinds: u16) -> impl Iterator<Item = &'static str> {
    kind::NAMES.into_iter().enumerate().filter(move |(bit, _)| kinds >> bit & 1 == 1).map(|(_, name)| name)
}

/// The kinds of a type that has no cases and is neither a symbol nor tagged.
pub fn plain_kinds(ty: &TypeKind) -> u16 {
    let or_empty = |nonempty: bool, empty| if nonempty { 0 } else { empty };
    match *ty {
        TypeKind::AnySymbol => kind::SYMBOL,
        TypeKind::Integers { .. } => kind::INTEGER,
        TypeKind::Float => kind::FLOAT,
        TypeKind::EmptySequence => kind::EMPTY_SEQUENCE,
        TypeKind::EmptySet => kind::EMPTY_SET,
        TypeKind::Sequence { nonempty, .. } => kind::SEQUENCE | or_empty(nonempty, kind::EMPTY_SEQUENCE),
        TypeKind::Tuple(_) => kind::SEQUENCE,
        TypeKind::Set { nonempty, .. } => kind::SET | or_empty(nonempty, kind::EMPTY_SET),
        TypeKind::Map { nonempty, .. } => kind::MAP | or_empty(nonempty, kind::EMPTY_SET),
        TypeKind::Relation { rows, nonempty } => {
            let kinds = if rows[0].len() == 2 { kind::MAP | kind::BINARY } else { kind::TERNARY };
            kinds | or_empty(nonempty, kind::EMPTY_SET)
        }
        TypeKind::Record(fields) => {
            kind::MAP | or_empty(fields.iter().any(|it| !it.optional), kind::EMPTY_SET)
        }
        TypeKind::Tagged { .. } => kind::TAGGED,
        TypeKind::Closure { .. } => kind::OTHER,
        _ => kind::ANY,
    }
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn glance(&mut self, ty: &Type<'a>, in_prelude: bool) -> Glance<'a> {
        self.glance_within(ty, in_prelude, &[])
    }

    fn glance_within(&mut self, ty: &Type<'a>, in_prelude: bool, params: &[Name<'a>]) -> Glance<'a> {
        let mut glance = Glance::default();
        let add_cases =
            |glance: &mut Glance<'a>, this: &mut Self, cases: &mut dyn Iterator<Item = &Type<'a>>| {
                cases.for_each(|case| glance.add(deeper(|| this.glance_within(case, in_prelude, params))));
            };
        match ty.kind {
            TypeKind::Symbol(name) => drop(glance.symbols.insert(name)),
            TypeKind::Tagged { tag: Some(tag), .. } => drop(glance.tags.insert(tag)),
            TypeKind::Union(cases) => add_cases(&mut glance, self, &mut cases.iter()),
            TypeKind::Variable(name) => match params.iter().position(|param| param.text == name) {
                Some(index) => drop(glance.parameters.insert(index)),
                None => glance.kinds = kind::ANY,
            },
            TypeKind::Named { name, args } => {
                match self.program.declared_type(name.text, args.len(), in_prelude) {
                    Some(declared) => {
                        glance = self.declared_glance(declared);
                        let parameters = std::mem::take(&mut glance.parameters);
                        add_cases(&mut glance, self, &mut parameters.iter().map(|&index| &args[index]));
                    }
                    // A protocol admits anything, and a schema's name means an automaton or its state.
                    None if self.program.protocols.contains(&name.text) => glance.kinds = kind::ANY,
                    None => glance.kinds = kind::OTHER | kind::MAP | kind::EMPTY_SET,
                }
            }
            _ => glance.kinds = plain_kinds(&ty.kind),
        }
        glance
    }

    pub(super) fn declared_glance(
        &mut self,
        Declared { declaration, in_prelude }: Declared<'a>,
    ) -> Glance<'a> {
        match self.glances.get(&declaration.span) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                let name = declaration.name;
                self.error(name.span, format!("`{}` is defined as one of its own cases", name.text));
                return Glance::default();
            }
            None => self.glances.insert(declaration.span, None),
        };
        let glance = deeper(|| self.glance_within(&declaration.ty, in_prelude, declaration.params));
        self.glances.insert(declaration.span, Some(glance.clone()));
        glance
    }

    /// Whether a value looks like this. `None` if every value does.
    pub(super) fn test_glance(&mut self, value: Form, glance: &Glance<'a>, span: Span) -> Option<Form> {
        let (symbols, tags) =
            (Vec::from_iter(glance.symbols.iter().copied()), Vec::from_iter(glance.tags.iter().copied()));
        let (function, operands) = match (glance.kinds, &symbols[..], &tags[..]) {
            _ if glance.kinds & kind::ANY == kind::ANY => return None,
            (0, [symbol], []) => ("==", vec![self.symbol(symbol, span)]),
            (0, [], [tag]) => ("tag?", vec![self.symbol(tag, span)]),
            _ => {
                let count = if tags.is_empty() { 1 + usize::from(!symbols.is_empty()) } else { 3 };
                let lists = [kind_names(glance.kinds).collect(), symbols, tags];
                ("kind?", lists[..count].iter().map(|names| self.quoted_names(names, span)).collect())
            }
        };
        Some(self.call(function, &[&[value], &operands[..]].concat(), span))
    }

    fn quoted_names(&mut self, names: &[&str], span: Span) -> Form {
        let names: Vec<Form> = names.iter().map(|name| self.label(name, span)).collect();
        let list = self.list(&names, span);
        self.quote(list)
    }
}
