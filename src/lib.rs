//! A small Lisp-style interpreter that you can watch working, with four front ends on one core.
//!
//! An [`Engine`] runs scripts for a Rust program. It never prints or exits by itself.
//!
//! ```
//! use cellisp::{Data, Engine, Language};
//!
//! let mut lisp = Engine::new(Language::Lisp);
//! lisp.eval("(func 'greet 'name {(print \"Hello,\" name) (string-len name)})")?;
//! assert_eq!(lisp.call("greet", &["Ada".into()])?, Data::Float(3.0));
//! assert_eq!(lisp.take_output(), "Hello, Ada\n");
//! # Ok::<(), cellisp::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Only the command uses the stepper, the viewer and what they look at.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod cli;
mod embed;
mod eval;
mod files;
mod heap;
mod interpreter;
mod lang;
mod prologue;
mod source;
#[cfg(test)]
mod tests;
mod trace;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use embed::{
    Data, Engine, Error, ErrorKind, Event, EventKind, Handle, Interrupter, Limits, Position, Script, Warning,
};
pub use interpreter::Warnings;
pub use lang::Language;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
