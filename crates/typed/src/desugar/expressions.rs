//! Expressions.

use super::Desugarer;
use super::forms::{integer, none, truth, written};
use super::names::Meaning;
use crate::syntax::deeper;
use crate::syntax::tree::{Connective, Expr, ExprKind, NEGATE, Selection, Step};
use crate::usage::Usage;
use cellisp_core::heap::{Form, Value};
use cellisp_core::source::Span;

impl<'a> Desugarer<'a, '_> {
    pub(super) fn expr(&mut self, expr: &Expr<'a>) -> Form {
        self.note_variables_in(expr.span);
        written(deeper(|| self.unmarked(expr)), expr.span)
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr<'a>]) -> Vec<Form> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// An expression that must be true or false, since Lisp would take any value for a condition.
    pub(super) fn condition(&mut self, expr: &Expr<'a>) -> Form {
        self.note_variables_in(expr.span);
        let (form, is_truth) = deeper(|| match expr.kind {
            ExprKind::Logic { first, rest } => (self.logic(first, rest, Self::condition), true),
            ExprKind::Call { target, args, implicits } => self.call_expr(target, args, implicits, expr.span),
            ExprKind::Operators { rest: [.., last], .. } => (self.expr(expr), last.operator.is_comparison()),
            ExprKind::Symbol("true" | "false")
            | ExprKind::Not(_)
            | ExprKind::Equal { .. }
            | ExprKind::TypeTest { .. }
            | ExprKind::HasField { .. }
            | ExprKind::Contains(_)
            | ExprKind::Exists { .. } => (self.expr(expr), true),
            _ => (self.expr(expr), false),
        });
        let form = written(form, expr.span);
        if is_truth { form } else { self.call("truth", &[form], expr.span) }
    }

    fn unmarked(&mut self, expr: &Expr<'a>) -> Form {
        let span = expr.span;
        let (function, operands) = match expr.kind {
            ExprKind::Integer(value) => return integer(value, span),
            ExprKind::Float(value) => return Form::generated(Value::float(value), span),
            ExprKind::Symbol(name) => return self.symbol(name, span),
            ExprKind::String(codes) => return self.string(codes, span),
            ExprKind::Date(days) => ("tagged", vec![self.symbol("date", span), integer(days, span)]),
            ExprKind::Time(instant) => ("tagged", vec![self.symbol("time", span), integer(instant, span)]),
            ExprKind::Undefined => return self.undefined(span),
            ExprKind::Name(_) => return self.named_value(expr, Usage::Value),
            ExprKind::ClosureArg(index) => return self.closure_argument(index, span),
            ExprKind::Sequence(elements) => return self.sequence(elements, span),
            ExprKind::Append { sequence, elements } => {
                let first = self.expr(sequence);
                return self
                    .exprs(elements)
                    .into_iter()
                    .fold(first, |all, next| self.call("push", &[all, next], span));
            }
            ExprKind::Set(elements) => ("set-from", vec![self.sequence(elements, span)]),
            ExprKind::Map(rows) => ("map-from", vec![self.rows(rows, span)]),
            ExprKind::Relation(rows) => {
                ("relation-from", vec![integer(rows[0].values.len(), span), self.rows(rows, span)])
            }
            ExprKind::Record(fields) => return self.record(None, fields, span),
            ExprKind::Tagged { tag, value: &Expr { kind: ExprKind::Record(fields), .. } } => {
                return self.record(Some(tag), fields, span);
            }
            ExprKind::Tagged { tag, value } => ("tagged", vec![self.symbol(tag, span), self.expr(value)]),
            ExprKind::Comprehension { collection, head, clauses } => {
                return self.comprehension(collection, head, clauses, span);
            }
            ExprKind::Exists { clauses, condition } => return self.exists(clauses, condition, span),
            ExprKind::Operators { first, rest } => {
                return rest.iter().fold(self.expr(first), |left, step| {
                    let operands = [left, self.expr(&step.operand)];
                    written(self.operator(step.operator.function_name(), &operands, step.span), step.span)
                });
            }
            ExprKind::Logic { first, rest } => return self.logic(first, rest, Self::expr),
            ExprKind::Negate(operand) => {
                let operand = self.expr(operand);
                return self.operator(NEGATE, &[operand], span);
            }
            ExprKind::Not(operand) => ("not", vec![self.condition(operand)]),
            ExprKind::Equal { left, right, negated } => {
                (if negated { "!=" } else { "==" }, vec![self.expr(left), self.expr(right)])
            }
            ExprKind::TypeTest { value, ty } => {
                let value = self.expr(value);
                match self.test_type("is?", value, ty, self.context.in_prelude, span) {
                    Some(test) => return test,
                    None => ("begin", vec![value, truth(true, span)]),
                }
            }
            ExprKind::Size(collection) => ("size", vec![self.collection(collection)]),
            ExprKind::Count(selection) => ("count", self.selection(&selection)),
            ExprKind::Contains(selection) => ("contains?", self.selection(&selection)),
            ExprKind::Lookup(selection) => ("lookup", self.selection(&selection)),
            ExprKind::Field { record, .. } if self.automaton(record).is_some() => {
                return self.named_value(expr, Usage::Value);
            }
            ExprKind::Field { record, name } => {
                ("field", vec![self.expr(record), self.symbol(name.text, span)])
            }
            ExprKind::HasField { record, name } => {
                ("field?", vec![self.expr(record), self.symbol(name.text, span)])
            }
            ExprKind::Call { target, args, implicits } => {
                return self.call_expr(target, args, implicits, span).0;
            }
            ExprKind::Aggregate(call) => return self.aggregate_call(call, span),
            ExprKind::If { branches, otherwise } => {
                let clauses =
                    branches.iter().flat_map(|it| [self.condition(&it.condition), self.expr(&it.body)]);
                let mut clauses: Vec<Form> = clauses.collect();
                clauses.push(self.expr(otherwise));
                ("cond", clauses)
            }
            ExprKind::Match { subjects, cases } => return self.match_expr(subjects, cases, span),
            ExprKind::Block(block) => return self.block_expr(block),
        };
        self.call(function, &operands, span)
    }

    fn named_value(&mut self, expr: &Expr<'a>, usage: Usage) -> Form {
        match self.meaning(expr, usage) {
            Meaning::Value(form, _) => written(form, expr.span),
            Meaning::Closure(form) | Meaning::Relation(form, _) => form,
            Meaning::Functions(..) => self.error(expr.span, "a function is not a value"),
        }
    }

    /// An expression that may also be a relation variable.
    pub(super) fn collection(&mut self, expr: &Expr<'a>) -> Form {
        self.named_value(expr, Usage::Collection)
    }

    /// The relation, and then a cell or `none` for each column.
    /// The prelude's calls are left out of error reports, so its failures name the argument.
    fn undefined(&mut self, span: Span) -> Form {
        match self.context.variables.iter().find(|it| self.context.in_prelude && !it.name.is_empty()) {
            Some(argument) => self.failure("this function is not defined for", &[argument.at(span)], span),
            None => self.failure("the program reached `undefined`", &[], span),
        }
    }

    pub(super) fn selection(&mut self, selection: &Selection<'a>) -> Vec<Form> {
        let relation = self.collection(selection.relation);
        [relation].into_iter().chain(self.cells(selection.columns, selection.relation.span)).collect()
    }

    pub(super) fn cells(&mut self, columns: &[Option<Expr<'a>>], span: Span) -> Vec<Form> {
        columns.iter().map(|cell| cell.as_ref().map_or(none(span), |cell| self.expr(cell))).collect()
    }

    /// The last operand is in tail position, so `last` says whether it too must be checked.
    fn logic(
        &mut self,
        first: &Expr<'a>,
        rest: &[Step<'a, Connective>],
        last: fn(&mut Self, &Expr<'a>) -> Form,
    ) -> Form {
        rest.iter().enumerate().fold(self.condition(first), |left, (at, step)| {
            let right =
                if at + 1 == rest.len() { last(self, &step.operand) } else { self.condition(&step.operand) };
            let both = match step.operator {
                Connective::And => self.all(&[left, right], step.span),
                Connective::Or => self.any(&[left, right], step.span),
            };
            written(both, step.span)
        })
    }

    fn string(&mut self, codes: &[u32], span: Span) -> Form {
        let is_legible = |c: &char| !c.is_control() || matches!(c, '\n' | '\t' | '\r');
        if let Some(text) =
            codes.iter().map(|&code| char::from_u32(code).filter(is_legible)).collect::<Option<String>>()
        {
            let text = self.text(&text, span);
            return self.call("text", &[text], span);
        }
        let codes: Vec<Form> = codes.iter().map(|&code| integer(code, span)).collect();
        let operands = [self.symbol("string", span), self.call("sequence", &codes, span)];
        self.call("tagged", &operands, span)
    }
}
