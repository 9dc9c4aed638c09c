//! The interpreter as the playground's workers call it. Whatever has parts crosses over as JSON.

mod program;
mod reading;
mod running;
mod stepping;

pub use program::Program;
pub use reading::help;
pub use stepping::Stepping;
