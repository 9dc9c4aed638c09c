//! Picks out the events that a reader of the program would recognise, and says how deep each is.

use super::call_stack::{CallStack, Callee, RunningCall, procedure_of};
use super::words;
use cellisp_core::eval::{Call, Event, Frame, Machine, Notice, Step};
use cellisp_core::heap::{NodeId, Value};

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
        callee: Callee,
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
    pub(super) calls: CallStack,
    /// For each frame, the two depths with that frame on top.
    depths: Vec<(u32, u32)>,
    /// The expression that the last step worked on.
    current: Option<NodeId>,
    /// Whether the next value is the result of something just told.
    expects_result: bool,
    /// The site of a loop or builtin that the last step went back to.
    resumed: Option<NodeId>,
}

impl Narrator {
    pub fn new(show_all: bool) -> Narrator {
        Narrator { calls: CallStack::new(show_all), ..Narrator::default() }
    }

    fn measure_depth(&mut self, machine: &Machine) -> (usize, usize) {
        self.depths.truncate(machine.frames.len().saturating_sub(MOST_NEW_FRAMES));
        for frame in &machine.frames[self.depths.len()..] {
            let (depth, call_depth) = self.depths.last().copied().unwrap_or_default();
            let (waits, is_call) = match *frame {
                Frame::Return { call, .. } => {
                    (self.calls.get(call).is_some_and(|call| call.is_visible), true)
                }
                Frame::Sequence { .. } => (false, false),
                Frame::Cond { test } => (self.calls.is_visible(machine, test), false),
                _ => (self.calls.is_visible(machine, frame.node()), false),
            };
            self.depths.push((depth + u32::from(waits), call_depth + u32::from(waits && is_call)));
        }
        self.depths.last().map_or((0, 0), |&(depth, call_depth)| (depth as usize, call_depth as usize))
    }

    pub fn scene<'a>(&mut self, machine: &Machine, event: Event<'a>) -> Option<Scene<'a>> {
        self.calls.follow(machine, event);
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

    /// Instead of `scene`, for a reader who wants only calls of procedures and how they end: their
    /// returns, caught errors, and the language's remarks. Both depths count only calls.
    #[inline]
    pub fn call_scene<'a>(&mut self, machine: &Machine, event: Event<'a>) -> Option<Scene<'a>> {
        self.calls.follow(machine, event);
        let (running, depth) =
            (self.calls.in_tail_position(machine).and_then(RunningCall::told), self.calls.depth());
        let (happening, node, depth) = match event {
            Event::Step(Step::Return(value)) => (
                Happening::Return { callee: running?, value },
                machine.frames.last().map(Frame::node),
                depth - 1,
            ),
            Event::Step(Step::Apply(call))
                if procedure_of(machine, call).is_some() && self.calls.is_visible_apply(machine, call) =>
            {
                (
                    Happening::Apply { call, is_procedure: true, is_tail: running.is_some() },
                    Some(call.site),
                    depth,
                )
            }
            Event::Notice(notice @ (Notice::Catch { .. } | Notice::Remark { .. })) => {
                (Happening::Notice(notice), None, depth)
            }
            _ => return None,
        };
        Some(Scene { happening, node, depth, call_depth: depth })
    }

    fn step<'a>(&mut self, machine: &Machine, step: Step) -> Option<Happening<'a>> {
        let top = machine.frames.last();
        // Looking up the function of a call is left out: the apply that follows names it.
        let is_lookup = |node: NodeId| {
            matches!(top, Some(Frame::Operator { .. }))
                && !matches!(machine.heap.cells[machine.code[node].cell].value, Value::Cells(_))
        };
        let resumed = self.resumed.take();
        let (node, is_visible, happening) = match step {
            Step::Eval(node) if is_lookup(node) => return None,
            Step::Eval(node) => (node, self.calls.is_visible(machine, node), Happening::Eval(node)),
            Step::Apply(call) => {
                let is_procedure = procedure_of(machine, call).is_some();
                let is_tail = is_procedure
                    && self.calls.in_tail_position(machine).is_some_and(|running| running.is_visible);
                (
                    call.site,
                    self.calls.is_visible_apply(machine, call),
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
        let returning = self.calls.in_tail_position(machine).and_then(RunningCall::told);
        let (happening, node) = match (top, resumed) {
            (Some(frame), _) if returning.is_some() => {
                (returning.map(|callee| Happening::Return { callee, value }), Some(frame.node()))
            }
            (_, Some(site)) if self.calls.is_visible(machine, site) => {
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
                let place = if let Step::Eval(body) = machine.next { Some(body) } else { self.current };
                let in_prologue = place.is_some_and(|node| machine.code[node].in_prologue);
                self.calls.show_all || !(in_prologue || words::name(machine, name).is_empty())
            }
            _ => true,
        };
        is_visible.then_some(Happening::Notice(notice))
    }
}
