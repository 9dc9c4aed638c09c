//! A child process, with pipes to its input and from its output.
//!
//! A filter such as `cat` stops reading once its output is full, so writing a lot to it would wait
//! for ever. Here a write keeps whatever the child says meanwhile, for a later read.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::process::{ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

const CHUNK_BYTES: usize = 64 << 10;

enum News {
    /// Nothing means the end.
    Output(io::Result<Vec<u8>>),
    Written(io::Result<()>),
}

pub struct Process {
    input: Option<ChildStdin>,
    /// Dropping it closes the child's output.
    news: Option<Receiver<News>>,
    sender: SyncSender<News>,
    unread: VecDeque<u8>,
    has_ended: bool,
    /// It ends when the child does.
    reader: JoinHandle<io::Result<ExitStatus>>,
}

impl Process {
    pub fn start(program: &str, arguments: &[String]) -> io::Result<Process> {
        let mut child =
            Command::new(program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, mut output) = (child.stdin.take(), child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let (sender, news) = sync_channel(0);
        let reporter = sender.clone();
        let reader = thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = output.read(&mut buffer).map(|count| buffer[..count].to_vec());
                let is_last = !chunk.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if reporter.send(News::Output(chunk)).is_err() || is_last {
                    break;
                }
            }
            drop(output);
            // Until it is waited for, an ended child takes up a place among the system's processes.
            child.wait()
        })?;
        Ok(Process { input, news: Some(news), sender, unread: VecDeque::new(), has_ended: false, reader })
    }

    /// Fails if the child answers with more than `most_unread` bytes before it has taken everything.
    pub fn write(&mut self, bytes: &[u8], most_unread: usize) -> io::Result<()> {
        let closed =
            || io::Error::other("the process's input was closed when its output was read to the end");
        let (mut input, sender) = (self.input.take().ok_or_else(closed)?, self.sender.clone());
        let written = thread::scope(|scope| {
            let write = || drop(sender.send(News::Written(input.write_all(bytes))));
            thread::Builder::new().spawn_scoped(scope, write)?;
            self.await_write(most_unread)
        });
        self.input = Some(input);
        written
    }

    fn await_write(&mut self, most_unread: usize) -> io::Result<()> {
        while self.unread.len() <= most_unread {
            match self.next_news()? {
                News::Written(result) => return result,
                News::Output(chunk) => self.keep(chunk.unwrap_or_default()),
            }
        }
        self.news = None;
        Err(io::Error::other("the process's unread output is too large for the limit on memory"))
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Closes both pipes, and waits until the child has done its work.
    pub fn finish(self) {
        drop((self.input, self.news));
        // How the child ended is never reported.
        let _ = self.reader.join();
    }

    fn next_news(&self) -> io::Result<News> {
        self.news.as_ref().and_then(|news| news.recv().ok()).ok_or_else(|| io::ErrorKind::BrokenPipe.into())
    }

    fn keep(&mut self, chunk: Vec<u8>) {
        self.has_ended = chunk.is_empty();
        self.unread.extend(chunk);
    }
}

impl BufRead for Process {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty()
            && !self.has_ended
            && let News::Output(chunk) = self.next_news()?
        {
            let chunk = chunk.inspect_err(|_| self.has_ended = true)?;
            self.keep(chunk);
        }
        self.unread.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.unread.consume(count);
    }
}

impl Read for Process {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.unread.read(buffer)
    }
}
