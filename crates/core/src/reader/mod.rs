//! The s-expression reader, for Lisp and Sild. It keeps the open brackets on a stack of its own, so
//! no nesting is too deep for it.

mod tokens;

pub use tokens::{Syntax, ends_word, parse_number};

use crate::eval::Machine;
use crate::heap::{Form, Heap, Origin, Style, Value};
use crate::source::{Diagnostic, SourceId, Span};
use bumpalo::Bump;
use tokens::{Token, scan};

/// Something that has begun and waits for what follows.
enum Pending {
    /// The forms since the bracket start at `first`.
    Bracket {
        opener: char,
        span: Span,
        first: usize,
    },
    Quote(Span),
    /// `base.` waits for its key.
    Dot {
        base: Form,
        span: Span,
    },
}

struct Reader<'a> {
    machine: &'a mut Machine,
    syntax: Syntax,
    pending: Vec<Pending>,
    /// The finished forms of every open bracket, outermost first.
    forms: Vec<Form>,
}

/// The category and place of each token.
pub fn tokens(syntax: Syntax, source: SourceId, text: &str) -> Result<Vec<(&'static str, Span)>, Diagnostic> {
    Ok(scan(&Bump::new(), syntax, source, text)?
        .iter()
        .map(|&(token, span)| (token.category(), span))
        .collect())
}

/// The expressions of a source. The machine must have the primitives installed.
pub fn read(machine: &mut Machine, syntax: Syntax, source: SourceId) -> Result<Vec<Form>, Diagnostic> {
    let (arena, text) = (Bump::new(), machine.sources.get(source).text.clone());
    let mut reader = Reader { machine, syntax, pending: Vec::new(), forms: Vec::new() };
    for &(token, span) in &scan(&arena, syntax, source, &text)? {
        reader.take(token, span)?;
    }
    match reader.pending.last() {
        Some(pending) => Err(Diagnostic { incomplete: true, ..unfinished(pending) }),
        None => Ok(reader.forms),
    }
}

fn unfinished(pending: &Pending) -> Diagnostic {
    match *pending {
        Pending::Bracket { opener, span, .. } => {
            Diagnostic::new(span, format!("this `{opener}` is never closed"))
        }
        Pending::Quote(span) => Diagnostic::new(span, "there is nothing after this `'` to quote"),
        Pending::Dot { span, .. } => Diagnostic::new(span, "there is no key after this `.`"),
    }
}

fn list(heap: &mut Heap, items: &[Form], span: Span) -> Form {
    Form::written(Value::cells(heap.link(items)), span)
}

