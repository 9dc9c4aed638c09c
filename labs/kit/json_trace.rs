//! The part of cellisp's JSON trace that `cellisp diff` compares: calls, results, assignments and output.
//!
//! The full command foresees tail calls from its own rules. A lab may have changed those, so this
//! waits a step and looks at what became of the frames.

use cellisp_core::eval::{Call, Event, Frame, Machine, Notice, Observer, Outcome, Step};
use cellisp_core::heap::{Kind, Label, NodeId, Value};
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

const MOST_CHARS: usize = 200;
const MOST_ARGUMENTS: usize = 12;

/// Standard output, with a copy of what the trace has yet to tell.
#[derive(Clone, Default)]
struct Printed(Rc<RefCell<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write_all(bytes)?;
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// A call of a procedure that is about to be applied.
struct Entering {
    step: u64,
    site: NodeId,
    name: String,
    members: String,
}

#[derive(Default)]
pub struct JsonTrace {
    printed: Printed,
    entering: Option<Entering>,
    /// Each running procedure's name, and the index of the frame that it returns to.
    running: Vec<(String, usize)>,
}

impl JsonTrace {
    pub fn run(machine: &mut Machine) -> Outcome<Value> {
        let mut trace = JsonTrace::default();
        machine.world.borrow_mut().stdout = Box::new(trace.printed.clone());
        trace.write(machine, 0, "start", None, "")?;
        let outcome = super::finish(machine, &mut trace);
        match trace.entering.take() {
            Some(call) => trace.write(machine, call.step, "apply", Some(call.site), &call.members)?,
            None => trace.write(machine, machine.steps, "end", None, "")?,
        }
        outcome
    }

    fn write(
        &self,
        machine: &Machine,
        step: u64,
        event: &str,
        at: Option<NodeId>,
        members: &str,
    ) -> Outcome<()> {
        let place = at.and_then(|node| machine.span(node)).map_or(String::new(), |span| {
            let source = machine.sources.get(span.source);
            let (line, column) = (source.line_of(span.start), source.column_of(span.start));
            format!(r#","file":{},"line":{line},"column":{column}"#, quoted(&source.name))
        });
        let (depth, output) = (self.running.len(), quoted(&String::from_utf8_lossy(&self.printed.0.take())));
        let line = format!(
            r#"{{"step":{step},"event":"{event}","depth":{depth}{members}{place},"output":{output}}}"#
        );
        machine.world.borrow_mut().write_stderr((line + "\n").as_bytes())
    }

    fn note_entry(&mut self, machine: &Machine, call: Entering) -> Outcome<()> {
        let frame =
            machine.frames.iter().rposition(|frame| matches!(frame, Frame::Return { .. })).unwrap_or(0);
        let is_tail = self.running.pop_if(|running| running.1 == frame).is_some();
        self.write(
            machine,
            call.step,
            "apply",
            Some(call.site),
            &format!(r#"{},"tail":{is_tail}"#, call.members),
        )?;
        self.running.push((call.name, frame));
        Ok(())
    }

    fn apply(&mut self, machine: &Machine, call: Call) -> Outcome<()> {
        let (step, function) = (machine.steps + 1, machine.stack[call.start()]);
        let procedure =
            if let Value::Proc(handle) = function { Some(machine.heap.procedures[handle]) } else { None };
        let Some(procedure) = procedure.filter(|procedure| procedure.kind != Kind::Block) else {
            let members = format!(r#","function":{},"procedure":false"#, shown(machine, function));
            return self.write(machine, step, "apply", Some(call.site), &members);
        };
        let name = quoted(machine.procedure_name(procedure.template, call.site).unwrap_or("λ"));
        let all = machine.arguments(call);
        let mut arguments: Vec<String> =
            all.iter().take(MOST_ARGUMENTS).map(|&it| shown(machine, it)).collect();
        arguments.extend((all.len() > MOST_ARGUMENTS).then(|| quoted("…")));
        let members = format!(r#","function":{name},"args":[{}],"procedure":true"#, arguments.join(","));
        self.entering = Some(Entering { step, site: call.site, name, members });
        Ok(())
    }
}

impl Observer for JsonTrace {
    fn observe(&mut self, machine: &Machine, event: Event) -> Outcome<bool> {
        if let Some(call) = self.entering.take() {
            self.note_entry(machine, call)?;
        }
        let frames = machine.frames.len();
        let variable = |name: Label, value: Value| {
            let (name, is_procedure) = (quoted(machine.heap.name(name)), matches!(value, Value::Proc(_)));
            format!(r#","name":{name},"value":{},"procedure":{is_procedure}"#, shown(machine, value))
        };
        let (event, at, members) = match event {
            Event::Step(Step::Apply(call)) => return self.apply(machine, call).map(|()| true),
            Event::Step(Step::Return(value)) => {
                match self.running.pop_if(|running| running.1 + 1 == frames) {
                    Some((name, frame)) => {
                        let members = format!(r#","function":{name},"value":{}"#, shown(machine, value));
                        ("return", Some(machine.frames[frame].node()), members)
                    }
                    None => return Ok(true),
                }
            }
            Event::Notice(&Notice::Bind { name, value, .. }) => ("bind", None, variable(name, value)),
            Event::Notice(&Notice::Assign { name, value, .. }) => ("assign", None, variable(name, value)),
            // An error or an escape has ended calls that never returned.
            _ if self.running.last().is_some_and(|running| running.1 >= frames) => {
                self.running.retain(|running| running.1 < frames);
                ("catch", None, String::new())
            }
            _ => return Ok(true),
        };
        self.write(machine, machine.steps + 1, event, at, &members).map(|()| true)
    }
}

/// A value as the full command's trace writes it, in quotes.
fn shown(machine: &Machine, value: Value) -> String {
    let heap = &machine.heap;
    quoted(&match value {
        Value::Native(native) => heap.name(native.name()).into(),
        Value::Proc(handle) if heap.procedures[handle].kind != Kind::Block => {
            let template = &heap.templates[heap.procedures[handle].template];
            let params: Vec<&str> =
                template.names[..template.params].iter().map(|&it| heap.name(it)).collect();
            template
                .name
                .map_or(format!("<λ({})>", params.join(" ")), |name| format!("<{}>", heap.name(name)))
        }
        _ => machine.show(value, MOST_CHARS),
    })
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04x}", c as u32),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
