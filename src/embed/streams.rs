//! Output that is kept for the host to take.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

/// Clones share their bytes.
#[derive(Clone)]
pub struct Capture(Rc<RefCell<Kept>>);

struct Kept {
    bytes: Vec<u8>,
    /// Without this, a script that prints for ever would fill the host's memory.
    most: usize,
}

impl Capture {
    pub fn new() -> Capture {
        Capture(Rc::new(RefCell::new(Kept { bytes: Vec::new(), most: usize::MAX })))
    }

    pub fn limit(&self, bytes: usize) {
        self.0.borrow_mut().most = bytes;
    }

    pub fn take(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.0.borrow_mut().bytes)).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let Kept { bytes, most } = &mut *self.0.borrow_mut();
        if bytes.len() + more.len() > *most {
            return Err(io::Error::new(io::ErrorKind::OutOfMemory, "it is larger than the limit on memory"));
        }
        bytes.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
