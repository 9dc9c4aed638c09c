//! What the commands that are given several files need to know and say of them.

use cellisp_core::source::reason;
use std::io;
use std::path::Path;

/// The extensions of the four languages.
pub const PROGRAMS: [&str; 4] = ["lisp", "os", "sld", "cell"];

pub fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|found| known.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

pub fn unreadable(path: &Path, error: &io::Error) -> String {
    format!("cannot read {}: {}", path.display(), reason(error))
}
