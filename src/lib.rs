//! A small Lisp-style interpreter that you can watch working.
#![forbid(unsafe_code)]

mod embed;
pub mod eval;
pub mod heap;
mod interpreter;
pub mod lang;
pub mod prologue;
pub mod source;
pub mod trace;

pub use embed::{
    Data, Engine, Error, ErrorKind, Event, EventKind, Handle, Interrupter, Limits, Position, Script,
};
pub use heap::Value;
pub use interpreter::{Halt, Interpreter};
pub use lang::Language;
