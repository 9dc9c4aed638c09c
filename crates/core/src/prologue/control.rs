//! Choosing, looping and catching. These are ordinary functions: the code that they may or may not
//! run reaches them as blocks.

use super::functions::{block, is_function};
use super::print::{self, Mode};
use crate::eval::{Call, Cause, Continuation, Fault, Frame, Loop, Machine, Native, Outcome, Step};
use crate::heap::{Heap, NodeId, Value};

pub static NATIVES: &[&Native] = &[&IF, &AND, &OR, &MATCH, &WHILE, &DO, &TRY, &ERROR];

pub static IF: Native = Native::control("(if test then else?)", choose).doc(
    "Calls `then` if the test is truthy, and otherwise `else`. With no `else` that gives `none`.",
    &["(if [1 < 2] {\"yes\"} {\"no\"}) -> \"yes\"", "(if false {1}) -> none"],
);

fn choose(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [test, then, otherwise] = machine.arguments_array(call);
    match if test.is_truthy() { then } else { otherwise } {
        Value::Missing => Ok(machine.finish(call, Value::None)),
        branch @ (Value::Proc(_) | Value::Native(_) | Value::Foreign(_)) => {
            Ok(machine.finish_with_call(call, branch, &[]))
        }
        other => Err(Fault::expected("a block or function as its branch", other)
            .help("write the branch in braces: {…}")),
    }
}

static AND: Native = Native::control("(and block...)", |machine, call| connect::<true>(machine, call, 0))
    .doc(
        "Calls blocks in turn until one gives something falsy, and gives the last result, or `true` if \
     there are none. An argument that is no block or function stands for itself.",
        &["(and {1} {false} {(error \"not reached\")}) -> false", "(and [1 < 2] {7}) -> 7"],
    );

static OR: Native = Native::control("(or block...)", |machine, call| connect::<false>(machine, call, 0)).doc(
    "Calls blocks in turn until one gives something truthy, and gives the last result, or `false` if \
     there are none. An argument that is no block or function stands for itself.",
    &["(or {none} {7} {(error \"not reached\")}) -> 7"],
);

/// Goes through the operands of `and` or `or` from `first` on, for as long as their truth is `GO_ON`.
fn connect<const GO_ON: bool>(machine: &mut Machine, call: Call, first: usize) -> Outcome<Step> {
    let (count, mut result) = (machine.arguments(call).len(), Value::bool(GO_ON));
    for index in first..count {
        result = machine.arguments(call)[index];
        match is_function(&machine.heap, result) {
            true if index + 1 == count => return Ok(machine.finish_with_call(call, result, &[])),
            true => {
                machine.stack[call.start()] = Value::Int(index as i64 + 1);
                let then = const {
                    &Continuation {
                        waits_for: "the truth of an operand",
                        resume: connected::<GO_ON>,
                        catch: None,
                    }
                };
                return Ok(machine.call_back(call, then, result, &[]));
            }
            false if result.is_truthy() != GO_ON => break,
            false => {}
        }
    }
    Ok(machine.finish(call, result))
}

fn connected<const GO_ON: bool>(machine: &mut Machine, call: Call, result: Value) -> Outcome<Step> {
    match machine.stack[call.start()] {
        Value::Int(next) if result.is_truthy() == GO_ON => connect::<GO_ON>(machine, call, next as usize),
        _ => Ok(machine.finish(call, result)),
    }
}

pub static MATCH: Native = Native::control("(match case...)", |machine, call| try_case(machine, call, 0))
    .doc(
        "Each case is a block that starts with a test. Runs the rest of the first whose test is \
         truthy, or gives `none`.",
        &["(match {[1 > 2] \"more\"} {true \"less\"}) -> \"less\""],
    );

fn try_case(machine: &mut Machine, call: Call, index: usize) -> Outcome<Step> {
    static TESTED: Continuation =
        Continuation { waits_for: "the test of a case", resume: case_tested, catch: None };
    let Some(&case) = machine.arguments(call).get(index) else {
        return Ok(machine.finish(call, Value::None));
    };
    machine.stack.push(Value::Int(index as i64));
    machine.frames.push(Frame::Native { call, then: &TESTED });
    Ok(Step::Eval(enter_case(machine, call.site, case)?))
}

