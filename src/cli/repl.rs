//! The prompt. Without a terminal it reads the same input from a pipe and writes no prompts.

use super::options::{Options, TraceFormat};
use super::session::{Session, wants_colour};
use super::streams::{Stream, complain};
use super::terminal::{Input, Terminal};
use crate::interpreter::Halt;
use crate::lang::Language;
use anyhow::{Result, anyhow};
use cellisp_core::heap::{Form, Value};
use cellisp_core::source::Source;
use cellisp_frontend::closest;
use cellisp_frontend::{Help, Purpose};
use cellisp_watch::MachineView;
use cellisp_watch::Stop;
use cellisp_watch::words;
use clap::ValueEnum;
use std::env;
use std::io::{self, BufRead};
use std::path::PathBuf;

const COMMANDS: [&str; 5] = [":help", ":load", ":trace", ":lang", ":quit"];
const HELP: &str = "\
:help NAME     explain a function of the prologue
:load FILE     run a file, in its language, and keep its definitions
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
    terminal: Option<Terminal>,
}

pub fn run(options: &Options) -> Result<()> {
    let session = Session::new(options, options.settings.lang.unwrap_or(Language::Lisp), &[]);
    let terminal = Terminal::open(".cellisp_history", session.interpreter.machine.interrupt.clone())?;
    let mut repl = Repl { options, session, parked: Vec::new(), terminal };
    if let Some(terminal) = &repl.terminal {
        repl.session.interpreter.machine.world.borrow_mut().stdin = terminal.program_input();
        repl.session.finish_with(concat!(
            "cellisp ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for help.\n"
        ))?;
    } else {
        transcode_utf16(&mut repl.session.interpreter.machine.world.borrow_mut().stdin)?;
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

/// A file's name as it is typed or dragged to a prompt: perhaps in quotes, perhaps under `~`.
fn typed_path(text: &str) -> PathBuf {
    let unquoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let name = unquoted.unwrap_or(text);
    name.strip_prefix("~/").zip(env::home_dir()).map_or(name.into(), |(rest, home)| home.join(rest))
}

impl Repl<'_> {
    /// Reads lines until they make an entry, and acts on it. False means the end.
    fn entry(&mut self) -> Result<bool> {
        let (mut text, mut unfinished) = (String::new(), None);
        loop {
            match self.line(text.is_empty())? {
                Input::Line(line) => text += &(line + "\n"),
                Input::Interrupted | Input::Garbled => return Ok(true),
                Input::End => return unfinished.map_or(Ok(()), |halt| self.report(&halt)).map(|()| false),
            }
            let outcome = match text.split_whitespace().next() {
                None => return Ok(true),
                Some(command) if self.is_command(command) => {
                    Err((command, text.trim()[command.len()..].trim()))
                }
                _ => {
                    text += &self.pasted_code();
                    Ok(self.session.try_read(Source::new("<repl>", &text), Purpose::Prompt))
                }
            };
            if let Ok(Err(Halt::Rejected(errors))) = &outcome
                && errors.iter().all(|error| error.incomplete)
            {
                unfinished = Some(Halt::Rejected(errors.clone()));
                continue;
            }
            self.terminal.iter().for_each(|terminal| terminal.remember(text.trim_end()));
            match outcome {
                Err((":quit" | ":q", _)) => return Ok(false),
                Err((":load", file)) => self.load(file)?,
                Err((command, rest)) => self.command(command, rest.split_whitespace().next())?,
                Ok(Ok(forms)) => self.evaluate(&forms)?,
                Ok(Err(halt)) => self.report(&halt)?,
            }
            return Ok(true);
        }
    }

    /// The rest of a paste, up to a command. It is read as one, since a function may call a later one.
    fn pasted_code(&self) -> String {
        let is_code =
            |line: &str| !line.split_whitespace().next().is_some_and(|word| COMMANDS.contains(&word));
        std::iter::from_fn(|| self.terminal.as_ref()?.pasted_line(is_code)).map(|line| line + "\n").collect()
    }

    /// In Typed Cell, an entry such as `:red` is a symbol.
    fn is_command(&self, word: &str) -> bool {
        let has_symbols = !self.session.interpreter.front_end.forms_are_statements();
        COMMANDS.contains(&word) || (word.starts_with(':') && !has_symbols)
    }

    fn line(&mut self, is_first: bool) -> Result<Input> {
        let interpreter = &self.session.interpreter;
        let Some(terminal) = &self.terminal else {
            let mut bytes = Vec::new();
            interpreter.machine.world.borrow_mut().stdin.read_until(b'\n', &mut bytes)?;
            return Ok(Input::decode(bytes));
        };
        let globals = interpreter
            .machine
            .global_variables()
            .map(|(name, _)| words::name(&interpreter.machine, name).to_owned());
        let documented = interpreter
            .front_end
            .reference()
            .into_iter()
            .flat_map(|topic| topic.entries)
            .map(|help| help.name);
        let words = globals.chain(documented).chain(COMMANDS.map(String::from)).collect();
        let prompt = match interpreter.language {
            Language::Cell => ">>> ".into(),
            language => format!("{language}> "),
        };
        terminal.ask(&if is_first { prompt } else { format!("{:>1$} ", "...", prompt.len() - 1) }, words)
    }

    /// Runs a file as `-e` does the one before it: nothing is echoed, and no `Main` is called.
    fn load(&mut self, file: &str) -> Result<()> {
        let source = match file {
            "" => Err("error: :load needs the name of a file".into()),
            _ if self.options.settings.sandbox => Err("error: the sandbox does not allow :load".into()),
            _ => {
                let path = typed_path(file);
                Source::read(&path)
                    .map_err(|error| format!("error: {}", error.message(&path.to_string_lossy())))
            }
        };
        let Ok(source) = source.inspect_err(|message| complain(&format!("{message}\n"))) else {
            return Ok(());
        };
        let language = self.language_for(&source);
        if language != self.session.interpreter.language {
            let answer = self.change_language(language);
            self.session.finish_with(&answer)?;
        }
        self.session.interpreter.machine.steps = 0;
        match self.session.try_read(source, Purpose::Library).and_then(|forms| self.session.run(&forms)) {
            Ok(_) => self.session.finish_with(""),
            Err(halt) => self.report(&halt),
        }
    }

    /// The prompt's language stays if `--lang` chose it, or if nothing about the file says otherwise.
    fn language_for(&self, source: &Source) -> Language {
        let (current, name) = (self.session.interpreter.language, source.name.to_lowercase());
        match Language::of(source) {
            _ if self.options.settings.lang == Some(current) => current,
            Language::Lisp if !name.ends_with(".lisp") && !name.ends_with(".os") => current,
            language => language,
        }
    }

    fn evaluate(&mut self, forms: &[Form]) -> Result<()> {
        let interpreter = &mut self.session.interpreter;
        interpreter.machine.steps = 0;
        let at_a_time = if interpreter.front_end.forms_are_statements() { 1 } else { forms.len().max(1) };
        // Later forms must survive the collections that earlier ones cause.
        let heap = &mut interpreter.machine.heap;
        let (whole, pin) = (Value::cells(heap.link(forms)), heap.pinned.len());
        heap.pinned.push(whole);
        for part in forms.chunks(at_a_time) {
            match self.session.run(part) {
                Ok(Value::None) if self.session.interpreter.language != Language::Cell => {}
                Ok(value) => match self.session.interpreter.echo(value) {
                    Ok(text) => self.show(&(text + "\n"))?,
                    Err(message) => complain(&format!("error: {message}\n")),
                },
                Err(halt) => {
                    self.report(&halt)?;
                    break;
                }
            }
        }
        self.session.interpreter.machine.heap.pinned.remove(pin);
        self.session.finish_with("")
    }

    /// At a terminal, a value starts on a line of its own.
    fn show(&mut self, text: &str) -> Result<()> {
        self.session.finish_with("")?;
        let is_mid_line = self.terminal.is_some() && !Stream::Out.unfinished_line().is_empty();
        self.session.finish_with(&[if is_mid_line { "\n" } else { "" }, text].concat())
    }

    fn report(&mut self, halt: &Halt) -> Result<()> {
        if let Halt::Stopped(Stop::Exit(_) | Stop::ClosedPipe) = halt {
            return Err(self.session.ending(halt));
        }
        // What was typed for a computation that has been cut short is not meant for the next.
        if let (Some(terminal), Halt::Stopped(Stop::Failed(failure))) = (&self.terminal, halt)
            && failure.hit_limit
        {
            terminal.drop_paste();
            self.session.interpreter.machine.world.borrow_mut().stdin = terminal.program_input();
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
                None => Session::in_world(self.options, language, machine.world.clone()),
            };
            (next.trace, next.interpreter.machine.interrupt) =
                (self.session.trace, machine.interrupt.clone());
            self.parked.push(std::mem::replace(&mut self.session, next));
        }
        format!("the language is {language}\n")
    }
}
