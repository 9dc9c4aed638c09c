//! Code that was meant to run later, or not at all, but has no braces and so runs at once.

use super::inference::{Sort, is_arithmetic, sort_of};
use super::program::Program;
use super::respell::{self, replaced, short};
use super::tree::Node;
use crate::lang::Language;
use cellisp_core::source::Diagnostic;

/// Only so many operands of a test are looked at, to keep the time linear.
const MOST_TEST_OPERANDS: usize = 8;

pub fn check(program: &Program, call: &Node, builtin: &str, operands: &[Node]) -> Option<Diagnostic> {
    let is_bare = |operand: &&Node| is_never_function(program, operand);
    let (culprit, effect) = match (builtin, operands) {
        ("if", [test, branches @ ..]) if branches.len() <= 2 => {
            let bare = |it: &&Node| is_bare(it) || is_tested_as_data(program, test, it);
            let culprit = worst(program, branches.iter().filter(bare))?;
            let effect = match runs(program, culprit) {
                true => "this branch runs whether or not it is chosen",
                false => "`if` will fail when it chooses this branch",
            };
            (culprit, effect.into())
        }
        ("while", [test, ..]) if is_bare(&test) => {
            (test, "`while` will fail: this test is worked out only once".into())
        }
        ("while", [_, body]) if is_bare(&body) => {
            (body, "`while` can't repeat this body: it runs once, before the test".into())
        }
        ("try", [body, _]) if is_bare(&body) => {
            (body, "errors here are not caught: this body runs before `try` starts".into())
        }
        ("try", [_, handler]) if is_bare(&handler) => match runs(program, handler) {
            true => (handler, "this handler runs first, whether or not there is an error".into()),
            false => (handler, "`try` will fail when it calls this handler".into()),
        },
        ("match", cases) => {
            let culprit = cases.iter().find(|it| is_bare(it) || super::clauses::is_clause(program, it))?;
            (culprit, "this case runs at once, and `match` will fail when it gets to it".into())
        }
        ("lambda", [param, body]) if takes_quote_as_parameter(program, param, body) => {
            (body, "this body makes a function of two arguments, `quote` and its own parameter".into())
        }
        ("list-for" | "list-map" | "list-filter", [_, code])
            if code.is_list() && sort_of(program, code) == Sort::Scalar =>
        {
            let message =
                format!("this runs once, not for each item, and `{builtin}` will fail to call its value");
            let function =
                replaced(program, call, [code], |it| format!("(lambda (item) {})", short(program, it)));
            let advice = respell::write(function, &format!("({builtin} xs (lambda (item) …))"));
            return Some(Diagnostic::warning(code.span, message).help(advice));
        }
        ("lambda", [params, _, ..]) if program.names.is_parameter_list(params) => return None,
        ("func", [_, .., body]) | ("lambda" | "with" | "bind", [_, .., body]) if is_bare(&body) => (
            body,
            format!(
                "this body runs before `{builtin}` has given it its variables, and `{builtin}` will fail"
            ),
        ),
        ("and" | "or", [_, later @ ..]) => {
            let matters = |it: &&Node| has_effect(program, it) || program.recurs_without_end(it).is_some();
            (later.iter().find(matters)?, format!("this runs even when `{builtin}` has its answer already"))
        }
        ("&&" | "||", [_, later @ ..]) => {
            let culprit = later.iter().find(|it| program.recurs_without_end(it).is_some())?;
            (culprit, format!("`{builtin}` evaluates every operand"))
        }
        _ => return None,
    };
    let cause = match (builtin, program.language) {
        ("&&" | "||", _) => "",
        (_, Language::Cell) => ", because it is not a function",
        _ => ", because it is not a block",
    };
    let mut warning = Diagnostic::warning(culprit.span, effect + cause);
    if let Some(name) = program.recurs_without_end(culprit) {
        warning = warning.note(format!("so `{name}` will call itself without end"));
    }
    Some(warning.help(with_braces(program, call, builtin, operands)?))
}

