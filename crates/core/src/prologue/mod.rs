//! The prologue: what is defined before a program starts. These are Lisp's builtins, a file for each
//! topic, and other languages borrow from them. Start with `primitives.rs`, `variables.rs` and `control.rs`.

pub mod arguments;
pub mod callable_data;
pub mod control;
pub mod destination;
mod dicts;
pub mod equality;
pub mod functions;
mod import;
pub mod iteration;
mod lists;
mod logic;
pub mod numbers;
pub mod opened;
pub mod ports;
pub mod primitives;
pub mod print;
mod process;
mod random;
mod strings;
pub mod system;
pub mod variables;

use crate::eval::Native;

/// The library under the headings of its reference page.
pub static TOPICS: &[(&str, &[&Native])] = &[
    ("Primitives", primitives::NATIVES),
    ("Variables", variables::NATIVES),
    ("Functions", functions::NATIVES),
    ("Control", control::NATIVES),
    ("Logic and types", logic::NATIVES),
    ("Numbers", numbers::NATIVES),
    ("Random numbers", random::NATIVES),
    ("Strings", strings::NATIVES),
    ("Lists", lists::NATIVES),
    ("Iteration", iteration::NATIVES),
    ("Dicts", dicts::NATIVES),
    ("Input and output", ports::NATIVES),
    ("The system", system::NATIVES),
    ("Other files and languages", import::NATIVES),
];

pub fn natives() -> impl Iterator<Item = &'static Native> {
    TOPICS.iter().flat_map(|(_, natives)| *natives).copied()
}
