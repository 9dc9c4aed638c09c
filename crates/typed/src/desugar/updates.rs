//! The statements of handlers and mutators. Each only asks for a change; `automata/commit.rs` makes it.

use super::Desugarer;
use super::dispatch::View;
use super::forms::{integer, written};
use super::names::signatures;
use super::program::{Key, Owner};
use super::scope::SELF;
use crate::syntax::tree::{Expr, Generator, Insertion, Name, Schema, Statement, StatementKind};
use cellisp_core::heap::Form;
use cellisp_core::source::Span;

impl<'a> Desugarer<'a, '_> {
    pub(super) fn update(&mut self, statement: &Statement<'a>) -> Vec<Form> {
        let span = statement.span;
        let Some(schema) = self.context.schema.filter(|_| !self.context.block.is_pure) else {
            return vec![self.error(span, "only a handler or a mutator can change an automaton")];
        };
        match statement.kind {
            StatementKind::SetMember { name, ref value } => {
                if schema.members.iter().all(|member| member.name.text != name.text) {
                    self.error(name.span, format!("`{}` has no variable `{}`", schema.name.text, name.text));
                }
                let value = self.expr(value);
                vec![self.request("set!", name, &[value], span)]
            }
            StatementKind::Insert { insertions, replaces } => {
                let verb = if replaces { "update!" } else { "insert!" };
                insertions.iter().flat_map(|insertion| self.insertion(schema, verb, insertion)).collect()
            }
            StatementKind::Delete(deletions) => Vec::from_iter(deletions.iter().map(|deletion| {
                let cells = self.cells(deletion.columns, deletion.span);
                self.change(schema, "delete!", deletion.relation, &cells, deletion.span)
            })),
            StatementKind::CallMutator { name, args } => {
                let key = Key { owner: Owner::Mutator(schema.name.text), name: name.text, arity: args.len() };
                if self.program.family(key).is_empty() {
                    let message = format!(
                        "`{}` has no mutator `{}` of {} arguments",
                        schema.name.text,
                        name.text,
                        args.len()
                    );
                    return vec![self.error(name.span, message)];
                }
                let (own, arguments) = (self.label(SELF, span), self.arguments(key, args));
                vec![written(self.apply(key, Some(own), arguments, &[], span), span)]
            }
            StatementKind::SendToDependee(ref message) => {
                self.scoped(|this| this.forward(schema, message, span))
            }
            _ => Vec::new(),
        }
    }

    fn request(&mut self, verb: &str, name: Name<'a>, values: &[Form], span: Span) -> Form {
        let target = [self.label(SELF, span), self.symbol(name.text, name.span)];
        written(self.call(verb, &[&target, values].concat(), span), span)
    }

    fn change(
        &mut self,
        schema: &Schema<'a>,
        verb: &str,
        name: Name<'a>,
        cells: &[Form],
        span: Span,
    ) -> Form {
        if signatures(schema, name.text).iter().any(|columns| columns.len() == cells.len()) {
            return self.request(verb, name, cells, span);
        }
        let (schema, relation, columns) = (schema.name.text, name.text, cells.len());
        self.error(
            name.span,
            format!("`{schema}` has no relation variable `{relation}` of {columns} columns"),
        )
    }

    fn for_each(
        &mut self,
        generator: Option<&Generator<'a>>,
        mut inside: impl FnMut(&mut Self) -> Vec<Form>,
    ) -> Vec<Form> {
        match generator {
            Some(generator) => self.generate(generator, None, &mut inside),
            None => self.scoped(inside),
        }
    }

    fn insertion(&mut self, schema: &Schema<'a>, verb: &str, insertion: &Insertion<'a>) -> Vec<Form> {
        self.for_each(insertion.generator, |this| {
            let (mut forms, mut entity) = (Vec::new(), Vec::new());
            for value in insertion.values {
                let value = this.expr(value);
                entity.push(if insertion.attributes.is_empty() {
                    value
                } else {
                    this.named("%entity", value, &mut forms)
                });
            }
            forms.push(this.change(schema, verb, insertion.relation, &entity, insertion.span));
            for attribute in insertion.attributes {
                forms.extend(this.for_each(attribute.generator, |this| {
                    let cells = [&entity[..], &[this.expr(&attribute.value)]].concat();
                    let span = attribute.name.span.to(attribute.value.span);
                    let change = vec![this.change(schema, verb, attribute.name, &cells, span)];
                    let Some(condition) = attribute.condition.map(|it| this.condition(it)) else {
                        return change;
                    };
                    this.when(condition, change)
                }));
            }
            forms
        })
    }

    /// `super <- message;` goes to the dependee that has a handler for it.
    fn forward(&mut self, schema: &Schema<'a>, message: &Expr<'a>, span: Span) -> Vec<Form> {
        let (value, mut forms, mut arms) = (self.expr(message), Vec::new(), Vec::new());
        let (message, own) = (self.named("%message", value, &mut forms), self.label(SELF, span));
        let handlers =
            schema.dependees.iter().map(|name| self.candidates(Key::handler(name.text), View::Own));
        let (owners, candidates): (Vec<usize>, Vec<_>) =
            handlers.enumerate().flat_map(|(at, all)| all.into_iter().map(move |one| (at, one))).unzip();
        for (index, dependee) in schema.dependees.iter().enumerate().filter(|(at, _)| owners.contains(at)) {
            self.function_for(Key::handler(dependee.text));
            let theirs = (0..candidates.len()).filter(|&at| owners[at] == index);
            let tests: Vec<Form> = theirs.map(|at| self.dispatch_test(&candidates, at, &[message])).collect();
            let dependee = self.call("dependee", &[own, integer(index, span)], span);
            arms.push((
                self.any(&tests, span),
                vec![written(self.call("forward", &[dependee, message], span), span)],
            ));
        }
        let failure = self.failure("no dependee has a handler for", &[message], span);
        [forms, self.choose(arms, vec![failure], span)].concat()
    }
}
