//! Calls of builtins, and the pieces that a builtin makes its own quick case from.

use crate::advice::Shortcut;
use crate::calls::{evaluate, push_operands};
use crate::dispatch::apply_any;
use crate::fused::{Fused, Shape, if_simple, rarely};
use crate::handover::Context;
use crate::plan::{Follows, Form, Planner};
use crate::variables::{Variables, ready};
use cellisp_core::eval::{Action, Machine};
use cellisp_core::heap::{Heap, NativeId, NodeId, Value};

/// A call to a builtin that is waiting to be fused. Each method takes a `quick` function, which may
/// give `None` to have the builtin itself run instead, and must not have changed anything if it does.
pub struct Fusion<'a> {
    pub heap: &'a mut Heap,
    operands: &'a mut Vec<Fused>,
    node: NodeId,
    native: NativeId,
    action: Action,
    follows: Follows,
}

/// Builds a builtin's own quick case, or declines.
pub type Fuse = fn(Fusion) -> Option<Fused>;

/// A call to a builtin. Its methods are the rare cases, kept out of line so that the quick closures
/// need hardly any registers.
struct Site<const N: usize> {
    node: NodeId,
    native: NativeId,
    follows: Follows,
    first: [Fused; N],
    rest: Vec<Fused>,
}

impl<const N: usize> Site<N> {
    /// Evaluates the operands that follow those in `known`, and runs the builtin itself.
    #[inline(never)]
    fn after(&self, machine: &mut Machine, context: &Context, known: &[Value]) -> Option<Value> {
        let call = machine.push_call(self.node, Value::Native(self.native), known);
        push_operands(machine, context, call, &self.first[known.len()..])?;
        push_operands(machine, context, call, &self.rest)?;
        apply_any(machine, context, call, self.follows)
    }

    #[cold]
    #[inline(never)]
    fn afresh(&self, machine: &mut Machine, context: &Context) -> Option<Value> {
        self.after(machine, context, &[])
    }

    #[cold]
    #[inline(never)]
    fn after_one(&self, machine: &mut Machine, context: &Context, first: Value) -> Option<Value> {
        self.after(machine, context, &[first])
    }

