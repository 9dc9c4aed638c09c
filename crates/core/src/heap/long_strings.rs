//! Long strings that differ only at their ends share their text. So building one a piece at a time, or using
//! one up, takes time in proportion to its length and not to the square of that.

use super::text::{Storage, count_chars};
use super::text_hash::TextHash;
use super::{Arena, Exhausted, Heap, Str, StrRef};
use std::mem;

/// Copying a shorter string costs less than sharing it.
const SHORTEST_SHARED: usize = 256;

/// Each string that shares it is a stretch of it.
#[derive(Clone)]
pub(super) struct SharedText {
    pub text: String,
    /// So many bytes at its front are in no string yet.
    room: usize,
    /// It grows no longer than this, or a string could keep alive many times its own text.
    most: usize,
}

impl SharedText {
    /// Makes it have more text around a stretch, unless another string has other text there.
    fn surround(&mut self, front: &str, start: usize, end: usize, back: &str) -> Option<usize> {
        let prepends = start == self.room && front.len() <= start;
        let appends = end == self.text.len() && end + back.len() <= self.most;
        let fits_before = prepends || self.text[self.room..start].ends_with(front);
        (fits_before && (appends || self.text[end..].starts_with(back))).then_some(())?;
        if prepends && !front.is_empty() {
            self.room -= front.len();
            self.text.replace_range(self.room..start, front);
        }
        self.text.push_str(if appends { back } else { "" });
        Some(if appends { back.len() } else { 0 })
    }
}

impl Heap {
    /// A string with more text before and after it.
    pub fn surround(&mut self, front: &str, middle: StrRef, back: &str) -> Result<StrRef, Exhausted> {
        let Str { len, chars, hash, .. } = self.strings[middle];
        let (whole, is_long) =
            (front.len() + len + back.len(), len >= SHORTEST_SHARED.max(front.len() + back.len()));
        let place = is_long.then(|| self.surround_in_place(front, middle, back)).flatten();
        let (owner, start) = match place {
            Some(place) => place,
            None => {
                self.check_room(whole.saturating_mul(2))?;
                let room = if is_long && !front.is_empty() { len / 8 } else { 0 };
                let text = [&" ".repeat(room), front, self.str(middle), back].concat();
                if !is_long {
                    return Ok(self.intern(&text));
                }
                self.charge(text.len());
                (self.add_shared(text, room), room)
            }
        };
        let chars = count_chars(front) + chars + count_chars(back);
        Ok(self.stretch(owner, start, whole, chars, hash.with(front, len, back)))
    }

    fn surround_in_place(&mut self, front: &str, middle: StrRef, back: &str) -> Option<(StrRef, usize)> {
        let ((owner, start), len) = (self.share(middle), self.strings[middle].len);
        let Storage::Shared(shared) = &mut self.strings[owner].storage else { return None };
        let added = shared.surround(front, start, start + len, back)?;
        self.charge(added);
        Some((owner, start - front.len()))
    }

    /// `slice`, as a string.
    pub fn substring(&mut self, string: StrRef, start: usize, end: usize) -> StrRef {
        let (whole, piece) = (self.str(string), self.slice(string, start, end));
        let holder =
            if let Storage::Within { owner, .. } = self.strings[string].storage { owner } else { string };
        if piece.len() < SHORTEST_SHARED.max(self.str(holder).len() / 4 * 3) {
            return self.intern(&String::from(piece));
        }
        let (front, rest) = whole.split_at(piece.as_ptr().addr() - whole.as_ptr().addr());
        let (skipped, len, back) = (front.len(), piece.len(), &rest[piece.len()..]);
        self.scan(whole.len() - len);
        let Str { chars, hash, .. } = self.strings[string];
        let (chars, hash) = (chars - count_chars(front) - count_chars(back), hash.without(front, len, back));
        let (owner, start) = self.share(string);
        self.stretch(owner, start + skipped, len, chars, hash)
    }

    /// Where a string's text is shared. One that had it to itself gives it up.
    fn share(&mut self, string: StrRef) -> (StrRef, usize) {
        let text = match &mut self.strings[string].storage {
            Storage::Own(text) => mem::take(text).into_string(),
            &mut Storage::Within { owner, start } => return (owner, start),
            Storage::Shared(_) => return (string, 0),
        };
        let owner = self.add_shared(text, 0);
        self.strings[string].storage = Storage::Within { owner, start: 0 };
        (owner, 0)
    }

    /// No program sees this string itself, so it is not interned.
    fn add_shared(&mut self, text: String, room: usize) -> StrRef {
        self.charge(Arena::<Str>::SLOT_BYTES);
        let shared = SharedText { most: 2 * text.len(), text, room };
        self.strings.insert(Str::new(Storage::Shared(Box::new(shared)), 0, 0, TextHash::default()))
    }

    fn stretch(&mut self, owner: StrRef, start: usize, len: usize, chars: usize, hash: TextHash) -> StrRef {
        let known = self.find_string(&self.str(owner)[start..start + len], hash);
        known.unwrap_or_else(|| self.add_string(Str::new(Storage::Within { owner, start }, len, chars, hash)))
    }
}
