//! Functions made by `bind`, the bodies of `with`, and a `lambda` whose names or body are computed. The plain rules
//! make each into a procedure that takes some names first.

use cellisp_core::eval::{Call, Machine, Outcome, Step};
use cellisp_core::heap::{ForeignRef, Heap, Kind, Label, NodeId, ProcRef, Procedure, TemplateRef, Value};
use cellisp_core::prologue::functions::Bound;
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// Code that a program builds as it runs could otherwise add to them without end.
const MOST_KEPT: usize = 10_000;

/// A function's template and entry, and whether it is a block.
type Code = (TemplateRef, Option<NodeId>, bool);
/// The original's code, the first name that is taken, and the name that `lambda` gives the procedure.
type Key = (Code, Option<Value>, Option<Label>);

/// The procedures that the plain rules have made. Each one's template lives as long as its original's.
#[derive(Default)]
pub(crate) struct BoundCalls {
    made: FxHashMap<Key, (Vec<Value>, Procedure)>,
    /// The one that was looked up last, among those that take one name.
    last: Cell<Option<(Key, Procedure)>>,
    /// For the latest few functions, the procedure as an object. It may have been collected since.
    latest: [Cell<Option<(ForeignRef, ProcRef)>>; 8],
}

#[inline(always)]
fn original(heap: &Heap, function: Value) -> Option<(Code, Procedure)> {
    let Value::Proc(handle) = function else { return None };
    let it = heap.procedures[handle];
    Some(((it.template, it.entry, it.kind == Kind::Block), it))
}

impl BoundCalls {
    /// Has the plain rules call data, and learns from it if that was made by `bind`.
    pub fn apply_data(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let Some(bound) = machine.heap.downcast::<Bound>(machine.stack[call.start()]) else {
            return machine.apply(call);
        };
        let (function, names) = (bound.function, bound.names.iter().copied().map(Value::Label).collect());
        self.apply(machine, call, function, names)
    }

    /// The same for `with`.
    pub fn apply_with(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let (pairs, &[body]) = machine.arguments(call).as_chunks::<2>() else { return machine.apply(call) };
        let names = pairs.iter().map(|&[name, _]| name).collect();
        self.apply(machine, call, body, names)
    }

    fn apply(
        &mut self,
        machine: &mut Machine,
        call: Call,
        function: Value,
        names: Vec<Value>,
    ) -> Outcome<Step> {
        let step = machine.apply(call)?;
        if let Step::Apply(next) = step {
            self.note(&machine.heap, function, names, None, machine.stack[next.start()]);
        }
        Ok(step)
    }

    /// The same for `lambda`.
    pub fn apply_lambda(&mut self, machine: &mut Machine, call: Call) -> Outcome<Step> {
        let Some((&body @ Value::Proc(_), names)) = machine.arguments(call).split_last() else {
            return machine.apply(call);
        };
        let (names, step) = (names.to_vec(), machine.apply(call)?);
        if let Step::Return(made) = step {
            self.note(&machine.heap, body, names, machine.code[call.site].name, made);
        }
        Ok(step)
    }

    fn note(&mut self, heap: &Heap, function: Value, names: Vec<Value>, own: Option<Label>, made: Value) {
        if let (Some((code, _)), Value::Proc(made)) = (original(heap, function), made) {
            if self.made.len() == MOST_KEPT {
                self.made.clear();
            }
            self.made.insert((code, names.first().copied(), own), (names, heap.procedures[made]));
        }
    }

    /// A function as a procedure that takes some names first, if that is known.
    #[inline(always)]
    pub fn taking(
        &self,
        heap: &Heap,
        function: Value,
        names: impl Iterator<Item = Value> + Clone,
        own: Option<Label>,
    ) -> Option<Procedure> {
        let (code, original) = original(heap, function)?;
        let (key, is_single) = ((code, names.clone().next(), own), names.clone().count() == 1);
        let made = match self.last.get() {
            Some((last, made)) if is_single && last == key => made,
            _ => {
                let &(_, made) = self.made.get(&key).filter(|(known, _)| known.iter().copied().eq(names))?;
                self.last.set(is_single.then_some((key, made)));
                made
            }
        };
        Some(Procedure { scope: original.scope, ..made })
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
        let procedure =
            self.taking(heap, bound.function, bound.names.iter().copied().map(Value::Label), None)?;
        if let Value::Proc(made) = heap.procedure(procedure) { Some(made) } else { None }
    }
}

/// The names that are written in a call of `with`, and what its last body was made into.
#[derive(Clone)]
pub(crate) struct WithNames {
    names: Box<[Value]>,
    last: Cell<Option<(Code, Procedure)>>,
}

impl WithNames {
    pub fn new(names: Box<[Value]>) -> WithNames {
        WithNames { names, last: Cell::new(None) }
    }

    /// The procedure to call with the names' values, if it is known.
    #[inline(always)]
    pub fn procedure(&self, known: &BoundCalls, heap: &mut Heap, body: Value) -> Option<Value> {
        let (code, original) = original(heap, body)?;
        let made = match self.last.get() {
            Some((last, made)) if last == code => made,
            _ => self.learn(known, heap, body, code)?,
        };
        Some(heap.procedure(Procedure { scope: original.scope, ..made }))
    }

    #[inline(never)]
    fn learn(&self, known: &BoundCalls, heap: &Heap, body: Value, code: Code) -> Option<Procedure> {
        let made = known.taking(heap, body, self.names.iter().copied(), None)?;
        // The plain rules have their own words for this error.
        (made.kind != Kind::Strict || made.params as usize == self.names.len()).then_some(())?;
        self.last.set(Some((code, made)));
        Some(made)
    }
}
