//! Writing to a path that may be another name for a standard stream.

use cellisp_core::eval::{Outcome, World};
use cellisp_core::prologue::destination::Destination;
use std::io;
use std::path::Path;

/// Writes to a path with `write_file`, unless it is another name for one of the world's streams.
pub fn write_path(
    world: &mut World,
    path: &Path,
    bytes: &[u8],
    write_file: impl FnOnce(&Path, &[u8]) -> io::Result<()>,
) -> Outcome<io::Result<()>> {
    world.flush()?;
    world.note_use(path);
    let stream = match Destination::of(path) {
        Destination::Stdout => &mut world.stdout,
        Destination::Stderr => &mut world.stderr,
        Destination::Descriptor | Destination::File => return Ok(write_file(path, bytes)),
    };
    Ok(stream.write_all(bytes).and_then(|()| stream.flush()))
}
