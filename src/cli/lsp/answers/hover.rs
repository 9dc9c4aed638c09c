//! What a name means, or an expression's type.

use super::{Question, markup};
use cellisp_frontend::index::{Definition, Kind};
use lsp_types::{Hover, HoverContents, Position};

const MOST_OVERLOADS_SHOWN: usize = 8;

impl Question<'_> {
    pub fn hover(&self, position: Position) -> Option<Hover> {
        let in_markdown = self.abilities.markdown_in_hovers;
        let shown = |text, range| Hover {
            contents: HoverContents::Markup(markup(text, in_markdown)),
            range: Some(range),
        };
        let offset = self.drift.exact(self.document.text.offset(position))?;
        let Some((span, range, numbers)) = self.name_at(position).filter(|(span, ..)| offset < span.end)
        else {
            let is_blank =
                self.index.files[&self.source].text.get(offset as usize..)?.starts_with(char::is_whitespace);
            let (span, ty) =
                self.index.type_of(self.source, offset, |span| offset < span.end && !is_blank)?;
            return Some(shown(self.code(&ty.text, in_markdown), self.range(span)?));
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
        let mut parts = vec![self.code(&signatures.join("\n"), in_markdown)];
        parts.extend(
            definitions.iter().map(|it| self.explanation(it, in_markdown)).filter(|text| !text.is_empty()),
        );
        parts.dedup();
        Some(shown(parts.join("\n\n"), range))
    }
}
