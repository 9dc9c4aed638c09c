//! Each rule of the machine by name, with a sentence about what it is doing now.

use super::members::changes_sentence;
use super::waiting::{call_text, running_call, variable, waiting};
use super::{ScopeId, TrackedMachine, builtin_of, form, is_built_literal, is_generated, quoted};
use crate::words;
use cellisp_core::eval::{Call, Event, Frame, Machine, Notice, Role, Step};
use cellisp_core::heap::{CellRef, Kind, Label, NodeId, Value};
pub use cellisp_frontend::code;

const VALUE_CHARS: usize = 40;

/// The Rust function that carries out a rule, and its file.
pub type Implementation = (&'static str, &'static str);

const EVAL: Implementation = ("Machine::eval", "crates/core/src/eval/rules.rs");
const OPERATOR_KNOWN: Implementation = ("Machine::operator_known", "crates/core/src/eval/rules.rs");
const APPLY: Implementation = ("Machine::apply", "crates/core/src/eval/rules.rs");
const APPLY_NATIVE: Implementation = ("Machine::apply_native", "crates/core/src/eval/rules.rs");
const RESUME: Implementation = ("Machine::resume", "crates/core/src/eval/rules.rs");
const ENTER: Implementation = ("Machine::enter_procedure", "crates/core/src/eval/calls.rs");
const DEFINE: Implementation = ("Machine::define", "crates/core/src/eval/scopes.rs");
const SET: Implementation = ("Machine::set", "crates/core/src/eval/scopes.rs");
const RECOVER: Implementation = ("Machine::recover", "crates/core/src/eval/machine.rs");
const NOTIFY: Implementation = ("Machine::notify", "crates/core/src/eval/machine.rs");
const COLLECT: Implementation = ("Heap::collect", "crates/core/src/heap/collect.rs");

pub struct Explanation {
    pub rule: &'static str,
    pub implementation: Implementation,
    /// Pieces of program text are between backticks.
    pub sentence: String,
}

fn told(rule: &'static str, implementation: Implementation, sentence: impl Into<String>) -> Explanation {
    Explanation { rule, implementation, sentence: sentence.into() }
}

/// Such as "1 cell" or "2 cells".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn shown(machine: &Machine, value: Value) -> String {
    code(&words::value(machine, value, VALUE_CHARS))
}

pub fn explain(machine: &TrackedMachine, event: Event) -> Explanation {
    let mut told = match event {
        Event::Step(Step::Eval(node)) => eval(machine, node),
        Event::Step(Step::Apply(call)) => apply(machine, call),
        Event::Step(Step::Return(value)) => deliver(machine, value),
        Event::Notice(notice) => notice_of(machine, notice),
    };
    if let Some(changes) = changes_sentence(machine) {
        told.sentence += if told.sentence.ends_with('.') { " " } else { ": " };
        told.sentence += &changes;
    }
    told
}

fn eval(machine: &TrackedMachine, node: NodeId) -> Explanation {
    let form = form(machine, node);
    if let Some(data) = quoted(machine, form) {
        return told(
            "eval quote",
            EVAL,
            format!("What is quoted is not evaluated: the value is {}.", shown(machine, data)),
        );
    }
    match form {
        Value::Label(name) => told("eval variable", EVAL, look_up(machine, name)),
        Value::Block(_) => told(
            "eval block",
            EVAL,
            "A block does not run yet. It becomes a value that remembers this scope.",
        ),
        Value::Cells(_) if is_built_literal(machine, node) => {
            let text = code(&words::expression(machine, node, VALUE_CHARS));
            told("eval literal", EVAL, format!("{text} is a literal, which a builtin makes."))
        }
        Value::Cells(head) => special_form(machine, form)
            .unwrap_or_else(|| told("eval call", EVAL, start_call(machine, node, head))),
        _ => told("eval constant", EVAL, format!("{} is its own value.", shown(machine, form))),
    }
}

