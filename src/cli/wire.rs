//! The framing that the language server and the debug adapter share: JSON, after a header with its length.
//!
//! The protocols' libraries stop at the first malformed message, and a server has to carry on.

use serde_json::Value as Json;
use std::io::{self, BufRead, Read, Write};

const MOST_BYTES: u64 = 1 << 28;
const MOST_HEADER_BYTES: u64 = 1 << 16;
const LENGTH: &str = "content-length:";

/// The next message, or what is wrong with it. `None` at the end of the input.
pub fn receive(input: &mut impl BufRead) -> Option<Result<Json, String>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MOST_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_lowercase();
        // What is left of a message with a wrong length may stand before the next header.
        length = line.rsplit_once(LENGTH).map(|(_, number)| number.trim().parse::<u64>()).or(length);
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
    }
    let Some(Ok(length @ ..=MOST_BYTES)) = length else {
        return Some(Err(format!("a message needs a Content-Length of at most {MOST_BYTES}")));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(serde_json::from_slice(&body).map_err(|error| format!("the message is not JSON: {error}")))
}

pub fn send(output: &mut impl Write, message: &Json) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}
