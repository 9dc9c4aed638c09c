//! Running fused code until it ends or hands over, and doing for it what takes the whole machine.
//!
//! Meanwhile the value stack is longer than what is in use, so that every register is there.

use crate::assumptions::Assumption;
use crate::exits::{ExitId, Home};
use crate::handover::awaited;
use crate::instruction::{Pc, WINDOW, ready};
use crate::plan::MOST_UNCOUNTED_CALLS;
use crate::program::{FINISH, Rejoining};
use crate::run::{self, Link, Pending, Record, Runner, Scopes, State, Stop};
use crate::steps::Shortcuts;
use cellisp_core::eval::{Action, Frame, Machine, Outcome, Step};
use cellisp_core::heap::{Label, NativeId, Row, Value};
use cellisp_core::prologue::arguments;
use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

/// Room for a few calls beyond the running one, which is cheaper than coming back for it.
const SPARE_REGISTERS: usize = 32;

/// The machine's next step, or else a call that the code is to try again.
type Progress = ControlFlow<Outcome<Step>, Option<Pending>>;

impl Shortcuts {
    /// Runs a unit whose registers start at `window`.
    pub(crate) fn start(
        &mut self,
        machine: &mut Machine,
        pc: Pc,
        window: usize,
        is_resident: bool,
    ) -> Outcome<Step> {
        make_room(machine, window);
        if !is_resident {
            machine.stack[window + 1] = Value::Int(machine.base as i64);
        }
        self.fuel.refund(0);
        self.begin(machine, pc, window);
        self.carry_on(machine)
    }

    /// Makes the first record. If the code is the body of the machine's latest call, it takes that frame.
    pub(crate) fn begin(&mut self, machine: &mut Machine, pc: Pc, window: usize) {
        let mut first = Record {
            outer: machine.outer,
            link: Link { window: window as u32, pc: FINISH, exit: 0, site: None },
        };
        self.state = State { pc, window, outer: machine.outer, calls: 1, kept_calls: 0, fuel: 0 };
        self.base_below = machine.base;
        match machine.frames.last() {
            Some(&Frame::Return { call, base, outer }) if call.start() == window => {
                (first.outer, first.link.site, self.base_below) = (outer, Some(call.site), base as usize);
                machine.frames.pop();
                machine.depth -= 1;
            }
            // A tail call would have to take the place of a call that started lower down.
            Some(Frame::Return { .. }) => self.state.kept_calls = 1,
            _ => {}
        }
        match self.records.first_mut() {
            Some(record) => *record = first,
            None => self.records.resize(64, first),
        }
    }

    /// How many records there may be. Each stands for a call and the functions that run in place in it.
    fn allowance(&self, machine: &Machine) -> usize {
        (machine.max_depth.saturating_sub(machine.depth) / (MOST_UNCOUNTED_CALLS + 1)).min(self.most_calls)
    }

    pub(crate) fn carry_on(&mut self, machine: &mut Machine) -> Outcome<Step> {
        let mut pending = None;
        loop {
            let records = self.allowance(machine).max(self.state.calls).min(self.records.len());
            let mut runner = Runner {
                heap: &mut machine.heap,
                stack: Cell::from_mut(&mut machine.stack[..]).as_slice_of_cells(),
                globals: &mut machine.globals,
                is_lisp: std::ptr::eq(machine.dialect, &cellisp_core::lisp::DIALECT),
                program: &self.program,
                code: &self.program.code,
                builtins: &self.builtins,
                assumptions: &self.assumptions,
                bound_calls: &self.bound_calls,
                records: &mut self.records[..records],
                arguments: &mut self.arguments,
                memos: &mut self.memos,
                state: State { fuel: self.fuel.left, ..self.state },
                stop: None,
            };
            let stop = runner.run(pending);
            (self.state, self.fuel.left) = (runner.state, runner.state.fuel);
            pending = match self.attend(machine, stop) {
                Continue(call) => call,
                Break(step) => {
                    self.fuel.settle();
                    return step;
                }
            };
        }
    }

