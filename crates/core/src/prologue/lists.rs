//! Indexed lists. Each function takes either kind of list, and none changes its argument.

use super::arguments::{count, items, list, natural, number};
use super::equality::equal;
use crate::eval::{Fault, Native, Outcome};
use crate::heap::{Heap, Items, ListRef, Value};

pub static NATIVES: &[&Native] = &[
    &Native::pure("(list item...)", |heap, items| Ok(Value::List(heap.list(items))))
        .doc(
            "An indexed list. Calling it with an index gives that item, or `none` if there isn't one.",
            &["(list 1 \"a\") -> (list 1 \"a\")", "((list 5 6) 1) -> 6", "(list 5 6).2 -> none"],
        ),
    &Native::pure("(list-len list)", length)
        .doc("The number of items.", &["(list-len '(a b)) -> 2"]),
    &Native::pure("(list-last list)", last).doc("The last item, or `none`.", &["(list-last (list 1 2)) -> 2"]),
    &Native::pure("(list-push list item...)", push)
        .doc("The list with more items at its end.", &["(list-push (list 1) 2 3) -> (list 1 2 3)"]),
    &Native::pure("(list-pop list)", pop).doc("The list without its last item.", &["(list-pop (list 1 2)) -> (list 1)"]),
    &Native::pure("(list-set list index item)", set)
        .doc("The list with one item replaced.", &["(list-set (list 1 2) 0 9) -> (list 9 2)"]),
    &Native::pure("(list-insert list index item...)", insert)
        .doc("The list with more items before the one at `index`.", &["(list-insert (list 1 4) 1 2 3) -> (list 1 2 3 4)"]),
    &Native::pure("(list-remove list index end?)", remove).doc(
        "The list without the item at `index`, or without those from there up to `end`.",
        &["(list-remove (list 1 2 3) 1) -> (list 1 3)", "(list-remove (list 1 2 3) 0 2) -> (list 3)"],
    ),
    &Native::pure("(list-slice list start end?)", slice).doc(
        "The items from `start` up to `end`, or as many of them as there are.",
        &["(list-slice (list 1 2 3) 1) -> (list 2 3)"],
    ),
    &Native::pure("(list-concat list...)", concat)
        .doc("The lists one after another.", &["(list-concat (list 1) '(2 3)) -> (list 1 2 3)"]),
    &Native::pure("(list-reverse list)", reverse).doc("The items in reverse order.", &["(list-reverse (list 1 2)) -> (list 2 1)"]),
    &Native::pure("(list-index list item)", index_of)
        .doc("The index of the first item that is `==` to the one given, or `none`.", &["(list-index (list 5 6) 6) -> 1"]),
    &Native::pure("(list-repeat item times)", repeat).doc("A list of one item, so many times.", &["(list-repeat 0 3) -> (list 0 0 0)"]),
    &Native::pure("(range start end? step?)", range).doc(
        "The numbers from `start` up to but not including `end`. A lone argument is the end, counting from 0.",
        &["(range 3) -> (list 0 1 2)", "(range 5 0 -2) -> (list 5 3 1)"],
    ),
];

fn length(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    match arguments[0] {
        Value::Cells(first) => Ok(count(heap.chain(Some(first)).inspect(|_| heap.scan_values(1)).count())),
        other => list(heap, other).map(|list| count(heap.list_len(list))),
    }
}

fn last(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let list = list(heap, arguments[0])?;
    Ok(heap.list_get(list, heap.list_len(list).wrapping_sub(1)).unwrap_or(Value::None))
}

fn push(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let list = list(heap, arguments[0])?;
    Ok(Value::List(arguments[1..].iter().fold(list, |list, &item| heap.list_push(list, item))))
}

/// The items from `start` up to `end`, both clamped to the length.
fn stretch(heap: &mut Heap, list: ListRef, start: usize, end: usize) -> ListRef {
    let end = end.min(heap.list_len(list));
    heap.list_slice(list, start.min(end), end.saturating_sub(start)).unwrap_or(list)
}

fn pop(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let list = list(heap, arguments[0])?;
    Ok(Value::List(stretch(heap, list, 0, heap.list_len(list).saturating_sub(1))))
}

/// The list and the index that are a call's first two arguments, if the list has such an item.
#[inline]
fn list_and_index(heap: &mut Heap, arguments: &[Value]) -> Outcome<(ListRef, usize)> {
    let (list, index) = (list(heap, arguments[0])?, natural(arguments[1])?);
    if index < heap.list_len(list) { Ok((list, index)) } else { Err(out_of_bounds(heap, list, arguments[1])) }
}

