//! A program's forms, with what is known of them before they run.

use super::names::Names;
use super::recursion;
use super::tree::{Node, Tree};
use crate::lang::Language;
use cellisp_core::eval::Machine;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

pub struct Program<'p> {
    pub language: Language,
    pub machine: &'p Machine,
    pub tree: &'p Tree,
    pub names: Names<'p>,
    /// For each node, whether it is an expression rather than data or a list of parameters.
    is_code: Vec<bool>,
    builtin_calls: Vec<(&'p Node, &'static str, &'p [Node])>,
    endless: OnceCell<FxHashMap<usize, &'p str>>,
}

impl<'p> Program<'p> {
    pub fn new(language: Language, machine: &'p Machine, tree: &'p Tree) -> Program<'p> {
        let names = Names::of(machine, tree);
        let mut is_code: Vec<bool> = tree.nodes().iter().map(|node| !node.is_quoted).collect();
        for node in tree.nodes() {
            let unevaluated = match tree.call(node).map(|(head, rest)| (names.likely_builtin(head), rest)) {
                _ if !is_code[node.index] => tree.items(node),
                Some((Some("quote"), operands)) => operands,
                Some((Some("lambda" | "λ" | "define"), operands @ [first, _, ..]))
                    if names.is_parameter_list(first) =>
                {
                    &operands[..1]
                }
                _ => &[],
            };
            unevaluated.iter().for_each(|item| is_code[item.index] = false);
        }
        let builtin_call = |call: &'p Node| {
            let (head, operands) = tree.call(call).filter(|_| is_code[call.index])?;
            Some((call, names.builtin(head)?, operands))
        };
        let builtin_calls = tree.nodes().iter().filter_map(builtin_call).collect();
        Program { language, machine, tree, names, is_code, builtin_calls, endless: OnceCell::new() }
    }

    pub fn is_code(&self, node: &Node) -> bool {
        self.is_code[node.index]
    }

    pub fn text(&self, node: &Node) -> &'p str {
        self.machine.sources.text(node.span)
    }

    /// The builtin that a form surely calls, and its operands.
    pub fn builtin_call(&self, node: &Node) -> Option<(&'static str, &'p [Node])> {
        let (head, operands) = self.tree.call(node)?;
        Some((self.names.builtin(head)?, operands))
    }

    pub fn builtin_calls(&self) -> impl Iterator<Item = (&'p Node, &'static str, &'p [Node])> {
        self.builtin_calls.iter().copied()
    }

    /// After `(prologue …)`, as in the output of `show core`, no name means what it does now.
    pub fn changes_language(&self) -> bool {
        self.builtin_calls().any(|(_, builtin, _)| builtin == "prologue")
    }

    /// The function that evaluates this form in every call, if the form always calls it again.
    pub fn recurs_without_end(&self, node: &Node) -> Option<&'p str> {
        self.endless.get_or_init(|| recursion::endless_forms(self)).get(&node.index).copied()
    }
}
