//! Everything outside the machine: standard streams, files, processes and the clock.

use super::{Cause, Fault, Outcome, Runtime};
use std::any::Any;
use std::io::{self, BufRead, Write};
use std::time::Instant;

pub struct World {
    pub stdin: Box<dyn BufRead>,
    pub stdout: Box<dyn Write>,
    pub stderr: Box<dyn Write>,
    /// The program's command-line arguments.
    pub args: Vec<String>,
    /// Refuses files and processes.
    pub sandbox: bool,
    pub started: Instant,
    /// `None` until a seed is given or a random number is drawn.
    pub random_state: Option<u64>,
    /// When present, the result of every effect so far. An earlier copy of the machine that runs
    /// again gets these results instead of repeating the effects.
    pub journal: Option<Vec<Box<dyn Any>>>,
}

impl Default for World {
    /// No input, and output that goes nowhere.
    fn default() -> World {
        let (stdin, stdout, stderr) = (Box::new(io::empty()), Box::new(io::sink()), Box::new(io::sink()));
        World {
            stdin,
            stdout,
            stderr,
            args: Vec::new(),
            sandbox: false,
            started: Instant::now(),
            random_state: None,
            journal: None,
        }
    }
}

impl World {
    pub fn write_stdout(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.stdout.write_all(bytes).map_err(World::output_fault)
    }

    /// To be done before anything that the user could see out of order with earlier output.
    pub fn flush(&mut self) -> Outcome<()> {
        self.stdout.flush().map_err(World::output_fault)
    }

    pub fn write_stderr(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.flush()?;
        self.stderr.write_all(bytes).map_err(World::output_fault)
    }

    /// Fails in a sandbox. `what` completes "the sandbox does not allow …".
    pub fn permit(&self, what: &str) -> Outcome<()> {
        if self.sandbox { Err(Fault::new(format!("the sandbox does not allow {what}"))) } else { Ok(()) }
    }

    pub fn output_fault(error: io::Error) -> Fault {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Fault::of(Cause::ClosedPipe),
            _ => Fault::new(format!("cannot write the output: {error}")),
        }
    }
}

impl Runtime {
    /// The only way for a program to reach the world, so that a run can be replayed exactly.
    pub fn effect<T: Clone + 'static>(
        &mut self,
        perform: impl FnOnce(&mut World) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut world = self.world.borrow_mut();
        let recorded = world.journal.as_ref().and_then(|journal| journal.get(self.effects_done));
        self.effects_done += 1;
        if let Some(result) = recorded.and_then(|result| result.downcast_ref::<Outcome<T>>()) {
            return result.clone();
        }
        let result = perform(&mut world);
        if let Some(journal) = &mut world.journal {
            journal.push(Box::new(result.clone()));
        }
        result
    }
}
