//! Functions made by `bind`. The plain rules call one as a procedure that takes the bound names first.

use cellisp_core::eval::{Call, Machine, Outcome, Step};
use cellisp_core::heap::{Heap, Kind, Label, NodeId, Procedure, TemplateRef, Value};
use cellisp_core::prologue::functions::Bound;
use rustc_hash::FxHashMap;

/// Code that a program builds as it runs could otherwise add to them without end.
const MOST_KEPT: usize = 10_000;

/// The original's code, and the first name.
type Key = (TemplateRef, Option<NodeId>, bool, Option<Label>);

/// The procedures that the plain rules have made. Each one's template lives as long as its original's.
#[derive(Default)]
pub(crate) struct BoundCalls(FxHashMap<Key, (Vec<Label>, Procedure)>);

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
            if self.0.len() == MOST_KEPT {
                self.0.clear();
            }
            self.0.insert(key, (bound.names.clone(), machine.heap.procedures[made]));
        }
        Ok(step)
    }

    /// The procedure to call with the bound values and then so many arguments, if it is known.
    #[inline(always)]
    pub fn procedure(&self, heap: &Heap, bound: &Bound, count: usize) -> Option<Procedure> {
        let (key, original) = original(heap, bound)?;
        let (names, made) = self.0.get(&key)?;
        (names.iter().eq(&bound.names)
            && (original.kind != Kind::Strict || original.params as usize == count))
            .then_some(Procedure { scope: original.scope, ..*made })
    }
}
