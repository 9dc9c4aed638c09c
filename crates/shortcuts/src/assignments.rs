//! Assigning to variables at their places.

use crate::advice::{Assignment, Binding};
use crate::calls::{evaluate, push_operands};
use crate::fused::{Fused, rarely};
use crate::handover::{Context, Next};
use crate::plan::{Form, Planner};
use crate::variables::{Place, Variables};
use cellisp_core::eval::{Frame, Machine, Step, Store};
use cellisp_core::heap::{Label, NodeId, Value};

/// The variable of an assignment.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub site: NodeId,
    pub name: Label,
    pub place: Place,
    pub binding: Binding,
    pub store: Store,
}

impl Target {
    /// The variable, if storing `value` there is all that the assignment has to do.
    #[inline(always)]
    fn variable(self, machine: &mut Machine, value: Value) -> Option<&mut Value> {
        let variable = machine.variable_at(self.name, self.place)?;
        let allowed = match self.binding {
            Binding::Define => true,
            Binding::DefineOnce => matches!(variable, Value::Unbound),
            Binding::Set | Binding::SetAndYield => !matches!(variable, Value::Unbound),
        };
        let moves_builtin = || matches!(variable, Value::Native(_)) || matches!(value, Value::Native(_));
        (allowed && !(matches!(self.place, Place::Global) && moves_builtin())).then_some(variable)
    }

    /// Stores what a closure gave, or hands over. `known` is this target with some fields spelled out,
    /// which lets the compiler drop the checks that it doesn't need.
    #[inline(always)]
    pub(crate) fn receive(
        &self,
        machine: &mut Machine,
        context: &Context,
        known: Target,
        value: Option<Value>,
    ) -> Option<Value> {
        let Some(value) = value else { return self.hand_over(context, None) };
        let Some(variable) = known.variable(machine, value) else {
            return self.hand_over(context, Some(value));
        };
        *variable = value;
        Some(known.binding.result(value))
    }

    #[cold]
    #[inline(never)]
    fn hand_over(&self, context: &Context, value: Option<Value>) -> Option<Value> {
        let frame = Frame::Assign { site: self.site, name: self.name, store: self.store };
        if let Some(value) = value {
            context.resume_plainly(frame, value)
        } else {
            context.leave_frame(frame)
        }
    }

    /// The closure that `general` makes of a value's, merged with the value's own where that pays.
    pub(crate) fn merged(self, mut value: Fused, general: impl FnOnce(Fused) -> Fused) -> Fused {
        let result = (self.binding != Binding::SetAndYield).then_some(Value::None);
        match (value.merge.take(), self.place, self.binding) {
            (None, ..) | (.., Binding::DefineOnce) => general(value),
            (Some(merge), Place::Local(slot), _) => {
                merge.into_store(slot as usize, result, general(value).run)
            }
            _ => general(value),
        }
    }

    fn assign(self, value: Fused) -> Fused {
        self.merged(value, |value| self.assign_generally(value))
    }

    fn assign_generally(self, value: Fused) -> Fused {
        macro_rules! known {
            ($($field:ident: $known:expr),*) => {
                Fused::new(move |machine, context| {
                    let value = value.value(machine, context);
                    self.receive(machine, context, Target { $($field: $known,)* ..self }, value)
                })
            };
        }
        match (self.place, self.binding) {
            (_, Binding::DefineOnce) => Fused::new(move |machine, context| {
                // Assigning twice is an error before the value is evaluated.
                let value =
                    self.variable(machine, Value::None).is_some().then(|| value.value(machine, context));
                let Some(value) = value else { return context.eval_plainly(self.site) };
                self.receive(machine, context, self, value)
            }),
            (Place::Local(slot), Binding::Define) => {
                known!(place: Place::Local(slot), binding: Binding::Define)
            }
            (Place::Local(slot), Binding::Set) => known!(place: Place::Local(slot), binding: Binding::Set),
            (Place::Local(slot), Binding::SetAndYield) => {
                known!(place: Place::Local(slot), binding: Binding::SetAndYield)
            }
            (Place::Global, _) => known!(place: Place::Global),
            _ => known!(),
        }
    }
}

