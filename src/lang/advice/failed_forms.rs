//! Advice from the shape of the form that failed, and of the forms around it.

use super::braces::with_braces;
use super::inference::{Sort, sort_of};
use super::names::Meaning;
use super::program::Program;
use super::respell::{as_one_body, on_one_line, replaced, short, spaced, write};
use super::tree::Node;
use super::{clauses, foreign_names};
use crate::lang::Language;
use cellisp_core::heap::Value;

const FIXED_PARAMETERS: &str =
    "a function has a fixed list of parameters, as in (lambda (x xs) …): pass the rest as a list";

/// For a name that is not defined.
pub fn for_unbound(program: &Program, label: &Node) -> Option<String> {
    let name = program.names.label(label)?;
    let foreign = || {
        let call = program.tree.call_headed_by(label);
        let own_words = call.and_then(|call| foreign_form(program, name, call));
        // A name that the program binds elsewhere is its own, used in the wrong place.
        own_words
            .or_else(|| foreign_names::advice(program.language, name))
            .filter(|_| !program.names.is_bound(name))
    };
    in_clause(program, label)
        .or_else(|| unquoted_name(program, label))
        .or_else(|| keyword_or_loop(program, label))
        .or_else(foreign)
        .or_else(|| in_bare_body(program, label))
}

/// For any other error.
pub fn for_call(program: &Program, call: &Node) -> Option<String> {
    let own_shape =
        program.builtin_call(call).and_then(|(name, operands)| misshapen(program, call, name, operands));
    own_shape
        .or_else(|| in_clause(program, call))
        .or_else(|| infix(program, call))
        .or_else(|| in_bare_operand(program, call))
        .or_else(|| name_before_bracket(program, call))
}

/// For a form in `f(x)`, as most languages write a call.
fn name_before_bracket(program: &Program, form: &Node) -> Option<String> {
    let tree = program.tree;
    let mut around =
        std::iter::successors(Some(form), |&node| tree.parent(node)).filter(|node| node.is_list());
    let name = around.find_map(|list| {
        let before =
            tree.nodes().get(list.index.checked_sub(1)?).filter(|it| it.span.end == list.span.start)?;
        program
            .names
            .label(before)
            .filter(|_| tree.call_headed_by(before).is_none() && program.text(list).starts_with('('))
    })?;
    Some(format!("a call's bracket goes before the function's name, and there are no commas: ({name} a b)"))
}

fn misshapen(program: &Program, call: &Node, builtin: &str, operands: &[Node]) -> Option<String> {
    let is_lisp = program.language == Language::Lisp;
    let is_function = |node| sort_of(program, node) == Sort::Function;
    Some(match (builtin, operands) {
        ("define", [signature, body @ ..]) if signature.is_list() && !body.is_empty() => {
            if let Some(name) = program.tree.after_quote_mark(signature) {
                let code = replaced(program, call, [signature], |_| short(program, name).into());
                return Some(format!("`define` takes a bare name: {}", write(code, "(define x 1)")));
            }
            let (name, params) = program.tree.call(signature)?;
            let code = format!(
                "(define {} (lambda ({}) {}))",
                short(program, name),
                spaced(program, params),
                as_one_body(program, body)
            );
            let is_plain = program.tree.items(signature).iter().all(|it| program.names.label(it).is_some());
            let code = Some(code).filter(|_| is_plain && (is_lisp || body.len() == 1));
            let pattern =
                if is_lisp { "(define f (lambda (x) {…}))" } else { "(define f (lambda (x) …))" };
            format!("`define` takes a name and a value: {}", write(code, pattern))
        }
        ("lambda", [params, _, ..]) if has_dot(program, params) => FIXED_PARAMETERS.into(),
        ("lambda", [params, body @ ..]) if body.len() > 1 && program.names.is_parameter_list(params) => {
            let code = format!("(lambda {} {})", short(program, params), as_one_body(program, body));
            match is_lisp {
                true => {
                    format!("several expressions go in a block: {}", write(Some(code), "(lambda (x) {…})"))
                }
                false => "a function in Sild is one expression; make a helper of an inner `define`".into(),
            }
        }
        ("lambda", [rest, body]) if program.names.label(rest).is_some() && !body.is_block() => {
            FIXED_PARAMETERS.into()
        }
        ("list-reduce", [function, initial, list]) if is_function(function) => {
            let [function, initial, list] = [function, initial, list].map(|it| short(program, it));
            let code = format!("(list-reduce {list} {initial} {function})");
            format!("the list comes first: {}", write(Some(code), "(list-reduce xs 0 f)"))
        }
        ("cons", [first, second]) => {
            let (first, second) = (short(program, first), short(program, second));
            let (code, pattern) = match is_lisp {
                true => (format!("(list {first} {second})"), "(list a b)"),
                false => (format!("(cons {first} (cons {second} '()))"), "(cons a (cons b '()))"),
            };
            format!("there are no dotted pairs; for a list of two, {}", write(Some(code), pattern))
        }
        ("def" | "set" | "mutate", [name, ..]) if program.names.label(name).is_some() => {
            Some(quoting(program, call, builtin, &[name])).filter(|_| is_plain_variable(program, name))?
        }
        ("list-map" | "list-filter" | "list-for", [function, list]) if is_function(function) => {
            let code = format!("({builtin} {} {})", short(program, list), short(program, function));
            format!("the list comes first: {}", write(Some(code), &format!("({builtin} xs f)")))
        }
        _ => return None,
    })
}

