//! Fused expressions, and the pieces that builtins make them from.

use crate::eval::{PureFn, Runtime};
use crate::heap::{Heap, Label, Value};
use std::rc::Rc;

/// An expression that runs without the machine. It gives `None` when it can't, having changed nothing.
#[derive(Clone)]
pub enum Fused {
    Local(usize),
    Constant(Value),
    Global(Label),
    Closure(Rc<dyn Fn(&mut Runtime) -> Option<Value>>),
}

impl Fused {
    pub fn new(closure: impl Fn(&mut Runtime) -> Option<Value> + 'static) -> Fused {
        Fused::Closure(Rc::new(closure))
    }

    #[inline(always)]
    pub fn value(&self, rt: &mut Runtime) -> Option<Value> {
        match self {
            Fused::Closure(closure) => closure(rt),
            Fused::Local(slot) => rt.stack.get(rt.base + slot)?.ready(),
            Fused::Constant(value) => Some(*value),
            Fused::Global(name) => rt.globals.get(name.index())?.ready(),
        }
    }
}

/// Binds `$get` to a closure that fetches an operand, and expands `$body` once for each kind of
/// operand. That moves the question "which kind?" from every run to the moment of planning.
macro_rules! specialised {
    ($operand:expr, |$get:ident| $body:expr) => {
        match $operand.clone() {
            Fused::Local(slot) => {
                let $get = move |rt: &mut Runtime| rt.stack.get(rt.base + slot)?.ready();
                $body
            }
            Fused::Constant(value) => {
                let $get = move |_: &mut Runtime| Some(value);
                $body
            }
            Fused::Global(name) => {
                let $get = move |rt: &mut Runtime| rt.globals.get(name.index())?.ready();
                $body
            }
            Fused::Closure(closure) => {
                let $get = move |rt: &mut Runtime| closure(rt);
                $body
            }
        }
    };
}
pub(super) use specialised;

/// A call to a builtin, with fused operands, that is waiting to be fused itself.
pub struct Fusion<'a> {
    pub heap: &'a mut Heap,
    pub operands: &'a [Fused],
    /// The builtin, for whatever the quick case doesn't cover.
    pub general: PureFn,
}

#[inline(never)]
fn generally(general: PureFn, heap: &mut Heap, arguments: &[Value]) -> Option<Value> {
    general(heap, arguments).ok()?.ready()
}

impl Fusion<'_> {
    /// The value of an operand that is a literal.
    pub fn constant(&self, index: usize) -> Option<Value> {
        if let Fused::Constant(value) = self.operands.get(index)? { Some(*value) } else { None }
    }

    /// Tries `quick` on the first operand. Any others must be literals that `quick` has allowed for.
    pub fn unary(&self, quick: impl Fn(&mut Heap, Value) -> Option<Value> + 'static) -> Option<Fused> {
        let literals: Vec<Value> =
            (1..self.operands.len()).map(|index| self.constant(index)).collect::<Option<_>>()?;
        let general = self.general;
        let slow = move |heap: &mut Heap, a: Value| generally(general, heap, &[&[a], &literals[..]].concat());
        Some(specialised!(self.operands.first()?, |first| Fused::new(move |rt| {
            let a = first(rt)?;
            quick(&mut rt.heap, a).map_or_else(|| slow(&mut rt.heap, a), Value::ready)
        })))
    }

    /// Tries `quick` when there are exactly two operands.
    pub fn binary(
        &self,
        quick: impl Fn(&mut Heap, Value, Value) -> Option<Value> + 'static,
    ) -> Option<Fused> {
        let ([first, second], general) = (self.operands, self.general) else { return None };
        Some(specialised!(first, |first| specialised!(second, |second| Fused::new(move |rt| {
            let (a, b) = (first(rt)?, second(rt)?);
            quick(&mut rt.heap, a, b).map_or_else(|| generally(general, &mut rt.heap, &[a, b]), Value::ready)
        }))))
    }

    /// Tries `quick` when there are exactly two operands and both are floats.
    pub fn floats(&self, quick: impl Fn(f64, f64) -> Value + 'static) -> Option<Fused> {
        self.binary(move |_, a, b| match (a, b) {
            (Value::Float(a), Value::Float(b)) => Some(quick(a.get(), b.get())),
            _ => None,
        })
    }

    /// Just calls the builtin.
    pub(super) fn any(&self) -> Fused {
        let general = self.general;
        match self.operands {
            [a] => fixed([a.clone()], general),
            [a, b] => fixed([a.clone(), b.clone()], general),
            [a, b, c] => fixed([a.clone(), b.clone(), c.clone()], general),
            operands => with_values(operands.into(), move |rt, start| {
                generally(general, &mut rt.heap, &rt.stack[start..])
            }),
        }
    }
}

fn fixed<const N: usize>(operands: [Fused; N], general: PureFn) -> Fused {
    Fused::new(move |rt| {
        let mut arguments = [Value::None; N];
        for (argument, operand) in arguments.iter_mut().zip(&operands) {
            *argument = operand.value(rt)?;
        }
        general(&mut rt.heap, &arguments).ok()?.ready()
    })
}

/// Pushes the operands' values, and lets `finish` use them from the index that it is given.
pub(super) fn with_values(
    operands: Box<[Fused]>,
    finish: impl Fn(&mut Runtime, usize) -> Option<Value> + 'static,
) -> Fused {
    Fused::new(move |rt| {
        let start = rt.stack.len();
        let pushed =
            operands.iter().try_for_each(|operand| operand.value(rt).map(|value| rt.stack.push(value)));
        let result = pushed.and_then(|()| finish(rt, start));
        rt.stack.truncate(start);
        result
    })
}
