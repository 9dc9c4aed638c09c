//! Running the binary as a user would.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
}

pub fn binary() -> Command {
    Command::new(env!("CARGO_BIN_EXE_cellisp"))
}

pub fn run_in(folder: &Path, args: &[&str], input: &[u8]) -> Run {
    run_command(binary(), folder, args, input)
}

pub fn run_command(mut command: Command, folder: &Path, args: &[&str], input: &[u8]) -> Run {
    command
        .args(args)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may end without reading its input.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs in the project's root.
pub fn cellisp(args: &[&str], input: &str) -> Run {
    run_in(&root(), args, input.as_bytes())
}

/// Saves a program under `name` in an empty folder, and runs `cellisp OPTIONS name` there.
pub fn script(name: &str, text: &str, options: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    run_in(folder.path(), &[options, &[name]].concat(), b"")
}

/// A Typed Cell program, with its `Main` on the first line.
pub fn typed(main: &str, declarations: &str) -> String {
    format!("Main(String* args) {{ {main} }}\n{declarations}")
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The error of a run that must have failed with status 1.
    #[track_caller]
    pub fn error(self) -> String {
        assert_eq!(self.status, Some(1), "{}{}", self.stdout, self.stderr);
        self.stderr
    }
}

/// The programs in a folder of the project, by name.
pub fn programs(folder: &str) -> Vec<PathBuf> {
    let is_program = |path: &PathBuf| {
        path.extension().is_some_and(|end| ["lisp", "sld", "cell"].iter().any(|known| end == *known))
    };
    let mut found: Vec<_> = root()
        .join(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(is_program)
        .collect();
    found.sort();
    assert!(!found.is_empty(), "no programs in {folder}");
    found
}

/// A folder of its own, for tests that run several commands on the same files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        for (path, text) in files.iter().map(|(name, text)| (folder.path().join(name), text)) {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Folder(folder)
    }

    pub fn cellisp(&self, args: &[&str], input: &str) -> Run {
        run_in(self.0.path(), args, input.as_bytes())
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Runs a line of shell, in which `cellisp` is the binary under test.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        let bin = Path::new(env!("CARGO_BIN_EXE_cellisp")).parent().unwrap();
        let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
        let output =
            Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(&self.0).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}
