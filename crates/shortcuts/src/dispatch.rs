//! Calls of anything at all: blocks, procedures given too few or too many arguments, builtins that
//! call functions, and data. The commonest call has a quicker way, in `calls.rs`.

use crate::advice::Shortcut;
use crate::calls::{
    apply, close_scope, finish_call, move_call, open_scope, settle, stack_position, start_tail_call,
};
use crate::fused::Closure;
use crate::handover::{Context, Next};
use crate::plan::Follows;
use crate::variables::ready;
use cellisp_core::eval::{Action, Call, Frame, Machine, Outcome, Step};
use cellisp_core::heap::{Kind, NativeId, Procedure, Row, Value};
use cellisp_core::lisp;
use std::ops::ControlFlow::{self, Break, Continue};

/// A value or a handover, or else the call that has taken this one's place.
type Progress = ControlFlow<Option<Value>, Call>;

/// Makes the call that is on top of the value stack.
#[inline(never)]
pub(crate) fn apply_any(
    machine: &mut Machine,
    context: &Context,
    mut call: Call,
    follows: Follows,
) -> Option<Value> {
    loop {
        let progress = match machine.stack[call.start()] {
            Value::Native(native) => apply_builtin(machine, context, call, native),
            _ if !may_nest(machine, context) => plainly(context, call),
            Value::Proc(_) => apply_procedure(machine, context, call, follows),
            _ if std::ptr::eq(machine.dialect, &lisp::DIALECT) => {
                let step = (lisp::DIALECT.apply_data)(machine, call).map_err(|fault| fault.at(call.site));
                follow(machine, context, machine.frames.len(), step)
            }
            _ => plainly(context, call),
        };
        match progress {
            Break(value) => return value,
            Continue(next) => call = next,
        }
    }
}

#[inline(always)]
pub(crate) fn may_nest(machine: &Machine, context: &Context) -> bool {
    stack_position() >= context.stack_floor && !machine.needs_upkeep()
}

fn plainly(context: &Context, call: Call) -> Progress {
    Break(context.hand_over(Next::Step(Step::Apply(call))))
}

/// The procedure or block of a call and its closure, once the arguments have been made to fit.
#[inline(always)]
pub(crate) fn ready_callee<'a>(
    machine: &mut Machine,
    context: &'a Context,
    call: Call,
) -> Option<(Procedure, &'a Closure)> {
    let Value::Proc(handle) = machine.stack[call.start()] else { return None };
    let procedure = machine.heap.procedures[handle];
    let (entry, end) = (procedure.entry?, call.start() + 1 + procedure.params as usize);
    let body = match procedure.kind {
        Kind::Block => context.block(entry)?,
        Kind::Strict if machine.stack.len() != end => return None,
        Kind::Strict | Kind::Lenient => context.body(entry)?,
    };
    machine.stack.truncate(end);
    (machine.stack.len()..end).for_each(|_| machine.stack.push(Value::Missing));
    Some((procedure, body))
}

/// Makes current the scope of the call at `start`. A block borrows the one where it was written.
#[inline(always)]
pub(crate) fn enter(machine: &mut Machine, start: usize, procedure: Procedure) {
    match (procedure.kind, procedure.scope) {
        (Kind::Block, Some(scope)) => machine.borrow_scope(start, scope),
        _ => open_scope(machine, start, procedure),
    }
}

#[inline(always)]
fn apply_procedure(machine: &mut Machine, context: &Context, call: Call, follows: Follows) -> Progress {
    let Some((procedure, body)) = ready_callee(machine, context, call) else { return plainly(context, call) };
    let is_block = procedure.kind == Kind::Block;
    if is_block && machine.is_at_home(procedure) {
        machine.stack.truncate(call.start());
        // A call that ends the block is a call in the block's own position.
        let value = body(machine, context);
        let Some(next) = (value.is_none() && !machine.needs_upkeep()).then(|| context.lone_call()).flatten()
        else {
            return Break(value);
        };
        context.cancel_handover();
        return Continue(next);
    }
    match follows {
        Follows::Work => {
            let (base, outer) = (machine.base, machine.outer);
            enter(machine, call.start(), procedure);
            let Some(value) = body(machine, context) else {
                return Break(finish_call(machine, context, call, base, outer));
            };
            close_scope(machine, call, base, outer);
            Break(settle(machine, context, call.site, value))
        }
        Follows::Return if !is_block => {
            let start = machine.base - 1;
            move_call(machine, call, start);
            Break(start_tail_call(machine, context, Call { start: start as u32, ..call }, procedure))
        }
        Follows::Return | Follows::Frames => plainly(context, call),
    }
}

