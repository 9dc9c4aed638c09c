//! A small Lisp-style interpreter that you can watch working.
#![forbid(unsafe_code)]

pub mod eval;
pub mod heap;
pub mod lang;
pub mod prologue;
pub mod source;
