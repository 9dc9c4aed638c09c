//! What the stepper and the viewer share: where to stop, and what to say there.

mod capture;
mod explain;
mod objects;
mod scopes;
mod waiting;

pub use capture::Capture;
pub use explain::{code, count, explain};
pub use objects::{Key, Shape, is_top_level_function, shape, title};
pub use scopes::{Globals, ScopeId, Variable};
pub use waiting::{running_call, waiting};

use super::{Happening, Narrator, Scene};
use crate::eval::{Action, Call, Event, Frame, Machine, Native, Notice, Outcome, Role, Step, Stop};
use crate::heap::{CellRef, Label, NodeId, Style, Value};
use crate::source::Span;

/// What the tracker makes of one event.
#[derive(Clone, Copy, Default)]
pub struct Sight {
    /// The event's number, as in the JSON trace.
    pub step: u64,
    /// Whether a reader of the program would want to stop here.
    pub is_stop: bool,
    /// The expression that the event belongs to.
    pub node: Option<NodeId>,
    /// How many calls are waiting. A call that is returning no longer counts.
    pub calls: usize,
    /// The program has just arrived at the line of `node`.
    pub starts_line: bool,
    /// `node` is the first expression of a call.
    pub starts_body: bool,
}

/// Must be shown every event of a run, in order. Showing one twice does no harm.
#[derive(Clone, Default)]
pub struct RunTracker {
    narrator: Narrator,
    pub sight: Sight,
    /// The latest stop before this event.
    pub previous_stop: Option<u64>,
    /// The last stop has said what its value is.
    value_told: bool,
    body_is_next: bool,
    /// For each waiting call, the expression that it entered its current line by.
    line_entries: Vec<Span>,
}

impl RunTracker {
    pub fn new(show_all: bool) -> RunTracker {
        RunTracker { narrator: Narrator::new(show_all), ..RunTracker::default() }
    }

    pub fn shows_all(&self) -> bool {
        self.narrator.show_all
    }

    pub fn look(&mut self, machine: &Machine, event: Event) -> Sight {
        let step = machine.steps + 1;
        if self.sight.step == step {
            return self.sight;
        }
        if self.sight.is_stop {
            self.previous_stop = Some(self.sight.step);
        }
        let node = match event {
            Event::Step(Step::Eval(node)) => Some(node),
            Event::Step(Step::Apply(call)) => Some(call.site),
            Event::Step(Step::Return(_)) => machine.frames.last().map(Frame::node),
            Event::Notice(_) => None,
        };
        self.sight = Sight { step, node, calls: self.sight.calls, ..Sight::default() };
        if let Some(scene) = self.narrator.scene(machine, event) {
            self.consider(machine, scene);
        }
        self.sight
    }

    fn consider(&mut self, machine: &Machine, scene: Scene) {
        // A collection may have freed the expression that was last worked on.
        let is_live = |&node: &NodeId| machine.rt.heap.cells.get(machine.code[node].cell).is_some();
        let node = scene.node.filter(is_live);
        self.sight = Sight { is_stop: true, node, calls: scene.call_depth, ..self.sight };
        match scene.happening {
            Happening::Eval(node) => {
                self.value_told = is_simple(machine, node);
                self.sight.starts_body = std::mem::take(&mut self.body_is_next);
                self.sight.starts_line = self.arrives_at_line(machine, node);
                // The apply that follows shows a literal operand soon enough.
                let is_operand = matches!(machine.frames.last(), Some(Frame::Operand { .. }));
                self.sight.is_stop =
                    self.shows_all() || self.sight.starts_line || !(is_operand && is_literal(machine, node));
            }
            Happening::Apply { call, .. } if !self.shows_all() && is_built_literal(machine, call.site) => {
                self.sight.is_stop = false;
            }
            Happening::Apply { is_procedure, .. } => {
                (self.value_told, self.body_is_next) = (false, is_procedure);
            }
            Happening::Result(value) => {
                let is_dropped = matches!(machine.frames.last(), Some(Frame::Sequence { .. }));
                self.sight.is_stop =
                    self.shows_all() || !(self.value_told || (is_dropped && value == Value::None));
            }
            Happening::Return { .. } => self.body_is_next = false,
            Happening::Notice(Notice::Collect(found)) => {
                self.sight.is_stop = self.shows_all() || found.freed > 0
            }
            Happening::Finish { .. } | Happening::Notice(_) => {}
        }
    }

    /// The parts of an expression don't arrive at its line again, but the next turn of a loop does.
    fn arrives_at_line(&mut self, machine: &Machine, node: NodeId) -> bool {
        let Some(span) = machine.span(node).filter(|_| !only_wraps_code(machine, node)) else { return false };
        self.line_entries.resize(self.sight.calls + 1, Span::default());
        let (entry, sources) = (&mut self.line_entries[self.sight.calls], &machine.rt.sources);
        let is_inside = entry.source == span.source && entry.start <= span.start && span.end <= entry.end;
        let is_part = is_inside && *entry != span && sources.line(*entry) == sources.line(span);
        if self.sight.starts_body || !is_part {
            *entry = span;
        }
        self.sight.starts_body || !is_part
    }

