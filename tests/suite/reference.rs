//! The documentation at each definition of a prologue: its examples hold, and the manual repeats it.

use crate::support::{cellisp, root};
use cellisp::eval::World;
use cellisp::lang::Purpose;
use cellisp::source::Source;
use cellisp::{Interpreter, Language};
use std::cell::RefCell;
use std::rc::Rc;

fn interpreter(language: Language) -> Interpreter {
    Interpreter::new(language, Rc::new(RefCell::new(World::default())))
}

#[test]
fn every_example_gives_its_value() {
    // Some examples write files. No other test depends on the current folder.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
    std::env::set_current_dir(folder).unwrap();
    for language in Language::ALL {
        let entries = interpreter(language).front_end.reference().into_iter().flat_map(|topic| topic.entries);
        let mut count = 0;
        for (code, expected) in entries
            .inspect(|help| assert!(!help.about.is_empty(), "{}", help.name))
            .flat_map(|help| help.examples)
        {
            let mut interpreter = interpreter(language);
            let result = interpreter
                .read(Source::new("example", &code), Purpose::Expression)
                .and_then(|forms| interpreter.run(&forms));
            let value = result.unwrap_or_else(|halt| panic!("{}", interpreter.explain(&halt, false)));
            assert_eq!(interpreter.echo(value).unwrap(), expected, "{language}: {code}");
            count += 1;
        }
        assert!(count >= 10, "{language} has only {count} examples");
    }
}

#[test]
fn the_manual_is_up_to_date() {
    for language in Language::ALL {
        let page = std::fs::read_to_string(root().join(format!("docs/reference/{language}.md"))).unwrap();
        assert!(page == cellisp(&["reference", "--lang", language.name()], "").output(), "run `make docs`");
    }
}
