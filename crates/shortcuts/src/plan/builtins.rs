//! The instructions that apply a builtin, by the quick way that it has chosen.

use super::Planner;
use crate::advice::Shortcut;
use crate::exits::{General, Retry, Sink};
use crate::instruction::{Binary, Columns, NewEntry, NewRecord, Op, Operand, Reg};
use crate::quick;
use crate::run::{Quick, UNEXPECTED_CALL_STEPS, dict_set};
use crate::ways::{Site, Way};
use cellisp_core::eval::Action;
use cellisp_core::heap::{Key, Label, NativeId, NodeId, StrRef, Value};
use std::cell::Cell;

impl Planner<'_> {
    /// `Some` for a builtin that only computes from so many arguments, and true if doing so is pure.
    pub(super) fn computes(&mut self, native: NativeId, count: usize) -> Option<bool> {
        let builtin = self.machine.native(native);
        (builtin.special.is_none() && self.machine.native_accepts(native, count)).then_some(())?;
        match (self.shortcut(native), builtin.action) {
            (Some(Shortcut::Error), _) => None,
            (Some(Shortcut::InPlace(_)), _) | (_, Action::Update(_)) => Some(false),
            (Some(Shortcut::Operator(operator)), _) => Some(self.overloads(operator.overloads).is_none()),
            (_, Action::Pure(_)) => Some(true),
            _ => None,
        }
    }

    fn overloads(&self, name: &str) -> Option<Label> {
        self.machine.heap.find_label(name).filter(|&name| matches!(self.machine.global(name), Value::Proc(_)))
    }

    fn choose(&mut self, native: NativeId, operands: &[Operand], sink: Sink) -> Option<Way> {
        let (choose, answers_in_numbers) = match self.shortcut(native)? {
            Shortcut::Quick(choose) | Shortcut::InPlace(choose) => (choose, false),
            Shortcut::Operator(operator) => (operator.choose, false),
            Shortcut::NumericTest(choose) => (choose, true),
            _ => return None,
        };
        let is_test =
            matches!(sink, Sink::Branch { zero_is_false, .. } if zero_is_false == answers_in_numbers);
        let action = self.machine.native(native).action;
        choose(&mut Site { heap: &mut self.machine.heap, is_test, operands, action })
    }

    /// For `(not x)` as a test, the sink that `x` can be given instead.
    pub(super) fn opposite_test(
        &mut self,
        native: NativeId,
        operands: &[NodeId],
        sink: Sink,
    ) -> Option<Sink> {
        let (Sink::Branch { when, to, zero_is_false: false }, [_]) = (sink, operands) else { return None };
        let is_not = matches!(self.choose(native, &[Operand::Reg(0)], sink)?, Way::Not);
        is_not.then_some(Sink::Branch { when: !when, to, zero_is_false: false })
    }

    /// `apply_builtin`, with a constant result given to the sink too.
    pub(super) fn apply_into(&mut self, native: NativeId, arguments: &[Operand], sink: Sink) {
        if let Some(value) = self.apply_builtin(native, arguments, sink) {
            let into = self.result_register(sink);
            self.emit(Op::Constant(into, value));
            self.test(into, sink);
        }
    }

    /// Gives a sink the result of a builtin that computes, unless that is a constant.
    pub(super) fn apply_builtin(
        &mut self,
        native: NativeId,
        arguments: &[Operand],
        sink: Sink,
    ) -> Option<Value> {
        let how = match (self.shortcut(native), self.machine.native(native).action) {
            (Some(Shortcut::Operator(operator)), _) => {
                let overloads = self.overloads(operator.overloads);
                self.owed = self.owed.saturating_sub(overloads.map_or(0, |_| UNEXPECTED_CALL_STEPS));
                General::Operator { own_cases: operator.own_cases, overloads }
            }
            (_, Action::Pure(function) | Action::Update(function)) => General::Builtin(function),
            _ => General::Call,
        };
        let (top, way) = (self.top, self.choose(native, arguments, sink));
        match way {
            Some(Way::Constant(value)) => return Some(value),
            Some(Way::Arithmetic(numbers, kind)) if arguments.len() >= 2 => {
                self.fold(how, arguments, 1, sink, |this, into, operands| {
                    this.arithmetic(numbers, kind, into, operands[0], operands[1])
                })
            }
            Some(Way::Folding(make)) if arguments.len() >= 2 => {
                self.fold(how, arguments, 1, sink, |this, into, operands| {
                    this.value_op(make(), how, into, operands)
                })
            }
            Some(Way::SetEntries)
                if arguments.len() >= 5
                    && let Some(keys) = self.string_keys(&arguments[1..]) =>
            {
                self.emit_value(how, arguments, sink, |this, into, _| {
                    let entry = |(key, &value)| NewEntry {
                        key,
                        position: Cell::new(0),
                        value: this.in_register(value),
                    };
                    let entries = keys.into_iter().zip(arguments[2..].iter().step_by(2)).map(entry).collect();
                    Op::SetEntries(into, this.in_register(arguments[0]), entries)
                })
            }
            Some(Way::SetEntries) if arguments.len() >= 3 && arguments.len() % 2 == 1 => {
                self.fold(how, arguments, 2, sink, Self::set_entry)
            }
            Some(way) if way.is_test_of(arguments) => self.answer(sink, |this, sink| {
                let op = this.test_op(way, arguments, sink);
                this.emit_retried(op, how, arguments, sink)
            }),
            way => self
                .emit_value(how, arguments, sink, |this, into, _| this.value_op(way, how, into, arguments)),
        }
        self.top = top;
        None
    }

    pub(super) fn emit_retried(&mut self, op: Op, how: General, operands: &[Operand], sink: Sink) {
        let is_general = matches!(op, Op::Builtin(..));
        self.emit(op);
        if let Some(note) = self.draft.notes.last_mut().filter(|_| !is_general) {
            note.retry = Some(Box::new(Retry { how, operands: operands.into(), sink }));
        }
    }

    /// Adds an instruction that makes a value, and then whatever the sink does with that.
    pub(super) fn emit_value(
        &mut self,
        how: General,
        operands: &[Operand],
        sink: Sink,
        make: impl FnOnce(&mut Self, Reg, &[Operand]) -> Op,
    ) {
        let into = self.result_register(sink);
        let op = make(self, into, operands);
        self.emit_retried(op, how, operands, Sink::Into(into));
        self.test(into, sink);
    }

    /// Applies a builtin to the result so far and `width` more arguments, again and again.
    fn fold(
        &mut self,
        how: General,
        arguments: &[Operand],
        width: usize,
        sink: Sink,
        make: impl Fn(&mut Self, Reg, &[Operand]) -> Op,
    ) {
        let (mut so_far, partial) = (arguments[0], self.reserve());
        let (top, count) = (self.top, (arguments.len() - 1) / width);
        for (index, more) in arguments[1..].chunks(width).enumerate() {
            let sink = if index + 1 == count { sink } else { Sink::Into(partial) };
            self.emit_value(how, &[&[so_far], more].concat(), sink, &make);
            (so_far, self.top) = (Operand::Reg(partial), top);
        }
    }

    pub(super) fn in_registers<const N: usize>(&mut self, operands: &[Operand]) -> [Reg; N] {
        std::array::from_fn(|index| self.in_register(operands[index]))
    }

    /// The keys among keys and values in turn, if all are constant strings.
    fn string_keys(&mut self, operands: &[Operand]) -> Option<Vec<StrRef>> {
        let (pairs, []) = operands.as_chunks::<2>() else { return None };
        pairs.iter().map(|[key, _]| self.machine.heap.string_from(key.constant()?)).collect()
    }

    pub(super) fn set_entry(&mut self, into: Reg, operands: &[Operand]) -> Op {
        if let Some(Key::Str(key)) = operands[1].constant().and_then(|key| self.machine.heap.key_from(key)) {
            let [dict, value] = self.in_registers(&[operands[0], operands[2]]);
            return Op::SetEntry { into, dict, value, position: Cell::new(0), key };
        }
        self.quick_op(quick!(|heap, dict, key, value| dict_set(heap, dict, key, value)), into, operands)
    }

    pub(super) fn quick_op(&mut self, way: Option<Way>, into: Reg, arguments: &[Operand]) -> Op {
        let Some(Way::Quick(Quick { operands: count, number, run })) = way else { return Op::Leave };
        let operands = std::array::from_fn(|at| if at < count { self.in_register(arguments[at]) } else { 0 });
        Op::Quick(into, operands, number, run)
    }

    fn value_op(&mut self, way: Option<Way>, how: General, into: Reg, arguments: &[Operand]) -> Op {
        let binary = |this: &mut Self| {
            let [a, b] = this.in_registers(arguments);
            Binary(into, a, b)
        };
        match (way, arguments.len(), how) {
            (Some(Way::Car), 1, _) => Op::Car(into, self.in_register(arguments[0])),
            (Some(Way::Cdr), 1, _) => Op::Cdr(into, self.in_register(arguments[0])),
            (Some(Way::Cons), 2, _) => Op::Cons(binary(self)),
            (Some(Way::Item(otherwise)), 2, _) => Op::Item(binary(self), otherwise),
            (Some(Way::InnerItem { column, columns, otherwise }), 2.., _) => Op::InnerItem(
                binary(self),
                Columns { column, count: columns, next_into: [None; 2] },
                otherwise,
            ),
            (Some(Way::Overwrite(otherwise)), 3, _) => {
                Op::Overwrite(into, self.in_registers(arguments), otherwise)
            }
            (Some(Way::Record(read)), 1.., _) => {
                let (layout, last) = (self.in_register(arguments[0]), Cell::new((Value::Missing, 0, 0)));
                let fields = arguments[1..].iter().map(|&field| self.in_register(field)).collect();
                Op::Record(into, Box::new(NewRecord { layout, fields, read, last }))
            }
            (Some(Way::Field(locate)), 1.., _) => Op::Field {
                into,
                record: self.in_register(arguments[0]),
                last: Cell::new((u32::MAX, 0)),
                locate,
            },
            (Some(Way::Quick(quick)), count, _) if count >= quick.operands => {
                self.quick_op(Some(Way::Quick(quick)), into, arguments)
            }
            (Some(Way::Any(quick)), ..) => Op::Any(into, Box::new((arguments.into(), quick))),
            (.., General::Builtin(function)) => Op::Builtin(into, function, arguments.into()),
            _ => Op::Leave,
        }
    }
}
