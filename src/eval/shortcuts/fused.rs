//! A fused expression, and the way its parent fetches its value.

use super::merging::Merge;
use crate::eval::{Code, Runtime};
use crate::heap::{NodeId, Value};

/// Gives the value, or `None` once it has handed over to the machine.
pub(super) type Closure = Box<dyn Fn(&mut Runtime, &Code) -> Option<Value>>;

pub struct Fused {
    pub(super) run: Closure,
    pub(super) shape: Shape,
    pub(super) merge: Option<Box<dyn Merge>>,
}

/// The expressions so simple that a parent does better to fetch them than to call their closures.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Shape {
    Local(usize),
    Global(usize),
    Constant(Value),
    /// Has to be called, but changes nothing and leaves no frames: any other variable, or a procedure.
    Harmless,
    Compound,
}

impl Fused {
    pub(super) fn new(closure: impl Fn(&mut Runtime, &Code) -> Option<Value> + 'static) -> Fused {
        Fused { run: Box::new(closure), shape: Shape::Compound, merge: None }
    }

    pub fn constant(value: Value) -> Fused {
        Fused { shape: Shape::Constant(value), ..Fused::new(move |_, _| Some(value)) }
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
        if let Shape::Local(slot) = self.shape
            && let Some(value) = rt.local(slot)
        {
            return Some(value);
        }
        if let Shape::Constant(value) = self.shape { Some(value) } else { (self.run)(rt, code) }
    }
}

/// Marks a path as rare, so that the compiler lays the common one out in a straight line.
#[cold]
pub(super) fn rarely<T>(outcome: T) -> T {
    outcome
}

#[inline(always)]
fn fetch(variables: &[Value], index: usize) -> Option<Value> {
    match variables.get(index) {
        None | Some(Value::Lazy(_) | Value::Unbound | Value::Missing) => rarely(None),
        Some(&value) => Some(value),
    }
}

impl Runtime {
    #[inline(always)]
    pub(super) fn local(&self, slot: usize) -> Option<Value> {
        fetch(&self.stack, self.base + slot)
    }

    #[inline(always)]
    pub(super) fn global_at(&self, index: usize) -> Option<Value> {
        fetch(&self.globals, index)
    }
}

/// If an operand has one of the listed shapes, binds `$peek` to a function that fetches it and returns
/// `$body`. Expanding the body once for each shape moves the question "which shape?" from every run
/// to the moment of fusing. `$peek` changes nothing, and gives `None` where the closure must be called.
macro_rules! if_simple {
    ($operand:expr, [$($shape:ident),+], |$peek:ident| $body:expr) => {
        $(if let Shape::$shape(known) = $operand.shape {
            let $peek = if_simple!(@$shape known);
            return $body;
        })+
    };
    (@Local $slot:ident) => { move |rt: &Runtime| rt.local($slot) };
    (@Global $index:ident) => { move |rt: &Runtime| rt.global_at($index) };
    (@Constant $value:ident) => { move |_: &Runtime| Some($value) };
}
pub(super) use if_simple;

/// Returns `$body`, with the vector `$items` turned into an array if it has one of the listed lengths.
macro_rules! by_count {
    ($items:ident, [$($count:literal),*], $body:expr) => {{
        $(let $items = match <[_; $count]>::try_from($items) {
            Ok($items) => return $body,
            Err(others) => others,
        };)*
        $body
    }};
}
pub(super) use by_count;
