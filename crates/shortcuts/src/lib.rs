//! Shortcuts: quicker ways to the result that the core's plain rules would reach.
//!
//! Code that runs more than once is *fused* into Rust closures, which do the common case of many
//! steps at a time. Whatever else they meet (an error, a collection that is due, a deep stack, a
//! builtin that chooses the machine's next step), they *hand over*: each leaves the frame that the
//! plain rules would have pushed, and the machine carries on as if it had taken every step itself.
//!
//! Fusing assumes that builtins keep their names. When a program breaks that, all is forgotten.

mod advice;
mod assignments;
mod assumptions;
mod builtins;
mod call_sites;
mod calls;
mod choices;
mod control;
mod dispatch;
mod for_each;
mod fused;
mod handover;
mod library;
mod merging;
mod metering;
mod mutate;
mod plan;
mod steps;
mod variables;

pub use advice::{Adviser, Assignment, Binding, Shortcut};
pub use builtins::{Fuse, Fusion};
pub use fused::Fused;
pub use steps::Shortcuts;
