//! Errors as the host sees them.

use crate::interpreter::{Halt, Interpreter};
use cellisp_core::eval::{Cause, Fault, Machine};
use cellisp_core::source::{Sources, Span};
use cellisp_watch::Stop;
use std::fmt;

/// Why there is no value. It displays as the whole report that the command would print.
///
/// ```
/// use cellisp::{Engine, ErrorKind, Language, Script};
///
/// let script = Script::new("sum.cell", "a = 1;\nprint(a + b);");
/// let error = Engine::new(Language::Cell).run(&script).unwrap_err();
/// assert_eq!((error.kind(), error.message()), (ErrorKind::Failed, "unknown symbol `b`"));
/// assert_eq!(error.position().map(|at| (at.line, at.column)), Some((2, 11)));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    position: Option<Position>,
    report: String,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is unreadable, malformed or ill-typed, so none of it ran.
    Rejected,
    /// The script raised an error that it didn't catch.
    Failed,
    /// The script passed one of its [`Limits`](crate::Limits), or was interrupted.
    Limit,
    /// The script asked to end, with this status.
    Exit(u8),
    /// The host gave a stale handle, or data that the language has no value for.
    Misuse,
}

/// A place in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The script's name.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

impl Position {
    pub(super) fn of(sources: &Sources, span: Span) -> Position {
        let source = sources.get(span.source);
        Position {
            file: source.name.clone(),
            line: source.line_of(span.start),
            column: source.column_of(span.start),
        }
    }
}

impl Error {
    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, without the place. If there are several errors, this is the first.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it went wrong, if that was in a script.
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }

    pub(super) fn unplaced(kind: ErrorKind, message: String) -> Error {
        Error { kind, position: None, report: message.clone(), message }
    }

    /// For a fault outside any run.
    pub(super) fn of_fault(machine: &Machine, fault: &Fault) -> Error {
        let kind = if let Cause::Limit = fault.cause() { ErrorKind::Limit } else { ErrorKind::Misuse };
        Error::unplaced(kind, fault.message(machine))
    }

    /// `host_call` stands for the host's own calls, which are in no script.
    pub(super) fn of_halt(interpreter: &Interpreter, halt: &Halt, host_call: Span) -> Error {
        let (kind, first) = match halt {
            Halt::Rejected(errors) => (ErrorKind::Rejected, &errors[0]),
            Halt::Stopped(Stop::Failed(failure)) if failure.hit_limit => {
                (ErrorKind::Limit, &failure.diagnostic)
            }
            Halt::Stopped(Stop::Failed(failure)) => (ErrorKind::Failed, &failure.diagnostic),
            &Halt::Stopped(Stop::Exit(status)) => {
                return Error::unplaced(
                    ErrorKind::Exit(status),
                    format!("the script exited with status {status}"),
                );
            }
            Halt::Stopped(Stop::ClosedPipe) => {
                return Error::unplaced(ErrorKind::Failed, "cannot write the output: broken pipe".into());
            }
        };
        if first.span.source == host_call.source {
            return Error::unplaced(kind, first.message.clone());
        }
        Error {
            kind,
            message: first.message.clone(),
            position: Some(Position::of(&interpreter.machine.sources, first.span)),
            report: interpreter.explain(halt, false).trim_end().into(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl std::error::Error for Error {}
