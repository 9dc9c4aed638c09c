//! The types of what is inside a value. Each operation skips the shapes that have no such part.

use super::{Node, Ty, Types, field_named};

impl<'a> Types<'a> {
    fn join_over_shapes(&mut self, ty: Ty, mut part: impl FnMut(&mut Self, Node<'a>) -> Ty) -> Ty {
        let parts: Vec<Ty> = self.shapes(ty).iter().map(|&shape| part(self, self.node(shape))).collect();
        if let [only] = parts[..] { only } else { self.join(parts) }
    }

    /// The first shape of a type that fails a test.
    pub fn shape_that_is_not(&mut self, ty: Ty, test: impl Fn(Node<'a>) -> bool) -> Option<Ty> {
        self.shapes(ty).iter().copied().find(|&shape| !test(self.node(shape)))
    }

    pub fn may_be_empty(&mut self, ty: Ty) -> bool {
        self.shapes(ty).iter().any(|&shape| shape == Ty::EMPTY_SEQUENCE || shape == Ty::EMPTY_SET)
    }

    pub fn is_single_value(&mut self, ty: Ty) -> bool {
        let &[shape] = self.shapes(ty) else { return false };
        match self.node(shape) {
            Node::Integers(min, max) => min == max,
            node => matches!(node, Node::Symbol(_) | Node::EmptySequence | Node::EmptySet),
        }
    }

    pub fn only_symbol(&mut self, ty: Ty) -> Option<&'a str> {
        let &[shape] = self.shapes(ty) else { return None };
        if let Node::Symbol(name) = self.node(shape) { Some(name) } else { None }
    }

    /// The least and greatest of the integers in a type.
    pub fn bounds(&mut self, ty: Ty) -> Option<(i64, i64)> {
        let ranges = self.shapes(ty).iter().filter_map(|&shape| match self.node(shape) {
            Node::Integers(min, max) => Some((min, max)),
            _ => None,
        });
        ranges.reduce(|(min, max), (low, high)| (min.min(low), max.max(high)))
    }

    /// The elements of sequences and sets.
    pub fn elements(&mut self, ty: Ty) -> Ty {
        if let Some(known) = self.entry(ty).elements {
            return known;
        }
        let elements = self.join_over_shapes(ty, |types, node| match node {
            Node::Sequence(element) | Node::Set(element) => element,
            Node::Tuple(elements) => types.join(elements.iter().copied()),
            _ => Ty::NEVER,
        });
        self.entry_mut(ty).elements = (!self.is_exhausted()).then_some(elements);
        elements
    }

    /// The elements of sequences whose index is of a type.
    pub fn elements_at(&mut self, ty: Ty, index: Ty) -> Ty {
        self.join_over_shapes(index, |types, node| match node {
            Node::Integers(min, max) => types.elements_between(ty, min, max),
            _ => Ty::NEVER,
        })
    }

    fn elements_between(&mut self, ty: Ty, min: i64, max: i64) -> Ty {
        if min <= 0 && max == i64::MAX {
            return self.elements(ty);
        }
        self.join_over_shapes(ty, |types, node| match node {
            Node::Sequence(element) => element,
            Node::Tuple(elements) => {
                let end = max.saturating_add(1).clamp(0, elements.len() as i64);
                let chosen = &elements[min.clamp(0, end) as usize..end as usize];
                types.spend(chosen.len() / 8);
                types.join(chosen.iter().copied())
            }
            _ => Ty::NEVER,
        })
    }

    pub fn column(&mut self, rows: Ty, at: usize) -> Ty {
        self.elements_between(rows, at as i64, at as i64)
    }

    /// The rows of maps, records and relations, as tuples.
    pub fn rows(&mut self, ty: Ty) -> Ty {
        let mut rows = Vec::new();
        for &shape in self.shapes(ty) {
            match self.node(shape) {
                Node::Map(key, value) => rows.push(self.tuple(&[key, value])),
                Node::Relation(_, row) => rows.push(row),
                Node::Record(fields) => rows.extend(fields.iter().map(|field| {
                    let key = self.symbol(field.name);
                    self.tuple(&[key, field.ty])
                })),
                _ => {}
            }
        }
        self.union(rows)
    }

    /// The rows that could have the given values. `None` leaves a column open.
    pub fn rows_matching(&mut self, rows: Ty, columns: &[Option<Ty>]) -> Ty {
        self.map_shapes(rows, &mut |types, row| {
            let Node::Tuple(cells) = types.node(row) else { return row };
            let clashes =
                |(&cell, given): (&Ty, &Option<Ty>)| given.is_some_and(|it| types.differ_at_head(it, cell));
            if cells.iter().zip(columns).any(clashes) { Ty::NEVER } else { row }
        })
    }

    pub fn value_for_key(&mut self, relation: Ty, key: Ty) -> Ty {
        let rows = self.rows(relation);
        let rows = self.rows_matching(rows, &[Some(key), None]);
        self.column(rows, 1)
    }

    pub fn untagged(&mut self, ty: Ty) -> Ty {
        self.join_over_shapes(ty, |_, node| if let Node::Tagged(_, value) = node { value } else { Ty::NEVER })
    }

    pub fn tags(&mut self, ty: Ty) -> Ty {
        self.join_over_shapes(ty, |types, node| match node {
            Node::Tagged(Some(tag), _) => types.symbol(tag),
            Node::Tagged(None, _) => Ty::SYMBOL,
            _ => Ty::NEVER,
        })
    }

    /// A value under each of some symbols.
    pub fn tagged_with(&mut self, tags: Ty, value: Ty) -> Ty {
        self.join_over_shapes(tags, |types, node| match node {
            Node::Symbol(tag) => types.tagged(Some(tag), value),
            Node::AnySymbol => types.tagged(None, value),
            _ => Ty::NEVER,
        })
    }

    pub fn size(&mut self, ty: Ty) -> Ty {
        self.join_over_shapes(ty, |types, node| match node {
            Node::EmptySequence | Node::EmptySet => types.integer(0),
            Node::Tuple(elements) => types.integer(elements.len() as i64),
            _ => types.integers(1, i64::MAX),
        })
    }

    /// The shapes that `.field` looks in, each after the shape it came from by way of at most one tag.
    pub fn record_shapes(&mut self, ty: Ty) -> Vec<(Ty, Ty)> {
        let mut found = Vec::new();
        for &shape in self.shapes(ty) {
            match self.node(shape) {
                Node::Tagged(_, value) => {
                    found.extend(self.shapes(value).iter().map(|&inner| (shape, inner)))
                }
                _ => found.push((shape, shape)),
            }
        }
        found
    }

    /// The type of a field, or else a shape that may lack it.
    pub fn field(&mut self, ty: Ty, name: &str) -> Result<Ty, Ty> {
        let mut found = Vec::new();
        for (shape, record) in self.record_shapes(ty) {
            let field =
                if let Node::Record(fields) = self.node(record) { field_named(fields, name) } else { None };
            found.push(field.filter(|field| !field.optional).ok_or(shape)?.ty);
        }
        Ok(if let [only] = found[..] { only } else { self.join(found) })
    }

    pub fn field_names(&mut self, ty: Ty) -> Vec<&'a str> {
        let records = self.record_shapes(ty).into_iter().map(|(_, record)| self.node(record));
        let fields = records.flat_map(|node| if let Node::Record(fields) = node { fields } else { &[] });
        fields.map(|field| field.name).collect()
    }
}
