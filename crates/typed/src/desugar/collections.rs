//! Literal sequences, relations and records. A set or a relation is made from a sequence of its cells.

use super::Desugarer;
use super::forms::none;
use crate::syntax::tree::{Element, Expr, Field, Row};
use cellisp_core::heap::Form;
use cellisp_core::source::Span;

/// Some cells, and the condition on which they are included.
type Part = (Option<Form>, Vec<Form>);

impl<'a> Desugarer<'a, '_> {
    fn part(&mut self, condition: Option<&Expr<'a>>, values: &[Expr<'a>]) -> Part {
        (condition.map(|condition| self.condition(condition)), self.exprs(values))
    }

    pub(super) fn sequence(&mut self, elements: &[Element<'a>], span: Span) -> Form {
        let parts =
            elements.iter().map(|it| self.part(it.condition, std::slice::from_ref(&it.value))).collect();
        self.spliced(parts, span)
    }

    pub(super) fn rows(&mut self, rows: &[Row<'a>], span: Span) -> Form {
        let parts = rows.iter().map(|row| self.part(row.condition, row.values)).collect();
        self.spliced(parts, span)
    }

    fn spliced(&mut self, parts: Vec<Part>, span: Span) -> Form {
        let mut pieces = Vec::new();
        for run in parts.chunk_by(|a, b| a.0.is_none() && b.0.is_none()) {
            let cells: Vec<Form> = run.iter().flat_map(|part| &part.1).copied().collect();
            let mut piece = self.call("sequence", &cells, span);
            if let Some(condition) = run[0].0 {
                let empty = self.call("sequence", &[], span);
                piece = self.call("cond", &[condition, piece, empty], span);
            }
            pieces.push(piece);
        }
        match pieces[..] {
            [] => self.call("sequence", &[], span),
            [only] => only,
            _ => self.call("splice", &pieces, span),
        }
    }

    /// A record whose fields are all known has its layout made once, before the program starts.
    pub(super) fn record(&mut self, tag: Option<&'a str>, fields: &[Field<'a>], span: Span) -> Form {
        let mut sorted: Vec<&Field> = fields.iter().collect();
        sorted.sort_by_key(|field| field.name.text);
        let has_repeats = sorted.windows(2).any(|pair| pair[0].name.text == pair[1].name.text);
        if has_repeats || fields.iter().any(|field| field.condition.is_some()) {
            return self.varying_record(tag, fields, span);
        }
        let names: Vec<&str> = sorted.iter().map(|field| field.name.text).collect();
        let global = format!("%{}:{}", tag.unwrap_or(""), names.join(":"));
        let layout = self.label(&global, span);
        if self.session.defined.insert(global) {
            let mut operands = vec![tag.map_or(none(span), |tag| self.symbol(tag, span))];
            operands.extend(names.iter().map(|name| self.symbol(name, span)));
            let made = self.call("layout", &operands, span);
            let definition = self.define(layout, made);
            self.preamble.push(definition);
        }
        let operands: Vec<Form> =
            [layout].into_iter().chain(sorted.iter().map(|it| self.expr(&it.value))).collect();
        self.call("record", &operands, span)
    }

    fn varying_record(&mut self, tag: Option<&'a str>, fields: &[Field<'a>], span: Span) -> Form {
        let mut parts = Vec::new();
        for field in fields {
            let (condition, value) = self.part(field.condition, std::slice::from_ref(&field.value));
            parts.push((condition, vec![self.symbol(field.name.text, span), value[0]]));
        }
        let cells = self.spliced(parts, span);
        let record = self.call("record-from", &[cells], span);
        let Some(tag) = tag.map(|tag| self.symbol(tag, span)) else { return record };
        self.call("tagged", &[tag, record], span)
    }
}
