//! What an editor says that it can do. The protocol lets a server use nothing else.

use serde_json::Value as Json;

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub watching_files: bool,
    pub markdown_in_hovers: bool,
    pub markdown_in_completions: bool,
    pub nested_outlines: bool,
    /// Those added since the protocol's first version.
    pub later_symbol_kinds: bool,
    pub later_item_kinds: bool,
}

impl Abilities {
    pub fn of(capabilities: &Json) -> Abilities {
        let has_markdown =
            |formats: &Json| formats.as_array().is_some_and(|all| all.contains(&"markdown".into()));
        let document = &capabilities["textDocument"];
        let (completion, outline) = (&document["completion"], &document["documentSymbol"]);
        Abilities {
            watching_files: capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            markdown_in_hovers: has_markdown(&document["hover"]["contentFormat"]),
            markdown_in_completions: has_markdown(&completion["completionItem"]["documentationFormat"]),
            nested_outlines: outline["hierarchicalDocumentSymbolSupport"] == true,
            later_symbol_kinds: outline["symbolKind"]["valueSet"].is_array(),
            later_item_kinds: completion["completionItemKind"]["valueSet"].is_array(),
        }
    }
}
