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
#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod embed;
// The hidden modules serve the playground, which is built from this repository. They are not stable.
#[doc(hidden)]
pub mod interpreter;
mod lang;
#[doc(hidden)]
pub mod stages;
#[cfg(test)]
mod tests;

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
