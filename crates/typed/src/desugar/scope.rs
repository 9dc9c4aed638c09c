//! Variables. Lisp has one scope for a whole function, so a variable that would hide another, or a
//! builtin, gets a suffix such as `~1`.

use super::Desugarer;
use super::forms::hidden;
use crate::syntax::tree::{Schema, Type};
use crate::values::kind;
use cellisp_core::heap::{Form, Label, Value};
use cellisp_core::source::Span;

/// The parameter that holds a method's automaton.
pub const SELF: &str = "%self";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds<'a> {
    Value,
    Implicit,
    /// A closure of so many arguments.
    Closure(usize),
    /// An instance of this schema.
    Automaton(&'a str),
}

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    /// Empty for one that desugaring invented.
    pub name: &'a str,
    pub label: Label,
    pub holds: Holds<'a>,
    /// False if some path to here leaves it without a value. It then hides no function.
    pub is_sure: bool,
    pub is_reassigned: bool,
    /// It belongs to a loop or a branch that is over, so a debugger leaves it out.
    pub has_ended: bool,
    /// The kinds of value that it may hold, as far as the source plainly shows.
    pub kinds: u16,
}

impl<'a> Variable<'a> {
    pub fn new(name: &'a str, label: Label, holds: Holds<'a>, kinds: u16) -> Self {
        Variable { name, label, holds, is_sure: true, is_reassigned: false, has_ended: false, kinds }
    }

    pub fn at(&self, span: Span) -> Form {
        Form::generated(Value::Label(self.label), span)
    }
}

/// Where in the program the desugarer is.
#[derive(Default)]
pub struct Context<'a> {
    /// Innermost last.
    pub variables: Vec<Variable<'a>>,
    pub in_prelude: bool,
    pub schema: Option<&'a Schema<'a>>,
    /// The body whose local functions are visible.
    pub locals: Option<Span>,
    pub result: Option<&'a Type<'a>>,
    /// The closure that `$` belongs to: its number of arguments, and whether `$` has been seen.
    pub closure: Option<(usize, bool)>,
    pub block: BlockContext,
}

/// What starts afresh in a block expression.
#[derive(Clone, Copy, Default)]
pub struct BlockContext {
    /// The variables before this one belong to the code around it.
    pub first_variable: usize,
    pub loops: usize,
    pub can_return: bool,
    pub needs_value: bool,
    /// Whether some `return` could not be turned into a choice.
    pub returns_early: bool,
    /// Whether it belongs to a function, which can neither call procedures nor change an automaton.
    pub is_pure: bool,
}

impl<'a> Desugarer<'a, '_> {
    fn free_label(&mut self, name: &str) -> Label {
        let mut suffix = usize::from(self.reserved.contains(name));
        loop {
            let label = if suffix == 0 {
                self.heap.label(name)
            } else {
                self.heap.label(&format!("{name}~{suffix}"))
            };
            if self.context.variables.iter().all(|variable| variable.label != label) {
                return label;
            }
            // Few variables share a name, unless the code is very deeply nested.
            suffix += if suffix < 4 { 1 } else { self.context.variables.len() };
        }
    }

    pub(super) fn adopt(&mut self, name: &'a str, label: Label, holds: Holds<'a>, kinds: u16) {
        self.context.variables.push(Variable::new(name, label, holds, kinds));
    }

    pub(super) fn bind_as(&mut self, name: &'a str, holds: Holds<'a>, kinds: u16, span: Span) -> Form {
        let label = self.free_label(name);
        self.adopt(name, label, holds, kinds);
        self.note_variables_in(span);
        Form::generated(Value::Label(label), span)
    }

    pub(super) fn bind(&mut self, name: &'a str, span: Span) -> Form {
        self.bind_as(name, Holds::Value, kind::ANY, span)
    }

    /// A variable that the program cannot name, with a label like `like`.
    pub(super) fn invent(&mut self, like: &str, span: Span) -> Form {
        let label = self.free_label(like);
        self.adopt("", label, Holds::Value, kind::ANY);
        Form::generated(Value::Label(label), span)
    }

    /// Something that can stand for a form's value many times over, without computing it again.
    pub(super) fn named(&mut self, like: &str, form: Form, forms: &mut Vec<Form>) -> Form {
        match form.value {
            Value::Cells(_) => self.saved(like, form, forms),
            _ => hidden(form),
        }
    }

    /// The same, even if the variable that the form reads is assigned to meanwhile.
    pub(super) fn saved(&mut self, like: &str, form: Form, forms: &mut Vec<Form>) -> Form {
        if !matches!(form.value, Value::Cells(_) | Value::Label(_)) {
            return hidden(form);
        }
        let variable = self.invent(like, form.origin.span);
        forms.push(self.define(variable, form));
        variable
    }

    /// Forgets afterwards the variables that `inside` binds.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped_keeping(inside).0
    }

    /// The same, but gives the variables back.
    pub(super) fn scoped_keeping<T>(
        &mut self,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Variable<'a>>) {
        let mark = self.context.variables.len();
        let result = inside(self);
        (result, self.context.variables.split_off(mark))
    }

    /// The innermost variable of a name that passes a test. Implicit arguments come after the others.
    pub(super) fn variable(&self, name: &str, test: impl Fn(&Variable) -> bool) -> Option<Variable<'a>> {
        let found =
            self.context.variables.iter().rev().filter(|variable| variable.name == name && test(variable));
        found.min_by_key(|variable| variable.holds == Holds::Implicit).copied()
    }

    /// The variable that an assignment is to, which is made if the block doesn't have it yet.
    pub(super) fn assignee(&mut self, name: &'a str, kinds: u16, span: Span) -> Form {
        let own = &mut self.context.variables[self.context.block.first_variable..];
        let Some(variable) = own.iter_mut().rfind(|it| it.name == name && it.holds == Holds::Value) else {
            return self.bind_as(name, Holds::Value, kinds, span);
        };
        (variable.is_reassigned, variable.kinds) = (true, variable.kinds | kinds);
        let variable = *variable;
        if !variable.is_sure {
            self.adopt(name, variable.label, Holds::Value, variable.kinds);
        }
        self.note_variables_in(span);
        variable.at(span)
    }

    /// Brings into scope what some branches assigned. `paths` has the variables of each that goes on.
    pub(super) fn join(&mut self, paths: &[Vec<Variable<'a>>]) {
        for variable in paths.iter().flatten().filter(|it| !it.name.is_empty() && it.holds == Holds::Value) {
            let has = |path: &[Variable], must_be_sure: bool| {
                path.iter().any(|other| other.label == variable.label && (other.is_sure || !must_be_sure))
            };
            let is_sure = paths.iter().all(|path| has(path, true));
            if !has(&self.context.variables, is_sure) {
                let namesakes = paths.iter().flatten().filter(|other| other.label == variable.label);
                let kinds = namesakes.fold(0, |kinds, other| kinds | other.kinds);
                self.context.variables.push(Variable {
                    is_sure,
                    kinds,
                    is_reassigned: true,
                    has_ended: !is_sure,
                    ..*variable
                });
            }
        }
    }
}
