//! How fused code hands work to the machine, and takes the result back.
//!
//! Every waiting call, `try` and function that runs in place gets the frame that the plain rules would
//! have given it, so errors, limits and tracebacks are theirs. All else that a unit still has to do is
//! one frame, which names the exit to carry on from.

use crate::exits::{Ends, Exit, ExitId, Work};
use crate::instruction::Operand;
use crate::program::Program;
use crate::run::{Pending, Scopes, State};
use crate::session::{base_of, make_room};
use crate::steps::Shortcuts;
use cellisp_core::eval::{Call, Continuation, Fault, Frame, Machine, Outcome, Step};
use cellisp_core::heap::{NodeId, Value};
use cellisp_core::prologue::control::GUARD;
use std::cell::Cell;

/// Its call's `start` is the number of an exit.
static FUSED: Continuation = Continuation {
    waits_for: "a value that fused code needs",
    resume: |_, _, _| Err(Fault::limit("a run that began with shortcuts cannot go on without them")),
    catch: None,
};

/// The exit that a frame waits to carry on from, if it is fused code's.
#[inline(always)]
pub(crate) fn awaited(frame: &Frame) -> Option<ExitId> {
    if let Frame::Native { call, then } = frame { (**then == FUSED).then_some(call.start) } else { None }
}

/// What stays around a call that an exit stands for. One that ends a function takes its place.
fn around_call(program: &Program, exit: &Exit) -> Option<ExitId> {
    match (exit.target.ends, exit.around) {
        (Ends::InnerScope, Some(scope)) => program.exit(scope).around,
        _ => exit.around,
    }
}

fn is_in_tail_position(machine: &Machine) -> bool {
    matches!(machine.frames.last(), Some(Frame::Return { .. }))
}

fn wait(machine: &mut Machine, id: ExitId, exit: &Exit, site: NodeId) {
    machine.frames.push(Frame::Native { call: Call { site, start: id }, then: &FUSED });
    machine.frames.extend(exit.target.assign);
}

/// Empties the registers of a function that a block has taken the place of, so that they keep nothing alive.
fn clear_ended(registers: &mut [Value], around: &Exit) {
    if let Work::Visit { ended: Some((start, block)), .. } = around.work {
        let kept = registers[usize::from(block)];
        registers[usize::from(start)..usize::from(around.top)].fill(Value::None);
        registers[usize::from(block)] = kept;
    }
}

/// Pushes the frames of what runs in place. The machine's scope goes from the unit's own to the innermost.
fn push_arounds(machine: &mut Machine, program: &Program, window: usize, innermost: Option<ExitId>) {
    let Some((id, exit)) = innermost.map(|id| (id, program.exit(id))) else { return };
    let outer = machine.outer;
    push_arounds(machine, program, window, exit.around);
    // With no call to end, something has to take the unit's registers off the stack afterwards.
    if exit.target.ends == Ends::Nothing || !is_in_tail_position(machine) {
        wait(machine, id, exit, exit.node);
    }
    clear_ended(&mut machine.stack[window..], exit);
    let call = Call { site: exit.site, start: (window + usize::from(exit.top)) as u32 };
    if let Work::Frame(then) = exit.work {
        return machine.frames.push(Frame::Native { call, then });
    }
    if let Work::Guard = exit.work {
        // Only the handler was ever put in place.
        machine.stack[call.start()..][..2].fill(Value::None);
        return machine.frames.push(Frame::Native { call, then: &GUARD });
    }
    machine.frames.push(Frame::Return { call, base: machine.base as u32, outer: machine.outer });
    machine.depth += 1;
    let stack = Cell::from_mut(&mut machine.stack[..]).as_slice_of_cells();
    let mut scopes = Scopes { heap: &mut machine.heap, stack, program, window, outer };
    if let Work::Visit { block, home, .. } = exit.work {
        scopes.make_block(exit.top, block, exit.home, home);
    }
    (machine.base, machine.outer) = scopes.base_and_outer(exit.home, Some(id));
}

