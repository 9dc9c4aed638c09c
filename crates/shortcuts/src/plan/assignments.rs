//! Assigning to variables at their places.

use super::{Form, Planner};
use crate::advice::{Assignment, Binding};
use crate::exits::{Sink, Target, Work};
use crate::instruction::{Op, Operand, Place, Reg};
use cellisp_core::eval::{Frame, Rule, names_a_constant};
use cellisp_core::heap::{NodeId, Value};

/// The variable of an assignment.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub place: Place,
    pub binding: Binding,
    /// How the plain rules assign to it.
    pub frame: Frame,
}

impl Planner<'_> {
    pub(super) fn variable(
        &mut self,
        site: NodeId,
        operand: NodeId,
        assignment: Assignment,
    ) -> Option<Variable> {
        let Assignment { binding, bare, store } = assignment;
        let name = self.constant_name(operand, bare)?;
        let (place, _) = self.place_of(name, operand).filter(|&(_, is_own)| is_own || !binding.defines())?;
        // The machine has to note it when a constant is replaced.
        (!matches!(place, Place::Global(_)) || !names_a_constant(self.machine.heap.name(name)))
            .then_some(())?;
        Some(Variable { place, binding, frame: Frame::Assign { site, name, store } })
    }

    /// The variable's register, if writing there is sure to be all that an assignment has to do.
    fn plain_register(&self, variable: Variable) -> Option<Reg> {
        let Place::Register(register) = variable.place else { return None };
        let is_plain =
            variable.binding == Binding::Define || (!variable.binding.defines() && self.bound.has(register));
        is_plain.then_some(register)
    }

    fn note_assigned(&mut self, variable: Variable) {
        if let (Place::Register(register), true) = (variable.place, variable.binding.defines()) {
            self.bound.set(register.into()..usize::from(register) + 1, true);
        }
    }

    /// Adds the instruction that assigns, under the current exit.
    pub(super) fn emit_store(&mut self, variable: Variable, value: Reg) {
        let binding = variable.binding;
        self.emit(match (variable.place, self.plain_register(variable)) {
            (_, Some(register)) => Op::Copy(register, value),
            (Place::Register(variable), _) => Op::SetLocal { variable, value, binding },
            (Place::Visited(slot), _) => Op::SetVisited { value, slot, binding },
            (Place::Outer { hops: 0, slot }, _) => Op::SetNearest(value, slot),
            (Place::Outer { hops, slot }, _) => Op::SetOuter { value, hops, slot },
            (Place::Global(index), _) => Op::SetGlobal { value, index, binding },
            (Place::Unforeseen(holder, name), _) => Op::SetUnforeseen(value, holder, name),
        });
        self.note_assigned(variable);
    }

    /// Assigns the value in the last register that is in use, and ends the assignment's expression.
    pub(super) fn store(&mut self, site: NodeId, variable: Variable, value: Reg, target: Target) {
        let stored = Target { assign: Some(variable.frame), ..Target::DROP };
        let work = Work::Value(Operand::Reg(value));
        self.leaf(site, usize::from(value) + 1, work, stored, |this, _| this.emit_store(variable, value));
        self.top = value.into();
        let result =
            if variable.binding.yields() { Operand::Reg(value) } else { Operand::Constant(Value::None) };
        self.deliver(site, result, target);
    }

    pub(super) fn func(&mut self, Form { site, operands, target, .. }: Form) -> Option<()> {
        let variable = self.variable(site, operands[0], Assignment::DEF)?;
        let name = self.constant_name(operands[0], false);
        let (procedure, value) = (self.lenient_function(name, &operands[1..])?, self.reserve());
        self.closure(value, procedure);
        self.owed += operands.len() as u32 + 4;
        self.store(site, variable, value, target);
        Some(())
    }

    pub(super) fn assignments(&mut self, form: Form, assignment: Assignment) -> Option<()> {
        let (pairs, []) = form.operands.as_chunks::<2>() else { return None };
        let variables: Vec<Variable> = pairs
            .iter()
            .map(|&[name, _]| self.variable(form.site, name, assignment))
            .collect::<Option<_>>()?;
        for &[name, value] in pairs {
            self.constant_name(name, assignment.bare)
                .into_iter()
                .for_each(|name| self.note_lazy_assignment(name, value));
        }
        match (&variables[..], pairs) {
            (&[variable], &[[_, value]]) => self.assign_one(form, variable, value),
            _ if assignment.bare || assignment.binding.yields() => None,
            _ => self.assign_many(form, &variables, pairs),
        }
    }

    fn assign_one(
        &mut self,
        Form { site, target, .. }: Form,
        variable: Variable,
        value: NodeId,
    ) -> Option<()> {
        // Assigning twice is an error before the value is evaluated.
        let check = match (variable.binding, variable.place) {
            (Binding::DefineOnce, Place::Register(register)) => {
                let exit = self.open_exit(site, self.top, Work::Eval, target);
                self.exit = Some(exit);
                self.emit(Op::NeedUnbound(register));
                self.exit.take()
            }
            (Binding::DefineOnce, _) => return None,
            _ => None,
        };
        let needs_value = variable.binding.yields() && target.needs_value();
        if let Some(register) = self.plain_register(variable).filter(|_| !needs_value) {
            self.expression(
                value,
                Target { assign: Some(variable.frame), ..Target::of(Sink::Into(register)) },
            );
            self.note_assigned(variable);
            self.owed += 4;
            self.deliver(site, Operand::Constant(Value::None), target);
        } else {
            let register = self.scratch();
            self.hold(value);
            self.owed += 3;
            self.store(site, variable, register, target);
        }
        check.into_iter().for_each(|exit| self.close_exit(exit));
        Some(())
    }

    /// All the values come first. Storing again is harmless, so the builtin can take over part of the way.
    fn assign_many(&mut self, form: Form, variables: &[Variable], pairs: &[[NodeId; 2]]) -> Option<()> {
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(form.native))]);
        for &[name, value] in pairs {
            let Rule::Constant(name) = self.machine.resolve(name) else { continue };
            known.extend([Operand::Constant(name), self.hold(value)]);
        }
        self.owed += 2 * pairs.len() as u32 + 4;
        self.leaf(form.site, top, Work::Call(known.into()), Target::DROP, |this, _| {
            for (&variable, register) in variables.iter().zip(top..) {
                let register = this.register(register);
                this.emit_store(variable, register);
            }
        });
        self.deliver(form.site, Operand::Constant(Value::None), form.target);
        Some(())
    }
}
