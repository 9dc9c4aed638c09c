//! The signatures of everything that can be called, and which of them may share a name.

use super::Checker;
use super::report::{is_operator, spelling};
use super::resolve::TypeScope;
use super::types::{Bindings, Ty};
use crate::syntax::tree::{Function, Name, Param, Procedure, Type, TypeKind};
use cellisp_core::source::{Diagnostic, SourceId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The overloads of one name and number of parameters.
pub type Family<'a> = Rc<Vec<Rc<Signature<'a>>>>;
pub type Families<'a> = FxHashMap<(&'a str, usize), Family<'a>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Closure<'a> {
    pub params: &'a [Ty],
    pub result: Ty,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parameter<'a> {
    Value(Ty),
    Closure(Closure<'a>),
    /// An instance of one schema, or of any.
    Automaton(Option<usize>),
}

/// A function that a protocol demands of a signature's type variables.
#[derive(Clone, Copy)]
pub struct Constraint<'a> {
    pub protocol: &'a str,
    pub name: &'a str,
    pub ty: Closure<'a>,
}

pub struct Signature<'a> {
    pub name: Name<'a>,
    pub params: Vec<Parameter<'a>>,
    /// For each parameter, every value that it accepts.
    pub accepts: Vec<Ty>,
    pub result: Option<Ty>,
    pub implicits: Vec<(&'a str, Ty)>,
    pub variables: Vec<&'a str>,
    pub constraints: Vec<Constraint<'a>>,
    /// `None` for the prelude.
    pub unit: Option<usize>,
    /// It has an error in it, so calls of its family go unjudged.
    pub is_broken: bool,
}

impl Signature<'_> {
    /// For each parameter, how many arguments it takes as a closure, or 0.
    pub fn closure_arities(&self) -> impl Iterator<Item = usize> {
        self.params
            .iter()
            .map(|param| if let Parameter::Closure(closure) = param { closure.params.len() } else { 0 })
    }
}

