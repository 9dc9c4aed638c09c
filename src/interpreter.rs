//! A machine together with the front end of one language.

use crate::lang::{Language, advice};
use cellisp_core::eval::{Event, Fault, Machine, Observer, Outcome, World};
use cellisp_core::heap::{Exhausted, Form, Value};
use cellisp_core::source::{Diagnostic, Source};
use cellisp_frontend::{FrontEnd, Purpose};
use cellisp_shortcuts::Shortcuts;
use cellisp_watch::Stop;
use std::cell::RefCell;
use std::rc::Rc;

/// More warnings than this would bury the first, and the program's own output.
const MOST_WARNINGS: usize = 20;

/// A limit on steps up to this costs no time to keep exactly. Shortcuts keep a higher one roughly.
const MOST_EXACT_STEPS: u64 = 20_000;

/// Why source gave no value.
#[derive(Clone, Debug)]
pub enum Halt {
    /// It could not be read, so none of it ran.
    Rejected(Vec<Diagnostic>),
    Stopped(Stop),
}

/// What becomes of warnings, which are about code that is legal but almost surely not what was meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Warnings {
    /// They are kept to be shown, and the code runs.
    #[default]
    Report,
    /// They are not looked for.
    Ignore,
    /// They are errors, so none of the code runs.
    Deny,
}

pub struct Interpreter {
    pub machine: Machine,
    pub language: Language,
    pub front_end: Box<dyn FrontEnd>,
    /// `None` runs everything by the plain rules.
    pub shortcuts: Option<Shortcuts>,
    pub warning_policy: Warnings,
    /// About the source that was read last.
    pub warnings: Vec<Diagnostic>,
}

impl Interpreter {
    /// Starts a machine and runs the language's prologue on it.
    pub fn new(language: Language, world: Rc<RefCell<World>>) -> Interpreter {
        let mut front_end = language.front_end();
        let mut machine = Machine::new(front_end.dialect(), world);
        let prologue = front_end.prologue(&mut machine);
        let mut interpreter = Interpreter {
            machine,
            language,
            front_end,
            shortcuts: Some(language.shortcuts()),
            warning_policy: Warnings::Report,
            warnings: Vec::new(),
        };
        let loaded =
            prologue.map_err(|error| Halt::Rejected(vec![error])).and_then(|forms| interpreter.run(&forms));
        debug_assert!(loaded.is_ok(), "the prologue is embedded and tested: {loaded:?}");
        interpreter
    }

    /// Desugars a source. The forms must be run, or pinned, before anything else is run.
    pub fn read(&mut self, source: Source, purpose: Purpose) -> Result<Vec<Form>, Halt> {
        let source = self.machine.sources.add(source);
        self.warnings.clear();
        self.front_end.deny_warnings(self.warning_policy == Warnings::Deny);
        let forms = self.front_end.read(&mut self.machine, source, purpose).map_err(|mut errors| {
            errors
                .iter_mut()
                .for_each(|error| advice::for_error(self.language, &mut self.machine, error, false));
            Halt::Rejected(errors)
        })?;
        if self.warning_policy != Warnings::Ignore {
            self.warnings = first_few(self.front_end.warnings(&mut self.machine, &forms));
        }
        if self.warning_policy == Warnings::Deny && !self.warnings.is_empty() {
            let errors = self.warnings.drain(..).map(|warning| Diagnostic { is_warning: false, ..warning });
            return Err(Halt::Rejected(errors.collect()));
        }
        Ok(forms)
    }

    /// Makes the machine ready to run forms, without taking a step.
    fn load(&mut self, forms: &[Form]) {
        let program = self.machine.heap.link(forms);
        self.machine.load(program);
        // The last entry may have let go of what filled the memory.
        let pacing = &mut self.machine.heap.pacing;
        if pacing.ceiling() > pacing.max_bytes {
            pacing.collect_soon();
        }
    }

    pub fn run(&mut self, forms: &[Form]) -> Result<Value, Halt> {
        // Without shortcuts, only a watched machine counts its steps.
        let max_steps = self.machine.max_steps;
        if max_steps <= MOST_EXACT_STEPS || (max_steps != u64::MAX && self.shortcuts.is_none()) {
            return self.watch(forms, &mut |_: &Machine, _: Event| Ok(true));
        }
        self.load(forms);
        let outcome = match &mut self.shortcuts {
            Some(shortcuts) => shortcuts.run(&mut self.machine),
            None => self.machine.run(),
        };
        outcome.map_err(|fault| self.halt(&fault))
    }

    /// Runs forms to their end under an observer.
    pub fn watch(&mut self, forms: &[Form], observer: &mut dyn Observer) -> Result<Value, Halt> {
        self.load(forms);
        loop {
            if let Some(outcome) = self.machine.watch(observer).transpose() {
                return outcome.map_err(|fault| self.halt(&fault));
            }
        }
    }

    /// Puts a fault into words, and readies the interpreter for another run.
    fn halt(&mut self, fault: &Fault) -> Halt {
        let mut stop = Stop::of(&self.machine, fault);
        if let Stop::Failed(failure) = &mut stop {
            advice::for_error(self.language, &mut self.machine, &mut failure.diagnostic, failure.hit_limit);
            if failure.hit_limit {
                self.front_end.cut_short();
                self.machine.heap.pacing.tolerate_what_is_left();
            }
        }
        Halt::Stopped(stop)
    }

    /// Sets a global between runs, unless that would take the live data past the limit.
    pub fn define(&mut self, name: &str, value: Value) -> Outcome<()> {
        self.load(&[]);
        let machine = &mut self.machine;
        let name = machine.heap.label(name);
        let old = machine.set_global(name, value);
        if !machine.heap.pacing.is_due() {
            return Ok(());
        }
        // The old value doesn't count, but must not be freed until the new one is known to fit.
        machine.heap.clear_marks();
        let bytes = machine.heap.mark(machine.roots().chain(machine.heap.own_roots())).bytes
            + machine.heap.lasting_bytes();
        let fits = bytes <= machine.heap.pacing.ceiling();
        if !fits {
            machine.set_global(name, old);
        }
        machine.collect()?;
        if fits { Ok(()) } else { Err(Exhausted::Memory { max_bytes: machine.heap.pacing.max_bytes }.into()) }
    }

    /// A value as the prompt writes it.
    pub fn echo(&self, value: Value) -> Result<String, String> {
        self.front_end.echo(&self.machine.heap, value).map_err(|fault| fault.message(&self.machine))
    }

    /// What to tell the user about a halt; empty if it is no error.
    pub fn explain(&self, halt: &Halt, colour: bool) -> String {
        let render = |error: &Diagnostic| error.render(&self.machine.sources, colour);
        match halt {
            Halt::Rejected(errors) => errors.iter().map(render).collect::<Vec<_>>().join("\n"),
            Halt::Stopped(stop) => stop.report(&self.machine.sources, colour),
        }
    }
}

fn first_few(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let hidden = warnings.len().saturating_sub(MOST_WARNINGS);
    warnings.truncate(MOST_WARNINGS);
    if let Some(last) = warnings.last_mut().filter(|_| hidden > 0) {
        last.notes.push(format!("… and {hidden} more after this one"));
    }
    warnings
}
