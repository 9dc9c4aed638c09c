//! Shows the right spelling in the user's own words, where those are short.

use super::program::Program;
use super::tree::Node;

/// Longer forms aren't even looked at, so that advice on nested forms takes linear time.
const MOST_SOURCE_BYTES: usize = 400;
const MOST_CHARS: usize = 90;

/// A form's text, or an ellipsis if it is too long to be part of any advice.
pub fn short<'p>(program: &Program<'p>, node: &Node) -> &'p str {
    Some(program.text(node)).filter(|text| text.len() <= MOST_SOURCE_BYTES).unwrap_or("…")
}

/// The text of several forms, with spaces between.
pub fn spaced(program: &Program, nodes: &[Node]) -> String {
    nodes.iter().map(|node| short(program, node)).collect::<Vec<_>>().join(" ")
}

/// Code on one line. `None` if it is long, or if a comment or a string needs its line ends.
pub fn on_one_line(code: &str) -> Option<String> {
    let lines: Vec<&str> = code.lines().map(str::trim).collect();
    let is_whole = |line: &&str| {
        line.matches('"').count().is_multiple_of(2) && !line.contains(" ;") && !line.starts_with(';')
    };
    let joined = lines.join(" ");
    let is_printable = !joined.contains(char::is_control);
    (is_printable && joined.chars().count() <= MOST_CHARS && (lines.len() == 1 || lines.iter().all(is_whole)))
        .then_some(joined)
}

/// "write …" with the given code, or with a general pattern if that is too long.
pub fn write(code: Option<String>, pattern: &str) -> String {
    format!("write {}", code.as_deref().and_then(on_one_line).as_deref().unwrap_or(pattern))
}

/// A call's text with some of its operands replaced. They must be in the order of the text.
pub fn replaced<'n>(
    program: &Program,
    call: &Node,
    operands: impl IntoIterator<Item = &'n Node>,
    replacement: impl Fn(&Node) -> String,
) -> Option<String> {
    let text = Some(program.text(call)).filter(|text| text.len() <= MOST_SOURCE_BYTES)?;
    let (mut code, mut copied) = (String::new(), 0);
    for operand in operands {
        code += text.get(copied..operand.span.start.checked_sub(call.span.start)? as usize)?;
        code += &replacement(operand);
        copied = (operand.span.end - call.span.start) as usize;
    }
    Some(code + text.get(copied..)?)
}

/// Several forms as one block, or one form as it is.
pub fn as_one_body(program: &Program, forms: &[Node]) -> String {
    if let [only] = forms { short(program, only).into() } else { format!("{{{}}}", spaced(program, forms)) }
}
