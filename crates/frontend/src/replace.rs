//! Replacing a file all at once.

use cellisp_core::prologue::destination::{Destination, folder_of, links};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Writes beside the file and renames, so that the old contents stay until the new are all on disk.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace_with(path, bytes, File::sync_all)
}

fn replace_with(path: &Path, bytes: &[u8], mut sync: impl FnMut(&File) -> io::Result<()>) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        // Any other failure, such as a loop of links, means that something is there.
        found => Some(found?),
    };
    let destination = Destination::of(path);
    if destination != Destination::File || old.as_ref().is_some_and(|old| !old.is_file()) {
        // A descriptor, a device or a pipe can only be written to.
        return destination.open(path, false)?.write_all(bytes);
    }
    if old.is_some() {
        // Renaming would get round a file's being read-only.
        OpenOptions::new().write(true).open(path)?;
    }
    let path = links(path).last().unwrap_or_default();
    let (mut file, draft) = new_draft(&path)?;
    let permitted = old.map_or(Ok(()), |old| file.set_permissions(old.permissions()));
    let written = permitted.and_then(|()| file.write_all(bytes)).and_then(|()| sync(&file));
    drop(file);
    // The error to report is the first one, whether or not the draft can be removed.
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))?;
    // The new name is on disk only when the folder is. Not every system can open a folder, or sync one.
    match File::open(folder_of(&path)).map(|folder| sync(&folder)) {
        Ok(Err(error)) if !matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Err(error)
        }
        _ => Ok(()),
    }
}

fn new_draft(path: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0;
    loop {
        let draft = path.with_file_name(format!(".cellisp-save-{}-{attempt}", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|file| (file, draft)),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_draft_is_synced_before_the_renaming_and_the_folder_after() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut synced) = (folder.path().join("state"), Vec::new());
        fs::write(&path, "old").unwrap();
        replace_with(&path, b"new", |file| {
            synced.push((file.metadata()?.is_dir(), fs::read_to_string(&path)?));
            Ok(())
        })
        .unwrap();
        assert_eq!(synced, [(false, "old".into()), (true, "new".into())]);
    }
}
