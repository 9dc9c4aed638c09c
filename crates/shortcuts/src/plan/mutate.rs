//! `(mutate 'x f a)`, which sets `x` to `(f x a)` but reads `x` last, and `dict-mutate`, which is alike.

use super::{Form, Planner};
use crate::advice::{Assignment, Binding, Shortcut};
use crate::exits::{Sink, Target, Work};
use crate::instruction::{Op, Operand, Place, Reg, ready};
use crate::quick;
use cellisp_core::heap::{Heap, NativeId, NodeId, Value};

pub(super) const MUTATION: Assignment = Assignment {
    binding: Binding::SetAndYield,
    bare: false,
    store: |machine, name, value| machine.set(name, value).map(|_| value),
};

/// How a function is applied to the value that is being changed, and further arguments.
enum Change {
    Computing(NativeId),
    /// It is `dict-mutate`.
    OfEntry,
    Calling,
}

impl Planner<'_> {
    fn change(&mut self, function: Operand, further: &[Operand]) -> Change {
        let Some(Value::Native(native)) = function.constant() else { return Change::Calling };
        match self.shortcut(native) {
            Some(Shortcut::DictMutate) if further.len() >= 2 => Change::OfEntry,
            _ if self.computes(native, 1 + further.len()) == Some(true) => Change::Computing(native),
            _ => Change::Calling,
        }
    }

    /// Whether a change calls nothing, so that it can be started afresh.
    pub(super) fn is_computed(&mut self, function: Operand, further: &[Operand]) -> bool {
        match self.change(function, further) {
            Change::Computing(_) => true,
            Change::OfEntry => self.is_computed(further[1], &further[2..]),
            Change::Calling => false,
        }
    }

    fn reserve_for_change(&mut self, function: Operand, further: &[Operand]) -> Reg {
        if self.is_computed(function, further) { self.reserve() } else { self.reserve_empty() }
    }

    /// Puts in a register what a function makes of `current`.
    pub(super) fn changed(
        &mut self,
        site: NodeId,
        current: Operand,
        function: Operand,
        further: &[Operand],
        into: Reg,
    ) {
        let top = self.top;
        match self.change(function, further) {
            Change::Computing(native) => {
                self.apply_into(native, &[&[current], further].concat(), Sink::Into(into))
            }
            Change::Calling => self.apply_operands(
                site,
                &[&[function, current], further].concat(),
                Target::of(Sink::Into(into)),
            ),
            Change::OfEntry => self.changed_entry(site, current, further, into),
        }
        self.top = top;
    }

    /// `further` is the key, the function and its further arguments.
    fn changed_entry(&mut self, site: NodeId, dict: Operand, further: &[Operand], into: Reg) {
        let is_computed = self.is_computed(further[1], &further[2..]);
        // A function that is called might change the variables that these are in.
        let [dict, key] = [dict, further[0]].map(|operand| {
            if is_computed {
                return operand;
            }
            let copy = self.reserve();
            self.load(copy, operand);
            Operand::Reg(copy)
        });
        let (dict, value) = (self.in_register(dict), self.scratch());
        match self.look_up(value, &[Operand::Reg(dict), key]) {
            // A key that is missing reads as `none`, and is an error here.
            entry @ Op::Entry { .. } => {
                self.emit(entry);
                self.emit(Op::NeedSome(value));
            }
            _ => {
                let entry = self.quick_op(
                    quick!(|heap, dict, key| present_entry(heap, dict, key)),
                    value,
                    &[Operand::Reg(dict), key],
                );
                self.emit(entry);
            }
        }
        self.top = self.top.max(usize::from(value) + 1);
        self.changed(site, Operand::Reg(value), further[1], &further[2..], value);
        match key {
            Operand::Reg(key) if !is_computed => self.emit_sure(Op::PutEntry { into, dict, key, value }),
            _ => {
                let op = self.set_entry(into, &[Operand::Reg(dict), key, Operand::Reg(value)]);
                self.emit(op);
            }
        }
    }

    /// Evaluates a form's operands, and has `finish` use them under an exit that goes on with its call.
    pub(super) fn with_operands(&mut self, form: Form, finish: impl FnOnce(&mut Self, &[Operand])) {
        let (top, mut known) = (self.top, vec![Operand::Constant(Value::Native(form.native))]);
        let work: Work = self.hold_impure(&mut known, form.operands);
        let exit = self.open_exit(form.site, top, work, form.target);
        self.exit = Some(exit);
        self.add_pure(&mut known, form.operands);
        finish(self, &known[1..]);
        self.close_exit(exit);
    }

    pub(super) fn mutate(&mut self, form: Form) -> Option<()> {
        let (site, variable) = (form.site, self.variable(form.site, form.operands[0], MUTATION)?);
        self.with_operands(form, |this, operands| {
            let (function, further) = (operands[1], &operands[2..]);
            let new = this.reserve_for_change(function, further);
            let current = this.read(variable.place, new);
            if !this.is_computed(function, further) {
                this.changed(site, current, function, further, new);
                return this.store(site, variable, new, form.target);
            }
            let new = if let Place::Register(register) = variable.place { register } else { new };
            this.changed(site, current, function, further, new);
            if !matches!(variable.place, Place::Register(_)) {
                this.emit_store(variable, new);
            }
            this.deliver_ready(site, new, form.target);
        });
        Some(())
    }

    pub(super) fn dict_mutate(&mut self, form: Form) -> Option<()> {
        self.with_operands(form, |this, operands| {
            let new = this.reserve_for_change(operands[2], &operands[3..]);
            this.changed_entry(form.site, operands[0], &operands[1..], new);
            this.deliver(form.site, Operand::Reg(new), form.target);
        });
        Some(())
    }
}

fn present_entry(heap: &mut Heap, dict: Value, key: Value) -> Option<Value> {
    let (Value::Dict(dict), Some(key)) = (dict, heap.key_from(key)) else { return None };
    ready(heap.dict_get(dict, key)?)
}
