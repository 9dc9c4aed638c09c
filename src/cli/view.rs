//! `cellisp view`: records a run and writes the page that plays it.

use super::options::Options;
use super::session::Ending;
use crate::source::reason;
use crate::trace::viewer::{self, DEFAULT_STEPS, Window};
use anyhow::{Result, anyhow};
use clap::{Args, value_parser};
use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    program: super::step::Program,
    /// Where to write the page (- for standard output)
    #[arg(short, long, value_name = "FILE", default_value = "run.html")]
    output: PathBuf,
    /// The first step to record
    #[arg(long, value_name = "STEP", default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
    from: u64,
    /// How many steps to record before the run is cut
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS, value_parser = value_parser!(u64).range(1..))]
    steps: u64,
}

pub fn run(options: &Options, arguments: &Arguments) -> Result<()> {
    let Arguments { program, output, from, steps } = arguments;
    if output.canonicalize().is_ok_and(|page| program.file.canonicalize().is_ok_and(|file| file == page)) {
        return Err(
            Ending::new(2, "cellisp: the page would replace the program; give -o another name\n").into()
        );
    }
    let (interpreter, name, forms) = program.open(options)?;
    let window = Window { from: *from, steps: *steps, show_all: program.all };
    let page = viewer::record(interpreter, &name, &forms, window).map_err(|message| anyhow!(message))?;
    let written = match output.to_str() {
        Some("-") => io::stdout().write_all(page.html.as_bytes()),
        _ => fs::write(output, &page.html),
    };
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
        other => other.map_err(|error| anyhow!("cannot write {}: {}", output.display(), reason(&error)))?,
    }
    // The page is what matters, and it is written.
    let _ = write!(io::stderr(), "Wrote {}: {}", output.display(), page.summary);
    Ok(())
}
