//! Strings. Lengths and positions count characters, not bytes.

use super::arguments::{count, items, natural, string, text};
use super::print::{self, Mode};
use crate::eval::{Fault, Native, Outcome};
use crate::heap::{Heap, Items, Value};

pub static NATIVES: &[&Native] = &[
    &Native::pure("(string value...)", joined)
        .doc("The values, as `print` would write them, run together.", &["(string \"x = \" 1.5) -> \"x = 1.5\""]),
    &Native::pure("(string-len string)", |heap, arguments| string(heap, arguments[0]).map(|found| count(heap.strings[found].chars)))
        .doc("The number of characters.", &["(string-len \"naïve\") -> 5"]),
    &Native::pure("(string-slice string start end?)", slice).doc(
        "The characters from `start` up to `end`, or as many of them as there are.",
        &["(string-slice \"cellisp\" 1 4) -> \"ell\""],
    ),
    &Native::pure("(string-split string separator?)", split).doc(
        "The pieces between separators. An empty separator gives the characters, and none splits at white space.",
        &["(string-split \"a,b\" \",\") -> (list \"a\" \"b\")", "(string-split \" to  be \") -> (list \"to\" \"be\")"],
    ),
    &Native::pure("(string-join list separator?)", join)
        .doc("The items, as `print` would write them, with a separator between.", &["(string-join (list 1 2) \"-\") -> \"1-2\""]),
    &Native::pure("(string-compare a b)", |heap, arguments| {
        Ok(Value::float(f64::from(text(heap, arguments[0])?.cmp(text(heap, arguments[1])?) as i8)))
    })
    .doc("-1, 0 or 1 as `a` comes before, equals or comes after `b`, by code point.", &["(string-compare \"ant\" \"bee\") -> -1"]),
    &Native::pure("(string-find string part start?)", find).doc(
        "Where `part` first occurs, at or after `start`, or `none`.",
        &["(string-find \"banana\" \"nan\") -> 2", "(string-find \"banana\" \"a\" 2) -> 3"],
    ),
    &Native::pure("(string-replace string old new)", replace)
        .doc("The string with every `old` replaced.", &["(string-replace \"a-b-c\" \"-\" \"+\") -> \"a+b+c\""]),
    &Native::pure("(string-repeat string times)", repeat).doc("The string so many times over.", &["(string-repeat \"ab\" 2) -> \"abab\""]),
    &Native::pure("(string-trim string)", |heap, arguments| rewrite(heap, arguments[0], |old| old.trim().into()))
        .doc("The string without white space at its ends.", &["(string-trim \" a \") -> \"a\""]),
    &Native::pure("(string-upper string)", |heap, arguments| rewrite(heap, arguments[0], str::to_uppercase))
        .doc("The string in upper case.", &["(string-upper \"été\") -> \"ÉTÉ\""]),
    &Native::pure("(string-lower string)", |heap, arguments| rewrite(heap, arguments[0], str::to_lowercase))
        .doc("The string in lower case.", &["(string-lower \"ABC\") -> \"abc\""]),
    &Native::pure("(char-code string)", |heap, arguments| {
        Ok(text(heap, arguments[0])?.chars().next().map_or(Value::None, |first| count(first as usize)))
    })
    .doc("The code point of the first character, or `none`.", &["(char-code \"A\") -> 65"]),
    &Native::pure("(code-char code)", code_char).doc("The character with a code point.", &["(code-char 955) -> \"λ\""]),
];

fn joined(heap: &mut Heap, values: &[Value]) -> Outcome<Value> {
    let len = |value: Value| if let Value::Str(string) = value { heap.strings[string].len } else { 0 };
    let longest = values.iter().copied().enumerate().rev().max_by_key(|&(_, value)| len(value));
    let Some((at, Value::Str(middle))) = longest else {
        return Ok(heap.string(&print::joined(heap, values, "", Mode::Print)?));
    };
    let [front, back] =
        [&values[..at], &values[at + 1..]].map(|part| print::joined(heap, part, "", Mode::Print));
    Ok(Value::Str(heap.surround(&front?, middle, &back?)?))
}

fn rewrite(heap: &mut Heap, value: Value, change: impl Fn(&str) -> String) -> Outcome<Value> {
    Ok(heap.string(&change(text(heap, value)?)))
}

fn slice(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (whole, start) = (string(heap, arguments[0])?, natural(arguments[1])?);
    let end = arguments.get(2).map_or(Ok(usize::MAX), |&end| natural(end))?;
    Ok(Value::Str(heap.substring(whole, start, end)))
}

fn split(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let whole = text(heap, arguments[0])?.to_owned();
    let separator = arguments.get(1).map(|&separator| text(heap, separator).map(String::from)).transpose()?;
    let pieces: Box<dyn Iterator<Item = &str>> = match separator.as_deref() {
        None => Box::new(whole.split_whitespace()),
        Some("") => Box::new(whole.split_inclusive(|_| true)),
        // Searching for a character is far quicker than for a text.
        Some(separator) if separator.len() == 1 => Box::new(whole.split(char::from(separator.as_bytes()[0]))),
        Some(separator) => Box::new(whole.split(separator)),
    };
    let mut strings = Vec::new();
    for piece in pieces {
        heap.check_room(size_of_val(&strings[..]))?;
        strings.push(heap.string(piece));
    }
    Ok(Value::List(heap.list_of(Items::Values(strings))))
}

fn join(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let separator = arguments.get(1).map_or(Ok(""), |&separator| text(heap, separator))?;
    Ok(heap.string(&print::joined(heap, &items(heap, arguments[0])?, separator, Mode::Print)?))
}

fn find(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (whole, start) =
        (string(heap, arguments[0])?, arguments.get(2).map_or(Ok(0), |&start| natural(start))?);
    let (rest, part) = (heap.slice(whole, start, usize::MAX), text(heap, arguments[1])?);
    let found = rest.find(part).filter(|_| start <= heap.strings[whole].chars);
    heap.scan(found.unwrap_or(rest.len()));
    Ok(found.map_or(Value::None, |byte| count(start + rest[..byte].chars().count())))
}

fn replace(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (whole, old, new) = (text(heap, arguments[0])?, text(heap, arguments[1])?, text(heap, arguments[2])?);
    if new.len() > old.len() {
        heap.check_room(whole.matches(old).count().saturating_mul(new.len()))?;
    }
    Ok(heap.string(&whole.replace(old, new)))
}

fn repeat(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (part, times) = (text(heap, arguments[0])?, natural(arguments[1])?);
    heap.check_room(part.len().saturating_mul(times))?;
    Ok(heap.string(&part.repeat(times)))
}

fn code_char(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let found = u32::try_from(natural(arguments[0])?).ok().and_then(char::from_u32);
    Ok(heap
        .string(found.ok_or_else(|| Fault::expected("a code point", arguments[0]))?.encode_utf8(&mut [0; 4])))
}
