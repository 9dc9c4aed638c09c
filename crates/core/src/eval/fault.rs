//! Why a step failed. A fault keeps values as values, so that the language can word them later.

use super::{Frame, Machine};
use crate::heap::{Exhausted, Label, NativeId, NodeId, Value};
use crate::source::{Diagnostic, Span};

pub type Outcome<T> = Result<T, Fault>;

/// How much of a value a message shows.
const SHOWN_CHARS: usize = 200;

/// Boxed, so that succeeding costs next to nothing.
#[derive(Clone)]
pub struct Fault(Box<Details>);

#[derive(Clone)]
pub enum Cause {
    Error,
    /// The program raised this value.
    Thrown(Value),
    /// Source that was read during the run is malformed.
    Syntax(Diagnostic),
    /// A limit or an interruption, which no program may catch.
    Limit,
    Exit(u8),
    /// Nobody reads the output any more.
    ClosedPipe,
    /// A builtin has done nothing yet, and is to be applied again.
    Retry,
}

#[derive(Clone)]
struct Details {
    cause: Cause,
    message: Vec<Piece>,
    notes: Vec<String>,
    node: Option<NodeId>,
    builtin: Option<NativeId>,
    unknown_name: Option<Label>,
}

#[derive(Clone)]
enum Piece {
    Text(String),
    Shown(Value),
    Described(Value),
    BuiltinName,
}

impl Fault {
    #[cold]
    pub fn of(cause: Cause) -> Fault {
        let (message, notes) = (Vec::new(), Vec::new());
        Fault(Box::new(Details { cause, message, notes, node: None, builtin: None, unknown_name: None }))
    }

    pub fn new(text: impl Into<String>) -> Fault {
        Fault::of(Cause::Error).text(text)
    }

    pub fn limit(text: impl Into<String>) -> Fault {
        Fault::of(Cause::Limit).text(text)
    }

    /// A message that starts with the name of the builtin that failed.
    pub fn builtin(text: impl Into<String>) -> Fault {
        Fault::of(Cause::Error).piece(Piece::BuiltinName).text(text)
    }

    /// "`car` expects a list, but was given the number 1".
    pub fn expected(what: &str, given: Value) -> Fault {
        Fault::builtin(format!(" expects {what}, but was given ")).described(given)
    }

    /// The language's own error for a name that means nothing here.
    pub fn unbound(machine: &Machine, name: Label) -> Fault {
        let mut fault = (machine.dialect.unbound)(machine.heap.name(name));
        fault.0.unknown_name = Some(name);
        fault
    }

    pub fn missing_argument(machine: &Machine, name: Label) -> Fault {
        Fault::new(format!("the call gave no argument for `{}`", machine.heap.name(name)))
    }

    fn piece(mut self, piece: Piece) -> Fault {
        self.0.message.push(piece);
        self
    }

    pub fn text(self, text: impl Into<String>) -> Fault {
        self.piece(Piece::Text(text.into()))
    }

    /// Adds a value as the language writes it.
    pub fn shown(self, value: Value) -> Fault {
        self.piece(Piece::Shown(value))
    }

    /// Adds a value with its type.
    pub fn described(self, value: Value) -> Fault {
        self.piece(Piece::Described(value))
    }

    /// Adds " takes 2 arguments, but was given 3".
    pub fn wrong_count(self, fewest: usize, most: usize, given: usize) -> Fault {
        let (count, last) = match most {
            usize::MAX => (format!("at least {fewest}"), fewest),
            _ if fewest == most => (fewest.to_string(), most),
            _ => (format!("{fewest} to {most}"), most),
        };
        self.text(format!(
            " takes {count} argument{}, but was given {given}",
            if last == 1 { "" } else { "s" }
        ))
    }

    pub fn help(mut self, advice: impl AsRef<str>) -> Fault {
        self.0.notes.push(format!("help: {}", advice.as_ref()));
        self
    }

    /// Says which expression failed, unless that is known already.
    pub fn at(mut self, node: NodeId) -> Fault {
        self.0.node.get_or_insert(node);
        self
    }

    /// Says which builtin failed, unless that is known already.
    pub fn named(mut self, builtin: NativeId) -> Fault {
        self.0.builtin.get_or_insert(builtin);
        self
    }

    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    pub fn node(&self) -> Option<NodeId> {
        self.0.node
    }

    pub fn unknown_name(&self) -> Option<Label> {
        self.0.unknown_name
    }

    pub fn message(&self, machine: &Machine) -> String {
        let word = |piece: &Piece| match *piece {
            Piece::Text(ref text) => text.clone(),
            Piece::Shown(value) => machine.show(value, SHOWN_CHARS),
            Piece::Described(value) => (machine.dialect.describe)(&machine.heap, value),
            Piece::BuiltinName => {
                match self.0.builtin.map(|id| (machine.dialect.written_name)(machine.heap.name(id.name()))) {
                    None | Some("") => "this operation".into(),
                    Some(name) => format!("`{name}`"),
                }
            }
        };
        match &self.0.cause {
            Cause::Syntax(error) => format!("{}: {}", machine.sources.place(error.span), error.message),
            Cause::Thrown(value) => {
                machine.heap.text(*value).map_or_else(|| word(&Piece::Shown(*value)), String::from)
            }
            _ => self.0.message.iter().map(word).collect(),
        }
    }

    /// The message, at the innermost expression of the user's own that was being evaluated.
    pub fn diagnostic(&self, machine: &Machine) -> Diagnostic {
        if let Cause::Syntax(diagnostic) = &self.0.cause {
            return diagnostic.clone();
        }
        // A sequence frame stands for an expression that hasn't started.
        let waiting = machine.frames.iter().rev().filter(|frame| !matches!(frame, Frame::Sequence { .. }));
        let mut spans =
            self.0.node.into_iter().chain(waiting.map(Frame::node)).filter_map(|node| machine.span(node));
        let span = spans.find(|span| !machine.sources.get(span.source).is_prologue);
        let latest = || machine.sources.iter().last().map(|(source, _)| Span::new(source, 0, 0));
        let diagnostic = Diagnostic::new(span.or_else(latest).unwrap_or_default(), self.message(machine));
        Diagnostic { notes: self.0.notes.clone(), ..diagnostic }
    }
}

impl From<Exhausted> for Fault {
    fn from(limit: Exhausted) -> Fault {
        match limit {
            Exhausted::Memory { max_bytes } => {
                Fault::limit(format!("the program needs more than {} MB of memory", max_bytes >> 20))
                    .help("check for data that grows without end, or raise --max-memory")
            }
            Exhausted::Steps { max_steps } => {
                Fault::limit(format!("the program took more than {max_steps} steps"))
                    .help("check that it ends, or raise --max-steps")
            }
        }
    }
}
