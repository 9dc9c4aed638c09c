//! Follows a run event by event: where to stop, and what the machine itself doesn't remember.

use super::members::MemberLog;
use super::scope_log::ScopeLog;
use super::{is_built_literal, is_literal, is_simple, only_wraps_code};
use crate::call_stack::RunningCall;
use crate::{Happening, Narrator, Scene};
use cellisp_core::eval::{Call, Event, Frame, Machine, Notice, Step};
use cellisp_core::heap::{NodeId, Value};
use cellisp_core::source::Span;
use cellisp_frontend::LanguageHooks;
use std::ops::Deref;
use std::rc::Rc;

/// A machine, with the tracker that has followed its run so far.
#[derive(Clone, Copy)]
pub struct TrackedMachine<'a> {
    pub machine: &'a Machine,
    pub tracker: &'a RunTracker,
}

impl Deref for TrackedMachine<'_> {
    type Target = Machine;

    fn deref(&self) -> &Machine {
        self.machine
    }
}

impl TrackedMachine<'_> {
    pub fn hooks(&self) -> &dyn LanguageHooks {
        &*self.tracker.hooks
    }
}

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
    /// `node` has just got the value that is being returned.
    pub has_value: bool,
    /// The call being applied has the operands of `node`, and is not one that a builtin made.
    pub is_as_written: bool,
}

/// Must be shown every event of a run, in order. Showing one twice does no harm.
#[derive(Clone)]
pub struct RunTracker {
    hooks: Rc<dyn LanguageHooks>,
    narrator: Narrator,
    pub scopes: ScopeLog,
    pub members: MemberLog,
    pub sight: Sight,
    /// The latest stop before this event.
    pub previous_stop: Option<u64>,
    /// Where the latest expression to be started is. Its node may have been freed since.
    pub last_place: Option<Span>,
    /// The last stop has said what its value is.
    value_told: bool,
    body_is_next: bool,
    /// The call that the last step gave a part of its value to.
    filled: Option<NodeId>,
    /// For each waiting call, the expression that it entered its current line by.
    line_entries: Vec<Span>,
}

impl RunTracker {
    pub fn new(show_all: bool, hooks: Rc<dyn LanguageHooks>) -> RunTracker {
        let mut narrator = Narrator::new(show_all);
        narrator.calls.keeps_arguments = true;
        let (scopes, members, sight, line_entries) = Default::default();
        RunTracker {
            hooks,
            narrator,
            scopes,
            members,
            sight,
            previous_stop: None,
            last_place: None,
            value_told: false,
            body_is_next: false,
            filled: None,
            line_entries,
        }
    }

    /// The machine must stand at the event that was shown last.
    pub fn on<'a>(&'a self, machine: &'a Machine) -> TrackedMachine<'a> {
        TrackedMachine { machine, tracker: self }
    }

    /// About what a copy takes.
    pub fn bytes(&self) -> usize {
        self.narrator.calls.bytes() + self.scopes.bytes() + self.members.bytes()
    }

    /// Whether a call has been applied, and its body has yet to start.
    pub fn is_entering(&self) -> bool {
        self.body_is_next
    }

    pub fn shows_all(&self) -> bool {
        self.narrator.calls.show_all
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
        if let Event::Step(step) = event {
            self.sight.is_as_written = matches!(step, Step::Apply(_)) && self.filled == node;
            let fills = matches!(machine.frames.last(), Some(Frame::Operator { .. } | Frame::Operand { .. }));
            self.filled = node.filter(|_| fills && matches!(step, Step::Return(_)));
        }
        if let Some(scene) = self.narrator.scene(machine, event) {
            self.consider(machine, scene);
        }
        self.scopes.follow(machine, event, self.narrator.calls.has_entered, self.sight.node);
        self.members.follow(machine, event, &*self.hooks);
        self.sight.is_stop |= !self.members.changes.is_empty();
        self.sight
    }

    fn consider(&mut self, machine: &Machine, scene: Scene) {
        // A collection may have freed the expression that was last worked on.
        let is_live = |&node: &NodeId| machine.heap.cells.get(machine.code[node].cell).is_some();
        let node = scene.node.filter(is_live);
        self.sight = Sight { is_stop: true, node, calls: scene.call_depth, ..self.sight };
        self.sight.has_value = matches!(
            scene.happening,
            Happening::Result(_) | Happening::Return { .. } | Happening::Finish { .. }
        );
        match scene.happening {
            Happening::Eval(node) => {
                self.value_told = is_simple(&self.on(machine), node);
                self.sight.starts_body = std::mem::take(&mut self.body_is_next);
                self.sight.starts_line = self.arrives_at_line(machine, node);
                // The apply that follows shows a literal operand soon enough.
                let is_operand = matches!(machine.frames.last(), Some(Frame::Operand { .. }));
                self.sight.is_stop = self.shows_all()
                    || self.sight.starts_line
                    || !(is_operand && is_literal(&self.on(machine), node));
            }
            Happening::Apply { call, .. }
                if !self.shows_all() && is_built_literal(&self.on(machine), call.site) =>
            {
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
        self.last_place = Some(span);
        self.line_entries.resize(self.sight.calls + 1, Span::default());
        let (entry, sources) = (&mut self.line_entries[self.sight.calls], &machine.sources);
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
            Frame::Return { call, .. } => self.running(call).is_some_and(|call| call.is_visible),
            Frame::Sequence { .. } => self.shows_all(),
            _ => self.narrator.calls.is_visible(machine, frame.node()),
        }
    }

    /// The call that a `Frame::Return` stands for, as it was made.
    pub fn running(&self, frame_call: Call) -> Option<&RunningCall> {
        self.narrator.calls.get(frame_call)
    }

    /// The calls in progress, innermost first.
    pub fn calls<'a>(&'a self, machine: &'a Machine) -> impl Iterator<Item = Call> + 'a {
        machine.frames.iter().rev().filter_map(|frame| match *frame {
            Frame::Return { call, .. } if self.shows(machine, frame) => Some(call),
            _ => None,
        })
    }
}
