//! Calls: their arguments, closures, type variables, protocols and implicit arguments.

use super::Checker;
use super::env::{Env, Key, Kind};
use super::names::{Meaning, last_name};
use super::notes::Target;
use super::report::{Role, is_operator, spelling, with_guess, wrong_count};
use super::signatures::{Constraint, Family, Parameter, Signature};
use super::types::{Bindings, Ty};
use crate::syntax::tree::{AggregateCall, Expr, ExprKind, Name, NamedValue};
use crate::usage::Usage;
use cellisp_core::source::{Diagnostic, Span};

/// A closure's result can widen its own argument, as in a fold. After this many rounds of that, the
/// variables still growing become `Any`.
const MOST_ROUNDS: usize = 6;
/// An implementation of a protocol may itself need one, but not without end.
const DEEPEST_CONSTRAINT: usize = 8;

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Value(Ty, Span),
    Closure(&'a Expr<'a>),
}

impl Argument<'_> {
    /// A closure takes no part in dispatch.
    pub fn ty(&self) -> Ty {
        if let Argument::Value(ty, _) = *self { ty } else { Ty::ANY }
    }

    pub fn span(&self) -> Span {
        match *self {
            Argument::Value(_, span) | Argument::Closure(&Expr { span, .. }) => span,
        }
    }
}

pub struct Call<'c, 'a> {
    pub name: Name<'a>,
    pub span: Span,
    pub args: &'c [Argument<'a>],
    pub implicits: &'c [(Name<'a>, Ty, Span)],
}

#[derive(Default)]
pub struct Outcome {
    pub ty: Ty,
    /// If several overloads may run, the result of each and what its parameters accept.
    pub cases: Vec<(Ty, Vec<Ty>)>,
}

impl From<Ty> for Outcome {
    fn from(ty: Ty) -> Outcome {
        Outcome { ty, cases: Vec::new() }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        span: Span,
        target: &Expr<'a>,
        args: &'a [Expr<'a>],
        implicits: &[NamedValue<'a>],
        env: &Env<'a>,
    ) -> Outcome {
        let (name, errors) = (last_name(target), self.errors.len());
        let meaning = self.meaning(
            target,
            Usage::Call { arity: args.len(), has_implicits: !implicits.is_empty() },
            env,
        );
        self.refuse_repeats(implicits.iter().map(|implicit| implicit.name), "implicit argument");
        let implicits: Vec<_> =
            implicits.iter().map(|it| (it.name, self.infer(&it.value, env), it.value.span)).collect();
        if let Meaning::Functions(family) = &meaning {
            return self.call_family(
                family,
                &Call { name, span, args: &[], implicits: &implicits },
                args,
                env,
            );
        } else if self.errors.len() > errors {
            args.iter().for_each(|arg| self.unknown_argument(arg, env));
            return Outcome::default();
        } else if let Some((implicit, ..)) = implicits.first() {
            return self.error(implicit.span, "only a function takes implicit arguments").into();
        }
        let values: Vec<_> = args.iter().map(|arg| Some((self.infer(arg, env), arg.span))).collect();
        Outcome::from(match meaning {
            Meaning::Closure(closure) => {
                for (at, (&(ty, span), &param)) in values.iter().flatten().zip(closure.params).enumerate() {
                    self.require(
                        span,
                        ty,
                        Role::Argument { callee: name.text, at, of: args.len() }.wants(param),
                    );
                }
                closure.result
            }
            Meaning::Relation(relation) => {
                self.apply_relation(name.text, relation.row, relation.columns, values)
            }
            Meaning::Value(ty) => self.apply_value(target, ty, values),
            Meaning::Functions(_) => Ty::NEVER,
        })
    }

    /// An argument of something unknown, which may have been meant as a closure.
    fn unknown_argument(&mut self, arg: &Expr<'a>, env: &Env<'a>) {
        if !matches!(arg.kind, ExprKind::Name(_)) {
            self.closure_body(arg, &[Ty::NEVER; 26], env);
        }
    }

    pub(super) fn constant(&mut self, name: Name<'a>, family: &Family<'a>, env: &Env<'a>) -> Ty {
        self.apply(family, &Call { name, span: name.span, args: &[], implicits: &[] }, env).ty
    }

