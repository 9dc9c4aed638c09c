//! The quick ways of Lisp's builtins for strings.

use crate::run::{index, whole_index};
use crate::ways::{Site, Way};
use cellisp_core::heap::{Heap, StrRef, Value};
use cellisp_core::prologue::arguments::count;
use cellisp_core::prologue::numbers;
use std::cell::{Cell, RefCell};

pub(crate) fn length(heap: &mut Heap, string: Value) -> Option<Value> {
    if let Value::Str(string) = string { Some(count(heap.strings[string].chars)) } else { None }
}

pub(crate) fn first_code(heap: &mut Heap, string: Value) -> Option<Value> {
    Some(Value::float(f64::from(u32::from(heap.text(string)?.chars().next()?))))
}

/// The string of each ASCII character, if it has been made. It may have been collected since.
pub(crate) type Characters = [Cell<Option<StrRef>>; 128];

#[inline(always)]
pub(crate) fn slice<const ALL: bool>(
    heap: &mut Heap,
    [string, start, end]: [Value; 3],
    known: &Characters,
) -> Option<Value> {
    let Value::Str(string) = string else { return None };
    let place = if ALL { index } else { whole_index };
    let (start, end) = (place(start)?, place(end)?);
    let is_ascii = heap.strings[string].chars == heap.strings[string].len;
    let byte = if !ALL {
        Some(*heap.str(string).as_bytes().get(start).filter(|_| is_ascii && end == start + 1)?)
    } else if let [byte] = *heap.slice(string, start, end).as_bytes() {
        Some(byte)
    } else {
        None
    };
    let known = byte.and_then(|byte| known.get(usize::from(byte)));
    if let Some(string) = known.and_then(Cell::get).filter(|&string| heap.strings.get(string).is_some()) {
        return Some(Value::Str(string));
    }
    let string = ALL.then(|| intern_short(heap, string, start, end))??;
    known.into_iter().for_each(|known| known.set(Some(string)));
    Some(Value::Str(string))
}

/// A short piece is copied through the stack instead of the allocator.
#[inline(never)]
fn intern_short(heap: &mut Heap, string: StrRef, start: usize, end: usize) -> Option<StrRef> {
    let (piece, mut buffer) = (heap.slice(string, start, end).as_bytes(), [0; 32]);
    let copy = buffer.get_mut(..piece.len())?;
    copy.copy_from_slice(piece);
    Some(heap.intern(std::str::from_utf8(copy).ok()?))
}

/// Each place that joins short strings and numbers keeps one buffer to do it in.
pub(crate) fn joined(_: &mut Site) -> Option<Way> {
    const LONGEST: usize = 256;
    let buffer = RefCell::new(String::new());
    Way::any(move |heap, parts| {
        let text = &mut *buffer.borrow_mut();
        text.clear();
        // One long string may be among them, and the text before it is then known by its length.
        let mut long = None;
        for &part in parts {
            match part {
                Value::Float(number) => numbers::write(text, number.get()),
                Value::Str(string) if heap.strings[string].len > LONGEST => {
                    long.replace((string, text.len())).is_none().then_some(())?
                }
                _ => text.push_str(heap.text(part).filter(|part| part.len() <= LONGEST)?),
            }
        }
        Some(Value::Str(match long {
            Some((middle, before)) => heap.surround(&text[..before], middle, &text[before..]).ok()?,
            None => heap.intern(text),
        }))
    })
}
