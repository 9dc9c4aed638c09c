//! The builtins on integers and floats.

use super::integer;
use super::operators::division_by_zero;
use crate::calendar;
use crate::values::{maybe, sequence};
use cellisp_core::eval::{Fault, Native, Outcome};
use cellisp_core::heap::Value;

/// `$result` is `None` only for a division by zero.
macro_rules! on_integers {
    ($signature:literal, |$a:ident, $b:ident| $result:expr) => {
        Native::pure($signature, |_, arguments| {
            let ($a, $b) = (integer(arguments[0])?, integer(arguments[1])?);
            $result.ok_or_else(|| division_by_zero(arguments[0]))
        })
    };
}

macro_rules! on_floats {
    ($signature:literal, |$a:ident, $b:ident| $result:expr) => {
        Native::pure($signature, |_, arguments| {
            let ($a, $b) = (float(arguments[0])?, float(arguments[1])?);
            Ok($result)
        })
    };
    ($signature:literal, |$x:ident| $result:expr) => {
        Native::pure($signature, |_, arguments| {
            let $x = float(arguments[0])?;
            Ok($result)
        })
    };
}

pub static NATIVES: &[&Native] = &[
    &Native::pure("_neg_(n)", |_, arguments| Ok(Value::Int(integer(arguments[0])?.wrapping_neg()))),
    &on_integers!("_add_(a, b)", |a, b| Some(Value::Int(a.wrapping_add(b)))),
    &on_integers!("_sub_(a, b)", |a, b| Some(Value::Int(a.wrapping_sub(b)))),
    &on_integers!("_mult_(a, b)", |a, b| Some(Value::Int(a.wrapping_mul(b)))),
    &on_integers!("_div_(a, b)", |a, b| (b != 0).then(|| Value::Int(a.wrapping_div(b)))),
    &on_integers!("_mod_(a, b)", |a, b| (b != 0).then(|| Value::Int(a.wrapping_rem(b)))),
    &on_integers!("_lt_(a, b)", |a, b| Some(Value::bool(a < b))),
    &on_integers!("_le_(a, b)", |a, b| Some(Value::bool(a <= b))),
    &on_integers!("_and_(a, b)", |a, b| Some(Value::Int(a & b))),
    &on_integers!("_or_(a, b)", |a, b| Some(Value::Int(a | b))),
    &on_integers!("_xor_(a, b)", |a, b| Some(Value::Int(a ^ b))),
    &on_floats!("_fneg_(x)", |x| Value::float(-x)),
    &on_floats!("_fadd_(x, y)", |x, y| Value::float(x + y)),
    &on_floats!("_fsub_(x, y)", |x, y| Value::float(x - y)),
    &on_floats!("_fmult_(x, y)", |x, y| Value::float(x * y)),
    &on_floats!("_fdiv_(x, y)", |x, y| Value::float(x / y)),
    &on_floats!("_flt_(x, y)", |x, y| Value::bool(x < y)),
    &on_floats!("_fle_(x, y)", |x, y| Value::bool(x <= y)),
    &on_floats!("_fexp_(x, y)", |x, y| Value::float(x.powf(y))),
    &on_floats!("_fsqrt_(x)", |x| Value::float(x.sqrt())),
    &on_floats!("_bits_(x)", |x| Value::Int(x.to_bits() as i64)),
    &on_floats!("_round_(x)", |x| Value::Int(x as i64)),
    &on_floats!("_floor_(x)", |x| Value::Int(x.floor() as i64)),
    &on_floats!("_ceiling_(x)", |x| Value::Int(x.ceil() as i64)),
    &Native::pure("_float_(n)", |_, arguments| Ok(Value::float(integer(arguments[0])? as f64))),
    &Native::pure("_days_(year, month, day)", |heap, date| {
        let days = calendar::days([integer(date[0])?, integer(date[1])?, integer(date[2])?]);
        Ok(maybe(heap, days.map(Value::Int)))
    }),
    &Native::pure("_ymd_(days)", |heap, arguments| {
        Ok(sequence(heap, &calendar::year_month_day(integer(arguments[0])?).map(Value::Int)))
    }),
];

#[inline]
fn float(value: Value) -> Outcome<f64> {
    if let Value::Float(float) = value { Ok(float.get()) } else { Err(Fault::expected("a float", value)) }
}
