//! What instructions do to records.

use super::Registers;
use crate::instruction::{NewRecord, ready};
use crate::ways::Locate;
use cellisp_core::heap::{Arena, Heap, Length, Record, Row, Value};
use std::cell::Cell;

#[inline(always)]
pub(super) fn field<const ALL: bool>(
    heap: &Heap,
    record: Value,
    last: &Cell<(u32, u32)>,
    locate: &Locate,
) -> Option<Value> {
    let Value::Record(record) = record else { return None };
    let record = &heap.records[record];
    if last.get().0 != record.shape {
        last.set((record.shape, ALL.then(|| locate(heap, record.shape))?? as u32));
    }
    ready(*record.fields.get(last.get().1 as usize)?)
}

/// It fills the next dead record in place, if that has the right kind of row.
#[inline(always)]
pub(super) fn make<const ALL: bool>(heap: &mut Heap, registers: Registers, new: &NewRecord) -> Option<Value> {
    if ALL {
        return make_anyhow(heap, registers, new);
    }
    let ((Value::Int(known), tag, shape), Value::Int(layout)) = (new.last.get(), registers.get(new.layout))
    else {
        return None;
    };
    let dead = heap.records.next_to_go().filter(|_| known == layout)?;
    let (places, bytes) = match (&mut dead.fields, new.fields.len()) {
        (Row::Few(len, places), count @ ..=Row::INLINE) => {
            *len = [Length::Zero, Length::One, Length::Two, Length::Three][count];
            (&mut places[..], 0)
        }
        (Row::Many(places), count) if places.len() == count => (&mut places[..], count * size_of::<Value>()),
        _ => return None,
    };
    for (place, &field) in places.iter_mut().zip(&new.fields) {
        *place = registers.ready(field)?;
    }
    (dead.tag, dead.shape) = (tag, shape);
    heap.charge(Arena::<Record>::SLOT_BYTES + bytes);
    heap.records.revive().map(Value::Record)
}

#[inline(always)]
fn make_anyhow(heap: &mut Heap, registers: Registers, new: &NewRecord) -> Option<Value> {
    let layout = registers.ready(new.layout)?;
    if new.last.get().0 != layout {
        let (tag, shape) = (new.read)(heap, layout, new.fields.len())?;
        new.last.set((layout, tag, shape));
    }
    new.fields.iter().try_for_each(|&field| registers.ready(field).map(drop))?;
    let ((_, tag, shape), get) = (new.last.get(), |field: &u8| registers.get(*field));
    let fields = match &new.fields[..] {
        [] => Row::EMPTY,
        [a] => Row::new(&[get(a)]),
        [a, b] => Row::new(&[get(a), get(b)]),
        [a, b, c] => Row::new(&[get(a), get(b), get(c)]),
        many => Row::Many(many.iter().map(get).collect()),
    };
    Some(heap.record_of(Record { tag, shape, fields }))
}
