//! Fusing calls whose function is not known until they run.

use super::Fused;
use super::calls::{apply, apply_other, evaluate, push_operands, ready_procedure};
use super::fused::{Shape, by_count, if_simple, rarely};
use super::handover::Next;
use super::plan::{Follows, Position};
use crate::eval::{Call, Code, Frame, Machine, Rule, Runtime, Step};
use crate::heap::{Key, NodeId, Value};

struct Site<T> {
    node: NodeId,
    function: Fused,
    operands: T,
}

impl<const N: usize> Site<[Fused; N]> {
    /// Knowing the number of operands lets their values stay in registers until the call is made.
    #[inline(always)]
    fn call<const TAIL: bool>(&self, rt: &mut Runtime, code: &Code, function: Value) -> Option<Value> {
        let arguments =
            evaluate(rt, code, &self.operands, |rt, known| rt.leave_call(self.node, function, known))?;
        let in_place = if TAIL { ready_procedure(rt, code, function, N) } else { None };
        if in_place.is_some() {
            rt.close_scope(Call { site: self.node, start: rt.base as u32 - 1 }, rt.base, None);
        }
        let call = Call { site: self.node, start: rt.stack.len() as u32 };
        rt.stack.extend((0..N + 1).map(|index| if index == 0 { function } else { arguments[index - 1] }));
        match in_place {
            Some((procedure, _)) => rt.start_tail_call(call, procedure),
            None if TAIL => rarely(apply_other(rt, code, call)),
            None => apply(rt, code, call, function, N),
        }
    }
}

impl Site<Vec<Fused>> {
    #[inline(always)]
    fn call<const TAIL: bool>(&self, rt: &mut Runtime, code: &Code, function: Value) -> Option<Value> {
        let call = rt.push_call(self.node, function, &[]);
        push_operands(rt, code, call, &self.operands)?;
        if !TAIL {
            return apply(rt, code, call, function, self.operands.len());
        }
        let Some((procedure, _)) = ready_procedure(rt, code, function, self.operands.len()) else {
            return apply_other(rt, code, call);
        };
        let start = rt.base - 1;
        rt.move_call(call, start);
        rt.start_tail_call(Call { start: start as u32, ..call }, procedure)
    }
}

impl<T: AsRef<[Fused]>> Site<T> {
    #[inline(never)]
    fn call_other(&self, rt: &mut Runtime, code: &Code) -> Option<Value> {
        let function = self.function.value(rt, code);
        self.call_value(rt, code, function)
    }

    #[inline(always)]
    fn call_value(&self, rt: &mut Runtime, code: &Code, function: Option<Value>) -> Option<Value> {
        let Some(function) = function else { return rt.leave_frame(Frame::Operator { site: self.node }) };
        call_generally(rt, code, self.node, function, self.operands.as_ref())
    }
}

/// A call with one operand that is expected to read an item of a list or a dict.
impl Site<[Fused; 1]> {
    fn into_lookup<const TAIL: bool>(self) -> Fused {
        if_simple!(self.function, [Local, Global], |container| self.lookup_with::<TAIL>(
            move |site, rt, code| { container(rt).or_else(|| (site.function.run)(rt, code)) }
        ));
        self.lookup_with::<TAIL>(|site, rt, code| (site.function.run)(rt, code))
    }

    fn lookup_with<const TAIL: bool>(
        self,
        container: impl Fn(&Self, &mut Runtime, &Code) -> Option<Value> + 'static,
    ) -> Fused {
        macro_rules! lookup {
            (|$rt:ident, $code:ident| $key:expr) => {
                Fused::new(move |$rt, $code| {
                    let container = match container(&self, $rt, $code) {
                        Some(container @ (Value::List(_) | Value::Dict(_))) => container,
                        other => return self.call_instead::<TAIL>($rt, $code, other),
                    };
                    let Some(key) = $key else { return $rt.leave_call(self.node, container, &[]) };
                    self.look_up($rt, container, key)
                })
            };
        }
        if let Shape::Constant(key) = self.operands[0].shape {
            return lookup!(|rt, code| Some(key));
        }
        lookup!(|rt, code| self.operands[0].value(rt, code))
    }

