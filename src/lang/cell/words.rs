//! Cell's values as text. The original is written in Python, and its numbers and strings look so.

use cellisp_core::heap::{Heap, Value};
use cellisp_core::prologue::print;

pub fn show(heap: &Heap, value: Value, limit: usize) -> String {
    match value {
        Value::Float(number) => show_number(number.get()),
        Value::Str(string) => print::abbreviated(show_string(heap.str(string), limit), limit),
        Value::Proc(_) => "<function>".into(),
        Value::Native(_) => "<native function>".into(),
        Value::None => "None".into(),
        _ => print::show(heap, value, limit),
    }
}

pub fn describe(heap: &Heap, value: Value) -> String {
    match value {
        Value::Proc(_) | Value::Native(_) => "a function".into(),
        Value::None => "None".into(),
        _ => format!("the {} {}", print::type_name(heap, value), show(heap, value, 60)),
    }
}

fn show_number(number: f64) -> String {
    let scientific = format!("{number:e}");
    match scientific
        .split_once('e')
        .and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?)))
    {
        Some((digits, exponent @ (..-4 | 16..))) => format!("{digits}e{exponent:+03}"),
        _ => number.to_string().to_lowercase(),
    }
}

fn show_string(contents: &str, limit: usize) -> String {
    let quote = if contents.contains('\'') && !contents.contains('"') { '"' } else { '\'' };
    let mut text = String::from(quote);
    for c in contents.chars().take(limit) {
        match c {
            '\\' | '\n' | '\t' | '\r' => text.extend(c.escape_default()),
            _ if c == quote => text.extend(['\\', c]),
            _ if c.is_control() => text.push_str(&format!("\\x{:02x}", u32::from(c))),
            _ => text.push(c),
        }
    }
    text.push(quote);
    text
}
