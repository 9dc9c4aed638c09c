//! One test binary, because each further one would cost a link.

mod conformance;
mod reference;
mod support;
