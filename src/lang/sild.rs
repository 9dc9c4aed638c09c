//! Sild: lists, labels and ten builtins.

use super::reader::{self, Syntax};
use super::{FrontEnd, Language, Purpose, Token, Topic, advice, lisp};
use crate::eval::{Call, Continuation, Dialect, Fault, Frame, Machine, Outcome, Role, Step};
use crate::heap::{Form, Heap, Value};
use crate::prologue::{functions, numbers, primitives};
use crate::source::{Diagnostic, SourceId};
use rustc_hash::FxHashSet;

pub static DIALECT: Dialect =
    Dialect { unbound, apply_data, indexes_by_call: false, quote_marks: &[], ..lisp::DIALECT };

/// A label or a `lambda` list that is called is evaluated again, and its value is called instead.
fn apply_data(machine: &mut Machine, call: Call) -> Outcome<Step> {
    static EVALUATED: Continuation = Continuation {
        waits_for: "the function that the data stands for",
        resume: |machine, call, function| {
            machine.rt.stack[call.start()] = function;
            match function {
                // Labels that name each other would otherwise go round for ever.
                Value::Label(_) if leads_back(machine, function) => functions::not_a_function(machine, call),
                _ => Ok(Step::Apply(call)),
            }
        },
        catch: None,
    };
    let callee = machine.rt.stack[call.start()];
    let is_lambda =
        |head| matches!(head, Value::Native(native) if machine.native(native).role == Role::Lambda);
    match callee {
        Value::Label(_) => {}
        Value::Cells(first) if is_lambda(meaning(machine, machine.rt.heap.cells[first].value)) => {}
        _ => return functions::not_a_function(machine, call),
    }
    machine.frames.push(Frame::Native { call, then: &EVALUATED });
    let evaluation = machine.push_call(call.site, callee, &[]);
    primitives::eval_instead(machine, evaluation, callee)
}

/// A label's value here, or anything else as it is.
fn meaning(machine: &Machine, value: Value) -> Value {
    let Value::Label(name) = value else { return value };
    machine.rt.lookup(name).map_or(Value::Unbound, |(_, value)| value)
}

/// Whether following labels from this one never reaches anything else.
fn leads_back(machine: &Machine, label: Value) -> bool {
    let mut seen = FxHashSet::default();
    std::iter::successors(Some(label), |&label| Some(meaning(machine, label)))
        .take_while(|value| matches!(value, Value::Label(_)))
        .any(|label| !seen.insert(label))
}

fn unbound(name: &str) -> Fault {
    let fault = lisp::with_lookalike_hint(Fault::new(format!("the label `{name}` is not bound")), name);
    let lisp_knows = numbers::parse(name).is_some()
        || name.starts_with(['"', '{', '['])
        || name == "none"
        || lisp::natives().any(|native| native.name() == name);
    if lisp_knows {
        fault.help(format!("Sild has only lists and labels; Lisp knows `{name}`: use --lang lisp"))
    } else {
        fault
    }
}

pub struct Sild;

impl FrontEnd for Sild {
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    /// The reader puts builtins straight into cells. Their global names serve completion and suggestions.
    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic> {
        machine.install(primitives::sild().iter().copied());
        Ok(Vec::new())
    }

    fn read(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        _: Purpose,
    ) -> Result<Vec<Form>, Vec<Diagnostic>> {
        reader::read(machine, Syntax::Sild, source).map_err(|error| vec![error])
    }

    fn warnings(&mut self, machine: &mut Machine, forms: &[Form]) -> Vec<Diagnostic> {
        advice::warnings(Language::Sild, machine, forms)
    }

    fn tokens(&self, source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic> {
        reader::tokens(Syntax::Sild, source, text)
    }

    fn reference(&self) -> Vec<Topic> {
        let mut topic = Topic::of_natives("Builtins", primitives::sild());
        for entry in &mut topic.entries {
            // Some examples show what Lisp adds.
            entry.examples.retain(|(code, value)| !code.contains(['"', '{']) && value != "none");
        }
        vec![topic]
    }

    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String> {
        lisp::Lisp.echo(heap, value)
    }

    fn is_part_of_lisp(&self) -> bool {
        true
    }
}
