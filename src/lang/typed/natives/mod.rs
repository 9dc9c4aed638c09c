//! The builtins that desugared Typed Cell calls. Those that a program can name itself, such as
//! `_add_` and `Print`, are documented with their signatures in `lib/typed/builtins.cell`.

mod control;
mod numbers;
mod operators;
mod records;
mod relations;
mod sequences;
mod system;
mod tests_of_shape;

pub use system::read_file;

use super::automata;
use super::values::types::Types;
use crate::eval::{Fault, Fused, Fusion, Machine, Native, Outcome, PureFn};
use crate::heap::{Heap, Value};

/// The global variable that holds the program's declared types.
pub const TYPES: &str = "%types";

pub fn all() -> impl Iterator<Item = &'static Native> {
    let topics = [
        control::NATIVES,
        operators::NATIVES,
        numbers::NATIVES,
        sequences::NATIVES,
        records::NATIVES,
        relations::NATIVES,
        tests_of_shape::NATIVES,
        system::NATIVES,
        automata::NATIVES,
    ];
    let on_numbers = operators::ON_NUMBERS.iter().flat_map(|operator| [&operator.whole, &operator.twin]);
    topics.into_iter().flatten().copied().chain(on_numbers)
}

pub fn install(machine: &mut Machine) {
    machine.install(all());
    let types = machine.rt.heap.foreign(Types::default());
    for (name, value) in
        [("true", Value::True), ("false", Value::False), ("none", Value::None), (TYPES, types)]
    {
        let name = machine.rt.heap.label(name);
        machine.set_global(name, value);
    }
}

#[inline]
fn integer(value: Value) -> Outcome<i64> {
    if let Value::Int(integer) = value { Ok(integer) } else { Err(Fault::expected("an integer", value)) }
}

/// Makes a value whose parts are all literals only once.
fn folded(call: &mut Fusion, make: PureFn) -> Option<Fused> {
    let parts: Vec<Value> = (0..call.operand_count()).map(|at| call.constant(at)).collect::<Option<_>>()?;
    let value = make(call.heap, &parts).ok()?;
    call.heap.pinned.push(value);
    Some(Fused::constant(value))
}

/// A builtin that makes a value from its parts.
macro_rules! constructor {
    ($signature:literal, $make:expr) => {
        Native::pure($signature, $make).fuse(|mut call| {
            const MAKE: crate::eval::PureFn = $make;
            super::folded(&mut call, MAKE).or_else(|| call.variadic(|heap, parts| MAKE(heap, parts).ok()))
        })
    };
}
use constructor;

/// A test that cannot fail, with a quick path for its fused form.
macro_rules! predicate {
    ($signature:literal, |$heap:pat_param, $a:ident| $test:expr) => {
        Native::pure($signature, |$heap, arguments| {
            let $a = arguments[0];
            Ok(Value::bool($test))
        })
        .fuse(|call| call.unary(|$heap, $a| Some(Value::bool($test))))
    };
    ($signature:literal, |$heap:pat_param, $a:ident, $b:ident| $test:expr) => {
        Native::pure($signature, |$heap, arguments| {
            let ($a, $b) = (arguments[0], arguments[1]);
            Ok(Value::bool($test))
        })
        .fuse(|call| call.binary(|$heap, $a, $b| Some(Value::bool($test))))
    };
}
use predicate;

/// To be asked before making a collection with so many cells.
fn check_cells(heap: &Heap, count: usize) -> Outcome<()> {
    Ok(heap.check_room(count.saturating_mul(size_of::<Value>()))?)
}
