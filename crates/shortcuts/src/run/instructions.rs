//! The common case of each instruction.

use super::dispatch::{self, functions};
use super::{Cursor, Instruction, Registers, Runner, gather};
use super::{dicts, lists, numbers, records};
use crate::instruction::{Binary, Op, UNMADE, ready};
use cellisp_core::heap::{Kind, ProcRef, Value, Value::Float, Value::Int};
use std::mem::discriminant;

#[inline(always)]
fn float(value: Value) -> Option<f64> {
    if let Float(number) = value { Some(number.get()) } else { None }
}

#[inline(always)]
fn integer(value: Value) -> Option<i64> {
    if let Int(integer) = value { Some(integer) } else { None }
}

#[inline(always)]
fn as_float(value: Value) -> Option<f64> {
    float(value).or_else(|| integer(value).map(|integer| integer as f64))
}

#[inline(always)]
fn is_procedure(value: Value, handle: ProcRef) -> Option<()> {
    matches!(value, Value::Proc(found) if found == handle).then_some(())
}

fn sum(a: i64, b: i64) -> Option<i64> {
    Some(a.wrapping_add(b))
}

fn difference(a: i64, b: i64) -> Option<i64> {
    Some(a.wrapping_sub(b))
}

fn product(a: i64, b: i64) -> Option<i64> {
    Some(a.wrapping_mul(b))
}

// `$b` is a register or a constant, as the word before says.
macro_rules! floats {
    ($r:ident, register $into:ident $a:ident $b:ident, $combine:expr) => {
        $r.set($into, Value::float($combine(float($r.get($a))?, float($r.get($b))?)))
    };
    ($r:ident, constant $into:ident $a:ident $b:ident, $combine:expr) => {
        $r.set($into, Value::float($combine(float($r.get($a))?, $b)))
    };
}

macro_rules! numbers {
    ($r:ident, $into:ident, $a:expr, $b:expr, $integers:expr, $floats:tt) => {
        match ($a, $b) {
            (Int(a), Int(b)) => $r.set($into, Int($integers(a, b)?)),
            (a, b) => {
                std::hint::cold_path();
                $r.set($into, Value::float(as_float(a)? $floats as_float(b)?))
            }
        }
    };
}

macro_rules! follow {
    ($run:ident, $cursor:ident, $verdict:ident, $holds:expr) => {{
        let holds: bool = $holds;
        if holds == WHEN {
            $run.jump($cursor, $verdict.to);
            // Without this the compiler picks the next instruction by arithmetic, which can't be predicted.
            std::hint::black_box(());
        }
    }};
}

macro_rules! compare {
    ($run:ident, $cursor:ident, $verdict:ident, $a:expr, $holds:tt, $b:expr) => {
        match ($a, $b) {
            (Int(a), Int(b)) => follow!($run, $cursor, $verdict, a $holds b),
            (a, b) => {
                std::hint::cold_path();
                follow!($run, $cursor, $verdict, as_float(a)? $holds as_float(b)?)
            }
        }
    };
}

/// An arm as a function, which gives `None`, having changed nothing, if its case is another.
/// `WHEN` is the instruction's `Op::flag`.
macro_rules! attempt {
    (|$run:ident, $cursor:ident, $r:ident| $pattern:pat => $body:expr) => {
        #[inline(always)]
        fn attempt<'a, const WHEN: bool, const ALL: bool>(
            $run: &mut Runner<'a>,
            $cursor: &mut Cursor<'a>,
            op: &'a Op,
        ) -> Option<()> {
            let $r = $cursor.registers;
            let ($pattern) = *op else { return None };
            $body;
            Some(())
        }
    };
}

