//! A fused expression, and the way its parent fetches its value.

use crate::handover::Context;
use crate::merging::Merge;
use crate::variables::Variables;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{NodeId, Value};

/// Gives the value, or `None` once it has handed over to the machine.
pub(crate) type Closure = Box<dyn Fn(&mut Machine, &Context) -> Option<Value>>;

pub struct Fused {
    pub(crate) run: Closure,
    pub(crate) shape: Shape,
    pub(crate) merge: Option<Box<dyn Merge>>,
}

/// The expressions so simple that a parent does better to fetch them than to call their closures.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Shape {
    Local(usize),
    Global(usize),
    Constant(Value),
    /// Has to be called, but changes nothing and leaves no frames: any other variable, or a procedure.
    Harmless,
    Compound,
}

impl Fused {
    pub(crate) fn new(closure: impl Fn(&mut Machine, &Context) -> Option<Value> + 'static) -> Fused {
        Fused { run: Box::new(closure), shape: Shape::Compound, merge: None }
    }

    pub fn constant(value: Value) -> Fused {
        Fused { shape: Shape::Constant(value), ..Fused::new(move |_, _| Some(value)) }
    }

    /// Leaves the expression to the plain rules.
    pub(crate) fn plain(node: NodeId) -> Fused {
        Fused::new(move |_, context| context.eval_plainly(node))
    }

    #[inline(always)]
    pub(crate) fn value(&self, machine: &mut Machine, context: &Context) -> Option<Value> {
        if let Shape::Local(slot) = self.shape
            && let Some(value) = machine.local(slot)
        {
            return Some(value);
        }
        if let Shape::Constant(value) = self.shape { Some(value) } else { (self.run)(machine, context) }
    }
}

/// Marks a path as rare, so that the compiler lays the common one out in a straight line.
#[cold]
pub(crate) fn rarely<T>(outcome: T) -> T {
    outcome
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
    (@Local $slot:ident) => { move |machine: &Machine| machine.local($slot) };
    (@Global $index:ident) => { move |machine: &Machine| machine.global_at($index) };
    (@Constant $value:ident) => { move |_: &Machine| Some($value) };
}
pub(crate) use if_simple;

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
pub(crate) use by_count;
