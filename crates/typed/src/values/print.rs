//! Values as ASCII text that reads back equal.

use super::{UNTAGGED, WRAPPER, kind, kind_of, relation, symbol_name, tag_name};
use crate::automata::table::Table;
use crate::values::{Sequences, View};
use cellisp_core::eval::Outcome;
use cellisp_core::heap::{Heap, Record, Value};
use cellisp_core::prologue::print::{abbreviated, type_name};
use std::fmt::Write;

const NANOSECONDS_A_DAY: i64 = 86_400_000_000_000;
/// From 0001-01-01 to 9999-12-31.
const FOUR_DIGIT_YEARS: std::ops::RangeInclusive<i64> = -719_162..=2_932_896;

/// A value cut with `…` after about `limit` characters.
pub fn show(heap: &Heap, value: Value, limit: usize) -> String {
    let mut printer = Printer { heap, text: String::new(), limit, is_saving: false, open: Vec::new() };
    printer.value(value);
    abbreviated(printer.text, limit)
}

/// Fails if the text would not fit in memory.
pub fn whole(heap: &Heap, value: Value) -> Outcome<String> {
    Printer { heap, text: String::new(), limit: heap.room() / 3, is_saving: false, open: Vec::new() }
        .finish(value)
}

/// Adds a whole value to the text of a saved state.
pub fn save(heap: &Heap, value: Value, text: &mut String) -> Outcome<()> {
    let printer = Printer {
        heap,
        text: std::mem::take(text),
        limit: heap.room() / 3,
        is_saving: true,
        open: Vec::new(),
    };
    printer.finish(value).map(|longer| *text = longer)
}

/// Such as `the set [1, 2]`.
pub fn describe(heap: &Heap, value: Value) -> String {
    let noun = match kind_of(heap, value) {
        kind::SYMBOL => "symbol",
        kind::INTEGER => "integer",
        kind::FLOAT => "float",
        kind::EMPTY_SEQUENCE | kind::SEQUENCE => "sequence",
        kind::EMPTY_SET | kind::SET => "set",
        kind::MAP if matches!(value, Value::Record(_)) => "record",
        kind::MAP => "map",
        kind::BINARY | kind::TERNARY => "relation",
        kind::TAGGED if super::characters(heap, value).is_some() => "string",
        kind::TAGGED => "tagged value",
        _ if value == Value::None => return "no value".into(),
        _ => return show(heap, value, 60),
    };
    format!("the {noun} {}", show(heap, value, 60))
}

struct Printer<'a> {
    heap: &'a Heap,
    text: String,
    /// Printing stops once the text is longer than this.
    limit: usize,
    is_saving: bool,
    /// The brackets that are still to be closed, innermost last.
    open: Vec<Rows<'a>>,
}

/// Cells to write, with the separators between them in turn.
struct Rows<'a> {
    cells: View<'a>,
    written: usize,
    separators: &'static [&'static str],
    closer: &'static str,
}

impl<'a> Printer<'a> {
    fn finish(mut self, value: Value) -> Outcome<String> {
        let before = self.text.len();
        self.value(value);
        self.heap.scan(self.text.len() - before);
        self.heap.check_room(self.text.len().saturating_mul(3))?;
        Ok(self.text)
    }

    fn value(&mut self, value: Value) {
        self.begin(value);
        while let Some(rows) = self.open.last_mut() {
            if rows.written == rows.cells.len() || self.text.len() > self.limit {
                self.text += rows.closer;
                self.open.pop();
                continue;
            }
            self.text +=
                rows.written.checked_sub(1).map_or("", |last| rows.separators[last % rows.separators.len()]);
            let cell = rows.cells.at(rows.written);
            rows.written += 1;
            self.begin(cell);
        }
    }

    /// Writes a value that has no parts, and opens one that has.
    fn begin(&mut self, value: Value) {
        let heap = self.heap;
        match value {
            _ if self.text.len() > self.limit => {}
            Value::Int(integer) => self.text += itoa::Buffer::new().format(integer),
            Value::Float(number) => self.float(number.get()),
            Value::True | Value::False | Value::Label(_) => {
                self.text += symbol_name(heap, value).unwrap_or("")
            }
            Value::List(list) => self.rows("(", heap.list_view(list), &[", "], ")"),
            Value::Record(record) => self.record(&heap.records[record]),
            Value::Proc(_) | Value::Native(_) => self.text += "<closure>",
            Value::None | Value::Str(_) | Value::Cells(_) => {
                self.text += &cellisp_core::prologue::print::show(heap, value, self.limit);
            }
            _ if kind_of(heap, value) == kind::OTHER => match heap.downcast::<Table>(value) {
                Some(table) => self.table(table),
                None => self.text.extend(["<", type_name(heap, value), ">"]),
            },
            _ => self.relation(value),
        }
    }

