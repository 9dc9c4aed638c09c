//! Buffered output that never lags by more than a moment.
//!
//! Writing each line at once makes a chatty program several times slower. A plain buffer, though, is
//! lost when Ctrl-C or `timeout` ends the process. So a thread empties this one at short intervals.

use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

const BUFFER_BYTES: usize = 64 << 10;
const INTERVAL: Duration = Duration::from_millis(10);

pub struct Timely<W: Write> {
    buffer: Arc<Mutex<BufWriter<W>>>,
    has_thread: bool,
}

fn locked<T>(buffer: &Mutex<T>) -> MutexGuard<'_, T> {
    buffer.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<W: Write + Send + 'static> Timely<W> {
    pub fn new(stream: W) -> Timely<W> {
        Timely {
            buffer: Arc::new(Mutex::new(BufWriter::with_capacity(BUFFER_BYTES, stream))),
            has_thread: false,
        }
    }

    #[cold]
    fn start_thread(&mut self) {
        let buffer = Arc::downgrade(&self.buffer);
        let keep_flushing = move || {
            // What a failed write leaves in the buffer fails again for the program, which reports it.
            while buffer.upgrade().is_some_and(|buffer| locked(&buffer).flush().is_ok()) {
                thread::sleep(INTERVAL);
            }
        };
        // Without the thread, output still arrives when the program ends.
        let _ = thread::Builder::new().spawn(keep_flushing);
        self.has_thread = true;
    }
}

impl<W: Write + Send + 'static> Write for Timely<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = locked(&self.buffer).write(bytes);
        if !self.has_thread {
            self.start_thread();
        }
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        locked(&self.buffer).flush()
    }
}
