//! Picks out of a JSON trace's events what two runs are compared by.

use serde_json::Value as Json;
use std::collections::VecDeque;
use std::fmt;

/// Only the innermost calls keep their text, so that deep recursion takes little room.
const CALLS_NAMED: usize = 32;
/// A longer line of output is compared in pieces.
const MOST_LINE_BYTES: usize = 1 << 16;

#[derive(Clone, PartialEq)]
pub enum Act {
    Call(String),
    Result(String),
    Assignment {
        name: String,
        value: String,
    },
    /// What becomes of a change to an automaton.
    Change(String),
    Output(String),
    /// With an exit status, if one is known.
    End(Option<u8>),
    Failure(String),
}

#[derive(Clone, Default)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

/// Something that a run does, and where.
#[derive(Clone)]
pub struct Deed {
    pub act: Act,
    pub step: u64,
    pub place: Option<Place>,
    /// For a result, the call that gives it, if that is still known.
    pub of_call: Option<String>,
}

impl fmt::Display for Deed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.act {
            Act::Call(call) => write!(f, "calls {call}"),
            Act::Result(value) => match &self.of_call {
                Some(call) => write!(f, "returns {value} from {call}"),
                None => write!(f, "returns {value}"),
            },
            Act::Assignment { name, value } => write!(f, "sets {name} to {value}"),
            Act::Change(change) => write!(f, "has a change, {change}"),
            Act::Output(line) => write!(f, "prints {line:?}"),
            Act::End(None | Some(0)) => write!(f, "ends"),
            Act::End(Some(status)) => write!(f, "ends with status {status}"),
            Act::Failure(message) => write!(f, "fails: {message}"),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Costs {
    pub steps: u64,
    pub calls: u64,
    pub tail_calls: u64,
    pub deepest: u64,
    pub assignments: u64,
}

/// A call that is waiting, with those that have taken its place by tail calls.
struct Waiting {
    depth: u64,
    calls: u64,
    text: Option<String>,
}

#[derive(Default)]
pub struct Digest {
    /// Each with how many times it is done in a row.
    pub deeds: VecDeque<(Deed, u64)>,
    pub costs: Costs,
    /// Whether the trace says what is printed, which older ones don't.
    pub has_output: bool,
    waiting: Vec<Waiting>,
    /// The bindings up to this step are of parameters, which their call has told already.
    parameters_until: u64,
    line: String,
    /// The last call of a builtin, which is what any output comes from.
    last_builtin: (u64, Option<Place>),
}

fn place_of(event: &Json) -> Option<Place> {
    let number = |key| event[key].as_u64().map(|number| number as usize);
    Some(Place { file: event["file"].as_str()?.into(), line: number("line")?, column: number("column")? })
}

impl Digest {
    /// The calls in progress, innermost first.
    pub fn calls(&self) -> impl Iterator<Item = &str> {
        self.waiting.iter().rev().map_while(|call| call.text.as_deref())
    }

    pub fn depth(&self) -> usize {
        self.waiting.len()
    }

    /// For an event that is left out.
    pub fn pass_over(&mut self, step: u64) {
        self.costs.steps = step;
    }

    pub fn take_in(&mut self, event: &Json) {
        let text = |key| event[key].as_str().unwrap_or("").to_owned();
        let (step, depth) = (event["step"].as_u64().unwrap_or(0), event["depth"].as_u64().unwrap_or(0));
        self.pass_over(step);
        if let Some(output) = event["output"].as_str() {
            self.print(output);
        }
        let (mut times, mut of_call) = (1, None);
        let act = match event["event"].as_str().unwrap_or("") {
            "apply" if event["procedure"] == true => {
                let arguments = event["args"].as_array().into_iter().flatten().filter_map(Json::as_str);
                let arguments: Vec<&str> = arguments.collect();
                let call = format!("{}({})", text("function"), arguments.join(", "));
                self.parameters_until = step.saturating_add(arguments.len() as u64);
                self.enter(&call, depth, event["tail"] == true);
                Act::Call(call)
            }
            "apply" => return self.last_builtin = (step, place_of(event)),
            // One return ends a whole row of tail calls. Counting each makes runs with and without them agree.
            "return" if event["function"].is_string() => {
                (times, of_call) = self.waiting.pop().map_or((1, None), |call| (call.calls, call.text));
                Act::Result(text("value"))
            }
            // A trace lists only the first arguments, but each parameter is bound in the step after the last.
            "bind" if step <= self.parameters_until => {
                return self.parameters_until = self.parameters_until.max(step.saturating_add(1));
            }
            // The order in which a program defines its functions is no part of what it does.
            "bind" if event["procedure"] == true => return,
            "bind" | "assign" => {
                self.costs.assignments += 1;
                Act::Assignment { name: text("name"), value: text("value") }
            }
            "commit" | "pending" | "rollback" => Act::Change(format!("{}: {}", text("event"), text("text"))),
            "catch" => return while self.waiting.pop_if(|call| call.depth >= depth).is_some() {},
            _ => return,
        };
        self.deeds.push_back((Deed { act, step, place: place_of(event), of_call }, times));
    }

    fn enter(&mut self, call: &str, depth: u64, is_tail: bool) {
        let (depth, earlier) = self.waiting.pop_if(|_| is_tail).map_or((depth, 0), |it| (it.depth, it.calls));
        self.waiting.push(Waiting { depth, calls: earlier + 1, text: Some(call.into()) });
        if let Some(outer) = self.waiting.len().checked_sub(CALLS_NAMED + 1) {
            self.waiting[outer].text = None;
        }
        let costs = &mut self.costs;
        (costs.calls, costs.tail_calls) = (costs.calls + 1, costs.tail_calls + u64::from(is_tail));
        costs.deepest = costs.deepest.max(self.waiting.len() as u64);
    }

    /// Output is compared line by line, however many writes each took.
    pub fn print(&mut self, output: &str) {
        self.has_output = true;
        for character in output.chars() {
            self.line.push(character);
            if character == '\n' || self.line.len() >= MOST_LINE_BYTES {
                self.end_line();
            }
        }
    }

    fn end_line(&mut self) {
        let (act, (step, place)) = (Act::Output(std::mem::take(&mut self.line)), self.last_builtin.clone());
        self.deeds.push_back((Deed { act, step, place, of_call: None }, 1));
    }

    pub fn end(&mut self, act: Act, place: Option<Place>) {
        if !self.line.is_empty() {
            self.end_line();
        }
        self.deeds.push_back((Deed { act, step: self.costs.steps, place, of_call: None }, 1));
    }
}
