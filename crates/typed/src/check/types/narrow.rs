//! What is left of a type after a test. Results may hold too many values, but never too few.

use super::unions::Head;
use super::{Field, Node, Ty, Types, field_named};

/// Past this many ranges, ruling out one more integer is not worth the room.
const MOST_RANGES: usize = 32;

impl<'a> Types<'a> {
    /// Replaces each shape of a type. Names and variables are kept wherever nothing changes.
    pub fn map_shapes(&mut self, ty: Ty, change: &mut dyn FnMut(&mut Self, Ty) -> Ty) -> Ty {
        let opened = match self.node(ty) {
            Node::Never | Node::Unknown => return ty,
            Node::Union(members) => {
                self.spend(members.len() / 8);
                let changed: Vec<Ty> =
                    members.iter().map(|&member| self.map_shapes(member, change)).collect();
                return if changed == members { ty } else { self.union(changed) };
            }
            Node::Variable(name, within) => {
                let within = self.map_shapes(within, change);
                return self.variable(name, within);
            }
            Node::Named(..) => self.unfold(ty),
            Node::Any => self.every_shape(),
            _ => return change(self, ty),
        };
        let changed = self.descend(|types| types.map_shapes(opened, change)).unwrap_or(Ty::NEVER);
        if changed == opened { ty } else { changed }
    }

    /// The values of `ty` that dispatch would send to a parameter.
    pub fn restrict(&mut self, ty: Ty, parameter: Ty) -> Ty {
        if ty == parameter || parameter == Ty::ANY {
            return ty;
        }
        if let Some(&known) = self.restrictions.get(&(ty, parameter)) {
            return known;
        }
        let heads: Vec<Head> = self.shapes(parameter).iter().map(|&shape| self.head(shape)).collect();
        let restricted = self.map_shapes(ty, &mut |types, shape| {
            let own = types.head(shape);
            if heads.iter().any(|head| head.covers(own)) {
                return shape;
            }
            let cases =
                heads.iter().filter(|head| own.covers(**head)).map(|head| match (*head, types.node(shape)) {
                    (Head::Symbol(Some(name)), _) => types.symbol(name),
                    (Head::Tagged(tag), Node::Tagged(_, value)) => types.tagged(tag, value),
                    _ => shape,
                });
            let cases: Vec<Ty> = cases.collect();
            types.union(cases)
        });
        self.restrictions.insert((ty, parameter), restricted);
        restricted
    }

    /// The values of `a` that are in `b`, which has no variables. The result is always within `b`.
    pub fn intersect(&mut self, a: Ty, b: Ty) -> Ty {
        if self.is_subtype(a, b) {
            return a;
        } else if self.is_subtype(b, a) {
            return b;
        } else if let Some(&known) = self.intersections.get(&(a, b)) {
            return known;
        }
        // Two recursive types meet this pair again, and settle for `b` there.
        self.intersections.insert((a, b), b);
        let others = self.shapes(b);
        let mut meet_all = |types: &mut Self, shape: Ty| {
            if types.is_subtype(shape, b) {
                return shape;
            }
            let met: Vec<Ty> = others.iter().map(|&other| types.meet(shape, other)).collect();
            types.union(met)
        };
        let common = self.descend(|types| types.map_shapes(a, &mut meet_all)).unwrap_or(Ty::NEVER);
        self.intersections.insert((a, b), common);
        common
    }

    fn intersect_each(&mut self, pairs: impl Iterator<Item = (Ty, Ty)>) -> Ty {
        let elements: Vec<Ty> = pairs.map(|(a, b)| self.intersect(a, b)).collect();
        self.tuple(&elements)
    }

    fn meet(&mut self, a: Ty, b: Ty) -> Ty {
        if !self.head(a).overlaps(self.head(b)) {
            return Ty::NEVER;
        } else if self.is_subtype(a, b) {
            return a;
        } else if self.is_subtype(b, a) {
            return b;
        }
        match (self.node(a), self.node(b)) {
            (Node::Integers(min, max), Node::Integers(low, high)) => {
                self.integers(min.max(low), max.min(high))
            }
            (Node::Sequence(x), Node::Sequence(y)) | (Node::Set(x), Node::Set(y)) => {
                let element = self.intersect(x, y);
                self.with_children(a, [element])
            }
            (Node::Sequence(x), Node::Tuple(ys)) => self.intersect_each(ys.iter().map(|&y| (x, y))),
            (Node::Tuple(xs), Node::Sequence(y)) => self.intersect_each(xs.iter().map(|&x| (x, y))),
            (Node::Tuple(xs), Node::Tuple(ys)) if xs.len() != ys.len() => Ty::NEVER,
            (Node::Tuple(xs), Node::Tuple(ys)) => {
                self.intersect_each(xs.iter().copied().zip(ys.iter().copied()))
            }
            (Node::Tagged(tag, x), Node::Tagged(other, y)) => {
                let value = self.intersect(x, y);
                self.tagged(tag.or(other), value)
            }
            (Node::Record(_), _) | (_, Node::Record(_)) => self.meet_as_records(a, b),
            (_, target) => {
                let (rows, other_rows) = (self.rows(a), self.rows(b));
                let rows = self.intersect(rows, other_rows);
                if let Node::Relation(columns, _) = target {
                    return self.relation(columns, rows, true);
                }
                let (key, value) = (self.column(rows, 0), self.column(rows, 1));
                self.map(key, value, true)
            }
        }
    }

