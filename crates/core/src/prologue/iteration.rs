//! Builtins that call a function on the items of a list.
//!
//! None of them loops in Rust. Each leaves a frame and returns to the machine for every call, with
//! its progress on the value stack, so a watcher sees the calls and recursion through them is safe.

use super::arguments::{count, items, list};
use super::functions::accepts;
use crate::eval::{Call, Continuation, Fault, Machine, Native, Outcome, Step};
use crate::heap::{Foreign, Heap, Value};

pub static NATIVES: &[&Native] = &[
    &Native::control("(list-map list function)", |machine, call| start(machine, call, map_next)).doc(
        "The function's results on the items. A function that can take a second argument gets the index too.",
        &[
            "(list-map (list 1 2) (lambda (x) [x * 10])) -> (list 10 20)",
            "(list-map (list 5 5) +) -> (list 5 6)",
        ],
    ),
    &Native::control("(list-filter list function)", |machine, call| start(machine, call, filter_next)).doc(
        "The items for which the function gives something truthy.",
        &["(list-filter (range 5) (lambda (x) [x > 2])) -> (list 3 4)"],
    ),
    &Native::control("(list-for list function)", |machine, call| {
        start(machine, call, |machine, call| for_next(machine, call, Value::None))
    })
    .doc(
        "Calls the function on each item, and gives the last result.",
        &["(def 'sum 0) (list-for (list 1 2 3) (lambda (x) (mutate 'sum + x))) -> 6"],
    ),
    &Native::control("(list-reduce list initial function)", |machine, call| {
        start(machine, call, |machine, call| reduce_next(machine, call, machine.arguments(call)[1]))
    })
    .doc(
        "Calls the function on each item and the result so far, in that order.",
        &["(list-reduce (list 1 2 3) '() cons) -> (3 2 1)"],
    ),
    &Native::control("(list-sort list before?)", sort).doc(
        "The items in order, with equal ones kept as they were. `before` says whether its first \
         argument goes before its second; without it, the items are all numbers or all strings.",
        &[
            "(list-sort (list \"b\" \"a\")) -> (list \"a\" \"b\")",
            "(list-sort (list 1 3 2) >) -> (list 3 2 1)",
        ],
    ),
];

/// Makes the first argument an indexed list, and puts the next index where the builtin was.
fn start(machine: &mut Machine, call: Call, next: fn(&mut Machine, Call) -> Outcome<Step>) -> Outcome<Step> {
    let [items] = machine.arguments_array(call);
    let items = Value::List(list(&mut machine.heap, items)?);
    machine.stack[call.start()..][..2].copy_from_slice(&[Value::Int(0), items]);
    next(machine, call)
}

#[inline]
fn next_item(machine: &mut Machine, call: Call) -> Option<(Value, usize)> {
    let [Value::Int(next), Value::List(list), ..] = &mut machine.stack[call.start()..] else {
        return None;
    };
    let index = *next as usize;
    *next += 1;
    Some((machine.heap.list_get(*list, index)?, index))
}

/// Ends a call with the list of the values that have piled up above its two arguments.
fn finish_with_pile(machine: &mut Machine, call: Call) -> Step {
    let results = machine.heap.list(&machine.stack[call.start() + 3..]);
    machine.finish(call, Value::List(results))
}

fn map_next(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static MAPPED: Continuation = Continuation {
        waits_for: "the function's result on an item",
        resume: |machine, call, result| {
            machine.stack.push(result);
            map_next(machine, call)
        },
        catch: None,
    };
    let Some((item, index)) = next_item(machine, call) else { return Ok(finish_with_pile(machine, call)) };
    let function = machine.arguments(call)[1];
    let passed = if accepts(machine, function, 2) { 2 } else { 1 };
    Ok(machine.call_back(call, &MAPPED, function, &[item, count(index)][..passed]))
}

fn filter_next(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static JUDGED: Continuation = Continuation {
        waits_for: "the verdict on an item",
        resume: |machine, call, keep| {
            if !keep.is_truthy() {
                machine.stack.pop();
            }
            filter_next(machine, call)
        },
        catch: None,
    };
    let Some((item, _)) = next_item(machine, call) else { return Ok(finish_with_pile(machine, call)) };
    machine.stack.push(item);
    Ok(machine.call_back(call, &JUDGED, machine.arguments(call)[1], &[item]))
}

