//! `cellisp step`: the stepper's prompt. Without a terminal it reads its commands from a pipe.

use super::options::{Options, Program};
use super::session::{Ending, Session, wants_colour};
use super::streams::Stream;
use super::terminal::{Input, Terminal};
use crate::interpreter::Interpreter;
use anyhow::Result;
use cellisp_core::eval::World;
use cellisp_core::heap::Form;
use cellisp_core::source::reason;
use cellisp_frontend::Purpose;
use cellisp_watch::stepper::{Preferences, Reply, Stepper};
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::sync::atomic::Ordering;

const PROMPT: &str = "(step) ";

impl Program {
    /// Reads the program, and gives it with its source's name and an interpreter to run it.
    pub fn open(&self, options: &Options) -> Result<(Interpreter, String, Vec<Form>)> {
        let (mut session, source) = Session::for_file(options, &self.file, &self.args)?;
        if let Some(path) = &self.input {
            let failed = |error| {
                Ending::new(2, format!("cellisp: cannot read {}: {}\n", path.display(), reason(&error)))
            };
            let file = File::open(path).map_err(failed)?;
            session.interpreter.machine.world.borrow_mut().stdin = Box::new(BufReader::new(file));
        }
        let name = source.name.clone();
        let forms = session.read(source, Purpose::Program)?;
        Ok((session.interpreter, name, forms))
    }
}

fn say(text: &str) -> Result<()> {
    match Stream::Out.say(text.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Ending::new(0, "").into()),
        other => Ok(other?),
    }
}

pub fn run(options: &Options, program: &Program) -> Result<()> {
    let (interpreter, name, forms) = program.open(options)?;
    let world = interpreter.machine.world.clone();
    world.borrow_mut().stdout = Box::new(Stream::Out);
    let preferences = Preferences { show_all: program.all, colour: wants_colour(&io::stdout()) };
    let mut stepper = Stepper::new(interpreter.machine, interpreter.front_end, &name, &forms, preferences);
    let terminal = Terminal::open(".cellisp_step_history", stepper.interrupt())?;
    if let Some(terminal) = &terminal {
        if program.input.is_none() {
            world.borrow_mut().stdin = terminal.program_input();
        }
        say("Enter takes a step, `back` takes it back, and `help` lists the rest.\n\n")?;
    }
    say(&stepper.stop())?;
    loop {
        let input = match &terminal {
            Some(terminal) => say("\n").and_then(|()| terminal.ask(PROMPT, stepper.words()))?,
            None => piped_line(&world, program.input.is_none())?,
        };
        let line = match input {
            Input::Line(line) => line,
            Input::Interrupted | Input::Garbled => continue,
            Input::End => return Ok(()),
        };
        match &terminal {
            Some(terminal) => terminal.remember(line.trim()),
            // The echo makes the output read like a session at a terminal.
            None => say(&format!("\n{}\n", format!("{PROMPT}{line}").trim_end()))?,
        }
        match stepper.command(&line) {
            Reply::Text(text) => say(&text)?,
            Reply::Mistake(mistake) => say(&format!("error: {mistake}\n"))?,
            Reply::Quit => return Ok(()),
        }
        // Ctrl-C also takes back the commands that were pasted after the one that it stopped.
        if stepper.interrupt().load(Ordering::Relaxed) {
            terminal.iter().for_each(Terminal::drop_paste);
        }
    }
}

/// A program that shares standard input holds its lock, so commands are read through the program's world.
fn piped_line(world: &RefCell<World>, is_shared: bool) -> Result<Input> {
    let mut bytes = Vec::new();
    let count = match is_shared {
        true => world.borrow_mut().stdin.read_until(b'\n', &mut bytes)?,
        false => io::stdin().lock().read_until(b'\n', &mut bytes)?,
    };
    Ok(if count == 0 { Input::End } else { Input::Line(String::from_utf8_lossy(&bytes).trim_end().into()) })
}