impl Shortcuts {
    /// Gives the machine frames for all that waits for an exit's value. Returns where its work may start.
    fn push_frames(&mut self, machine: &mut Machine, id: ExitId) -> usize {
        let (program, State { window, outer, calls, .. }) = (&self.program, self.state);
        let mut has_frame = false;
        for (index, record) in self.records[..calls].iter().enumerate() {
            let mut start = record.link.window as usize;
            (machine.base, machine.outer) = (self.base_below, record.outer);
            if index > 0 {
                let exit = program.exit(record.link.exit);
                machine.base = base_of(exit.home, start, machine.stack[start + 1]);
                push_arounds(machine, program, start, around_call(program, exit));
                let replaced =
                    exit.around.filter(|_| exit.target.ends == Ends::InnerScope).map(|id| program.exit(id));
                if let Some(scope) = replaced {
                    clear_ended(&mut machine.stack[start..], scope);
                    machine.stack[start..][scope.top.into()..exit.top.into()].fill(Value::None);
                }
                // The frame must keep the unit's own code alive.
                wait(machine, record.link.exit, exit, replaced.unwrap_or(exit).node);
                start += usize::from(exit.top);
            }
            has_frame = record.link.site.is_some();
            if let Some(site) = record.link.site {
                let call = Call { site, start: start as u32 };
                machine.frames.push(Frame::Return { call, base: machine.base as u32, outer: machine.outer });
                machine.depth += 1;
            }
        }
        let exit = program.exit(id);
        (machine.base, machine.outer) = (base_of(exit.home, window, machine.stack[window + 1]), outer);
        push_arounds(machine, program, window, exit.around);
        match exit.target.ends {
            Ends::Nothing => wait(machine, id, exit, exit.node),
            // A unit with no frame of its own leaves nothing behind, or a block that loops would pile up.
            Ends::Unit if !has_frame => return window,
            Ends::Unit | Ends::InnerScope => {}
        }
        window + usize::from(exit.top)
    }

    /// Hands over a call whose function and arguments are in place.
    pub(crate) fn hand_over_call(&mut self, machine: &mut Machine, Pending { exit, count }: Pending) -> Call {
        let start = self.push_frames(machine, exit);
        let exit = self.program.exit(exit);
        let first = self.state.window + usize::from(exit.top);
        machine.stack.truncate(first + 1 + count);
        machine.stack.drain(start..first);
        Call { site: exit.node, start: start as u32 }
    }

    pub(crate) fn take_exit(&mut self, machine: &mut Machine, id: ExitId) -> Outcome<Step> {
        self.fuel.left -= i64::from(self.program.exit(id).owed);
        match self.program.exit(id).work {
            Work::Apply(count) => {
                return Ok(Step::Apply(
                    self.hand_over_call(machine, Pending { exit: id, count: count.into() }),
                ));
            }
            Work::Eval if self.is_metered => self.fuel.forgive_heavy_work(machine),
            _ => {}
        }
        let height = self.push_frames(machine, id);
        let (exit, registers) = (self.program.exit(id), &machine.stack[self.state.window..]);
        let operands = match &exit.work {
            Work::Call(known) | Work::InnerCall { known, .. } => known,
            Work::Value(value) => std::slice::from_ref(value),
            _ => &[Operand::Reg(exit.top)],
        };
        let known = &mut self.arguments;
        known.clear();
        known.extend(operands.iter().map(|&operand| match operand {
            Operand::Reg(register) => registers[usize::from(register)],
            Operand::Constant(value) => value,
        }));
        machine.stack.truncate(height);
        Ok(match exit.work {
            // Asking for this expression's unit again would go round in circles.
            Work::Eval => return machine.eval(exit.node),
            Work::Operator => {
                machine.frames.push(Frame::Operator { site: exit.node });
                Step::Return(known[0])
            }
            Work::Call(_) => go_on_with_call(machine, exit.node, known),
            Work::InnerCall { builtin, inner, .. } => {
                go_on_with_call(machine, exit.node, &[builtin]);
                go_on_with_call(machine, inner, known)
            }
            Work::Value(_) => Step::Return(known[0]),
            Work::Pause
            | Work::Apply(_)
            | Work::Scope { .. }
            | Work::Visit { .. }
            | Work::Guard
            | Work::Frame(_) => Step::Return(Value::None),
        })
    }

    /// Takes a value for the frame on top, which waits at `id`. `height` is the top of the stack.
    pub(crate) fn take_back(&mut self, machine: &mut Machine, id: ExitId, height: usize, value: Value) {
        let exit = self.program.exit(id);
        let window = height - usize::from(exit.top);
        machine.frames.pop();
        for _ in self.program.arounds(around_call(&self.program, exit)) {
            if let Some(Frame::Return { base, outer, .. }) = machine.frames.pop() {
                (machine.base, machine.outer, machine.depth) = (base as usize, outer, machine.depth - 1);
            }
            if !is_in_tail_position(machine) {
                machine.frames.pop();
            }
        }
        make_room(machine, window);
        self.fuel.refund(exit.paid_twice);
        let (next, is_stored) = (exit.next, exit.target.assign.is_some());
        self.begin(machine, next, window);
        if !is_stored {
            self.deliver(machine, id, value);
        }
    }
}

/// Does what the plain rules do once a call has its function and some of its arguments.
fn go_on_with_call(machine: &mut Machine, site: NodeId, known: &[Value]) -> Step {
    let call = machine.push_call(site, known[0], &known[1..]);
    let next = machine.code.chain(machine.code.first_operand(site)).nth(known.len() - 1);
    let Some(operand) = next else { return Step::Apply(call) };
    machine.frames.push(Frame::Operand { call, next: machine.code[operand].next });
    Step::Eval(operand)
}
