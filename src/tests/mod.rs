//! Tests that reach inside the crate. Those that use it as people do are in `tests/suite`.

mod examples;
mod generator;
mod shortcuts;
