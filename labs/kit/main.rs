//! The command of a lab: the core in `src`, with some ways to see what it does.

mod json_trace;
mod probes;

use cellisp_core::eval::{Cause, Event, Fault, Machine, Observer, Outcome, Step, World};
use cellisp_core::heap::Value;
use cellisp_core::source::Source;
use cellisp_core::{lisp, reader};
use json_trace::JsonTrace;
use std::cell::RefCell;
use std::io;
use std::process::ExitCode;
use std::rc::Rc;

const USAGE: &str =
    "usage: cargo run -- [--trace | --trace=json | --stats] [--max-depth N] (FILE | -e CODE)\n";
/// Far below the usual limits, so that a mistake shows in seconds.
const MAX_DEPTH: usize = 200_000;
const MAX_BYTES: usize = 256 << 20;

struct Options {
    source: Source,
    shows_value: bool,
    watcher: Option<String>,
    max_depth: usize,
}

fn options() -> Result<Options, String> {
    let mut args = std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned());
    let (mut program, mut watcher, mut max_depth) = (None, None, MAX_DEPTH);
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--trace" | "--trace=json" | "--stats" if watcher.is_none() => watcher = Some(arg),
            "--max-depth" => max_depth = args.next().and_then(|it| it.parse().ok()).ok_or(USAGE)?,
            _ if program.is_some() => return Err(USAGE.into()),
            "-e" => program = Some((Source::new("-e", &args.next().ok_or(USAGE)?), true)),
            file if file.starts_with('-') => return Err(USAGE.into()),
            file => {
                program = Some((Source::read(file.as_ref()).map_err(|it| it.message(file) + "\n")?, false))
            }
        }
    }
    let (source, shows_value) = program.ok_or(USAGE)?;
    Ok(Options { source, shows_value, watcher, max_depth })
}

fn main() -> ExitCode {
    let world = World { stdout: Box::new(io::stdout()), stderr: Box::new(io::stderr()), ..World::default() };
    let mut machine =
        lisp::machine(Rc::new(RefCell::new(World { stdin: Box::new(io::stdin().lock()), ..world })));
    let (status, message) = match options().map(|options| run(&mut machine, options)) {
        Err(message) => (2, message),
        Ok(Ok(())) => (0, String::new()),
        Ok(Err(fault)) => match *fault.cause() {
            Cause::Exit(status) => (status, String::new()),
            _ => (1, fault.diagnostic(&machine).render(&machine.sources, false)),
        },
    };
    // If the message can't be written, the status is all that is left.
    _ = machine.world.borrow_mut().write_stderr(message.as_bytes());
    ExitCode::from(status)
}

fn run(machine: &mut Machine, options: Options) -> Outcome<()> {
    machine.install(probes::NATIVES.iter().copied());
    machine.max_depth = options.max_depth;
    machine.heap.pacing.limit_to(MAX_BYTES);
    let source = machine.sources.add(options.source);
    let forms = reader::read(machine, reader::Syntax::Lisp, source);
    let program = machine.heap.link(&forms.map_err(|error| Fault::of(Cause::Syntax(error)))?);
    machine.load(program);
    let value = match options.watcher.as_deref() {
        Some("--trace") => finish(machine, &mut trace),
        Some("--trace=json") => JsonTrace::run(machine),
        Some(_) => measure(machine),
        None => finish(machine, &mut |_: &Machine, _: Event| Ok(true)),
    }?;
    let shown = if options.shows_value { machine.show(value, 1000) + "\n" } else { String::new() };
    machine.world.borrow_mut().write_stdout(shown.as_bytes())
}

/// None of these observers asks for a pause, so one `watch` goes to the end.
fn finish(machine: &mut Machine, observer: &mut dyn Observer) -> Outcome<Value> {
    Ok(machine.watch(observer)?.unwrap_or(Value::None))
}

fn trace(machine: &Machine, event: Event) -> Outcome<bool> {
    let show = |&value: &Value| machine.show(value, 60);
    let text = match event {
        Event::Step(Step::Eval(node)) => {
            format!("eval   {}", show(&machine.heap.cells[machine.code[node].cell].value))
        }
        Event::Step(Step::Apply(call)) => {
            format!("apply  {}", machine.stack[call.start()..].iter().map(show).collect::<Vec<_>>().join(" "))
        }
        Event::Step(Step::Return(value)) => format!("return {}", show(&value)),
        Event::Notice(_) => return Ok(true),
    };
    let bars = "│ ".repeat(machine.frames.len().min(40));
    machine.world.borrow_mut().write_stderr(format!("{bars}{text}\n").as_bytes()).map(|()| true)
}

fn measure(machine: &mut Machine) -> Outcome<Value> {
    let (mut depth, mut bytes) = (0, 0);
    let outcome = finish(machine, &mut |machine: &Machine, _: Event| {
        depth = machine.depth.max(depth);
        bytes = (size_of_val(&machine.stack[..]) + size_of_val(&machine.frames[..])).max(bytes);
        Ok(true)
    });
    let (steps, collections) = (machine.steps, machine.heap.pacing.collections);
    let report = format!(
        "steps          {steps}\ndeepest stack  {depth} calls\nlargest stack  {bytes} bytes\ncollections    {collections}\n"
    );
    machine.world.borrow_mut().write_stderr(report.as_bytes()).and(outcome)
}
