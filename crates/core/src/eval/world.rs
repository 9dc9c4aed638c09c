//! Everything outside the machine: standard streams, files, processes and the clock.

use super::{Cause, Fault, FileBuffer, Machine, Outcome};
use std::any::Any;
use std::collections::HashSet;
use std::fmt;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use web_time::Instant;

pub struct World {
    pub stdin: Box<dyn BufRead>,
    pub stdout: Box<dyn Write>,
    pub stderr: Box<dyn Write>,
    pub file_buffer: FileBuffer,
    /// The program's command-line arguments.
    pub args: Vec<String>,
    /// Refuses files and processes.
    pub sandbox: bool,
    pub started: Instant,
    /// `None` until a seed is given or a random number is drawn.
    pub random_state: Option<u64>,
    /// When present, the result of every effect so far. An earlier copy of the machine that runs
    /// again gets these results instead of repeating the effects.
    pub journal: Option<Vec<Box<dyn Any>>>,
    /// When present, the name of every file that the program has used so far.
    pub files_used: Option<HashSet<PathBuf>>,
    /// The last try at opening something found no descriptor, and is about to be repeated.
    pub lacks_descriptors: bool,
}

/// The error with which `stdin` says that the user stopped its wait. `ErrorKind::Interrupted` won't do,
/// because readers answer that by waiting again.
#[derive(Debug)]
pub struct Interruption;

impl fmt::Display for Interruption {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("interrupted")
    }
}

impl std::error::Error for Interruption {}

impl Default for World {
    /// No input, and output that goes nowhere.
    fn default() -> World {
        let (stdin, stdout, stderr) = (Box::new(io::empty()), Box::new(io::sink()), Box::new(io::sink()));
        World {
            stdin,
            stdout,
            stderr,
            file_buffer: FileBuffer::default(),
            args: Vec::new(),
            sandbox: false,
            started: Instant::now(),
            random_state: None,
            journal: None,
            files_used: None,
            lacks_descriptors: false,
        }
    }
}

impl World {
    pub fn write_stdout(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.stdout.write_all(bytes).map_err(World::output_fault)
    }

    /// To be done before anything that the user could see out of order with earlier output.
    pub fn flush(&mut self) -> Outcome<()> {
        self.stdout.flush().and(self.file_buffer.flush()).map_err(World::output_fault)
    }

    pub fn write_stderr(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.flush()?;
        self.stderr.write_all(bytes).map_err(World::output_fault)
    }

    /// Lets `fill` take bytes from standard input. If it is interrupted they are put back and the builtin
    /// is retried, which gives the machine or a debugger its chance to stop.
    pub fn read_stdin(
        &mut self,
        fill: impl FnOnce(&mut dyn BufRead, &mut Vec<u8>) -> io::Result<()>,
    ) -> Outcome<io::Result<Vec<u8>>> {
        self.flush()?;
        let mut bytes = Vec::new();
        match fill(&mut self.stdin, &mut bytes) {
            Err(error) if error.get_ref().is_some_and(|cause| cause.is::<Interruption>()) => {
                let rest = std::mem::replace(&mut self.stdin, Box::new(io::empty()));
                self.stdin = Box::new(io::Cursor::new(bytes).chain(rest));
                Err(Fault::of(Cause::Retry))
            }
            filled => Ok(filled.map(|()| bytes)),
        }
    }

    /// Adds a path to `files_used`, and gives it back.
    pub fn note_use<'a>(&mut self, path: &'a (impl AsRef<Path> + ?Sized)) -> &'a Path {
        if let Some(files) = &mut self.files_used {
            files.insert(path.as_ref().into());
        }
        path.as_ref()
    }

    /// Fails in a sandbox. `what` completes "the sandbox does not allow …".
    pub fn permit(&self, what: &str) -> Outcome<()> {
        if self.sandbox { Err(Fault::new(format!("the sandbox does not allow {what}"))) } else { Ok(()) }
    }

    pub fn output_fault(error: io::Error) -> Fault {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Fault::of(Cause::ClosedPipe),
            _ => Fault::new(format!("cannot write the output: {error}")),
        }
    }
}

impl Machine {
    /// The only way for a program to reach the world, so that a run can be replayed exactly.
    pub fn effect<T: Clone + 'static>(
        &mut self,
        perform: impl FnOnce(&mut World) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut world = self.world.borrow_mut();
        let recorded = world.journal.as_ref().and_then(|journal| journal.get(self.effects_done));
        self.effects_done += 1;
        if let Some(result) = recorded.and_then(|result| result.downcast_ref::<Outcome<T>>()) {
            return result.clone();
        }
        let result = perform(&mut world);
        if let Some(journal) = &mut world.journal {
            journal.push(Box::new(result.clone()));
        }
        result
    }
}
