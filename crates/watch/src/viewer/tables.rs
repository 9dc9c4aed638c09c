//! The arrays of a recording. Whatever repeats is stored once, and referred to by its index.

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

pub type Id = i64;
/// In place of an index: there is nothing to refer to.
pub const NOTHING: Id = -1;

/// JSON in which no text can end the `<script>` element around it, or start a comment.
pub fn script_safe(value: &Json) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// A JSON array that is written as it grows.
#[derive(Default)]
pub struct Array {
    json: String,
    length: Id,
}

impl Array {
    pub fn push(&mut self, item: &Json) -> Id {
        self.json.extend([if self.json.is_empty() { "" } else { "," }, &script_safe(item)]);
        self.length += 1;
        self.length - 1
    }

    pub fn bytes(&self) -> usize {
        self.json.len()
    }

    /// The items that have been pushed since the last time.
    pub fn take(&mut self) -> String {
        format!("[{}]", std::mem::take(&mut self.json))
    }
}

#[derive(Default)]
pub struct Tables {
    pub texts: Array,
    /// Rows of numbers, whose meaning depends on what refers to them.
    pub rows: Array,
    text_ids: FxHashMap<Box<str>, Id>,
    row_ids: FxHashMap<Box<[Id]>, Id>,
}

impl Tables {
    pub fn text(&mut self, text: &str) -> Id {
        self.text_ids.get(text).copied().unwrap_or_else(|| {
            let id = self.texts.push(&json!(text));
            self.text_ids.insert(text.into(), id);
            id
        })
    }

    pub fn row(&mut self, row: &[Id]) -> Id {
        self.row_ids.get(row).copied().unwrap_or_else(|| {
            let id = self.rows.push(&json!(row));
            self.row_ids.insert(row.into(), id);
            id
        })
    }

    /// The members of a JSON object, with what has been added since the last time.
    pub fn take(&mut self) -> String {
        format!(r#""texts":{},"rows":{}"#, self.texts.take(), self.rows.take())
    }

    /// A row of texts.
    pub fn texts<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) -> Id {
        let row: Vec<Id> = texts.into_iter().map(|text| self.text(text)).collect();
        self.row(&row)
    }
}
