//! How errors and traces put Typed Cell into words.
//!
//! Desugaring names a function `name/2`, adds `~…` where one name must stand for several things, and
//! starts the names that it invents with `%`.

use super::values::print;
use cellisp_core::eval::{Dialect, Fault};
use cellisp_core::prologue::callable_data;

pub static DIALECT: Dialect = Dialect {
    show: print::show,
    describe: print::describe,
    show_call,
    written_name,
    unbound: |name| Fault::new(format!("`{}` has no value here", written_name(name))),
    apply_data: callable_data::not_a_function,
    comment_marks: &["//", "##"],
    quote_marks: &['"', '`'],
};

fn written_name(name: &str) -> &str {
    match name {
        _ if name.starts_with('%') => "",
        "~" | "~/1" | "~/1~own" => "-",
        "@" | "@/2" | "@/2~own" => "[]",
        "at" | "value-at" | "contains?" | "lookup" | "count" | "project" => "()",
        "size" => "| |",
        "field" | "member" => ".",
        "field?" => ".?",
        "push" => "( | )",
        "with-item" | "with-own-item" => ":=",
        "sequence" => "(,)",
        "tagged" => ":()",
        "record" => "(:)",
        "is?" | "kind?" | "tag?" => "::",
        _ if name.starts_with('/') => "/",
        _ => name.split(['/', '~', '#']).next().unwrap_or(name),
    }
}

fn show_call(name: &str, arguments: &[String]) -> String {
    let open = |cell: &String| if cell == "none" { "_".into() } else { cell.clone() };
    match (name, arguments) {
        ("-", [number]) => format!("-{number}"),
        ("not", [condition]) => format!("not {condition}"),
        ("[]", [text, index]) => format!("{text}[{index}]"),
        ("()", [target, cells @ ..]) => {
            format!("{target}({})", Vec::from_iter(cells.iter().map(open)).join(", "))
        }
        ("| |", [collection]) => format!("|{collection}|"),
        (".", [record, field]) => format!("{record}.{field}"),
        (".?", [record, field]) => format!("{record}.{field}?"),
        ("( | )", [sequence, element]) => format!("({sequence} | {element})"),
        (":=", [sequence, index, value]) => format!("{sequence}({index}) := {value}"),
        ("(,)", elements) => format!("({})", elements.join(", ")),
        (":()", [tag, value]) => format!(":{tag}({value})"),
        ("(:)", [_, fields @ ..]) => format!("a record of {}", fields.join(", ")),
        ("::", [value, ..]) => format!("{value} :: …"),
        ("text", [text]) if text.starts_with('"') => text.clone(),
        (_, [a, b]) if name.starts_with(|c| "+-*/^&<>=!".contains(c)) => format!("{a} {name} {b}"),
        (_, []) if name.starts_with(|c: char| c.is_ascii_lowercase()) => name.into(),
        _ => format!("{name}({})", arguments.join(", ")),
    }
}
