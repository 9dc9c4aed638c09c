//! From Typed Cell's syntax tree to Lisp. `cellisp show core FILE` prints the result.
//!
//! Desugaring starts from what is about to run and follows its calls, so a program pays only for the
//! part of the prelude that it uses. It can do with the types that are written down, but takes the
//! checker's [`Findings`] if there are any.

mod aggregates;
mod calls;
mod collections;
mod dispatch;
mod expressions;
mod forms;
mod functions;
mod loops;
mod names;
mod outlines;
mod ownership;
mod patterns;
mod paused_calls;
mod program;
mod schemas;
mod scope;
mod statements;
mod types;
mod updates;
mod visibility;

pub use functions::host_global;
pub use paused_calls::paused_context;
pub use program::Program;
pub use visibility::Visibility;

use super::check::Findings;
use super::syntax::tree::{Aggregate, Entry, StatementKind};
use cellisp_core::heap::{Form, Heap, Value};
use cellisp_core::source::{Diagnostic, Span};
use dispatch::View;
use outlines::Outline;
use program::{Declared, Key};
use rustc_hash::{FxHashMap, FxHashSet};
use scope::{Context, Variable};

/// What earlier entries at the prompt have left in the machine.
#[derive(Clone, Default)]
pub struct Session<'a> {
    /// The globals that are defined and up to date.
    defined: FxHashSet<String>,
    variables: Vec<Variable<'a>>,
}

impl Session<'_> {
    /// A new declaration can change what any function means, so all are desugared again when needed.
    pub fn forget_definitions(&mut self) {
        self.defined.clear();
    }
}

/// A global that something has mentioned, and that is still to be defined.
enum Wanted<'a> {
    Family(Key<'a>, View),
    Aggregate(&'a Aggregate<'a>),
    Constructor(&'a str),
    Type(Declared<'a>),
    SchemaType(&'a str),
}

pub struct Desugarer<'a, 'm> {
    heap: &'m mut Heap,
    program: &'m Program<'a>,
    findings: Option<&'m Findings>,
    session: Session<'a>,
    wanted: Vec<(String, Wanted<'a>)>,
    /// Types and layouts, which the output starts with.
    preamble: Vec<Form>,
    definitions: Vec<Form>,
    errors: Vec<Diagnostic>,
    /// `None` while a type's own outline is being worked out.
    outlines: FxHashMap<Span, Option<Outline<'a>>>,
    /// For each operator so far, which of its cases the program replaces.
    replacements: FxHashMap<Key<'a>, dispatch::Replaced>,
    /// The names that a variable must not hide.
    reserved: FxHashSet<&'static str>,
    context: Context<'a>,
    /// Kept only for a debugger.
    visibility: Option<Visibility>,
}

/// The forms to run, and the session once they have run.
pub type Desugared<'a> = Result<(Vec<Form>, Session<'a>), Vec<Diagnostic>>;

impl<'a, 'm> Desugarer<'a, 'm> {
    pub fn new(
        heap: &'m mut Heap,
        program: &'m Program<'a>,
        findings: Option<&'m Findings>,
        session: Session<'a>,
    ) -> Self {
        let builtins = super::natives::all().map(|native| native.name());
        Desugarer {
            heap,
            program,
            findings,
            session,
            wanted: Vec::new(),
            preamble: Vec::new(),
            definitions: Vec::new(),
            errors: Vec::new(),
            outlines: FxHashMap::default(),
            replacements: FxHashMap::default(),
            reserved: builtins.chain(["none"]).collect(),
            context: Context::default(),
            visibility: None,
        }
    }

    /// Also defines what nothing calls.
    pub fn with_every_definition(mut self) -> Self {
        for &key in self.program.own.iter().rev() {
            self.function_for(key);
        }
        self
    }

    pub fn library(self) -> Desugared<'a> {
        self.finish(Vec::new())
    }

    /// Calls `Main` with the arguments, and exits with its result if it has one.
    pub fn main(mut self) -> Desugared<'a> {
        let key = Key::global("Main", 1);
        let Some(main) = self.program.family(key).last() else { return self.library() };
        let (name, arguments) = (self.global_for(key, View::Own), self.call("arguments", &[], main.span));
        let call = self.call(&name, &[arguments], main.span);
        let run = if main.result.is_some() { self.call("Exit", &[call], main.span) } else { call };
        self.finish(vec![run])
    }

    /// A call that a Rust program makes, with operands that are desugared already.
    pub fn host_call(mut self, name: &str, operands: &[Form], span: Span) -> Desugared<'a> {
        let call = match self.program.keys().find(|&key| key == Key::global(name, operands.len())) {
            Some(key) => self.apply(key, None, operands.to_vec(), &[], span),
            None => self.error(span, format!("there is no `{name}` with {} parameters", operands.len())),
        };
        self.finish(vec![call])
    }

    pub fn entry(mut self, entry: &Entry<'a>, span: Span) -> Desugared<'a> {
        self.context.variables = std::mem::take(&mut self.session.variables);
        let mut forms = self.declare_variables(entry.variables);
        forms.extend(self.statements(entry.statements));
        if let Some(result) = entry.result {
            forms.push(self.expr(result));
        } else if !self.ends_with_a_result(entry) {
            forms.push(Form::generated(Value::None, span));
        }
        self.session.variables = std::mem::take(&mut self.context.variables);
        self.finish(forms)
    }

    /// Whether an entry ends by calling a procedure whose result would otherwise be lost.
    fn ends_with_a_result(&self, entry: &Entry<'a>) -> bool {
        let last = entry.statements.last().map(|statement| statement.kind);
        let Some(StatementKind::CallProcedure { result: None, name, args }) = last else { return false };
        self.program.family(Key::global(name.text, args.len())).last().is_some_and(|it| it.result.is_some())
    }

    fn define_wanted(&mut self) {
        while let Some((name, wanted)) = self.wanted.pop() {
            self.context = Context::default();
            match wanted {
                Wanted::Family(key, view) => self.define_family(&name, key, view),
                Wanted::Aggregate(aggregate) => self.define_aggregate(&name, aggregate),
                Wanted::Constructor(schema) => self.define_constructor(&name, schema),
                Wanted::Type(declared) => self.define_type(&name, declared),
                Wanted::SchemaType(schema) => self.define_schema_type(schema),
            }
        }
    }

    fn finish(mut self, code: Vec<Form>) -> Desugared<'a> {
        self.define_wanted();
        if !self.errors.is_empty() {
            self.errors.sort_by_key(|error| error.span);
            self.errors.dedup_by_key(|error| error.span);
            return Err(self.errors);
        }
        self.definitions.sort_by_key(|form| (form.origin.span.source, form.origin.span.start));
        Ok(([self.preamble, self.definitions, code].concat(), self.session))
    }

    /// Sees to it that a global gets defined, and gives its name back.
    fn want(&mut self, name: String, wanted: Wanted<'a>) -> String {
        if self.session.defined.insert(name.clone()) {
            self.wanted.push((name.clone(), wanted));
        }
        name
    }

    /// Notes an error, and gives a form to stand in for what is wrong.
    fn report(&mut self, error: Diagnostic) -> Form {
        let placeholder = Form::generated(Value::None, error.span);
        self.errors.push(error);
        placeholder
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Form {
        self.report(Diagnostic::new(span, message))
    }
}
