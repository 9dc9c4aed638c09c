//! Schemas. Attributes are spelled out as relations and foreign keys, in the data that
//! `automata/schema.rs` reads.

use super::names::signatures;
use super::program::Key;
use super::scope::Holds;
use super::types::Datum;
use super::{Desugarer, Wanted};
use crate::natives::TYPES;
use crate::syntax::tree::*;
use crate::values::kind;
use cellisp_core::heap::Form;

/// A relation variable, with all the declarations that share its name.
struct Relation<'a> {
    name: &'a str,
    symmetric: bool,
    keys: Vec<Vec<usize>>,
}

fn relations<'a>(schema: &Schema<'a>) -> Vec<Relation<'a>> {
    let mut relations: Vec<Relation> = Vec::new();
    let mut add =
        |name, symmetric, keys: Vec<Vec<usize>>| match relations.iter_mut().find(|it| it.name == name) {
            Some(known) => known.keys.retain(|key| keys.contains(key)),
            None => relations.push(Relation { name, symmetric, keys }),
        };
    for owner in schema.relations {
        add(owner.name.text, owner.symmetric, owner.keys.iter().map(|key| key.to_vec()).collect());
        for attribute in owner.attributes {
            let single = (!attribute.multivalued).then(|| (0..owner.columns.len()).collect());
            let unique = attribute.unique.then(|| vec![owner.columns.len()]);
            add(attribute.name.text, owner.symmetric, single.into_iter().chain(unique).collect());
        }
    }
    relations
}

fn flag<'a>(value: bool) -> Datum<'a> {
    Datum::Word(if value { "true" } else { "false" })
}

fn numbers<'a>(columns: &[usize]) -> impl Iterator<Item = Datum<'a>> {
    columns.iter().map(|&column| Datum::Integer(column as i64))
}

/// One end of a foreign key: a relation and its shared columns.
type Side<'a, 's> = (&'a str, &'s [usize]);

