//! Running another file.

use super::arguments::text;
use super::functions::procedure_here;
use super::system::read_source;
use crate::eval::{Call, Cause, Continuation, Definition, Fault, Frame, Machine, Native, Outcome, Step};
use crate::heap::{Kind, Value};
use crate::reader::{self, Syntax};
use std::path::{Component, Path, PathBuf};

/// Files that import each other would otherwise go round for ever, as tail calls do.
const MOST_NESTED_IMPORTS: usize = 10_000;

pub static NATIVES: &[&Native] = &[&Native::control("(import path)", import).doc(
    "Runs a Lisp or Sild file in a new scope under the call's, and gives its last value. The path \
         is relative to the importing file. Importing a file again runs it again.",
    &["(write (create \"six.lisp\") \"[2 * 3]\") (import \"six.lisp\") -> 6"],
)];

/// Marks an import in progress. The file's name is where its call was on the value stack.
static IMPORTING: Continuation = Continuation {
    waits_for: "the imported file's value",
    resume: |machine, call, value| Ok(machine.finish(call, value)),
    catch: None,
};

fn import(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let importer = machine.span(call.site).and_then(|span| machine.sources.get(span.source).path.as_deref());
    let folder = importer.and_then(Path::parent).unwrap_or(Path::new(""));
    let path = folder.join(text(&machine.heap, machine.arguments(call)[0])?);
    let source = read_source(machine, "`import`", &tidied(&path))?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let syntax = match extension.as_str() {
        "sld" => Syntax::Sild,
        "cell" => {
            return Err(Fault::builtin(format!(" reads Lisp and Sild, and {} is neither", source.name)));
        }
        _ => Syntax::Lisp,
    };
    let file = machine.heap.string(&source.name);
    check_nesting(machine, file)?;
    // A file imported in a loop would otherwise be kept once for every turn.
    let known =
        machine.sources.iter().find(|(_, known)| known.name == source.name && known.text == source.text);
    let source = known.map(|(id, _)| id).unwrap_or_else(|| machine.sources.add(source));
    let forms = reader::read(machine, syntax, source).map_err(|error| Fault::of(Cause::Syntax(error)))?;
    let body = machine.heap.link(&forms);
    let name = Some(machine.heap.label("import"));
    let module = procedure_here(machine, Definition { kind: Kind::Strict, name, params: &[], body });
    machine.stack.truncate(call.start());
    // In tail position the importer's call ends now, as it would for any other call.
    if let Some(Frame::Return { call, base, outer }) =
        machine.frames.pop_if(|frame| matches!(frame, Frame::Return { .. }))
    {
        machine.leave(call, base, outer);
    }
    let marker = machine.push_call(call.site, file, &[]);
    Ok(machine.call_back(marker, &IMPORTING, module, &[]))
}

/// Without `.` and `folder/..`, so that the paths in a cycle repeat instead of growing.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        // Going up from a symbolic link need not lead back.
        let is_in_folder =
            || tidy.file_name().is_some() && tidy.symlink_metadata().is_ok_and(|found| found.is_dir());
        if part == Component::ParentDir && is_in_folder() {
            tidy.pop();
        } else {
            tidy.push(part);
        }
    }
    tidy
}

fn check_nesting(machine: &Machine, file: Value) -> Outcome<()> {
    let importing = machine.frames.iter().rev().filter_map(|frame| match *frame {
        Frame::Native { call, then } if *then == IMPORTING => Some(machine.stack[call.start()]),
        _ => None,
    });
    if machine.frames.len() < MOST_NESTED_IMPORTS || importing.clone().count() < MOST_NESTED_IMPORTS {
        return Ok(());
    }
    let fault = Fault::limit(format!("imports nest more than {MOST_NESTED_IMPORTS} deep"));
    let Some(others) = importing.clone().position(|outer| outer == file) else { return Err(fault) };
    let files = [file].into_iter().chain(importing.take(others + 1));
    let mut cycle: Vec<&str> = files.filter_map(|file| machine.heap.text(file)).collect();
    cycle.reverse();
    let fault = fault.text(format!(", in the cycle {}", cycle.join(" → ")));
    Err(fault
        .help("a file runs again each time it is imported; move what the files share into one of its own"))
}