fn case_tested(machine: &mut Machine, call: Call, test: Value) -> Outcome<Step> {
    let Some(Value::Int(index)) = machine.stack.pop() else {
        return Ok(machine.finish(call, Value::None));
    };
    if !test.is_truthy() {
        return try_case(machine, call, index as usize + 1);
    }
    let case = machine.arguments(call)[index as usize];
    machine.stack.truncate(call.start());
    let test = enter_case(machine, call.site, case)?;
    Ok(machine.sequence(machine.code[test].next))
}

/// Enters the scope of a case and returns its test.
fn enter_case(machine: &mut Machine, site: NodeId, case: Value) -> Outcome<NodeId> {
    let not_a_case =
        || Fault::new("a case of `match` is a block that starts with a test, not ").described(case);
    let code = block(&machine.heap, case).map_err(|_| not_a_case())?;
    let call = machine.push_call(site, case, &[]);
    machine.enter_block(call, code)?.ok_or_else(not_a_case)
}

pub static WHILE: Native = Native::control("(while test body?)", start_loop).doc(
    "Calls `body` for as long as calling `test` gives something truthy. Gives the body's last value.",
    &["(def 'n 1) (while {[n < 100]} {(mutate 'n * 2)}) -> 128"],
);

fn start_loop(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [test, body] = machine.arguments_array(call);
    if !matches!(test, Value::Proc(_) | Value::Native(_) | Value::Foreign(_)) {
        return Err(
            Fault::expected("a block or function as its test", test).help("write the test in braces: {…}")
        );
    }
    machine.stack[call.start()] = Value::None;
    let local_code = |value| match value {
        Value::Missing => Some(None),
        _ => block(&machine.heap, value)
            .ok()
            .filter(|&code| machine.is_at_home(code))
            .map(|code| machine.block_body(code)),
    };
    match (local_code(test), local_code(body)) {
        (Some(test), Some(body)) => Ok(machine.repeat(Loop { call, test, body })),
        _ => Ok(machine.call_back(call, &LOOP_TESTED, test, &[])),
    }
}

static LOOP_TESTED: Continuation = Continuation {
    waits_for: "the test of the loop",
    resume: |machine, call, proceed| {
        Ok(match machine.arguments_array(call) {
            _ if !proceed.is_truthy() => machine.finish(call, machine.stack[call.start()]),
            [test, Value::Missing] => machine.call_back(call, &LOOP_TESTED, test, &[]),
            [_, body] => machine.call_back(call, &LOOP_TURNED, body, &[]),
        })
    },
    catch: None,
};

static LOOP_TURNED: Continuation = Continuation {
    waits_for: "the body of the loop",
    resume: |machine, call, value| {
        machine.stack[call.start()] = value;
        Ok(machine.call_back(call, &LOOP_TESTED, machine.arguments(call)[0], &[]))
    },
    catch: None,
};

static DO: Native =
    Native::pure("(do value...)", |_, arguments| Ok(arguments.last().copied().unwrap_or(Value::None))).doc(
        "The last of its arguments, which is a way to put several expressions where one goes.",
        &["(do 1 2 3) -> 3"],
    );

static TRY: Native = Native::control("(try body handler)", attempt).doc(
    "Calls `body`. If that fails, calls `handler` with the error's value, which is a string for \
     errors of the interpreter's own.",
    &["(try {(error 404)} (lambda 'code {[code + 1]})) -> 405"],
);

pub static GUARD: Continuation = Continuation {
    waits_for: "the body's value, or an error",
    resume: |machine, call, value| Ok(machine.finish(call, value)),
    catch: Some(|machine, call, fault| {
        let error = match *fault.cause() {
            Cause::Thrown(value) => value,
            _ => machine.heap.string(&fault.message(machine)),
        };
        Ok(machine.finish_with_call(call, machine.arguments(call)[1], &[error]))
    }),
};

fn attempt(machine: &mut Machine, call: Call) -> Outcome<Step> {
    Ok(machine.call_back(call, &GUARD, machine.arguments(call)[0], &[]))
}

static ERROR: Native = Native::pure("(error value...)", error).doc(
    "Fails with a value. Several values are joined into one string, as `print` would write them.",
    &["(try {(error \"code\" 7)} string) -> \"code 7\""],
);

fn error(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    Err(Fault::of(Cause::Thrown(match *arguments {
        [] => Value::None,
        [value] => value,
        _ => heap.string(&print::joined(heap, arguments, " ", Mode::Print)?),
    })))
}
