//! Observers that tell what the machine does.

mod json;
mod narrator;
mod text;
pub mod words;

pub use json::JsonTrace;
pub use narrator::{Happening, Narrator, Scene};
pub use text::{Detail, TextTrace};
