//! Typed Cell: a statically typed functional language with relations and automata.
//!
//! [`syntax`] parses it, `check` checks its types, and `desugar` turns it into Lisp that calls the
//! builtins in `natives` and `automata`, on the values that `values` describes.

mod automata;
mod calendar;
mod check;
mod desugar;
mod hooks;
mod indexing;
mod natives;
mod project;
mod reference;
pub mod syntax;
mod usage;
pub mod values;
mod words;

pub use natives::{advise, is_pure_value};
pub use project::{is_project, listed_files};

use bumpalo::Bump;
use cellisp_core::eval::{Dialect, Machine, Outcome};
use cellisp_core::heap::{Form, Heap, Label, Value};
use cellisp_core::source::{Diagnostic, Source, SourceId, Span};
use cellisp_frontend::index::Index;
use cellisp_frontend::{FrontEnd, PausedExpression, Purpose, Token, Topic, Unsaved};
use check::{Checker, Findings};
use desugar::{Desugared, Desugarer, Program, Session, host_global};
use syntax::tree::{Body, Declaration, Function, Procedure};

type Read = Result<Vec<Form>, Vec<Diagnostic>>;

/// What the prelude and everything read since have declared.
struct Declared<'a> {
    program: Program<'a>,
    session: Session<'a>,
    checker: Option<Checker<'a>>,
}

self_cell::self_cell!(
    /// Syntax trees live as long as the front end, since a later entry may call any function.
    struct Memory {
        owner: Bump,
        #[not_covariant]
        dependent: Declared,
    }
);

#[derive(Default)]
pub struct TypedCell {
    /// Made at the first reading, because the output of `show core` needs only the builtins.
    memory: Option<Memory>,
    skips_checks: bool,
    denies_warnings: bool,
    unsaved: Unsaved,
}

impl FrontEnd for TypedCell {
    fn dialect(&self) -> &'static Dialect {
        &words::DIALECT
    }

    fn prologue(&mut self, machine: &mut Machine) -> Result<Vec<Form>, Diagnostic> {
        natives::install(machine);
        Ok(Vec::new())
    }

    fn read(&mut self, machine: &mut Machine, source: SourceId, purpose: Purpose) -> Read {
        let (denies_warnings, unsaved) = (self.denies_warnings, self.unsaved.clone());
        self.with_declared(machine, |declared, arena, machine| {
            declared.checker.iter_mut().for_each(|checker| checker.denies_warnings = denies_warnings);
            match purpose {
                Purpose::Expression | Purpose::Prompt => declared.entry(arena, machine, source),
                Purpose::Program | Purpose::Library | Purpose::Listing => {
                    declared.files(arena, machine, source, purpose, &unsaved)
                }
            }
        })
    }

    fn warnings(&mut self, _: &mut Machine, _: &[Form]) -> Vec<Diagnostic> {
        let Some(memory) = &mut self.memory else { return Vec::new() };
        memory.with_dependent_mut(|_, declared| {
            declared.checker.as_mut().map_or(Vec::new(), |checker| std::mem::take(&mut checker.warnings))
        })
    }

    fn deny_warnings(&mut self, denies: bool) {
        self.denies_warnings = denies;
    }

    /// The checker knows no types for a paused call's variables, so this goes unchecked.
    fn read_in_paused_call(
        &mut self,
        machine: &mut Machine,
        source: SourceId,
        locals: &[Label],
    ) -> Result<PausedExpression, Vec<Diagnostic>> {
        let whole = Span::new(source, 0, machine.sources.get(source).text.len());
        let refusal = || vec![Diagnostic::new(whole, "only an expression can be evaluated here")];
        self.memory.as_ref().ok_or_else(refusal)?.with_dependent(|arena, declared| {
            let entry = syntax::parse_entry(arena, source, &machine.sources.get(source).text)
                .map_err(|error| vec![error])?;
            let is_alone =
                entry.declarations.is_empty() && entry.variables.is_empty() && entry.statements.is_empty();
            let expression = entry.result.filter(|_| is_alone).ok_or_else(refusal)?;
            let context = desugar::paused_context(arena, machine, &declared.program, locals);
            Desugarer::new(
                &mut machine.heap,
                &declared.program,
                declared.findings(),
                declared.session.clone(),
            )
            .in_paused_call(expression, context)
        })
    }

    fn hooks(&self, heap: &Heap) -> std::rc::Rc<dyn cellisp_frontend::LanguageHooks> {
        // Desugaring allocates, so it is given a copy of the heap.
        let visibility = |_: &Bump, declared: &Declared| {
            Desugarer::new(&mut heap.clone(), &declared.program, declared.findings(), Session::default())
                .visibility()
        };
        let visibility = self.memory.as_ref().map(|memory| memory.with_dependent(visibility));
        std::rc::Rc::new(hooks::Hooks { visibility: visibility.unwrap_or_default() })
    }

    fn tokens(&self, source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic> {
        syntax::tokens(source, text)
    }

    fn index(&mut self, machine: &mut Machine, source: Source, unsaved: &Unsaved) -> Index {
        indexing::index(&mut machine.sources, source, unsaved)
    }

    fn use_unsaved(&mut self, unsaved: &Unsaved) {
        self.unsaved = unsaved.clone();
    }

    fn reference(&self) -> Vec<Topic> {
        reference::topics()
    }

    fn echo(&self, heap: &Heap, value: Value) -> Outcome<String> {
        values::print::whole(heap, value)
    }

    fn forms_are_statements(&self) -> bool {
        false
    }

    fn skip_checks(&mut self) {
        self.skips_checks = true;
    }

    fn cut_short(&mut self) {
        if let Some(memory) = &mut self.memory {
            memory.with_dependent_mut(|_, declared| declared.session.forget_definitions());
        }
    }

    fn call(&mut self, machine: &mut Machine, name: &str, operands: &[Form], span: Span) -> Read {
        self.with_declared(machine, |declared, arena, machine| {
            declared
                .desugar(arena, &mut machine.heap, &[], |desugarer| desugarer.host_call(name, operands, span))
        })
    }

    fn declare(&mut self, machine: &mut Machine, signature: &str) -> Result<String, Vec<Diagnostic>> {
        self.with_declared(machine, |declared, arena, machine| {
            declared.host_function(arena, machine, signature)
        })
    }
}

