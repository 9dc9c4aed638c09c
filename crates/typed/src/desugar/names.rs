//! What a name means where it is used, and a guess at the kinds of value that an expression has.

use super::Desugarer;
use super::forms::integer;
use super::program::{Key, Owner};
use super::scope::{Holds, SELF};
use crate::syntax::deeper;
use crate::syntax::tree::{Collection, Expr, ExprKind, Name, Operator, Schema, Type};
use crate::usage::Usage;
use crate::values::kind;
use cellisp_core::heap::Form;
use cellisp_core::source::{Diagnostic, Span};
use cellisp_frontend::closest;

pub enum Meaning<'a> {
    /// With the kinds of value that it may have.
    Value(Form, u16),
    Closure(Form),
    /// A relation variable, with the types of its columns.
    Relation(Form, Vec<&'a Type<'a>>),
    /// With the automaton, if they are methods.
    Functions(Key<'a>, Option<Form>),
}

/// The types of the columns in each declaration of a relation variable, attributes included.
pub fn signatures<'a>(schema: &Schema<'a>, name: &str) -> Vec<Vec<&'a Type<'a>>> {
    let mut signatures = Vec::new();
    for relation in schema.relations {
        signatures.extend((relation.name.text == name).then(|| relation.columns.iter().collect()));
        let attributes = relation.attributes.iter().filter(|attribute| attribute.name.text == name);
        signatures
            .extend(attributes.map(|attribute| relation.columns.iter().chain([&attribute.ty]).collect()));
    }
    signatures
}