    fn float(&mut self, number: f64) {
        // Rust writes the shortest text that reads back, with `.0` or an exponent.
        match number {
            f64::INFINITY => self.text += "Infinity",
            f64::NEG_INFINITY => self.text += "-Infinity",
            _ => self.text += &format!("{number:?}"),
        }
    }

    fn rows(
        &mut self,
        opener: &str,
        cells: View<'a>,
        separators: &'static [&'static str],
        closer: &'static str,
    ) {
        self.text += opener;
        self.open.push(Rows { cells, written: 0, separators, closer });
    }

    /// Only traces and debuggers show a relation variable, so its rows come in the order that they are kept.
    fn table(&mut self, table: &Table) {
        let cells = View::Values(table.rows().flatten().copied().take(self.limit).collect());
        let separators = [&[", "] as &[_], &[", ", "; "], &[", ", ", ", "; "]][table.arity - 1];
        self.rows("[", cells, separators, "]");
    }

    fn has_symbol_keys(&self, value: Value) -> bool {
        // Symbols sort first, so the last key tells.
        let last_key = |cells: View| cells.at(cells.len() - 2);
        kind_of(self.heap, value) == kind::MAP
            && kind_of(self.heap, last_key(relation::cells(self.heap, value))) == kind::SYMBOL
    }

    fn relation(&mut self, value: Value) {
        let cells = relation::cells(self.heap, value);
        match kind_of(self.heap, value) {
            kind::MAP if self.has_symbol_keys(value) => self.rows("(", cells, &[": ", ", "], ")"),
            kind::MAP => self.rows("[", cells, &[" -> ", ", "], "]"),
            kind::BINARY => self.rows("[", cells, &[", ", "; "], "]"),
            // The original cannot load `[1, 2, 3;]`, and the same row twice means the same.
            kind::TERNARY if cells.len() == 3 && self.is_saving => {
                self.rows("[", cells.clone(), &[", "], "]");
                self.rows("", cells, &[", "], "; ");
            }
            kind::TERNARY => {
                let closer = if cells.len() == 3 { ";]" } else { "]" };
                self.rows("[", cells, &[", ", ", ", "; "], closer)
            }
            _ => self.rows("[", cells, &[", "], "]"),
        }
    }

    fn record(&mut self, record: &'a Record) {
        let heap = self.heap;
        let tag = if record.tag == UNTAGGED { "" } else { tag_name(heap, record.tag) };
        if record.shape != WRAPPER {
            self.text += tag;
            return self.rows("(", relation::record_cells(heap, record), &[": ", ", "], ")");
        }
        match (tag, record.fields[0]) {
            ("string", Value::List(list)) if is_quotable(&heap.list_view(list)) => {
                self.string(&heap.list_view(list));
            }
            ("date", Value::Int(days)) if FOUR_DIGIT_YEARS.contains(&days) => {
                self.text += &format!("`{}`", date(days));
            }
            ("time", Value::Int(nanoseconds)) => self.text += &format!("`{}`", time(nanoseconds)),
            (_, inside) => {
                let is_tuple = matches!(inside, Value::List(list) if heap.list_len(list) > 1);
                let (opener, closer) =
                    if is_tuple || self.has_symbol_keys(inside) { ("", "") } else { ("(", ")") };
                self.text += tag;
                self.rows(opener, View::Values(record.fields[..].into()), &[""], closer);
            }
        }
    }

    fn string(&mut self, characters: &View) {
        self.text.push('"');
        for code in characters.iter().take(self.limit.saturating_add(1)) {
            match code {
                Value::Int(9) => self.text += "\\t",
                Value::Int(10) => self.text += "\\n",
                Value::Int(code @ (34 | 92)) => self.text.extend(['\\', char::from(code as u8)]),
                Value::Int(code @ 32..127) => self.text.push(char::from(code as u8)),
                // Writing to a `String` cannot fail.
                Value::Int(code) => drop(write!(self.text, "\\{code:04x}")),
                _ => {}
            }
        }
        self.text.push('"');
    }
}

/// An escape has only four digits.
pub fn is_quotable(characters: &View) -> bool {
    matches!(characters, View::Bytes(_))
        || characters.iter().all(|code| matches!(code, Value::Int(0..=0xffff)))
}

fn date(days: i64) -> String {
    let [year, month, day] = crate::calendar::year_month_day(days);
    format!("{year:04}-{month:02}-{day:02}")
}

fn time(nanoseconds: i64) -> String {
    let (days, rest) = (nanoseconds.div_euclid(NANOSECONDS_A_DAY), nanoseconds.rem_euclid(NANOSECONDS_A_DAY));
    let (seconds, fraction) = (rest / 1_000_000_000, format!(".{:09}", rest % 1_000_000_000));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{} {:02}:{:02}:{:02}{fraction}", date(days), seconds / 3600, seconds / 60 % 60, seconds % 60)
}
