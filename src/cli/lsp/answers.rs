//! Hover, completion, definitions, references and outlines, from a unit's latest index.
//!
//! That may be of a text from a few edits ago, so each place is carried to or from the present one.

use super::files::{Copies, uri_of};
use super::text::{Drift, Text};
use super::workspace::{Document, Indexed, key_of_path};
use crate::cli::manual;
use crate::lang::Language;
use cellisp_core::reader::{Syntax, ends_word};
use cellisp_core::source::{SourceId, Span};
use cellisp_frontend::Help;
use cellisp_frontend::index::{Definition, Index, Kind};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, DocumentSymbol, Documentation, Hover,
    HoverContents, Location, MarkupContent, MarkupKind, Position, SymbolKind, TextEdit, Uri,
};
use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

const MOST_OVERLOADS_SHOWN: usize = 8;
/// An outline is sent as nested JSON, which both sides read by recursion.
const DEEPEST_OUTLINE: usize = 20;

static HELP: LazyLock<[Vec<Help>; 4]> = LazyLock::new(|| {
    Language::ALL.map(|it| it.front_end().reference().into_iter().flat_map(|topic| topic.entries).collect())
});

pub struct Question<'a> {
    index: &'a Index,
    language: Language,
    document: &'a Document,
    documents: &'a BTreeMap<String, Document>,
    source: SourceId,
    /// From the present text to the indexed one.
    drift: Drift,
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

impl<'a> Question<'a> {
    pub fn new(
        indexed: &'a Indexed,
        document: &'a Document,
        documents: &'a BTreeMap<String, Document>,
    ) -> Option<Question<'a>> {
        let (index, wanted) = (&indexed.index, document.path.as_deref().map(key_of_path));
        let same_name = |path: &Option<std::path::PathBuf>| {
            *path == document.path || path.as_deref().map(key_of_path) == wanted
        };
        let (&source, file) =
            index.files.iter().find(|(_, file)| !file.is_prologue && same_name(&file.path))?;
        let drift = Drift::between(&document.text.content, &file.text);
        Some(Question { index, language: indexed.language, document, documents, source, drift })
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

