//! The instructions that code is fused into.
//!
//! They work on *registers*, which are the places on the machine's value stack from the start of a call
//! on: first the function, then its variables, and then values that are waiting to be used.

use crate::advice::Binding;
use crate::bound_calls::WithNames;
use crate::divisor::Divisor;
use crate::exits::ExitId;
pub(crate) use crate::instruction_parts::*;
use crate::run::Run;
use crate::ways::{Any, Check, Locate, Otherwise, Two};
use cellisp_core::eval::PureFn;
use cellisp_core::heap::{CellRef, Heap, Kind, Label, NativeId, NodeId, ProcRef, StrRef, TemplateRef, Value};
use std::cell::Cell;
use std::mem::Discriminant;

/// A byte can name only the registers that are there, so using one needs no check.
pub(crate) type Reg = u8;
pub(crate) const REGISTERS: usize = 256;

/// Unbinding up to this many variables needs no loop.
pub(crate) const FEW_VARIABLES: u8 = 6;
/// The stretch of the stack that a call may write to: its registers, and a few to unbind after any of them.
pub(crate) const WINDOW: usize = REGISTERS + FEW_VARIABLES as usize;

/// The place of an instruction. While code is being planned, it is the number of a mark instead.
pub(crate) type Pc = u32;

/// Steps of the plain rules that an instruction pays for.
pub(crate) type Cost = u16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    Reg(Reg),
    Constant(Value),
}

impl Operand {
    pub fn constant(self) -> Option<Value> {
        if let Operand::Constant(value) = self { Some(value) } else { None }
    }
}

/// Where a variable is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Register(Reg),
    /// In the unit's own scope, which is lower on the stack.
    Visited(u32),
    /// In a scope around the unit's own; `hops` is 0 for the nearest.
    Outer {
        hops: u32,
        slot: u32,
    },
    Global(usize),
    /// Among a scope's variables that have no slots, or else global.
    Unforeseen(Holder, Label),
}

/// A scope that may have variables beside those in its slots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holder {
    /// It starts at this register.
    At(Reg),
    Visited,
    Outer(u32),
}

/// The variables that some code can see, apart from the globals.
pub(crate) type Sight = Box<[(Label, Place)]>;

/// The value, unless using it takes more work than fetching it.
#[inline(always)]
pub(crate) fn ready(value: Value) -> Option<Value> {
    if let Value::Lazy(_) | Value::Unbound | Value::Missing = value {
        std::hint::cold_path();
        return None;
    }
    Some(value)
}

/// Stands for a block that runs in place, until something needs the block itself. It is not `ready`.
pub(crate) const UNMADE: Value = Value::Missing;

/// Unless its fields have names, an instruction lists the register of its result and then its operands.
#[repr(u8)]
pub(crate) enum Op {
    /// Takes its exit.
    Leave,
    /// Ends the code that the machine started.
    Finish,
    /// Takes the result of a call that another instruction made as its last resort.
    Deliver,
    /// Starts a turn of a loop in retired code, by going over to the same turn in new code.
    Rejoin,

