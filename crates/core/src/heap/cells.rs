//! Linked cells, which are both a program's code and its simplest data.

use super::{Arena, Handle, Heap, Value};
use crate::source::Span;

pub type CellRef = Handle<Cell>;

/// A value and a link to the next cell. A cell never changes, so lists can share their tails.
#[derive(Clone, Copy)]
pub struct Cell {
    pub value: Value,
    pub next: Option<CellRef>,
}

/// Where in the source a cell's value came from.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub span: Span,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The span is the text of this very expression.
    Written,
    /// The label `quote` written as `'`, which means quoting even where `quote` is a variable.
    QuoteMark,
    /// Made by desugaring the text in the span. Errors point there, and traces leave it out.
    Generated,
    /// Built by the program itself, and handed to the `eval` in the span.
    Built,
}

/// An expression with its place in the source, before it is linked into a list.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub value: Value,
    pub origin: Origin,
}

impl Form {
    pub fn written(value: Value, span: Span) -> Form {
        Form { value, origin: Origin { span, style: Style::Written } }
    }

    pub fn generated(value: Value, span: Span) -> Form {
        Form { value, origin: Origin { span, style: Style::Generated } }
    }
}

impl Heap {
    #[inline]
    pub fn cons(&mut self, value: Value, next: Option<CellRef>) -> CellRef {
        self.charge(Arena::<Cell>::SLOT_BYTES);
        self.cells.insert(Cell { value, next })
    }

    /// Links values into cells and returns the first.
    pub fn link_values(&mut self, values: &[Value]) -> Option<CellRef> {
        values.iter().rev().fold(None, |next, &value| Some(self.cons(value, next)))
    }

    /// Links forms into cells that remember their origins, and returns the first.
    pub fn link(&mut self, forms: &[Form]) -> Option<CellRef> {
        forms.iter().rev().fold(None, |next, form| {
            let cell = self.cons(form.value, next);
            self.set_origin(cell, form.origin);
            Some(cell)
        })
    }

    pub fn origin(&self, cell: CellRef) -> Option<Origin> {
        let (known, origin) = (*self.origins.get(cell.index())?)?;
        (known == cell).then_some(origin)
    }

    fn set_origin(&mut self, cell: CellRef, origin: Origin) {
        self.origins.resize(self.origins.len().max(cell.index() + 1), None);
        self.origins[cell.index()] = Some((cell, origin));
    }

    /// Gives cells that have no origin the place where they were evaluated.
    pub fn locate_built(&mut self, mut next: Option<CellRef>, span: Option<Span>) {
        while let (Some(cell), Some(span)) = (next, span) {
            if self.origin(cell).is_none() {
                self.set_origin(cell, Origin { span, style: Style::Built });
            }
            next = self.cells[cell].next;
        }
    }

    /// The cells of a list, from `first` on.
    pub fn chain(&self, first: Option<CellRef>) -> impl Iterator<Item = CellRef> + Clone {
        std::iter::successors(first, |&cell| self.cells[cell].next)
    }

    /// The values in the cells of a list, from `first` on.
    pub fn values(&self, first: Option<CellRef>) -> impl Iterator<Item = Value> + Clone {
        self.chain(first).map(|cell| self.cells[cell].value)
    }
}
