//! How closures hand unfinished work to the machine.
//!
//! The innermost says what is to happen next and gives `None`. Each closure around it adds what it
//! still had to do, and gives `None` in turn. `take_over` then turns that into the machine's frames.

use crate::advice::Shortcut;
use crate::fused::Closure;
use crate::metering::Fuel;
use crate::steps::Plan;
use cellisp_core::eval::{Call, Continuation, Fault, Frame, Machine, Outcome, Step};
use cellisp_core::heap::{NativeId, NodeId, Slots, Value};
use std::cell::{Cell, RefCell};

/// What closures share while they run.
#[derive(Default)]
pub(crate) struct Context {
    /// By node.
    pub plans: Vec<Plan>,
    /// By builtin, for those that the machine has applied.
    pub shortcuts: Vec<Option<Option<Shortcut>>>,
    pub stack_floor: usize,
    pub fuel: Fuel,
    /// A tail call has taken the place of the running one. This is its site and the first expression
    /// of its body, which whoever ran the old body is to run next.
    pub tail_call: Cell<Option<(NodeId, NodeId)>>,
    handover: RefCell<Handover>,
}

#[derive(Default)]
struct Handover {
    next: Option<Next>,
    /// Innermost first.
    waiting: Vec<Waiting>,
    /// The arguments of each `Waiting::Call`, in the same order.
    held: Vec<Value>,
    /// Places on the value stack, highest first, and how far `insert_calls` moved what was above each.
    moves: Vec<(usize, usize)>,
}

pub(crate) enum Next {
    Step(Step),
    Fail(Fault),
    /// `return`, unless the closure that called the procedure takes it.
    Return(Call, Value),
    /// `break`, unless the closure of the loop takes it.
    Break(Call, Value),
}

/// Work that a closure has left undone.
#[derive(Clone, Copy)]
pub(crate) enum Waiting {
    Frame(Frame),
    /// A call waits for an argument. It kept those before it in Rust's variables, not on the stack.
    Call {
        site: NodeId,
        function: Value,
        held: usize,
    },
    /// A builtin waits for code in the literal block at `site`, and keeps nothing on the value stack.
    AtBlock {
        site: NodeId,
        then: &'static Continuation,
    },
}

impl Context {
    #[inline(always)]
    pub fn body(&self, first: NodeId) -> Option<&Closure> {
        self.plans.get(first.0.get() as usize)?.body.as_ref()
    }

    #[inline(always)]
    pub fn block(&self, node: NodeId) -> Option<&Closure> {
        self.plans.get(node.0.get() as usize)?.code.as_ref()
    }

    pub fn shortcut(&self, native: NativeId) -> Option<Shortcut> {
        (*self.shortcuts.get(native.index())?)?
    }

    /// The call, if making one is all that has been handed over.
    #[inline]
    pub fn lone_call(&self) -> Option<Call> {
        let handover = self.handover.borrow();
        if let (Some(Next::Step(Step::Apply(call))), []) = (&handover.next, &handover.waiting[..]) {
            Some(*call)
        } else {
            None
        }
    }

    #[cold]
    #[inline(never)]
    pub fn hand_over(&self, next: Next) -> Option<Value> {
        self.handover.borrow_mut().next = Some(next);
        None
    }

    #[cold]
    #[inline(never)]
    pub fn eval_plainly(&self, node: NodeId) -> Option<Value> {
        self.hand_over(Next::Step(Step::Eval(node)))
    }

    #[cold]
    #[inline(never)]
    pub fn leave(&self, waiting: Waiting) -> Option<Value> {
        self.handover.borrow_mut().waiting.push(waiting);
        None
    }

    #[cold]
    #[inline(never)]
    pub fn leave_frame(&self, frame: Frame) -> Option<Value> {
        self.handover.borrow_mut().waiting.push(Waiting::Frame(frame));
        None
    }

    /// Has the machine give a value to a frame.
    #[cold]
    #[inline(never)]
    pub fn resume_plainly(&self, frame: Frame, value: Value) -> Option<Value> {
        self.hand_over(Next::Step(Step::Return(value)));
        self.leave_frame(frame)
    }

    /// Leaves a call that has its function and the arguments in `held`, and waits for the next one.
    #[cold]
    #[inline(never)]
    pub fn leave_call(&self, site: NodeId, function: Value, held: &[Value]) -> Option<Value> {
        let handover = &mut *self.handover.borrow_mut();
        handover.held.extend_from_slice(held);
        handover.waiting.push(Waiting::Call { site, function, held: held.len() });
        None
    }

    pub fn cancel_handover(&self) {
        self.handover.borrow_mut().clear();
    }

    /// Takes back the handover if it is a `return`, and gives the value.
    #[inline]
    pub fn take_return(&self) -> Option<Value> {
        let handover = &mut *self.handover.borrow_mut();
        let Some(Next::Return(_, value)) = handover.next else { return None };
        handover.clear();
        Some(value)
    }