/// Whether a variable is given something that is not the name of another.
fn is_plain_variable(program: &Program, label: &Node) -> bool {
    let meanings = program.names.label(label).map_or(&[][..], |name| program.names.meanings(name));
    let is_no_name = |meaning: &Meaning| {
        matches!(meaning, Meaning::ValueOf(value) if sort_of(program, value) != Sort::Unknown
            && program.tree.literal_name(&program.machine.heap, value).is_none())
    };
    meanings.iter().any(is_no_name)
}

fn has_dot(program: &Program, list: &Node) -> bool {
    program.tree.items(list).iter().any(|item| program.tree.lookup(item).is_some())
}

/// The forms of other Lisps that can be respelt with the user's own operands.
fn foreign_form(program: &Program, name: &str, call: &Node) -> Option<String> {
    let (is_lisp, (_, operands)) = (program.language == Language::Lisp, program.tree.call(call)?);
    let text = |node| short(program, node);
    let code = match (name, operands) {
        ("let" | "let*", [bindings, body @ ..]) if !body.is_empty() && bindings.is_list() => {
            let pair = |binding| match program.tree.call(binding)? {
                (name, [value]) => Some((program.names.label(name)?, text(value))),
                _ => None,
            };
            let pairs: Vec<(&str, &str)> =
                program.tree.items(bindings).iter().map(pair).collect::<Option<_>>()?;
            let each = |show: fn(&str, &str) -> String| {
                pairs.iter().map(|(name, value)| show(name, value)).collect::<Vec<_>>().join(" ")
            };
            let body_text = spaced(program, body);
            match (name, is_lisp) {
                ("let", true) => {
                    format!("(with {} {{{body_text}}})", each(|name, value| format!("'{name} {value}")))
                }
                (_, true) => format!(
                    "(with {{{} {body_text}}})",
                    each(|name, value| format!("(define {name} {value})"))
                ),
                ("let", false) if body.len() == 1 => {
                    let (names, values) = (each(|name, _| name.into()), each(|_, value| value.into()));
                    format!("((lambda ({names}) {body_text}) {values})")
                }
                _ => return None,
            }
        }
        ("let", [name, _, _, ..]) if program.names.label(name).is_some() => {
            return Some(
                "for a named `let`, define a function and call it; a tail call takes no space".into(),
            );
        }
        ("set!" | "setq" | "setf", [name, value]) if is_lisp && program.names.label(name).is_some() => {
            format!("(set '{} {})", text(name), text(value))
        }
        ("defun", [name, params, body @ ..]) if body.len() == 1 || is_lisp && !body.is_empty() => {
            format!("(define {} (lambda {} {}))", text(name), text(params), as_one_body(program, body))
        }
        ("if", [test, then, otherwise]) if !is_lisp => {
            format!("(cond {} {} {})", text(test), text(then), text(otherwise))
        }
        ("begin" | "progn", [_, ..]) if is_lisp => format!("(do {})", spaced(program, operands)),
        ("when", [test, body @ ..]) if is_lisp => {
            format!("(if {} {{{}}})", text(test), spaced(program, body))
        }
        ("unless", [test, body @ ..]) if is_lisp => {
            format!("(if (not {}) {{{}}})", text(test), spaced(program, body))
        }
        ("map" | "filter", [function, list]) if is_lisp => {
            format!("(list-{name} {} {})", text(list), text(function))
        }
        _ => return None,
    };
    on_one_line(&code).map(|code| format!("for `{name}`, write {code}"))
}

/// The call that a node is an operand of, if it is to a builtin.
fn enclosing<'p>(program: &Program<'p>, node: &Node) -> Option<(&'p Node, &'static str, &'p [Node])> {
    let call = program.tree.parent(node).filter(|_| program.tree.call_headed_by(node).is_none())?;
    program.builtin_call(call).map(|(builtin, operands)| (call, builtin, operands))
}

/// For a clause of `cond` that was called, or for its `else`.
fn in_clause(program: &Program, node: &Node) -> Option<String> {
    let clause = if node.is_list() { node } else { program.tree.call_headed_by(node)? };
    let (call, "cond", operands) = enclosing(program, clause)? else { return None };
    let starts_with_a_call = |it: &Node| program.tree.call(it).is_some_and(|(test, _)| test.is_list());
    let is_clause = clauses::is_clause(program, clause)
        || node.is_list()
            && operands.iter().all(|it| starts_with_a_call(it) || clauses::is_clause(program, it));
    is_clause.then(|| clauses::without_brackets(program, call, operands))
}

