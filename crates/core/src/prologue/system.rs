//! Files, processes, the clock, and ending the program.

use super::arguments::text;
use super::destination::Destination;
use super::opened::{Opened, Stream, opening};
use super::ports::{Port, failure};
use super::process::Process;
use crate::eval::{Cause, Fault, Machine, Native, Outcome, World};
use crate::heap::Value;
use crate::source::{Source, Unreadable};
use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::rc::Rc;
use web_time::{SystemTime, UNIX_EPOCH};

pub static NATIVES: &[&Native] = &[
    &Native::effect("(open path)", open)
        .doc("A port that reads a file.", &["(try {(open \"absent.txt\")} {\"no file\"}) -> \"no file\""]),
    &Native::effect("(create path)", create).doc(
        "A port that writes a new or emptied file.",
        &["(write (create \"note.txt\") \"hi\") (read (open \"note.txt\")) -> \"hi\""],
    ),
    &Native::effect("(exec program argument...)", exec).doc(
        "Starts a program, with no shell in between. The port writes to its input and reads its output.",
        &["(read (exec \"echo\" \"$HOME\")) -> \"$HOME\\n\""],
    ),
    &Native::effect("(clock)", |machine, _| {
        machine.effect(|world| Ok(Value::float(world.started.elapsed().as_secs_f64())))
    })
    .doc("Seconds since the interpreter started.", &["[(clock) <= (clock)] -> true"]),
    &Native::effect("(time)", |machine, _| {
        machine.effect(|_| {
            Ok(Value::float(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()))
        })
    })
    .doc("Seconds since 1970 began, in UTC.", &["[(time) > 0] -> true"]),
    &Native::effect("(exit status?)", exit)
        .doc("Ends the program with a status from 0 to 255. `try` does not catch it.", &[]),
];

fn open(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let (path, home) = (text(&machine.heap, arguments[0])?.to_owned(), Rc::downgrade(&machine.world));
    new_port(machine, "files", &format!("open {path}"), |world| {
        let file = File::open(world.note_use(&path))?;
        Ok(Opened::port(Stream::File(BufReader::new(file)), home))
    })
}

fn create(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let (path, home) = (text(&machine.heap, arguments[0])?.to_owned(), Rc::downgrade(&machine.world));
    new_port(machine, "files", &format!("create {path}"), |world| {
        let path = world.note_use(&path);
        Ok(match Destination::of(path) {
            Destination::Stdout => Port::Stdout,
            Destination::Stderr => Port::Stderr,
            other => Opened::port(Stream::File(BufReader::new(other.open(path, false)?)), home),
        })
    })
}

fn exec(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let words: Vec<String> =
        arguments.iter().map(|&word| text(&machine.heap, word).map(String::from)).collect::<Outcome<_>>()?;
    let home = Rc::downgrade(&machine.world);
    machine.effect(|world| world.flush())?;
    new_port(machine, "other programs", &format!("run {}", words[0]), |world| {
        // Any word may name a file that the child uses.
        for word in &words {
            world.note_use(word);
        }
        Ok(Opened::port(Stream::Process(Process::start(&words[0], &words[1..])?), home))
    })
}

/// `what` is for a sandbox's refusal, and `action` completes "cannot …".
fn new_port(
    machine: &mut Machine,
    what: &str,
    action: &str,
    open: impl FnOnce(&mut World) -> io::Result<Port>,
) -> Outcome<Value> {
    let port = opening(machine, what, open, |port| port.map_err(|error| failure(action, &error)))?;
    Ok(machine.heap.foreign(port))
}

/// Reads code for a running program. `what` is for a sandbox's refusal.
pub fn read_source(machine: &mut Machine, what: &str, path: &Path) -> Outcome<Source> {
    let decode = |file: io::Result<File>| {
        let source = file.map_err(Unreadable::from).and_then(|file| Source::from_file(path, file));
        source.map_err(|error| Fault::new(error.message(&path.to_string_lossy())))
    };
    opening(machine, what, |world| File::open(world.note_use(path)), decode)
}

fn exit(_: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    Err(match arguments.first().copied().unwrap_or(Value::float(0.0)) {
        Value::Float(status) if f64::from(status.get() as u8) == status.get() => {
            Fault::of(Cause::Exit(status.get() as u8))
        }
        other => Fault::expected("a whole number from 0 to 255", other),
    })
}
