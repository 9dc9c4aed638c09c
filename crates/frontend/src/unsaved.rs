//! Files as an editor has them, which may be newer than those on the disk.

use cellisp_core::source::{Source, Unreadable};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The same for every path that leads to one file, even if the file has yet to be saved.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

#[derive(Clone, Default)]
pub struct Unsaved(HashMap<PathBuf, Arc<str>>);

impl Unsaved {
    pub fn insert(&mut self, path: &Path, text: Arc<str>) {
        self.0.insert(identity(path), text);
    }

    /// Refuses a pipe or a device, whose reading might never end.
    pub fn read(&self, path: &Path) -> Result<Source, Unreadable> {
        let Some(text) = self.0.get(&identity(path)) else {
            let is_plain = path.is_file() || !path.exists();
            return if is_plain {
                Source::read(path)
            } else {
                Err(Unreadable::File("it is not a file".into()))
            };
        };
        let mut source = Source::new(path.to_string_lossy(), text);
        source.path = Some(path.into());
        Ok(source)
    }
}
