//! An interpreter for a host to drive.

use super::convert::{to_data, to_value};
use super::host::Host;
use super::streams::Capture;
use super::{Data, Error, ErrorKind, Event, Handle, Script, Warning};
use crate::interpreter::{Halt, Interpreter, Warnings};
use crate::lang::Language;
use cellisp_core::eval::{self, DEFAULT_MAX_DEPTH, Fault, Machine, World};
use cellisp_core::heap::{DEFAULT_MAX_BYTES, Form, Value};
use cellisp_core::prologue::primitives::QUOTE;
use cellisp_core::source::{Source, Span};
use cellisp_frontend::Purpose;
use cellisp_watch::Narrator;
use cellisp_watch::Stop;
use std::cell::{RefCell, RefMut};
use std::io::{BufRead, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What a script may use. The defaults are the command's, except that the sandbox is on.
///
/// ```
/// use cellisp::{Engine, ErrorKind, Language, Limits};
///
/// let mut lisp = Engine::new(Language::Lisp);
/// lisp.set_limits(Limits { steps: Some(10_000), ..Limits::default() });
/// assert_eq!(lisp.eval("(while {true} {})").unwrap_err().kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Steps of the machine, for each run or call. A script that takes no more always fits. One that
    /// runs away stops exactly at a limit of up to 20,000, and within a few times a higher one.
    pub steps: Option<u64>,
    /// Bytes of live data.
    pub memory: usize,
    /// Calls that are waiting to return.
    pub depth: usize,
    /// Refuses files, imports and other programs.
    pub sandbox: bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: None, memory: DEFAULT_MAX_BYTES, depth: DEFAULT_MAX_DEPTH, sandbox: true }
    }
}

/// Stops an [`Engine`]'s script from another thread.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Ends the run in progress, or else the next one.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

type Listener = Box<dyn FnMut(Event)>;

/// An interpreter of one language. Definitions last from one run to the next, even after an error.
///
/// It stays on the thread that made it.
pub struct Engine {
    interpreter: Interpreter,
    host: Host,
    output: Capture,
    listener: Option<Listener>,
    /// Where the host's own calls are said to be.
    host_call: Span,
}

impl Engine {
    /// An engine with the default [`Limits`] and no input, which keeps its output to be taken.
    pub fn new(language: Language) -> Engine {
        let output = Capture::new();
        let world =
            World { stdout: Box::new(output.clone()), stderr: Box::new(output.clone()), ..World::default() };
        let mut interpreter = Interpreter::new(language, Rc::new(RefCell::new(world)));
        let host = Host::join(&mut interpreter.machine, language);
        let host_call = Span::new(interpreter.machine.sources.add(Source::new("<host>", "")), 0, 0);
        let mut engine = Engine { interpreter, host, output, listener: None, host_call };
        engine.set_limits(Limits::default());
        engine
    }

    /// Evaluates code as `cellisp -e` does, and gives its last value. It may define things.
    pub fn eval(&mut self, code: &str) -> Result<Data, Error> {
        let value = self.evaluate(Source::new("<eval>", code), Purpose::Expression)?;
        self.copy_out(value)
    }

    /// Runs a script, and gives its last value. In Typed Cell it calls the script's `Main`, if it has one.
    pub fn run(&mut self, script: &Script) -> Result<Data, Error> {
        let value = self.evaluate(script.0.clone(), Purpose::Listing)?;
        self.copy_out(value)
    }

    /// Like [`eval`](Engine::eval), but leaves the value in the engine instead of copying it.
    pub fn hold(&mut self, code: &str) -> Result<Handle, Error> {
        self.evaluate(Source::new("<eval>", code), Purpose::Expression).map(|value| self.host.hold(value))
    }

    /// A copy of a held value.
    pub fn get(&mut self, handle: &Handle) -> Result<Data, Error> {
        let value = self.copy_in(&Data::Handle(handle.clone()))?;
        self.copy_out(value)
    }

