//! Shortcuts and the collector must never change what a program does.

use super::generator::{CELL, Generator, Grammar, LISP, TYPED_CELL};
use crate::interpreter::{Halt, Interpreter, Warnings};
use crate::lang::Language;
use cellisp_core::eval::World;
use cellisp_core::source::Source;
use cellisp_frontend::Purpose;
use cellisp_watch::Stop;
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The output, and any error with its place and calls.
type Outcome = (String, Option<String>);

/// Also gives the steps that were counted. `None` if the program ran into a limit.
fn run(language: Language, program: &str, configure: impl Fn(&mut Interpreter)) -> Option<(Outcome, u64)> {
    let output = Captured::default();
    let world = World { stdout: Box::new(output.clone()), ..World::default() };
    let mut interpreter = Interpreter::new(language, Rc::new(RefCell::new(world)));
    interpreter.front_end.skip_checks();
    interpreter.warning_policy = Warnings::Ignore;
    configure(&mut interpreter);
    let forms = interpreter.read(Source::new("generated", program), Purpose::Program);
    let forms = forms.unwrap_or_else(|halt| panic!("{}{program}", interpreter.explain(&halt, false)));
    let error = match interpreter.run(&forms) {
        Err(Halt::Stopped(Stop::Failed(failure))) if failure.hit_limit => return None,
        Err(halt) => Some(interpreter.explain(&halt, false)),
        Ok(_) => None,
    };
    Some(((String::from_utf8(output.0.take()).unwrap(), error), interpreter.machine.steps))
}

/// The limit stops the programs that never end.
fn plainly(interpreter: &mut Interpreter) {
    (interpreter.shortcuts, interpreter.machine.max_steps) = (None, 200_000);
}

fn fuse_at_once(interpreter: &mut Interpreter) {
    interpreter.shortcuts.as_mut().unwrap().warm_up = 0;
}

fn compare(language: Language, grammar: &Grammar, usual_count: u64) {
    let count = std::env::var("CELLISP_PROGRAMS").map_or(usual_count, |count| count.parse().unwrap());
    let (mut finished, mut plain_total, mut metered_total) = (0, 0, 0);
    for seed in 0..count {
        let program = Generator::new(seed).program(grammar);
        let outcome =
            |configure: &dyn Fn(&mut Interpreter)| run(language, &program, configure).map(|it| it.0);
        let Some((plain, plain_steps)) = run(language, &program, plainly) else { continue };
        finished += u64::from(plain.1.is_none());
        type Configure = fn(&mut Interpreter);
        let ways: [(&str, Configure); 4] = [
            ("as usual", |_| {}),
            ("fused at once", fuse_at_once),
            ("collecting at every allocation", |it| it.machine.heap.pacing.collect_every(0)),
            ("with every call made by the machine", |it| {
                fuse_at_once(it);
                it.shortcuts.as_mut().unwrap().most_calls = 0;
            }),
        ];
        for (how, configure) in ways {
            assert_eq!(outcome(&configure).as_ref(), Some(&plain), "seed {seed}, {how}:\n{program}");
        }

        let metered = run(language, &program, |it| {
            fuse_at_once(it);
            it.machine.max_steps = 1_000_000;
        });
        let (metered, steps) = metered.unwrap_or_else(|| panic!("seed {seed} no longer fits:\n{program}"));
        assert_eq!(metered, plain, "seed {seed}, paying for steps:\n{program}");
        assert!(steps <= plain_steps, "seed {seed} paid for {steps} steps of {plain_steps}:\n{program}");
        (plain_total, metered_total) = (plain_total + plain_steps, metered_total + steps);

        let depth = 1 + seed as usize % 8;
        let plain = outcome(&|it| {
            plainly(it);
            it.machine.max_depth = depth;
        });
        assert_eq!(
            outcome(&|it| it.machine.max_depth = depth),
            plain,
            "seed {seed}, at most {depth} deep:\n{program}"
        );
    }
    assert!(finished * 3 > count, "only {finished} of {count} programs ran to their end");
    assert!(metered_total * 4 > plain_total, "only {metered_total} steps of {plain_total} were paid for");
}

#[test]
fn lisp_programs_agree_with_the_plain_rules() {
    compare(Language::Lisp, &LISP, 600);
}

#[test]
fn cell_programs_agree_with_the_plain_rules() {
    compare(Language::Cell, &CELL, 600);
}

#[test]
fn typed_cell_programs_agree_with_the_plain_rules() {
    compare(Language::TypedCell, &TYPED_CELL, 250);
}
