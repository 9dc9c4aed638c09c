//! `cellisp view` as a command. tests/browser tests the page that it writes.

use crate::support::{Run, cellisp, programs, script};
use serde_json::Value as Json;

fn view(program: &str, options: &[&str]) -> Run {
    script("a.lisp", program, &[&["view", "-o", "-"], options].concat())
}

pub fn recording(page: &str) -> Json {
    let json = page.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(json).unwrap()
}

#[test]
fn an_endless_run_is_cut_and_stays_small() {
    let program = "(func 'f 'n 'l {(f [n + 1] (cons (string \"item \" n) l))}) (f 0 ())";
    for options in [&[][..], &["--all"]] {
        let page = view(program, options).output();
        let about = &recording(&page)["about"];
        assert_eq!((about["ending"].as_str(), about["to"].as_u64()), (Some("cut"), Some(100_000)));
        assert!(page.len() < 20_000_000, "{}", page.len());
    }
}

#[test]
fn a_page_that_fills_up_is_cut_early() {
    let program =
        "(def 'n 0) (def 'wide (string-join (range 0 4000))) (while {true} {(print (mutate 'n + 1) wide)})";
    let run = view(program, &["--steps", "10000000"]);
    assert!(run.stderr.contains("the page is full"), "{}", run.stderr);
    assert!(run.output().len() < 20_000_000);
}

#[test]
fn the_window_can_be_chosen() {
    let about = &recording(&view("(while {true})", &["--from", "300000", "--steps", "50"]).output())["about"];
    assert_eq!((about["from"].as_u64(), about["to"].as_u64()), (Some(300_000), Some(300_049)));
    assert!(view("1", &["--from", "50"]).error().contains("the run ends at step 2"));
}

#[test]
fn a_failing_run_still_makes_a_page_but_an_unreadable_one_does_not() {
    assert_eq!(recording(&view("(car 5)", &[]).output())["about"]["ending"], "failed");
    assert!(view("(car", &[]).error().contains("a.lisp:1:1"));
}

#[test]
fn the_page_never_replaces_the_program() {
    assert_eq!(script("a.lisp", "1", &["view", "-o", "./a.lisp"]).status, Some(2));
}

#[test]
fn every_step_of_every_example_can_be_drawn_between_collections() {
    for program in programs("examples/tour").iter().chain(&programs("tests/browser/programs")) {
        let page =
            cellisp(&["view", program.to_str().unwrap(), "-o", "-", "--all", "--gc-stress"], "").output();
        assert_eq!(recording(&page)["about"]["ending"], "finished", "{program:?}");
    }
}
