//! The commands that move through the run, and those that say where to stop.

use super::breakpoints::Breakpoint;
use super::commands::{Verb, number};
use super::history::{Arrival, Test};
use super::inspect::VALUE_CHARS;
use super::{Answer, Stepper};
use crate::MachineView;
use crate::inspection::{self, MemberPath, Sight, TrackedMachine, code};
use crate::words;
use cellisp_core::eval::{Event, Notice};
use cellisp_frontend::closest;
use std::cell::Cell;

/// The number of the first breakpoint that a step hits.
pub(super) fn hit(
    breakpoints: &[Option<Breakpoint>],
    machine: &TrackedMachine,
    event: Event,
    sight: Sight,
) -> Option<usize> {
    let is_hit =
        |slot: &Option<Breakpoint>| slot.as_ref().is_some_and(|point| point.is_hit(machine, event, sight));
    breakpoints.iter().position(is_hit).map(|index| index + 1)
}

impl Stepper {
    /// Moves on to a stop, unless this step is one.
    pub(super) fn settle(&mut self) {
        if !self.history.tracker.sight.is_stop {
            self.history.forward(&|_, _, sight| sight.is_stop);
        }
    }

    pub(super) fn take_steps(&mut self, verb: Verb, count: &str) -> Answer {
        let mut note = String::new();
        for _ in 0..number(count, Some(1))? {
            let arrival = match verb {
                Verb::Back => self.history.back(),
                Verb::Next => self.step_over(),
                _ => self.history.forward(&|_, _, sight| sight.is_stop),
            };
            note = self.note(arrival, verb == Verb::Back, verb == Verb::Next);
            if !note.is_empty() || arrival != Arrival::Found {
                break;
            }
        }
        let request = if verb == Verb::Next { self.watched_member() } else { String::new() };
        Ok(note + &self.stop() + &request)
    }

    /// Says why the stepper stopped where it did, if that needs saying.
    fn note(&mut self, arrival: Arrival, went_back: bool, heeds_breakpoints: bool) -> String {
        let (machine, sight) = (&self.history.tracked(), self.history.tracker.sight);
        let number = hit(&self.breakpoints, machine, machine.upcoming(), sight).filter(|_| heeds_breakpoints);
        let text = match (arrival, number) {
            (Arrival::Interrupted, _) => "Interrupted.".into(),
            (Arrival::Edge, _) if went_back => {
                self.settle();
                "This is the start of the run.".into()
            }
            (Arrival::Found, Some(number)) => self.breakpoint_line(number),
            _ => return String::new(),
        };
        self.ink.sentence(&text) + "\n"
    }

    /// If a watched member changes here, shows the step that asked for that.
    fn watched_member(&mut self) -> String {
        let machine = &self.history.tracked();
        let mut changes = self.breakpoints.iter().filter_map(|point| match point {
            Some(Breakpoint::Watch(name)) => MemberPath::new(name).change(machine),
            _ => None,
        });
        let Some(change) = changes.next() else { return String::new() };
        let (name, value) =
            (change.member.name(machine), words::value(machine, change.member.value(machine), VALUE_CHARS));
        let Some(request) = change.request else {
            return self.ink.sentence(&format!(
                "{} is {} because of this step.\n",
                code(&name),
                code(&value)
            ));
        };
        let lead = format!("{} is {} because of step {}:\n", code(&name), code(&value), request.step);
        let source = request.span.map(|span| self.marked(span)).unwrap_or_default();
        self.cause = Some(request.step);
        self.ink.sentence(&lead) + &source + &self.ink.sentence("`goto` goes there.\n")
    }

    fn step_over(&mut self) -> Arrival {
        let frames = self.history.machine.frames.len();
        let is_done = Cell::new(!inspection::starts_work(self.history.machine.upcoming()));
        self.forward_or_break(&|machine, event, sight| {
            is_done.set(is_done.get() || inspection::is_done(machine, event, frames));
            is_done.get() && sight.is_stop
        })
    }

    fn forward_or_break(&mut self, test: Test) -> Arrival {
        let breakpoints = &self.breakpoints;
        self.history.forward(&|machine, event, sight| {
            test(machine, event, sight) || hit(breakpoints, machine, event, sight).is_some()
        })
    }

    /// Runs to a breakpoint, or to a stop that passes a test.
    pub(super) fn run_on(&mut self, test: Option<Test>) -> String {
        let arrival = self.forward_or_break(&|machine, event, sight| {
            sight.is_stop && test.is_some_and(|test| test(machine, event, sight))
        });
        self.note(arrival, false, true) + &self.stop() + &self.watched_member()
    }

    pub(super) fn finish(&mut self) -> Answer {
        match self.history.tracker.sight.calls {
            0 => Err("no call is running; `continue` runs to the end".into()),
            calls => Ok(self.run_on(Some(&|_, _, sight| sight.calls < calls))),
        }
    }

