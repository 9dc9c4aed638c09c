//! The builtin procedures, and the few builtin functions that are not pure.

use super::integer;
use super::sequences::list;
use crate::eval::{Call, Cause, Fault, Machine, Native, Outcome, Runtime, Step};
use crate::files::Destination;
use crate::heap::{Heap, Items, Value};
use crate::lang::typed::values::{self, maybe, print, string, tagged_as};
use crate::prologue::ports::failure;
use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

pub static NATIVES: &[&Native] = &[
    &Native::effect("Print(text)", |rt, arguments| write(rt, values::text(&rt.heap, arguments[0])?)),
    &Native::effect("(print value)", |rt, arguments| write(rt, print::whole(&rt.heap, arguments[0])? + "\n")),
    &Native::effect("GetChar()", get_char),
    &Native::effect("FileRead(path)", file_read),
    &Native::effect("FileWrite(path, bytes)", |rt, arguments| file_write(rt, arguments, false)),
    &Native::effect("FileAppend(path, bytes)", |rt, arguments| file_write(rt, arguments, true)),
    &Native::effect("Exit(status)", exit),
    &Native::effect("(arguments)", |rt, _| {
        let args: Vec<Value> = rt.world.borrow().args.iter().map(|arg| string(&mut rt.heap, arg)).collect();
        Ok(values::sequence(&mut rt.heap, &args))
    }),
    &Native::effect("Now()", |rt, _| {
        let now = rt.effect(|_| Ok(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()))?;
        Ok(tagged_as(&mut rt.heap, "time", Value::Int(now.as_nanos() as i64)))
    }),
    &Native::control("Ticks()", ticks),
    &Native::control("_ticks_(ignored)", ticks),
    &Native::control("_counter_(ignored)", |machine, call| {
        let count = advance(machine, "%counter", |count| count.map_or(0, |count| count + 1));
        Ok(machine.finish(call, Value::Int(count)))
    }),
    &Native::control("_rand_nat_(limit)", random),
];

fn write(rt: &mut Runtime, text: String) -> Outcome<Value> {
    rt.effect(|world| world.write_stdout(text.as_bytes())).map(|()| Value::None)
}

/// The system keeps only the low byte of a status. That makes the customary -1 into 255, but would make
/// 256 into success.
fn exit(_: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    Err(match integer(arguments[0])? {
        status @ -255..=255 => Fault::of(Cause::Exit(status as u8)),
        status => Fault::new(format!("{status} can't be an exit status")).help("use one from 0 to 255"),
    })
}

/// Reads UTF-8, and gives U+FFFD for bytes that are not.
fn get_char(rt: &mut Runtime, _: &[Value]) -> Outcome<Value> {
    let code = rt.effect(|world| {
        let bytes = world.read_stdin(read_character)?.map_err(|error| failure("read the input", &error))?;
        Ok(String::from_utf8_lossy(&bytes).chars().next().map(u32::from))
    })?;
    Ok(maybe(&mut rt.heap, code.map(|code| Value::Int(code.into()))))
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

fn file_read(rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value> {
    let (path, limit) = (values::text(&rt.heap, arguments[0])?, rt.heap.max_bytes / 2);
    let bytes = rt.effect(|world| {
        world.permit("files")?;
        Ok(read_file(world.note_use(&path), limit).ok())
    })?;
    let bytes = bytes.map(|bytes| Value::List(rt.heap.list_of(Items::Bytes(bytes))));
    Ok(maybe(&mut rt.heap, bytes))
}

fn bytes(heap: &Heap, sequence: Value) -> Outcome<Vec<u8>> {
    let byte = |value| match value {
        Value::Int(byte @ 0..=255) => Ok(byte as u8),
        _ => Err(Fault::expected("bytes", value)),
    };
    heap.list_view(list(sequence)?).iter().map(byte).collect()
}

fn file_write(rt: &mut Runtime, arguments: &[Value], appends: bool) -> Outcome<Value> {
    let (path, bytes) = (values::text(&rt.heap, arguments[0])?, bytes(&rt.heap, arguments[1])?);
    rt.effect(|world| {
        world.permit("files")?;
        let write = |path: &Path, bytes: &[u8]| Destination::of(path).open(path, appends)?.write_all(bytes);
        Ok(Value::bool(world.write_path(Path::new(&path), &bytes, write)?.is_ok()))
    })
}

/// Updates a number that is kept in a global variable, so that a copy of the machine has its own.
fn advance(machine: &mut Machine, name: &str, next: impl FnOnce(Option<i64>) -> i64) -> i64 {
    let name = machine.rt.heap.label(name);
    let state = next(integer(machine.rt.global(name)).ok());
    machine.set_global(name, Value::Int(state));
    state
}

fn ticks(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let now = machine.rt.effect(|world| Ok(world.started.elapsed().as_millis() as i64))?;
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
