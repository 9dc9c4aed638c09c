//! Whatever the table of foreign names suggests must run.

use super::foreign_names::{advice, entries};
use crate::{Engine, ErrorKind, Language, Warnings};

const LISP_VARIABLES: &str =
    "(def 'x 7 'y 2 'xs '(1 2 3) 'ys '(4) 's \"abc\" 'd (dict 'a 1) 'f (lambda (n) (- 0 n)))";
const SILD_VARIABLES: &str = "(define x 'a) (define y 'b) (define xs '(a b c)) (define f (lambda (x) x))";

#[test]
fn every_spelling_gives_its_value() {
    let mut count = 0;
    for (language, variables) in [(Language::Lisp, LISP_VARIABLES), (Language::Sild, SILD_VARIABLES)] {
        for (code, expected) in entries().filter_map(|entry| entry.example(language)) {
            let mut engine = Engine::new(language);
            engine.set_warnings(Warnings::Deny);
            engine.eval(variables).unwrap();
            let is_definition = code.starts_with("(define") || code.starts_with("(display");
            let outcome = engine.eval(&if is_definition { code.into() } else { format!("(display {code})") });
            if expected == "fails" {
                let error = outcome.unwrap_err();
                assert!(
                    error.kind() == ErrorKind::Failed && !error.message().contains("not defined"),
                    "{error}"
                );
            } else {
                outcome.unwrap_or_else(|error| panic!("{error}"));
                let output = engine.take_output();
                assert_eq!(
                    if is_definition { "none" } else { output.lines().last().unwrap() },
                    expected,
                    "{code}"
                );
            }
            count += 1;
        }
    }
    assert!(count > 100, "only {count} spellings");
}

#[test]
fn every_name_is_foreign_and_has_one_entry() {
    let mut seen = std::collections::HashSet::new();
    for entry in entries() {
        let language = if entry.example(Language::Lisp).is_some() { Language::Lisp } else { Language::Sild };
        for name in entry.names() {
            assert!(seen.insert(name), "{name} is listed twice");
            let report = Engine::new(language).eval(&format!("({name})")).expect_err(name).to_string();
            assert!(report.contains(&advice(language, name).unwrap()), "{report}");
            assert!(!report.contains("did you mean"), "{report}");
        }
    }
}
