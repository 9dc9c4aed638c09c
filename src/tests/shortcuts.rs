//! Shortcuts and the collector must never change what a program does.

use super::generator::{CELL, Generator, Grammar, LISP, TYPED_CELL};
use crate::interpreter::{Halt, Interpreter};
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

/// The output and any error with its place and calls; `None` if the program ran into a limit.
fn outcome(
    language: Language,
    program: &str,
    configure: impl Fn(&mut Interpreter),
) -> Option<(String, Option<String>)> {
    let output = Captured::default();
    let world = World { stdout: Box::new(output.clone()), ..World::default() };
    let mut interpreter = Interpreter::new(language, Rc::new(RefCell::new(world)));
    configure(&mut interpreter);
    interpreter.front_end.skip_checks();
    let forms = interpreter.read(Source::new("generated", program), Purpose::Program);
    let forms = forms.unwrap_or_else(|halt| panic!("{}{program}", interpreter.explain(&halt, false)));
    let error = match interpreter.run(&forms) {
        Err(Halt::Stopped(Stop::Failed(failure))) if failure.hit_limit => return None,
        Err(halt) => Some(interpreter.explain(&halt, false)),
        Ok(_) => None,
    };
    Some((String::from_utf8(output.0.take()).unwrap(), error))
}

fn fuse_at_once(interpreter: &mut Interpreter) {
    interpreter.shortcuts.as_mut().unwrap().warm_up = 0;
}

fn compare(language: Language, grammar: &Grammar) {
    let count = std::env::var("CELLISP_PROGRAMS").map_or(600, |count| count.parse().unwrap());
    let mut finished = 0;
    for seed in 0..count {
        let program = Generator::new(seed).program(grammar);
        // A limit on steps stops the programs that never end.
        let Some(plain) = outcome(language, &program, |it| it.machine.max_steps = 200_000) else { continue };
        finished += u64::from(plain.1.is_none());
        type Configure = fn(&mut Interpreter);
        let ways: [(&str, Configure); 5] = [
            ("as usual", |_| {}),
            ("unwatched, by the plain rules", |it| it.shortcuts = None),
            ("fused at once", fuse_at_once),
            ("collecting at every allocation", |it| it.machine.heap.pacing.collect_every(0)),
            ("with every call made by the machine", |it| {
                fuse_at_once(it);
                it.machine.max_depth = 10_000;
            }),
        ];
        for (how, configure) in ways {
            assert_eq!(
                outcome(language, &program, configure).as_ref(),
                Some(&plain),
                "seed {seed}, {how}:\n{program}"
            );
        }
        let depth = 1 + seed as usize % 8;
        let within = |steps| {
            outcome(language, &program, |it| (it.machine.max_steps, it.machine.max_depth) = (steps, depth))
        };
        assert_eq!(within(u64::MAX), within(200_000), "seed {seed}, at most {depth} deep:\n{program}");
    }
    assert!(finished * 3 > count, "only {finished} of {count} programs ran to their end");
}

#[test]
fn lisp_programs_agree_with_the_plain_rules() {
    compare(Language::Lisp, &LISP);
}

#[test]
fn cell_programs_agree_with_the_plain_rules() {
    compare(Language::Cell, &CELL);
}

#[test]
fn typed_cell_programs_agree_with_the_plain_rules() {
    compare(Language::TypedCell, &TYPED_CELL);
}
