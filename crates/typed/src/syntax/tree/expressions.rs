//! Expressions, and the clauses of comprehensions.

use super::{Binding, Block, Name, NamedValue, Pattern, Type};
use cellisp_core::source::Span;

/// Braces and grouping parentheses leave no node, but the span covers them.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

impl<'a> Expr<'a> {
    pub fn name(name: Name<'a>) -> Expr<'a> {
        Expr { kind: ExprKind::Name(name.text), span: name.span }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    /// Also a character such as `` `a` ``. A leading minus is folded into a number.
    Integer(i64),
    Float(f64),
    /// `:red`, `true` or `false`, without the colon.
    Symbol(&'a str),
    /// Code points: an escape can give a surrogate, which a `str` can't hold.
    String(&'a [u32]),
    /// Days since 1970; the value is `:date(days)`.
    Date(i64),
    /// Nanoseconds since 1970; the value is `:time(nanoseconds)`.
    Time(i64),
    Undefined,
    /// A variable, implicit argument, member variable, constant, or function passed as a closure.
    /// Locals come first, then a schema's members, local functions, and top-level functions.
    Name(&'a str),
    /// `$` and `$a` are 0, `$b` is 1. It belongs to the innermost call argument that the callee's
    /// signature says is a closure; such an argument need not mention `$` at all.
    ClosureArg(usize),

    /// `(a, b if c)`
    Sequence(&'a [Element<'a>]),
    /// `(xs | a, b)`
    Append {
        sequence: &'a Expr<'a>,
        elements: &'a [Expr<'a>],
    },
    /// `[a, b if c]`, and `[]`.
    Set(&'a [Element<'a>]),
    /// `[k -> v if c]`: rows of two. It fails if one key gets two values.
    Map(&'a [Row<'a>]),
    /// `[a, b; c, d]`: rows that all have two values or all three.
    Relation(&'a [Row<'a>]),
    /// `(x: 1, y: 2 if c)`
    Record(&'a [Field<'a>]),
    /// `:just(x)`. `:p(a, b)` holds a sequence and `p(x: 1)` a record.
    Tagged {
        tag: &'a str,
        value: &'a Expr<'a>,
    },
    /// `(x : …)`, `[x : …]`, `[k -> v : …]` or `[a, b : …]`; `head` has a value for each column.
    /// The first clause is a generator. A sequence has at most one more, a filter.
    Comprehension {
        collection: Collection,
        head: &'a [Expr<'a>],
        clauses: &'a [Clause<'a>],
    },
    /// `(x <- xs : condition)`
    Exists {
        clauses: &'a [Clause<'a>],
        condition: &'a Expr<'a>,
    },

    /// `a + b - c`, applied from left to right. `a ^ b` and `a[i]` are chains of one step.
    Operators {
        first: &'a Expr<'a>,
        rest: &'a [Step<'a, Operator>],
    },
    /// `a and b or c`: one level, from left to right, skipping what can't change the result.
    Logic {
        first: &'a Expr<'a>,
        rest: &'a [Step<'a, Connective>],
    },
    /// `-x`, which calls [`NEGATE`].
    Negate(&'a Expr<'a>),
    Not(&'a Expr<'a>),
    /// `a == b`, or `a != b` if negated.
    Equal {
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
        negated: bool,
    },
    /// `value :: Type`
    TypeTest {
        value: &'a Expr<'a>,
        ty: &'a Type<'a>,
    },
    /// `|xs|`
    Size(&'a Expr<'a>),
    /// `|r(a, ?)|`
    Count(Selection<'a>),
    /// `r.x`, which looks through a tag; or a member of an automaton.
    Field {
        record: &'a Expr<'a>,
        name: Name<'a>,
    },
    /// `r.x?`
    HasField {
        record: &'a Expr<'a>,
        name: Name<'a>,
    },

    /// `target(a, b, name = c)`: a call of a function, builtin, closure or method. If the target is
    /// a value, one argument indexes a sequence, tests a set or looks up a key, and two or three
    /// test a relation. A variable hides a function only from calls with one to three arguments
    /// and no implicit ones.
    Call {
        target: &'a Expr<'a>,
        args: &'a [Expr<'a>],
        implicits: &'a [NamedValue<'a>],
    },
    /// `r(a, _)`: is there such a tuple?
    Contains(Selection<'a>),
    /// `r(a, !)`: the value in the one open column of the only such tuple.
    Lookup(Selection<'a>),
    /// `sum(value : x <- r if condition, args)`
    Aggregate(&'a AggregateCall<'a>),

    /// `if a then x else if b then y else z`
    If {
        branches: &'a [Branch<'a, Expr<'a>>],
        otherwise: &'a Expr<'a>,
    },
    /// `match (a, b) …`. Every case has one pattern for each subject.
    Match {
        subjects: &'a [Expr<'a>],
        cases: &'a [Case<'a>],
    },
    /// `{ …; return x; }`. A `return` leaves only this block, and what it assigns stays inside it.
    Block(&'a Block<'a>),
}

