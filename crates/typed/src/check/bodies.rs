//! Checks each kind of declaration, by setting the scene for its body.

use super::Checker;
use super::attributes::Insertions;
use super::env::{Env, Key, Kind, Reach};
use super::loops::Loops;
use super::report::{Role, Want, with_guess};
use super::resolve::TypeScope;
use super::signatures::{Constraint, Families, Parameter, Signature};
use super::types::Ty;
use crate::syntax::tree::{
    self, Aggregate, Block, Declaration, Entry, Expr, ExprKind, Function, Param, Procedure,
};
use cellisp_core::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// The steps that checking one declaration may take, besides `FUEL_PER_BYTE` for each byte of it.
pub const BASE_FUEL: usize = 2_000_000;
const FUEL_PER_BYTE: usize = 100;
const MOST_REFUSALS: usize = 3;

/// Which side effects the statements of a body may have.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Effects {
    #[default]
    None,
    Procedure,
    /// Like a procedure, but results may be dropped and variables hidden.
    Prompt,
    /// A handler or a mutator.
    Changes,
}

/// What `return` means in the innermost block.
#[derive(Default)]
pub struct Returns<'a> {
    pub needs_value: bool,
    pub want: Option<Want<'a>>,
    pub found: Vec<Ty>,
}

/// Where a body stands, which stays the same for all of it.
#[derive(Clone, Default)]
pub struct Setting<'a> {
    pub effects: Effects,
    pub schema: Option<usize>,
    pub local_functions: Families<'a>,
    pub type_variables: Vec<&'a str>,
    pub constraints: Vec<Constraint<'a>>,
}

/// The state of the walk through one body.
#[derive(Default)]
pub struct Body<'a> {
    pub setting: Setting<'a>,
    pub slots: FxHashMap<Key<'a>, usize>,
    pub versions: u32,
    pub block_depth: usize,
    pub closure_arity: usize,
    /// How many protocols deep the search for implementations is.
    pub constraint_depth: usize,
    /// How many times over the enclosing comprehensions check this code, less one.
    pub repeats: usize,
    pub returns: Returns<'a>,
    pub loops: Loops<'a>,
    pub insertions: Insertions<'a>,
    pub doubts: FxHashMap<Span, Option<Diagnostic>>,
    /// Set for the pass that settles doubts: it narrows only where the language promises to.
    pub is_coarse: bool,
    /// A variable whose type a loop kept widening.
    pub unsettled: Option<&'a str>,
}

/// The variables of the entries so far.
#[derive(Clone, Default)]
pub struct Prompt<'a> {
    slots: FxHashMap<Key<'a>, usize>,
    versions: u32,
    env: Env<'a>,
}

impl<'a> Checker<'a> {
    pub(super) fn declaration(&mut self, declaration: &Declaration<'a>) {
        let changing =
            |schema| Setting { effects: Effects::Changes, schema: Some(schema), ..Setting::default() };
        self.types.refuel(BASE_FUEL);
        match *declaration {
            Declaration::Type(_) => {}
            Declaration::Function(function) => self.function(function, Setting::default()),
            Declaration::Procedure(procedure) => self.procedure(procedure),
            Declaration::Aggregate(aggregate) => self.aggregate(aggregate),
            Declaration::Protocol(protocol) => {
                let variables = protocol.types.iter().map(|name| name.text).collect();
                let mut scope = TypeScope { variables, ..TypeScope::default() };
                for method in protocol.methods {
                    self.closure_type(method.params, &method.result, &mut scope);
                }
            }
            Declaration::TypeVariables { variables, protocol } => {
                self.refuse_repeats(variables.iter().copied(), "type variable");
                if self.protocol(protocol.text, false).is_none() {
                    let error =
                        Diagnostic::new(protocol.span, format!("no protocol is called `{}`", protocol.text));
                    let known = self.program.protocols.keys().chain(self.prelude.protocols.keys());
                    self.report(with_guess(error, protocol.text, known.copied()));
                }
            }
            Declaration::Schema(declared) => {
                let Some(schema) = self.schema_called(declared.name.text) else { return };
                if std::ptr::eq(self.program.schemas[schema].declaration, declared) {
                    self.check_schema(declared, schema);
                }
                self.walk(Setting::default(), declared.name.span, declared.span, |checker, env| {
                    for member in declared.members {
                        let ty = checker.resolve_plain(&member.ty);
                        checker.expect(&member.initial, env, Role::Variable(member.name.text).wants(ty));
                    }
                });
            }
            Declaration::Method { schema, function } => {
                let Some(schema) = self.schema_called(schema.text) else { return };
                self.function(function, Setting { schema: Some(schema), ..Setting::default() });
            }
            Declaration::Mutator { schema, procedure } => {
                let Some((schema, body)) = self.schema_called(schema.text).zip(procedure.body) else {
                    return;
                };
                let signature = self.plain_signature(procedure.name, procedure.params, None, 0);
                self.walk(changing(schema), procedure.name.span, body.span, |checker, env| {
                    checker.define_parameters(procedure.params, &signature, env);
                    checker.changes(body, env);
                });
            }
            Declaration::Handler(handler) => {
                let Some(schema) = self.schema_called(handler.schema.text) else { return };
                let message = self.resolve_plain(&handler.message);
                self.walk(changing(schema), handler.signature, handler.body.span, |checker, env| {
                    checker.define(Key::Variable("this"), Kind::Fixed("the message"), message, env);
                    checker.changes(handler.body, env);
                });
            }
        }
    }

