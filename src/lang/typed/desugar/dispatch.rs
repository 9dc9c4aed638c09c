//! Which overloads a call may reach, and the tests that choose among them.
//!
//! A program's overload wins where it overlaps the prelude's, but the prelude's own calls see only
//! what the program adds. So a family that both contribute to becomes two functions, `f/2` and
//! `f/2~prelude`, each of which tries its own overloads and then passes the call to the other.
//! For an operator the prelude's side is a builtin, which passes to `+/2`, and the program calls
//! `+/2~own` instead only if it has replaced a case.

use super::glances::Glance;
use super::program::{Key, Overload, Owner};
use super::{Desugarer, Wanted};
use crate::heap::Form;
use crate::lang::typed::syntax::tree::{NEGATE, TypeKind};

/// Whose overloads come first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Own,
    Prelude,
}

/// The builtin behind an operator, given a name such as `(_+_)`.
pub fn operator_builtin(name: &str) -> Option<&str> {
    match name {
        NEGATE => Some("~"),
        "(_[_])" => Some("@"),
        _ => name.strip_prefix("(_")?.strip_suffix("_)"),
    }
}

/// An overload, with a glance at each parameter.
pub struct Candidate<'a> {
    pub overload: Overload<'a>,
    glances: Vec<Glance<'a>>,
}

impl<'a> Candidate<'a> {
    /// The first parameter that tells the two apart.
    fn difference(&self, other: &Candidate<'a>) -> Option<usize> {
        self.glances.iter().zip(&other.glances).position(|(own, theirs)| !own.overlaps(theirs))
    }
}

impl<'a> Desugarer<'a, '_> {
    /// The name of the function that runs a family, which will be defined.
    pub(super) fn global_for(&mut self, key: Key<'a>, view: View) -> String {
        let (Key { owner, name, arity }, family) = (key, self.program.family(key));
        let (has_own, has_prelude) =
            (family.iter().any(|it| !it.in_prelude()), family.iter().any(Overload::in_prelude));
        let view = if !has_own {
            View::Prelude
        } else if !has_prelude {
            View::Own
        } else {
            view
        };
        let global = match (owner, operator_builtin(name), view) {
            (Owner::Global, Some(builtin), View::Own) => format!("{builtin}/{arity}~own"),
            (Owner::Global, Some(builtin), View::Prelude) => format!("{builtin}/{arity}"),
            (Owner::Global, None, View::Prelude) if has_own => format!("{name}/{arity}~prelude"),
            (Owner::Global, ..) => format!("{name}/{arity}"),
            (Owner::Local(body), builtin, _) => {
                format!("{}/{arity}~{}-{}", builtin.unwrap_or(name), body.source.0, body.start)
            }
            (Owner::Method(schema), builtin, _) => format!("{}/{arity}~{schema}", builtin.unwrap_or(name)),
            (Owner::Mutator(schema), ..) => format!("{name}/{arity}~{schema}!"),
            (Owner::Handler(schema), ..) => format!("{schema}/receive"),
        };
        self.want(global, Wanted::Family(key, view))
    }

    pub(super) fn view(&self) -> View {
        if self.context.in_prelude { View::Prelude } else { View::Own }
    }

    /// The overloads that are in force, in the order that a view tries them.
    pub(super) fn candidates(&mut self, key: Key<'a>, view: View) -> Vec<Candidate<'a>> {
        let mut candidates: Vec<Candidate> = Vec::new();
        for &overload in self.program.family(key) {
            let glances =
                overload.params.iter().map(|param| self.glance(&param.ty, overload.in_prelude())).collect();
            let new = Candidate { overload, glances };
            candidates.retain(|old| match old.overload.unit {
                unit if unit == overload.unit || old.difference(&new).is_some() => true,
                0 => view == View::Prelude || !self.same_parameters(&old.overload, &overload),
                // A later entry at the prompt replaces what it overlaps.
                _ => false,
            });
            candidates.push(new);
        }
        candidates.sort_by_key(|candidate| candidate.overload.in_prelude() == (view == View::Own));
        candidates
    }

    fn same_parameters(&mut self, prelude: &Overload<'a>, own: &Overload<'a>) -> bool {
        prelude
            .params
            .iter()
            .zip(own.params)
            .all(|(a, b)| self.datum(&a.ty, true) == self.datum(&b.ty, false))
    }

    /// Whether the program has its own version of a case that the prelude handles.
    pub(super) fn replaces_prelude(&mut self, key: Key<'a>) -> bool {
        if let Some(&known) = self.replacements.get(&key) {
            return known;
        }
        let candidates = self.candidates(key, View::Prelude);
        let (prelude, own) = candidates.split_at(candidates.partition_point(|it| it.overload.in_prelude()));
        let replaces = own.iter().any(|own| prelude.iter().any(|prelude| own.difference(prelude).is_none()));
        *self.replacements.entry(key).or_insert(replaces)
    }

    /// Whether the arguments are for `candidates[index]`, given that they are for none before it.
    pub(super) fn dispatch_test(
        &mut self,
        candidates: &[Candidate<'a>],
        index: usize,
        arguments: &[Form],
    ) -> Form {
        let (Candidate { overload, glances }, this) = (&candidates[index], &candidates[index]);
        let differs_at: Vec<Option<usize>> = candidates.iter().map(|other| this.difference(other)).collect();
        // Only overloads that look alike make a call examine its arguments in depth.
        let is_rival = |other: usize| {
            differs_at[other].is_none() && (!overload.in_prelude() || candidates[other].overload.in_prelude())
        };
        let needs_types = (index + 1..candidates.len()).any(is_rival);
        // Anything at all can be sent as a message.
        let is_handler =
            overload.params.first().is_some_and(|it| it.name.is_some_and(|name| name.text == "this"));
        let mut tests = Vec::new();
        for (at, (param, &argument)) in overload.params.iter().zip(arguments).enumerate() {
            let is_value =
                !matches!(param.ty.kind, TypeKind::Closure { .. }) && self.schema_of(&param.ty).is_none();
            if needs_types && is_value {
                tests.extend(self.test_type(argument, &param.ty, overload.in_prelude(), overload.span));
            } else if is_handler || differs_at.contains(&Some(at)) {
                tests.extend(self.test_glance(argument, &glances[at], overload.span));
            }
        }
        self.all(&tests, overload.span)
    }
}
