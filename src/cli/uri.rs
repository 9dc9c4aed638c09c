//! Paths as editors write them.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Component, Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8().ok()?;
    let local = ["//localhost/", "///"].iter().find_map(|start| rest.strip_prefix(start));
    let rest = local.map_or(rest.to_string(), |local| format!("/{local}"));
    let has_drive = cfg!(windows) && rest.as_bytes().get(2) == Some(&b':');
    Some(PathBuf::from(if has_drive { &rest[1..] } else { &rest }))
}

/// An absolute path. Links are kept where they can be, since an editor knows a file by the way that it came.
pub fn plain_path(path: &Path) -> String {
    let mut absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    if absolute.components().any(|part| part == Component::ParentDir) {
        absolute = cellisp_frontend::identity(&absolute);
    }
    absolute.to_string_lossy().replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "")
}

pub fn uri_of(path: &Path) -> String {
    let mut text = plain_path(path);
    if cfg!(windows) {
        text = text.strip_prefix(r"\\").map_or(format!("/{text}"), String::from).replace('\\', "/");
    }
    format!("file://{}", utf8_percent_encode(&text, ESCAPED))
}
