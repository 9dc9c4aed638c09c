//! Files, lines and columns, as the editor has asked for them to be written.

use crate::cli::uri::{path_of, plain_path, uri_of};
use cellisp_core::source::{Source, Span};
use dap_types::{InitializeRequestArguments, InitializeRequestArgumentsPathFormat};
use serde_json::{Value as Json, json};
use std::path::PathBuf;

#[derive(Clone, Copy, Default)]
pub struct Conventions {
    lines_from_zero: bool,
    columns_from_zero: bool,
    uses_uris: bool,
}

impl Conventions {
    pub fn of(arguments: &InitializeRequestArguments) -> Conventions {
        Conventions {
            lines_from_zero: arguments.lines_start_at1 == Some(false),
            columns_from_zero: arguments.columns_start_at1 == Some(false),
            uses_uris: arguments.path_format == Some(InitializeRequestArgumentsPathFormat::Uri),
        }
    }

    pub fn our_line(self, theirs: u64) -> usize {
        theirs.min(u32::MAX.into()) as usize + usize::from(self.lines_from_zero)
    }

    pub fn their_line(self, ours: usize) -> usize {
        ours.saturating_sub(self.lines_from_zero.into())
    }

    pub fn our_path(self, theirs: &str) -> PathBuf {
        path_of(theirs).unwrap_or_else(|| theirs.into())
    }

    /// The members of a stack frame that say where it is. A prologue has no file, so its text is asked for by number.
    pub fn place(self, source: &Source, span: Span) -> Json {
        let [(line, column), (end_line, end_column)] = [span.start, span.end].map(|offset| {
            let before =
                source.text.get(..offset as usize).and_then(|it| it.rsplit('\n').next()).unwrap_or("");
            (
                self.their_line(source.line_of(offset)),
                before.encode_utf16().count() + usize::from(!self.columns_from_zero),
            )
        });
        let path =
            source.path.as_deref().map(|path| if self.uses_uris { uri_of(path) } else { plain_path(path) });
        let name = source.name.rsplit(['/', '\\']).next();
        let file = json!({"name": name, "sourceReference": path.is_none().then_some(span.source.0 + 1), "path": path});
        json!({"source": file, "line": line, "column": column, "endLine": end_line, "endColumn": end_column})
    }
}