// An arm after `in_two_tiers` is tried first without `ALL`, when it must call no function. That spares
// its commonest case from saving the processor's registers.
functions! { |run, cursor, r| {
    Op::Leave | Op::Finish | Op::Deliver | Op::Rejoin | Op::ByName(_) | Op::Quick(..) => None?,

    Op::Constant(into, value) => r.set(into, value),
    Op::Deny(into, to) => {
        r.set(into, Value::False);
        run.jump(cursor, to);
    },
    Op::Copy(into, from) => r.set(into, r.bound(from)?),
    Op::Local(into, from) => r.set(into, r.ready(from)?),
    Op::TwoLocals([into, from], [next_into, next_from]) => {
        r.set(into, r.ready(from)?);
        r.set(next_into, r.ready(next_from)?);
    },
    Op::TwoCopies([into, from], [next_into, next_from]) => {
        r.set(into, r.bound(from)?);
        r.set(next_into, r.bound(next_from)?);
    },
    Op::Nearest(into, slot) => r.set(into, ready(run.outer_variable(0, slot)?)?),
    Op::SetNearest(value, slot) => run.set_outer_variable(0, slot, r.bound(value)?)?,
    Op::Global(into, index) => r.set(into, ready(*run.globals.get(index)?)?),
    Op::GlobalFunction(into, index) => r.set(into, run.ordinary(*run.globals.get(index)?)?),
    Op::Outer { into, hops, slot } => r.set(into, ready(run.outer_variable(hops, slot)?)?),
    Op::Captured { into, function, hops, slot } => r.set(into, ready(run.captured_variable(r.get(function), hops, slot)?)?),
    Op::Visited(into, slot) => r.set(into, ready(run.visited_variable(r, slot)?.get())?),
    Op::SetLocal { variable, value, binding } => {
        r.set(variable, r.bound(value).filter(|_| binding.may_replace(r.get(variable)))?)
    },
    Op::SetGlobal { value, index, binding } => {
        let variable = run.globals.get_mut(index)?;
        (binding.may_replace(*variable) && !matches!(variable, Value::Native(_))).then_some(())?;
        *variable = r.bound(value)?;
    },
    Op::SetOuter { value, hops, slot } => run.set_outer_variable(hops, slot, r.bound(value)?)?,
    Op::SetVisited { value, slot, binding } => {
        let variable = run.visited_variable(r, slot)?;
        variable.set(r.bound(value).filter(|_| binding.may_replace(variable.get()))?)
    },
    Op::Unforeseen(into, holder, name) => r.set(into, ready(run.unforeseen(r, holder, name)?)?),
    Op::SetUnforeseen(value, holder, name) => run.unforeseen_variable(r, holder, name)?.set(r.bound(value)?),
    Op::DefineNamed { value, name, ref here, ref slotless } => {
        run.define_by_name(r, name, r.ready(value)?, here, slotless)?
    },
    Op::Named { into, name, ref sight } => r.set(into, ready(run.named_variable(r, name, sight)?.get())?),
    Op::SetNamed { value, name, ref sight } => run.named_variable(r, name, sight)?.set(r.ready(value)?),
    Op::NeedUnbound(variable) => matches!(r.get(variable), Value::Unbound).then_some(())?,
    Op::NeedOrdinary(function) => _ = run.ordinary(r.get(function))?,
    Op::NeedCode(function, _) => (matches!(r.get(function), Value::Proc(_)) || (WHEN && matches!(r.get(function), UNMADE))).then_some(())?,
    Op::IsLazy(into, ref verdict, place) => match run.variable(r, place)?.get() {
        Value::Lazy(cell) => {
            r.set(into, run.heap.cells[cell].value);
            follow!(run, cursor, verdict, true)
        }
        other => {
            r.set(into, ready(other)?);
            follow!(run, cursor, verdict, false)
        }
    },
    Op::Unpack(at, ref verdict, count) => follow!(run, cursor, verdict, lists::unpack(run.heap, r, at, count).is_some()),
    Op::BeginWrapped(call, begin) => {
        let [first, second] = [r.ready(call.wrapping_sub(2))?, r.ready(call.wrapping_sub(1))?];
        r.set(call, *run.globals.get(begin(run.heap, first)?.index())?);
        r.set(call.wrapping_add(1), first);
        r.set(call.wrapping_add(2), second);
        run.memos.note_effect()
    },
    Op::EndWrapped(at, end) => r.set(at, end(run.heap, r.get(at.wrapping_add(1)))),
    Op::NeedNoTail => (run.state.kept_calls == 0 && run.records.get(run.state.calls.wrapping_sub(1))?.link.site.is_none()).then_some(())?,
    Op::MakeLazy(function) => {
        let Value::Proc(_) = r.get(function) else { return None };
        r.set(function, Value::Lazy(run.heap.cons(r.get(function), None)))
    },
    Op::MakeString(into, ref text) => r.set(into, run.heap.string(text)),
    Op::TakeNames(body, ref names) => r.set(body, names.procedure(run.bound_calls, run.heap, r.get(body))?),
    Op::Lambda(into, name, ref operands) => r.set(into, run.make_lambda(r, operands, name)?),
    Op::NeedSome(value) => (!matches!(r.get(value), Value::None)).then_some(())?,
    Op::NeedGlobal(name, handle) => is_procedure(*run.globals.get(name.index())?, handle)?,
    Op::NeedHeld(function, _, handle) => is_procedure(r.get(function), handle)?,

    Op::Closure(into, ref closing) => r.set(into, run.close(r, closing)),

    Op::AddFloats(Binary(into, a, b)) => floats!(r, register into a b, |a, b| a + b),
    Op::SubtractFloats(Binary(into, a, b)) => floats!(r, register into a b, |a, b| a - b),
    Op::MultiplyFloats(Binary(into, a, b)) => floats!(r, register into a b, |a, b| a * b),
    Op::DivideFloats(Binary(into, a, b)) => floats!(r, register into a b, |a, b| a / b),
    Op::AddFloat(Binary(into, a, b)) => floats!(r, constant into a b, |a, b| a + b),
    Op::MultiplyByFloat(Binary(into, a, b)) => floats!(r, constant into a b, |a, b| a * b),
    Op::DivideByFloat(Binary(into, a, b)) => floats!(r, constant into a b, |a, b| a / b),
    Op::Add(Binary(into, a, b)) => numbers!(r, into, r.get(a), r.get(b), sum, +),
    Op::Subtract(Binary(into, a, b)) => numbers!(r, into, r.get(a), r.get(b), difference, -),
    Op::Multiply(Binary(into, a, b)) => numbers!(r, into, r.get(a), r.get(b), product, *),
    Op::Divide(Binary(into, a, b)) => numbers!(r, into, r.get(a), r.get(b), i64::checked_div, /),
    Op::Remainder(Binary(into, a, b)) => {
        r.set(into, Int(integer(r.get(a))?.checked_rem(integer(r.get(b))?)?))
    },
    Op::AddInteger(Binary(into, a, b)) => numbers!(r, into, r.get(a), Int(b), sum, +),
    Op::SubtractInteger(Binary(into, a, b)) => numbers!(r, into, r.get(a), Int(b), difference, -),
    Op::MultiplyByInteger(Binary(into, a, b)) => numbers!(r, into, r.get(a), Int(b), product, *),
    Op::DivideByInteger(Binary(into, a, b)) => numbers!(r, into, r.get(a), Int(b), i64::checked_div, /),
    Op::RemainderByInteger(Binary(into, a, b)) => r.set(into, Int(b.remainder(integer(r.get(a))?))),

    Op::IsTruthy(value, ref verdict) => match r.get(value) {
        Value::Nil | Value::None | Value::False => follow!(run, cursor, verdict, false),
        other => follow!(run, cursor, verdict, ready(other).map(|_| true)?),
    },
    Op::IsTrue(value, ref verdict) => match r.get(value) {
        Value::True => follow!(run, cursor, verdict, true),
        Value::False => follow!(run, cursor, verdict, false),
        _ => return None,
    },
    Op::IsAtom(value, ref verdict) => match r.get(value) {
        Value::Cells(_) => follow!(run, cursor, verdict, false),
        Value::List(_) => return None,
        other => follow!(run, cursor, verdict, ready(other).map(|_| true)?),
    },
    Op::HasTag(value, ref verdict, tag) => match r.get(value) {
        Value::Record(record) => follow!(run, cursor, verdict, run.heap.records[record].tag == tag),
        other => follow!(run, cursor, verdict, ready(other).map(|_| false)?),
    },
    Op::Check(value, ref verdict, ref test) => {
        follow!(run, cursor, verdict, test(run.heap, r.ready(value)?))
    },
    Op::LessFloat(a, b, ref verdict) => follow!(run, cursor, verdict, float(r.get(a))? < float(r.get(b))?),
    Op::AtMostFloat(a, b, ref verdict) => {
        follow!(run, cursor, verdict, float(r.get(a))? <= float(r.get(b))?)
    },
    Op::Less(a, b, ref verdict) => compare!(run, cursor, verdict, r.get(a), <, r.get(b)),
    Op::AtMost(a, b, ref verdict) => compare!(run, cursor, verdict, r.get(a), <=, r.get(b)),
    Op::FloatAtMost(value, ref verdict, most) => follow!(run, cursor, verdict, float(r.get(value))? <= most),
    Op::FloatAtLeast(value, ref verdict, least) => follow!(run, cursor, verdict, float(r.get(value))? >= least),
    Op::FloatWithin(value, ref verdict, [least, most]) => {
        follow!(run, cursor, verdict, (least..=most).contains(&float(r.get(value))?))
    },
    Op::IntegerWithin(value, ref verdict, least, span) => {
        follow!(run, cursor, verdict, integer(r.get(value))?.wrapping_sub(least) as u64 <= span)
    },
    Op::IsLabel { value, is_unique, ref verdict, label } => match r.get(value) {
        Value::Label(found) => follow!(run, cursor, verdict, found == label),
        Value::Str(_) if !is_unique => return None,
        other => follow!(run, cursor, verdict, ready(other).map(|_| false)?),
    },
    Op::IsString { value, is_unique, ref verdict, string } => match r.get(value) {
        Value::Str(found) => follow!(run, cursor, verdict, found == string),
        Value::Label(_) if !is_unique => return None,
        other => follow!(run, cursor, verdict, ready(other).map(|_| false)?),
    },
    Op::IsLike(value, ref verdict, kind) => {
        follow!(run, cursor, verdict, discriminant(&r.ready(value)?) == kind)
    },
    Op::IsMissing(value, ref verdict) => follow!(run, cursor, verdict, matches!(r.get(value), Value::Missing)),
    Op::IsProcedure(function, ref verdict, handle) => {
        follow!(run, cursor, verdict, is_procedure(r.get(function), handle).is_some())
    },
    Op::IsGlobal(into, ref verdict, handle, index) => {
        let function = *run.globals.get(index)?;
        if is_procedure(function, handle).is_some() {
            r.set(into, Value::Proc(handle));
            run.jump(cursor, verdict.to);
        } else {
            std::hint::cold_path();
            r.set(into, run.ordinary(function)?);
        }
    },
    Op::IsBuiltin(function, ref verdict, native) => follow!(run, cursor, verdict, r.get(function) == Value::Native(native)),
    Op::IsForm(form, ref verdict, first) => follow!(run, cursor, verdict, r.get(form) == Value::Cells(first)),
    Op::IsClosure(function, ref verdict, kind, entry, template) => match r.get(function) {
        Value::Proc(handle) => {
            let found = &run.heap.procedures[handle];
            follow!(run, cursor, verdict, found.template == template && found.entry == entry && found.kind == kind)
        }
        _ => follow!(run, cursor, verdict, false),
    },
    Op::IsBlock { into, function, scope, ref verdict, node } => {
        let is_it = match r.bound(function).unwrap_or(Value::None) {
            UNMADE => true,
            Value::Proc(handle) => {
                let block = &run.heap.procedures[handle];
                block.kind == Kind::Block && block.entry == Some(node) && r.is_scope(scope, block.scope)
            }
            _ => false,
        };
        r.set(into, r.get(function));
        follow!(run, cursor, verdict, is_it)
    },
    Op::TakesTwo(function, ref verdict) => follow!(run, cursor, verdict, run.takes_two(r.get(function))?),

    Op::Car(into, list) => r.set(into, lists::part::<true>(run.heap, r.get(list))?),
    Op::Cdr(into, list) => r.set(into, lists::part::<false>(run.heap, r.get(list))?),
    Op::ThenCar(ref chain) => lists::chained::<WHEN, true>(run.heap, cursor, chain)?,
    Op::ThenCdr(ref chain) => lists::chained::<WHEN, false>(run.heap, cursor, chain)?,
    Op::Cons(Binary(into, item, list)) => {
        r.set(into, lists::cons(run.heap, r.ready(item)?, r.get(list))?)
    },
    Op::SetEntries(into, dict, ref entries) => r.set(into, dicts::with_entries(run.heap, r.get(dict), entries, r)?),
    Op::Spread(into, list, function) => r.set(into, run.spread(r.get(list), function)?),
    Op::PutEntry { into, dict, key, value } => {
        r.set(into, dicts::dict_set(run.heap, r.get(dict), r.get(key), r.get(value))?)
    },
    Op::Any(into, ref call) => {
        let (operands, quick) = &**call;
        r.set(into, ready(quick(run.heap, gather(run.arguments, r, operands)?)?)?)
    },
    Op::Builtin(into, function, ref operands) => r.set(into, run.apply_builtin(r, function, operands)?),

    Op::Jump(cost, to) => {
        run.state.fuel -= i64::from(cost);
        run.jump(cursor, to);
    },
    Op::Pay(cost) => run.state.fuel -= i64::from(cost),
    Op::Repeat(cost, to) => run.repeat(cursor, cost, to)?,
    Op::CountIntegers(ref count, end, step, _) => {
        let next = integer(r.get(count.counter))?.wrapping_add(step);
        r.set(count.counter, Int(next));
        run.count(cursor, count, integer(r.get(end)).is_some_and(|end| if WHEN { next <= end } else { next < end }))?
    },
    Op::CountIntegersTo(ref count, most, step) => {
        let next = integer(r.get(count.counter))?.wrapping_add(step);
        r.set(count.counter, Int(next));
        run.count(cursor, count, next <= most)?
    },
    Op::CountFloats(ref count, end, step) => {
        let next = float(r.get(count.counter))? + step;
        r.set(count.counter, Value::float(next));
        run.count(cursor, count, float(r.get(end)).is_some_and(|end| next < end))?
    },
    Op::CountFloatsTo(ref count, most, step) => {
        let next = float(r.get(count.counter))? + step;
        r.set(count.counter, Value::float(next));
        run.count(cursor, count, next <= most)?
    },
    Op::ContinueAt(site) => run.records.get_mut(run.state.calls.wrapping_sub(1))?.link.site = Some(site),
    Op::StartMemo(memo) => run.memos.start(run.stack, run.state.window, memo),
    Op::FinishMemo(memo) => _ = run.memos.finish(run.stack, run.state.window, memo),
    Op::IsRepeated(memo, ref verdict) => follow!(run, cursor, verdict, run.memos.repeat(run.heap, run.stack, run.state.window, memo).is_some()),
    Op::OpenScope(scope) => if WHEN { r.clear_few_after(scope.at.wrapping_add(scope.params)) } else { r.clear_variables(scope) },
    Op::StartRange { state, start, end, step } => {
        r.start_range(state, r.get(start), r.get(end), step)?
    },
    Op::StartItems { state, list } => run.start_items(r, state, r.get(list))?,
    Op::StartSort { state, list } => run.start_sort(r, state, r.get(list))?,
    Op::NextPair(ref turn) => run.next_pair(cursor, turn)?,
    Op::NewPile(into) => r.set(into, lists::new_pile(run.heap)),
    Op::Pile { pile, item, test } => {
        if test.is_none_or(|test| r.get(test).is_truthy()) {
            lists::pile(run.heap, r.get(pile), r.get(item));
        }
    },
} in_two_tiers {
    Op::RemainderOfFloats(Binary(into, a, b)) => {
        r.set(into, Value::float(numbers::remainder_of::<ALL>(float(r.get(a))?, float(r.get(b))?)?))
    },
    Op::RemainderByWhole(Binary(into, a, b)) => {
        r.set(into, Value::float(numbers::remainder_by_whole::<ALL>(float(r.get(a))?, b)?))
    },
    Op::EqualFloats(a, b, ref verdict, equal) => match (r.get(a), r.get(b)) {
        (Float(a), Float(b)) => follow!(run, cursor, verdict, a.get() == b.get()),
        (Value::Str(a), Value::Str(b)) => follow!(run, cursor, verdict, a == b),
        (Value::Label(a), Value::Label(b)) => follow!(run, cursor, verdict, a == b),
        (a, b) => follow!(run, cursor, verdict, ALL.then_some(equal)?(run.heap, ready(a)?, ready(b)?)),
    },
    Op::Equal(a, b, ref verdict, equal) => match (r.get(a), r.get(b)) {
        (Int(a), Int(b)) => follow!(run, cursor, verdict, a == b),
        (Value::Label(a), Value::Label(b)) => follow!(run, cursor, verdict, a == b),
        (a, b) => follow!(run, cursor, verdict, ALL.then_some(equal)?(run.heap, ready(a)?, ready(b)?)),
    },
    Op::LookUp(Binary(into, container, key)) => {
        r.set(into, dicts::look_up::<ALL>(run.heap, r.get(container), r.get(key))?)
    },
    Op::Nth(Binary(into, list, index)) => {
        r.set(into, ready(lists::nth::<ALL>(run.heap, r.get(list), index)?)?)
    },
    Op::Entry { into, dict, ref position, key } => {
        r.set(into, dicts::entry::<ALL>(run.heap, r.get(dict), key, position)?)
    },
    Op::SetEntry { into, dict, value, ref position, key } => {
        r.set(into, dicts::with_entry::<ALL>(run.heap, r.get(dict), key, position, r.ready(value)?)?)
    },
    Op::Item(Binary(into, list, index), otherwise) => match (r.get(list), r.get(index)) {
        (Value::List(list), Int(index)) => {
            r.set(into, ready(lists::item_of::<ALL>(run.heap, list, numbers::place(index))?)?)
        }
        (a, b) => r.set(into, ready(ALL.then_some(otherwise)?(run.heap, ready(a)?, ready(b)?)?)?),
    },
    Op::Overwrite(into, [list, index, item], otherwise) => {
        let (list, index, item) = (r.get(list), r.get(index), r.ready(item)?);
        lists::overwrite(run.heap, list, index, item)
            .or_else(|| ALL.then_some(otherwise)?(run.heap, list, index, item))?;
        r.set(into, list);
    },
    Op::Record(into, ref new) => r.set(into, records::make::<ALL>(run.heap, r, new)?),
    Op::Field { into, record, ref last, ref locate } => {
        r.set(into, records::field::<ALL>(run.heap, r.get(record), last, locate)?)
    },
    Op::Call(function, ref site) => run.call_or_else::<ALL, false, WHEN>(cursor, site, r.get(function))?,
    Op::CallGlobal(index, ref site) => run.call_or_else::<ALL, false, WHEN>(cursor, site, *run.globals.get(index)?)?,
    Op::TailCall(function, ref site) => run.call_or_else::<ALL, true, false>(cursor, site, r.get(function))?,
    Op::TailCallGlobal(index, ref site) => run.call_or_else::<ALL, true, false>(cursor, site, *run.globals.get(index)?)?,
    Op::Return(value, cost) => run.end_call::<ALL>(cursor, r.ready(value)?, cost)?,
    Op::CloseScope(at, result) => {
        run.close_scope::<ALL>(r, at)?;
        r.set(at, r.bound(result)?);
    },
    Op::InnerItem(Binary(into, list, index), ref columns, ref otherwise) => match ALL {
        true => r.set(into, ready(otherwise(run.heap, r.ready(list)?, r.ready(index)?)?)?),
        false => lists::inner_items(run.heap, cursor, into, r.get(list), r.get(index), columns)?,
    },

    Op::NextNumber(ref turn, step) => run.next_number::<ALL, WHEN>(cursor, turn, step)?,
    Op::NextItem(ref turn) => run.next_item::<ALL, WHEN>(cursor, turn, 1)?,
    Op::NextIndexedItem(ref turn) => run.next_item::<ALL, WHEN>(cursor, turn, 2)?,
}}
