//! Calls, operators and closures.

use super::Desugarer;
use super::dispatch::{Replaced, View, operator_builtin};
use super::forms::{none, written};
use super::names::Meaning;
use super::program::{Code, Key, Overload, Owner};
use super::scope::Holds;
use crate::syntax::tree::{Body, Expr, ExprKind, NamedValue, TypeKind};
use crate::usage::Usage;
use crate::values::kind;
use cellisp_core::heap::Form;
use cellisp_core::source::Span;

/// `$` if it is the only one, and otherwise `$a`, `$b` and so on.
fn closure_parameter(index: usize, arity: usize) -> String {
    if arity == 1 {
        "$".into()
    } else {
        format!("${}", char::from_u32('a' as u32 + index as u32).unwrap_or('_'))
    }
}

impl<'a> Desugarer<'a, '_> {
    /// `target(args)`, and whether it is sure to be true or false.
    pub(super) fn call_expr(
        &mut self,
        target: &Expr<'a>,
        args: &[Expr<'a>],
        implicits: &[NamedValue<'a>],
        span: Span,
    ) -> (Form, bool) {
        let meaning =
            self.meaning(target, Usage::Call { arity: args.len(), has_implicits: !implicits.is_empty() });
        let (function, collection) = match meaning {
            Meaning::Functions(key, receiver) => {
                let arguments = self.arguments(key, args);
                return (self.apply(key, receiver, arguments, implicits, span), self.gives_truth(key));
            }
            Meaning::Closure(closure) => {
                let forms: Vec<Form> = [closure].into_iter().chain(self.exprs(args)).collect();
                return (self.list(&forms, span), false);
            }
            Meaning::Value(relation, kinds) if self.is_lookup(target, kinds, args.len()) => {
                (if args.len() == 1 { "value-at" } else { "lookup" }, written(relation, target.span))
            }
            Meaning::Value(value, _) => ("at", written(value, target.span)),
            Meaning::Relation(relation, _) => ("at", relation),
        };
        let open_column = (function == "lookup").then(|| none(span));
        let operands: Vec<Form> =
            [collection].into_iter().chain(self.exprs(args)).chain(open_column).collect();
        (self.call(function, &operands, span), false)
    }

    /// Looking a key up in `[]` fails, but asking it for an element doesn't.
    fn is_lookup(&self, collection: &Expr<'a>, kinds: u16, given: usize) -> bool {
        let found = self.findings.and_then(|findings| findings.is_lookup.get(&collection.span).copied());
        found.unwrap_or(given == 1 && kinds & (kind::MAP | kind::SET) == kind::MAP)
    }

    fn gives_truth(&self, key: Key<'a>) -> bool {
        self.program.family(key).iter().all(|overload| {
            let name = overload.result.map(|ty| ty.kind);
            matches!(name, Some(TypeKind::Named { name, .. }) if matches!(name.text, "Bool" | "True" | "False"))
        })
    }

    pub(super) fn arguments(&mut self, key: Key<'a>, args: &[Expr<'a>]) -> Vec<Form> {
        let family = self.program.family(key);
        let mut arguments = Vec::new();
        for (at, arg) in args.iter().enumerate() {
            let closure_arity = |overload: &Overload| match overload.params[at].ty.kind {
                TypeKind::Closure { params, .. } => Some(params.len()),
                _ => None,
            };
            arguments.push(match family.iter().rev().find_map(closure_arity) {
                Some(arity) => self.closure(arg, arity, family.iter().all(|it| closure_arity(it).is_some())),
                None => self.expr(arg),
            });
        }
        arguments
    }

    /// An argument where some overload takes a closure. Unless all do, it may be a plain value.
    fn closure(&mut self, arg: &Expr<'a>, arity: usize, is_certain: bool) -> Form {
        let params: Vec<Form> =
            (0..arity).map(|index| self.label(&closure_parameter(index, arity), arg.span)).collect();
        let body = match self.look_up(arg, Usage::Closure { arity }) {
            Some(Meaning::Closure(closure)) => return closure,
            Some(Meaning::Functions(key, receiver)) if key.arity == arity => {
                if receiver.is_none() && self.implicit_names(key).is_empty() {
                    let function = self.function_for(key);
                    return self.label(&function, arg.span);
                }
                self.apply(key, receiver, params.clone(), &[], arg.span)
            }
            _ => {
                let outer = self.context.closure.replace((arity, false));
                let body = self.expr(arg);
                let inner = std::mem::replace(&mut self.context.closure, outer);
                if !is_certain && inner == Some((arity, false)) {
                    return body;
                }
                body
            }
        };
        self.lambda(&params, &[body], arg.span)
    }

    pub(super) fn closure_argument(&mut self, index: usize, span: Span) -> Form {
        match &mut self.context.closure {
            Some((arity, is_used)) if index < *arity => {
                let name = closure_parameter(index, *arity);
                *is_used = true;
                self.label(&name, span)
            }
            Some(_) => self.error(span, "the closure doesn't have this many arguments"),
            None => self.error(span, "`$` can only stand in an argument that is a closure"),
        }
    }

    pub(super) fn operator(&mut self, name: &'a str, operands: &[Form], span: Span) -> Form {
        let key = Key::global(name, operands.len());
        let local = self.context.locals.map(|body| Key { owner: Owner::Local(body), ..key });
        let key = local.filter(|&local| !self.program.family(local).is_empty()).unwrap_or(key);
        self.apply(key, None, operands.to_vec(), &[], span)
    }

    /// The global that a call from here goes to, which is a builtin if nothing more is needed.
    pub(super) fn function_for(&mut self, key: Key<'a>) -> String {
        let family = self.program.family(key);
        match (operator_builtin(key.name).filter(|_| key.owner == Owner::Global), family) {
            (Some(builtin), _) if family.iter().all(Overload::in_prelude) => builtin.into(),
            (Some(builtin), _) => {
                self.global_for(key, View::Prelude);
                if self.context.in_prelude {
                    return builtin.into();
                }
                match self.replaced(key) {
                    // A builtin has no implicit arguments to pass on.
                    _ if !self.implicit_names(key).is_empty() => self.global_for(key, View::Own),
                    Replaced::Nothing => builtin.into(),
                    Replaced::NotNumbers if self.reserved.contains(&*format!("{builtin}#")) => {
                        self.global_for(key, View::Own);
                        format!("{builtin}#")
                    }
                    _ => self.global_for(key, View::Own),
                }
            }
            (None, [Overload { code: Code::Builtin, unit: 0, .. }]) => key.name.into(),
            (None, _) => self.global_for(key, self.view()),
        }
    }

    /// Calls a family, passing on the implicit arguments that the call doesn't name.
    pub(super) fn apply(
        &mut self,
        key: Key<'a>,
        receiver: Option<Form>,
        arguments: Vec<Form>,
        named: &[NamedValue<'a>],
        span: Span,
    ) -> Form {
        if let Some(inlined) = self.inlined(key, &arguments, span) {
            return inlined;
        }
        let function = self.function_for(key);
        let names = if self.reserved.contains(&*function) { Vec::new() } else { self.implicit_names(key) };
        if self.is_constant(key) {
            return self.label(&function, span);
        }
        if let Some(NamedValue { name, .. }) = named.iter().find(|it| !names.contains(&it.name.text)) {
            self.error(name.span, format!("`{}` has no implicit argument `{}`", key.name, name.text));
        }
        let mut operands: Vec<Form> = receiver.into_iter().chain(arguments).collect();
        for name in names {
            let needs_it =
                |it: &Overload| it.implicits.iter().any(|it| it.name.is_some_and(|it| it.text == name));
            let inherited = self.variable(name, |variable| variable.holds == Holds::Implicit);
            operands.push(match (named.iter().find(|it| it.name.text == name), inherited) {
                (Some(given), _) => self.expr(&given.value),
                (None, Some(variable)) => variable.at(span),
                (None, None) if self.program.family(key).iter().all(needs_it) => {
                    self.error(span, format!("`{}` needs the implicit argument `{name}`", key.name))
                }
                (None, None) => none(span),
            });
        }
        self.call(&function, &operands, span)
    }

    /// The body of a function in place of a call, if the function is a literal constant, or one of the
    /// prelude's that only hands its arguments to builtins.
    fn inlined(&mut self, key: Key<'a>, arguments: &[Form], span: Span) -> Option<Form> {
        let [overload @ Overload { code: Code::Function(Body::Expr(body)), .. }] = self.program.family(key)
        else {
            return None;
        };
        if let (ExprKind::Integer(_) | ExprKind::Float(_) | ExprKind::Symbol(_), 0) = (body.kind, key.arity) {
            return Some(Form::generated(self.expr(body).value, span));
        }
        let names = overload.params.iter().map(|param| param.name.map(|name| name.text));
        let mut unused = names.zip(arguments.iter().copied());
        overload
            .in_prelude()
            .then(|| self.substituted(body, &mut unused, span))?
            .filter(|_| unused.next().is_none())
    }

    /// Each argument must be used once and in order, so that it is evaluated as in a call.
    fn substituted(
        &mut self,
        expr: &Expr<'a>,
        unused: &mut dyn Iterator<Item = (Option<&'a str>, Form)>,
        span: Span,
    ) -> Option<Form> {
        let (function, mut operands, inside) = match expr.kind {
            ExprKind::Name(name) => {
                return unused.next().filter(|next| next.0 == Some(name)).map(|next| next.1);
            }
            ExprKind::Size(inside) => ("size", vec![], std::slice::from_ref(inside)),
            ExprKind::Tagged { tag, value } => {
                ("tagged", vec![self.symbol(tag, span)], std::slice::from_ref(value))
            }
            ExprKind::Call { target: &Expr { kind: ExprKind::Name(name), .. }, args, .. }
                if name.starts_with('_') =>
            {
                (name, vec![], args)
            }
            _ => return None,
        };
        for part in inside {
            operands.push(self.substituted(part, unused, span)?);
        }
        Some(self.call(function, &operands, span))
    }
}
