//! Whether every value of one type is a value of another.

use super::{Field, Node, Ty, Types, children, field_named};

impl<'a> Types<'a> {
    /// A pair is assumed to hold while it is being proved, which is what ends the comparison of two
    /// recursive types. If it turns out not to, all that was concluded since is forgotten.
    pub fn is_subtype(&mut self, a: Ty, b: Ty) -> bool {
        if a == b || a == Ty::NEVER || b == Ty::ANY {
            return true;
        }
        match (self.node(a), self.node(b)) {
            (Node::Integers(min, max), Node::Integers(low, high)) => return low <= min && max <= high,
            (Node::Symbol(_), Node::Symbol(_)) => return false,
            (Node::Tagged(Some(tag), _), Node::Tagged(Some(other), _)) if tag != other => return false,
            _ => {}
        }
        if let Some(&known) = self.subtypes.get(&(a, b)) {
            return known;
        }
        let mark = self.assumed.len();
        self.subtypes.insert((a, b), true);
        self.assumed.push((a, b));
        let holds = self.descend(|types| types.prove(a, b)).unwrap_or(true);
        if !holds {
            for pair in self.assumed.drain(mark..) {
                self.subtypes.remove(&pair);
            }
            self.subtypes.insert((a, b), false);
        } else if mark == 0 {
            self.assumed.clear();
        }
        holds
    }

    fn are_subtypes(&mut self, a: &[Ty], b: &[Ty]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.is_subtype(a, b))
    }

    fn prove(&mut self, a: Ty, b: Ty) -> bool {
        if let (Node::Named(name, args), Node::Named(other, params)) = (self.node(a), self.node(b))
            && name == other
            && self.are_subtypes(args, params)
        {
            return true;
        }
        let targets = self.alternatives(b);
        matches!(targets, [Ty::UNKNOWN | Ty::ANY, ..])
            || self
                .alternatives(a)
                .iter()
                .all(|&part| targets.binary_search(&part).is_ok() || self.alternative_fits(part, b, targets))
            || self.is_exhausted()
    }

    fn alternative_fits(&mut self, part: Ty, whole: Ty, targets: &[Ty]) -> bool {
        self.spend(targets.len() / 16);
        match self.node(part) {
            Node::Unknown => true,
            Node::Any => {
                let every_shape = self.every_shape();
                self.is_subtype(every_shape, whole)
            }
            Node::Variable(_, within) => {
                targets.iter().any(|&target| self.fits(part, target)) || self.is_subtype(within, whole)
            }
            // `t(A), t(B)` and `t(<A, B>)` are the same set.
            Node::Tagged(tag, value) => {
                let contents = targets.iter().filter_map(|&target| match self.node(target) {
                    Node::Tagged(other, content) if other.is_none() || other == tag => Some(content),
                    _ => None,
                });
                let contents = self.union(contents.collect::<Vec<_>>());
                self.is_subtype(value, contents)
            }
            node => {
                targets.iter().any(|&target| self.fits(part, target))
                    || matches!(node, Node::Tuple(_) | Node::Record(_))
                        && self.fits_case_by_case(part, whole, targets)
            }
        }
    }

    /// One alternative against one other.
    fn fits(&mut self, a: Ty, b: Ty) -> bool {
        match (self.node(a), self.node(b)) {
            (Node::Symbol(_), Node::AnySymbol) => true,
            (Node::Integers(min, max), Node::Integers(low, high)) => low <= min && max <= high,
            (Node::Variable(name, a), Node::Variable(other, b)) => name == other && self.is_subtype(a, b),
            (Node::Sequence(a), Node::Sequence(b)) | (Node::Set(a), Node::Set(b)) => self.is_subtype(a, b),
            (Node::Tuple(elements), Node::Sequence(b)) => elements.iter().all(|&a| self.is_subtype(a, b)),
            (Node::Tuple(a), Node::Tuple(b)) => self.are_subtypes(a, b),
            (Node::Record(a), Node::Record(b)) => self.fields_fit(a, b),
            (Node::Map(key, ty), Node::Record(b)) => {
                let keys = self.shapes(key);
                let field = |&key: &Ty| match self.node(key) {
                    Node::Symbol(name) => Some(Field { name, ty, optional: keys.len() > 1 }),
                    _ => None,
                };
                keys.iter().map(field).collect::<Option<Vec<_>>>().is_some_and(|a| self.fields_fit(&a, b))
            }
            (Node::Map(..) | Node::Record(_), Node::Map(..)) | (_, Node::Relation(..))
                if self.head(a) == self.head(b) =>
            {
                let (a, b) = (self.rows(a), self.rows(b));
                self.is_subtype(a, b)
            }
            _ => false,
        }
    }

    fn fields_fit(&mut self, fields: &[Field], targets: &[Field]) -> bool {
        let is_allowed = |field: &Field| {
            field_named(targets, field.name).is_some_and(|target| target.optional || !field.optional)
        };
        let mandatory = targets.iter().filter(|target| !target.optional).count();
        let supplied =
            fields.iter().filter(|field| field_named(targets, field.name).is_some_and(|it| !it.optional));
        supplied.count() == mandatory
            && fields.iter().all(is_allowed)
            && fields.iter().all(|field| {
                field_named(targets, field.name).is_some_and(|it| self.is_subtype(field.ty, it.ty))
            })
    }

    /// `(<A, B>, C)` fits `(A, C), (B, C)` though it fits neither. This splits the first part that
    /// some target can't take whole, and tries each case.
    fn fits_case_by_case(&mut self, part: Ty, whole: Ty, targets: &[Ty]) -> bool {
        let rivals: Vec<Ty> =
            targets.iter().copied().filter(|&target| self.may_share_values(part, target)).collect();
        if rivals.len() < 2 {
            return false;
        }
        let node = self.node(part);
        let mut parts: Vec<Ty> = children(node).collect();
        for at in 0..parts.len() {
            let name = if let Node::Record(fields) = node { fields[at].name } else { "" };
            if let Node::Record(fields) = node
                && fields[at].optional
                && rivals.iter().any(|&rival| {
                    matches!(self.node(rival), Node::Record(others) if !field_named(others, name).is_some_and(|it| it.optional))
                })
            {
                let cases = [true, false].map(|is_present| self.with_field_known(part, name, is_present));
                return cases.iter().all(|&case| self.is_subtype(case, whole));
            }
            let cases = self.alternatives(parts[at]);
            let is_taken_whole =
                |&rival: &Ty| self.part_at(rival, at, name).is_none_or(|ty| self.is_subtype(parts[at], ty));
            if cases.len() > 1 && !rivals.iter().all(is_taken_whole) {
                return cases.iter().all(|&case| {
                    parts[at] = case;
                    let case = self.with_children(part, parts.iter().copied());
                    self.spend(parts.len() * rivals.len() / 4);
                    self.is_subtype(case, whole)
                });
            }
        }
        false
    }

    /// What a target allows at a position of a tuple, or in a field of a record.
    fn part_at(&self, target: Ty, at: usize, name: &str) -> Option<Ty> {
        match self.node(target) {
            Node::Tuple(elements) => elements.get(at).copied(),
            Node::Record(fields) => field_named(fields, name).map(|field| field.ty),
            Node::Sequence(ty) | Node::Map(_, ty) => Some(ty),
            _ => None,
        }
    }

    fn may_share_values(&mut self, part: Ty, target: Ty) -> bool {
        match (self.node(part), self.node(target)) {
            (Node::Tuple(a), Node::Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| !self.differ_at_head(a, b))
            }
            _ => self.head(part) == self.head(target),
        }
    }
}
