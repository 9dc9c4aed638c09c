//! From Cell's tokens straight to cells.
//!
//! | Cell | Core |
//! |---|---|
//! | `x = 1` | `(= x 1)` |
//! | `a - b - c` | `(- a (- b c))` |
//! | `f(a, b)` | `(f a b)` |
//! | `{:(a) x; y;}` | `(λ (a) {x y})` |
//! | `if(a, {x;}, {y = 1;})` | `(if a {x} (λ () {(= y 1)}))` |
//!
//! A branch that assigns no symbol has no use for a scope, so it is a block and counts as no call.
//!
//! No Cell name can spell `=`, `λ` or an operator, so a program can't hide them.

use super::tokens::{Token, scan};
use bumpalo::Bump;
use cellisp_core::heap::{Form, Heap, Value};
use cellisp_core::source::{Diagnostic, SourceId, Span};
use std::iter::Peekable;

/// A list of expressions that is being read. Keeping these on a stack lets them nest to any depth.
struct Group {
    kind: Kind,
    opener: Span,
    items: Vec<Form>,
    /// Operators with their left operands. They group to the right, so all wait for the end.
    waiting: Vec<(Form, Form)>,
    operand: Option<Form>,
    /// Whether it has an `=` that belongs to no function inside it.
    assigns: bool,
    /// The functions among its items that could as well be blocks, each with that block.
    scopeless: Vec<(Value, Value)>,
}

enum Kind {
    Program,
    Arguments { function: Form },
    Body { params: Form },
}

impl Group {
    fn new(kind: Kind, opener: Span) -> Group {
        Group {
            kind,
            opener,
            items: Vec::new(),
            waiting: Vec::new(),
            operand: None,
            assigns: false,
            scopeless: Vec::new(),
        }
    }

    /// What may follow an expression here.
    fn expected(&self) -> &'static str {
        match self.kind {
            Kind::Program => "`;`",
            Kind::Arguments { .. } => "`,` or `)`",
            Kind::Body { .. } => "`;` or `}`",
        }
    }

    fn expect_operand(&self, span: Span) -> Result<(), Diagnostic> {
        self.operand.map_or(Ok(()), |_| {
            Err(Diagnostic::new(span, format!("expected {} before this", self.expected())))
        })
    }

    fn operator(&mut self, heap: &mut Heap, name: &str, span: Span) -> Result<(), Diagnostic> {
        let left = self.operand.take().ok_or_else(|| {
            let error = Diagnostic::new(span, format!("there is nothing to the left of this `{name}`"));
            match name {
                "-" => error.help("Cell has no unary minus; write 0 - x"),
                "/" => error.help("Cell has no comments; a string on its own does the job"),
                "=" => error.help("to compare two values, write equals(a, b)"),
                _ => error,
            }
        })?;
        if name == "=" && !matches!(left.value, Value::Label(_)) {
            return Err(Diagnostic::new(left.origin.span, "only a symbol can be assigned to"));
        }
        self.assigns |= name == "=";
        self.waiting.push((Form::written(Value::Label(heap.label(name)), span), left));
        Ok(())
    }

    /// An empty expression, as in `;;`, is skipped.
    fn end_expression(&mut self, heap: &mut Heap) -> Result<(), Diagnostic> {
        match (self.operand.take(), self.waiting.last()) {
            (None, Some((operator, _))) => {
                return Err(Diagnostic::new(
                    operator.origin.span,
                    "there is nothing to the right of this operator",
                ));
            }
            (last, _) => self.items.extend(last.map(|last| {
                self.waiting.drain(..).rev().fold(last, |right, (operator, left)| {
                    list(heap, &[operator, left, right], left.origin.span.to(right.origin.span))
                })
            })),
        }
        Ok(())
    }

    /// Makes a finished group the next operand of this one.
    fn take_inner(&mut self, heap: &mut Heap, mut inner: Group, closer: Span) {
        let span = inner.opener.to(closer);
        self.operand = Some(match inner.kind {
            Kind::Arguments { function } => {
                self.assigns |= inner.assigns;
                if heap.text(function.value) == Some("if") && inner.items.len() == 3 {
                    for branch in &mut inner.items[1..] {
                        let found = inner.scopeless.iter().find(|&&(function, _)| function == branch.value);
                        branch.value = found.map_or(branch.value, |&(_, block)| block);
                    }
                }
                list(heap, &[&[function], &inner.items[..]].concat(), function.origin.span.to(closer))
            }
            Kind::Body { params } => {
                let lambda = Form::generated(Value::Label(heap.label("λ")), inner.opener);
                let body = Form::generated(Value::Block(heap.link(&inner.items)), span);
                let function = list(heap, &[lambda, params, body], span);
                if params.value == Value::Nil && !inner.assigns {
                    self.scopeless.push((function.value, body.value));
                }
                function
            }
            Kind::Program => list(heap, &inner.items, span),
        });
    }
}

