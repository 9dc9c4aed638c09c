//! An interpreter wired to the process: its streams, its trace and its exit status.

use super::options::{Options, Settings, TraceFormat};
use super::output::Timely;
use super::streams::{Stream, WholeLines, complain};
use crate::interpreter::{Halt, Interpreter, Warnings};
use crate::lang::Language;
use anyhow::{Result, anyhow};
use cellisp_core::eval::{Cause, Event, Machine, Observer, World};
use cellisp_core::heap::{Form, Value};
use cellisp_core::source::{Source, Unreadable};
use cellisp_frontend::Purpose;
use cellisp_watch::Stop;
use cellisp_watch::{Detail, JsonTrace, Narrator, Printed, Stats, TextTrace};
use std::cell::RefCell;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::rc::Rc;
use std::{env, fmt};

/// A reason to end the process, with the complete text for standard error.
#[derive(Debug)]
pub struct Ending {
    pub status: u8,
    pub message: String,
}

impl Ending {
    pub fn new(status: u8, message: impl Into<String>) -> Ending {
        Ending { status, message: message.into() }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Ending {}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn read_source(file: &Path) -> Result<Source> {
    let (name, source) = match file.to_string_lossy() {
        dash if dash == "-" => ("<stdin>".into(), Source::from_stream("<stdin>", io::stdin())),
        name => (name, Source::read(file)),
    };
    Ok(source.map_err(|error| match error {
        Unreadable::File(_) => Ending::new(2, format!("cellisp: {}\n", error.message(&name))),
        Unreadable::Encoding { .. } => Ending::new(1, error.message(&name) + "\n"),
    })?)
}

impl Settings {
    pub fn apply_to(&self, interpreter: &mut Interpreter) {
        interpreter.machine.world.borrow_mut().sandbox = self.sandbox;
        interpreter.shortcuts.take_if(|_| self.no_shortcuts);
        if self.no_check {
            interpreter.front_end.skip_checks();
        }
        interpreter.warning_policy = match (self.no_warnings, self.deny_warnings) {
            (true, _) => Warnings::Ignore,
            (_, true) => Warnings::Deny,
            _ => Warnings::Report,
        };
        let machine = &mut interpreter.machine;
        (machine.max_steps, machine.max_depth) = (self.max_steps.unwrap_or(u64::MAX), self.max_depth);
        machine.heap.pacing.limit_to(self.max_memory.saturating_mul(1 << 20));
        if self.gc_stress {
            machine.heap.pacing.collect_every(0);
        }
        self.gc_every.into_iter().for_each(|bytes| machine.heap.pacing.collect_every(bytes));
    }
}

pub struct Session {
    pub interpreter: Interpreter,
    pub trace: Option<TraceFormat>,
    trace_prologue: bool,
    stats: Option<Stats>,
    /// Made for the first JSON trace.
    printed: Option<Printed>,
}

impl Session {
    pub fn new(options: &Options, language: Language, args: &[OsString]) -> Session {
        // A watcher must see output as it happens, and in order with the trace.
        let stdout: Box<dyn Write> =
            match io::stdout().is_terminal() || options.trace.is_some() || options.trace_prologue {
                true => Box::new(Stream::Out),
                false => Box::new(Timely::new(Stream::Out)),
            };
        let args = args.iter().map(|arg| arg.to_string_lossy().into_owned()).collect();
        let mut world = World {
            stdin: Box::new(io::stdin().lock()),
            stdout,
            stderr: Box::new(Stream::Err),
            args,
            ..World::default()
        };
        world.file_buffer.make = Some(|file| Box::new(Timely::new(file)));
        Session::in_world(options, language, Rc::new(RefCell::new(world)))
    }

    pub fn in_world(options: &Options, language: Language, world: Rc<RefCell<World>>) -> Session {
        let mut interpreter = Interpreter::new(language, world);
        options.settings.apply_to(&mut interpreter);
        let trace = options.trace.or(options.trace_prologue.then_some(TraceFormat::Steps));
        Session {
            interpreter,
            trace,
            trace_prologue: options.trace_prologue,
            stats: options.stats.then(Stats::default),
            printed: None,
        }
    }

    /// A session in the language of a file, and that file.
    pub fn for_file(options: &Options, file: &Path, args: &[OsString]) -> Result<(Session, Source)> {
        let source = read_source(file)?;
        let language = options.settings.lang.unwrap_or_else(|| Language::of(&source));
        Ok((Session::new(options, language, args), source))
    }

    pub fn for_optional_file(
        options: &Options,
        file: Option<&Path>,
        args: &[OsString],
    ) -> Result<(Session, Option<Source>)> {
        match file {
            Some(file) => {
                Session::for_file(options, file, args).map(|(session, source)| (session, Some(source)))
            }
            None => Ok((Session::new(options, options.settings.lang.unwrap_or(Language::Lisp), args), None)),
        }
    }

    /// Desugars a source, and shows its warnings.
    pub fn try_read(&mut self, source: Source, purpose: Purpose) -> Result<Vec<Form>, Halt> {
        let forms = self.interpreter.read(source, purpose)?;
        for warning in std::mem::take(&mut self.interpreter.warnings) {
            // Earlier output comes first. If it is lost, the next flush says so.
            let _ = self.finish_with("");
            complain(&warning.render(&self.interpreter.machine.sources, wants_colour(&io::stderr())));
        }
        Ok(forms)
    }

    /// The same, but an error ends the command.
    pub fn read(&mut self, source: Source, purpose: Purpose) -> Result<Vec<Form>> {
        self.try_read(source, purpose).map_err(|halt| self.ending(&halt))
    }

    pub fn evaluate(&mut self, source: Source, purpose: Purpose) -> Result<Value> {
        let forms = self.read(source, purpose)?;
        self.run(&forms).map_err(|halt| self.ending(&halt))
    }

    pub fn run(&mut self, forms: &[Form]) -> Result<Value, Halt> {
        let result = self.run_traced(forms);
        if let Some(stats) = self.stats.as_mut().map(std::mem::take) {
            // The program's output comes first. If it is lost, the next flush says so.
            let _ = self.finish_with("");
            complain(&stats.to_string());
        }
        result
    }

    fn run_traced(&mut self, forms: &[Form]) -> Result<Value, Halt> {
        let Some(format) = self.trace else {
            return if self.stats.is_some() {
                self.watch(forms, &mut |_: &Machine, _: Event| Ok(true))
            } else {
                self.interpreter.run(forms)
            };
        };
        let out: Box<dyn Write> = match io::stderr().is_terminal() {
            true => Box::new(WholeLines::default()),
            false => Box::new(Timely::new(WholeLines::default())),
        };
        let narrator = Narrator::new(self.trace_prologue);
        // If standard error can't take the end of the trace, it can't take a complaint either.
        if format == TraceFormat::Json {
            let world = &self.interpreter.machine.world;
            let printed = self.printed.get_or_insert_with(|| Printed::of(&mut world.borrow_mut()));
            let mut trace = JsonTrace::new(out, narrator, printed.clone());
            return (self.watch(forms, &mut trace), trace.flush()).0;
        }
        let detail = if format == TraceFormat::Calls { Detail::Calls } else { Detail::Steps };
        let mut trace = TextTrace::new(out, narrator, detail, wants_colour(&io::stderr()));
        (self.watch(forms, &mut trace), trace.flush()).0
    }

    fn watch(&mut self, forms: &[Form], observer: &mut dyn Observer) -> Result<Value, Halt> {
        let stats = &mut self.stats;
        let mut noting = |machine: &Machine, event: Event| {
            stats.iter_mut().for_each(|stats| stats.note(machine, event));
            observer.observe(machine, event)
        };
        self.interpreter.watch(forms, &mut noting)
    }

    /// The program's output comes first, and losing it is an error even after `exit`.
    pub fn ending(&mut self, halt: &Halt) -> anyhow::Error {
        let flushed = self.finish_with("");
        match (halt, flushed) {
            (Halt::Stopped(Stop::Exit(_)), Err(error)) => error,
            (Halt::Stopped(Stop::Exit(status)), _) => Ending::new(*status, "").into(),
            (Halt::Stopped(Stop::ClosedPipe), _) => Ending::new(0, "").into(),
            _ => Ending::new(1, self.interpreter.explain(halt, wants_colour(&io::stderr()))).into(),
        }
    }

    pub fn echo(&mut self, value: Value) -> Result<()> {
        let text = self.interpreter.echo(value).map_err(|message| anyhow!(message))?;
        self.finish_with(&(text + "\n"))
    }

    /// Writes text to standard output, and makes sure that it and all before it got there.
    pub fn finish_with(&mut self, text: &str) -> Result<()> {
        let machine = &self.interpreter.machine;
        let mut world = machine.world.borrow_mut();
        world.write_stdout(text.as_bytes()).and_then(|()| world.flush()).map_err(|fault| {
            match fault.cause() {
                Cause::ClosedPipe => Ending::new(0, "").into(),
                _ => anyhow!(fault.message(machine)),
            }
        })
    }
}
