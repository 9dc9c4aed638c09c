//! Reading and assigning variables at their resolved places.

use super::Fused;
use super::calls::push_operands;
use super::fused::Shape;
use super::handover::Next;
use super::plan::Form;
use crate::eval::{Binding, Frame, Machine, Place, Runtime, Step};
use crate::heap::{Label, NodeId, Value};

impl Fused {
    /// `node` is what the plain rules evaluate if the variable isn't simply there.
    pub(super) fn variable(name: Label, place: Place, node: NodeId) -> Fused {
        fn fetched(node: NodeId, shape: Shape, fetch: impl Fn(&Runtime) -> Option<Value> + 'static) -> Fused {
            Fused { shape, ..Fused::new(move |rt, _| fetch(rt).or_else(|| rt.eval_plainly(node))) }
        }
        let index = name.index();
        match place {
            Place::Local(slot) => {
                fetched(node, Shape::Local(slot as usize), move |rt| rt.local(slot as usize))
            }
            Place::Global => fetched(node, Shape::Global(index), move |rt| rt.global_at(index)),
            Place::Outer { hops: 0, slot } => {
                fetched(node, Shape::Harmless, move |rt| rt.slot(rt.outer?, slot as usize).ready())
            }
            Place::Outer { hops, slot } => fetched(node, Shape::Harmless, move |rt| {
                rt.slot(rt.outer_scope(hops)?, slot as usize).ready()
            }),
            Place::ByName => fetched(node, Shape::Harmless, move |rt| rt.lookup(name)?.1.ready()),
        }
    }
}

/// The variable of an assignment.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub site: NodeId,
    pub name: Label,
    pub place: Place,
    pub binding: Binding,
}

impl Target {
    /// The variable, if storing `value` there is all that the assignment has to do.
    #[inline(always)]
    fn variable(self, rt: &mut Runtime, value: Value) -> Option<&mut Value> {
        let variable = rt.at(self.name, self.place)?;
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
    pub(super) fn receive(&self, rt: &mut Runtime, known: Target, value: Option<Value>) -> Option<Value> {
        let Some(value) = value else { return self.hand_over(rt, None) };
        let Some(variable) = known.variable(rt, value) else { return self.hand_over(rt, Some(value)) };
        *variable = value;
        Some(known.binding.result(value))
    }

    #[cold]
    #[inline(never)]
    fn hand_over(&self, rt: &mut Runtime, value: Option<Value>) -> Option<Value> {
        let frame = Frame::Assign { site: self.site, name: self.name, binding: self.binding };
        if let Some(value) = value { rt.resume_plainly(frame, value) } else { rt.leave_frame(frame) }
    }

    /// The closure that `general` makes of a value's, merged with the value's own where that pays.
    pub(super) fn merged(self, mut value: Fused, general: impl FnOnce(Fused) -> Fused) -> Fused {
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
                Fused::new(move |rt, code| {
                    let value = value.value(rt, code);
                    self.receive(rt, Target { $($field: $known,)* ..self }, value)
                })
            };
        }
        match (self.place, self.binding) {
            (_, Binding::DefineOnce) => Fused::new(move |rt, code| {
                // Assigning twice is an error before the value is evaluated.
                let value = self.variable(rt, Value::None).is_some().then(|| value.value(rt, code));
                let Some(value) = value else { return rt.eval_plainly(self.site) };
                self.receive(rt, self, value)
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

impl Machine {
    pub(super) fn plan_target(
        &mut self,
        site: NodeId,
        operand: NodeId,
        binding: Binding,
        bare: bool,
    ) -> Option<Target> {
        let (name, owner) = (self.constant_name(operand, bare)?, self.code[operand].owner);
        let place = self.place_of(name, owner);
        let is_own = matches!(place, Place::Local(_)) || self.scope_template(owner).is_none();
        (place != Place::ByName && (is_own || !binding.defines())).then_some(Target {
            site,
            name,
            place,
            binding,
        })
    }

    pub(super) fn fuse_func(&mut self, form: Form) -> Option<Fused> {
        let target = self.plan_target(form.site, form.operands[0], Binding::Define, false)?;
        Some(target.assign(self.fuse_lenient(Some(target.name), &form.operands[1..])?))
    }

    pub(super) fn fuse_assignments(&mut self, form: Form, binding: Binding, bare: bool) -> Option<Fused> {
        let (pairs, []) = form.operands.as_chunks::<2>() else { return None };
        let targets: Vec<Target> = pairs
            .iter()
            .map(|&[name, _]| self.plan_target(form.site, name, binding, bare))
            .collect::<Option<_>>()?;
        if let ([target], [[_, value]]) = (&targets[..], pairs) {
            return Some(target.assign(self.fuse(*value, form.position.operand())));
        }
        let (site, function, operands) =
            (form.site, Value::Native(form.native), self.fuse_operands(form.operands, form.position));
        Some(Fused::new(move |rt, code| {
            let call = rt.push_call(site, function, &[]);
            push_operands(rt, code, call, &operands)?;
            // Storing again is harmless, so the builtin can take over part of the way through.
            for (target, at) in targets.iter().zip((call.start() + 2..).step_by(2)) {
                let value = rt.stack[at];
                let Some(variable) = target.variable(rt, value) else {
                    return rt.hand_over(Next::Step(Step::Apply(call)));
                };
                *variable = value;
            }
            rt.stack.truncate(call.start());
            Some(Value::None)
        }))
    }
}
