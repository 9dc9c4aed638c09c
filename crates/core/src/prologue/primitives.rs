//! The primitives that Sild consists of, with `eval` and `apply`.

use super::arguments::items;
use super::{functions, ports, variables};
use crate::eval::{Call, Fault, Machine, Native, Outcome, Role, Step};
use crate::heap::{CellRef, Heap, NodeId, Value};

pub static NATIVES: &[&Native] = &[
    &QUOTE,
    &CAR,
    &CDR,
    &CONS,
    &ATOM,
    &EQ,
    &COND,
    &variables::DEFINE,
    &ports::DISPLAY,
    &functions::LAMBDA,
    &EVAL,
    &APPLY,
];

/// The builtins that Sild's reader knows.
pub fn sild() -> &'static [&'static Native] {
    &NATIVES[..NATIVES.len() - 2]
}

pub static QUOTE: Native = Native::pure("(quote form)", |_, arguments| Ok(arguments[0]))
    .doc("The form itself, unevaluated. `'x` is short for `(quote x)`.", &["(quote (a b)) -> (a b)"])
    .special(quote)
    .role(Role::Quote);

fn quote(machine: &mut Machine, _: NodeId, first: Option<NodeId>) -> Outcome<Option<Step>> {
    let [form] = operands(machine, first)?;
    Ok(Some(Step::Return(machine.heap.cells[machine.code[form].cell].value)))
}

/// The operands of a special form that takes a fixed number.
pub fn operands<const N: usize>(machine: &Machine, first: Option<NodeId>) -> Outcome<[NodeId; N]> {
    let operands: Vec<NodeId> = machine.code.chain(first).collect();
    operands.try_into().map_err(|given: Vec<_>| Fault::builtin("").wrong_count(N, N, given.len()))
}

static CAR: Native =
    Native::pure("(car list)", car).doc("The first item of a list.", &["(car '(a b c)) -> a"]);

fn car(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let first = match arguments[0] {
        Value::List(list) => heap.list_get(list, 0),
        other => heap.values(first_cell(other)?).next(),
    };
    first.ok_or_else(|| Fault::expected("a list with something in it", arguments[0]))
}

static CDR: Native = Native::pure("(cdr list)", cdr)
    .doc("The cells after the first. They are shared, not copied.", &["(cdr '(a b c)) -> (b c)"]);

fn cdr(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let first = as_cells(heap, arguments[0])?
        .ok_or_else(|| Fault::expected("a list with something in it", arguments[0]))?;
    Ok(Value::cells(heap.cells[first].next))
}

static CONS: Native = Native::pure("(cons item list)", cons)
    .doc("A new cell that holds the item and links to the list.", &["(cons 'a '(b)) -> (a b)"]);

fn cons(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let next = as_cells(heap, arguments[1])
        .map_err(|_| Fault::expected("a list as its second argument", arguments[1]))?;
    Ok(Value::Cells(heap.cons(arguments[0], next)))
}

#[inline]
fn first_cell(list: Value) -> Outcome<Option<CellRef>> {
    match list {
        Value::Cells(first) => Ok(Some(first)),
        Value::Nil => Ok(None),
        _ => Err(Fault::expected("a list", list)),
    }
}

/// Either kind of list, as cells.
fn as_cells(heap: &mut Heap, list: Value) -> Outcome<Option<CellRef>> {
    let Value::List(indexed) = list else { return first_cell(list) };
    heap.check_room(heap.list_len(indexed) * size_of::<crate::heap::Cell>())?;
    Ok(heap.link_values(&items(heap, list)?))
}

fn answer(truth: bool) -> Value {
    if truth { Value::Truth } else { Value::Nil }
}

static ATOM: Native = Native::pure("(atom value)", |heap, arguments| Ok(atom(heap, arguments[0]))).doc(
    "`#t` for anything but a list with something in it, which gives `()`.",
    &["(atom 'a) -> #t", "(atom '(a)) -> ()"],
);

#[inline]
pub fn atom(heap: &Heap, value: Value) -> Value {
    answer(match value {
        Value::Cells(_) => false,
        Value::List(list) => heap.list_len(list) == 0,
        _ => true,
    })
}

static EQ: Native = Native::pure("(eq a b)", |heap, arguments| Ok(eq(heap, arguments[0], arguments[1]))).doc(
    "`#t` if both are the same atom, otherwise `()`. Numbers and strings are compared by value.",
    &["(eq 'a 'a) -> #t", "(eq '(a) '(a)) -> ()", "(eq 'a \"a\") -> ()"],
);

#[inline]
pub fn eq(heap: &Heap, a: Value, b: Value) -> Value {
    answer(match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.get() == b.get(),
        (Value::Cells(_), _) => false,
        (Value::List(a), Value::List(b)) => heap.list_len(a) == 0 && heap.list_len(b) == 0,
        _ => a == b,
    })
}

pub static COND: Native = Native::pure("(cond test more...)", cond_of_values)
    .doc(
        "Takes tests and results in turn, and evaluates the result after the first truthy test. \
         A last form with no test is the default; without one, no match gives `()`.",
        &["(cond '() 'a 'yes 'b 'c) -> b", "(cond '() 'a) -> ()"],
    )
    .special(|machine, _, first| Ok(first.map(|_| machine.cond(first))));

/// What `cond` does when `apply` or the like hands it values.
fn cond_of_values(_: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let chosen = arguments.chunks(2).find(|clause| clause.len() == 1 || clause[0].is_truthy());
    Ok(chosen.and_then(<[Value]>::last).copied().unwrap_or(Value::Nil))
}

pub static EVAL: Native = Native::control("(eval form)", eval)
    .doc("Evaluates a form, in the scope of the call.", &["(eval (cons '+ '(1 2))) -> 3"]);

fn eval(machine: &mut Machine, call: Call) -> Outcome<Step> {
    eval_instead(machine, call, machine.arguments(call)[0])
}

/// Ends a call by evaluating a form in its place.
pub fn eval_instead(machine: &mut Machine, call: Call, form: Value) -> Outcome<Step> {
    let form = Some(machine.heap.cons(form, None));
    machine.heap.locate_built(form, machine.span(call.site));
    machine.drop_call(call)?;
    Ok(machine.begin(form))
}

static APPLY: Native = Native::control("(apply function list)", apply)
    .doc("Calls a function with the items of a list as its arguments.", &["(apply + '(1 2 3)) -> 6"]);

fn apply(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [function, list] = machine.arguments_array(call);
    let arguments = items(&machine.heap, list)?;
    Ok(machine.finish_with_call(call, function, &arguments))
}
