//! The calls in progress, as they were made.
//!
//! The machine's frames can't tell this: a parameter may be assigned to, and a hidden tail call
//! reuses the frame of the call that the reader saw.

use super::words;
use crate::MachineView;
use cellisp_core::eval::{Call, Event, Frame, Location, Machine, Notice, Rule, Step};
use cellisp_core::heap::{Kind, Label, NodeId, Procedure, Slots, Style, Value};
use cellisp_core::source::Span;

pub const ARGUMENT_CHARS: usize = 18;
const MOST_ARGUMENTS: usize = 6;

/// What stands behind one `Frame::Return`.
#[derive(Clone)]
pub struct RunningCall {
    start: u32,
    /// `None` for a block from another scope, which waits like a call but is none.
    pub callee: Option<Callee>,
    pub is_visible: bool,
    /// How many visible calls of procedures there are, up to and including this one.
    pub depth: u32,
    /// Where the caller waits, if the user wrote that. A tail call changes the frame's own site.
    pub called_at: Option<Span>,
    /// Empty unless the stack keeps arguments.
    arguments: Box<[Argument]>,
}

/// Labels are never freed, so this may outlive the procedure.
#[derive(Clone, Copy)]
pub struct Callee {
    pub name: Option<Label>,
    /// For a procedure with no name, the nearest one around it that has one.
    pub written_in: Option<Label>,
    pub in_prologue: bool,
}

/// An observer can't keep an object alive, so a value becomes text when the call lets go of it.
#[derive(Clone)]
enum Argument {
    Held(Value),
    Written(Box<str>),
}

impl Argument {
    fn text(&self, machine: &Machine) -> String {
        match *self {
            Argument::Held(value) if words::is_freed(&machine.heap, value) => "…".into(),
            Argument::Held(value) => words::value(machine, value, ARGUMENT_CHARS),
            Argument::Written(ref text) => text.to_string(),
        }
    }

    fn write_down(&mut self, machine: &Machine) {
        if !matches!(self, Argument::Written(_) | Argument::Held(Value::Int(_) | Value::Float(_))) {
            *self = Argument::Written(self.text(machine).into());
        }
    }
}

impl RunningCall {
    /// The procedure, if this is a call that the reader was told of.
    pub fn told(&self) -> Option<Callee> {
        self.callee.filter(|_| self.is_visible)
    }

    pub fn arguments(&self, machine: &Machine) -> Vec<String> {
        self.arguments.iter().map(|argument| argument.text(machine)).collect()
    }
}

/// Must be shown every event of a run, in order.
#[derive(Clone, Default)]
pub struct CallStack {
    /// Includes the insides of the prologue and what desugaring made up.
    pub show_all: bool,
    pub keeps_arguments: bool,
    /// The last step started a procedure.
    pub has_entered: bool,
    calls: Vec<RunningCall>,
    /// What the last step applied, and the machine's depth once that has begun.
    starting: Option<(RunningCall, usize)>,
}

impl CallStack {
    pub fn new(show_all: bool) -> CallStack {
        CallStack { show_all, ..CallStack::default() }
    }

    pub fn is_visible(&self, machine: &Machine, node: NodeId) -> bool {
        let origin = || machine.heap.origin(machine.code[node].cell);
        let is_generated = || origin().is_some_and(|origin| origin.style == Style::Generated);
        self.show_all || !(machine.code[node].in_prologue || is_generated())
    }

    /// A call that is about to start is told if the user wrote either it or the procedure that it calls.
    pub fn is_visible_apply(&self, machine: &Machine, call: Call) -> bool {
        let Some(procedure) = procedure_of(machine, call) else { return self.is_visible(machine, call.site) };
        let name = machine.heap.templates[procedure.template].name;
        let is_invented = name.is_some_and(|name| words::name(machine, name).is_empty());
        self.show_all
            || (!is_invented && (machine.is_users(procedure.template) || self.is_visible(machine, call.site)))
    }

    /// The call that a `Frame::Return` stands for.
    pub fn get(&self, frame_call: Call) -> Option<&RunningCall> {
        match self.calls.last() {
            Some(last) if last.start == frame_call.start => Some(last),
            _ => self.calls.get(self.calls.binary_search_by_key(&frame_call.start, |call| call.start).ok()?),
        }
    }

    /// The call that has nothing left to do but return.
    pub fn in_tail_position(&self, machine: &Machine) -> Option<&RunningCall> {
        self.calls.last().filter(|_| matches!(machine.frames.last(), Some(Frame::Return { .. })))
    }

    /// How many visible calls of procedures are waiting.
    pub fn depth(&self) -> usize {
        self.calls.last().map_or(0, |call| call.depth as usize)
    }

    /// About what a copy takes.
    pub fn bytes(&self) -> usize {
        self.calls.len() * (size_of::<RunningCall>() + 2 * size_of::<Argument>())
    }

    #[inline]
    pub fn follow(&mut self, machine: &Machine, event: Event) {
        self.has_entered = false;
        if self.starting.is_some() || self.calls.len() != machine.depth {
            self.catch_up(machine);
        }
        match event {
            Event::Step(Step::Apply(call)) => self.prepare(machine, call),
            Event::Notice(&Notice::Bind { location, old, .. } | &Notice::Assign { location, old, .. })
                if self.keeps_arguments && old != Value::Unbound =>
            {
                self.note_overwritten(machine, location)
            }
            _ => {}
        }
    }

