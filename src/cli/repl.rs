//! The prompt. Without a terminal it reads the same input from a pipe and writes no prompts.

use super::editor::{Editor, Input};
use super::options::{Options, TraceFormat};
use super::session::{Session, wants_colour};
use crate::eval::Stop;
use crate::heap::{Form, Value};
use crate::interpreter::Halt;
use crate::lang::{Help, Language, Purpose};
use crate::source::{Source, closest, not_utf8};
use crate::trace::words;
use anyhow::{Result, anyhow};
use clap::ValueEnum;
use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::atomic::Ordering;

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
const COMMANDS: [&str; 4] = [":help", ":trace", ":lang", ":quit"];
const HELP: &str = "\
:help NAME     explain a function of the prologue
:trace [MODE]  turn tracing on or off; MODE is steps, calls, json or off
:lang [NAME]   change language; each keeps its own definitions
:quit          leave, as Ctrl-D does
Tab completes a name. Ctrl-C stops a computation or drops the entry.
";

struct Repl<'a> {
    options: &'a Options,
    session: Session,
    /// The sessions of the languages that `:lang` has left.
    parked: Vec<Session>,
    editor: Option<Editor>,
}

pub fn run(options: &Options) -> Result<()> {
    let session = Session::new(options, options.settings.lang.unwrap_or(Language::Lisp), &[]);
    let editor = io::stdin().is_terminal().then(|| Editor::new(".cellisp_history")).transpose()?;
    let mut repl = Repl { options, session, parked: Vec::new(), editor };
    if repl.editor.is_some() {
        let interrupt = repl.session.interpreter.machine.rt.interrupt.clone();
        ctrlc::set_handler(move || {
            // The first was never noticed, so a builtin is busy or waiting.
            if interrupt.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
        })?;
        repl.session.finish_with(concat!(
            "cellisp ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for help.\n"
        ))?;
    } else {
        transcode_utf16(&mut repl.session.interpreter.machine.rt.world.borrow_mut().stdin)?;
    }
    while repl.entry()? {}
    Ok(())
}

/// Lines can't be picked out of UTF-16 one at a time.
fn transcode_utf16(input: &mut Box<dyn BufRead>) -> Result<()> {
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = input.fill_buf()? {
        let source =
            Source::from_stream("<stdin>", &mut *input).map_err(|error| anyhow!(error.message("<stdin>")))?;
        *input = Box::new(io::Cursor::new(source.text.to_string()));
    }
    Ok(())
}

fn complain(text: &str) {
    // The prompt is still of use if standard error is gone.
    let _ = io::stderr().write_all(text.as_bytes());
}

