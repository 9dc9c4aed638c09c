//! Calls, made on Rust's stack for as long as there is room on it.

use crate::dispatch::{apply_any, enter, ready_callee};
use crate::fused::{Closure, Fused, rarely};
use crate::handover::{Context, Next};
use crate::plan::Follows;
use cellisp_core::eval::{Call, Frame, Machine};
use cellisp_core::heap::{Kind, NodeId, Procedure, ScopeRef, Value};

/// A call takes at least this much of Rust's stack.
const LEAST_BYTES_A_CALL: usize = 16;

/// Roughly where the top of Rust's stack is.
#[inline(always)]
pub(crate) fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

/// The address on Rust's stack below which closures make no more calls. They don't count their calls,
/// so near the limit on depth they get too little stack to pass it.
#[inline(always)]
pub(crate) fn stack_floor(machine: &Machine, stack_bytes: usize) -> usize {
    let calls_left = machine.max_depth.saturating_sub(machine.depth).saturating_sub(2);
    if calls_left == 0 {
        return usize::MAX;
    }
    // Calls pay for their steps when they end or hand over, so there must not be too many at once.
    let steps_left = usize::try_from(machine.max_steps.saturating_sub(machine.steps)).unwrap_or(usize::MAX);
    stack_position()
        .saturating_sub(calls_left.saturating_mul(LEAST_BYTES_A_CALL).min(stack_bytes).min(steps_left))
}

/// Makes the arguments of the call at `start` into the first variables of a new scope.
#[inline(always)]
pub(crate) fn open_scope(machine: &mut Machine, start: usize, procedure: Procedure) {
    (machine.base, machine.outer) = (start + 1, procedure.scope);
    if procedure.slots > procedure.params {
        add_slots(machine, (procedure.slots - procedure.params) as usize);
    }
}

#[inline(never)]
fn add_slots(machine: &mut Machine, count: usize) {
    machine.stack.extend(std::iter::repeat_n(Value::Unbound, count));
}

/// Ends a call and goes back to its caller's scope.
#[inline(always)]
pub(crate) fn close_scope(machine: &mut Machine, call: Call, base: usize, outer: Option<ScopeRef>) {
    if let Value::Scope(_) = machine.stack[call.start()] {
        save_scope(machine, call.start());
    }
    machine.stack.truncate(call.start());
    (machine.base, machine.outer) = (base, outer);
}

#[cold]
#[inline(never)]
fn save_scope(machine: &mut Machine, start: usize) {
    machine.save_scope(start);
}

/// For a tail call: moves it down the stack to take the place of the call that is running at `start`.
pub(crate) fn move_call(machine: &mut Machine, call: Call, start: usize) {
    machine.save_scope(start);
    let (shift, len) = (call.start() - start, machine.stack.len());
    (call.start()..len).for_each(|index| machine.stack[index - shift] = machine.stack[index]);
    machine.stack.truncate(len - shift);
}

#[inline(always)]
pub(crate) fn start_tail_call(
    machine: &mut Machine,
    context: &Context,
    call: Call,
    procedure: Procedure,
) -> Option<Value> {
    open_scope(machine, call.start(), procedure);
    context.tail_call.set(procedure.entry.map(|first| (call.site, first)));
    None
}

/// A call's result, forced if it is lazy.
#[inline(always)]
pub(crate) fn settle(machine: &mut Machine, context: &Context, site: NodeId, value: Value) -> Option<Value> {
    if let Value::Lazy(_) = value { force_plainly(machine, context, site, value) } else { Some(value) }
}

#[cold]
#[inline(never)]
fn force_plainly(machine: &mut Machine, context: &Context, site: NodeId, value: Value) -> Option<Value> {
    context.hand_over(Next::Step(machine.force(value, site)))
}

/// The values of a few operands, kept in Rust's own variables. If one hands over, `wait` gets those
/// before it.
#[inline(always)]
pub(crate) fn evaluate<const N: usize>(
    machine: &mut Machine,
    context: &Context,
    operands: &[Fused; N],
    wait: impl FnOnce(&[Value]) -> Option<Value>,
) -> Option<[Value; N]> {
    let mut values = [Value::None; N];
    // Written out, because values that a loop indexes go through memory.
    macro_rules! each {
        ($($index:literal),*) => {$(
            if let (Some(operand), Some(slot)) = (operands.get($index), values.get_mut($index)) {
                match operand.value(machine, context) {
                    Some(value) => *slot = value,
                    None => return rarely(wait({ values }.get(..$index)?)).and(None),
                }
            }
        )*};
    }
    const { assert!(N <= 5) };
    each!(0, 1, 2, 3, 4);
    Some(values)
}

