//! Project files, which list a program's source files, one to a line.

use cellisp_core::eval::Machine;
use cellisp_core::source::{Diagnostic, Source, SourceId, Span};
use cellisp_frontend::{Unsaved, identity};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// The lines that are neither blank nor comments, each with where it starts.
fn entries(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text
        .split_inclusive('\n')
        .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len()), line)));
    let trimmed = lines.map(|(start, line)| (start + line.len() - line.trim_start().len(), line.trim()));
    trimmed.filter(|(_, line)| !(line.is_empty() || line.starts_with("//") || line.starts_with('#')))
}

/// Goes by the first entry, so that a mistake further down is reported as one in a project file.
pub fn is_project(text: &str) -> bool {
    let is_path = |line: &str| line.to_lowercase().ends_with(".cell") && !line.contains([';', '"', '{', '=']);
    entries(text).next().is_some_and(|(_, line)| is_path(line) && !line.starts_with('('))
}

/// The files that a project lists, each with where its entry starts and ends. A path is relative to the
/// project file, or failing that to the current folder, or to the one above the project file's. A file that is listed twice is given once.
pub fn listed_files(project: &Source) -> Vec<(usize, usize, PathBuf)> {
    let folder = project.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let mut seen = HashSet::new();
    let located = entries(&project.text).map(|(start, entry)| {
        let portable = entry.replace('\\', "/");
        let above = folder.join("..").join(&portable);
        let places = [folder.join(entry), entry.into(), folder.join(&portable), portable.into(), above];
        (start, start + entry.len(), places.iter().find(|path| path.exists()).unwrap_or(&places[0]).clone())
    });
    located.filter(|(.., path)| seen.insert(identity(path))).collect()
}

pub fn read_files(
    machine: &mut Machine,
    project: SourceId,
    unsaved: &Unsaved,
) -> Result<Vec<SourceId>, Vec<Diagnostic>> {
    let (mut files, mut errors) = (Vec::new(), Vec::new());
    for (start, end, path) in listed_files(machine.sources.get(project)) {
        let located = |message: String| Diagnostic::new(Span::new(project, start, end), message);
        let permitted = machine.world.borrow().permit("project files");
        permitted.map_err(|refusal| vec![located(refusal.message(machine))])?;
        match unsaved.read(&path) {
            Ok(source) => files.push(machine.sources.add(source)),
            Err(error) => errors.push(located(error.message(&path.to_string_lossy()))),
        }
    }
    if errors.is_empty() { Ok(files) } else { Err(errors) }
}
