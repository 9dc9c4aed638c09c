//! Patterns and matches.

use super::Checker;
use super::env::Env;
use super::report::{Want, with_guess};
use super::signatures::{Parameter, Signature};
use super::types::{Node, Ty};
use crate::syntax::deeper;
use crate::syntax::tree::{Case, Expr, ExprKind, Name, Param, Pattern, PatternKind};
use cellisp_core::source::Diagnostic;

/// A value being matched.
pub struct Subject<'a> {
    /// The expression that gave it, which the match narrows if it is a variable or a field.
    pub place: Expr<'a>,
    pub ty: Ty,
    /// What the earlier cases have not taken.
    pub left: Ty,
}

impl<'a> Checker<'a> {
    pub(super) fn subject(&mut self, place: &Expr<'a>, env: &Env<'a>) -> Subject<'a> {
        let ty = self.infer(place, env);
        Subject { place: *place, ty, left: ty }
    }

    pub(super) fn match_expression(
        &mut self,
        subjects: &[Expr<'a>],
        cases: &[Case<'a>],
        env: &Env<'a>,
        want: Option<Want<'a>>,
    ) -> Ty {
        let subjects = subjects.iter().map(|subject| self.subject(subject, env)).collect();
        self.cases(subjects, cases, env, want)
    }

    pub(super) fn match_parameters(
        &mut self,
        params: &[Param<'a>],
        signature: &Signature<'a>,
        cases: &[Case<'a>],
        env: &Env<'a>,
        want: Want<'a>,
    ) -> Ty {
        let mut subjects = Vec::new();
        for ((param, parameter), pattern) in params.iter().zip(&signature.params).zip(cases[0].patterns) {
            let kind = param.name.map_or(ExprKind::Undefined, |name| ExprKind::Name(name.text));
            let ty = match *parameter {
                Parameter::Value(ty) => ty,
                _ => self.error(pattern.span, "this pattern stands for a closure, which can't be matched"),
            };
            subjects.push(Subject { place: Expr { kind, span: pattern.span }, ty, left: ty });
        }
        self.cases(subjects, cases, env, Some(want))
    }

    fn cases(
        &mut self,
        mut subjects: Vec<Subject<'a>>,
        cases: &[Case<'a>],
        env: &Env<'a>,
        want: Option<Want<'a>>,
    ) -> Ty {
        let (mut rest, mut results) = (env.clone(), Vec::new());
        for case in cases {
            let (mut inside, mut refutable) = (rest.clone(), Vec::new());
            for (at, pattern) in case.patterns.iter().enumerate() {
                let matched = self.match_pattern(pattern, &subjects[at], &mut inside);
                if !self.types.is_subtype(subjects[at].left, matched) {
                    refutable.push((at, matched));
                }
            }
            let ty = self.check(&case.body, &inside, want);
            results.extend(inside.is_live().then_some(ty));
            // With two patterns that can fail, there is no telling which one did.
            if let ([(at, matched)], false) = (&refutable[..], self.body.is_coarse) {
                let subject = &mut subjects[*at];
                subject.left = self.types.subtract(subject.left, *matched);
                self.rule_out(&subject.place, *matched, &mut rest);
            }
        }
        self.either(results, want)
    }

    /// Leaves in `env` what holds if a pattern matches, and gives all the values that it matches.
    pub(super) fn match_pattern(
        &mut self,
        pattern: &Pattern<'a>,
        subject: &Subject<'a>,
        env: &mut Env<'a>,
    ) -> Ty {
        let matched = self.pattern_type(pattern);
        let alternatives = if let PatternKind::Union(several) = pattern.kind {
            several
        } else {
            std::slice::from_ref(pattern)
        };
        alternatives.iter().for_each(|alternative| self.doubt_pattern(alternative, subject.ty));
        let ty = self.types.intersect(subject.left, matched);
        if self.types.is_empty(ty) && !self.types.is_empty(subject.ty) {
            env.kill();
        }
        self.narrow_to(&subject.place, matched, env);
        let mut bound = Vec::new();
        self.pattern_variables(pattern, ty, &mut bound);
        bound.into_iter().for_each(|(name, ty)| self.bind(Some(name), ty, env));
        matched
    }

    fn doubt_pattern(&mut self, pattern: &Pattern<'a>, ty: Ty) {
        let matched = self.pattern_type(pattern);
        let common = self.types.intersect(ty, matched);
        let error = (self.types.is_empty(common) && !self.types.is_subtype(ty, Ty::EMPTY)).then(|| {
            let error = Diagnostic::new(pattern.span, "this pattern can never match")
                .note(format!("the value is `{}`", self.types.show_against(ty, matched)));
            let tags = self.types.shapes(ty).iter().filter_map(|&shape| match self.types.node(shape) {
                Node::Symbol(name) | Node::Tagged(Some(name), _) => Some(name),
                _ => None,
            });
            let tags: Vec<&str> = tags.collect();
            match pattern.kind {
                PatternKind::Symbol(name) if tags.contains(&name) => {
                    error.help(format!("for a tagged value, write `{name}()`"))
                }
                PatternKind::Symbol(name) if name.len() <= 2 => {
                    error.help(format!("to bind a variable, write `{name}?`"))
                }
                PatternKind::Symbol(name) | PatternKind::Tagged { tag: name, .. }
                    if !tags.contains(&name) =>
                {
                    with_guess(error, name, tags)
                }
                _ => error,
            }
        });
        self.doubt(pattern.span, error);
    }

    fn pattern_types(&mut self, patterns: &[Pattern<'a>]) -> Vec<Ty> {
        patterns.iter().map(|pattern| self.pattern_type(pattern)).collect()
    }

    fn pattern_type(&mut self, pattern: &Pattern<'a>) -> Ty {
        deeper(|| match pattern.kind {
            PatternKind::Anything | PatternKind::Bind { pattern: None, .. } => Ty::ANY,
            PatternKind::Bind { pattern: Some(inner), .. } => self.pattern_type(inner),
            PatternKind::Symbol(name) => self.types.symbol(name),
            PatternKind::Integer(value) => self.types.integer(value),
            PatternKind::AnySymbol => Ty::SYMBOL,
            PatternKind::AnyInteger => Ty::INT,
            PatternKind::AnyFloat => Ty::FLOAT,
            PatternKind::AnySequence => self.types.sequence(Ty::ANY, false),
            PatternKind::AnySet => self.types.set(Ty::ANY, false),
            PatternKind::AnyMap => self.types.map(Ty::ANY, Ty::ANY, false),
            PatternKind::AnyBinaryRelation | PatternKind::AnyTernaryRelation => {
                let columns = if matches!(pattern.kind, PatternKind::AnyBinaryRelation) { 2 } else { 3 };
                let row = self.types.tuple(&[Ty::ANY; 3][..columns]);
                self.types.relation(columns, row, false)
            }
            PatternKind::Tuple(elements) => {
                let elements = self.pattern_types(elements);
                self.types.tuple(&elements)
            }
            PatternKind::Tagged { tag, value } => {
                let value = self.pattern_type(value);
                self.types.tagged(Some(tag), value)
            }
            PatternKind::AnyTagged { value, .. } => {
                let value = self.pattern_type(value);
                self.types.tagged(None, value)
            }
            PatternKind::Union(alternatives) => {
                let alternatives = self.pattern_types(alternatives);
                self.types.union(alternatives)
            }
        })
    }

    /// The variables of a pattern that has matched a value of `ty`.
    fn pattern_variables(&mut self, pattern: &Pattern<'a>, ty: Ty, bound: &mut Vec<(Name<'a>, Ty)>) {
        deeper(|| match pattern.kind {
            PatternKind::Bind { name, pattern } => {
                bound.push((name, ty));
                pattern.into_iter().for_each(|inner| self.pattern_variables(inner, ty, bound));
            }
            PatternKind::Tuple(elements) => {
                for (at, element) in elements.iter().enumerate() {
                    let ty = self.types.column(ty, at);
                    self.pattern_variables(element, ty, bound);
                }
            }
            PatternKind::Tagged { value, .. } | PatternKind::AnyTagged { value, .. } => {
                if let PatternKind::AnyTagged { tag, .. } = pattern.kind {
                    bound.push((tag, self.types.tags(ty)));
                }
                let content = self.types.untagged(ty);
                self.pattern_variables(value, content, bound);
            }
            PatternKind::Union(alternatives) => bound.extend(self.union_variables(alternatives, ty)),
            _ => {}
        });
    }

    fn union_variables(&mut self, alternatives: &[Pattern<'a>], ty: Ty) -> Vec<(Name<'a>, Ty)> {
        let mut all: Vec<(Name, Ty)> = Vec::new();
        for (at, alternative) in alternatives.iter().enumerate() {
            let (matched, mut bound) = (self.pattern_type(alternative), Vec::new());
            let ty = self.types.intersect(ty, matched);
            self.pattern_variables(alternative, ty, &mut bound);
            let (expected, count) = (all.len(), bound.len());
            for (name, ty) in bound {
                match all[..expected].iter_mut().find(|(other, _)| other.text == name.text) {
                    Some((_, known)) => *known = self.types.join([*known, ty]),
                    None => all.push((name, ty)),
                }
            }
            if at > 0 && (count != expected || all.len() != expected) {
                self.error(alternative.span, "every alternative of a pattern must bind the same variables");
            }
        }
        all
    }
}
