//! What the stepper, the traces and the viewer say is true of the programs in tests/watching.

use crate::stepper::{has, session, step_of};
use crate::support::{root, script, typed};
use crate::viewer::recording;
use cellisp::{Engine, Language};
use std::cell::RefCell;
use std::rc::Rc;

fn program(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/watching").join(name)).unwrap()
}

fn step(name: &str, commands: &str) -> Vec<String> {
    session(name, &program(name), &[], commands)
}

fn trace(name: &str, option: &str) -> String {
    script(name, &program(name), &[option]).stderr
}

/// Every text on the viewer's page.
fn viewed(name: &str) -> Vec<String> {
    let page = script(name, &program(name), &["view", "-o", "-"]).output();
    serde_json::from_value(recording(&page)["texts"].clone()).unwrap()
}

/// The names that `env` lists in the innermost scope.
fn locals(env: &str) -> Vec<&str> {
    env.lines().skip(1).map_while(|line| line.strip_prefix("  ")?.split(' ').next()).collect()
}

/// The stops of a watch, from the start of a run to its end.
fn hits(name: &str, watched: &str) -> Vec<String> {
    let seen = step(name, &format!("watch {watched}{}", "; continue".repeat(6)));
    assert!(!seen[1].contains("never mentions"), "{}", seen[1]);
    seen.into_iter().skip(2).filter(|stop| stop.contains("Watch 1")).collect()
}

#[test]
fn watch_stops_where_a_member_changes() {
    for watched in ["n", "c.n", "Ctr.n"] {
        let [stop] = &hits("watch-automaton.cell", watched)[..] else { panic!("{watched}") };
        has(stop, "`c.n` changes from `0` to `1`");
        has(stop, "2 | Ctr.inc { set n = n + 1; }");
    }
    has(&hits("shop.cell", "sold")[0], "insert sold(this.id, this.qty)");
}

#[test]
fn watch_and_why_lead_to_the_wrong_operator() {
    for search in ["watch takings; continue", "continue; why takings", "continue; why shop.takings"] {
        let seen = step("shop.cell", &format!("{search}; goto; back 2"));
        has(&seen[2], "17 |   set takings = takings + price(this.id) + this.qty;");
        has(&seen[4], "`3 + 5`");
    }
}

#[test]
fn a_message_that_is_rolled_back_changes_no_member() {
    assert_eq!(["next_id", "shop.name"].map(|watched| hits("shop.cell", watched).len()), [1, 1]);
    assert_eq!(hits("wired.cell", "orders").len(), 1);
    let seen = step("shop.cell", "break 35; continue; why next_id; why takings");
    has(&seen[3], "`shop.next_id` is `1`");
    has(&seen[3], "`set next_id = 1`");
    has(&seen[3], "asked for a later change, which has not taken effect");
    has(&seen[4], "`shop.takings` is `0`. It has not changed since it was made");
}

#[test]
fn members_are_told_apart_by_their_automata() {
    let counts =
        ["count", "stock.count", "store.count", "spare.count"].map(|name| hits("wired.cell", name).len());
    assert_eq!(counts, [4, 1, 1, 3]);
    let seen =
        session("a.cell", &program("wired.cell"), &["--gc-stress"], "continue; why store.count; why count");
    has(&seen[2], "`stock.count` ended as `1`");
    has(&seen[3], "`spare.count` ended as `40`");
}

#[test]
fn load_and_set_change_members_only_if_they_succeed() {
    let stops = hits("wired.cell", "spare.label");
    assert_eq!(stops.len(), 3);
    has(&stops[1], "Load(spare, \"state.txt\")");
    has(&stops[2], "Set(spare, (count: 40))");
    has(&step("wired.cell", "break 36; continue; why spare.count")[3], "Load(spare, \"state.txt\")");
}

#[test]
fn why_finds_the_request_that_had_the_effect() {
    let seen = step("wired.cell", "break 33; continue; why stock.label; continue; why stock.label");
    has(&seen[3], "wired.cell:9:");
    has(&seen[5], "`delete part(1)`");
}

