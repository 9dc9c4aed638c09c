//! Dots that were meant to make a pair, or to start a number.

use super::inference::{Sort, sort_of};
use super::program::Program;
use super::respell::{self, short, spaced};
use super::tree::Node;
use crate::lang::Language;
use cellisp_core::heap::Value;
use cellisp_core::source::{Diagnostic, Span};

pub fn check(program: &Program) -> Vec<Diagnostic> {
    let nodes = if program.language == Language::Lisp { program.tree.nodes() } else { &[] };
    nodes.iter().filter_map(|node| lookup(program, node)).collect()
}

/// In Lisp, `a . b` is `a.b`.
fn lookup(program: &Program, node: &Node) -> Option<Diagnostic> {
    let (base, key) = program.tree.lookup(node)?;
    let between =
        program.machine.sources.text(Span { start: base.span.end, end: key.span.start, ..node.span });
    let is_hopeless = || program.is_code(node) && sort_of(program, base) == Sort::Scalar;
    if !between.starts_with(char::is_whitespace) {
        return None;
    }
    if !between.ends_with(char::is_whitespace) {
        let is_fraction = matches!(key.value, Value::Float(_)) && (node.is_quoted || is_hopeless());
        let message = "this dot looks up a key in what is before it; it does not start a number";
        return is_fraction.then(|| {
            Diagnostic::warning(node.span, message).help(format!("write 0.{}", short(program, key)))
        });
    }
    let list = program.tree.parent(node).filter(|list| list.is_list())?;
    let (_, before) = program.tree.items(list).split_last().filter(|(last, _)| last.index == node.index)?;
    if program.is_code(node) && !is_hopeless() {
        return None;
    }
    let advice = if program.is_code(node) || node.is_quoted {
        let items = format!("({} {} {})", spaced(program, before), short(program, base), tail(program, key));
        format!("use a list: {}", respell::write(Some(items.replacen("( ", "(", 1)), "(a b)"))
    } else {
        "a function has a fixed number of parameters: pass the rest as a list".into()
    };
    let message = "there are no dotted pairs: this is one item, a lookup of what follows the dot";
    Some(Diagnostic::warning(node.span, message).help(advice))
}

/// What follows a dot, as the last items of a list.
fn tail(program: &Program, node: &Node) -> String {
    match node.is_list() && program.tree.after_quote_mark(node).is_none() || node.value == Value::Nil {
        true => spaced(program, program.tree.items(node)),
        false => short(program, node).into(),
    }
}
