//! What each outcome of a condition proves about the variables in it.

use super::Checker;
use super::access::is_sequence;
use super::bodies::Effects;
use super::env::{Env, Key, Kind, Local};
use super::report::Role;
use super::types::{Node, Ty, Types};
use crate::syntax::deeper;
use crate::syntax::tree::{Connective, Expr, ExprKind, Name, Operator, Selection, Step, Type};
use cellisp_core::source::Diagnostic;

/// `|xs| == n` makes `xs` a tuple, up to this length.
const LONGEST_TESTED_TUPLE: i64 = 32;

type Narrowing<'n, 'a> = &'n mut dyn FnMut(&mut Types<'a>, Ty) -> Ty;

/// What holds if a condition is true, and if it is false.
pub struct Test<'a> {
    pub yes: Env<'a>,
    pub no: Env<'a>,
}

impl<'a> Test<'a> {
    fn undecided(env: &Env<'a>) -> Test<'a> {
        Test { yes: env.clone(), no: env.clone() }
    }

    fn negated(self) -> Test<'a> {
        Test { yes: self.no, no: self.yes }
    }

    pub fn ty(&self) -> Ty {
        match (self.yes.is_live(), self.no.is_live()) {
            (true, true) => Ty::BOOL,
            (true, false) => Ty::TRUE,
            (false, true) => Ty::FALSE,
            (false, false) => Ty::NEVER,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn condition(&mut self, expr: &Expr<'a>, env: &Env<'a>) -> Test<'a> {
        let test = self.test(expr, env);
        self.note(|notes| notes.typed(expr.span, test.ty()));
        test
    }

    fn test(&mut self, expr: &Expr<'a>, env: &Env<'a>) -> Test<'a> {
        deeper(|| match expr.kind {
            ExprKind::Not(operand) => self.condition(operand, env).negated(),
            ExprKind::Logic { first, rest } => self.logic(first, rest, env),
            ExprKind::Equal { left, right, negated: false } => self.equality(left, right, env),
            ExprKind::Equal { left, right, negated: true } => self.equality(left, right, env).negated(),
            ExprKind::TypeTest { value, ty } => self.type_test(expr, value, ty, env),
            ExprKind::HasField { record, name } => self.has_field(record, name, env),
            ExprKind::Contains(selection) => self.contains(selection, env),
            ExprKind::Operators { first, rest: [step] } if step.operator.is_comparison() => {
                self.comparison(first, step, env)
            }
            ExprKind::Call { target, args, implicits } => {
                let outcome = self.call(expr.span, target, args, implicits, env);
                let mut test = self.truth(expr, outcome.ty, env);
                for (answer, env) in [(Ty::TRUE, &mut test.yes), (Ty::FALSE, &mut test.no)] {
                    self.narrow_by_overloads(args, &outcome.cases, answer, env);
                }
                test
            }
            _ => {
                let ty = self.infer(expr, env);
                let mut test = self.truth(expr, ty, env);
                if !self.body.is_coarse && self.types.is_subtype(ty, Ty::BOOL) {
                    self.narrow_to(expr, Ty::TRUE, &mut test.yes);
                    self.narrow_to(expr, Ty::FALSE, &mut test.no);
                }
                test
            }
        })
    }

