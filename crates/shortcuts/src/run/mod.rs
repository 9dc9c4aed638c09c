//! Doing instructions, for as long as that takes only the heap, the value stack and the globals.
//!
//! A function with the parameter `ALL` handles fewer cases without it; see `instructions.rs`.

mod calls;
mod dicts;
#[cfg_attr(any(target_family = "wasm", feature = "looped"), path = "looped.rs")]
#[cfg_attr(not(any(target_family = "wasm", feature = "looped")), path = "threaded.rs")]
mod dispatch;
mod instructions;
mod lists;
mod loops;
mod numbers;
mod other_calls;
mod quick;
mod records;
mod scopes;
mod unforeseen;

pub(crate) use dicts::dict_set;
pub use lists::{quick_item, quick_len, quick_push, quick_set};
pub(crate) use numbers::{index, quick_floor, whole_index};
pub(crate) use other_calls::UNEXPECTED_CALL_STEPS;
pub(crate) use quick::Run;
pub use quick::{Function, Quick};
pub(crate) use scopes::Scopes;

use crate::assumptions::Assumptions;
use crate::bound_calls::BoundCalls;
use crate::exits::{ExitId, General, Retry, Sink};
use crate::instruction::{Op, Operand, Pc, Reg, WINDOW, ready};
use crate::memos::Memos;
use crate::program::Program;
use cellisp_core::eval::{Action, PureFn, Store};
use cellisp_core::heap::{Heap, Label, List, NativeId, NodeId, ProcRef, ScopeRef, Value};
pub(crate) use dispatch::MOST_IN_A_ROW;
use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

pub(crate) struct Runner<'a> {
    pub heap: &'a mut Heap,
    pub stack: &'a [Cell<Value>],
    pub globals: &'a mut [Value],
    /// Lists and dicts can be called.
    pub is_lisp: bool,
    pub program: &'a Program,
    pub code: &'a [Instruction],
    pub builtins: &'a [Option<Builtin>],
    pub assumptions: &'a Assumptions,
    pub bound_calls: &'a BoundCalls,
    pub records: &'a mut [Record],
    /// Where a builtin's arguments are put in a row.
    pub arguments: &'a mut Vec<Value>,
    pub memos: &'a mut Memos,
    pub state: State,
    /// Why a call could not be made.
    pub stop: Option<Stop>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    pub pc: Pc,
    /// Where the registers start on the stack.
    pub window: usize,
    /// The scope around the running unit's own.
    pub outer: Option<ScopeRef>,
    /// How many records are in use.
    pub calls: usize,
    /// No tail call may take the place of the first so many.
    pub kept_calls: usize,
    pub fuel: i64,
}

/// A running call, by how to go back to its caller. The machine has no frame for it yet.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub outer: Option<ScopeRef>,
    pub link: Link,
}

/// All but `window` is the same for every call that one place makes.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub window: u32,
    pub pc: Pc,
    /// The caller's, which stands for the call.
    pub exit: ExitId,
    /// `None` for code that runs in its caller's scope, and so is no call to the plain rules.
    pub site: Option<NodeId>,
}

/// What there is to know about calling a builtin that is no special form.
#[derive(Clone, Copy)]
pub(crate) struct Builtin {
    pub action: Action,
    /// A bit for each number of arguments that it takes.
    pub counts: u32,
    pub is_apply: bool,
    pub is_mutate: bool,
    pub is_with: bool,
    pub store: Option<Store>,
}

/// A call whose function is in an exit's top register, with so many arguments above it.
#[derive(Clone, Copy)]
pub(crate) struct Pending {
    pub exit: ExitId,
    pub count: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Stop {
    /// The first record has returned, and the value is in register 0.
    Finished,
    Exit(ExitId),
    /// A collection or a reckoning of steps is due.
    Pause(ExitId),
    /// The same at a call, or there is no room for the call.
    Cramped(Pending),
    /// Only the machine can make the call.
    Call(Pending),
    Effect(Pending, NativeId),
    Read(ExitId, Label),
    /// A function that was expanded has been replaced.
    Replaced(ExitId, Label),
    /// What was taken for a lookup is a call of this.
    Misguessed(ExitId, ProcRef),
    /// The state names an `Op::Rejoin`.
    Rejoin,
    /// The planner has made a mistake.
    Lost,
}

/// Where to go on, or why not.
type Onward = ControlFlow<Stop, Pc>;

#[derive(Clone, Copy)]
pub(crate) struct Registers<'a>(&'a [Cell<Value>; WINDOW]);

