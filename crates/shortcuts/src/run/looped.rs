//! Going from one instruction to the next in WebAssembly: a loop around a `match`.
//!
//! There a call through a pointer is checked, and never becomes a jump, so `threaded.rs` would be slow.

use super::{Instruction, Registers, Runner};
use crate::instruction::Op;

/// The instruction's `Op::flag`.
pub(super) type Dispatch = bool;

/// A browser optimises a function only between its calls, so the loop must end now and then.
pub(crate) const MOST_IN_A_ROW: usize = 400;

pub(super) fn choose(_: &Op, flag: bool) -> Dispatch {
    flag
}

pub(super) use super::instructions::start;

/// What an instruction that has done its work ends with.
#[inline(always)]
pub(super) fn go_on(_: &mut Runner, _: Registers, _: &[Instruction]) -> bool {
    true
}

macro_rules! by_flag {
    ($all:literal, $runner:ident, $cursor:ident, $first:expr) => {
        match $first.dispatch {
            true => attempt::<true, $all>($runner, &mut $cursor, &$first.op),
            false => attempt::<false, $all>($runner, &mut $cursor, &$first.op),
        }
    };
}

macro_rules! functions {
    (|$run:ident, $cursor:ident, $r:ident| { $($single:pat => $body:expr,)* } in_two_tiers { $($tiered:pat => $tiers:expr,)* }) => {
        /// The answer is false if an instruction had an uncommon case, and true if they have run out.
        #[expect(unused_variables, unused_parens, reason = "a pattern is matched twice, and few arms need all they get")]
        #[inline(never)]
        pub(super) fn start<'a>(runner: &mut Runner<'a>, mut registers: Registers<'a>, mut row: &'a [Instruction]) -> bool {
            use dispatch::by_flag;
            while let [first, _, ..] = row {
                let mut cursor = Cursor { rest: &row[1..], registers };
                let done = match first.op {
                    Op::Quick(.., run) if run(runner, registers, row) => Some(()),
                    $($single => {
                        attempt!(|$run, $cursor, $r| $single => $body);
                        by_flag!(true, runner, cursor, first)
                    })*
                    $($tiered => {
                        attempt!(|$run, $cursor, $r| $tiered => $tiers);
                        #[inline(never)]
                        fn second_tier<'a>(runner: &mut Runner<'a>, registers: Registers<'a>, row: &'a [Instruction]) -> Option<Cursor<'a>> {
                            let mut cursor = Cursor { rest: &row[1..], registers };
                            by_flag!(true, runner, cursor, row[0]).map(|()| cursor)
                        }
                        match by_flag!(false, runner, cursor, first) {
                            None => second_tier(runner, registers, row).map(|after| cursor = after),
                            done => done,
                        }
                    })*
                };
                if done.is_none() {
                    return runner.stop_at(row, false);
                }
                (row, registers) = (cursor.rest, cursor.registers);
            }
            runner.stop_at(row, true)
        }
    };
}

pub(super) use {by_flag, functions};