    /// An operand has handed over; `first` is the argument before it, if any.
    #[cold]
    #[inline(never)]
    fn wait(&self, context: &Context, first: Option<Value>) -> Option<Value> {
        context.leave_call(self.node, Value::Native(self.native), first.as_slice())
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
    /// The value of an operand that is a literal.
    pub fn constant(&self, index: usize) -> Option<Value> {
        if let Shape::Constant(value) = self.operands.get(index)?.shape { Some(value) } else { None }
    }

    /// The values of the operands from `first` on, if all are literals.
    pub fn constants(&self, first: usize) -> Option<Vec<Value>> {
        (first..self.operands.len()).map(|index| self.constant(index)).collect()
    }

    /// For a builtin that makes a value from literals: makes it now, once and for all.
    pub fn folded(&mut self) -> Option<Fused> {
        let (Action::Pure(make), parts) = (self.action, self.constants(0)?) else { return None };
        let value = make(self.heap, &parts).ok()?;
        self.heap.pinned.push(value);
        Some(Fused::constant(value))
    }

    /// Takes the operands, if there are at least `N`.
    fn site<const N: usize>(self) -> Option<Site<N>> {
        let rest = (self.operands.len() >= N).then(|| self.operands.split_off(N))?;
        Some(Site {
            node: self.node,
            native: self.native,
            follows: self.follows,
            first: std::mem::take(self.operands).try_into().ok()?,
            rest,
        })
    }

    /// For the first operand. Any others must be literals that `quick` has allowed for.
    pub fn unary(self, quick: impl Fn(&mut Heap, Value) -> Option<Value> + Clone + 'static) -> Option<Fused> {
        self.constants(1)?;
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

    /// For two or more operands that are all floats, combined from the left.
    pub fn folding(self, combine: impl Fn(f64, f64) -> f64 + Copy + 'static) -> Option<Fused> {
        match self.operands.len() {
            0 | 1 => None,
            2 => self.floats(move |a, b| Value::float(combine(a, b))),
            _ => self.variadic(move |_, values| {
                let mut numbers = values
                    .iter()
                    .map(|&value| if let Value::Float(number) = value { Some(number.get()) } else { None });
                let first = numbers.next()??;
                numbers.try_fold(first, |total, next| Some(combine(total, next?))).map(Value::float)
            }),
        }
    }

    pub fn operand_count(&self) -> usize {
        self.operands.len()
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
    attempt: impl Fn(&mut Machine) -> Option<Value> + Clone + 'static,
) -> Fused {
    let merged = attempt.clone();
    let fused = Fused::new(move |machine, context| {
        return_if_quick!(attempt(machine));
        site.afresh(machine, context)
    });
    let merge = Box::new(
        #[inline(always)]
        move |machine: &mut Machine| merged(machine).filter(|value| !matches!(value, Value::Lazy(_))),
    );
    Fused { merge: Some(merge), ..fused }
}

fn one(site: Site<1>, quick: impl Fn(&mut Heap, Value) -> Option<Value> + Clone + 'static) -> Fused {
    if_simple!(site.first[0], [Local], |first| simple(
        site,
        #[inline(always)]
        move |machine| {
            let a = first(machine)?;
            quick(&mut machine.heap, a)
        }
    ));
    Fused::new(move |machine, context| {
        let Some(a) = (site.first[0].run)(machine, context) else { return site.wait(context, None) };
        return_if_quick!(quick(&mut machine.heap, a));
        site.after_one(machine, context, a)
    })
}

fn two(site: Site<2>, quick: impl Fn(&mut Heap, Value, Value) -> Option<Value> + Copy + 'static) -> Fused {
    if_simple!(site.first[1], [Local, Constant], |second| {
        if_simple!(site.first[0], [Local], |first| simple(
            site,
            #[inline(always)]
            move |machine| {
                let (a, b) = (first(machine)?, second(machine)?);
                quick(&mut machine.heap, a, b)
            }
        ));
        if_simple!(site.first[0], [Global, Constant], |first| Fused::new(move |machine, context| {
            let Some(a) = first(machine) else { return site.afresh(machine, context) };
            let Some(b) = second(machine) else { return site.afresh(machine, context) };
            return_if_quick!(quick(&mut machine.heap, a, b));
            site.afresh(machine, context)
        }));
        Fused::new(move |machine, context| {
            let Some(a) = (site.first[0].run)(machine, context) else { return site.wait(context, None) };
            let Some(b) = second(machine) else { return site.after_one(machine, context, a) };
            return_if_quick!(quick(&mut machine.heap, a, b));
            site.after_one(machine, context, a)
        })
    });
    Fused::new(move |machine, context| {
        let Some(a) = site.first[0].value(machine, context) else { return site.wait(context, None) };
        let Some(b) = (site.first[1].run)(machine, context) else { return site.wait(context, Some(a)) };
        return_if_quick!(quick(&mut machine.heap, a, b));
        rarely(site.after(machine, context, &[a, b]))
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
            move |machine| {
                let (a, b, c) = (machine.local(first)?, machine.local(second)?, third(machine)?);
                quick(&mut machine.heap, a, b, c)
            }
        ));
    }
    few(
        site,
        #[inline(always)]
        move |heap, arguments| quick(heap, arguments[0], arguments[1], arguments[2]),
    )
}

/// Keeps a few arguments in Rust's own variables.
fn few<const N: usize>(
    site: Site<N>,
    quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static,
) -> Fused {
    Fused::new(move |machine, context| {
        let arguments = evaluate(machine, context, &site.first, |known| {
            context.leave_call(site.node, Value::Native(site.native), known)
        })?;
        return_if_quick!(quick(&mut machine.heap, &arguments));
        rarely(site.after(machine, context, &{ arguments }))
    })
}

fn many(site: Site<0>, quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static) -> Fused {
    Fused::new(move |machine, context| {
        let call = machine.push_call(site.node, Value::Native(site.native), &[]);
        push_operands(machine, context, call, &site.rest)?;
        let value = quick(&mut machine.heap, &machine.stack[call.start() + 1..]).and_then(ready);
        value
            .inspect(|_| machine.stack.truncate(call.start()))
            .or_else(|| apply_any(machine, context, call, site.follows))
    })
}

impl Planner<'_> {
    pub(crate) fn fuse_builtin(&mut self, form: Form, mut operands: Vec<Fused>) -> Fused {
        let (node, native, follows) = (form.site, form.native, form.position.follows);
        let own = match self.shortcut(native) {
            Some(Shortcut::Quick(own) | Shortcut::Redirecting(own)) => Some(own),
            _ => None,
        };
        let (action, heap) = (self.machine.native(native).action, &mut self.machine.heap);
        let own = own
            .and_then(|fuse| fuse(Fusion { heap, operands: &mut operands, node, native, action, follows }));
        let pure = || {
            let (Action::Pure(general) | Action::Update(general)) = action else { return None };
            Fusion { heap, operands: &mut operands, node, native, action, follows }
                .variadic(move |heap, arguments| general(heap, arguments).ok())
        };
        own.or_else(pure).unwrap_or_else(|| {
            let site = Site { node, native, follows, first: [], rest: operands };
            Fused::new(move |machine, context| site.after(machine, context, &[]))
        })
    }
}
