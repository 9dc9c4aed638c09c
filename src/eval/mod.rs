//! The one evaluator. Start with `rules.rs`, which holds `eval` and `apply`.

mod backtrace;
mod calls;
mod code;
mod dialect;
mod fault;
mod frame;
mod machine;
mod native;
mod observer;
mod resolve;
mod rules;
mod scopes;
mod shortcuts;
mod steering;
mod templates;
mod unwind;
mod world;

pub use calls::Activation;
pub use code::{Code, Place, Rule};
pub use dialect::Dialect;
pub use fault::{Cause, Fault, Outcome};
pub use frame::{Call, Continuation, Frame, Loop, Step};
pub use machine::{DEFAULT_MAX_DEPTH, Machine, Runtime};
pub use native::{Action, Binding, Native, PureFn, Role};
pub use observer::{Counting, Event, MemberChange, Notice, Observer, Unobserved, Watcher};
pub use scopes::Location;
pub use shortcuts::{Fused, Fusion, Leftover};
pub use templates::Definition;
pub use unwind::Stop;
pub use world::{Interruption, World};
