//! The names of records' fields. Records with the same names share one shape, which is never freed.

use cellisp_core::heap::{Foreign, Heap, Value};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::rc::Rc;

#[derive(Clone, Default)]
struct ShapeTable {
    names: Vec<Rc<[Value]>>,
    numbers: FxHashMap<Rc<[Value]>, u32>,
    bytes: usize,
}

impl Foreign for ShapeTable {
    fn type_name(&self) -> &'static str {
        "table of shapes"
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

pub trait Shapes {
    /// A number from 1 up for these names, which must not be objects.
    fn shape(&mut self, names: &[Value]) -> u32;

    /// Empty for a number that no shape has.
    fn shape_names(&self, shape: u32) -> &[Value];
}

impl Shapes for Heap {
    fn shape(&mut self, names: &[Value]) -> u32 {
        let tables = self.language_tables.get_or_insert_with(|| Box::new(ShapeTable::default()));
        let Some(table) = (&mut **tables as &mut dyn Any).downcast_mut::<ShapeTable>() else { return 0 };
        table.numbers.get(names).copied().unwrap_or_else(|| {
            let (names, number) = (Rc::<[Value]>::from(names), table.names.len() as u32 + 1);
            table.bytes += size_of_val(&*names) + 64;
            table.names.push(names.clone());
            table.numbers.insert(names, number);
            number
        })
    }

    #[inline]
    fn shape_names(&self, shape: u32) -> &[Value] {
        let table = self
            .language_tables
            .as_deref()
            .and_then(|tables| (tables as &dyn Any).downcast_ref::<ShapeTable>());
        table.and_then(|table| table.names.get((shape as usize).wrapping_sub(1))).map_or(&[], |names| names)
    }
}
