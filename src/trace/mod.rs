//! Observers that tell what the machine does.

mod call_stack;
mod hooks;
mod inspection;
mod json;
mod narrator;
mod stats;
pub mod stepper;
mod text;
pub mod viewer;
pub mod words;

pub use hooks::{CoreHooks, LanguageHooks, MemberWrite, SourcePlace};
pub use inspection::code;
pub use json::JsonTrace;
pub use narrator::{Happening, Narrator, Scene};
pub use stats::Stats;
pub use text::{Detail, TextTrace};
