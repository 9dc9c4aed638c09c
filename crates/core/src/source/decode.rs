//! From the bytes of a file, as people save them, to text.

use super::Source;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::string::FromUtf8Error;

/// Places in a text must fit in 32 bits, even after UTF-16 has been decoded.
const MOST_BYTES: u64 = 1 << 30;

/// What the bytes 0x80 to 0x9F mean in Windows-1252. The others are the same as in Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Reads UTF-8, or UTF-16 with a byte-order mark. Anything else would be a guess, so it is refused
/// with the line and column of the first byte that isn't text.
pub fn decode(bytes: Vec<u8>) -> Result<String, (usize, usize, String)> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (units, rest) = bytes[2..].as_chunks();
        let text = String::from_utf16(&units.iter().copied().map(unit).collect::<Vec<_>>()).ok();
        let is_whole = |text: &String| rest.is_empty() && !text.starts_with('\0');
        text.filter(is_whole).ok_or((1, 1, "the file is marked as UTF-16 but isn't; save it as UTF-8".into()))
    };
    match bytes[..] {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        [0, _, ..] | [_, 0, ..] => {
            Err((1, 1, "the file looks like UTF-16 with no byte-order mark; save it as UTF-8".into()))
        }
        _ => String::from_utf8(bytes).map_err(|error| {
            let before = Source::new(
                "",
                &String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]),
            );
            let end = before.text.len() as u32;
            (
                before.line_of(end),
                before.column_of(end),
                format!("the file {}; save it as UTF-8", not_utf8(&error)),
            )
        }),
    }
}

/// Completes "the text …", with what it most likely is instead.
pub fn not_utf8(error: &FromUtf8Error) -> String {
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = error.as_bytes() {
        return "is UTF-16, not UTF-8".into();
    }
    let byte = error.as_bytes()[error.utf8_error().valid_up_to()];
    let meant = WINDOWS_1252.chars().nth(usize::from(byte) - 0x80).unwrap_or(char::from(byte));
    format!("is not UTF-8: the byte {byte:#04X} would be `{meant}` in Windows-1252")
}

/// Why a source could not be read.
#[derive(Clone, Debug)]
pub enum Unreadable {
    /// The system's reason.
    File(String),
    Encoding {
        line: usize,
        column: usize,
        cause: String,
    },
}

impl Unreadable {
    pub fn message(&self, name: &str) -> String {
        match self {
            Unreadable::File(reason) => format!("cannot read {name}: {reason}"),
            Unreadable::Encoding { line, column, cause } => format!("{name}:{line}:{column}: {cause}"),
        }
    }
}

impl Source {
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Source, Unreadable> {
        if bytes.len() as u64 > MOST_BYTES {
            return Err(too_large());
        }
        let text =
            decode(bytes).map_err(|(line, column, cause)| Unreadable::Encoding { line, column, cause })?;
        Ok(Source::new(name, &text))
    }

    /// Reads to the end of a stream, which may have none.
    pub fn from_stream(name: &str, stream: impl Read) -> Result<Source, Unreadable> {
        let mut bytes = Vec::new();
        stream.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        Source::from_bytes(name, bytes)
    }

    pub fn read(path: &Path) -> Result<Source, Unreadable> {
        Source::from_file(path, File::open(path)?)
    }

    pub fn from_file(path: &Path, file: File) -> Result<Source, Unreadable> {
        if file.metadata()?.len() > MOST_BYTES {
            return Err(too_large());
        }
        Ok(Source { path: Some(path.into()), ..Source::from_stream(&path.to_string_lossy(), file)? })
    }
}

fn too_large() -> Unreadable {
    Unreadable::File(format!("it is larger than {} GB", MOST_BYTES >> 30))
}

impl From<io::Error> for Unreadable {
    fn from(error: io::Error) -> Unreadable {
        Unreadable::File(reason(&error))
    }
}

/// A system error without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

/// Advice about a character that word processors and slides put in place of a plain one.
pub fn lookalike(c: char) -> Option<String> {
    let (name, plain) = match c {
        '“' | '”' | '„' => ("curly double quote", "a straight \""),
        '‘' | '’' | '‚' => ("curly single quote", "a straight '"),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("no-break space", "an ordinary space"),
        '\u{200b}' | '\u{feff}' => ("zero-width space", "nothing"),
        '–' | '—' | '−' => ("typographic dash", "a plain -"),
        _ => return None,
    };
    Some(format!("{name} (U+{:04X}); replace it with {plain}", u32::from(c)))
}
