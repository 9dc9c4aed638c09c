//! One test binary, because each further one would cost a link.

mod advice;
mod checking;
mod command_line;
mod conformance;
mod embedding;
mod errors;
mod faults;
mod files;
mod limits;
mod prompt;
mod properties;
mod reference;
mod sizes;
mod space;
mod stats;
mod stepper;
mod support;
mod tour;
mod tracing;
mod typed;
mod typed_automata;
mod typed_faults;
mod typed_updates;
mod viewer;
mod warnings;
