//! Finding what a call's type variables stand for, and putting that in their place.

use super::{Node, Ty, Types, children};
use crate::syntax::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

/// A variable that isn't listed stands for no values.
pub type Bindings<'a> = Vec<(&'a str, Ty)>;

impl<'a> Types<'a> {
    pub fn is_generic(&self, ty: Ty) -> bool {
        self.entry(ty).is_generic
    }

    pub fn substitute(&mut self, ty: Ty, bindings: &Bindings<'a>) -> Ty {
        self.replace_variables(ty, bindings, Ty::NEVER, &mut FxHashMap::default())
    }

    /// A type with `Any` for each variable: all that a generic parameter accepts.
    pub fn erase(&mut self, ty: Ty) -> Ty {
        self.replace_variables(ty, &Bindings::new(), Ty::ANY, &mut FxHashMap::default())
    }

    fn replace_variables(
        &mut self,
        ty: Ty,
        bindings: &Bindings<'a>,
        unbound: Ty,
        done: &mut FxHashMap<Ty, Ty>,
    ) -> Ty {
        if !self.is_generic(ty) {
            return ty;
        } else if let Node::Variable(name, _) = self.node(ty) {
            return bindings.iter().find(|(bound, _)| *bound == name).map_or(unbound, |&(_, ty)| ty);
        } else if let Some(&replaced) = done.get(&ty) {
            return replaced;
        }
        let node = self.node(ty);
        let parts: Vec<Ty> = deeper(|| {
            children(node).map(|part| self.replace_variables(part, bindings, unbound, done)).collect()
        });
        let replaced = self.with_children(ty, parts);
        done.insert(ty, replaced);
        replaced
    }

    /// Widens the bindings until `formal` holds all of `actual`, which must fit it once erased.
    pub fn bind(&mut self, formal: Ty, actual: Ty, bindings: &mut Bindings<'a>) {
        if self.is_generic(formal) {
            self.bind_once(formal, actual, bindings, &mut FxHashSet::default());
        }
    }

    fn bind_once(
        &mut self,
        formal: Ty,
        actual: Ty,
        bindings: &mut Bindings<'a>,
        seen: &mut FxHashSet<(Ty, Ty)>,
    ) {
        if !self.is_generic(formal) || actual == Ty::NEVER || !seen.insert((formal, actual)) {
            return;
        }
        let pairs = match (self.node(formal), self.node(actual)) {
            (Node::Variable(name, _), _) => {
                match bindings.iter_mut().find(|(bound, _)| *bound == name) {
                    Some((_, ty)) if self.is_subtype(actual, *ty) => {}
                    Some((_, ty)) => *ty = self.join([*ty, actual]),
                    None => bindings.push((name, actual)),
                }
                return;
            }
            (Node::Named(name, params), Node::Named(other, args)) if name == other => {
                params.iter().copied().zip(args.iter().copied()).collect()
            }
            _ => self.corresponding_parts(formal, actual),
        };
        self.descend(|types| {
            pairs.into_iter().for_each(|(formal, actual)| types.bind_once(formal, actual, bindings, seen))
        });
    }

    fn corresponding_parts(&mut self, formal: Ty, actual: Ty) -> Vec<(Ty, Ty)> {
        let alternatives = self.alternatives(formal).iter().copied();
        let (variables, forms): (Vec<Ty>, Vec<Ty>) =
            alternatives.partition(|&ty| matches!(self.node(ty), Node::Variable(..)));
        let mut pairs = Vec::new();
        if let Some(&variable) = variables.first() {
            // In `<T, nothing>`, the variable takes whatever the rest doesn't.
            let rest = self.union(forms.iter().copied());
            let rest = self.erase(rest);
            pairs.push((variable, self.subtract(actual, rest)));
        }
        for &shape in self.shapes(actual) {
            let mut alike: Vec<Ty> =
                forms.iter().copied().filter(|&form| self.head(form).overlaps(self.head(shape))).collect();
            if alike.len() > 1 {
                let holds_all = |&form: &Ty| {
                    let erased = self.erase(form);
                    self.is_subtype(shape, erased)
                };
                alike = alike.iter().copied().find(holds_all).map_or(alike, |form| vec![form]);
            }
            for form in alike {
                self.pair_up(form, shape, &mut pairs);
            }
        }
        pairs
    }

    fn pair_up(&mut self, form: Ty, shape: Ty, pairs: &mut Vec<(Ty, Ty)>) {
        match self.node(form) {
            Node::Sequence(element) | Node::Set(element) => pairs.push((element, self.elements(shape))),
            Node::Tuple(elements) => {
                pairs.extend((0..elements.len()).map(|at| (elements[at], self.column(shape, at))))
            }
            Node::Tagged(_, value) => pairs.push((value, self.untagged(shape))),
            Node::Map(..) | Node::Relation(..) | Node::Record(_) => {
                pairs.push((self.rows(form), self.rows(shape)))
            }
            _ => {}
        }
    }
}