fn look_up(machine: &TrackedMachine, name: Label) -> String {
    let written = code(variable(machine, name));
    match machine.lookup(name) {
        None => format!("Look up {written}: no scope from here out has it."),
        Some((_, Value::Missing)) => format!("Look up {written}: the call gave no argument for it."),
        Some((_, Value::Lazy(_))) => format!("Look up {written}: it is lazy, so its function is called."),
        Some((location, value)) => {
            let scope = ScopeId::holding(machine, location).phrase(machine);
            format!("Look up {written}: it is {}, in {scope}.", shown(machine, value))
        }
    }
}

fn start_call(machine: &Machine, node: NodeId, head: CellRef) -> String {
    let heap = &machine.heap;
    let name = match heap.cells[head].value {
        Value::Label(name) => words::name(machine, name),
        Value::Native(native) => words::name(machine, native.name()),
        _ => return "Work out which function to call, and then its operands.".into(),
    };
    // Desugaring may call a builtin that the source doesn't name, with operands of its own.
    let is_named =
        !name.is_empty() && machine.span(node).is_some_and(|span| machine.sources.text(span).contains(name));
    let operands = heap.chain(Some(head)).skip(1);
    if is_generated(machine, head) && (!is_named || operands.clone().any(|cell| is_generated(machine, cell)))
    {
        return "Evaluate its parts from left to right, and then work out the result.".into();
    }
    let (function, operands) = (code(name), operands.count());
    match operands {
        0 => format!("Look up {function}, to call it with no arguments."),
        1 => format!("Evaluate the operand, and then apply {function} to its value."),
        _ => format!("Evaluate the {operands} operands from left to right, and then apply {function}."),
    }
}

/// The builtins that get their operands as written.
fn special_form(machine: &Machine, form: Value) -> Option<Explanation> {
    let native = builtin_of(machine, form)?;
    let (rule, sentence) = match native.role {
        Role::Lambda => {
            ("eval lambda", "Make a procedure. It remembers this scope, and its body does not run yet.")
        }
        _ if native.special.is_none() => return None,
        Role::Quote => ("eval quote", "What is quoted is not evaluated: it is the value itself."),
        _ if native.name() == "cond" => {
            ("eval choice", "Try the tests in order, and evaluate only the result of the first that holds.")
        }
        Role::Assign { .. } => {
            ("eval assignment", "Evaluate the expression, and then give its value to the variable.")
        }
        _ => ("eval form", "This form decides for itself which of its parts to evaluate, and when."),
    };
    Some(told(rule, OPERATOR_KNOWN, sentence))
}

fn apply(machine: &TrackedMachine, call: Call) -> Explanation {
    let name = words::callee(machine, call);
    let text = code(&call_text(machine, &name, &words::arguments(machine, call, 24)));
    match machine.stack[call.start()] {
        Value::Proc(handle) => {
            let procedure = machine.heap.procedures[handle];
            let home = ScopeId::of(procedure.scope).phrase(machine);
            match machine.frames.last() {
                _ if procedure.kind == Kind::Block => told(
                    "apply block",
                    APPLY,
                    format!("Run the block {} where it was written, in {home}.", code(&name)),
                ),
                Some(frame @ &Frame::Return { call: caller, .. })
                    if machine.tracker.shows(machine, frame) =>
                {
                    let caller = code(&running_call(machine, caller));
                    let sentence = format!(
                        "{caller} has nothing left to do, so {text} takes over its frame and the stack does not grow."
                    );
                    told("tail call", APPLY, sentence)
                }
                _ => told(
                    "apply procedure",
                    APPLY,
                    format!("Call {text}: its body runs in a new scope under {home}."),
                ),
            }
        }
        Value::Native(native) => {
            let sentence = match (machine.native(native).name(), machine.arguments(call).first()) {
                ("if", Some(&test)) => {
                    format!(
                        "{} is an ordinary function. Its test is {}, which picks the branch that it calls.",
                        code(&name),
                        shown(machine, test)
                    )
                }
                ("while", _) => format!(
                    "{} is an ordinary function, which calls its test and its body in turn.",
                    code(&name)
                ),
                _ if name.is_empty() => "The operands are ready, so the operation is carried out.".into(),
                _ => format!("Run the builtin: {text}."),
            };
            told(
                "apply builtin",
                APPLY_NATIVE,
                machine.hooks().explain_builtin(machine, call).unwrap_or(sentence),
            )
        }
        data => told(
            "apply data",
            APPLY,
            format!(
                "{} is not a function, so the language decides what calling it means.",
                shown(machine, data)
            ),
        ),
    }
}

