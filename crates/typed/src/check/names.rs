//! What a name means where it is used.

use super::Checker;
use super::bodies::Effects;
use super::env::{Env, Key, Kind};
use super::notes::Target;
use super::report::{plural, with_guess, wrong_count};
use super::schemas::Relation;
use super::signatures::{Closure, Family};
use super::types::Ty;
use crate::syntax::tree::{Binding, Expr, ExprKind, Name};
use crate::usage::Usage;
use cellisp_core::source::Diagnostic;

/// Each guess goes through every name in the program.
const MOST_GUESSES: usize = 100;

pub enum Meaning<'a> {
    Value(Ty),
    Closure(Closure<'a>),
    /// Empty if only a protocol provides it.
    Functions(Family<'a>),
    Relation(Relation),
}

/// The last name in `f` or `shop.f`.
pub fn last_name<'a>(expr: &Expr<'a>) -> Name<'a> {
    match expr.kind {
        ExprKind::Field { name, .. } => name,
        ExprKind::Name(text) => Name { text, span: expr.span },
        _ => Name { text: "this", span: expr.span },
    }
}

impl<'a> Checker<'a> {
    /// What an expression stands for. Any but a name or an automaton's member is a value.
    pub(super) fn meaning(&mut self, expr: &Expr<'a>, usage: Usage, env: &Env<'a>) -> Meaning<'a> {
        let name = last_name(expr);
        let schema = match expr.kind {
            ExprKind::Name(_) => None,
            ExprKind::Field { record, .. } if self.automaton(record, env).is_some() => {
                self.automaton(record, env)
            }
            _ => return Meaning::Value(self.infer(expr, env)),
        };
        if let Some(schema) = schema {
            self.note(|notes| notes.used(name, Target::Member(self.program.schemas[schema].name())));
        }
        let look_up = |checker: &mut Self, usage| match schema {
            Some(schema) => checker
                .in_schema(schema, name, usage, None)
                .or_else(|| checker.in_dependees(schema, name, usage)),
            None => checker.look_up(name, usage, env),
        };
        match look_up(self, usage) {
            Some(Meaning::Functions(family)) if matches!(usage, Usage::Value | Usage::Collection) => {
                Meaning::Value(self.constant(name, &family, env))
            }
            Some(meaning) => meaning,
            // A constant may be indexed like a variable, or be the whole body of a closure.
            None => match usage.takes_value().then(|| look_up(self, Usage::Value)).flatten() {
                Some(Meaning::Functions(family)) => Meaning::Value(self.constant(name, &family, env)),
                _ => {
                    if schema.is_none() {
                        self.note(|notes| notes.used(name, Target::Namesakes));
                    }
                    let error = self.unknown_name(name, usage, schema, env);
                    Meaning::Value(self.report(error))
                }
            },
        }
    }

    /// The schema of the automaton that an expression names.
    pub(super) fn automaton(&self, expr: &Expr<'a>, env: &Env<'a>) -> Option<usize> {
        let ExprKind::Name(name) = expr.kind else { return None };
        let Kind::Automaton { schema } = self.local(Key::Variable(name), env).kind else { return None };
        self.note(|notes| notes.used_automaton(Name { text: name, span: expr.span }, schema));
        self.schema_called(schema)
    }

    /// The variable, implicit argument or own member that a bare name reads.
    pub(super) fn key_of(&self, name: &'a str, env: &Env<'a>) -> Option<Key<'a>> {
        let is_member = |schema: usize| self.program.schemas[schema].members.contains_key(name);
        let local = [Key::Variable(name), Key::Implicit(name)]
            .into_iter()
            .find(|&key| self.local(key, env).has_value());
        local.or_else(|| self.body.setting.schema.is_some_and(is_member).then_some(Key::Member(name)))
    }

    pub(super) fn is_value_name(&mut self, name: Name<'a>, env: &Env<'a>) -> bool {
        self.look_up(name, Usage::Value, env).is_some()
    }

    fn look_up(&mut self, name: Name<'a>, usage: Usage, env: &Env<'a>) -> Option<Meaning<'a>> {
        let arity = usage.arity();
        for key in [Key::Variable(name.text), Key::Closure(name.text), Key::Implicit(name.text)] {
            let local = self.local(key, env);
            match local.kind {
                Kind::Closure(closure) if closure.params.len() == arity => {
                    self.note(|notes| notes.used_local(key, name));
                    return Some(Meaning::Closure(closure));
                }
                _ if local.has_value() && usage.takes_value() => {
                    self.note(|notes| notes.used_local(key, name));
                    self.note(|notes| notes.typed(name.span, self.value_of(local, env)));
                    return Some(Meaning::Value(self.value_of(local, env)));
                }
                _ => {}
            }
        }
        let schema = self.body.setting.schema;
        if let Some(meaning) = schema.and_then(|schema| self.in_schema(schema, name, usage, Some(env))) {
            return Some(meaning);
        }
        let local = self.body.setting.local_functions.get(&(name.text, arity)).cloned();
        let setting = &self.body.setting;
        let is_promised =
            setting.constraints.iter().any(|it| it.name == name.text && it.ty.params.len() == arity);
        match local.or_else(|| self.family(name.text, arity)).or_else(|| is_promised.then(Family::default)) {
            Some(family) => Some(Meaning::Functions(family)),
            None => self.in_dependees(schema?, name, usage),
        }
    }

    /// Given `env`, a member variable has the type that tests have narrowed it to.
    fn in_schema(
        &self,
        schema: usize,
        name: Name<'a>,
        usage: Usage,
        env: Option<&Env<'a>>,
    ) -> Option<Meaning<'a>> {
        let info = &self.program.schemas[schema];
        if let Some(&declared) = info.members.get(name.text).filter(|_| usage.takes_value()) {
            let narrowed =
                env.map(|env| self.local(Key::Member(name.text), env)).filter(|local| local.has_value());
            return Some(Meaning::Value(narrowed.map_or(declared, |local| local.ty)));
        }
        match info.relations.get(name.text) {
            Some(&relation) if usage.takes_relation(relation.columns) => Some(Meaning::Relation(relation)),
            _ => info.methods.get(&(name.text, usage.arity())).cloned().map(Meaning::Functions),
        }
    }

    fn in_dependees(&mut self, schema: usize, name: Name<'a>, usage: Usage) -> Option<Meaning<'a>> {
        let mut owners = self.all_dependees(schema);
        owners.retain(|&owner| self.in_schema(owner, name, usage, None).is_some());
        // A dependee hides those that it is itself wired to.
        let hidden: Vec<usize> = owners.iter().flat_map(|&owner| self.all_dependees(owner)).collect();
        owners.retain(|owner| !hidden.contains(owner));
        if let [first, second, ..] = owners[..] {
            let (first, second) = (self.program.schemas[first].name(), self.program.schemas[second].name());
            let message = format!("`{}` could belong to `{first}` or to `{second}`", name.text);
            return Some(Meaning::Value(self.error(name.span, message)));
        }
        self.in_schema(*owners.first()?, name, usage, None)
    }

    /// `owner` is the schema of the automaton before the dot, if there is one.
    fn unknown_name(
        &mut self,
        name: Name<'a>,
        usage: Usage,
        owner: Option<usize>,
        env: &Env<'a>,
    ) -> Diagnostic {
        let (text, error) = (name.text, |message: String| Diagnostic::new(name.span, message));
        if owner.is_none()
            && let Some(error) = self.misused_local(name, usage, env)
        {
            return error;
        }
        let schemas: Vec<usize> = owner
            .or(self.body.setting.schema)
            .map_or(Vec::new(), |schema| [vec![schema], self.all_dependees(schema)].concat());
        let schemas: Vec<_> = schemas.iter().map(|&schema| &self.program.schemas[schema]).collect();
        if let Some(relation) = schemas.iter().find_map(|schema| schema.relations.get(text)) {
            return match usage {
                Usage::Call { arity, .. } => {
                    error(format!("`{text}` has {}, not {arity}", plural(relation.columns, "column")))
                }
                _ => {
                    let (head, variables) =
                        [("x", "x"), ("x, y", "x y"), ("x, y, z", "x y z")][relation.columns - 1];
                    error(format!("the relation variable `{text}` can't be used as a value"))
                        .help(format!("to copy it, write `[{head} : {variables} <- {text}]`"))
                }
            };
        }
        let mut known: Vec<(&str, usize)> =
            schemas.iter().flat_map(|schema| schema.methods.keys()).copied().collect();
        if owner.is_none() {
            known.extend(self.body.setting.local_functions.keys().chain(self.program.functions.keys()));
            let prelude = self.prelude.unread_functions.values().flatten();
            known.extend(prelude.map(|function| (function.name.text, function.params.len())));
        }
        let arities: Vec<usize> =
            known.iter().filter(|(other, _)| *other == text).map(|&(_, arity)| arity).collect();
        let locals =
            self.body.slots.iter().filter(|&(_, &slot)| env.get(slot).is_defined()).filter_map(|(key, _)| {
                match *key {
                    Key::Variable(name) | Key::Closure(name) | Key::Implicit(name) if owner.is_none() => {
                        Some(name)
                    }
                    _ => None,
                }
            });
        let members = schemas.iter().flat_map(|schema| schema.names());
        let is_call = matches!(usage, Usage::Call { .. });
        let functions = known.iter().filter(|&&(_, arity)| is_call == (arity > 0) || usage.arity() == arity);
        let is_worth_guessing = self.errors.len() < MOST_GUESSES;
        let similar =
            locals.chain(members).chain(functions.map(|&(name, _)| name)).take_while(|_| is_worth_guessing);
        match usage {
            Usage::Closure { arity } if !arities.is_empty() => {
                let mut error = wrong_count(name.span, text, arities, "argument", arity);
                error.notes.push(format!("a closure of {} is needed here", plural(arity, "argument")));
                error
            }
            Usage::Call { arity, .. } if !arities.is_empty() => {
                wrong_count(name.span, text, arities, "argument", arity)
            }
            _ if !arities.is_empty() => {
                error(format!("`{text}` is a function, and needs its arguments here"))
            }
            _ if schemas.iter().any(|schema| schema.mutators.keys().any(|(other, _)| *other == text)) => {
                error(format!(
                    "`{text}` is a mutator, which only a handler's or a mutator's statement can call"
                ))
            }
            _ if self.program.aggregates.keys().any(|(other, _)| *other == text) => {
                error(format!("`{text}` is an aggregate function"))
                    .help(format!("write `{text}(value : x <- relation)`"))
            }
            _ if owner.is_some() => with_guess(
                error(format!("`{}` has nothing called `{text}`", schemas[0].name())),
                text,
                similar,
            ),
            Usage::Call { .. } => with_guess(error(format!("no function is called `{text}`")), text, similar),
            _ => with_guess(error(format!("no variable or constant is called `{text}`")), text, similar),
        }
    }

    fn misused_local(&self, name: Name<'a>, usage: Usage, env: &Env<'a>) -> Option<Diagnostic> {
        let (text, closure) = (name.text, self.local(Key::Closure(name.text), env));
        let local = if closure.is_defined() { closure } else { self.local(Key::Variable(text), env) };
        let error = |message: String| Diagnostic::new(name.span, message);
        Some(match local.kind {
            Kind::Closure(closure) if usage.arity() > 0 => {
                wrong_count(name.span, text, vec![closure.params.len()], "argument", usage.arity())
            }
            Kind::Closure(_) => error(format!("the closure `{text}` can't be used as a value"))
                .note("a closure can only be called, or passed on to another function"),
            Kind::Automaton { .. } => error(format!("the automaton `{text}` can't be used as a value"))
                .help(format!("`state = Copy({text});` gives its state")),
            _ if self.program.functions.keys().any(|&(other, _)| other == text) && usage.arity() > 0 => {
                return None;
            }
            Kind::Unsure => error(format!("`{text}` may have no value here"))
                .note("it is assigned on some paths, but not on all"),
            Kind::Expired => {
                error(format!("`{text}` has no value outside its loop")).help("assign it before the loop")
            }
            Kind::Unset if local.declared.is_some() => error(format!("`{text}` has no value yet")),
            Kind::Mutable { .. } | Kind::Fixed(_) if !self.prelude.unread_functions.contains_key(text) => {
                error(format!("`{text}` is a value, which takes one to three arguments and no implicit ones"))
            }
            _ => return None,
        })
    }

    /// Introduces a variable of a comprehension, a loop or a pattern.
    pub(super) fn bind(&mut self, binding: Binding<'a>, ty: Ty, env: &mut Env<'a>) {
        let Some(name) = binding else { return };
        self.note(|notes| notes.bound(name, ty));
        let existing = self.local(Key::Variable(name.text), env);
        // What was typed at a prompt long ago shouldn't use up a name.
        let may_hide =
            self.body.setting.effects == Effects::Prompt && existing.kind == Kind::Mutable { block_depth: 0 };
        if existing.has_value() && !may_hide {
            let error = Diagnostic::new(name.span, format!("`{}` is already defined", name.text));
            self.report(error.note("a new variable can't hide another"));
        }
        self.define(
            Key::Variable(name.text),
            Kind::Fixed("bound by a loop, a comprehension or a pattern"),
            ty,
            env,
        );
    }
}
