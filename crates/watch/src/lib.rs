//! Ways to see what the machine does: traces, the stepper, the viewer, comparisons, and the report of an error.
//!
//! Nothing here knows a language by name. What it needs comes from the `Dialect` and the `FrontEnd`.

mod backtrace;
mod call_stack;
pub mod comparison;
pub mod core_text;
mod ending;
mod inspection;
mod json;
mod machine_view;
mod narrator;
mod stats;
pub mod stepper;
mod text;
pub mod viewer;
pub mod words;

pub use ending::{Failure, Stop};
pub use json::{JsonTrace, Printed};
pub use machine_view::MachineView;
pub use narrator::{Happening, Narrator, Scene};
pub use stats::Stats;
pub use text::{Detail, TextTrace};