/// Pushes the values of operands that a call still lacks.
#[inline(always)]
pub(crate) fn push_operands(
    machine: &mut Machine,
    context: &Context,
    call: Call,
    operands: &[Fused],
) -> Option<()> {
    for operand in operands {
        let pushed = machine.stack.len() - call.start() - 1;
        match operand.value(machine, context) {
            Some(value) => machine.stack.push(value),
            None => return leave_operands(machine, context, call, pushed).map(drop),
        }
    }
    Some(())
}

#[cold]
#[inline(never)]
fn leave_operands(machine: &mut Machine, context: &Context, call: Call, pushed: usize) -> Option<Value> {
    context.leave_frame(Frame::Operand {
        call,
        next: machine.code.chain(machine.code.first_operand(call.site)).nth(pushed + 1),
    })
}

/// The procedure of a call and its fused body, if nothing stands in the way of running that now.
#[inline(always)]
pub(crate) fn ready_procedure<'a>(
    machine: &Machine,
    context: &'a Context,
    function: Value,
    arguments: usize,
) -> Option<(Procedure, &'a Closure)> {
    let Value::Proc(handle) = function else { return rarely(None) };
    let procedure = machine.heap.procedures[handle];
    let Some(first) = procedure.entry else { return rarely(None) };
    if procedure.params as usize != arguments || procedure.kind == Kind::Block {
        return rarely(None);
    }
    if machine.needs_upkeep() {
        return rarely(None);
    }
    let Some(body) = context.body(first) else { return rarely(None) };
    Some((procedure, body))
}

/// Makes the call that is on top of the value stack.
#[inline(always)]
pub(crate) fn apply(
    machine: &mut Machine,
    context: &Context,
    call: Call,
    function: Value,
    arguments: usize,
) -> Option<Value> {
    if stack_position() < context.stack_floor {
        return rarely(apply_any(machine, context, call, Follows::Work));
    }
    let Some((procedure, body)) = ready_procedure(machine, context, function, arguments) else {
        return apply_any(machine, context, call, Follows::Work);
    };
    run(machine, context, call, procedure, body)
}

/// The same for a call that a builtin asked the machine to make; the outer `None` if it must.
#[inline(always)]
pub(crate) fn apply_if_ready(machine: &mut Machine, context: &Context, call: Call) -> Option<Option<Value>> {
    let (function, arguments) = (machine.stack[call.start()], machine.stack.len() - call.start() - 1);
    let (procedure, body) = ready_procedure(machine, context, function, arguments)
        .filter(|_| stack_position() >= context.stack_floor)?;
    Some(run(machine, context, call, procedure, body))
}

#[inline(always)]
fn run(
    machine: &mut Machine,
    context: &Context,
    call: Call,
    procedure: Procedure,
    body: &Closure,
) -> Option<Value> {
    let (base, outer) = (machine.base, machine.outer);
    open_scope(machine, call.start(), procedure);
    let Some(value) = body(machine, context) else { return finish_call(machine, context, call, base, outer) };
    close_scope(machine, call, base, outer);
    settle(machine, context, call.site, value)
}

#[inline(never)]
pub(crate) fn finish_call(
    machine: &mut Machine,
    context: &Context,
    mut call: Call,
    base: usize,
    outer: Option<ScopeRef>,
) -> Option<Value> {
    let Some(value) = finish_body(machine, context, &mut call) else {
        return context.leave_frame(Frame::Return { call, base: base as u32, outer });
    };
    close_scope(machine, call, base, outer);
    settle(machine, context, call.site, value)
}

/// After a body gave no value: runs the tail calls that it ends in, or takes its `return`.
#[inline(always)]
pub(crate) fn finish_body(machine: &mut Machine, context: &Context, call: &mut Call) -> Option<Value> {
    loop {
        let body = match context.tail_call.take() {
            Some((site, first)) => {
                call.continue_at(site, &machine.code);
                context.body(first)?
            }
            None => match take_over_tail_call(machine, context, call) {
                Some(body) => body,
                None => return context.take_return(),
            },
        };
        if let Some(value) = body(machine, context) {
            return Some(value);
        }
    }
}

/// If a body has left only a call for the machine to make, puts that in the running call's place.
fn take_over_tail_call<'a>(
    machine: &mut Machine,
    context: &'a Context,
    running: &mut Call,
) -> Option<&'a Closure> {
    let call = context.lone_call().filter(|_| !machine.needs_upkeep())?;
    let (procedure, body) = ready_callee(machine, context, call)?;
    if procedure.kind == Kind::Block && machine.is_at_home(procedure) {
        return None;
    }
    context.cancel_handover();
    running.continue_at(call.site, &machine.code);
    move_call(machine, call, running.start());
    enter(machine, running.start(), procedure);
    Some(body)
}
