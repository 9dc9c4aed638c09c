//! Loops. A body is checked again and again, until it leaves no variable with more values than it
//! started with.

use super::Checker;
use super::env::{Env, Key, Kind, Reach};
use super::types::Ty;
use crate::syntax::deeper;
use crate::syntax::tree::{Expr, ExprKind, Generator, Statement, StatementKind};
use cellisp_core::source::Span;
use rustc_hash::FxHashMap;

/// After this many passes, a type that is still growing is given up on.
const MOST_PASSES: usize = 8;
/// Loops nested deeper than this resume from their last result, since their passes would multiply.
const RESUMING_DEPTH: usize = 4;

#[derive(Default)]
pub struct Loops<'a> {
    pub innermost: Option<Exits<'a>>,
    depth: usize,
    results: FxHashMap<Span, Env<'a>>,
}

pub struct Exits<'a> {
    entry: Env<'a>,
    /// What holds on all the ways out so far.
    merged: Env<'a>,
}

impl<'a> Checker<'a> {
    pub(super) fn loop_statement(&mut self, statement: &Statement<'a>, env: &mut Env<'a>) {
        let span = statement.span;
        let mut paths = self.body.insertions.fork();
        let runs = match statement.kind {
            StatementKind::For { generators, body } => self.for_loop(generators, body, env),
            StatementKind::While { condition, body } => {
                self.repeat(span, env, &mut |checker, env| {
                    checker.leave_unless(&condition, env);
                    checker.statements(body, env);
                });
                false
            }
            StatementKind::DoWhile { body, condition } => {
                self.repeat(span, env, &mut |checker, env| {
                    checker.statements(body, env);
                    checker.leave_unless(&condition, env);
                });
                true
            }
            StatementKind::Loop(body) => {
                self.repeat(span, env, &mut |checker, env| checker.statements(body, env));
                true
            }
            _ => false,
        };
        self.body.insertions.end_path(&mut paths, true);
        self.body.insertions.end_path(&mut paths, !runs);
        self.body.insertions.rejoin(paths);
    }

    /// Says whether the body surely runs.
    fn for_loop(&mut self, generators: &[Generator<'a>], body: &[Statement<'a>], env: &mut Env<'a>) -> bool {
        let Some((generator, inner)) = generators.split_first() else {
            self.statements(body, env);
            return true;
        };
        let (supply, mut runs) = (self.supply(generator, generator.variables.len(), env), false);
        self.repeat(generator.span, env, &mut |checker, env| {
            checker.leave(env.clone());
            let before = env.clone();
            checker.bind_item(generator.variables, supply.item, (generator.index, Ty::NAT), env);
            runs = deeper(|| checker.for_loop(inner, body, env));
            // At the prompt, a loop's variable may have hidden another.
            for name in generator.variables.iter().chain([&generator.index]).flatten() {
                let slot = checker.slot(Key::Variable(name.text));
                env.set(slot, before.get(slot));
            }
        });
        runs && supply.nonempty
    }

    fn leave_unless(&mut self, condition: &Expr<'a>, env: &mut Env<'a>) {
        // A `do` whose body always returns has never counted as ending its block.
        let reach = env.reach;
        env.reach = reach.min(Reach::Stopped);
        let mut test = self.condition(condition, env);
        if matches!(condition.kind, ExprKind::Symbol("true")) {
            test.no.reach = Reach::Stopped;
        } else if self.body.is_coarse {
            test.no = env.clone();
        }
        self.leave(test.no);
        *env = test.yes;
    }

    pub(super) fn break_statement(&mut self, span: Span, env: &mut Env<'a>) {
        if self.body.loops.innermost.is_none() {
            self.error(span, "`break` is not inside a loop");
            return;
        }
        self.leave(env.clone());
        env.reach = Reach::Ended;
    }

    fn leave(&mut self, mut env: Env<'a>) {
        let Some(Exits { entry, merged }) = self.body.loops.innermost.take() else { return };
        env.leave_loop(&entry);
        let merged = self.merge(&entry, merged, env);
        self.body.loops.innermost = Some(Exits { entry, merged });
    }

    fn repeat(&mut self, span: Span, env: &mut Env<'a>, pass: &mut dyn FnMut(&mut Self, &mut Env<'a>)) {
        let (entry, mut merged) = (env.clone(), env.clone());
        merged.reach = Reach::Ended;
        let outer = self.body.loops.innermost.replace(Exits { entry: entry.clone(), merged });
        self.body.loops.depth += 1;
        let is_deep = self.body.loops.depth > RESUMING_DEPTH;
        let mut start = entry.clone();
        if let Some(earlier) = self.body.loops.results.remove(&span) {
            self.widen(&mut start, &earlier, 0);
        }
        let mut end = entry.clone();
        for passes in 0.. {
            end = start.clone();
            pass(self, &mut end);
            end.leave_loop(&entry);
            if !end.is_live() || !self.widen(&mut start, &end, passes) || self.types.is_exhausted() {
                break;
            }
            // The first turn is kept apart from the rest, so that `if is_first … else value(last)` checks.
            if passes == 0 && !is_deep {
                start = end.clone();
            }
        }
        if is_deep {
            self.body.loops.results.insert(span, start);
        }
        self.body.loops.depth -= 1;
        *env = std::mem::replace(&mut self.body.loops.innermost, outer)
            .map(|exits| exits.merged)
            .unwrap_or_default();
        for slot in end.slots_that_differ(&entry) {
            if !entry.get(slot).is_defined() {
                env.set(slot, end.get(slot));
            }
        }
    }

    /// Lets the variables at a loop's start hold what they do at its end. Says whether any grew.
    fn widen(&mut self, start: &mut Env<'a>, end: &Env<'a>, passes: usize) -> bool {
        let mut has_grown = false;
        for slot in start.slots_that_differ(end) {
            let (mut local, later) = (start.get(slot), end.get(slot));
            let is_assigned =
                matches!((local.kind, later.kind), (Kind::Mutable { .. }, Kind::Mutable { .. }));
            if !is_assigned
                || self.types.is_subtype(later.ty, local.ty) && later.is_tainted <= local.is_tainted
            {
                continue;
            }
            local.ty = self.types.join([local.ty, later.ty]);
            if passes >= MOST_PASSES {
                local.ty = self.give_up_on(slot, local.ty);
            }
            (local.is_tainted, local.version, has_grown) =
                (local.is_tainted || later.is_tainted, self.next_version(), true);
            start.set(slot, local);
        }
        has_grown
    }

    /// What a loop builds up is most often the function's result, so that type is tried before `Any`.
    fn give_up_on(&mut self, slot: usize, ty: Ty) -> Ty {
        if let Some(result) = self.body.returns.want.filter(|result| self.types.is_subtype(ty, result.ty)) {
            return result.ty;
        }
        self.body.unsettled = self.body.slots.iter().find_map(|(key, &other)| match key {
            Key::Variable(name) if other == slot => Some(*name),
            _ => None,
        });
        Ty::ANY
    }
}