    pub(super) fn until(&mut self, what: &str) -> Answer {
        let test: Test = match what {
            "call" => &|_, _, sight| sight.starts_body,
            "assignment" => &|machine, event, _| inspection::is_assignment(machine, event),
            "collection" | "gc" => &|_, event, _| matches!(event, Event::Notice(Notice::Collect(_))),
            _ => return Err("the events are `call`, `assignment` and `collection`".into()),
        };
        Ok(self.run_on(Some(test)))
    }

    pub(super) fn run_back(&mut self) -> String {
        let breakpoints = &self.breakpoints;
        let arrival = match breakpoints.iter().any(Option::is_some) {
            true => self
                .history
                .backward(&|machine, event, sight| hit(breakpoints, machine, event, sight).is_some()),
            false => {
                self.history.go_to(1);
                Arrival::Edge
            }
        };
        self.note(arrival, true, true) + &self.stop() + &self.watched_member()
    }

    pub(super) fn go_to(&mut self, step: &str) -> Answer {
        let arrival = self.history.seek(number(step, self.cause)?);
        Ok(self.note(arrival, false, false) + &self.stop())
    }

    fn breakpoint_line(&self, number: usize) -> String {
        let point = self.breakpoints[number - 1].as_ref();
        let kind = if let Some(Breakpoint::Watch(_)) = point { "Watch" } else { "Breakpoint" };
        point.map(|point| format!("{kind} {number}: {point}.")).unwrap_or_default()
    }

    /// A line with no code stands for the next that has some.
    pub(super) fn line_with_code(&self, wanted: usize) -> Option<usize> {
        self.code_lines.iter().copied().find(|&line| line >= wanted)
    }

    pub(super) fn set_break(&mut self, place: &str) -> Answer {
        if place.is_empty() {
            let lines = (1..=self.breakpoints.len()).map(|number| self.breakpoint_line(number));
            let text: String =
                lines.filter(|line| !line.is_empty()).map(|line| self.ink.sentence(&line) + "\n").collect();
            return Ok(if text.is_empty() { "There are no breakpoints.\n".into() } else { text });
        }
        let (file, line) = place.rsplit_once(':').unwrap_or((&self.file, place));
        let point = match line.parse::<usize>() {
            Ok(wanted) if std::path::Path::new(&self.file).ends_with(file) => {
                let line = self.line_with_code(wanted);
                let line = line.ok_or_else(|| format!("{file} has no code from line {wanted} on"))?;
                Breakpoint::Line { file: self.file.clone(), line }
            }
            Ok(line) => Breakpoint::Line { file: file.into(), line },
            Err(_) => Breakpoint::Call(place.into()),
        };
        Ok(self.add_breakpoint(point))
    }

    pub(super) fn add_breakpoint(&mut self, point: Breakpoint) -> String {
        let doubt = match &point {
            Breakpoint::Call(name) | Breakpoint::Watch(name) => self.doubt_about(name),
            Breakpoint::Line { .. } => None,
        };
        let point = Some(point);
        let index = self.breakpoints.iter().position(|known| *known == point).unwrap_or_else(|| {
            self.breakpoints.push(point);
            self.breakpoints.len() - 1
        });
        self.ink.sentence(&(self.breakpoint_line(index + 1) + &doubt.unwrap_or_default())) + "\n"
    }

    /// A name that is nowhere in the source may still be imported or computed, so this only warns.
    fn doubt_about(&self, name: &str) -> Option<String> {
        let machine = &self.history.machine;
        let sources =
            || machine.sources.iter().map(|(_, source)| source).filter(|source| !source.is_prologue);
        let is_global = machine.global_variables().any(|(global, _)| words::name(machine, global) == name);
        let is_mentioned = |word: &&str| sources().any(|source| source.text.contains(word));
        // The source may mention an object and its member only apart.
        let name = name.split('.').find(|part| !is_mentioned(part)).filter(|_| !is_global)?;
        let known = sources()
            .flat_map(|source| source.text.split(|c: char| c.is_whitespace() || "()[]{}',.;\"".contains(c)));
        let advice = closest(name, known).map_or(".".into(), |meant| format!("; did you mean `{meant}`?"));
        Some(format!(" The program never mentions that name{advice}"))
    }

    pub(super) fn delete(&mut self, which: &str) -> Answer {
        if which.is_empty() {
            self.breakpoints.clear();
            return Ok("There are no breakpoints now.\n".into());
        }
        let slot = self.breakpoints.get_mut(number(which, None)? as usize - 1).and_then(Option::take);
        let point = slot.ok_or_else(|| format!("there is no breakpoint {which}; `break` lists them"))?;
        Ok(self.ink.sentence(&format!("No longer stopping at {point}.\n")))
    }
}
