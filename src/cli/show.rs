//! `cellisp show`: the stages of reading a program.

use super::options::Stage;
use super::session::Session;
use crate::heap::{CellRef, Heap, Value};
use crate::interpreter::{Halt, Interpreter};
use crate::lang::Purpose;
use crate::lang::core_text::CoreWriter;
use crate::prologue::print;
use crate::source::Source;
use anyhow::Result;
use std::collections::HashMap;

const MOST_INDENT: usize = 24;

pub fn stage(session: &mut Session, stage: Stage, source: Source) -> Result<String> {
    if let Stage::Tokens = stage {
        return tokens(&mut session.interpreter, source).map_err(|halt| session.ending(&halt));
    }
    let forms = session.read(source, Purpose::Listing)?;
    let Interpreter { machine, language, front_end, .. } = &mut session.interpreter;
    if let Stage::Cells = stage {
        let first = machine.rt.heap.link(&forms);
        return Ok(cells(&machine.rt.heap, first));
    }
    let header =
        if front_end.is_part_of_lisp() { String::new() } else { format!("(prologue '{language})\n") };
    let forms: Vec<Value> = forms.iter().map(|form| form.value).collect();
    Ok(header + &CoreWriter::new(&machine.rt.heap).program(&forms))
}

fn tokens(interpreter: &mut Interpreter, source: Source) -> Result<String, Halt> {
    let sources = &mut interpreter.machine.rt.sources;
    let id = sources.add(source);
    let source = sources.get(id);
    let tokens =
        interpreter.front_end.tokens(id, &source.text).map_err(|error| Halt::Rejected(vec![error]))?;
    let (mut text, mut place, mut offset) = (String::new(), (1, 1), 0);
    for (category, span) in tokens {
        // Counting on from the last token keeps this linear on one long line.
        let passed = source.text.get(offset..span.start as usize).unwrap_or("").chars();
        place = passed
            .fold(place, |(line, column), c| if c == '\n' { (line + 1, 1) } else { (line, column + 1) });
        offset = span.start as usize;
        text += &format!(
            "{:<8} {category:<12} {}\n",
            format!("{}:{}", place.0, place.1),
            sources.text(span).replace('\n', "\\n")
        );
    }
    Ok(text)
}

/// One row for each cell, numbered in reading order and indented under the list that it is in.
fn cells(heap: &Heap, first: Option<CellRef>) -> String {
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
    let mut text = format!("{:<7} {:<24} {:<20} next\n", "cell", "type", "value");
    for &(cell, depth) in &order {
        let (kind, value) = match heap.cells[cell].value {
            Value::Cells(inner) => ("list", format!("→ {}", address(Some(inner)))),
            Value::Nil => ("list", "→ nil".into()),
            Value::Block(inner) => ("block", format!("→ {}", address(inner))),
            Value::Truth => ("truth", "#t".into()),
            atom => (print::type_name(heap, atom), print::show(heap, atom, 40)),
        };
        let kind = "│ ".repeat(depth.min(MOST_INDENT)) + &kind.to_uppercase();
        text += &format!(
            "{:<7} {kind:<24} {value:<20} {}\n",
            address(Some(cell)),
            address(heap.cells[cell].next)
        );
    }
    text
}
