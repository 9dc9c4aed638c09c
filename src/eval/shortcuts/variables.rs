//! Reading and assigning variables at their resolved places.

use super::Fused;
use super::calls::push_operands;
use super::fused::Shape;
use super::handover::Next;
use super::plan::Form;
use crate::eval::{Binding, Frame, Machine, Place, Role, Rule, Runtime, Step};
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

    fn frame(self) -> Frame {
        Frame::Assign { site: self.site, name: self.name, binding: self.binding }
    }

    /// Stores what a closure gave, or hands over.
    #[inline(always)]
    pub(super) fn receive(self, rt: &mut Runtime, value: Option<Value>) -> Option<Value> {
        let Some(value) = value else { return rt.leave_frame(self.frame()) };
        let Some(variable) = self.variable(rt, value) else { return rt.resume_plainly(self.frame(), value) };
        *variable = value;
        Some(self.binding.result(value))
    }

    fn assign(self, value: Fused) -> Fused {
        // Spelling out the common targets lets the compiler drop the checks that they don't need.
        macro_rules! known {
            ($($field:ident: $known:expr),*) => {
                Fused::new(move |rt, code| {
                    let value = value.value(rt, code);
                    Target { $($field: $known,)* ..self }.receive(rt, value)
                })
            };
        }
        match (self.place, self.binding) {
            (_, Binding::DefineOnce) => Fused::new(move |rt, code| {
                // Assigning twice is an error before the value is evaluated.
                let value = self.variable(rt, Value::None).is_some().then(|| value.value(rt, code));
                let Some(value) = value else { return rt.eval_plainly(self.site) };
                self.receive(rt, value)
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

/// A target that is a slot of the current scope, and may be assigned any number of times.
pub(super) struct LocalTarget {
    slot: usize,
    /// Whether the variable need not exist yet.
    defines: bool,
    target: Target,
}

impl LocalTarget {
    #[inline(always)]
    pub(super) fn receive(&self, rt: &mut Runtime, value: Option<Value>) -> Option<Value> {
        match (value, rt.stack.get_mut(rt.base + self.slot)) {
            (Some(value), Some(variable)) if self.defines || !matches!(variable, Value::Unbound) => {
                *variable = value;
                Some(Value::None)
            }
            _ => self.receive_generally(rt, value),
        }
    }

    #[cold]
    #[inline(never)]
    fn receive_generally(&self, rt: &mut Runtime, value: Option<Value>) -> Option<Value> {
        self.target.receive(rt, value)
    }
}

impl Machine {
    /// The variable and the value of an expression such as `(set 'x …)`, if it is one.
    pub(super) fn local_assignment(&mut self, site: NodeId) -> Option<(LocalTarget, NodeId)> {
        let Rule::Call { operator } = self.resolve(site) else { return None };
        let native = self.known_builtin(operator)?;
        let Role::Assign { binding: binding @ (Binding::Define | Binding::Set), bare } =
            self.native(native).role
        else {
            return None;
        };
        let [_, name, value] = self.code.chain(Some(operator)).collect::<Vec<_>>()[..] else { return None };
        let target = self.plan_target(site, name, binding, bare)?;
        let Place::Local(slot) = target.place else { return None };
        Some((LocalTarget { slot: slot as usize, defines: binding.defines(), target }, value))
    }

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
