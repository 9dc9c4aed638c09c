//! Blocks in places where nothing runs them.

use super::braces::as_short_circuit;
use super::program::Program;
use super::respell::{self, replaced, short, spaced};
use super::tree::Node;
use super::uses::never_called;
use cellisp_core::source::Diagnostic;
use std::cell::LazyCell;

pub fn check(program: &Program) -> Vec<Diagnostic> {
    let is_never_called = LazyCell::new(|| never_called(program));
    let check_call = |(call, builtin, operands)| {
        as_test(program, call, builtin, operands)
            .or_else(|| as_result(program, call, builtin, operands).filter(|_| is_never_called[call.index]))
    };
    program.builtin_calls().filter_map(check_call).collect()
}

fn as_test(program: &Program, call: &Node, builtin: &str, operands: &[Node]) -> Option<Diagnostic> {
    let tests: Vec<&Node> = match builtin {
        "if" | "not" => operands.iter().take(1).collect(),
        "&&" | "||" => operands.iter().collect(),
        "cond" => operands.as_chunks().0.iter().map(|[test, _]| test).collect(),
        "match" => cases(program, operands).filter_map(<[Node]>::first).collect(),
        _ => return None,
    };
    let blocks: Vec<&Node> = tests.into_iter().filter(|test| test.is_block()).collect();
    let message = format!("`{builtin}` does not run this block, and takes it as true whatever is in it");
    let warning = Diagnostic::warning(blocks.first()?.span, message);
    Some(warning.help(match builtin {
        "&&" | "||" => as_short_circuit(program, builtin, operands),
        _ => respell::write(without_braces(program, call, &blocks), "the test without braces"),
    }))
}

fn as_result(program: &Program, call: &Node, builtin: &str, operands: &[Node]) -> Option<Diagnostic> {
    let results: Vec<&Node> = match builtin {
        "cond" => operands.chunks(2).filter_map(<[Node]>::last).collect(),
        "match" => cases(program, operands).flat_map(|case| case.iter().skip(1)).collect(),
        _ => return None,
    };
    let blocks: Vec<&Node> = results.into_iter().filter(|result| result.is_block()).collect();
    let message = format!("this block never runs: `{builtin}` gives it as a value, which nothing calls");
    let warning = Diagnostic::warning(blocks.first()?.span, message);
    Some(warning.help(respell::write(without_braces(program, call, &blocks), "(do …) in place of {…}")))
}

fn cases<'p>(program: &Program<'p>, operands: &[Node]) -> impl Iterator<Item = &'p [Node]> {
    let tree = program.tree;
    operands.iter().filter(|case| case.is_block()).map(move |case| tree.items(case))
}

fn without_braces(program: &Program, call: &Node, blocks: &[&Node]) -> Option<String> {
    replaced(program, call, blocks.iter().copied(), |block| match program.tree.items(block) {
        [only] => short(program, only).into(),
        forms => format!("(do {})", spaced(program, forms)),
    })
}