    /// A program's overloads may take closures in other places than the prelude's. Its own go first.
    pub(super) fn call_family(
        &mut self,
        family: &Family<'a>,
        call: &Call<'_, 'a>,
        args: &'a [Expr<'a>],
        env: &Env<'a>,
    ) -> Outcome {
        let is_like_first =
            |signature: &Signature| signature.closure_arities().eq(family[0].closure_arities());
        if family.iter().all(|signature| is_like_first(signature)) {
            return self.call_alike(family, call, args, env);
        } else if family.iter().any(|signature| signature.is_broken) {
            args.iter().for_each(|arg| self.unknown_argument(arg, env));
            return Outcome::default();
        }
        let (first, others): (Vec<_>, Vec<_>) =
            family.iter().cloned().partition(|signature| is_like_first(signature));
        let errors = self.errors.len();
        let outcome = self.call_alike(&first.into(), call, args, env);
        let first_errors = self.errors.split_off(errors);
        if first_errors.is_empty() {
            return outcome;
        }
        let outcome = self.call_alike(&others.into(), call, args, env);
        if self.errors.len() > errors {
            self.errors.splice(errors.., first_errors);
        }
        outcome
    }

    fn call_alike(
        &mut self,
        family: &Family<'a>,
        call: &Call<'_, 'a>,
        args: &'a [Expr<'a>],
        env: &Env<'a>,
    ) -> Outcome {
        let is_closure =
            |at: usize| family.first().is_some_and(|it| matches!(it.params[at], Parameter::Closure(_)));
        let argument = |(at, arg): (usize, &'a Expr<'a>)| match is_closure(at) {
            true => Argument::Closure(arg),
            false => Argument::Value(self.infer(arg, env), arg.span),
        };
        let args: Vec<Argument> = args.iter().enumerate().map(argument).collect();
        self.apply(family, &Call { args: &args, ..*call }, env)
    }

    pub(super) fn apply(&mut self, family: &Family<'a>, call: &Call<'_, 'a>, env: &Env<'a>) -> Outcome {
        if let Some(result) = self.promised_result(call) {
            return result.into();
        }
        let chosen = self.dispatch(family, call);
        self.note(|notes| match &chosen {
            Some(chosen) => chosen.iter().for_each(|(it, _)| notes.used(call.name, Target::At(it.name.span))),
            None => family.iter().for_each(|it| notes.used(call.name, Target::At(it.name.span))),
        });
        let Some(chosen) = chosen else {
            // There is no telling which overload was meant, but the closures may have errors of their own.
            for (arg, arity) in
                call.args.iter().zip(family.iter().take(1).flat_map(|it| it.closure_arities()))
            {
                if let Argument::Closure(body) = arg {
                    self.closure_result(body, &vec![Ty::NEVER; arity], false, env);
                }
            }
            return match &family[..] {
                [only] => only.result.filter(|&ty| !self.types.is_generic(ty)).unwrap_or_default().into(),
                _ => Outcome::default(),
            };
        };
        for &(name, ..) in call.implicits {
            let known = || family.iter().flat_map(|signature| &signature.implicits).map(|&(name, _)| name);
            if !known().any(|known| known == name.text) {
                let message = format!("`{}` has no implicit argument `{}`", call.name.text, name.text);
                self.report(with_guess(Diagnostic::new(name.span, message), name.text, known()));
            }
        }
        let mut cases = Vec::new();
        for (signature, args) in &chosen {
            self.implicit_arguments(signature, call, env);
            let result = self.instantiate(signature, args, call, chosen.len() == 1, env);
            if chosen.len() == 1 {
                return result.into();
            }
            cases.push((result, signature.accepts.clone()));
        }
        Outcome { ty: self.types.join(cases.iter().map(|&(result, _)| result)), cases }
    }

    /// The result of a call that the protocols of the function being checked vouch for.
    fn promised_result(&mut self, call: &Call<'_, 'a>) -> Option<Ty> {
        let constraints = self.body.setting.constraints.iter();
        let mut named =
            constraints.filter(|it| it.name == call.name.text && it.ty.params.len() == call.args.len());
        let is_generic = call.args.iter().any(|arg| self.types.is_generic(arg.ty()));
        let fits = |it: &&Constraint| {
            call.args.iter().zip(it.ty.params).all(|(arg, &ty)| self.types.is_subtype(arg.ty(), ty))
        };
        let constraint = named.find(fits)?;
        let is_vacuous = call.args.iter().any(|arg| arg.ty() == Ty::NEVER);
        Some(if is_vacuous && !is_generic { Ty::NEVER } else { constraint.ty.result })
    }

    fn implicit_arguments(&mut self, signature: &Signature<'a>, call: &Call<'_, 'a>, env: &Env<'a>) {
        for &(name, ty) in &signature.implicits {
            let inherited = self.local(Key::Implicit(name), env);
            let (found, span) = match call.implicits.iter().find(|(given, ..)| given.text == name) {
                Some(&(_, found, span)) => (found, span),
                None if inherited.has_value() => (self.value_of(inherited, env), call.span),
                None => {
                    let message =
                        format!("`{}` needs the implicit argument `{name}`", spelling(call.name.text));
                    let advice = format!(
                        "pass `{name} = …`, or make the call inside a `let` or an `implicit` block that has it"
                    );
                    self.report(Diagnostic::new(call.name.span, message).help(advice));
                    continue;
                }
            };
            self.require(span, found, Role::Implicit(name).wants(ty));
        }
    }

    /// The result of one overload, given the parts of the arguments that reach it.
    fn instantiate(
        &mut self,
        signature: &Signature<'a>,
        args: &[Ty],
        call: &Call<'_, 'a>,
        is_only_choice: bool,
        env: &Env<'a>,
    ) -> Ty {
        if let ("_tag_", &[tagged]) = (signature.name.text, args) {
            return self.types.tags(tagged);
        }
        let (mut bindings, mut closures) = (Bindings::new(), Vec::new());
        for ((param, &ty), arg) in signature.params.iter().zip(args).zip(call.args) {
            match (*param, *arg) {
                (Parameter::Value(formal), _) => self.types.bind(formal, ty, &mut bindings),
                (Parameter::Closure(closure), Argument::Closure(body)) => {
                    closures.push((closure, body, None))
                }
                _ => {}
            }
        }
        let errors = self.errors.len();
        for round in 0.. {
            let before = bindings.clone();
            for (closure, body, last_params) in &mut closures {
                let params = self.substitute_all(closure.params, &bindings);
                // A needless pass would double the work at each level of nesting.
                let is_never_called = !is_only_choice && params.contains(&Ty::NEVER);
                if !is_never_called && last_params.replace(params.clone()).as_ref() != Some(&params) {
                    let (result, wanted) = (
                        self.closure_result(body, &params, !signature.variables.is_empty(), env),
                        self.types.erase(closure.result),
                    );
                    if self.require(
                        body.span,
                        result,
                        Role::Other("the result of this closure").wants(wanted),
                    ) {
                        self.types.bind(closure.result, result, &mut bindings);
                    }
                }
            }
            signature
                .constraints
                .iter()
                .for_each(|constraint| self.satisfy(constraint, &mut bindings, call, env));
            if self.errors.len() > errors && self.types.is_generic(signature.result.unwrap_or_default()) {
                return Ty::NEVER;
            } else if bindings == before || self.types.is_exhausted() {
                break;
            } else if round >= MOST_ROUNDS {
                bindings
                    .iter_mut()
                    .filter(|binding| !before.contains(binding))
                    .for_each(|(_, ty)| *ty = Ty::ANY);
            }
        }
        self.types.substitute(signature.result.unwrap_or_default(), &bindings)
    }

    fn substitute_all(&mut self, types: &[Ty], bindings: &Bindings<'a>) -> Vec<Ty> {
        types.iter().map(|&ty| self.types.substitute(ty, bindings)).collect()
    }

    /// Looks for the function that a protocol demands.
    fn satisfy(
        &mut self,
        constraint: &Constraint<'a>,
        bindings: &mut Bindings<'a>,
        call: &Call<'_, 'a>,
        env: &Env<'a>,
    ) {
        if self.body.constraint_depth >= DEEPEST_CONSTRAINT {
            return;
        }
        let params = self.substitute_all(constraint.ty.params, bindings);
        let args: Vec<Argument> = params.iter().map(|&ty| Argument::Value(ty, call.span)).collect();
        let (family, errors) =
            (self.family(constraint.name, args.len()).unwrap_or_default(), self.errors.len());
        self.body.constraint_depth += 1;
        let name = Name { text: constraint.name, span: call.span };
        let result =
            self.apply(&family, &Call { name, span: call.span, args: &args, implicits: &[] }, env).ty;
        self.body.constraint_depth -= 1;
        let wanted = self.types.erase(constraint.ty.result);
        let problem = match self.errors.drain(errors..).next().is_some() {
            true => "which is not defined".into(),
            false if self.types.is_subtype(result, wanted) => {
                return self.types.bind(constraint.ty.result, result, bindings);
            }
            false => {
                format!("to give `{}`, but it gives `{}`", self.types.show(wanted), self.types.show(result))
            }
        };
        let shown: Vec<String> = params.iter().map(|&ty| self.types.show_loosely(ty)).collect();
        let needed = match &shown[..] {
            [left, right] if is_operator(name.text) => format!("`{left} {} {right}`", spelling(name.text)),
            _ => format!("`{}({})`", name.text, shown.join(", ")),
        };
        let message =
            format!("`{}` is given a type that doesn't implement `{}`", call.name.text, constraint.protocol);
        let comma = if problem.starts_with("which") { "," } else { "" };
        self.report(
            Diagnostic::new(call.span, message).note(format!("the protocol needs {needed}{comma} {problem}")),
        );
    }

    /// What an argument that is taken as a closure gives for these parameters.
    fn closure_result(&mut self, body: &Expr<'a>, params: &[Ty], is_for_generic: bool, env: &Env<'a>) -> Ty {
        let ExprKind::Name(text) = body.kind else { return self.closure_body(body, params, env) };
        match self.meaning(body, Usage::Closure { arity: params.len() }, env) {
            Meaning::Value(ty) => ty,
            Meaning::Closure(closure) => {
                for (at, (&ty, &param)) in params.iter().zip(closure.params).enumerate() {
                    // The language lets a function with no type variables take a generic closure at face value.
                    let accepted = if is_for_generic { param } else { self.types.erase(param) };
                    self.require(
                        body.span,
                        ty,
                        Role::Argument { callee: text, at, of: params.len() }.wants(accepted),
                    );
                }
                closure.result
            }
            Meaning::Functions(family)
                if family.iter().any(|it| it.closure_arities().any(|arity| arity > 0)) =>
            {
                self.error(body.span, format!("`{text}` takes a closure, so it can't be passed as one"))
            }
            Meaning::Functions(family) => {
                let args: Vec<Argument> = params.iter().map(|&ty| Argument::Value(ty, body.span)).collect();
                self.apply(
                    &family,
                    &Call { name: last_name(body), span: body.span, args: &args, implicits: &[] },
                    env,
                )
                .ty
            }
            Meaning::Relation(_) => Ty::NEVER,
        }
    }

    fn closure_body(&mut self, body: &Expr<'a>, params: &[Ty], env: &Env<'a>) -> Ty {
        let mut inner = env.clone();
        for (at, &ty) in params.iter().enumerate() {
            self.define(Key::ClosureArg(at), Kind::Fixed("a closure's argument"), ty, &mut inner);
        }
        let outer = std::mem::replace(&mut self.body.closure_arity, params.len());
        let result = self.infer(body, &inner);
        self.body.closure_arity = outer;
        result
    }

    pub(super) fn aggregate_call(&mut self, span: Span, call: &AggregateCall<'a>, env: &Env<'a>) -> Ty {
        let (name, mut inner) = (call.name, env.clone());
        self.enter_generator(&call.generator, &mut inner);
        if let Some(condition) = call.condition {
            inner = self.condition(condition, &inner).yes;
        }
        let mut args = vec![Argument::Value(self.infer(&call.value, &inner), call.value.span)];
        args.extend(call.args.iter().map(|arg| Argument::Value(self.infer(arg, env), arg.span)));
        let aggregates = &self.program.aggregates;
        let Some(family) = aggregates.get(&(name.text, args.len())).cloned() else {
            let arities: Vec<usize> =
                aggregates.keys().filter(|(text, _)| *text == name.text).map(|key| key.1).collect();
            let unknown =
                Diagnostic::new(name.span, format!("no aggregate function is called `{}`", name.text));
            return self.report(match arities.is_empty() {
                true => with_guess(unknown, name.text, aggregates.keys().map(|key| key.0))
                    .note("to pass a comprehension to an ordinary function, give it parentheses of its own"),
                false => wrong_count(name.span, name.text, arities, "argument", args.len()),
            });
        };
        let folding = Call { name, span, args: &args, implicits: &[] };
        if let Some([(chosen, _)]) = self.dispatch(&family, &folding).as_deref() {
            self.findings.aggregates.insert(name.span, chosen.name.span);
        }
        let outcome = self.apply(&family, &folding, env);
        if outcome.cases.len() > 1 {
            let error = Diagnostic::new(
                call.value.span,
                format!("these values need more than one definition of `{}`", name.text),
            );
            return self.report(error.note("an aggregate function is chosen before the program runs"));
        }
        outcome.ty
    }
}
