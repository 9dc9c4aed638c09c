//! Types as sets of values.
//!
//! Types are interned, so equal structure means an equal [`Ty`]. A declared name stays folded until
//! someone needs to look inside, which is what makes recursive types finite.

mod display;
mod generics;
mod narrow;
mod parts;
mod subtype;
mod unions;

pub use generics::Bindings;

use crate::syntax::deeper;
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep an operation may go into a type. Only a type that unfolds for ever gets this far.
const MAX_DEPTH: usize = 30_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);

impl Ty {
    /// No values. It fits everywhere, so it is also the type of whatever has an error in it.
    pub const NEVER: Ty = Ty(0);
    /// A declared type with an error in it. It fits everywhere, and everything fits it.
    pub const UNKNOWN: Ty = Ty(1);
    pub const ANY: Ty = Ty(2);
    pub const SYMBOL: Ty = Ty(3);
    pub const FLOAT: Ty = Ty(4);
    pub const EMPTY_SEQUENCE: Ty = Ty(5);
    pub const EMPTY_SET: Ty = Ty(6);
    pub const INT: Ty = Ty(7);
    pub const NAT: Ty = Ty(8);
    pub const TRUE: Ty = Ty(9);
    pub const FALSE: Ty = Ty(10);
    pub const BOOL: Ty = Ty(11);
    /// Both empty collections.
    pub const EMPTY: Ty = Ty(12);
}

