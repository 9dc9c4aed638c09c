//! Finding cases and submissions on the disk. docs/marking.md has their format.

use crate::cli::files::{PROGRAMS, has_extension, unreadable};
use cellisp_core::source::{Source, Unreadable};
use std::fs;
use std::path::{Path, PathBuf};

/// Any of these makes a case.
const EXPECTATIONS: [&str; 4] = ["out", "err", "warn", "status"];
const SETTINGS: [&str; 3] = ["in", "args", "after"];

pub struct Case {
    /// The path of its files, without their extensions.
    pub stem: PathBuf,
    pub output: Option<Vec<u8>>,
    pub status: i32,
    /// The lines of which an error, or a warning, must name one. With none listed, any will do.
    pub error_lines: Option<Vec<String>>,
    pub warning_lines: Option<Vec<String>>,
    pub arguments: Vec<String>,
    /// Code to add to the end of the program.
    pub after: Option<String>,
}

/// Whether a report written here could replace a program or a part of a case.
pub fn looks_like_case(path: &Path) -> bool {
    [&PROGRAMS[..], &EXPECTATIONS, &SETTINGS].iter().any(|known| has_extension(path, known))
}

/// A file's text as an editor would show it, whatever its byte-order mark and line ends.
pub fn text_of(bytes: Vec<u8>) -> Result<String, String> {
    Source::from_bytes("", bytes).map(|source| source.text.to_string()).map_err(|error| match error {
        Unreadable::File(why) | Unreadable::Encoding { cause: why, .. } => why,
    })
}

/// What a folder holds, in order, without hidden files.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let listing = fs::read_dir(if folder == Path::new("") { Path::new(".") } else { folder });
    let names = listing
        .and_then(|listing| listing.map(|entry| Ok(entry?.file_name())).collect::<Result<Vec<_>, _>>());
    let mut names = names.map_err(|error| unreadable(folder, &error))?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b".") && name != "__MACOSX");
    names.sort();
    Ok(names.into_iter().map(|name| folder.join(name)).collect())
}

fn is_named(path: &Path, name: Option<&str>) -> bool {
    name.is_some_and(|name| path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(name)))
}

/// Some systems write extensions in capitals.
fn beside(stem: &Path, extension: &str) -> PathBuf {
    let (usual, capitals) =
        (stem.with_added_extension(extension), stem.with_added_extension(extension.to_uppercase()));
    if !usual.exists() && capitals.exists() { capitals } else { usual }
}

impl Case {
    pub fn beside(&self, extension: &str) -> PathBuf {
        beside(&self.stem, extension)
    }

    fn read(stem: PathBuf) -> Result<Case, String> {
        let bytes = |extension| match beside(&stem, extension) {
            path if path.exists() => fs::read(&path).map(Some).map_err(|error| unreadable(&path, &error)),
            _ => Ok(None),
        };
        let mistake =
            |extension, what: &str| format!("{}: {what}", stem.with_added_extension(extension).display());
        let text =
            |extension| bytes(extension)?.map(text_of).transpose().map_err(|why| mistake(extension, &why));
        let lines = |text: String| {
            let words = text.lines().next().unwrap_or("").split([' ', '\t', ',']);
            words.filter(|word| !word.is_empty()).map(String::from).collect::<Vec<_>>()
        };
        let [error_lines, warning_lines] =
            ["err", "warn"].map(|extension| match text(extension)?.map(lines) {
                Some(lines) if lines.iter().any(|line| line.parse::<usize>().is_err()) => {
                    Err(mistake(extension, "its first line must be empty, or list the numbers of lines"))
                }
                lines => Ok(lines),
            });
        let (error_lines, warning_lines) = (error_lines?, warning_lines?);
        let status = text("status")?.map(|status| status.trim().parse::<u8>()).transpose();
        let status = status.map_err(|_| mistake("status", "it must hold a number from 0 to 255"))?;
        let arguments = shlex::split(&text("args")?.unwrap_or_default());
        Ok(Case {
            output: bytes("out")?,
            status: status.map_or(error_lines.is_some().into(), i32::from),
            error_lines,
            warning_lines,
            arguments: arguments.ok_or_else(|| mistake("args", "a quotation is never closed"))?,
            after: text("after")?,
            stem,
        })
    }

