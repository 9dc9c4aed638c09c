//! The little that the core asks of the language it is running: mostly, how to put things in words.

use super::{Call, Fault, Machine, Outcome, Step};
use crate::heap::{Heap, Value};

pub struct Dialect {
    /// A value as the language writes it, cut to about so many characters.
    pub show: fn(&Heap, Value, usize) -> String,
    /// A value with its type, as in `the string "5"`.
    pub describe: fn(&Heap, Value) -> String,
    /// A call, from the function's name and its arguments as text.
    pub show_call: fn(&str, &[String]) -> String,
    /// A variable's name as the program wrote it; empty for one that desugaring invented.
    pub written_name: fn(&str) -> &str,
    /// The error for an unknown name.
    pub unbound: fn(&str) -> Fault,
    /// Calls something that is neither a procedure nor a builtin.
    pub apply_data: fn(&mut Machine, Call) -> Outcome<Step>,
    /// What starts a comment that runs to the end of its line.
    pub comment_marks: &'static [&'static str],
    /// The characters that open and close a string.
    pub quote_marks: &'static [char],
}
