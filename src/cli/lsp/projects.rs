//! Finding the project that a file of Typed Cell belongs to. Nothing in the file says which.

use crate::cli::files::has_extension;
use cellisp_frontend::{Unsaved, identity};
use cellisp_typed::{is_project, listed_files};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

const FOLDERS_SEARCHED_UPWARDS: usize = 6;
const MOST_ENTRIES_OF_A_FOLDER: usize = 2000;
const MOST_PROJECT_BYTES: u64 = 1 << 18;

/// Remembers what it has read, so it is good for one round of questions.
pub struct Search<'a> {
    unsaved: &'a Unsaved,
    /// By a folder, the text files that could be its projects.
    candidates: HashMap<PathBuf, Vec<PathBuf>>,
    /// By a text file, the files that it lists, and whether they all exist.
    listings: HashMap<PathBuf, (HashSet<PathBuf>, bool)>,
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().take(MOST_ENTRIES_OF_A_FOLDER).map(|entry| entry.path())
}

/// Those in a folder, and in any `project` or `projects` of it or of its subfolders.
fn text_files_near(folder: &Path) -> Vec<PathBuf> {
    let homes = [folder.into()].into_iter().chain(entries(folder));
    let folders =
        homes.flat_map(|home: PathBuf| [home.join("project"), home.join("projects")]).chain([folder.into()]);
    let mut found: Vec<PathBuf> =
        folders.flat_map(|folder| entries(&folder)).filter(|path| has_extension(path, &["txt"])).collect();
    found.sort();
    found
}

impl Search<'_> {
    pub fn new(unsaved: &Unsaved) -> Search<'_> {
        Search { unsaved, candidates: HashMap::new(), listings: HashMap::new() }
    }

    /// Of those that list a file, the largest that has all its files, or else the largest.
    fn best(&mut self, candidates: &[PathBuf], file: &Path) -> Option<PathBuf> {
        let ranked = candidates.iter().rev().filter_map(|candidate| {
            let (files, is_whole) = self.listings.entry(candidate.clone()).or_insert_with(|| {
                let is_small = candidate.metadata().is_ok_and(|found| found.len() <= MOST_PROJECT_BYTES);
                let project = is_small
                    .then(|| self.unsaved.read(candidate).ok())
                    .flatten()
                    .filter(|it| is_project(&it.text));
                let files: HashSet<PathBuf> =
                    project.iter().flat_map(listed_files).map(|(.., path)| identity(&path)).collect();
                let is_whole = files.iter().all(|path| path.exists());
                (files, is_whole)
            });
            files.contains(file).then_some(((*is_whole, files.len()), candidate))
        });
        ranked.max_by_key(|&(rank, _)| rank).map(|(_, project)| project.clone())
    }

    /// A project that is open in the editor comes first, and then the nearest.
    pub fn project_of(&mut self, file: &Path, open: &[PathBuf]) -> Option<PathBuf> {
        let (wanted, workspace) = (identity(file), std::env::current_dir().ok());
        let mut folders = file.ancestors().skip(1).take(FOLDERS_SEARCHED_UPWARDS).chain(workspace.as_deref());
        self.best(open, &wanted).or_else(|| {
            folders.find_map(|folder| {
                let candidates =
                    self.candidates.entry(folder.into()).or_insert_with(|| text_files_near(folder)).clone();
                self.best(&candidates, &wanted)
            })
        })
    }
}