/// Collections here are never empty: `Int*` is the union of `EmptySequence` and `Sequence(Int)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node<'a> {
    Never,
    Unknown,
    Any,
    AnySymbol,
    Symbol(&'a str),
    Integers(i64, i64),
    Float,
    EmptySequence,
    EmptySet,
    Sequence(Ty),
    Tuple(&'a [Ty]),
    Set(Ty),
    Map(Ty, Ty),
    /// The number of columns, and the type of a row as a tuple.
    Relation(usize, Ty),
    /// Sorted by name.
    Record(&'a [Field<'a>]),
    Tagged(Option<&'a str>, Ty),
    Union(&'a [Ty]),
    Named(Definition, &'a [Ty]),
    /// A type variable, and what tests have shown its value to lie within.
    Variable(&'a str, Ty),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field<'a> {
    pub name: &'a str,
    pub ty: Ty,
    pub optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Definition(usize);

struct Declared<'a> {
    name: &'a str,
    params: Vec<&'a str>,
    body: Ty,
}

/// A node, and what has been worked out about it so far.
struct Entry<'a> {
    node: Node<'a>,
    is_generic: bool,
    unfolded: Option<Ty>,
    alternatives: Option<&'a [Ty]>,
    shapes: Option<&'a [Ty]>,
    elements: Option<Ty>,
}

pub struct Types<'a> {
    arena: &'a Bump,
    entries: Vec<Entry<'a>>,
    ids: FxHashMap<Node<'a>, Ty>,
    lists: FxHashSet<&'a [Ty]>,
    declared: Vec<Declared<'a>>,
    subtypes: FxHashMap<(Ty, Ty), bool>,
    /// The pairs in `subtypes` that rest on a comparison still in progress.
    assumed: Vec<(Ty, Ty)>,
    intersections: FxHashMap<(Ty, Ty), Ty>,
    restrictions: FxHashMap<(Ty, Ty), Ty>,
    depth: usize,
    /// Structural subtyping can take for ever. When this runs out, every operation gives up at once.
    fuel: usize,
}

impl<'a> Types<'a> {
    pub fn new(arena: &'a Bump) -> Types<'a> {
        let mut types = Types {
            arena,
            entries: Vec::new(),
            ids: FxHashMap::default(),
            lists: FxHashSet::default(),
            declared: Vec::new(),
            subtypes: FxHashMap::default(),
            assumed: Vec::new(),
            intersections: FxHashMap::default(),
            restrictions: FxHashMap::default(),
            depth: 0,
            fuel: usize::MAX,
        };
        // In the order of the constants of `Ty`.
        for node in [
            Node::Never,
            Node::Unknown,
            Node::Any,
            Node::AnySymbol,
            Node::Float,
            Node::EmptySequence,
            Node::EmptySet,
            Node::Integers(i64::MIN, i64::MAX),
            Node::Integers(0, i64::MAX),
            Node::Symbol("true"),
            Node::Symbol("false"),
            Node::Union(&[Ty::TRUE, Ty::FALSE]),
            Node::Union(&[Ty::EMPTY_SEQUENCE, Ty::EMPTY_SET]),
        ] {
            types.intern(node);
        }
        types
    }

    pub fn node(&self, ty: Ty) -> Node<'a> {
        self.entry(ty).node
    }

    fn entry(&self, ty: Ty) -> &Entry<'a> {
        &self.entries[ty.0 as usize]
    }

    fn entry_mut(&mut self, ty: Ty) -> &mut Entry<'a> {
        &mut self.entries[ty.0 as usize]
    }

    fn intern(&mut self, node: Node<'a>) -> Ty {
        if let Some(&ty) = self.ids.get(&node) {
            return ty;
        }
        let is_generic = matches!(node, Node::Variable(..)) || children(node).any(|ty| self.is_generic(ty));
        let ty = Ty(self.entries.len() as u32);
        self.entries.push(Entry {
            node,
            is_generic,
            unfolded: None,
            alternatives: None,
            shapes: None,
            elements: None,
        });
        self.ids.insert(node, ty);
        ty
    }

    /// A type that needs a value for each of its parts has none if a part has none.
    fn compound(&mut self, node: Node<'a>) -> Ty {
        match children(node).min() {
            Some(part @ (Ty::NEVER | Ty::UNKNOWN)) => part,
            _ => self.intern(node),
        }
    }

    pub fn list(&mut self, types: &[Ty]) -> &'a [Ty] {
        if let Some(list) = self.lists.get(types) {
            return list;
        }
        let list = self.arena.alloc_slice_copy(types);
        self.lists.insert(list);
        list
    }

    pub fn refuel(&mut self, fuel: usize) {
        if self.fuel == 0 {
            // Whatever was concluded after the fuel ran out is made up.
            self.subtypes.clear();
            self.intersections.clear();
            self.restrictions.clear();
        }
        self.fuel = fuel;
    }

    pub fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    /// Pays for some work, and says whether to do it.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(steps);
        self.fuel > 0
    }

    /// One level of a recursive operation, unless the fuel is gone.
    fn descend<T>(&mut self, operation: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if !self.spend(if self.depth < MAX_DEPTH { 1 } else { usize::MAX }) {
            return None;
        }
        self.depth += 1;
        let result = deeper(|| operation(self));
        self.depth -= 1;
        Some(result)
    }

    /// Makes a name that other types can refer to before [`Types::define`] gives it a body.
    pub fn declare(&mut self, name: &'a str, params: Vec<&'a str>) -> Definition {
        self.declared.push(Declared { name, params, body: Ty::UNKNOWN });
        Definition(self.declared.len() - 1)
    }

    pub fn define(&mut self, definition: Definition, body: Ty) {
        self.declared[definition.0].body = body;
    }

    /// Whether unfolding a name leads back to it without passing through a value's structure.
    pub fn is_circular(&self, definition: Definition) -> bool {
        let (mut pending, mut seen) = (vec![self.declared[definition.0].body], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.node(ty) {
                Node::Named(other, _) if other == definition => return true,
                Node::Named(other, _) if seen.insert(other) => pending.push(self.declared[other.0].body),
                Node::Union(members) => pending.extend(members),
                _ => {}
            }
        }
        false
    }

    /// What a name stands for, one level down. Any other type is itself.
    fn unfold(&mut self, ty: Ty) -> Ty {
        let Node::Named(definition, args) = self.node(ty) else { return ty };
        if let Some(unfolded) = self.entry(ty).unfolded {
            return unfolded;
        }
        let declared = &self.declared[definition.0];
        let bindings: Bindings = declared.params.iter().copied().zip(args.iter().copied()).collect();
        let unfolded = self.substitute(declared.body, &bindings);
        self.entry_mut(ty).unfolded = Some(unfolded);
        unfolded
    }

    pub fn named(&mut self, definition: Definition, args: &[Ty]) -> Ty {
        let args = self.list(args);
        self.intern(Node::Named(definition, args))
    }

    pub fn variable(&mut self, name: &'a str, within: Ty) -> Ty {
        self.compound(Node::Variable(name, within))
    }

    pub fn symbol(&mut self, name: &'a str) -> Ty {
        self.intern(Node::Symbol(name))
    }

    pub fn integers(&mut self, min: i64, max: i64) -> Ty {
        if min <= max { self.intern(Node::Integers(min, max)) } else { Ty::NEVER }
    }

    pub fn integer(&mut self, value: i64) -> Ty {
        self.integers(value, value)
    }

    pub fn tagged(&mut self, tag: Option<&'a str>, value: Ty) -> Ty {
        self.compound(Node::Tagged(tag, value))
    }

    pub fn tuple(&mut self, elements: &[Ty]) -> Ty {
        if elements.is_empty() {
            return Ty::EMPTY_SEQUENCE;
        }
        let elements = self.list(elements);
        self.compound(Node::Tuple(elements))
    }

    pub fn sequence(&mut self, element: Ty, nonempty: bool) -> Ty {
        let sequence = self.compound(Node::Sequence(element));
        if nonempty { sequence } else { self.union([Ty::EMPTY_SEQUENCE, sequence]) }
    }

    fn or_empty_set(&mut self, ty: Ty, nonempty: bool) -> Ty {
        if nonempty { ty } else { self.union([Ty::EMPTY_SET, ty]) }
    }

    pub fn set(&mut self, element: Ty, nonempty: bool) -> Ty {
        let set = self.compound(Node::Set(element));
        self.or_empty_set(set, nonempty)
    }

    pub fn map(&mut self, key: Ty, value: Ty, nonempty: bool) -> Ty {
        let map = self.compound(Node::Map(key, value));
        self.or_empty_set(map, nonempty)
    }

    pub fn relation(&mut self, columns: usize, row: Ty, nonempty: bool) -> Ty {
        let relation = self.compound(Node::Relation(columns, row));
        self.or_empty_set(relation, nonempty)
    }

    /// If every field is optional, the record may be the empty set unless it is `nonempty`.
    pub fn record(&mut self, mut fields: Vec<Field<'a>>, nonempty: bool) -> Ty {
        fields.retain(|field| !field.optional || field.ty != Ty::NEVER);
        fields.sort_by_key(|field| field.name);
        let nonempty = nonempty || fields.iter().any(|field| !field.optional);
        if let [only] = &mut fields[..] {
            only.optional = false;
        }
        let record = match fields.is_empty() {
            true => Ty::NEVER,
            false => self.compound(Node::Record(self.arena.alloc_slice_copy(&fields))),
        };
        self.or_empty_set(record, nonempty)
    }

    pub fn string(&mut self) -> Ty {
        let characters = self.sequence(Ty::NAT, false);
        self.tagged(Some("string"), characters)
    }

    /// `Any`, spelt out one level.
    fn every_shape(&mut self) -> Ty {
        let (pair, triple) = (self.tuple(&[Ty::ANY; 2]), self.tuple(&[Ty::ANY; 3]));
        let shapes = [
            Ty::SYMBOL,
            Ty::INT,
            Ty::FLOAT,
            self.sequence(Ty::ANY, false),
            self.set(Ty::ANY, false),
            self.relation(2, pair, true),
            self.relation(3, triple, true),
            self.tagged(None, Ty::ANY),
        ];
        self.union(shapes)
    }
}

fn children(node: Node<'_>) -> impl Iterator<Item = Ty> {
    let (direct, listed, fields): ([Option<Ty>; 2], &[Ty], &[Field]) = match node {
        Node::Sequence(ty)
        | Node::Set(ty)
        | Node::Relation(_, ty)
        | Node::Tagged(_, ty)
        | Node::Variable(_, ty) => ([Some(ty), None], &[], &[]),
        Node::Map(key, value) => ([Some(key), Some(value)], &[], &[]),
        Node::Tuple(types) | Node::Union(types) | Node::Named(_, types) => ([None; 2], types, &[]),
        Node::Record(fields) => ([None; 2], &[], fields),
        _ => ([None; 2], &[], &[]),
    };
    direct.into_iter().flatten().chain(listed.iter().copied()).chain(fields.iter().map(|field| field.ty))
}

fn field_named<'a>(fields: &[Field<'a>], name: &str) -> Option<Field<'a>> {
    fields.binary_search_by_key(&name, |field| field.name).ok().map(|at| fields[at])
}
