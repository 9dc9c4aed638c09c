//! A fixed row of values.

use super::Value;
use std::ops::{Deref, DerefMut};

/// Most lists, records and scopes are tiny, and those need no allocation of their own.
#[derive(Clone)]
// With a tag of its own, the tag is the length, and reading takes no branch for each.
#[repr(u64)]
pub enum Row {
    Zero,
    One([Value; 1]),
    Two([Value; 2]),
    Three([Value; 3]),
    Many(Box<[Value]>),
}

impl Row {
    pub const INLINE: usize = 3;

    #[inline]
    pub fn new(values: &[Value]) -> Row {
        match *values {
            [] => Row::Zero,
            [a] => Row::One([a]),
            [a, b] => Row::Two([a, b]),
            [a, b, c] => Row::Three([a, b, c]),
            _ => Row::Many(values.into()),
        }
    }

    /// The bytes held outside the row itself.
    #[inline]
    pub fn bytes(&self) -> usize {
        if let Row::Many(values) = self { size_of_val(&**values) } else { 0 }
    }
}

impl Deref for Row {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        match self {
            Row::Zero => &[],
            Row::One(values) => values,
            Row::Two(values) => values,
            Row::Three(values) => values,
            Row::Many(values) => values,
        }
    }
}

impl DerefMut for Row {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        match self {
            Row::Zero => &mut [],
            Row::One(values) => values,
            Row::Two(values) => values,
            Row::Three(values) => values,
            Row::Many(values) => values,
        }
    }
}
