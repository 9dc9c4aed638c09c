//! Calls of anything at all: blocks, procedures given too few or too many arguments, builtins and data.

use super::{Builtin, Link, Onward, Pending, Record, Registers, Runner, Stop, dicts};
use crate::exits::{Ends, Exit, ExitId, Sink};
use crate::instruction::{CallSite, Pc, REGISTERS, Reg, ready};
use crate::program::{DELIVER, Role};
use cellisp_core::eval::Action;
use cellisp_core::heap::{ForeignRef, Kind, Label, List, NativeId, ProcRef, Procedure, Slots, Value};
use cellisp_core::prologue::functions::{Bound, block};
use std::cell::Cell;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

/// What a call that was expected to be something else pays. The planner leaves it out of such a place.
pub(crate) const UNEXPECTED_CALL_STEPS: u32 = 2;

impl<'a> Runner<'a> {
    fn builtin(&self, native: NativeId) -> Option<&'a Builtin> {
        self.builtins.get(native.index())?.as_ref()
    }

    /// The value, if calling it is sure to mean evaluating the operands first.
    #[inline(always)]
    pub(super) fn ordinary(&self, function: Value) -> Option<Value> {
        if let Value::Native(native) = function {
            self.builtin(native).map(|_| function)
        } else {
            ready(function)
        }
    }

    #[inline(never)]
    pub(super) fn takes_two(&self, function: Value) -> Option<bool> {
        match self.heap.downcast::<Bound>(function).map_or(function, |bound| bound.function) {
            Value::Native(native) => Some(self.builtin(native)?.counts & 1 << 2 != 0),
            Value::Proc(handle) => Some(match self.heap.procedures[handle] {
                Procedure { kind: Kind::Strict, params, .. } => params == 2,
                Procedure { params, .. } => params >= 2,
            }),
            Value::List(_) | Value::Dict(_) => Some(false),
            _ => None,
        }
    }

    /// Gives `None` to take the call's exit, unless it has left another reason to stop.
    #[inline(never)]
    pub(super) fn call_unusual(&mut self, site: &CallSite, function: Value) -> Option<Pc> {
        (site.is_checked || self.ordinary(function).is_some()).then_some(())?;
        self.register(site.at).set(function);
        self.state.fuel -= i64::from(site.cost);
        match self.call_any_inline(Pending { exit: site.link.exit, count: site.count.into() }) {
            Continue(pc) => return Some(pc),
            Break(stop) => self.stop = Some(stop),
        }
        None
    }

    /// Does the work of an exit's expression by calling a function on some of the gathered arguments.
    pub(super) fn call_instead(
        &mut self,
        exit: ExitId,
        function: Value,
        given: Range<usize>,
    ) -> Option<Onward> {
        let start = self.state.window + usize::from(self.program.exit(exit).top);
        let call = self.stack.get(start..=start + given.len())?;
        call[0].set(self.ordinary(function)?);
        call[1..].iter().zip(&self.arguments[given]).for_each(|(place, &argument)| place.set(argument));
        self.state.fuel -= i64::from(UNEXPECTED_CALL_STEPS);
        Some(self.call_any(Pending { exit, count: call.len() - 1 }))
    }

    #[inline(never)]
    pub(super) fn call_any(&mut self, call: Pending) -> Onward {
        self.call_any_inline(call)
    }

    #[inline(always)]
    fn call_any_inline(&mut self, call: Pending) -> Onward {
        let exit = self.program.exit(call.exit);
        let start = self.state.window + usize::from(exit.top);
        let made = match self.stack[start].get() {
            _ if self.must_pause() => return Break(Stop::Cramped(call)),
            Value::Proc(handle) => self.call_code(call, exit, handle),
            Value::Native(native) => self.call_builtin(call, &self.stack[start..], native),
            Value::Foreign(function) if self.is_lisp => self.call_bound(call, &self.stack[start..], function),
            _ if self.is_lisp && call.count == 1 => self.call_container(call, &self.stack[start..]),
            _ => None,
        };
        made.unwrap_or(Break(Stop::Call(call)))
    }

    #[inline(never)]
    fn call_container(&mut self, call: Pending, places: &[Cell<Value>]) -> Option<Onward> {
        let item = dicts::look_up_anything(self.heap, places[0].get(), places[1].get())?;
        let Value::Lazy(cell) = item else { return Some(self.deliver(call.exit, Some(ready(item)?))) };
        let function @ Value::Proc(_) = self.heap.cells[cell].value else { return None };
        places[0].set(function);
        Some(self.call_any(Pending { count: 0, ..call }))
    }

    #[inline(never)]
    fn call_bound(&mut self, call: Pending, places: &[Cell<Value>], function: ForeignRef) -> Option<Onward> {
        let made = self.bound_calls.procedure(self.heap, function)?;
        let bound = self.heap.downcast::<Bound>(Value::Foreign(function))?;
        let (more, count) = (bound.values.len(), bound.values.len() + call.count);
        // The plain rules have their own words for this error.
        let Procedure { kind, params, .. } = self.heap.procedures[made];
        (kind != Kind::Strict || params as usize == count).then_some(())?;
        let places = places.get(..=count).filter(|_| count < REGISTERS)?;
        (1..=call.count).rev().for_each(|at| places[at + more].set(places[at].get()));
        places[1..].iter().zip(&bound.values).for_each(|(place, &value)| place.set(value));
        places[0].set(Value::Proc(made));
        let call = Pending { count, ..call };
        Some(self.call_code(call, self.program.exit(call.exit), made).unwrap_or(Break(Stop::Call(call))))
    }

    /// `with`, for names or a body that are not written in its call.
    #[inline(never)]
    fn call_with(&mut self, call: Pending, places: &[Cell<Value>]) -> Option<Onward> {
        let (pairs, [body]) = places[1..=call.count].as_chunks::<2>() else { return None };
        let procedure =
            self.bound_calls.taking(self.heap, body.get(), pairs.iter().map(|[name, _]| name.get()), None)?;
        (procedure.kind != Kind::Strict || procedure.params as usize == pairs.len()).then_some(())?;
        places[1..].iter().zip(pairs).for_each(|(place, [_, value])| place.set(value.get()));
        places[0].set(self.heap.procedure(procedure));
        Some(self.call_any(Pending { count: pairs.len(), ..call }))
    }

    /// What `lambda` makes of some names and a block, if the plain rules have made the same.
    #[inline(never)]
    pub(super) fn make_lambda(
        &mut self,
        r: Registers,
        operands: &[Reg],
        own: Option<Label>,
    ) -> Option<Value> {
        let (&body, names) = operands.split_last()?;
        block(self.heap, r.get(body)).ok()?;
        let made = self.bound_calls.taking(self.heap, r.get(body), names.iter().map(|&it| r.get(it)), own)?;
        Some(self.heap.procedure(made))
    }

    #[inline(never)]
    fn call_builtin(&mut self, call: Pending, places: &[Cell<Value>], native: NativeId) -> Option<Onward> {
        let builtin =
            self.builtin(native).filter(|it| call.count < 32 && it.counts >> call.count & 1 == 1)?;
        match builtin.action {
            Action::Pure(function) | Action::Update(function) => {
                self.arguments.clear();
                self.arguments.extend(places[1..=call.count].iter().map(Cell::get));
                let value = ready(function(self.heap, self.arguments).ok()?)?;
                Some(self.deliver(call.exit, Some(value)))
            }
            Action::Control(_) if builtin.is_apply => {
                self.arguments.clear();
                match places[2].get() {
                    Value::List(list) if let List::Short(row) = &self.heap.lists[list] => {
                        self.arguments.extend(row.iter())
                    }
                    Value::List(list) if self.heap.list_len(list) < REGISTERS => {
                        self.arguments.extend_from_slice(&self.heap.list_values(list))
                    }
                    Value::Cells(first) => {
                        self.arguments.extend(self.heap.values(Some(first)).take(REGISTERS))
                    }
                    Value::Nil => {}
                    _ => return None,
                }
                let items = &*self.arguments;
                let count = Some(items.len()).filter(|&count| count < places.len().min(REGISTERS))?;
                places[0].set(places[1].get());
                places[1..].iter().zip(items.iter()).for_each(|(place, &item)| place.set(item));
                // Lists that hold `apply` itself are left to the machine, which needs no stack for them.
                let is_again = places[0].get() == Value::Native(native);
                let call = Pending { count, ..call };
                Some(match places[0].get() {
                    _ if is_again => Break(Stop::Call(call)),
                    Value::Native(native) => {
                        self.call_builtin(call, places, native).unwrap_or(Break(Stop::Call(call)))
                    }
                    _ => self.call_any(call),
                })
            }
            Action::Control(_) if builtin.is_with => self.call_with(call, places),
            Action::Control(_) if builtin.store.is_none() && !builtin.is_mutate => None,
            Action::Effect(_) | Action::Control(_) => Some(Break(Stop::Effect(call, native))),
        }
    }

    #[inline(always)]
    fn call_code(&mut self, call: Pending, exit: &Exit, handle: ProcRef) -> Option<Onward> {
        let procedure = self.heap.procedures[handle];
        if procedure.kind == Kind::Block {
            return self.call_block(call, exit, procedure);
        }
        let (callee, count) = (self.callee(&procedure, call.count)?, u8::try_from(call.count).ok()?);
        let Some(registers) = self.open_call(call, exit, count, true)? else {
            return Some(Break(Stop::Cramped(call)));
        };
        registers.fill(callee, count);
        self.state.outer = procedure.scope;
        Some(Continue(callee.pc))
    }

    #[inline(always)]
    fn call_block(&mut self, call: Pending, exit: &Exit, block: Procedure) -> Option<Onward> {
        let is_at_home = self.scopes().is_current(exit, block.scope);
        let is_saved =
            block.scope.is_some_and(|scope| matches!(self.heap.scopes[scope].slots, Slots::Saved(_)));
        let pc = self
            .program
            .start_of(block.entry?, if is_saved { Role::ResidentBlock } else { Role::Visitor })?;
        match exit.target.ends {
            Ends::Unit if is_at_home => return (!exit.home.is_resident).then_some(Continue(pc)),
            Ends::InnerScope if is_at_home => return None,
            _ => {}
        }
        let Some(registers) = self.open_call(call, exit, 0, !is_at_home)? else {
            return Some(Break(Stop::Cramped(call)));
        };
        self.state.outer = None;
        registers.set(1, Value::Int(0));
        if let Some(handle) = block.scope {
            let scope = &mut self.heap.scopes[handle];
            self.state.outer = scope.parent;
            match &scope.slots {
                Slots::OnStack(base) => registers.set(1, Value::Int(*base as i64)),
                Slots::Saved(row) => {
                    registers.set(0, Value::Scope(handle));
                    registers.0[1..].iter().zip(row.iter()).for_each(|(place, &value)| place.set(value));
                    scope.slots = Slots::OnStack(self.state.window + 1);
                }
            }
        }
        Some(Continue(pc))
    }

    /// Makes the function and so many arguments the first registers. `Some(None)` if there is no room.
    #[inline(always)]
    fn open_call(
        &mut self,
        call: Pending,
        exit: &Exit,
        count: u8,
        is_call: bool,
    ) -> Option<Option<Registers<'a>>> {
        let (state, site) = (self.state, is_call.then_some(exit.site));
        if exit.target.ends == Ends::Unit {
            let registers = Registers::at(self.stack, state.window)?;
            (state.calls > state.kept_calls && usize::from(exit.top) + usize::from(count) < REGISTERS)
                .then_some(())?;
            let record = &mut self.records[state.calls - 1];
            if !exit.in_prologue || record.link.site.is_none() {
                record.link.site = site;
            }
            self.close_scope::<true>(registers, 0);
            registers.set(0, registers.get(exit.top));
            registers.move_arguments_down(exit.top, count);
            return Some(Some(registers));
        }
        let window = state.window + usize::from(exit.top);
        let (Some(registers), Some(record)) =
            (Registers::at(self.stack, window), self.records.get_mut(state.calls))
        else {
            return Some(None);
        };
        let ended = exit
            .around
            .filter(|_| exit.target.ends == Ends::InnerScope)
            .map(|scope| self.program.exit(scope).top);
        let pc = if exit.target.sink == Sink::Into(exit.top) { exit.next } else { DELIVER };
        *record = Record {
            outer: state.outer,
            link: Link { window: state.window as u32, pc, exit: call.exit, site },
        };
        if let Some(at) = ended {
            self.close_scope::<true>(Registers::at(self.stack, state.window)?, at);
        }
        (self.state.calls, self.state.window) = (state.calls + 1, window);
        Some(Some(registers))
    }
}