impl<'a> Checker<'a> {
    pub(super) fn function_signature(
        &mut self,
        function: &Function<'a>,
        unit: Option<usize>,
    ) -> Rc<Signature<'a>> {
        let mut scope = TypeScope { is_open: true, in_prelude: unit.is_none(), ..TypeScope::default() };
        let params = function.params.iter().map(|param| self.parameter(&param.ty, &mut scope)).collect();
        scope.is_open = false;
        let result = self.resolve(&function.result, &mut scope);
        let mut signature = self.signature(function.name, params, Some(result), unit);
        self.refuse_repeats(
            function.implicits.iter().chain(function.params).filter_map(|it| it.name),
            "parameter",
        );
        for implicit in function.implicits {
            let ty = self.resolve_plain(&implicit.ty);
            signature.implicits.extend(implicit.name.map(|name| (name.text, ty)));
        }
        signature.constraints = self.constraints(&scope, function.name.span.source);
        signature.variables = scope.variables;
        Rc::new(signature)
    }

    /// One that takes only values, and has no type variables.
    pub(super) fn plain_signature(
        &mut self,
        name: Name<'a>,
        params: &[Param<'a>],
        result: Option<&Type<'a>>,
        unit: usize,
    ) -> Rc<Signature<'a>> {
        self.refuse_repeats(params.iter().filter_map(|param| param.name), "parameter");
        let params = params.iter().map(|param| Parameter::Value(self.resolve_plain(&param.ty))).collect();
        let result = result.map(|ty| self.resolve_plain(ty));
        Rc::new(self.signature(name, params, result, Some(unit)))
    }

    pub(super) fn procedure_signature(
        &mut self,
        procedure: &Procedure<'a>,
        unit: Option<usize>,
    ) -> Rc<Signature<'a>> {
        self.refuse_repeats(procedure.params.iter().filter_map(|param| param.name), "parameter");
        let mut scope = TypeScope { in_prelude: unit.is_none(), ..TypeScope::default() };
        let mut params = Vec::new();
        for param in procedure.params {
            params.push(match (param.ty.kind, self.schema_of_type(&param.ty)) {
                (TypeKind::Named { name: Name { text: "Automaton", .. }, .. }, _)
                    if procedure.body.is_none() =>
                {
                    Parameter::Automaton(None)
                }
                (_, Some(schema)) if unit.is_some() => Parameter::Automaton(Some(schema)),
                _ => Parameter::Value(self.resolve(&param.ty, &mut scope)),
            });
        }
        let result = procedure.result.map(|ty| self.resolve(&ty, &mut scope));
        Rc::new(self.signature(procedure.name, params, result, unit))
    }

    fn parameter(&mut self, ty: &Type<'a>, scope: &mut TypeScope<'a>) -> Parameter<'a> {
        match ty.kind {
            TypeKind::Closure { params, result } => {
                Parameter::Closure(self.closure_type(params, result, scope))
            }
            _ => Parameter::Value(self.resolve(ty, scope)),
        }
    }

    pub(super) fn closure_type(
        &mut self,
        params: &[Type<'a>],
        result: &Type<'a>,
        scope: &mut TypeScope<'a>,
    ) -> Closure<'a> {
        let params = self.resolve_all(params, scope);
        Closure { params: self.types.list(&params), result: self.resolve(result, scope) }
    }

    fn signature(
        &mut self,
        name: Name<'a>,
        params: Vec<Parameter<'a>>,
        result: Option<Ty>,
        unit: Option<usize>,
    ) -> Signature<'a> {
        let accepted = |param: &Parameter| {
            if let Parameter::Value(ty) = *param { self.types.erase(ty) } else { Ty::ANY }
        };
        let accepts: Vec<Ty> = params.iter().map(accepted).collect();
        let is_broken = accepts.iter().any(|&ty| self.types.is_unknown(ty));
        let (implicits, variables, constraints) = Default::default();
        Signature { name, params, accepts, result, implicits, variables, constraints, unit, is_broken }
    }

    /// What protocols demand of the variables in scope.
    fn constraints(&mut self, scope: &TypeScope<'a>, source: SourceId) -> Vec<Constraint<'a>> {
        let mut constraints = Vec::new();
        let tables = if scope.in_prelude { &self.prelude } else { &self.program };
        let mut roles = Vec::new();
        for &variable in &scope.variables {
            let tied = tables.type_variables.get(&(source, variable)).cloned().unwrap_or(vec![variable]);
            roles.extend(tied.into_iter().map(|role| (variable, role)));
        }
        for (variable, role) in roles {
            let Some((protocol, in_prelude)) = self.protocol(role, scope.in_prelude) else { continue };
            // The protocol's other types stand for themselves if the signature names them too.
            let named =
                protocol.types.iter().map(|name| name.text).filter(|name| scope.variables.contains(name));
            let mut bindings: Bindings = vec![(role, self.types.variable(variable, Ty::ANY))];
            bindings.extend(named.map(|name| (name, self.types.variable(name, Ty::ANY))));
            for method in protocol.methods {
                let mut used = TypeScope { is_open: true, in_prelude, ..TypeScope::default() };
                let ty = self.closure_type(method.params, &method.result, &mut used);
                let is_bound = |name: &&str| bindings.iter().any(|(bound, _)| bound == name);
                if used.variables.iter().all(is_bound) {
                    let params: Vec<Ty> =
                        ty.params.iter().map(|&param| self.types.substitute(param, &bindings)).collect();
                    let ty = Closure {
                        params: self.types.list(&params),
                        result: self.types.substitute(ty.result, &bindings),
                    };
                    constraints.push(Constraint { protocol: role, name: method.name.text, ty });
                }
            }
        }
        constraints
    }

    /// Adds a signature to its family, replacing those from earlier units that it clashes with.
    pub(super) fn add_overload(
        &mut self,
        signature: Rc<Signature<'a>>,
        table: impl Fn(&mut Self) -> &mut Families<'a>,
    ) {
        let key = (signature.name.text, signature.params.len());
        let mut family = Rc::unwrap_or_clone(table(self).remove(&key).unwrap_or_default());
        let mut clash = None;
        family.retain(|other| {
            let error = self.clash(&signature, other);
            let is_replaced = error.is_some() && other.unit != signature.unit;
            clash = clash.take().or(error.filter(|_| !is_replaced));
            !is_replaced
        });
        family.push(match clash {
            Some(error) => {
                self.report(error);
                let mut broken = self.signature(
                    signature.name,
                    signature.params.clone(),
                    signature.result,
                    signature.unit,
                );
                broken.is_broken = true;
                Rc::new(broken)
            }
            None => signature,
        });
        table(self).insert(key, Rc::new(family));
    }

    fn clash(&mut self, signature: &Signature<'a>, other: &Signature<'a>) -> Option<Diagnostic> {
        let (name, span) = (spelling(signature.name.text), signature.name.span);
        if signature.is_broken || other.is_broken {
            return None;
        }
        let error = if !signature.closure_arities().eq(other.closure_arities()) {
            Diagnostic::new(
                span,
                format!("the definitions of `{name}` must take closures in the same places"),
            )
        } else if signature.params.is_empty() {
            return Some(Diagnostic::new(span, format!("`{name}` is declared twice")));
        } else {
            let note = self.overlap(&signature.accepts, &other.accepts)?;
            Diagnostic::new(span, format!("this definition of `{name}` overlaps an earlier one")).note(note)
        };
        Some(error.note(format!("the other is {}", self.show_signature(other))))
    }

    /// Why dispatch couldn't choose between two lists of parameters, if it couldn't.
    pub(super) fn overlap(&mut self, these: &[Ty], those: &[Ty]) -> Option<String> {
        let pairs = || these.iter().copied().zip(those.iter().copied());
        if pairs()
            .any(|(a, b)| self.types.differ_at_head(a, b) || self.types.is_empty(a) || self.types.is_empty(b))
        {
            return None;
        }
        let shared: Vec<Ty> = pairs().map(|(a, b)| self.types.intersect(a, b)).collect();
        Some(if shared.iter().any(|&ty| self.types.is_empty(ty)) {
            "overloads must differ in a parameter's outermost form: its kind of value, its symbol or its tag"
                .into()
        } else {
            let shown: Vec<String> = shared.iter().map(|&ty| self.types.show(ty)).collect();
            format!("both accept `{}`", shown.join("`, `"))
        })
    }

    pub(super) fn show_closure(&mut self, closure: Closure) -> String {
        let params: Vec<String> = closure.params.iter().map(|&ty| self.types.show(ty)).collect();
        format!("({} -> {})", params.join(" "), self.types.show(closure.result))
    }

    pub(super) fn show_signature(&mut self, signature: &Signature<'a>) -> String {
        let shown = signature.params.iter().map(|param| match *param {
            Parameter::Value(ty) => self.types.show(ty),
            Parameter::Closure(closure) => self.show_closure(closure),
            Parameter::Automaton(_) => "an automaton".into(),
        });
        let (shown, name): (Vec<String>, _) = (shown.collect(), signature.name.text);
        match &shown[..] {
            [left, right] if is_operator(name) && name != "(_[_])" => {
                format!("`{left} {} {right}`", spelling(name))
            }
            _ => format!("`{name}({})`", shown.join(", ")),
        }
    }
}
