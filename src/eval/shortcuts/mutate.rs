//! `(mutate 'x f a)`, which sets `x` to `(f x a)` but reads `x` last.

use super::Fused;
use super::calls::{apply, evaluate, push_operands};
use super::fused::{Shape, rarely};
use super::handover::Next;
use super::plan::Form;
use super::variables::Target;
use crate::eval::{Action, Binding, Machine, Place, PureFn, Runtime, Step};
use crate::heap::Value;

impl Machine {
    pub(super) fn fuse_mutate(&mut self, form: Form) -> Option<Fused> {
        let target = self.plan_target(form.site, form.operands[0], Binding::SetAndYield, false)?;
        let (mutate, mut operands) =
            (Value::Native(form.native), self.fuse_operands(form.operands, form.position));
        let builtin = self
            .known_builtin(form.operands[1])
            .filter(|&native| self.native_accepts(native, operands.len() - 1));
        let (Some((native, Action::Pure(function))), Shape::Constant(name)) =
            (builtin.map(|native| (native, self.native(native).action)), operands[0].shape)
        else {
            return Some(by_call(target, mutate, operands));
        };
        if !operands.iter().any(|operand| matches!(operand.shape, Shape::Compound)) {
            operands.splice(..2, [Fused::variable(target.name, target.place, form.site)]);
            let new_value = self.fuse_builtin(form.site, native, operands);
            return Some(target.merged(new_value, |new_value| from_variables(target, new_value)));
        }
        let start = [mutate, name, Value::Native(native)];
        Some(match operands.len() {
            3 => by_builtin::<1, 2>(target, start, function, operands.split_off(2).try_into().ok()?),
            4 => by_builtin::<2, 3>(target, start, function, operands.split_off(2).try_into().ok()?),
            _ => by_call(target, mutate, operands),
        })
    }
}

/// Expands `$closure` with a `$known` that is `$target` with its commonest places spelled out.
macro_rules! for_place {
    ($target:ident, $known:ident, $closure:expr) => {{
        macro_rules! with {
            ($place:expr) => {
                Fused::new(move |rt, code| {
                    let $known = Target { place: $place, binding: Binding::SetAndYield, ..$target };
                    $closure(rt, code)
                })
            };
        }
        match $target.place {
            Place::Local(slot) => with!(Place::Local(slot)),
            Place::Global => with!(Place::Global),
            other => with!(other),
        }
    }};
}

/// The new value comes from variables and a pure builtin, so at any trouble the plain rules can
/// start afresh.
fn from_variables(target: Target, new_value: Fused) -> Fused {
    for_place!(target, known, |rt: &mut Runtime, code| {
        let height = rt.stack.len();
        let Some(value) = (new_value.run)(rt, code) else {
            rt.cancel_handover();
            rt.stack.truncate(height);
            return rt.eval_plainly(target.site);
        };
        target.receive(rt, known, Some(value))
    })
}

/// `start` is the call up to its `N` further operands, and `ALL` is `N + 1`.
fn by_builtin<const N: usize, const ALL: usize>(
    target: Target,
    start: [Value; 3],
    function: PureFn,
    operands: [Fused; N],
) -> Fused {
    for_place!(target, known, |rt: &mut Runtime, code| {
        let given = evaluate(rt, code, &operands, |rt, held| {
            rt.leave_call(target.site, start[0], &[&start[1..], held].concat())
        })?;
        if let Some(current) = rt.at(known.name, known.place).and_then(|current| current.ready()) {
            let arguments: [Value; ALL] =
                std::array::from_fn(|index| if index == 0 { current } else { given[index - 1] });
            if let Some(value) = function(&mut rt.heap, &arguments).ok().and_then(Value::ready) {
                return target.receive(rt, known, Some(value));
            }
        }
        let call = rarely(rt.push_call(target.site, start[0], &[&start[1..], &{ given }].concat()));
        rt.hand_over(Next::Step(Step::Apply(call)))
    })
}

fn by_call(target: Target, mutate: Value, operands: Vec<Fused>) -> Fused {
    Fused::new(move |rt, code| {
        let call = rt.push_call(target.site, mutate, &[]);
        push_operands(rt, code, call, &operands)?;
        let Some(current) = rt.at(target.name, target.place).and_then(|current| current.ready()) else {
            return rt.hand_over(Next::Step(Step::Apply(call)));
        };
        // `mutate 'x f a` becomes `f x a`.
        let (function, top) = (rt.stack[call.start() + 2], rt.stack.len() - 1);
        (rt.stack[call.start()], rt.stack[call.start() + 1]) = (function, current);
        (call.start() + 2..top).for_each(|index| rt.stack[index] = rt.stack[index + 1]);
        rt.stack.truncate(top);
        let value = apply(rt, code, call, function, operands.len() - 1);
        target.receive(rt, target, value)
    })
}
