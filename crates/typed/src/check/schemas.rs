//! What a schema declares, and whether those declarations agree with each other.

use super::Checker;
use super::report::{Role, plural, with_guess};
use super::signatures::Families;
use super::types::{Definition, Field, Ty};
use crate::syntax::tree::{
    Declaration, ForeignKey, Name, RelationPattern, RelationVariable, Schema, Type, TypeKind,
};
use cellisp_core::source::Diagnostic;
use rustc_hash::FxHashMap;

pub struct SchemaInfo<'a> {
    pub declaration: &'a Schema<'a>,
    pub definition: Definition,
    pub dependees: Vec<usize>,
    pub members: FxHashMap<&'a str, Ty>,
    pub relations: FxHashMap<&'a str, Relation>,
    pub mandatory: Vec<Mandatory<'a>>,
    pub methods: Families<'a>,
    pub mutators: Families<'a>,
    /// The messages of each handler, and the unit that declared it.
    pub handlers: Vec<(Ty, usize)>,
}

/// All the relation variables that share one name.
#[derive(Clone, Copy)]
pub struct Relation {
    pub columns: usize,
    /// A tuple for each.
    pub row: Ty,
}

/// Inserting a `row` into `owner` calls for an insertion into `attribute` too.
#[derive(Clone, Copy)]
pub struct Mandatory<'a> {
    pub owner: &'a str,
    pub row: Ty,
    pub attribute: &'a str,
    /// It is declared as an attribute, with one value that others may share.
    pub is_single: bool,
}

/// One relation variable, whether it is declared itself or as an attribute.
struct Table<'a> {
    name: Name<'a>,
    columns: Vec<Ty>,
    keys: Vec<Vec<usize>>,
    symmetric: bool,
}

impl<'a> SchemaInfo<'a> {
    pub fn new(declaration: &'a Schema<'a>, definition: Definition) -> SchemaInfo<'a> {
        let (dependees, members, relations, mandatory, methods, mutators, handlers) = Default::default();
        SchemaInfo {
            declaration,
            definition,
            dependees,
            members,
            relations,
            mandatory,
            methods,
            mutators,
            handlers,
        }
    }

    pub fn name(&self) -> &'a str {
        self.declaration.name.text
    }

    /// Everything that can be read from it.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.members
            .keys()
            .chain(self.relations.keys())
            .chain(self.methods.keys().map(|(name, _)| name))
            .copied()
    }
}

impl<'a> Checker<'a> {
    pub(super) fn schema_called(&self, name: &str) -> Option<usize> {
        self.program.schemas.iter().position(|schema| schema.name() == name)
    }

    pub(super) fn schema_of_type(&self, ty: &Type) -> Option<usize> {
        if let TypeKind::Named { name, args: [] } = ty.kind { self.schema_called(name.text) } else { None }
    }

    fn find_schema(&mut self, name: Name) -> Option<usize> {
        let found = self.schema_called(name.text);
        if found.is_none() {
            let error = Diagnostic::new(name.span, format!("no schema is called `{}`", name.text));
            self.report(with_guess(error, name.text, self.program.schemas.iter().map(SchemaInfo::name)));
        }
        found
    }

    /// The schemas that one is wired to, directly or not, nearest first.
    pub(super) fn all_dependees(&self, schema: usize) -> Vec<usize> {
        let (mut found, mut next) = (self.program.schemas[schema].dependees.clone(), 0);
        while let Some(&dependee) = found.get(next) {
            for further in &self.program.schemas[dependee].dependees {
                if !found.contains(further) {
                    found.push(*further);
                }
            }
            next += 1;
        }
        found
    }

    pub(super) fn messages(&mut self, schema: usize) -> Ty {
        self.types.union(self.program.schemas[schema].handlers.iter().map(|&(ty, _)| ty))
    }

