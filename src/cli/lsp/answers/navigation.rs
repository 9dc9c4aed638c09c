//! Where a name is defined, and where it is used.

use super::Question;
use crate::cli::lsp::files::{Copies, uri_of};
use crate::cli::lsp::text::{Drift, Text};
use crate::cli::lsp::workspace::key_of_path;
use crate::cli::manual;
use cellisp_core::source::{SourceId, Span};
use cellisp_frontend::index::Definition;
use lsp_types::{Location, Position, Uri};
use std::collections::HashMap;

impl Question<'_> {
    fn locations(&self, spans: impl Iterator<Item = Span>, copies: &mut Copies) -> Vec<Location> {
        let mut files: HashMap<SourceId, Option<(Uri, Text, Drift)>> = HashMap::new();
        let locate = |span: Span| {
            let (uri, text, drift) =
                files.entry(span.source).or_insert_with(|| self.file(span.source, copies)).as_ref()?;
            let (start, end) = drift.whole(span.start, span.end)?;
            Some(Location::new(uri.clone(), text.range(start, end)))
        };
        spans.filter_map(locate).collect()
    }

    /// A file of the index as it is now, and the way there.
    fn file(&self, source: SourceId, copies: &mut Copies) -> Option<(Uri, Text, Drift)> {
        let file = &self.index.files[&source];
        let open = file.path.as_deref().and_then(|path| self.documents.get(&key_of_path(path)));
        let (uri, text) = match open.or((source == self.source).then_some(self.document)) {
            Some(document) => (document.uri.clone(), document.text.clone()),
            None => (
                uri_of(&file.path.clone().or_else(|| copies.of(&file.name, &file.text))?)?,
                Text::new(file.text.clone()),
            ),
        };
        let drift = Drift::between(&file.text, &text.content);
        Some((uri, text, drift))
    }

    /// A builtin that is written in Rust leads to its entry in the reference.
    fn in_reference(&self, definition: &Definition, copies: &mut Copies) -> Option<Location> {
        let (page, signature) = (manual::reference(self.language), &self.help(definition)?.signature);
        let start = (page.find(&format!("### `{signature}`"))? + "### `".len()) as u32;
        let uri = uri_of(&copies.of(&format!("reference/{}.md", self.language), &page)?)?;
        Some(Location::new(uri, Text::new(page.into()).range(start, start + signature.len() as u32)))
    }

    pub fn definitions(&self, position: Position, copies: &mut Copies) -> Option<Vec<Location>> {
        let definitions: Vec<_> =
            self.name_at(position)?.2.into_iter().map(|it| &self.index.definitions[it]).collect();
        let mut found = self.locations(definitions.iter().filter_map(|it| it.place), copies);
        found.extend(
            definitions.iter().filter(|it| it.place.is_none()).filter_map(|it| self.in_reference(it, copies)),
        );
        Some(found)
    }

    pub fn references(
        &self,
        position: Position,
        with_definitions: bool,
        copies: &mut Copies,
    ) -> Option<Vec<Location>> {
        let (index, (_, _, wanted)) = (self.index, self.name_at(position)?);
        let is_reference = |&&(span, number): &&(Span, usize)| {
            let is_definition = index.definitions[number].place == Some(span);
            wanted.contains(&number)
                && if is_definition { with_definitions } else { !index.files[&span.source].is_prologue }
        };
        let mut spans: Vec<Span> =
            index.mentions.iter().filter(is_reference).map(|&(span, _)| span).collect();
        spans.dedup();
        Some(self.locations(spans.into_iter(), copies))
    }
}
