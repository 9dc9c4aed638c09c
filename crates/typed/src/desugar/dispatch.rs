//! Which overloads a call may reach, and the tests that choose among them.
//!
//! A program's overload wins where it overlaps the prelude's, but the prelude's own calls see only
//! what the program adds. So a family that both contribute to becomes two functions, `f/2` and
//! `f/2~prelude`, each of which tries its own overloads and then passes the call to the other.
//! For an operator the prelude's side is a builtin, which passes to `+/2`, and the program calls
//! `+/2~own` only if it has replaced a case.

use super::outlines::Outline;
use super::program::{Code, Key, Overload, Owner};
use super::{Desugarer, Wanted};
use crate::syntax::tree::{Body, Expr, ExprKind, NEGATE, TypeKind};
use crate::values::kind;
use cellisp_core::heap::Form;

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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Replaced {
    Nothing,
    NotNumbers,
    Numbers,
}

/// Whether an overload only hands its arguments to the builtin that the operator stands for anyway,
/// as those in the original's `prelude.cell` do.
fn restates_arithmetic(operator: &str, overload: &Overload) -> bool {
    let (builtins, order): ([&str; 2], &[usize]) = match operator {
        NEGATE => (["_neg_", "_fneg_"], &[0]),
        "(_+_)" => (["_add_", "_fadd_"], &[0, 1]),
        "(_-_)" => (["_sub_", "_fsub_"], &[0, 1]),
        "(_*_)" => (["_mult_", "_fmult_"], &[0, 1]),
        "(_/_)" => (["_div_", "_fdiv_"], &[0, 1]),
        "(_^_)" => (["_fexp_"; 2], &[0, 1]),
        "(_<_)" => (["_lt_", "_flt_"], &[0, 1]),
        "(_<=_)" => (["_le_", "_fle_"], &[0, 1]),
        "(_>_)" => (["_lt_", "_flt_"], &[1, 0]),
        "(_>=_)" => (["_le_", "_fle_"], &[1, 0]),
        _ => return false,
    };
    fn called<'e, 'a>(expr: &'e Expr<'a>) -> Option<(&'a str, &'e [Expr<'a>])> {
        let ExprKind::Call { target: &Expr { kind: ExprKind::Name(name), .. }, args, .. } = expr.kind else {
            return None;
        };
        Some((name, args))
    }
    let position = |arg: &Expr| {
        let arg = if let Some(("_float_", [inside])) = called(arg) { *inside } else { *arg };
        let ExprKind::Name(name) = arg.kind else { return None };
        overload.params.iter().position(|param| param.name.is_some_and(|it| it.text == name))
    };
    let Code::Function(Body::Expr(body)) = overload.code else { return false };
    // Two integers made into floats would give another result.
    let converts = |arg: &Expr| called(arg).is_some() && operator != "(_^_)";
    called(body).is_some_and(|(builtin, args)| {
        builtins.contains(&builtin)
            && !args.iter().all(converts)
            && args.iter().map(position).eq(order.iter().copied().map(Some))
    })
}

/// An overload, with the outline of each parameter.
pub struct Candidate<'a> {
    pub overload: Overload<'a>,
    outlines: Vec<Outline<'a>>,
}

impl<'a> Candidate<'a> {
    /// The first parameter that tells the two apart.
    fn difference(&self, other: &Candidate<'a>) -> Option<usize> {
        self.outlines.iter().zip(&other.outlines).position(|(own, theirs)| !own.overlaps(theirs))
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
            let outlines =
                overload.params.iter().map(|param| self.outline(&param.ty, overload.in_prelude())).collect();
            let new = Candidate { overload, outlines };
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

    /// Which of the prelude's cases of an operator the program gives another meaning.
    pub(super) fn replaced(&mut self, key: Key<'a>) -> Replaced {
        if let Some(&known) = self.replacements.get(&key) {
            return known;
        }
        let candidates = self.candidates(key, View::Prelude);
        let (prelude, own) = candidates.split_at(candidates.partition_point(|it| it.overload.in_prelude()));
        let takes_numbers =
            |it: &Candidate| it.outlines.iter().all(|it| it.kinds & (kind::INTEGER | kind::FLOAT) != 0);
        let overlapping =
            own.iter().filter(|own| prelude.iter().any(|prelude| own.difference(prelude).is_none()));
        let changed = overlapping.filter(|own| !restates_arithmetic(key.name, &own.overload));
        let replaced =
            changed.map(|own| if takes_numbers(own) { Replaced::Numbers } else { Replaced::NotNumbers });
        *self.replacements.entry(key).or_insert(replaced.max().unwrap_or(Replaced::Nothing))
    }

    /// Whether the arguments are for `candidates[index]`, given that they are for none before it.
    pub(super) fn dispatch_test(
        &mut self,
        candidates: &[Candidate<'a>],
        index: usize,
        arguments: &[Form],
    ) -> Form {
        let (Candidate { overload, outlines }, this) = (&candidates[index], &candidates[index]);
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
                tests.extend(self.test_type(
                    "admits?",
                    argument,
                    &param.ty,
                    overload.in_prelude(),
                    overload.span,
                ));
            } else if is_handler || differs_at.contains(&Some(at)) {
                tests.extend(self.test_outline(argument, &outlines[at], overload.span));
            }
        }
        self.all(&tests, overload.span)
    }
}
