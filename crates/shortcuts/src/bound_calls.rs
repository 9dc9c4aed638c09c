//! Functions made by `bind`. The plain rules call one as a procedure that takes the bound names first.

use cellisp_core::eval::{Call, Machine, Outcome, Step};
use cellisp_core::heap::{ForeignRef, Heap, Kind, Label, NodeId, ProcRef, Procedure, TemplateRef, Value};
use cellisp_core::prologue::functions::Bound;
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// Code that a program builds as it runs could otherwise add to them without end.
const MOST_KEPT: usize = 10_000;

/// The original's code, and the first name.
type Key = (TemplateRef, Option<NodeId>, bool, Option<Label>);

/// The procedures that the plain rules have made. Each one's template lives as long as its original's.
#[derive(Default)]
pub(crate) struct BoundCalls {
    made: FxHashMap<Key, (Vec<Label>, Procedure)>,
    /// For the latest few functions, the procedure as an object. It may have been collected since.
    latest: [Cell<Option<(ForeignRef, ProcRef)>>; 8],
}

#[inline(always)]
fn original(heap: &Heap, bound: &Bound) -> Option<(Key, Procedure)> {
    let Value::Proc(handle) = bound.function else { return None };
    let it = heap.procedures[handle];
    Some(((it.template, it.entry, it.kind == Kind::Block, bound.names.first().copied()), it))
}

impl BoundCalls {
    /// Has the plain rules call data, and learns from it if that was made by `bind`.
    pub fn apply(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let (function, step) = (machine.stack[call.start()], machine.apply(call)?);
        if let Some(bound) = machine.heap.downcast::<Bound>(function)
            && let (Some((key, _)), Step::Apply(next)) = (original(&machine.heap, bound), step)
            && let Value::Proc(made) = machine.stack[next.start()]
        {
            if self.made.len() == MOST_KEPT {
                self.made.clear();
            }
            self.made.insert(key, (bound.names.clone(), machine.heap.procedures[made]));
        }
        Ok(step)
    }

    /// The procedure to call with a function's bound values and then its arguments, if it is known.
    #[inline(always)]
    pub fn procedure(&self, heap: &mut Heap, function: ForeignRef) -> Option<ProcRef> {
        let latest = &self.latest[function.slot() % self.latest.len()];
        let kept =
            latest.get().filter(|&(known, made)| known == function && heap.procedures.get(made).is_some());
        latest.set(kept.or_else(|| Some((function, self.make(heap, function)?))));
        Some(latest.get()?.1)
    }

    #[inline(never)]
    fn make(&self, heap: &mut Heap, function: ForeignRef) -> Option<ProcRef> {
        let bound = heap.downcast::<Bound>(Value::Foreign(function))?;
        let (key, original) = original(heap, bound)?;
        let &(_, made) = self.made.get(&key).filter(|(names, _)| *names == bound.names)?;
        if let Value::Proc(made) = heap.procedure(Procedure { scope: original.scope, ..made }) {
            Some(made)
        } else {
            None
        }
    }
}
