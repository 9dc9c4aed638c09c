//! Statements.
//!
//! Where it can be, a `return` becomes the value of a choice: what follows `return x if c;` is the
//! other branch. Only one inside a loop, or in a branch that may also go on, has to jump.

use super::Desugarer;
use super::forms::{Arm, integer, none, truth, written};
use super::program::Key;
use super::scope::{BlockContext, Holds, Variable};
use crate::syntax::deeper;
use crate::syntax::tree::*;
use crate::values::kind;
use cellisp_core::heap::Form;
use cellisp_core::source::Span;

const MOST_VARIABLES_SHOWN: usize = 12;

type Branches<'a> = &'a [Branch<'a, &'a [Statement<'a>]>];

/// Whether running some statements never gets past them.
fn exits(statements: &[Statement]) -> bool {
    statements.iter().rev().any(|statement| match statement.kind {
        StatementKind::Return(_) | StatementKind::Fail | StatementKind::Break => true,
        StatementKind::If { branches, otherwise } => {
            deeper(|| exits(otherwise) && branches.iter().all(|branch| exits(branch.body)))
        }
        StatementKind::Let { body, .. } => deeper(|| exits(body)),
        _ => false,
    })
}

/// The variables that some statements assign to.
fn assigned<'a>(statements: &'a [Statement<'a>]) -> Vec<Name<'a>> {
    let (mut names, mut unvisited) = (Vec::new(), Vec::from_iter(statements));
    while let Some(statement) = unvisited.pop() {
        match statement.kind {
            StatementKind::Assign { targets, .. } => names.extend(targets.iter().flatten()),
            StatementKind::SetElement { sequence, .. } => names.push(sequence),
            StatementKind::If { branches, otherwise } => {
                unvisited.extend(branches.iter().flat_map(|branch| branch.body).chain(otherwise));
            }
            StatementKind::Loop(body)
            | StatementKind::While { body, .. }
            | StatementKind::DoWhile { body, .. }
            | StatementKind::For { body, .. }
            | StatementKind::Let { body, .. } => unvisited.extend(body),
            _ => {}
        }
    }
    names
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn function_body(&mut self, block: &Block<'a>) -> Vec<Form> {
        let end = Span { start: block.span.end.saturating_sub(1), ..block.span };
        [self.declare_variables(block.variables), self.ending(block.statements, end)].concat()
    }

    /// A block that is an expression. It works on copies of the variables that it assigns to.
    pub(super) fn block_expr(&mut self, block: &Block<'a>) -> Form {
        let first_variable = self.context.variables.len();
        let own = BlockContext {
            first_variable,
            can_return: true,
            needs_value: true,
            is_pure: true,
            ..Default::default()
        };
        let outer = std::mem::replace(&mut self.context.block, own);
        let mut forms = self.scoped(|this| {
            let mut forms = Vec::new();
            for name in assigned(block.statements) {
                let is_outer = |it: &Variable| {
                    this.context.variables[first_variable..].iter().all(|own| own.name != it.name)
                };
                if let Some(original) = this.variable(name.text, |it| it.is_sure && is_outer(it)) {
                    let copy = this.bind_as(name.text, Holds::Value, original.kinds, name.span);
                    forms.push(this.define(copy, original.at(name.span)));
                }
            }
            [forms, this.function_body(block)].concat()
        });
        if std::mem::replace(&mut self.context.block, outer).returns_early {
            // A jump leaves a whole function, so the block has to be one.
            let (function, lambda) = (self.label("%block", block.span), self.lambda(&[], &forms, block.span));
            forms = vec![self.define(function, lambda), self.list(&[function], block.span)];
        }
        self.begin(&forms, block.span)
    }

    pub(super) fn declare_variables(&mut self, variables: &[VariableDeclaration<'a>]) -> Vec<Form> {
        let mut forms = Vec::new();
        for variable in variables {
            let (name, kinds) =
                (variable.name, self.outline(&variable.ty, self.context.in_prelude).roughly());
            match self.schema_of(&variable.ty).filter(|_| !self.context.block.is_pure) {
                Some(schema) => forms.push(self.new_automaton(variable, schema)),
                None if self.variable(name.text, |it| it.holds == Holds::Value).is_some()
                    && !self.context.block.is_pure => {}
                None => {
                    self.bind_as(name.text, Holds::Value, kinds, name.span);
                    self.context.variables.last_mut().into_iter().for_each(|new| new.is_sure = false);
                }
            }
        }
        forms
    }

    /// Statements after which the function ends, so that the last form gives its result.
    fn ending(&mut self, mut statements: &[Statement<'a>], end: Span) -> Vec<Form> {
        let mut forms = Vec::new();
        while let Some((statement, rest)) = statements.split_first() {
            self.note_variables_in(statement.span);
            let last = match statement.kind {
                StatementKind::Return(ref value) => vec![self.returned(value.as_ref(), statement.span)],
                StatementKind::Fail => self.statement(statement),
                StatementKind::If { branches, otherwise }
                    if Self::can_end_with(branches, otherwise, rest) =>
                {
                    deeper(|| self.last_choice(statements, end))
                }
                StatementKind::Let { values, body } if rest.is_empty() || exits(body) => self
                    .scoped(|this| [this.set_implicits(values), deeper(|| this.ending(body, end))].concat()),
                _ => {
                    forms.extend(self.statement(statement));
                    statements = rest;
                    continue;
                }
            };
            return [forms, last].concat();
        }
        if self.context.block.needs_value {
            forms.push(self.failure("the end was reached without a `return`", &[], end));
        } else if forms.is_empty() {
            forms.push(none(end));
        }
        forms
    }

    /// Whether the statements after an `if` can be moved into it without being copied.
    fn can_end_with(branches: Branches, otherwise: &[Statement], rest: &[Statement]) -> bool {
        let bodies = branches.iter().map(|branch| branch.body).chain([otherwise]);
        rest.is_empty() || bodies.filter(|body| !exits(body)).count() <= 1
    }

    /// One choice for an `if` that ends a function, and for any run of them that follows.
    fn last_choice(&mut self, mut statements: &[Statement<'a>], end: Span) -> Vec<Form> {
        let (mut arms, span): (Vec<Arm>, Span) = (Vec::new(), statements[0].span);
        while let [Statement { kind: StatementKind::If { branches, otherwise }, .. }, rest @ ..] = statements
            && Self::can_end_with(branches, otherwise, rest)
        {
            let branch = |this: &mut Self, body: &[Statement<'a>]| {
                let whole = if exits(body) { body.to_vec() } else { [body, rest].concat() };
                this.scoped(|this| this.ending(&whole, end))
            };
            arms.extend(branches.iter().map(|it| (self.condition(&it.condition), branch(self, it.body))));
            if !otherwise.is_empty() {
                let otherwise = branch(self, otherwise);
                return self.choose(arms, otherwise, span);
            }
            statements = rest;
        }
        let otherwise = self.scoped(|this| this.ending(statements, end));
        self.choose(arms, otherwise, span)
    }

    fn returned(&mut self, value: Option<&Expr<'a>>, span: Span) -> Form {
        match value {
            _ if !self.context.block.can_return => self.error(span, "this `return` is outside any function"),
            Some(value) => self.expr(value),
            None if self.context.block.needs_value => self.error(span, "this `return` needs a value"),
            None => none(span),
        }
    }

    pub(super) fn statements(&mut self, statements: &[Statement<'a>]) -> Vec<Form> {
        statements.iter().flat_map(|statement| deeper(|| self.statement(statement))).collect()
    }

    fn statement(&mut self, statement: &Statement<'a>) -> Vec<Form> {
        self.note_variables_in(statement.span);
        let forms = self.statement_forms(statement);
        self.note_variables_after(statement.span);
        forms
    }

    fn statement_forms(&mut self, statement: &Statement<'a>) -> Vec<Form> {
        let span = statement.span;
        let form = match statement.kind {
            StatementKind::Assign { targets: &[Some(name)], ref value } => {
                let (kinds, value) = (self.guess_kinds(value), self.expr(value));
                self.assign(name, kinds, value)
            }
            StatementKind::Assign { targets: [None], ref value } => self.expr(value),
            StatementKind::Assign { targets, ref value } => return self.unpack(targets, value, span),
            StatementKind::SetElement { sequence, index, ref value } => {
                let old = Expr { kind: ExprKind::Name(sequence.text), span: sequence.span };
                let operands = [self.expr(&old), self.expr(index), self.expr(value)];
                let updated = self.call("with-item", &operands, span);
                self.assign(sequence, 0, updated)
            }
            StatementKind::Return(ref value) => {
                self.context.block.returns_early = true;
                let value = self.returned(value.as_ref(), span);
                self.call(if self.may_end_in_call(value) { "return-call" } else { "return" }, &[value], span)
            }
            StatementKind::Break if self.context.block.loops == 0 => {
                self.error(span, "this `break` is outside any loop")
            }
            StatementKind::Break => self.call("break", &[], span),
            StatementKind::Fail => self.failure("the program reached `fail`", &[], span),
            StatementKind::Assert(ref condition) => return self.assertion(condition, span),
            StatementKind::Print(ref value) => {
                let value = self.expr(value);
                self.call("print", &[value], span)
            }
            StatementKind::If { branches, otherwise } => return self.choice(branches, otherwise, span),
            StatementKind::Loop(body) => {
                let body = self.loop_body(body);
                self.repeat(truth(true, span), &body, span)
            }
            StatementKind::While { ref condition, body } => {
                let condition = self.condition(condition);
                let (body, assigned) = self.scoped_keeping(|this| this.loop_body(body));
                self.join(&[assigned, Vec::new()]);
                self.repeat(condition, &body, span)
            }
            StatementKind::DoWhile { body, ref condition } => {
                let mut body = self.loop_body(body);
                let operands = [self.condition(condition), none(span), self.call("break", &[], span)];
                body.push(self.call("cond", &operands, span));
                self.repeat(truth(true, span), &body, span)
            }
            StatementKind::For { generators, body } => return self.for_loops(generators, body),
            StatementKind::Let { values, body } => {
                let (forms, assigned) =
                    self.scoped_keeping(|this| [this.set_implicits(values), this.statements(body)].concat());
                self.join(&[assigned]);
                return forms;
            }
            StatementKind::CallProcedure { result, name, args } => {
                self.procedure_call(result, name, args, span)
            }
            _ => return self.update(statement),
        };
        vec![written(form, span)]
    }

    fn assign(&mut self, name: Name<'a>, kinds: u16, value: Form) -> Form {
        let variable = self.assignee(name.text, kinds, name.span);
        self.define(variable, value)
    }

    /// `a, b = pair;`. If the pair is written out, it is never made.
    fn unpack(&mut self, targets: &[Binding<'a>], value: &Expr<'a>, span: Span) -> Vec<Form> {
        let mut forms = Vec::new();
        let parts: Vec<Form> = self.scoped(|this| match value.kind {
            ExprKind::Sequence(parts)
                if parts.len() == targets.len() && parts.iter().all(|it| it.condition.is_none()) =>
            {
                let part = |part: &Element<'a>| {
                    let value = this.expr(&part.value);
                    this.saved("%part", value, &mut forms)
                };
                parts.iter().map(part).collect()
            }
            _ => {
                let operands = [this.expr(value), integer(targets.len(), span)];
                let checked = this.call("unpack", &operands, span);
                let tuple = this.saved("%tuple", checked, &mut forms);
                (0..targets.len()).map(|at| this.call("item", &[tuple, integer(at, span)], span)).collect()
            }
        });
        forms.extend(
            targets.iter().zip(parts).filter_map(|(name, part)| Some(self.assign((*name)?, kind::ANY, part))),
        );
        forms
    }

    /// A failed assertion shows the latest variables.
    fn assertion(&mut self, condition: &Expr<'a>, span: Span) -> Vec<Form> {
        let is_shown = |it: &&Variable| it.is_sure && !it.name.is_empty() && it.holds == Holds::Value;
        let latest = self.context.variables.iter().rev().filter(is_shown).take(MOST_VARIABLES_SHOWN);
        let variables: Vec<Form> = latest.map(|variable| variable.at(span)).collect();
        let names = self.list(&variables, span);
        let names = self.quote(names);
        let operands = [self.condition(condition), none(span), self.call("assertion-failed", &[names], span)];
        vec![self.call("cond", &operands, span)]
    }

    fn choice(&mut self, branches: Branches<'a>, otherwise: &[Statement<'a>], span: Span) -> Vec<Form> {
        let mut paths = Vec::new();
        let mut branch = |this: &mut Self, body: &[Statement<'a>]| {
            let (forms, assigned) = this.scoped_keeping(|this| this.statements(body));
            paths.extend((!exits(body)).then_some(assigned));
            forms
        };
        let arms = branches.iter().map(|it| (self.condition(&it.condition), branch(self, it.body))).collect();
        let otherwise = branch(self, otherwise);
        self.join(&paths);
        self.choose(arms, otherwise, span)
    }

    fn loop_body(&mut self, body: &[Statement<'a>]) -> Vec<Form> {
        self.context.block.loops += 1;
        let forms = self.statements(body);
        self.context.block.loops -= 1;
        forms
    }

    fn for_loops(&mut self, generators: &[Generator<'a>], body: &[Statement<'a>]) -> Vec<Form> {
        let Some((first, rest)) = generators.split_first() else { return self.loop_body(body) };
        let mut assigned = Vec::new();
        let forms = self.generate(first, None, &mut |this| {
            let forms;
            (forms, assigned) = this.scoped_keeping(|this| this.for_loops(rest, body));
            forms
        });
        self.join(&[assigned, Vec::new()]);
        forms
    }

    /// All the values are found before any of the names changes its meaning.
    fn set_implicits(&mut self, values: &[NamedValue<'a>]) -> Vec<Form> {
        let forms: Vec<Form> = values.iter().map(|it| self.expr(&it.value)).collect();
        let mut definitions = Vec::new();
        for (NamedValue { name, .. }, value) in values.iter().zip(forms) {
            let variable = self.invent(&format!("{}~let", name.text), name.span);
            self.note_variables_in(name.span);
            self.context
                .variables
                .last_mut()
                .into_iter()
                .for_each(|new| (new.name, new.holds) = (name.text, Holds::Implicit));
            definitions.push(self.define(variable, value));
        }
        definitions
    }

    fn procedure_call(
        &mut self,
        result: Option<Name<'a>>,
        name: Name<'a>,
        args: &[Expr<'a>],
        span: Span,
    ) -> Form {
        let key = Key::global(name.text, args.len());
        let family = self.program.family(key);
        if family.is_empty() {
            return self.unknown(name, args.len());
        } else if self.context.block.is_pure || self.context.schema.is_some() {
            return self.error(name.span, "only a procedure can call a procedure");
        } else if result.is_some() && family.iter().all(|overload| overload.result.is_none()) {
            return self.error(name.span, format!("`{}` has no result", name.text));
        }
        // At the prompt, the automaton may be older than some of its handlers.
        if let Some((_, schema)) = args.first().and_then(|first| self.automaton(first)) {
            self.function_for(Key::handler(schema.name.text));
        }
        let arguments = self.exprs(args);
        let (call, kinds) = (self.apply(key, None, arguments, &[], span), self.result_kinds(key));
        result.map_or(call, |result| {
            self.assign(result, kinds, written(call, Span { start: name.span.start, ..span }))
        })
    }
}