    #[inline(always)]
    fn look_up(&self, rt: &mut Runtime, container: Value, key: Value) -> Option<Value> {
        let item = match (container, key) {
            (Value::List(list), Value::Float(index)) if index.get() >= 0.0 => {
                rt.heap.list_get(list, index.get() as u32 as usize)
            }
            (Value::Dict(dict), Value::Str(key)) => rt.heap.dict_get(dict, Key::Str(key)),
            _ => return self.look_up_generally(rt, container, key),
        };
        rt.settle(self.node, item.unwrap_or(Value::None))
    }

    #[inline(never)]
    fn look_up_generally(&self, rt: &mut Runtime, container: Value, key: Value) -> Option<Value> {
        if let (Value::Dict(dict), Some(key)) = (container, rt.heap.key_from(key)) {
            let item = rt.heap.dict_get(dict, key);
            return rt.settle(self.node, item.unwrap_or(Value::None));
        }
        match (container, key) {
            (Value::Cells(first), Value::Float(index)) if index.get() >= 0.0 => {
                let item = rt.heap.values(Some(first)).nth(index.get() as usize);
                rt.settle(self.node, item.unwrap_or(Value::None))
            }
            _ => {
                let call = rt.push_call(self.node, container, &[key]);
                rt.hand_over(Next::Step(Step::Apply(call)))
            }
        }
    }

    #[inline(never)]
    fn call_instead<const TAIL: bool>(
        &self,
        rt: &mut Runtime,
        code: &Code,
        function: Option<Value>,
    ) -> Option<Value> {
        match function {
            Some(function @ Value::Proc(_)) => self.call::<TAIL>(rt, code, function),
            Some(cells @ Value::Cells(_)) => {
                let Some(key) = self.operands[0].value(rt, code) else {
                    return rt.leave_call(self.node, cells, &[]);
                };
                self.look_up_generally(rt, cells, key)
            }
            other => self.call_value(rt, code, other),
        }
    }
}

#[inline(never)]
fn call_generally(
    rt: &mut Runtime,
    code: &Code,
    site: NodeId,
    function: Value,
    operands: &[Fused],
) -> Option<Value> {
    if let Value::Native(native) = function
        && code.natives[native.index()].native.special.is_some()
    {
        return rt.resume_plainly(Frame::Operator { site }, function);
    }
    let call = rt.push_call(site, function, &[]);
    push_operands(rt, code, call, operands)?;
    apply_other(rt, code, call)
}

impl Machine {
    /// A guess, from what the operator's variable holds just now. A wrong one costs a little time.
    fn expects_lookup(&mut self, site: NodeId, position: Position) -> bool {
        let Rule::Call { operator } = self.resolve(site) else { return false };
        let held = match self.resolve(operator) {
            Rule::Variable { name, place } => self.rt.at(name, place).copied(),
            _ => None,
        };
        self.rt.dialect.indexes_by_call
            && position.follows != Follows::Frames
            && !matches!(held, Some(Value::Proc(_)))
    }

    pub(super) fn fuse_call(
        &mut self,
        node: NodeId,
        function: Fused,
        operands: Vec<Fused>,
        position: Position,
    ) -> Fused {
        let operands = match <[Fused; 1]>::try_from(operands) {
            Ok(operands) if self.expects_lookup(node, position) => {
                let site = Site { node, function, operands };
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
                if_simple!($site.function, [Local, Global], |function| Fused::new(move |rt, code| {
                    match function(rt) {
                        Some(function @ Value::Proc(_)) => $site.call::<$tail>(rt, code, function),
                        _ => $site.call_other(rt, code),
                    }
                }));
                Fused::new(move |rt, code| match ($site.function.run)(rt, code) {
                    Some(function @ Value::Proc(_)) => $site.call::<$tail>(rt, code, function),
                    other => $site.call_value(rt, code, other),
                })
            }};
        }
        by_count!(operands, [1, 2, 3, 4, 5], {
            let site = Site { node, function, operands };
            match position.follows {
                Follows::Work => fused!(site, false),
                Follows::Return => fused!(site, true),
                Follows::Frames => Fused::new(move |rt, code| site.call_other(rt, code)),
            }
        })
    }
}
