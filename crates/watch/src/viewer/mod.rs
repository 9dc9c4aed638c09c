//! The viewer: a recording of a run, inside a page that plays it.
//!
//! The page only draws. Every stack, scope and object in it was read from the real machine.
//! `page/moment.js` describes the recording's format.

mod catalogue;
mod describer;
mod picture;
mod recorder;
mod sites;
mod stack;
mod tables;

pub(crate) use catalogue::Thing;
pub(crate) use describer::{Describer, Flag, about, ending};

use super::inspection::run_while;
use cellisp_core::eval::Machine;
use cellisp_core::heap::Form;
use cellisp_frontend::FrontEnd;
use recorder::Recorder;

pub const DEFAULT_STEPS: u64 = 100_000;
/// Recording stops at this size, which keeps a page under 20 MB.
const MOST_BYTES: usize = 18_000_000;

const HTML: &str = include_str!("page/page.html");
const CSS: &str = concat!(include_str!("page/page.css"), include_str!("page/drawing.css"));
macro_rules! modules {
    ($($name:literal)*) => { &[$(include_str!(concat!("page/", $name, ".js"))),*] };
}
/// Each module comes after those that it imports.
const MODULES: &[&str] = modules!(
    "dom" "moment" "recording" "listing" "stack" "timeline" "panes" "scene" "shapes" "placement" "layout" "router" "drawing"
    "viewport" "heap-text" "saving" "heap-pane" "explanation" "answer" "collection" "prediction" "player" "controls" "main"
);

/// The part of a run to record.
#[derive(Clone, Copy)]
pub struct Window {
    pub from: u64,
    pub steps: u64,
    /// Stops in the prologue, and in what desugaring made up, too.
    pub show_all: bool,
}

pub struct Page {
    pub html: String,
    /// What was recorded and how the run ended, in lines for the terminal.
    pub summary: String,
}

/// Runs a program, read from the source named `file`, to the end of the window.
pub fn record(
    mut machine: Machine,
    front_end: &dyn FrontEnd,
    language: &str,
    file: &str,
    forms: &[Form],
    window: Window,
) -> Result<Page, String> {
    let program = machine.heap.link(forms);
    let mut recorder = Recorder::new(&machine, program, window, front_end.hooks(&machine.heap));
    machine.load(program);
    let last = window.from.saturating_add(window.steps - 1);
    let outcome =
        run_while(&mut machine, |machine, event| machine.steps < last && recorder.observe(machine, event));
    let (from, to) = (window.from, machine.steps);
    if recorder.is_empty() {
        return Err(match outcome {
            Some(_) => format!("the run ends at step {to}, so there is nothing to show from step {from} on"),
            None => format!("steps {from} to {to} have no stop to show; raise --steps, or add --all"),
        });
    }
    let (ending, text) = outcome.map(|outcome| ending(&machine, &outcome)).unwrap_or_else(|| {
        let why = if to < last { ", where the page is full" } else { "" };
        ("cut", format!("The run is cut after step {to}{why}. For what follows, add --from {}.", to + 1))
    });
    let mut about = about(&machine, file, language);
    (about["from"], about["to"]) = (from.into(), to.into());
    (about["ending"], about["endingText"]) = (ending.into(), text.as_str().into());
    let summary = format!(
        "steps {from} to {to}.{}{}\n",
        if ending == "failed" { " The program fails:\n" } else { " " },
        text.trim_end()
    );
    Ok(Page { html: page(&recorder.finish(&about)), summary })
}

/// The recording goes in last, so that nothing in it can be taken for a marker.
fn page(recording: &str) -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    let script: String =
        lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect();
    HTML.replacen("/* STYLE */", CSS, 1).replacen("/* SCRIPT */", &script, 1).replacen(
        "/* RECORDING */",
        recording,
        1,
    )
}
