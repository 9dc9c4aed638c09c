//! How a stop looks in the terminal.

use super::Stepper;
use crate::Stop;
use crate::core_text::CoreWriter;
use crate::inspection::{self, explain, running_call};
use cellisp_core::eval::Frame;
use cellisp_core::source::Span;

const CORE_CHARS: usize = 70;
const LISTED_LINES: usize = 5;

#[derive(Clone, Copy)]
pub struct Ink {
    pub colour: bool,
}

impl Ink {
    pub const BOLD: &str = "1";
    pub const FAINT: &str = "2";
    pub const CODE: &str = "36";
    pub const MARK: &str = "1;33";
    pub const RULE: &str = "1;35";

    pub fn paint(self, style: &str, text: &str) -> String {
        if self.colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.into() }
    }

    /// In colour, the program text in a sentence is coloured instead of standing between backticks.
    pub fn sentence(self, sentence: &str) -> String {
        let piece =
            |(index, piece)| if index % 2 == 1 { self.paint(Ink::CODE, piece) } else { String::from(piece) };
        if self.colour { sentence.split('`').enumerate().map(piece).collect() } else { sentence.into() }
    }
}

impl Stepper {
    /// The expression of this step, or else the nearest one that waits.
    fn span(&self) -> Option<Span> {
        let machine = &self.history.machine;
        let waiting = machine.frames.iter().rev().map(Frame::node);
        self.history.tracker.sight.node.into_iter().chain(waiting).find_map(|node| machine.span(node))
    }

    /// Where the stepper stands, what is happening there, and how the run ends if this is its end.
    pub fn stop(&self) -> String {
        let (machine, ink) = (&self.history.tracked(), self.ink);
        let ending = self.history.ending.as_ref().filter(|_| self.history.is_at_end());
        let last_words = match ending.map(|ending| &ending.outcome) {
            None => String::new(),
            Some(Ok(_)) => {
                let step = ink.paint(Ink::BOLD, &format!("step {}", self.history.step()));
                let value = explain(machine, machine.upcoming()).sentence;
                return format!("{step}  {}\n", ink.sentence(&format!("The program has finished. {value}")));
            }
            Some(Err(Stop::Exit(status))) => format!("The program exits here, with status {status}.\n"),
            Some(Err(Stop::ClosedPipe)) => {
                "The program ends here, because nothing reads its output.\n".into()
            }
            Some(Err(Stop::Failed(failure))) => {
                let report = failure.diagnostic.render(&machine.sources, ink.colour);
                // The source is marked above already, unless the error is somewhere else.
                let is_marked = self.span() == Some(failure.diagnostic.span);
                let marked = |line: &&str| {
                    is_marked
                        && line
                            .trim_start_matches([' ', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9'])
                            .starts_with("| ")
                };
                let report: String = report.split_inclusive('\n').filter(|line| !marked(line)).collect();
                report
                    + &ink.sentence(
                        "The program fails here. Look around with `env`, `stack` and `why`, or go `back`.\n",
                    )
            }
        };
        self.place() + &self.rule() + &last_words
    }

    /// The step's number, and its expression marked in the source.
    pub(super) fn place(&self) -> String {
        let (machine, ink) = (&self.history.tracked(), self.ink);
        let mut heading = ink.paint(Ink::BOLD, &format!("step {}", self.history.step()));
        let Some(span) = self.span() else { return heading + "\n" };
        let call = self.history.tracker.calls(machine).next();
        let call = call.map(|call| format!("  in {}", running_call(machine, call))).unwrap_or_default();
        heading += &ink.paint(Ink::FAINT, &format!("  {}{call}", machine.sources.place(span)));
        heading + "\n" + &self.marked(span)
    }

    pub(super) fn marked(&self, span: Span) -> String {
        let (on, off) =
            if self.ink.colour { (format!("\x1b[{}m", Ink::MARK), "\x1b[0m") } else { (String::new(), "") };
        self.history.machine.sources.marked_line(span, &on, off)
    }

    /// The expression's core form, and the rule with its sentence.
    fn rule(&self) -> String {
        let (machine, ink) = (&self.history.tracked(), self.ink);
        let core = self.history.tracker.sight.node.map(|node| {
            let form = CoreWriter::new(&machine.heap).line(inspection::form(machine, node), CORE_CHARS);
            ink.paint(Ink::FAINT, &format!("core | {form}")) + "\n"
        });
        core.unwrap_or_default() + &self.sentence()
    }

    pub(super) fn sentence(&self) -> String {
        let told = explain(&self.history.tracked(), self.history.machine.upcoming());
        format!(
            "{} {}\n",
            self.ink.paint(Ink::RULE, &format!("{}:", told.rule)),
            self.ink.sentence(&told.sentence)
        )
    }

    pub(super) fn list(&self) -> String {
        let Some(span) = self.span() else { return "No expression is being worked on.\n".into() };
        let sources = &self.history.machine.sources;
        let (source, here) = (sources.get(span.source), sources.line(span));
        let shown =
            here.saturating_sub(LISTED_LINES).max(1)..=(here + LISTED_LINES).min(source.text.lines().count());
        let line = |number| match number == here {
            true => sources.marked_line(span, "", ""),
            false => {
                let visible = source.line(number).chars().take(200).filter(|&c| c == '\t' || !c.is_control());
                format!("{number:>4} | {}", visible.collect::<String>().replace('\t', "    "))
                    .trim_end()
                    .to_owned()
                    + "\n"
            }
        };
        shown.map(line).collect()
    }
}