impl<'a> Registers<'a> {
    #[inline(always)]
    fn at(stack: &'a [Cell<Value>], window: usize) -> Option<Registers<'a>> {
        stack.get(window..window + WINDOW)?.try_into().ok().map(Registers)
    }

    #[inline(always)]
    fn get(self, register: Reg) -> Value {
        self.0[usize::from(register)].get()
    }

    #[inline(always)]
    fn ready(self, register: Reg) -> Option<Value> {
        ready(self.get(register))
    }

    /// For a value that is only moved. Looking at its tag has the compiler move it a word at a time, as
    /// it was stored; a processor stalls on loading two fresh words at once.
    #[inline(always)]
    fn bound(self, register: Reg) -> Option<Value> {
        Some(self.get(register)).filter(|value| !matches!(value, Value::Unbound))
    }

    #[inline(always)]
    fn set(self, register: Reg, value: Value) {
        self.0[usize::from(register)].set(value);
    }
}

/// An instruction, with what is needed to do it quickly.
pub(crate) struct Instruction {
    dispatch: dispatch::Dispatch,
    pub op: Op,
}

impl From<Op> for Instruction {
    fn from(mut op: Op) -> Instruction {
        let flag = op.flag();
        Instruction { dispatch: dispatch::choose(&op, flag), op }
    }
}

/// What an instruction may change about the next.
struct Cursor<'a> {
    /// Never empty. A jump keeps its length, which thus counts down what is left of the row.
    rest: &'a [Instruction],
    registers: Registers<'a>,
}

impl Cursor<'_> {
    /// Passes over the next instruction, unless that would use up the row.
    #[inline(always)]
    fn skip(&mut self) -> bool {
        let may_skip = self.rest.len() > 1;
        if may_skip {
            self.rest = &self.rest[1..];
        }
        may_skip
    }
}

impl<'a> Runner<'a> {
    /// The program ends in enough filling for any jump.
    #[inline(always)]
    fn jump(&self, cursor: &mut Cursor<'a>, to: Pc) {
        cursor.rest = self.code.get(to as usize..to as usize + cursor.rest.len()).unwrap_or_default();
    }

    #[cold]
    #[inline(never)]
    fn stop_at(&mut self, rest: &[Instruction], is_well: bool) -> bool {
        self.state.pc = ((rest.as_ptr().addr() - self.code.as_ptr().addr()) / size_of::<Instruction>()) as Pc;
        // If the compiler knew the answer, a call of this would not be a tail call.
        std::hint::black_box(is_well)
    }
}

/// Gives a sink its value, and says where that makes it jump.
#[inline(always)]
pub(crate) fn deliver(registers: &[Cell<Value>], sink: Sink, value: Value) -> Option<Pc> {
    if let Sink::Into(register) = sink {
        registers[usize::from(register)].set(value);
    }
    sink.jump_for(value)
}

