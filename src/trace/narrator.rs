//! Picks out the events that a reader of the program would recognise, and says how deep each is.

use super::words;
use crate::eval::{Call, Event, Frame, Machine, Notice, Step};
use crate::heap::{Kind, NodeId, Style, Value};

/// One step pushes at most this many frames, so those below are as they were.
const MOST_NEW_FRAMES: usize = 3;

#[derive(Clone, Copy)]
pub enum Happening<'a> {
    Eval(NodeId),
    Apply {
        call: Call,
        is_procedure: bool,
        is_tail: bool,
    },
    /// The value of what was last evaluated or applied.
    Result(Value),
    /// The result of a procedure, which is still on the stack.
    Return {
        call: Call,
        value: Value,
    },
    /// The result of a loop, or of a builtin that called functions.
    Finish {
        site: NodeId,
        value: Value,
    },
    Notice(&'a Notice),
}

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub happening: Happening<'a>,
    /// The expression that it belongs to.
    pub node: Option<NodeId>,
    /// How many expressions and calls are waiting.
    pub depth: usize,
    /// How many of those are calls of procedures.
    pub call_depth: usize,
}

/// Must be shown every event of a run, in order.
#[derive(Clone, Default)]
pub struct Narrator {
    /// Includes the insides of the prologue and what desugaring made up.
    pub show_all: bool,
    /// For each frame, the two depths with that frame on top.
    depths: Vec<(u32, u32)>,
    /// For `call_scene`: for each waiting call, how many of the calls up to it are visible.
    call_depths: Vec<usize>,
    /// The expression that the last step worked on.
    current: Option<NodeId>,
    /// Whether the next value is the result of something just told.
    expects_result: bool,
    /// The site of a loop or builtin that the last step went back to.
    resumed: Option<NodeId>,
}

impl Narrator {
    pub fn new(show_all: bool) -> Narrator {
        Narrator { show_all, ..Narrator::default() }
    }

    pub fn is_visible(&self, machine: &Machine, node: NodeId) -> bool {
        let is_generated = || {
            machine
                .rt
                .heap
                .origin(machine.code[node].cell)
                .is_some_and(|origin| origin.style == Style::Generated)
        };
        self.show_all || !(machine.code[node].in_prologue || is_generated())
    }

    /// A call is told if the user wrote either it or the procedure that it calls.
    pub fn is_visible_call(&self, machine: &Machine, call: Call) -> bool {
        let heap = &machine.rt.heap;
        let template = match machine.rt.stack.get(call.start()) {
            Some(&Value::Scope(scope)) => &heap.templates[heap.scopes[scope].template],
            Some(&Value::Proc(procedure)) if heap.procedures[procedure].kind != Kind::Block => {
                &heap.templates[heap.procedures[procedure].template]
            }
            _ => return self.is_visible(machine, call.site),
        };
        let is_users = template.entry.is_some_and(|first| !machine.code[first].in_prologue);
        let is_invented = template.name.is_some_and(|name| words::name(machine, name).is_empty());
        self.show_all || (!is_invented && (is_users || self.is_visible(machine, call.site)))
    }

    fn measure_depth(&mut self, machine: &Machine) -> (usize, usize) {
        self.depths.truncate(machine.frames.len().saturating_sub(MOST_NEW_FRAMES));
        for frame in &machine.frames[self.depths.len()..] {
            let (depth, call_depth) = self.depths.last().copied().unwrap_or_default();
            let (waits, is_call) = match *frame {
                Frame::Return { call, .. } => (self.is_visible_call(machine, call), true),
                Frame::Sequence { .. } => (false, false),
                Frame::Cond { test } => (self.is_visible(machine, test), false),
                _ => (self.is_visible(machine, frame.node()), false),
            };
            self.depths.push((depth + u32::from(waits), call_depth + u32::from(waits && is_call)));
        }
        self.depths.last().map_or((0, 0), |&(depth, call_depth)| (depth as usize, call_depth as usize))
    }

