//! The type of an expression.

use super::Checker;
use super::bodies::Returns;
use super::calls::{Argument, Call};
use super::env::{Env, Key, Reach};
use super::names::Meaning;
use super::report::{Role, Want, plural};
use super::types::{Field, Node, Ty};
use crate::syntax::deeper;
use crate::syntax::tree::{self, Block, Branch, Element, Expr, ExprKind, NEGATE, Name, Operator, Row, Step};
use crate::usage::Usage;
use cellisp_core::source::{Diagnostic, Span};

/// A longer string's type doesn't say which character is where.
const LONGEST_EXACT_STRING: usize = 32;

impl<'a> Checker<'a> {
    pub(super) fn infer(&mut self, expr: &Expr<'a>, env: &Env<'a>) -> Ty {
        self.check(expr, env, None)
    }

    pub(super) fn expect(&mut self, expr: &Expr<'a>, env: &Env<'a>, want: Want<'a>) -> Ty {
        self.check(expr, env, Some(want))
    }

    /// What is wanted goes down into branches, so that an error marks the one at fault.
    pub(super) fn check(&mut self, expr: &Expr<'a>, env: &Env<'a>, want: Option<Want<'a>>) -> Ty {
        if !self.types.spend(1) {
            return Ty::NEVER;
        }
        let is_binder = matches!(
            expr.kind,
            ExprKind::Comprehension { .. }
                | ExprKind::Exists { .. }
                | ExprKind::Match { .. }
                | ExprKind::Aggregate(_)
        );
        self.note(|notes| notes.enter(expr.span, is_binder));
        deeper(|| match expr.kind {
            ExprKind::If { branches, otherwise } => self.conditional(branches, otherwise, env, want),
            ExprKind::Match { subjects, cases } => self.match_expression(subjects, cases, env, want),
            ExprKind::Block(block) => self.block_expression(block, env, want),
            _ => {
                let ty = self.type_of(expr, env);
                self.note(|notes| notes.typed(expr.span, ty));
                if want.is_none_or(|want| self.require(expr.span, ty, want)) { ty } else { Ty::NEVER }
            }
        })
    }

    /// The type of a choice between results. If they were checked against a type, it is that.
    pub(super) fn either(&mut self, results: Vec<Ty>, want: Option<Want>) -> Ty {
        want.map_or_else(|| self.types.join(results), |want| want.ty)
    }

    fn type_of(&mut self, expr: &Expr<'a>, env: &Env<'a>) -> Ty {
        match expr.kind {
            ExprKind::Integer(value) => self.types.integer(value),
            ExprKind::Float(_) => Ty::FLOAT,
            ExprKind::Symbol(name) => self.types.symbol(name),
            ExprKind::String(characters) => self.string(characters),
            ExprKind::Date(count) | ExprKind::Time(count) => {
                let tag = if matches!(expr.kind, ExprKind::Date(_)) { "date" } else { "time" };
                let count = self.types.integer(count);
                self.types.tagged(Some(tag), count)
            }
            ExprKind::Undefined => Ty::NEVER,
            ExprKind::Field { record, name } if self.automaton(record, env).is_none() => {
                self.field(record, name, env)
            }
            ExprKind::Name(_) | ExprKind::Field { .. } => match self.meaning(expr, Usage::Value, env) {
                Meaning::Value(ty) => ty,
                _ => Ty::NEVER,
            },
            ExprKind::ClosureArg(at) => self.closure_argument(at, expr.span, env),
            ExprKind::Sequence(elements) => self.sequence(elements, env),
            ExprKind::Append { sequence, elements } => {
                let any_sequence = self.types.sequence(Ty::ANY, false);
                let front = self.infer(sequence, env);
                let fits = self.require(
                    sequence.span,
                    front,
                    Role::Other("what is appended to").wants(any_sequence),
                );
                let mut types: Vec<Ty> = elements.iter().map(|element| self.infer(element, env)).collect();
                types.push(self.types.elements(front));
                let element = self.types.join(types);
                if fits { self.types.sequence(element, true) } else { Ty::NEVER }
            }
            ExprKind::Set(elements) => {
                let (element, nonempty) = self.elements(elements, env);
                self.types.set(element, nonempty)
            }
            ExprKind::Map(rows) => self.rows(rows, true, env),
            ExprKind::Relation(rows) => self.rows(rows, rows.len() == 1 && rows[0].values.len() == 2, env),
            ExprKind::Record(fields) => self.record(fields, env),
            ExprKind::Tagged { tag, value } => {
                let value = self.infer(value, env);
                self.types.tagged(Some(tag), value)
            }
            ExprKind::Comprehension { collection, head, clauses } => {
                self.comprehension(collection, head, clauses, env)
            }
            ExprKind::Exists { clauses, condition } => self.exists(clauses, condition, env),
            ExprKind::Operators { first, rest } => {
                let mut left = (self.infer(first, env), first.span);
                for step in rest {
                    let right = self.infer(&step.operand, env);
                    left = (self.operation(left, step, right, env), step.span);
                }
                left.0
            }
            ExprKind::Negate(operand) => {
                let args = [Argument::Value(self.infer(operand, env), operand.span)];
                self.operator_call(NEGATE, expr.span, &args, env)
            }
            ExprKind::Size(collection) => self.size(collection, env),
            ExprKind::Count(selection) => self.select(selection, false, env).map_or(Ty::NEVER, |_| Ty::NAT),
            ExprKind::Lookup(selection) => self.lookup(selection, env),
            ExprKind::Call { target, args, implicits } => {
                self.call(expr.span, target, args, implicits, env).ty
            }
            ExprKind::Aggregate(call) => self.aggregate_call(expr.span, call, env),
            ExprKind::Logic { .. }
            | ExprKind::Not(_)
            | ExprKind::Equal { .. }
            | ExprKind::TypeTest { .. }
            | ExprKind::HasField { .. }
            | ExprKind::Contains(_) => self.condition(expr, env).ty(),
            ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Block(_) => self.infer(expr, env),
        }
    }

