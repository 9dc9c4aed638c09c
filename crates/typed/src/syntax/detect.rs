//! Tells Typed Cell from the small untyped Cell, which shares its extension.

/// Judges by the first declaration, without needing the text to be valid in either language.
pub fn is_typed_cell(text: &str) -> bool {
    let code = skip_comments(text.trim_start_matches('\u{feff}'));
    if code.is_empty() {
        // Only Typed Cell has comments.
        return text.contains("//") || text.contains("##");
    }
    let (first, rest) = split_name(code);
    let (second, after_second) = split_name(rest);
    let is_typed = match first.chars().next() {
        // Cell has no grouping, but someone who thinks it has will put a value in it.
        None if code.starts_with('(') => {
            !code[1..].trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '"')
        }
        None => code.starts_with(['[', '<']),
        Some('0'..='9') => false,
        _ if rest.starts_with("(_") || rest.starts_with("(-_") => true,
        Some(_) if rest.starts_with('(') => has_body(rest) || first == "Main",
        Some('A'..='Z') => !rest.starts_with(['=', ';']),
        Some(_) => match first {
            "type" | "schema" | "using" | "protocol" | "typevar" | "implicit" | "reactive" => {
                !second.is_empty() || rest.starts_with('{')
            }
            // `int twice(int n) = …` has its type misspelt, and `print twice(2);` is broken Cell.
            _ => !second.is_empty() && after_second.starts_with('(') && has_body(after_second),
        },
    };
    is_typed || declares_main(code)
}

fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !["//", "##", "#!"].iter().any(|start| text.starts_with(start)) {
            return text;
        }
        text = text.find(['\n', '\r']).map_or("", |end| &text[end..]);
    }
}

/// A name, which may be empty, and the code that follows it.
fn split_name(code: &str) -> (&str, &str) {
    let end = code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len());
    (&code[..end], skip_comments(&code[end..]))
}

/// Whether `{` or `=` follows the parentheses that `code` starts with.
fn has_body(code: &str) -> bool {
    let mut depth = 0;
    for (at, byte) in code.bytes().enumerate() {
        match byte {
            b'"' | b'\'' | b'{' => return false,
            b'(' => depth += 1,
            b')' if depth == 1 => return skip_comments(&code[at + 1..]).starts_with(['{', '=']),
            b')' => depth -= 1,
            _ => {}
        }
    }
    false
}

/// Rescues a Typed Cell program whose first declaration is too broken to recognise.
fn declares_main(code: &str) -> bool {
    code.contains("Main(String*")
        && code.lines().any(|line| line.trim_start_matches("Int ").starts_with("Main(String*"))
}
