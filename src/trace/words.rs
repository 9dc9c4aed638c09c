//! Short texts for expressions, values and calls, in the language being run.

use crate::eval::{Call, Machine, Rule};
use crate::heap::{Kind, Label, NodeId, Style, Value};
use crate::lang::core_text::CoreWriter;
use crate::prologue::print::abbreviated;
use crate::source::Span;

/// An expression's source text on one line, or its cells if the program built it.
pub fn expression(machine: &Machine, node: NodeId, limit: usize) -> String {
    let (heap, cell) = (&machine.rt.heap, machine.code[node].cell);
    match heap.origin(cell) {
        Some(origin) if origin.style != Style::Built => source_line(machine, origin.span, limit),
        _ => CoreWriter::new(heap).line(heap.cells[cell].value, limit),
    }
}

/// Source text with comments dropped and each run of white space made one space.
pub fn source_line(machine: &Machine, span: Span, limit: usize) -> String {
    let (dialect, mut rest) = (machine.rt.dialect, machine.rt.sources.text(span));
    let (mut line, mut length, mut quote, mut escaped) = (String::new(), 0, None, false);
    while let Some(c) = rest.chars().next().filter(|_| length <= limit) {
        if quote.is_none() && dialect.comment_marks.iter().any(|mark| rest.starts_with(mark)) {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
            continue;
        }
        rest = &rest[c.len_utf8()..];
        match quote {
            None if dialect.quote_marks.contains(&c) => quote = Some(c),
            Some(opener) if opener == c && !escaped => quote = None,
            None if c.is_whitespace() && line.ends_with([' ', '{', '(']) => continue,
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        line.push(if c.is_whitespace() || c.is_control() { ' ' } else { c });
        length += 1;
    }
    abbreviated(line, limit)
}

/// A value, with functions named rather than spelled out.
pub fn value(machine: &Machine, value: Value, limit: usize) -> String {
    let heap = &machine.rt.heap;
    match value {
        Value::Native(native) => name(machine, native.name()).into(),
        Value::Proc(handle) => match heap.procedures[handle] {
            block if block.kind == Kind::Block => {
                block.entry.map_or("{}".into(), |node| expression(machine, node, limit))
            }
            procedure => {
                let template = &heap.templates[procedure.template];
                let params = || template.names[..template.params].iter().map(|&param| name(machine, param));
                let anonymous = || format!("λ({})", params().collect::<Vec<_>>().join(" "));
                format!("<{}>", template.name.map_or_else(anonymous, |own| name(machine, own).into()))
            }
        },
        _ => (machine.rt.dialect.show)(heap, value, limit),
    }
}

/// A variable's name as the program wrote it; empty if desugaring invented it.
pub fn name(machine: &Machine, name: Label) -> &str {
    (machine.rt.dialect.written_name)(machine.rt.heap.name(name))
}

/// What to call the function of a call that is about to start or is running.
pub fn callee(machine: &Machine, call: Call) -> String {
    let heap = &machine.rt.heap;
    let template = match machine.rt.stack[call.start()] {
        Value::Scope(scope) => heap.scopes[scope].template,
        Value::Proc(procedure) if heap.procedures[procedure].kind != Kind::Block => {
            heap.procedures[procedure].template
        }
        other => return value(machine, other, 40),
    };
    machine.procedure_name(template, call.site).unwrap_or("λ").into()
}

/// The text of a call's operator, which names a builtin that has since taken itself off the stack.
pub fn operator(machine: &Machine, site: NodeId) -> String {
    let Some(Rule::Call { operator }) = machine.code[site].rule else { return expression(machine, site, 30) };
    expression(machine, operator, 30)
}

/// The arguments of a call that is about to start; only the first few if there are many.
pub fn arguments(machine: &Machine, call: Call, limit: usize) -> Vec<String> {
    const MOST: usize = 12;
    let all = machine.arguments(call);
    let shown = all.iter().take(MOST).map(|&argument| value(machine, argument, limit));
    shown.chain((all.len() > MOST).then(|| "…".into())).collect()
}