    fn code(&self, text: &str) -> String {
        format!("```{}\n{text}\n```", self.language)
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

    fn explanation(&self, definition: &Definition) -> String {
        let Some(help) = self.help(definition) else { return definition.about.clone() };
        let examples: Vec<String> =
            help.examples.iter().map(|(code, value)| format!("{code}  ⇒  {value}")).collect();
        [help.about.clone()]
            .into_iter()
            .chain((!examples.is_empty()).then(|| self.code(&examples.join("\n"))))
            .collect::<Vec<_>>()
            .join("\n\n")
    }

    pub fn hover(&self, position: Position) -> Option<Hover> {
        let offset = self.drift.exact(self.document.text.offset(position))?;
        let Some((span, range, numbers)) = self.name_at(position).filter(|(span, ..)| offset < span.end)
        else {
            let is_blank =
                self.index.files[&self.source].text.get(offset as usize..)?.starts_with(char::is_whitespace);
            let (span, ty) =
                self.index.type_of(self.source, offset, |span| offset < span.end && !is_blank)?;
            return Some(Hover {
                contents: HoverContents::Markup(markdown(self.code(&ty.text))),
                range: Some(self.range(span)?),
            });
        };
        let definitions: Vec<&Definition> =
            numbers.iter().take(MOST_OVERLOADS_SHOWN).map(|&it| &self.index.definitions[it]).collect();
        // Tests narrow a variable, so its type here may not be the declared one.
        let is_variable = matches!(definitions[0].kind, Kind::Variable | Kind::Member);
        let narrowed = self.index.type_of(self.source, offset, |other| other == span && is_variable);
        let signatures = match narrowed {
            Some((_, ty)) => vec![format!("{} : {}", definitions[0].name, ty.text)],
            None => definitions.iter().map(|it| self.signature(it)).collect(),
        };
        let mut parts = vec![self.code(&signatures.join("\n"))];
        parts.extend(definitions.iter().map(|it| self.explanation(it)).filter(|text| !text.is_empty()));
        parts.dedup();
        Some(Hover { contents: HoverContents::Markup(markdown(parts.join("\n\n"))), range: Some(range) })
    }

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

    pub fn completions(&self, position: Position) -> Vec<CompletionItem> {
        let (text, offset) = (&self.document.text, self.document.text.offset(position));
        let is_in_word = |c: char| match self.language {
            Language::Lisp => !ends_word(Syntax::Lisp, c) && c != '\'',
            Language::Sild => !ends_word(Syntax::Sild, c) && c != '\'',
            _ => c.is_ascii_alphanumeric() || c == '_',
        };
        let before = text.content[..offset as usize].trim_end_matches(is_in_word);
        let (typed, start) = (&text.content[before.len()..offset as usize], before.len() as u32);
        let item = |name: &str, kind| CompletionItem {
            label: name.into(),
            kind: Some(kind),
            // An editor's own idea of a word may end at a hyphen.
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(text.range(start, offset), name.into()))),
            ..CompletionItem::default()
        };
        if before.ends_with('.') && !before.ends_with("..") {
            let dot = self.drift.whole(start.saturating_sub(2), start - 1).map(|(_, dot)| dot);
            let ty = dot.and_then(|dot| self.index.type_of(self.source, dot, |span| span.end == dot));
            return ty
                .iter()
                .flat_map(|(_, ty)| &ty.members)
                .map(|name| item(name, CompletionItemKind::FIELD))
                .collect();
        }
        let at = self.drift.nearest(start);
        let mut offered: BTreeMap<&str, (u32, &Definition)> = BTreeMap::new();
        for definition in &self.index.definitions {
            let is_being_typed =
                definition.place.is_some_and(|place| (place.source, place.start) == (self.source, at));
            let around = |spans: &Vec<Span>| {
                let spans = spans
                    .iter()
                    .filter(|span| span.source == self.source && (span.start..=span.end).contains(&at));
                spans.map(|span| span.end - span.start).min()
            };
            let everywhere = Some(u32::MAX - u32::from(!self.is_builtin(definition)));
            let Some(distance) = definition.in_sight.as_ref().map_or(everywhere, around) else { continue };
            let is_nearest = offered.get(&*definition.name).is_none_or(|other| distance < other.0);
            let may_match = typed.chars().next().is_none_or(|first| definition.name.contains(first));
            if is_nearest && may_match && !is_being_typed && !definition.name.starts_with('(') {
                offered.insert(&definition.name, (distance, definition));
            }
        }
        let described = offered.into_values().map(|(distance, it)| CompletionItem {
            detail: Some(self.signature(it)),
            documentation: Some(self.explanation(it))
                .filter(|it| !it.is_empty())
                .map(|it| Documentation::MarkupContent(markdown(it))),
            sort_text: Some(format!("{distance:010}{}", it.name)),
            ..item(&it.name, kinds(it.kind).0)
        });
        described.collect()
    }

    /// Each definition goes inside the one whose text it is part of.
    pub fn outline(&self) -> Vec<DocumentSymbol> {
        let (drift, text) = (self.drift.reversed(), &self.document.text);
        let mut listed: Vec<_> = self
            .index
            .definitions
            .iter()
            .filter(|it| it.is_outlined && it.whole.source == self.source)
            .collect();
        listed.sort_by_key(|it| (it.whole.start, u32::MAX - it.whole.end));
        let mut top = Vec::new();
        for definition in listed {
            let Some(selection_range) = definition.place.and_then(|place| self.range(place)) else {
                continue;
            };
            let whole =
                text.range(drift.nearest(definition.whole.start), drift.nearest(definition.whole.end));
            let range = lsp_types::Range::new(
                whole.start.min(selection_range.start),
                whole.end.max(selection_range.end),
            );
            let mut siblings: &mut Vec<DocumentSymbol> = &mut top;
            for _ in 0..DEEPEST_OUTLINE {
                let Some(last) =
                    siblings.len().checked_sub(1).filter(|&last| range.end <= siblings[last].range.end)
                else {
                    break;
                };
                siblings = siblings[last].children.get_or_insert_default();
            }
            let (name, detail, kind) =
                (definition.name.clone(), Some(definition.detail.clone()), kinds(definition.kind).1);
            #[expect(deprecated, reason = "the library's type has a field that the protocol has given up")]
            siblings.push(DocumentSymbol {
                name,
                detail,
                kind,
                tags: None,
                deprecated: None,
                range,
                selection_range,
                children: None,
            });
        }
        top
    }
}

fn kinds(kind: Kind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        Kind::Variable => (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE),
        Kind::Constant => (CompletionItemKind::CONSTANT, SymbolKind::CONSTANT),
        Kind::Function => (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        Kind::Method => (CompletionItemKind::METHOD, SymbolKind::METHOD),
        Kind::Type => (CompletionItemKind::STRUCT, SymbolKind::STRUCT),
        Kind::Schema => (CompletionItemKind::CLASS, SymbolKind::CLASS),
        Kind::Member => (CompletionItemKind::FIELD, SymbolKind::FIELD),
        Kind::File => (CompletionItemKind::FILE, SymbolKind::FILE),
    }
}
