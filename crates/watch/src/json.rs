//! The trace for programs: one object a line. docs/tracing.md lists the fields.

use super::text::reaches_outside;
use super::{Happening, Narrator, Scene, words};
use cellisp_core::eval::{Event, Machine, Notice, Observer, Outcome, World};
use cellisp_core::heap::Value;
use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

const TEXT_CHARS: usize = 200;

/// What a program has printed and a trace has yet to tell, or `None` between traces. Clones share it.
#[derive(Clone)]
pub struct Printed(Rc<RefCell<Option<Vec<u8>>>>);

struct Copying {
    out: Box<dyn Write>,
    printed: Printed,
}

impl Write for Copying {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.printed.0.borrow_mut().iter_mut().for_each(|copy| copy.extend(&bytes[..count]));
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Printed {
    /// Starts to keep a copy of a world's standard output.
    pub fn of(world: &mut World) -> Printed {
        let printed = Printed(Rc::new(RefCell::new(Some(Vec::new()))));
        let out = std::mem::replace(&mut world.stdout, Box::new(io::sink()));
        world.stdout = Box::new(Copying { out, printed: printed.clone() });
        printed
    }

    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.replace(Some(Vec::new())).unwrap_or_default()).into()
    }
}

pub struct JsonTrace<W> {
    out: W,
    narrator: Narrator,
    printed: Printed,
    has_begun: bool,
}

impl<W: Write> JsonTrace<W> {
    pub fn new(out: W, narrator: Narrator, printed: Printed) -> Self {
        JsonTrace { out, narrator, printed, has_begun: false }
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.out.flush().map_err(World::output_fault)
    }

    fn write(&mut self, machine: &Machine, scene: Scene) -> io::Result<()> {
        let ((event, mut members), output) = (kind_and_members(machine, scene), self.printed.take());
        if !std::mem::replace(&mut self.has_begun, true) || !output.is_empty() {
            members.push(("output", output.into()));
        }
        write!(self.out, r#"{{"step":{},"event":"{event}","depth":{}"#, machine.steps + 1, scene.depth)?;
        members.iter().try_for_each(|(key, value)| write!(self.out, r#","{key}":{value}"#))?;
        writeln!(self.out, "}}")
    }
}

/// An event as a reader of the trace gets it, apart from its output.
pub fn record(machine: &Machine, scene: Scene) -> Json {
    let (event, members) = kind_and_members(machine, scene);
    let head = [("step", json!(machine.steps + 1)), ("event", json!(event)), ("depth", json!(scene.depth))];
    head.into_iter().chain(members).collect()
}

fn kind_and_members(machine: &Machine, scene: Scene) -> (&'static str, Vec<(&'static str, Json)>) {
    let (event, mut members) = fields(machine, scene.happening);
    if let Some(span) = scene.node.and_then(|node| machine.span(node)) {
        let source = machine.sources.get(span.source);
        members.extend([
            ("file", json!(source.name)),
            ("line", json!(source.line_of(span.start))),
            ("column", json!(source.column_of(span.start))),
        ]);
    }
    (event, members)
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
                let is_procedure = matches!(value, Value::Proc(_)).then(|| ("procedure", json!(true)));
                (
                    "bind",
                    [("name", name(label)), ("value", shown(value))]
                        .into_iter()
                        .chain(is_procedure)
                        .collect(),
                )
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

impl<W> Drop for JsonTrace<W> {
    fn drop(&mut self) {
        self.printed.0.take();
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