    /// A condition that says nothing beyond its own type.
    fn truth(&mut self, expr: &Expr<'a>, ty: Ty, env: &Env<'a>) -> Test<'a> {
        let mut test = Test::undecided(env);
        if self.require(expr.span, ty, Role::Other("the condition").wants(Ty::BOOL)) {
            match self.types.shapes(ty) {
                [Ty::TRUE] => test.no.kill(),
                [Ty::FALSE] => test.yes.kill(),
                _ => {}
            }
        }
        test
    }

    fn logic(&mut self, first: &Expr<'a>, rest: &[Step<'a, Connective>], env: &Env<'a>) -> Test<'a> {
        let mut test = self.condition(first, env);
        for step in rest {
            test = if step.operator == Connective::And {
                let next = self.condition(&step.operand, &test.yes);
                Test { yes: next.yes, no: self.merge(env, test.no, next.no) }
            } else {
                let next = self.condition(&step.operand, &test.no);
                Test { yes: self.merge(env, test.yes, next.yes), no: next.no }
            };
        }
        test
    }

    /// Narrows a variable, or a field of one. Any other expression is left alone.
    pub(super) fn narrow(&mut self, place: &Expr<'a>, env: &mut Env<'a>, narrowing: Narrowing<'_, 'a>) {
        let key = match place.kind {
            _ if !env.is_live() => return,
            ExprKind::Name(name) => self.key_of(name, env),
            ExprKind::ClosureArg(at) => Some(Key::ClosureArg(at)),
            ExprKind::Field { record, .. }
                if self.body.is_coarse && matches!(record.kind, ExprKind::Field { .. }) =>
            {
                None
            }
            ExprKind::Field { record, name } => {
                let mut inside = |types: &mut Types<'a>, ty| {
                    deeper(|| types.with_field_narrowed(ty, name.text, narrowing))
                };
                return deeper(|| self.narrow(record, env, &mut inside));
            }
            _ => None,
        };
        let Some(key) = key else { return };
        let mut local = self.local(key, env);
        if let (Key::Member(name), Some(schema), false) =
            (key, self.body.setting.schema, local.has_value() || self.body.is_coarse)
        {
            local = Local {
                kind: Kind::Fixed("a member"),
                ty: self.program.schemas[schema].members[name],
                ..Local::default()
            };
        }
        if local.has_value() && !local.is_tainted && !self.types.is_empty(local.ty) {
            local.ty = narrowing(&mut self.types, local.ty);
            if self.types.is_empty(local.ty) {
                env.kill();
            } else {
                let slot = self.slot(key);
                env.set(slot, local);
            }
        }
    }

    pub(super) fn narrow_to(&mut self, place: &Expr<'a>, within: Ty, env: &mut Env<'a>) {
        self.narrow(place, env, &mut |types, ty| types.intersect(ty, within));
    }

    pub(super) fn rule_out(&mut self, place: &Expr<'a>, excluded: Ty, env: &mut Env<'a>) {
        self.narrow(place, env, &mut |types, ty| types.subtract(ty, excluded));
    }

    /// If `succeeded(r)` is true, then `r` went to an overload that can say so.
    fn narrow_by_overloads(
        &mut self,
        args: &[Expr<'a>],
        cases: &[(Ty, Vec<Ty>)],
        answer: Ty,
        env: &mut Env<'a>,
    ) {
        let possible: Vec<_> =
            cases.iter().filter(|(result, _)| self.types.is_subtype(answer, *result)).collect();
        if possible.len() == cases.len() {
            return;
        }
        for (at, arg) in args.iter().enumerate() {
            let accepted = self.types.union(possible.iter().map(|(_, accepts)| accepts[at]));
            self.narrow(arg, env, &mut |types, ty| types.restrict(ty, accepted));
        }
    }

    fn equality(&mut self, left: &Expr<'a>, right: &Expr<'a>, env: &Env<'a>) -> Test<'a> {
        let (a, b, mut test) = (self.infer(left, env), self.infer(right, env), Test::undecided(env));
        if self.types.differ_at_head(a, b) {
            test.yes.kill();
        } else if self.types.is_single_value(a) && self.types.is_single_value(b) {
            if self.types.shapes(a) == self.types.shapes(b) { test.no.kill() } else { test.yes.kill() }
        } else {
            self.equal_to(left, b, &mut test);
            self.equal_to(right, a, &mut test);
        }
        test
    }

    /// `place == other`, where `other` has the type `value`.
    fn equal_to(&mut self, place: &Expr<'a>, value: Ty, test: &mut Test<'a>) {
        let is_single = self.types.is_single_value(value);
        let is_range =
            self.types.shape_that_is_not(value, |node| matches!(node, Node::Integers(..))).is_none();
        if self.types.is_generic(value) || self.types.is_empty(value) || !is_single && !is_range {
            return;
        }
        match (place.kind, self.types.bounds(value).filter(|_| is_single)) {
            (ExprKind::Size(collection), Some((0, _))) => {
                self.narrow_to(collection, Ty::EMPTY, &mut test.yes);
                self.rule_out(collection, Ty::EMPTY, &mut test.no);
            }
            (ExprKind::Size(collection), Some((length @ 1..=LONGEST_TESTED_TUPLE, _))) => {
                let tuple = self.types.tuple(&vec![Ty::ANY; length as usize]);
                self.narrow(collection, &mut test.yes, &mut |types, ty| match types
                    .shape_that_is_not(ty, is_sequence)
                {
                    None => types.intersect(ty, tuple),
                    Some(_) => types.subtract(ty, Ty::EMPTY),
                });
            }
            _ => {
                self.narrow_to(place, value, &mut test.yes);
                if is_single {
                    self.rule_out(place, value, &mut test.no);
                }
            }
        }
    }

    fn comparison(&mut self, left: &Expr<'a>, step: &Step<'a, Operator>, env: &Env<'a>) -> Test<'a> {
        let (a, b) = (self.infer(left, env), self.infer(&step.operand, env));
        let result = self.operation((a, left.span), step, b, env);
        let mut test = self.truth(&Expr { span: step.span, ..*left }, result, env);
        let are_integers = self.types.is_subtype(a, Ty::INT) && self.types.is_subtype(b, Ty::INT);
        let Some((a, b)) =
            self.types.bounds(a).zip(self.types.bounds(b)).filter(|_| are_integers && !self.body.is_coarse)
        else {
            return test;
        };
        let (mut low, mut high) = ((left, a), (&step.operand, b));
        if matches!(step.operator, Operator::Greater | Operator::GreaterOrEqual) {
            (low, high) = (high, low);
        }
        let gap = i64::from(matches!(step.operator, Operator::Less | Operator::Greater));
        for (low, high, gap, env) in [(low, high, gap, &mut test.yes), (high, low, 1 - gap, &mut test.no)] {
            let ((lesser, (least, _)), (greater, (_, most))) = (low, high);
            // A `*` is no bound at all, and stays one.
            if most != i64::MAX {
                self.bound(lesser, i64::MIN, most.saturating_sub(gap), env);
            }
            if least != i64::MIN {
                self.bound(greater, least.saturating_add(gap), i64::MAX, env);
            }
        }
        test
    }

    /// This never finds a branch dead: with `n = 0` in sight, code under `if n > 3` still deserves checking.
    fn bound(&mut self, place: &Expr<'a>, min: i64, max: i64, env: &mut Env<'a>) {
        let (range, mut narrowed) = (self.types.integers(min, max), env.clone());
        match place.kind {
            ExprKind::Size(collection) if min > 0 => self.rule_out(collection, Ty::EMPTY, &mut narrowed),
            _ => self.narrow_to(place, range, &mut narrowed),
        }
        if narrowed.is_live() {
            *env = narrowed;
        }
    }

    fn type_test(&mut self, whole: &Expr<'a>, value: &Expr<'a>, ty: &Type<'a>, env: &Env<'a>) -> Test<'a> {
        let (found, tested, mut test) =
            (self.infer(value, env), self.resolve_plain(ty), Test::undecided(env));
        let is_impossible = self.types.differ_at_head(found, tested);
        // At a prompt, asking what a value is not is a fair question.
        let is_mistake = is_impossible && self.body.setting.effects != Effects::Prompt;
        let error = (is_mistake && !self.types.is_subtype(found, Ty::EMPTY)).then(|| {
            let (found, tested) = (self.types.show_loosely(found), self.types.show(tested));
            Diagnostic::new(whole.span, "this test can never be true")
                .note(format!("no value of `{found}` is in `{tested}`"))
        });
        self.doubt(whole.span, error);
        if is_impossible || self.types.is_unknown(tested) {
            test.yes.kill();
        } else if self.types.is_empty(found) {
            // There is nothing to learn about a value with an error in it.
        } else if self.types.is_subtype(found, tested) {
            test.no.kill();
        } else if self.body.is_coarse {
            self.narrow(value, &mut test.yes, &mut |_, _| tested);
        } else {
            self.narrow_to(value, tested, &mut test.yes);
            self.rule_out(value, tested, &mut test.no);
        }
        test
    }

    fn has_field(&mut self, record: &Expr<'a>, name: Name<'a>, env: &Env<'a>) -> Test<'a> {
        let (ty, mut test) = (self.infer(record, env), Test::undecided(env));
        let any_record = self.types.map(Ty::SYMBOL, Ty::ANY, false);
        let misfit = self
            .types
            .record_shapes(ty)
            .into_iter()
            .find(|&(_, inner)| !self.types.is_subtype(inner, any_record));
        if let Some((misfit, _)) = misfit {
            self.wrong_kind(record.span, "only a record has fields to test", ty, misfit);
            self.narrow(record, &mut test.yes, &mut |_, _| Ty::NEVER);
            return test;
        }
        self.narrow(record, &mut test.yes, &mut |types, ty| types.with_field_known(ty, name.text, true));
        if !self.body.is_coarse {
            self.narrow(record, &mut test.no, &mut |types, ty| types.with_field_known(ty, name.text, false));
        }
        test
    }

    fn contains(&mut self, selection: Selection<'a>, env: &Env<'a>) -> Test<'a> {
        let mut test = Test::undecided(env);
        if self.select(selection, false, env).is_some() && !self.body.is_coarse {
            self.rule_out(selection.relation, Ty::EMPTY_SET, &mut test.yes);
        }
        test
    }
}
