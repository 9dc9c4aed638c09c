//! Schemas that are legal, but don't enforce what they seem to say.

use super::Checker;
use super::types::Ty;
use crate::syntax::tree::{ForeignKey, Name, RelationPattern, RelationVariable, Schema};
use cellisp_core::source::Diagnostic;
use rustc_hash::FxHashMap;

/// One declaration of a relation variable. Several may share a name.
struct Overload<'a> {
    name: Name<'a>,
    columns: Vec<Ty>,
    /// The relation that it is an attribute of.
    owner: Option<&'a RelationVariable<'a>>,
}

type Overloads<'a> = FxHashMap<&'a str, Vec<Overload<'a>>>;

/// The columns that one target of a foreign key shares with its source.
struct Link<'a> {
    target: &'a RelationPattern<'a>,
    from: Vec<usize>,
    to: Vec<usize>,
}

fn links<'a>(key: &ForeignKey<'a>) -> impl Iterator<Item = Link<'a>> {
    let origin =
        |name: Name| key.from.columns.iter().position(|it| it.is_some_and(|it| it.text == name.text));
    key.to.iter().map(move |target| {
        let shared = target.columns.iter().enumerate().filter_map(|(at, name)| Some((origin((*name)?)?, at)));
        let mut shared: Vec<(usize, usize)> = shared.collect();
        shared.sort_unstable();
        let (from, to) = shared.into_iter().unzip();
        Link { target, from, to }
    })
}

impl<'a> Checker<'a> {
    /// For a schema with no errors, so its keys name relations and columns that exist.
    pub(super) fn warn_about_schema(&mut self, schema: &Schema<'a>) {
        let mut overloads = Overloads::default();
        for relation in schema.relations {
            let columns: Vec<Ty> = relation.columns.iter().map(|ty| self.resolve_plain(ty)).collect();
            let own = Overload { name: relation.name, columns: columns.clone(), owner: None };
            // Declaring a relation again is a way to give it more attributes.
            self.add_relation(&mut overloads, own, !relation.attributes.is_empty());
            for attribute in relation.attributes {
                let columns = [&columns[..], &[self.resolve_plain(&attribute.ty)]].concat();
                let overload = Overload { name: attribute.name, columns, owner: Some(relation) };
                self.add_relation(&mut overloads, overload, false);
            }
        }
        for key in schema.foreign_keys {
            for link in links(key) {
                let warning = self.gap_in_key(schema, &overloads, key, &link);
                self.warnings.extend(warning.filter(|_| !self.types.is_exhausted()));
            }
        }
    }

    fn add_relation(&mut self, overloads: &mut Overloads<'a>, new: Overload<'a>, may_repeat: bool) {
        let namesakes = overloads.entry(new.name.text).or_default();
        let row = self.types.tuple(&new.columns);
        let earlier = namesakes.iter().find(|old| {
            let other = self.types.tuple(&old.columns);
            self.types.is_subtype(row, other) && self.types.is_subtype(other, row)
        });
        let Some(earlier) = earlier else { return namesakes.push(new) };
        if may_repeat || self.types.is_exhausted() {
            return;
        }
        let name = new.name.text;
        let warning = match (earlier.owner, new.owner) {
            (Some(first), Some(second)) if first.name.text != second.name.text => {
                let (first, second) = (first.name.text, second.name.text);
                let message = format!(
                    "`{name}` is declared twice with the same types, so whatever has one must be in both `{first}` and `{second}`"
                );
                Diagnostic::warning(new.name.span, message)
                    .help("rename one, or give the two owners different types")
            }
            _ => {
                let message =
                    format!("`{name}` is declared twice with the same types, and the two are one relation");
                Diagnostic::warning(new.name.span, message).help("remove one, or rename it")
            }
        };
        self.warnings.push(warning);
    }

    fn gap_in_key(
        &mut self,
        schema: &Schema<'a>,
        overloads: &Overloads<'a>,
        key: &ForeignKey<'a>,
        link: &Link<'a>,
    ) -> Option<Diagnostic> {
        let (source, target) = (key.from.relation.text, link.target.relation.text);
        let (sources, accepted) = (overloads.get(source)?, self.accepted_by(overloads, link)?);
        let is_overloaded = schema_declares_twice(schema, source);
        for overload in sources {
            let shared = self.picked(overload, &link.from)?;
            if self.types.is_subtype(shared, accepted) {
                continue;
            }
            let types: Vec<String> = overload.columns.iter().map(|&ty| self.types.show(ty)).collect();
            let declared = format!("{source}({})", types.join(", "));
            let room = if link.to.len() == 1 { self.types.column(accepted, 0) } else { accepted };
            let room = self.types.show(room);
            let message = if !is_overloaded {
                format!(
                    "`{declared}` allows values that `{target}` can never hold, so inserting one will always fail"
                )
            } else if self.has_own_key(schema, overloads, source, overload, link) {
                continue;
            } else {
                format!(
                    "this foreign key will not be checked for the rows of `{declared}` that `{target}` can never hold"
                )
            };
            let advice = match is_overloaded {
                true => {
                    format!("widen `{target}`, or give that `{source}` a name or a foreign key of its own")
                }
                false => "give both sides the same type".into(),
            };
            let warning = Diagnostic::warning(key.from.span.to(link.target.span), message);
            return Some(warning.note(format!("`{target}` holds only `{room}` there")).help(advice));
        }
        None
    }

    /// Whether other foreign keys on the same columns see to the rows that this one skips.
    fn has_own_key(
        &mut self,
        schema: &Schema<'a>,
        overloads: &Overloads<'a>,
        source: &str,
        overload: &Overload<'a>,
        link: &Link<'a>,
    ) -> bool {
        if overload.owner.is_some_and(|owner| link.from.iter().copied().eq(0..owner.columns.len())) {
            return true;
        }
        let keys = schema.foreign_keys.iter().filter(|key| key.from.relation.text == source);
        let siblings = keys.flat_map(links).filter(|sibling| sibling.from == link.from);
        let covered: Vec<Ty> = siblings.filter_map(|sibling| self.accepted_by(overloads, &sibling)).collect();
        let covered = self.types.union(covered);
        self.picked(overload, &link.from).is_some_and(|shared| self.types.is_subtype(shared, covered))
    }

    /// What the target of a key can hold in the shared columns, as a tuple.
    fn accepted_by(&mut self, overloads: &Overloads<'a>, link: &Link<'a>) -> Option<Ty> {
        let targets = overloads.get(link.target.relation.text)?;
        let rows: Vec<Ty> = targets.iter().map(|it| self.picked(it, &link.to)).collect::<Option<_>>()?;
        Some(self.types.union(rows))
    }

    fn picked(&mut self, overload: &Overload<'a>, columns: &[usize]) -> Option<Ty> {
        let types: Vec<Ty> =
            columns.iter().map(|&at| overload.columns.get(at).copied()).collect::<Option<_>>()?;
        Some(self.types.tuple(&types))
    }
}

/// A key from such a relation binds only the rows that its target could hold.
fn schema_declares_twice(schema: &Schema, name: &str) -> bool {
    let names =
        schema.relations.iter().flat_map(|it| it.attributes.iter().map(|it| it.name).chain([it.name]));
    names.filter(|it| it.text == name).nth(1).is_some()
}
