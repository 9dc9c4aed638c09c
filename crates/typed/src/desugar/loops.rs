//! Generators and comprehensions, which all become `while` loops over an index.

use super::Desugarer;
use super::forms::{integer, truth};
use super::names::Meaning;
use super::scope::Holds;
use crate::syntax::deeper;
use crate::syntax::tree::{Binding, Clause, Collection, Expr, ExprKind, Generator, Source};
use crate::usage::Usage;
use crate::values::kind;
use cellisp_core::heap::{Form, Value};
use cellisp_core::source::Span;

/// Desugars what a loop repeats, with the loop's variables in scope.
pub type Inside<'i, D> = &'i mut dyn FnMut(&mut D) -> Vec<Form>;

/// A loop over the integers from `from`, while they are `comparison` to `to`.
struct Count<'a> {
    variable: Binding<'a>,
    from: Form,
    comparison: &'static str,
    to: Form,
    /// A variable that ends the loop once it is true.
    stop: Option<Form>,
    span: Span,
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn generate(
        &mut self,
        generator: &Generator<'a>,
        stop: Option<Form>,
        inside: Inside<Self>,
    ) -> Vec<Form> {
        let forms = deeper(|| self.scoped(|this| this.generate_unscoped(generator, stop, inside)));
        self.note_variables_after(generator.span);
        forms
    }

    fn generate_unscoped(
        &mut self,
        generator: &Generator<'a>,
        stop: Option<Form>,
        inside: Inside<Self>,
    ) -> Vec<Form> {
        let (Generator { variables, span, .. }, mut forms) = (*generator, Vec::new());
        let (width, zero) = (integer(variables.len(), span), integer(0, span));
        let (function, mut operands) = match generator.source {
            Source::Range { from, to, inclusive } => {
                let from = from.map_or(zero, |from| self.expr(from));
                let from = self.named("%from", from, &mut forms);
                let to = self.expr(to);
                let (to, comparison) =
                    (self.saved("%to", to, &mut forms), if inclusive { "<=" } else { "<" });
                let count = Count { variable: variables[0], from, comparison, to, stop, span };
                forms.extend(self.count(count, &mut |this, _| inside(this)));
                return forms;
            }
            Source::Collection(source) if variables.len() == 1 => ("elements", vec![self.collection(source)]),
            Source::Collection(source) => ("tuples", vec![self.collection(source), width]),
            Source::Projection(selection) => ("project", self.selection(&selection)),
        };
        if let Source::Projection(selection) = generator.source
            && let open = selection.columns.iter().filter(|cell| cell.is_none()).count()
            && open != variables.len()
        {
            if open > 1 {
                return vec![self.error(span, format!("this projection needs {open} variables"))];
            }
            operands = vec![self.call("project", &operands, span), width];
            return self.each_row(generator, "tuples", &operands, stop, inside);
        }
        self.each_row(generator, function, &operands, stop, inside)
    }

    /// Loops over the rows that a builtin gives.
    fn each_row(
        &mut self,
        generator: &Generator<'a>,
        function: &str,
        operands: &[Form],
        stop: Option<Form>,
        inside: Inside<Self>,
    ) -> Vec<Form> {
        let (Generator { variables, index, span, .. }, mut forms) = (*generator, Vec::new());
        let (rows, kinds) = (self.call(function, operands, span), self.column_kinds(generator));
        let rows = self.saved("%rows", rows, &mut forms);
        let size = self.call(if variables.len() == 1 { "size" } else { "tuple-count" }, &[rows], span);
        let to = self.saved("%to", size, &mut forms);
        let count = Count { variable: index, from: integer(0, span), comparison: "<", to, stop, span };
        forms.extend(self.count(count, &mut |this, row| {
            let mut body = Vec::new();
            for (column, name) in variables.iter().enumerate().filter_map(|(at, name)| Some((at, (*name)?))) {
                let value = match variables.len() {
                    1 => this.call("item", &[rows, row], span),
                    width => {
                        this.call("cell", &[rows, row, integer(column, span), integer(width, span)], span)
                    }
                };
                let kinds = kinds.get(column).copied().unwrap_or(kind::ANY);
                let variable = this.bind_as(name.text, Holds::Value, kinds, name.span);
                body.push(this.define(variable, value));
            }
            [body, inside(this)].concat()
        }));
        forms
    }

    /// The kinds of value in the open columns, if the source is a relation variable.
    fn column_kinds(&mut self, generator: &Generator<'a>) -> Vec<u16> {
        let (source, given) = match generator.source {
            Source::Collection(source) => (source, &[][..]),
            Source::Projection(selection) => (selection.relation, selection.columns),
            Source::Range { .. } => return Vec::new(),
        };
        let Some(Meaning::Relation(_, columns)) = self.look_up(source, Usage::Collection) else {
            return Vec::new();
        };
        let open = columns.iter().enumerate().filter(|(at, _)| given.get(*at).is_none_or(Option::is_none));
        open.map(|(_, ty)| self.outline(ty, false).roughly()).collect()
    }

    fn count(&mut self, count: Count<'a>, inside: &mut dyn FnMut(&mut Self, Form) -> Vec<Form>) -> Vec<Form> {
        let (span, place) = (count.span, self.context.variables.len() + 1);
        let spare = self.invent("%index", span);
        let variable =
            count.variable.map(|name| self.bind_as(name.text, Holds::Value, kind::INTEGER, name.span));
        self.note_variables_in(span);
        let mut body = inside(self, variable.unwrap_or(spare));
        // The program's variable does the counting, unless the body assigns to it.
        let mut counter = variable.unwrap_or(spare);
        if variable.is_some() && self.context.variables[place].is_reassigned {
            body.insert(0, self.define(counter, spare));
            counter = spare;
        }
        let next = self.call("+", &[counter, integer(1, span)], span);
        body.push(self.define(counter, next));
        let mut test = self.call(count.comparison, &[counter, count.to], span);
        if let Some(stop) = count.stop {
            test = self.call("cond", &[stop, truth(false, span), test], span);
        }
        vec![self.define(counter, count.from), self.repeat(test, &body, span)]
    }

    fn clauses(&mut self, clauses: &[Clause<'a>], stop: Option<Form>, inside: Inside<Self>) -> Vec<Form> {
        let Some((first, rest)) = clauses.split_first() else { return inside(self) };
        let mut rest = |this: &mut Self| deeper(|| this.clauses(rest, stop, inside));
        self.scoped(|this| match *first {
            Clause::Filter(ref condition) => {
                let (condition, rest) = (this.condition(condition), rest(this));
                this.when(condition, rest)
            }
            Clause::Assign { name, ref value } => {
                let (kinds, value) = (this.guess_kinds(value), this.expr(value));
                let variable = this.bind_as(name.text, Holds::Value, kinds, name.span);
                [vec![this.define(variable, value)], rest(this)].concat()
            }
            Clause::Match { ref pattern, ref value } => {
                let (value, mut forms) = (this.expr(value), Vec::new());
                let subject = this.named("%subject", value, &mut forms);
                let (test, bindings) = this.patterns(&[subject], std::slice::from_ref(pattern));
                let body = [bindings, rest(this)].concat();
                [forms, this.when(test, body)].concat()
            }
            Clause::Generators(generators) => this.alternatives(generators, stop, &mut rest),
        })
    }

    fn alternatives(
        &mut self,
        generators: &[Generator<'a>],
        stop: Option<Form>,
        inside: Inside<Self>,
    ) -> Vec<Form> {
        let span = generators[0].span;
        let names = generators[0].variables.iter().flatten().map(|name| name.text);
        let is_defined =
            |name: &&'a str| self.look_up(&Expr { kind: ExprKind::Name(name), span }, Usage::Value).is_some();
        let defined: Vec<&str> = names.filter(is_defined).collect();
        let (filters, variables) = generators[0].split_filters(|name| defined.contains(&name));
        let filters: Vec<Form> = filters.iter().map(|filter| self.condition(filter)).collect();
        let mut loops = self.generate(&Generator { variables, ..generators[0] }, stop, inside);
        generators[1..].iter().for_each(|other| loops.extend(self.generate(other, stop, inside)));
        let test = self.all(&filters, span);
        self.when(test, loops)
    }

    /// A sequence of the cells that `head` gives for each turn of the clauses.
    pub(super) fn collected(&mut self, head: &[Expr<'a>], clauses: &[Clause<'a>], span: Span) -> Vec<Form> {
        self.scoped(|this| {
            let (empty, mut forms) = (this.call("builder", &[], span), Vec::new());
            let builder = this.saved("%result", empty, &mut forms);
            forms.extend(this.clauses(clauses, None, &mut |this| {
                let operands = [vec![builder], this.exprs(head)].concat();
                vec![this.call("add!", &operands, span)]
            }));
            forms.push(this.call("built!", &[builder], span));
            forms
        })
    }

    pub(super) fn comprehension(
        &mut self,
        collection: Collection,
        head: &[Expr<'a>],
        clauses: &[Clause<'a>],
        span: Span,
    ) -> Form {
        let mut forms = self.collected(head, clauses, span);
        let cells = forms.pop().unwrap_or(Form::generated(Value::None, span));
        forms.push(match collection {
            Collection::Sequence => cells,
            Collection::Set => self.call("set-from", &[cells], span),
            Collection::Map => self.call("map-from", &[cells], span),
            Collection::Relation => self.call("relation-from", &[integer(head.len(), span), cells], span),
        });
        self.begin(&forms, span)
    }

    pub(super) fn exists(&mut self, clauses: &[Clause<'a>], condition: &Expr<'a>, span: Span) -> Form {
        self.scoped(|this| {
            let found = this.invent("%found", span);
            let mut forms = vec![this.define(found, truth(false, span))];
            forms.extend(this.clauses(clauses, Some(found), &mut |this| {
                let condition = this.condition(condition);
                vec![this.define(found, condition)]
            }));
            forms.push(found);
            this.begin(&forms, span)
        })
    }
}
