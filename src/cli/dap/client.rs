//! The line to the editor, and the program's output as events on it.

use crate::cli::wire;
use serde_json::{Value as Json, json};
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

/// Clones share one count of messages.
#[derive(Clone)]
pub struct Client(Arc<Mutex<(Box<dyn Write + Send>, u64)>>);

impl Client {
    /// Takes standard input and output for the protocol, and gives the input.
    #[cfg(not(unix))]
    pub fn connect() -> io::Result<(Client, Box<dyn Read + Send>)> {
        Ok((Client(Arc::new(Mutex::new((Box::new(io::stdout()), 0)))), Box::new(io::stdin())))
    }

    /// The same, and a program that opens `/dev/stdout` or starts a process gets other streams in their place.
    #[cfg(unix)]
    pub fn connect() -> io::Result<(Client, Box<dyn Read + Send>)> {
        use std::fs::File;
        use std::os::fd::AsFd;
        let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        let client = Client(Arc::new(Mutex::new((Box::new(output), 0))));
        let [(out_reader, out_writer), (error_reader, error_writer)] = [io::pipe()?, io::pipe()?];
        rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
        rustix::stdio::dup2_stdout(out_writer)?;
        rustix::stdio::dup2_stderr(error_writer)?;
        for (mut reader, category) in [(out_reader, "stdout"), (error_reader, "stderr")] {
            let mut stream = client.stream(category);
            std::thread::Builder::new().spawn(move || io::copy(&mut reader, &mut stream))?;
        }
        Ok((client, Box::new(input)))
    }

    /// If the editor has gone, the end of its input will say so.
    fn send(&self, mut message: Json) {
        let (output, count) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *count += 1;
        message["seq"] = (*count).into();
        _ = wire::send(output, &without_nulls(message));
    }

    pub fn event(&self, event: &str, body: Json) {
        self.send(json!({"type": "event", "event": event, "body": body}));
    }

    pub fn respond(&self, request: &Json, outcome: Result<Json, String>) {
        let (seq, command) =
            (request["seq"].as_u64().unwrap_or(0), request["command"].as_str().unwrap_or(""));
        let (body, message) = outcome.map_or_else(|message| (json!({}), Some(message)), |body| (body, None));
        let success = message.is_none();
        self.send(json!({"type": "response", "request_seq": seq, "command": command, "success": success, "message": message, "body": body}));
    }

    pub fn say(&self, category: &str, text: &str) {
        if !text.is_empty() {
            self.event("output", json!({"category": category, "output": text}));
        }
    }

    pub fn stream(&self, category: &'static str) -> Stream {
        Stream { client: self.clone(), category, unfinished: Vec::new() }
    }
}

/// The protocol leaves out what has no value, with one exception.
fn without_nulls(json: Json) -> Json {
    match json {
        Json::Object(members) => members
            .into_iter()
            .filter(|it| !it.1.is_null() || it.0 == "dataId")
            .map(|(key, it)| (key, without_nulls(it)))
            .collect(),
        Json::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}

pub struct Stream {
    client: Client,
    category: &'static str,
    /// The start of a character that a buffer has cut in two.
    unfinished: Vec<u8>,
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unfinished.extend(bytes);
        let last = self.unfinished.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_cut = std::str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let rest = self.unfinished.split_off(self.unfinished.len() - if is_cut { last.len() } else { 0 });
        self.client
            .say(self.category, &String::from_utf8_lossy(&std::mem::replace(&mut self.unfinished, rest)));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
