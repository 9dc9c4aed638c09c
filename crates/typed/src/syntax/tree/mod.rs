//! The syntax tree. Every node is `Copy` and lives in an arena.
//!
//! The two syntaxes give the same tree. Chains of operators and of `else if` are flat, so a tree is
//! never deeper than [`MAX_NESTING`](super::MAX_NESTING); a walk over it should recurse through
//! [`deeper`](super::deeper). Names are not resolved: `f(x)` may be a call, an index or a test.

mod declarations;
mod expressions;
mod statements;
mod types;

pub use declarations::*;
pub use expressions::*;
pub use statements::*;
pub use types::*;

use cellisp_core::source::Span;

/// A name as it is written. Builtins keep their underscores, and operators are named like `(_+_)`.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A variable being bound, or `None` for `_`.
pub type Binding<'a> = Option<Name<'a>>;

/// `name = value`, for an implicit argument in a call or a `let`.
#[derive(Clone, Copy, Debug)]
pub struct NamedValue<'a> {
    pub name: Name<'a>,
    pub value: Expr<'a>,
}
