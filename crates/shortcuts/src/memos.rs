//! The memos of calls that a later call may repeat; see `plan/repeated_calls.rs`.
//!
//! They keep nothing alive. A register has only a memo's number, and a result that has been collected is made again.

use crate::instruction::Memo;
use cellisp_core::heap::{Heap, Row, Value};
use std::cell::Cell;

/// The limit on memory doesn't count memos, so a recursion deeper than this gets no more.
const MOST_MEMOS: usize = 10_000;

struct Entry {
    /// Of its register, on the stack.
    place: usize,
    number: Value,
    effects: u64,
    /// The function and its arguments.
    call: Row,
    result: Option<Value>,
}

#[derive(Default)]
pub(crate) struct Memos {
    pub is_pure_value: Option<fn(&Heap, Value) -> bool>,
    /// How many builtins have been applied that may have had an effect.
    effects: u64,
    made: i64,
    /// Those of running calls, outermost first, among some of calls that have ended.
    entries: Vec<Entry>,
}

impl Memos {
    pub fn note_effect(&mut self) {
        self.effects += 1;
    }

    fn find(&mut self, stack: &[Cell<Value>], window: usize, memo: Memo) -> Option<&mut Entry> {
        let (place, top) = (window + usize::from(memo.register), window + usize::from(memo.call));
        while self
            .entries
            .pop_if(|last| last.place >= top || stack[last.place].get() != last.number)
            .is_some()
        {}
        let mut own = self.entries.iter_mut().rev().take_while(|entry| entry.place > window);
        own.find(|entry| entry.place == place && entry.number == stack[place].get())
    }

    #[inline(never)]
    pub fn start(&mut self, stack: &[Cell<Value>], window: usize, memo: Memo) {
        let (place, number) = (window + usize::from(memo.register), Value::Int(self.made));
        let call = match call_at(stack, window, memo) {
            [f, a] => Row::new(&[f.get(), a.get()]),
            [f, a, b] => Row::new(&[f.get(), a.get(), b.get()]),
            many => Row::Many(many.iter().map(Cell::get).collect()),
        };
        let entry = Entry { place, number, effects: self.effects, call, result: None };
        if let Some(earlier) = self.find(stack, window, memo) {
            *earlier = entry;
        } else if self.entries.len() < MOST_MEMOS {
            self.entries.push(entry);
        }
        stack[place].set(number);
        self.made += 1;
    }

    #[inline(never)]
    pub fn finish(&mut self, stack: &[Cell<Value>], window: usize, memo: Memo) -> Option<()> {
        self.find(stack, window, memo)?.result = Some(call_at(stack, window, memo)[0].get());
        Some(())
    }

    /// If a call repeats the memo's, puts the result in place of its function.
    #[inline(never)]
    pub fn repeat(&mut self, heap: &Heap, stack: &[Cell<Value>], window: usize, memo: Memo) -> Option<()> {
        let (effects, is_pure, call) = (self.effects, self.is_pure_value?, call_at(stack, window, memo));
        // Through a closure, the function might read a variable that has changed since.
        (!matches!(stack[window].get(), Value::Scope(_))).then_some(())?;
        let entry = self.find(stack, window, memo)?;
        let is_same = entry.effects == effects && entry.call.iter().copied().eq(call.iter().map(Cell::get));
        let result = entry.result.filter(|&result| is_same && is_alive(heap, result))?;
        (call[1..].iter().map(Cell::get).chain([result]).all(|value| is_pure(heap, value)))
            .then(|| call[0].set(result))
    }
}

fn call_at(stack: &[Cell<Value>], window: usize, memo: Memo) -> &[Cell<Value>] {
    &stack[window + usize::from(memo.call)..][..=memo.count.into()]
}

fn is_alive(heap: &Heap, value: Value) -> bool {
    match value {
        Value::List(list) => heap.lists.get(list).is_some(),
        Value::Record(record) => heap.records.get(record).is_some(),
        Value::Foreign(object) => heap.foreigns.get(object).is_some(),
        Value::Nil | Value::True | Value::False | Value::Int(_) | Value::Float(_) | Value::Label(_) => true,
        _ => false,
    }
}
