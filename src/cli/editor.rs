//! Reading lines at a terminal, with editing, history and completion.

use anyhow::Result;
use rustyline::completion::Completer;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Helper, highlight, hint, validate};
use std::env;
use std::path::PathBuf;
use unicode_width::UnicodeWidthStr;

/// The values of `TERM` under which rustyline can't edit. It would read there in a way that Ctrl-C can't stop.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// The words that Tab completes.
pub struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        // What can be part of a name differs by language, so the longest stretch that starts one wins.
        let before = &line[..cursor];
        let word =
            before.rsplit(|c: char| c.is_whitespace() || "()[]{},;'\"".contains(c)).next().unwrap_or("");
        // With nothing to complete a tab is only a tab, as in the indentation of pasted code.
        if self.0.is_empty() || before.chars().next_back().is_none_or(char::is_whitespace) {
            return Ok((cursor, vec!["\t".into()]));
        }
        let starts =
            word.char_indices().map(|(at, _)| at).filter(|&at| !word[..at].ends_with(char::is_alphanumeric));
        let completions = |prefix: &str| {
            self.0.iter().filter(|known| known.starts_with(prefix)).cloned().collect::<Vec<_>>()
        };
        let mut found = starts.map(|at| (cursor - word.len() + at, completions(&word[at..])));
        Ok(found.find(|(_, words)| !words.is_empty()).unwrap_or((cursor, Vec::new())))
    }
}

impl hint::Hinter for Words {
    type Hint = String;
}

impl highlight::Highlighter for Words {}
impl validate::Validator for Words {}
impl Helper for Words {}

pub struct Editor {
    lines: rustyline::Editor<Words, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn is_supported() -> bool {
        !env::var("TERM").is_ok_and(|term| PLAIN_TERMINALS.contains(&term.to_lowercase().as_str()))
    }

    /// History is kept in a file of this name in the home folder.
    pub fn new(history: &str) -> Result<Editor> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000)?.build();
        let mut lines = rustyline::Editor::with_config(config)?;
        let history = env::home_dir().map(|home| home.join(history));
        // There is no history the first time, and a prompt works without any.
        let _ = history.as_ref().map(|file| lines.load_history(file));
        Ok(Editor { lines, history })
    }

    /// Whether text takes less than one row of the terminal.
    pub fn fits(&mut self, text: &str) -> bool {
        self.lines.dimensions().is_none_or(|(columns, _)| text.width() < usize::from(columns))
    }

    /// Reads a line, or all the lines of a paste. Tab completes `words`.
    pub fn read(&mut self, prompt: &str, mut words: Vec<String>) -> rustyline::Result<String> {
        words.sort();
        words.dedup();
        self.lines.set_helper(Some(Words(words)));
        self.lines.readline(prompt)
    }

    pub fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(file)) = (self.lines.add_history_entry(entry), &self.history) {
            let _ = self.lines.append_history(file);
        }
    }
}
