//! A fixed row of values.

use super::Value;
use std::ops::{Deref, DerefMut};

/// Most lists, records and scopes are tiny, and those need no allocation of their own.
#[derive(Clone)]
pub enum Row {
    /// The first so many of the values.
    Few(Length, [Value; Row::INLINE]),
    Many(Box<[Value]>),
}

/// With a type for it, the compiler knows that a length is in range, and keeps it where a tag would be.
#[derive(Clone, Copy)]
#[repr(u64)]
pub enum Length {
    Zero,
    One,
    Two,
    Three,
}

impl Row {
    pub const INLINE: usize = 3;
    pub const EMPTY: Row = Row::Few(Length::Zero, [Value::None; 3]);

    #[inline(always)]
    pub fn new(values: &[Value]) -> Row {
        match *values {
            [] => Row::EMPTY,
            [a] => Row::Few(Length::One, [a, Value::None, Value::None]),
            [a, b] => Row::Few(Length::Two, [a, b, Value::None]),
            [a, b, c] => Row::Few(Length::Three, [a, b, c]),
            _ => Row::Many(values.into()),
        }
    }

    /// The row with one more value, if that needs no allocation.
    #[inline(always)]
    pub fn with(&self, value: Value) -> Option<Row> {
        match **self {
            [] => Some(Row::new(&[value])),
            [a] => Some(Row::new(&[a, value])),
            [a, b] => Some(Row::new(&[a, b, value])),
            _ => None,
        }
    }

    /// Visits its values, and returns `bytes`.
    #[inline(always)]
    pub fn children(&self, mut visit: impl FnMut(Value)) -> usize {
        for &value in self.iter() {
            visit(value);
        }
        self.bytes()
    }

    /// The bytes held outside the row itself.
    #[inline]
    pub fn bytes(&self) -> usize {
        if let Row::Many(values) = self { size_of_val(&**values) } else { 0 }
    }
}

impl Deref for Row {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        match self {
            Row::Few(len, values) => &values[..*len as usize],
            Row::Many(values) => values,
        }
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        match self {
            Row::Few(len, values) => &mut values[..*len as usize],
            Row::Many(values) => values,
        }
    }
}
