//! The process's output streams, which remember a line that has been left unfinished.
//!
//! The program, the trace and the prompt all write to them, and the last two must start at the margin.

use same_file::Handle;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

/// How much of an unfinished line is remembered.
const MOST_LINE_BYTES: usize = 4096;
/// A pipe takes a write of this size whole, whoever else is writing to it.
const ATOMIC_BYTES: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

/// Whether both streams go to one terminal, file or pipe.
static ARE_JOINED: LazyLock<bool> = LazyLock::new(|| match (Handle::stdout(), Handle::stderr()) {
    (Ok(stdout), Ok(stderr)) => stdout == stderr,
    _ => io::stdout().is_terminal() && io::stderr().is_terminal(),
});

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Out,
    Err,
}

impl Stream {
    /// What has been written since the last line end.
    pub fn unfinished_line(self) -> MutexGuard<'static, Vec<u8>> {
        static LINES: [Mutex<Vec<u8>>; 2] = [const { Mutex::new(Vec::new()) }; 2];
        LINES[usize::from(self == Stream::Err && !*ARE_JOINED)].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes from the start of a line, whatever the program has printed.
    pub fn say(mut self, text: &[u8]) -> io::Result<()> {
        if !self.unfinished_line().is_empty() {
            // The line may still be in standard output's buffer. If that is lost, the program hears of it.
            let _ = io::stdout().flush();
            self.write_all(b"\n")?;
        }
        self.write_all(text).and_then(|()| self.flush())
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match self {
            Stream::Out => io::stdout().write(bytes)?,
            Stream::Err => io::stderr().write(bytes).map_err(|error| match error.kind() {
                // A broken pipe ends a run quietly, which is right only if its output is unwanted too.
                ErrorKind::BrokenPipe if !*ARE_JOINED => io::Error::other("standard error is closed"),
                _ => error,
            })?,
        };
        let (mut line, mut written) = (self.unfinished_line(), &bytes[..count]);
        if let Some(end) = written.iter().rposition(|&byte| byte == b'\n') {
            line.clear();
            written = &written[end + 1..];
        }
        let room = MOST_LINE_BYTES.saturating_sub(line.len());
        line.extend(&written[..written.len().min(room)]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        if *self == Stream::Out { io::stdout().flush() } else { Ok(()) }
    }
}

/// Writes a report to standard output. If nothing reads it any more, the command's status is still wanted.
pub fn report(text: &str) -> io::Result<()> {
    match Stream::Out.say(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// Writes the command's own words to standard error.
pub fn complain(text: &str) {
    if !text.is_empty() {
        // There is nowhere left to report a failure to write this.
        let _ = Stream::Err.say(text.as_bytes());
    }
}

/// Standard error for a trace. It writes only whole lines, so that nothing can come in the middle of one.
#[derive(Default)]
pub struct WholeLines {
    held: Vec<u8>,
}

impl Write for WholeLines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_end = |&byte: &u8| byte == b'\n';
        let Some(end) = bytes[..bytes.len().min(ATOMIC_BYTES.saturating_sub(self.held.len()))]
            .iter()
            .rposition(is_end)
            .or_else(|| bytes.iter().position(is_end))
        else {
            self.held.extend(bytes);
            return Ok(bytes.len());
        };
        self.held.extend(&bytes[..=end]);
        let written = Stream::Err.say(&self.held);
        self.held.clear();
        written.map(|()| end + 1)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
