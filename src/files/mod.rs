//! Writing to a path without losing what is there.

mod destination;
mod replace;

pub use destination::Destination;
pub use replace::replace;
