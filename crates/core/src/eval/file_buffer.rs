//! A buffer for the one file that a program is writing much to.
//!
//! It is emptied before anything that could show what the file holds, so only the time differs.

use std::fs::File;
use std::io::{self, Write};

/// A file gets the buffer after so many writes in a row have succeeded.
const WRITES_BEFORE_BUFFERING: u32 = 32;

#[derive(Default)]
pub struct FileBuffer {
    /// Makes the buffer, which must not sit on what it holds: the process may be killed. `None` is no buffering.
    pub make: Option<fn(File) -> Box<dyn Write>>,
    buffer: Option<Box<dyn Write>>,
    /// The port that was written last, and how many times in a row.
    streak: (usize, u32),
}

impl FileBuffer {
    /// `port` tells open files apart. It may be used again only after a `release`.
    pub fn write(&mut self, port: usize, file: &mut File, bytes: &[u8]) -> io::Result<()> {
        if self.streak.0 != port {
            self.release()?;
        }
        self.buffer.as_deref_mut().unwrap_or(file).write_all(bytes)?;
        self.streak = (port, self.streak.1.saturating_add(1));
        // Someone may be waiting at the other end of a pipe or a terminal.
        if self.streak.1 == WRITES_BEFORE_BUFFERING && file.metadata().is_ok_and(|found| found.is_file()) {
            self.buffer = self.make.and_then(|make| file.try_clone().ok().map(make));
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.buffer.as_mut().map_or(Ok(()), Write::flush)
    }

    /// Flushes, and lets go of the file.
    pub fn release(&mut self) -> io::Result<()> {
        self.streak = (0, 0);
        self.buffer.take().map_or(Ok(()), |mut buffer| buffer.flush())
    }
}
