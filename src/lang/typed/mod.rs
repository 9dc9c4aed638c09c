//! Typed Cell.

pub mod syntax;
