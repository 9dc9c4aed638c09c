//! Running one program on one case, as a process of its own in a folder of its own.

use super::cases::{Case, entries, text_of};
use crate::cli::files::unreadable;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// What every run is held to.
pub struct Conditions {
    pub interpreter: PathBuf,
    /// The interpreter keeps the limits on steps and memory itself.
    pub options: Vec<String>,
    pub is_sandboxed: bool,
    pub time: Duration,
    pub output_bytes: u64,
}

pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

/// Makes writable copies, and follows no link.
fn copy_contents(from: &Path, to: &Path) -> Result<(), String> {
    for entry in entries(from)?.into_iter().filter(|entry| !entry.is_symlink()) {
        let target = to.join(entry.file_name().unwrap_or_default());
        if entry.is_dir() {
            fs::create_dir_all(&target).map_err(|error| unreadable(&entry, &error))?;
            copy_contents(&entry, &target)?;
        } else if entry.is_file() {
            fs::read(&entry)
                .and_then(|bytes| fs::write(target, bytes))
                .map_err(|error| unreadable(&entry, &error))?;
        }
    }
    Ok(())
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
}

impl Conditions {
    /// `company` is a folder whose files the program may use. The error says why there is no result.
    pub fn run(&self, program: &Path, company: Option<&Path>, case: &Case) -> Result<Run, String> {
        let failed = |error| format!("cannot run it: {}", cellisp_core::source::reason(&error));
        let folder = tempfile::tempdir().map_err(failed)?;
        let files = case.beside("files");
        for source in company.into_iter().chain([&*files]).filter(|it| it.is_dir() && !self.is_sandboxed) {
            copy_contents(source, folder.path())?;
        }
        let mut text = fs::read(program).map_err(|error| unreadable(program, &error))?;
        if let Some(after) = &case.after {
            text = [text_of(text)?, after.clone()].join("\n").into();
        }
        let name = program.file_name().unwrap_or_default();
        fs::write(folder.path().join(name), text).map_err(failed)?;
        let input = match case.beside("in") {
            path if path.exists() => File::open(&path).map_err(|error| unreadable(&path, &error))?.into(),
            _ => Stdio::null(),
        };
        let mut command = Command::new(&self.interpreter);
        command
            .args(&self.options)
            .arg("--")
            .arg(name)
            .args(&case.arguments)
            .current_dir(folder.path())
            .stdin(input);
        self.supervise(command).map_err(failed)?
    }

    /// Reads a program without running it.
    pub fn check(&self, program: &Path) -> Result<Run, String> {
        let mut command = Command::new(&self.interpreter);
        command.arg("check").args(&self.options).arg("--").arg(program).stdin(Stdio::null());
        self.supervise(command).map_err(|error| unreadable(program, &error))?
    }

    /// The output goes to files, since a pipe could be kept open by a process that the program starts.
    fn supervise(&self, mut command: Command) -> io::Result<Result<Run, String>> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut child = command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
        let start = Instant::now();
        let status = loop {
            let status = child.try_wait()?;
            let excess = match status {
                _ if stdout.metadata()?.len() + stderr.metadata()?.len() > self.output_bytes => {
                    format!("it printed more than {} KB; --max-output raises that", self.output_bytes >> 10)
                }
                Some(status) => break status,
                None if start.elapsed() > self.time => {
                    format!("it took more than {} s; --timeout raises that", self.time.as_secs_f64())
                }
                None => {
                    std::thread::sleep((start.elapsed() / 8).clamp(LONGEST_PAUSE / 20, LONGEST_PAUSE));
                    continue;
                }
            };
            return child.kill().and_then(|()| child.wait()).map(|_| Err(excess));
        };
        let stderr = String::from_utf8_lossy(&contents(stderr)?).into();
        Ok(Ok(Run { status: status.code(), stdout: contents(stdout)?, stderr }))
    }
}
