//! A place for a program's output, when that is to be shown rather than printed.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::rc::Rc;

/// Keeps the end of what is written to it, or to any of its clones.
#[derive(Clone)]
pub struct Capture {
    bytes: Rc<RefCell<VecDeque<u8>>>,
    most: usize,
}

impl Capture {
    pub fn new(most: usize) -> Capture {
        Capture { bytes: Rc::default(), most }
    }

    /// What has been written since the last time.
    pub fn take(&self) -> String {
        let bytes: Vec<u8> = self.bytes.borrow_mut().drain(..).collect();
        let cut = if bytes.len() == self.most { "…" } else { "" };
        cut.to_owned() + String::from_utf8_lossy(&bytes).as_ref()
    }
}

impl Write for Capture {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.borrow_mut();
        bytes.extend(&more[more.len().saturating_sub(self.most)..]);
        let excess = bytes.len().saturating_sub(self.most);
        bytes.drain(..excess);
        Ok(more.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