fn list(heap: &mut Heap, items: &[Form], span: Span) -> Form {
    Form::written(Value::cells(heap.link(items)), span)
}

/// With `lax_end`, the last statement needs no `;`.
pub fn desugar(
    heap: &mut Heap,
    source: SourceId,
    text: &str,
    lax_end: bool,
) -> Result<Vec<Form>, Diagnostic> {
    let arena = Bump::new();
    let mut tokens = scan(&arena, source, text)?.into_iter().peekable();
    let (mut group, mut enclosing) = (Group::new(Kind::Program, Span::new(source, 0, 0)), Vec::new());
    while let Some((token, span)) = tokens.next() {
        let atom = match (token, &group.kind) {
            (Token::Number(number), _) => Some(Value::float(number)),
            (Token::String(text), _) => Some(heap.string(text)),
            (Token::Symbol(name), _) => Some(Value::Label(heap.label(name))),
            (Token::Operation(name), _) => group.operator(heap, name, span).map(|()| None)?,
            (Token::Punctuation('='), _) => group.operator(heap, "=", span).map(|()| None)?,
            (Token::Punctuation(opener @ ('(' | '{')), _) => {
                let kind = open(heap, &mut group, &mut tokens, opener, span)?;
                enclosing.push(std::mem::replace(&mut group, Group::new(kind, span)));
                None
            }
            (Token::Punctuation(','), Kind::Arguments { .. })
            | (Token::Punctuation(';'), Kind::Program | Kind::Body { .. }) => {
                group.end_expression(heap).map(|()| None)?
            }
            (Token::Punctuation(')'), Kind::Arguments { .. })
            | (Token::Punctuation('}'), Kind::Body { .. }) => {
                group.end_expression(heap)?;
                if let Some(outer) = enclosing.pop() {
                    let inner = std::mem::replace(&mut group, outer);
                    group.take_inner(heap, inner, span);
                }
                None
            }
            (Token::Punctuation(other), _) => return Err(misplaced(&group, other, span)),
        };
        if let Some(value) = atom {
            group.expect_operand(span)?;
            group.operand = Some(Form::written(value, span));
        }
    }
    if !enclosing.is_empty() {
        return Err(Diagnostic::incomplete(
            group.opener,
            format!("this `{}` is never closed", &text[group.opener.start as usize..][..1]),
        ));
    }
    match group.operand.or(group.waiting.last().map(|&(operator, _)| operator)) {
        Some(last) if !lax_end => Err(Diagnostic::incomplete(
            last.origin.span,
            "the text ends here, but a statement needs a `;` at its end",
        )),
        _ => group.end_expression(heap).map(|()| group.items),
    }
}

fn misplaced(group: &Group, found: char, span: Span) -> Diagnostic {
    match (&group.kind, found) {
        (Kind::Arguments { .. }, ';' | '}') => {
            Diagnostic::new(group.opener, format!("this `(` is not closed before the next `{found}`"))
        }
        (Kind::Body { .. }, ')') => {
            Diagnostic::new(span, "this `)` comes before the `}` of the function it is in")
        }
        _ => Diagnostic::new(span, format!("expected {}, but found `{found}`", group.expected())),
    }
}

fn open<'a>(
    heap: &mut Heap,
    group: &mut Group,
    tokens: &mut Peekable<impl Iterator<Item = (Token<'a>, Span)>>,
    opener: char,
    span: Span,
) -> Result<Kind, Diagnostic> {
    if opener == '{' {
        group.expect_operand(span)?;
        let params = match tokens.next_if(|&(token, _)| token == Token::Punctuation(':')) {
            Some((_, colon)) => parameters(heap, tokens, colon)?,
            None => Vec::new(),
        };
        return Ok(Kind::Body { params: Form::generated(Value::cells(heap.link(&params)), span) });
    }
    let no_function = || {
        Diagnostic::new(span, "there is no function before this `(`")
            .help("in Cell, parentheses call; they never group")
    };
    Ok(Kind::Arguments { function: group.operand.take().ok_or_else(no_function)? })
}

fn parameters<'a>(
    heap: &mut Heap,
    tokens: &mut impl Iterator<Item = (Token<'a>, Span)>,
    colon: Span,
) -> Result<Vec<Form>, Diagnostic> {
    let mut next =
        || tokens.next().ok_or_else(|| Diagnostic::incomplete(colon, "these parameters are never closed"));
    if next()?.0 != Token::Punctuation('(') {
        return Err(Diagnostic::new(colon, "expected `(` and the parameters after this `:`"));
    }
    let (mut params, mut separated) = (Vec::new(), true);
    loop {
        separated = match next()? {
            (Token::Punctuation(')'), _) => return Ok(params),
            (Token::Punctuation(','), _) => true,
            (Token::Symbol(name), span) if separated => {
                params.push(Form::written(Value::Label(heap.label(name)), span));
                false
            }
            (_, span) => {
                return Err(Diagnostic::new(
                    span,
                    "the parameters of a function are symbols with `,` between them",
                ));
            }
        };
    }
}