impl<'a> Desugarer<'a, '_> {
    /// What a name, or a member of an automaton, stands for. `None` for any other expression.
    pub(super) fn look_up(&mut self, expr: &Expr<'a>, usage: Usage) -> Option<Meaning<'a>> {
        let found = match expr.kind {
            ExprKind::Name(text) => self.look_up_name(Name { text, span: expr.span }, usage),
            ExprKind::Field { record, name } => {
                let (automaton, schema) = self.automaton(record)?;
                self.in_schema(schema, automaton, name, usage)
                    .or_else(|| self.in_dependees(schema, automaton, name, usage))
            }
            _ => return None,
        };
        // A constant may be indexed like a variable, or be the whole body of a closure.
        found.or_else(|| {
            (usage.arity() > 0 && usage.takes_value()).then(|| self.look_up(expr, Usage::Value))?
        })
    }

    /// The same for any expression, with an error for an unknown name.
    pub(super) fn meaning(&mut self, expr: &Expr<'a>, usage: Usage) -> Meaning<'a> {
        match (self.look_up(expr, usage), expr.kind) {
            (Some(Meaning::Functions(key, receiver)), _) if key.arity == 0 && usage.takes_value() => {
                Meaning::Value(self.apply(key, receiver, Vec::new(), &[], expr.span), self.result_kinds(key))
            }
            (Some(meaning), _) => meaning,
            (None, ExprKind::Name(text)) => match self.variable(text, |_| true) {
                Some(unsure) => Meaning::Value(unsure.at(expr.span), unsure.kinds),
                None => {
                    Meaning::Value(self.unknown(Name { text, span: expr.span }, usage.arity()), kind::ANY)
                }
            },
            (None, ExprKind::Field { record, name }) if self.automaton(record).is_some() => {
                let message =
                    format!("this automaton has nothing named `{}` that can be used here", name.text);
                Meaning::Value(self.error(name.span, message), kind::ANY)
            }
            _ => Meaning::Value(self.expr(expr), self.guess_kinds(expr)),
        }
    }

    /// The variable that an expression names, if it holds an automaton.
    pub(super) fn automaton(&self, expr: &Expr<'a>) -> Option<(Form, &'a Schema<'a>)> {
        let ExprKind::Name(name) = expr.kind else { return None };
        let variable = self.variable(name, |variable| variable.is_sure)?;
        let Holds::Automaton(schema) = variable.holds else { return None };
        Some((variable.at(expr.span), self.program.schemas.get(schema)?))
    }

    fn look_up_name(&mut self, name: Name<'a>, usage: Usage) -> Option<Meaning<'a>> {
        let variable = self.variable(name.text, |variable| match variable.holds {
            Holds::Closure(arity) => arity == usage.arity(),
            _ => variable.is_sure && usage.takes_value(),
        });
        if let Some(variable) = variable {
            let (form, is_closure) = (variable.at(name.span), matches!(variable.holds, Holds::Closure(_)));
            return Some(if is_closure {
                Meaning::Closure(form)
            } else {
                Meaning::Value(form, variable.kinds)
            });
        }
        let own = self.context.schema.map(|schema| (schema, self.label(SELF, name.span)));
        if let Some(meaning) = own.and_then(|(schema, own)| self.in_schema(schema, own, name, usage)) {
            return Some(meaning);
        }
        let owners = self.context.locals.map(Owner::Local).into_iter().chain([Owner::Global]);
        let mut keys = owners.map(|owner| Key { owner, name: name.text, arity: usage.arity() });
        match keys.find(|&key| !self.program.family(key).is_empty()) {
            Some(key) => {
                Some(Meaning::Functions(key, own.map(|own| own.1).filter(|_| key.owner != Owner::Global)))
            }
            None => own.and_then(|(schema, own)| self.in_dependees(schema, own, name, usage)),
        }
    }

    fn in_schema(
        &mut self,
        schema: &Schema<'a>,
        automaton: Form,
        name: Name<'a>,
        usage: Usage,
    ) -> Option<Meaning<'a>> {
        let member = |this: &mut Self| {
            let name = this.symbol(name.text, name.span);
            this.call("member", &[automaton, name], name.origin.span)
        };
        if let Some(variable) =
            schema.members.iter().find(|it| it.name.text == name.text && usage.takes_value())
        {
            return Some(Meaning::Value(member(self), self.outline(&variable.ty, false).roughly()));
        }
        if let Some(columns) = signatures(schema, name.text).pop().filter(|it| usage.takes_relation(it.len()))
        {
            return Some(Meaning::Relation(member(self), columns));
        }
        let key = Key { owner: Owner::Method(schema.name.text), name: name.text, arity: usage.arity() };
        (!self.program.family(key).is_empty()).then_some(Meaning::Functions(key, Some(automaton)))
    }

    /// Looks in the nearest dependees first.
    fn in_dependees(
        &mut self,
        schema: &'a Schema<'a>,
        own: Form,
        name: Name<'a>,
        usage: Usage,
    ) -> Option<Meaning<'a>> {
        let (mut reached, mut next) = (vec![(schema, own)], 0);
        while let Some(&(schema, automaton)) = reached.get(next) {
            for (index, dependee) in schema.dependees.iter().enumerate() {
                let is_new = reached.iter().all(|(known, _)| known.name.text != dependee.text);
                let Some(&dependee) = self.program.schemas.get(dependee.text).filter(|_| is_new) else {
                    continue;
                };
                let form = self.call("dependee", &[automaton, integer(index, name.span)], name.span);
                if let Some(meaning) = self.in_schema(dependee, form, name, usage) {
                    return Some(meaning);
                }
                reached.push((dependee, form));
            }
            next += 1;
        }
        None
    }

    pub(super) fn schema_named(&mut self, name: &str, span: Span) -> Option<&'a Schema<'a>> {
        let schema = self.program.schemas.get(name).copied();
        schema.or_else(|| (self.error(span, format!("unknown schema `{name}`")), None).1)
    }

    pub(super) fn unknown(&mut self, name: Name<'a>, arity: usize) -> Form {
        if arity > 0 && self.program.promised.contains(&name.text) {
            return self.failure(&format!("no type implements `{}`", name.text), &[], name.span);
        }
        let visible = || self.program.keys().filter(|key| key.owner == Owner::Global);
        let takes = visible().filter(|key| key.name == name.text).map(|key| key.arity).min();
        let message = match takes {
            _ if self.context.schema.is_some_and(|schema| !signatures(schema, name.text).is_empty()) => {
                format!("the relation variable `{}` can only be searched, counted or ranged over", name.text)
            }
            Some(1) => format!("`{}` takes 1 argument, but was given {arity}", name.text),
            Some(takes) => format!("`{}` takes {takes} arguments, but was given {arity}", name.text),
            None => format!("unknown name `{}`", name.text),
        };
        let known = visible().map(|key| key.name).chain(self.context.variables.iter().map(|it| it.name));
        let meant = closest(name.text, known).filter(|_| takes.is_none());
        let error = Diagnostic::new(name.span, message);
        self.report(
            meant.into_iter().fold(error, |error, meant| error.help(format!("did you mean `{meant}`?"))),
        )
    }

    pub(super) fn result_kinds(&mut self, key: Key<'a>) -> u16 {
        let results = self.program.family(key).iter().map(|it| (it.result, it.in_prelude()));
        results.fold(0, |kinds, (ty, in_prelude)| {
            kinds | ty.map_or(0, |ty| self.outline(ty, in_prelude).roughly())
        })
    }

    /// An empty map and an empty set are one value, and so are no integers and no floats. This tells
    /// which the program has in mind, where the declarations nearby make it plain.
    pub(super) fn guess_kinds(&mut self, expr: &Expr<'a>) -> u16 {
        let (target, usage) = match expr.kind {
            ExprKind::Integer(_) | ExprKind::Size(_) | ExprKind::Count(_) => return kind::INTEGER,
            ExprKind::Float(_) => return kind::FLOAT,
            ExprKind::Set([]) => return kind::EMPTY_SET,
            ExprKind::Map(_) | ExprKind::Comprehension { collection: Collection::Map, .. } => {
                return kind::MAP;
            }
            ExprKind::Negate(operand) => return deeper(|| self.guess_kinds(operand)),
            ExprKind::Operators { first, rest } if !rest[0].operator.is_comparison() => {
                let operands = rest.iter().map(|step| &step.operand).chain([first]);
                let kinds: Vec<u16> = operands.map(|operand| deeper(|| self.guess_kinds(operand))).collect();
                let is_float = kinds.contains(&kind::FLOAT) || rest[0].operator == Operator::Power;
                return if is_float { kind::FLOAT } else { kinds.iter().fold(0, |all, kinds| all | kinds) };
            }
            ExprKind::Field { record, name } if self.automaton(record).is_none() => {
                let Some(types) = self.program.fields.get(name.text) else { return kind::ANY };
                return types.iter().fold(0, |kinds, ty| kinds | self.outline(ty, false).roughly());
            }
            ExprKind::Call { target, args, .. } => {
                (target, Usage::Call { arity: args.len(), has_implicits: false })
            }
            _ => (expr, Usage::Value),
        };
        match self.look_up(target, usage) {
            Some(Meaning::Value(_, kinds)) if usage == Usage::Value => kinds,
            Some(Meaning::Functions(key, _)) if key.arity == usage.arity() => self.result_kinds(key),
            Some(Meaning::Relation(_, columns)) if columns.len() > usage.arity() => {
                self.outline(columns[usage.arity()], false).roughly()
            }
            _ => kind::ANY,
        }
    }
}
