//! Instructions that a language's own functions make. Each function is compiled into its instruction's.

use super::{Instruction, Registers, Runner, dispatch};
use crate::instruction::{Op, ready};
use cellisp_core::heap::{Heap, Value};

/// A quick way that takes `N` operands, and a number that its `Quick` was made with. See `quick!`.
pub trait Function<const N: usize> {
    /// The commonest case. If it calls nothing, it is spared from saving the processor's registers.
    #[inline(always)]
    fn usual(_: &mut Heap, _: [Value; N], _: u32) -> Option<Value> {
        None
    }

    const HAS_USUAL: bool;

    fn otherwise(heap: &mut Heap, operands: [Value; N], number: u32) -> Option<Value>;
}

/// Makes a `Way::Quick` from a function of the heap and one to three operands.
///
/// After `with name = number;` it can use that name, although it is no closure. If two bodies are joined by
/// `=> else`, the first is `Function::usual`.
#[macro_export]
macro_rules! quick {
    (with $name:pat_param = $number:expr; |$heap:pat_param, $($operand:ident),+| $body:expr $(=> else $otherwise:expr)?) => {
        $crate::quick!(@ $name, $number, $heap, [$($operand),+], [$(stringify!($operand)),+].len(), $body $(, $otherwise)?)
    };
    (@ $name:pat_param, $number:expr, $heap:pat_param, $operands:pat_param, $count:expr, $body:expr) => {
        $crate::quick!(@ $name, $number, $heap, $operands, $count; otherwise $body)
    };
    (@ $name:pat_param, $number:expr, $heap:pat_param, $operands:pat_param, $count:expr, $usual:expr, $otherwise:expr) => {
        $crate::quick!(@ $name, $number, $heap, $operands, $count; usual $usual, otherwise $otherwise)
    };
    (@ $name:pat_param, $number:expr, $heap:pat_param, $operands:pat_param, $count:expr; $($method:ident $body:expr),+) => {{
        struct It;
        impl $crate::Function<{ $count }> for It {
            const HAS_USUAL: bool = [$(stringify!($method)),+].len() == 2;
            $(#[inline(always)]
            #[allow(unused_variables, reason = "one of two bodies may need less than the other")]
            fn $method($heap: &mut $crate::heap::Heap, $operands: [$crate::heap::Value; $count], $name: u32) -> Option<$crate::heap::Value> {
                $body
            })+
        }
        Some($crate::Way::Quick($crate::Quick::new::<It, { $count }>($number)))
    }};
    (|$($rest:tt)+) => {
        $crate::quick!(with _ = 0; |$($rest)+)
    };
}

pub(crate) type Run = for<'a> fn(&mut Runner<'a>, Registers<'a>, &'a [Instruction]) -> bool;

/// A quick way that takes so many operands in registers.
pub struct Quick {
    pub(crate) operands: usize,
    pub(crate) number: u32,
    pub(crate) run: Run,
}

impl Quick {
    pub fn new<F: Function<N>, const N: usize>(number: u32) -> Quick {
        Quick { operands: N, number, run: if F::HAS_USUAL { run::<F, N, false> } else { run::<F, N, true> } }
    }
}

#[inline(always)]
fn attempt<F: Function<N>, const N: usize, const ALL: bool>(
    heap: &mut Heap,
    registers: Registers,
    op: &Op,
) -> Option<()> {
    let Op::Quick(into, ref operands, number, _) = *op else { return None };
    let mut arguments = [Value::None; N];
    for (argument, &operand) in arguments.iter_mut().zip(operands) {
        *argument = registers.ready(operand)?;
    }
    registers.set(
        into,
        ready(if ALL { F::otherwise(heap, arguments, number) } else { F::usual(heap, arguments, number) }?)?,
    );
    Some(())
}

#[inline(never)]
fn run<'a, F: Function<N>, const N: usize, const ALL: bool>(
    runner: &mut Runner<'a>,
    registers: Registers<'a>,
    row: &'a [Instruction],
) -> bool {
    let [first, _, ..] = row else { return runner.stop_at(row, true) };
    match attempt::<F, N, ALL>(runner.heap, registers, &first.op) {
        Some(()) => dispatch::go_on(runner, registers, &row[1..]),
        None if ALL => runner.stop_at(row, false),
        None => run::<F, N, true>(runner, registers, row),
    }
}