    /// Whether a frame stands for something that the program's author wrote.
    pub fn shows(&self, machine: &Machine, frame: &Frame) -> bool {
        match *frame {
            Frame::Return { call, .. } => self.narrator.is_visible_call(machine, call),
            Frame::Sequence { .. } => self.shows_all(),
            _ => self.narrator.is_visible(machine, frame.node()),
        }
    }

    /// The calls in progress, innermost first.
    pub fn calls<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = Call> + 'a {
        machine.frames.iter().rev().filter_map(|frame| match *frame {
            Frame::Return { call, .. } if self.shows(machine, frame) => Some(call),
            _ => None,
        })
    }
}

/// Runs a machine until `watch` returns false, which gives `None`, or until the program ends.
pub fn run_while(
    machine: &mut Machine,
    mut watch: impl FnMut(&Machine, Event) -> bool,
) -> Option<Result<Value, Stop>> {
    type Erased<'a> = Box<dyn FnMut(&Machine, Event) -> Outcome<bool> + 'a>;
    let mut observer: Erased = Box::new(|machine, event| Ok(watch(machine, event)));
    machine.run(&mut observer)
}

/// Whether an event starts work that can be stepped over.
pub fn starts_work(event: Event) -> bool {
    matches!(event, Event::Step(Step::Eval(_) | Step::Apply(_)))
}

/// Whether work that began on top of so many frames has its value now, or has been abandoned.
pub fn is_done(machine: &Machine, event: Event, frames_below: usize) -> bool {
    let frames = &machine.frames;
    let is_returning = usize::from(matches!(frames.last(), Some(Frame::Return { .. })));
    frames.len() < frames_below
        || (matches!(event, Event::Step(Step::Return(_))) && frames.len() <= frames_below + is_returning)
}

/// An expression as its cell holds it.
pub fn form(machine: &Machine, node: NodeId) -> Value {
    machine.rt.heap.cells[machine.code[node].cell].value
}

/// The builtin that a form is about to call, if its first item names one.
fn builtin_of(machine: &Machine, form: Value) -> Option<&'static Native> {
    let Value::Cells(head) = form else { return None };
    let function = match machine.rt.heap.cells[head].value {
        Value::Label(name) => machine.rt.lookup(name)?.1,
        other => other,
    };
    if let Value::Native(native) = function { Some(machine.native(native)) } else { None }
}

/// What is quoted, if a form is written with `'`.
fn quoted(machine: &Machine, form: Value) -> Option<Value> {
    let (heap, Value::Cells(head)) = (&machine.rt.heap, form) else { return None };
    heap.origin(head).filter(|origin| origin.style == Style::QuoteMark)?;
    heap.values(Some(head)).nth(1)
}

fn is_generated(machine: &Machine, cell: CellRef) -> bool {
    machine.rt.heap.origin(cell).is_some_and(|origin| origin.style == Style::Generated)
}

fn is_constant(machine: &Machine, form: Value) -> bool {
    !matches!(form, Value::Cells(_) | Value::Label(_) | Value::Block(_)) || quoted(machine, form).is_some()
}

/// A literal that desugaring has turned into a call, such as a string of Typed Cell.
fn is_built_literal(machine: &Machine, node: NodeId) -> bool {
    let (heap, form @ Value::Cells(head)) = (&machine.rt.heap, form(machine, node)) else { return false };
    heap.chain(Some(head)).all(|cell| {
        is_generated(machine, cell) && (cell == head || is_constant(machine, heap.cells[cell].value))
    }) && builtin_of(machine, form)
        .is_some_and(|native| matches!(native.action, Action::Pure(_)) && native.special.is_none())
        && machine
            .span(node)
            .is_some_and(|span| !machine.rt.sources.text(span).starts_with(char::is_alphabetic))
}

fn is_literal(machine: &Machine, node: NodeId) -> bool {
    is_constant(machine, form(machine, node)) || is_built_literal(machine, node)
}

/// Whether an expression's value is plain before it is evaluated.
fn is_simple(machine: &Machine, node: NodeId) -> bool {
    matches!(form(machine, node), Value::Label(_))
        || is_literal(machine, node)
        || only_wraps_code(machine, node)
}

/// Making a block or a procedure runs none of the code in it.
fn only_wraps_code(machine: &Machine, node: NodeId) -> bool {
    let form = form(machine, node);
    matches!(form, Value::Block(_))
        || builtin_of(machine, form).is_some_and(|native| native.role == Role::Lambda)
}

/// Whether a definition gives a value to a parameter of the current call.
fn is_parameter(machine: &Machine, name: Label) -> bool {
    // An assignment goes on to return a value, and a call goes on to its body.
    !matches!(machine.next_step(), Step::Return(_))
        && machine.rt.current_scope().is_some_and(|(template, _)| {
            let template = &machine.rt.heap.templates[template];
            template.names[..template.params].contains(&name)
        })
}

/// Whether a variable has been defined or changed, other than by passing an argument.
pub fn is_assignment(machine: &Machine, event: Event) -> bool {
    match event {
        Event::Notice(&Notice::Bind { name, .. }) => !is_parameter(machine, name),
        _ => matches!(event, Event::Notice(Notice::Assign { .. })),
    }
}