    /// At least one of the two is a record, and the other a binary relation of some kind.
    fn meet_as_records(&mut self, a: Ty, b: Ty) -> Ty {
        let fields_of = |ty: Ty| if let Node::Record(fields) = self.node(ty) { fields } else { &[][..] };
        let (left, right) = (fields_of(a), fields_of(b));
        let only_right = right.iter().filter(|field| field_named(left, field.name).is_none());
        let mut fields = Vec::new();
        for field in left.iter().chain(only_right) {
            let key = self.symbol(field.name);
            let (x, y) = (self.value_for_key(a, key), self.value_for_key(b, key));
            let optional =
                field.optional && field_named(right, field.name).is_none_or(|other| other.optional);
            fields.push(Field { name: field.name, ty: self.intersect(x, y), optional });
        }
        self.record(fields, true)
    }

    /// The values of `a` that are not in `b`.
    pub fn subtract(&mut self, a: Ty, b: Ty) -> Ty {
        self.subtract_within(a, b, 3)
    }

    fn subtract_within(&mut self, a: Ty, b: Ty, levels: usize) -> Ty {
        let ranges = self.shapes(a).iter().filter(|&&shape| self.head(shape) == Head::Integer).count();
        let (removed, may_split) = (self.shapes(b), ranges < MOST_RANGES);
        self.map_shapes(a, &mut |types, shape| {
            let head = types.head(shape);
            let alike: Vec<Ty> =
                removed.iter().copied().filter(|&other| types.head(other).covers(head)).collect();
            match (types.node(shape), &alike[..]) {
                (_, []) => shape,
                _ if types.is_subtype(shape, b) => Ty::NEVER,
                (Node::Integers(min, max), _) if may_split => types.range_without(min, max, &alike),
                (Node::Tagged(tag, value), &[other]) if levels > 0 => {
                    let content = types.untagged(other);
                    let value = types.subtract_within(value, content, levels - 1);
                    types.tagged(tag, value)
                }
                _ => shape,
            }
        })
    }

    fn range_without(&mut self, min: i64, max: i64, removed: &[Ty]) -> Ty {
        let mut holes: Vec<(i64, i64)> = removed.iter().filter_map(|&range| self.bounds(range)).collect();
        holes.sort_unstable();
        let (mut left, mut from) = (Vec::new(), Some(min));
        for (low, high) in holes {
            let Some(start) = from else { break };
            left.extend(low.checked_sub(1).map(|end| self.integers(start, end.min(max))));
            from = high.checked_add(1).map(|next| next.max(start));
        }
        left.extend(from.map(|start| self.integers(start, max)));
        self.union(left)
    }

    /// Replaces each record in a type, looking through one tag.
    fn map_records(&mut self, ty: Ty, change: &mut dyn FnMut(&mut Self, Ty) -> Ty) -> Ty {
        self.map_shapes(ty, &mut |types, shape| match types.node(shape) {
            Node::Tagged(tag, value) => {
                let value = types.map_shapes(value, change);
                types.tagged(tag, value)
            }
            _ => change(types, shape),
        })
    }

    /// The records that have a field, or those that lack it.
    pub fn with_field_known(&mut self, ty: Ty, name: &str, is_present: bool) -> Ty {
        self.map_records(ty, &mut |types, shape| match types.node(shape) {
            Node::Map(..) | Node::Relation(..) => shape,
            Node::Record(fields) if field_named(fields, name).is_some() => {
                let decide = |&field: &Field<'a>| match (field.name == name, is_present) {
                    (false, _) => field,
                    (true, true) => Field { optional: false, ..field },
                    (true, false) => Field { ty: Ty::NEVER, ..field },
                };
                types.record(fields.iter().map(decide).collect(), true)
            }
            _ if is_present => Ty::NEVER,
            _ => shape,
        })
    }

    /// Narrows one field of the records in a type.
    pub fn with_field_narrowed(
        &mut self,
        ty: Ty,
        name: &str,
        narrow: &mut dyn FnMut(&mut Self, Ty) -> Ty,
    ) -> Ty {
        self.map_records(ty, &mut |types, shape| {
            let Node::Record(fields) = types.node(shape) else { return shape };
            let mut narrowed =
                |field: &Field| if field.name == name { narrow(types, field.ty) } else { field.ty };
            let parts: Vec<Ty> = fields.iter().map(&mut narrowed).collect();
            types.with_children(shape, parts)
        })
    }
}
