//! Checking and indexing, each on a thread of its own, so that neither keeps the other or a request waiting.

use super::Incoming;
use super::text::Text;
use crate::cli::options::Settings;
use crate::interpreter::{Halt, Interpreter};
use crate::lang::Language;
use cellisp_core::eval::Machine;
use cellisp_core::source::Source;
use cellisp_frontend::index::Index;
use cellisp_frontend::{Purpose, Unsaved};
use lsp_types::{Diagnostic, DiagnosticSeverity};
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};
use std::{io, thread};

/// The main thread's, so that what the command can read, a worker can.
const STACK_BYTES: usize = 8 << 20;

/// A *unit* is what is read together: one document, or a project with all its files.
#[derive(Clone)]
pub struct Job {
    pub unit: String,
    pub revision: u64,
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
    pub language: Language,
    pub unsaved: Unsaved,
}

pub struct Finding {
    /// `None` is the unit's own document, if that has no file.
    pub path: Option<PathBuf>,
    /// The text that it was found in, and its place there.
    pub text: Arc<Text>,
    pub offsets: (u32, u32),
    /// All but the range.
    pub diagnostic: Diagnostic,
}

pub enum Report {
    Checked(Vec<Finding>),
    Indexed(Box<Index>, Duration),
}

impl Job {
    fn source(&self) -> Source {
        let name = self.path.as_ref().map_or("untitled".into(), |path| path.to_string_lossy());
        let mut source = Source::new(name, &self.text);
        source.path.clone_from(&self.path);
        source
    }
}

/// What `cellisp check` does.
pub fn check(job: &Job, settings: &Settings) -> Report {
    let mut interpreter = Interpreter::new(job.language, Rc::default());
    settings.apply_to(&mut interpreter);
    interpreter.front_end.use_unsaved(&job.unsaved);
    let problems = match interpreter.read(job.source(), Purpose::Library) {
        Err(Halt::Rejected(errors)) => errors,
        _ => std::mem::take(&mut interpreter.warnings),
    };
    let mut texts = HashMap::new();
    let findings = problems.into_iter().filter_map(|problem| {
        let (span, source) = (problem.span, interpreter.machine.sources.get(problem.span.source));
        // An imported file has its own turn when it is open, with the editor's text.
        if source.path != job.path && job.language != Language::TypedCell && !source.is_prologue {
            return None;
        }
        let own = || {
            Arc::new(Text::new(if source.is_prologue { job.text.clone() } else { Arc::from(&*source.text) }))
        };
        let text = texts.entry(span.source).or_insert_with(own);
        let diagnostic = Diagnostic {
            severity: Some(if problem.is_warning {
                DiagnosticSeverity::WARNING
            } else {
                DiagnosticSeverity::ERROR
            }),
            source: Some("cellisp".into()),
            message: [vec![problem.message], problem.notes].concat().join("\n"),
            ..Diagnostic::default()
        };
        let offsets = if source.is_prologue { (0, 0) } else { (span.start, span.end) };
        Some(Finding {
            path: source.path.clone().or(job.path.clone()),
            text: text.clone(),
            offsets,
            diagnostic,
        })
    });
    Report::Checked(findings.collect())
}

pub fn index(job: &Job) -> Report {
    let (started, mut front_end) = (Instant::now(), job.language.front_end());
    let index =
        front_end.index(&mut Machine::new(front_end.dialect(), Rc::default()), job.source(), &job.unsaved);
    Report::Indexed(Box::new(index), started.elapsed())
}

/// Starts a thread that does jobs in order, passing over any that a later one for its unit has outdated.
pub fn worker(
    reports: Sender<Incoming>,
    work: impl Fn(&Job) -> Report + Send + 'static,
) -> io::Result<Sender<Job>> {
    let (sender, jobs) = channel::<Job>();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let mut waiting: Vec<Job> = Vec::new();
        loop {
            let first = if waiting.is_empty() { jobs.recv().ok() } else { None };
            for job in first.into_iter().chain(jobs.try_iter()) {
                waiting.retain(|older| older.unit != job.unit);
                waiting.push(job);
            }
            // The latest is about what the user is looking at.
            let Some(job) = waiting.pop() else { return };
            let report = work(&job);
            _ = reports.send(Incoming::Report(Box::new(job), report));
        }
    })?;
    Ok(sender)
}