impl Runner<'_> {
    /// Starts with a call, or else with the instruction that the state names.
    pub fn run(&mut self, call: Option<Pending>) -> Stop {
        match call.map_or(Continue(self.state.pc), |call| self.call_any(call)) {
            Continue(pc) => self.run_from(pc),
            Break(stop) => stop,
        }
    }

    #[inline(never)]
    fn run_from(&mut self, mut pc: Pc) -> Stop {
        loop {
            let Some(registers) = Registers::at(self.stack, self.state.window) else { return Stop::Lost };
            let row = &self.code[pc as usize..][..MOST_IN_A_ROW];
            if dispatch::start(self, registers, row) {
                pc = self.state.pc;
                continue;
            }
            match self.otherwise(self.state.pc + 1) {
                Continue(next) => pc = next,
                Break(stop) => return stop,
            }
        }
    }

    /// Deals with the instruction before `next`, which has not met its common case.
    #[cold]
    #[inline(never)]
    fn otherwise(&mut self, next: Pc) -> Onward {
        let (program, pc) = (self.program, next as usize - 1);
        let note = &program.notes[pc];
        match (&program.code[pc].op, note.exit) {
            (Op::Finish, _) => Break(Stop::Finished),
            (Op::Rejoin, _) => Break(Stop::Rejoin),
            (Op::Deliver, _) => self.deliver(self.records[self.state.calls].link.exit, None),
            (Op::Call(..) | Op::TailCall(..) | Op::CallGlobal(..) | Op::TailCallGlobal(..), Some(exit)) => {
                Break(self.stop.take().unwrap_or(Stop::Exit(exit)))
            }
            (&(Op::NeedGlobal(name, _) | Op::NeedHeld(_, name, _)), Some(exit)) => {
                Break(Stop::Replaced(exit, name))
            }
            (
                Op::Repeat(..)
                | Op::NextNumber(..)
                | Op::NextItem(_)
                | Op::NextIndexedItem(_)
                | Op::NextPair(_),
                Some(exit),
            ) => Break(Stop::Pause(exit)),
            (&Op::ByName(name), Some(exit)) => Break(Stop::Read(exit, name)),
            (_, Some(exit)) => {
                let retried = note.retry.as_ref().and_then(|retry| self.retry(retry, exit, next));
                retried.unwrap_or(Break(Stop::Exit(exit)))
            }
            (_, None) => Break(Stop::Lost),
        }
    }

    fn retry(&mut self, retry: &Retry, exit: ExitId, next: Pc) -> Option<Onward> {
        let registers = Registers::at(self.stack, self.state.window)?;
        let arguments = gather(self.arguments, registers, &retry.operands)?;
        let value = match retry.how {
            General::Builtin(function) => ready(function(self.heap, arguments).ok()?)?,
            General::Operator { own_cases, overloads } => match own_cases(self.heap, arguments).ok()? {
                Some(value) => value,
                None => {
                    let function = *self.globals.get(overloads?.index())?;
                    return self.call_instead(exit, function, 0..retry.operands.len());
                }
            },
            General::Call => {
                return match arguments[0] {
                    Value::Proc(procedure) => Some(Break(Stop::Misguessed(exit, procedure))),
                    other => self.call_instead(exit, other, 1..retry.operands.len()),
                };
            }
        };
        Some(Continue(deliver(registers.0, retry.sink, value).unwrap_or(next)))
    }

    #[inline(never)]
    fn apply_builtin(
        &mut self,
        registers: Registers,
        function: PureFn,
        operands: &[Operand],
    ) -> Option<Value> {
        ready(function(self.heap, gather(self.arguments, registers, operands)?).ok()?)
    }

    #[inline(never)]
    fn spread(&mut self, list: Value, function: PureFn) -> Option<Value> {
        let Value::List(list) = list else { return None };
        self.arguments.clear();
        match &self.heap.lists[list] {
            List::Short(row) => row.iter().for_each(|&item| self.arguments.push(item)),
            _ => self.arguments.extend_from_slice(&self.heap.list_values(list)),
        }
        self.heap.scan_values(self.arguments.len());
        self.arguments.first()?;
        ready(function(self.heap, self.arguments).ok()?)
    }

    #[inline]
    fn register(&self, register: Reg) -> &Cell<Value> {
        &self.stack[self.state.window + usize::from(register)]
    }

    /// Carries on from an exit, with a value or else with what is in its top register.
    #[inline(always)]
    fn deliver(&self, exit: ExitId, value: Option<Value>) -> Onward {
        let exit = self.program.exit(exit);
        let value = value.unwrap_or_else(|| self.register(exit.top).get());
        Continue(deliver(&self.stack[self.state.window..], exit.target.sink, value).unwrap_or(exit.next))
    }

    #[inline(always)]
    fn must_pause(&self) -> bool {
        self.state.fuel < 0 || self.heap.pacing.is_due()
    }
}

/// The values of operands, if all are ready.
#[inline(always)]
fn gather<'v>(row: &'v mut Vec<Value>, registers: Registers, operands: &[Operand]) -> Option<&'v [Value]> {
    if row.len() < operands.len() {
        row.resize(operands.len(), Value::None);
    }
    let row = &mut row[..operands.len()];
    for (place, operand) in row.iter_mut().zip(operands) {
        *place = match *operand {
            Operand::Reg(register) => registers.ready(register)?,
            Operand::Constant(value) => value,
        };
    }
    Some(row)
}
