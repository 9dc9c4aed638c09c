//! Files, processes, the clock, and ending the program.

use super::arguments::text;
use super::opened::{Opened, Stream, opening};
use super::ports::{Port, failure};
use super::process::Process;
use crate::eval::{Cause, Fault, Native, Outcome, Runtime, World};
use crate::files::Destination;
use crate::heap::Value;
use crate::source::{Source, Unreadable};
use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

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
    &Native::effect("(clock)", |rt, _| {
        rt.effect(|world| Ok(Value::float(world.started.elapsed().as_secs_f64())))
    })
    .doc("Seconds since the interpreter started.", &["[(clock) <= (clock)] -> true"]),
    &Native::effect("(time)", |rt, _| {
        rt.effect(|_| {
            Ok(Value::float(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()))
        })
    })
    .doc("Seconds since 1970 began, in UTC.", &["[(time) > 0] -> true"]),
    &Native::effect("(exit status?)", exit)
        .doc("Ends the program with a status from 0 to 255. `try` does not catch it.", &[]),
];

fn open(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let (path, home) = (text(&rt.heap, arguments[0])?.to_owned(), Rc::downgrade(&rt.world));
    new_port(rt, "files", &format!("open {path}"), |world| {
        let file = File::open(world.note_use(&path))?;
        Ok(Opened::port(Stream::File(BufReader::new(file)), home))
    })
}

fn create(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let (path, home) = (text(&rt.heap, arguments[0])?.to_owned(), Rc::downgrade(&rt.world));
    new_port(rt, "files", &format!("create {path}"), |world| {
        let path = world.note_use(&path);
        Ok(match Destination::of(path) {
            Destination::Stdout => Port::Stdout,
            Destination::Stderr => Port::Stderr,
            other => Opened::port(Stream::File(BufReader::new(other.open(path, false)?)), home),
        })
    })
}

fn exec(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let words: Vec<String> =
        arguments.iter().map(|&word| text(&rt.heap, word).map(String::from)).collect::<Outcome<_>>()?;
    let home = Rc::downgrade(&rt.world);
    rt.effect(|world| world.flush())?;
    new_port(rt, "other programs", &format!("run {}", words[0]), |world| {
        // Any word may name a file that the child uses.
        for word in &words {
            world.note_use(word);
        }
        Ok(Opened::port(Stream::Process(Process::start(&words[0], &words[1..])?), home))
    })
}

/// `what` is for a sandbox's refusal, and `action` completes "cannot …".
fn new_port(
    rt: &mut Runtime,
    what: &str,
    action: &str,
    open: impl FnOnce(&mut World) -> io::Result<Port>,
) -> Outcome<Value> {
    let port = opening(rt, what, open, |port| port.map_err(|error| failure(action, &error)))?;
    Ok(rt.heap.foreign(port))
}

/// Reads code for a running program. `what` is for a sandbox's refusal.
pub fn read_source(rt: &mut Runtime, what: &str, path: &Path) -> Outcome<Source> {
    let decode = |file: io::Result<File>| {
        let source = file.map_err(Unreadable::from).and_then(|file| Source::from_file(path, file));
        source.map_err(|error| Fault::new(error.message(&path.to_string_lossy())))
    };
    opening(rt, what, |world| File::open(world.note_use(path)), decode)
}

fn exit(_: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    Err(match arguments.first().copied().unwrap_or(Value::float(0.0)) {
        Value::Float(status) if f64::from(status.get() as u8) == status.get() => {
            Fault::of(Cause::Exit(status.get() as u8))
        }
        other => Fault::expected("a whole number from 0 to 255", other),
    })
}
