//! From URIs to paths and back, the project that a file belongs to, and copies of the prologues to look at.

use crate::cli::files::has_extension;
use crate::cli::uri;
use cellisp_frontend::{Unsaved, identity};
use cellisp_typed::{is_project, listed_files};
use lsp_types::Uri;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const FOLDERS_SEARCHED_UPWARDS: usize = 5;
const MOST_PROJECT_BYTES: u64 = 1 << 18;

pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri::path_of(uri.as_str())
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    uri::uri_of(path).parse().ok()
}

/// The nearest project file that lists a file: a `.txt` in its folder or one above, or in a `project` there.
pub fn project_of(file: &Path, unsaved: &Unsaved) -> Option<PathBuf> {
    let wanted = identity(file);
    let lists_it = |candidate: &PathBuf| {
        let is_small = candidate.metadata().is_ok_and(|found| found.len() <= MOST_PROJECT_BYTES);
        let project =
            is_small.then(|| unsaved.read(candidate).ok()).flatten().filter(|it| is_project(&it.text));
        project
            .is_some_and(|project| listed_files(&project).iter().any(|(.., path)| identity(path) == wanted))
    };
    let above = file.ancestors().skip(1).take(FOLDERS_SEARCHED_UPWARDS);
    above.flat_map(|folder| [folder.into(), folder.join("project"), folder.join("projects")]).find_map(
        |folder| {
            let entries = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
            let mut candidates: Vec<PathBuf> = entries.filter(|path| has_extension(path, &["txt"])).collect();
            candidates.sort();
            candidates.into_iter().find(lists_it)
        },
    )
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
