//! A schema at run time, with its sugar spelled out: variables, relations, keys and foreign keys.

use super::table::{Table, Tuple};
use crate::values::relation::{Pattern, columns};
use crate::values::types::{Tester, Type, items, quoted_symbol};
use crate::values::{print, symbol_name};
use cellisp_core::eval::{Fault, Outcome};
use cellisp_core::heap::{Foreign, Heap, Value};
use std::rc::Rc;

/// How much of a cell a message shows.
const CELL_CHARS: usize = 80;

pub struct Schema {
    /// The program's declared types.
    pub types: Value,
    pub name: Rc<str>,
    /// The variables' names, and then the relations'.
    pub names: Vec<Value>,
    pub variables: Vec<Type>,
    pub relations: Vec<RelationVariable>,
    pub foreign_keys: Vec<ForeignKey>,
}

pub struct RelationVariable {
    pub name: Rc<str>,
    pub arity: usize,
    pub symmetric: bool,
    /// A mask of columns for each.
    pub keys: Vec<u8>,
    /// The types of the columns in each declaration of this name.
    pub signatures: Vec<Vec<Type>>,
}

/// Each row of one relation needs a row in another that agrees with it on some columns.
pub struct ForeignKey {
    pub from: Side,
    pub to: Side,
    /// With inheritance, it binds only the rows whose shared cells have one of these rows of types.
    pub only_for: Vec<Vec<Type>>,
    /// Deleting a row of `to` deletes those that need it, as with an entity's attributes.
    pub cascades: bool,
}

pub struct Side {
    pub relation: usize,
    pub arity: usize,
    /// The shared columns, in the same order on both sides.
    pub columns: Vec<usize>,
}

impl Side {
    /// The rows on this side that agree with a row on the other.
    #[inline]
    pub fn matching(&self, other: &Side, row: &[Value]) -> Pattern {
        let mut cells = [Value::None; 3];
        self.columns.iter().zip(&other.columns).for_each(|(&own, &theirs)| cells[own] = row[theirs]);
        Pattern::new(&cells[..self.arity])
    }
}

impl ForeignKey {
    /// Whether it applies to a row of the given side.
    #[inline]
    pub fn binds(&self, tester: &Tester, side: &Side, row: &[Value]) -> bool {
        let fits = |types: &Vec<Type>| side.columns.iter().zip(types).all(|(&at, ty)| tester.is(row[at], ty));
        self.only_for.is_empty() || self.only_for.iter().any(fits)
    }
}

impl RelationVariable {
    pub fn empty_table(&self) -> Table {
        Table::new(self.name.clone(), self.arity, self.symmetric, &self.keys)
    }

    /// Inserts a row, unless it has the wrong types or breaks a key. Says whether it is new.
    pub fn insert(&self, heap: &Heap, types: Value, table: &mut Table, row: Tuple) -> Result<bool, String> {
        let tester = Tester::new(heap, types);
        if !self.signatures.iter().any(|types| row.iter().zip(types).all(|(&cell, ty)| tester.is(cell, ty))) {
            return Err(format!("{} does not fit the types of `{}`", self.show(heap, &row, ""), self.name));
        }
        table.insert(heap, row).map_err(|(key, other)| {
            let key: Vec<String> = columns(key).map(|column| column.to_string()).collect();
            let (row, other) = (self.show(heap, &row, ""), self.show(heap, &other, ""));
            format!("{row} and {other} break the key [key: {}] of `{}`", key.join(":"), self.name)
        })
    }

    /// `name(1, "a")`, with `open` for any cell that is `None`.
    pub fn show(&self, heap: &Heap, row: &[Value], open: &str) -> String {
        let cell = |&cell: &Value| {
            if cell == Value::None { open.into() } else { print::show(heap, cell, CELL_CHARS) }
        };
        format!("{}({})", self.name, Vec::from_iter(row[..self.arity].iter().map(cell)).join(", "))
    }

    /// A row as it is stored, and the other way round too if that means the same.
    #[inline]
    pub fn readings(&self, [a, b, c]: Tuple) -> impl Iterator<Item = Tuple> + use<> {
        [[a, b, c], [b, a, c]].into_iter().take(1 + usize::from(self.symmetric))
    }
}

impl Schema {
    /// The number of a member.
    #[inline(always)]
    pub fn position(&self, name: Value) -> Option<usize> {
        let Value::Label(name) = name else { return self.names.iter().position(|&known| known == name) };
        self.names.iter().position(|known| matches!(*known, Value::Label(known) if known == name))
    }

