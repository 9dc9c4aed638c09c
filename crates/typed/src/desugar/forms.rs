//! Making Lisp forms. Each starts out generated, and so hidden from traces, until it is marked as
//! the whole of something that the user wrote.

use super::Desugarer;
use super::ownership::mark_own_updates;
use cellisp_core::heap::{Form, Origin, Style, Value};
use cellisp_core::source::Span;

/// A test, and what to do if it holds.
pub type Arm = (Form, Vec<Form>);

pub fn written(form: Form, span: Span) -> Form {
    Form::written(form.value, span)
}

pub fn hidden(form: Form) -> Form {
    Form::generated(form.value, form.origin.span)
}

pub fn integer(value: impl TryInto<i64>, span: Span) -> Form {
    Form::generated(Value::Int(value.try_into().unwrap_or(i64::MAX)), span)
}

pub fn truth(value: bool, span: Span) -> Form {
    Form::generated(Value::bool(value), span)
}

pub fn none(span: Span) -> Form {
    Form::generated(Value::None, span)
}

impl Desugarer<'_, '_> {
    pub(super) fn label(&mut self, name: &str, span: Span) -> Form {
        Form::generated(Value::Label(self.heap.label(name)), span)
    }

    pub(super) fn list(&mut self, forms: &[Form], span: Span) -> Form {
        Form::generated(Value::cells(self.heap.link(forms)), span)
    }

    pub(super) fn call(&mut self, function: &str, operands: &[Form], span: Span) -> Form {
        let function = self.label(function, span);
        self.list(&[&[function], operands].concat(), span)
    }

    pub(super) fn block(&mut self, forms: &[Form], span: Span) -> Form {
        Form::generated(Value::Block(self.heap.link(forms)), span)
    }

    pub(super) fn quote(&mut self, datum: Form) -> Form {
        let span = datum.origin.span;
        let mark = Form { origin: Origin { span, style: Style::QuoteMark }, ..self.label("quote", span) };
        self.list(&[mark, datum], span)
    }

    pub(super) fn symbol(&mut self, name: &str, span: Span) -> Form {
        if let Ok(value) = name.parse() {
            return truth(value, span);
        }
        let label = self.label(name, span);
        self.quote(label)
    }

    pub(super) fn text(&mut self, text: &str, span: Span) -> Form {
        Form::generated(self.heap.string(text), span)
    }

    /// Fails at run time with a reason and the values that it is about.
    pub(super) fn failure(&mut self, reason: &str, values: &[Form], span: Span) -> Form {
        let reason = self.text(reason, span);
        self.call("fail", &[&[reason], values].concat(), span)
    }

    pub(super) fn define(&mut self, variable: Form, value: Form) -> Form {
        self.call("define", &[variable, value], variable.origin.span)
    }

    pub(super) fn define_global(&mut self, name: &str, value: Form) {
        mark_own_updates(self.heap, value.value);
        let name = self.label(name, value.origin.span);
        let definition = self.define(name, value);
        self.definitions.push(definition);
    }

    pub(super) fn lambda(&mut self, params: &[Form], body: &[Form], span: Span) -> Form {
        let params = self.list(params, span);
        let body = if let [only] = *body { only } else { self.block(body, span) };
        self.call("lambda", &[params, body], span)
    }

    /// Several forms where one expression goes.
    pub(super) fn begin(&mut self, forms: &[Form], span: Span) -> Form {
        if let [only] = *forms { only } else { self.call("begin", forms, span) }
    }

    pub(super) fn repeat(&mut self, test: Form, body: &[Form], span: Span) -> Form {
        let blocks = [self.block(&[test], span), self.block(body, span)];
        self.call("while", &blocks, span)
    }

    /// The first arm whose test holds, as the plainest of `cond`, `if` and `match` that can say it.
    pub(super) fn choose(&mut self, mut arms: Vec<Arm>, mut otherwise: Vec<Form>, span: Span) -> Vec<Form> {
        if let Some(certain) = arms.iter().position(|(test, _)| test.value == Value::True) {
            otherwise = arms.drain(certain..).next().map_or(otherwise, |arm| arm.1);
        }
        let mut operands = Vec::new();
        let function = match &arms[..] {
            [] => return otherwise,
            _ if otherwise.len() == 1 && arms.iter().all(|(_, body)| body.len() == 1) => {
                operands.extend(arms.iter().flat_map(|(test, body)| [*test, body[0]]).chain(otherwise));
                "cond"
            }
            [(test, body)] => {
                operands.extend([*test, self.block(body, span)]);
                operands.extend((!otherwise.is_empty()).then(|| self.block(&otherwise, span)));
                "if"
            }
            _ => {
                arms.extend((!otherwise.is_empty()).then(|| (truth(true, span), otherwise)));
                operands.extend(
                    arms.iter().map(|(test, body)| self.block(&[&[*test], &body[..]].concat(), span)),
                );
                "match"
            }
        };
        vec![self.call(function, &operands, span)]
    }

    pub(super) fn when(&mut self, test: Form, body: Vec<Form>) -> Vec<Form> {
        self.choose(vec![(test, body)], Vec::new(), test.origin.span)
    }

    /// Whether every test holds, trying them in turn.
    pub(super) fn all(&mut self, tests: &[Form], span: Span) -> Form {
        let both = |rest, &test: &Form| self.call("cond", &[test, rest, truth(false, span)], span);
        tests.split_last().map_or(truth(true, span), |(&last, others)| others.iter().rev().fold(last, both))
    }

    pub(super) fn any(&mut self, tests: &[Form], span: Span) -> Form {
        let Some((&last, others @ [_, ..])) = tests.split_last() else { return self.all(tests, span) };
        let clauses: Vec<Form> =
            others.iter().flat_map(|&test| [test, truth(true, span)]).chain([last]).collect();
        self.call("cond", &clauses, span)
    }

    /// Whether the last thing that a form does may be to call a function that is not a builtin.
    pub(super) fn may_end_in_call(&self, form: Form) -> bool {
        let Value::Cells(first) = form.value else { return false };
        let head = self.heap.text(self.heap.cells[first].value).unwrap_or("");
        matches!(head, "cond" | "match" | "if" | "begin") || !self.reserved.contains(head)
    }
}
