//! What the checker and the desugarer both ask of a name.

/// How a name is used, which decides between the things that share it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Value,
    /// Ranged over, counted or searched, as a relation variable may be.
    Collection,
    Call {
        arity: usize,
        has_implicits: bool,
    },
    Closure {
        arity: usize,
    },
}

impl Usage {
    pub fn takes_value(self) -> bool {
        !matches!(self, Usage::Call { arity, has_implicits } if has_implicits || !(1..=3).contains(&arity))
    }

    pub fn arity(self) -> usize {
        if let Usage::Call { arity, .. } | Usage::Closure { arity } = self { arity } else { 0 }
    }

    /// A relation takes an argument for each column in a test, and one fewer in a lookup.
    pub fn takes_relation(self, columns: usize) -> bool {
        self == Usage::Collection
            || matches!(self, Usage::Call { arity, .. } if arity == columns || arity + 1 == columns)
    }
}
