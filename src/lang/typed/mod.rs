//! Typed Cell.
