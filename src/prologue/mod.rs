//! The builtins of Lisp, a file for each topic. The other languages borrow from them.

pub mod arguments;
pub mod control;
mod dicts;
pub mod equality;
pub mod functions;
mod iteration;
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
];
