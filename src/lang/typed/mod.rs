//! Typed Cell.

pub mod check;
pub mod syntax;
