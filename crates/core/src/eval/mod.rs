//! The one evaluator. Read `frame.rs` for its state, then `rules.rs` for eval and apply.

mod calls;
mod code;
mod dialect;
mod fault;
mod file_buffer;
mod frame;
mod machine;
mod native;
mod observer;
mod resolve;
mod rules;
mod scopes;
mod world;

pub use code::{Code, Rule};
pub use dialect::Dialect;
pub use fault::{Cause, Fault, Outcome};
pub use file_buffer::FileBuffer;
pub use frame::{Call, Continuation, Frame, Loop, Step, Store};
pub use machine::{Change, DEFAULT_MAX_DEPTH, Machine};
pub use native::{Action, Native, PureFn, Role};
pub use observer::{Event, MemberChange, Notice, Observer};
pub use resolve::Definition;
pub use scopes::{Location, names_a_constant};
pub use world::{Interruption, World};
