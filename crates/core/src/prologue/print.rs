//! Lisp's values as text.

use super::numbers;
use crate::eval::Outcome;
use crate::heap::{CellRef, Heap, Kind, Procedure, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// For people: `None`, `[1, "a"]`, and a string at the top without its quotes.
    Print,
    /// Source form: `none`, `(list 1 "a")`.
    Display,
}

/// What is left to write. An explicit stack of these copes with data of any depth.
enum Task {
    Value(Value, Mode),
    Text(&'static str),
    /// The rest of a list of cells, each after a space.
    Cells(CellRef),
}

/// A value's source form, cut with `…` after about `limit` characters.
pub fn show(heap: &Heap, value: Value, limit: usize) -> String {
    let mut text = String::new();
    write(heap, value, Mode::Display, limit.saturating_mul(4), &mut text);
    abbreviated(text, limit)
}

pub fn abbreviated(mut text: String, limit: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(limit) {
        text.truncate(end);
        text.push('…');
    }
    text
}

/// The values with a separator between them. It fails if the text would not fit in memory.
pub fn joined(heap: &Heap, values: &[Value], separator: &str, mode: Mode) -> Outcome<String> {
    let mut text = String::with_capacity(32);
    for (index, &value) in values.iter().enumerate() {
        text.push_str(if index == 0 { "" } else { separator });
        match (value, heap.text(value)) {
            (_, Some(bare)) if mode == Mode::Print => text.push_str(bare),
            (Value::Float(number), _) => numbers::write(&mut text, number.get()),
            _ => write(heap, value, mode, heap.room() / 4, &mut text),
        }
        // Writing takes room beside the text itself, and so will keeping it.
        heap.check_room(text.len().saturating_mul(4))?;
    }
    heap.scan(text.len());
    Ok(text)
}

/// Adds a value to `text`, stopping once that is longer than `limit` bytes.
fn write(heap: &Heap, value: Value, mode: Mode, limit: usize, text: &mut String) {
    let mut tasks = vec![Task::Value(value, mode)];
    while text.len() <= limit
        && let Some(task) = tasks.pop()
    {
        match task {
            Task::Text(piece) => text.push_str(piece),
            Task::Cells(cell) => {
                text.push(' ');
                push_cells(heap, Some(cell), &mut tasks);
            }
            Task::Value(value, mode) => start_value(heap, value, mode, limit, text, &mut tasks),
        }
    }
}

fn push_cells(heap: &Heap, first: Option<CellRef>, tasks: &mut Vec<Task>) {
    if let Some(cell) = first.map(|cell| heap.cells[cell]) {
        tasks.extend(cell.next.map(Task::Cells));
        tasks.push(Task::Value(cell.value, Mode::Display));
    }
}

fn start_value(
    heap: &Heap,
    value: Value,
    mode: Mode,
    limit: usize,
    text: &mut String,
    tasks: &mut Vec<Task>,
) {
    let printing = mode == Mode::Print;
    let mut open = |opener: &str, closer: &'static str, tasks: &mut Vec<Task>| {
        text.push_str(opener);
        tasks.push(Task::Text(closer));
    };
    match value {
        Value::Cells(first) => {
            open("(", ")", tasks);
            push_cells(heap, Some(first), tasks);
        }
        Value::Block(first) => {
            open("{", "}", tasks);
            push_cells(heap, first, tasks);
        }
        Value::List(list) => {
            open(if printing { "[" } else { "(list" }, if printing { "]" } else { ")" }, tasks);
            for (index, &item) in heap.list_values(list).iter().enumerate().take(limit).rev() {
                tasks.extend([Task::Value(item, mode), separator(index, mode)]);
            }
        }
        Value::Dict(dict) => {
            open(if printing { "{" } else { "(dict" }, if printing { "}" } else { ")" }, tasks);
            let entries: Vec<_> = heap.dict_table(dict).iter().take(limit).collect();
            for (index, (key, item)) in entries.into_iter().enumerate().rev() {
                let between = Task::Text(if printing { ": " } else { " " });
                tasks.extend([
                    Task::Value(item, mode),
                    between,
                    Task::Value(key.value(), mode),
                    separator(index, mode),
                ]);
            }
        }
        Value::Lazy(cell) => {
            open("(lazy ", ")", tasks);
            tasks.push(Task::Value(heap.cells[cell].value, mode));
        }
        Value::Proc(procedure) => start_procedure(heap, heap.procedures[procedure], text, tasks),
        _ => write_atom(heap, value, mode, limit, text),
    }
}

