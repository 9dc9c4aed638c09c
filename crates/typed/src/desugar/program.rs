//! Everything that has been declared, by name.

use crate::syntax::tree::*;
use bumpalo::Bump;
use cellisp_core::source::Span;
use rustc_hash::FxHashMap;

/// Where a function's name is visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner<'a> {
    Global,
    /// Inside the function whose body this is.
    Local(Span),
    Method(&'a str),
    Mutator(&'a str),
    Handler(&'a str),
}

/// Names a family: the overloads that one call may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key<'a> {
    pub owner: Owner<'a>,
    pub name: &'a str,
    pub arity: usize,
}

impl<'a> Key<'a> {
    pub fn global(name: &'a str, arity: usize) -> Key<'a> {
        Key { owner: Owner::Global, name, arity }
    }

    pub fn handler(schema: &'a str) -> Key<'a> {
        Key { owner: Owner::Handler(schema), name: schema, arity: 1 }
    }
}

#[derive(Clone, Copy)]
pub enum Code<'a> {
    Function(&'a Body<'a>),
    /// The body of a procedure, a mutator or a handler.
    Statements(&'a Block<'a>),
    Builtin,
}

/// A function, a procedure, a method, a mutator or a handler.
#[derive(Clone, Copy)]
pub struct Overload<'a> {
    pub params: &'a [Param<'a>],
    pub implicits: &'a [Param<'a>],
    pub result: Option<&'a Type<'a>>,
    pub code: Code<'a>,
    pub span: Span,
    /// 0 for the prelude, and one more for the program and for each entry at the prompt.
    pub unit: usize,
    pub schema: Option<&'a str>,
    /// The body whose local functions it can call.
    pub locals: Option<Span>,
}

impl Overload<'_> {
    pub fn in_prelude(&self) -> bool {
        self.unit == 0
    }
}

