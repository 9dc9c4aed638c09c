//! Observers that tell what the machine does.

mod inspection;
mod json;
mod narrator;
mod stats;
pub mod stepper;
mod text;
pub mod viewer;
pub mod words;

pub use json::JsonTrace;
pub use narrator::{Happening, Narrator, Scene};
pub use stats::Stats;
pub use text::{Detail, TextTrace};
