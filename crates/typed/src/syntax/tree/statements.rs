//! Statements. One grammar serves everywhere; the checker says where each kind may stand.

use super::{Binding, Branch, Expr, Function, Generator, Name, NamedValue, Type};
use cellisp_core::source::Span;

/// The body of a function, a procedure, a handler or a block expression.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub variables: &'a [VariableDeclaration<'a>],
    pub statements: &'a [Statement<'a>],
    /// Only the body of a top-level function has these. They see its implicit arguments and each
    /// other, but not its variables.
    pub functions: &'a [Function<'a>],
    pub span: Span,
}

/// `xs : Int*;`. In a procedure or at the prompt, a schema's name as the type makes an automaton,
/// and `shop(stock, staff) : Shop;` wires it to others.
#[derive(Clone, Copy, Debug)]
pub struct VariableDeclaration<'a> {
    pub name: Name<'a>,
    pub links: &'a [Name<'a>],
    pub ty: Type<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    /// `x = value;`, or `a, _ = pair;`, which unpacks.
    Assign {
        targets: &'a [Binding<'a>],
        value: Expr<'a>,
    },
    /// `xs(index) := value;`
    SetElement {
        sequence: Name<'a>,
        index: &'a Expr<'a>,
        value: Expr<'a>,
    },
    Return(Option<Expr<'a>>),
    Break,
    Fail,
    Assert(Expr<'a>),
    /// `print value;`
    Print(Expr<'a>),
    /// Also what a trailing `if condition` becomes. `otherwise` is empty if there is no `else`.
    If {
        branches: &'a [Branch<'a, &'a [Statement<'a>]>],
        otherwise: &'a [Statement<'a>],
    },
    Loop(&'a [Statement<'a>]),
    While {
        condition: Expr<'a>,
        body: &'a [Statement<'a>],
    },
    /// `do … while condition;`. The condition sees what the body assigned.
    DoWhile {
        body: &'a [Statement<'a>],
        condition: Expr<'a>,
    },
    /// `for x <- xs; i < n …` is nested loops, and `break` leaves only the last.
    For {
        generators: &'a [Generator<'a>],
        body: &'a [Statement<'a>],
    },
    /// `let name = value …` sets implicit arguments for its body.
    Let {
        values: &'a [NamedValue<'a>],
        body: &'a [Statement<'a>],
    },
    /// `result = Name(args);`. The older `ok = a <- message;`, `s = read a;` and
    /// `ok = write a <- s;` read as calls of `Send`, `Copy` and `Set`.
    CallProcedure {
        result: Option<Name<'a>>,
        name: Name<'a>,
        args: &'a [Expr<'a>],
    },

    /// `set member = value;`
    SetMember {
        name: Name<'a>,
        value: Expr<'a>,
    },
    /// `insert r(a, b), s(c);`, or `update …`, which first deletes the tuples that share a key.
    Insert {
        insertions: &'a [Insertion<'a>],
        replaces: bool,
    },
    /// `delete r(a, *), s(b);`
    Delete(&'a [Deletion<'a>]),
    /// `mutator(args);`
    CallMutator {
        name: Name<'a>,
        args: &'a [Expr<'a>],
    },
    /// `super <- message;`
    SendToDependee(Expr<'a>),
}

/// `r(a, b)`, `r(a, x) : x <- xs`, or `user(id) name = n, phone = p : p <- ps`.
#[derive(Clone, Copy, Debug)]
pub struct Insertion<'a> {
    pub relation: Name<'a>,
    pub values: &'a [Expr<'a>],
    pub generator: Option<&'a Generator<'a>>,
    pub attributes: &'a [AttributeValue<'a>],
    pub span: Span,
}

/// `name = value`, with `if condition` or `: generator` or neither. It inserts the entity's values
/// and then `value` into the relation `name`.
#[derive(Clone, Copy, Debug)]
pub struct AttributeValue<'a> {
    pub name: Name<'a>,
    pub value: Expr<'a>,
    pub condition: Option<&'a Expr<'a>>,
    pub generator: Option<&'a Generator<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Deletion<'a> {
    pub relation: Name<'a>,
    /// `None` is `*`.
    pub columns: &'a [Option<Expr<'a>>],
    pub span: Span,
}
