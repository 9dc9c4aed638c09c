//! The core by itself, with no accelerator and no other language.

use cellisp_core::eval::{Change, Event, Machine, Step};
use cellisp_core::reader::{self, Syntax};
use cellisp_core::source::Source;
use cellisp_core::{lisp, prologue};

fn loaded(text: &str) -> Machine {
    let mut machine = lisp::machine(Default::default());
    let source = machine.sources.add(Source::new("test", text));
    let forms = reader::read(&mut machine, Syntax::Lisp, source).unwrap();
    let program = machine.heap.link(&forms);
    machine.load(program);
    machine
}

fn result(machine: &mut Machine) -> String {
    machine.run().map_or_else(|fault| fault.message(machine), |value| machine.show(value, 999))
}

#[test]
fn every_example_gives_its_value_while_collecting_at_every_step() {
    // Some write files, and no other test here uses the current folder.
    std::env::set_current_dir(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let examples: Vec<&str> = prologue::natives().flat_map(|native| native.examples).copied().collect();
    assert!(examples.len() > 100);
    for (code, value) in examples.iter().map(|example| example.rsplit_once(" -> ").unwrap()) {
        let mut machine = loaded(code);
        machine.heap.pacing.collect_every(0);
        assert_eq!(result(&mut machine), value, "{code}");
    }
}

#[test]
fn a_paused_machine_and_its_copy_each_run_on() {
    let mut machine = loaded("(def 'n 0) (while {[n < 9]} {(mutate 'n + 1)}) n");
    let paused = machine.watch(&mut |machine: &Machine, _: Event| Ok(machine.steps < 60));
    assert!(matches!(paused, Ok(None)));
    assert_eq!([result(&mut machine.clone()), result(&mut machine)], ["9", "9"]);
}

#[test]
fn an_accelerator_takes_every_step_and_hears_of_changes() {
    let mut machine = loaded("(set '+ -) ((lambda {(def (string 'x) 1)})) (+ 5 3)");
    machine.changes = Some(Vec::new());
    let mut applications = 0;
    let value = machine.run_with(|machine, step| {
        applications += usize::from(matches!(step, Step::Apply(_)));
        machine.step(step)
    });
    assert_eq!((machine.show(value.ok().unwrap(), 9).as_str(), applications), ("2", 6));
    let changes = machine.changes.unwrap();
    assert!(
        matches!(changes[..], [Change::BuiltinReplaced(_), Change::UnforeseenVariable(..)]),
        "{changes:?}"
    );
}

#[test]
fn memory_that_has_been_let_go_can_be_used_again_at_once() {
    let mut machine = loaded("(def 'x (range 400000)) (def 'x none) (list-len (range 400000))");
    machine.heap.pacing.limit_to(8 << 20);
    assert_eq!(result(&mut machine), "400000");
}
