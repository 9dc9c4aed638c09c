//! A small Lisp-style interpreter that you can watch working.
#![forbid(unsafe_code)]

pub mod lang;
pub mod source;
