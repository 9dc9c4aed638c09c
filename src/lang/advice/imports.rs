//! Reads ahead the files that a program imports by a literal path, to warn about them before it starts.

use super::tree::{Node, Tree};
use crate::lang::Language;
use cellisp_core::eval::Machine;
use cellisp_core::heap::Value;
use cellisp_core::reader::{self, Syntax};
use cellisp_core::source::{Source, Sources};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

/// The import may never run, so a huge file must not hold up the start.
const MOST_BYTES: u64 = 4 << 20;

/// If there were any files to add, gives the machine's sources as they were before.
pub fn add_imported_files(machine: &mut Machine, tree: &mut Tree) -> Option<Sources> {
    if machine.world.borrow().sandbox {
        return None;
    }
    let first_path = machine.sources.get(tree.first_source()?).path.as_deref();
    let mut seen: FxHashSet<PathBuf> = first_path.and_then(|it| it.canonicalize().ok()).into_iter().collect();
    let (mut sources_before, mut next) = (None, 0);
    while let Some(node) = tree.nodes().get(next) {
        next += 1;
        let Some(source) = imported_path(machine, tree, node).and_then(|path| read_once(&path, &mut seen))
        else {
            continue;
        };
        let syntax = match Language::of(&source) {
            Language::Lisp => Syntax::Lisp,
            Language::Sild => Syntax::Sild,
            _ => continue,
        };
        sources_before.get_or_insert_with(|| machine.sources.clone());
        let source = machine.sources.add(source);
        if let Ok(forms) = reader::read(machine, syntax, source) {
            tree.add_file(&machine.heap, &forms);
        }
    }
    sources_before
}

pub fn imported_path(machine: &Machine, tree: &Tree, node: &Node) -> Option<PathBuf> {
    let (&Node { value: Value::Label(operator), is_quoted: false, .. }, [path]) = tree.call(node)? else {
        return None;
    };
    let is_import =
        matches!(machine.global(operator), Value::Native(it) if machine.native(it).name() == "import");
    let path = tree.literal_name(&machine.heap, path).filter(|_| is_import)?;
    let importer = machine.sources.get(node.span.source).path.as_deref();
    Some(importer.and_then(Path::parent).unwrap_or(Path::new("")).join(path))
}

/// Reading a pipe or a device would take its contents from the program, or never end. The files of
/// `/proc`, which can do the same, claim to be empty.
fn read_once(path: &Path, seen: &mut FxHashSet<PathBuf>) -> Option<Source> {
    let metadata = path.metadata().ok()?;
    let is_plain = metadata.is_file() && (1..=MOST_BYTES).contains(&metadata.len());
    (is_plain && seen.insert(path.canonicalize().ok()?)).then(|| Source::read(path).ok()).flatten()
}
