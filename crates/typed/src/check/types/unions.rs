//! Building unions and taking them apart.

use super::{Field, Node, Ty, Types, children};
use rustc_hash::{FxHashMap, FxHashSet};

/// An inferred union with more members than this trades precision for size.
const LARGE_UNION: usize = 32;

/// The outermost form of a value, which is all that dispatch looks at. `None` is any symbol or tag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head<'a> {
    Symbol(Option<&'a str>),
    Integer,
    Float,
    EmptySequence,
    Sequence,
    EmptySet,
    Set,
    Relation(usize),
    Tagged(Option<&'a str>),
}

impl Head<'_> {
    pub fn covers(self, other: Head) -> bool {
        matches!((self, other), (Head::Symbol(None), Head::Symbol(_)) | (Head::Tagged(None), Head::Tagged(_)))
            || self == other
    }

    pub fn overlaps(self, other: Head) -> bool {
        self.covers(other) || other.covers(self)
    }
}

impl<'a> Types<'a> {
    /// Exactly the values of all the types. It unfolds no name, so it is safe while declaring.
    pub fn union(&mut self, types: impl IntoIterator<Item = Ty>) -> Ty {
        let mut members = Vec::new();
        for ty in types {
            match self.node(ty) {
                Node::Never => {}
                Node::Union(inner) => members.extend(inner),
                _ => members.push(ty),
            }
        }
        if members.len() > 1 {
            self.merge_ranges(&mut members);
        }
        match members[..] {
            [] => Ty::NEVER,
            [only] | [only @ (Ty::UNKNOWN | Ty::ANY), ..] => only,
            _ => {
                let members = self.list(&members);
                self.intern(Node::Union(members))
            }
        }
    }

    /// Also sorts the members and drops repeats.
    fn merge_ranges(&mut self, members: &mut Vec<Ty>) {
        let mut ranges = Vec::new();
        members.retain(|&member| match self.node(member) {
            Node::Integers(min, max) => {
                ranges.push((min, max));
                false
            }
            _ => true,
        });
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        members.extend(ranges.into_iter().map(|(min, max)| self.integers(min, max)));
        members.sort_unstable();
        members.dedup();
    }

    /// A union for inference: it holds all the values, and is kept small.
    pub fn join(&mut self, types: impl IntoIterator<Item = Ty>) -> Ty {
        let union = self.union(types);
        let Node::Union(members) = self.node(union) else { return union };
        if members.len() > LARGE_UNION {
            return self.descend(|types| types.merge_alike(members)).unwrap_or(Ty::NEVER);
        }
        let mut kept: Vec<Ty> = Vec::new();
        for &member in members {
            if !kept.iter().any(|&other| self.is_subtype(member, other)) {
                kept.retain(|&other| !self.is_subtype(other, member));
                kept.push(member);
            }
        }
        self.union(kept)
    }

    /// Merges members that have the same form, part by part.
    fn merge_alike(&mut self, members: &[Ty]) -> Ty {
        self.spend(members.len());
        let mut groups: FxHashMap<Ty, Vec<Ty>> = FxHashMap::default();
        for &member in members {
            let form = match self.node(member) {
                Node::Integers(..) => Ty::INT,
                Node::Named(..) => member,
                _ => self.with_children(member, std::iter::repeat(Ty::ANY)),
            };
            groups.entry(form).or_default().push(member);
        }
        let mut merged = Vec::new();
        for (form, group) in groups {
            if group.len() <= LARGE_UNION / 2 {
                merged.extend(group);
            } else if form == Ty::INT {
                let all = self.union(group);
                let (min, max) = self.bounds(all).unwrap_or((i64::MIN, i64::MAX));
                merged.push(self.integers(min, max));
            } else {
                let rows: Vec<Vec<Ty>> = group.iter().map(|&ty| children(self.node(ty)).collect()).collect();
                let parts: Vec<Ty> =
                    (0..rows[0].len()).map(|at| self.join(rows.iter().map(|row| row[at]))).collect();
                merged.push(self.with_children(form, parts));
            }
        }
        self.union(merged)
    }