impl Reader<'_> {
    fn take(&mut self, token: Token, span: Span) -> Result<(), Diagnostic> {
        let is_key = matches!(self.pending.last(), Some(Pending::Dot { .. }));
        let heap = &mut self.machine.heap;
        let value = match token {
            Token::Open(opener) => {
                return self.begin(Pending::Bracket { opener, span, first: self.forms.len() });
            }
            Token::Close(closer) => return self.close(closer, span),
            Token::Quote => return self.begin(Pending::Quote(span)),
            Token::Dot => return self.dot(span),
            Token::Label(name) | Token::Builtin(name) if is_key => heap.string(name),
            Token::Builtin(name) if self.syntax == Syntax::Sild => self.builtin(name, span)?,
            Token::BuiltinLiteral(name) => self.builtin(name, span)?,
            // Lisp looks even its primitives up by name, because a program may redefine them.
            Token::Label(name) | Token::Builtin(name) => Value::Label(heap.label(name)),
            Token::Truth => Value::Truth,
            Token::Falsehood => Value::Nil,
            Token::Number(number) => Value::float(number),
            Token::Integer(integer) => Value::Int(integer),
            Token::String(text) => heap.string(text),
        };
        self.finish(Form::written(value, span))
    }

    fn begin(&mut self, pending: Pending) -> Result<(), Diagnostic> {
        self.pending.push(pending);
        Ok(())
    }

    fn builtin(&mut self, name: &str, span: Span) -> Result<Value, Diagnostic> {
        let native = self.machine.builtin_named(name);
        let native =
            native.ok_or_else(|| Diagnostic::new(span, format!("there is no builtin named `{name}`")))?;
        if self.syntax == Syntax::Sild
            && matches!(name, "define" | "display")
            && self.pending.len() > 1
            && !self.is_quoted()
        {
            let error = Diagnostic::new(span, format!("in Sild, `{name}` belongs at top level"));
            return Err(error.help("Lisp allows it anywhere: use --lang lisp"));
        }
        Ok(Value::Native(native))
    }

    fn is_quoted(&self) -> bool {
        let is_quote = |form: &Form| matches!(form.value, Value::Native(native) if self.machine.heap.name(native.name()) == "quote");
        self.pending.iter().any(|pending| match *pending {
            Pending::Bracket { first, .. } => self.forms.get(first).is_some_and(is_quote),
            _ => true,
        })
    }

    /// Completes any quotes and dots that were waiting for this form, and adds it to its list.
    fn finish(&mut self, mut form: Form) -> Result<(), Diagnostic> {
        while let Some(pending) = self.pending.pop_if(|pending| !matches!(pending, Pending::Bracket { .. })) {
            let head = match pending {
                Pending::Dot { base, .. } => base,
                Pending::Quote(span) | Pending::Bracket { span, .. } => {
                    let value = match self.syntax {
                        Syntax::Lisp => Value::Label(self.machine.heap.label("quote")),
                        Syntax::Sild => self.builtin("quote", span)?,
                    };
                    Form { value, origin: Origin { span, style: Style::QuoteMark } }
                }
            };
            form = list(&mut self.machine.heap, &[head, form], head.origin.span.to(form.origin.span));
        }
        self.forms.push(form);
        Ok(())
    }

    fn dot(&mut self, span: Span) -> Result<(), Diagnostic> {
        let has_base = match self.pending.last() {
            Some(&Pending::Bracket { first, .. }) => self.forms.len() > first,
            other => other.is_none(),
        };
        let base = self.forms.pop_if(|_| has_base).ok_or_else(|| {
            Diagnostic::new(span, "there is nothing before this `.` to look in")
                .help("a number needs a digit before its point: 0.5")
        })?;
        self.begin(Pending::Dot { base, span })
    }

    fn close(&mut self, closer: char, end: Span) -> Result<(), Diagnostic> {
        let (opener, start, first) = match self.pending.pop() {
            Some(Pending::Bracket { opener, span, first }) => (opener, span, first),
            Some(other) => return Err(unfinished(&other)),
            None => return Err(Diagnostic::new(end, format!("this `{closer}` closes nothing"))),
        };
        let (heap, span, items) = (&mut self.machine.heap, start.to(end), &self.forms[first..]);
        let form = match (opener, closer) {
            ('(', ')') => list(heap, items, span),
            ('{', '}') => Form::written(Value::Block(heap.link(items)), span),
            ('[', ']') => infix(heap, items, span)?,
            _ => {
                let opened = self.machine.sources.place(start);
                return Err(Diagnostic::new(
                    end,
                    format!("this `{closer}` does not match the `{opener}` at {opened}"),
                ));
            }
        };
        self.forms.truncate(first);
        self.finish(form)
    }
}

/// `[a + b * c]` is `(* (+ a b) c)`.
fn infix(heap: &mut Heap, items: &[Form], span: Span) -> Result<Form, Diagnostic> {
    let (&first, rest) = items.split_first().ok_or_else(|| {
        Diagnostic::new(span, "these brackets are empty")
            .help("square brackets are for infix; an empty list is (list)")
    })?;
    let (operations, []) = rest.as_chunks::<2>() else {
        let error =
            Diagnostic::new(span, "operands and operators must alternate inside `[…]`, as in [a + b]");
        return Err(error.help("square brackets are for infix; a list is (list a b)"));
    };
    let whole = operations.iter().fold(first, |left, &[operator, right]| {
        list(heap, &[operator, left, right], first.origin.span.to(right.origin.span))
    });
    Ok(Form::written(whole.value, span))
}
