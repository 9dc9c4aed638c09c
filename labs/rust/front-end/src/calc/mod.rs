//! Calc: arithmetic with precedence, variables and functions, desugared to cells.

pub mod tokens;

use crate::eval::{Machine, Native};
use crate::heap::{Form, Value};
use crate::source::{Diagnostic, SourceId, Span};
use tokens::{Token, Tokens};

type Parsed<T = Form> = Result<T, Diagnostic>;

/// The statements of a source, as the forms that run them.
pub fn read(machine: &mut Machine, source: SourceId) -> Parsed<Vec<Form>> {
    let text = machine.sources.get(source).text.clone();
    Parser { machine, tokens: Tokens::scan(source, &text)? }.program()
}

pub struct Parser<'a> {
    machine: &'a mut Machine,
    tokens: Tokens<'a>,
}

// Ways to make forms. These are done.
impl Parser<'_> {
    pub fn label(&mut self, name: &str, span: Span) -> Form {
        Form::written(Value::Label(self.machine.heap.label(name)), span)
    }

    /// The builtin itself rather than its name, which a program could redefine.
    pub fn builtin(&mut self, native: &'static Native, span: Span) -> Form {
        Form::generated(Value::Native(self.machine.builtin(native)), span)
    }

    pub fn list(&mut self, items: &[Form], span: Span) -> Form {
        Form::written(Value::cells(self.machine.heap.link(items)), span)
    }
}

// The grammar: a method for each rule. This is yours to write.
impl Parser<'_> {
    fn program(&mut self) -> Parsed<Vec<Form>> {
        let forms = vec![self.primary()?];
        match self.tokens.peek() {
            (Token::End, _) => Ok(forms),
            (_, span) => Err(Diagnostic::new(span, "so far, a program is one number")),
        }
    }

    fn primary(&mut self) -> Parsed {
        match self.tokens.take() {
            (Token::Number(number), span) => Ok(Form::written(Value::float(number), span)),
            (_, span) => Err(Diagnostic::new(span, "expected an expression here")),
        }
    }
}