fn separator(index: usize, mode: Mode) -> Task {
    Task::Text(match (mode, index) {
        (Mode::Display, _) => " ",
        (Mode::Print, 0) => "",
        (Mode::Print, _) => ", ",
    })
}

fn start_procedure(heap: &Heap, procedure: Procedure, text: &mut String, tasks: &mut Vec<Task>) {
    if procedure.kind == Kind::Block {
        return tasks.push(Task::Value(Value::Block(procedure.source), Mode::Display));
    }
    let template = &heap.templates[procedure.template];
    let params: Vec<&str> = template.names[..template.params].iter().map(|&name| heap.name(name)).collect();
    text.push_str(&format!("(PROC ({}) ", params.join(" ")));
    let only = template
        .body
        .map(|cell| heap.cells[cell])
        .filter(|cell| cell.next.is_none() && template.kind == Kind::Strict);
    let body = only.map_or(Value::Block(template.body), |cell| cell.value);
    tasks.extend([Task::Text(")"), Task::Value(body, Mode::Display)]);
}

fn write_atom(heap: &Heap, value: Value, mode: Mode, limit: usize, text: &mut String) {
    match value {
        Value::Float(number) => numbers::write(text, number.get()),
        Value::Int(integer) => text.push_str(&format!("{integer}i")),
        Value::Label(label) if mode == Mode::Display => text.push_str(heap.name(label)),
        Value::Label(_) | Value::Str(_) => {
            write_quoted(heap.text(value).unwrap_or("").chars().take(limit), text)
        }
        Value::Native(native) => text.push_str(heap.name(native.name())),
        Value::Nil => text.push_str("()"),
        Value::Truth => text.push_str("#t"),
        Value::True => text.push_str("true"),
        Value::False => text.push_str("false"),
        Value::None => text.push_str(if mode == Mode::Print { "None" } else { "none" }),
        _ => text.push_str(&format!("<{}>", type_name(heap, value))),
    }
}

pub fn write_quoted(chars: impl Iterator<Item = char>, text: &mut String) {
    text.push('"');
    for c in chars {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            '\r' => text.push_str("\\r"),
            '\x1b' => text.push_str("\\e"),
            '\0' => text.push_str("\\0"),
            _ => text.push(c),
        }
    }
    text.push('"');
}

pub fn type_name(heap: &Heap, value: Value) -> &'static str {
    match value {
        Value::Nil => "empty list",
        Value::None | Value::True | Value::False | Value::Truth => "value",
        Value::Float(_) => "number",
        Value::Int(_) => "integer",
        Value::Label(_) => "label",
        Value::Str(_) => "string",
        Value::Native(_) => "builtin",
        Value::Cells(_) | Value::List(_) => "list",
        Value::Dict(_) => "dict",
        Value::Record(_) => "record",
        Value::Block(_) => "block",
        Value::Proc(procedure) if heap.procedures[procedure].kind == Kind::Block => "block",
        Value::Proc(_) => "procedure",
        Value::Foreign(object) => heap.foreigns[object].type_name(),
        Value::Scope(_) => "scope",
        Value::Template(_) => "code",
        Value::Lazy(_) => "lazy value",
        Value::Unbound | Value::Missing => "nothing",
    }
}

/// Such as `the string "5"`.
pub fn describe(heap: &Heap, value: Value) -> String {
    match value {
        Value::None | Value::True | Value::False | Value::Truth => show(heap, value, 60),
        _ => format!("the {} {}", type_name(heap, value), show(heap, value, 60)),
    }
}