/// How to write a call to a builtin that takes blocks.
pub fn with_braces(program: &Program, call: &Node, builtin: &str, operands: &[Node]) -> Option<String> {
    let is_cell = program.language == Language::Cell;
    let last = &operands[operands.len().checked_sub(1)?..];
    let (code, pattern) = match builtin {
        "if" if is_cell => (&operands[1..], "if(test, {…;}, {…;})"),
        "if" => (&operands[1..], "(if test {…} {…})"),
        "while" => (operands, "(while {test} {…})"),
        "try" => (operands, "(try {…} {…})"),
        "match" => (operands, "(match {test …} {true …})"),
        "func" => (last, "(func 'name 'x {…})"),
        "lambda" => (last, "(lambda 'x {…})"),
        "with" => (last, "(with 'x 1 {…})"),
        "bind" => (last, "(bind 'x 1 {…})"),
        "and" => (operands, "(and {…} {…})"),
        "or" => (operands, "(or {…} {…})"),
        "&&" | "||" => return Some(as_short_circuit(program, builtin, operands)),
        _ => return None,
    };
    let bare = code.iter().filter(|operand| sort_of(program, operand) != Sort::Function);
    let braced = |operand: &Node| match super::clauses::is_clause(program, operand) && builtin == "match" {
        true => format!("{{{}}}", super::clauses::as_case(program, operand)),
        false if is_cell => format!("{{{};}}", short(program, operand)),
        false => format!("{{{}}}", short(program, quoted_code(program, operand).unwrap_or(operand))),
    };
    Some(respell::write(replaced(program, call, bare, braced), pattern))
}

/// How to write `&&` with `and`, or `||` with `or`.
pub fn as_short_circuit(program: &Program, builtin: &str, operands: &[Node]) -> String {
    let word = if builtin == "&&" { "and" } else { "or" };
    let block = |operand: &Node| match operand.is_block() {
        true => short(program, operand).into(),
        false => format!("{{{}}}", short(program, operand)),
    };
    let blocks: Vec<String> = operands.iter().map(block).collect();
    respell::write(Some(format!("({word} {})", blocks.join(" "))), &format!("({word} {{…}} {{…}})"))
}

/// The `(print x)` of `'(print x)`, which in Osyris was a block.
fn quoted_code<'p>(program: &Program<'p>, node: &Node) -> Option<&'p Node> {
    program.tree.after_quote_mark(node).filter(|inside| program.builtin_call(inside).is_some())
}

/// `'x` is `(quote x)`, which `lambda` takes for a list of parameters unless a block follows it.
fn takes_quote_as_parameter(program: &Program, param: &Node, body: &Node) -> bool {
    program.tree.after_quote_mark(param).is_some_and(|name| {
        body.value == name.value || body.is_list() && sort_of(program, body) != Sort::Function
    })
}

fn is_never_function(program: &Program, node: &Node) -> bool {
    node.is_list() && program.recurs_without_end(node).is_some() || sort_of(program, node).is_never_function()
}

/// Whether evaluating a form does more than give a value that is there already.
fn runs(program: &Program, node: &Node) -> bool {
    node.is_list() && !matches!(program.builtin_call(node), Some(("quote", _)))
}

/// The branch whose running early does the most harm.
fn worst<'n>(program: &Program, branches: impl Iterator<Item = &'n Node>) -> Option<&'n Node> {
    branches.min_by_key(|it| (program.recurs_without_end(it).is_none(), !runs(program, it)))
}

/// In `(if (> a b) a b)`, the test shows that the branches are numbers.
fn is_tested_as_data(program: &Program, test: &Node, branch: &Node) -> bool {
    program.names.label(branch).is_some()
        && program.builtin_call(test).is_some_and(|(builtin, operands)| {
            is_arithmetic(builtin)
                && operands.iter().take(MOST_TEST_OPERANDS).any(|it| it.value == branch.value)
        })
}

fn has_effect(program: &Program, node: &Node) -> bool {
    let is_effect = |node: &Node| {
        let builtin = program.builtin_call(node).map_or("", |(builtin, _)| builtin);
        matches!(builtin, "print" | "display" | "write" | "set" | "mutate" | "error" | "exit")
    };
    is_effect(node)
        || matches!(program.builtin_call(node), Some(("do", steps)) if steps.iter().any(is_effect))
        || node.is_list() && sort_of(program, node) == Sort::Nothing
}