    #[inline(always)]
    fn attend(&mut self, machine: &mut Machine, stop: Stop) -> Progress {
        match stop {
            Stop::Finished => self.finish(machine),
            Stop::Exit(exit) => Break(self.take_exit(machine, exit)),
            Stop::Pause(exit) if self.must_pause(machine) => Break(self.take_exit(machine, exit)),
            Stop::Pause(exit) => {
                self.state.pc = self.program.exit(exit).next;
                Continue(None)
            }
            Stop::Cramped(call) if !self.must_pause(machine) && self.make_room_for(machine, call) => {
                Continue(Some(call))
            }
            Stop::Cramped(call) | Stop::Call(call) => {
                Break(Ok(Step::Apply(self.hand_over_call(machine, call))))
            }
            Stop::Effect(call, native) => self.perform(machine, call, native),
            Stop::Read(exit, name) => self.read(machine, exit, name),
            Stop::Replaced(exit, name) => {
                self.overturn(&machine.heap, Assumption::Unchanged(name));
                Break(self.take_exit(machine, exit))
            }
            Stop::Misguessed(exit, procedure) => {
                self.note_misguess(self.program.exit(exit).site, machine.heap.procedures[procedure]);
                Break(self.take_exit(machine, exit))
            }
            Stop::Rejoin
                if let Some(&Rejoining { node, role, ref turn, .. }) =
                    self.program.rejoinings.get(&self.state.pc) =>
            {
                self.show_scope(machine, turn.exit);
                let unit = self.fuse_now(machine, node, role);
                self.state.pc = self.program.rejoin(self.state.pc, unit);
                Continue(None)
            }
            Stop::Rejoin | Stop::Lost => {
                Break(Err(cellisp_core::eval::Fault::limit("internal error: a shortcut has no exit")))
            }
        }
    }

    /// Deep recursion comes back through here, so it goes straight on with a caller that is fused.
    #[inline(always)]
    fn finish(&mut self, machine: &mut Machine) -> Progress {
        let (height, value) = (self.state.window, machine.stack[self.state.window]);
        (machine.base, machine.outer) = (self.base_below, self.state.outer);
        match machine.frames.last().and_then(awaited) {
            Some(exit) if !machine.needs_upkeep() => {
                self.fuel.settle();
                self.take_back(machine, exit, height, value);
                Continue(None)
            }
            _ => {
                machine.stack.truncate(height);
                Break(Ok(Step::Return(value)))
            }
        }
    }

    fn must_pause(&mut self, machine: &mut Machine) -> bool {
        if self.fuel.left < 0 {
            self.fuel.reckon(machine);
        }
        self.fuel.has_run_out || machine.needs_upkeep()
    }

    /// False if the machine has to see to its limits first.
    fn make_room_for(&mut self, machine: &mut Machine, call: Pending) -> bool {
        let start = self.state.window + usize::from(self.program.exit(call.exit).top);
        let bytes =
            start * size_of::<Value>() + (machine.frames.len() + 2 * self.state.calls) * size_of::<Frame>();
        if self.state.calls >= self.allowance(machine) || bytes > machine.heap.pacing.max_bytes {
            return false;
        }
        if self.state.calls == self.records.len() {
            self.records.resize(self.state.calls + self.state.calls / 2, self.records[0]);
        }
        if machine.stack.len() < start + 2 * WINDOW {
            make_room(machine, start + WINDOW + (self.state.calls * 8).min(1 << 14));
        }
        true
    }

    /// Makes the scope of an exit's expression the machine's current one.
    fn show_scope(&self, machine: &mut Machine, exit: ExitId) {
        let (exit, State { window, outer, .. }) = (self.program.exit(exit), self.state);
        let stack = Cell::from_mut(&mut machine.stack[..]).as_slice_of_cells();
        let mut scopes = Scopes { heap: &mut machine.heap, stack, program: &self.program, window, outer };
        (machine.base, machine.outer) = scopes.base_and_outer(exit.home, exit.around);
    }

