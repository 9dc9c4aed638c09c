//! Reads files, entries at the prompt, and the declarations of the functional language.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{
    Body, Declaration, Entry, ExprKind, Function, NEGATE, Name, Param, Procedure, Protocol, ProtocolMethod,
    Type, TypeDeclaration,
};
use cellisp_core::source::Diagnostic;

impl<'a> Parser<'a> {
    pub fn file(&mut self) -> Parsed<&'a [Declaration<'a>]> {
        let mut declarations = Vec::new();
        while self.kind() != Kind::End {
            self.declaration(&mut declarations)?;
        }
        Ok(self.slice(declarations))
    }

    pub fn entry(&mut self) -> Parsed<Entry<'a>> {
        self.is_entry = true;
        let (mut declarations, mut variables, mut statements, mut result) = (vec![], vec![], vec![], None);
        while self.kind() != Kind::End {
            if self.is_declaration() {
                self.declaration(&mut declarations)?;
            } else if self.is_variable_declaration() {
                variables.push(self.variable_declaration()?);
            } else if self.is_statement() {
                statements.push(self.statement()?);
            } else {
                result = Some(self.boxed_expr()?);
                self.eat(";");
                if self.kind() != Kind::End {
                    return Err(self.expected("the end of the entry after this expression"));
                }
            }
        }
        let (variables, statements) = (self.slice(variables), self.slice(statements));
        Ok(Entry { declarations: self.slice(declarations), variables, statements, result })
    }

    /// At the prompt, where an expression could stand too.
    fn is_statement(&mut self) -> bool {
        match self.text() {
            "return" | "break" | "fail" | "assert" | "print" | "loop" | "while" | "for" | "let" | "do" => {
                true
            }
            "if" => {
                let start = self.at;
                self.advance();
                let is_statement = self.expr().is_ok() && !self.is("then");
                self.at = start;
                is_statement
            }
            _ => self.is_assignment() || self.kind() == Kind::Capitalized,
        }
    }

    /// A block adds several declarations.
    fn declaration(&mut self, declarations: &mut Vec<Declaration<'a>>) -> Parsed<()> {
        let declaration = match (self.kind(), self.text()) {
            (_, "type") => self.type_declaration()?,
            (_, "protocol") => self.protocol()?,
            (_, "typevar") => self.type_variables()?,
            (_, "schema") => self.schema()?,
            (_, "implicit") => return self.implicit_block(declarations),
            (_, "using") => return self.using_block(declarations),
            (_, "reactive") => {
                return Err(Diagnostic::new(self.span(), "reactive automata are not supported"));
            }
            (Kind::Capitalized, _) if self.is_at(self.at + 1, ".") => self.handler()?,
            (Kind::Capitalized, _) if self.is_at(self.at + 1, "(") => {
                if self.is_at(self.after(self.at + 1), ";") && !self.allows_builtins {
                    return Err(self.statement_outside_procedure());
                }
                Declaration::Procedure(self.procedure(self.at, None)?)
            }
            (Kind::Word, _) if self.is_assignment() => return Err(self.statement_outside_procedure()),
            (Kind::Capitalized | Kind::TypeVariable, _) | (_, "(" | "[" | "<" | "<-") => {
                self.typed_declaration()?
            }
            (Kind::Word, _) => {
                let note = "a function starts with its result type, and a procedure's name with a capital";
                return Err(self.expected("a declaration").note(note));
            }
            _ => return Err(self.expected("a declaration")),
        };
        declarations.push(declaration);
        Ok(())
    }

    fn statement_outside_procedure(&self) -> Diagnostic {
        Diagnostic::new(self.span(), "expected a declaration, found a statement")
            .help("put statements in `Main(String* args) { … }`; a constant starts with its type")
    }

    /// A declaration that starts with its result type.
    fn typed_declaration(&mut self) -> Parsed<Declaration<'a>> {
        let start = self.at;
        let result = self.ty()?;
        if self.kind() == Kind::Capitalized && self.is_at(self.at + 1, ".") {
            let message = "methods declared like this belong to reactive automata, which are not supported";
            return Err(
                Diagnostic::new(self.span(), message).help("a schema's methods go in a `using` block")
            );
        }
        if self.kind() == Kind::Capitalized {
            return self.procedure(start, Some(result)).map(Declaration::Procedure);
        }
        // `Int.. x` marks an aggregate function; the dots of `<0..9>` are followed by no name.
        let is_aggregated = |at: usize| self.is_at(at, "..") && self.kind_at(at + 1) == Kind::Word;
        if self.is_word_before("(") && self.siblings(self.at + 2).any(is_aggregated) {
            return self.aggregate(start, result);
        }
        let function = self.function_after(start, result, &[], true)?;
        Ok(Declaration::Function(self.alloc(function)))
    }

    fn type_declaration(&mut self) -> Parsed<Declaration<'a>> {
        let start = self.at;
        self.advance();
        let name = self.name(Kind::Capitalized, "a type's name, such as `Shape`")?;
        let params = if self.is("[") { self.list("[", Self::type_variable)? } else { &[] };
        self.expect("=")?;
        let ty = self.alternatives()?;
        self.semicolon()?;
        Ok(Declaration::Type(self.alloc(TypeDeclaration {
            name,
            text: self.text_since(start),
            params,
            ty,
            span: self.since(start),
        })))
    }

    fn type_variable(&mut self) -> Parsed<Name<'a>> {
        self.name(Kind::TypeVariable, "a type variable, such as `T`")
    }

    fn type_variables(&mut self) -> Parsed<Declaration<'a>> {
        self.advance();
        let variables = self.separated(",", Self::type_variable)?;
        self.end_list(":")?;
        let protocol = self.name(Kind::Capitalized, "a protocol's name")?;
        self.semicolon()?;
        Ok(Declaration::TypeVariables { variables, protocol })
    }

    fn protocol(&mut self) -> Parsed<Declaration<'a>> {
        let start = self.at;
        self.advance();
        let types = self.separated(",", |parser| parser.name(Kind::Capitalized, "a protocol's name"))?;
        self.end_list(":")?;
        let methods = self.separated(",", |parser| {
            let name = parser.function_name()?;
            parser.expect(":")?;
            let params = parser.separated(",", Self::ty)?;
            parser.end_list("->")?;
            Ok(ProtocolMethod { name, params, result: parser.ty()? })
        })?;
        self.semicolon()?;
        Ok(Declaration::Protocol(self.alloc(Protocol { types, methods, span: self.since(start) })))
    }

    /// `implicit a : A { … }` or `implicit { a : A; … }`.
    fn implicit_block(&mut self, declarations: &mut Vec<Declaration<'a>>) -> Parsed<()> {
        self.advance();
        let are_inside = self.eat("{");
        let implicits = self.separated(",", |parser| {
            let name = Some(parser.word("an implicit argument's name")?);
            parser.expect(":")?;
            Ok(Param { name, ty: parser.ty()? })
        })?;
        self.end_list(if are_inside { ";" } else { "{" })?;
        while !self.eat("}") {
            let function = self.function(implicits, true)?;
            declarations.push(Declaration::Function(self.alloc(function)));
        }
        Ok(())
    }

    fn function_name(&mut self) -> Parsed<Name<'a>> {
        match self.kind() {
            Kind::Word | Kind::OperatorName => Ok(self.advance()),
            Kind::Builtin if self.allows_builtins => Ok(self.advance()),
            _ => Err(self.expected("a function's name")),
        }
    }

    pub fn function(&mut self, implicits: &'a [Param<'a>], is_top_level: bool) -> Parsed<Function<'a>> {
        let start = self.at;
        let result = self.ty()?;
        self.function_after(start, result, implicits, is_top_level)
    }

    fn function_after(
        &mut self,
        start: usize,
        result: Type<'a>,
        implicits: &'a [Param<'a>],
        is_top_level: bool,
    ) -> Parsed<Function<'a>> {
        let is_operator = self.kind() == Kind::OperatorName;
        let name = self.function_name()?;
        if self.is("(") && self.is_at(self.at + 1, ")") {
            let error =
                Diagnostic::new(self.span(), "a function with no parameters is declared without `()`");
            return Err(error.help(format!("write `{} = …;`", name.text)));
        }
        let params =
            if self.is("(") { self.list("(", |parser| parser.param(Self::parameter_type))? } else { &[] };
        let (operands, count) =
            if name.text == NEGATE { (1, "one parameter") } else { (2, "two parameters") };
        if is_operator && params.len() != operands {
            return Err(Diagnostic::new(name.span, format!("the operator `{}` takes {count}", name.text)));
        }
        let signature = self.since(start);
        let body = self.function_body(params.len(), is_top_level.then_some(implicits))?;
        Ok(Function { name, text: self.text_since(start), params, implicits, result, body, signature })
    }

    fn function_body(&mut self, arity: usize, implicits: Option<&'a [Param<'a>]>) -> Parsed<Body<'a>> {
        let start = self.at;
        if self.is("{") {
            let block = self.block(implicits)?;
            return Ok(Body::Expr(self.node(start, ExprKind::Block(block))));
        } else if self.allows_builtins && self.eat(";") {
            return Ok(Body::Builtin);
        } else if !self.eat("=") {
            return Err(self.expected("`=` or `{`"));
        }
        let body = if arity > 0 && self.is_case_at(self.at) {
            let cases = self.cases(None)?;
            if let Some(extra) = cases[0].patterns.get(arity) {
                return Err(Diagnostic::new(extra.span, "there is no parameter for this pattern to match"));
            }
            Body::Cases(cases)
        } else {
            Body::Expr(self.expr()?)
        };
        self.semicolon()?;
        Ok(body)
    }

    pub fn param(&mut self, ty: fn(&mut Self) -> Parsed<Type<'a>>) -> Parsed<Param<'a>> {
        let ty = ty(self)?;
        let is_named = self.kind() == Kind::Word || self.is("_");
        Ok(Param { ty, name: if is_named { self.binding()? } else { None } })
    }

    /// A procedure or a mutator, from its name on.
    pub fn procedure(&mut self, start: usize, result: Option<Type<'a>>) -> Parsed<&'a Procedure<'a>> {
        let name = self.advance();
        let params = self.optional_list(|parser| parser.param(Self::ty))?;
        let signature = self.since(start);
        let body = if self.allows_builtins && self.eat(";") { None } else { Some(self.block(None)?) };
        Ok(self.alloc(Procedure { name, text: self.text_since(start), params, result, body, signature }))
    }
}
