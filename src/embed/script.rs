//! Programs to run.

use super::{Error, ErrorKind};
use crate::lang::Language;
use cellisp_core::source::Source;
use std::path::Path;

/// A program's text, with the name that errors call it by.
#[derive(Clone)]
pub struct Script(pub(super) Source);

impl Script {
    /// A script that is not in a file.
    pub fn new(name: &str, text: &str) -> Script {
        Script(Source::new(name, text))
    }

    /// Reads a file as the command does: UTF-8, or UTF-16 with a byte-order mark, with any line ends.
    pub fn read(path: impl AsRef<Path>) -> Result<Script, Error> {
        let name = path.as_ref().to_string_lossy();
        let source = Source::read(path.as_ref());
        source.map(Script).map_err(|error| Error::unplaced(ErrorKind::Rejected, error.message(&name)))
    }

    /// Goes by the name's extension and by how the text starts, and takes anything unknown for Lisp.
    pub fn language(&self) -> Language {
        Language::of(&self.0)
    }
}