    Constant(Reg, Value),
    /// Stores `false`, and jumps past the instruction that stores `true`.
    Deny(Reg, Pc),
    Copy(Reg, Reg),
    /// Copies a variable that is ready.
    Local(Reg, Reg),
    TwoLocals([Reg; 2], [Reg; 2]),
    TwoCopies([Reg; 2], [Reg; 2]),
    Global(Reg, usize),
    /// The same, for a function that is no special form.
    GlobalFunction(Reg, usize),
    /// A variable of the scope around the unit's own.
    Nearest(Reg, u32),
    SetNearest(Reg, u32),
    Outer {
        into: Reg,
        hops: u32,
        slot: u32,
    },
    /// A variable of the scope that is `hops` beyond a function's own.
    Captured {
        into: Reg,
        function: Reg,
        hops: u32,
        slot: u32,
    },
    /// A variable of the code's own scope, when that is lower on the stack.
    Visited(Reg, u32),
    Unforeseen(Reg, Holder, Label),
    SetUnforeseen(Reg, Holder, Label),
    ByName(Label),
    SetLocal {
        variable: Reg,
        value: Reg,
        binding: Binding,
    },
    SetGlobal {
        value: Reg,
        index: usize,
        binding: Binding,
    },
    SetOuter {
        value: Reg,
        hops: u32,
        slot: u32,
    },
    SetVisited {
        value: Reg,
        slot: u32,
        binding: Binding,
    },
    /// These three find a variable by the name that is in a register.
    DefineNamed {
        value: Reg,
        name: Reg,
        here: Box<Surroundings>,
        /// The last name that the scope's template was known to have no slot for.
        slotless: Cell<Option<Label>>,
    },
    Named {
        into: Reg,
        name: Reg,
        sight: Sight,
    },
    SetNamed {
        value: Reg,
        name: Reg,
        sight: Sight,
    },
    /// Fetches a variable's value, or if that is lazy its function, and tests which it was.
    IsLazy(Reg, Verdict, Place),
    /// Tests for a call of `apply` on a procedure and a list of so many items, and makes it that procedure's.
    Unpack(Reg, Verdict, u8),
    /// Sets up a `Wrapper`'s call of its function, just above its own arguments.
    BeginWrapped(Reg, fn(&mut Heap, Value) -> Option<Label>),
    EndWrapped(Reg, fn(&mut Heap, Value) -> Value),
    /// Checks that the unit's value is not that of a call.
    NeedNoTail,
    MakeLazy(Reg),
    MakeString(Reg, Box<str>),
    /// Makes the body of a `with` into a procedure that takes its names.
    TakeNames(Reg, Box<WithNames>),
    /// From parameters' names and then a block. The label is the name of the procedure.
    Lambda(Reg, Option<Label>, Box<[Reg]>),
    NeedUnbound(Reg),
    NeedOrdinary(Reg),
    /// Takes its exit unless the value is a procedure or a block, which with the flag may be `UNMADE`.
    NeedCode(Reg, bool),
    NeedSome(Reg),
    /// These take their exits unless a function that was expanded is still the one that is called.
    NeedGlobal(Label, ProcRef),
    NeedHeld(Reg, Label, ProcRef),
    Closure(Reg, Box<Closing>),

    AddFloats(Binary<Reg>),
    SubtractFloats(Binary<Reg>),
    MultiplyFloats(Binary<Reg>),
    DivideFloats(Binary<Reg>),
    RemainderOfFloats(Binary<Reg>),
    AddFloat(Binary<f64>),
    MultiplyByFloat(Binary<f64>),
    DivideByFloat(Binary<f64>),
    RemainderByWhole(Binary<Divisor>),
    Add(Binary<Reg>),
    Subtract(Binary<Reg>),
    Multiply(Binary<Reg>),
    Divide(Binary<Reg>),
    Remainder(Binary<Reg>),
    AddInteger(Binary<i64>),
    SubtractInteger(Binary<i64>),
    MultiplyByInteger(Binary<i64>),
    DivideByInteger(Binary<i64>),
    RemainderByInteger(Binary<Divisor>),

    IsTruthy(Reg, Verdict),
    IsTrue(Reg, Verdict),
    IsAtom(Reg, Verdict),
    /// Whether a parameter was given no argument.
    IsMissing(Reg, Verdict),
    HasTag(Reg, Verdict, u32),
    Check(Reg, Verdict, Check),
    LessFloat(Reg, Reg, Verdict),
    AtMostFloat(Reg, Reg, Verdict),
    Less(Reg, Reg, Verdict),
    AtMost(Reg, Reg, Verdict),
    FloatAtMost(Reg, Verdict, f64),
    FloatAtLeast(Reg, Verdict, f64),
    /// From the one bound to the other, both included.
    FloatWithin(Reg, Verdict, [f64; 2]),
    /// From a bound to so much more than it.
    IntegerWithin(Reg, Verdict, i64, u64),
    EqualFloats(Reg, Reg, Verdict, fn(&Heap, Value, Value) -> bool),
    Equal(Reg, Reg, Verdict, fn(&Heap, Value, Value) -> bool),
    /// Unless the constant `is_unique`, a label may equal a string.
    IsLabel {
        value: Reg,
        is_unique: bool,
        verdict: Verdict,
        label: Label,
    },
    IsString {
        value: Reg,
        is_unique: bool,
        verdict: Verdict,
        string: StrRef,
    },
    IsLike(Reg, Verdict, Discriminant<Value>),
    /// Whether a register holds this procedure. The other first fetches a global into it.
    IsProcedure(Reg, Verdict, ProcRef),
    IsGlobal(Reg, Verdict, ProcRef, usize),
    IsBuiltin(Reg, Verdict, NativeId),
    IsForm(Reg, Verdict, CellRef),
    /// Whether a function has this code, whatever its scope.
    IsClosure(Reg, Verdict, Kind, Option<NodeId>, TemplateRef),
    /// Copies a function, and tests whether it is the block at `node` in the scope that starts at `scope`.
    IsBlock {
        into: Reg,
        function: Reg,
        scope: Option<Reg>,
        verdict: Verdict,
        node: NodeId,
    },
    /// Whether a function has a use for two arguments.
    TakesTwo(Reg, Verdict),

