//! The indexed lists and dicts of Lisp's library. The reader and the evaluator never use them.

mod dict;
mod items;
mod list;

pub use dict::{Dict, DictRef, Key, Table};
pub use items::Items;
pub use list::{List, ListRef};