impl TypedCell {
    fn with_declared<T>(
        &mut self,
        machine: &mut Machine,
        act: impl for<'a> FnOnce(&mut Declared<'a>, &'a Bump, &mut Machine) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Vec<Diagnostic>> {
        let memory = match self.memory.take() {
            Some(memory) => memory,
            None => {
                Memory::try_new(Bump::new(), |arena| Declared::prelude(arena, machine, !self.skips_checks))
                    .map_err(|it| vec![it])?
            }
        };
        self.memory.insert(memory).with_dependent_mut(|arena, declared| act(declared, arena, machine))
    }
}

fn is_main(declaration: &Declaration) -> bool {
    matches!(declaration, Declaration::Procedure(it) if it.name.text == "Main" && it.params.len() == 1)
}

fn accepted(errors: Option<Vec<Diagnostic>>) -> Result<(), Vec<Diagnostic>> {
    errors.filter(|errors| !errors.is_empty()).map_or(Ok(()), Err)
}

impl<'a> Declared<'a> {
    fn prelude(arena: &'a Bump, machine: &mut Machine, checks: bool) -> Result<Declared<'a>, Diagnostic> {
        let parse = |&(name, text)| {
            syntax::parse_prelude(arena, machine.sources.add(Source::prologue(name, text)), text)
        };
        let files: Vec<&[Declaration]> = syntax::PRELUDE.iter().map(parse).collect::<Result<_, _>>()?;
        let mut program = Program::default();
        program.declare(arena, &files);
        Ok(Declared {
            program,
            session: Session::default(),
            checker: checks.then(|| Checker::new(arena, &files)),
        })
    }

    fn findings(&self) -> Option<&Findings> {
        self.checker.as_ref().map(|checker| &checker.findings)
    }

    fn files(
        &mut self,
        arena: &'a Bump,
        machine: &mut Machine,
        source: SourceId,
        purpose: Purpose,
        unsaved: &Unsaved,
    ) -> Read {
        let is_project = is_project(&machine.sources.get(source).text);
        let (mut files, mut errors) = (Vec::new(), Vec::new());
        for file in if is_project { project::read_files(machine, source, unsaved)? } else { vec![source] } {
            match syntax::parse_file(arena, file, &machine.sources.get(file).text) {
                Ok(declarations) => files.push(declarations),
                Err(error) => errors.push(error),
            }
        }
        accepted(Some(errors))?;
        accepted(self.checker.as_mut().map(|checker| checker.check_files(&files)))?;
        let (name, is_checked) = (machine.sources.get(source).name.clone(), self.checker.is_some());
        // An earlier source's `Main` is still declared, but it is not this one's to run.
        let has_main = files.iter().copied().flatten().any(is_main);
        self.desugar(arena, &mut machine.heap, &files, |desugarer| match purpose {
            Purpose::Program if !has_main => {
                let error =
                    Diagnostic::new(Span::new(source, 0, 0), "there is no `Main(String* args)` to run");
                Err(vec![error.help(format!("to try a function, run: cellisp -e 'EXPRESSION' {name}"))])
            }
            Purpose::Program => desugarer.main(),
            Purpose::Library if is_checked => desugarer.library(),
            Purpose::Listing if has_main => desugarer.with_every_definition().main(),
            _ => desugarer.with_every_definition().library(),
        })
    }

    fn entry(&mut self, arena: &'a Bump, machine: &mut Machine, source: SourceId) -> Read {
        let text = &machine.sources.get(source).text;
        let (entry, span) = (syntax::parse_entry(arena, source, text), Span::new(source, 0, text.len()));
        let entry = entry.map_err(|error| vec![error])?;
        accepted(self.checker.as_mut().map(|checker| checker.check_entry(&entry)))?;
        self.desugar(arena, &mut machine.heap, &[entry.declarations], |desugarer| {
            desugarer.entry(&entry, span)
        })
    }

    /// Declares a signature that has no body, and gives the name of the global that its calls go to.
    fn host_function(
        &mut self,
        arena: &'a Bump,
        machine: &mut Machine,
        signature: &str,
    ) -> Result<String, Vec<Diagnostic>> {
        let source =
            machine.sources.add(Source::new("<signature>", &format!("{};", signature.trim_end_matches(';'))));
        let expected =
            || Diagnostic::new(Span::new(source, 0, 0), "expected one signature, such as `Int twice(Int n)`");
        let file = syntax::parse_prelude(arena, source, &machine.sources.get(source).text)
            .map_err(|it| vec![it, expected()])?;
        let global = match file {
            [Declaration::Function(it @ Function { body: Body::Builtin, .. })] => {
                host_global(it.name.text, it.params.len())
            }
            [Declaration::Procedure(it @ Procedure { body: None, .. })] => {
                host_global(it.name.text, it.params.len())
            }
            _ => return Err(vec![expected()]),
        };
        accepted(self.checker.as_mut().map(|checker| checker.check_files(&[file])))?;
        self.desugar(arena, &mut machine.heap, &[file], |desugarer| desugarer.library()).map(|_| global)
    }

    /// Adds declarations and desugars what is to run. If that fails, nothing has been declared.
    fn desugar(
        &mut self,
        arena: &'a Bump,
        heap: &mut Heap,
        files: &[&'a [Declaration<'a>]],
        run: impl FnOnce(Desugarer<'a, '_>) -> Desugared<'a>,
    ) -> Read {
        let (mut session, mut extended) = (self.session.clone(), None);
        if files.iter().any(|file| !file.is_empty()) {
            extended.insert(self.program.clone()).declare(arena, files);
            session.forget_definitions();
        }
        let forms;
        (forms, self.session) =
            run(Desugarer::new(heap, extended.as_ref().unwrap_or(&self.program), self.findings(), session))?;
        self.program = extended.unwrap_or_else(|| std::mem::take(&mut self.program));
        Ok(forms)
    }
}
