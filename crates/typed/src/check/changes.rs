//! The statements that change an automaton.

use super::Checker;
use super::attributes::Verb;
use super::bodies::Effects;
use super::calls::Call;
use super::env::Env;
use super::report::{Role, with_guess, wrong_count};
use super::types::Ty;

use crate::syntax::tree::{Deletion, Expr, Insertion, Name, Statement, StatementKind};
use cellisp_core::source::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn change(&mut self, statement: &Statement<'a>, env: &Env<'a>) {
        let Some(schema) = self.body.setting.schema.filter(|_| self.effects() == Effects::Changes) else {
            let error = match statement.kind {
                StatementKind::CallMutator { name, .. } if self.body.setting.schema.is_none() => {
                    let error =
                        Diagnostic::new(statement.span, "a function's call can't stand as a statement");
                    let procedures =
                        self.program.procedures.keys().chain(self.prelude.unread_procedures.keys());
                    with_guess(
                        error.note("a function has no side effects; assign its result"),
                        name.text,
                        procedures.copied(),
                    )
                }
                _ => Diagnostic::new(statement.span, "only a handler or a mutator can change an automaton"),
            };
            self.report(error);
            return;
        };
        match statement.kind {
            StatementKind::SetMember { name, value } => self.set_member(schema, name, &value, env),
            StatementKind::Insert { insertions, replaces } => {
                insertions.iter().for_each(|insertion| self.insertion(schema, insertion, replaces, env));
            }
            StatementKind::Delete(deletions) => {
                deletions.iter().for_each(|deletion| self.deletion(schema, deletion, env))
            }
            StatementKind::CallMutator { name, args } => {
                self.mutator_call(schema, name, args, statement.span, env)
            }
            StatementKind::SendToDependee(message) => self.send_to_dependee(schema, &message, env),
            _ => {}
        }
    }

    /// Adds what a program most likely meant by changing `name`.
    pub(super) fn advise_on_change(&self, error: Diagnostic, schema: usize, name: &str) -> Diagnostic {
        let info = &self.program.schemas[schema];
        let dependees =
            self.all_dependees(schema).into_iter().map(|dependee| &self.program.schemas[dependee]);
        let mut owners = dependees.filter(|dependee| dependee.names().any(|other| other == name));
        if info.members.contains_key(name) {
            error.note("it is a member variable, which `set` changes")
        } else if info.relations.contains_key(name) {
            error
        } else if let Some(owner) = owners.next() {
            error.note(format!("it belongs to `{}`, which only `super <- message;` can change", owner.name()))
        } else {
            with_guess(error, name, info.names())
        }
    }

    fn set_member(&mut self, schema: usize, name: Name<'a>, value: &Expr<'a>, env: &Env<'a>) {
        let info = &self.program.schemas[schema];
        let want = info.members.get(name.text).map(|&ty| Role::Variable(name.text).wants(ty));
        if want.is_none() {
            let mut error = Diagnostic::new(
                name.span,
                format!("`{}` has no member variable `{}`", info.name(), name.text),
            );
            if info.relations.contains_key(name.text) {
                error = error.note("it is a relation, which `insert`, `update` and `delete` change");
            }
            self.report(self.advise_on_change(error, schema, name.text));
        }
        self.check(value, env, want);
    }

    fn insertion(&mut self, schema: usize, insertion: &Insertion<'a>, replaces: bool, env: &Env<'a>) {
        let (mut env, mut paths) = (env.clone(), self.body.insertions.fork());
        let is_certain =
            insertion.generator.is_none_or(|generator| self.enter_generator(generator, &mut env));
        let values: Vec<(Ty, Span)> =
            insertion.values.iter().map(|value| (self.infer(value, &env), value.span)).collect();
        let errors = self.errors.len();
        self.insert_row(schema, insertion.relation, &values);
        let is_valid = self.errors.len() == errors;
        self.body.insertions.give(insertion.relation.text, &insertion.values[..values.len() - 1]);
        for attribute in insertion.attributes {
            let mut inner =
                attribute.condition.map_or_else(|| env.clone(), |it| self.condition(it, &env).yes);
            let is_given =
                attribute.generator.is_none_or(|generator| self.enter_generator(generator, &mut inner));
            let value = (self.infer(&attribute.value, &inner), attribute.value.span);
            let entity = values.iter().map(|&(ty, span)| (if is_valid { ty } else { Ty::NEVER }, span));
            self.insert_row(schema, attribute.name, &entity.chain([value]).collect::<Vec<_>>());
            if is_given && attribute.condition.is_none() {
                self.body.insertions.give(attribute.name.text, insertion.values);
            }
        }
        // A misspelt attribute would be reported as missing too.
        let relations = &self.program.schemas[schema].relations;
        if is_valid && insertion.attributes.iter().all(|it| relations.contains_key(it.name.text)) {
            let row: Vec<Option<Ty>> = values.iter().map(|&(ty, _)| Some(ty)).collect();
            self.note_insertion(schema, insertion, &row, replaces);
        }
        self.body.insertions.end_path(&mut paths, is_certain);
        self.body.insertions.rejoin(paths);
    }

    fn insert_row(&mut self, schema: usize, name: Name<'a>, values: &[(Ty, Span)]) {
        let Some(relation) = self.own_relation(schema, name, values.len()) else { return };
        let types: Vec<Ty> = values.iter().map(|&(ty, _)| ty).collect();
        let errors = self.errors.len();
        for (at, &(ty, span)) in values.iter().enumerate() {
            let column = self.types.column(relation.row, at);
            if !self.types.is_empty(column) {
                self.require(span, ty, Role::Column { relation: name.text, at }.wants(column));
            }
        }
        let row = self.types.tuple(&types);
        if self.errors.len() == errors {
            self.require(name.span, row, Role::Other("this combination of values").wants(relation.row));
        }
    }

    fn deletion(&mut self, schema: usize, deletion: &Deletion<'a>, env: &Env<'a>) {
        let columns = self.columns(deletion.columns, env);
        if let Some(relation) = self.own_relation(schema, deletion.relation, columns.len()) {
            self.search(deletion.relation.text, relation.row, &columns, false);
            let row: Vec<Option<Ty>> = columns.iter().map(|column| column.map(|(ty, _)| ty)).collect();
            self.note_change(schema, deletion.relation, &row, Verb::Delete);
        }
    }

    fn mutator_call(
        &mut self,
        schema: usize,
        name: Name<'a>,
        args: &'a [Expr<'a>],
        span: Span,
        env: &Env<'a>,
    ) {
        let info = &self.program.schemas[schema];
        if let Some(family) = info.mutators.get(&(name.text, args.len())).cloned() {
            self.call_family(&family, &Call { name, span, args: &[], implicits: &[] }, args, env);
            return;
        }
        let arities: Vec<usize> =
            info.mutators.keys().filter(|key| key.0 == name.text).map(|key| key.1).collect();
        let unknown =
            Diagnostic::new(name.span, format!("`{}` has no mutator called `{}`", info.name(), name.text));
        self.report(match arities.is_empty() {
            true => with_guess(unknown, name.text, info.mutators.keys().map(|key| key.0)),
            false => wrong_count(name.span, name.text, arities, "argument", args.len()),
        });
        args.iter().for_each(|arg| _ = self.infer(arg, env));
    }

    fn send_to_dependee(&mut self, schema: usize, message: &Expr<'a>, env: &Env<'a>) {
        let (ty, info) = (self.infer(message, env), &self.program.schemas[schema]);
        let (name, dependees) = (info.name(), info.dependees.clone());
        if dependees.len() != info.declaration.dependees.len() || self.types.is_empty(ty) {
            return;
        }
        let mut takers = dependees.clone();
        takers.retain(|&dependee| {
            let handled = self.messages(dependee);
            self.types.is_subtype(ty, handled)
        });
        let problem = match (&dependees[..], &takers[..]) {
            (_, [_]) => return,
            (&[only], _) => return self.check_message(message, ty, only),
            ([], _) => format!("`{name}` is not wired to any schema that could take this message"),
            (_, []) => {
                format!("none of the schemas that `{name}` is wired to has a handler for this message")
            }
            (_, &[first, second, ..]) => {
                let (first, second) =
                    (self.program.schemas[first].name(), self.program.schemas[second].name());
                format!("both `{first}` and `{second}` have a handler for this message")
            }
        };
        self.error(message.span, problem);
    }
}
