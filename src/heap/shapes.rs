//! The names of records' fields. Records with the same names share one shape, which is never freed.

use super::{Heap, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Default)]
pub(super) struct Shapes {
    names: Vec<Rc<[Value]>>,
    numbers: FxHashMap<Rc<[Value]>, u32>,
}

impl Heap {
    /// A number from 1 up for these names, which must not be objects.
    pub fn shape(&mut self, names: &[Value]) -> u32 {
        self.shapes.numbers.get(names).copied().unwrap_or_else(|| {
            self.label_bytes += size_of_val(names) + 64;
            self.shapes.names.push(names.into());
            let number = self.shapes.names.len() as u32;
            self.shapes.numbers.insert(self.shapes.names[number as usize - 1].clone(), number);
            number
        })
    }

    /// Empty for a number that no shape has.
    #[inline]
    pub fn shape_names(&self, shape: u32) -> &[Value] {
        self.shapes.names.get((shape as usize).wrapping_sub(1)).map_or(&[], |names| names)
    }
}
