//! The turns of loops. Each gives `None` once it has started a turn that has to wait for a pause.

use super::lists::item_of;
use super::{Cursor, Registers, Runner};
use crate::instruction::{Cost, Count, FEW_VARIABLES, Pc, Reg, Turn};
use cellisp_core::heap::Value;
use cellisp_core::prologue::arguments::{items, list};
use cellisp_core::prologue::iteration::MergeSort;

/// Whole numbers this small are far enough apart for `range` to make no allowance for rounding.
const MOST_EXACT: f64 = 1e9;
/// An end that is nearer than this to a whole number is left to `range`.
const LEAST_FRACTION: f64 = 1e-3;

impl Registers<'_> {
    /// The state is the number to stop at and the next one.
    #[inline(never)]
    pub(super) fn start_range(self, state: Reg, start: Value, end: Value, step: i64) -> Option<()> {
        let (Value::Float(from), Value::Float(to)) = (start, end) else { return None };
        let (first, to) = (from.get() as i64, to.get());
        let (mut last, fraction) = (to as i64, to - (to as i64) as f64);
        // Comparing bits refuses fractions, and negative zero too.
        let is_exact = Value::float(first as f64) == start && from.get().abs().max(to.abs()) < MOST_EXACT;
        (is_exact && (fraction == 0.0 || (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction.abs())))
            .then_some(())?;
        if fraction * step as f64 > 0.0 {
            last += step.signum();
        }
        let span = ((last - first) * step.signum()).max(0);
        let turns = if step.abs() == 1 { span } else { (span + step.abs() - 1) / step.abs() };
        self.set(state, Value::Int(first + turns * step));
        self.set(state + 1, Value::Int(first));
        Some(())
    }
}

impl<'a> Runner<'a> {
    #[inline(always)]
    pub(super) fn repeat(&mut self, cursor: &mut Cursor<'a>, cost: Cost, to: Pc) -> Option<()> {
        self.state.fuel -= i64::from(cost);
        (!self.must_pause()).then_some(())?;
        self.jump(cursor, to);
        Some(())
    }

    /// Starts the next turn of a loop that counts, if it has one and nothing else is due.
    #[inline(always)]
    pub(super) fn count(&mut self, cursor: &mut Cursor<'a>, count: &Count, goes_on: bool) -> Option<()> {
        let fuel = self.state.fuel - i64::from(count.cost);
        if goes_on && fuel >= 0 && !self.heap.pacing.is_due() {
            self.state.fuel = fuel;
            self.jump(cursor, count.to + 1);
            return Some(());
        }
        std::hint::cold_path();
        Some(())
    }

    /// The state is the list and the next index.
    #[inline(never)]
    pub(super) fn start_items(&mut self, registers: Registers, state: Reg, items: Value) -> Option<()> {
        registers.set(state, Value::List(list(self.heap, items).ok()?));
        registers.set(state + 1, Value::Int(0));
        Some(())
    }

    /// The state is the sort and the latest answer, and at the end the sorted list.
    #[inline(never)]
    pub(super) fn start_sort(&mut self, registers: Registers, state: Reg, list: Value) -> Option<()> {
        let sort = MergeSort::of(items(self.heap, list).ok()?);
        registers.set(state, self.heap.foreign(sort));
        registers.set(state + 1, Value::Missing);
        Some(())
    }

    /// Without `ALL`, it gives up now if anything later might. `CLEARS` is for a function with more
    /// variables than parameters.
    #[inline(always)]
    fn end_turn<const ALL: bool, const CLEARS: bool>(
        &mut self,
        registers: Registers,
        turn: &Turn,
    ) -> Option<()> {
        let is_usual = self.state.fuel >= i64::from(turn.cost) && !self.heap.pacing.is_due();
        (ALL || (is_usual && (!CLEARS || turn.scope.slots - turn.scope.params <= FEW_VARIABLES)))
            .then_some(())?;
        self.close_scope::<ALL>(registers, turn.scope.at)
    }

    #[inline(always)]
    fn start_turn<const ALL: bool, const CLEARS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        turn: &Turn,
        arguments: &[Value],
    ) -> Option<()> {
        for (offset, &argument) in (1..).zip(arguments) {
            cursor.registers.set(turn.scope.at.wrapping_add(offset), argument);
        }
        if ALL {
            cursor.registers.clear_variables(turn.scope);
            return self.repeat(cursor, turn.cost, turn.to);
        }
        if CLEARS {
            cursor.registers.clear_few_after(turn.scope.at.wrapping_add(turn.scope.params));
        }
        self.state.fuel -= i64::from(turn.cost);
        self.jump(cursor, turn.to);
        Some(())
    }

    #[inline(always)]
    fn end_loop(&mut self, turn: &Turn) -> Option<()> {
        self.state.fuel -= i64::from(turn.cost);
        Some(())
    }

    #[inline(always)]
    pub(super) fn next_number<const ALL: bool, const CLEARS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        turn: &Turn,
        step: i64,
    ) -> Option<()> {
        let (registers, counter) = (cursor.registers, turn.state.wrapping_add(1));
        self.end_turn::<ALL, CLEARS>(registers, turn)?;
        match (registers.get(turn.state), registers.get(counter)) {
            (Value::Int(end), Value::Int(next)) if next != end => {
                registers.set(counter, Value::Int(next + step));
                self.start_turn::<ALL, CLEARS>(cursor, turn, &[Value::float(next as f64)])
            }
            _ => self.end_loop(turn),
        }
    }

    #[inline(always)]
    pub(super) fn next_item<const ALL: bool, const CLEARS: bool>(
        &mut self,
        cursor: &mut Cursor<'a>,
        turn: &Turn,
        count: usize,
    ) -> Option<()> {
        let (registers, counter) = (cursor.registers, turn.state.wrapping_add(1));
        self.end_turn::<ALL, CLEARS>(registers, turn)?;
        let (Value::List(list), Value::Int(next)) = (registers.get(turn.state), registers.get(counter))
        else {
            return self.end_loop(turn);
        };
        let Some(item) = item_of::<ALL>(self.heap, list, next as usize) else {
            return ALL.then(|| self.end_loop(turn))?;
        };
        registers.set(counter, Value::Int(next + 1));
        self.start_turn::<ALL, CLEARS>(cursor, turn, &[item, Value::float(next as f64)][..count])
    }

    #[inline(always)]
    pub(super) fn next_pair(&mut self, cursor: &mut Cursor<'a>, turn: &Turn) -> Option<()> {
        self.end_turn::<true, true>(cursor.registers, turn)?;
        match self.advance_sort(cursor.registers, turn) {
            true => self.start_turn::<true, true>(cursor, turn, &[]),
            false => self.end_loop(turn),
        }
    }

    /// Puts the next pair to compare in place, if there is one.
    #[inline(never)]
    fn advance_sort(&mut self, registers: Registers, &Turn { state, scope, .. }: &Turn) -> bool {
        let answer = Some(registers.get(state + 1)).filter(|answer| !matches!(answer, Value::Missing));
        let Some(sort) = self.heap.downcast_mut::<MergeSort>(registers.get(state)) else { return false };
        let Some([right, left]) = sort.advance(answer.map(Value::is_truthy)) else {
            let sorted = sort.take_sorted();
            registers.set(state + 1, Value::List(self.heap.list(&sorted)));
            return false;
        };
        registers.set(scope.at + 1, right);
        registers.set(scope.at + 2, left);
        true
    }
}