fn for_next(machine: &mut Machine, call: Call, last: Value) -> Outcome<Step> {
    static VISITED: Continuation =
        Continuation { waits_for: "the function to finish with an item", resume: for_next, catch: None };
    let Some((item, _)) = next_item(machine, call) else { return Ok(machine.finish(call, last)) };
    Ok(machine.call_back(call, &VISITED, machine.arguments(call)[1], &[item]))
}

fn reduce_next(machine: &mut Machine, call: Call, so_far: Value) -> Outcome<Step> {
    static REDUCED: Continuation =
        Continuation { waits_for: "the result so far", resume: reduce_next, catch: None };
    let Some((item, _)) = next_item(machine, call) else { return Ok(machine.finish(call, so_far)) };
    Ok(machine.call_back(call, &REDUCED, machine.arguments(call)[2], &[item, so_far]))
}

fn sort(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [list, before] = machine.arguments_array(call);
    let heap = &mut machine.heap;
    let mut items = items(heap, list)?;
    if before != Value::Missing {
        machine.stack[call.start()] = heap.foreign(MergeSort::of(items));
        return sort_next(machine, call, None);
    }
    sort_naturally(heap, &mut items)?;
    let sorted = Value::List(heap.list(&items));
    Ok(machine.finish(call, sorted))
}

fn sort_naturally(heap: &Heap, items: &mut [Value]) -> Outcome<()> {
    let as_number = |item: &Value| if let Value::Float(number) = item { Some(number.get()) } else { None };
    let numeric = items.first().and_then(as_number).is_some();
    let fits = |item: &Value| if numeric { as_number(item).is_some() } else { heap.text(*item).is_some() };
    if let Some(&odd) = items.iter().find(|item| !fits(item)) {
        return Err(Fault::expected("all numbers or all strings", odd)
            .help("give it a function that compares two items"));
    }
    items.sort_by(|a, b| match (as_number(a), as_number(b)) {
        (Some(a), Some(b)) => a.total_cmp(&b),
        _ => heap.text(*a).cmp(&heap.text(*b)),
    });
    Ok(())
}

fn sort_next(machine: &mut Machine, call: Call, right_goes_first: Option<bool>) -> Outcome<Step> {
    static COMPARED: Continuation = Continuation {
        waits_for: "the comparison of two items",
        resume: |machine, call, answer| sort_next(machine, call, Some(answer.is_truthy())),
        catch: None,
    };
    let state = machine.stack[call.start()];
    let Some(merge) = machine.heap.downcast_mut::<MergeSort>(state) else {
        return Ok(machine.finish(call, Value::None));
    };
    if let Some(pair) = merge.advance(right_goes_first) {
        return Ok(machine.call_back(call, &COMPARED, machine.arguments(call)[1], &pair));
    }
    let sorted = merge.take_sorted();
    let sorted = Value::List(machine.heap.list(&sorted));
    Ok(machine.finish(call, sorted))
}

/// A bottom-up merge sort that stops whenever it needs a comparison.
#[derive(Clone, Default)]
pub struct MergeSort {
    /// Sorted runs of `width` items, which are merged in pairs into `to`.
    from: Vec<Value>,
    to: Vec<Value>,
    width: usize,
    /// Where the pair of runs starts, and the next item of each.
    start: usize,
    left: usize,
    right: usize,
}

impl MergeSort {
    pub fn of(items: Vec<Value>) -> MergeSort {
        MergeSort { from: items, width: 1, right: 1, ..MergeSort::default() }
    }

    pub fn take_sorted(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.from)
    }

    /// Takes the answer to the last question and returns the next pair to compare, right one first.
    pub fn advance(&mut self, right_goes_first: Option<bool>) -> Option<[Value; 2]> {
        if let Some(right_goes_first) = right_goes_first {
            let side = if right_goes_first { &mut self.right } else { &mut self.left };
            self.to.push(self.from[*side]);
            *side += 1;
        }
        let len = self.from.len();
        while self.width < len {
            let (middle, end) = ((self.start + self.width).min(len), (self.start + 2 * self.width).min(len));
            if self.left < middle && self.right < end {
                return Some([self.from[self.right], self.from[self.left]]);
            }
            self.to.extend(self.from[self.left..middle].iter().chain(&self.from[self.right.min(end)..end]));
            self.start = end;
            if end == len {
                (self.from, self.width, self.start) = (std::mem::take(&mut self.to), self.width * 2, 0);
            }
            (self.left, self.right) = (self.start, self.start + self.width);
        }
        None
    }
}

impl Foreign for MergeSort {
    fn type_name(&self) -> &'static str {
        "sort in progress"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        self.from.iter().copied().for_each(visit);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.from[..]) * 2
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}