    pub fn scene<'a>(&mut self, machine: &Machine, event: Event<'a>) -> Option<Scene<'a>> {
        let (mut depth, mut call_depth) = self.measure_depth(machine);
        let happening = match event {
            Event::Step(step) => self.step(machine, step)?,
            Event::Notice(notice) => self.notice(machine, notice)?,
        };
        if let Happening::Return { .. } = happening {
            (depth, call_depth) = (depth.saturating_sub(1), call_depth.saturating_sub(1));
        }
        Some(Scene { happening, node: self.current, depth, call_depth })
    }

    /// Instead of `scene`, for a reader who wants only calls of procedures and their returns. It passes
    /// over all other events without a look, and both depths count only calls.
    #[inline]
    pub fn call_scene(&mut self, machine: &Machine, event: Event) -> Option<Scene<'static>> {
        let running =
            if let Some(&Frame::Return { call, .. }) = machine.frames.last() { Some(call) } else { None };
        let (call, happening) = match event {
            Event::Step(Step::Return(value)) => (running?, Happening::Return { call: running?, value }),
            Event::Step(Step::Apply(call)) if is_procedure(machine, call) => {
                (call, Happening::Apply { call, is_procedure: true, is_tail: running.is_some() })
            }
            _ => return None,
        };
        // A block from another scope waits like a call, but isn't told.
        let beneath = machine.depth - usize::from(running.is_some());
        self.call_depths.resize(beneath, self.call_depths.last().copied().unwrap_or(0));
        let outer_depth = self.call_depths.last().copied().unwrap_or(0);
        let is_visible = self.is_visible_call(machine, call)
            && (running != Some(call) || machine.activation(call).is_some());
        // A tail call that the prologue makes still returns to the user's call.
        let waits = is_visible || running.is_some_and(|running| self.is_visible(machine, running.site));
        self.call_depths.push(outer_depth + usize::from(waits));
        let depth = outer_depth + usize::from(matches!(happening, Happening::Apply { is_tail: true, .. }));
        is_visible.then_some(Scene { happening, node: Some(call.site), depth, call_depth: depth })
    }

    fn step<'a>(&mut self, machine: &Machine, step: Step) -> Option<Happening<'a>> {
        let top = machine.frames.last();
        // Looking up the function of a call is left out: the apply that follows names it.
        let is_lookup = |node: NodeId| {
            matches!(top, Some(Frame::Operator { .. }))
                && !matches!(machine.rt.heap.cells[machine.code[node].cell].value, Value::Cells(_))
        };
        let resumed = self.resumed.take();
        let (node, is_visible, happening) = match step {
            Step::Eval(node) if is_lookup(node) => return None,
            Step::Eval(node) => (node, self.is_visible(machine, node), Happening::Eval(node)),
            Step::Apply(call) => {
                let is_procedure = is_procedure(machine, call);
                let is_tail = is_procedure && matches!(top, Some(Frame::Return { .. }));
                (
                    call.site,
                    self.is_visible_call(machine, call),
                    Happening::Apply { call, is_procedure, is_tail },
                )
            }
            Step::Return(value) => return self.value(machine, value, resumed),
        };
        (self.current, self.expects_result) = (Some(node), is_visible);
        is_visible.then_some(happening)
    }

    fn value<'a>(
        &mut self,
        machine: &Machine,
        value: Value,
        resumed: Option<NodeId>,
    ) -> Option<Happening<'a>> {
        let top = machine.frames.last();
        match top {
            Some(&Frame::Operator { site }) if self.current == Some(site) => return None,
            Some(Frame::Native { call, .. }) => self.resumed = Some(call.site),
            Some(Frame::LoopTest(state)) => self.resumed = Some(state.call.site),
            _ => {}
        }
        let is_result = std::mem::take(&mut self.expects_result);
        let (happening, node) = match (top, resumed) {
            (Some(&Frame::Return { call, .. }), _)
                if self.is_visible_call(machine, call) && machine.activation(call).is_some() =>
            {
                (Some(Happening::Return { call, value }), Some(call.site))
            }
            (_, Some(site)) if self.is_visible(machine, site) => {
                (Some(Happening::Finish { site, value }), Some(site))
            }
            (Some(&Frame::Assign { site, .. }), _) => {
                (is_result.then_some(Happening::Result(value)), Some(site))
            }
            _ => (is_result.then_some(Happening::Result(value)), self.current),
        };
        self.current = node;
        happening
    }

    fn notice<'a>(&self, machine: &Machine, notice: &'a Notice) -> Option<Happening<'a>> {
        let is_visible = match *notice {
            Notice::Bind { name, .. } | Notice::Assign { name, .. } => {
                // Parameters belong to the body that is about to start, not to the call.
                let place =
                    if let Step::Eval(body) = machine.next_step() { Some(body) } else { self.current };
                let in_prologue = place.is_some_and(|node| machine.code[node].in_prologue);
                self.show_all || !(in_prologue || words::name(machine, name).is_empty())
            }
            _ => true,
        };
        is_visible.then_some(Happening::Notice(notice))
    }
}

#[inline]
fn is_procedure(machine: &Machine, call: Call) -> bool {
    matches!(machine.rt.stack[call.start()], Value::Proc(handle) if machine.rt.heap.procedures[handle].kind != Kind::Block)
}
