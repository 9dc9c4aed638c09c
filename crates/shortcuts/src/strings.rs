//! The quick ways of Lisp's builtins for strings.

use crate::run::index;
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

/// Text is mostly taken apart a character at a time, so each place remembers the string of each one.
pub(crate) fn slice(site: &mut Site) -> Option<Way> {
    site.takes(3)?;
    let characters: Box<[Cell<Option<StrRef>>; 128]> = Box::new([const { Cell::new(None) }; 128]);
    Way::three(move |heap, string, start, end| {
        let (Value::Str(string), start, end) = (string, index(start)?, index(end)?) else { return None };
        let is_ascii = heap.strings[string].chars == heap.strings[string].len;
        let bytes = heap.bytes_of(string).get(start..end).filter(|_| is_ascii);
        let piece = bytes.unwrap_or_else(|| heap.slice(string, start, end).as_bytes());
        let known = if let [byte] = *piece { characters.get(usize::from(byte)) } else { None };
        if let Some(string) = known.and_then(Cell::get).filter(|&string| heap.strings.get(string).is_some()) {
            return Some(Value::Str(string));
        }
        let string = intern_short(heap, string, start, end)?;
        known.into_iter().for_each(|known| known.set(Some(string)));
        Some(Value::Str(string))
    })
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
        let front = if let [Value::Str(front), ..] = *parts { Some(front) } else { None };
        let front = front.filter(|&front| heap.strings[front].len > LONGEST);
        for &part in &parts[usize::from(front.is_some())..] {
            match part {
                Value::Float(number) => numbers::write(text, number.get()),
                _ => text.push_str(heap.text(part).filter(|part| part.len() <= LONGEST)?),
            }
        }
        Some(Value::Str(if let Some(front) = front {
            heap.append(front, text).ok()?
        } else {
            heap.intern(text)
        }))
    })
}
