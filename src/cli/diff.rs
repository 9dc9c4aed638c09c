//! `cellisp diff`: where two runs part. Each is a program, or a saved JSON trace.

use super::files::{PROGRAMS, has_extension, unreadable};
use super::options::{Options, Pair};
use super::session::{Ending, Session, read_source};
use super::streams::report;
use crate::lang::Language;
use anyhow::Result;
use cellisp_core::eval::World;
use cellisp_frontend::Purpose;
use cellisp_watch::comparison::{Comparison, Running, Saved, Side, Source, is_trace};
use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Cursor};
use std::path::Path;
use std::rc::Rc;

/// A run that never ends would otherwise never get its costs.
const DEFAULT_STEPS: u64 = 100_000_000;
/// How much of a file is looked at to tell whether it is a trace.
const HEAD_BYTES: usize = 1 << 16;

fn trouble(message: String) -> Ending {
    Ending::new(2, format!("cellisp: {message}\n"))
}

fn running(options: &Options, pair: &Pair, path: &Path, input: &[u8]) -> Result<Running> {
    let source = read_source(path)?;
    let world = World {
        stdin: Box::new(Cursor::new(input.to_vec())),
        args: pair.args.iter().map(|arg| arg.to_string_lossy().into()).collect(),
        // Chance must not make the runs part.
        random_state: Some(0),
        ..World::default()
    };
    let language = options.settings.lang.unwrap_or_else(|| Language::of(&source));
    let mut session = Session::in_world(options, language, Rc::new(RefCell::new(world)));
    session.interpreter.machine.max_steps = options.settings.max_steps.unwrap_or(DEFAULT_STEPS);
    let forms = session.read(source, Purpose::Program)?;
    Ok(Running::new(session.interpreter.machine, &forms))
}

fn side(options: &Options, pair: &Pair, path: &Path, input: &[u8]) -> Result<Side> {
    let (name, failed) = (path.display().to_string(), |error| trouble(unreadable(path, &error)));
    let mut reader = BufReader::with_capacity(HEAD_BYTES, File::open(path).map_err(failed)?);
    let is_saved = has_extension(path, &["json", "jsonl"])
        || (!has_extension(path, &PROGRAMS)
            && (!path.is_file() || is_trace(reader.fill_buf().map_err(failed)?)));
    let source: Box<dyn Source> = match is_saved {
        true => Box::new(Saved::new(name.clone(), reader)),
        // Status 1 is for runs that differ.
        false => {
            Box::new(running(options, pair, path, input).map_err(|error| Ending::new(2, error.to_string()))?)
        }
    };
    Ok(Side::new(name, source))
}

pub fn run(options: &Options, pair: &Pair) -> Result<()> {
    let input = pair
        .input
        .as_ref()
        .map(|path| fs::read(path).map_err(|error| trouble(unreadable(path, &error))))
        .transpose()?;
    let [a, b] =
        [&pair.a, &pair.b].map(|path| side(options, pair, path, input.as_deref().unwrap_or_default()));
    let mut comparison = Comparison([a?, b?]);
    let say =
        |text: String| report(&text).map_err(|error| trouble(format!("cannot write the output: {error}")));
    let (agree, account) = comparison.first_difference().map_err(trouble)?;
    say(account + "\n")?;
    say(comparison.costs().map_err(trouble)?)?;
    if agree { Ok(()) } else { Err(Ending::new(1, "").into()) }
}
