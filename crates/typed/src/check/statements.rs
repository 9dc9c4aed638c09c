//! Blocks and statements.

use super::Checker;
use super::bodies::Effects;
use super::env::{Env, Key, Kind, Local, Reach};
use super::report::Role;
use super::resolve::TypeScope;
use super::types::{Node, Ty};
use crate::syntax::deeper;
use crate::syntax::tree::{
    Binding, Block, Branch, Expr, Name, NamedValue, Statement, StatementKind, VariableDeclaration,
};
use cellisp_core::source::{Diagnostic, Span};

impl<'a> Checker<'a> {
    /// A block inside an expression has no side effects, wherever it stands.
    pub(super) fn effects(&self) -> Effects {
        if self.body.block_depth == 0 { self.body.setting.effects } else { Effects::None }
    }

    pub(super) fn block(&mut self, block: &Block<'a>, env: &mut Env<'a>) {
        self.declare_variables(block.variables, env);
        self.statements(block.statements, env);
        if self.body.returns.needs_value && env.reach < Reach::Stopped {
            let brace = Span { end: block.span.start + 1, ..block.span };
            let error = Diagnostic::new(brace, "this block can reach its end without a `return`");
            self.report(error.help("if that can't happen, end it with `fail;`"));
        }
    }

    pub(super) fn declare_variables(&mut self, variables: &[VariableDeclaration<'a>], env: &mut Env<'a>) {
        self.refuse_repeats(variables.iter().map(|variable| variable.name), "variable");
        let may_make_automata = matches!(self.effects(), Effects::Procedure | Effects::Prompt);
        for variable in variables {
            let (name, key) = (variable.name, Key::Variable(variable.name.text));
            if self.local(key, env).has_value() && self.effects() != Effects::Prompt {
                self.error(name.span, format!("`{}` is already defined", name.text));
            }
            self.note(|notes| notes.declared(key, name, &variable.ty));
            variable.links.iter().for_each(|link| _ = self.automaton(&Expr::name(*link), env));
            if let Some(schema) = self.schema_of_type(&variable.ty).filter(|_| may_make_automata) {
                self.define(
                    key,
                    Kind::Automaton { schema: self.program.schemas[schema].name() },
                    Ty::NEVER,
                    env,
                );
                continue;
            }
            let mut scope =
                TypeScope { variables: self.body.setting.type_variables.clone(), ..TypeScope::default() };
            let (ty, slot) = (self.resolve(&variable.ty, &mut scope), self.slot(key));
            // If it was meant to be an automaton of a misspelt schema, its uses shouldn't be blamed too.
            let kind = if ty == Ty::UNKNOWN {
                Kind::Mutable { block_depth: self.body.block_depth }
            } else {
                Kind::Unset
            };
            env.set(
                slot,
                Local { kind, declared: Some(ty), is_tainted: ty == Ty::UNKNOWN, ..Local::default() },
            );
            if !variable.links.is_empty() && ty != Ty::UNKNOWN {
                self.error(name.span, "only an automaton in a procedure can be wired to others");
            }
        }
        variables.iter().for_each(|variable| self.check_wiring(variable, env));
    }

    pub(super) fn statements(&mut self, statements: &[Statement<'a>], env: &mut Env<'a>) {
        let mut has_ended = false;
        for statement in statements {
            if env.reach == Reach::Ended {
                if !std::mem::replace(&mut has_ended, true) {
                    self.error(statement.span, "this statement can never be reached");
                }
                env.reach = Reach::Stopped;
            }
            if self.types.spend(1) {
                deeper(|| self.statement(statement, env));
            }
        }
        if has_ended {
            env.reach = Reach::Ended;
        }
    }

    fn statement(&mut self, statement: &Statement<'a>, env: &mut Env<'a>) {
        self.note(|notes| notes.enter(statement.span, matches!(statement.kind, StatementKind::For { .. })));
        match statement.kind {
            StatementKind::Assign { targets, value } => self.assignment(targets, &value, env),
            StatementKind::SetElement { sequence, index, value } => {
                self.set_element(sequence, index, &value, env)
            }
            StatementKind::Return(value) => self.return_statement(statement.span, value, env),
            StatementKind::Break => self.break_statement(statement.span, env),
            StatementKind::Fail => env.reach = Reach::Ended,
            StatementKind::Assert(condition) => {
                let test = self.condition(&condition, env);
                if test.yes.is_live() && !self.body.is_coarse {
                    *env = test.yes;
                }
            }
            StatementKind::Print(value) => _ = self.infer(&value, env),
            StatementKind::If { branches, otherwise } => self.if_statement(branches, otherwise, env),
            StatementKind::Loop(_)
            | StatementKind::While { .. }
            | StatementKind::DoWhile { .. }
            | StatementKind::For { .. } => {
                self.loop_statement(statement, env);
            }
            StatementKind::Let { values, body } => self.let_statement(values, body, env),
            StatementKind::CallProcedure { result, name, args } => {
                self.procedure_call(result, name, args, env)
            }
            _ => self.change(statement, env),
        }
    }

    fn assignment(&mut self, targets: &[Binding<'a>], value: &Expr<'a>, env: &mut Env<'a>) {
        self.refuse_repeats(targets.iter().flatten().copied(), "variable");
        let errors = self.errors.len();
        let want = match targets {
            [Some(name)] => self
                .local(Key::Variable(name.text), env)
                .declared
                .map(|ty| Role::Variable(name.text).wants(ty)),
            _ => None,
        };
        let ty = self.check(value, env, want);
        self.unpacks(value.span, ty, targets.len(), "this");
        let is_tainted = self.errors.len() > errors;
        for (target, ty) in targets.iter().zip(self.unpacked(ty, targets.len())) {
            if let Some(name) = *target {
                self.assign(name, (!is_tainted).then_some(ty), value.span, env);
            }
        }
    }

    /// `ty` is `None` if the value had an error.
    pub(super) fn assign(&mut self, name: Name<'a>, ty: Option<Ty>, value: Span, env: &mut Env<'a>) {
        let (slot, block_depth) = (self.slot(Key::Variable(name.text)), self.body.block_depth);
        let local = env.get(slot);
        let what = match local.kind {
            Kind::Fixed(what) => Some(what),
            Kind::Automaton { .. } => Some("an automaton"),
            Kind::Mutable { block_depth: owner } if owner != block_depth => {
                Some("a variable of an enclosing block")
            }
            _ => None,
        };
        if let Some(what) = what {
            let error =
                Diagnostic::new(name.span, format!("`{}` is {what}, and can't be assigned", name.text));
            self.report(error.help("use a variable with another name"));
            return;
        }
        if let Some((ty, declared)) = ty.zip(local.declared) {
            self.require(value, ty, Role::Variable(name.text).wants(declared));
        }
        let (is_tainted, version) = (ty.is_none() && local.declared.is_none(), self.next_version());
        let ty = local.declared.or(ty).unwrap_or_default();
        self.note(|notes| notes.assigned(name, ty));
        env.set(
            slot,
            Local { kind: Kind::Mutable { block_depth }, ty, version, is_tainted, declared: local.declared },
        );
    }

    fn set_element(&mut self, name: Name<'a>, index: &Expr<'a>, value: &Expr<'a>, env: &mut Env<'a>) {
        let errors = self.errors.len();
        let target = Expr::name(name);
        let any_sequence = self.types.sequence(Ty::ANY, false);
        let sequence = self.expect(&target, env, Role::Other("what is updated").wants(any_sequence));
        let is_sequence = self.errors.len() == errors;
        self.expect(index, env, Role::Other("the index").wants(Ty::INT));
        let local = self.local(Key::Variable(name.text), env);
        let want = local.declared.filter(|&ty| is_sequence && !self.types.is_unknown(ty));
        let want = want.map(|ty| Role::Other("the new element").wants(self.types.elements(ty)));
        let element = self.check(value, env, want);
        if is_sequence && !local.has_value() {
            self.error(name.span, format!("`{}` is not a local variable, and can't be updated", name.text));
        } else if is_sequence {
            let updated = self.types.map_shapes(sequence, &mut |types, shape| match types.node(shape) {
                Node::Tuple(elements) => {
                    let elements: Vec<Ty> = elements.iter().map(|&old| types.join([old, element])).collect();
                    types.tuple(&elements)
                }
                Node::Sequence(old) => {
                    let element = types.join([old, element]);
                    types.sequence(element, true)
                }
                _ => shape,
            });
            self.assign(name, Some(local.declared.unwrap_or(updated)), value.span, env);
        }
    }

    fn return_statement(&mut self, span: Span, value: Option<Expr<'a>>, env: &mut Env<'a>) {
        match (value, self.body.returns.needs_value) {
            _ if self.effects() == Effects::Prompt => {
                _ = self.error(span, "there is nothing to return from here")
            }
            (Some(value), true) => {
                let ty = self.check(&value, env, self.body.returns.want);
                self.body.returns.found.extend(env.is_live().then_some(ty));
            }
            (Some(value), false) => {
                self.infer(&value, env);
                self.error(span, "this `return` has a value, but no result type is declared");
            }
            (None, true) => _ = self.error(span, "this `return` needs a value"),
            (None, false) => {}
        }
        env.reach = Reach::Ended;
    }

    fn if_statement(
        &mut self,
        branches: &[Branch<'a, &'a [Statement<'a>]>],
        otherwise: &[Statement<'a>],
        env: &mut Env<'a>,
    ) {
        let (before, mut merged) = (env.clone(), env.clone());
        merged.reach = Reach::Ended;
        let mut paths = self.body.insertions.fork();
        for branch in branches {
            let mut test = self.condition(&branch.condition, env);
            self.statements(branch.body, &mut test.yes);
            self.body.insertions.end_path(&mut paths, test.yes.is_live());
            merged = self.merge(&before, merged, test.yes);
            *env = test.no;
        }
        self.statements(otherwise, env);
        self.body.insertions.end_path(&mut paths, env.is_live());
        self.body.insertions.rejoin(paths);
        *env = self.merge(&before, merged, std::mem::take(env));
    }

    fn let_statement(&mut self, values: &[NamedValue<'a>], body: &[Statement<'a>], env: &mut Env<'a>) {
        self.refuse_repeats(values.iter().map(|value| value.name), "implicit argument");
        let before = env.clone();
        for named in values {
            let ty = self.infer(&named.value, &before);
            self.define(Key::Implicit(named.name.text), Kind::Fixed("an implicit argument"), ty, env);
        }
        self.statements(body, env);
        for named in values {
            let slot = self.slot(Key::Implicit(named.name.text));
            env.set(slot, before.get(slot));
        }
    }
}
