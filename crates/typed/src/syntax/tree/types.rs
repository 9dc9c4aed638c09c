//! Types and patterns: the two ways to describe a set of values.

use super::Name;
use cellisp_core::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeKind<'a> {
    /// `Int` or `Maybe[Int]`. It may also name a protocol or a schema.
    Named { name: Name<'a>, args: &'a [Type<'a>] },
    /// `T` or `Key'`.
    Variable(&'a str),
    /// `red`: that one symbol.
    Symbol(&'a str),
    /// `<+>`
    AnySymbol,
    /// `<0..9>`, both ends included. A `*` is `i64::MIN` or `i64::MAX`.
    Integers { min: i64, max: i64 },
    /// `<!>`
    Float,
    /// `()`
    EmptySequence,
    /// `[]`: the empty set, which is also the empty map and relation.
    EmptySet,
    /// `T*` or `T+`.
    Sequence { element: &'a Type<'a>, nonempty: bool },
    /// `(A, B)`: sequences of exactly that length, one or more.
    Tuple(&'a [Type<'a>]),
    /// `[T]` or `[+T]`.
    Set { element: &'a Type<'a>, nonempty: bool },
    /// `[K -> V]` or `[+K -> V]`.
    Map { key: &'a Type<'a>, value: &'a Type<'a>, nonempty: bool },
    /// `[A, B; C, D]`: each tuple fits one of the rows, which all have two columns or all three.
    Relation { rows: &'a [&'a [Type<'a>]], nonempty: bool },
    /// `(x: Int, y: Int?)`
    Record(&'a [FieldType<'a>]),
    /// `just(T)`, or `<+>(T)` for any tag. `p(A, B)` holds a tuple and `p(x: A)` a record.
    Tagged { tag: Option<&'a str>, value: &'a Type<'a> },
    /// `<A, B>`, or the right side of a `type` declaration. Always two or more.
    Union(&'a [Type<'a>]),
    /// `(A B -> C)`. Only ever the whole type of a function's parameter.
    Closure { params: &'a [Type<'a>], result: &'a Type<'a> },
}

#[derive(Clone, Copy, Debug)]
pub struct FieldType<'a> {
    pub name: Name<'a>,
    pub ty: Type<'a>,
    pub optional: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum PatternKind<'a> {
    /// `_`
    Anything,
    /// `x?`, or `just(_) x?`, which binds the whole of a value that matches a pattern.
    Bind { name: Name<'a>, pattern: Option<&'a Pattern<'a>> },
    /// `red`
    Symbol(&'a str),
    /// `-3`
    Integer(i64),
    /// `<+>`
    AnySymbol,
    /// `<*..*>`
    AnyInteger,
    /// `<!>`
    AnyFloat,
    /// `()`: any sequence.
    AnySequence,
    /// `[]`. This and the next three also match the empty set.
    AnySet,
    /// `[->]`
    AnyMap,
    /// `[,]`
    AnyBinaryRelation,
    /// `[,,]`
    AnyTernaryRelation,
    /// `(a?, b?)`: a sequence of exactly that length.
    Tuple(&'a [Pattern<'a>]),
    /// `just(x?)`. `just()` holds `Anything`, and `p(a?, b?)` holds a tuple.
    Tagged { tag: &'a str, value: &'a Pattern<'a> },
    /// `t?(v?)`: any tag, which is bound to `tag`.
    AnyTagged { tag: Name<'a>, value: &'a Pattern<'a> },
    /// `a | b`. Each alternative binds the same variables.
    Union(&'a [Pattern<'a>]),
}
