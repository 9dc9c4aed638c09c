//! A fused expression, and the way its parent fetches its value.

use crate::eval::{Code, Runtime};
use crate::heap::{NodeId, Value};

/// Gives the value, or `None` once it has handed over to the machine.
pub(super) type Closure = Box<dyn Fn(&mut Runtime, &Code) -> Option<Value>>;

pub struct Fused {
    pub(super) run: Closure,
    pub(super) shape: Shape,
}

/// The expressions so simple that a parent does better to fetch them than to call their closures.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Local {
        slot: usize,
        node: NodeId,
    },
    Constant(Value),
    /// A variable of another scope, which has to be called but changes nothing.
    Variable,
    Compound,
}

impl Fused {
    pub(super) fn new(closure: impl Fn(&mut Runtime, &Code) -> Option<Value> + 'static) -> Fused {
        Fused { run: Box::new(closure), shape: Shape::Compound }
    }

    pub(super) fn constant(value: Value) -> Fused {
        Fused { shape: Shape::Constant(value), ..Fused::new(move |_, _| Some(value)) }
    }

    pub(super) fn local(slot: usize, node: NodeId) -> Fused {
        Fused { shape: Shape::Local { slot, node }, ..Fused::new(move |rt, _| local(rt, slot, node)) }
    }

    /// Leaves the expression to the plain rules.
    pub(super) fn plain(node: NodeId) -> Fused {
        Fused::new(move |rt, _| rt.eval_plainly(node))
    }

    pub(super) fn into_closure(self) -> Closure {
        self.run
    }

    #[inline(always)]
    pub(super) fn value(&self, rt: &mut Runtime, code: &Code) -> Option<Value> {
        match self.shape {
            Shape::Local { slot, node } => local(rt, slot, node),
            _ => (self.run)(rt, code),
        }
    }
}

#[inline(always)]
pub(super) fn local(rt: &mut Runtime, slot: usize, node: NodeId) -> Option<Value> {
    let value = rt.stack.get(rt.base + slot).and_then(|value| value.ready());
    if value.is_none() {
        rt.eval_plainly(node);
    }
    value
}

/// Binds `$get` to a closure that fetches an operand, and expands `$body` once for each shape of
/// operand. That moves the question "which shape?" from every run to the moment of fusing.
macro_rules! specialised {
    ($operand:expr, |$get:ident| $body:expr) => {
        match $operand {
            Fused { shape: $crate::eval::shortcuts::fused::Shape::Local { slot, node }, .. } => {
                let $get =
                    move |rt: &mut Runtime, _: &Code| $crate::eval::shortcuts::fused::local(rt, slot, node);
                $body
            }
            Fused { run: $get, .. } => $body,
        }
    };
    // Each shape multiplies the code, so this one is only for places where constants are common.
    ($operand:expr, or constant |$get:ident| $body:expr) => {
        match $operand {
            Fused { shape: $crate::eval::shortcuts::fused::Shape::Constant(value), .. } => {
                let $get = move |_: &mut Runtime, _: &Code| Some(value);
                $body
            }
            other => specialised!(other, |$get| $body),
        }
    };
}
pub(super) use specialised;
