//! Comprehensions.
//!
//! One that ranges over a record is checked once for each field, and one over a tuple once for each
//! element. That is how `[k -> v : k v <- r, k != :id]` is known to be a record without `id`.

use super::Checker;
use super::env::{Env, Key};
use super::generators::Supply;
use super::types::{Node, Ty};
use crate::syntax::deeper;
use crate::syntax::tree::{Binding, Clause, Collection, Expr, Generator, Name};

/// The most times that nested comprehensions may check the same code case by case.
const MOST_REPEATS: usize = 512;
/// The most ways that one comprehension is thought of as turning out.
const MOST_OUTCOMES: usize = 16;

/// One way that a comprehension may turn out.
#[derive(Clone, Default)]
struct Outcome {
    /// The type of each row it may yield, and whether it surely does.
    rows: Vec<(Vec<Ty>, bool)>,
    /// With no rows, this means that the head has an error or never gives a value.
    nonempty: bool,
}

/// One outcome that stands for any of several.
fn blend(outcomes: Vec<Outcome>) -> Outcome {
    let (is_alone, nonempty) = (outcomes.len() == 1, outcomes.iter().all(|outcome| outcome.nonempty));
    let rows = outcomes.into_iter().flat_map(|outcome| outcome.rows);
    Outcome { rows: rows.map(|(row, is_certain)| (row, is_certain && is_alone)).collect(), nonempty }
}

fn or_nothing(mut outcomes: Vec<Outcome>) -> Vec<Outcome> {
    outcomes.retain(|outcome| !outcome.rows.is_empty());
    outcomes.push(Outcome::default());
    outcomes
}

/// The outcomes of doing one thing and then another.
fn both(first: Vec<Outcome>, mut second: Vec<Outcome>) -> Vec<Outcome> {
    // "One row or none" is one outcome with an uncertain row; this keeps optional fields from doubling them.
    let is_optional_row = second.iter().map(|outcome| outcome.rows.len()).sum::<usize>() <= 1;
    if is_optional_row || first.len() * second.len() > MOST_OUTCOMES {
        second = vec![blend(second)];
    }
    let chain = |a: &Outcome, b: &Outcome| Outcome {
        rows: [&a.rows[..], &b.rows].concat(),
        nonempty: a.nonempty || b.nonempty,
    };
    first.iter().flat_map(|a| second.iter().map(move |b| chain(a, b))).collect()
}

/// The outcomes of doing something once or more.
fn repeated(outcomes: Vec<Outcome>) -> Vec<Outcome> {
    let (mut yielding, barren): (Vec<_>, Vec<_>) =
        outcomes.into_iter().partition(|outcome| !outcome.rows.is_empty());
    if yielding.len() > 1 {
        yielding = vec![blend(yielding)];
    }
    if barren.iter().all(|outcome| outcome.nonempty) { yielding } else { or_nothing(yielding) }
}

/// What a comprehension does with each set of variables that gets through its clauses.
type Head<'h, 'a> = &'h dyn Fn(&mut Checker<'a>, &Env<'a>) -> Vec<Ty>;

/// A generator, and all that follows it.
struct Tail<'t, 'a> {
    variables: &'a [Binding<'a>],
    index: Binding<'a>,
    /// Variables that another alternative of the clause doesn't bind, and so are out of scope.
    hidden: Vec<Name<'a>>,
    clauses: &'t [Clause<'a>],
    head: Head<'t, 'a>,
}

