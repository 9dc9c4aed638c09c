//! One test binary, because each further one would cost a link.

mod checking;
mod collections;
mod command_line;
mod conformance;
mod errors;
mod generator;
mod prompt;
mod reference;
mod shortcuts;
mod space;
mod stats;
mod stepper;
mod support;
mod tour;
mod tracing;
mod typed;
mod typed_automata;
mod viewer;
