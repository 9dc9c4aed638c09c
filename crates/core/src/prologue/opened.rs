//! The files and child processes that a program has opened, and how they get closed.

use super::ports::Port;
use super::process::Process;
use crate::eval::{Cause, Fault, Machine, Outcome, World};
use crate::heap::Value;
use std::cell::{RefCell, RefMut};
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader};
use std::rc::{Rc, Weak};

/// The system's codes for "too many open files", in the process and in the whole system.
const NO_DESCRIPTORS: &[i32] = if cfg!(windows) { &[4] } else { &[24, 23] };

pub enum Stream {
    File(BufReader<File>),
    Process(Process),
}

/// It closes when the collector frees its port, if not before.
pub struct Opened {
    stream: RefCell<Option<Stream>>,
    world: Weak<RefCell<World>>,
}

impl Opened {
    pub fn port(stream: Stream, world: Weak<RefCell<World>>) -> Port {
        Port::Opened(Rc::new(Opened { stream: RefCell::new(Some(stream)), world }))
    }

    /// A debugger tries expressions in a world of their own, which must leave the program's files alone.
    pub fn check_world(&self, machine: &Machine) -> Outcome<()> {
        let is_own = self.world.as_ptr() == Rc::as_ptr(&machine.world);
        if is_own { Ok(()) } else { Err(Fault::new("only the program itself can use a port that it opened")) }
    }

    pub fn stream(&self) -> io::Result<RefMut<'_, Stream>> {
        RefMut::filter_map(self.stream.borrow_mut(), Option::as_mut)
            .map_err(|_| io::Error::other("it is closed"))
    }

    pub fn close(&self) {
        if let Some(Stream::Process(process)) = self.stream.take() {
            process.finish();
        }
    }
}

/// An effect that takes descriptors. If there are none, garbage may be holding them, so the builtin is
/// called once more after a collection. `finish` gets the result of the last try.
pub fn opening<T, R: Clone + 'static>(
    machine: &mut Machine,
    what: &str,
    open: impl FnOnce(&mut World) -> io::Result<T>,
    finish: impl FnOnce(io::Result<T>) -> Outcome<R>,
) -> Outcome<R> {
    let in_use = machine.world.borrow().lacks_descriptors.then(|| in_heap(machine));
    let outcome = machine.effect(|world| {
        world.permit(what)?;
        world.file_buffer.release().map_err(World::output_fault)?;
        in_use.iter().for_each(|in_use| release_journal(world, in_use));
        let result = open(world);
        let code = result.as_ref().err().and_then(io::Error::raw_os_error);
        world.lacks_descriptors = in_use.is_none() && code.is_some_and(|code| NO_DESCRIPTORS.contains(&code));
        if world.lacks_descriptors { Err(Fault::of(Cause::Retry)) } else { finish(result) }
    });
    if outcome.as_ref().is_err_and(|fault| matches!(fault.cause(), Cause::Retry)) {
        machine.heap.pacing.collect_soon();
    }
    outcome
}

fn in_heap(machine: &Machine) -> HashSet<*const Opened> {
    let opened = |(object, _)| match machine.heap.downcast::<Port>(Value::Foreign(object))? {
        Port::Opened(opened) => Some(Rc::as_ptr(opened)),
        _ => None,
    };
    machine.heap.foreigns.iter().filter_map(opened).collect()
}

/// A journal keeps every port that was ever opened. A replay touches none of their streams, so those
/// that the latest machine has let go can be closed.
fn release_journal(world: &World, in_use: &HashSet<*const Opened>) {
    for result in world.journal.iter().flatten() {
        if let Some(Ok(Port::Opened(opened))) = result.downcast_ref::<Outcome<Port>>()
            && !in_use.contains(&Rc::as_ptr(opened))
        {
            opened.stream.take();
        }
    }
}
