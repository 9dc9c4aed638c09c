//! What a path that is to be written really names.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// No system follows more than this many.
const MOST_LINKS: usize = 64;

/// Opening `/dev/stdout` afresh would empty the log that it is redirected to, and would write at a
/// position of its own. So names of open descriptors are told from names of files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Stdout,
    Stderr,
    /// Such as `/dev/fd/3`. Whoever opened it has already chosen whether to empty it.
    Descriptor,
    File,
}

impl Destination {
    pub fn of(path: &Path) -> Destination {
        let Some(descriptor) = links(path).find_map(|link| as_descriptor(&link)) else {
            return Destination::File;
        };
        let standard = [("/dev/fd/1", Destination::Stdout), ("/dev/fd/2", Destination::Stderr)];
        let named =
            standard.iter().find(|(name, _)| as_descriptor(name.as_ref()).as_ref() == Some(&descriptor));
        // After `3>&1`, the two share a position.
        let copied = || standard.iter().find(|(name, _)| is_same_file(name.as_ref(), &descriptor));
        named.or_else(copied).map_or(Destination::Descriptor, |&(_, stream)| stream)
    }

    /// Opens the path for writing. Only a file that is named as such is emptied.
    pub fn open(self, path: &Path, appends: bool) -> io::Result<File> {
        let appends = appends || self != Destination::File;
        OpenOptions::new().create(true).write(true).append(appends).truncate(!appends).open(path)
    }
}

/// A path and each that it leads to as a symbolic link, even if nothing is at the last.
pub fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), target).take(MOST_LINKS)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The full name of a path, if it is in a folder that lists a process's descriptors.
fn as_descriptor(path: &Path) -> Option<PathBuf> {
    let number = path.file_name()?.to_str().filter(|name| name.parse::<u32>().is_ok())?;
    let folder = folder_of(path).canonicalize().ok()?;
    let lists_descriptors =
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"));
    lists_descriptors.then(|| folder.join(number))
}

#[cfg(unix)]
fn is_same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().ok().map(|found| (found.dev(), found.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// Only Unix gives descriptors names.
#[cfg(not(unix))]
fn is_same_file(_: &Path, _: &Path) -> bool {
    false
}
