//! What the variables of `x <- source` range over.

use super::Checker;
use super::access::{is_relation, is_sequence, is_set};
use super::env::{Env, Key, Kind};
use super::names::{Meaning, last_name};
use super::report::{Role, plural};
use super::types::{Node, Ty};
use crate::syntax::tree::{Binding, Expr, Generator, Source};
use crate::usage::Usage;
use cellisp_core::source::{Diagnostic, Span};

/// What a generator draws from.
#[derive(Clone, Copy)]
pub struct Supply {
    /// What one turn gives: the variable's value, or a tuple for several.
    pub item: Ty,
    /// The whole collection, if the source is a value and has no error.
    pub collection: Option<Ty>,
    pub nonempty: bool,
}

impl Supply {
    fn of(item: Ty) -> Supply {
        Supply { item, collection: None, nonempty: false }
    }

    /// After an error it counts as nonempty, so that nothing is blamed for being empty.
    const BROKEN: Supply = Supply { item: Ty::NEVER, collection: None, nonempty: true };
}

impl<'a> Checker<'a> {
    pub(super) fn supply(&mut self, generator: &Generator<'a>, variables: usize, env: &Env<'a>) -> Supply {
        let supply = match generator.source {
            Source::Range { from, to, inclusive } => return self.range(from, to, inclusive, env),
            Source::Collection(source) => match self.meaning(source, Usage::Collection, env) {
                Meaning::Value(ty) => self.collection(ty, source.span, variables),
                Meaning::Relation(relation) => {
                    let open: Vec<usize> = (0..relation.columns).collect();
                    let source = format!("`{}` has {}", last_name(source).text, plural(open.len(), "column"));
                    self.open_columns(relation.row, &open, variables, generator.span, &source)
                }
                _ => Supply::BROKEN,
            },
            Source::Projection(selection) => {
                let Some(rows) = self.select(selection, false, env) else { return Supply::BROKEN };
                let open: Vec<usize> =
                    (0..selection.columns.len()).filter(|&at| selection.columns[at].is_none()).collect();
                let source = format!("the projection has {}", plural(open.len(), "open column"));
                self.open_columns(rows, &open, variables, generator.span, &source)
            }
        };
        let is_ordered = |ty| self.types.shape_that_is_not(ty, is_sequence).is_none();
        if let Some(index) =
            generator.index.filter(|_| supply.item != Ty::NEVER && !supply.collection.is_some_and(is_ordered))
        {
            self.error(index.span, "only the elements of a sequence have an index");
        }
        supply
    }

    fn range(&mut self, from: Option<&Expr<'a>>, to: &Expr<'a>, inclusive: bool, env: &Env<'a>) -> Supply {
        let mut bounds = |bound: &Expr<'a>| {
            let ty = self.infer(bound, env);
            self.require(bound.span, ty, Role::Other("the bound of the range").wants(Ty::INT));
            self.types.bounds(ty)
        };
        let Some(((min, last_start), (first_end, max))) =
            from.map_or(Some((0, 0)), &mut bounds).zip(bounds(to))
        else {
            return Supply::BROKEN;
        };
        let max = if inclusive || max == i64::MAX { max } else { max.saturating_sub(1) };
        let item = self.types.integers(min, if self.body.is_coarse { i64::MAX } else { max.max(min) });
        Supply {
            item,
            collection: None,
            nonempty: last_start < first_end || inclusive && last_start == first_end,
        }
    }

    fn open_columns(
        &mut self,
        rows: Ty,
        open: &[usize],
        variables: usize,
        span: Span,
        source: &str,
    ) -> Supply {
        if open.len() != variables {
            self.error(span, format!("{source}, but there {}", there_are(variables)));
            return Supply::BROKEN;
        }
        Supply::of(self.types.map_shapes(rows, &mut |types, row| {
            let cells: Vec<Ty> = open.iter().map(|&at| types.column(row, at)).collect();
            if let [only] = cells[..] { only } else { types.tuple(&cells) }
        }))
    }

    fn collection(&mut self, ty: Ty, span: Span, variables: usize) -> Supply {
        let is_usable = |node| is_sequence(node) || is_set(node) || is_relation(node, variables);
        if let Some(misfit) = self.types.shape_that_is_not(ty, is_usable) {
            let message = match (2..=3).find(|&columns| is_relation(self.types.node(misfit), columns)) {
                Some(columns) => {
                    format!("this relation has {columns} columns, but there {}", there_are(variables))
                }
                None => "only a collection can be ranged over".into(),
            };
            self.wrong_kind(span, &message, ty, misfit);
            return Supply::BROKEN;
        }
        let (elements, rows) = (self.types.elements(ty), self.types.rows(ty));
        if self.types.is_empty(ty) || !self.unpacks(span, elements, variables, "an element of this") {
            return Supply::BROKEN;
        }
        Supply {
            item: self.types.union([elements, rows]),
            collection: Some(ty),
            nonempty: !self.types.may_be_empty(ty),
        }
    }

    /// Whether a value can be given to some number of variables.
    pub(super) fn unpacks(&mut self, span: Span, ty: Ty, variables: usize, subject: &str) -> bool {
        let has_length = |node| matches!(node, Node::Tuple(elements) if elements.len() == variables);
        let Some(misfit) = self.types.shape_that_is_not(ty, has_length).filter(|_| variables > 1) else {
            return true;
        };
        let message = format!("{subject} can't be unpacked into {variables} variables");
        let error = Diagnostic::new(span, message).note(format!("found: {}", self.types.show_loosely(ty)));
        let note = match self.types.node(misfit) {
            Node::Tuple(elements) => format!("it has {}", plural(elements.len(), "element")),
            node if is_sequence(node) => format!("its length isn't known; test first that it is {variables}"),
            _ if self.types.alternatives(ty).len() > 1 => {
                format!("it may be `{}`; test it first", self.types.show_loosely(misfit))
            }
            _ => "only a tuple can be unpacked".into(),
        };
        self.report(error.note(note));
        false
    }

    /// The type that each of some variables gets from a value.
    pub(super) fn unpacked(&mut self, item: Ty, variables: usize) -> Vec<Ty> {
        if variables == 1 {
            vec![item]
        } else {
            (0..variables).map(|at| self.types.column(item, at)).collect()
        }
    }

    pub(super) fn bind_item(
        &mut self,
        variables: &[Binding<'a>],
        item: Ty,
        index: (Binding<'a>, Ty),
        env: &mut Env<'a>,
    ) {
        for (&variable, ty) in variables.iter().zip(self.unpacked(item, variables.len())) {
            self.bind(variable, ty, env);
        }
        self.bind(index.0, index.1, env);
    }

    /// Binds a generator's variables for any turn at all, and says whether there is surely one.
    pub(super) fn enter_generator(&mut self, generator: &Generator<'a>, env: &mut Env<'a>) -> bool {
        let supply = self.supply(generator, generator.variables.len(), env);
        // The variables of an insertion or an aggregate may hide others.
        for name in generator.variables.iter().chain([&generator.index]).flatten() {
            self.define(Key::Variable(name.text), Kind::Unset, Ty::NEVER, env);
        }
        self.bind_item(generator.variables, supply.item, (generator.index, Ty::NAT), env);
        supply.nonempty
    }
}

fn there_are(variables: usize) -> String {
    format!("{} {}", if variables == 1 { "is" } else { "are" }, plural(variables, "variable"))
}