    /// Calls a global function. Typed Cell doesn't check these arguments first, so a wrong one fails
    /// where it is used.
    ///
    /// ```
    /// use cellisp::{Data, Engine, Language};
    ///
    /// let mut typed = Engine::new(Language::TypedCell);
    /// typed.eval("Int area(Int w, Int h) = w * h;")?;
    /// assert_eq!(typed.call("area", &[6.into(), 7.into()])?, Data::Int(42));
    /// # Ok::<(), cellisp::Error>(())
    /// ```
    pub fn call(&mut self, name: &str, arguments: &[Data]) -> Result<Data, Error> {
        let operands = self.quoted(arguments.iter())?;
        let Interpreter { machine, front_end, .. } = &mut self.interpreter;
        let forms = front_end.call(machine, name, &operands, self.host_call);
        let value = self.execute(forms.map_err(Halt::Rejected))?;
        self.copy_out(value)
    }

    /// Calls a held function.
    pub fn call_handle(&mut self, function: &Handle, arguments: &[Data]) -> Result<Data, Error> {
        let parts = self.quoted([Data::Handle(function.clone())].iter().chain(arguments))?;
        let call = Value::cells(self.interpreter.machine.heap.link(&parts));
        let value = self.execute(Ok(vec![Form::generated(call, self.host_call)]))?;
        self.copy_out(value)
    }

    /// Defines a global variable. Typed Cell has none: [`register`](Engine::register) a function.
    pub fn define(&mut self, name: &str, value: impl Into<Data>) -> Result<(), Error> {
        if self.host.language == Language::TypedCell {
            return Err(self.misuse(&Fault::new("typed-cell has no global variables; register a function")));
        }
        let value = self.copy_in(&value.into())?;
        self.interpreter.define(name, value).map_err(|fault| self.misuse(&fault))
    }

    /// Lets scripts call a Rust function. An `Err` becomes an error at the call, which `try` can catch.
    ///
    /// In Typed Cell, `name` is a whole signature, such as `Int twice(Int n)` or `Log(String line)`.
    /// The checker trusts its result type.
    ///
    /// ```
    /// use cellisp::{Data, Engine, Language};
    ///
    /// let mut lisp = Engine::new(Language::Lisp);
    /// lisp.register("hypot", |arguments| match arguments {
    ///     [Data::Float(a), Data::Float(b)] => Ok(a.hypot(*b).into()),
    ///     _ => Err("`hypot` expects two numbers".into()),
    /// })?;
    /// assert_eq!(lisp.eval("(hypot 3 4)")?, Data::Float(5.0));
    /// # Ok::<(), cellisp::Error>(())
    /// ```
    pub fn register(
        &mut self,
        name: &str,
        function: impl FnMut(&[Data]) -> Result<Data, String> + 'static,
    ) -> Result<(), Error> {
        let Interpreter { machine, front_end, .. } = &mut self.interpreter;
        let global =
            front_end.declare(machine, name).map_err(|errors| self.error(&Halt::Rejected(errors)))?;
        self.host.register(&mut self.interpreter.machine, &global, Box::new(function));
        Ok(())
    }

    /// Has every later run report its steps, which makes it slower.
    ///
    /// ```
    /// use cellisp::{Engine, EventKind, Language};
    ///
    /// let (sender, events) = std::sync::mpsc::channel();
    /// let mut lisp = Engine::new(Language::Lisp);
    /// lisp.observe(move |event| drop(sender.send(event)));
    /// lisp.eval("(* 2 (+ 1 2))")?;
    /// let calls = events.try_iter().filter(|event| event.kind == EventKind::Apply);
    /// assert_eq!(calls.map(|event| event.text).collect::<Vec<_>>(), ["+ 1 2", "* 2 3"]);
    /// # Ok::<(), cellisp::Error>(())
    /// ```
    pub fn observe(&mut self, listener: impl FnMut(Event) + 'static) {
        self.listener = Some(Box::new(listener));
    }

    /// Undoes [`observe`](Engine::observe).
    pub fn stop_observing(&mut self) {
        self.listener = None;
    }

    /// Sets the limits of later runs.
    pub fn set_limits(&mut self, limits: Limits) {
        let machine = &mut self.interpreter.machine;
        (machine.max_steps, machine.max_depth) = (limits.steps.unwrap_or(u64::MAX), limits.depth);
        machine.heap.pacing.limit_to(limits.memory);
        self.output.limit(limits.memory);
        self.world().sandbox = limits.sandbox;
    }

    /// Runs Typed Cell without checking its types. It must come before any code is given.
    pub fn skip_type_checks(&mut self) {
        self.interpreter.front_end.skip_checks();
    }

