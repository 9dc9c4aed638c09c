//! Makes a lab: a Cargo package with a copy of the core, a command to run it, and the lab's checks.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Each lab's name and task, in the order of the course.
pub const LABS: &[(&str, &str)] = &[
    ("builtin", "add two builtins"),
    ("let", "add `let`"),
    ("dynamic-scope", "make scope dynamic"),
    ("lazy", "make arguments lazy"),
    ("tail-calls", "take tail calls away, and measure the cost"),
    ("escape", "add escaping continuations"),
    ("mark", "write the collector's mark phase"),
    ("front-end", "write a front end"),
];

const TARGETS: &str = r#"
[lib]
test = false
doctest = false

[[bin]]
name = "interpreter"
path = "kit/main.rs"
test = false

[[test]]
name = "check"
path = "kit/check.rs"
harness = false

[profile.dev]
debug = "line-tables-only"

# The copy stands alone, wherever it is put.
[workspace]
"#;

pub fn repository() -> &'static Path {
    let labs = Path::new(env!("CARGO_MANIFEST_DIR"));
    labs.parent().unwrap_or(labs)
}

/// Fills a folder, which must be new or empty, so that nobody's work is overwritten.
pub fn start(name: &str, folder: &Path) -> io::Result<()> {
    if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        let advice = "it is not empty. Carry on there, or name another folder after the lab";
        return Err(io::Error::other(advice));
    }
    let (root, lab) = (repository(), repository().join("labs/rust").join(name));
    copy_tree(&root.join("crates/core/src"), &folder.join("src"))?;
    copy_tree(&root.join("labs/kit"), &folder.join("kit"))?;
    for file in ["Cargo.lock", "rustfmt.toml"] {
        fs::copy(root.join(file), folder.join(file))?;
    }
    fs::copy(lab.with_extension("checks"), folder.join("checks.txt"))?;
    fs::write(folder.join("Cargo.toml"), manifest()?)?;
    fs::write(folder.join(".gitignore"), "/target\n")?;
    // A lab may start with more files, and with changes to the usual ones.
    if lab.is_dir() {
        copy_tree(&lab, folder)?;
    }
    let beginning = lab.with_extension("patch");
    if beginning.exists() { apply(&beginning, folder) } else { Ok(()) }
}

/// Makes the changes of the reference solution, in a lab that has just been started.
pub fn solve(name: &str, folder: &Path) -> io::Result<()> {
    apply(&solution(name), folder)
}

pub fn solution(name: &str) -> PathBuf {
    repository().join(format!("labs/solutions/{name}.patch"))
}

fn read(path: &Path) -> io::Result<String> {
    Ok(fs::read_to_string(path)?.replace("\r\n", "\n"))
}

fn copy_tree(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in from.read_dir()? {
        let (name, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
        match to.join(name) {
            copy if path.is_dir() => copy_tree(&path, &copy)?,
            // A new date makes Cargo rebuild a lab that is started afresh in the same place.
            copy => fs::write(copy, fs::read(&path)?)?,
        }
    }
    Ok(())
}

/// The core's manifest, with all that it takes from the workspace written out.
fn manifest() -> io::Result<String> {
    let workspace = read(&repository().join("Cargo.toml"))?;
    let shared = workspace.split_once("[workspace.package]").map_or("", |(_, shared)| shared);
    let mut manifest = String::new();
    let core = read(&repository().join("crates/core/Cargo.toml"))?;
    let sections = core.split_inclusive("\n\n").filter(|section| !section.starts_with("[[example]]"));
    for line in sections.flat_map(str::lines) {
        let line = match (line, line.strip_suffix(".workspace = true")) {
            ("[lints]", _) => "[lints.rust]",
            ("workspace = true", _) => r#"unsafe_code = "forbid""#,
            (_, Some(key)) => shared.lines().find(|it| it.split(" = ").next() == Some(key)).unwrap_or(line),
            _ => line,
        };
        manifest += &format!("{line}\n");
    }
    Ok(manifest + TARGETS)
}

/// Applies a unified diff of several files. One that doesn't exist counts as empty.
fn apply(patch: &Path, folder: &Path) -> io::Result<()> {
    for part in format!("\n{}", read(patch)?.trim_end_matches('\n')).split("\n--- ").skip(1) {
        let text = format!("--- {part}\n");
        let changes = diffy::Patch::from_str(&text).map_err(io::Error::other)?;
        let name = changes.modified().unwrap_or_default().trim_start_matches("b/");
        let changed =
            diffy::apply(&read(&folder.join(name)).unwrap_or_default(), &changes).map_err(|error| {
                io::Error::other(format!("{} no longer fits {name}: {error}", patch.display()))
            })?;
        fs::write(folder.join(name), changed)?;
    }
    Ok(())
}
