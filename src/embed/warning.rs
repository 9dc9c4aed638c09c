//! Warnings as the host sees them.

use super::Position;
use cellisp_core::source::{Diagnostic, Sources};
use std::fmt;

/// Code that is legal but almost surely not what was meant. It displays as the whole report that the
/// command would print.
///
/// ```
/// use cellisp::{Engine, Language};
///
/// let mut lisp = Engine::new(Language::Lisp);
/// lisp.eval("(if false (print 1))")?;
/// let warnings = lisp.take_warnings();
/// assert_eq!(warnings[0].position().column, 11);
/// assert!(warnings[0].to_string().ends_with("help: write (if false {(print 1)})"));
/// # Ok::<(), cellisp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    message: String,
    position: Position,
    report: String,
}

impl Warning {
    /// What will happen, without the place or the advice.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the code is.
    pub fn position(&self) -> &Position {
        &self.position
    }

    pub(super) fn of(sources: &Sources, warning: Diagnostic) -> Warning {
        let report = warning.render(sources, false).trim_end().into();
        Warning { position: Position::of(sources, warning.span), message: warning.message, report }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.report)
    }
}
