//! The stages of reading a program, as text: its tokens, its cells and its core.

use crate::interpreter::{Halt, Interpreter};
use cellisp_core::heap::{CellRef, Form, Heap, Value};
use cellisp_core::prologue::print;
use cellisp_core::source::Source;
use cellisp_watch::core_text::CoreWriter;
use std::collections::HashMap;
use unicode_width::UnicodeWidthStr;

const MOST_INDENT: usize = 24;

/// A Lisp program that does what the forms do.
pub fn core(interpreter: &Interpreter, forms: &[Form]) -> String {
    let Interpreter { machine, language, front_end, .. } = interpreter;
    let header = if front_end.is_part_of_lisp(&machine.heap, forms) {
        String::new()
    } else {
        format!("(prologue '{language})\n")
    };
    let forms: Vec<Value> = forms.iter().map(|form| form.value).collect();
    header + &CoreWriter::new(&machine.heap).program(&forms)
}

/// One row for each token, with its place and its category.
pub fn tokens(interpreter: &mut Interpreter, source: Source) -> Result<String, Halt> {
    let sources = &mut interpreter.machine.sources;
    let id = sources.add(source);
    let source = sources.get(id);
    let tokens =
        interpreter.front_end.tokens(id, &source.text).map_err(|error| Halt::Rejected(vec![error]))?;
    let (mut rows, mut place, mut offset) = (Vec::new(), (1, 1), 0);
    for (category, span) in tokens {
        // Counting on from the last token keeps this linear on one long line.
        let passed = source.text.get(offset..span.start as usize).unwrap_or("").chars();
        place = passed
            .fold(place, |(line, column), c| if c == '\n' { (line + 1, 1) } else { (line, column + 1) });
        offset = span.start as usize;
        rows.push([
            format!("{}:{}", place.0, place.1),
            category.into(),
            sources.text(span).replace('\n', "\\n"),
        ]);
    }
    Ok(table(&rows, [8, 12, 0]))
}

/// One row for each cell, numbered in reading order and indented under the list that it is in.
pub fn cells(heap: &mut Heap, forms: &[Form]) -> String {
    let first = heap.link(forms);
    let (mut order, mut unvisited) = (Vec::new(), Vec::from_iter(first.map(|cell| (cell, 0))));
    while let Some((cell, depth)) = unvisited.pop() {
        order.push((cell, depth));
        unvisited.extend(heap.cells[cell].next.map(|next| (next, depth)));
        if let Value::Cells(inner) | Value::Block(Some(inner)) = heap.cells[cell].value {
            unvisited.push((inner, depth + 1));
        }
    }
    let numbers: HashMap<CellRef, usize> = order.iter().map(|&(cell, _)| cell).zip(1..).collect();
    let address = |cell: Option<CellRef>| cell.map_or("nil".into(), |cell| format!("#{}", numbers[&cell]));
    let mut rows = vec![["cell", "type", "value", "next"].map(String::from)];
    for &(cell, depth) in &order {
        let (kind, value) = match heap.cells[cell].value {
            Value::Cells(inner) => ("list", format!("→ {}", address(Some(inner)))),
            Value::Nil => ("list", "→ nil".into()),
            Value::Block(inner) => ("block", format!("→ {}", address(inner))),
            Value::Truth => ("truth", "#t".into()),
            atom => (print::type_name(heap, atom), print::show(heap, atom, 40)),
        };
        let kind = "│ ".repeat(depth.min(MOST_INDENT)) + &kind.to_uppercase();
        // A control character would move the cursor by an amount that has nothing to do with its width.
        let value = value.replace(char::is_control, "\u{fffd}");
        rows.push([address(Some(cell)), kind, value, address(heap.cells[cell].next)]);
    }
    table(&rows, [7, 24, 20, 0])
}

/// Lines up columns by their width on a screen. Each but the last is padded to at least its `widths`.
fn table<const N: usize>(rows: &[[String; N]], mut widths: [usize; N]) -> String {
    for row in rows {
        widths.iter_mut().zip(row).for_each(|(width, entry)| *width = entry.width().max(*width));
    }
    let mut text = String::new();
    for row in rows {
        for (entry, width) in row[..N - 1].iter().zip(widths) {
            text += entry;
            text.extend(std::iter::repeat_n(' ', width - entry.width() + 1));
        }
        text.extend([&row[N - 1], "\n"]);
    }
    text
}
