//! A whole interpreter of Lisp and Sild: `minimal [--trace] FILE [ARGS...]`.

use cellisp_core::eval::{Cause, Event, Fault, Machine, Outcome, Step, World};
use cellisp_core::reader::{self, Syntax};
use cellisp_core::source::Source;
use cellisp_core::{lisp, sild};
use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::rc::Rc;

fn main() -> ExitCode {
    let mut args = std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned()).peekable();
    let traces = args.next_if_eq("--trace").is_some();
    let Some(file) = args.next() else { return fail(2, "usage: minimal [--trace] FILE [ARGS...]\n") };
    let source = match Source::read(Path::new(&file)) {
        Ok(source) => source,
        Err(error) => return fail(2, &(error.message(&file) + "\n")),
    };

    let (stdin, stdout, stderr) =
        (Box::new(io::stdin().lock()), Box::new(io::stdout()), Box::new(io::stderr()));
    let world =
        Rc::new(RefCell::new(World { stdin, stdout, stderr, args: args.collect(), ..World::default() }));
    let (mut machine, syntax) = match file.ends_with(".sld") {
        true => (sild::machine(world), Syntax::Sild),
        false => (lisp::machine(world), Syntax::Lisp),
    };

    let Err(fault) = run(&mut machine, syntax, source, traces) else { return ExitCode::SUCCESS };
    match *fault.cause() {
        Cause::Exit(status) => ExitCode::from(status),
        Cause::ClosedPipe => ExitCode::SUCCESS,
        _ => fail(1, &fault.diagnostic(&machine).render(&machine.sources, false)),
    }
}

/// Reads the text into cells, and evaluates them.
fn run(machine: &mut Machine, syntax: Syntax, source: Source, traces: bool) -> Outcome<()> {
    let source = machine.sources.add(source);
    let forms = reader::read(machine, syntax, source).map_err(|error| Fault::of(Cause::Syntax(error)))?;
    let program = machine.heap.link(&forms);
    machine.load(program);
    let outcome = if traces { machine.watch(&mut trace).map(drop) } else { machine.run().map(drop) };
    machine.world.borrow_mut().flush().and(outcome)
}

/// An observer: writes each step, indented by the number of frames that wait for its result.
fn trace(machine: &Machine, event: Event) -> Outcome<bool> {
    let Event::Step(step) = event else { return Ok(true) };
    let (verb, values) = match step {
        Step::Eval(node) => ("eval  ", &[machine.heap.cells[machine.code[node].cell].value][..]),
        Step::Apply(call) => ("apply ", &machine.stack[call.start()..]),
        Step::Return(value) => ("return", &[value][..]),
    };
    let shown: Vec<String> = values.iter().map(|&value| machine.show(value, 60)).collect();
    let line = format!("{}{verb} {}\n", "│ ".repeat(machine.frames.len().min(40)), shown.join(" "));
    machine.world.borrow_mut().write_stderr(line.as_bytes()).map(|()| true)
}

fn fail(status: u8, message: &str) -> ExitCode {
    // There is nowhere left to report a failure to write this.
    let _ = io::Write::write_all(&mut io::stderr(), message.as_bytes());
    ExitCode::from(status)
}
