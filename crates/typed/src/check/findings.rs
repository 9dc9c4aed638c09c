//! What a program's values can't tell when it runs, but their types can.

use cellisp_core::source::Span;
use rustc_hash::FxHashMap;

/// The desugarer goes by these where it can, and guesses from declarations in unchecked code.
#[derive(Default)]
pub struct Findings {
    /// Whether `x(…)` is a lookup, by the place of `x`. A lookup in `[]` fails, and a test is false.
    pub is_lookup: FxHashMap<Span, bool>,
    /// For each call of an aggregate function, the place of the chosen definition's name. With no
    /// values to fold, there is nothing else to choose by.
    pub aggregates: FxHashMap<Span, Span>,
}

impl Findings {
    /// Code can be checked several times with different types. It is a lookup only if it always is.
    pub(super) fn note_use(&mut self, collection: Span, is_lookup: bool) {
        *self.is_lookup.entry(collection).or_insert(true) &= is_lookup;
    }
}