#[test]
fn why_in_a_handler_means_its_own_automaton() {
    has(&step("wired.cell", "break 14; continue; why count")[3], "`stock.count` is `1`");
}

#[test]
fn a_variable_that_has_ended_is_not_listed() {
    let seen = step("leak.cell", "break 3; continue; env; print i; why i; goto; env");
    assert_eq!((locals(&seen[3]), locals(&seen[7])), (vec!["args", "xs"], vec!["args", "i"]));
    has(&seen[4], "unknown name `i`");
    has(&seen[5], "There is no `i` here");
    for (line, names) in [
        (5, "shape size"),
        (12, "args total i twice"),
        (16, "args total last x y"),
        (21, "args total last inner found both firsts"),
    ] {
        assert_eq!(locals(&step("ended.cell", &format!("break {line}; continue; env"))[3]).join(" "), names);
    }
}

#[test]
fn the_viewer_drops_a_variable_that_has_ended() {
    let run = recording(&script("a.cell", &program("leak.cell"), &["view", "-o", "-"]).output());
    let text = |id: &serde_json::Value| id.as_u64().and_then(|id| run["texts"][id as usize].as_str());
    let rows = run["rows"].as_array().unwrap().iter().map(|row| row.as_array().unwrap());
    let is_scope = |look: &serde_json::Value| *look == 0 || *look == 5;
    let scopes = rows.filter(|row| row.len() > 5 && is_scope(&row[0]) && text(&row[1]) == Some("Main"));
    let keys: Vec<Vec<&str>> =
        scopes.map(|row| row[5..].iter().step_by(2).filter_map(text).collect()).collect();
    assert!(keys.contains(&vec!["args", "i"]) && keys.last() == Some(&vec!["args", "xs"]), "{keys:?}");
}

#[test]
fn alive_names_a_variable_that_has_ended() {
    let main = "rows = ((1, 2), (3, 4));\nfor row <- rows Print(\"\");\nPrint(\"\");";
    has(
        &session("a.cell", &typed(main, ""), &[], "break 3; continue; alive rows(1)")[3],
        "the ended variable `row`",
    );
}