    /// Checks a body, and once more with less narrowing if that leaves doubts.
    fn walk(
        &mut self,
        setting: Setting<'a>,
        name: Span,
        whole: Span,
        check: impl Fn(&mut Self, &mut Env<'a>),
    ) -> Prompt<'a> {
        let start = if setting.effects == Effects::Prompt { self.prompt.clone() } else { Prompt::default() };
        if self.refusals >= MOST_REFUSALS {
            return start;
        }
        self.types.refuel(BASE_FUEL + FUEL_PER_BYTE * (whole.end - whole.start) as usize);
        let fresh = |setting| Body {
            setting,
            slots: start.slots.clone(),
            versions: start.versions,
            ..Body::default()
        };
        let mut env = start.env.clone();
        self.body = fresh(setting);
        self.note(|notes| notes.start_body(name.to(whole)));
        check(self, &mut env);
        let Body { setting, slots, versions, mut doubts, .. } = std::mem::take(&mut self.body);
        if doubts.values().any(Option::is_some) {
            let errors = self.errors.len();
            self.body = Body { doubts, is_coarse: true, ..fresh(setting) };
            check(self, &mut start.env.clone());
            self.errors.truncate(errors);
            doubts = std::mem::take(&mut self.body).doubts;
        }
        for doubt in doubts.into_values().flatten() {
            self.report(doubt);
        }
        self.refuse_if_exhausted(name);
        Prompt { slots, versions, env }
    }

    pub(super) fn refuse_if_exhausted(&mut self, span: Span) {
        if self.types.is_exhausted() {
            self.refusals += 1;
            let error = Diagnostic::new(span, "the types here are too complex to check");
            self.errors.push(error.help("simplify them, or run with `--no-check`"));
            self.types.refuel(BASE_FUEL);
        }
    }