#[derive(Clone, Default)]
pub struct Program<'a> {
    families: FxHashMap<Key<'a>, Vec<Overload<'a>>>,
    /// The program's own families, in the order they were declared.
    pub own: Vec<Key<'a>>,
    /// By name, number of parameters, and whether the prelude declares it.
    types: FxHashMap<(&'a str, usize, bool), &'a TypeDeclaration<'a>>,
    pub schemas: FxHashMap<&'a str, &'a Schema<'a>>,
    pub aggregates: FxHashMap<(&'a str, usize), Vec<&'a Aggregate<'a>>>,
    pub protocols: Vec<&'a str>,
    /// The functions that protocols ask for, which no type need have implemented yet.
    pub promised: Vec<&'a str>,
    /// The types that declared records give each field.
    pub fields: FxHashMap<&'a str, Vec<&'a Type<'a>>>,
    units: usize,
}

impl<'a> Program<'a> {
    /// Adds the prelude the first time, and after that a program or an entry at the prompt.
    pub fn declare(&mut self, arena: &'a Bump, files: &[&'a [Declaration<'a>]]) {
        files.iter().copied().flatten().for_each(|&declaration| self.add(arena, declaration));
        self.units += 1;
    }

    fn add(&mut self, arena: &'a Bump, declaration: Declaration<'a>) {
        match declaration {
            Declaration::Type(declared) => {
                self.types.insert((declared.name.text, declared.params.len(), self.units == 0), declared);
                self.add_fields(&declared.ty);
            }
            Declaration::Function(function) => self.add_function(Owner::Global, function, None),
            Declaration::Method { schema, function } => {
                self.add_function(Owner::Method(schema.text), function, Some(schema.text));
            }
            Declaration::Procedure(procedure) => self.add_procedure(Owner::Global, procedure, None),
            Declaration::Mutator { schema, procedure } => {
                self.add_procedure(Owner::Mutator(schema.text), procedure, Some(schema.text));
            }
            Declaration::Handler(&Handler { schema, message, body, signature, text }) => {
                let this = Param { ty: message, name: Some(Name { text: "this", span: signature }) };
                let params = std::slice::from_ref(arena.alloc(this));
                let procedure =
                    Procedure { name: schema, params, result: None, body: Some(body), signature, text };
                self.add_procedure(Owner::Handler(schema.text), arena.alloc(procedure), Some(schema.text));
            }
            Declaration::Schema(schema) => drop(self.schemas.insert(schema.name.text, schema)),
            Declaration::Aggregate(aggregate) => {
                let overloads = self.aggregates.entry((aggregate.name.text, aggregate.params.len()));
                overloads.or_default().push(aggregate);
            }
            Declaration::Protocol(protocol) => {
                self.protocols.extend(protocol.types.iter().map(|name| name.text));
                self.promised.extend(protocol.methods.iter().map(|method| method.name.text));
            }
            Declaration::TypeVariables { .. } => {}
        }
    }

    fn add_fields(&mut self, ty: &'a Type<'a>) {
        let mut unvisited = vec![ty];
        while let Some(ty) = unvisited.pop() {
            match ty.kind {
                TypeKind::Union(cases) => unvisited.extend(cases),
                TypeKind::Tagged { value, .. } => unvisited.push(value),
                TypeKind::Record(fields) => {
                    fields
                        .iter()
                        .for_each(|field| self.fields.entry(field.name.text).or_default().push(&field.ty));
                }
                _ => {}
            }
        }
    }

    fn add_function(&mut self, owner: Owner<'a>, function: &'a Function<'a>, schema: Option<&'a str>) {
        let Function { name, params, implicits, result, body, signature, .. } = function;
        let block = if let Body::Expr(Expr { kind: ExprKind::Block(block), .. }) = body {
            Some(*block)
        } else {
            None
        };
        let code = if let Body::Builtin = body { Code::Builtin } else { Code::Function(body) };
        let locals = if let Owner::Local(span) = owner { Some(span) } else { self.add_locals(block, schema) };
        let (result, span, unit) = (Some(result), *signature, self.units);
        self.add_overload(
            owner,
            name.text,
            Overload { params, implicits, result, code, span, unit, schema, locals },
        );
    }

    fn add_procedure(&mut self, owner: Owner<'a>, procedure: &'a Procedure<'a>, schema: Option<&'a str>) {
        let Procedure { name, params, result, body, signature, .. } = procedure;
        let (code, locals) = (body.map_or(Code::Builtin, Code::Statements), self.add_locals(*body, schema));
        let (implicits, result, span, unit) = (&[], result.as_ref(), *signature, self.units);
        self.add_overload(
            owner,
            name.text,
            Overload { params, implicits, result, code, span, unit, schema, locals },
        );
    }

    fn add_locals(&mut self, block: Option<&'a Block<'a>>, schema: Option<&'a str>) -> Option<Span> {
        let block = block?;
        block.functions.iter().for_each(|local| self.add_function(Owner::Local(block.span), local, schema));
        Some(block.span)
    }

    fn add_overload(&mut self, owner: Owner<'a>, name: &'a str, overload: Overload<'a>) {
        let key = Key { owner, name, arity: overload.params.len() };
        let family = self.families.entry(key).or_default();
        if !overload.in_prelude() && family.iter().all(Overload::in_prelude) {
            self.own.push(key);
        }
        family.push(overload);
    }

    /// In the order they were declared, so the prelude's come first.
    pub fn family(&self, key: Key<'a>) -> &[Overload<'a>] {
        self.families.get(&key).map_or(&[], Vec::as_slice)
    }

    pub fn keys(&self) -> impl Iterator<Item = Key<'a>> {
        self.families.keys().copied()
    }

    /// What a type's name means, and whether that is the prelude's. The prelude sees only its own.
    pub fn declared_type(&self, name: &'a str, arity: usize, in_prelude: bool) -> Option<Declared<'a>> {
        let find = |in_prelude| {
            Some(Declared { declaration: self.types.get(&(name, arity, in_prelude))?, in_prelude })
        };
        let is_schema = !in_prelude && self.schemas.contains_key(name);
        find(in_prelude).or_else(|| find(true).filter(|_| !is_schema))
    }
}

#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub declaration: &'a TypeDeclaration<'a>,
    pub in_prelude: bool,
}

/// A program's type that restates one of the prelude's counts as the same.
impl PartialEq for Declared<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.declaration.name.text == other.declaration.name.text
    }
}