    fn tables(&mut self, relation: &RelationVariable<'a>) -> Vec<Table<'a>> {
        let columns: Vec<Ty> = relation.columns.iter().map(|ty| self.resolve_plain(ty)).collect();
        let (width, symmetric) = (columns.len(), relation.symmetric);
        let keys = relation.keys.iter().map(|key| key.to_vec()).collect();
        let mut tables = vec![Table { name: relation.name, columns: columns.clone(), keys, symmetric }];
        for attribute in relation.attributes {
            let columns = [&columns[..], &[self.resolve_plain(&attribute.ty)]].concat();
            let keys = [
                (!attribute.multivalued).then(|| (0..width).collect()),
                attribute.unique.then(|| vec![width]),
            ];
            tables.push(Table {
                name: attribute.name,
                columns,
                keys: keys.into_iter().flatten().collect(),
                symmetric,
            });
        }
        for table in &mut tables {
            table.keys.iter_mut().for_each(|key| key.sort_unstable());
            table.keys.sort_unstable();
        }
        tables
    }

    /// Runs while types are being defined, so it must not look inside one.
    pub(super) fn resolve_schema(&mut self, schema: usize) {
        let declaration = self.program.schemas[schema].declaration;
        let mut info = SchemaInfo::new(declaration, self.program.schemas[schema].definition);
        info.dependees = declaration.dependees.iter().filter_map(|&name| self.find_schema(name)).collect();
        info.members =
            declaration.members.iter().map(|it| (it.name.text, self.resolve_plain(&it.ty))).collect();
        for relation in declaration.relations {
            let tables = self.tables(relation);
            for table in &tables {
                let (columns, row) = (table.columns.len(), self.types.tuple(&table.columns));
                let known = info.relations.entry(table.name.text).or_insert(Relation { columns, row });
                known.row =
                    if known.columns == columns { self.types.union([known.row, row]) } else { Ty::UNKNOWN };
            }
            let (owner, row) = (relation.name.text, self.types.tuple(&tables[0].columns));
            let mandatory = relation.attributes.iter().filter(|attribute| attribute.mandatory);
            info.mandatory.extend(mandatory.map(|it| Mandatory {
                owner,
                row,
                attribute: it.name.text,
                is_single: !it.multivalued && !it.unique,
            }));
        }
        let mut fields: Vec<Field> =
            info.members.iter().map(|(&name, &ty)| Field { name, ty, optional: false }).collect();
        for (&name, relation) in info.relations.iter().filter(|(name, _)| !info.members.contains_key(*name)) {
            let ty = match relation.columns {
                1 => {
                    let owners = declaration.relations.iter().filter(|it| it.name.text == name);
                    let elements: Vec<Ty> = owners.map(|it| self.resolve_plain(&it.columns[0])).collect();
                    let element = self.types.union(elements);
                    self.types.set(element, false)
                }
                columns => self.types.relation(columns, relation.row, false),
            };
            fields.push(Field { name, ty, optional: false });
        }
        let state = self.types.record(fields, false);
        self.types.define(info.definition, state);
        self.program.schemas[schema] = info;
    }

    pub(super) fn declare_in_schema(&mut self, unit: usize, declaration: &Declaration<'a>) {
        match *declaration {
            Declaration::Method { schema, function } => {
                let Some(schema) = self.find_schema(schema) else { return };
                let signature = self.function_signature(function, Some(unit));
                self.add_overload(signature, |checker| &mut checker.program.schemas[schema].methods);
            }
            Declaration::Mutator { schema, procedure } => {
                let Some(schema) = self.find_schema(schema) else { return };
                let signature = self.plain_signature(procedure.name, procedure.params, None, unit);
                self.add_overload(signature, |checker| &mut checker.program.schemas[schema].mutators);
            }
            Declaration::Handler(handler) => {
                let Some(schema) = self.find_schema(handler.schema) else { return };
                let message = self.resolve_plain(&handler.message);
                let mut handlers = std::mem::take(&mut self.program.schemas[schema].handlers);
                handlers.retain(|&(other, other_unit)| match self.overlap(&[message], &[other]) {
                    Some(note) if other_unit == unit => {
                        self.report(
                            Diagnostic::new(handler.signature, "this handler overlaps an earlier one")
                                .note(note),
                        );
                        true
                    }
                    overlap => overlap.is_none(),
                });
                handlers.push((message, unit));
                self.program.schemas[schema].handlers = handlers;
            }
            _ => {}
        }
    }

    /// Foreign keys such as `user(u) -> name(u, _)` make attributes mandatory too.
    pub(super) fn add_mandatory_keys(&mut self, schema: usize) {
        for key in self.program.schemas[schema].declaration.foreign_keys {
            for target in key.to {
                let relations = &self.program.schemas[schema].relations;
                let (owner, attribute) = (key.from.relation.text, target.relation.text);
                let (Some(&from), Some(&to)) = (relations.get(owner), relations.get(attribute)) else {
                    continue;
                };
                let names =
                    |pattern: &RelationPattern<'a>| pattern.columns.iter().map(|it| it.map(|name| name.text));
                if names(&key.from).all(|name| name.is_some())
                    && names(&key.from).chain([None]).eq(names(target))
                {
                    let columns: Vec<_> =
                        (0..from.columns).map(|at| Some(self.types.column(to.row, at))).collect();
                    let row = self.types.rows_matching(from.row, &columns);
                    self.program.schemas[schema].mandatory.push(Mandatory {
                        owner,
                        row,
                        attribute,
                        is_single: false,
                    });
                }
            }
        }
    }

    pub(super) fn check_schema(&mut self, declaration: &Schema<'a>, schema: usize) {
        let name = declaration.name;
        if self.all_dependees(schema).contains(&schema) {
            self.error(name.span, format!("`{}` is wired to itself, directly or through others", name.text));
        }
        self.refuse_repeats(declaration.members.iter().map(|member| member.name), "member variable");
        let mut earlier: FxHashMap<&str, Vec<Table>> = FxHashMap::default();
        for relation in declaration.relations {
            if let [left, right, ..] = self.tables(relation)[0].columns[..]
                && relation.symmetric
                && !(self.types.is_subtype(left, right) && self.types.is_subtype(right, left))
            {
                self.error(relation.span, "the two sides of a symmetric relation must have the same type");
            }
            for table in self.tables(relation) {
                let name = table.name;
                if self.program.schemas[schema].members.contains_key(name.text) {
                    self.error(name.span, format!("`{}` is also the name of a member variable", name.text));
                }
                let namesakes = earlier.entry(name.text).or_default();
                if let Some(problem) = namesakes.iter().find_map(|other| self.table_clash(&table, other)) {
                    self.error(name.span, format!("the relations called `{}` must {problem}", name.text));
                }
                namesakes.push(table);
            }
        }
        declaration.foreign_keys.iter().for_each(|key| self.check_foreign_key(key, schema));
        if self.errors.is_empty() {
            self.warn_about_schema(declaration);
            // Warnings must not use up the steps that the schema's own check is allowed.
            self.types.refuel(super::bodies::BASE_FUEL);
        }
    }

    fn table_clash(&mut self, table: &Table, other: &Table) -> Option<&'static str> {
        let mut overlaps_in = |columns: &[usize]| {
            let pick = |table: &Table| columns.iter().map(|&at| table.columns[at]).collect::<Vec<_>>();
            self.overlap(&pick(table), &pick(other)).is_some()
        };
        if table.columns.len() != other.columns.len() {
            Some("have the same number of columns")
        } else if table.keys != other.keys {
            Some("have the same keys")
        } else if table.symmetric != other.symmetric {
            Some("all be symmetric, or none")
        } else if table.columns == other.columns {
            None
        } else if table.keys.iter().any(|key| overlaps_in(key)) {
            Some("differ in the types of every key")
        } else {
            // Overlapping sets of entities are how inheritance is written.
            let every_column: Vec<usize> = (0..table.columns.len()).collect();
            (every_column.len() > 1 && overlaps_in(&every_column))
                .then_some("differ in the type of some column")
        }
    }

