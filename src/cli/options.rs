//! The command line's grammar.

use crate::eval::DEFAULT_MAX_DEPTH;
use crate::heap::DEFAULT_MAX_BYTES;
use crate::lang::Language;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use std::ffi::OsString;
use std::path::PathBuf;

pub const USAGE: &str = "cellisp [OPTIONS] [FILE] [ARGS...]\n       cellisp [OPTIONS] <COMMAND>";

pub const AFTER_HELP: &str = "\
Examples:
  cellisp                              start the prompt
  cellisp script.lisp a b              run a script with arguments
  cellisp -e \"(car '(a b))\" --trace    watch an expression being evaluated
  cellisp step script.lisp             step through a run, forwards and backwards
  cellisp view script.lisp -o run.html record a run as a page for a browser
  cellisp show core script.cell        see what a program desugars to
  cellisp -e 'area(3, 4)' shapes.cell  try a function of a file
  cellisp --sandbox --max-steps 100000000 --max-memory 256 homework.lisp
                                       run a script that you don't trust

Exit status:
  0  the program ran to its end, unless it chose a status itself
  1  it has an error, or passed a limit
  2  the command line is wrong, or the file can't be opened";

/// A small Lisp-style interpreter that you can watch working.
#[derive(Parser)]
#[command(name = "cellisp", version, after_help = AFTER_HELP, disable_help_subcommand = true)]
#[command(override_usage = USAGE)]
pub struct Options {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Evaluate CODE, after any FILE, and print its value
    #[arg(short, long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,
    /// Write each step to standard error
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "steps")]
    pub trace: Option<TraceFormat>,
    /// Include the insides of the prologue, and of desugared forms, in the trace
    #[arg(long)]
    pub trace_prologue: bool,
    /// When the program ends, write its steps, calls, stack depth and use of the heap to standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub settings: Settings,
    /// The program (- for standard input) and its arguments; without one, the prompt starts
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = ValueHint::AnyPath)]
    pub program: Vec<OsString>,
}

/// What every way of running a program shares.
#[derive(Args, Clone)]
pub struct Settings {
    /// lisp, sild, cell or typed-cell [default: by the file's extension, else lisp]
    #[arg(long, global = true, value_name = "LANGUAGE")]
    pub lang: Option<Language>,
    /// Collect garbage after every allocation
    #[arg(long, global = true)]
    pub gc_stress: bool,
    /// Collect garbage after every BYTES allocated, so that a short run shows collections
    #[arg(long, global = true, value_name = "BYTES", conflicts_with = "gc_stress")]
    pub gc_every: Option<usize>,
    /// Stop the program after N steps of the machine [default: no limit]
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop the program when its live data passes MB megabytes
    #[arg(long, global = true, value_name = "MB", default_value_t = DEFAULT_MAX_BYTES >> 20)]
    pub max_memory: usize,
    /// Stop the program when more than N calls are waiting to return
    #[arg(long, global = true, value_name = "N", default_value_t = DEFAULT_MAX_DEPTH)]
    pub max_depth: usize,
    /// Refuse files, imports and other programs
    #[arg(long, global = true)]
    pub sandbox: bool,
    /// Run Typed Cell without checking its types first
    #[arg(long, global = true)]
    pub no_check: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Step through a run, forwards and backwards
    Step(super::step::Program),
    /// Record a run as one page for a browser
    View(super::view::Arguments),
    /// Print one stage of reading a program
    Show { stage: Stage, file: PathBuf },
    /// Report a program's errors without running it
    Check { file: PathBuf },
    /// Print the reference of a language's prologue, as Markdown
    Reference,
    /// Print the script that lets a shell complete this command
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TraceFormat {
    /// Every eval and apply
    Steps,
    /// Only calls of procedures and their returns
    Calls,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    /// The tokens, with their categories
    Tokens,
    /// The type, value and link of every cell
    Cells,
    /// The desugared program, as Lisp
    Core,
}
