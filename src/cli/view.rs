//! `cellisp view`: records a run and writes the page that plays it.

use super::options::{Options, Recording};
use super::session::Ending;
use super::streams::{Stream, complain};
use crate::interpreter::Interpreter;
use anyhow::{Result, anyhow};
use cellisp_core::prologue::destination::Destination;
use cellisp_core::source::reason;
use cellisp_frontend::replace;
use cellisp_watch::viewer::{self, Window};
use same_file::Handle;
use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub fn run(options: &Options, arguments: &Recording) -> Result<()> {
    let Recording { program, output, from, steps } = arguments;
    let (interpreter, name, forms) = program.open(options)?;
    let sources = interpreter.machine.sources.iter().filter_map(|(_, source)| source.path.clone());
    // What is known already is refused before the program has any effect.
    refuse_used(output, sources.chain(program.input.clone()))?;
    let world = interpreter.machine.world.clone();
    world.borrow_mut().files_used = Some(HashSet::new());
    let window = Window { from: *from, steps: *steps, show_all: program.all };
    let Interpreter { machine, front_end, language, .. } = interpreter;
    let page = viewer::record(machine, &*front_end, language.name(), &name, &forms, window)
        .map_err(|message| anyhow!(message))?;
    refuse_used(output, world.take().files_used.into_iter().flatten())?;
    match write_page(output, page.html.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(()),
        other => other.map_err(|error| anyhow!("cannot write {}: {}", output.display(), reason(&error)))?,
    }
    complain(&format!("Wrote {}: {}", output.display(), page.summary));
    Ok(())
}

fn destination(output: &Path) -> Destination {
    if output == Path::new("-") { Destination::Stdout } else { Destination::of(output) }
}

/// Fails if the page would go into one of these files or into standard input, under whatever name.
fn refuse_used(output: &Path, used: impl Iterator<Item = PathBuf>) -> Result<()> {
    // Only a plain file has contents to lose, and opening a pipe could wait for ever.
    let identity = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let is_plain = |handle: &Handle| handle.as_file().metadata().is_ok_and(|found| found.is_file());
    let page = match destination(output) {
        Destination::Stdout => Handle::stdout().ok().filter(is_plain),
        _ => identity(output),
    };
    let Some(page) = page else { return Ok(()) };
    // What the program writes to its own output is in the page, not in the file behind that.
    let mut files =
        used.filter(|path| !matches!(Destination::of(path), Destination::Stdout | Destination::Stderr));
    let victim = match files.find(|path| identity(path).is_some_and(|file| file == page)) {
        Some(path) => format!("{}, which the run uses", path.display()),
        None if Handle::stdin().is_ok_and(|stdin| stdin == page) => "the program's standard input".into(),
        None => return Ok(()),
    };
    Err(Ending::new(2, format!("cellisp: the page would replace {victim}; give -o another name\n")).into())
}

fn write_page(output: &Path, page: &[u8]) -> io::Result<()> {
    match destination(output) {
        Destination::Stdout => Stream::Out.write_all(page).and_then(|()| Stream::Out.flush()),
        Destination::Stderr => Stream::Err.write_all(page),
        Destination::Descriptor => replace(output, page),
        Destination::File => match replace(output, page) {
            // In a read-only folder, or where the file is mounted by itself, only its contents can change.
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy
                ) =>
            {
                fs::write(output, page)
            }
            other => other,
        },
    }
}
