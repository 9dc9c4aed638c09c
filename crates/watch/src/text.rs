//! The trace for people.

use super::{Happening, Narrator, Scene, words};
use cellisp_core::eval::{Action, Event, Machine, Notice, Observer, Outcome, Step, World};
use cellisp_core::heap::Value;
use std::io::Write;

const EXPRESSION_CHARS: usize = 72;
const VALUE_CHARS: usize = 48;
const ARGUMENT_CHARS: usize = 32;
/// Deeper than this, the depth is written as a number.
const MOST_BARS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Steps,
    /// Only calls of procedures, and how they end.
    Calls,
}

pub struct TextTrace<W> {
    out: W,
    narrator: Narrator,
    detail: Detail,
    colour: bool,
    /// Not yet written. Its first line may still get a result; any others are notices that came since.
    held: String,
    /// Where that result goes.
    result_at: Option<usize>,
    opened_block: bool,
}

impl<W: Write> TextTrace<W> {
    pub fn new(out: W, narrator: Narrator, detail: Detail, colour: bool) -> Self {
        TextTrace { out, narrator, detail, colour, held: String::new(), result_at: None, opened_block: false }
    }

    /// Writes what is held back. To be called when a run ends, however it does.
    pub fn flush(&mut self) -> Outcome<()> {
        self.release()?;
        self.out.flush().map_err(World::output_fault)
    }

    fn release(&mut self) -> Outcome<()> {
        let written = self.out.write_all(self.held.as_bytes());
        self.held.clear();
        (self.result_at, self.opened_block) = (None, false);
        written.map_err(World::output_fault)
    }

    fn paint(&mut self, code: &str, text: &str) {
        match self.colour {
            true => self.held.extend(["\x1b[", code, "m", text, "\x1b[0m"]),
            false => self.held.push_str(text),
        }
    }

    fn line(&mut self, depth: usize, verb: &str, text: &str) {
        const BARS: &str = "│ │ │ │ │ │ │ │ │ │ │ │ │ │ │ │ │ │ │ │ ";
        let bars = |count: usize| &BARS[..count * "│ ".len()];
        match depth > MOST_BARS {
            true => self.paint("2", &format!("{}{:>7} ", bars(MOST_BARS - 4), format!("…{depth}"))),
            false => self.paint("2", bars(depth)),
        }
        let code = match verb {
            "eval " => "36",
            "apply" => "1;33",
            "return" => "32",
            _ => "35",
        };
        self.paint(code, verb);
        self.held.extend([" ", text, "\n"]);
    }

    /// Starts a line that a result may be added to.
    fn open_line(&mut self, depth: usize, verb: &str, text: &str) -> Outcome<()> {
        self.release()?;
        self.line(depth, verb, text);
        self.result_at = Some(self.held.len() - 1);
        Ok(())
    }

    fn add_result(&mut self, machine: &Machine, value: Value) -> Outcome<()> {
        if let Some(at) = self.result_at {
            let (on, off) = if self.colour { ("\x1b[32m", "\x1b[0m") } else { ("", "") };
            self.held.insert_str(at, &[" ⇒ ", on, &words::value(machine, value, VALUE_CHARS), off].concat());
        }
        self.release()
    }

    fn tell(&mut self, machine: &Machine, scene: Scene) -> Outcome<()> {
        let depth = scene.depth;
        match scene.happening {
            Happening::Apply { call, is_tail, .. } => {
                let arguments = words::arguments(machine, call, ARGUMENT_CHARS);
                let text = (machine.dialect.show_call)(&words::callee(machine, call), &arguments);
                match is_tail {
                    true => self.open_line(depth.saturating_sub(1), "apply", &(text + "  (tail call)")),
                    false => self.open_line(depth, "apply", &text),
                }
            }
            Happening::Return { callee, value } => {
                // A procedure whose insides are hidden takes one line, as a builtin does.
                let is_opaque = callee.in_prologue && !self.narrator.calls.show_all;
                let answers_open_line = self.result_at.is_some() && self.detail == Detail::Steps;
                if answers_open_line {
                    self.add_result(machine, value)?;
                }
                if !(answers_open_line && is_opaque) {
                    self.open_line(depth, "return", callee.name(machine))?;
                }
                self.add_result(machine, value)
            }
            Happening::Eval(node) => {
                self.open_line(depth, "eval ", &words::expression(machine, node, EXPRESSION_CHARS))?;
                self.opened_block =
                    matches!(machine.heap.cells[machine.code[node].cell].value, Value::Block(_));
                Ok(())
            }
            // A block evaluates to itself, paired with its scope.
            Happening::Result(_) if self.opened_block => self.release(),
            Happening::Result(value) => self.add_result(machine, value),
            Happening::Finish { site, value } => {
                self.open_line(depth, "return", &words::operator(machine, site))?;
                self.add_result(machine, value)
            }
            Happening::Notice(notice) => {
                let (verb, text) = describe_notice(machine, notice);
                self.line(depth, verb, &text);
                if self.result_at.is_none() || self.held.len() > 1 << 12 { self.release() } else { Ok(()) }
            }
        }
    }
}

fn describe_notice<'a>(machine: &Machine, notice: &'a Notice) -> (&'a str, String) {
    let shown = |value| words::value(machine, value, VALUE_CHARS);
    let written = |name| {
        Some(words::name(machine, name)).filter(|name| !name.is_empty()).unwrap_or(machine.heap.name(name))
    };
    match *notice {
        Notice::Bind { name, value, .. } => ("bind ", format!("{} = {}", written(name), shown(value))),
        Notice::Assign { name, value, old, .. } => {
            ("set  ", format!("{} = {}  (was {})", written(name), shown(value), shown(old)))
        }
        Notice::Collect(found) => ("gc   ", format!("freed {} objects, kept {}", found.freed, found.live)),
        Notice::Catch { ref message } => ("catch", message.replace('\n', " ")),
        Notice::Remark { kind, ref text, .. } => (kind, text.clone()),
    }
}

/// Whether the step may write output or wait for input, which the trace must not lag behind.
pub(super) fn reaches_outside(machine: &Machine, event: Event) -> bool {
    let Event::Step(Step::Apply(call)) = event else { return false };
    matches!(machine.stack[call.start()], Value::Native(native) if matches!(machine.native(native).action, Action::Effect(_)))
}

impl<W: Write> Observer for TextTrace<W> {
    fn observe(&mut self, machine: &Machine, event: Event) -> Outcome<bool> {
        let scene = match self.detail {
            Detail::Steps => self.narrator.scene(machine, event),
            Detail::Calls => self.narrator.call_scene(machine, event),
        };
        if let Some(scene) = scene {
            self.tell(machine, scene)?;
        }
        if reaches_outside(machine, event) {
            self.flush()?;
        }
        Ok(true)
    }
}
