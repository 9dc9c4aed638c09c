//! A call that repeats one which the same function has just made takes that one's result.
//!
//! So `if f(x) > 0 then f(x) else 0` calls `f` once, and a recursion like it is not exponential. This is only
//! for a language that is run `with_pure_functions`. The earlier call leaves a *memo*; see `memos.rs`.

use super::{MOST_NESTING, Planner};
use crate::advice::Shortcut;
use crate::exits::{Ends, Sink, Target};
use crate::instruction::{Memo, Op, Operand, Reg};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Label, NodeId, Procedure, TemplateRef, Value};
use cellisp_core::prologue::equality::equal;

/// Each memo takes a register for as long as its function runs.
const MOST_MEMOS: usize = 4;
const MOST_ARGUMENTS: usize = 8;
/// Each call is compared with no more than so many before it.
const MOST_CANDIDATES: usize = 64;

/// A call whose result is kept, and those that may take it.
pub(super) struct Repetition {
    first: NodeId,
    later: Vec<NodeId>,
    /// The register that has its memo's number.
    memo: Reg,
}

#[derive(Clone, Copy)]
struct Candidate {
    site: NodeId,
    function: Label,
    innermost_loop: Option<NodeId>,
}

struct Search {
    own: TemplateRef,
    /// The calls that may have been made on the way to where it is.
    made: Vec<Candidate>,
    found: Vec<Repetition>,
}

impl Planner<'_> {
    fn repetitions_in(&mut self, body: Option<NodeId>) -> Vec<Repetition> {
        let Some(first) = body.filter(|_| self.reuses_calls) else { return Vec::new() };
        let mut search = Search { own: self.machine.code[first].owner, made: Vec::new(), found: Vec::new() };
        for node in Vec::from_iter(self.machine.code.chain(body)) {
            self.search(&mut search, node, None, MOST_NESTING);
        }
        search.found
    }

    /// Only a unit's own body has registers for memos, so such a procedure had better not run in place.
    pub(super) fn has_repetitions(&mut self, procedure: Procedure) -> bool {
        !self.repetitions_in(procedure.entry).is_empty()
    }

    pub(super) fn reserve_memos(&mut self, body: NodeId) {
        for repetition in self.repetitions_in(Some(body)) {
            let memo = self.reserve_empty();
            self.repetitions.push(Repetition { memo, ..repetition });
        }
    }

    fn search(&mut self, search: &mut Search, node: NodeId, innermost_loop: Option<NodeId>, depth: usize) {
        self.effort += 1;
        let first = match self.machine.resolve(node) {
            _ if depth == 0 || self.effort > super::MOST_EFFORT => return,
            Rule::Block { first } => first,
            Rule::Call { operator } => Some(operator),
            Rule::Constant(_) | Rule::Variable { .. } => return,
        };
        let parts: Vec<NodeId> = self.machine.code.chain(first).collect();
        let shortcut = self.builtin_call(node).and_then(|(native, _)| self.shortcut(native));
        for (index, &part) in parts.iter().enumerate() {
            let (before, is_last) = (search.made.len(), index + 1 == parts.len());
            let (innermost_loop, is_alternative) = match shortcut {
                Some(Shortcut::Quote | Shortcut::Lambda) => return,
                Some(Shortcut::While) => (Some(node), false),
                Some(Shortcut::Cond) => (innermost_loop, index % 2 == 0 || is_last),
                Some(Shortcut::If) => (innermost_loop, index > 1),
                Some(Shortcut::Match) => (innermost_loop, true),
                _ => (innermost_loop, false),
            };
            // The test of one of `match`'s cases comes before all the later cases.
            let kept = match (shortcut, self.literal_block(part).flatten()) {
                (Some(Shortcut::Match), Some(test)) => {
                    self.search(search, test, innermost_loop, depth - 1);
                    let kept = search.made.len();
                    for result in Vec::from_iter(self.machine.code.chain(Some(test)).skip(1)) {
                        self.search(search, result, innermost_loop, depth - 1);
                    }
                    kept
                }
                _ => {
                    self.search(search, part, innermost_loop, depth - 1);
                    before
                }
            };
            if is_alternative {
                search.made.truncate(kept);
            }
        }
        if let Some(function) =
            self.costly_function(search.own, node).filter(|_| parts.len() <= 1 + MOST_ARGUMENTS)
        {
            self.consider(search, Candidate { site: node, function, innermost_loop });
        }
    }

    /// The global function that a node calls, unless it had better run in place.
    fn costly_function(&mut self, own: TemplateRef, node: NodeId) -> Option<Label> {
        let Rule::Call { operator } = self.machine.resolve(node) else { return None };
        let Rule::Variable { name } = self.machine.resolve(operator) else { return None };
        let Value::Proc(handle) = self.machine.global(name) else { return None };
        let Procedure { template, entry, .. } = self.machine.heap.procedures[handle];
        (self.global_variable(operator).is_some() && (template == own || !self.is_small(entry?)))
            .then_some(name)
    }

    /// A call is likely to repeat one that is written alike, or one in an earlier loop if it is in a loop too.
    fn consider(&mut self, search: &mut Search, call: Candidate) {
        let (heap, code) = (&self.machine.heap, &self.machine.code);
        let form = |site: NodeId| heap.cells[code[site].cell].value;
        let earlier = || search.made.iter().filter(|it| it.function == call.function);
        let in_another_loop =
            |it: &&Candidate| it.innermost_loop.zip(call.innermost_loop).is_some_and(|(a, b)| a != b);
        let alike = earlier().find(|it| equal(heap, form(it.site), form(call.site)));
        let Some(first) = alike.or_else(|| earlier().find(in_another_loop)).map(|it| it.site) else {
            return search.made.extend((search.made.len() < MOST_CANDIDATES).then_some(call));
        };
        match search.found.iter().position(|it| it.first == first) {
            Some(known) => search.found[known].later.push(call.site),
            None if search.found.len() < MOST_MEMOS => {
                search.found.push(Repetition { first, later: vec![call.site], memo: 0 })
            }
            None => {}
        }
    }

    /// Plans a call that leaves a memo or may use one, if it is such a call.
    pub(super) fn repeated_call(
        &mut self,
        site: NodeId,
        operator: NodeId,
        operands: &[NodeId],
        target: Target,
    ) -> Option<()> {
        let found = self.repetitions.iter().find(|it| it.first == site || it.later.contains(&site))?;
        let (is_first, register) = (found.first == site, found.memo);
        (!is_first || target.ends == Ends::Nothing).then_some(())?;
        let at = self.scratch();
        let check = self.hold_function(site, operator, true, target);
        operands.iter().for_each(|&operand| _ = self.hold(operand));
        let memo = Memo { register, call: at, count: operands.len() as u8 };
        if is_first {
            self.emit_sure(Op::StartMemo(memo));
            self.apply_at(site, at, operands.len(), Target::of(Sink::Into(at)));
            self.emit_sure(Op::FinishMemo(memo));
            self.deliver(site, Operand::Reg(at), target);
        } else {
            let is_new = self.mark();
            let verdict = self.verdict(Target::branch(false, is_new).sink);
            self.emit_sure(Op::IsRepeated(memo, verdict));
            self.branches(is_new, true, target, |this, is_repeated| match is_repeated {
                true => {
                    this.top = at.into();
                    this.deliver_ready(site, at, target)
                }
                false => this.apply_at(site, at, operands.len(), target),
            });
        }
        check.into_iter().for_each(|exit| self.close_exit(exit));
        Some(())
    }
}