    /// A relation of this schema that is given the right number of columns.
    pub(super) fn own_relation(&mut self, schema: usize, name: Name, columns: usize) -> Option<Relation> {
        let info = &self.program.schemas[schema];
        let message = match info.relations.get(name.text) {
            Some(relation) if relation.row == Ty::UNKNOWN => return None,
            Some(&relation) if relation.columns == columns => return Some(relation),
            Some(relation) => {
                format!("`{}` has {}, not {columns}", name.text, plural(relation.columns, "column"))
            }
            None => format!("`{}` has no relation called `{}`", info.name(), name.text),
        };
        let error = self.advise_on_change(Diagnostic::new(name.span, message), schema, name.text);
        self.report(error);
        None
    }

    fn check_foreign_key(&mut self, key: &ForeignKey<'a>, schema: usize) {
        self.refuse_repeats(key.from.columns.iter().flatten().copied(), "variable");
        let from = self.own_relation(schema, key.from.relation, key.from.columns.len());
        for target in key.to {
            let to = self.own_relation(schema, target.relation, target.columns.len());
            if target.columns.iter().all(Option::is_none) {
                self.error(target.span, "a foreign key needs a variable that links its two sides");
            }
            for (at, name) in target.columns.iter().enumerate().filter_map(|(at, name)| Some((at, (*name)?)))
            {
                let origin = key.from.columns.iter().position(|it| it.is_some_and(|it| it.text == name.text));
                let Some(origin) = origin else {
                    self.error(name.span, format!("`{}` doesn't appear before the arrow", name.text));
                    continue;
                };
                let (Some(from), Some(to)) = (from, to) else { continue };
                let (found, wanted) = (self.types.column(from.row, origin), self.types.column(to.row, at));
                if self.types.differ_at_head(found, wanted) {
                    let role = Role::Column { relation: target.relation.text, at };
                    self.require(name.span, found, role.wants(wanted));
                }
            }
        }
    }
}
