//! What front ends and the tools around them agree on, and the helpers that they share.
//!
//! A *front end* reads one language into the core's cells, and evaluates nothing. The core itself asks
//! a language only for its `Dialect`; a prompt, a stepper or a host asks for the rest of [`FrontEnd`].

mod front_end;
mod help;
mod hooks;
pub mod index;
mod mending;
mod replace;
mod spelling;
mod unsaved;

pub use front_end::{FrontEnd, PausedExpression, Purpose, Token};
pub use help::{Help, Topic};
pub use hooks::{CoreHooks, LanguageHooks, MemberWrite, SourcePlace, code};
pub use mending::Grammar;
pub use replace::replace;
pub use spelling::closest;
pub use unsaved::{Unsaved, identity};
