//! What dead objects let go of at once. Only a small one may wait in its slot to be replaced.

use super::{Dict, Foreign, List, Record, Row, Scope, Slots, Table};

/// The most memory that a dead object may hold on to.
pub(super) const SMALL_BYTES: usize = 256;

#[inline]
pub(super) fn list(list: &mut List) {
    if matches!(list, List::Buffer { items, .. } if items.bytes() > SMALL_BYTES) {
        *list = List::Short(Row::EMPTY);
    }
}

#[inline]
pub(super) fn dict(dict: &mut Dict) {
    if matches!(dict, Dict::Current(table) if table.bytes() > SMALL_BYTES) {
        *dict = Dict::Current(Table::default());
    }
}

#[inline]
pub(super) fn record(record: &mut Record) {
    if record.fields.bytes() > SMALL_BYTES {
        record.fields = Row::EMPTY;
    }
}

#[inline]
pub(super) fn scope(scope: &mut Scope) {
    if scope.extra.as_ref().is_some_and(|extra| extra.len() > 3)
        || matches!(&scope.slots, Slots::Saved(row) if row.bytes() > SMALL_BYTES)
    {
        (scope.extra, scope.slots) = (None, Slots::Saved(Row::EMPTY));
    }
}

/// This is what closes a port that is no longer used.
#[inline]
pub(super) fn foreign(object: &mut Box<dyn Foreign>) {
    if !object.may_linger() {
        *object = Box::new(Released);
    }
}

struct Released;

impl Foreign for Released {
    fn type_name(&self) -> &'static str {
        "collected object"
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(Released)
    }
}
