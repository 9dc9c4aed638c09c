//! The front ends. Each reads its language into cells, and none evaluates anything.

pub mod advice;
mod cell;
mod indexing;
mod lisp;
mod sild;

use cellisp_core::source::Source;
use cellisp_frontend::FrontEnd;
use cellisp_shortcuts::{Adviser, Shortcuts};
use cellisp_typed as typed;
use std::path::Path;
use std::{fmt, str};

/// A program can change its language, so the shortcuts hear from every front end.
const ADVISERS: &[Adviser] = &[cell::advise, typed::advise];

/// A front end of the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The s-expression language that the others desugar to.
    Lisp,
    /// Lists, labels and ten builtins.
    Sild,
    /// Numbers, strings and functions.
    Cell,
    /// A statically typed language with relations and automata.
    TypedCell,
}

impl Language {
    /// Every language.
    pub const ALL: [Language; 4] = [Language::Lisp, Language::Sild, Language::Cell, Language::TypedCell];

    /// The name that `--lang` takes.
    pub fn name(self) -> &'static str {
        match self {
            Language::Lisp => "lisp",
            Language::Sild => "sild",
            Language::Cell => "cell",
            Language::TypedCell => "typed-cell",
        }
    }

    /// Goes by the file's extension and then by how it starts, and takes anything unknown for Lisp.
    pub(crate) fn of(source: &Source) -> Language {
        let extension =
            Path::new(&source.name).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "sld" => Language::Sild,
            "cell" if typed::syntax::is_typed_cell(&source.text) => Language::TypedCell,
            "cell" => Language::Cell,
            "lisp" | "os" => Language::Lisp,
            _ if typed::is_project(&source.text) => Language::TypedCell,
            _ => Language::Lisp,
        }
    }

    pub(crate) fn shortcuts(self) -> Shortcuts {
        let shortcuts = Shortcuts::new(ADVISERS);
        if self == Language::TypedCell {
            shortcuts.with_pure_functions(typed::is_pure_value)
        } else {
            shortcuts
        }
    }

    pub(crate) fn front_end(self) -> Box<dyn FrontEnd> {
        match self {
            Language::Lisp => Box::new(lisp::Lisp),
            Language::Sild => Box::new(sild::Sild),
            Language::Cell => Box::new(cell::Cell),
            Language::TypedCell => Box::new(typed::TypedCell::default()),
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl str::FromStr for Language {
    type Err = String;

    fn from_str(name: &str) -> Result<Language, String> {
        let known = Language::ALL.into_iter().find(|language| language.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("the languages are {}", Language::ALL.map(Language::name).join(", ")))
    }
}
