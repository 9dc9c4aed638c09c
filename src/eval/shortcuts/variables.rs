//! Reading and assigning variables at their resolved places.

use super::Fused;
use super::calls::{apply, push_operands};
use super::fused::{Shape, specialised};
use super::handover::Next;
use super::plan::Form;
use crate::eval::{Action, Binding, Code, Frame, Machine, Place, Runtime, Step};
use crate::heap::{Label, NodeId, Value};

impl Fused {
    /// `node` is what the plain rules evaluate if the variable isn't simply there.
    pub(super) fn variable(name: Label, place: Place, node: NodeId) -> Fused {
        fn fetched(node: NodeId, fetch: impl Fn(&Runtime) -> Option<Value> + 'static) -> Fused {
            let fused =
                Fused::new(move |rt, _| fetch(rt).and_then(Value::ready).or_else(|| rt.eval_plainly(node)));
            Fused { shape: Shape::Variable, ..fused }
        }
        match place {
            Place::Local(slot) => Fused::local(slot as usize, node),
            Place::Global => fetched(node, move |rt| rt.globals.get(name.index()).copied()),
            Place::Outer { hops: 0, slot } => {
                fetched(node, move |rt| Some(rt.slot(rt.outer?, slot as usize)))
            }
            Place::Outer { hops, slot } => {
                fetched(node, move |rt| Some(rt.slot(rt.outer_scope(hops)?, slot as usize)))
            }
            Place::ByName => fetched(node, move |rt| Some(rt.lookup(name)?.1)),
        }
    }
}

/// The variable of an assignment.
#[derive(Clone, Copy)]
struct Target {
    site: NodeId,
    name: Label,
    place: Place,
    binding: Binding,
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
    fn receive(self, rt: &mut Runtime, value: Option<Value>) -> Option<Value> {
        let Some(value) = value else { return rt.leave_frame(self.frame()) };
        let Some(variable) = self.variable(rt, value) else { return rt.resume_plainly(self.frame(), value) };
        *variable = value;
        Some(self.binding.result(value))
    }

    fn assign(self, value: Fused) -> Fused {
        // Spelling out the common targets lets the compiler drop the checks that they don't need.
        macro_rules! known {
            ($($field:ident: $known:expr),*) => {
                specialised!(value, |value| Fused::new(move |rt, code| {
                    let value = value(rt, code);
                    Target { $($field: $known,)* ..self }.receive(rt, value)
                }))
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

impl Machine {
    fn plan_target(&mut self, site: NodeId, operand: NodeId, binding: Binding, bare: bool) -> Option<Target> {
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

    /// `(mutate 'x f a)` sets `x` to `(f x a)`, but reads `x` last.
    pub(super) fn fuse_mutate(&mut self, form: Form) -> Option<Fused> {
        let target = self.plan_target(form.site, form.operands[0], Binding::SetAndYield, false)?;
        let mut operands = self.fuse_operands(form.operands, form.position);
        let is_pure = |machine: &Machine, native| matches!(machine.native(native).action, Action::Pure(_));
        let function = self
            .known_builtin(form.operands[1])
            .filter(|&native| is_pure(self, native) && self.native_accepts(native, operands.len() - 1));
        match function {
            Some(function) if !operands.iter().any(|operand| matches!(operand.shape, Shape::Compound)) => {
                operands.splice(..2, [Fused::variable(target.name, target.place, form.site)]);
                Some(update(target, self.fuse_builtin(form.site, function, operands)))
            }
            _ => Some(mutate_by_call(target, Value::Native(form.native), operands)),
        }
    }
}

/// The new value comes from variables and a pure builtin, so at any trouble the plain rules can
/// start afresh.
fn update(target: Target, new_value: Fused) -> Fused {
    let new_value = new_value.run;
    let afresh = move |rt: &mut Runtime, height| {
        rt.cancel_handover();
        rt.stack.truncate(height);
        rt.eval_plainly(target.site)
    };
    macro_rules! known {
        ($place:expr) => {
            Fused::new(move |rt, code| {
                let height = rt.stack.len();
                let Some(value) = new_value(rt, code) else { return afresh(rt, height) };
                Target { place: $place, binding: Binding::SetAndYield, ..target }.receive(rt, Some(value))
            })
        };
    }
    if let Place::Local(slot) = target.place { known!(Place::Local(slot)) } else { known!(target.place) }
}

fn mutate_by_call(target: Target, mutate: Value, operands: Vec<Fused>) -> Fused {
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
        target.receive(rt, value)
    })
}
