//! The builtins that desugared Typed Cell calls. Those that a program can name itself, such as
//! `_add_` and `Print`, are documented with their signatures in `lib/typed/builtins.cell`.

mod arithmetic;
mod control;
pub mod files;
mod numbers;
mod operators;
mod records;
mod relations;
mod sequences;
mod shortcuts;
mod system;
mod tests_of_shape;

pub use shortcuts::{advise, is_pure_value};
pub use system::read_file;

use super::automata;
use super::values::types::Types;
use cellisp_core::eval::{Fault, Machine, Native, Outcome};
use cellisp_core::heap::{Heap, Value};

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
    topics.into_iter().flatten().copied().chain(operators::all().map(|operator| &operator.native))
}

pub fn install(machine: &mut Machine) {
    machine.install(all());
    let types = machine.heap.foreign(Types::default());
    for (name, value) in
        [("true", Value::True), ("false", Value::False), ("none", Value::None), (TYPES, types)]
    {
        let name = machine.heap.label(name);
        machine.set_global(name, value);
    }
}

#[inline]
fn integer(value: Value) -> Outcome<i64> {
    if let Value::Int(integer) = value { Ok(integer) } else { Err(Fault::expected("an integer", value)) }
}

/// A test that cannot fail.
macro_rules! predicate {
    ($signature:literal, |$heap:pat_param, $a:ident| $test:expr) => {
        Native::pure($signature, |$heap, arguments| {
            let $a = arguments[0];
            Ok(Value::bool($test))
        })
    };
    ($signature:literal, |$heap:pat_param, $a:ident, $b:ident| $test:expr) => {
        Native::pure($signature, |$heap, arguments| {
            let ($a, $b) = (arguments[0], arguments[1]);
            Ok(Value::bool($test))
        })
    };
}
use predicate;

/// To be asked before making a collection with so many cells.
fn check_cells(heap: &Heap, count: usize) -> Outcome<()> {
    Ok(heap.check_room(count.saturating_mul(size_of::<Value>()))?)
}
