//! Arithmetic on 64-bit floats, and their written form.

use super::arguments::number;
use crate::eval::{Fault, Native, Outcome};
use crate::heap::{Heap, Value};
use crate::reader::parse_number;

/// Combines the arguments from the left. A lone one is combined with `unit`, and none at all gives 0.
#[inline]
fn fold(arguments: &[Value], unit: f64, combine: impl Fn(f64, f64) -> f64) -> Outcome<Value> {
    Ok(Value::float(match *arguments {
        [] => 0.0,
        [only] => combine(unit, number(only)?),
        [a, b] => combine(number(a)?, number(b)?),
        [first, ref rest @ ..] => rest
            .iter()
            .try_fold(number(first)?, |total, &next| number(next).map(|next| combine(total, next)))?,
    }))
}

/// Whether `holds` is true of each argument and the next. All must be numbers.
#[inline]
fn ordered(arguments: &[Value], holds: impl Fn(f64, f64) -> bool) -> Outcome<Value> {
    let (mut previous, mut all) = (None, true);
    for &argument in arguments {
        let next = number(argument)?;
        all &= previous.replace(next).is_none_or(|previous| holds(previous, next));
    }
    Ok(Value::bool(all))
}

/// The remainder with the dividend's sign, though never negative zero. Integers divide much faster than floats do.
#[inline]
pub fn remainder(a: f64, b: f64) -> f64 {
    let (whole_a, whole_b) = (a as i64, b as i64);
    match whole_a as f64 == a
        && whole_b as f64 == b
        && whole_b > 0
        && whole_a < i64::MAX
        && whole_b < i64::MAX
    {
        true => (whole_a % whole_b) as f64,
        false => a % b + 0.0,
    }
}

macro_rules! arithmetic {
    ($signature:literal, $unit:expr, $combine:expr) => {
        Native::pure($signature, |_, arguments| fold(arguments, $unit, $combine))
    };
}

macro_rules! comparison {
    ($signature:literal, $operator:tt) => {
        Native::pure($signature, |_, arguments| ordered(arguments, |a, b| a $operator b))
    };
}

macro_rules! function {
    ($signature:literal, $function:expr) => {
        Native::pure($signature, |_, arguments| Ok(Value::float($function(number(arguments[0])?))))
    };
}

// Negative zero is the unit of addition that keeps the sign of every number, zeros included.
pub static NATIVES: &[&Native] = &[
    &arithmetic!("(+ number...)", -0.0, |a, b| a + b).doc("The sum.", &["(+ 1 2 3) -> 6", "(+) -> 0"]),
    &arithmetic!("(- number...)", -0.0, |a, b| a - b).doc(
        "The first number less the others, or a lone number negated.",
        &["(- 9 2 3) -> 4", "(- 4) -> -4"],
    ),
    &arithmetic!("(* number...)", 1.0, |a, b| a * b)
        .doc("The product; 0 if there are no numbers.", &["(* 2 3 4) -> 24"]),
    &arithmetic!("(/ number...)", 1.0, |a, b| a / b).doc(
        "The first number divided by the others, or the reciprocal of a lone one; 0 if there are none.",
        &["(/ 7 2) -> 3.5", "(/ 4) -> 0.25"],
    ),
    &arithmetic!("(mod a b)", 0.0, remainder)
        .doc("The remainder, with the sign of `a`.", &["(mod -7 3) -> -1", "(mod -4 2) -> 0"]),
    &arithmetic!("(pow base exponent)", 0.0, f64::powf).doc("A power.", &["(pow 2 10) -> 1024"]),
    &arithmetic!("(min first more...)", f64::INFINITY, f64::min)
        .doc("The least number.", &["(min 3 1 2) -> 1"]),
    &arithmetic!("(max first more...)", f64::NEG_INFINITY, f64::max)
        .doc("The greatest number.", &["(max 1 3 2) -> 3"]),
    &comparison!("(< number...)", <)
        .doc("Whether each number is less than the next.", &["(< 1 2 2) -> false"]),
    &comparison!("(<= number...)", <=)
        .doc("Whether no number is greater than the next.", &["(<= 1 2 2) -> true"]),
    &comparison!("(> number...)", >)
        .doc("Whether each number is greater than the next.", &["(> 3 2 1) -> true"]),
    &comparison!("(>= number...)", >=)
        .doc("Whether no number is less than the next.", &["(>= 2 3) -> false"]),
    &function!("(abs number)", f64::abs).doc("The number without its sign.", &["(abs -2) -> 2"]),
    &function!("(floor number)", f64::floor).doc("Rounds down.", &["(floor -1.5) -> -2"]),
    &function!("(ceil number)", f64::ceil).doc("Rounds up.", &["(ceil 1.2) -> 2"]),
    &function!("(round number)", f64::round)
        .doc("Rounds to the nearest whole number, halves away from zero.", &["(round 2.5) -> 3"]),
    &function!("(trunc number)", f64::trunc).doc("Rounds towards zero.", &["(trunc -1.5) -> -1"]),
    &function!("(sqrt number)", f64::sqrt).doc("The square root.", &["(sqrt 81) -> 9"]),
    &function!("(exp number)", f64::exp).doc("e to a power.", &["(exp 0) -> 1"]),
    &function!("(log number)", f64::ln).doc("The natural logarithm.", &["(log 1) -> 0"]),
    &function!("(sin radians)", f64::sin).doc("The sine.", &["(sin 0) -> 0"]),
    &function!("(cos radians)", f64::cos).doc("The cosine.", &["(cos 0) -> 1"]),
    &function!("(tan radians)", f64::tan).doc("The tangent.", &["(tan 0) -> 0"]),
    &arithmetic!("(atan2 y x)", 0.0, f64::atan2)
        .doc("The angle of the point (x, y), in radians.", &["(atan2 0 -1) -> 3.141592653589793"]),
    &Native::pure("(number value)", convert).doc(
        "The number that a whole string spells: as in source, or with a `+`, a point at either end or an \
         exponent. `true` is 1, and `false` and `none` are 0.",
        &["(number \"-2.5\") -> -2.5", "(number \"16#ff\") -> 255", "(number \"+.5e3\") -> 500"],
    ),
];

fn convert(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let value = arguments[0];
    let converted = match heap.text(value) {
        Some(text) => parse_number(text.trim())
            .or_else(|| parse_scientific(text.trim()))
            .ok_or_else(|| Fault::new("").shown(value).text(" does not spell a number"))?,
        None if value == Value::None => 0.0,
        None => number(value).map_err(|_| Fault::expected("a string, a number, a bool or none", value))?,
    };
    Ok(Value::float(converted))
}

/// Reads `+5`, `.5` or `1e3`, but not the words for infinity and NaN that Rust would take.
fn parse_scientific(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('+').filter(|rest| !rest.starts_with('-'));
    let decimal = || text.parse().ok().filter(|_| text.contains(|c: char| c.is_ascii_digit()));
    unsigned.and_then(parse_number).or_else(decimal)
}

/// Writes the shortest digits that read back as the same number, with no exponent.
pub fn write(text: &mut String, number: f64) {
    let whole = number as i32;
    match f64::from(whole).to_bits() == number.to_bits() {
        true => text.push_str(itoa::Buffer::new().format(whole)),
        false => text.push_str(&number.to_string()),
    }
}