    fn catch_up(&mut self, machine: &Machine) {
        self.calls.truncate(machine.depth);
        // A call that failed to start has left the machine less deep than that.
        if let Some((call, depth)) = self.starting.take().filter(|starting| starting.1 == machine.depth) {
            self.has_entered = true;
            // A hidden tail call is the rest of the call that was told.
            if call.is_visible || self.calls.get(depth - 1).is_none_or(|running| !running.is_visible) {
                self.calls.truncate(depth - 1);
                self.push(call);
            }
        }
        // Any other new frame is a block's.
        let frames = machine.frames.iter().rev();
        let calls =
            frames.filter_map(|frame| if let Frame::Return { call, .. } = frame { Some(call) } else { None });
        let blocks: Vec<&Call> = calls.take(machine.depth - self.calls.len()).collect();
        for block in blocks.into_iter().rev() {
            let (start, is_visible) = (block.start, self.is_visible(machine, block.site));
            let (called_at, arguments) = (self.place_of(machine, block.site), Box::default());
            self.push(RunningCall { start, callee: None, is_visible, depth: 0, called_at, arguments });
        }
    }

    fn place_of(&self, machine: &Machine, site: NodeId) -> Option<Span> {
        (self.keeps_arguments && self.is_visible(machine, site)).then(|| machine.span(site)).flatten()
    }

    fn push(&mut self, call: RunningCall) {
        let depth = self.depth() as u32 + u32::from(call.told().is_some());
        self.calls.push(RunningCall { depth, ..call });
    }

    fn prepare(&mut self, machine: &Machine, call: Call) {
        let replaced = self.in_tail_position(machine).map(|running| running.start);
        let Some(procedure) = procedure_of(machine, call) else {
            // A block from another scope takes over the frame, even when a builtin starts it.
            let is_away = |value: &Value| {
                matches!(*value, Value::Proc(block) if machine.heap.procedures[block].kind == Kind::Block
                    && !machine.is_at_home(machine.heap.procedures[block]))
            };
            if replaced.is_some() && self.keeps_arguments && machine.stack[call.start()..].iter().any(is_away)
            {
                self.write_down_innermost(machine);
            }
            return;
        };
        let is_visible = self.is_visible_apply(machine, call);
        if replaced.is_some() && !is_visible {
            self.write_down_innermost(machine);
        }
        let given = if self.keeps_arguments { machine.arguments(call) } else { &[] };
        let mut arguments: Vec<_> = given.iter().take(MOST_ARGUMENTS).copied().map(Argument::Held).collect();
        // Arguments that have no parameter are dropped at once.
        arguments.iter_mut().skip(procedure.params as usize).for_each(|extra| extra.write_down(machine));
        arguments.extend((given.len() > MOST_ARGUMENTS).then(|| Argument::Written("…".into())));
        let (start, callee) = (replaced.unwrap_or(call.start), Some(Callee::of(machine, call, procedure)));
        let called_at = self
            .in_tail_position(machine)
            .map_or_else(|| self.place_of(machine, call.site), |it| it.called_at);
        let running =
            RunningCall { start, callee, is_visible, depth: 0, called_at, arguments: arguments.into() };
        self.starting = Some((running, machine.depth + usize::from(replaced.is_none())));
    }

    fn write_down_innermost(&mut self, machine: &Machine) {
        let arguments = self.calls.last_mut().into_iter().flat_map(|running| &mut running.arguments);
        arguments.for_each(|argument| argument.write_down(machine));
    }

    /// The notice still holds the old value, so this is the last chance to read it.
    fn note_overwritten(&mut self, machine: &Machine, location: Location) {
        let index = match location {
            Location::Stack(index) => index,
            Location::Slot(scope, slot) => match machine.heap.scopes.get(scope).map(|scope| &scope.slots) {
                Some(Slots::OnStack(base)) => base + slot,
                _ => return,
            },
            Location::Extra(..) | Location::Global(_) => return,
        };
        let below = self.calls.partition_point(|call| (call.start as usize) < index);
        if let Some(call) = self.calls[..below].last_mut()
            && let Some(argument) = call.arguments.get_mut(index - call.start as usize - 1)
        {
            argument.write_down(machine);
        }
    }
}

impl Callee {
    /// For a call that is about to start.
    pub fn of(machine: &Machine, call: Call, procedure: Procedure) -> Callee {
        let templates = &machine.heap.templates;
        let name = templates[procedure.template].name.or_else(|| name_at_site(machine, call, procedure));
        let is_written = |name: &Label| !words::name(machine, *name).is_empty();
        let mut around = std::iter::successors(Some(procedure.template), |&inner| templates[inner].parent);
        let written_in = match name.filter(is_written) {
            Some(_) => None,
            None => around.find_map(|outer| templates[outer].name.filter(is_written)),
        };
        Callee {
            name,
            written_in,
            in_prologue: procedure.entry.is_some_and(|first| machine.code[first].in_prologue),
        }
    }

    /// Empty for a procedure that desugaring invented.
    pub fn name(self, machine: &Machine) -> &str {
        self.name.map_or("λ", |name| words::name(machine, name))
    }
}

/// The variable that a procedure with no name of its own is called through.
fn name_at_site(machine: &Machine, call: Call, procedure: Procedure) -> Option<Label> {
    machine.procedure_name(procedure.template, call.site)?;
    let Some(Rule::Call { operator }) = machine.code[call.site].rule else { return None };
    let Value::Label(name) = machine.heap.cells[machine.code[operator].cell].value else { return None };
    // A builtin calls back from its own site, whatever variable it was found in.
    (!matches!(machine.lookup(name), Some((_, Value::Native(_))))).then_some(name)
}

/// What a call is about to run, unless that is a block, a builtin or data.
#[inline]
pub fn procedure_of(machine: &Machine, call: Call) -> Option<Procedure> {
    let Value::Proc(handle) = machine.stack[call.start()] else { return None };
    Some(machine.heap.procedures[handle]).filter(|procedure| procedure.kind != Kind::Block)
}
