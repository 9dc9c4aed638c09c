//! Calls, made on Rust's stack for as long as there is room on it.

use super::Fused;
use super::fused::{Closure, rarely};
use super::handover::Next;
use crate::eval::{Action, Call, Code, Frame, Runtime, Step};
use crate::heap::{Kind, NodeId, Procedure, ScopeRef, Value};

/// How much of Rust's stack closures may use before they hand their calls to the machine.
const STACK_BYTES: usize = 192 << 10;
/// No more calls than this can fit in that much.
const MOST_NESTED_CALLS: usize = STACK_BYTES / 16;

/// Roughly where the top of Rust's stack is.
#[inline(always)]
fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

impl Runtime {
    /// Closures don't count their calls, so near the limit on depth they may make none.
    #[inline(always)]
    pub(super) fn allow_nested_calls(&mut self, depth_left: usize) {
        self.stack_floor = if depth_left > MOST_NESTED_CALLS {
            stack_position().saturating_sub(STACK_BYTES)
        } else {
            usize::MAX
        };
    }

    #[inline(always)]
    pub(super) fn start_tail_call(&mut self, call: Call, procedure: Procedure) -> Option<Value> {
        self.open_scope(call.start(), procedure);
        self.handover.tail_call = procedure.entry.map(|first| (call.site, first));
        None
    }

    /// A call's result, forced if it is lazy.
    #[inline(always)]
    pub(super) fn settle(&mut self, site: NodeId, value: Value) -> Option<Value> {
        if let Value::Lazy(_) = value { self.force_plainly(site, value) } else { Some(value) }
    }

    #[cold]
    #[inline(never)]
    fn force_plainly(&mut self, site: NodeId, value: Value) -> Option<Value> {
        let step = self.force(value, site);
        self.hand_over(Next::Step(step))
    }
}

/// The values of a few operands, kept in Rust's own variables. If one hands over, `wait` gets those
/// before it.
#[inline(always)]
pub(super) fn evaluate<const N: usize>(
    rt: &mut Runtime,
    code: &Code,
    operands: &[Fused; N],
    wait: impl FnOnce(&mut Runtime, &[Value]) -> Option<Value>,
) -> Option<[Value; N]> {
    let mut values = [Value::None; N];
    // Written out, because values that a loop indexes go through memory.
    macro_rules! each {
        ($($index:literal),*) => {$(
            if let (Some(operand), Some(slot)) = (operands.get($index), values.get_mut($index)) {
                match operand.value(rt, code) {
                    Some(value) => *slot = value,
                    None => return rarely(wait(rt, { values }.get(..$index)?)).and(None),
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
pub(super) fn push_operands(rt: &mut Runtime, code: &Code, call: Call, operands: &[Fused]) -> Option<()> {
    for operand in operands {
        let pushed = rt.stack.len() - call.start() - 1;
        match operand.value(rt, code) {
            Some(value) => rt.stack.push(value),
            None => return leave_operands(rt, code, call, pushed).map(drop),
        }
    }
    Some(())
}

#[cold]
#[inline(never)]
fn leave_operands(rt: &mut Runtime, code: &Code, call: Call, pushed: usize) -> Option<Value> {
    rt.leave_frame(Frame::Operand { call, next: code.chain(code.first_operand(call.site)).nth(pushed + 1) })
}

/// The procedure of a call and its fused body, if nothing stands in the way of running that now.
#[inline(always)]
pub(super) fn ready_procedure<'a>(
    rt: &Runtime,
    code: &'a Code,
    function: Value,
    arguments: usize,
) -> Option<(Procedure, &'a Closure)> {
    let Value::Proc(handle) = function else { return rarely(None) };
    let procedure = rt.heap.procedures[handle];
    let Some(first) = procedure.entry else { return rarely(None) };
    if procedure.params as usize != arguments || procedure.kind == Kind::Block {
        return rarely(None);
    }
    if rt.needs_attention() {
        return rarely(None);
    }
    let Some(body) = &code[first].plan.body else { return rarely(None) };
    Some((procedure, body))
}

/// Makes the call that is on top of the value stack.
#[inline(always)]
pub(super) fn apply(
    rt: &mut Runtime,
    code: &Code,
    call: Call,
    function: Value,
    arguments: usize,
) -> Option<Value> {
    if stack_position() < rt.stack_floor {
        return rarely(apply_other(rt, code, call));
    }
    let Some((procedure, body)) = ready_procedure(rt, code, function, arguments) else {
        return apply_other(rt, code, call);
    };
    run(rt, code, call, procedure, body)
}

/// The same for a call that a builtin asked the machine to make; the outer `None` if it must.
#[inline(always)]
pub(super) fn apply_if_ready(rt: &mut Runtime, code: &Code, call: Call) -> Option<Option<Value>> {
    let (function, arguments) = (rt.stack[call.start()], rt.stack.len() - call.start() - 1);
    let (procedure, body) =
        ready_procedure(rt, code, function, arguments).filter(|_| stack_position() >= rt.stack_floor)?;
    Some(run(rt, code, call, procedure, body))
}

#[inline(always)]
fn run(rt: &mut Runtime, code: &Code, call: Call, procedure: Procedure, body: &Closure) -> Option<Value> {
    let (base, outer) = (rt.base, rt.outer);
    rt.open_scope(call.start(), procedure);
    let Some(value) = body(rt, code) else { return finish_call(rt, code, call, base, outer) };
    rt.close_scope(call, base, outer);
    rt.settle(call.site, value)
}

#[inline(never)]
fn finish_call(
    rt: &mut Runtime,
    code: &Code,
    mut call: Call,
    base: usize,
    outer: Option<ScopeRef>,
) -> Option<Value> {
    let Some(value) = finish_body(rt, code, &mut call) else {
        return rt.leave_frame(Frame::Return { call, base: base as u32, outer });
    };
    rt.close_scope(call, base, outer);
    rt.settle(call.site, value)
}

/// After a body gave no value: runs the tail calls that it ends in, or takes its `return`.
#[inline(always)]
pub(super) fn finish_body(rt: &mut Runtime, code: &Code, call: &mut Call) -> Option<Value> {
    while let Some((site, first)) = rt.handover.tail_call.take() {
        call.continue_at(site, code);
        if let Some(value) = code[first].plan.body.as_ref()?(rt, code) {
            return Some(value);
        }
    }
    let Some(Next::Return(_, value)) = rt.handover.next else { return None };
    rt.cancel_handover();
    Some(value)
}

/// Runs a builtin that only computes, and leaves everything else to the machine.
#[inline(never)]
pub(super) fn apply_other(rt: &mut Runtime, code: &Code, call: Call) -> Option<Value> {
    let Value::Native(native) = rt.stack[call.start()] else {
        return rt.hand_over(Next::Step(Step::Apply(call)));
    };
    let builtin = &code.natives[native.index()];
    if let Action::Control(_) = builtin.native.action {
        return rt.hand_over(Next::Step(Step::Apply(call)));
    }
    match rt.compute(builtin, call) {
        Ok(value) => rt.settle(call.site, value),
        Err(fault) => match rt.delegate(call, native, fault) {
            // A builtin that is to be retried needs the machine to pass a safe point first.
            Ok(()) if rt.needs_attention() => rt.hand_over(Next::Step(Step::Apply(call))),
            Ok(()) => apply(rt, code, call, rt.stack[call.start()], rt.stack.len() - call.start() - 1),
            Err(fault) => rt.hand_over(Next::Fail(fault)),
        },
    }
}
