//! `list-for`, as a loop in Rust. Over a `range` it makes no list.
//!
//! Its state is three values on the stack: the next index or number, the list or the end, and the function.

use crate::advice::Shortcut;
use crate::calls::{apply, evaluate};
use crate::dispatch::apply_any;
use crate::fused::{Fused, Shape};
use crate::handover::{Context, Next};
use crate::plan::{Form, Planner};
use cellisp_core::eval::{Call, Continuation, Frame, Machine, Rule, Step};
use cellisp_core::heap::{NativeId, NodeId, Value};

/// Whole numbers are exact up to here, so counting by ones gives what `range` would.
const MOST_EXACT: f64 = 1e15;

pub(crate) static VISITED: Continuation = Continuation {
    waits_for: "the function to finish with an item",
    resume: |machine, call, last| {
        Ok(match next_item(machine, call) {
            Some((function, item)) => machine.call_back(call, &VISITED, function, &[item]),
            None => machine.finish(call, last),
        })
    },
    catch: None,
};

#[inline(always)]
fn next_item(machine: &mut Machine, call: Call) -> Option<(Value, Value)> {
    match &mut machine.stack[call.start()..] {
        [Value::Int(next), Value::Int(end), function] if *next < *end => {
            *next += 1;
            Some((*function, Value::float((*next - 1) as f64)))
        }
        [Value::Int(next), Value::List(list), function] => {
            *next += 1;
            Some((*function, machine.heap.list_get(*list, *next as usize - 1)?))
        }
        _ => None,
    }
}

/// Visits the items that are left. `last` is the function's latest result.
pub(crate) fn visit(machine: &mut Machine, context: &Context, call: Call, mut last: Value) -> Option<Value> {
    while let Some((function, item)) = next_item(machine, call) {
        let inner = machine.push_call(call.site, function, &[item]);
        let Some(value) = apply(machine, context, inner, function, 1) else {
            return context.leave_frame(Frame::Native { call, then: &VISITED });
        };
        last = value;
        context.fuel.pay(machine, 1);
        if machine.needs_upkeep() {
            return context.resume_plainly(Frame::Native { call, then: &VISITED }, last);
        }
    }
    machine.stack.truncate(call.start());
    Some(last)
}

fn whole(value: Value) -> Option<Value> {
    let Value::Float(number) = value else { return None };
    let whole = number.get() as i64;
    // Comparing bits refuses fractions, and negative zero too.
    (Value::float(whole as f64) == value && number.get().abs() < MOST_EXACT).then_some(Value::Int(whole))
}

impl Planner<'_> {
    pub(crate) fn fuse_for_each(&mut self, form: Form) -> Option<Fused> {
        if let Some((range, bounds)) = self.literal_range(form.operands[0]) {
            return match *bounds {
                [end] => self.fuse_counting(form, range, [end]),
                [start, end] => self.fuse_counting(form, range, [start, end]),
                _ => None,
            };
        }
        let operands: [Fused; 2] = self.fuse_operands(form.operands, form.position).try_into().ok()?;
        let (site, builtin, follows) = (form.site, Value::Native(form.native), form.position.follows);
        Some(Fused::new(move |machine, context| {
            let arguments =
                evaluate(machine, context, &operands, |held| context.leave_call(site, builtin, held))?;
            let is_indexed = matches!(arguments[0], Value::List(_));
            let call = machine.push_call(site, if is_indexed { Value::Int(0) } else { builtin }, &arguments);
            if is_indexed {
                visit(machine, context, call, Value::None)
            } else {
                apply_any(machine, context, call, follows)
            }
        }))
    }

    /// The builtin and the operands of a call of `range`.
    fn literal_range(&mut self, node: NodeId) -> Option<(NativeId, Vec<NodeId>)> {
        let Rule::Call { operator } = self.machine.resolve(node) else { return None };
        let native = self.known_builtin(operator)?;
        let operands = self.machine.code.chain(Some(operator)).skip(1).collect();
        matches!(self.shortcut(native), Some(Shortcut::Range)).then_some((native, operands))
    }

    fn fuse_counting<const N: usize>(
        &mut self,
        form: Form,
        range: NativeId,
        bounds: [NodeId; N],
    ) -> Option<Fused> {
        let bounds = bounds.map(|bound| self.fuse(bound, form.position.operand().operand()));
        let function = self.fuse(form.operands[1], form.position.operand());
        // The function is fetched before the list would have been made, which nothing may be able to tell.
        if let Shape::Compound = function.shape {
            return None;
        }
        let (site, range_site, builtin) = (form.site, form.operands[0], Value::Native(form.native));
        Some(Fused::new(move |machine, context| {
            let wait = |held: &[Value]| context.leave_call(range_site, Value::Native(range), held);
            let Some(bounds) = evaluate(machine, context, &bounds, wait) else {
                return context.leave_call(site, builtin, &[]);
            };
            let start = if N == 1 { Some(Value::Int(0)) } else { whole(bounds[0]) };
            if let (Some(start), Some(end)) = (start, whole(bounds[N - 1])) {
                match function.value(machine, context) {
                    Some(function) => {
                        let call = machine.push_call(site, start, &[end, function]);
                        return visit(machine, context, call, Value::None);
                    }
                    None => context.cancel_handover(),
                }
            }
            let call = machine.push_call(range_site, Value::Native(range), &bounds);
            context.hand_over(Next::Step(Step::Apply(call)));
            context.leave_call(site, builtin, &[])
        }))
    }
}
