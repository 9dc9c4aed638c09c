//! A file's definitions, in order.

use super::Question;
use cellisp_frontend::index::Kind;
use lsp_types::{DocumentSymbol, SymbolKind, Uri};
use serde_json::{Value as Json, json};

/// An outline is sent as nested JSON, which both sides read by recursion.
const DEEPEST_OUTLINE: usize = 20;

impl Question<'_> {
    pub fn outline(&self) -> Json {
        let symbols = self.symbols();
        if self.abilities.nested_outlines {
            json!(symbols)
        } else {
            flattened(&symbols, &self.document.uri, None).into()
        }
    }

    /// Each definition goes inside the one whose text it is part of.
    fn symbols(&self) -> Vec<DocumentSymbol> {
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
                (definition.name.clone(), Some(definition.detail.clone()), self.symbol_kind(definition.kind));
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

    fn symbol_kind(&self, kind: Kind) -> SymbolKind {
        match kind {
            Kind::Variable => SymbolKind::VARIABLE,
            Kind::Constant => SymbolKind::CONSTANT,
            Kind::Function => SymbolKind::FUNCTION,
            Kind::Method => SymbolKind::METHOD,
            Kind::Type if self.abilities.later_symbol_kinds => SymbolKind::STRUCT,
            Kind::Type | Kind::Schema => SymbolKind::CLASS,
            Kind::Member => SymbolKind::FIELD,
            Kind::File => SymbolKind::FILE,
        }
    }
}

/// An outline for an editor that can't show one with nesting.
fn flattened(symbols: &[DocumentSymbol], uri: &Uri, container: Option<&str>) -> Vec<Json> {
    let each = symbols.iter().flat_map(|DocumentSymbol { name, kind, range, children, .. }| {
        let mut own = json!({"name": name, "kind": kind, "location": {"uri": uri, "range": range}});
        container.into_iter().for_each(|container| own["containerName"] = container.into());
        [own].into_iter().chain(flattened(children.as_deref().unwrap_or_default(), uri, Some(name)))
    });
    each.collect()
}