    /// Of some files, the program for this case: `sum.lisp` serves `sum.out`, and also `sum.big.out`.
    pub fn program_among<'a>(&self, files: &'a [PathBuf]) -> Option<&'a PathBuf> {
        let name = self.stem.file_name()?.to_str();
        let names = [name, name.and_then(|name| Some(name.rsplit_once('.')?.0))];
        names
            .into_iter()
            .find_map(|name| files.iter().find(|file| has_extension(file, &PROGRAMS) && is_named(file, name)))
    }
}

/// Adds the stems of the cases in a folder, and in those within it.
fn search(folder: &Path, stems: &mut Vec<PathBuf>) -> Result<(), String> {
    for entry in entries(folder)? {
        if entry.is_dir() && !entry.is_symlink() && !has_extension(&entry, &["files"]) {
            search(&entry, stems)?;
        } else if entry.is_file() && has_extension(&entry, &EXPECTATIONS) {
            stems.push(entry.with_extension(""));
        }
    }
    Ok(())
}

/// The cases that some folders and files stand for, each once.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Case>, String> {
    let mut stems = Vec::new();
    for path in paths {
        let before = stems.len();
        if fs::metadata(path).map_err(|error| unreadable(path, &error))?.is_dir() {
            search(path, &mut stems)?;
        } else {
            let name = path.file_stem().and_then(|name| name.to_str());
            let others = entries(path.parent().unwrap_or(path))?
                .into_iter()
                .filter(|it| has_extension(it, &EXPECTATIONS));
            let is_served = |stem: &PathBuf| has_extension(path, &PROGRAMS) && is_named(stem, name);
            stems.extend(
                others
                    .map(|it| it.with_extension(""))
                    .filter(|it| *it == path.with_extension("") || is_served(it)),
            );
        }
        if stems.len() == before {
            return Err(format!("{} has no case; a case needs a file such as NAME.out", path.display()));
        }
    }
    let mut seen = std::collections::HashSet::new();
    stems.into_iter().filter(|stem| seen.insert(std::path::absolute(stem).ok())).map(Case::read).collect()
}

/// One student's work: a program, or a folder of them.
pub struct Submission {
    pub name: String,
    pub path: PathBuf,
}

impl Submission {
    /// The submissions in a folder, and the other things that are there.
    pub fn all_in(folder: &Path) -> Result<(Vec<Submission>, Vec<PathBuf>), String> {
        let (paths, others): (Vec<_>, _) =
            entries(folder)?.into_iter().partition(|path| path.is_dir() || has_extension(path, &PROGRAMS));
        if paths.is_empty() {
            return Err(format!("{} has no programs, and no folders of them", folder.display()));
        }
        let named = |mut path: PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into();
            // Unpacking an archive often leaves a folder with only another in it.
            while let Ok([only]) = entries(&path).as_deref()
                && only.is_dir()
                && !only.is_symlink()
            {
                path = only.clone();
            }
            Submission { name, path }
        };
        Ok((paths.into_iter().map(named).collect(), others))
    }

    /// The one named as the case is. Failing that, of those named for no case, the only one or `main`.
    pub fn program_for(&self, case: &Case, all_cases: &[Case]) -> Result<PathBuf, String> {
        let mut programs = if self.path.is_dir() { entries(&self.path)? } else { vec![self.path.clone()] };
        let found: Vec<_> = programs
            .iter()
            .map(|it| it.file_name().unwrap_or_default().to_string_lossy().into_owned())
            .collect();
        // A link could lead to another student's work, or to the answers.
        programs.retain(|path| has_extension(path, &PROGRAMS) && path.is_file() && !path.is_symlink());
        if let Some(named) = case.program_among(&programs) {
            return Ok(named.clone());
        }
        programs.retain(|path| {
            all_cases.iter().all(|other| other.program_among(std::slice::from_ref(path)).is_none())
        });
        let only = programs.first().filter(|_| programs.len() == 1);
        only.or_else(|| programs.iter().find(|path| is_named(path, Some("main")))).cloned().ok_or_else(|| {
            let name = case.stem.file_stem().unwrap_or_default().display();
            format!(
                "no program that is a plain file is named {name} or main; there is {}",
                if found.is_empty() { "nothing".into() } else { found.join(", ") }
            )
        })
    }
}
