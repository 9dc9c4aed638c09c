//! Fusing calls whose function is not known until they run.

use crate::calls::{apply, evaluate, push_operands, ready_procedure, settle, start_tail_call};
use crate::calls::{close_scope, move_call};
use crate::dispatch::apply_any;
use crate::fused::{Fused, Shape, by_count, if_simple, rarely};
use crate::handover::{Context, Next};
use crate::plan::{Follows, Planner, Position};
use crate::variables::{Variables, ready};
use cellisp_core::eval::{Call, Frame, Machine, Rule, Step};
use cellisp_core::heap::{Dict, DictRef, Key, NodeId, Value};
use cellisp_core::lisp;
use std::cell::Cell;

struct Site<T> {
    node: NodeId,
    follows: Follows,
    function: Fused,
    operands: T,
}

impl<const N: usize> Site<[Fused; N]> {
    /// Knowing the number of operands lets their values stay in registers until the call is made.
    #[inline(always)]
    fn call<const TAIL: bool>(
        &self,
        machine: &mut Machine,
        context: &Context,
        function: Value,
    ) -> Option<Value> {
        let arguments = evaluate(machine, context, &self.operands, |known| {
            context.leave_call(self.node, function, known)
        })?;
        let in_place = if TAIL { ready_procedure(machine, context, function, N) } else { None };
        if in_place.is_some() {
            close_scope(
                machine,
                Call { site: self.node, start: machine.base as u32 - 1 },
                machine.base,
                None,
            );
        }
        let call = Call { site: self.node, start: machine.stack.len() as u32 };
        machine
            .stack
            .extend((0..N + 1).map(|index| if index == 0 { function } else { arguments[index - 1] }));
        match in_place {
            Some((procedure, _)) => start_tail_call(machine, context, call, procedure),
            None if TAIL => rarely(apply_any(machine, context, call, Follows::Return)),
            None => apply(machine, context, call, function, N),
        }
    }
}

impl Site<Vec<Fused>> {
    #[inline(always)]
    fn call<const TAIL: bool>(
        &self,
        machine: &mut Machine,
        context: &Context,
        function: Value,
    ) -> Option<Value> {
        let call = machine.push_call(self.node, function, &[]);
        push_operands(machine, context, call, &self.operands)?;
        if !TAIL {
            return apply(machine, context, call, function, self.operands.len());
        }
        let Some((procedure, _)) = ready_procedure(machine, context, function, self.operands.len()) else {
            return apply_any(machine, context, call, Follows::Return);
        };
        let start = machine.base - 1;
        move_call(machine, call, start);
        start_tail_call(machine, context, Call { start: start as u32, ..call }, procedure)
    }
}

impl<T: AsRef<[Fused]>> Site<T> {
    #[inline(never)]
    fn call_other(&self, machine: &mut Machine, context: &Context) -> Option<Value> {
        let function = self.function.value(machine, context);
        self.call_value(machine, context, function)
    }

    #[inline(always)]
    fn call_value(&self, machine: &mut Machine, context: &Context, function: Option<Value>) -> Option<Value> {
        let Some(function) = function else {
            return context.leave_frame(Frame::Operator { site: self.node });
        };
        call_generally(machine, context, self.node, function, self.operands.as_ref(), self.follows)
    }
}

/// A call with one operand that is expected to read an item of a list or a dict.
impl Site<[Fused; 1]> {
    fn into_lookup<const TAIL: bool>(self) -> Fused {
        if_simple!(self.function, [Local, Global], |container| self.lookup_with::<TAIL>(
            move |site, machine, context| {
                container(machine).or_else(|| (site.function.run)(machine, context))
            }
        ));
        self.lookup_with::<TAIL>(|site, machine, context| (site.function.run)(machine, context))
    }

    fn lookup_with<const TAIL: bool>(
        self,
        container: impl Fn(&Self, &mut Machine, &Context) -> Option<Value> + 'static,
    ) -> Fused {
        macro_rules! lookup {
            (|$machine:ident, $context:ident, $container:ident| $key:expr) => {
                Fused::new(move |$machine, $context| {
                    let $container = match container(&self, $machine, $context) {
                        Some(container @ (Value::List(_) | Value::Dict(_))) => container,
                        other => return self.call_instead::<TAIL>($machine, $context, other),
                    };
                    let key = $key;
                    let Some(key) = key else { return $context.leave_call(self.node, $container, &[]) };
                    self.look_up($machine, $context, $container, key)
                })
            };
        }
        if let Shape::Constant(key) = self.operands[0].shape {
            // Dicts that serve as objects mostly have a key at the same position.
            let (name, position) =
                (if let Value::Str(name) = key { Some(Key::Str(name)) } else { None }, Cell::new(0));
            return lookup!(|machine, context, container| {
                if let (Some(name), Value::Dict(dict)) = (name, container)
                    && let Some(value) = entry(machine, dict, name, &position)
                {
                    return Some(value);
                }
                Some(key)
            });
        }
        lookup!(|machine, context, container| self.operands[0].value(machine, context))
    }

