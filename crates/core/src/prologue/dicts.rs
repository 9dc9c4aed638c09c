//! Dicts from strings and numbers to values. No function changes its argument.

use super::arguments::{count, dict, dict_key, pairs};
use crate::eval::{Call, Continuation, Fault, Frame, Machine, Native, Outcome, Step};
use crate::heap::{Heap, Key, Table, Value};

pub static NATIVES: &[&Native] = &[
    &Native::pure("(dict key-and-value...)", new).doc(
        "A dict, from keys and values in turn. A key is a string, a label or a number. Calling it with a key gives that value, or `none`.",
        &["((dict 'x 1) \"x\") -> 1", "(dict 'x 1).y -> none", "(dict 1 'one \"1\" 'text).1 -> one"],
    ),
    &Native::pure("(dict-set dict key-and-value...)", set).doc(
        "The dict with keys set. New keys go last.",
        &["(dict-set (dict 'x 1) 'y 2) -> (dict \"x\" 1 \"y\" 2)"],
    ),
    &Native::control("(dict-mutate dict key function argument...)", mutate).doc(
        "The dict with a key set to the result of calling the function on its value and the arguments.",
        &["(dict-mutate (dict 'x 1) 'x + 10).x -> 11"],
    ),
    &Native::pure("(dict-remove dict key...)", remove)
        .doc("The dict without the keys.", &["(dict-remove (dict 'x 1 'y 2) 'x) -> (dict \"y\" 2)"]),
    &Native::pure("(dict-has? dict key)", has).doc(
        "Whether the key is there, even with the value `none`.",
        &["(dict-has? (dict 'x none) 'x) -> true"],
    ),
    &Native::pure("(dict-len dict)", |heap, arguments| Ok(count(heap.current_table(dict(arguments[0])?).len())))
        .doc("The number of keys.", &["(dict-len (dict 'x 1)) -> 1"]),
    &Native::pure("(dict-keys dict)", |heap, arguments| {
        listed(heap, arguments[0], |(key, _)| key.value())
    })
    .doc("The keys, in the order they were added.", &["(dict-keys (dict 'b 1 'a 2)) -> (list \"b\" \"a\")"]),
    &Native::pure("(dict-values dict)", |heap, arguments| listed(heap, arguments[0], |(_, value)| value))
        .doc("The values, in the order of the keys.", &["(dict-values (dict 'b 1 'a 2)) -> (list 1 2)"]),
];

fn new(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let mut table = Table::with_room(arguments.len() / 2);
    for &[key, value] in pairs(arguments)? {
        table.put(dict_key(heap, key)?, value);
    }
    Ok(Value::Dict(heap.dict(table)))
}

fn put(heap: &mut Heap, old: Value, key: Value, value: Value) -> Outcome<Value> {
    let (old, key) = (dict(old)?, dict_key(heap, key)?);
    Ok(Value::Dict(heap.dict_put(old, key, value)))
}

fn set(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let original = Value::Dict(dict(arguments[0])?);
    pairs(&arguments[1..])?.iter().try_fold(original, |old, &[key, value]| put(heap, old, key, value))
}

fn remove(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let original = Value::Dict(dict(arguments[0])?);
    arguments[1..].iter().try_fold(original, |old, &key| put(heap, old, key, Value::Unbound))
}

fn get(heap: &mut Heap, table: Value, key: Value) -> Outcome<Option<Value>> {
    let (table, key) = (dict(table)?, dict_key(heap, key)?);
    Ok(heap.dict_get(table, key))
}

fn has(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Ok(Value::bool(get(heap, arguments[0], arguments[1])?.is_some()))
}

fn listed(heap: &mut Heap, table: Value, pick: fn((Key, Value)) -> Value) -> Outcome<Value> {
    let items: Vec<Value> = heap.current_table(dict(table)?).iter().map(pick).collect();
    Ok(Value::List(heap.list(&items)))
}

fn mutate(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static STORE: Continuation = Continuation {
        waits_for: "the key's new value",
        resume: |machine, call, value| {
            let (table, key) = (machine.stack[call.start()], machine.stack[call.start() + 1]);
            let updated = put(&mut machine.heap, table, key, value)?;
            Ok(machine.finish(call, updated))
        },
        catch: None,
    };
    let [table, key, function] = machine.arguments_array(call);
    let current =
        get(&mut machine.heap, table, key)?.ok_or_else(|| Fault::new("the dict has no key ").shown(key))?;
    // The further arguments are already where the inner call needs them.
    machine.stack[call.start()..][..4].copy_from_slice(&[table, key, function, current]);
    machine.frames.push(Frame::Native { call, then: &STORE });
    Ok(Step::Apply(Call { start: call.start + 2, ..call }))
}
