//! Reads operators, from the loosest to the tightest, then calls and the simplest expressions.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{
    AggregateCall, Branch, Connective, Element, Expr, ExprKind, Name, NamedValue, Operator, Selection, Step,
};
use cellisp_core::source::Diagnostic;

type Rule<'a> = fn(&mut Parser<'a>) -> Parsed<Expr<'a>>;

/// The binary operators that chain, a level at a time from the loosest.
fn operator_at_level(text: &str, level: usize) -> Option<Operator> {
    Some(match (level, text) {
        (0, "<") => Operator::Less,
        (0, ">") => Operator::Greater,
        (0, "<=") => Operator::LessOrEqual,
        (0, ">=") => Operator::GreaterOrEqual,
        (1, "+") => Operator::Add,
        (1, "-") => Operator::Subtract,
        (1, "&") => Operator::Concatenate,
        (2, "*") => Operator::Multiply,
        (2, "/") => Operator::Divide,
        _ => return None,
    })
}

fn is_arithmetic(kind: &ExprKind) -> bool {
    let is_arithmetic = |operator: Operator| !operator.is_comparison() && operator != Operator::Index;
    matches!(kind, ExprKind::Operators { rest, .. } if is_arithmetic(rest[0].operator))
}

/// `(s[0]) - 48` can only mean the character, but `(s[0]) & rest` is a sequence.
fn is_arithmetic_or_index(kind: &ExprKind) -> bool {
    matches!(kind, ExprKind::Operators { rest, .. } if !rest[0].operator.is_comparison())
}

fn is_logical(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Operators { rest, .. } => rest[0].operator.is_comparison(),
        ExprKind::Logic { .. } | ExprKind::Not(_) | ExprKind::Equal { .. } | ExprKind::TypeTest { .. } => {
            true
        }
        _ => false,
    }
}

