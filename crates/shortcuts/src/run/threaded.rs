//! Going from one instruction to the next on a processor: each has a function, which calls the next one's.
//!
//! An optimised build makes that call a jump. It is quicker than a loop around a `match`, since a processor
//! predicts each jump by itself.

use super::{Instruction, Registers, Runner, instructions};
use crate::instruction::Op;

/// Does the first of some instructions, and goes on with the rest.
pub(super) type Dispatch = for<'a> fn(&mut Runner<'a>, Registers<'a>, &'a [Instruction]) -> bool;

/// How many instructions are run in one row of calls. Where those stay calls, they must not go deep.
pub(crate) const MOST_IN_A_ROW: usize = if cfg!(debug_assertions) { 12 } else { 400 };

pub(super) fn choose(op: &Op, flag: bool) -> Dispatch {
    match op {
        Op::Quick(.., run) => *run,
        _ if flag => instructions::function_for::<true>(op),
        _ => instructions::function_for::<false>(op),
    }
}

/// The answer is false if an instruction had an uncommon case, and true if they have run out.
#[inline(always)]
pub(super) fn start<'a>(runner: &mut Runner<'a>, registers: Registers<'a>, row: &'a [Instruction]) -> bool {
    (row[0].dispatch)(runner, registers, row)
}

/// What an instruction that has done its work ends with.
pub(super) use start as go_on;

#[inline(always)]
pub(super) fn give_up<'a>(runner: &mut Runner<'a>, _: Registers<'a>, row: &'a [Instruction]) -> bool {
    runner.stop_at(row, false)
}

macro_rules! function {
    ($name:ident, |$run:ident, $cursor:ident, $r:ident| $pattern:pat => $body:expr, $otherwise:expr) => {
        #[inline(never)]
        fn $name<'a, const WHEN: bool, const ALL: bool>(
            runner: &mut Runner<'a>,
            registers: Registers<'a>,
            row: &'a [Instruction],
        ) -> bool {
            attempt!(|$run, $cursor, $r| $pattern => $body);
            let [first, _, ..] = row else { return runner.stop_at(row, true) };
            let mut cursor = Cursor { rest: &row[1..], registers };
            match (attempt::<WHEN, ALL>(runner, &mut cursor, &first.op), cursor.rest) {
                (Some(()), [next, ..]) => (next.dispatch)(runner, cursor.registers, cursor.rest),
                _ => ($otherwise)(runner, registers, row),
            }
        }
    };
}

macro_rules! functions {
    (|$run:ident, $cursor:ident, $r:ident| { $($single:pat => $body:expr,)* } in_two_tiers { $($tiered:pat => $tiers:expr,)* }) => {
        #[expect(unused_variables, unused_parens, reason = "a pattern is matched twice, and few arms need all they get")]
        pub(super) fn function_for<const WHEN: bool>(op: &Op) -> dispatch::Dispatch {
            use dispatch::{function, give_up};
            match *op {
                $($single => {
                    function!(only, |$run, $cursor, $r| $single => $body, give_up);
                    only::<WHEN, true>
                })*
                $($tiered => {
                    function!(tier, |$run, $cursor, $r| $tiered => $tiers, if ALL { give_up } else { tier::<WHEN, true> });
                    tier::<WHEN, false>
                })*
            }
        }
    };
}

pub(super) use {function, functions};
