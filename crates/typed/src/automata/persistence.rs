//! `Save` and `Load`: a state as one record in Cell's text form.

use super::table::Table;
use super::{instance, state};
use crate::natives::files::write_path;
use crate::natives::read_file;
use crate::values::{self, parse, print};
use cellisp_core::eval::{Machine, Outcome};
use cellisp_core::heap::{Heap, Value};
use cellisp_core::source::{Source, Unreadable, reason};
use cellisp_frontend::replace;
use std::io;
use std::path::Path;

/// The largest file that `Load` reads.
const MOST_BYTES: usize = 1 << 30;

pub fn load(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let (automaton, path) = (arguments[0], values::text(&machine.heap, arguments[1])?);
    let limit = MOST_BYTES.min(machine.heap.pacing.max_bytes / 4);
    let source = machine.effect(|world| {
        world.permit("files")?;
        let bytes = read_file(world.note_use(&path), limit).map_err(|error| Unreadable::File(reason(&error)));
        Ok(bytes.and_then(|bytes| Source::from_bytes(&path, bytes)))
    })?;
    source.iter().try_for_each(|source| parse::check_room(&machine.heap, &source.text))?;
    let outcome = match source.map(|source| parse::parse(&mut machine.heap, &source.text)) {
        Err(unreadable) => Err(unreadable.message(&path)),
        Ok(Err(error)) => Err(format!("{path}:{}:{}: {}", error.line, error.offset + 1, error.reason)),
        Ok(Ok(value)) => {
            state::replace(&mut machine.heap, automaton, value)?.map_err(|why| format!("{path}: {why}"))
        }
    };
    instance::conclude(&mut machine.heap, automaton, outcome)
}

pub fn save(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let (text, path) = (state_text(&machine.heap, arguments[0])?, values::text(&machine.heap, arguments[1])?);
    let outcome = machine.effect(|world| {
        world.permit("files")?;
        let written = match text.len() <= MOST_BYTES {
            true => write_path(world, Path::new(&path), text.as_bytes(), replace)?,
            false => Err(io::Error::other("the state is too large to be loaded again")),
        };
        Ok(written.map_err(|error| format!("cannot write {path}: {}", reason(&error))))
    })?;
    instance::conclude(&mut machine.heap, arguments[0], outcome)
}

/// A field to a line and a row to a line, in order, so that two saves can be compared.
fn state_text(heap: &Heap, automaton: Value) -> Outcome<String> {
    let instance::Automaton { schema, members, .. } = instance::get(heap, automaton)?;
    let mut text = String::new();
    for (at, &member) in members.iter().enumerate() {
        text.extend([if at == 0 { "(\n  " } else { ",\n  " }, schema.name_of(heap, at), ": "]);
        match heap.downcast::<Table>(member) {
            Some(table) => write_table(heap, table, &mut text)?,
            None => print::save(heap, member, &mut text)?,
        }
    }
    Ok(if members.is_empty() { "[]\n".into() } else { text + "\n)\n" })
}

fn write_table(heap: &Heap, table: &Table, text: &mut String) -> Outcome<()> {
    let between_rows = if table.arity == 1 { ",\n    " } else { ";\n    " };
    *text += if table.is_empty() { "[" } else { "[\n    " };
    for (at, cell) in state::sorted_cells(heap, table).into_iter().enumerate() {
        if at > 0 {
            *text += if at % table.arity == 0 { between_rows } else { ", " };
        }
        print::save(heap, cell, text)?;
    }
    *text += match (table.len(), table.arity) {
        (0, _) => "]",
        (1, 2 | 3) => ";\n  ]",
        _ => "\n  ]",
    };
    Ok(())
}
