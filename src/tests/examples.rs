//! The documentation at each definition of a prologue has examples, which must hold.

use crate::interpreter::Interpreter;
use crate::lang::Language;
use cellisp_core::eval::World;
use cellisp_core::source::Source;
use cellisp_frontend::Purpose;
use std::cell::RefCell;
use std::rc::Rc;

fn interpreter(language: Language) -> Interpreter {
    Interpreter::new(language, Rc::new(RefCell::new(World::default())))
}

#[test]
fn every_example_gives_its_value() {
    // Some examples write files. No other test depends on the current folder.
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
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
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR")).unwrap();
}