    /// A type of the same form with other parts, given in the order of [`children`].
    pub(super) fn with_children(&mut self, ty: Ty, parts: impl IntoIterator<Item = Ty>) -> Ty {
        let node = self.node(ty);
        let parts: Vec<Ty> = parts.into_iter().take(children(node).count()).collect();
        match node {
            Node::Sequence(_) => self.sequence(parts[0], true),
            Node::Set(_) => self.set(parts[0], true),
            Node::Map(..) => self.map(parts[0], parts[1], true),
            Node::Relation(columns, _) => self.relation(columns, parts[0], true),
            Node::Tagged(tag, _) => self.tagged(tag, parts[0]),
            Node::Variable(name, _) => self.variable(name, parts[0]),
            Node::Tuple(_) => self.tuple(&parts),
            Node::Union(_) => self.union(parts),
            Node::Named(definition, _) => self.named(definition, &parts),
            Node::Record(fields) => self
                .record(fields.iter().zip(parts).map(|(&field, ty)| Field { ty, ..field }).collect(), true),
            _ => ty,
        }
    }

    /// The members of a type once its names and unions are opened, sorted.
    pub fn alternatives(&mut self, ty: Ty) -> &'a [Ty] {
        if let Some(known) = self.entry(ty).alternatives {
            return known;
        }
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![ty], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match self.node(next) {
                Node::Never => {}
                Node::Union(members) => pending.extend(members),
                Node::Named(..) if !self.spend(4) => return &[],
                Node::Named(..) => pending.extend(seen.insert(next).then(|| self.unfold(next))),
                _ => found.push(next),
            }
        }
        self.merge_ranges(&mut found);
        let found = self.list(&found);
        self.entry_mut(ty).alternatives = Some(found);
        found
    }

    /// The alternatives with `Any` and type variables opened too, so that each has a [`Head`].
    pub fn shapes(&mut self, ty: Ty) -> &'a [Ty] {
        if let Some(known) = self.entry(ty).shapes {
            return known;
        }
        let mut found = Vec::new();
        for &alternative in self.alternatives(ty) {
            match self.node(alternative) {
                Node::Unknown => {}
                Node::Variable(_, within) => found.extend(self.shapes(within)),
                Node::Any => {
                    let every_shape = self.every_shape();
                    found.extend(self.alternatives(every_shape));
                }
                _ => found.push(alternative),
            }
        }
        let found = self.list(&found);
        self.entry_mut(ty).shapes = (!self.is_exhausted()).then_some(found);
        found
    }

    pub fn is_empty(&mut self, ty: Ty) -> bool {
        self.shapes(ty).is_empty()
    }

    pub fn is_unknown(&mut self, ty: Ty) -> bool {
        self.alternatives(ty).first() == Some(&Ty::UNKNOWN)
    }

    /// The head of one of the [`Types::shapes`].
    pub fn head(&self, shape: Ty) -> Head<'a> {
        match self.node(shape) {
            Node::Symbol(name) => Head::Symbol(Some(name)),
            Node::Integers(..) => Head::Integer,
            Node::Float => Head::Float,
            Node::EmptySequence => Head::EmptySequence,
            Node::Sequence(_) | Node::Tuple(_) => Head::Sequence,
            Node::EmptySet => Head::EmptySet,
            Node::Set(_) => Head::Set,
            Node::Map(..) | Node::Record(_) => Head::Relation(2),
            Node::Relation(columns, _) => Head::Relation(columns),
            Node::Tagged(tag, _) => Head::Tagged(tag),
            _ => Head::Symbol(None),
        }
    }

    /// Whether dispatch sends every value of a shape to a parameter.
    pub fn head_covers(&mut self, parameter: Ty, shape: Ty) -> bool {
        self.shapes(parameter).iter().any(|&other| self.head(other).covers(self.head(shape)))
    }

    /// Whether both types have values, and a glance at the head always tells them apart.
    pub fn differ_at_head(&mut self, a: Ty, b: Ty) -> bool {
        let shared = self.restrict(a, b);
        self.is_empty(shared) && !self.is_empty(a) && !self.is_empty(b)
    }
}
