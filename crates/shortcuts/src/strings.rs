//! The quick ways of Lisp's builtins for strings.

use crate::quick;
use crate::run::{index, whole_index};
use crate::ways::{Site, Way};
use cellisp_core::heap::{Heap, Value};
use cellisp_core::prologue::arguments::count;
use cellisp_core::prologue::numbers;
use std::cell::RefCell;

#[inline(always)]
pub(crate) fn length(heap: &mut Heap, string: Value) -> Option<Value> {
    if let Value::Str(string) = string { Some(count(heap.strings[string].chars)) } else { None }
}

#[inline(always)]
pub(crate) fn first_code(heap: &mut Heap, string: Value) -> Option<Value> {
    Some(Value::float(f64::from(u32::from(heap.text(string)?.chars().next()?))))
}

/// The character at a place in an ASCII string, if that character has a string already.
#[inline(always)]
pub fn quick_character(heap: &Heap, string: Value, place: Value) -> Option<Value> {
    let Value::Str(string) = string else { return None };
    let is_ascii = heap.strings[string].chars == heap.strings[string].len;
    heap.character(*heap.str(string).as_bytes().get(whole_index(place)?).filter(|_| is_ascii)?)
        .map(Value::Str)
}

/// A short piece is copied through the stack instead of the allocator.
fn short_slice(heap: &mut Heap, string: Value, start: Value, end: Value) -> Option<Value> {
    let Value::Str(string) = string else { return None };
    let (piece, mut buffer) = (heap.slice(string, index(start)?, index(end)?).as_bytes(), [0; 32]);
    let copy = buffer.get_mut(..piece.len())?;
    copy.copy_from_slice(piece);
    Some(heap.string(std::str::from_utf8(copy).ok()?))
}

pub(crate) fn slice(site: &mut Site) -> Option<Way> {
    site.takes(3)?;
    quick!(|heap, string, start, end| {
        let (Value::Float(first), Value::Float(next)) = (start, end) else { return None };
        (first.get() + 1.0 == next.get()).then(|| quick_character(heap, string, start))?
    } => else short_slice(heap, string, start, end))
}

/// For a builtin that joins two strings and takes nothing else. Short ones are joined on the stack.
pub fn joined_strings(_: &mut Site) -> Option<Way> {
    quick!(|heap, front, back| {
        let (Value::Str(front), Value::Str(back), mut buffer) = (front, back, [0; 64]) else { return None };
        let (front, back) = (heap.str(front).as_bytes(), heap.str(back).as_bytes());
        let both = buffer.get_mut(..front.len() + back.len())?;
        both[..front.len()].copy_from_slice(front);
        both[front.len()..].copy_from_slice(back);
        Some(heap.string(std::str::from_utf8(both).ok()?))
    })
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
