//! The tables of what a program and the prelude declare.

use super::Checker;
use super::resolve::TypeScope;
use super::schemas::SchemaInfo;
use super::signatures::{Families, Family, Signature};
use super::types::{Definition, Ty};
use crate::syntax::tree::{Declaration, Function, Name, Procedure, Protocol, TypeDeclaration};
use cellisp_core::source::{Diagnostic, SourceId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Files that are declared together: a whole program, or one entry at the prompt.
pub type Unit<'a> = Vec<&'a [Declaration<'a>]>;

#[derive(Default)]
pub struct Declarations<'a> {
    /// Types and schemas, by name and number of parameters.
    pub types: FxHashMap<(&'a str, usize), Definition>,
    pub protocols: FxHashMap<&'a str, &'a Protocol<'a>>,
    /// The protocols that `typevar` ties a variable to, in one file.
    pub type_variables: FxHashMap<(SourceId, &'a str), Vec<&'a str>>,
    pub functions: Families<'a>,
    pub aggregates: Families<'a>,
    pub procedures: FxHashMap<&'a str, Rc<Signature<'a>>>,
    pub schemas: Vec<SchemaInfo<'a>>,
    /// The prelude's functions and procedures wait here until they are first called.
    pub unread_functions: FxHashMap<&'a str, Vec<&'a Function<'a>>>,
    pub unread_procedures: FxHashMap<&'a str, &'a Procedure<'a>>,
    /// A program's overloads followed by the prelude's.
    combined: FxHashMap<(&'a str, usize), Option<Family<'a>>>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_prelude(&mut self, files: &[&'a [Declaration<'a>]]) {
        let mut types = Vec::new();
        for declaration in files.iter().copied().flatten() {
            match *declaration {
                Declaration::Type(declared) => {
                    let definition = self.declare_type(declared);
                    self.prelude.types.insert((declared.name.text, declared.params.len()), definition);
                    types.push((declared, definition));
                }
                Declaration::Function(function) => {
                    self.prelude.unread_functions.entry(function.name.text).or_default().push(function);
                }
                Declaration::Procedure(procedure) => {
                    self.prelude.unread_procedures.insert(procedure.name.text, procedure);
                }
                _ => self.prelude.add_protocols(declaration),
            }
        }
        for (declared, definition) in types {
            let body = if declared.name.text == "Any" { Ty::ANY } else { self.type_body(declared, true) };
            self.types.define(definition, body);
        }
    }

    /// Builds the tables from every unit so far. Only the last can have errors to report.
    pub(super) fn declare_program(&mut self) {
        self.types.refuel(super::bodies::BASE_FUEL * 8);
        let units = self.units.clone();
        let numbered = units.iter().enumerate();
        let mut declarations: Vec<(usize, &Declaration)> = numbered
            .flat_map(|(unit, files)| files.iter().copied().flatten().map(move |it| (unit, it)))
            .collect();
        let mut seen: FxHashMap<(usize, &str), Vec<&Declaration>> = FxHashMap::default();
        declarations.retain(|&(unit, declaration)| {
            let namesakes = seen.entry((unit, name_of(declaration).text)).or_default();
            let is_new = !namesakes.iter().any(|other| is_repeat(declaration, other));
            namesakes.push(declaration);
            is_new
        });
        self.declare_types(&declarations);
        (0..self.program.schemas.len()).for_each(|schema| self.add_mandatory_keys(schema));
        for &(unit, declaration) in &declarations {
            self.declare_callable(unit, declaration);
        }
        let sources: FxHashSet<SourceId> = units[units.len() - 1]
            .iter()
            .copied()
            .flatten()
            .map(|declaration| name_of(declaration).span.source)
            .collect();
        self.errors.retain(|error| sources.contains(&error.span.source));
        if let Some((_, last)) = declarations.last() {
            self.refuse_if_exhausted(name_of(last).span);
        }
    }

    fn declare_type(&mut self, declared: &TypeDeclaration<'a>) -> Definition {
        self.types.declare(declared.name.text, declared.params.iter().map(|param| param.text).collect())
    }

    fn type_body(&mut self, declared: &TypeDeclaration<'a>, in_prelude: bool) -> Ty {
        self.refuse_repeats(declared.params.iter().copied(), "type variable");
        let variables = declared.params.iter().map(|param| param.text).collect();
        self.resolve(&declared.ty, &mut TypeScope { variables, in_prelude, ..TypeScope::default() })
    }

    /// Types, schemas and protocols share one space of names. A later unit replaces an earlier one's.
    fn declare_types(&mut self, declarations: &[(usize, &Declaration<'a>)]) {
        let (mut owners, mut types) = (FxHashMap::default(), Vec::new());
        for &(unit, declaration) in declarations.iter().rev() {
            let (names, arity) = match declaration {
                Declaration::Type(declared) => (std::slice::from_ref(&declared.name), declared.params.len()),
                Declaration::Schema(schema) => (std::slice::from_ref(&schema.name), 0),
                Declaration::Protocol(protocol) => (protocol.types, 0),
                _ => (&[][..], 0),
            };
            let mut is_current = true;
            for name in names {
                if let Some((later_unit, later)) = owners.insert((name.text, arity), (unit, name.span)) {
                    is_current = false;
                    if later_unit == unit {
                        self.error(later, format!("`{}` is declared twice", name.text));
                        // With two meanings, the name can't be trusted with either.
                        let unknown = self.types.declare(name.text, Vec::new());
                        self.program.types.insert((name.text, arity), unknown);
                    }
                }
            }
            match *declaration {
                Declaration::Type(declared) if is_current => {
                    let definition = self.declare_type(declared);
                    self.program.types.insert((declared.name.text, arity), definition);
                    types.push((declared, definition));
                }
                Declaration::Schema(schema) if is_current => {
                    let definition = self.types.declare(schema.name.text, Vec::new());
                    self.program.types.insert((schema.name.text, 0), definition);
                    self.program.schemas.push(SchemaInfo::new(schema, definition));
                }
                _ if is_current => self.program.add_protocols(declaration),
                _ => {}
            }
        }
        for &(declared, definition) in &types {
            let body = self.type_body(declared, false);
            self.types.define(definition, body);
        }
        (0..self.program.schemas.len()).for_each(|schema| self.resolve_schema(schema));
        for &(declared, definition) in types.iter().rev() {
            if self.types.is_circular(definition) {
                let error = Diagnostic::new(
                    declared.name.span,
                    format!("`{}` is defined as itself", declared.name.text),
                );
                self.report(error.note("a type can only contain itself inside a tag or a collection"));
                self.types.define(definition, Ty::UNKNOWN);
            }
        }
        self.recognise_any();
    }

    /// A project may bring its own prelude. Knowing that its `Any` is everything saves much work.
    fn recognise_any(&mut self) {
        let Some(&own) = self.program.types.get(&("Any", 0)) else { return };
        let any = self.types.named(own, &[]);
        if self.types.is_subtype(Ty::ANY, any) {
            let definition = self.types.declare("Any", Vec::new());
            self.types.define(definition, Ty::ANY);
            self.program.types.insert(("Any", 0), definition);
        }
    }

    fn declare_callable(&mut self, unit: usize, declaration: &Declaration<'a>) {
        match *declaration {
            Declaration::Function(function) => {
                let signature = self.function_signature(function, Some(unit));
                self.add_overload(signature, |checker| &mut checker.program.functions);
            }
            Declaration::Aggregate(aggregate) => {
                let signature =
                    self.plain_signature(aggregate.name, aggregate.params, Some(&aggregate.result), unit);
                self.add_overload(signature, |checker| &mut checker.program.aggregates);
            }
            Declaration::Procedure(procedure) => {
                let (name, signature) = (procedure.name, self.procedure_signature(procedure, Some(unit)));
                if self.prelude.unread_procedures.contains_key(name.text) {
                    self.error(
                        name.span,
                        format!("`{}` is a builtin procedure, and can't be redefined", name.text),
                    );
                } else if self
                    .program
                    .procedures
                    .insert(name.text, signature)
                    .is_some_and(|it| it.unit == Some(unit))
                {
                    let error = Diagnostic::new(name.span, format!("`{}` is declared twice", name.text));
                    self.report(error.note("unlike functions, procedures can't be overloaded"));
                }
            }
            Declaration::Method { .. } | Declaration::Mutator { .. } | Declaration::Handler(_) => {
                self.declare_in_schema(unit, declaration);
            }
            _ => {}
        }
    }

    /// Every top-level function with this name and number of parameters.
    pub(super) fn family(&mut self, name: &'a str, arity: usize) -> Option<Family<'a>> {
        if let Some(known) = self.program.combined.get(&(name, arity)) {
            return known.clone();
        }
        let mut overloads = self.program.functions.get(&(name, arity)).map_or(Vec::new(), |own| own.to_vec());
        for function in self.prelude.unread_functions.get(name).cloned().unwrap_or_default() {
            if function.params.len() == arity {
                overloads.push(self.function_signature(function, None));
            }
        }
        let family = (!overloads.is_empty()).then(|| Rc::new(overloads));
        self.program.combined.insert((name, arity), family.clone());
        family
    }

    pub(super) fn refuse_repeats(&mut self, names: impl IntoIterator<Item = Name<'a>>, what: &str) {
        let mut seen = FxHashSet::default();
        for name in names {
            if !seen.insert(name.text) {
                self.error(name.span, format!("the {what} `{}` appears twice", name.text));
            }
        }
    }
}

impl<'a> Declarations<'a> {
    fn add_protocols(&mut self, declaration: &Declaration<'a>) {
        match *declaration {
            Declaration::Protocol(protocol) => {
                self.protocols.extend(protocol.types.iter().map(|name| (name.text, protocol)));
            }
            Declaration::TypeVariables { variables, protocol } => {
                for name in variables {
                    self.type_variables.entry((name.span.source, name.text)).or_default().push(protocol.text);
                }
            }
            _ => {}
        }
    }
}

pub fn name_of<'a>(declaration: &Declaration<'a>) -> Name<'a> {
    match *declaration {
        Declaration::Type(declared) => declared.name,
        Declaration::Function(function) | Declaration::Method { function, .. } => function.name,
        Declaration::Procedure(procedure) | Declaration::Mutator { procedure, .. } => procedure.name,
        Declaration::Protocol(protocol) => protocol.types[0],
        Declaration::TypeVariables { protocol, .. } => protocol,
        Declaration::Aggregate(aggregate) => aggregate.name,
        Declaration::Schema(schema) => schema.name,
        Declaration::Handler(handler) => handler.schema,
    }
}

/// A declaration may be made twice, word for word, as when two files each have a small helper.
fn is_repeat(a: &Declaration, b: &Declaration) -> bool {
    use Declaration::{Function, Handler, Method, Mutator, Procedure, Type};
    match (a, b) {
        (Type(a), Type(b)) => a.text == b.text,
        (Function(a), Function(b)) => a.text == b.text,
        (Procedure(a), Procedure(b)) => a.text == b.text,
        (Handler(a), Handler(b)) => a.text == b.text,
        (Method { schema, function: a }, Method { schema: other, function: b }) => {
            schema.text == other.text && a.text == b.text
        }
        (Mutator { schema, procedure: a }, Mutator { schema: other, procedure: b }) => {
            schema.text == other.text && a.text == b.text
        }
        _ => false,
    }
}
