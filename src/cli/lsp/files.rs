//! From URIs to paths and back, and copies of the prologues to look at.

use crate::cli::uri;
use cellisp_frontend::identity;
use lsp_types::Uri;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri::path_of(uri.as_str())
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    uri::uri_of(path).parse().ok()
}

/// The prologues are inside the command, and an editor can open only a file.
#[derive(Default)]
pub struct Copies(Option<TempDir>);

impl Copies {
    pub fn of(&mut self, name: &str, text: &str) -> Option<PathBuf> {
        if self.0.is_none() {
            self.0 = TempDir::with_prefix("cellisp-").ok();
        }
        let path = self.0.as_ref()?.path().join(name);
        if !path.exists() {
            fs::create_dir_all(path.parent()?).and_then(|()| fs::write(&path, text)).ok()?;
        }
        Some(path)
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.0.as_ref().is_some_and(|folder| identity(path).starts_with(identity(folder.path())))
    }
}