impl<'a> Parser<'a> {
    pub fn expr(&mut self) -> Parsed<Expr<'a>> {
        self.nested(Self::logic)
    }

    pub fn boxed_expr(&mut self) -> Parsed<&'a Expr<'a>> {
        let expr = self.expr()?;
        Ok(self.alloc(expr))
    }

    /// `(x)` is a sequence, unless it is an operand and holds an operation of the same family.
    fn as_operand(&self, expr: Expr<'a>, is_family: fn(&ExprKind) -> bool) -> Expr<'a> {
        match expr.kind {
            ExprKind::Sequence([Element { value, condition: None }])
                if is_family(&value.kind) && self.groupable.contains(&expr.span.start) =>
            {
                Expr { kind: value.kind, span: expr.span }
            }
            _ => expr,
        }
    }

    fn operand(&mut self, rule: Rule<'a>, is_family: fn(&ExprKind) -> bool) -> Parsed<Expr<'a>> {
        let operand = self.nested(rule)?;
        Ok(self.as_operand(operand, is_family))
    }

    fn logic(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        let first = self.negation()?;
        let mut rest = Vec::new();
        while self.is("and") || self.is("or") {
            let operator = if self.advance().text == "and" { Connective::And } else { Connective::Or };
            rest.push(Step {
                operator,
                operand: self.operand(Self::negation, is_logical)?,
                span: self.since(start),
            });
        }
        if rest.is_empty() {
            return Ok(first);
        }
        let first = self.alloc(self.as_operand(first, is_logical));
        Ok(self.node(start, ExprKind::Logic { first, rest: self.slice(rest) }))
    }

    fn negation(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        if !self.eat("not") {
            return self.equality();
        }
        let mut operand = self.operand(Self::negation, is_logical)?;
        // In `not (a or b) == c` the parentheses stand right after the `not`, so they group.
        if let ExprKind::Equal { left, .. } = &mut operand.kind
            && left.span.start == operand.span.start
        {
            *left = self.alloc(self.as_operand(**left, is_logical));
        }
        Ok(self.node(start, ExprKind::Not(self.alloc(operand))))
    }

    fn equality(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        let left = self.type_test()?;
        if !self.is("==") && !self.is("!=") {
            return Ok(left);
        }
        let negated = self.advance().text == "!=";
        let right = if self.is("not") { self.negation()? } else { self.type_test()? };
        if self.is("==") || self.is("!=") {
            let error = Diagnostic::new(self.span(), "`==` and `!=` don't chain");
            return Err(error.help("join the tests with `and`, or group one in braces"));
        }
        Ok(self.node(start, ExprKind::Equal { left: self.alloc(left), right: self.alloc(right), negated }))
    }

    fn type_test(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        let value = self.chain(0)?;
        if !self.eat("::") {
            return Ok(value);
        }
        let ty = self.ty()?;
        Ok(self.node(start, ExprKind::TypeTest { value: self.alloc(value), ty: self.alloc(ty) }))
    }

    fn chain(&mut self, level: usize) -> Parsed<Expr<'a>> {
        let start = self.at;
        let tighter = |parser: &mut Self| if level == 2 { parser.unary() } else { parser.chain(level + 1) };
        let grouped = |parser: &Self, expr, operator: Operator| match operator {
            Operator::Concatenate => parser.as_operand(expr, is_arithmetic),
            _ if operator.is_comparison() => expr,
            _ => parser.as_operand(expr, is_arithmetic_or_index),
        };
        let first = tighter(self)?;
        let mut rest = Vec::new();
        while self.kind() == Kind::Punctuation
            && let Some(operator) = operator_at_level(self.text(), level)
        {
            self.advance();
            let operand = tighter(self)?;
            rest.push(Step { operator, operand: grouped(self, operand, operator), span: self.since(start) });
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.node(
            start,
            ExprKind::Operators {
                first: self.alloc(grouped(self, first, rest[0].operator)),
                rest: self.slice(rest),
            },
        ))
    }

    fn unary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        if self.eat("not") {
            // Only an overloaded operator has this as its operand.
            let operand = self.operand(Self::unary, is_logical)?;
            return Ok(self.node(start, ExprKind::Not(self.alloc(operand))));
        } else if !self.eat("-") {
            return self.power();
        }
        if matches!(self.kind(), Kind::Integer | Kind::Float) && !self.is_at(self.at + 1, "^") {
            return self.literal(true);
        }
        let operand = self.operand(Self::unary, is_arithmetic)?;
        Ok(self.node(start, ExprKind::Negate(self.alloc(operand))))
    }

    fn power(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        let base = self.postfix()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.operand(Self::unary, is_arithmetic)?;
        Ok(self.node(
            start,
            self.operation(start, self.as_operand(base, is_arithmetic), Operator::Power, exponent),
        ))
    }

    fn operation(&self, start: usize, left: Expr<'a>, operator: Operator, operand: Expr<'a>) -> ExprKind<'a> {
        let step = Step { operator, operand, span: self.since(start) };
        ExprKind::Operators { first: self.alloc(left), rest: self.slice([step]) }
    }

    fn postfix(&mut self) -> Parsed<Expr<'a>> {
        let (start, depth) = (self.at, self.depth);
        let mut expr = self.primary()?;
        loop {
            let kind = if self.is("(") {
                self.call(self.alloc(expr))?
            } else if self.eat("[") {
                let index = self.expr()?;
                self.expect("]")?;
                self.operation(start, expr, Operator::Index, index)
            } else if self.eat(".") {
                let (record, name) = (self.alloc(expr), self.word("a field's name")?);
                if self.eat("?") {
                    ExprKind::HasField { record, name }
                } else {
                    ExprKind::Field { record, name }
                }
            } else {
                self.depth = depth;
                return Ok(expr);
            };
            expr = self.node(start, kind);
            self.descend()?;
        }
    }

    /// Everything that is written `target(…)`.
    fn call(&mut self, target: &'a Expr<'a>) -> Parsed<ExprKind<'a>> {
        let start = self.at;
        self.advance();
        if self.is(")") {
            return Err(self
                .expected("an argument")
                .help("a function with no arguments is used without `()`"));
        }
        let (mut columns, mut implicits, mut is_lookup) = (Vec::new(), Vec::new(), false);
        loop {
            if self.is_word_before("=") || !implicits.is_empty() {
                implicits.push(self.named_value()?);
            } else if self.is("!") && matches!(self.text_at(self.at + 1), "!" | "," | ")") {
                self.advance();
                self.eat("!");
                is_lookup = true;
                columns.push(None);
            } else if self.is("?") {
                return Err(Diagnostic::new(
                    self.span(),
                    "a projection can only follow `<-` or stand inside `| |`",
                ));
            } else {
                columns.push(if self.eat("_") || self.eat("*") { None } else { Some(self.expr()?) });
            }
            if !self.eat(",") {
                break;
            }
        }
        if let ([Some(value)], ExprKind::Name(text), true) = (&columns[..], target.kind, self.is(":")) {
            return self.aggregate_call(Name { text, span: target.span }, *value);
        }
        self.end_list(")")?;
        let args: Vec<_> = columns.iter().flatten().copied().collect();
        let problem = match columns.len() - args.len() {
            0 => {
                return Ok(ExprKind::Call {
                    target,
                    args: self.slice(args),
                    implicits: self.slice(implicits),
                });
            }
            _ if args.is_empty() || columns.len() > 3 || !implicits.is_empty() => {
                "expected two or three columns, and a value for at least one"
            }
            2 if is_lookup => "a lookup needs a value for every column but one",
            _ => {
                let selection = Selection { relation: target, columns: self.slice(columns) };
                return Ok(if is_lookup {
                    ExprKind::Lookup(selection)
                } else {
                    ExprKind::Contains(selection)
                });
            }
        };
        Err(Diagnostic::new(self.since(start), problem))
    }

    pub fn named_value(&mut self) -> Parsed<NamedValue<'a>> {
        let name = self.word("an implicit argument's name")?;
        self.expect("=")?;
        Ok(NamedValue { name, value: self.expr()? })
    }

    fn aggregate_call(&mut self, name: Name<'a>, value: Expr<'a>) -> Parsed<ExprKind<'a>> {
        self.expect(":")?;
        let (generator, condition) = (self.generator(false)?, self.condition()?);
        let args = if self.eat(",") { self.separated(",", Self::expr)? } else { &[] };
        self.end_list(")")?;
        Ok(ExprKind::Aggregate(self.alloc(AggregateCall { name, value, generator, condition, args })))
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.at;
        let kind = match (self.kind(), self.text()) {
            (Kind::Integer | Kind::Float | Kind::String | Kind::Backquoted, _) => return self.literal(false),
            (Kind::Word, "if") => self.conditional()?,
            (Kind::Word, "match") if self.is_match() => {
                self.advance();
                let subjects = self.list("(", Self::expr)?;
                ExprKind::Match { subjects, cases: self.cases(Some(subjects.len()))? }
            }
            (Kind::Word, word) => {
                self.advance();
                match word {
                    _ if self.is("(") && self.is_tagged_record() => self.tagged(word, Self::expr)?,
                    "true" | "false" => ExprKind::Symbol(word),
                    "undefined" => ExprKind::Undefined,
                    _ => ExprKind::Name(word),
                }
            }
            (Kind::Builtin, _) => ExprKind::Name(self.advance().text),
            (Kind::Symbol, _) => {
                let symbol = &self.advance().text[1..];
                if self.is("(") { self.tagged(symbol, Self::expr)? } else { ExprKind::Symbol(symbol) }
            }
            (Kind::ClosureArg, _) => ExprKind::ClosureArg(
                self.advance().text.as_bytes().get(1).map_or(0, |letter| (letter - b'a').into()),
            ),
            (_, "(") => self.parenthesized()?,
            (_, "[") => self.bracketed()?,
            (_, "{") if self.is_block() => ExprKind::Block(self.block(None)?),
            (_, "{") => self.enclosed("{", Self::expr, "}")?,
            (_, "#") => {
                self.advance();
                self.enclosed("{", Self::datum, "}")?
            }
            (_, "|") => {
                self.advance();
                let size = match self.is_projection() {
                    true => ExprKind::Count(self.projection()?),
                    false => ExprKind::Size(self.boxed_expr()?),
                };
                self.expect("|")?;
                size
            }
            (Kind::Capitalized, name) if self.is_at(start + 1, "(") => {
                let error = Diagnostic::new(self.span(), "a procedure can't be called inside an expression");
                return Err(error.help(format!("call it in a statement of its own: `result = {name}(…);`")));
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.node(start, kind))
    }

    pub fn enclosed(&mut self, opener: &str, rule: Rule<'a>, closer: &str) -> Parsed<ExprKind<'a>> {
        self.expect(opener)?;
        let inner = rule(self)?;
        self.expect(closer)?;
        Ok(inner.kind)
    }

    fn conditional(&mut self) -> Parsed<ExprKind<'a>> {
        self.expect("if")?;
        let mut branches = Vec::new();
        loop {
            let condition = self.expr()?;
            self.expect("then")?;
            branches.push(Branch { condition, body: self.expr()? });
            if !self.eat("elif") {
                self.expect("else")?;
                if !self.eat("if") {
                    return Ok(ExprKind::If {
                        branches: self.slice(branches),
                        otherwise: self.boxed_expr()?,
                    });
                }
            }
        }
    }

    /// The `if condition` that may follow an element or a statement.
    pub fn condition(&mut self) -> Parsed<Option<&'a Expr<'a>>> {
        if self.eat("if") { self.boxed_expr().map(Some) } else { Ok(None) }
    }
}
