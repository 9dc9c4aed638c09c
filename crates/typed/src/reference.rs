//! The prelude's documentation, from the `///` comments in its files.

use super::syntax::tree::Declaration;
use super::syntax::{PRELUDE, doc_comment, parse_prelude};
use bumpalo::Bump;
use cellisp_core::source::{SourceId, Span};
use cellisp_frontend::{Help, Topic};

pub fn topics() -> Vec<Topic> {
    PRELUDE.iter().map(|&(path, text)| Topic { title: title(path).into(), entries: entries(text) }).collect()
}

fn title(path: &str) -> &str {
    match path.trim_start_matches("lib/typed/").trim_end_matches(".cell") {
        "builtins" => "Builtin functions and procedures",
        "types" => "Basic types",
        "numbers" => "Numbers",
        "order" => "Least and greatest",
        "sequences" => "Sequences",
        "sets" => "Sets and maps",
        "strings" => "Strings",
        "outcomes" => "Maybe and Result",
        "sorting" => "Sorting",
        "time" => "Dates and times",
        "utf8" => "UTF-8",
        other => other,
    }
}

fn entries(text: &str) -> Vec<Help> {
    let (arena, mut entries) = (Bump::new(), Vec::<Help>::new());
    for declaration in parse_prelude(&arena, SourceId::default(), text).unwrap_or_default() {
        let (name, span): (&str, Span) = match *declaration {
            Declaration::Type(declared) => (declared.name.text, declared.span),
            Declaration::Function(function) => (function.name.text, function.signature),
            Declaration::Procedure(procedure) => (procedure.name.text, procedure.signature),
            Declaration::Protocol(protocol) => (protocol.types[0].text, protocol.span),
            _ => continue,
        };
        let words: Vec<&str> = text[span.start as usize..span.end as usize].split_whitespace().collect();
        let (signature, lines) = (words.join(" ").trim_end_matches(';').to_owned(), doc_comment(text, span));
        if let (true, Some(last)) = (lines.is_empty(), entries.last_mut()) {
            last.about +=
                &format!("{}`{signature}`", if last.about.contains("Also: ") { ", " } else { "\n\nAlso: " });
            continue;
        }
        let (examples, about): (Vec<&str>, Vec<&str>) =
            lines.iter().partition(|line| line.starts_with("example:"));
        let operator = name.strip_prefix('(').map(|name| name.replace(['_', ')'], ""));
        entries.push(Help {
            name: operator.unwrap_or(name.into()),
            signature,
            about: about.join(" "),
            examples: examples.iter().filter_map(|line| example(&line["example:".len()..])).collect(),
        });
    }
    entries
}

/// Splits at the arrow that is outside any brackets, since a map has arrows too.
fn example(text: &str) -> Option<(String, String)> {
    let is_outside =
        |&(at, _): &(usize, &str)| text[at..].matches('[').count() == text[at..].matches(']').count();
    let (at, arrow) = text.match_indices(" -> ").find(is_outside)?;
    Some((text[..at].trim().into(), text[at + arrow.len()..].trim().into()))
}