    pub fn name_of<'a>(&self, heap: &'a Heap, member: usize) -> &'a str {
        symbol_name(heap, self.names[member]).unwrap_or("")
    }

    /// Why a row of `key.from` may not be there.
    pub fn broken(&self, heap: &Heap, key: &ForeignKey, row: &[Value]) -> String {
        let written = |side: &Side| {
            let name = |column| {
                side.columns.iter().position(|&at| at == column).map_or("_", |at| ["a", "b", "c"][at])
            };
            format!(
                "{}({})",
                self.relations[side.relation].name,
                Vec::from_iter((0..side.arity).map(name)).join(", ")
            )
        };
        format!(
            "{} has no {}, which breaks the foreign key {} -> {}",
            self.relations[key.from.relation].show(heap, row, "_"),
            self.relations[key.to.relation].show(heap, &key.to.matching(&key.from, row).cells, "_"),
            written(&key.from),
            written(&key.to),
        )
    }
}

#[derive(Clone)]
pub struct SchemaObject(pub Rc<Schema>);

impl Foreign for SchemaObject {
    fn type_name(&self) -> &'static str {
        "schema"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        visit(self.0.types);
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

/// Reads the three lists that the desugarer writes, whose items look like this:
///
/// - a variable: `(name type)`
/// - a relation: `(name symmetric? (key-columns…) signature…)`
/// - a foreign key: `((name column…) (name column…) cascades? only-for…)`
pub fn new(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let schema = read(heap, arguments).ok_or_else(|| Fault::builtin(" was given a malformed description"))?;
    Ok(heap.foreign(SchemaObject(Rc::new(schema))))
}

fn read(heap: &Heap, arguments: &[Value]) -> Option<Schema> {
    let &[types, name, variables, relations, foreign_keys] = arguments else { return None };
    let entries = |list| items(heap, list).into_iter().map(|entry| items(heap, entry));
    let is_true = |flag| quoted_symbol(heap, flag) == Value::True;
    let signatures = |rows: &[Value]| -> Option<Vec<Vec<Type>>> {
        rows.iter()
            .map(|&row| items(heap, row).into_iter().map(|ty| Type::read(heap, ty).ok()).collect())
            .collect()
    };
    let columns = |numbers: &[Value], arity: usize| -> Option<Vec<usize>> {
        numbers.iter().map(|&number| (0..arity).find(|&column| number == Value::Int(column as i64))).collect()
    };
    let (name, names) = (heap.text(name)?.into(), Vec::new());
    let mut schema =
        Schema { types, name, names, variables: vec![], relations: vec![], foreign_keys: vec![] };
    for variable in entries(variables) {
        let [name, ty] = variable[..] else { return None };
        schema.names.push(quoted_symbol(heap, name));
        schema.variables.push(Type::read(heap, ty).ok()?);
    }
    for relation in entries(relations) {
        let [name, symmetric, keys, ref rows @ ..] = relation[..] else { return None };
        let signatures = signatures(rows)?;
        let arity = signatures.first().map(Vec::len).filter(|arity| (1..=3).contains(arity))?;
        let mask =
            |key: Vec<Value>| Some(columns(&key, arity)?.iter().fold(0, |mask, column| mask | 1 << column));
        let (keys, symmetric) =
            (entries(keys).map(mask).collect::<Option<_>>()?, is_true(symmetric) && arity > 1);
        schema.names.push(quoted_symbol(heap, name));
        schema.relations.push(RelationVariable {
            name: heap.text(name)?.into(),
            arity,
            symmetric,
            keys,
            signatures,
        });
    }
    for key in entries(foreign_keys) {
        let [from, to, cascades, ref only_for @ ..] = key[..] else { return None };
        let side = |side| {
            let parts = items(heap, side);
            let name = heap.text(*parts.first()?)?;
            let relation = schema.relations.iter().position(|relation| *relation.name == *name)?;
            let arity = schema.relations[relation].arity;
            Some(Side { relation, arity, columns: columns(&parts[1..], arity).filter(|all| all.len() <= 3)? })
        };
        let (from, to, only_for) = (side(from)?, side(to)?, signatures(only_for)?);
        schema.foreign_keys.push(ForeignKey { from, to, only_for, cascades: is_true(cascades) });
    }
    Some(schema)
}
