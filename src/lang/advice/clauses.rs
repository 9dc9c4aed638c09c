//! `cond` written as in Scheme, with brackets around each test and its result.

use super::inference::{Sort, sort_of};
use super::program::Program;
use super::respell::{self, replaced, short, spaced};
use super::tree::Node;
use crate::lang::Language;
use cellisp_core::heap::Value;
use cellisp_core::source::Diagnostic;

pub fn check(program: &Program, call: &Node, operands: &[Node]) -> Option<Diagnostic> {
    let clause = operands.iter().find(|operand| is_clause(program, operand))?;
    let message =
        "this is read as a call of its test, not as a clause, so `cond` will fail or choose wrongly";
    Some(Diagnostic::warning(clause.span, message).help(without_brackets(program, call, operands)))
}

/// Whether a form is a list that starts with a truth value, which nobody would mean to call.
pub fn is_clause(program: &Program, node: &Node) -> bool {
    program.tree.call(node).is_some_and(|(test, _)| {
        program.tree.lookup(node).is_none()
            && (is_default(program, test) || sort_of(program, test) == Sort::Scalar)
    })
}

/// Whether a test is one of the words for "in every other case".
fn is_default(program: &Program, test: &Node) -> bool {
    let word = program.tree.after_quote_mark(test).unwrap_or(test);
    match program.names.label(word) {
        Some(name @ ("else" | "t" | "otherwise")) => {
            program.names.global(word) == Value::Unbound && !program.names.is_bound(name)
        }
        _ => test.value == Value::Truth,
    }
}

pub fn without_brackets(program: &Program, call: &Node, operands: &[Node]) -> String {
    let is_sild = program.language == Language::Sild;
    let fits = |clause: &Node| match program.tree.items(clause).len() {
        2 => clause.is_list(),
        count => count > 2 && clause.is_list() && !is_sild,
    };
    let flat = |clause: &Node| {
        let Some((test, results)) = program.tree.call(clause) else { return String::new() };
        let result = match results {
            [only] => short(program, only).into(),
            _ => format!("(do {})", spaced(program, results)),
        };
        let is_last = operands.last().is_some_and(|last| last.index == clause.index);
        match (is_default(program, test), is_last) {
            (true, true) => result,
            (true, false) => format!("#t {result}"),
            (false, _) => format!("{} {result}", short(program, test)),
        }
    };
    let code = replaced(program, call, operands, flat).filter(|_| operands.iter().all(fits));
    let advice = respell::write(code, "(cond test result test result default)");
    format!("tests and results take turns, with no brackets around a pair: {advice}")
}

/// A clause as the inside of a case of `match`.
pub fn as_case(program: &Program, clause: &Node) -> String {
    match program.tree.call(clause) {
        Some((test, results)) if is_default(program, test) => format!("true {}", spaced(program, results)),
        _ => spaced(program, program.tree.items(clause)),
    }
}
