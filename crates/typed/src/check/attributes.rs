//! Sees that a handler or a mutator leaves no entity without its mandatory attributes.

use super::Checker;
use super::types::Ty;
use crate::syntax::deeper;
use crate::syntax::tree::{Expr, ExprKind, Insertion, Name};
use cellisp_core::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Insert,
    Update,
    Delete,
}

/// A value for an attribute of the entity or relationship that `key` names.
#[derive(Clone, Copy)]
struct Fact<'a> {
    attribute: &'a str,
    key: &'a [Expr<'a>],
}

impl Fact<'_> {
    fn is_same(&self, other: &Fact) -> bool {
        let in_order = are_alike(self.key, other.key);
        let is_swapped =
            matches!((self.key, other.key), ([a, b], [c, d]) if is_alike(a, d) && is_alike(b, c));
        self.attribute == other.attribute && (in_order || is_swapped)
    }
}

/// Follows a body's insertions, to see that each entity comes with its mandatory attributes.
#[derive(Default)]
pub struct Insertions<'a> {
    /// What is surely inserted on the way to here.
    given: Vec<Fact<'a>>,
    /// What is needed, by which relation, and where.
    needed: Vec<(Fact<'a>, &'a str, Span)>,
    /// Every relation that a statement names.
    changed: Vec<(&'a str, Verb)>,
    /// Insertions into and deletions from attributes that have exactly one value, with their owners.
    direct: Vec<(Name<'a>, Verb, &'a str)>,
}

/// The paths through one `if` or loop.
pub struct Paths<'a> {
    given_before: usize,
    needed_before: usize,
    given_on_all: Option<Vec<Fact<'a>>>,
}

impl<'a> Insertions<'a> {
    pub fn give(&mut self, attribute: &'a str, key: &'a [Expr<'a>]) {
        self.given.push(Fact { attribute, key });
    }

    pub fn fork(&self) -> Paths<'a> {
        Paths { given_before: self.given.len(), needed_before: self.needed.len(), given_on_all: None }
    }

    pub fn end_path(&mut self, paths: &mut Paths<'a>, goes_on: bool) {
        let mut needed = self.needed.split_off(paths.needed_before);
        needed.retain(|(fact, ..)| !self.given.iter().any(|given| given.is_same(fact)));
        self.needed.extend(needed);
        paths.needed_before = self.needed.len();
        let mut given = self.given.split_off(paths.given_before);
        if goes_on {
            given.retain(|fact| {
                paths.given_on_all.as_ref().is_none_or(|all| all.iter().any(|it| it.is_same(fact)))
            });
            paths.given_on_all = Some(given);
        }
    }

    pub fn rejoin(&mut self, paths: Paths<'a>) {
        self.given.extend(paths.given_on_all.into_iter().flatten());
    }
}

/// Whether two expressions are written alike. When in doubt it says they are.
fn is_alike(a: &Expr, b: &Expr) -> bool {
    deeper(|| match (a.kind, b.kind) {
        (ExprKind::Name(a), ExprKind::Name(b)) | (ExprKind::Symbol(a), ExprKind::Symbol(b)) => a == b,
        (ExprKind::Integer(a), ExprKind::Integer(b)) => a == b,
        (ExprKind::String(a), ExprKind::String(b)) => a == b,
        (ExprKind::Field { record: a, name: x }, ExprKind::Field { record: b, name: y }) => {
            x.text == y.text && is_alike(a, b)
        }
        (ExprKind::Tagged { tag: x, value: a }, ExprKind::Tagged { tag: y, value: b }) => {
            x == y && is_alike(a, b)
        }
        (ExprKind::Call { target: f, args: a, .. }, ExprKind::Call { target: g, args: b, .. }) => {
            is_alike(f, g) && are_alike(a, b)
        }
        _ => true,
    })
}

fn are_alike(a: &[Expr], b: &[Expr]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_alike(a, b))
}

impl<'a> Checker<'a> {
    pub(super) fn note_insertion(
        &mut self,
        schema: usize,
        insertion: &Insertion<'a>,
        row: &[Option<Ty>],
        replaces: bool,
    ) {
        let owner = insertion.relation.text;
        self.note_change(schema, insertion.relation, row, if replaces { Verb::Update } else { Verb::Insert });
        if replaces || row.iter().flatten().any(|&ty| self.types.is_empty(ty)) {
            return;
        }
        for mandatory in self.program.schemas[schema].mandatory.clone() {
            if mandatory.owner != owner || self.types.rows_matching(mandatory.row, row) == Ty::NEVER {
                continue;
            }
            let fact = Fact { attribute: mandatory.attribute, key: insertion.values };
            self.body.insertions.needed.push((fact, owner, insertion.span));
            let values = insertion
                .attributes
                .iter()
                .filter(|it| it.name.text == fact.attribute && mandatory.is_single);
            self.refuse_repeats(values.filter(|it| it.condition.is_none()).map(|it| it.name), "attribute");
        }
    }

    pub(super) fn note_change(&mut self, schema: usize, relation: Name<'a>, row: &[Option<Ty>], verb: Verb) {
        self.body.insertions.changed.push((relation.text, verb));
        for mandatory in self.program.schemas[schema].mandatory.clone() {
            let is_direct =
                mandatory.is_single && mandatory.attribute == relation.text && verb != Verb::Update;
            if is_direct
                && !row.contains(&Some(Ty::NEVER))
                && self.types.rows_matching(mandatory.row, row) != Ty::NEVER
            {
                self.body.insertions.direct.push((relation, verb, mandatory.owner));
            }
        }
    }

    pub(super) fn check_insertions(&mut self) {
        let Insertions { given, mut needed, changed, direct } = std::mem::take(&mut self.body.insertions);
        for (Name { text, span }, verb, owner) in direct {
            // It makes sense beside the same change to the owner, or the opposite one to the attribute.
            let balances = |&(other, how): &(&str, Verb)| {
                if other == owner {
                    (how == Verb::Delete) == (verb == Verb::Delete)
                } else {
                    other == text && how != verb
                }
            };
            if !changed.iter().any(balances) {
                let error = Diagnostic::new(span, format!("every `{owner}` has exactly one `{text}`"));
                self.report(error.help(format!("change it with `update {text}(…);`")));
            }
        }
        needed.retain(|(fact, ..)| !given.iter().any(|given| given.is_same(fact)));
        for group in needed.chunk_by(|a, b| a.2 == b.2) {
            let mut missing: Vec<&str> = group.iter().map(|(fact, ..)| fact.attribute).collect();
            missing.sort_unstable();
            missing.dedup();
            let ((_, owner, span), noun) =
                (group[0], if missing.len() > 1 { "attributes" } else { "attribute" });
            let message = format!(
                "this insertion into `{owner}` may leave out the mandatory {noun} `{}`",
                missing.join("`, `")
            );
            self.report(
                Diagnostic::new(span, message)
                    .note("each needs a value on every path, in the same handler or mutator"),
            );
        }
    }
}
