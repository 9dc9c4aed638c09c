//! Checks a Typed Cell program before it runs.
//!
//! A type is a set of values ([`types`]). The checker walks each body with an [`env::Env`] that says
//! what every variable may hold at that point; tests narrow it, and branches and loops widen it again.
//! An expression with an error in it has no values, and so fits wherever it is used: that is why one
//! mistake gives one message.

mod access;
mod attributes;
mod bodies;
mod calls;
mod changes;
mod comprehensions;
mod conditions;
mod dispatch;
mod env;
mod expressions;
mod findings;
mod generators;
mod loops;
mod names;
mod notes;
mod patterns;
mod procedures;
mod program;
mod report;
mod resolve;
mod schema_warnings;
mod schemas;
mod signatures;
mod statements;
#[cfg(test)]
mod tests;
mod types;

pub use findings::Findings;
pub use notes::{Noted, Target};

use super::syntax::tree::{Declaration, Entry};
use bodies::{Body, Prompt};
use bumpalo::Bump;
use cellisp_core::source::Diagnostic;
use program::{Declarations, Unit};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use types::Types;

/// Remembers what has been declared and assigned, so that entries at a prompt can build on it.
pub struct Checker<'a> {
    types: Types<'a>,
    prelude: Declarations<'a>,
    program: Declarations<'a>,
    /// What `program` was built from. An entry at the prompt rebuilds it with one unit more.
    units: Vec<Unit<'a>>,
    prompt: Prompt<'a>,
    body: Body<'a>,
    errors: Vec<Diagnostic>,
    /// How many declarations were too complex. After a few, the rest are not attempted.
    refusals: usize,
    pub findings: Findings,
    /// Taken only for an editor.
    notes: Option<RefCell<notes::Notes<'a>>>,
    /// About what was checked last.
    pub warnings: Vec<Diagnostic>,
    /// Makes errors of the warnings, so that their source declares nothing.
    pub denies_warnings: bool,
}

impl<'a> Checker<'a> {
    /// The prelude is trusted. Its bodies aren't checked, and a signature is read when first called.
    pub fn new(arena: &'a Bump, prelude: &[&'a [Declaration<'a>]]) -> Checker<'a> {
        let mut checker = Checker {
            types: Types::new(arena),
            prelude: Declarations::default(),
            program: Declarations::default(),
            units: Vec::new(),
            prompt: Prompt::default(),
            body: Body::default(),
            errors: Vec::new(),
            refusals: 0,
            findings: Findings::default(),
            notes: None,
            warnings: Vec::new(),
            denies_warnings: false,
        };
        checker.declare_prelude(prelude);
        checker
    }

    /// The errors in the files of a program, in order. If there are none, later checks see its
    /// declarations.
    pub fn check_files(&mut self, files: &[&'a [Declaration<'a>]]) -> Vec<Diagnostic> {
        self.check_unit(files.to_vec(), |_| {})
    }

    /// The errors in an entry at the prompt. If there are none, later checks see its variables, and
    /// its declarations replace the earlier ones that they overlap.
    pub fn check_entry(&mut self, entry: &Entry<'a>) -> Vec<Diagnostic> {
        self.check_unit(vec![entry.declarations], |checker| checker.entry(entry))
    }

    fn check_unit(&mut self, unit: Unit<'a>, then: impl FnOnce(&mut Self)) -> Vec<Diagnostic> {
        self.refusals = 0;
        self.warnings.clear();
        let declares = unit.iter().any(|file| !file.is_empty());
        let previous = declares.then(|| std::mem::take(&mut self.program));
        if declares {
            self.units.push(unit.clone());
            self.declare_program();
            unit.iter().copied().flatten().for_each(|declaration| self.declaration(declaration));
        }
        self.warnings.sort_by_key(|warning| warning.span);
        if self.denies_warnings && self.errors.is_empty() {
            self.errors.extend(self.warnings.drain(..).map(|it| Diagnostic { is_warning: false, ..it }));
        }
        then(self);
        let mut errors = std::mem::take(&mut self.errors);
        if let Some(previous) = previous.filter(|_| !errors.is_empty()) {
            self.units.pop();
            self.program = previous;
        }
        // Loops, closures and comprehensions are gone through more than once.
        let mut seen = FxHashSet::default();
        errors.retain(|error| seen.insert(error.span));
        errors.sort_by_key(|error| error.span);
        errors
    }
}
