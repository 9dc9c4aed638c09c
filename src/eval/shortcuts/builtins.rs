//! Calls of builtins, and the pieces that a builtin makes its own quick case from.

use super::Fused;
use super::calls::{apply_other, evaluate, push_operands};
use super::fused::{Shape, if_simple, rarely};
use crate::eval::{Action, Code, Machine, Runtime};
use crate::heap::{Heap, NativeId, NodeId, Value};

/// A call to a builtin that is waiting to be fused. Each method takes a `quick` function, which may
/// give `None` to have the builtin itself run instead, and must not have changed anything if it does.
pub struct Fusion<'a> {
    pub heap: &'a mut Heap,
    operands: &'a mut Vec<Fused>,
    node: NodeId,
    native: NativeId,
}

/// A call to a builtin. Its methods are the rare cases, kept out of line so that the quick closures
/// need hardly any registers.
struct Site<const N: usize> {
    node: NodeId,
    native: NativeId,
    first: [Fused; N],
    rest: Vec<Fused>,
}

impl<const N: usize> Site<N> {
    /// Evaluates the operands that follow those in `known`, and runs the builtin itself.
    #[inline(never)]
    fn after(&self, rt: &mut Runtime, code: &Code, known: &[Value]) -> Option<Value> {
        let call = rt.push_call(self.node, Value::Native(self.native), known);
        push_operands(rt, code, call, &self.first[known.len()..])?;
        push_operands(rt, code, call, &self.rest)?;
        apply_other(rt, code, call)
    }

    #[cold]
    #[inline(never)]
    fn afresh(&self, rt: &mut Runtime, code: &Code) -> Option<Value> {
        self.after(rt, code, &[])
    }

    #[cold]
    #[inline(never)]
    fn after_one(&self, rt: &mut Runtime, code: &Code, first: Value) -> Option<Value> {
        self.after(rt, code, &[first])
    }

    /// An operand has handed over; `first` is the argument before it, if any.
    #[cold]
    #[inline(never)]
    fn wait(&self, rt: &mut Runtime, first: Option<Value>) -> Option<Value> {
        rt.leave_call(self.node, Value::Native(self.native), first.as_slice())
    }
}

/// Returns the result of a quick function if it has one, and it needs no forcing.
macro_rules! return_if_quick {
    ($result:expr) => {
        match $result {
            None | Some(Value::Lazy(_)) => {}
            result => return result,
        }
    };
}

impl Fusion<'_> {
    pub fn operand_count(&self) -> usize {
        self.operands.len()
    }

    /// The value of an operand that is a literal.
    pub fn constant(&self, index: usize) -> Option<Value> {
        if let Shape::Constant(value) = self.operands.get(index)?.shape { Some(value) } else { None }
    }

    /// Takes the operands, if there are at least `N`.
    fn site<const N: usize>(self) -> Option<Site<N>> {
        let rest = (self.operands.len() >= N).then(|| self.operands.split_off(N))?;
        Some(Site {
            node: self.node,
            native: self.native,
            first: std::mem::take(self.operands).try_into().ok()?,
            rest,
        })
    }

    /// For the first operand. Any others must be literals that `quick` has allowed for.
    pub fn unary(self, quick: impl Fn(&mut Heap, Value) -> Option<Value> + 'static) -> Option<Fused> {
        (1..self.operands.len()).try_for_each(|index| self.constant(index).map(drop))?;
        Some(one(self.site()?, quick))
    }

    /// For exactly two operands.
    pub fn binary(
        self,
        quick: impl Fn(&mut Heap, Value, Value) -> Option<Value> + Copy + 'static,
    ) -> Option<Fused> {
        if self.operands.len() == 2 { Some(two(self.site()?, quick)) } else { None }
    }

    /// For exactly two operands, when both are floats.
    pub fn floats(self, quick: impl Fn(f64, f64) -> Value + Copy + 'static) -> Option<Fused> {
        self.binary(move |_, a, b| {
            let Value::Float(a) = a else { return rarely(None) };
            let Value::Float(b) = b else { return rarely(None) };
            Some(quick(a.get(), b.get()))
        })
    }

    /// For exactly three operands.
    pub fn ternary(
        self,
        quick: impl Fn(&mut Heap, Value, Value, Value) -> Option<Value> + Copy + 'static,
    ) -> Option<Fused> {
        if self.operands.len() == 3 { Some(three(self.site()?, quick)) } else { None }
    }

    /// For any number of operands.
    pub fn variadic(self, quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static) -> Option<Fused> {
        Some(match self.operands.len() {
            1 => few::<1>(self.site()?, quick),
            2 => few::<2>(self.site()?, quick),
            3 => few::<3>(self.site()?, quick),
            4 => few::<4>(self.site()?, quick),
            _ => many(self.site()?, quick),
        })
    }
}

