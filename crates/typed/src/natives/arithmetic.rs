//! The operators on numbers. Each gives `None` for operands that it has no answer for.

use cellisp_core::heap::Value;

#[inline(always)]
fn on_numbers(
    a: Value,
    b: Value,
    integers: impl Fn(i64, i64) -> Option<Value>,
    floats: impl Fn(f64, f64) -> Value,
) -> Option<Value> {
    if let (Value::Int(a), Value::Int(b)) = (a, b) {
        return integers(a, b);
    }
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => Some(floats(a.get(), b.get())),
        (Value::Int(a), Value::Float(b)) => Some(floats(a as f64, b.get())),
        (Value::Float(a), Value::Int(b)) => Some(floats(a.get(), b as f64)),
        _ => None,
    }
}

macro_rules! arithmetic {
    ($name:ident, $integers:expr, $floats:tt) => {
        #[inline(always)]
        pub fn $name(a: Value, b: Value) -> Option<Value> {
            on_numbers(a, b, |a, b| $integers(a, b).map(Value::Int), |a, b| Value::float(a $floats b))
        }
    };
}

macro_rules! comparison {
    ($name:ident, $holds:tt) => {
        #[inline(always)]
        pub fn $name(a: Value, b: Value) -> Option<Value> {
            on_numbers(a, b, |a, b| Some(Value::bool(a $holds b)), |a, b| Value::bool(a $holds b))
        }
    };
}

arithmetic!(sum, |a: i64, b| Some(a.wrapping_add(b)), +);
arithmetic!(subtraction, |a: i64, b| Some(a.wrapping_sub(b)), -);
arithmetic!(product, |a: i64, b| Some(a.wrapping_mul(b)), *);
arithmetic!(quotient, |a: i64, b| (b != 0).then(|| a.wrapping_div(b)), /);
comparison!(less, <);
comparison!(greater, >);
comparison!(at_most, <=);
comparison!(at_least, >=);

pub fn power(a: Value, b: Value) -> Option<Value> {
    let raise = |a: f64, b: f64| Value::float(if b == 2.0 { a * a } else { a.powf(b) });
    on_numbers(a, b, |a, b| Some(raise(a as f64, b as f64)), raise)
}

#[inline]
pub fn negation(number: Value) -> Option<Value> {
    match number {
        Value::Int(integer) => Some(Value::Int(integer.wrapping_neg())),
        Value::Float(float) => Some(Value::float(-float.get())),
        _ => None,
    }
}
