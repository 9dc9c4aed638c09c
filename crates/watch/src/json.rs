//! The trace for programs: one object a line. docs/tracing.md lists the fields.

use super::text::reaches_outside;
use super::{Happening, Narrator, Scene, words};
use cellisp_core::eval::{Event, Machine, Notice, Observer, Outcome, World};
use serde_json::{Value as Json, json};
use std::io::{self, Write};

const TEXT_CHARS: usize = 200;

pub struct JsonTrace<W> {
    out: W,
    narrator: Narrator,
}

impl<W: Write> JsonTrace<W> {
    pub fn new(out: W, narrator: Narrator) -> Self {
        JsonTrace { out, narrator }
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.out.flush().map_err(World::output_fault)
    }

    fn write(&mut self, machine: &Machine, scene: Scene) -> io::Result<()> {
        let (event, mut fields) = fields(machine, scene.happening);
        if let Some(span) = scene.node.and_then(|node| machine.span(node)) {
            let source = machine.sources.get(span.source);
            fields.extend([
                ("file", json!(source.name)),
                ("line", json!(source.line_of(span.start))),
                ("column", json!(source.column_of(span.start))),
            ]);
        }
        write!(self.out, r#"{{"step":{},"event":"{event}","depth":{}"#, machine.steps + 1, scene.depth)?;
        fields.iter().try_for_each(|(key, value)| write!(self.out, r#","{key}":{value}"#))?;
        writeln!(self.out, "}}")
    }
}

fn fields(machine: &Machine, happening: Happening) -> (&'static str, Vec<(&'static str, Json)>) {
    let shown = |value| json!(words::value(machine, value, TEXT_CHARS));
    let name = |name| json!(words::name(machine, name));
    match happening {
        Happening::Eval(node) => {
            ("eval", vec![("expr", json!(words::expression(machine, node, TEXT_CHARS)))])
        }
        Happening::Apply { call, is_procedure, is_tail } => (
            "apply",
            vec![
                ("function", json!(words::callee(machine, call))),
                ("args", json!(words::arguments(machine, call, TEXT_CHARS))),
                ("procedure", json!(is_procedure)),
                ("tail", json!(is_tail)),
            ],
        ),
        Happening::Result(value) | Happening::Finish { value, .. } => {
            ("return", vec![("value", shown(value))])
        }
        Happening::Return { callee, value } => {
            ("return", vec![("value", shown(value)), ("function", json!(callee.name(machine)))])
        }
        Happening::Notice(notice) => match *notice {
            Notice::Bind { name: label, value, .. } => {
                ("bind", vec![("name", name(label)), ("value", shown(value))])
            }
            Notice::Assign { name: label, value, old, .. } => {
                ("assign", vec![("name", name(label)), ("value", shown(value)), ("old", shown(old))])
            }
            Notice::Collect(found) => {
                ("collect", vec![("freed", json!(found.freed)), ("live", json!(found.live))])
            }
            Notice::Catch { ref message } => ("catch", vec![("text", json!(message))]),
            Notice::Remark { kind, ref text, .. } => (kind, vec![("text", json!(text))]),
        },
    }
}

impl<W: Write> Observer for JsonTrace<W> {
    fn observe(&mut self, machine: &Machine, event: Event) -> Outcome<bool> {
        if let Some(scene) = self.narrator.scene(machine, event) {
            self.write(machine, scene).map_err(World::output_fault)?;
        }
        if reaches_outside(machine, event) {
            self.flush()?;
        }
        Ok(true)
    }
}
