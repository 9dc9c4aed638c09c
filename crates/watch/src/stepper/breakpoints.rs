//! The places where `continue` and `reverse-continue` stop.

use crate::MachineView;
use crate::inspection::{MemberPath, Sight, TrackedMachine};
use crate::words;
use cellisp_core::eval::{Event, Machine, Notice, Step};
use cellisp_core::heap::{CellRef, Kind, Style, Value};
use cellisp_core::source::SourceId;
use std::fmt;
use std::path::Path;

#[derive(Clone, PartialEq, Eq)]
pub enum Breakpoint {
    Line { file: String, line: usize },
    Call(String),
    Watch(String),
}

impl Breakpoint {
    pub fn is_hit(&self, machine: &TrackedMachine, event: Event, sight: Sight) -> bool {
        match (self, event) {
            _ if !sight.is_stop => false,
            (Breakpoint::Line { file, line }, _) if sight.starts_line => {
                sight.node.and_then(|node| machine.span(node)).is_some_and(|span| {
                    let source = machine.sources.get(span.source);
                    source.line_of(span.start) == *line && Path::new(&source.name).ends_with(file)
                })
            }
            // Stopping inside the body lets `env` and `print` see the parameters.
            (Breakpoint::Call(name), _) if sight.starts_body => {
                let running =
                    machine.tracker.calls(machine).next().and_then(|call| machine.tracker.running(call));
                running
                    .and_then(|call| call.callee?.name)
                    .is_some_and(|called| words::name(machine, called) == name)
            }
            (Breakpoint::Call(name), Event::Step(Step::Apply(call))) => {
                !has_visible_body(machine, machine.stack[call.start()])
                    && words::callee(machine, call) == *name
            }
            (
                Breakpoint::Watch(watched),
                Event::Notice(Notice::Bind { name, .. } | Notice::Assign { name, .. }),
            ) => words::name(machine, *name) == watched,
            (Breakpoint::Watch(watched), _) => MemberPath::new(watched).change(machine).is_some(),
            _ => false,
        }
    }
}

fn has_visible_body(machine: &Machine, function: Value) -> bool {
    let Value::Proc(procedure) = function else { return false };
    let procedure = machine.heap.procedures[procedure];
    procedure.kind == Kind::Block || machine.is_users(procedure.template)
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Breakpoint::Line { file, line } => write!(f, "line {line} of {file}"),
            Breakpoint::Call(name) => write!(f, "each call of `{name}`"),
            Breakpoint::Watch(name) => write!(f, "each value that `{name}` gets"),
        }
    }
}

/// The lines of a source on which some expression of a program starts, in order. What desugaring made up
/// is never stopped at, unless all is shown.
pub fn lines_with_code(
    machine: &Machine,
    program: Option<CellRef>,
    source: SourceId,
    only_written: bool,
) -> Vec<usize> {
    let (heap, mut unvisited, mut lines) = (&machine.heap, Vec::from_iter(program), Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(cell) = unvisited.pop() {
        let origin = heap.origin(cell).filter(|origin| !only_written || origin.style != Style::Generated);
        let span = origin.map(|origin| origin.span).filter(|span| span.source == source);
        let inner = match heap.cells[cell].value {
            Value::Block(first) => first,
            other => {
                lines.extend(span.map(|span| machine.sources.line(span)));
                if let Value::Cells(first) = other { Some(first) } else { None }
            }
        };
        unvisited.extend(inner.into_iter().chain(heap.cells[cell].next).filter(|&cell| seen.insert(cell)));
    }
    lines.sort_unstable();
    lines.dedup();
    lines
}
