//! Boxes and pointers, drawn in text.
//!
//! A list runs to the right, and what its cells point at hangs below them. Hanging the rightmost
//! first keeps lines from crossing. An object is drawn once, and later pointers give its address.

use crate::inspection::{Key, ScopeId, TrackedMachine, shape, title};
use crate::words;
use cellisp_core::heap::Value;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

const WIDTH: usize = 80;
/// What would hang further right than this is drawn afterwards, from the left.
const LAST_COLUMN: usize = 52;
const MOST_BOXES: usize = 150;
const MOST_FIELDS: usize = 40;
const VALUE_CHARS: usize = 16;

pub fn draw(machine: &TrackedMachine, value: Value) -> String {
    if shape(machine, value, 0).is_none() {
        return format!("{} has no cells or other parts to draw.\n", words::value(machine, value, 60));
    }
    let mut canvas = Canvas {
        machine,
        rows: Vec::new(),
        claimed: FxHashSet::from_iter([value]),
        later: VecDeque::from([value]),
        boxes: 0,
    };
    while let Some(object) = canvas.later.pop_front() {
        if canvas.boxes >= MOST_BOXES {
            canvas.put(0, canvas.rows.len(), "… and more");
            break;
        }
        canvas.object(object, 0);
    }
    let line =
        |row: &Vec<char>| row.iter().filter(|&&c| c != '\0').collect::<String>().trim_end().to_owned() + "\n";
    canvas.rows.iter().map(line).collect()
}

struct Canvas<'a> {
    machine: &'a TrackedMachine<'a>,
    /// A wide character is followed by `\0`.
    rows: Vec<Vec<char>>,
    /// Objects that are drawn, or will be.
    claimed: FxHashSet<Value>,
    later: VecDeque<Value>,
    boxes: usize,
}

/// An object to draw under the pointer in a column.
type Hanging = (usize, Value);

impl Canvas<'_> {
    fn put(&mut self, x: usize, y: usize, text: &str) {
        let columns =
            text.chars().flat_map(|c| std::iter::once(c).chain((c.width() == Some(2)).then_some('\0')));
        self.rows.resize(self.rows.len().max(y + 1), Vec::new());
        for (x, c) in (x..).zip(columns) {
            let row = &mut self.rows[y];
            row.resize(row.len().max(x + 1), ' ');
            row[x] = c;
        }
    }

    fn address(&self, object: Value) -> String {
        match object {
            Value::Cells(cell) => format!("#{}", cell.slot()),
            Value::List(list) => format!("list #{}", list.slot()),
            Value::Dict(dict) => format!("dict #{}", dict.slot()),
            // The scopes of the run have numbers in their titles, and those of the expression have none.
            Value::Scope(scope) if self.machine.tracker.scopes.number(ScopeId::Captured(scope)).is_none() => {
                format!("new {} #{}", title(self.machine, object), scope.slot())
            }
            Value::Record(record) => format!("{} #{}", title(self.machine, object), record.slot()),
            Value::Proc(procedure) => format!("{} #{}", title(self.machine, object), procedure.slot()),
            _ => title(self.machine, object),
        }
    }

    /// What to write in a box whose left edge is at `x`.
    fn content(&mut self, value: Value, x: usize, hanging: &mut Vec<Hanging>) -> String {
        if shape(self.machine, value, 0).is_none() {
            return words::value(self.machine, value, VALUE_CHARS);
        }
        if self.claimed.insert(value) {
            if x <= LAST_COLUMN && self.boxes < MOST_BOXES {
                hanging.push((x + 2, value));
                return "●".into();
            }
            self.later.push_back(value);
        }
        format!("→{}", self.address(value))
    }

    /// Draws what hangs from the boxes whose top edge is on row `top`.
    fn hang(&mut self, hanging: Vec<Hanging>, top: usize) {
        for (column, object) in hanging.into_iter().rev() {
            let bottom = self.rows.len();
            self.put(column, top + 2, "┼");
            (top + 3..bottom).for_each(|y| self.put(column, y, "│"));
            self.put(column, bottom, "▼");
            self.object(object, column - 2);
        }
    }

    /// Draws an object below all the others.
    fn object(&mut self, object: Value, left: usize) {
        match object {
            Value::Cells(_) => self.list(object, left),
            _ => self.fields(object, left),
        }
    }

    fn list(&mut self, first: Value, left: usize) {
        let (mut rest, mut x, mut top, mut hanging) = (first, left, self.rows.len(), Vec::new());
        while let Value::Cells(handle) = rest {
            let cell = self.machine.heap.cells[handle];
            let text = self.content(cell.value, x, &mut hanging);
            let (address, width) = (self.address(rest), text.width() + 2);
            let width = width.max(address.len());
            self.put(x, top, &format!("┌{address:─<width$}┬───┐"));
            self.put(x, top + 1, &format!("│ {text}{}│ / │", " ".repeat(width - text.width() - 1)));
            self.put(x, top + 2, &format!("└{}┴───┘", "─".repeat(width)));
            self.boxes += 1;
            rest = Value::cells(cell.next);
            if rest == Value::Nil {
                break;
            }
            self.put(x + width + 3, top + 1, "●─┼─▶");
            x += width + 8;
            let is_new = self.boxes < MOST_BOXES && self.claimed.insert(rest);
            if !is_new || x + VALUE_CHARS + 8 > WIDTH {
                let end = if self.claimed.contains(&rest) { self.address(rest) } else { "…".into() };
                self.put(x + 1, top + 1, &end);
                self.hang(std::mem::take(&mut hanging), top);
                (x, top) = (left, self.rows.len());
                rest = if is_new { rest } else { Value::Nil };
            }
        }
        self.hang(hanging, top);
    }

    /// Any other object is a row of boxes, each named on its top edge.
    fn fields(&mut self, object: Value, left: usize) {
        let found = shape(self.machine, object, MOST_FIELDS).unwrap_or_default();
        let mut fields = found.fields;
        if let Value::Scope(scope) = object {
            fields.extend(
                self.machine.heap.scopes[scope]
                    .parent
                    .map(|parent| (Key::Word("parent"), Value::Scope(parent))),
            );
        }
        self.put(left, self.rows.len(), &self.address(object));
        let (mut x, mut top, mut hanging) = (left, self.rows.len(), Vec::new());
        for (key, value) in fields {
            if x > left && x + VALUE_CHARS + 4 > WIDTH {
                self.hang(std::mem::take(&mut hanging), top);
                (x, top) = (left, self.rows.len());
            }
            let (name, text) = (key.text(self.machine), self.content(value, x, &mut hanging));
            let width = (text.width() + 2).max(name.width());
            let (upper, lower) = if x == left { ('┌', '└') } else { ('┬', '┴') };
            self.put(x, top, &format!("{upper}{name}{}┐", "─".repeat(width - name.width())));
            self.put(x, top + 1, &format!("│ {text}{}│", " ".repeat(width - text.width() - 1)));
            self.put(x, top + 2, &format!("{lower}{}┘", "─".repeat(width)));
            x += width + 1;
        }
        if found.more > 0 {
            self.put(x + 2, top + 1, &format!("… {} more", found.more));
        }
        self.boxes += 1;
        self.hang(hanging, top);
    }
}