    fn read(&mut self, machine: &mut Machine, exit: ExitId, name: Label) -> Progress {
        self.show_scope(machine, exit);
        let Some(value) = machine.lookup(name).and_then(|(_, value)| ready(value)) else {
            return Break(self.take_exit(machine, exit));
        };
        self.deliver(machine, exit, value);
        Continue(None)
    }

    /// Calls a builtin that deals with the world outside, or with variables.
    fn perform(&mut self, machine: &mut Machine, call: Pending, native: NativeId) -> Progress {
        let first = self.state.window + usize::from(self.program.exit(call.exit).top) + 1;
        let given = Row::new(&machine.stack[first..][..call.count]);
        self.memos.note_effect();
        self.show_scope(machine, call.exit);
        let builtin = self.builtins[native.index()];
        let (store, is_mutate) = builtin.map_or((None, false), |builtin| (builtin.store, builtin.is_mutate));
        let outcome = match (machine.native(native).action, store, &given[..]) {
            // A search that ran out of steps may have given any answer, which must not be seen.
            _ if machine.heap.is_out_of_steps() => None,
            (Action::Effect(function), ..) => Some(function(machine, &given)),
            (_, Some(store), &[name, value]) => {
                Some(arguments::name(&mut machine.heap, name).and_then(|name| store(machine, name, value)))
            }
            (.., &[name, Value::Native(function), more]) if is_mutate => {
                mutate(machine, name, function, more).map(Ok)
            }
            _ => None,
        };
        if let Some(Ok(value)) = outcome
            && ready(value).is_some()
            && self.follow_changes(machine)
        {
            self.deliver(machine, call.exit, value);
            return Continue(None);
        }
        let call = self.hand_over_call(machine, call);
        Break(match outcome {
            None => Ok(Step::Apply(call)),
            Some(Err(fault)) => machine.retry_or_blame(call, native, fault),
            Some(Ok(value)) => {
                machine.stack.truncate(call.start());
                Ok(machine.force(value, call.site))
            }
        })
    }

    pub(crate) fn deliver(&mut self, machine: &mut Machine, exit: ExitId, value: Value) {
        let (exit, registers) =
            (self.program.exit(exit), Cell::from_mut(&mut machine.stack[self.state.window..]));
        self.state.pc =
            run::deliver(registers.as_slice_of_cells(), exit.target.sink, value).unwrap_or(exit.next);
    }
}

/// `(mutate name f more)`, where the name is computed and `f` only computes.
fn mutate(machine: &mut Machine, name: Value, function: NativeId, more: Value) -> Option<Value> {
    let Action::Pure(compute) = machine.native(function).action else { return None };
    let name = machine.heap.label_from(name).filter(|_| machine.native_accepts(function, 2))?;
    let current = ready(machine.lookup(name)?.1)?;
    let value = ready(compute(&mut machine.heap, &[current, more]).ok()?)?;
    machine.set(name, value).ok().map(|_| value)
}

/// Lengthens the stack to hold the registers from `window` on.
#[inline]
pub(crate) fn make_room(machine: &mut Machine, window: usize) {
    if machine.stack.len() < window + WINDOW {
        // Copying is several times as quick as `resize`, and this is most of what a handover costs.
        static BLANK: [Value; WINDOW + SPARE_REGISTERS] = [Value::None; _];
        machine.stack.resize(machine.stack.len().max(window), Value::None);
        machine.stack.extend_from_slice(&BLANK[machine.stack.len() - window..]);
    }
}

/// Where the variables of a unit's own scope start on the stack.
pub(crate) fn base_of(home: Home, window: usize, register_one: Value) -> usize {
    match register_one {
        Value::Int(base) if !home.is_resident => base as usize,
        _ => window + 1,
    }
}
