//! The builtin procedures, and the few builtin functions that are not pure.

use super::integer;
use super::sequences::list;
use crate::natives::files::write_path;
use crate::values::Sequences;
use crate::values::{self, maybe, print, string, tagged_as};
use cellisp_core::eval::{Call, Cause, Fault, Machine, Native, Outcome, Step};
use cellisp_core::heap::{Heap, Items, Value};
use cellisp_core::prologue::destination::Destination;
use cellisp_core::prologue::ports::failure;
use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use web_time::{SystemTime, UNIX_EPOCH};

pub static NATIVES: &[&Native] = &[
    &Native::effect("Print(text)", |machine, arguments| {
        write(machine, values::text(&machine.heap, arguments[0])?)
    }),
    &Native::effect("(print value)", |machine, arguments| {
        write(machine, print::whole(&machine.heap, arguments[0])? + "\n")
    }),
    &Native::effect("GetChar()", get_char),
    &Native::effect("FileRead(path)", file_read),
    &Native::effect("FileWrite(path, bytes)", |machine, arguments| file_write(machine, arguments, false)),
    &Native::effect("FileAppend(path, bytes)", |machine, arguments| file_write(machine, arguments, true)),
    &Native::effect("Exit(status)", exit),
    &Native::effect("(arguments)", |machine, _| {
        let args: Vec<Value> =
            machine.world.borrow().args.iter().map(|arg| string(&mut machine.heap, arg)).collect();
        Ok(values::sequence(&mut machine.heap, &args))
    }),
    &Native::effect("Now()", |machine, _| {
        let now = machine.effect(|_| Ok(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()))?;
        Ok(tagged_as(&mut machine.heap, "time", Value::Int(now.as_nanos() as i64)))
    }),
    &Native::control("Ticks()", ticks),
    &Native::control("_ticks_(ignored)", ticks),
    &Native::control("_counter_(ignored)", |machine, call| {
        let count = advance(machine, "%counter", |count| count.map_or(0, |count| count + 1));
        Ok(machine.finish(call, Value::Int(count)))
    }),
    &Native::control("_rand_nat_(limit)", random),
];

fn write(machine: &mut Machine, text: String) -> Outcome<Value> {
    machine.effect(|world| world.write_stdout(text.as_bytes())).map(|()| Value::None)
}

/// The system keeps only the low byte of a status. That makes the customary -1 into 255, but would make
/// 256 into success.
fn exit(_: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    Err(match integer(arguments[0])? {
        status @ -255..=255 => Fault::of(Cause::Exit(status as u8)),
        status => Fault::new(format!("{status} can't be an exit status")).help("use one from 0 to 255"),
    })
}

/// Reads UTF-8, and gives U+FFFD for bytes that are not.
fn get_char(machine: &mut Machine, _: &[Value]) -> Outcome<Value> {
    let code = machine.effect(|world| {
        let bytes = world.read_stdin(read_character)?.map_err(|error| failure("read the input", &error))?;
        Ok(String::from_utf8_lossy(&bytes).chars().next().map(u32::from))
    })?;
    Ok(maybe(&mut machine.heap, code.map(|code| Value::Int(code.into()))))
}

fn read_character(input: &mut dyn BufRead, bytes: &mut Vec<u8>) -> io::Result<()> {
    while let Some(&next) = input.fill_buf()?.first() {
        if !bytes.is_empty() && next & 0xc0 != 0x80 {
            break;
        }
        bytes.push(next);
        input.consume(1);
        if bytes.len() >= (bytes[0].leading_ones() as usize).min(4) {
            break;
        }
    }
    Ok(())
}

/// Fails without reading on if the file has more than `limit` bytes, or never ends.
pub fn read_file(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let too_large = || {
        io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than {} megabytes", limit >> 20))
    };
    if file.metadata()?.len() > limit as u64 {
        return Err(too_large());
    }
    file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

fn file_read(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let (path, limit) = (values::text(&machine.heap, arguments[0])?, machine.heap.pacing.max_bytes / 2);
    let bytes = machine.effect(|world| {
        world.permit("files")?;
        Ok(read_file(world.note_use(&path), limit).ok())
    })?;
    let bytes = bytes.map(|bytes| Value::List(machine.heap.list_of(Items::Bytes(bytes))));
    Ok(maybe(&mut machine.heap, bytes))
}

fn bytes(heap: &Heap, sequence: Value) -> Outcome<Vec<u8>> {
    let byte = |value| match value {
        Value::Int(byte @ 0..=255) => Ok(byte as u8),
        _ => Err(Fault::expected("bytes", value)),
    };
    heap.list_view(list(sequence)?).iter().map(byte).collect()
}

fn file_write(machine: &mut Machine, arguments: &[Value], appends: bool) -> Outcome<Value> {
    let (path, bytes) = (values::text(&machine.heap, arguments[0])?, bytes(&machine.heap, arguments[1])?);
    machine.effect(|world| {
        world.permit("files")?;
        let write = |path: &Path, bytes: &[u8]| Destination::of(path).open(path, appends)?.write_all(bytes);
        Ok(Value::bool(write_path(world, Path::new(&path), &bytes, write)?.is_ok()))
    })
}

/// Updates a number that is kept in a global variable, so that a copy of the machine has its own.
fn advance(machine: &mut Machine, name: &str, next: impl FnOnce(Option<i64>) -> i64) -> i64 {
    let name = machine.heap.label(name);
    let state = next(integer(machine.global(name)).ok());
    machine.set_global(name, Value::Int(state));
    state
}

fn ticks(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let now = machine.effect(|world| Ok(world.started.elapsed().as_millis() as i64))?;
    let first = advance(machine, "%first-tick", |first| first.unwrap_or(now));
    Ok(machine.finish(call, Value::Int(now - first)))
}

/// SplitMix64, from the same seed in every run.
fn random(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [Value::Int(limit @ 1..)] = machine.arguments_array(call) else {
        return Err(Fault::expected("a positive integer", machine.arguments(call)[0]));
    };
    let step = 0x9e37_79b9_7f4a_7c15_u64 as i64;
    let mut bits = advance(machine, "%seed", |seed| seed.unwrap_or(0).wrapping_add(step)) as u64;
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    Ok(machine.finish(call, Value::Int(((bits ^ bits >> 31) % limit as u64) as i64)))
}
