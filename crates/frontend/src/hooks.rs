//! What a front end tells the stepper and the viewer, where cells and values alone would mislead them.

use cellisp_core::eval::{Call, Machine};
use cellisp_core::heap::{Heap, Label, ProcRef, RecordRef, Value};
use cellisp_core::source::Span;

/// The defaults suit a language that is written as the core's own forms are.
pub trait LanguageHooks {
    /// The text of `Dialect::show_call`, made to stand as one piece within a sentence.
    fn enclose_call(&self, call: String) -> String {
        format!("({call})")
    }

    /// Whether source that desugaring turned into a builtin's call on constants is a literal.
    fn is_literal(&self, _source: &str) -> bool {
        false
    }

    /// The title of a record's box; `None` if it has no tag, or is better written than drawn.
    fn record_tag<'a>(&self, _heap: &'a Heap, _record: RecordRef) -> Option<&'a str> {
        None
    }

    /// The names of a record's fields; empty if they have none.
    fn field_names<'a>(&self, _heap: &'a Heap, _record: RecordRef) -> &'a [Value] {
        &[]
    }

    /// Whether a value counts as true in the language's own conditionals.
    fn is_true(&self, value: Value) -> bool {
        value.is_truthy()
    }

    /// The rows of a foreign collection, end to end, and how many values each has.
    fn rows(&self, _heap: &Heap, _collection: Value) -> Option<(Vec<Value>, usize)> {
        None
    }

    /// Whether a closure stands for a pair, whose two halves are the variables of its scope.
    fn is_pair(&self, _heap: &Heap, _closure: ProcRef) -> bool {
        false
    }

    /// False if a variable has a slot in its call's scope, but the source at this place doesn't have it.
    fn is_in_scope(&self, _variable: Label, _place: SourcePlace) -> bool {
        true
    }

    /// The name of the declaration that an object with members is an instance of.
    fn class_name<'a>(&self, _heap: &'a Heap, _object: Value) -> Option<&'a str> {
        None
    }

    /// The objects whose members can also be reached through this one.
    fn delegates(&self, _heap: &Heap, _object: Value) -> Vec<Value> {
        Vec::new()
    }

    /// What a call of a builtin is about to do to an object's members.
    fn member_write(&self, _machine: &Machine, _call: Call) -> Option<MemberWrite> {
        None
    }

    /// A sentence about a call of a builtin that the source doesn't spell as a call.
    fn explain_builtin(&self, _machine: &Machine, _call: Call) -> Option<String> {
        None
    }
}

/// For a language that needs only the defaults.
pub struct CoreHooks;

impl LanguageHooks for CoreHooks {}

/// How far a call has got.
#[derive(Clone, Copy)]
pub struct SourcePlace {
    pub span: Span,
    /// Whether the code in the span has finished.
    pub is_after: bool,
}

#[derive(Clone, Copy)]
pub enum MemberWrite {
    /// Asks for a change. If that is ever made, a `MemberChange` cites the request by its number.
    Request { object: Value, member: usize, number: usize },
    /// Sets every member at once, if the call gives a true value.
    ReplaceAll { object: Value },
}

/// Marks program text in a sentence. Its own backticks and control characters are replaced.
pub fn code(text: &str) -> String {
    let harmless = |c: char| match c {
        '`' => 'ˋ',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    format!("`{}`", text.chars().map(harmless).collect::<String>())
}
