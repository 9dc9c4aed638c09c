//! One test binary, because each further one would cost a link.

mod conformance;
mod generator;
mod reference;
mod shortcuts;
mod stats;
mod stepper;
mod support;
mod tour;
mod viewer;