    #[inline(always)]
    fn look_up(
        &self,
        machine: &mut Machine,
        context: &Context,
        container: Value,
        key: Value,
    ) -> Option<Value> {
        let item = match (container, key) {
            (Value::List(list), Value::Float(index)) if index.get() >= 0.0 => {
                machine.heap.list_get(list, index.get() as u32 as usize)
            }
            (Value::Dict(dict), Value::Str(key)) => machine.heap.dict_get(dict, Key::Str(key)),
            _ => return self.look_up_generally(machine, context, container, key),
        };
        settle(machine, context, self.node, item.unwrap_or(Value::None))
    }

    #[inline(never)]
    fn look_up_generally(
        &self,
        machine: &mut Machine,
        context: &Context,
        container: Value,
        key: Value,
    ) -> Option<Value> {
        if let (Value::Dict(dict), Some(key)) = (container, machine.heap.key_from(key)) {
            let item = machine.heap.dict_get(dict, key);
            return settle(machine, context, self.node, item.unwrap_or(Value::None));
        }
        match (container, key) {
            (Value::Cells(first), Value::Float(index)) if index.get() >= 0.0 => {
                let item = machine.heap.values(Some(first)).nth(index.get() as usize);
                settle(machine, context, self.node, item.unwrap_or(Value::None))
            }
            _ => {
                let call = machine.push_call(self.node, container, &[key]);
                context.hand_over(Next::Step(Step::Apply(call)))
            }
        }
    }

    #[inline(never)]
    fn call_instead<const TAIL: bool>(
        &self,
        machine: &mut Machine,
        context: &Context,
        function: Option<Value>,
    ) -> Option<Value> {
        match function {
            Some(function @ Value::Proc(_)) => self.call::<TAIL>(machine, context, function),
            Some(cells @ Value::Cells(_)) => {
                let Some(key) = self.operands[0].value(machine, context) else {
                    return context.leave_call(self.node, cells, &[]);
                };
                self.look_up_generally(machine, context, cells, key)
            }
            other => self.call_value(machine, context, other),
        }
    }
}

/// The value of a key, looked for first at the position where it was last found.
#[inline(always)]
fn entry(machine: &Machine, dict: DictRef, key: Key, position: &Cell<usize>) -> Option<Value> {
    let Dict::Current(table) = &machine.heap.dicts[dict] else { return None };
    match table.entry(position.get()) {
        Some((found, value)) if found == key && !matches!(value, Value::Unbound) => ready(value),
        _ => {
            position.set(table.position(key)?);
            ready(table.entry(position.get())?.1)
        }
    }
}

#[inline(never)]
fn call_generally(
    machine: &mut Machine,
    context: &Context,
    site: NodeId,
    function: Value,
    operands: &[Fused],
    follows: Follows,
) -> Option<Value> {
    if let Value::Native(native) = function
        && machine.native(native).special.is_some()
    {
        return context.resume_plainly(Frame::Operator { site }, function);
    }
    let call = machine.push_call(site, function, &[]);
    push_operands(machine, context, call, operands)?;
    apply_any(machine, context, call, follows)
}

impl Planner<'_> {
    /// A guess, from what the operator's variable holds just now. A wrong one costs a little time.
    fn expects_lookup(&mut self, site: NodeId, position: Position) -> bool {
        let Rule::Call { operator } = self.machine.resolve(site) else { return false };
        let held = match self.machine.resolve(operator) {
            Rule::Variable { name } => self.machine.lookup(name).map(|(_, value)| value),
            _ => None,
        };
        std::ptr::eq(self.machine.dialect, &lisp::DIALECT)
            && position.follows != Follows::Frames
            && !matches!(held, Some(Value::Proc(_)))
    }

    pub(crate) fn fuse_call(
        &mut self,
        node: NodeId,
        function: Fused,
        operands: Vec<Fused>,
        position: Position,
    ) -> Fused {
        let operands = match <[Fused; 1]>::try_from(operands) {
            Ok(operands) if self.expects_lookup(node, position) => {
                let site = Site { node, follows: position.follows, function, operands };
                return if position.follows == Follows::Return {
                    site.into_lookup::<true>()
                } else {
                    site.into_lookup::<false>()
                };
            }
            Ok(one) => one.into(),
            Err(others) => others,
        };
        macro_rules! fused {
            ($site:ident, $tail:literal) => {{
                if_simple!($site.function, [Local, Global], |function| Fused::new(
                    move |machine, context| {
                        match function(machine) {
                            Some(function @ Value::Proc(_)) => {
                                $site.call::<$tail>(machine, context, function)
                            }
                            _ => $site.call_other(machine, context),
                        }
                    }
                ));
                Fused::new(move |machine, context| match ($site.function.run)(machine, context) {
                    Some(function @ Value::Proc(_)) => $site.call::<$tail>(machine, context, function),
                    other => $site.call_value(machine, context, other),
                })
            }};
        }
        by_count!(operands, [0, 1, 2, 3, 4, 5], {
            let site = Site { node, follows: position.follows, function, operands };
            match position.follows {
                Follows::Work => fused!(site, false),
                Follows::Return => fused!(site, true),
                Follows::Frames => Fused::new(move |machine, context| site.call_other(machine, context)),
            }
        })
    }
}
