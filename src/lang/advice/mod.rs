//! Advice for people who bring the habits of another language: warnings before a program runs, and
//! this language's spelling under its errors. Nothing here changes what a program means.

mod braces;
mod clauses;
mod dots;
mod failed_forms;
mod foreign_names;
pub(super) mod imports;
mod inference;
mod names;
pub(super) mod program;
mod recursion;
mod respell;
#[cfg(test)]
mod tests;
pub(super) mod tree;
mod unreadable;
mod unrun_blocks;
mod uses;

use super::Language;
use cellisp_core::eval::Machine;
use cellisp_core::heap::Form;
use cellisp_core::reader::{self, Syntax};
use cellisp_core::source::Diagnostic;
use cellisp_core::{lisp, sild};
use program::Program;
use std::ptr;
use tree::Tree;

/// Advice on an error reads the source again, which a host with many errors must not wait long for.
const MOST_BYTES_TO_REREAD: usize = 1 << 20;

/// The warnings about forms of Lisp, Sild or Cell, and about the files that they import.
pub fn warnings(language: Language, machine: &mut Machine, forms: &[Form]) -> Vec<Diagnostic> {
    if language == Language::Lisp && !ptr::eq(machine.dialect, &lisp::DIALECT) {
        return Vec::new();
    }
    let mut tree = Tree::default();
    tree.add_file(&machine.heap, forms);
    let sources_before = imports::add_imported_files(machine, &mut tree);
    let found = suspect_forms(&Program::new(language, machine, &tree));
    // Unless a warning points into an imported file, the run must not show that it was read early.
    if let Some(sources) = sources_before.filter(|_| found.is_empty()) {
        machine.sources = sources;
    }
    found
}

fn suspect_forms(program: &Program) -> Vec<Diagnostic> {
    if program.changes_language() {
        return Vec::new();
    }
    let mut found = unrun_blocks::check(program);
    found.extend(dots::check(program));
    for (call, builtin, operands) in program.builtin_calls() {
        found.extend(braces::check(program, call, builtin, operands));
        found.extend((builtin == "cond").then(|| clauses::check(program, call, operands)).flatten());
    }
    if program.names.is_bound("import") {
        found.retain(|warning| Some(warning.span.source) == program.tree.first_source());
    }
    found.sort_by_key(|warning| warning.span);
    found.dedup_by_key(|warning| warning.span);
    found
}

/// Adds our spelling to an error of Lisp or Sild, in place of any guess at a misspelt name.
pub fn for_error(language: Language, machine: &mut Machine, error: &mut Diagnostic, hit_limit: bool) {
    let dialect = if language == Language::Sild { &sild::DIALECT } else { &lisp::DIALECT };
    let is_ours = matches!(language, Language::Lisp | Language::Sild) && ptr::eq(machine.dialect, dialect);
    if is_ours && let Some(advice) = advice_on(language, machine, error, hit_limit) {
        let is_beside_the_point = |note: &String| {
            ["help: did you mean", "help: check that the recursion"].iter().any(|it| note.starts_with(it))
                || (advice.starts_with("a call's bracket") && note.starts_with("help: code that is to run"))
        };
        error.notes.retain(|note| !is_beside_the_point(note));
        error.notes.push(format!("help: {advice}"));
    }
}

fn advice_on(
    language: Language,
    machine: &mut Machine,
    error: &Diagnostic,
    hit_limit: bool,
) -> Option<String> {
    let source = machine.sources.get(error.span.source);
    let is_sild = language == Language::Sild;
    let syntax = if is_sild { Syntax::Sild } else { Syntax::Lisp };
    let text = machine.sources.text(error.span);
    let is_unbound = error.message == (machine.dialect.unbound)(text).message(machine);
    if source.text.len() > MOST_BYTES_TO_REREAD {
        return foreign_names::advice(language, text).filter(|_| is_unbound);
    }
    let forms = match reader::read(machine, syntax, error.span.source) {
        Ok(forms) => forms,
        Err(again) if again.span == error.span => {
            return unreadable::advice(&machine.sources, syntax, error.span);
        }
        Err(_) => return None,
    };
    let mut tree = Tree::default();
    tree.add_file(&machine.heap, &forms);
    let program = Program::new(language, machine, &tree);
    let failed = tree.nodes().iter().find(|node| node.span == error.span)?;
    if hit_limit {
        // A limit can strike at any form, so the form's shape says nothing.
        program.recurs_without_end(failed).and_then(|_| failed_forms::in_bare_operand(&program, failed))
    } else if is_unbound {
        failed_forms::for_unbound(&program, failed)
    } else {
        failed_forms::for_call(&program, failed)
    }
}
