//! Finding the least element of a hashed set again and again, as a program does that uses it as a queue.

use super::order::compare;
use cellisp_core::heap::{Heap, Value};

/// Every element of a set, among some that it no longer has.
#[derive(Clone)]
pub struct Candidates {
    pub values: Vec<Value>,
    /// So many from the start are a binary heap, with the least first. The others have come since.
    ordered: usize,
}

impl Candidates {
    pub fn new(values: Vec<Value>) -> Candidates {
        Candidates { values, ordered: 0 }
    }

    /// The least that the set still has. Any less than that are dropped.
    pub fn least(&mut self, heap: &Heap, is_element: impl Fn(Value) -> bool) -> Option<Value> {
        (self.ordered..self.values.len()).for_each(|at| self.rise(heap, at));
        while self.values.first().is_some_and(|&least| !is_element(least)) {
            self.drop_least(heap);
        }
        self.ordered = self.values.len();
        self.values.first().copied()
    }

    #[inline]
    fn rise(&mut self, heap: &Heap, mut at: usize) {
        let value = self.values[at];
        while at > 0 && compare(heap, value, self.values[(at - 1) / 2]).is_lt() {
            (self.values[at], at) = (self.values[(at - 1) / 2], (at - 1) / 2);
        }
        self.values[at] = value;
    }

    /// The gap sinks all the way before the last value fills it, which halves the comparisons.
    fn drop_least(&mut self, heap: &Heap) {
        let (Some(last), mut gap) = (self.values.pop(), 0) else { return };
        while let Some(&left) = self.values.get(2 * gap + 1) {
            let is_right =
                self.values.get(2 * gap + 2).is_some_and(|&right| compare(heap, right, left).is_lt());
            let child = 2 * gap + 1 + usize::from(is_right);
            (self.values[gap], gap) = (self.values[child], child);
        }
        if gap < self.values.len() {
            self.values[gap] = last;
            self.rise(heap, gap);
        }
    }
}
