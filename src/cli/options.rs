//! The command line's grammar.

use crate::lang::Language;
use cellisp_core::eval::DEFAULT_MAX_DEPTH;
use cellisp_core::heap::DEFAULT_MAX_BYTES;
use cellisp_watch::viewer::DEFAULT_STEPS;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const USAGE: &str = "cellisp [OPTIONS] [FILE] [ARGS...]\n       cellisp [OPTIONS] <COMMAND>";

/// Releases without these commands ran a file of such a name, so a file of such a name still comes first.
/// The command then goes by a name that no argument can hold.
const LATER_COMMANDS: [(&str, &str); 4] =
    [("test", "\0test"), ("diff", "\0diff"), ("lsp", "\0lsp"), ("dap", "\0dap")];

pub const AFTER_HELP: &str = "\
Examples:
  cellisp                              start the prompt
  cellisp script.lisp a b              run a script with arguments
  cellisp -e \"(car '(a b))\" --trace    watch an expression being evaluated
  cellisp step script.lisp             step through a run, forwards and backwards
  cellisp view script.lisp -o run.html record a run as a page for a browser
  cellisp test cases/                  run programs against the .out files beside them
  cellisp diff old.lisp new.lisp       find where two runs part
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
    /// Take every step by the plain rules of eval and apply, which is slower
    #[arg(long, global = true)]
    pub no_shortcuts: bool,
    /// Hide warnings
    #[arg(long, global = true)]
    pub no_warnings: bool,
    /// Make warnings errors, so that a program with any does not run
    #[arg(long, global = true)]
    pub deny_warnings: bool,
}

/// What `show` and `check` read.
#[derive(Args)]
pub struct Code {
    /// The program (- for standard input)
    pub file: Option<PathBuf>,
    /// Read CODE as the program
    #[arg(short, long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,
}

/// What `step` and `view` both take.
#[derive(Args)]
pub struct Program {
    /// The program
    pub file: PathBuf,
    /// The program's arguments; put -- before any that start with a dash
    pub args: Vec<OsString>,
    /// Give the program this file as its standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Stop at every step of the machine, in the prologue too
    #[arg(long)]
    pub all: bool,
}

/// What `view` takes.
#[derive(Args)]
pub struct Recording {
    #[command(flatten)]
    pub program: Program,
    /// Where to write the page (- for standard output)
    #[arg(short, long, value_name = "FILE", default_value = "run.html")]
    pub output: PathBuf,
    /// The first step to record
    #[arg(long, value_name = "STEP", default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
    pub from: u64,
    /// How many steps to record before the run is cut
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS, value_parser = value_parser!(u64).range(1..))]
    pub steps: u64,
}

/// What `test` takes.
#[derive(Args)]
pub struct Marking {
    /// Cases, or folders of them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Run the cases on each program, or folder of programs, in FOLDER
    #[arg(long, value_name = "FOLDER")]
    pub submissions: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write a row of results for each submission
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Stop a program after SECONDS
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// Stop a program once it has printed KB kilobytes
    #[arg(long, value_name = "KB", default_value_t = 4096)]
    pub max_output: u64,
    /// Let the programs use files and run other programs
    #[arg(long)]
    pub no_sandbox: bool,
    /// How many programs to run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("it must be a number above 0")
}

/// What `diff` takes.
#[derive(Args)]
pub struct Pair {
    /// A program, or a trace saved from --trace=json
    pub a: PathBuf,
    /// Another
    pub b: PathBuf,
    /// The programs' arguments; put -- before any that start with a dash
    pub args: Vec<OsString>,
    /// Give both programs this file as their standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
}

/// What `lsp` and `dap` take.
#[derive(Args)]
pub struct Transport {
    /// Run the server even if a file has the command's name
    #[arg(long)]
    pub stdio: bool,
    /// Some editors pass it. The server needs no more than the end of its input to know that they have gone.
    #[arg(long = "clientProcessId", hide = true)]
    _client: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Step through a run, forwards and backwards
    Step(Program),
    /// Record a run as one page for a browser
    View(Recording),
    /// Run programs against the expected output beside them, or mark a class's
    Test(Marking),
    /// Show where two runs first differ, and what each costs
    Diff(Pair),
    /// Print one stage of reading a program
    Show {
        stage: Stage,
        #[command(flatten)]
        code: Code,
    },
    /// Report a program's errors without running it
    Check(Code),
    /// Be an editor's language server, on standard input and output
    Lsp(Transport),
    /// Be an editor's debug adapter, on standard input and output
    Dap(Transport),
    /// Print the reference of a language's prologue, as Markdown
    Reference,
    /// Print the script that lets a shell complete this command
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

impl Options {
    /// Parses the process's arguments. A mistake in them ends it with status 2.
    pub fn from_process() -> Options {
        let mut grammar = Options::command();
        for (name, unreachable) in LATER_COMMANDS {
            let has = |word: &str| std::env::args_os().any(|arg| arg == word);
            let is_for_an_editor = matches!(name, "lsp" | "dap") && has("--stdio");
            if has(name) && !is_for_an_editor && Path::new(name).metadata().is_ok_and(|found| !found.is_dir())
            {
                grammar = grammar.mut_subcommand(name, |command| command.name(unreachable).hide(true));
            }
        }
        let matches = grammar.get_matches_mut();
        let mut options = Options::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let (Some(Command::Test(_)), Some(ValueSource::DefaultValue)) =
            (&options.command, matches.value_source("max_memory"))
        {
            options.settings.max_memory = super::marking::DEFAULT_MEGABYTES;
        }
        if let Err(mistake) = options.settle(matches.subcommand_name().unwrap_or("")) {
            grammar.error(ErrorKind::ArgumentConflict, mistake).exit();
        }
        options
    }

    /// Hands a command the options that came before it, and refuses those that it would ignore.
    /// Clap can't, because it checks each side of the command's name by itself.
    fn settle(&mut self, name: &str) -> Result<(), String> {
        let Settings { no_warnings, deny_warnings, gc_stress, gc_every, .. } = self.settings;
        if no_warnings && deny_warnings {
            return Err("--no-warnings cannot be used with --deny-warnings".into());
        }
        if gc_stress && gc_every.is_some() {
            return Err("--gc-stress cannot be used with --gc-every".into());
        }
        let Some(command) = &mut self.command else { return Ok(()) };
        let is_show = matches!(command, Command::Show { .. });
        if let Command::Show { code, .. } | Command::Check(code) = command {
            if let Some(eval) = self.eval.take()
                && code.eval.replace(eval).is_some()
            {
                return Err("-e cannot be used twice".into());
            }
            match (&code.file, &code.eval) {
                (None, None) => return Err(format!("`{name}` needs a FILE or -e CODE")),
                (Some(_), Some(_)) if is_show => {
                    return Err("`show` takes a FILE or -e CODE, not both".into());
                }
                _ => {}
            }
        }
        let unused = [
            ("-e", self.eval.is_some()),
            ("--trace", self.trace.is_some()),
            ("--trace-prologue", self.trace_prologue),
            ("--stats", self.stats),
        ];
        match unused.into_iter().find(|&(_, is_given)| is_given) {
            Some((option, _)) => {
                Err(format!("{option} cannot be used with `{name}`; it is for an ordinary run"))
            }
            None => Ok(()),
        }
    }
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