impl Planner<'_> {
    pub(crate) fn plan_target(
        &mut self,
        site: NodeId,
        operand: NodeId,
        assignment: Assignment,
    ) -> Option<Target> {
        let Assignment { binding, bare, store } = assignment;
        let (name, owner) = (self.constant_name(operand, bare)?, self.machine.code[operand].owner);
        let place = self.place_of(name, operand);
        let is_own = matches!(place, Place::Local(_)) || self.machine.scope_template(owner).is_none();
        (place != Place::ByName && (is_own || !binding.defines())).then_some(Target {
            site,
            name,
            place,
            binding,
            store,
        })
    }

    pub(crate) fn fuse_func(&mut self, form: Form) -> Option<Fused> {
        let target = self.plan_target(form.site, form.operands[0], Assignment::DEF)?;
        Some(target.assign(self.fuse_lenient(Some(target.name), &form.operands[1..])?))
    }

    pub(crate) fn fuse_assignments(&mut self, form: Form, assignment: Assignment) -> Option<Fused> {
        let (pairs, []) = form.operands.as_chunks::<2>() else { return None };
        let targets: Vec<Target> = pairs
            .iter()
            .map(|&[name, _]| self.plan_target(form.site, name, assignment))
            .collect::<Option<_>>()?;
        if let ([target], [[_, value]]) = (&targets[..], pairs) {
            return Some(target.assign(self.fuse(*value, form.position.operand())));
        }
        if let [_, _] | [_, _, _] = pairs {
            let values: Vec<Fused> =
                pairs.iter().map(|&[_, value]| self.fuse(value, form.position.operand())).collect();
            let names: Vec<Value> =
                pairs.iter().map(|&[name, _]| self.constant(name)).collect::<Option<_>>()?;
            return if pairs.len() == 2 {
                few::<2>(form, targets, names, values)
            } else {
                few::<3>(form, targets, names, values)
            };
        }
        let (site, function, operands) =
            (form.site, Value::Native(form.native), self.fuse_operands(form.operands, form.position));
        Some(Fused::new(move |machine, context| {
            let call = machine.push_call(site, function, &[]);
            push_operands(machine, context, call, &operands)?;
            // Storing again is harmless, so the builtin can take over part of the way through.
            for (target, at) in targets.iter().zip((call.start() + 2..).step_by(2)) {
                let value = machine.stack[at];
                let Some(variable) = target.variable(machine, value) else {
                    return context.hand_over(Next::Step(Step::Apply(call)));
                };
                *variable = value;
            }
            machine.stack.truncate(call.start());
            Some(Value::None)
        }))
    }
}

/// Assigns a few variables at once, with their values kept in Rust's own.
fn few<const N: usize>(
    form: Form,
    targets: Vec<Target>,
    names: Vec<Value>,
    values: Vec<Fused>,
) -> Option<Fused> {
    let (targets, values): ([Target; N], [Fused; N]) = (targets.try_into().ok()?, values.try_into().ok()?);
    let (site, function) = (form.site, Value::Native(form.native));
    Some(Fused::new(move |machine, context| {
        let with_names = |known: &[Value]| -> Vec<Value> {
            let pairs = names.iter().zip(known).flat_map(|(&name, &value)| [name, value]);
            pairs.chain(names.get(known.len()).copied()).collect()
        };
        let values = evaluate(machine, context, &values, |known| {
            context.leave_call(site, function, &with_names(known))
        })?;
        for (target, value) in targets.iter().zip(values) {
            // Storing again is harmless, so the builtin can take over part of the way through.
            let Some(variable) = target.variable(machine, value) else {
                let call = rarely(machine.push_call(site, function, &with_names(&{ values })));
                return context.hand_over(Next::Step(Step::Apply(call)));
            };
            *variable = value;
        }
        Some(Value::None)
    }))
}