    fn define_parameters(&mut self, params: &[Param<'a>], signature: &Signature<'a>, env: &mut Env<'a>) {
        for &(name, ty) in &signature.implicits {
            self.define(Key::Implicit(name), Kind::Fixed("an implicit argument"), ty, env);
        }
        for (param, parameter) in params.iter().zip(&signature.params) {
            let Some(name) = param.name else { continue };
            let key = if let Parameter::Closure(_) = parameter { Key::Closure } else { Key::Variable };
            self.note(|notes| notes.declared(key(name.text), name, &param.ty));
            let (kind, ty) = match *parameter {
                Parameter::Value(ty) => (Kind::Fixed("a parameter"), ty),
                Parameter::Closure(closure) => {
                    self.define(Key::Closure(name.text), Kind::Closure(closure), Ty::NEVER, env);
                    continue;
                }
                Parameter::Automaton(schema) => (
                    Kind::Automaton {
                        schema: schema.map_or("", |schema| self.program.schemas[schema].name()),
                    },
                    Ty::NEVER,
                ),
            };
            self.define(Key::Variable(name.text), kind, ty, env);
        }
    }

    fn function(&mut self, function: &Function<'a>, mut setting: Setting<'a>) {
        let (whole, locals) = match function.body {
            tree::Body::Builtin => return,
            tree::Body::Expr(Expr { kind: ExprKind::Block(block), span }) => (span, block.functions),
            tree::Body::Expr(expr) => (expr.span, &[][..]),
            tree::Body::Cases(cases) => (function.signature.to(cases[cases.len() - 1].body.span), &[][..]),
        };
        if !locals.is_empty() {
            self.body = Body::default();
            for (at, local) in locals.iter().enumerate() {
                if locals[..at]
                    .iter()
                    .any(|other| other.name.text == local.name.text && other.text == local.text)
                {
                    continue;
                }
                let signature = self.function_signature(local, Some(0));
                self.add_overload(signature, |checker| &mut checker.body.setting.local_functions);
            }
            setting.local_functions = std::mem::take(&mut self.body.setting.local_functions);
            locals.iter().for_each(|local| self.function(local, setting.clone()));
        }
        let signature = self.function_signature(function, Some(0));
        (setting.type_variables, setting.constraints) =
            (signature.variables.clone(), signature.constraints.clone());
        let want = Role::Result(function.name.text).wants(signature.result.unwrap_or(Ty::UNKNOWN));
        self.walk(setting, function.name.span, whole, |checker, env| {
            for (name, ty) in function.implicits.iter().filter_map(|it| Some((it.name?, it.ty))) {
                checker.note(|notes| notes.declared(Key::Implicit(name.text), name, &ty));
            }
            checker.define_parameters(function.params, &signature, env);
            match function.body {
                tree::Body::Expr(expr) => checker.expect(&expr, env, want),
                tree::Body::Cases(cases) => {
                    checker.match_parameters(function.params, &signature, cases, env, want)
                }
                tree::Body::Builtin => Ty::NEVER,
            };
        });
    }

    fn procedure(&mut self, procedure: &Procedure<'a>) {
        let Some(body) = procedure.body else { return };
        let signature = self.procedure_signature(procedure, Some(0));
        if procedure.name.text == "Main" {
            self.check_main(procedure, &signature);
        }
        let setting = Setting { effects: Effects::Procedure, ..Setting::default() };
        self.walk(setting, procedure.name.span, body.span, |checker, env| {
            checker.define_parameters(procedure.params, &signature, env);
            let want = signature.result.map(|ty| Role::Result(procedure.name.text).wants(ty));
            checker.body.returns = Returns { needs_value: want.is_some(), want, found: Vec::new() };
            checker.block(body, env);
        });
    }

    fn check_main(&mut self, main: &Procedure<'a>, signature: &Signature<'a>) {
        let string = self.types.string();
        let arguments = self.types.sequence(string, false);
        if !matches!(signature.params[..], [Parameter::Value(ty)] if self.types.is_subtype(arguments, ty)) {
            let error =
                Diagnostic::new(main.signature, "`Main` takes one parameter, the program's arguments");
            self.report(error.help("write `Main(String* args)`"));
        }
        if let Some((written, result)) = main.result.zip(signature.result) {
            self.require(
                written.span,
                result,
                Role::Other("the exit status that `Main` returns").wants(Ty::INT),
            );
        }
    }

    fn changes(&mut self, body: &Block<'a>, env: &mut Env<'a>) {
        self.block(body, env);
        self.check_insertions();
    }

    fn aggregate(&mut self, aggregate: &Aggregate<'a>) {
        let signature = self.plain_signature(aggregate.name, aggregate.params, Some(&aggregate.result), 0);
        let want = Role::Result(aggregate.name.text).wants(signature.result.unwrap_or(Ty::UNKNOWN));
        let reduced = aggregate.reductions.iter().map(|reduction| reduction.name);
        self.refuse_repeats(
            aggregate.params.iter().filter_map(|param| param.name).chain(reduced),
            "variable",
        );
        let whole = aggregate.signature.to(aggregate.otherwise.span);
        self.walk(Setting::default(), aggregate.name.span, whole, |checker, env| {
            let mut with_element = env.clone();
            checker.define_parameters(aggregate.params, &signature, &mut with_element);
            let mut others = aggregate.params.to_vec();
            others[0].name = None;
            checker.define_parameters(&others, &signature, env);
            checker.expect(&aggregate.if_empty, env, want);
            let mut with_totals = env.clone();
            for reduction in aggregate.reductions {
                let (ty, mut with_pair) = (checker.resolve_plain(&reduction.ty), env.clone());
                let want = Role::Variable(reduction.name.text).wants(ty);
                checker.expect(&reduction.initial, &with_element, want);
                checker.bind(Some(reduction.left), ty, &mut with_pair);
                checker.bind(Some(reduction.right), ty, &mut with_pair);
                checker.expect(&reduction.merge, &with_pair, want);
                checker.bind(Some(reduction.name), ty, &mut with_totals);
            }
            checker.expect(&aggregate.otherwise, &with_totals, want);
        });
    }

    pub(super) fn entry(&mut self, entry: &Entry<'a>) {
        let declared = entry.variables.iter().map(|variable| variable.name.span);
        let spans =
            declared.chain(entry.statements.iter().map(|it| it.span)).chain(entry.result.map(|it| it.span));
        let Some(whole) = spans.reduce(Span::to) else { return };
        let setting = Setting { effects: Effects::Prompt, ..Setting::default() };
        let after = self.walk(setting, whole, whole, |checker, env| {
            checker.declare_variables(entry.variables, env);
            checker.statements(entry.statements, env);
            if let Some(result) = entry.result {
                checker.infer(result, env);
            }
        });
        if self.errors.is_empty() && after.env.reach == Reach::Live {
            self.prompt = after;
        }
    }
}
