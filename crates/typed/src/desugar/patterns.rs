//! Pattern matching. A pattern becomes tests on parts of the subject, and then definitions.

use super::Desugarer;
use super::forms::integer;
use super::outlines::Outline;
use crate::syntax::deeper;
use crate::syntax::tree::{Case, Expr, Name, Pattern, PatternKind};
use crate::values::kind;
use cellisp_core::heap::Form;
use cellisp_core::source::Span;

/// What matching takes, in order, and the part of the subject that each variable then gets.
#[derive(Default)]
struct Matching<'a> {
    tests: Vec<Form>,
    bindings: Vec<(Name<'a>, Form)>,
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn match_expr(&mut self, subjects: &[Expr<'a>], cases: &[Case<'a>], span: Span) -> Form {
        self.scoped(|this| {
            let (mut forms, mut named) = (Vec::new(), Vec::new());
            for subject in subjects {
                let value = this.expr(subject);
                named.push(this.named("%subject", value, &mut forms));
            }
            forms.extend(this.cases(&named, cases, span));
            this.begin(&forms, span)
        })
    }

    /// The cases may have patterns for only the first subjects.
    pub(super) fn cases(&mut self, subjects: &[Form], cases: &[Case<'a>], span: Span) -> Vec<Form> {
        let Some(subjects) = subjects.get(..cases[0].patterns.len()) else {
            return vec![self.error(cases[0].patterns[0].span, "there are more patterns than arguments")];
        };
        let mut arms = Vec::new();
        for case in cases {
            arms.push(self.scoped(|this| {
                let (test, mut body) = this.patterns(subjects, case.patterns);
                body.push(this.expr(&case.body));
                (test, body)
            }));
        }
        let failure = self.failure("no pattern matches", subjects, span);
        self.choose(arms, vec![failure], span)
    }

    /// The test for some patterns, and the definitions of their variables, which come into scope.
    pub(super) fn patterns(&mut self, subjects: &[Form], patterns: &[Pattern<'a>]) -> (Form, Vec<Form>) {
        let mut matching = Matching::default();
        subjects
            .iter()
            .zip(patterns)
            .for_each(|(&subject, pattern)| self.pattern(subject, pattern, &mut matching));
        let mut definitions = Vec::new();
        for (name, value) in matching.bindings {
            let variable = self.bind(name.text, name.span);
            definitions.push(self.define(variable, value));
        }
        (self.all(&matching.tests, patterns[0].span), definitions)
    }

    fn pattern(&mut self, subject: Form, pattern: &Pattern<'a>, matching: &mut Matching<'a>) {
        let span = pattern.span;
        let mut require = |this: &mut Self, function, operand| {
            matching.tests.push(this.call(function, &[subject, operand], span))
        };
        let kinds = match pattern.kind {
            PatternKind::Anything => return,
            PatternKind::Bind { name, pattern } => {
                matching.bindings.push((name, subject));
                return pattern.into_iter().for_each(|inner| self.part_matches(subject, inner, matching));
            }
            PatternKind::Integer(value) => return require(self, "==", integer(value, span)),
            PatternKind::Symbol(name) => {
                let symbol = self.symbol(name, span);
                return require(self, "==", symbol);
            }
            PatternKind::Tuple(elements) => {
                require(self, "tuple?", integer(elements.len(), span));
                for (index, element) in elements.iter().enumerate() {
                    let item = self.call("item", &[subject, integer(index, span)], span);
                    self.part_matches(item, element, matching);
                }
                return;
            }
            PatternKind::Tagged { tag, value } => {
                let (tag, inside) = (self.symbol(tag, span), self.call("_untag_", &[subject], span));
                require(self, "tag?", tag);
                return self.part_matches(inside, value, matching);
            }
            PatternKind::AnyTagged { tag, value } => {
                matching.tests.extend(self.test_outline(subject, &Outline::of_kinds(kind::TAGGED), span));
                matching.bindings.push((tag, self.call("_tag_", &[subject], span)));
                let inside = self.call("_untag_", &[subject], span);
                return self.part_matches(inside, value, matching);
            }
            PatternKind::Union(alternatives) => return self.union(subject, alternatives, matching, span),
            PatternKind::AnySymbol => kind::SYMBOL,
            PatternKind::AnyInteger => kind::INTEGER,
            PatternKind::AnyFloat => kind::FLOAT,
            PatternKind::AnySequence => kind::EMPTY_SEQUENCE | kind::SEQUENCE,
            PatternKind::AnySet => kind::EMPTY_SET | kind::SET,
            PatternKind::AnyMap => kind::EMPTY_SET | kind::MAP,
            PatternKind::AnyBinaryRelation => kind::EMPTY_SET | kind::MAP | kind::BINARY,
            PatternKind::AnyTernaryRelation => kind::EMPTY_SET | kind::TERNARY,
        };
        matching.tests.extend(self.test_outline(subject, &Outline::of_kinds(kinds), span));
    }

    fn part_matches(&mut self, part: Form, pattern: &Pattern<'a>, matching: &mut Matching<'a>) {
        deeper(|| self.pattern(part, pattern, matching));
    }

    /// A variable gets its value from the first alternative that matches.
    fn union(
        &mut self,
        subject: Form,
        alternatives: &[Pattern<'a>],
        matching: &mut Matching<'a>,
        span: Span,
    ) {
        let (mut tests, mut bindings) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            let mut own = Matching::default();
            self.part_matches(subject, alternative, &mut own);
            tests.push(self.all(&own.tests, alternative.span));
            bindings.push(own.bindings);
        }
        for &(name, _) in &bindings[0] {
            let value_in =
                |own: &Vec<(Name, Form)>| Some(own.iter().find(|(other, _)| other.text == name.text)?.1);
            let clauses = tests.iter().zip(&bindings).map(|(&test, own)| Some([test, value_in(own)?]));
            let value = match clauses.collect::<Option<Vec<_>>>() {
                Some(clauses) => self.call("cond", clauses.as_flattened(), span),
                None => self.error(name.span, format!("every alternative must bind `{}`", name.text)),
            };
            matching.bindings.push((name, value));
        }
        matching.tests.push(self.any(&tests, span));
    }
}
