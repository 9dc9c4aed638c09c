//! What a Rust program that runs scripts sees. It has copies of values, and handles, but never the heap.

mod convert;
mod data;
mod engine;
mod error;
mod event;
mod host;
mod script;
mod streams;
mod warning;

pub use data::Data;
pub use engine::{Engine, Interrupter, Limits};
pub use error::{Error, ErrorKind, Position};
pub use event::{Event, EventKind};
pub use host::Handle;
pub use script::Script;
pub use warning::Warning;
