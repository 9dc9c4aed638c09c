//! A machine together with the front end of one language.

use crate::eval::{Counting, Machine, Observer, Stop, Unobserved, World};
use crate::heap::{Form, Value};
use crate::lang::{FrontEnd, Language, Purpose, advice};
use crate::source::{Diagnostic, Source};
use std::cell::RefCell;
use std::rc::Rc;

/// More warnings than this would bury the first, and the program's own output.
const MOST_WARNINGS: usize = 20;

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
        let source = self.machine.rt.sources.add(source);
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
    pub fn load(&mut self, forms: &[Form]) {
        let program = self.machine.rt.heap.link(forms);
        self.machine.load(program);
    }

    pub fn run(&mut self, forms: &[Form]) -> Result<Value, Halt> {
        // Shortcuts skip steps, so a limit on steps turns them off.
        if self.machine.max_steps == u64::MAX {
            self.watch(forms, &mut Unobserved)
        } else {
            self.watch(forms, &mut Counting)
        }
    }

    /// Runs forms to their end under an observer.
    pub fn watch(&mut self, forms: &[Form], observer: &mut impl Observer) -> Result<Value, Halt> {
        self.load(forms);
        loop {
            if let Some(mut result) = self.machine.run(observer) {
                if let Err(Stop::Failed(failure)) = &mut result {
                    if failure.hit_limit {
                        self.front_end.cut_short();
                        self.machine.rt.heap.forgive();
                    }
                    advice::for_error(
                        self.language,
                        &mut self.machine,
                        &mut failure.diagnostic,
                        failure.hit_limit,
                    );
                }
                return result.map_err(Halt::Stopped);
            }
        }
    }

    /// A value as the prompt writes it.
    pub fn echo(&self, value: Value) -> Result<String, String> {
        self.front_end.echo(&self.machine.rt.heap, value).map_err(|fault| fault.message(&self.machine.rt))
    }

    /// What to tell the user about a halt; empty if it is no error.
    pub fn explain(&self, halt: &Halt, colour: bool) -> String {
        let render = |error: &Diagnostic| error.render(&self.machine.rt.sources, colour);
        match halt {
            Halt::Rejected(errors) => errors.iter().map(render).collect::<Vec<_>>().join("\n"),
            Halt::Stopped(Stop::Failed(failure)) => {
                failure.calls.iter().fold(render(&failure.diagnostic), |text, call| text + "  " + call + "\n")
            }
            Halt::Stopped(Stop::Exit(_) | Stop::ClosedPipe) => String::new(),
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
