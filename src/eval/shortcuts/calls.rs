//! Calls, made on Rust's stack for as long as there is room on it.

use super::Fused;
use super::fused::{Closure, specialised};
use super::handover::Next;
use super::plan::Position;
use crate::eval::{Action, Call, Code, Frame, Machine, Runtime, Step};
use crate::heap::{Kind, NodeId, Procedure, Value};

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

/// Pushes the values of the operands that a call still lacks.
#[inline(always)]
pub(super) fn push_operands(rt: &mut Runtime, code: &Code, call: Call, operands: &[Fused]) -> Option<()> {
    for (index, operand) in operands.iter().enumerate() {
        match operand.value(rt, code) {
            Some(value) => rt.stack.push(value),
            None => return leave_operands(rt, code, call, operands.len() - index - 1).map(drop),
        }
    }
    Some(())
}

#[cold]
#[inline(never)]
fn leave_operands(rt: &mut Runtime, code: &Code, call: Call, left: usize) -> Option<Value> {
    let operands = || code.chain(code.first_operand(call.site));
    rt.leave_frame(Frame::Operand { call, next: operands().nth(operands().count() - left) })
}

/// The procedure of a call and its fused body, if nothing stands in the way of running that now.
#[inline(always)]
fn ready_procedure<'a>(
    rt: &Runtime,
    code: &'a Code,
    function: Value,
    arguments: usize,
) -> Option<(Procedure, &'a Closure)> {
    let Value::Proc(handle) = function else { return None };
    let procedure = *rt.heap.procedures.get(handle)?;
    let is_ready =
        procedure.params as usize == arguments && procedure.kind != Kind::Block && !rt.needs_attention();
    Some((procedure, code[procedure.entry.filter(|_| is_ready)?].plan.body.as_ref()?))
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
    let ready = ready_procedure(rt, code, function, arguments).filter(|_| stack_position() > rt.stack_floor);
    let Some((procedure, body)) = ready else { return apply_other(rt, code, call) };
    let (base, outer) = (rt.base as u32, rt.outer);
    rt.open_scope(call.start(), procedure);
    let value = match body(rt, code) {
        Some(value) => value,
        None => match finish_body(rt, code, call) {
            Ok(value) => value,
            Err(call) => return rt.leave_frame(Frame::Return { call, base, outer }),
        },
    };
    rt.close_scope(call, base, outer);
    rt.settle(call.site, value)
}

/// Makes the tail calls that a body ends in, and takes its `return`. If the machine is needed after
/// all, gives the call as it now stands.
#[inline(never)]
fn finish_body(rt: &mut Runtime, code: &Code, mut call: Call) -> Result<Value, Call> {
    while let Some(next) = rt.handover.tail_call.take() {
        let arguments = rt.stack.len() - next.start() - 1;
        let Some((procedure, body)) = ready_procedure(rt, code, rt.stack[next.start()], arguments) else {
            rt.hand_over(Next::Step(Step::Apply(next)));
            return Err(call);
        };
        rt.replace_call(&mut call, next, code);
        rt.open_scope(call.start(), procedure);
        if let Some(value) = body(rt, code) {
            return Ok(value);
        }
    }
    let Some(Next::Return(_, value)) = rt.handover.next else { return Err(call) };
    rt.cancel_handover();
    Ok(value)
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
            Ok(()) => apply(rt, code, call, rt.stack[call.start()], rt.stack.len() - call.start() - 1),
            Err(fault) => rt.hand_over(Next::Fail(fault)),
        },
    }
}

/// Evaluates the operands of a call whose function is known, and makes the call.
#[inline(always)]
fn call_with<const TAIL: bool>(
    rt: &mut Runtime,
    code: &Code,
    site: NodeId,
    function: Value,
    operands: &[Fused],
) -> Option<Value> {
    if let Value::Native(native) = function
        && code.natives[native.index()].native.special.is_some()
    {
        return rt.resume_plainly(Frame::Operator { site }, function);
    }
    let call = rt.push_call(site, function, &[]);
    push_operands(rt, code, call, operands)?;
    match function {
        Value::Proc(_) if TAIL => {
            rt.handover.tail_call = Some(call);
            None
        }
        _ if TAIL => apply_other(rt, code, call),
        _ => apply(rt, code, call, function, operands.len()),
    }
}

/// Calls a list or a dict, with no call on the stack.
#[inline(never)]
fn look_up(rt: &mut Runtime, code: &Code, site: NodeId, container: Value, key: &Fused) -> Option<Value> {
    let Some(key) = key.value(rt, code) else { return rt.leave_call(site, container, None, None) };
    let item = match (container, key) {
        (Value::List(list), Value::Float(index)) if index.get() >= 0.0 => {
            Some(rt.heap.list_get(list, index.get() as u32 as usize))
        }
        (Value::Dict(dict), _) => rt.heap.to_string(key).map(|key| rt.heap.dict_get(dict, key)),
        (Value::Cells(first), Value::Float(index)) if index.get() >= 0.0 => {
            Some(rt.heap.values(Some(first)).nth(index.get() as usize))
        }
        _ => None,
    };
    match item {
        Some(item) => rt.settle(site, item.unwrap_or(Value::None)),
        None => {
            rt.hand_over(Next::Step(Step::Return(key)));
            rt.leave_call(site, container, None, None)
        }
    }
}

/// The number of operands and being in tail position are compiled in.
fn fused_call<const TAIL: bool>(
    site: NodeId,
    function: Fused,
    operands: impl AsRef<[Fused]> + 'static,
    may_look_up: bool,
) -> Fused {
    specialised!(function, |function| Fused::new(move |rt, code| {
        match (function(rt, code), operands.as_ref()) {
            (Some(container @ (Value::List(_) | Value::Dict(_) | Value::Cells(_))), [key]) if may_look_up => {
                look_up(rt, code, site, container, key)
            }
            (Some(function), operands) => call_with::<TAIL>(rt, code, site, function, operands),
            (None, _) => rt.leave_frame(Frame::Operator { site }),
        }
    }))
}

impl Machine {
    pub(super) fn fuse_call(
        &self,
        site: NodeId,
        function: Fused,
        operands: Vec<Fused>,
        position: Position,
    ) -> Fused {
        let may_look_up = self.rt.dialect.indexes_by_call;
        macro_rules! call {
            ($operands:expr) => {
                match position.is_tail {
                    true => fused_call::<true>(site, function, $operands, may_look_up),
                    false => fused_call::<false>(site, function, $operands, may_look_up),
                }
            };
        }
        match <[Fused; 1]>::try_from(operands).map_err(<[Fused; 2]>::try_from) {
            Ok(one) => call!(one),
            Err(Ok(two)) => call!(two),
            Err(Err(any)) => call!(any),
        }
    }
}
