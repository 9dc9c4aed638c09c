//! The commands that look at the machine and leave it where it is.

use super::commands::number;
use super::screen::Ink;
use super::trial::{PRINTED_CHARS, Trial};
use super::{Answer, Stepper, boxes};
use crate::inspection::{ScopeId, Variable, count, waiting};
use crate::words;
use cellisp_core::eval::Frame;
use cellisp_core::heap::{Heap, Value};
use cellisp_frontend::closest;

pub(super) const VALUE_CHARS: usize = 64;
const LISTED_FRAMES: u64 = 40;

impl Stepper {
    pub(super) fn env(&self) -> String {
        let (machine, mut text) = (&self.history.tracked(), String::new());
        for (index, scope) in ScopeId::current(machine).outwards(machine).enumerate() {
            let heading = format!(
                "{}{}",
                if index == 0 { "" } else { "under " },
                scope.phrase(machine).replace('`', "")
            );
            text += &(self.ink.paint(Ink::BOLD, &heading) + "\n");
            let variables = self.globals.variables(machine, scope);
            let width =
                variables.iter().map(|variable| words::name(machine, variable.name).chars().count()).max();
            for Variable { name, value, .. } in variables {
                let (name, value) = (words::name(machine, name), words::value(machine, value, VALUE_CHARS));
                text +=
                    &format!("  {name:<0$} = {1}\n", width.unwrap_or(0), self.ink.paint(Ink::CODE, &value));
            }
            text += if width.is_none() { "  (no variables)\n" } else { "" };
        }
        text
    }

    pub(super) fn stack(&self, most: &str) -> Answer {
        let (machine, most) = (&self.history.tracked(), number(most, Some(LISTED_FRAMES))?);
        let mut frames =
            machine.frames.iter().rev().filter(|frame| self.history.tracker.shows(machine, frame));
        let row = |frame: &Frame| {
            let place =
                machine.span(frame.node()).map(|span| machine.sources.place(span)).unwrap_or_default();
            let (text, style) = match frame {
                Frame::Return { .. } => (format!("call {}", waiting(machine, frame)), Ink::BOLD),
                _ => (format!("     {}", waiting(machine, frame)), Ink::CODE),
            };
            format!(
                "{} {}\n",
                self.ink.paint(style, &format!("{text:<44}")),
                self.ink.paint(Ink::FAINT, &place)
            )
        };
        let rows: String = frames.by_ref().take(most as usize).map(row).collect();
        Ok(match frames.count() {
            _ if rows.is_empty() => "Nothing is waiting for this value.\n".into(),
            0 => format!("Waiting, innermost first:\n{rows}"),
            more => format!("Waiting, innermost first:\n{rows}… and {more} more\n"),
        })
    }

    pub(super) fn print(&mut self, expression: &str) -> Answer {
        let Trial { machine, value, output } = self.try_out(expression)?;
        let output: String = output.take().lines().map(|line| format!("{line}\n")).collect();
        let shown = |value| self.ink.paint(Ink::CODE, &words::value(&machine, value, PRINTED_CHARS));
        let members = if let Value::Foreign(object) = value {
            machine.heap.foreigns[object].members()
        } else {
            Vec::new()
        };
        let member =
            |(name, value)| format!("  {} = {}\n", words::value(&machine, name, VALUE_CHARS), shown(value));
        Ok(output + &shown(value) + "\n" + &members.into_iter().map(member).collect::<String>())
    }

    pub(super) fn cells(&mut self, expression: &str) -> Answer {
        let Trial { machine, value, .. } = self.try_out(expression)?;
        Ok(boxes::draw(&self.history.tracker.on(&machine), value))
    }

    /// Tells garbage from the rest by collecting a copy of the heap.
    pub(super) fn heap(&self) -> String {
        let machine = &self.history.machine;
        let mut swept = machine.heap.clone();
        swept.collect(machine.roots(), 0);
        let mut text =
            self.ink.paint(Ink::BOLD, &format!("{:<22}{:>10}{:>10}", "", "reachable", "garbage")) + "\n";
        for ((kind, all), (_, live)) in
            census(&machine.heap).into_iter().zip(census(&swept)).filter(|(all, _)| all.1 > 0)
        {
            text += &format!("{kind:<22}{live:>10}{:>10}\n", all - live);
        }
        let advice = match machine.heap.pacing.collections {
            0 => "The collector has not run yet; `--gc-every 500` has it run often.".into(),
            runs => format!("The collector has run {}.", count(runs as usize, "time")),
        };
        text + "These include the program's own text and its prologue.\n" + &self.ink.sentence(&advice) + "\n"
    }

    pub(super) fn variable(&mut self, name: &str) -> Result<Variable, String> {
        self.in_focus(|evaluator, machine| evaluator.globals.find(machine, name)).ok_or_else(|| {
            let known = self.words();
            let meant = closest(
                name,
                known
                    .iter()
                    .map(String::as_str)
                    .filter(|word| self.globals.find(&self.history.tracked(), word).is_some()),
            );
            let advice = meant.map_or("`env` lists them".into(), |meant| format!("did you mean `{meant}`?"));
            format!("there is no variable `{name}` here; {advice}")
        })
    }
}

fn census(heap: &Heap) -> [(&'static str, usize); 8] {
    [
        ("cells", heap.cells.live()),
        ("strings", heap.strings.live()),
        ("indexed lists", heap.lists.live()),
        ("dicts", heap.dicts.live()),
        ("records", heap.records.live()),
        ("procedures and blocks", heap.procedures.live()),
        ("captured scopes", heap.scopes.live()),
        ("other objects", heap.foreigns.live()),
    ]
}
