//! Hover, completion, definitions, references and outlines, from a unit's latest index.
//!
//! That may be of a text from a few edits ago, so each place is carried to or from the present one.

mod completion;
mod hover;
mod navigation;
mod outline;

use super::abilities::Abilities;
use super::text::Drift;
use super::workspace::{Document, Indexed, key_of_path};
use crate::lang::Language;
use cellisp_core::source::{SourceId, Span};
use cellisp_frontend::Help;
use cellisp_frontend::index::{Definition, Index};
use lsp_types::{MarkupContent, MarkupKind, Position};
use std::collections::BTreeMap;
use std::sync::LazyLock;

static HELP: LazyLock<[Vec<Help>; 4]> = LazyLock::new(|| {
    Language::ALL.map(|it| it.front_end().reference().into_iter().flat_map(|topic| topic.entries).collect())
});

pub struct Question<'a> {
    index: &'a Index,
    language: Language,
    document: &'a Document,
    documents: &'a BTreeMap<String, Document>,
    abilities: Abilities,
    source: SourceId,
    /// From the present text to the indexed one.
    drift: Drift,
}

fn markup(value: String, in_markdown: bool) -> MarkupContent {
    MarkupContent { kind: if in_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText }, value }
}

impl<'a> Question<'a> {
    pub fn new(
        indexed: &'a Indexed,
        document: &'a Document,
        documents: &'a BTreeMap<String, Document>,
        abilities: Abilities,
    ) -> Option<Question<'a>> {
        let (index, wanted) = (&indexed.index, document.path.as_deref().map(key_of_path));
        let same_name = |path: &Option<std::path::PathBuf>| {
            *path == document.path || path.as_deref().map(key_of_path) == wanted
        };
        let (&source, file) =
            index.files.iter().find(|(_, file)| !file.is_prologue && same_name(&file.path))?;
        let drift = Drift::between(&document.text.content, &file.text);
        Some(Question { index, language: indexed.language, document, documents, abilities, source, drift })
    }

    /// The name at a position, where it now is, and its definitions.
    fn name_at(&self, position: Position) -> Option<(Span, lsp_types::Range, Vec<usize>)> {
        let offset = self.drift.exact(self.document.text.offset(position))?;
        let (span, definitions) = self.index.meanings(self.source, offset)?;
        Some((span, self.range(span)?, definitions))
    }

    fn range(&self, span: Span) -> Option<lsp_types::Range> {
        self.drift
            .reversed()
            .whole(span.start, span.end)
            .map(|(start, end)| self.document.text.range(start, end))
    }

    fn code(&self, text: &str, in_markdown: bool) -> String {
        if in_markdown { format!("```{}\n{text}\n```", self.language) } else { text.into() }
    }

    fn is_builtin(&self, definition: &Definition) -> bool {
        definition.place.is_none_or(|place| self.index.files[&place.source].is_prologue)
    }

    fn help(&self, definition: &Definition) -> Option<&'static Help> {
        let entries = &HELP[Language::ALL.iter().position(|&it| it == self.language)?];
        let mut namesakes =
            entries.iter().filter(|help| help.name == definition.name && self.is_builtin(definition));
        let is_of_it = |help: &&Help| {
            help.signature == definition.detail || help.about.contains(&format!("`{}`", definition.detail))
        };
        namesakes.clone().find(is_of_it).or(namesakes.next())
    }

    fn signature(&self, definition: &Definition) -> String {
        let documented = self.help(definition).map_or(&definition.name, |help| &help.signature);
        if definition.detail.is_empty() { documented.clone() } else { definition.detail.clone() }
    }

    fn explanation(&self, definition: &Definition, in_markdown: bool) -> String {
        let Some(help) = self.help(definition) else { return definition.about.clone() };
        let examples: Vec<String> =
            help.examples.iter().map(|(code, value)| format!("{code}  ⇒  {value}")).collect();
        [help.about.clone()]
            .into_iter()
            .chain((!examples.is_empty()).then(|| self.code(&examples.join("\n"), in_markdown)))
            .collect::<Vec<_>>()
            .join("\n\n")
    }
}
