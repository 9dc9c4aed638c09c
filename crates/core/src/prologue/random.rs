//! Random numbers. Drawing one is an effect, so a run that is replayed draws the same.

use super::arguments::number;
use crate::eval::{Fault, Machine, Native, Outcome};
use crate::heap::Value;
use std::hash::{BuildHasher, RandomState};

pub static NATIVES: &[&Native] = &[
    &Native::effect("(random start? end?)", random).doc(
        "A whole number from `start` up to but not including `end`; a lone argument is the end, counting \
         from 0. With no arguments, a fraction from 0 up to 1. They are not fit for secrets.",
        &["(random 6 7) -> 6", "[(random) < 1] -> true"],
    ),
    &Native::effect("(random-seed number)", seed).doc(
        "Makes the numbers that `random` gives from here on the same on every run and every machine.",
        &["(random-seed 1) (list (random 100) (random 100)) -> (list 53 62)"],
    ),
];

fn seed(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let seed = number(arguments[0])?.to_bits();
    machine.effect(|world| {
        world.random_state = Some(seed);
        Ok(Value::None)
    })
}

fn random(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let (start, end) = match *arguments {
        [] => return Ok(Value::float(fraction(machine)?)),
        [end] => (0.0, whole(end)?),
        [start, end, ..] => (whole(start)?, whole(end)?),
    };
    if end <= start {
        return Err(Fault::builtin(format!(" has no number to choose from {start} up to {end}")));
    }
    Ok(Value::float(start + (fraction(machine)? * (end - start)).floor()))
}

fn whole(value: Value) -> Outcome<f64> {
    Some(number(value)?)
        .filter(|number| number.fract() == 0.0)
        .ok_or_else(|| Fault::expected("a whole number", value))
}

/// The SplitMix64 generator: a counter, scrambled. A float has room for 53 of its bits.
fn fraction(machine: &mut Machine) -> Outcome<f64> {
    machine.effect(|world| {
        let state = world.random_state.get_or_insert_with(|| RandomState::new().hash_one(0));
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Ok(((bits ^ (bits >> 31)) >> 11) as f64 / (1_u64 << 53) as f64)
    })
}
