//! `(mutate 'x f a)`, which sets `x` to `(f x a)` but reads `x` last.

use crate::advice::{Assignment, Binding, Shortcut};
use crate::assignments::Target;
use crate::calls::{apply, evaluate, push_operands};
use crate::dispatch::{apply_any, mutated_entry};
use crate::fused::{Fused, Shape, rarely};
use crate::handover::{Context, Next};
use crate::plan::{Follows, Form, Planner};
use crate::variables::{Place, Variables, ready};
use cellisp_core::eval::{Action, Machine, Step};
use cellisp_core::heap::Value;

const MUTATION: Assignment = Assignment {
    binding: Binding::SetAndYield,
    bare: false,
    store: |machine, name, value| machine.set(name, value).map(|_| value),
};

impl Planner<'_> {
    pub(crate) fn fuse_mutate(&mut self, form: Form) -> Option<Fused> {
        let target = self.plan_target(form.site, form.operands[0], MUTATION)?;
        let (mutate, mut operands) =
            (Value::Native(form.native), self.fuse_operands(form.operands, form.position));
        let builtin = self
            .known_builtin(form.operands[1])
            .filter(|&native| self.machine.native_accepts(native, operands.len() - 1));
        if let (Some(native), Shape::Constant(name), 5) = (builtin, operands[0].shape, operands.len())
            && let Some(Shortcut::DictMutate) = self.shortcut(native)
        {
            let (start, further) =
                ([mutate, name, Value::Native(native)], operands.split_off(2).try_into().ok()?);
            return Some(by_builtin::<3, 4>(target, start, mutated_entry, further));
        }
        let (Some((native, Action::Pure(function))), Shape::Constant(name)) =
            (builtin.map(|native| (native, self.machine.native(native).action)), operands[0].shape)
        else {
            return Some(by_call(target, mutate, operands));
        };
        if !operands.iter().any(|operand| matches!(operand.shape, Shape::Compound)) {
            operands.splice(..2, [Fused::variable(target.name, target.place, form.site)]);
            let new_value = self.fuse_builtin(Form { native, ..form }, operands);
            return Some(target.merged(new_value, |new_value| from_variables(target, new_value)));
        }
        let start = [mutate, name, Value::Native(native)];
        let function =
            move |machine: &mut Machine, arguments: &[Value]| function(&mut machine.heap, arguments).ok();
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
                Fused::new(move |machine, context| {
                    let $known = Target { place: $place, binding: Binding::SetAndYield, ..$target };
                    $closure(machine, context)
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
    for_place!(target, known, |machine: &mut Machine, context: &Context| {
        let height = machine.stack.len();
        let Some(value) = (new_value.run)(machine, context) else {
            context.cancel_handover();
            machine.stack.truncate(height);
            return context.eval_plainly(target.site);
        };
        target.receive(machine, context, known, Some(value))
    })
}

/// `start` is the call up to its `N` further operands, and `ALL` is `N + 1`.
fn by_builtin<const N: usize, const ALL: usize>(
    target: Target,
    start: [Value; 3],
    function: impl Fn(&mut Machine, &[Value]) -> Option<Value> + 'static,
    operands: [Fused; N],
) -> Fused {
    for_place!(target, known, |machine: &mut Machine, context: &Context| {
        let given = evaluate(machine, context, &operands, |held| {
            context.leave_call(target.site, start[0], &[&start[1..], held].concat())
        })?;
        if let Some(current) =
            machine.variable_at(known.name, known.place).and_then(|current| ready(*current))
        {
            let arguments: [Value; ALL] =
                std::array::from_fn(|index| if index == 0 { current } else { given[index - 1] });
            if let Some(value) = function(machine, &arguments).and_then(ready) {
                return target.receive(machine, context, known, Some(value));
            }
        }
        let call = rarely(machine.push_call(target.site, start[0], &start[1..]));
        machine.stack.extend({ given });
        apply_any(machine, context, call, Follows::Work)
    })
}

fn by_call(target: Target, mutate: Value, operands: Vec<Fused>) -> Fused {
    Fused::new(move |machine, context| {
        let call = machine.push_call(target.site, mutate, &[]);
        push_operands(machine, context, call, &operands)?;
        let Some(current) =
            machine.variable_at(target.name, target.place).and_then(|current| ready(*current))
        else {
            return context.hand_over(Next::Step(Step::Apply(call)));
        };
        // `mutate 'x f a` becomes `f x a`.
        let (function, top) = (machine.stack[call.start() + 2], machine.stack.len() - 1);
        (machine.stack[call.start()], machine.stack[call.start() + 1]) = (function, current);
        (call.start() + 2..top).for_each(|index| machine.stack[index] = machine.stack[index + 1]);
        machine.stack.truncate(top);
        let value = apply(machine, context, call, function, operands.len() - 1);
        target.receive(machine, context, target, value)
    })
}