impl<'a> Checker<'a> {
    pub(super) fn comprehension(
        &mut self,
        collection: Collection,
        head: &[Expr<'a>],
        clauses: &[Clause<'a>],
        env: &Env<'a>,
    ) -> Ty {
        let infer_head =
            |checker: &mut Self, env: &Env<'a>| head.iter().map(|value| checker.infer(value, env)).collect();
        let errors = self.errors.len();
        let ty = match (collection, clauses) {
            (Collection::Sequence, [Clause::Generators([generator])]) => {
                self.mapped_sequence(generator, &infer_head, env)
            }
            _ => {
                let outcomes = self.clauses(clauses, &infer_head, env);
                self.collect(collection, head.len(), outcomes)
            }
        };
        if self.errors.len() > errors { Ty::NEVER } else { ty }
    }

    fn collect(&mut self, collection: Collection, columns: usize, outcomes: Vec<Outcome>) -> Ty {
        let outcomes = if columns == 1 && !outcomes.is_empty() { vec![blend(outcomes)] } else { outcomes };
        let mut types = Vec::new();
        for Outcome { rows, nonempty } in outcomes {
            types.push(if columns > 1 {
                self.relation_of(&rows, columns, collection == Collection::Map, nonempty)
            } else {
                let element = self.types.join(rows.iter().map(|(row, _)| row[0]));
                if collection == Collection::Set {
                    self.types.set(element, nonempty)
                } else {
                    self.types.sequence(element, nonempty)
                }
            });
        }
        self.types.join(types)
    }

    /// A sequence comprehension with no filter turns a tuple into a tuple.
    fn mapped_sequence(&mut self, generator: &Generator<'a>, head: Head<'_, 'a>, env: &Env<'a>) -> Ty {
        let supply = self.supply(generator, generator.variables.len(), env);
        let as_tuple = |checker: &Self, shape: Ty| match checker.types.node(shape) {
            Node::Tuple(elements) => Some(elements),
            node => (node == Node::EmptySequence).then_some(&[][..]),
        };
        let shapes = supply.collection.filter(|_| supply.item != Ty::NEVER).map(|ty| self.types.shapes(ty));
        let tuples: Option<Vec<&[Ty]>> =
            shapes.and_then(|shapes| shapes.iter().map(|&shape| as_tuple(self, shape)).collect());
        let tail = Tail {
            variables: generator.variables,
            index: generator.index,
            hidden: Vec::new(),
            clauses: &[],
            head,
        };
        let Some(tuples) = tuples else {
            let outcomes = self.draw(supply, &tail, env);
            return self.collect(Collection::Sequence, 1, outcomes);
        };
        let by_element = self.repeating(tuples.iter().map(|tuple| tuple.len()).sum(), |checker| {
            tuples.iter().map(|tuple| checker.mapped_tuple(generator, tuple, head, env)).collect()
        });
        let mapped: Vec<Ty> = by_element.unwrap_or_else(|| {
            let inner = self.scope(supply.item, &tail, env);
            let element = head(self, &inner)[0];
            tuples.iter().map(|tuple| self.types.tuple(&vec![element; tuple.len()])).collect()
        });
        self.types.join(mapped)
    }

    fn mapped_tuple(
        &mut self,
        generator: &Generator<'a>,
        elements: &[Ty],
        head: Head<'_, 'a>,
        env: &Env<'a>,
    ) -> Ty {
        let mut mapped = Vec::new();
        for (at, &element) in elements.iter().enumerate() {
            let (mut inner, index) = (env.clone(), self.types.integer(at as i64));
            self.bind_item(generator.variables, element, (generator.index, index), &mut inner);
            mapped.extend(head(self, &inner));
        }
        self.types.tuple(&mapped)
    }

    /// Runs something that checks the same code several times, unless that has been done too often.
    fn repeating<T>(&mut self, times: usize, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let outer = self.body.repeats;
        let total = (outer + 1).checked_mul(times.max(1)).filter(|&total| total <= MOST_REPEATS)?;
        self.body.repeats = total - 1;
        let result = check(self);
        self.body.repeats = outer;
        Some(result)
    }

    pub(super) fn exists(&mut self, clauses: &[Clause<'a>], condition: &Expr<'a>, env: &Env<'a>) -> Ty {
        self.clauses(clauses, &|checker, env| vec![checker.condition(condition, env).ty()], env);
        Ty::BOOL
    }

    fn clauses(&mut self, clauses: &[Clause<'a>], head: Head<'_, 'a>, env: &Env<'a>) -> Vec<Outcome> {
        let Some((clause, rest)) = clauses.split_first().filter(|_| self.types.spend(1)) else {
            let row = head(self, env);
            let rows =
                if env.is_live() && !row.contains(&Ty::NEVER) { vec![(row, true)] } else { Vec::new() };
            return vec![Outcome { rows, nonempty: env.is_live() }];
        };
        let mut inner = env.clone();
        let always_passes = match *clause {
            Clause::Generators(generators) => return deeper(|| self.generators(generators, rest, head, env)),
            Clause::Assign { name, value } => {
                let ty = self.infer(&value, env);
                self.bind(Some(name), ty, &mut inner);
                true
            }
            Clause::Match { pattern, value } => {
                let subject = self.subject(&value, env);
                let matched = self.match_pattern(&pattern, &subject, &mut inner);
                self.types.is_subtype(subject.ty, matched)
            }
            Clause::Filter(condition) => {
                let test = self.condition(&condition, env);
                inner = test.yes;
                !test.no.is_live()
            }
        };
        let outcomes = deeper(|| self.clauses(rest, head, &inner));
        if always_passes { outcomes } else { or_nothing(outcomes) }
    }

    fn generators(
        &mut self,
        generators: &[Generator<'a>],
        clauses: &[Clause<'a>],
        head: Head<'_, 'a>,
        env: &Env<'a>,
    ) -> Vec<Outcome> {
        let first = generators[0];
        let doubtful = first.variables.iter().flatten().filter(|_| first.may_start_with_filters);
        let defined: Vec<&str> =
            doubtful.filter(|&&name| self.is_value_name(name, env)).map(|name| name.text).collect();
        let (filters, variables) = first.split_filters(|name| defined.contains(&name));
        let (mut env, mut generators) = (env.clone(), generators.to_vec());
        filters.iter().for_each(|filter| env = self.condition(filter, &env).yes);
        generators[0].variables = variables;

        let names = |generator: &Generator<'a>| {
            generator.variables.iter().chain([&generator.index]).flatten().copied().collect::<Vec<_>>()
        };
        let is_shared =
            |name: &Name| generators.iter().all(|other| names(other).iter().any(|it| it.text == name.text));
        let mut drawn = Vec::new();
        for generator in &generators {
            let hidden = names(generator).into_iter().filter(|name| !is_shared(name)).collect();
            let tail = Tail { variables: generator.variables, index: generator.index, hidden, clauses, head };
            drawn.push((self.supply(generator, generator.variables.len(), &env), tail));
        }
        let in_turn = self.repeating(drawn.len(), |checker| {
            drawn.iter().map(|(supply, tail)| checker.draw(*supply, tail, &env)).reduce(both)
        });
        let outcomes = in_turn.flatten().unwrap_or_else(|| self.draw_together(&drawn, &env));
        if filters.is_empty() { outcomes } else { or_nothing(outcomes) }
    }

    /// All the alternatives of a clause in one pass.
    fn draw_together(&mut self, drawn: &[(Supply, Tail<'_, 'a>)], env: &Env<'a>) -> Vec<Outcome> {
        let (clauses, head) = (drawn[0].1.clauses, drawn[0].1.head);
        let scopes: Vec<Env> =
            drawn.iter().map(|(supply, tail)| self.scope(supply.item, tail, env)).collect();
        let merged = scopes.into_iter().reduce(|a, b| self.merge(env, a, b)).unwrap_or_default();
        let outcomes = repeated(self.clauses(clauses, head, &merged));
        if drawn.iter().any(|(supply, _)| supply.nonempty) { outcomes } else { or_nothing(outcomes) }
    }

    fn turn(&mut self, item: Ty, tail: &Tail<'_, 'a>, env: &Env<'a>) -> Vec<Outcome> {
        let inner = self.scope(item, tail, env);
        self.clauses(tail.clauses, tail.head, &inner)
    }

    fn scope(&mut self, item: Ty, tail: &Tail<'_, 'a>, env: &Env<'a>) -> Env<'a> {
        let mut inner = env.clone();
        self.bind_item(tail.variables, item, (tail.index, Ty::NAT), &mut inner);
        for name in &tail.hidden {
            let slot = self.slot(Key::Variable(name.text));
            inner.set(slot, env.get(slot));
        }
        inner
    }

    fn draw(&mut self, supply: Supply, tail: &Tail<'_, 'a>, env: &Env<'a>) -> Vec<Outcome> {
        if self.types.is_empty(supply.item) {
            // The rest is still checked for what doesn't depend on the variables.
            self.turn(Ty::NEVER, tail, env);
            return vec![Outcome { rows: Vec::new(), nonempty: supply.nonempty }];
        }
        let shapes = supply.collection.map_or(&[][..], |ty| self.types.shapes(ty));
        let has_records = shapes.iter().any(|&shape| matches!(self.types.node(shape), Node::Record(_)));
        let is_relation = supply.collection.is_none_or(|ty| self.types.elements(ty) == Ty::NEVER);
        let cases = self.types.alternatives(supply.item);
        let by_case = self.repeating(cases.len(), |checker| {
            if has_records && is_relation {
                Some(shapes.iter().flat_map(|&shape| checker.draw_from_shape(shape, tail, env)).collect())
            } else {
                // Each row of `[A, B; C, D]` keeps its own columns together.
                (is_relation && cases.len() > 1).then(|| checker.turns(cases, supply.nonempty, tail, env))
            }
        });
        let outcomes =
            by_case.flatten().unwrap_or_else(|| self.turns(&[supply.item], supply.nonempty, tail, env));
        if outcomes.len() > MOST_OUTCOMES { vec![blend(outcomes)] } else { outcomes }
    }

    /// Any number of turns, each with an item of one of these types.
    fn turns(&mut self, items: &[Ty], nonempty: bool, tail: &Tail<'_, 'a>, env: &Env<'a>) -> Vec<Outcome> {
        let outcomes = repeated(items.iter().flat_map(|&item| self.turn(item, tail, env)).collect());
        if nonempty { outcomes } else { or_nothing(outcomes) }
    }

    fn draw_from_shape(&mut self, shape: Ty, tail: &Tail<'_, 'a>, env: &Env<'a>) -> Vec<Outcome> {
        let Node::Record(fields) = self.types.node(shape) else {
            let rows = self.types.rows(shape);
            let rows = self.types.alternatives(rows);
            return self.turns(rows, shape != Ty::EMPTY_SET, tail, env);
        };
        let (mut outcomes, mut each_yields) = (vec![Outcome::default()], true);
        for field in fields {
            let key = self.types.symbol(field.name);
            let row = self.types.tuple(&[key, field.ty]);
            let turn = self.turn(row, tail, env);
            each_yields &= turn.iter().all(|outcome| outcome.nonempty);
            outcomes = both(outcomes, if field.optional { or_nothing(turn) } else { turn });
        }
        // Even if all its fields are optional, this shape has one.
        outcomes.iter_mut().for_each(|outcome| outcome.nonempty |= each_yields);
        outcomes
    }
}
