//! The names in sight at a place, or the members of the value before a dot.

use super::{Question, markup};
use crate::lang::Language;
use cellisp_core::reader::{Syntax, ends_word};
use cellisp_core::source::Span;
use cellisp_frontend::index::{Definition, Kind};
use lsp_types::{CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, Position, TextEdit};
use std::collections::BTreeMap;

impl Question<'_> {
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
        let in_markdown = self.abilities.markdown_in_completions;
        let described = offered.into_values().map(|(distance, it)| CompletionItem {
            detail: Some(self.signature(it)),
            documentation: Some(self.explanation(it, in_markdown))
                .filter(|it| !it.is_empty())
                .map(|it| Documentation::MarkupContent(markup(it, in_markdown))),
            sort_text: Some(format!("{distance:010}{}", it.name)),
            ..item(&it.name, self.item_kind(it.kind))
        });
        described.collect()
    }

    fn item_kind(&self, kind: Kind) -> CompletionItemKind {
        match (kind, self.abilities.later_item_kinds) {
            (Kind::Constant, true) => CompletionItemKind::CONSTANT,
            (Kind::Type, true) => CompletionItemKind::STRUCT,
            (Kind::Variable | Kind::Constant, _) => CompletionItemKind::VARIABLE,
            (Kind::Schema | Kind::Type, _) => CompletionItemKind::CLASS,
            (Kind::Function, _) => CompletionItemKind::FUNCTION,
            (Kind::Method, _) => CompletionItemKind::METHOD,
            (Kind::Member, _) => CompletionItemKind::FIELD,
            (Kind::File, _) => CompletionItemKind::FILE,
        }
    }
}
