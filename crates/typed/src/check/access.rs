//! Reading from a value or a relation variable: fields, indexes, sizes, tests and lookups.

use super::Checker;
use super::env::Env;
use super::names::{Meaning, last_name};
use super::report::{Role, plural, with_guess};
use super::types::{Node, Ty};
use crate::syntax::tree::{Expr, Name, Selection};
use crate::usage::Usage;
use cellisp_core::source::{Diagnostic, Span};

/// The type and place of the value given for a column, or `None` for an open one.
pub type Column = Option<(Ty, Span)>;

pub fn is_sequence(node: Node) -> bool {
    matches!(node, Node::EmptySequence | Node::Sequence(_) | Node::Tuple(_))
}

pub fn is_set(node: Node) -> bool {
    matches!(node, Node::EmptySet | Node::Set(_))
}

pub fn is_relation(node: Node, columns: usize) -> bool {
    match node {
        Node::EmptySet => true,
        Node::Map(..) | Node::Record(_) => columns == 2,
        Node::Relation(width, _) => columns == width,
        _ => false,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn field(&mut self, record: &Expr<'a>, name: Name<'a>, env: &Env<'a>) -> Ty {
        let ty = self.infer(record, env);
        let misfit = match self.types.field(ty, name.text) {
            Ok(field) => return field,
            Err(misfit) => misfit,
        };
        let (field, shown, known) = (name.text, self.types.show_loosely(ty), self.types.field_names(ty));
        let error = if !known.contains(&field) {
            with_guess(Diagnostic::new(name.span, format!("`{shown}` has no field `{field}`")), field, known)
        } else if self.types.field_names(misfit).contains(&field) || misfit == Ty::EMPTY_SET {
            Diagnostic::new(name.span, format!("the field `{field}` is optional in `{shown}`"))
                .note(format!("it may be missing; test it first with `.{field}?`"))
        } else {
            Diagnostic::new(name.span, format!("not every `{shown}` has a field `{field}`"))
                .note(format!("this may be `{}`; test it first", self.types.show_loosely(misfit)))
        };
        self.report(error)
    }

    pub(super) fn size(&mut self, collection: &Expr<'a>, env: &Env<'a>) -> Ty {
        let Meaning::Value(ty) = self.meaning(collection, Usage::Collection, env) else { return Ty::NAT };
        let has_size =
            |node| is_sequence(node) || is_set(node) || is_relation(node, 2) || is_relation(node, 3);
        match self.types.shape_that_is_not(ty, has_size) {
            Some(misfit) => self.wrong_kind(collection.span, "only a collection has a size", ty, misfit),
            None => self.types.size(ty),
        }
    }

    pub(super) fn columns(&mut self, columns: &[Option<Expr<'a>>], env: &Env<'a>) -> Vec<Column> {
        columns.iter().map(|column| column.map(|value| (self.infer(&value, env), value.span))).collect()
    }

    /// The rows that a selection may find, or `None` after an error.
    pub(super) fn select(&mut self, selection: Selection<'a>, is_lookup: bool, env: &Env<'a>) -> Option<Ty> {
        let (columns, name) = (self.columns(selection.columns, env), last_name(selection.relation));
        let rows = match self.meaning(selection.relation, Usage::Collection, env) {
            Meaning::Relation(relation) if relation.columns == columns.len() => relation.row,
            Meaning::Relation(relation) => {
                let (has, given) = (plural(relation.columns, "column"), columns.len());
                self.error(name.span, format!("`{}` has {has}, not {given}", name.text));
                return None;
            }
            Meaning::Value(ty) => self.rows_of(ty, columns.len(), selection.relation.span)?,
            _ => return None,
        };
        Some(self.search(name.text, rows, &columns, is_lookup))
    }

    fn rows_of(&mut self, ty: Ty, columns: usize, span: Span) -> Option<Ty> {
        if let Some(misfit) = self.types.shape_that_is_not(ty, |node| is_relation(node, columns)) {
            self.wrong_kind(
                span,
                &format!("this is not a relation with {}", plural(columns, "column")),
                ty,
                misfit,
            );
            return None;
        }
        (!self.types.is_empty(ty)).then(|| self.types.rows(ty))
    }

    /// The rows that may have the given values. A lookup's values must fit their columns; for any
    /// other search it is enough that they might.
    pub(super) fn search(&mut self, relation: &'a str, rows: Ty, columns: &[Column], is_lookup: bool) -> Ty {
        for (at, column) in columns.iter().enumerate() {
            let Some((found, span)) = *column else { continue };
            let wanted = self.types.column(rows, at);
            let fits = match is_lookup {
                true => wanted == Ty::NEVER || self.types.is_subtype(found, wanted),
                false => !self.types.differ_at_head(found, wanted),
            };
            let role = if is_lookup && at == 0 && columns.len() == 2 {
                Role::Other("the key")
            } else {
                Role::Column { relation, at }
            };
            let error = (!fits).then(|| self.mismatch(span, found, role.wants(wanted)));
            self.doubt(span, error);
        }
        let given: Vec<Option<Ty>> = columns.iter().map(|column| column.map(|(ty, _)| ty)).collect();
        self.types.rows_matching(rows, &given)
    }

    pub(super) fn lookup(&mut self, selection: Selection<'a>, env: &Env<'a>) -> Ty {
        let open = selection.columns.iter().position(Option::is_none).unwrap_or_default();
        self.select(selection, true, env).map_or(Ty::NEVER, |rows| self.types.column(rows, open))
    }

    /// `r(a, b)` on a relation of some `width`: a test if every column is given, and else a lookup.
    pub(super) fn apply_relation(
        &mut self,
        name: &'a str,
        rows: Ty,
        width: usize,
        mut columns: Vec<Column>,
    ) -> Ty {
        let is_lookup = columns.len() < width;
        columns.resize(width, None);
        let rows = self.search(name, rows, &columns, is_lookup);
        if is_lookup { self.types.column(rows, width - 1) } else { Ty::BOOL }
    }

    /// `x(…)` where `x` is a value.
    pub(super) fn apply_value(&mut self, target: &Expr<'a>, ty: Ty, columns: Vec<Column>) -> Ty {
        let name = last_name(target).text;
        let is_all =
            |checker: &mut Self, test: fn(Node) -> bool| checker.types.shape_that_is_not(ty, test).is_none();
        let &[Some((argument, span))] = &columns[..] else {
            let is_lookup =
                !is_all(self, |node| is_relation(node, 2)) && is_all(self, |node| is_relation(node, 3));
            if ty != Ty::EMPTY_SET && !self.types.is_empty(ty) {
                self.findings.note_use(target.span, is_lookup && columns.len() < 3);
            }
            let width = if is_lookup { 3 } else { columns.len() };
            let rows = self.rows_of(ty, width, target.span);
            return rows.map_or(Ty::NEVER, |rows| self.apply_relation(name, rows, width, columns));
        };
        // A variable that starts as `[]` may grow into a set or a map in a later pass of its loop.
        let is_ambiguous = self.types.shapes(ty) == [Ty::EMPTY_SET];
        let error = is_ambiguous.then(|| {
            Diagnostic::new(target.span, "this is always `[]`, which could be a set or a map")
                .help("declare the variable's type")
        });
        self.doubt(target.span, error);
        if is_ambiguous || self.types.is_empty(ty) {
            Ty::NEVER
        } else if is_all(self, is_sequence) {
            let fits = self.require(span, argument, Role::Other("the index").wants(Ty::INT));
            self.types.elements_at(ty, if fits && argument != Ty::NEVER { argument } else { Ty::NAT })
        } else if is_all(self, is_set) {
            self.findings.note_use(target.span, false);
            let element = self.types.elements(ty);
            let error = self.types.differ_at_head(argument, element).then(|| Diagnostic {
                message: "this can never be an element of the set".into(),
                ..self.mismatch(span, argument, Role::Other("").wants(element))
            });
            self.doubt(span, error);
            Ty::BOOL
        } else if is_all(self, |node| is_relation(node, 2)) {
            self.findings.note_use(target.span, true);
            let rows = self.types.rows(ty);
            self.apply_relation(name, rows, 2, columns)
        } else if is_all(self, |node| matches!(node, Node::Symbol(_) | Node::AnySymbol)) {
            self.types.tagged_with(ty, argument)
        } else {
            let is_indexed = |node| is_sequence(node) || is_set(node) || is_relation(node, 2);
            let misfit = self.types.shape_that_is_not(ty, is_indexed).unwrap_or(self.types.shapes(ty)[0]);
            self.wrong_kind(
                target.span,
                "only a sequence, a set or a map can be given an argument",
                ty,
                misfit,
            )
        }
    }
}