#[test]
fn alive_tells_storage_from_contents() {
    has(
        &step("oldver.lisp", "continue; alive e")[2],
        "→ it is stored as a difference from another version of the dict",
    );
    let lists = "(def 'all (list 1 2 3 4 5 6 7 8 9 (cons 1 ()) 11 12)) (def 'part (list-slice all 1 10))
        (def 'longer (list-push all (cons 2 ())))";
    let seen = session("a.lisp", lists, &[], "continue; alive all; alive (part 8); alive (longer 12)");
    has(&seen[2], "→ it shares the storage of");
    has(&seen[3], "→ its item 8 is");
    has(&seen[4], "→ its storage, which other versions share, keeps");
    let newer = format!("{lists} (def 'newer (list-set all 0 0))");
    let older = &session("a.lisp", &newer, &[], "continue; alive newer")[2];
    has(older, "→ it is stored as a difference from another version of the list");
    assert!(seen.iter().chain([older]).all(|answer| !answer.contains("it holds")), "{seen:?}");
}

#[test]
fn a_call_keeps_the_arguments_that_it_was_made_with() {
    let seen = step("param.lisp", "continue; stack");
    has(&seen[1], "in (count 3)");
    has(&seen[2], "call (count 3)");
    assert!(viewed("param.lisp").iter().all(|text| !text.contains("(count 99)")));
    let dropped = "(func 'f 'a 'b 'c {(def 'a 0) ((lambda {(set 'b 0 'c 0)})) (list 1 2) (car 5)})
        (f (cons 1 ()) (list 2) (string 3) (list 4))";
    has(&session("a.lisp", dropped, &["--gc-stress"], "continue")[1], "in (f (1) (list 2) \"3\" (list 4))");
    let counting = "down = {:(n)\nset(\"n\", n - 1);\nn;};\ndown(2);";
    has(&session("a.cell", counting, &[], "break 3; continue")[2], "in down(2)");
}

#[test]
fn a_hidden_tail_call_is_part_of_the_call_that_was_told() {
    has(&step("for.cell", "break 2; continue; stack")[3], "call for(<λ(side)>, <λ(n)>)");
    assert!(viewed("for.cell").iter().all(|text| text != "for()"));
    has(&trace("for.cell", "--trace=calls"), "apply list1(5)\nreturn list1 ⇒");
    assert!(!trace("for.cell", "--trace=json").contains("\"pair\""));
}

#[test]
fn a_block_is_no_call_of_the_function_that_wrote_it() {
    let program = "(func 'make 'n {{(car n)}}) (func 'run 'block {(block) 0}) (run (make '(5)))";
    let calls = script("a.lisp", program, &["--trace=calls"]).stderr;
    assert_eq!(calls.matches("return make").count(), 1, "{calls}");
    let stack = &session("a.lisp", program, &[], "break car; continue; stack")[3];
    assert!(stack.contains("call a block") && !stack.contains("(make"), "{stack}");
    let ending_in_block = "(func 'run 'block {(block)}) (run {1})";
    has(&script("a.lisp", ending_in_block, &["--trace=calls"]).stderr, "return run ⇒ 1");
}

#[test]
fn scopes_of_one_function_have_their_own_names() {
    let seen = step(
        "bank.lisp",
        "break 12; break 7; continue; env; continue; env; continue; goto 1; continue; env; continue; env",
    );
    has(&seen[4], "under the scope of make-account\n  name     = \"Ann\"");
    has(&seen[6], "under the scope of make-account #2\n  name     = \"Bob\"");
    assert_eq!((step_of(&seen[3]), &seen[4], &seen[6]), (step_of(&seen[9]), &seen[10], &seen[12]));
    let texts = viewed("bank.lisp");
    assert!(["make-account", "make-account #2"].iter().all(|title| texts.iter().any(|text| text == title)));
}

#[test]
fn every_trace_tells_a_rollback_from_a_commit() {
    let events = Rc::new(RefCell::new(String::new()));
    let (mut engine, heard) = (Engine::new(Language::TypedCell), events.clone());
    engine.observe(move |event| *heard.borrow_mut() += &format!("{}\n", event.text));
    engine
        .eval("schema Ctr { n : Int = 0; } Ctr.to(Int) { set n = untag(this); fail if untag(this) < 0; }")
        .unwrap();
    engine.eval("c : Ctr; a = Send(c, :to(1)); b = Send(c, :to(-1)); d = Send(c, :to(2));").unwrap();
    let formats = ["--trace", "--trace=calls", "--trace=json"].map(|option| trace("shop.cell", option));
    for told in formats.into_iter().chain([events.take()]) {
        let outcome = |line: &str| ["commit", "rollback"].into_iter().find(|word| line.contains(word));
        assert_eq!(Vec::from_iter(told.lines().filter_map(outcome)), ["commit", "rollback", "commit"]);
    }
}

#[test]
fn a_trace_of_calls_says_why_one_never_returns() {
    let calls =
        script("a.lisp", "(func 'bad {(car 5)}) (try {(bad)} (lambda (e) 0))", &["--trace=calls"]).stderr;
    has(&calls, "apply bad\ncatch `car` expects a list");
}

#[test]
fn a_box_has_its_tag_however_the_record_is_printed() {
    let main = "x = a_tag_that_is_longer_than_its_box(items: (1, 2));\nPrint(\"\");";
    has(&session("a.cell", &typed(main, ""), &[], "break 2; continue; cells x")[3], "a_tag_that_is_longer");
}

/// The figures are those of the first release.
#[test]
fn following_members_and_scopes_adds_no_steps() {
    for (name, steps) in [("wired.cell", 1099), ("ended.cell", 1024)] {
        has(
            &trace(name, "--stats").split_whitespace().collect::<Vec<_>>().join(" "),
            &format!("steps {steps} "),
        );
    }
}
