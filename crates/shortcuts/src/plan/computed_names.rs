//! `def`, `set`, `mutate` and `lambda` with a name that is computed. Which variables are in sight is known beforehand.

use super::{Form, Planner};
use crate::advice::{Assignment, Binding};
use crate::assumptions::Assumption;
use crate::exits::{Target, Work};
use crate::instruction::{Op, Operand, Sight};
use cellisp_core::heap::{Label, NodeId, Value};
use cellisp_core::lisp;
use cellisp_core::prologue::functions::{misshapen_lambda, strict_lambda};

/// They are searched one by one.
const MOST_IN_SIGHT: usize = 32;

impl Planner<'_> {
    /// `None` if the name is written out, or a scope may have a variable that its template doesn't know.
    pub(super) fn sight(&mut self, name: NodeId) -> Option<Sight> {
        self.constant_name(name, false).is_none().then_some(())?;
        let (templates, owner) = (&self.machine.heap.templates, self.machine.code[name].owner);
        let mut names: Vec<Label> = Vec::new();
        for template in std::iter::successors(self.machine.scope_template(owner), |&it| templates[it].parent)
        {
            names.extend(&templates[template].names);
            (names.len() <= MOST_IN_SIGHT && self.assumptions.assume(Assumption::Foreseen(template)))
                .then_some(())?;
        }
        names.into_iter().map(|local| Some((local, self.place_of(local, name)?.0))).collect()
    }

    /// `(lambda name body)`, where those are variables or the like.
    pub(super) fn computed_lambda(&mut self, form: Form) -> Option<()> {
        let first = form.operands.first().copied();
        (std::ptr::eq(self.machine.dialect, &lisp::DIALECT)
            && strict_lambda(self.machine, first).is_none()
            && misshapen_lambda(self.machine, first).is_ok())
        .then_some(())?;
        self.with_operands(form, |this, operands| {
            let (into, name) = (this.reserve(), this.machine.code[form.site].name);
            let operands = operands.iter().map(|&operand| this.in_register(operand)).collect();
            this.emit(Op::Lambda(into, name, operands));
            this.owed += 2;
            this.deliver_ready(form.site, into, form.target);
        });
        Some(())
    }

    pub(super) fn assign_by_name(&mut self, form: Form, assignment: Assignment) -> Option<()> {
        let (&[name, _], Binding::Set | Binding::Define, false) =
            (form.operands, assignment.binding, assignment.bare)
        else {
            return None;
        };
        let sight = if assignment.binding == Binding::Set { Some(self.sight(name)?) } else { None };
        self.with_operands(form, |this, operands| {
            let (name, value) = (this.in_register(operands[0]), this.in_register(operands[1]));
            let op = match sight {
                Some(sight) => Op::SetNamed { value, name, sight },
                None => Op::DefineNamed {
                    value,
                    name,
                    here: Box::new(this.surroundings()),
                    slotless: None.into(),
                },
            };
            this.emit(op);
            this.deliver(form.site, Operand::Constant(Value::None), form.target);
        });
        Some(())
    }

    pub(super) fn mutate_by_name(&mut self, form: Form) -> Option<()> {
        let (site, set) = (form.site, self.machine.builtin_named("set")?);
        let sight = self.sight(form.operands[0])?;
        self.with_operands(form, |this, operands| {
            let (function, further) = (operands[1], &operands[2..]);
            if this.is_computed(function, further) {
                let (name, value) = (this.in_register(operands[0]), this.reserve());
                this.emit(Op::Named { into: value, name, sight: sight.clone() });
                this.changed(site, Operand::Reg(value), function, further, value);
                this.emit(Op::SetNamed { value, name, sight });
                return this.deliver(site, Operand::Reg(value), form.target);
            }
            // After the function has run, all that the plain rules may be left is a call of `set`.
            let [value, at, name] = [this.reserve_empty(), this.reserve_empty(), this.reserve()];
            this.load(name, operands[0]);
            this.emit(Op::Named { into: value, name, sight: sight.clone() });
            this.changed(site, Operand::Reg(value), function, further, value);
            let argument = this.scratch();
            this.emit_sure(Op::Constant(at, Value::Native(set)));
            this.emit_sure(Op::Copy(argument, value));
            this.leaf(site, at.into(), Work::Apply(2), Target::DROP, |this, _| {
                this.emit(Op::SetNamed { value, name, sight })
            });
            this.deliver(site, Operand::Reg(value), form.target);
        });
        Some(())
    }
}