    pub(super) fn operation(
        &mut self,
        left: (Ty, Span),
        step: &Step<'a, Operator>,
        right: Ty,
        env: &Env<'a>,
    ) -> Ty {
        let args = [Argument::Value(left.0, left.1), Argument::Value(right, step.operand.span)];
        self.operator_call(step.operator.function_name(), step.span, &args, env)
    }

    fn operator_call(&mut self, text: &'a str, span: Span, args: &[Argument<'a>], env: &Env<'a>) -> Ty {
        let local = self.body.setting.local_functions.get(&(text, args.len())).cloned();
        let family = local.or_else(|| self.family(text, args.len())).unwrap_or_default();
        self.apply(&family, &Call { name: Name { text, span }, span, args, implicits: &[] }, env).ty
    }

    fn closure_argument(&mut self, at: usize, span: Span, env: &Env<'a>) -> Ty {
        match self.body.closure_arity {
            0 => self.report(
                Diagnostic::new(span, "`$` stands for nothing here")
                    .note("it belongs in an argument that the function being called takes as a closure"),
            ),
            arity if at >= arity => {
                self.error(span, format!("this closure has only {}", plural(arity, "argument")))
            }
            _ => self.value_of(self.local(Key::ClosureArg(at), env), env),
        }
    }

    fn string(&mut self, characters: &[u32]) -> Ty {
        let codes: Vec<Ty> = characters.iter().map(|&code| self.types.integer(code.into())).collect();
        let content = if codes.len() <= LONGEST_EXACT_STRING {
            self.types.tuple(&codes)
        } else {
            let code = self.types.union(codes);
            self.types.sequence(code, true)
        };
        self.types.tagged(Some("string"), content)
    }

    /// The types of some values under an optional condition, or `None` if it never holds.
    fn guarded(
        &mut self,
        values: &[Expr<'a>],
        condition: Option<&Expr<'a>>,
        env: &Env<'a>,
    ) -> Option<Vec<Ty>> {
        let narrowed = condition.map(|condition| self.condition(condition, env).yes);
        let types = values.iter().map(|value| self.infer(value, narrowed.as_ref().unwrap_or(env))).collect();
        narrowed.is_none_or(|env| env.is_live()).then_some(types)
    }

    /// The type of the elements, and whether there is surely one.
    fn elements(&mut self, elements: &[Element<'a>], env: &Env<'a>) -> (Ty, bool) {
        let types =
            elements.iter().filter_map(|element| self.guarded(&[element.value], element.condition, env));
        let types: Vec<Ty> = types.flatten().collect();
        (self.types.join(types), elements.iter().any(|element| element.condition.is_none()))
    }

    fn sequence(&mut self, elements: &[Element<'a>], env: &Env<'a>) -> Ty {
        if elements.iter().any(|element| element.condition.is_some()) {
            let (element, nonempty) = self.elements(elements, env);
            return self.types.sequence(element, nonempty);
        }
        let types: Vec<Ty> = elements.iter().map(|element| self.infer(&element.value, env)).collect();
        self.types.tuple(&types)
    }

    fn record(&mut self, fields: &[tree::Field<'a>], env: &Env<'a>) -> Ty {
        self.refuse_repeats(
            fields.iter().filter(|field| field.condition.is_none()).map(|field| field.name),
            "field",
        );
        let mut typed = Vec::new();
        for field in fields {
            let ty = self.guarded(&[field.value], field.condition, env).map_or(Ty::NEVER, |types| types[0]);
            typed.push(Field { name: field.name.text, ty, optional: field.condition.is_some() });
        }
        self.record_of(typed, false)
    }

    /// A field may be given more than once.
    pub(super) fn record_of(&mut self, mut fields: Vec<Field<'a>>, nonempty: bool) -> Ty {
        fields.sort_by_key(|field| field.name);
        fields.dedup_by(|next, kept| {
            let is_same = next.name == kept.name;
            if is_same {
                (kept.ty, kept.optional) =
                    (self.types.join([kept.ty, next.ty]), kept.optional && next.optional);
            }
            is_same
        });
        self.types.record(fields, nonempty)
    }

    fn rows(&mut self, rows: &[Row<'a>], is_map: bool, env: &Env<'a>) -> Ty {
        let keys = rows.iter().filter(|row| is_map && row.condition.is_none()).filter_map(|row| {
            match row.values[0] {
                Expr { kind: ExprKind::Symbol(text), span } => Some(Name { text, span }),
                _ => None,
            }
        });
        self.refuse_repeats(keys, "key");
        let typed = rows
            .iter()
            .filter_map(|row| Some((self.guarded(row.values, row.condition, env)?, row.condition.is_none())));
        let typed: Vec<_> = typed.collect();
        let nonempty = rows.iter().any(|row| row.condition.is_none());
        self.relation_of(&typed, rows[0].values.len(), is_map, nonempty)
    }

    /// A relation from the types of its rows, each with whether it is surely there.
    pub(super) fn relation_of(
        &mut self,
        rows: &[(Vec<Ty>, bool)],
        columns: usize,
        is_map: bool,
        nonempty: bool,
    ) -> Ty {
        if !is_map {
            let tuples: Vec<Ty> = rows.iter().map(|(row, _)| self.types.tuple(row)).collect();
            let row = self.types.join(tuples);
            return self.types.relation(columns, row, nonempty);
        }
        let as_field = |(row, is_certain): &(Vec<Ty>, bool)| match self.types.node(row[0]) {
            Node::Variable(..) => None,
            _ => Some(Field { name: self.types.only_symbol(row[0])?, ty: row[1], optional: !is_certain }),
        };
        if let Some(fields) = rows.iter().map(as_field).collect() {
            return self.record_of(fields, nonempty);
        }
        let [key, value] = [0, 1].map(|at| self.types.join(rows.iter().map(|(row, _)| row[at])));
        self.types.map(key, value, nonempty)
    }

    fn conditional(
        &mut self,
        branches: &[Branch<'a, Expr<'a>>],
        otherwise: &Expr<'a>,
        env: &Env<'a>,
        want: Option<Want<'a>>,
    ) -> Ty {
        let (mut rest, mut results) = (env.clone(), Vec::new());
        for branch in branches {
            let test = self.condition(&branch.condition, &rest);
            let ty = self.check(&branch.body, &test.yes, want);
            results.extend(test.yes.is_live().then_some(ty));
            rest = test.no;
        }
        let ty = self.check(otherwise, &rest, want);
        results.extend(rest.is_live().then_some(ty));
        self.either(results, want)
    }

    fn block_expression(&mut self, block: &Block<'a>, env: &Env<'a>, want: Option<Want<'a>>) -> Ty {
        let outer_returns =
            std::mem::replace(&mut self.body.returns, Returns { needs_value: true, want, found: Vec::new() });
        let outer_loop = self.body.loops.innermost.take();
        self.body.block_depth += 1;
        let mut inner = env.clone();
        inner.reach = inner.reach.min(Reach::Dead);
        self.block(block, &mut inner);
        self.body.block_depth -= 1;
        self.body.loops.innermost = outer_loop;
        let returns = std::mem::replace(&mut self.body.returns, outer_returns);
        self.either(returns.found, want)
    }
}
