//! Comparing two runs: the first call, result, assignment or output at which they part, and their costs.
//!
//! Both are followed in step, and nothing is kept of what they agree on but the last few deeds.

mod deeds;
mod sources;

pub use sources::{Running, Saved, Source, is_trace};

use crate::inspection::count;
use cellisp_core::prologue::print::abbreviated;
use deeds::{Act, Deed, Digest};
use std::collections::VecDeque;

const DEEDS_RECALLED: usize = 4;
const CALLS_LISTED: usize = 4;
const LINE_CHARS: usize = 240;

/// One of the two runs.
pub struct Side {
    name: String,
    source: Box<dyn Source>,
    digest: Digest,
    has_ended: bool,
}

fn harmless(text: &str) -> String {
    abbreviated(text.replace(char::is_control, "\u{fffd}"), LINE_CHARS)
}

impl Side {
    pub fn new(name: String, source: Box<dyn Source>) -> Side {
        Side { name: harmless(&name), source, digest: Digest::default(), has_ended: false }
    }

    /// Must not be asked for more once it has given the ending.
    fn next(&mut self) -> Result<Deed, String> {
        loop {
            match self.digest.deeds.pop_front() {
                Some((deed, times)) => {
                    if times > 1 {
                        self.digest.deeds.push_front((Deed { of_call: None, ..deed.clone() }, times - 1));
                    }
                    self.has_ended = matches!(deed.act, Act::End(_) | Act::Failure(_));
                    return Ok(deed);
                }
                None => self.source.advance(&mut self.digest)?,
            }
        }
    }

    fn account(&self, deed: &Deed) -> String {
        let mut text = format!("{}, at step {}, {}\n", self.name, deed.step, harmless(&deed.to_string()));
        if let Some(place) = &deed.place {
            let line = self.source.line(place).map(|line| format!("  {line}")).unwrap_or_default();
            text += &format!(
                "  at {}\n",
                harmless(&format!("{}:{}:{}{line}", place.file, place.line, place.column))
            );
        }
        // The digest has entered a call already, and may have read on to another after printing.
        let is_call = |deed: &Deed| matches!(deed.act, Act::Call(_));
        let entered = usize::from(is_call(deed) || self.digest.deeds.iter().any(|later| is_call(&later.0)));
        let left = self.digest.deeds.iter().filter_map(|later| later.0.of_call.as_deref());
        let calls: Vec<&str> = left.chain(self.digest.calls().skip(entered)).take(CALLS_LISTED).collect();
        text.extend(calls.iter().map(|call| format!("  in {}\n", harmless(call))));
        text + if self.digest.depth() > calls.len() + entered { "  in …\n" } else { "" }
    }
}

pub struct Comparison(pub [Side; 2]);

/// Shows two long lines from a little before where they differ.
fn focus(deeds: &mut [Deed; 2]) {
    let [Deed { act: Act::Output(a), .. }, Deed { act: Act::Output(b), .. }] = deeds else { return };
    let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    for line in [a, b].into_iter().filter(|_| same > LINE_CHARS / 2) {
        *line = "…".chars().chain(line.chars().skip(same - 20)).collect();
    }
}

impl Comparison {
    /// Whether the runs agree, and the words for that or for where they part.
    pub fn first_difference(&mut self) -> Result<(bool, String), String> {
        let (mut recent, mut agreed) = (VecDeque::<Deed>::new(), 0);
        let mut deeds = [self.0[0].next()?, self.0[1].next()?];
        let has_output = self.0.iter().all(|side| side.digest.has_output);
        let caveat =
            if has_output { "" } else { "Output is not compared, because an older trace doesn't have it.\n" };
        loop {
            for (side, deed) in self.0.iter_mut().zip(&mut deeds) {
                while !has_output && matches!(deed.act, Act::Output(_)) {
                    *deed = side.next()?;
                }
            }
            match (&deeds[0].act, &deeds[1].act) {
                (Act::End(None), Act::End(_)) | (Act::End(_), Act::End(None)) => {}
                (a, b) if a != b => break,
                _ => {}
            }
            if self.0[0].has_ended {
                let ending = harmless(&deeds[0].to_string());
                return Ok((
                    true,
                    format!(
                        "The runs agree, with {} in common. Each {ending}.\n{caveat}",
                        count(agreed, "event")
                    ),
                ));
            }
            let [agreed_on, _] = std::mem::replace(&mut deeds, [self.0[0].next()?, self.0[1].next()?]);
            recent.pop_front_if(|_| agreed >= DEEDS_RECALLED);
            recent.push_back(agreed_on);
            agreed += 1;
        }
        let lead = match agreed {
            0 => "The runs part at once.\n".into(),
            _ => format!("The runs part after {} in common. Just before, each\n", count(agreed, "event")),
        };
        let lead =
            recent.iter().fold(lead, |text, deed| format!("{text}  {}\n", harmless(&deed.to_string())));
        focus(&mut deeds);
        Ok((
            false,
            format!("{lead}\n{}\n{}{caveat}", self.0[0].account(&deeds[0]), self.0[1].account(&deeds[1])),
        ))
    }

    /// Takes both runs to their ends, and gives a table.
    pub fn costs(mut self) -> Result<String, String> {
        let mut columns = Vec::new();
        for side in &mut self.0 {
            let mut failure = None;
            while !side.has_ended {
                if let Act::Failure(message) = side.next()?.act {
                    failure = Some(format!("{} later fails: {}\n", side.name, harmless(&message)));
                }
            }
            let costs = side.digest.costs;
            let figures =
                [costs.steps, costs.calls, costs.tail_calls, costs.deepest, costs.assignments].map(Some);
            let figures = figures.into_iter().chain([side.source.objects_made()]);
            let figures = figures.map(|figure| figure.map_or("unknown".into(), |figure| figure.to_string()));
            columns.push(([side.name.clone()].into_iter().chain(figures).collect::<Vec<_>>(), failure));
        }
        let titles = ["", "steps", "calls", "tail calls", "deepest stack", "assignments", "objects made"];
        let mut text = String::new();
        for (row, title) in titles.into_iter().enumerate() {
            text += &format!("{title:<13}");
            for (entries, _) in &columns {
                let width = entries.iter().map(|entry| entry.chars().count()).max().unwrap_or(0);
                text += &format!("  {:>width$}", entries[row]);
            }
            text += "\n";
        }
        Ok(columns.into_iter().filter_map(|column| column.1).fold(text, |text, failure| text + &failure))
    }
}
