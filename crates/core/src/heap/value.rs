//! The one type that every variable, cell and argument holds.

use super::{
    CellRef, DictRef, ForeignRef, Label, ListRef, ProcRef, RecordRef, ScopeRef, StrRef, TemplateRef,
};

/// A tag and one 64-bit word. Every payload is an integer, floats included, because only then does
/// Rust pass a value in two registers instead of through memory.
///
/// `==` is identity. Each language defines its own deeper equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// The empty list of cells, `()`.
    Nil,
    None,
    False,
    True,
    /// `#t`, the answer of `atom` and `eq`.
    Truth,
    Float(Float),
    /// Lisp computes in floats. This is for builtins to count with, and for languages with integers.
    Int(i64),
    Label(Label),
    Str(StrRef),
    Native(NativeId),
    /// A list, by its first cell.
    Cells(CellRef),
    /// `{…}` as it is written, by its first cell. Evaluating it gives a `Proc`.
    Block(Option<CellRef>),
    List(ListRef),
    Dict(DictRef),
    Record(RecordRef),
    Proc(ProcRef),
    Foreign(ForeignRef),
    /// Never seen by a program; it lets the stack and the collector refer to a scope.
    Scope(ScopeRef),
    /// Never seen by a program, like `Scope`.
    Template(TemplateRef),
    /// Stands for the result of calling the cell's value, anew at each use.
    Lazy(CellRef),
    /// Fills a variable that isn't defined yet.
    Unbound,
    /// Fills a parameter that the call gave no argument for.
    Missing,
}

impl Value {
    #[inline]
    pub fn float(number: f64) -> Value {
        Value::Float(Float::new(number))
    }

    #[inline]
    pub fn bool(truth: bool) -> Value {
        if truth { Value::True } else { Value::False }
    }

    /// The list that starts at a cell, or `()`.
    #[inline]
    pub fn cells(first: Option<CellRef>) -> Value {
        first.map_or(Value::Nil, Value::Cells)
    }

    #[inline]
    pub fn is_truthy(self) -> bool {
        !matches!(self, Value::Nil | Value::None | Value::False)
    }
}

/// The bits of an `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float(u64);

impl Float {
    #[inline]
    pub fn new(number: f64) -> Float {
        Float(number.to_bits())
    }

    #[inline]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A builtin: its place in the machine's table, and its name so that printing needs only the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NativeId(u64);

impl NativeId {
    #[inline]
    pub fn new(index: usize, name: Label) -> NativeId {
        NativeId((name.index() as u64) << 32 | index as u64)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    pub fn name(self) -> Label {
        Label::from_index((self.0 >> 32) as usize)
    }
}
