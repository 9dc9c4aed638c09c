//! The keyboard, which a prompt shares with the program that it runs.
//!
//! Both take their lines from here, so what is typed ahead goes to whichever asks next, and Ctrl-C ends
//! the wait of either.

use super::editor::Editor;
use super::streams::{Stream, complain};
use anyhow::Result;
use cellisp_core::eval::Interruption;
use cellisp_core::source::not_utf8;
use rustyline::error::ReadlineError;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

pub enum Input {
    Line(String),
    Interrupted,
    /// The line was not text, and the user has been told.
    Garbled,
    End,
}

impl Input {
    /// From the bytes of a line with its end. There are none when the input is over.
    pub fn decode(bytes: Vec<u8>) -> Input {
        match String::from_utf8(bytes) {
            Ok(line) if line.is_empty() => Input::End,
            Ok(line) => {
                Input::Line(line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']).into())
            }
            Err(error) => {
                complain(&format!("error: the entry {}\n", not_utf8(&error)));
                Input::Garbled
            }
        }
    }
}

enum News {
    Line(io::Result<Vec<u8>>),
    CtrlC,
}

struct Keyboard {
    /// Absent where the terminal can't move its cursor.
    editor: Option<Editor>,
    /// The lines of a paste that nobody has taken yet.
    pasted: VecDeque<String>,
    interrupt: Arc<AtomicBool>,
    news: Receiver<News>,
    sender: Sender<News>,
    /// A thread is waiting for a line, perhaps for a reader that has since been interrupted.
    is_awaiting_line: bool,
}

#[derive(Clone)]
pub struct Terminal(Rc<RefCell<Keyboard>>);

impl Terminal {
    /// Gives `None` unless standard input is a terminal. From then on, Ctrl-C sets `interrupt`.
    pub fn open(history: &str, interrupt: Arc<AtomicBool>) -> Result<Option<Terminal>> {
        if !io::stdin().is_terminal() {
            return Ok(None);
        }
        let (sender, news) = channel();
        let (flag, waker) = (interrupt.clone(), sender.clone());
        ctrlc::set_handler(move || {
            // The first was never noticed, so a builtin is busy or waiting.
            if flag.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
            // Nobody listens once the prompt has ended.
            let _ = waker.send(News::CtrlC);
        })?;
        let editor = Editor::is_supported().then(|| Editor::new(history)).transpose()?;
        let keyboard =
            Keyboard { editor, pasted: VecDeque::new(), interrupt, news, sender, is_awaiting_line: false };
        Ok(Some(Terminal(Rc::new(RefCell::new(keyboard)))))
    }

    /// Asks for a line, below anything that the program has printed. Tab completes `words`.
    pub fn ask(&self, prompt: &str, words: Vec<String>) -> Result<Input> {
        let mut keyboard = self.0.borrow_mut();
        keyboard.interrupt.store(false, Ordering::Relaxed);
        Stream::Out.say(b"")?;
        let input = keyboard.line(prompt, words)?;
        keyboard.interrupt.store(false, Ordering::Relaxed);
        Ok(input)
    }

    /// The next line of a paste, if it passes a test.
    pub fn pasted_line(&self, is_wanted: impl FnOnce(&str) -> bool) -> Option<String> {
        self.0.borrow_mut().pasted.pop_front_if(|line| is_wanted(line))
    }

    pub fn drop_paste(&self) {
        self.0.borrow_mut().pasted.clear();
    }

    pub fn remember(&self, entry: &str) {
        self.0.borrow_mut().editor.iter_mut().for_each(|editor| editor.remember(entry));
    }

    /// It must replace the program's usual standard input, whose lock would keep the keyboard from being read.
    pub fn program_input(&self) -> Box<dyn BufRead> {
        Box::new(BufReader::new(ProgramInput { terminal: self.clone(), unread: VecDeque::new() }))
    }
}

impl Keyboard {
    fn line(&mut self, prompt: &str, words: Vec<String>) -> io::Result<Input> {
        if let Some(line) = self.pasted.pop_front() {
            return Ok(Input::Line(line));
        }
        let editor = self.editor.as_mut().filter(|_| !self.is_awaiting_line);
        let input = match editor.map(|editor| edit_line(editor, prompt, words)) {
            Some(Ok(text)) => {
                self.pasted.extend(text.lines().map(String::from));
                Input::Line(self.pasted.pop_front().unwrap_or_default())
            }
            Some(Err(ReadlineError::Interrupted)) => Input::Interrupted,
            Some(Err(ReadlineError::Eof)) => Input::End,
            Some(Err(ReadlineError::Io(error))) if error.kind() == ErrorKind::InvalidData => {
                Stream::Out.unfinished_line().clear();
                complain("error: the entry is not UTF-8, so it is dropped; set the terminal to UTF-8\n");
                Input::Garbled
            }
            // The editor needs descriptors, and the program may have taken them all.
            Some(Err(_)) | None => self.plain_line(prompt)?,
        };
        Stream::Out.unfinished_line().clear();
        Ok(input)
    }

    /// Reads without editing. A thread does the waiting, because Ctrl-C doesn't end a read.
    fn plain_line(&mut self, prompt: &str) -> io::Result<Input> {
        io::stdout().write_all(prompt.as_bytes()).and_then(|()| io::stdout().flush())?;
        if !self.is_awaiting_line {
            let sender = self.sender.clone();
            thread::Builder::new().spawn(move || {
                let mut bytes = Vec::new();
                let read = io::stdin().lock().read_until(b'\n', &mut bytes);
                sender.send(News::Line(read.map(|_| bytes))).is_ok()
            })?;
            self.is_awaiting_line = true;
        }
        let input = loop {
            match self.news.recv().map_err(io::Error::other)? {
                News::Line(bytes) => {
                    self.is_awaiting_line = false;
                    Stream::Out.unfinished_line().clear();
                    break Input::decode(bytes?);
                }
                News::CtrlC if self.interrupt.load(Ordering::Relaxed) => break Input::Interrupted,
                // That one has already stopped a computation.
                News::CtrlC => {}
            }
        };
        if let Input::Interrupted | Input::End = input {
            Stream::Out.write_all(b"\n")?;
        }
        Ok(input)
    }
}

/// The editor draws over the row that the cursor is on, so a question left there joins its prompt.
fn edit_line(editor: &mut Editor, prompt: &str, words: Vec<String>) -> rustyline::Result<String> {
    let unfinished = String::from_utf8_lossy(&Stream::Out.unfinished_line()).into_owned();
    let mut question = unfinished.rsplit('\r').next().unwrap_or("");
    if !editor.fits(question) {
        // Its earlier rows would be drawn a second time.
        Stream::Out.say(b"")?;
        question = "";
    }
    editor.read(&[question, prompt].concat(), words)
}

struct ProgramInput {
    terminal: Terminal,
    unread: VecDeque<u8>,
}

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut keyboard = self.terminal.0.borrow_mut();
        while self.unread.is_empty() {
            match keyboard.line("", Vec::new())? {
                Input::Line(line) => self.unread.extend(line.bytes().chain(*b"\n")),
                Input::Garbled => {}
                Input::End => break,
                Input::Interrupted => {
                    keyboard.interrupt.store(true, Ordering::Relaxed);
                    return Err(io::Error::other(Interruption));
                }
            }
        }
        self.unread.read(buffer)
    }
}