    Car(Reg, Reg),
    Cdr(Reg, Reg),
    /// These two do the next instruction's work as well, on their own result. See `plan/joining.rs`.
    ThenCar(Chain),
    ThenCdr(Chain),
    Cons(Binary<Reg>),
    /// Calls a list or a dict.
    LookUp(Binary<Reg>),
    Nth(Binary<usize>),
    /// A dict that serves as an object mostly has a key where the last one had it.
    Entry {
        into: Reg,
        dict: Reg,
        position: Cell<u32>,
        key: StrRef,
    },
    SetEntry {
        into: Reg,
        dict: Reg,
        value: Reg,
        position: Cell<u32>,
        key: StrRef,
    },
    /// Sets several keys in a copy of a small dict, which is quicker than making a version for each.
    SetEntries(Reg, Reg, Box<[NewEntry]>),
    /// Sets a key, and takes the value as it is.
    PutEntry {
        into: Reg,
        dict: Reg,
        key: Reg,
        value: Reg,
    },
    Item(Binary<Reg>, Otherwise),
    /// An item of the short list that is a list's item.
    InnerItem(Binary<Reg>, Columns, Two),
    Overwrite(Reg, [Reg; 3], fn(&mut Heap, Value, Value, Value) -> Option<Value>),
    /// It remembers the last shape, and where the field was in that.
    Field {
        into: Reg,
        record: Reg,
        last: Cell<(u32, u32)>,
        locate: Locate,
    },
    Quick(Reg, [Reg; 3], u32, Run),
    Record(Reg, Box<NewRecord>),
    Any(Reg, Box<(Box<[Operand]>, Any)>),
    Builtin(Reg, PureFn, Box<[Operand]>),
    /// Applies a builtin that takes any number of arguments to the items of a list that has some.
    Spread(Reg, Reg, PureFn),

    Jump(Cost, Pc),
    Pay(Cost),
    /// Jumps back, after any collection that is due.
    Repeat(Cost, Pc),
    /// These add to a loop's counter, and do the work of its `Repeat` and its test too if it goes on.
    CountIntegers(Count, Reg, i64, bool),
    CountIntegersTo(Count, i64, i64),
    CountFloats(Count, Reg, f64),
    CountFloatsTo(Count, f64, f64),
    Call(Reg, Box<CallSite>),
    CallGlobal(usize, Box<CallSite>),
    TailCall(Reg, Box<CallSite>),
    TailCallGlobal(usize, Box<CallSite>),
    /// Notes a tail call that has come back to this scope.
    ContinueAt(NodeId),
    Return(Reg, Cost),
    /// Notes a call that is about to be made.
    StartMemo(Memo),
    FinishMemo(Memo),
    /// If so, it puts the result in place of the call.
    IsRepeated(Memo, Verdict),
    OpenScope(InnerScope),
    /// Ends a function that has run in place, and puts its result where it started.
    CloseScope(Reg, Reg),

    /// These make the state of a `Turn`.
    StartRange {
        state: Reg,
        start: Reg,
        end: Reg,
        step: i64,
    },
    StartItems {
        state: Reg,
        list: Reg,
    },
    StartSort {
        state: Reg,
        list: Reg,
    },
    NextNumber(Turn, i64),
    NextItem(Turn),
    NextIndexedItem(Turn),
    NextPair(Turn),
    /// These make a list that nothing else can see yet.
    NewPile(Reg),
    Pile {
        pile: Reg,
        item: Reg,
        test: Option<Reg>,
    },
}

