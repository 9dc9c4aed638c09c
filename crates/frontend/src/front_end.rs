//! What a language gives the command, the stepper and a host.

use crate::index::Index;
use crate::{CoreHooks, LanguageHooks, Topic, Unsaved};
use cellisp_core::eval::{Dialect, Machine, Outcome};
use cellisp_core::heap::{Form, Heap, Label, Value};
use cellisp_core::source::{Diagnostic, Source, SourceId, Span};
use std::rc::Rc;

/// Why a text is being read, which some languages care about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A file to run.
    Program,
    /// A file of definitions for something else to use.
    Library,
    /// A file to show or embed: a program if it can be run alone, and otherwise a library.
    Listing,
    /// The argument of `-e`.
    Expression,
    /// What has been typed at the prompt so far.
    Prompt,
}

/// A token's category and place.
pub type Token = (&'static str, Span);

/// A debugger's expression: what it needs defined at top level, and then what to run in the current scope.
pub struct PausedExpression {
    pub definitions: Vec<Form>,
    pub code: Vec<Form>,
}

pub trait FrontEnd {
    fn dialect(&self) -> &'static Dialect;

    /// Installs the builtins, and returns the code that defines the rest of the prologue.
    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic>;

    /// Desugars a source to the forms that run it.
    fn read(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        purpose: Purpose,
    ) -> Result<Vec<Form>, Vec<Diagnostic>>;

    /// Desugars an expression that a debugger will run on a copy of a paused machine, where these
    /// local variables are in sight, outermost first. The front end remembers nothing of it.
    fn read_in_paused_call(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        _locals: &[Label],
    ) -> Result<PausedExpression, Vec<Diagnostic>> {
        Ok(PausedExpression {
            definitions: Vec::new(),
            code: self.read(machine, source, Purpose::Expression)?,
        })
    }

    /// What is legal but suspect in the forms that `read` has just given.
    fn warnings(&mut self, _machine: &mut Machine, _forms: &[Form]) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// What the stepper and the viewer need to know about the program that has been read.
    fn hooks(&self, _heap: &Heap) -> Rc<dyn LanguageHooks> {
        Rc::new(CoreHooks)
    }

    /// Says whether the next `read` must fail if there are warnings. A language that remembers what it
    /// reads has to know beforehand, so that a refused source leaves nothing declared.
    fn deny_warnings(&mut self, _denies: bool) {}

    fn tokens(&self, source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic>;

    /// Surveys a source and the files that it names, for an editor. The source may be half typed. The
    /// machine must be new, and nothing is run on it.
    fn index(&mut self, machine: &mut Machine, source: Source, unsaved: &Unsaved) -> Index;

    /// Has `read` take these texts in place of the files that a source names.
    fn use_unsaved(&mut self, _unsaved: &Unsaved) {}

    /// The documentation of the prologue.
    fn reference(&self) -> Vec<Topic>;

    /// How the prompt and `-e` write a value.
    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String>;

    /// Whether the desugared forms mean the same among Lisp's own globals.
    fn is_part_of_lisp(&self, _heap: &Heap, _forms: &[Form]) -> bool {
        false
    }

    /// Whether each form is a statement as the user wrote it, whose value the prompt should echo.
    fn forms_are_statements(&self) -> bool {
        true
    }

    /// Turns off the static checks, if the language has any. It must come before the first `read`.
    fn skip_checks(&mut self) {}

    /// Says that a limit stopped the forms that were last read, perhaps before all their definitions ran.
    fn cut_short(&mut self) {}

    /// The forms that call a global function, for a Rust program that embeds the interpreter.
    fn call(
        &mut self,
        machine: &mut Machine,
        name: &str,
        operands: &[Form],
        span: Span,
    ) -> Result<Vec<Form>, Vec<Diagnostic>> {
        let heap = &mut machine.heap;
        let operator = Form::generated(Value::Label(heap.label(name)), span);
        Ok(vec![Form::generated(Value::cells(heap.link(&[&[operator], operands].concat())), span)])
    }

    /// Makes a function of such a program known, and says which global variable must hold it.
    fn declare(&mut self, _machine: &mut Machine, name: &str) -> Result<String, Vec<Diagnostic>> {
        Ok(name.into())
    }
}
