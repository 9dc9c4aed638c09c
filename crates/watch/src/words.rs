//! Short texts for expressions, values and calls, in the language being run.

use super::call_stack::{Callee, procedure_of};
use crate::core_text::CoreWriter;
use cellisp_core::eval::{Call, Machine, Rule};
use cellisp_core::heap::{Heap, Kind, Label, NodeId, Style, Value};
use cellisp_core::prologue::print::abbreviated;
use cellisp_core::source::Span;

/// An expression's source text on one line, or its cells if the program built it.
pub fn expression(machine: &Machine, node: NodeId, limit: usize) -> String {
    let (heap, cell) = (&machine.heap, machine.code[node].cell);
    match heap.origin(cell) {
        Some(origin) if origin.style != Style::Built => source_line(machine, origin.span, limit),
        _ => CoreWriter::new(heap).line(heap.cells[cell].value, limit),
    }
}

/// Source text with comments dropped and each run of white space made one space.
pub fn source_line(machine: &Machine, span: Span, limit: usize) -> String {
    let (dialect, mut rest) = (machine.dialect, machine.sources.text(span));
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
    let heap = &machine.heap;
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
        _ => (machine.dialect.show)(heap, value, limit),
    }
}

/// A variable's name as the program wrote it; empty if desugaring invented it.
pub fn name(machine: &Machine, name: Label) -> &str {
    (machine.dialect.written_name)(machine.heap.name(name))
}

/// What to call the function of a call that is about to start.
pub fn callee(machine: &Machine, call: Call) -> String {
    match procedure_of(machine, call) {
        Some(procedure) => Callee::of(machine, call, procedure).name(machine).into(),
        None => value(machine, machine.stack[call.start()], 40),
    }
}

/// Whether a value is an object that the heap doesn't have, and so can't be put into words.
pub fn is_freed(heap: &Heap, value: Value) -> bool {
    match value {
        Value::Cells(cell) | Value::Block(Some(cell)) | Value::Lazy(cell) => heap.cells.get(cell).is_none(),
        Value::Str(string) => heap.strings.get(string).is_none(),
        Value::List(list) => heap.lists.get(list).is_none(),
        Value::Dict(dict) => heap.dicts.get(dict).is_none(),
        Value::Record(record) => heap.records.get(record).is_none(),
        Value::Proc(procedure) => heap.procedures.get(procedure).is_none(),
        Value::Scope(scope) => heap.scopes.get(scope).is_none(),
        Value::Foreign(object) => heap.foreigns.get(object).is_none(),
        _ => false,
    }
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