fn out_of_bounds(heap: &Heap, list: ListRef, index: Value) -> Fault {
    Fault::new("the index ")
        .shown(index)
        .text(format!(" is out of bounds for a list of length {}", heap.list_len(list)))
}

fn set(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (list, index) = (list(heap, arguments[0])?, natural(arguments[1])?);
    heap.list_set(list, index, arguments[2])
        .map(Value::List)
        .ok_or_else(|| out_of_bounds(heap, list, arguments[1]))
}

fn splice(heap: &mut Heap, list: ListRef, start: usize, end: usize, new: &[Value]) -> Value {
    let old = heap.list_values(list);
    let values = [&old[..start], new, &old[end..]].concat();
    Value::List(heap.list_of(Items::Values(values)))
}

fn insert(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (list, index) = list_and_index(heap, arguments)?;
    Ok(match index {
        0 => Value::List(heap.list_prepend(&Items::new(&arguments[2..]), list)),
        _ => splice(heap, list, index, index, &arguments[2..]),
    })
}

fn remove(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (list, start) = list_and_index(heap, arguments)?;
    let (end, len) = (arguments.get(2).map_or(Ok(start + 1), |&end| natural(end))?, heap.list_len(list));
    match (start, end) {
        _ if end > len => Err(out_of_bounds(heap, list, arguments[2])),
        _ if end < start => Err(Fault::expected("an end that is not before the start", arguments[2])),
        (0, _) => Ok(Value::List(stretch(heap, list, end, len))),
        _ if end == len => Ok(Value::List(stretch(heap, list, 0, start))),
        _ => Ok(splice(heap, list, start, end, &[])),
    }
}

fn slice(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (list, start) = (list(heap, arguments[0])?, natural(arguments[1])?);
    let end = arguments.get(2).map_or(Ok(usize::MAX), |&end| natural(end))?;
    Ok(Value::List(stretch(heap, list, start, end)))
}

fn concat(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let mut whole = list(heap, arguments.first().copied().unwrap_or(Value::Nil))?;
    for &part in arguments.iter().skip(1) {
        if let Value::List(back) = part
            && heap.list_len(whole) * 8 < heap.list_len(back)
        {
            heap.check_room(heap.list_len(whole) * size_of::<Value>())?;
            whole = heap.list_prepend(&heap.list_copy(whole), back);
            continue;
        }
        let more = items(heap, part)?;
        heap.check_room((heap.list_len(whole) + more.len()) * size_of::<Value>())?;
        whole = heap.list_append(whole, &Items::Values(more));
    }
    Ok(Value::List(whole))
}

fn reverse(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let mut items = items(heap, arguments[0])?;
    items.reverse();
    Ok(Value::List(heap.list(&items)))
}

fn index_of(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let list = list(heap, arguments[0])?;
    Ok(heap
        .list_values(list)
        .iter()
        .inspect(|_| heap.scan_values(1))
        .position(|&item| equal(heap, item, arguments[1]))
        .map_or(Value::None, count))
}

fn generate(heap: &mut Heap, len: usize, item: impl Fn(usize) -> Value) -> Outcome<Value> {
    heap.check_room(len.saturating_mul(size_of::<Value>()))?;
    Ok(Value::List(heap.list_of(Items::Values((0..len).map(item).collect()))))
}

fn repeat(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    generate(heap, natural(arguments[1])?, |_| arguments[0])
}

fn range(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (start, end) = match *arguments {
        [start, end, ..] => (number(start)?, number(end)?),
        _ => (0.0, number(arguments[0])?),
    };
    let step = arguments.get(2).map_or(Ok(1.0), |&step| number(step))?;
    if step == 0.0 {
        return Err(Fault::builtin(" cannot count in steps of 0"));
    }
    let (steps, item) = ((end - start) / step, |index: usize| start + index as f64 * step);
    let len = steps.ceil() as usize;
    // Rounding can leave the last item on the end, past it, or a hair's breadth short of it.
    let hair = (start.abs().max(end.abs()) * 4.0 * f64::EPSILON).min(step.abs() / 1024.0);
    let reaches_end = len > 1 && (end - item(len - 1)) * step.signum() <= hair;
    generate(heap, len - usize::from(reaches_end), |index| Value::float(item(index)))
}
