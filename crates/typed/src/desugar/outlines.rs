//! A value's outline is its kind, its symbol or its tag, and ignores what is inside it. That is all that
//! dispatch needs, however large the types are.

use super::Desugarer;
use super::program::Declared;
use crate::syntax::deeper;
use crate::syntax::tree::{Name, Type, TypeKind};
use crate::values::kind;
use cellisp_core::heap::Form;
use cellisp_core::source::Span;
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub struct Outline<'a> {
    pub kinds: u16,
    symbols: BTreeSet<&'a str>,
    tags: BTreeSet<&'a str>,
    /// The parameters of a declared type that are cases of it.
    parameters: BTreeSet<usize>,
}

impl<'a> Outline<'a> {
    pub fn of_kinds(kinds: u16) -> Outline<'a> {
        Outline { kinds, ..Outline::default() }
    }

    fn add(&mut self, other: Outline<'a>) {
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

    pub fn overlaps(&self, other: &Outline<'a>) -> bool {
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
    pub(super) fn outline(&mut self, ty: &Type<'a>, in_prelude: bool) -> Outline<'a> {
        self.outline_within(ty, in_prelude, &[])
    }

    fn outline_within(&mut self, ty: &Type<'a>, in_prelude: bool, params: &[Name<'a>]) -> Outline<'a> {
        let mut outline = Outline::default();
        let add_cases =
            |outline: &mut Outline<'a>, this: &mut Self, cases: &mut dyn Iterator<Item = &Type<'a>>| {
                cases.for_each(|case| outline.add(deeper(|| this.outline_within(case, in_prelude, params))));
            };
        match ty.kind {
            TypeKind::Symbol(name) => drop(outline.symbols.insert(name)),
            TypeKind::Tagged { tag: Some(tag), .. } => drop(outline.tags.insert(tag)),
            TypeKind::Union(cases) => add_cases(&mut outline, self, &mut cases.iter()),
            TypeKind::Variable(name) => match params.iter().position(|param| param.text == name) {
                Some(index) => drop(outline.parameters.insert(index)),
                None => outline.kinds = kind::ANY,
            },
            TypeKind::Named { name, args } => {
                match self.program.declared_type(name.text, args.len(), in_prelude) {
                    Some(declared) => {
                        outline = self.declared_outline(declared);
                        let parameters = std::mem::take(&mut outline.parameters);
                        add_cases(&mut outline, self, &mut parameters.iter().map(|&index| &args[index]));
                    }
                    // A protocol admits anything, and a schema's name means an automaton or its state.
                    None if self.program.protocols.contains(&name.text) => outline.kinds = kind::ANY,
                    None => outline.kinds = kind::OTHER | kind::MAP | kind::EMPTY_SET,
                }
            }
            _ => outline.kinds = plain_kinds(&ty.kind),
        }
        outline
    }

    pub(super) fn declared_outline(
        &mut self,
        Declared { declaration, in_prelude }: Declared<'a>,
    ) -> Outline<'a> {
        match self.outlines.get(&declaration.span) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                let name = declaration.name;
                self.error(name.span, format!("`{}` is defined as one of its own cases", name.text));
                return Outline::default();
            }
            None => self.outlines.insert(declaration.span, None),
        };
        let outline = deeper(|| self.outline_within(&declaration.ty, in_prelude, declaration.params));
        self.outlines.insert(declaration.span, Some(outline.clone()));
        outline
    }

    /// Whether a value looks like this. `None` if every value does.
    pub(super) fn test_outline(&mut self, value: Form, outline: &Outline<'a>, span: Span) -> Option<Form> {
        let (symbols, tags) =
            (Vec::from_iter(outline.symbols.iter().copied()), Vec::from_iter(outline.tags.iter().copied()));
        let (function, operands) = match (outline.kinds, &symbols[..], &tags[..]) {
            _ if outline.kinds & kind::ANY == kind::ANY => return None,
            (0, [symbol], []) => ("==", vec![self.symbol(symbol, span)]),
            (0, [], [tag]) => ("tag?", vec![self.symbol(tag, span)]),
            _ => {
                let count = if tags.is_empty() { 1 + usize::from(!symbols.is_empty()) } else { 3 };
                let lists = [kind_names(outline.kinds).collect(), symbols, tags];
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