    /// The same for a `break` in the current call.
    pub fn take_break(&self) -> Option<Value> {
        let handover = &mut *self.handover.borrow_mut();
        let Some(Next::Break(_, value)) = handover.next else { return None };
        if handover.waiting.iter().any(|waiting| matches!(waiting, Waiting::Frame(Frame::Return { .. }))) {
            return None;
        }
        handover.clear();
        Some(value)
    }

    /// Gives the machine the frames that closures left, and returns the step that they asked for.
    #[inline(never)]
    pub fn take_over(&mut self, machine: &mut Machine) -> Outcome<Step> {
        let handover = self.handover.get_mut();
        let mut next = match handover.next.take() {
            Some(Next::Step(step)) => Ok(step),
            Some(Next::Fail(fault)) => Err(fault),
            Some(Next::Return(call, _) | Next::Break(call, _)) => Ok(Step::Apply(call)),
            None => Err(Fault::limit("internal error: a shortcut stopped without saying what comes next")),
        };
        // Unfinished calls will never be paid for by their closures. This is the least that they took.
        let steps = if machine.max_steps == u64::MAX {
            0
        } else {
            handover.waiting.iter().map(Waiting::least_steps).sum()
        };
        handover.insert_calls(machine, if let Ok(Step::Apply(call)) = &mut next { Some(call) } else { None });
        handover.push_frames(machine);
        self.fuel.pay(machine, steps);
        // Asking for the closure of this expression again would go round in circles.
        if let Ok(Step::Eval(node)) = next { machine.eval(node) } else { next }
    }
}

impl Handover {
    #[inline]
    fn clear(&mut self) {
        self.next = None;
        self.waiting.clear();
        self.held.clear();
    }

    /// Puts each `Waiting::Call` on the value stack, below all that its operand has put there.
    fn insert_calls(&mut self, machine: &mut Machine, innermost: Option<&mut Call>) {
        let calls = self.waiting.iter().filter(|waiting| matches!(waiting, Waiting::Call { .. })).count();
        if calls == 0 {
            return;
        }
        // The values from `start` to `end` have yet to move up by `shift`.
        let (mut start, mut end, mut shift) =
            (machine.stack.len(), machine.stack.len(), calls + self.held.len());
        machine.stack.resize(end + shift, Value::None);
        if let Some(call) = innermost {
            (start, call.start) = (call.start(), call.start + shift as u32);
        }
        let mut arguments = &self.held[..];
        for waiting in &mut self.waiting {
            if let Waiting::Call { site, function, held } = *waiting {
                (start..end).rev().for_each(|index| machine.stack[index + shift] = machine.stack[index]);
                self.moves.push((start, shift));
                (end, shift) = (start, shift - held - 1);
                let call = Call { site, start: (start + shift) as u32 };
                machine.stack[call.start()] = function;
                machine.stack[call.start() + 1..][..held].copy_from_slice(&arguments[..held]);
                arguments = &arguments[held..];
                let next = machine.code.chain(machine.code.first_operand(site)).nth(held + 1);
                *waiting = Waiting::Frame(Frame::Operand { call, next });
            } else if let Some(call) = waiting.call_on_stack() {
                (start, call.start) = (call.start(), call.start + shift as u32);
            }
        }
        self.held.clear();
    }

    /// The calls among the frames may have moved, so whatever points at their variables follows them.
    fn push_frames(&mut self, machine: &mut Machine) {
        // Bases mostly rise from one frame to the next, so each search starts where the last ended.
        let (moves, mut at) = (&self.moves, self.moves.len());
        let mut moved = |base: usize| {
            at -= moves[..at].iter().rev().take_while(|&&(place, _)| place < base).count();
            at += moves[at..].iter().take_while(|&&(place, _)| place >= base).count();
            base + moves.get(at).map_or(0, |&(_, shift)| shift)
        };
        for waiting in self.waiting.drain(..).rev() {
            let frame = match waiting {
                Waiting::Frame(Frame::Return { call, base, outer }) => {
                    if let Value::Scope(scope) = machine.stack[call.start()] {
                        machine.heap.scopes[scope].slots = Slots::OnStack(call.start() + 1);
                    }
                    machine.depth += 1;
                    Frame::Return { call, base: moved(base as usize) as u32, outer }
                }
                Waiting::Frame(frame) => frame,
                Waiting::AtBlock { site, then } => Frame::Native { call: Call { site, start: 0 }, then },
                // `insert_calls` has made frames of these.
                Waiting::Call { .. } => continue,
            };
            machine.frames.push(frame);
        }
        machine.base = moved(machine.base);
        self.moves.clear();
    }
}

impl Waiting {
    fn least_steps(&self) -> u32 {
        match *self {
            Waiting::Call { held, .. } => 2 + 2 * held as u32,
            Waiting::Frame(Frame::Operand { .. }) => 2,
            Waiting::Frame(Frame::Return { .. }) => 1,
            _ => 0,
        }
    }

    fn call_on_stack(&mut self) -> Option<&mut Call> {
        match self {
            Waiting::Frame(
                Frame::Return { call, .. } | Frame::Operand { call, .. } | Frame::Native { call, .. },
            ) => Some(call),
            Waiting::Frame(Frame::LoopTest(state) | Frame::LoopBody(state)) => Some(&mut state.call),
            _ => None,
        }
    }
}