    /// Says what becomes of the warnings about later code. At first they are kept to be taken.
    ///
    /// ```
    /// use cellisp::{Engine, ErrorKind, Language, Warnings};
    ///
    /// let mut lisp = Engine::new(Language::Lisp);
    /// lisp.set_warnings(Warnings::Deny);
    /// assert_eq!(lisp.eval("'(3 . 4)").unwrap_err().kind(), ErrorKind::Rejected);
    /// ```
    pub fn set_warnings(&mut self, policy: Warnings) {
        self.interpreter.warning_policy = policy;
    }

    /// The warnings about the code that was last given to `eval`, `hold` or `run`, even if it failed.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let Interpreter { warnings, machine, .. } = &mut self.interpreter;
        warnings.drain(..).map(|warning| Warning::of(&machine.sources, warning)).collect()
    }

    /// A way to stop this engine's runs from another thread.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.interpreter.machine.interrupt.clone())
    }

    /// What scripts have written since the last time, to standard output and standard error alike.
    pub fn take_output(&mut self) -> String {
        self.output.take()
    }

    /// Sends standard output and standard error to these writers instead of keeping them.
    pub fn set_output(&mut self, stdout: impl Write + 'static, stderr: impl Write + 'static) {
        let world = &mut *self.world();
        (world.stdout, world.stderr) = (Box::new(stdout), Box::new(stderr));
    }

    /// Gives scripts a standard input.
    pub fn set_input(&mut self, stdin: impl BufRead + 'static) {
        self.world().stdin = Box::new(stdin);
    }

    fn world(&self) -> RefMut<'_, World> {
        self.interpreter.machine.world.borrow_mut()
    }

    fn evaluate(&mut self, source: Source, purpose: Purpose) -> Result<Value, Error> {
        let forms = self.interpreter.read(source, purpose);
        self.execute(forms)
    }

    fn execute(&mut self, forms: Result<Vec<Form>, Halt>) -> Result<Value, Error> {
        let forms = forms.map_err(|halt| self.error(&halt))?;
        self.interpreter.machine.steps = 0;
        let result = match &mut self.listener {
            None => self.interpreter.run(&forms),
            Some(listener) => {
                let mut narrator = Narrator::new(false);
                let mut observer = |machine: &Machine, event: eval::Event| {
                    narrator
                        .scene(machine, event)
                        .into_iter()
                        .for_each(|it| listener(Event::of(machine, it)));
                    Ok(true)
                };
                self.interpreter.watch(&forms, &mut observer)
            }
        };
        let flushed = self.world().flush();
        match (result, flushed) {
            (Err(halt @ Halt::Stopped(Stop::Failed(_))), _) | (Err(halt), Ok(())) => Err(self.error(&halt)),
            (_, Err(fault)) => {
                Err(Error::unplaced(ErrorKind::Failed, fault.message(&self.interpreter.machine)))
            }
            (Ok(value), Ok(())) => Ok(value),
        }
    }

    /// Forms that evaluate to the given values.
    fn quoted<'a>(&mut self, values: impl Iterator<Item = &'a Data>) -> Result<Vec<Form>, Error> {
        let quote = Value::Native(self.interpreter.machine.builtin(&QUOTE));
        let quotation = |data| {
            let parts = [quote, self.copy_in(data)?].map(|part| Form::generated(part, self.host_call));
            Ok(Form::generated(Value::cells(self.interpreter.machine.heap.link(&parts)), self.host_call))
        };
        values.map(quotation).collect()
    }

    fn copy_in(&mut self, data: &Data) -> Result<Value, Error> {
        to_value(&self.host, &mut self.interpreter.machine.heap, data).map_err(|fault| self.misuse(&fault))
    }

    fn copy_out(&mut self, value: Value) -> Result<Data, Error> {
        // The copy may take as much work as a run, whatever the last run left over.
        self.interpreter.machine.heap.restart_meter(self.interpreter.machine.max_steps);
        to_data(&self.host, &mut self.interpreter.machine.heap, value).map_err(|fault| self.misuse(&fault))
    }

    fn error(&self, halt: &Halt) -> Error {
        Error::of_halt(&self.interpreter, halt, self.host_call)
    }

    fn misuse(&self, fault: &Fault) -> Error {
        Error::of_fault(&self.interpreter.machine, fault)
    }
}
