//! Where a run's events come from: a machine that is run a little at a time, or a saved trace.

use super::deeds::{Act, Digest, Place};
use crate::json::{Printed, record};
use crate::{Happening, Narrator, Stop};
use cellisp_core::eval::{Event, Machine};
use cellisp_core::heap::Form;
use cellisp_core::source::reason;
use serde_json::Value as Json;
use std::io::{BufRead, Read};

/// An event's own texts are short, so only its output can make it long.
const MOST_LINE_BYTES: u64 = 1 << 30;
const EVENT_START: &[u8] = br#"{"step""#;

pub trait Source {
    /// Goes on until the digest has a deed. The last is the run's ending.
    fn advance(&mut self, digest: &mut Digest) -> Result<(), String>;

    /// A line of the program, if that is to hand.
    fn line(&self, _place: &Place) -> Option<String> {
        None
    }

    /// The cells and the other objects made, if those are known.
    fn objects_made(&self) -> Option<u64> {
        None
    }
}

pub struct Running {
    machine: Machine,
    narrator: Narrator,
    printed: Printed,
    /// A machine shows the step that it paused at again when it goes on.
    last_seen: u64,
    objects_before: u64,
}

fn objects_made(machine: &Machine) -> u64 {
    machine.heap.cells.allocated() + crate::stats::other_objects(&machine.heap)
}

impl Running {
    pub fn new(mut machine: Machine, forms: &[Form]) -> Running {
        let (program, printed) = (machine.heap.link(forms), Printed::of(&mut machine.world.borrow_mut()));
        machine.load(program);
        let last_seen = machine.steps;
        Running {
            objects_before: objects_made(&machine),
            machine,
            narrator: Narrator::new(false),
            printed,
            last_seen,
        }
    }
}

impl Source for Running {
    fn advance(&mut self, digest: &mut Digest) -> Result<(), String> {
        let Running { machine, narrator, printed, last_seen, .. } = self;
        digest.has_output = true;
        let outcome = crate::inspection::run_while(machine, |machine: &Machine, event: Event| {
            let step = machine.steps + 1;
            let Some(scene) = (std::mem::replace(last_seen, step) != step)
                .then(|| narrator.scene(machine, event))
                .flatten()
            else {
                return true;
            };
            digest.print(&printed.take());
            match scene.happening {
                Happening::Eval(_) | Happening::Result(_) | Happening::Finish { .. } => {
                    digest.pass_over(step)
                }
                _ => digest.take_in(&record(machine, scene)),
            }
            digest.deeds.is_empty()
        });
        let Some(outcome) = outcome else { return Ok(()) };
        digest.print(&printed.take());
        digest.pass_over(machine.steps);
        match outcome {
            Ok(_) | Err(Stop::ClosedPipe) => digest.end(Act::End(Some(0)), None),
            Err(Stop::Exit(status)) => digest.end(Act::End(Some(status)), None),
            Err(Stop::Failed(failure)) => {
                let (span, message) =
                    (failure.diagnostic.span, failure.diagnostic.message.lines().next().unwrap_or(""));
                let source = machine.sources.get(span.source);
                let place = Place {
                    file: source.name.clone(),
                    line: source.line_of(span.start),
                    column: source.column_of(span.start),
                };
                digest.end(Act::Failure(message.into()), Some(place));
            }
        }
        Ok(())
    }

    fn line(&self, place: &Place) -> Option<String> {
        let (_, source) = self.machine.sources.iter().find(|(_, source)| source.name == place.file)?;
        Some(source.line(place.line).trim().into())
    }

    fn objects_made(&self) -> Option<u64> {
        Some(objects_made(&self.machine) - self.objects_before)
    }
}

pub struct Saved<R> {
    name: String,
    reader: R,
    lines: u64,
    /// The first error reported since the last event.
    failure: Option<(String, Option<Place>)>,
}

/// Whether the start of a file is that of a JSON trace, which warnings may come before.
pub fn is_trace(start: &[u8]) -> bool {
    start.split(|&byte| byte == b'\n').any(|line| event_in(line).is_some())
}

fn without_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line)
}

fn event_in(line: &[u8]) -> Option<Json> {
    serde_json::from_slice(without_mark(line))
        .ok()
        .filter(|event: &Json| event["step"].is_u64() && event["event"].is_string())
}

fn failure_in(line: &str) -> Option<(String, Option<Place>)> {
    let (place, message) = line.trim_end_matches(['\r', '\n']).split_once(": error: ")?;
    let mut parts = place.rsplitn(3, ':');
    let (column, line, file) =
        (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?, parts.next()?.into());
    Some((message.into(), Some(Place { file, line, column })))
}

impl<R: BufRead> Saved<R> {
    pub fn new(name: String, reader: R) -> Saved<R> {
        Saved { name, reader, lines: 0, failure: None }
    }
}

impl<R: BufRead> Source for Saved<R> {
    fn advance(&mut self, digest: &mut Digest) -> Result<(), String> {
        let mut line = Vec::new();
        while digest.deeds.is_empty() {
            line.clear();
            let read = self.reader.by_ref().take(MOST_LINE_BYTES).read_until(b'\n', &mut line);
            self.lines += 1;
            let mistake = |what: &str| format!("{}:{}: {what}", self.name, self.lines);
            if read.map_err(|error| mistake(&reason(&error)))? == 0 {
                match self.failure.take() {
                    _ if digest.costs.steps == 0 => {
                        return Err(format!("{} has no events of --trace=json", self.name));
                    }
                    Some((message, place)) => digest.end(Act::Failure(message), place),
                    None => digest.end(Act::End(None), None),
                }
            } else if let Some(event) = event_in(&line) {
                digest.take_in(&event);
                self.failure = None;
            } else if without_mark(&line).starts_with(EVENT_START) {
                return Err(mistake("this event is cut short or damaged"));
            } else if self.lines == 1 && line.starts_with(&[0xff, 0xfe]) {
                return Err(mistake("the trace is UTF-16; save it as UTF-8"));
            } else if self.failure.is_none() {
                // Whatever else went to standard error is in the file too.
                self.failure = failure_in(&String::from_utf8_lossy(&line));
            }
        }
        Ok(())
    }
}