impl Repl<'_> {
    /// Reads lines until they make an entry, and acts on it. False means the end.
    fn entry(&mut self) -> Result<bool> {
        let (mut text, mut unfinished) = (String::new(), None);
        loop {
            match self.line(text.is_empty())? {
                Input::Line(line) => text += &(line + "\n"),
                Input::Interrupted => return Ok(true),
                Input::End => return unfinished.map_or(Ok(()), |halt| self.report(&halt)).map(|()| false),
            }
            let mut parts = text.split_whitespace();
            let outcome = match parts.next() {
                None => return Ok(true),
                Some(command) if self.is_command(command) => Err((command, parts.next())),
                _ => Ok(self.session.interpreter.read(Source::new("<repl>", &text), Purpose::Prompt)),
            };
            if let Ok(Err(Halt::Rejected(errors))) = &outcome
                && errors.iter().all(|error| error.incomplete)
            {
                unfinished = Some(Halt::Rejected(errors.clone()));
                continue;
            }
            self.editor.iter_mut().for_each(|editor| editor.remember(text.trim_end()));
            match outcome {
                Err((":quit" | ":q", _)) => return Ok(false),
                Err((command, argument)) => self.command(command, argument)?,
                Ok(Ok(forms)) => self.evaluate(&forms)?,
                Ok(Err(halt)) => self.report(&halt)?,
            }
            return Ok(true);
        }
    }

    /// In Typed Cell, an entry such as `:red` is a symbol.
    fn is_command(&self, word: &str) -> bool {
        let has_symbols = !self.session.interpreter.front_end.forms_are_statements();
        COMMANDS.contains(&word) || (word.starts_with(':') && !has_symbols)
    }

    fn line(&mut self, is_first: bool) -> Result<Input> {
        let interpreter = &self.session.interpreter;
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            let count = interpreter.machine.rt.world.borrow_mut().stdin.read_until(b'\n', &mut bytes)?;
            return Ok(match String::from_utf8(bytes) {
                _ if count == 0 => Input::End,
                Ok(line) => {
                    Input::Line(line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']).into())
                }
                Err(error) => {
                    complain(&format!("error: the entry {}\n", not_utf8(&error)));
                    Input::Interrupted
                }
            });
        };
        let globals = interpreter
            .machine
            .rt
            .globals()
            .map(|(name, _)| words::name(&interpreter.machine, name).to_owned());
        let documented = interpreter
            .front_end
            .reference()
            .into_iter()
            .flat_map(|topic| topic.entries)
            .map(|help| help.name);
        editor.complete_from(globals.chain(documented).chain(COMMANDS.map(String::from)).collect());
        let prompt = match interpreter.language {
            Language::Cell => ">>> ".into(),
            language => format!("{language}> "),
        };
        editor.read(&if is_first { prompt } else { format!("{:>1$} ", "...", prompt.len() - 1) })
    }

    fn evaluate(&mut self, forms: &[Form]) -> Result<()> {
        let interpreter = &mut self.session.interpreter;
        interpreter.machine.rt.interrupt.store(false, Ordering::Relaxed);
        interpreter.machine.steps = 0;
        let at_a_time = if interpreter.front_end.forms_are_statements() { 1 } else { forms.len().max(1) };
        // Later forms must survive the collections that earlier ones cause.
        let heap = &mut interpreter.machine.rt.heap;
        let (whole, pin) = (Value::cells(heap.link(forms)), heap.pinned.len());
        heap.pinned.push(whole);
        for part in forms.chunks(at_a_time) {
            match self.session.run(part) {
                Ok(Value::None) if self.session.interpreter.language != Language::Cell => {}
                Ok(value) => match self.session.interpreter.echo(value) {
                    Ok(text) => self.session.finish_with(&(text + "\n"))?,
                    Err(message) => complain(&format!("error: {message}\n")),
                },
                Err(halt) => {
                    self.report(&halt)?;
                    break;
                }
            }
        }
        self.session.interpreter.machine.rt.heap.pinned.remove(pin);
        self.session.finish_with("")
    }

    fn report(&mut self, halt: &Halt) -> Result<()> {
        if let Halt::Stopped(Stop::Exit(_) | Stop::ClosedPipe) = halt {
            return Err(self.session.ending(halt));
        }
        self.session.finish_with("")?;
        complain(&self.session.interpreter.explain(halt, wants_colour(&io::stderr())));
        Ok(())
    }

    fn command(&mut self, command: &str, argument: Option<&str>) -> Result<()> {
        let answer = match (command, argument) {
            (":help", None) => Ok(HELP.into()),
            (":help", Some(name)) => self.help(name),
            (":trace", _) => self.set_trace(argument),
            (":lang", None) => Ok(format!("{}\n", self.session.interpreter.language)),
            (":lang", Some(name)) => name.parse().map(|language| self.change_language(language)),
            _ => Err(format!("there is no command {command}; :help lists them")),
        };
        let text = answer.unwrap_or_else(|message| {
            complain(&format!("error: {message}\n"));
            String::new()
        });
        self.session.finish_with(&text)
    }

    fn help(&self, name: &str) -> Result<String, String> {
        let entries: Vec<Help> = self
            .session
            .interpreter
            .front_end
            .reference()
            .into_iter()
            .flat_map(|topic| topic.entries)
            .collect();
        let found: String = entries.iter().filter(|help| help.name == name).map(Help::text).collect();
        let meant = closest(name, entries.iter().map(|help| help.name.as_str()))
            .map(|meant| format!("; did you mean `{meant}`?"));
        if found.is_empty() {
            Err(format!("the prologue has no `{name}`{}", meant.unwrap_or_default()))
        } else {
            Ok(found)
        }
    }

    fn set_trace(&mut self, mode: Option<&str>) -> Result<String, String> {
        self.session.trace = match mode {
            None => self.session.trace.xor(Some(TraceFormat::Steps)),
            Some("on") => Some(TraceFormat::Steps),
            Some("off") => None,
            Some(mode) => Some(
                TraceFormat::from_str(mode, true).map_err(|_| "the modes are steps, calls, json and off")?,
            ),
        };
        Ok(format!("tracing is {}\n", if self.session.trace.is_some() { "on" } else { "off" }))
    }

    fn change_language(&mut self, language: Language) -> String {
        let machine = &self.session.interpreter.machine;
        if language != self.session.interpreter.language {
            let mut next = match self.parked.iter().position(|parked| parked.interpreter.language == language)
            {
                Some(index) => self.parked.swap_remove(index),
                None => Session::in_world(self.options, language, machine.rt.world.clone()),
            };
            (next.trace, next.interpreter.machine.rt.interrupt) =
                (self.session.trace, machine.rt.interrupt.clone());
            self.parked.push(std::mem::replace(&mut self.session, next));
        }
        format!("the language is {language}\n")
    }
}
