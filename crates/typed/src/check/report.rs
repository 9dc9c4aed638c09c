//! Recording errors.

use super::Checker;
use super::types::Ty;
use cellisp_core::source::{Diagnostic, Span};
use cellisp_frontend::closest;
use std::fmt;

/// A type that an expression must have, and why.
#[derive(Clone, Copy)]
pub struct Want<'a> {
    pub ty: Ty,
    pub role: Role<'a>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    Result(&'a str),
    Variable(&'a str),
    Implicit(&'a str),
    Argument { callee: &'a str, at: usize, of: usize },
    Column { relation: &'a str, at: usize },
    Other(&'static str),
}

impl<'a> Role<'a> {
    pub fn wants(self, ty: Ty) -> Want<'a> {
        Want { ty, role: self }
    }
}

impl fmt::Display for Role<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Role::Result(name) => write!(out, "the result of `{}`", spelling(name)),
            Role::Variable(name) => write!(out, "the value for `{name}`"),
            Role::Implicit(name) => write!(out, "the implicit argument `{name}`"),
            Role::Argument { callee, .. } if is_operator(callee) => {
                write!(out, "this operand of `{}`", spelling(callee))
            }
            Role::Argument { callee, of: 1, .. } => write!(out, "the argument of `{callee}`"),
            Role::Argument { callee, at, .. } => write!(out, "argument {} of `{callee}`", at + 1),
            Role::Column { relation, at } => write!(out, "the value for column {at} of `{relation}`"),
            Role::Other(text) => out.write_str(text),
        }
    }
}

pub fn is_operator(name: &str) -> bool {
    name.starts_with('(')
}

/// `+` for `(_+_)`.
pub fn spelling(name: &str) -> &str {
    if name == "(_[_])" {
        "[]"
    } else if is_operator(name) {
        name.trim_matches(['(', '_', ')'])
    } else {
        name
    }
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "`f` takes 1 or 3 arguments, but is given 2".
pub fn wrong_count(span: Span, name: &str, mut expected: Vec<usize>, noun: &str, given: usize) -> Diagnostic {
    expected.sort_unstable();
    expected.dedup();
    let last = plural(expected.pop().unwrap_or(0), noun);
    let others: String = expected.iter().map(|count| format!("{count} or ")).collect();
    Diagnostic::new(span, format!("`{name}` takes {others}{last}, but is given {given}"))
}

pub fn with_guess<'n>(
    error: Diagnostic,
    wrong: &str,
    known: impl IntoIterator<Item = &'n str>,
) -> Diagnostic {
    match closest(wrong, known) {
        Some(name) => error.help(format!("did you mean `{name}`?")),
        None => error,
    }
}

impl<'a> Checker<'a> {
    /// Gives the type of an expression that has an error.
    pub(super) fn report(&mut self, error: Diagnostic) -> Ty {
        if !self.types.is_exhausted() {
            self.errors.push(error);
        }
        Ty::NEVER
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>) -> Ty {
        self.report(Diagnostic::new(span, message))
    }

    /// Records code that looks pointless, such as a pattern that can't match, or that it doesn't.
    ///
    /// Knowing more makes more code look so. A doubt therefore becomes an error only if it arises
    /// every time its code is checked, down to a last pass that narrows as little as it may.
    pub(super) fn doubt(&mut self, span: Span, error: Option<Diagnostic>) {
        let verdict = self.body.doubts.entry(span).or_insert_with(|| error.clone());
        if error.is_none() {
            *verdict = None;
        }
    }

    pub(super) fn mismatch(&mut self, span: Span, found: Ty, want: Want) -> Diagnostic {
        let mut error = Diagnostic::new(span, format!("{} has the wrong type", want.role))
            .note(format!("expected: {}", self.types.show(want.ty)))
            .note(format!("   found: {}", self.types.show_against(found, want.ty)));
        error.notes.extend(self.types.explain(found, want.ty));
        match self.body.unsettled {
            Some(name) if found == Ty::ANY => error.help(format!(
                "the type of `{name}` grows at each turn of a loop; declare it with `{name} : Type;`"
            )),
            _ => error,
        }
    }

    /// Reports a type that doesn't fit, and says whether it does.
    pub(super) fn require(&mut self, span: Span, found: Ty, want: Want) -> bool {
        let fits = self.types.is_subtype(found, want.ty);
        if !fits {
            let error = self.mismatch(span, found, want);
            self.report(error);
        }
        fits
    }

    /// For a value that must be one of several kinds of thing, where `misfit` is a shape that isn't.
    pub(super) fn wrong_kind(&mut self, span: Span, message: &str, found: Ty, misfit: Ty) -> Ty {
        let mut error =
            Diagnostic::new(span, message).note(format!("found: {}", self.types.show_loosely(found)));
        let filled = self.types.subtract(found, Ty::EMPTY);
        if self.types.alternatives(filled).len() > 1 {
            error = error.note(format!("this may be `{}`; test it first", self.types.show_loosely(misfit)));
        }
        if self.types.show(misfit) == "String" {
            error = error.help("for a string, use `length(s)`, `s[i]`, or `untag(s)` for its characters");
        }
        self.report(error)
    }
}