impl<'a> Desugarer<'a, '_> {
    /// `shop(stock, staff) : Shop;`
    pub(super) fn new_automaton(&mut self, variable: &VariableDeclaration<'a>, schema: &'a str) -> Form {
        let (Name { text, span }, dependees) = (variable.name, self.program.schemas[schema].dependees);
        let links =
            variable.links.iter().map(|link| Expr { kind: ExprKind::Name(link.text), span: link.span });
        let links: Vec<(Form, &Schema)> = links.filter_map(|link| self.automaton(&link)).collect();
        let link_to = |dependee: &Name| Some(links.iter().find(|link| link.1.name.text == dependee.text)?.0);
        let Some(arguments) = dependees.iter().map(link_to).collect::<Option<Vec<Form>>>() else {
            let names: Vec<&str> = dependees.iter().map(|name| name.text).collect();
            self.bind_as(text, Holds::Automaton(schema), kind::OTHER, span);
            return self
                .error(span, format!("`{text}` must be wired to automata of `{}`", names.join("` and `")));
        };
        let constructor = self.want(format!("%{schema}/new"), Wanted::Constructor(schema));
        let instance = self.call(&constructor, &arguments, span);
        let variable = self.bind_as(text, Holds::Automaton(schema), kind::OTHER, span);
        self.define(variable, instance)
    }

    pub(super) fn define_constructor(&mut self, name: &str, schema: &'a str) {
        let (handler, schema) = (self.function_for(Key::handler(schema)), self.program.schemas[schema]);
        let (global, span) = (format!("%{}/schema", schema.name.text), schema.span);
        let description = self.description(schema);
        self.define_global(&global, description);
        let params: Vec<Form> = schema.dependees.iter().map(|_| self.invent("%dependee", span)).collect();
        let mut operands = vec![self.label(&global, span), self.symbol(&handler, span)];
        operands.extend(schema.members.iter().map(|member| self.expr(&member.initial)));
        let instance = self.call("automaton", &[operands, params.clone()].concat(), span);
        let lambda = self.lambda(&params, &[instance], span);
        self.define_global(name, lambda);
    }

    fn description(&mut self, schema: &'a Schema<'a>) -> Form {
        let variables = schema
            .members
            .iter()
            .map(|it| Datum::headed(it.name.text, [self.datum(&it.ty, false)]))
            .collect();
        let mut described = Vec::new();
        for Relation { name, symmetric, keys } in relations(schema) {
            let keys = Datum::List(keys.iter().map(|key| Datum::List(numbers(key).collect())).collect());
            let rows = self.rows_of_types(&signatures(schema, name)).into_iter().map(Datum::List);
            described.push(Datum::headed(name, [flag(symmetric), keys].into_iter().chain(rows)));
        }
        let lists = [variables, described, self.foreign_keys(schema)];
        let mut operands = vec![self.label(TYPES, schema.span), self.symbol(schema.name.text, schema.span)];
        operands.extend(lists.map(|list| self.quoted_datum(&Datum::List(list), schema.span)));
        self.call("schema", &operands, schema.span)
    }

    fn rows_of_types(&mut self, rows: &[Vec<&'a Type<'a>>]) -> Vec<Vec<Datum<'a>>> {
        rows.iter().map(|row| row.iter().map(|ty| self.datum(ty, false)).collect()).collect()
    }

    fn foreign_keys(&mut self, schema: &'a Schema<'a>) -> Vec<Datum<'a>> {
        let mut keys = Vec::new();
        for owner in schema.relations {
            let (shared, types) = (Vec::from_iter(0..owner.columns.len()), [owner.columns.iter().collect()]);
            for attribute in owner.attributes {
                let (entity, value) = ((owner.name.text, &shared[..]), (attribute.name.text, &shared[..]));
                keys.push(self.foreign_key(schema, value, entity, true, &types));
                keys.extend(
                    attribute.mandatory.then(|| self.foreign_key(schema, entity, value, false, &types)),
                );
            }
        }
        for ForeignKey { from, to } in schema.foreign_keys {
            keys.extend(to.iter().filter_map(|to| self.written_foreign_key(schema, from, to)));
        }
        keys
    }

    fn written_foreign_key(
        &mut self,
        schema: &'a Schema<'a>,
        from: &RelationPattern<'a>,
        to: &RelationPattern<'a>,
    ) -> Option<Datum<'a>> {
        let targets = signatures(schema, to.relation.text);
        for side in [from, to] {
            let declared = signatures(schema, side.relation.text);
            if declared.is_empty() || declared.iter().any(|columns| columns.len() != side.columns.len()) {
                let (name, columns) = (side.relation.text, side.columns.len());
                self.error(side.span, format!("there is no relation variable `{name}` of {columns} columns"));
                return None;
            }
        }
        let source_of =
            |name: Name| from.columns.iter().position(|it| it.is_some_and(|it| it.text == name.text));
        let shared = to.columns.iter().enumerate().filter_map(|(at, name)| Some((source_of((*name)?)?, at)));
        let (sources, columns): (Vec<usize>, Vec<usize>) = shared.unzip();
        let types: Vec<Vec<&Type>> =
            targets.iter().map(|row| columns.iter().map(|&at| row[at]).collect()).collect();
        Some(self.foreign_key(
            schema,
            (from.relation.text, &sources),
            (to.relation.text, &columns),
            false,
            &types,
        ))
    }

    /// A key from a relation that is declared several times binds only the rows that fit `types`.
    fn foreign_key(
        &mut self,
        schema: &Schema<'a>,
        from: Side<'a, '_>,
        to: Side<'a, '_>,
        cascades: bool,
        types: &[Vec<&'a Type<'a>>],
    ) -> Datum<'a> {
        let is_polymorphic = signatures(schema, from.0).len() > 1;
        let only_for =
            self.rows_of_types(if is_polymorphic { types } else { &[] }).into_iter().map(Datum::List);
        let [from, to] = [from, to].map(|(name, columns)| Datum::headed(name, numbers(columns)));
        Datum::List([from, to, flag(cascades)].into_iter().chain(only_for).collect())
    }

    /// A schema's name is also the type of its states.
    pub(super) fn define_schema_type(&mut self, name: &'a str) {
        let schema = self.program.schemas[name];
        let variables =
            schema.members.iter().map(|it| Datum::headed(it.name.text, [self.datum(&it.ty, false)]));
        let mut fields: Vec<Datum> = variables.collect();
        for relation in relations(schema) {
            let rows = self.rows_of_types(&signatures(schema, relation.name));
            let kinds = match rows[0].len() {
                1 => kind::SET,
                2 if relation.keys.contains(&vec![0]) => kind::MAP,
                2 => kind::MAP | kind::BINARY,
                _ => kind::TERNARY,
            };
            fields.push(Datum::headed(relation.name, [Datum::rows(kinds | kind::EMPTY_SET, rows)]));
        }
        self.declare_type(name, &Datum::headed("record", fields), schema.span);
    }
}
