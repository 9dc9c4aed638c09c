//! Reads blocks and statements.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Block, Branch, Expr, Name, Param, Statement, StatementKind, VariableDeclaration};
use cellisp_core::source::Diagnostic;

impl<'a> Parser<'a> {
    /// Local functions may close the block if there are `implicits` to give them, even none.
    pub fn block(&mut self, implicits: Option<&'a [Param<'a>]>) -> Parsed<&'a Block<'a>> {
        let start = self.at;
        self.expect("{")?;
        let (mut variables, mut statements, mut functions) = (Vec::new(), Vec::new(), Vec::new());
        while self.is_variable_declaration() {
            variables.push(self.variable_declaration()?);
        }
        while !self.is("}") && (implicits.is_none() || !self.is_declaration()) {
            statements.push(self.statement()?);
        }
        while !self.eat("}") {
            if !self.is_declaration() {
                return Err(self.expected("`}`").note("local functions go after the last statement"));
            }
            functions.push(self.function(implicits.unwrap_or_default(), false)?);
        }
        let (variables, statements, functions) =
            (self.slice(variables), self.slice(statements), self.slice(functions));
        Ok(self.alloc(Block { variables, statements, functions, span: self.since(start) }))
    }

    pub fn variable_declaration(&mut self) -> Parsed<VariableDeclaration<'a>> {
        let name = self.advance();
        let links =
            if self.is("(") { self.list("(", |parser| parser.word("an automaton's name"))? } else { &[] };
        self.expect(":")?;
        let ty = self.ty()?;
        self.end_statement().map_err(|error| match self.is("=") {
            true => error.help(format!("declare `{}` first, then assign to it", name.text)),
            false => error,
        })?;
        Ok(VariableDeclaration { name, links, ty })
    }

    fn end_statement(&mut self) -> Parsed<()> {
        if self.is_entry && self.kind() == Kind::End { Ok(()) } else { self.semicolon() }
    }

    /// The body of an `if` or a loop.
    fn body(&mut self) -> Parsed<&'a [Statement<'a>]> {
        let mut statements = Vec::new();
        if self.eat("{") {
            while !self.eat("}") {
                statements.push(self.statement()?);
            }
        } else {
            statements.push(self.statement()?);
        }
        Ok(self.slice(statements))
    }

    /// `x = …` and `xs(i) := …` come first, since a variable may be named like a keyword.
    pub fn is_assignment(&self) -> bool {
        self.is_assignment_at(self.at)
            || self.is_word_before("(") && self.is_at(self.after(self.at + 1), ":=")
    }

    /// `do(x);`. These words are never followed by a parenthesis as keywords.
    fn is_mutator_named_like_a_keyword(&self) -> bool {
        self.is_word_before("(") && matches!(self.text(), "do" | "loop" | "let" | "break" | "fail")
    }

    pub fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.at;
        let kind = self.nested(|parser| match parser.text() {
            _ if parser.is_assignment() || parser.is_mutator_named_like_a_keyword() => {
                parser.simple_statement()
            }
            "if" => parser.if_statement(),
            "do" => parser.do_while(),
            "loop" | "while" | "for" | "let" => parser.statement_with_body(),
            _ => parser.simple_statement(),
        })?;
        Ok(Statement { kind, span: self.since(start) })
    }

    fn statement_with_body(&mut self) -> Parsed<StatementKind<'a>> {
        Ok(match self.advance().text {
            "loop" => StatementKind::Loop(self.body()?),
            "while" => StatementKind::While { condition: self.expr()?, body: self.body()? },
            "for" => {
                StatementKind::For { generators: self.separated(";", Self::loop_head)?, body: self.body()? }
            }
            _ => StatementKind::Let { values: self.separated(",", Self::named_value)?, body: self.body()? },
        })
    }

    fn if_statement(&mut self) -> Parsed<StatementKind<'a>> {
        self.advance();
        let mut branches = Vec::new();
        let otherwise = loop {
            let condition = self.expr()?;
            if self.is("then") {
                return Err(self.expected("a statement").note("only an `if` expression has a `then`"));
            }
            branches.push(Branch { condition, body: self.body()? });
            if self.is_assignment() || !self.is("else") && !self.is("elif") {
                break &[][..];
            }
            if self.advance().text == "else" && !self.eat("if") {
                break self.body()?;
            }
        };
        Ok(StatementKind::If { branches: self.slice(branches), otherwise })
    }

    /// A `while` inside is a loop of its own, unless a `;` follows its condition.
    fn do_while(&mut self) -> Parsed<StatementKind<'a>> {
        self.advance();
        let mut body = if self.is("{") { self.body()?.to_vec() } else { Vec::new() };
        loop {
            let start = self.at;
            if self.is_assignment() || !self.eat("while") {
                body.push(self.statement()?);
                continue;
            }
            let condition = self.expr()?;
            if self.eat(";") {
                return Ok(StatementKind::DoWhile { body: self.slice(body), condition });
            }
            let kind = StatementKind::While { condition, body: self.body()? };
            body.push(Statement { kind, span: self.since(start) });
        }
    }

    /// A statement that ends in `;`, perhaps with `if condition` before that.
    fn simple_statement(&mut self) -> Parsed<StatementKind<'a>> {
        let start = self.at;
        let mut kind = self.action()?;
        let span = self.since(start);
        if let Some(&condition) = self.condition()? {
            let body = self.slice([Statement { kind, span }]);
            kind = StatementKind::If { branches: self.slice([Branch { condition, body }]), otherwise: &[] };
        }
        self.end_statement()?;
        Ok(kind)
    }

    fn action(&mut self) -> Parsed<StatementKind<'a>> {
        if self.is_assignment() {
            return self.assignment();
        }
        if self.is_variable_declaration() {
            return Err(Diagnostic::new(self.span(), "variables are declared at the start of a body"));
        }
        let is_followed_by_word = self.kind_at(self.at + 1) == Kind::Word;
        match (self.kind(), self.text()) {
            (_, "return" | "break" | "fail" | "assert" | "print")
                if !self.is_mutator_named_like_a_keyword() =>
            {
                Ok(match self.advance().text {
                    "return" if self.is_bare_return() => StatementKind::Return(None),
                    "return" => StatementKind::Return(Some(self.expr()?)),
                    "break" => StatementKind::Break,
                    "fail" => StatementKind::Fail,
                    "assert" => StatementKind::Assert(self.expr()?),
                    _ => StatementKind::Print(self.expr()?),
                })
            }
            (_, "set" | "insert" | "update" | "delete") if is_followed_by_word => self.change(),
            (_, "super") if self.is_at(self.at + 1, "<-") => {
                self.at += 2;
                Ok(StatementKind::SendToDependee(self.expr()?))
            }
            (Kind::Capitalized, _) if self.is_at(self.at + 1, "(") => self.procedure_call(None),
            (Kind::Word, _) if self.is_at(self.at + 1, "(") => {
                Ok(StatementKind::CallMutator { name: self.advance(), args: self.optional_list(Self::expr)? })
            }
            (Kind::Word, word) if word != "else" && self.kind_at(self.at + 1) == Kind::Punctuation => {
                self.advance();
                Err(self.expected("`=`"))
            }
            (Kind::Capitalized, _) if is_followed_by_word => {
                Err(self.expected("a statement").note("a variable needs no type: write `name = value;`"))
            }
            _ => Err(self.expected("a statement")),
        }
    }

    /// `return;` and `return if done;`, but not `return if a then b else c;`.
    fn is_bare_return(&self) -> bool {
        let rest = || self.siblings(self.at).take_while(|&at| !self.is_at(at, ";"));
        self.is(";") || self.is("if") && !rest().any(|at| self.is_at(at, "then"))
    }

    fn assignment(&mut self) -> Parsed<StatementKind<'a>> {
        if self.is_word_before("(") {
            let sequence = self.advance();
            self.advance();
            let index = self.boxed_expr()?;
            self.expect(")")?;
            self.expect(":=")?;
            return Ok(StatementKind::SetElement { sequence, index, value: self.expr()? });
        }
        let targets = self.separated(",", Self::binding)?;
        self.expect("=")?;
        if let &[Some(result)] = targets {
            if self.kind() == Kind::Capitalized && self.is_at(self.at + 1, "(") {
                return self.procedure_call(Some(result));
            }
            if let Some(call) = self.older_automaton_command(result)? {
                return Ok(call);
            }
        }
        Ok(StatementKind::Assign { targets, value: self.expr()? })
    }

    fn procedure_call(&mut self, result: Option<Name<'a>>) -> Parsed<StatementKind<'a>> {
        Ok(StatementKind::CallProcedure {
            result,
            name: self.advance(),
            args: self.optional_list(Self::expr)?,
        })
    }

    /// `a <- message`, `read a` or `write a <- state`.
    fn older_automaton_command(&mut self, result: Name<'a>) -> Parsed<Option<StatementKind<'a>>> {
        let span = self.span();
        let text = match (self.text(), self.kind_at(self.at + 1), self.text_at(self.at + 2)) {
            ("read", Kind::Word, ";") => "Copy",
            ("write", Kind::Word, "<-") => "Set",
            _ if self.is_word_before("<-")
                && !matches!(self.kind_at(self.at + 2), Kind::Integer | Kind::Float) =>
            {
                "Send"
            }
            _ => return Ok(None),
        };
        self.at += usize::from(text != "Send");
        let automaton = self.advance();
        let mut args = vec![Expr::name(automaton)];
        if self.eat("<-") {
            args.push(self.expr()?);
        }
        let name = Name { text, span };
        Ok(Some(StatementKind::CallProcedure { result: Some(result), name, args: self.slice(args) }))
    }
}
