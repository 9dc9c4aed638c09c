//! Guessing what a variable will hold from what it holds while its code is fused. The code checks each guess.

use super::{Form, Planner};
use crate::exits::{Target, Work};
use crate::instruction::{Op, Place, Reg};
use crate::run::{index, quick_item};
use cellisp_core::eval::Rule;
use cellisp_core::heap::{Dict, NodeId, Value};
use cellisp_core::lisp;

/// How far a guess looks into lists and dicts.
pub(super) const MOST_LOOKUPS: usize = 3;
const MOST_UNPACKED: u8 = 8;

impl Planner<'_> {
    /// What an expression would give just now, if it only reads a variable or looks into one.
    pub(super) fn likely_value(&mut self, node: NodeId, depth: usize) -> Option<Value> {
        match self.machine.resolve(node) {
            Rule::Variable { name } => match self.place_of(name, node) {
                Some((Place::Register(register), _))
                    if self.inner_scopes.first().is_some_and(|&first| usize::from(register) >= first) =>
                {
                    self.likely_arguments.iter().find(|known| known.0 == register).map(|known| known.1)
                }
                _ => self.machine.lookup(name).map(|(_, value)| value),
            },
            Rule::Constant(value) => Some(value),
            Rule::Call { operator } => {
                let (key, depth) = (self.machine.code[operator].next?, depth.checked_sub(1)?);
                let (container, key) = (self.likely_value(operator, depth)?, self.likely_value(key, depth));
                let heap = &mut self.machine.heap;
                match (container, key.and_then(|key| heap.key_from(key))) {
                    (Value::Dict(dict), Some(key)) if let Dict::Current(table) = &heap.dicts[dict] => {
                        table.get(key)
                    }
                    (Value::List(list), _) => quick_item(heap, list, key.and_then(index).unwrap_or(0)),
                    _ => None,
                }
            }
            Rule::Block { .. } => None,
        }
    }

    /// A guess, from what has been called here and what would be now. If it is a procedure after all, the
    /// unit is fused again.
    pub(super) fn expects_lookup(&mut self, site: NodeId, operator: NodeId, key: NodeId) -> bool {
        let held = self.likely_value(operator, MOST_LOOKUPS);
        // A label is more often a message to a closure than a key.
        let is_message =
            held.is_none() && matches!(self.machine.resolve(key), Rule::Constant(Value::Label(_)));
        std::ptr::eq(self.machine.dialect, &lisp::DIALECT)
            && !is_message
            && self.assumptions.hints.called_at(&self.machine.heap, site).is_none()
            && !matches!(held, Some(Value::Proc(_) | Value::Native(_) | Value::Foreign(_)))
    }

    /// For an operand of a function that is to run in place.
    pub(super) fn guess_argument(&mut self, operand: NodeId, register: Reg) {
        let value = self.likely_value(operand, MOST_LOOKUPS);
        self.likely_arguments.extend(value.map(|value| (register, value)));
    }

    /// `(apply f xs)`, fused as a call with as many arguments as the procedure is likely to take.
    pub(super) fn likely_apply(&mut self, Form { site, native, operands, target }: Form) -> Option<()> {
        let procedure = match self.likely_value(operands[0], MOST_LOOKUPS) {
            Some(Value::Proc(handle)) => self.machine.heap.procedures[handle],
            _ => self.assumptions.hints.called_at(&self.machine.heap, site)?,
        };
        let count = u8::try_from(procedure.params).ok().filter(|&count| count <= MOST_UNPACKED)?;
        self.note_setting(count);
        let (at, is_other) = (self.reserve(), self.mark());
        self.emit_sure(Op::Constant(at, Value::Native(native)));
        operands.iter().for_each(|&operand| _ = self.hold(operand));
        self.register(usize::from(at) + usize::from(count));
        let verdict = self.verdict(Target::branch(false, is_other).sink);
        self.emit_sure(Op::Unpack(at, verdict, count));
        self.branches(is_other, true, target, |this, is_unpacked| {
            this.owed += 2 + u32::from(is_unpacked);
            this.apply_at(site, at, if is_unpacked { count.into() } else { 2 }, target)
        });
        Some(())
    }

    /// A call of a variable that has been given a builtin, which is fused as if it were sure to be that.
    pub(super) fn likely_builtin_call(
        &mut self,
        site: NodeId,
        operator: NodeId,
        operands: &[NodeId],
        target: Target,
    ) -> Option<()> {
        let Value::Native(native) = self.likely_value(operator, 0)? else { return None };
        let has_shortcut = self.shortcut(native).is_some() || self.computes(native, operands.len()).is_some();
        let is_unsure =
            self.assumptions.known_builtin(self.machine, operator).is_none() && self.is_pure(operator);
        (has_shortcut
            && is_unsure
            && self.machine.native_accepts(native, operands.len())
            && self.has_room_for_copies())
        .then_some(())?;
        let (top, owed, is_other) = (self.top, self.owed, self.mark());
        let exit = self.open_exit(site, top, Work::Eval, target);
        self.exit = Some(exit);
        let function = self.operand(operator);
        let function = self.in_register(function);
        self.owed = owed;
        let verdict = self.verdict(Target::branch(false, is_other).sink);
        self.emit(Op::IsBuiltin(function, verdict, native));
        (self.exit, self.top) = (None, top);
        self.branches(is_other, true, target, |this, is_it| {
            if !is_it || this.builtin_in_place(Form { site, native, operands, target }).is_none() {
                this.unknown_call(site, operator, operands, target);
            }
        });
        self.close_exit(exit);
        Some(())
    }
}
