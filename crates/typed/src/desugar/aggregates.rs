//! Aggregate functions. A call collects its values in a sequence, and the function folds them.

use super::forms::integer;
use super::outlines::Outline;
use super::{Desugarer, Wanted};
use crate::syntax::tree::{Aggregate, AggregateCall, Clause};
use crate::values::kind;
use cellisp_core::heap::{Form, Value};
use cellisp_core::source::Span;

impl<'a> Desugarer<'a, '_> {
    pub(super) fn aggregate_call(&mut self, call: &'a AggregateCall<'a>, span: Span) -> Form {
        let Some(declared) = self.program.aggregates.get(&(call.name.text, call.args.len() + 1)) else {
            return self.error(
                call.name.span,
                format!("there is no such aggregate function as `{}`", call.name.text),
            );
        };
        // The latest comes first, so that an entry at the prompt can replace another.
        let overloads: Vec<(&Aggregate, Outline)> = declared
            .iter()
            .rev()
            .map(|&aggregate| (aggregate, self.outline(&aggregate.params[0].ty, false)))
            .collect();
        let likeliest = self.likeliest(call, &overloads);
        self.scoped(|this| {
            let generators = std::slice::from_ref(&call.generator);
            let clauses = [Some(Clause::Generators(generators)), call.condition.copied().map(Clause::Filter)];
            let mut forms = this.collected(
                std::slice::from_ref(&call.value),
                &Vec::from_iter(clauses.into_iter().flatten()),
                span,
            );
            let values = forms.split_off(forms.len() - 1)[0];
            let mut operands = vec![this.saved("%values", values, &mut forms)];
            for arg in call.args {
                let value = this.expr(arg);
                operands.push(this.named("%argument", value, &mut forms));
            }
            let (size, first) = (
                this.call("size", &operands[..1], span),
                this.call("item", &[operands[0], integer(0, span)], span),
            );
            let mut arms = Vec::new();
            for (aggregate, outline) in overloads.iter().filter(|it| !it.1.overlaps(&overloads[likeliest].1))
            {
                let tests = [
                    Some(this.call(">", &[size, integer(0, span)], span)),
                    this.test_outline(first, outline, span),
                ];
                let test = this.all(&Vec::from_iter(tests.into_iter().flatten()), span);
                arms.push((test, vec![this.fold_with(aggregate, &operands, span)]));
            }
            let otherwise = vec![this.fold_with(overloads[likeliest].0, &operands, span)];
            forms.extend(this.choose(arms, otherwise, span));
            this.begin(&forms, span)
        })
    }

    /// With no values there is nothing to dispatch on, so the overload is the one that the checker
    /// chose. Unchecked, it goes by what the expression looks like, or what the function around returns.
    fn likeliest(&mut self, call: &AggregateCall<'a>, overloads: &[(&Aggregate<'a>, Outline<'a>)]) -> usize {
        let chosen = self.findings.and_then(|findings| findings.aggregates.get(&call.name.span));
        if let Some(at) = overloads.iter().position(|it| Some(&it.0.name.span) == chosen) {
            return at;
        }
        let mut kinds = kind::ANY;
        self.generate(&call.generator, None, &mut |this| {
            kinds = this.guess_kinds(&call.value);
            Vec::new()
        });
        let wanted = self.context.result.map_or(kind::ANY, |ty| self.outline(ty, false).roughly());
        let mut rank = |(aggregate, outline): &(&Aggregate<'a>, Outline<'a>)| {
            (outline.roughly() & kinds == 0, self.outline(&aggregate.result, false).roughly() & wanted == 0)
        };
        (0..overloads.len()).min_by_key(|&at| rank(&overloads[at])).unwrap_or(0)
    }

    fn fold_with(&mut self, aggregate: &'a Aggregate<'a>, operands: &[Form], span: Span) -> Form {
        let (name, Span { source, start, .. }) = (aggregate.name.text, aggregate.signature);
        let function =
            self.want(format!("{name}/aggregate~{}-{start}", source.0), Wanted::Aggregate(aggregate));
        self.call(&function, operands, span)
    }

    pub(super) fn define_aggregate(&mut self, name: &str, aggregate: &'a Aggregate<'a>) {
        let span = aggregate.signature;
        let values = self.invent("%values", span);
        let mut bound = aggregate.params.iter().map(|param| match param.name {
            Some(name) => self.bind(name.text, name.span),
            None => self.invent("%unused", span),
        });
        let (each, others) = (bound.next().unwrap_or(values), Vec::from_iter(bound));
        let if_empty = self.expr(&aggregate.if_empty);
        let (index, size) = (self.invent("%index", span), self.call("size", &[values], span));
        let (is_first, item) =
            (self.call("==", &[index, integer(0, span)], span), self.call("item", &[values, index], span));
        let mut turn = vec![self.define(each, item)];
        for reduction in aggregate.reductions {
            let initial = self.expr(&reduction.initial);
            let total = self.bind(reduction.name.text, reduction.name.span);
            let merged = self.scoped(|this| {
                let [left, right] =
                    [reduction.left, reduction.right].map(|name| this.bind(name.text, name.span));
                let forms =
                    [this.define(right, initial), this.define(left, total), this.expr(&reduction.merge)];
                this.begin(&forms, span)
            });
            let value = self.call("cond", &[is_first, initial, merged], span);
            turn.push(self.define(total, value));
        }
        let (next, more) =
            (self.call("+", &[index, integer(1, span)], span), self.call("<", &[index, size], span));
        turn.push(self.define(index, next));
        let variables = self.context.variables.iter_mut();
        variables.filter(|it| Value::Label(it.label) == each.value).for_each(|it| it.has_ended = true);
        let folded = vec![
            self.define(index, integer(0, span)),
            self.repeat(more, &turn, span),
            self.expr(&aggregate.otherwise),
        ];
        let is_empty = self.call("==", &[size, integer(0, span)], span);
        let body = self.choose(vec![(is_empty, vec![if_empty])], folded, span);
        let lambda = self.lambda(&[vec![values], others].concat(), &body, span);
        self.define_global(name, lambda);
    }
}