impl Op {
    pub fn verdict(&mut self) -> Option<&mut Verdict> {
        match self {
            Op::IsTruthy(_, verdict)
            | Op::IsTrue(_, verdict)
            | Op::IsAtom(_, verdict)
            | Op::IsMissing(_, verdict)
            | Op::HasTag(_, verdict, _)
            | Op::Check(_, verdict, _)
            | Op::LessFloat(_, _, verdict)
            | Op::AtMostFloat(_, _, verdict)
            | Op::Less(_, _, verdict)
            | Op::AtMost(_, _, verdict)
            | Op::FloatAtMost(_, verdict, _)
            | Op::FloatAtLeast(_, verdict, _)
            | Op::FloatWithin(_, verdict, _)
            | Op::IntegerWithin(_, verdict, ..)
            | Op::EqualFloats(_, _, verdict, _)
            | Op::Equal(_, _, verdict, _)
            | Op::IsLabel { verdict, .. }
            | Op::IsString { verdict, .. }
            | Op::IsLike(_, verdict, _)
            | Op::IsProcedure(_, verdict, _)
            | Op::IsGlobal(_, verdict, ..)
            | Op::IsBuiltin(_, verdict, _)
            | Op::IsForm(_, verdict, _)
            | Op::IsClosure(_, verdict, ..)
            | Op::IsLazy(_, verdict, _)
            | Op::Unpack(_, verdict, _)
            | Op::IsRepeated(_, verdict)
            | Op::IsBlock { verdict, .. }
            | Op::TakesTwo(_, verdict) => Some(verdict),
            _ => None,
        }
    }

    pub fn call_site(&mut self) -> Option<&mut CallSite> {
        match self {
            Op::Call(_, site)
            | Op::CallGlobal(_, site)
            | Op::TailCall(_, site)
            | Op::TailCallGlobal(_, site) => Some(site),
            _ => None,
        }
    }

    /// What an instruction's function is compiled for both ways, so that it needn't look.
    pub fn flag(&mut self) -> bool {
        match self {
            Op::Call(_, site) | Op::CallGlobal(_, site) => site.ended.is_some(),
            Op::NeedCode(_, may_be_unmade) => *may_be_unmade,
            Op::ThenCar(chain) | Op::ThenCdr(chain) => chain.is_car,
            Op::CountIntegers(.., is_included) => *is_included,
            Op::OpenScope(scope) => scope.slots - scope.params <= FEW_VARIABLES,
            Op::NextNumber(turn, _) | Op::NextItem(turn) | Op::NextIndexedItem(turn) => {
                turn.scope.slots > turn.scope.params
            }
            other => other.verdict().is_some_and(|verdict| verdict.when),
        }
    }

    /// Replaces what the planner numbered with its places in the program.
    pub fn relocate(&mut self, place_of: impl Fn(Pc) -> Pc, first_exit: ExitId) {
        if let Some(CallSite { link, .. }) = self.call_site() {
            (link.exit, link.pc) = (link.exit + first_exit, place_of(link.pc));
        }
        match self {
            Op::Jump(_, to)
            | Op::Deny(_, to)
            | Op::Repeat(_, to)
            | Op::CountIntegers(Count { to, .. }, ..)
            | Op::CountIntegersTo(Count { to, .. }, ..)
            | Op::CountFloats(Count { to, .. }, ..)
            | Op::CountFloatsTo(Count { to, .. }, ..)
            | Op::NextNumber(Turn { to, .. }, _)
            | Op::NextItem(Turn { to, .. })
            | Op::NextIndexedItem(Turn { to, .. })
            | Op::NextPair(Turn { to, .. }) => *to = place_of(*to),
            Op::Closure(_, closing) => {
                closing.surroundings.around.iter_mut().for_each(|exit| *exit += first_exit)
            }
            Op::DefineNamed { here, .. } => here.around.iter_mut().for_each(|exit| *exit += first_exit),
            other => other.verdict().into_iter().for_each(|verdict| verdict.to = place_of(verdict.to)),
        }
    }
}
