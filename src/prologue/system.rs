//! Files, processes, the clock, and ending the program.

use super::arguments::text;
use super::ports::{Port, failure};
use super::process::Process;
use crate::eval::{Cause, Fault, Native, Outcome, Runtime};
use crate::heap::Value;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufReader};
use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

pub static NATIVES: &[&Native] = &[
    &Native::effect("(open path)", |rt, arguments| open(rt, arguments[0], "open", |path| File::open(path)))
        .doc("A port that reads a file.", &["(try {(open \"absent.txt\")} {\"no file\"}) -> \"no file\""]),
    &Native::effect("(create path)", |rt, arguments| {
        open(rt, arguments[0], "create", |path| File::create(path))
    })
    .doc(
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

fn open(rt: &mut Runtime, path: Value, action: &str, open: fn(&str) -> io::Result<File>) -> Outcome<Value> {
    let path = text(&rt.heap, path)?.to_owned();
    let port = rt.effect(|world| {
        world.permit("files")?;
        let file = open(&path).map_err(|error| failure(&format!("{action} {path}"), &error))?;
        Ok(Port::File(Rc::new(RefCell::new(BufReader::new(file)))))
    })?;
    Ok(rt.heap.foreign(port))
}

fn exec(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let words: Vec<String> =
        arguments.iter().map(|&word| text(&rt.heap, word).map(String::from)).collect::<Outcome<_>>()?;
    let port = rt.effect(|world| {
        world.permit("other programs")?;
        world.flush()?;
        let failed = |error| failure(&format!("run {}", words[0]), &error);
        Ok(Port::Process(Rc::new(RefCell::new(Process::start(&words[0], &words[1..]).map_err(failed)?))))
    })?;
    Ok(rt.heap.foreign(port))
}

fn exit(_: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    Err(match arguments.first().copied().unwrap_or(Value::float(0.0)) {
        Value::Float(status) if f64::from(status.get() as u8) == status.get() => {
            Fault::of(Cause::Exit(status.get() as u8))
        }
        other => Fault::expected("a whole number from 0 to 255", other),
    })
}