fn deliver(machine: &TrackedMachine, value: Value) -> Explanation {
    let text = shown(machine, value);
    let sentence = match machine.frames.last() {
        None => format!("The value is {text}, and nothing waits for it."),
        Some(&Frame::Return { call, .. }) => {
            return told(
                "return",
                RESUME,
                format!(
                    "{} returns {text}, and its frame leaves the stack.",
                    code(&running_call(machine, call))
                ),
            );
        }
        Some(Frame::Sequence { .. }) => {
            format!("The value is {text}. It is dropped, and the next expression starts.")
        }
        Some(Frame::Cond { .. }) if value.is_truthy() => {
            format!("The test gives {text}, so this branch is taken.")
        }
        Some(Frame::Cond { .. }) => format!("The test gives {text}, so this branch is skipped."),
        Some(Frame::LoopTest(_)) if value.is_truthy() => {
            format!("The test gives {text}, so the loop takes another turn.")
        }
        Some(Frame::LoopTest(_)) => format!("The test gives {text}, so the loop ends."),
        Some(Frame::LoopBody(_)) => format!("The body gives {text}, and the loop goes back to its test."),
        Some(Frame::Native { then, .. }) => format!("The value is {text}, which is {}.", then.waits_for),
        Some(frame) if is_generated(machine, machine.code[frame.node()].cell) => {
            format!("The value is {text}.")
        }
        Some(frame) => {
            format!("The value is {text}. It fills the hole in {}.", code(&waiting(machine, frame)))
        }
    };
    told("value", RESUME, sentence)
}

fn notice_of(machine: &TrackedMachine, notice: &Notice) -> Explanation {
    let place = |location| ScopeId::holding(machine, location).phrase(machine);
    match *notice {
        Notice::Bind { name, value, location, .. } => {
            let is_parameter = super::is_parameter(machine, name);
            let (name, value, place) =
                (code(variable(machine, name)), shown(machine, value), place(location));
            match is_parameter {
                true => told("bind", ENTER, format!("The parameter {name} is {value}, in {place}.")),
                false => told("define", DEFINE, format!("{name} is now {value}, in {place}.")),
            }
        }
        Notice::Assign { name, value, location, old } => {
            let change = match old {
                Value::Unbound | Value::Missing => format!("is now {}", shown(machine, value)),
                _ => format!("changes from {} to {}", shown(machine, old), shown(machine, value)),
            };
            told(
                "assign",
                SET,
                format!("{} {change}, in {}.", code(variable(machine, name)), place(location)),
            )
        }
        Notice::Collect(found) => {
            let (marked, freed) = (count(found.live, "object"), found.freed);
            told(
                "collect",
                COLLECT,
                format!("The collector marked the {marked} that the roots reach, and freed {freed} more."),
            )
        }
        Notice::Catch { ref message } => {
            told("catch", RECOVER, format!("An error is caught: {}", message.replace('\n', " ")))
        }
        Notice::Remark { kind, ref text, .. } => told(kind, NOTIFY, text.clone()),
    }
}

#[test]
fn each_named_function_is_in_its_file() {
    for (function, file) in
        [EVAL, OPERATOR_KNOWN, APPLY, APPLY_NATIVE, RESUME, ENTER, DEFINE, SET, RECOVER, NOTIFY, COLLECT]
    {
        let text = std::fs::read_to_string(format!("{}/../../{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let (owner, name) = function.split_once("::").unwrap();
        assert!(
            text.contains(&format!("impl {owner} ")) && text.contains(&format!("fn {name}(")),
            "{function}"
        );
    }
}
