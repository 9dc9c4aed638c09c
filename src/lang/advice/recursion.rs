//! Finds the calls that a function makes to itself whatever its arguments are.

use super::names::Meaning;
use super::program::Program;
use super::tree::Node;
use rustc_hash::FxHashMap;

/// The places of such calls and of the forms around them, each with the function's name.
pub fn endless_forms<'p>(program: &Program<'p>) -> FxHashMap<usize, &'p str> {
    let mut endless = FxHashMap::default();
    for (name, meanings) in program.names.all() {
        // A name that is ever anything but a function may not be this one where it is called.
        let bodies: Option<Vec<&Node>> = meanings.iter().map(|&meaning| body_of(program, meaning)).collect();
        for body in bodies.into_iter().flatten() {
            for call in calls_always_made(program, body, name) {
                let around = std::iter::successors(Some(call), |node| program.tree.parent(node));
                for node in around.take_while(|node| node.index >= body.index) {
                    if endless.insert(node.index, name).is_some() {
                        break;
                    }
                }
            }
        }
    }
    endless
}

/// The body of the function that a name is bound to.
pub fn body_of<'p>(program: &Program<'p>, meaning: Meaning<'p>) -> Option<&'p Node> {
    match meaning {
        Meaning::Function(body) => Some(body),
        Meaning::ValueOf(value) => match program.builtin_call(value)? {
            ("lambda" | "λ", operands) => operands.last(),
            _ => None,
        },
        Meaning::Unknown => None,
    }
}

fn calls_always_made<'p>(program: &Program<'p>, body: &'p Node, name: &str) -> Vec<&'p Node> {
    let statements = if body.is_block() { program.tree.items(body) } else { std::slice::from_ref(body) };
    let (mut unvisited, mut calls) = (Vec::from_iter(statements), Vec::new());
    while let Some(node) = unvisited.pop() {
        let Some((head, operands)) = program.tree.call(node) else { continue };
        calls.extend((program.names.label(head) == Some(name)).then_some(node));
        match program.names.likely_builtin(head) {
            Some("quote" | "lambda" | "λ" | "func") => {}
            Some("cond") => unvisited.extend(operands.first()),
            _ => unvisited.extend(program.tree.items(node)),
        }
    }
    calls
}
