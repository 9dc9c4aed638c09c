//! Reading and writing: the standard streams, files and child processes are all ports.

use super::arguments::{natural, number, text};
use super::opened::{Opened, Stream};
use super::print::{Mode, joined};
use crate::eval::{Fault, Machine, Native, Outcome, World};
use crate::heap::{Foreign, Value};
use crate::source::not_utf8;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::rc::Rc;

/// What an open file counts as, so that the collector closes dropped ones soon.
const OPEN_FILE_BYTES: usize = 16 << 10;

#[derive(Clone)]
pub enum Port {
    Stdin,
    Stdout,
    Stderr,
    Opened(Rc<Opened>),
}

/// How much a read takes.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    All,
    Count,
    Line,
}

impl Foreign for Port {
    fn type_name(&self) -> &'static str {
        "port"
    }

    fn bytes(&self) -> usize {
        if matches!(self, Port::Opened(_)) { OPEN_FILE_BYTES } else { 0 }
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

pub fn define_standard_ports(machine: &mut Machine) {
    for (name, port) in [("stdin", Port::Stdin), ("stdout", Port::Stdout), ("stderr", Port::Stderr)] {
        let (name, port) = (machine.heap.label(name), machine.heap.foreign(port));
        machine.set_global(name, port);
    }
}

pub static DISPLAY: Native =
    Native::effect("(display value)", |machine, values| write_line(machine, values, Mode::Display))
        .doc("Writes a value in source form, and a newline.", &["(display '(a \"b\")) -> none"]);

pub static NATIVES: &[&Native] = &[
    &Native::effect("(print value...)", |machine, values| write_line(machine, values, Mode::Print)).doc(
        "Writes the values with spaces between, and a newline, to whatever port `stdout` names in the scope of the call.",
        &["(print \"total:\" 3) -> none"],
    ),
    &Native::effect("(write port value)", write).doc("Writes a value as `print` does, with no newline.", &["(write stdout \"...\") -> none"]),
    &Native::effect("(read port count?)", read)
        .doc("The rest of a port's text, or at most `count` characters of it; `\"\"` at the end.", &["(read stdin) -> \"\""]),
    &Native::effect("(read-line port?)", read_line)
        .doc("The next line of a port, or of `stdin`, without its ending; `none` at the end.", &["(read-line) -> none"]),
    &Native::effect("(seek port offset from?)", seek).doc(
        "Moves to a byte of a file. `from` is `'set` (the start, and the default), `'current` or `'end`.",
        &["(def 'f (create \"seek.txt\")) (write f \"abc\") (seek f -1 'end) (write f \"!\") (read (open \"seek.txt\")) -> \"ab!\""],
    ),
    &Native::effect("(close port)", close).doc(
        "Closes a file, or closes a process's pipes and waits for it to end. The collector closes a port that is no longer used. \
         Closing a port again does nothing, and the standard ports stay open.",
        &["(def 'f (create \"closed.txt\")) (close f) (try {(write f 1)} {\"closed\"}) -> \"closed\""],
    ),
];

fn port(machine: &Machine, value: Value) -> Outcome<Port> {
    machine.heap.downcast::<Port>(value).cloned().ok_or_else(|| Fault::expected("a port", value))
}

/// The port that a name such as `stdout` means where the call is.
fn named_port(machine: &Machine, name: &str) -> Option<Port> {
    machine.heap.downcast::<Port>(machine.lookup(machine.heap.find_label(name)?)?.1).cloned()
}

fn write_line(machine: &mut Machine, values: &[Value], mode: Mode) -> Outcome<Value> {
    let line = joined(&machine.heap, values, " ", mode)? + "\n";
    named_port(machine, "stdout").unwrap_or(Port::Stdout).write(machine, &line)
}

fn write(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let text = joined(&machine.heap, &arguments[1..], "", Mode::Print)?;
    port(machine, arguments[0])?.write(machine, &text)
}

fn read(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let count = arguments.get(1).map(|&count| natural(count)).transpose()?;
    let text = port(machine, arguments[0])?.read(
        machine,
        if count.is_none() { Extent::All } else { Extent::Count },
        |input, bytes| match count {
            None => input.read_to_end(bytes).map(drop),
            Some(count) => read_chars(input, count, bytes),
        },
    )?;
    Ok(machine.heap.string(&text))
}

fn read_chars(input: &mut dyn BufRead, count: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
    for _ in 0..count {
        let Some(&first) = input.fill_buf()?.first() else { break };
        input.take(first.leading_ones().max(1).into()).read_to_end(bytes)?;
    }
    Ok(())
}

fn read_line(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let source = arguments.first().map_or_else(
        || Ok(named_port(machine, "stdin").unwrap_or(Port::Stdin)),
        |&given| port(machine, given),
    )?;
    let line = source.read(machine, Extent::Line, |input, bytes| input.read_until(b'\n', bytes).map(drop))?;
    Ok(line.lines().next().map_or(Value::None, |line| machine.heap.string(line)))
}

fn seek(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let not_a_file = || Fault::builtin(" works only on a file");
    let Port::Opened(opened) = port(machine, arguments[0])? else { return Err(not_a_file()) };
    let position = match arguments.get(2).map_or(Ok("set"), |&from| text(&machine.heap, from))? {
        "set" => SeekFrom::Start(natural(arguments[1])? as u64),
        "current" => SeekFrom::Current(number(arguments[1])? as i64),
        "end" => SeekFrom::End(number(arguments[1])? as i64),
        _ => return Err(Fault::expected("'set, 'current or 'end", arguments[2])),
    };
    let failed = |error| failure("seek", &error);
    opened.check_world(machine)?;
    machine.effect(|world| match &mut *opened.stream().map_err(failed)? {
        Stream::File(file) => world.file_buffer.flush().and_then(|()| file.seek(position)).map_err(failed),
        Stream::Process(_) => Err(not_a_file()),
    })?;
    Ok(Value::None)
}

fn close(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let port = port(machine, arguments[0])?;
    port.effect(machine, |world| {
        match &port {
            Port::Opened(opened) => {
                let flushed = world.file_buffer.release();
                opened.close();
                flushed.map_err(World::output_fault)?;
            }
            _ => world.flush()?,
        }
        Ok(Value::None)
    })
}

pub fn failure(action: &str, error: &io::Error) -> Fault {
    Fault::new(format!("cannot {action}: {}", crate::source::reason(error)))
}

impl Port {
    fn effect<T: Clone + 'static>(
        &self,
        machine: &mut Machine,
        perform: impl FnOnce(&mut World) -> Outcome<T>,
    ) -> Outcome<T> {
        if let Port::Opened(opened) = self {
            opened.check_world(machine)?;
        }
        machine.effect(perform)
    }

    fn write(&self, machine: &mut Machine, text: &str) -> Outcome<Value> {
        let (bytes, most_unread) = (text.as_bytes(), machine.heap.pacing.max_bytes / 4);
        let written = |result: io::Result<()>| result.map_err(|error| failure("write to the port", &error));
        self.effect(machine, |world| match self {
            Port::Stdout => world.write_stdout(bytes),
            Port::Stderr => world.write_stderr(bytes),
            Port::Opened(opened) => written(opened.stream().and_then(|mut stream| match &mut *stream {
                Stream::File(file) => {
                    world.file_buffer.write(Rc::as_ptr(opened).addr(), file.get_mut(), bytes)
                }
                Stream::Process(process) => {
                    world.file_buffer.flush().and_then(|()| process.write(bytes, most_unread))
                }
            })),
            Port::Stdin => Err(Fault::new("cannot write to `stdin`")),
        })?;
        Ok(Value::None)
    }

    /// Lets `fill` read bytes, and checks that they are text.
    fn read(
        &self,
        machine: &mut Machine,
        extent: Extent,
        fill: impl FnOnce(&mut dyn BufRead, &mut Vec<u8>) -> io::Result<()>,
    ) -> Outcome<String> {
        let most = machine.heap.room() as u64 / 4 + 1;
        let bytes = self.effect(machine, |world| {
            let fill = |input: &mut dyn BufRead, bytes: &mut Vec<u8>| fill(&mut input.take(most), bytes);
            let filled = match self {
                Port::Stdin => world.read_stdin(fill)?,
                Port::Opened(opened) => read_opened(world, opened, extent, fill),
                Port::Stdout | Port::Stderr => return Err(Fault::new("cannot read from an output port")),
            };
            filled.map_err(|error| failure("read from the port", &error))
        })?;
        machine.heap.check_room(bytes.len().saturating_mul(4))?;
        String::from_utf8(bytes)
            .map_err(|error| Fault::new(format!("cannot read from the port: its text {}", not_utf8(&error))))
    }
}

fn read_opened(
    world: &mut World,
    opened: &Opened,
    extent: Extent,
    fill: impl FnOnce(&mut dyn BufRead, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match &mut *opened.stream()? {
        // A line that was read ahead is the same whatever has been written since.
        Stream::File(file) if extent == Extent::Line && file.buffer().contains(&b'\n') => {
            fill(file, &mut bytes)?
        }
        Stream::File(file) => world.file_buffer.flush().and_then(|()| fill(file, &mut bytes))?,
        Stream::Process(process) => {
            world.file_buffer.flush()?;
            // A filter such as `sort` doesn't finish until its input does.
            if extent == Extent::All {
                process.close_input();
            }
            fill(process, &mut bytes)?;
        }
    }
    Ok(bytes)
}
