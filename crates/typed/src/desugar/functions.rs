//! Definitions. All the overloads of a name become one `lambda`, which chooses among their bodies.
//!
//! Its parameters are the automaton if it is a method, then the written ones, then the implicit ones.

use super::Desugarer;
use super::dispatch::{Candidate, View, operator_builtin};
use super::forms::{Arm, none};
use super::program::{Code, Key, Overload, Owner};
use super::scope::{BlockContext, Holds, SELF};
use crate::syntax::tree::{Body, Expr, ExprKind, Param, Type, TypeKind};
use cellisp_core::heap::{Form, Value};
use cellisp_core::source::Span;

/// The global that holds a function of the Rust program that embeds the interpreter.
pub fn host_global(name: &str, arity: usize) -> String {
    format!("{name}/{arity}~host")
}

/// The parameters of a family's `lambda`.
struct Parameters<'a> {
    all: Vec<Form>,
    written: Vec<Form>,
    implicit: Vec<(&'a str, Form)>,
}

impl<'a> Desugarer<'a, '_> {
    /// The implicit arguments that any overload has, in alphabetical order.
    pub(super) fn implicit_names(&self, key: Key<'a>) -> Vec<&'a str> {
        let implicits = self.program.family(key).iter().flat_map(|overload| overload.implicits);
        let mut names: Vec<&str> = implicits.filter_map(|param| Some(param.name?.text)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Whether a family takes nothing at all, and so is a global with a value.
    pub(super) fn is_constant(&self, key: Key<'a>) -> bool {
        let is_plain = |it: &Overload| it.schema.is_none() && it.implicits.is_empty();
        let family = self.program.family(key);
        key.arity == 0 && family.iter().all(|it| matches!(it.code, Code::Function(_)) && is_plain(it))
    }

    pub(super) fn define_family(&mut self, name: &str, key: Key<'a>, view: View) {
        let candidates = self.candidates(key, view);
        let builtin = operator_builtin(key.name).filter(|_| key.owner == Owner::Global);
        // An operator's function has only the program's overloads, and any other starts with its own.
        let in_prelude = builtin.is_none() && candidates.first().is_some_and(|it| it.overload.in_prelude());
        let (here, elsewhere): (Vec<usize>, Vec<usize>) =
            (0..candidates.len()).partition(|&index| candidates[index].overload.in_prelude() == in_prelude);
        let schema =
            if let Owner::Handler(schema) = key.owner { self.program.schemas.get(schema) } else { None };
        let first = here.first().map(|&first| candidates[first].overload.span);
        let span = first.or(schema.map(|schema| schema.span)).unwrap_or_default();
        let params = self.parameters(key, &candidates, &here, span);
        if let (0, Some(&only)) = (key.arity, here.first()) {
            return self.define_without_arguments(name, key, &candidates[only].overload, &params);
        }
        let mut arms: Vec<Arm> = Vec::new();
        for &index in &here {
            let test = self.dispatch_test(&candidates, index, &params.written);
            arms.push((
                test,
                self.scoped(|this| this.overload(key, &candidates[index].overload, &params, false)),
            ));
        }
        let mut otherwise = self.no_overload(key, &params.written, span);
        match (builtin, view) {
            (Some(builtin), View::Own) => otherwise = self.call(builtin, &params.written, span),
            (None, View::Own) if !elsewhere.is_empty() => {
                let prelude = self.global_for(key, View::Prelude);
                otherwise = self.call(&prelude, &params.all, span);
            }
            (None, View::Prelude) => arms.extend(self.additions(key, &candidates, &elsewhere, &params)),
            _ => {}
        }
        let body = self.choose(arms, vec![otherwise], span);
        let lambda = self.lambda(&params.all, &body, span);
        self.define_global(name, lambda);
    }

    /// The arm that takes a call from the prelude's function to the program's.
    fn additions(
        &mut self,
        key: Key<'a>,
        all: &[Candidate<'a>],
        added: &[usize],
        params: &Parameters,
    ) -> Option<Arm> {
        let span = all[*added.first()?].overload.span;
        // These are the very tests that the other function makes, so it cannot pass the call back.
        let own = self.candidates(key, View::Own);
        let tests: Vec<Form> =
            (0..added.len()).map(|index| self.dispatch_test(&own, index, &params.written)).collect();
        let function = self.global_for(key, View::Own);
        Some((self.any(&tests, span), vec![self.call(&function, &params.all, span)]))
    }

    fn no_overload(&mut self, key: Key<'a>, arguments: &[Form], span: Span) -> Form {
        let reason = match (key.owner, operator_builtin(key.name)) {
            (Owner::Handler(schema), _) => format!("`{schema}` has no handler for"),
            (_, Some("~")) => "`-` is not defined for".into(),
            (_, Some("@")) => "`[]` is not defined for".into(),
            (_, builtin) => format!("`{}` is not defined for", builtin.unwrap_or(key.name)),
        };
        self.failure(&reason, arguments, span)
    }

    fn parameters(
        &mut self,
        key: Key<'a>,
        candidates: &[Candidate<'a>],
        here: &[usize],
        span: Span,
    ) -> Parameters<'a> {
        let is_method = matches!(key.owner, Owner::Handler(_))
            || candidates.iter().any(|it| it.overload.schema.is_some());
        let receiver = is_method.then(|| self.invent(SELF, span));
        let mut written = Vec::new();
        for at in 0..key.arity {
            // A parameter keeps its name if the overloads agree on one.
            let mut names =
                here.iter().filter_map(|&index| Some(candidates[index].overload.params[at].name?.text));
            let agreed = names.next().filter(|first| names.all(|name| name == *first));
            written.push(self.invent(agreed.unwrap_or(&format!("%{}", at + 1)), span));
        }
        let implicit: Vec<_> =
            self.implicit_names(key).into_iter().map(|name| (name, self.invent(name, span))).collect();
        let all = receiver.into_iter().chain(written.clone()).chain(implicit.iter().map(|it| it.1)).collect();
        Parameters { all, written, implicit }
    }

    /// The schema that a type names.
    pub(super) fn schema_of(&self, ty: &Type<'a>) -> Option<&'a str> {
        let TypeKind::Named { name, args: [] } = ty.kind else { return None };
        self.program.schemas.contains_key(name.text).then_some(name.text)
    }

    fn bind_parameter(&mut self, param: &Param<'a>, given: Form, holds: Holds<'a>, forms: &mut Vec<Form>) {
        let (Some(name), Value::Label(label)) = (param.name, given.value) else { return };
        let kinds = self.outline(&param.ty, self.context.in_prelude).roughly();
        if self.heap.name(label).starts_with('%') {
            let variable = self.bind_as(name.text, holds, kinds, name.span);
            forms.push(self.define(variable, given));
        } else {
            self.adopt(name.text, label, holds, kinds);
        }
    }

    /// An overload's body. If it is an `operand`, its value is wanted before the function returns.
    fn overload(
        &mut self,
        key: Key<'a>,
        overload: &Overload<'a>,
        params: &Parameters<'a>,
        operand: bool,
    ) -> Vec<Form> {
        let is_pure = !matches!(overload.code, Code::Statements(_));
        let needs_value = overload.result.is_some();
        (self.context.in_prelude, self.context.locals) = (overload.in_prelude(), overload.locals);
        self.context.schema = overload.schema.and_then(|name| self.schema_named(name, overload.span));
        self.context.result = overload.result;
        self.context.block =
            BlockContext { can_return: true, needs_value, is_pure, ..BlockContext::default() };
        let mut forms = Vec::new();
        for (param, &given) in overload.params.iter().zip(&params.written) {
            let holds = match (param.ty.kind, self.schema_of(&param.ty)) {
                (TypeKind::Closure { params, .. }, _) => Holds::Closure(params.len()),
                (_, Some(schema)) if !is_pure && overload.schema.is_none() => Holds::Automaton(schema),
                _ => Holds::Value,
            };
            self.bind_parameter(param, given, holds, &mut forms);
        }
        for &(name, given) in &params.implicit {
            let declared =
                overload.implicits.iter().find(|param| param.name.is_some_and(|it| it.text == name));
            declared
                .into_iter()
                .for_each(|param| self.bind_parameter(param, given, Holds::Implicit, &mut forms));
        }
        match overload.code {
            Code::Builtin if overload.in_prelude() => {
                forms.push(self.call(key.name, &params.written, overload.span))
            }
            Code::Builtin => {
                forms.push(self.call(&host_global(key.name, key.arity), &params.written, overload.span))
            }
            Code::Function(Body::Expr(Expr { kind: ExprKind::Block(block), .. })) if !operand => {
                forms.extend(self.function_body(block));
            }
            Code::Statements(block) => forms.extend(self.function_body(block)),
            Code::Function(Body::Expr(body)) => forms.push(self.expr(body)),
            Code::Function(Body::Cases(cases)) => {
                forms.extend(self.cases(&params.written, cases, overload.span))
            }
            Code::Function(Body::Builtin) => {}
        }
        forms
    }

    /// A constant is computed when it is first read, and a function of implicit arguments alone
    /// remembers its results. A method or a procedure runs each time.
    fn define_without_arguments(
        &mut self,
        name: &str,
        key: Key<'a>,
        overload: &Overload<'a>,
        params: &Parameters<'a>,
    ) {
        let span = overload.span;
        let is_cached = overload.schema.is_none() && matches!(overload.code, Code::Function(_));
        let mut body = self.overload(key, overload, params, is_cached);
        if self.is_constant(key) {
            let operands = [self.symbol(name, span), self.begin(&body, span)];
            body = vec![self.call("keep", &operands, span)];
        } else if is_cached {
            body = self.memoized(name, &body, &params.all, span);
        }
        let lambda = self.lambda(&params.all, &body, span);
        self.define_global(name, lambda);
        if self.is_constant(key) {
            let name = self.symbol(name, span);
            let deferral = self.call("defer", &[name], span);
            self.definitions.push(deferral);
        }
    }

    fn memoized(&mut self, name: &str, body: &[Form], arguments: &[Form], span: Span) -> Vec<Form> {
        let (memo_name, empty) = (format!("%{name}~memo"), self.call("memo", &[], span));
        self.define_global(&memo_name, empty);
        let (memo, mut forms) = (self.label(&memo_name, span), Vec::new());
        let recalled = self.call("recall", &[&[memo], arguments].concat(), span);
        let known = self.saved("%known", recalled, &mut forms);
        let result = self.begin(body, span);
        let computed = self.call("remember", &[&[memo, result], arguments].concat(), span);
        let is_new = self.call("==", &[known, none(span)], span);
        forms.push(self.call("cond", &[is_new, computed, known], span));
        forms
    }
}
