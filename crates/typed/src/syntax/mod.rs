//! Reads Typed Cell, in both its older and its current syntax, into a [`tree`].
//!
//! The parser is recursive descent. No word is reserved, and many forms begin alike, so it often
//! looks ahead first. The lexer pairs up brackets, which lets a look ahead hop over a whole group
//! and keeps parsing linear.

mod automata;
mod collections;
mod data;
mod declarations;
mod detect;
mod expressions;
mod generators;
mod lexer;
mod literals;
mod lookahead;
mod parser;
mod patterns;
mod statements;
#[cfg(test)]
mod tests;
pub mod tree;
mod types;

pub use cellisp_prologues::TYPED_CELL as PRELUDE;
pub use detect::is_typed_cell;
pub use literals::{backquoted, unescape};

use bumpalo::Bump;
use cellisp_core::source::{Diagnostic, SourceId, Span};
use parser::Parser;
use tree::{Declaration, Entry};

/// How deep expressions, statements, types and patterns may nest, all counted together.
pub const MAX_NESTING: usize = 5_000;

/// Runs one level of a recursive walk over a tree, on a new piece of stack if little is left.
pub fn deeper<T>(walk: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 2 * 1024 * 1024, walk)
}

/// The declarations of a file. The tree borrows only from `arena`.
pub fn parse_file<'a>(
    arena: &'a Bump,
    source: SourceId,
    text: &str,
) -> Result<&'a [Declaration<'a>], Diagnostic> {
    Parser::new(arena, source, text)?.file()
}

/// Like [`parse_file`], but a signature may end in `;`, which declares a builtin.
pub fn parse_prelude<'a>(
    arena: &'a Bump,
    source: SourceId,
    text: &str,
) -> Result<&'a [Declaration<'a>], Diagnostic> {
    let mut parser = Parser::new(arena, source, text)?;
    parser.allows_builtins = true;
    parser.file()
}

/// What is typed at the prompt or given to `-e`.
pub fn parse_entry<'a>(arena: &'a Bump, source: SourceId, text: &str) -> Result<Entry<'a>, Diagnostic> {
    Parser::new(arena, source, text)?.entry()
}

/// Every token with its category, such as `keyword` or `integer`. Brackets need not match.
pub fn tokens(source: SourceId, text: &str) -> Result<Vec<(&'static str, Span)>, Diagnostic> {
    let tokens = lexer::scan(source, text)?;
    let listed = tokens.iter().filter(|token| token.kind != lexer::Kind::End);
    Ok(listed.map(|token| (token.category(text), token.span(source))).collect())
}

/// The `///` lines just above a declaration, without their slashes.
pub fn doc_comment(text: &str, declaration: Span) -> Vec<&str> {
    let above = text[..declaration.start as usize].trim_end_matches(' ').lines().rev();
    let mut lines: Vec<_> = above.map_while(|line| line.trim().strip_prefix("///")).map(str::trim).collect();
    lines.reverse();
    lines
}