/// A call on operands that need no closures. `attempt` tries the whole of it.
fn simple<const N: usize>(
    site: Site<N>,
    attempt: impl Fn(&mut Runtime) -> Option<Value> + Copy + 'static,
) -> Fused {
    let fused = Fused::new(move |rt, code| {
        return_if_quick!(attempt(rt));
        site.afresh(rt, code)
    });
    let merge = Box::new(
        #[inline(always)]
        move |rt: &mut Runtime| attempt(rt).filter(|value| !matches!(value, Value::Lazy(_))),
    );
    Fused { merge: Some(merge), ..fused }
}

fn one(site: Site<1>, quick: impl Fn(&mut Heap, Value) -> Option<Value> + 'static) -> Fused {
    if_simple!(site.first[0], [Local], |first| Fused::new(move |rt, code| {
        let Some(a) = first(rt) else { return site.afresh(rt, code) };
        return_if_quick!(quick(&mut rt.heap, a));
        site.afresh(rt, code)
    }));
    Fused::new(move |rt, code| {
        let Some(a) = (site.first[0].run)(rt, code) else { return site.wait(rt, None) };
        return_if_quick!(quick(&mut rt.heap, a));
        site.after_one(rt, code, a)
    })
}

fn two(site: Site<2>, quick: impl Fn(&mut Heap, Value, Value) -> Option<Value> + Copy + 'static) -> Fused {
    if_simple!(site.first[1], [Local, Constant], |second| {
        if_simple!(site.first[0], [Local], |first| simple(
            site,
            #[inline(always)]
            move |rt| {
                let (a, b) = (first(rt)?, second(rt)?);
                quick(&mut rt.heap, a, b)
            }
        ));
        if_simple!(site.first[0], [Global, Constant], |first| Fused::new(move |rt, code| {
            let Some(a) = first(rt) else { return site.afresh(rt, code) };
            let Some(b) = second(rt) else { return site.afresh(rt, code) };
            return_if_quick!(quick(&mut rt.heap, a, b));
            site.afresh(rt, code)
        }));
        Fused::new(move |rt, code| {
            let Some(a) = (site.first[0].run)(rt, code) else { return site.wait(rt, None) };
            let Some(b) = second(rt) else { return site.after_one(rt, code, a) };
            return_if_quick!(quick(&mut rt.heap, a, b));
            site.after_one(rt, code, a)
        })
    });
    Fused::new(move |rt, code| {
        let Some(a) = site.first[0].value(rt, code) else { return site.wait(rt, None) };
        let Some(b) = (site.first[1].run)(rt, code) else { return site.wait(rt, Some(a)) };
        return_if_quick!(quick(&mut rt.heap, a, b));
        rarely(site.after(rt, code, &[a, b]))
    })
}

fn three(
    site: Site<3>,
    quick: impl Fn(&mut Heap, Value, Value, Value) -> Option<Value> + Copy + 'static,
) -> Fused {
    if let (Shape::Local(first), Shape::Local(second)) = (&site.first[0].shape, &site.first[1].shape) {
        let (first, second) = (*first, *second);
        if_simple!(site.first[2], [Local, Constant], |third| simple(
            site,
            #[inline(always)]
            move |rt| {
                let (a, b, c) = (rt.local(first)?, rt.local(second)?, third(rt)?);
                quick(&mut rt.heap, a, b, c)
            }
        ));
    }
    few(site, move |heap, arguments| quick(heap, arguments[0], arguments[1], arguments[2]))
}

/// Keeps a few arguments in Rust's own variables.
fn few<const N: usize>(
    site: Site<N>,
    quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static,
) -> Fused {
    Fused::new(move |rt, code| {
        let arguments = evaluate(rt, code, &site.first, |rt, known| {
            rt.leave_call(site.node, Value::Native(site.native), known)
        })?;
        return_if_quick!(quick(&mut rt.heap, &arguments));
        rarely(site.after(rt, code, &{ arguments }))
    })
}

fn many(site: Site<0>, quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static) -> Fused {
    Fused::new(move |rt, code| {
        let call = rt.push_call(site.node, Value::Native(site.native), &[]);
        push_operands(rt, code, call, &site.rest)?;
        let value = quick(&mut rt.heap, &rt.stack[call.start() + 1..]).and_then(Value::ready);
        value.inspect(|_| rt.stack.truncate(call.start())).or_else(|| apply_other(rt, code, call))
    })
}

impl Machine {
    pub(super) fn fuse_builtin(&mut self, node: NodeId, native: NativeId, mut operands: Vec<Fused>) -> Fused {
        let (builtin, heap) = (self.native(native), &mut self.rt.heap);
        let own = builtin.fuse.and_then(|fuse| fuse(Fusion { heap, operands: &mut operands, node, native }));
        let pure = || {
            let (Action::Pure(general) | Action::Update(general)) = builtin.action else { return None };
            Fusion { heap, operands: &mut operands, node, native }
                .variadic(move |heap, arguments| general(heap, arguments).ok())
        };
        own.or_else(pure).unwrap_or_else(|| {
            let site = Site { node, native, first: [], rest: operands };
            Fused::new(move |rt, code| site.after(rt, code, &[]))
        })
    }
}
