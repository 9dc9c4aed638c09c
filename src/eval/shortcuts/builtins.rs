//! Calls of builtins, and the pieces that a builtin makes its own quick case from.

use super::Fused;
use super::calls::{apply_other, push_operands};
use super::fused::{Shape, specialised};
use crate::eval::{Action, Code, Machine, PureFn, Runtime};
use crate::heap::{Heap, NativeId, NodeId, Value};

/// A call to a builtin that is waiting to be fused. Each method takes a `quick` function, which may
/// give `None` to have the builtin itself run instead, and must not have changed anything if it does.
pub struct Fusion<'a> {
    pub heap: &'a mut Heap,
    operands: &'a mut Vec<Fused>,
    site: Site,
}

#[derive(Clone, Copy)]
struct Site {
    node: NodeId,
    native: NativeId,
}

impl Site {
    /// Hands over while waiting for an argument, with those before it.
    #[inline(always)]
    fn wait(self, rt: &mut Runtime, first: Option<Value>, second: Option<Value>) -> Option<Value> {
        rt.leave_call(self.node, Value::Native(self.native), first, second)
    }

    #[inline(never)]
    fn generally(&self, rt: &mut Runtime, code: &Code, arguments: &[Value]) -> Option<Value> {
        let call = rt.push_call(self.node, Value::Native(self.native), arguments);
        apply_other(rt, code, call)
    }
}

impl Fusion<'_> {
    pub fn operand_count(&self) -> usize {
        self.operands.len()
    }

    /// The value of an operand that is a literal.
    pub fn constant(&self, index: usize) -> Option<Value> {
        if let Shape::Constant(value) = self.operands.get(index)?.shape { Some(value) } else { None }
    }

    fn take<const N: usize>(self) -> Option<([Fused; N], Site)> {
        let operands = (self.operands.len() == N).then(|| std::mem::take(self.operands))?;
        Some((operands.try_into().ok()?, self.site))
    }

    /// For the first operand. Any others must be literals that `quick` has allowed for.
    pub fn unary(self, quick: impl Fn(&mut Heap, Value) -> Option<Value> + 'static) -> Option<Fused> {
        let literals: Vec<Value> =
            (1..self.operands.len()).map(|index| self.constant(index)).collect::<Option<_>>()?;
        self.operands.truncate(1);
        let ([first], site) = self.take()?;
        #[inline(never)]
        fn generally(
            site: &Site,
            rt: &mut Runtime,
            code: &Code,
            first: Value,
            literals: &[Value],
        ) -> Option<Value> {
            let call = rt.push_call(site.node, Value::Native(site.native), &[first]);
            rt.stack.extend_from_slice(literals);
            apply_other(rt, code, call)
        }
        Some(specialised!(first, |first| Fused::new(move |rt, code| {
            let Some(a) = first(rt, code) else { return site.wait(rt, None, None) };
            match quick(&mut rt.heap, a) {
                Some(value) => rt.settle(site.node, value),
                None => generally(&site, rt, code, a, &literals),
            }
        })))
    }

    /// For exactly two operands.
    pub fn binary(self, quick: impl Fn(&mut Heap, Value, Value) -> Option<Value> + 'static) -> Option<Fused> {
        let ([first, second], site) = self.take()?;
        Some(specialised!(
            first,
            |first| specialised!(second, or constant |second| Fused::new(move |rt, code| {
                let Some(a) = first(rt, code) else { return site.wait(rt, None, None) };
                let Some(b) = second(rt, code) else { return site.wait(rt, Some(a), None) };
                match quick(&mut rt.heap, a, b) {
                    Some(value) => rt.settle(site.node, value),
                    None => site.generally(rt, code, &[a, b]),
                }
            }))
        ))
    }

    /// For exactly two operands, when both are floats.
    pub fn floats(self, quick: impl Fn(f64, f64) -> Value + 'static) -> Option<Fused> {
        self.binary(move |_, a, b| match (a, b) {
            (Value::Float(a), Value::Float(b)) => Some(quick(a.get(), b.get())),
            _ => None,
        })
    }

    /// For any number of operands.
    pub fn variadic(self, quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static) -> Option<Fused> {
        Some(match self.operands.len() {
            1 => few::<1>(self.take()?, quick),
            2 => few::<2>(self.take()?, quick),
            3 => few::<3>(self.take()?, quick),
            _ => many(std::mem::take(self.operands), self.site, quick),
        })
    }
}

/// Keeps up to three arguments in Rust's own variables.
fn few<const N: usize>(
    (operands, site): ([Fused; N], Site),
    quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static,
) -> Fused {
    Fused::new(move |rt, code| {
        let mut arguments = [Value::None; N];
        for (index, operand) in operands.iter().enumerate() {
            let Some(value) = operand.value(rt, code) else {
                return site.wait(
                    rt,
                    arguments[..index].first().copied(),
                    arguments[..index].get(1).copied(),
                );
            };
            arguments[index] = value;
        }
        match quick(&mut rt.heap, &arguments) {
            Some(value) => rt.settle(site.node, value),
            None => site.generally(rt, code, &arguments),
        }
    })
}

fn many(
    operands: Vec<Fused>,
    site: Site,
    quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static,
) -> Fused {
    Fused::new(move |rt, code| {
        let call = rt.push_call(site.node, Value::Native(site.native), &[]);
        push_operands(rt, code, call, &operands)?;
        let Some(value) = quick(&mut rt.heap, &rt.stack[call.start() + 1..]) else {
            return apply_other(rt, code, call);
        };
        rt.stack.truncate(call.start());
        rt.settle(site.node, value)
    })
}

impl Machine {
    pub(super) fn fuse_builtin(&mut self, node: NodeId, id: NativeId, mut operands: Vec<Fused>) -> Fused {
        let (native, site) = (self.native(id), Site { node, native: id });
        let heap = &mut self.rt.heap;
        let own = native.fuse.and_then(|fuse| fuse(Fusion { heap, operands: &mut operands, site }));
        let general: Option<PureFn> = match native.action {
            Action::Pure(function) | Action::Update(function) => Some(function),
            Action::Effect(_) | Action::Control(_) => None,
        };
        own.or_else(|| {
            let general = general?;
            Fusion { heap, operands: &mut operands, site }
                .variadic(move |heap, arguments| general(heap, arguments).ok())
        })
        .unwrap_or_else(|| many(operands, site, |_, _| None))
    }
}