#[inline(always)]
fn apply_builtin(machine: &mut Machine, context: &Context, call: Call, native: NativeId) -> Progress {
    let arguments = &machine.stack[call.start() + 1..];
    let outcome = match machine.native(native).action {
        _ if !machine.native_accepts(native, arguments.len()) => return plainly(context, call),
        Action::Pure(function) | Action::Update(function) => function(&mut machine.heap, arguments),
        // A search that ran out of steps may have given any answer, which must not be seen.
        _ if machine.heap.is_out_of_steps() => return plainly(context, call),
        Action::Effect(function) => function(machine, &Row::new(arguments)),
        Action::Control(_) if !may_nest(machine, context) => return plainly(context, call),
        Action::Control(function) => {
            let own_way = match context.shortcut(native) {
                Some(Shortcut::Apply) => spread(machine, call),
                Some(Shortcut::DictMutate) => mutate_entry(machine, call),
                Some(shortcut) if shortcut.calls_back() => None,
                _ => return plainly(context, call),
            };
            let frames = machine.frames.len();
            let step = own_way.map_or_else(|| function(machine, call), Ok);
            let step = step.or_else(|fault| machine.retry_or_blame(call, native, fault));
            context.fuel.pay(machine, 1);
            return follow(machine, context, frames, step);
        }
    };
    Break(match outcome {
        Ok(value) => {
            machine.stack.truncate(call.start());
            settle(machine, context, call.site, value)
        }
        Err(fault) => {
            context.hand_over(machine.retry_or_blame(call, native, fault).map_or_else(Next::Fail, Next::Step))
        }
    })
}

/// Makes the calls that a builtin asks for. It was started with so many `frames`.
fn follow(machine: &mut Machine, context: &Context, frames: usize, mut step: Outcome<Step>) -> Progress {
    loop {
        let pushed = if machine.frames.len() > frames { machine.frames.pop() } else { None };
        // A change to variables may have made the closures that are running wrong.
        let is_settled = machine.changes.as_ref().is_none_or(Vec::is_empty);
        match (step, pushed) {
            (Ok(Step::Return(value)), None) if is_settled => return Break(Some(value)),
            (Ok(Step::Apply(call)), None) if is_settled => return Continue(call),
            (Ok(Step::Apply(inner)), Some(frame @ Frame::Native { call, then })) if is_settled => {
                let (function, count) = (machine.stack[inner.start()], machine.arguments(inner).len());
                let Some(value) = apply(machine, context, inner, function, count) else {
                    return Break(context.leave_frame(frame));
                };
                context.fuel.pay(machine, 1);
                step = (then.resume)(machine, call, value).map_err(|fault| fault.at(call.site));
            }
            (step, pushed) => {
                context.hand_over(step.map_or_else(Next::Fail, Next::Step));
                return Break(pushed.and_then(|frame| context.leave_frame(frame)));
            }
        }
    }
}

/// `(apply f xs)` for an indexed list, without a copy on the way.
fn spread(machine: &mut Machine, call: Call) -> Option<Step> {
    let [function, Value::List(list)] = *machine.arguments(call) else { return None };
    machine.stack.truncate(call.start() + 1);
    machine.stack[call.start()] = function;
    machine.heap.scan_values(machine.heap.list_len(list));
    machine.heap.list_values(list).iter().for_each(|&value| machine.stack.push(value));
    Some(Step::Apply(call))
}

fn mutate_entry(machine: &mut Machine, call: Call) -> Option<Step> {
    let arguments: [Value; 4] = machine.arguments(call).try_into().ok()?;
    let updated = mutated_entry(machine, &arguments)?;
    Some(machine.finish(call, updated))
}

/// `(dict-mutate d key f a)` where `f` only computes.
#[inline(always)]
pub(crate) fn mutated_entry(machine: &mut Machine, arguments: &[Value]) -> Option<Value> {
    let [Value::Dict(dict), key, Value::Native(native), argument] = *arguments else { return None };
    let Action::Pure(function) = machine.native(native).action else { return None };
    let key = machine.heap.key_from(key).filter(|_| machine.native_accepts(native, 2))?;
    let arguments = [machine.heap.dict_get(dict, key)?, argument];
    let value = function(&mut machine.heap, &arguments).ok().and_then(ready)?;
    Some(Value::Dict(machine.heap.dict_put(dict, key, value)))
}
