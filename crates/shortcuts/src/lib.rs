//! Shortcuts: quicker ways to the result that the core's plain rules would reach.
//!
//! Code that runs more than once is *fused* into a row of instructions, each of which does the common
//! case of several steps. They give no program a meaning and raise no error. For whatever else one
//! meets (a wrong type, a collection that is due, a builtin that chooses the next step) it has an
//! *exit*, which hands its expression to the plain rules and says where to carry on with the value.
//!
//! Fusing assumes that builtins keep their names. When a program breaks that, the code is made anew,
//! and a running loop goes over to the new code at its next turn.
//!
//! `plan/` makes the instructions, `run/` does them, and `steps.rs` joins both to the machine.

mod advice;
mod assumptions;
mod bound_calls;
mod divisor;
mod evaluated;
mod exits;
mod handover;
mod hints;
mod instruction;
mod instruction_parts;
mod library;
mod memos;
mod metering;
mod plan;
mod program;
mod run;
mod session;
mod steps;
mod strings;
mod walk;
mod ways;

pub use advice::{Adviser, Assignment, Binding, Operator, Shortcut, Wrapper};
#[doc(hidden)]
pub use cellisp_core::heap;
pub use run::{Function, Quick, quick_item, quick_len, quick_push, quick_set};
pub use steps::Shortcuts;
pub use strings::{joined_strings, quick_character};
pub use ways::{Arithmetic, Choose, Comparison, Equality, Numbers, Site, Way};
