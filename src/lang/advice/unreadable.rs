//! Advice on text that is good Scheme but can't be read here.

use super::foreign_names;
use crate::lang::Language;
use cellisp_core::reader::{self, Syntax};
use cellisp_core::source::{Sources, Span};

pub fn advice(sources: &Sources, syntax: Syntax, span: Span) -> Option<String> {
    let (text, culprit) = (&sources.get(span.source).text, sources.text(span));
    let before = text.get(..span.start as usize)?;
    let is_digits =
        |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_digit() || c == '-' || c == '.');
    if syntax == Syntax::Sild {
        let advice = "for a local name, call a function: ((lambda (y) (cons y y)) '(a))";
        return (culprit == "define").then(|| advice.into());
    }
    // These hide a bracket from Scheme's reader but not from ours, so the error may be far from them.
    let is_bracket = matches!(culprit, "(" | ")");
    if is_bracket && text.contains("#;") {
        return foreign_names::advice(Language::Lisp, "#|");
    }
    if before.ends_with("#\\") || is_bracket && ["#\\(", "#\\)", "#\\;"].iter().any(|it| text.contains(it)) {
        return foreign_names::advice(Language::Lisp, "#\\");
    }
    match culprit.split_once('/') {
        Some((a, b)) if is_digits(a) && is_digits(b) => {
            Some(format!("there are no fractions: write (/ {a} {b})"))
        }
        _ if culprit.strip_suffix(',').is_some_and(is_digits) => {
            Some("items have only spaces between them".into())
        }
        _ if culprit.starts_with('[') => in_square_brackets(sources, span, before),
        _ => foreign_names::advice(Language::Lisp, culprit),
    }
}

/// Racket writes the clauses of `cond` and the bindings of `let` in square brackets.
fn in_square_brackets(sources: &Sources, span: Span, before: &str) -> Option<String> {
    let tokens = reader::tokens(Syntax::Lisp, span.source, before).ok()?;
    let mut operators = Vec::new();
    for (at, &(category, _)) in tokens.iter().enumerate() {
        match category {
            "open" => operators.push(tokens.get(at + 1).map_or("", |&(_, next)| sources.text(next))),
            "close" => drop(operators.pop()),
            _ => {}
        }
    }
    match operators[..] {
        [.., "cond"] => Some(
            "tests and results take turns, with no brackets around a pair: write (cond test result test result default)"
                .into(),
        ),
        [.., binder @ ("let" | "let*" | "letrec"), _] | [.., binder @ "case"] => {
            foreign_names::advice(Language::Lisp, binder)
        }
        _ => None,
    }
}
