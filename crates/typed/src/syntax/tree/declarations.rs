//! What a file is made of. `implicit` and `using` blocks leave no node: each member says where it was.

use super::{Binding, Block, Case, Expr, Name, Statement, Type, VariableDeclaration};
use crate::syntax::lexer;
use cellisp_core::source::Span;

#[derive(Clone, Copy, Debug)]
pub enum Declaration<'a> {
    Type(&'a TypeDeclaration<'a>),
    Function(&'a Function<'a>),
    Procedure(&'a Procedure<'a>),
    Protocol(&'a Protocol<'a>),
    /// `typevar A, B : Ord;`, which holds throughout its file.
    TypeVariables {
        variables: &'a [Name<'a>],
        protocol: Name<'a>,
    },
    Aggregate(&'a Aggregate<'a>),
    Schema(&'a Schema<'a>),
    /// A function inside `using Schema { … }`.
    Method {
        schema: Name<'a>,
        function: &'a Function<'a>,
    },
    /// `name(Type x) { … }` inside `using Schema { … }`. It has no result.
    Mutator {
        schema: Name<'a>,
        procedure: &'a Procedure<'a>,
    },
    Handler(&'a Handler<'a>),
}

/// One entry at the prompt. Its parts take effect in the order of these fields.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry<'a> {
    pub declarations: &'a [Declaration<'a>],
    pub variables: &'a [VariableDeclaration<'a>],
    pub statements: &'a [Statement<'a>],
    pub result: Option<&'a Expr<'a>>,
}

/// `type Name[A, B] = …;`
#[derive(Clone, Copy, Debug)]
pub struct TypeDeclaration<'a> {
    pub name: Name<'a>,
    pub text: Text<'a>,
    pub params: &'a [Name<'a>],
    pub ty: Type<'a>,
    pub span: Span,
}

/// A function, an operator, or a constant (which has no `params`).
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub text: Text<'a>,
    pub params: &'a [Param<'a>],
    /// Those of the `implicit` block around it, all named. A local function has its parent's.
    pub implicits: &'a [Param<'a>],
    pub result: Type<'a>,
    pub body: Body<'a>,
    /// From the result type to the end of the parameters.
    pub signature: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    /// `= expression;`, or `{ … }` as an [`ExprKind::Block`](super::ExprKind::Block).
    Expr(Expr<'a>),
    /// `= pattern = …, …;`. Each case has the same number of patterns, for the first parameters.
    Cases(&'a [Case<'a>]),
    /// A signature in the prelude that ends in `;`.
    Builtin,
}

#[derive(Clone, Copy, Debug)]
pub struct Param<'a> {
    pub ty: Type<'a>,
    pub name: Binding<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Procedure<'a> {
    pub name: Name<'a>,
    pub text: Text<'a>,
    /// A parameter whose type is a schema's name takes an automaton, not a value.
    pub params: &'a [Param<'a>],
    pub result: Option<Type<'a>>,
    /// `None` for a builtin.
    pub body: Option<&'a Block<'a>>,
    pub signature: Span,
}

/// `protocol A, B: run : A, B -> A;`
#[derive(Clone, Copy, Debug)]
pub struct Protocol<'a> {
    pub types: &'a [Name<'a>],
    pub methods: &'a [ProtocolMethod<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct ProtocolMethod<'a> {
    pub name: Name<'a>,
    pub params: &'a [Type<'a>],
    pub result: Type<'a>,
}

/// `Int sum(Int.. x) Int s = x : a b -> a + b; return 0 | s;`
#[derive(Clone, Copy, Debug)]
pub struct Aggregate<'a> {
    pub name: Name<'a>,
    /// The first stands for each of the values being aggregated.
    pub params: &'a [Param<'a>],
    pub result: Type<'a>,
    pub reductions: &'a [Reduction<'a>],
    pub if_empty: Expr<'a>,
    pub otherwise: Expr<'a>,
    pub signature: Span,
}

/// `Type name = initial : left right -> merge;`
#[derive(Clone, Copy, Debug)]
pub struct Reduction<'a> {
    pub ty: Type<'a>,
    pub name: Name<'a>,
    pub initial: Expr<'a>,
    pub left: Name<'a>,
    pub right: Name<'a>,
    pub merge: Expr<'a>,
}

/// `schema Name : Dependee, … { … }`
#[derive(Clone, Copy, Debug)]
pub struct Schema<'a> {
    pub name: Name<'a>,
    pub dependees: &'a [Name<'a>],
    pub members: &'a [MemberVariable<'a>],
    /// Several may share a name: that is polymorphism, or inheritance if their types overlap.
    pub relations: &'a [RelationVariable<'a>],
    pub foreign_keys: &'a [ForeignKey<'a>],
    pub span: Span,
}

/// `name : Type = initial;`
#[derive(Clone, Copy, Debug)]
pub struct MemberVariable<'a> {
    pub name: Name<'a>,
    pub ty: Type<'a>,
    pub initial: Expr<'a>,
}

/// `name(A, B) [key: 0] attribute : C, …;`, with one to three columns.
#[derive(Clone, Copy, Debug)]
pub struct RelationVariable<'a> {
    pub name: Name<'a>,
    pub columns: &'a [Type<'a>],
    /// `(A | A)`: the order of the first two columns doesn't matter.
    pub symmetric: bool,
    /// The columns of each key, all in range.
    pub keys: &'a [&'a [usize]],
    /// Only on relations of one or two columns.
    pub attributes: &'a [Attribute<'a>],
    pub span: Span,
}

/// Sugar for a relation with the owner's columns and one more, and foreign keys between the two.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub name: Name<'a>,
    pub ty: Type<'a>,
    /// No mark, or `+`.
    pub mandatory: bool,
    /// `+` or `*`.
    pub multivalued: bool,
    /// `[unique]`
    pub unique: bool,
}

/// `r(a, b) -> s(a), t(b, _);`
#[derive(Clone, Copy, Debug)]
pub struct ForeignKey<'a> {
    pub from: RelationPattern<'a>,
    pub to: &'a [RelationPattern<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct RelationPattern<'a> {
    pub relation: Name<'a>,
    pub columns: &'a [Binding<'a>],
    pub span: Span,
}

/// `Schema.message(id: Nat) { … }`. The body reads the message as `this`.
#[derive(Clone, Copy, Debug)]
pub struct Handler<'a> {
    pub text: Text<'a>,
    pub schema: Name<'a>,
    pub message: Type<'a>,
    pub body: &'a Block<'a>,
    pub signature: Span,
}

/// All the text of a declaration. Two with the same tokens are equal, and a program that has both
/// is taken to have one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Text<'a>(pub &'a str);

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        lexer::texts(self.0).eq(lexer::texts(other.0))
    }
}