/// `(if test then {…} else {…})`, and the variable of `(do ((i 0 (+ i 1))) …)`.
fn keyword_or_loop(program: &Program, label: &Node) -> Option<String> {
    if let (Some("then" | "else"), Some((_, "if", _))) =
        (program.names.label(label), enclosing(program, label))
    {
        return Some("`if` has no keywords: write (if test {…} {…})".into());
    }
    let binding = program.tree.call_headed_by(label).filter(|it| program.tree.items(it).len() == 3)?;
    let (_, builtin, _) = enclosing(program, program.tree.call_headed_by(binding)?)?;
    (builtin == "do").then(|| "`do` is not a loop: write (list-for (range 3) (lambda (i) (print i)))".into())
}

/// `(def x 1)`, `(func f x {…})` and `(func 'f (x) {…})`.
fn unquoted_name(program: &Program, label: &Node) -> Option<String> {
    let operand = program.tree.call_headed_by(label).unwrap_or(label);
    let (call, builtin, operands) = enclosing(program, operand)?;
    let names: Vec<&Node> = match (builtin, operands) {
        ("def" | "set" | "with" | "bind", _) => operands.as_chunks().0.iter().map(|[name, _]| name).collect(),
        ("mutate", [name, ..]) => vec![name],
        ("lambda", [only, body]) if !body.is_block() && only.index == label.index => {
            return Some(FIXED_PARAMETERS.into());
        }
        ("func" | "lambda", [names @ .., _]) => names.iter().collect(),
        _ => return None,
    };
    let is_label = |node: &Node| program.names.label(node).is_some();
    let is_bare = |node: &&Node| {
        is_label(node)
            || matches!(builtin, "func")
                && program.names.is_parameter_list(node)
                && program.tree.items(node).iter().all(is_label)
    };
    let bare: Vec<&Node> = names.into_iter().filter(is_bare).collect();
    bare.iter().any(|name| name.index == operand.index).then(|| quoting(program, call, builtin, &bare))
}

fn quoting(program: &Program, call: &Node, builtin: &str, names: &[&Node]) -> String {
    let quoted = |node: &Node| {
        let is_label = matches!(node.value, Value::Label(_));
        let labels = if is_label { std::slice::from_ref(node) } else { program.tree.items(node) };
        labels.iter().map(|label| format!("'{}", short(program, label))).collect::<Vec<_>>().join(" ")
    };
    let code = replaced(program, call, names.iter().copied(), quoted);
    format!("`{builtin}` takes quoted names: {}", write(code, &format!("({builtin} 'name …)")))
}

/// A node and the lists around it, as far as the nearest block.
fn evaluated_with<'p>(program: &Program<'p>, node: &'p Node) -> impl Iterator<Item = &'p Node> {
    let tree = program.tree;
    std::iter::successors(Some(node), move |node| tree.parent(node).filter(|parent| parent.is_list()))
}

/// A parameter that is read in a body with no braces, before the function exists.
fn in_bare_body(program: &Program, label: &Node) -> Option<String> {
    let (name, heap) = (program.names.label(label), &program.machine.heap);
    evaluated_with(program, &program.tree.nodes()[label.index]).find_map(|node| {
        let (call, builtin @ ("func" | "lambda" | "with" | "bind"), operands) = enclosing(program, node)?
        else {
            return None;
        };
        let (body, names) = operands.split_last()?;
        let is_own =
            body.index == node.index && names.iter().any(|it| program.tree.literal_name(heap, it) == name);
        let advice = is_own.then(|| with_braces(program, call, builtin, operands))??;
        Some(format!("a body with no braces runs at once: {advice}"))
    })
}

/// An error in code that a test was meant to guard.
pub fn in_bare_operand(program: &Program, failed: &Node) -> Option<String> {
    for node in evaluated_with(program, &program.tree.nodes()[failed.index]) {
        match enclosing(program, node) {
            Some((_, "lambda", _)) => break,
            Some((call, builtin @ ("if" | "and" | "or" | "&&" | "||"), operands @ [test, ..]))
                if test.index != node.index && sort_of(program, node) != Sort::Function =>
            {
                let advice = with_braces(program, call, builtin, operands)?;
                return Some(format!("with no braces, this runs whatever the test before it gave: {advice}"));
            }
            _ => {}
        }
    }
    None
}

/// `(1 + 2)`.
fn infix(program: &Program, call: &Node) -> Option<String> {
    let items @ [left, operator, _, ..] = program.tree.items(call) else { return None };
    let builtin = program.names.builtin(operator)?;
    let is_operator = !builtin.contains(char::is_alphabetic) && sort_of(program, left) != Sort::Function;
    let code = format!("[{}]", spaced(program, items));
    (is_operator && call.is_list())
        .then(|| format!("infix goes in square brackets: {}", write(Some(code), "[a + b]")))
}
