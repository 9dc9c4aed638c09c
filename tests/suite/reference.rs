//! The manual repeats the documentation at each definition of a prologue.

use crate::support::{cellisp, root};
use cellisp::Language;

#[test]
fn the_manual_is_up_to_date() {
    for language in Language::ALL {
        let page = std::fs::read_to_string(root().join(format!("docs/reference/{language}.md"))).unwrap();
        assert!(page == cellisp(&["reference", "--lang", language.name()], "").output(), "run `make docs`");
    }
}
