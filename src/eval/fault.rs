//! Why a step failed. A fault keeps values as values, so that the language can word them later.

use super::Runtime;
use crate::heap::{Exhausted, Label, NativeId, NodeId, Value};
use crate::source::Diagnostic;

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
    /// A builtin has done nothing yet, and is to be applied again, perhaps after a collection.
    Retry {
        collects: bool,
    },
}

#[derive(Clone)]
struct Details {
    cause: Cause,
    message: Vec<Piece>,
    notes: Vec<String>,
    node: Option<NodeId>,
    builtin: Option<NativeId>,
    delegate: Option<&'static str>,
    /// A wrong name and those it may be a misspelling of. They are compared only if it is reported.
    misspelling: Option<(String, Vec<Label>)>,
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
        Fault(Box::new(Details {
            cause,
            message,
            notes,
            node: None,
            builtin: None,
            delegate: None,
            misspelling: None,
        }))
    }

    #[cold]
    pub fn new(text: impl Into<String>) -> Fault {
        Fault::of(Cause::Error).text(text)
    }

    #[cold]
    pub fn limit(text: impl Into<String>) -> Fault {
        Fault::of(Cause::Limit).text(text)
    }

    /// A message that starts with the name of the builtin that failed.
    #[cold]
    pub fn builtin(text: impl Into<String>) -> Fault {
        Fault::of(Cause::Error).piece(Piece::BuiltinName).text(text)
    }

    /// "`car` expects a list, but was given the number 1".
    #[cold]
    pub fn expected(what: &str, given: Value) -> Fault {
        Fault::builtin(format!(" expects {what}, but was given ")).described(given)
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

    /// Has the machine pass a builtin's call on to a global procedure, if there is one of this name.
    pub fn or_call(mut self, procedure: &'static str) -> Fault {
        self.0.delegate = Some(procedure);
        self
    }

    pub(super) fn suggesting(mut self, wrong: &str, known: Vec<Label>) -> Fault {
        self.0.misspelling = Some((wrong.into(), known));
        self
    }

    /// Says which expression failed, unless that is known already.
    #[cold]
    pub fn at(mut self, node: NodeId) -> Fault {
        self.0.node.get_or_insert(node);
        self
    }

    #[cold]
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

    pub(super) fn delegate(&self) -> Option<&'static str> {
        self.0.delegate
    }

    pub fn message(&self, rt: &Runtime) -> String {
        let word = |piece: &Piece| match *piece {
            Piece::Text(ref text) => text.clone(),
            Piece::Shown(value) => (rt.dialect.show)(&rt.heap, value, SHOWN_CHARS),
            Piece::Described(value) => (rt.dialect.describe)(&rt.heap, value),
            Piece::BuiltinName => {
                match self.0.builtin.map(|id| (rt.dialect.written_name)(rt.heap.name(id.name()))) {
                    None | Some("") => "this operation".into(),
                    Some(name) => format!("`{name}`"),
                }
            }
        };
        match &self.0.cause {
            Cause::Syntax(error) => format!("{}: {}", rt.sources.place(error.span), error.message),
            Cause::Thrown(value) => {
                rt.heap.text(*value).map_or_else(|| word(&Piece::Shown(*value)), String::from)
            }
            _ => self.0.message.iter().map(word).collect(),
        }
    }

    pub(super) fn notes(&self, rt: &Runtime) -> Vec<String> {
        let misspelling = self.0.misspelling.as_ref().filter(|_| self.0.notes.is_empty());
        let suggestion = misspelling.and_then(|(wrong, known)| rt.suggestion(wrong, known));
        self.0.notes.iter().cloned().chain(suggestion).collect()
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
