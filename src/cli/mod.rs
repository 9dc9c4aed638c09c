//! The `cellisp` command.

mod dap;
mod diff;
mod editor;
mod files;
mod lsp;
mod manual;
mod marking;
mod options;
mod output;
mod repl;
mod session;
mod show;
mod step;
mod streams;
mod terminal;
mod uri;
mod view;
mod wire;

use crate::lang::Language;
use anyhow::Result;
use cellisp_core::heap::Value;
use cellisp_core::source::Source;
use cellisp_frontend::Purpose;
use options::{Code, Command, Options};
use session::{Ending, Session};
use std::path::Path;
use std::process::ExitCode;

/// Runs the command with the arguments of the process.
pub fn main() -> ExitCode {
    let Err(error) = dispatch(&Options::from_process()) else { return ExitCode::SUCCESS };
    let Ending { status, message } =
        error.downcast().unwrap_or_else(|other| Ending::new(1, format!("cellisp: {other:#}\n")));
    streams::complain(&message);
    ExitCode::from(status)
}

fn dispatch(options: &Options) -> Result<()> {
    match &options.command {
        Some(Command::Step(program)) => step::run(options, program),
        Some(Command::View(arguments)) => view::run(options, arguments),
        Some(Command::Test(marking)) => marking::run(&options.settings, marking),
        Some(Command::Diff(pair)) => diff::run(options, pair),
        Some(Command::Lsp(_)) => lsp::run(&options.settings),
        Some(Command::Dap(_)) => dap::run(&options.settings),
        Some(Command::Show { stage, code: Code { file, eval } }) => {
            let (mut session, source) = Session::for_optional_file(options, file.as_deref(), &[])?;
            let text = match source {
                Some(source) => show::stage(&mut session, *stage, source, Purpose::Listing),
                None => show::stage(
                    &mut session,
                    *stage,
                    expression(eval.as_deref().unwrap_or("")),
                    Purpose::Expression,
                ),
            }?;
            session.finish_with(&text)
        }
        Some(Command::Check(Code { file, eval })) => {
            let (mut session, source) = Session::for_optional_file(options, file.as_deref(), &[])?;
            source.map(|source| session.read(source, Purpose::Library)).transpose()?;
            eval.iter().try_for_each(|code| session.read(expression(code), Purpose::Expression).map(drop))
        }
        Some(Command::Reference) => {
            print(options, manual::reference(options.settings.lang.unwrap_or(Language::Lisp)).as_bytes())
        }
        Some(Command::Completions { shell }) => print(options, &manual::completions(*shell)),
        Some(Command::Man) => print(options, &manual::page()?),
        None if options.program.is_empty() && options.eval.is_none() => repl::run(options),
        None => run(options),
    }
}

fn print(options: &Options, text: &[u8]) -> Result<()> {
    Session::new(options, Language::Lisp, &[]).finish_with(&String::from_utf8_lossy(text))
}

fn expression(code: &str) -> Source {
    Source::new("<eval>", code)
}

fn run(options: &Options) -> Result<()> {
    let (file, args) =
        options.program.split_first().map_or((None, &[][..]), |(file, args)| (Some(file), args));
    let (mut session, source) = Session::for_optional_file(options, file.map(Path::new), args)?;
    if let Some(source) = source {
        session.evaluate(source, if options.eval.is_some() { Purpose::Library } else { Purpose::Program })?;
    }
    if let Some(code) = &options.eval {
        let value = session.evaluate(expression(code), Purpose::Expression)?;
        if value != Value::None {
            session.echo(value)?;
        }
    }
    session.finish_with("")
}
