//! The common case of each instruction.

use super::data::{self, item_of};
use super::{Cursor, Runner, gather};
use crate::instruction::{Binary, Op, ready};
use cellisp_core::heap::{Value, Value::Float, Value::Int};
use cellisp_core::prologue::numbers::remainder;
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

impl<'a> Runner<'a> {
    /// Gives `None`, having changed nothing, if the case is another.
    #[inline(always)]
    pub(super) fn execute(&mut self, op: &'a Op, cursor: &mut Cursor<'a>) -> Option<()> {
        let r = cursor.registers;

        // `$b` is a register or a constant, as the first word says.
        macro_rules! floats {
            (register $into:ident $a:ident $b:ident, $combine:expr) => {{
                let b = float(r.get($b))?;
                floats!(constant $into $a b, $combine)
            }};
            (constant $into:ident $a:ident $b:ident, $combine:expr) => {
                r.set($into, Value::float($combine(float(r.get($a))?, $b)))
            };
        }
        macro_rules! numbers {
            ($into:ident, $a:expr, $b:expr, $integers:expr, $floats:tt) => {
                match ($a, $b) {
                    (Int(a), Int(b)) => r.set($into, Int($integers(a, b)?)),
                    (a, b) => r.set($into, Value::float(as_float(a)? $floats as_float(b)?)),
                }
            };
        }
        macro_rules! compare {
            ($verdict:ident, $a:expr, $holds:tt, $b:expr) => {
                match ($a, $b) {
                    (Int(a), Int(b)) => cursor.follow($verdict, a $holds b),
                    (a, b) => cursor.follow($verdict, as_float(a)? $holds as_float(b)?),
                }
            };
        }
        let sum = |a: i64, b| Some(a.wrapping_add(b));
        let difference = |a: i64, b| Some(a.wrapping_sub(b));
        let product = |a: i64, b| Some(a.wrapping_mul(b));

        match *op {
            Op::Leave | Op::Finish | Op::Deliver | Op::ByName(_) => return None,

            Op::Constant(into, value) => r.set(into, value),
            Op::Copy(into, from) => r.set(into, r.get(from)),
            Op::Local(into, from) => r.set(into, r.ready(from)?),
            Op::Global(into, index) => r.set(into, ready(*self.globals.get(index)?)?),
            Op::GlobalFunction(into, index) => r.set(into, self.ordinary(*self.globals.get(index)?)?),
            Op::Outer { into, hops, slot } => r.set(into, ready(self.outer_variable(hops, slot)?)?),
            Op::Visited(into, slot) => r.set(into, ready(self.visited_variable(r, slot)?.get())?),
            Op::SetLocal { variable, value, binding } => {
                binding.may_replace(r.get(variable)).then(|| r.set(variable, r.get(value)))?
            }
            Op::SetGlobal { value, index, binding } => {
                let variable = self.globals.get_mut(index)?;
                (binding.may_replace(*variable) && !matches!(variable, Value::Native(_))).then_some(())?;
                *variable = r.get(value);
            }
            Op::SetOuter { value, hops, slot } => self.set_outer_variable(hops, slot, r.get(value))?,
            Op::SetVisited { value, slot, binding } => {
                let variable = self.visited_variable(r, slot)?;
                binding.may_replace(variable.get()).then(|| variable.set(r.get(value)))?
            }
            Op::NeedUnbound(variable) => matches!(r.get(variable), Value::Unbound).then_some(())?,
            Op::NeedOrdinary(function) => _ = self.ordinary(r.get(function))?,
            Op::NeedCode(function) => matches!(r.get(function), Value::Proc(_)).then_some(())?,
            Op::NeedSome(value) => (!matches!(r.get(value), Value::None)).then_some(())?,
            Op::Closure(into, ref closing) => r.set(into, self.close(closing)),

            Op::AddFloats(Binary(into, a, b)) => floats!(register into a b, |a, b| a + b),
            Op::SubtractFloats(Binary(into, a, b)) => floats!(register into a b, |a, b| a - b),
            Op::MultiplyFloats(Binary(into, a, b)) => floats!(register into a b, |a, b| a * b),
            Op::DivideFloats(Binary(into, a, b)) => floats!(register into a b, |a, b| a / b),
            Op::RemainderOfFloats(Binary(into, a, b)) => floats!(register into a b, remainder),
            Op::AddFloat(Binary(into, a, b)) => floats!(constant into a b, |a, b| a + b),
            Op::MultiplyByFloat(Binary(into, a, b)) => floats!(constant into a b, |a, b| a * b),
            Op::DivideByFloat(Binary(into, a, b)) => floats!(constant into a b, |a, b| a / b),
            Op::RemainderByWhole(Binary(into, a, b)) => floats!(constant into a b, data::remainder_by_whole),
            Op::Add(Binary(into, a, b)) => numbers!(into, r.get(a), r.get(b), sum, +),
            Op::Subtract(Binary(into, a, b)) => numbers!(into, r.get(a), r.get(b), difference, -),
            Op::Multiply(Binary(into, a, b)) => numbers!(into, r.get(a), r.get(b), product, *),
            Op::Divide(Binary(into, a, b)) => numbers!(into, r.get(a), r.get(b), i64::checked_div, /),
            Op::Remainder(Binary(into, a, b)) => {
                r.set(into, Int(integer(r.get(a))?.checked_rem(integer(r.get(b))?)?))
            }
            Op::AddInteger(Binary(into, a, b)) => numbers!(into, r.get(a), Int(b), sum, +),
            Op::SubtractInteger(Binary(into, a, b)) => numbers!(into, r.get(a), Int(b), difference, -),
            Op::MultiplyByInteger(Binary(into, a, b)) => numbers!(into, r.get(a), Int(b), product, *),
            Op::DivideByInteger(Binary(into, a, b)) => numbers!(into, r.get(a), Int(b), i64::checked_div, /),
            Op::RemainderByInteger(Binary(into, a, b)) => r.set(into, Int(b.remainder(integer(r.get(a))?))),

            Op::IsTruthy(value, ref verdict) => match r.get(value) {
                Value::Nil | Value::None | Value::False => cursor.follow(verdict, false),
                other => ready(other).map(|_| cursor.follow(verdict, true))?,
            },
            Op::IsTrue(value, ref verdict) => match r.get(value) {
                Value::True => cursor.follow(verdict, true),
                Value::False => cursor.follow(verdict, false),
                _ => return None,
            },
            Op::IsAtom(value, ref verdict) => match r.get(value) {
                Value::Cells(_) => cursor.follow(verdict, false),
                Value::List(_) => return None,
                other => ready(other).map(|_| cursor.follow(verdict, true))?,
            },
            Op::HasTag(value, ref verdict, tag) => match r.get(value) {
                Value::Record(record) => cursor.follow(verdict, self.heap.records[record].tag == tag),
                other => ready(other).map(|_| cursor.follow(verdict, false))?,
            },
            Op::Check(value, ref verdict, ref test) => {
                cursor.follow(verdict, test(self.heap, r.ready(value)?))
            }
            Op::LessFloat(a, b, ref verdict) => cursor.follow(verdict, float(r.get(a))? < float(r.get(b))?),
            Op::AtMostFloat(a, b, ref verdict) => {
                cursor.follow(verdict, float(r.get(a))? <= float(r.get(b))?)
            }
            Op::Less(a, b, ref verdict) => compare!(verdict, r.get(a), <, r.get(b)),
            Op::AtMost(a, b, ref verdict) => compare!(verdict, r.get(a), <=, r.get(b)),
            Op::FloatWithin(value, ref verdict, [least, most]) => {
                cursor.follow(verdict, (least..=most).contains(&float(r.get(value))?))
            }
            Op::IntegerWithin(value, ref verdict, least, span) => {
                cursor.follow(verdict, integer(r.get(value))?.wrapping_sub(least) as u64 <= span)
            }
            Op::EqualFloats(a, b, ref verdict, equal) => match (r.get(a), r.get(b)) {
                (Float(a), Float(b)) => cursor.follow(verdict, a.get() == b.get()),
                (Value::Str(a), Value::Str(b)) => cursor.follow(verdict, a == b),
                (a, b) => cursor.follow(verdict, equal(self.heap, ready(a)?, ready(b)?)),
            },
            Op::Equal(a, b, ref verdict, equal) => match (r.get(a), r.get(b)) {
                (Int(a), Int(b)) => cursor.follow(verdict, a == b),
                (a, b) => cursor.follow(verdict, equal(self.heap, ready(a)?, ready(b)?)),
            },
            Op::IsLabel { value, is_unique, ref verdict, label } => match r.get(value) {
                Value::Label(found) => cursor.follow(verdict, found == label),
                Value::Str(_) if !is_unique => return None,
                other => ready(other).map(|_| cursor.follow(verdict, false))?,
            },
            Op::IsString { value, is_unique, ref verdict, string } => match r.get(value) {
                Value::Str(found) => cursor.follow(verdict, found == string),
                Value::Label(_) if !is_unique => return None,
                other => ready(other).map(|_| cursor.follow(verdict, false))?,
            },
            Op::IsLike(value, ref verdict, kind) => {
                cursor.follow(verdict, discriminant(&r.ready(value)?) == kind)
            }
            Op::TakesTwo(function, ref verdict) => cursor.follow(verdict, self.takes_two(r.get(function))?),

            Op::Car(into, list) => {
                r.set(into, data::first_cell(self.heap, r.get(list)).and_then(|it| ready(it.value))?)
            }
            Op::Cdr(into, list) => r.set(into, Value::cells(data::first_cell(self.heap, r.get(list))?.next)),
            Op::Cons(Binary(into, item, list)) => {
                r.set(into, data::cons(self.heap, r.ready(item)?, r.get(list))?)
            }
            Op::LookUp(Binary(into, container, key)) => {
                r.set(into, data::look_up(self.heap, r.get(container), r.get(key))?)
            }
            Op::Nth(Binary(into, list, index)) => {
                let Value::List(list) = r.get(list) else { return None };
                r.set(into, ready(item_of(self.heap, list, index)?)?)
            }
            Op::Entry { into, dict, ref position, key } => {
                r.set(into, data::entry(self.heap, r.get(dict), key, position)?)
            }
            Op::SetEntry { into, dict, value, ref position, key } => {
                r.set(into, data::with_entry(self.heap, r.get(dict), key, position, r.ready(value)?)?)
            }
            Op::PutEntry { into, dict, key, value } => {
                r.set(into, data::dict_set(self.heap, r.get(dict), r.get(key), r.get(value))?)
            }
            Op::Item(Binary(into, list, index), otherwise) => match (r.get(list), r.get(index)) {
                (Value::List(list), Int(index)) => {
                    r.set(into, ready(item_of(self.heap, list, index as usize)?)?)
                }
                (a, b) => r.set(into, ready(otherwise(self.heap, ready(a)?, ready(b)?)?)?),
            },
            Op::Overwrite(into, [list, index, item], otherwise) => {
                let (list, index, item) = (r.get(list), r.get(index), r.ready(item)?);
                data::overwrite(self.heap, list, index, item)
                    .or_else(|| otherwise(self.heap, list, index, item))?;
                r.set(into, list);
            }
            Op::Field { into, record, ref last, ref locate } => {
                r.set(into, data::field(self.heap, r.get(record), last, locate)?)
            }
            Op::One(into, a, ref quick) => r.set(into, ready(quick(self.heap, r.ready(a)?)?)?),
            Op::Two(Binary(into, a, b), ref quick) => {
                r.set(into, ready(quick(self.heap, r.ready(a)?, r.ready(b)?)?)?)
            }
            Op::Three(into, [a, b, c], ref quick) => {
                r.set(into, ready(quick(self.heap, r.ready(a)?, r.ready(b)?, r.ready(c)?)?)?)
            }
            Op::Any(into, ref call) => {
                let (operands, quick) = &**call;
                r.set(into, ready(quick(self.heap, gather(self.arguments, r, operands)?)?)?)
            }
            Op::Builtin(into, function, ref operands) => {
                r.set(into, ready(function(self.heap, gather(self.arguments, r, operands)?).ok()?)?)
            }

            Op::Jump(cost, to) => {
                self.state.fuel -= i64::from(cost);
                cursor.jump(to);
            }
            Op::Pay(cost) => self.state.fuel -= i64::from(cost),
            Op::Repeat(cost, to) => self.repeat(cursor, cost, to)?,
            Op::Call(function, ref site) => self.call(cursor, site, r.get(function))?,
            Op::CallGlobal(index, ref site) => self.call(cursor, site, *self.globals.get(index)?)?,
            Op::TailCall(function, ref site) => self.tail_call(cursor, site, r.get(function))?,
            Op::TailCallGlobal(index, ref site) => self.tail_call(cursor, site, *self.globals.get(index)?)?,
            Op::Return(value, cost) => self.end_call(cursor, r.ready(value)?, cost)?,
            Op::OpenScope(scope) => r.clear_variables(scope),
            Op::CloseScope(at) => self.close_scope(r, at),

            Op::StartRange { state, start, end, step } => {
                r.start_range(state, r.get(start), r.get(end), step)?
            }
            Op::StartItems { state, list } => self.start_items(r, state, r.get(list))?,
            Op::StartSort { state, list } => self.start_sort(r, state, r.get(list))?,
            Op::NextNumber(ref turn, step) => self.next_number(cursor, turn, step)?,
            Op::NextItem(ref turn) => self.next_item::<false>(cursor, turn)?,
            Op::NextIndexedItem(ref turn) => self.next_item::<true>(cursor, turn)?,
            Op::NextPair(ref turn) => self.next_pair(cursor, turn)?,
            Op::NewPile(into) => r.set(into, data::new_pile(self.heap)),
            Op::Pile { pile, item, test } => {
                if test.is_none_or(|test| r.get(test).is_truthy()) {
                    data::pile(self.heap, r.get(pile), r.get(item));
                }
            }
        }
        Some(())
    }
}
