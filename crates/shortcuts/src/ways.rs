//! The quick ways that a builtin can choose among, for one place where it is called.
//!
//! Each covers only common arguments. For any others, the builtin itself runs.

use crate::instruction::Operand;
use crate::quick;
use crate::run::Quick;
use cellisp_core::eval::Action;
use cellisp_core::heap::{Heap, Row, Value};

/// Picks a builtin's quick way, or declines.
pub type Choose = fn(&mut Site) -> Option<Way>;

/// A call of a builtin that is waiting to be fused.
pub struct Site<'a> {
    pub heap: &'a mut Heap,
    /// All that matters is whether the answer is yes.
    pub is_test: bool,
    pub(crate) operands: &'a [Operand],
    pub(crate) action: Action,
}

pub(crate) type Two = Box<dyn Fn(&mut Heap, Value, Value) -> Option<Value>>;
pub(crate) type Any = Box<dyn Fn(&mut Heap, &[Value]) -> Option<Value>>;
pub(crate) type Check = Box<dyn Fn(&Heap, Value) -> bool>;
pub(crate) type Locate = Box<dyn Fn(&Heap, u32) -> Option<usize>>;
pub(crate) type Layout = fn(&Heap, Value, usize) -> Option<(u32, u32)>;
pub(crate) type Otherwise = fn(&mut Heap, Value, Value) -> Option<Value>;

/// A function here gives `None` to have the builtin run instead, and must then have changed nothing.
/// A test answers `true` or `false`, so a builtin that has other answers picks one only if `is_test`.
pub enum Way {
    Constant(Value),
    /// Combines two or more operands from the left.
    Arithmetic(Numbers, Arithmetic),
    Comparison(Numbers, Comparison),
    Equality(Equality),
    Not,
    /// Passes `true` and `false` on.
    Boolean,
    IsAtom,
    IsNone,
    /// Whether the first operand is a record with this tag.
    HasTag(u32),
    /// A test of the first operand.
    Check(Check),
    Car,
    Cdr,
    Cons,
    /// A list's item at an integer, or else what the function gives.
    Item(Otherwise),
    /// An item of the short list that is a list's item: `column` of `columns`.
    InnerItem {
        column: u8,
        columns: u8,
        otherwise: Two,
    },
    /// Changes a list's item at an integer in place, or else does what the function does.
    Overwrite(fn(&mut Heap, Value, Value, Value) -> Option<Value>),
    /// A field of a record. The function says where records of some shape have it.
    Field(Locate),
    /// A record of the operands after the first. The function reads its tag and shape from that one, given how
    /// many fields there are, and is asked again only when that one changes.
    Record(Layout),
    /// A dict with keys set.
    SetEntries,
    /// A function of the first operand, or of the first two or three. It has allowed for any others.
    Quick(Quick),
    /// Makes a function of two, that combines two or more operands from the left.
    Folding(fn() -> Option<Way>),
    Any(Any),
}

/// The numbers that a language computes in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    Floats,
    /// Integers wrap round, and become floats when they meet one.
    IntegersAndFloats,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// It has the sign of the dividend. Where there are integers, it is for those alone.
    Remainder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// Two labels, strings or integers are equal if they are identical.
#[derive(Clone, Copy)]
pub struct Equality {
    pub numbers: Numbers,
    pub equal: fn(&Heap, Value, Value) -> bool,
    /// Whether a constant equals nothing but itself.
    pub is_unique: fn(Value) -> bool,
    /// The answer for equal values.
    pub answer: bool,
}

impl Way {
    pub(crate) fn is_test_of(&self, operands: &[Operand]) -> bool {
        let is_between = matches!(operands, [Operand::Constant(_), Operand::Reg(_), Operand::Constant(_)]);
        match self {
            Way::Comparison(..) => operands.len() == 2 || is_between,
            Way::Equality(_) => operands.len() == 2,
            Way::Not | Way::Boolean | Way::IsAtom | Way::IsNone => operands.len() == 1,
            Way::HasTag(_) | Way::Check(_) => !operands.is_empty(),
            _ => false,
        }
    }

    pub fn any(quick: impl Fn(&mut Heap, &[Value]) -> Option<Value> + 'static) -> Option<Way> {
        Some(Way::Any(Box::new(quick)))
    }

    pub fn check(test: impl Fn(&Heap, Value) -> bool + 'static) -> Option<Way> {
        Some(Way::Check(Box::new(test)))
    }
}

impl Site<'_> {
    pub fn operand_count(&self) -> usize {
        self.operands.len()
    }

    /// `Some` if there are just so many operands.
    pub fn takes(&self, count: usize) -> Option<()> {
        (self.operands.len() == count).then_some(())
    }

    /// The value of an operand that is a literal.
    pub fn constant(&self, index: usize) -> Option<Value> {
        self.operands.get(index)?.constant()
    }

    /// The values of the operands from `first` on, if all are literals.
    pub fn constants(&self, first: usize) -> Option<Vec<Value>> {
        self.operands.get(first..)?.iter().map(|operand| operand.constant()).collect()
    }

    /// For a builtin that makes a value from literals: makes it now, once and for all.
    pub fn folded(&mut self) -> Option<Way> {
        let (Action::Pure(make), parts) = (self.action, self.constants(0)?) else { return None };
        let value = make(self.heap, &parts).ok()?;
        self.heap.pinned.push(value);
        Some(Way::Constant(value))
    }

    /// For a builtin that makes a list of its operands.
    pub fn list(&self) -> Option<Way> {
        match self.operands.len() {
            1 => quick!(|heap, a| Some(Value::List(heap.short_list(Row::new(&[a]))))),
            2 => quick!(|heap, a, b| Some(Value::List(heap.short_list(Row::new(&[a, b]))))),
            3 => quick!(|heap, a, b, c| Some(Value::List(heap.short_list(Row::new(&[a, b, c]))))),
            _ => Way::any(|heap, items| Some(Value::List(heap.list(items)))),
        }
    }
}