/// The name of the function behind unary minus.
pub const NEGATE: &str = "(-_)";

/// The binary operators that a program can overload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Concatenate,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Index,
}

impl Operator {
    /// The name that the operator is declared under.
    pub fn function_name(self) -> &'static str {
        match self {
            Operator::Add => "(_+_)",
            Operator::Subtract => "(_-_)",
            Operator::Multiply => "(_*_)",
            Operator::Divide => "(_/_)",
            Operator::Power => "(_^_)",
            Operator::Concatenate => "(_&_)",
            Operator::Less => "(_<_)",
            Operator::Greater => "(_>_)",
            Operator::LessOrEqual => "(_<=_)",
            Operator::GreaterOrEqual => "(_>=_)",
            Operator::Index => "(_[_])",
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Operator::Less | Operator::Greater | Operator::LessOrEqual | Operator::GreaterOrEqual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

/// An operator in a chain, with the operand on its right.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a, Op> {
    pub operator: Op,
    pub operand: Expr<'a>,
    /// From the start of the chain to the end of this step.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub value: Expr<'a>,
    pub condition: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub values: &'a [Expr<'a>],
    pub condition: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub name: Name<'a>,
    pub value: Expr<'a>,
    pub condition: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Sequence,
    Set,
    Map,
    Relation,
}

/// The tuples of a relation that have given values in some columns. `None` is an open column.
#[derive(Clone, Copy, Debug)]
pub struct Selection<'a> {
    pub relation: &'a Expr<'a>,
    pub columns: &'a [Option<Expr<'a>>],
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'a, Body> {
    pub condition: Expr<'a>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug)]
pub struct Case<'a> {
    pub patterns: &'a [Pattern<'a>],
    pub body: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct AggregateCall<'a> {
    pub name: Name<'a>,
    pub value: Expr<'a>,
    pub generator: Generator<'a>,
    pub condition: Option<&'a Expr<'a>>,
    pub args: &'a [Expr<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Clause<'a> {
    /// `x <- a | x <- b`: each generator in turn; usually there is one. Take the variables of the
    /// first from [`Generator::split_filters`].
    Generators(&'a [Generator<'a>]),
    /// `y = f(x)`
    Assign {
        name: Name<'a>,
        value: Expr<'a>,
    },
    /// `just(y?) ?= x`, which skips what doesn't match.
    Match {
        pattern: Pattern<'a>,
        value: Expr<'a>,
    },
    Filter(Expr<'a>),
}

/// What a comprehension or a `for` ranges over.
///
/// One variable takes each element. Several take the columns of a relation, or unpack each element
/// of a sequence or set: `x y`, `x, y` and `(x, y)` all read as this.
#[derive(Clone, Copy, Debug)]
pub struct Generator<'a> {
    pub variables: &'a [Binding<'a>],
    /// `@ i`
    pub index: Option<Name<'a>>,
    pub source: Source<'a>,
    /// The variables follow a comma and have commas between them.
    pub may_start_with_filters: bool,
    pub span: Span,
}

impl<'a> Generator<'a> {
    /// `…, ok, y <- s` is a filter and a generator if `ok` is defined, and else the older syntax for
    /// two variables. Gives the names that are filters, to test first, and the true variables.
    pub fn split_filters(&self, is_defined: impl Fn(&'a str) -> bool) -> (Vec<Expr<'a>>, &'a [Binding<'a>]) {
        let doubtful = if self.may_start_with_filters { self.variables.len() - 1 } else { 0 };
        let defined = |binding: &Binding<'a>| binding.filter(|name| is_defined(name.text));
        let names = self.variables[..doubtful].iter().map_while(defined);
        let filters: Vec<_> = names.map(Expr::name).collect();
        let variables = &self.variables[filters.len()..];
        (filters, variables)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// `<- xs`: a collection or a relation variable.
    Collection(&'a Expr<'a>),
    /// `<- r(a, ?)`: the variables take the open columns.
    Projection(Selection<'a>),
    /// `i < n` and `i <= n`, which start at 0; `i = a..b` and `i = a...b`. `for n` binds `_`.
    Range { from: Option<&'a Expr<'a>>, to: &'a Expr<'a>, inclusive: bool },
}
