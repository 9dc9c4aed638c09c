//! `cargo lab NAME [FOLDER]`. It is an example rather than a binary so that `cargo install` finds only one.

use cellisp_labs::LABS;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let args: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let lab = LABS.iter().find(|(name, _)| args.first().is_some_and(|given| given == Path::new(name)));
    let Some((name, task)) = lab.filter(|_| args.len() <= 2) else { return usage(&args) };
    let folder = args.get(1).cloned().unwrap_or_else(|| Path::new("my-labs").join(name));
    if let Err(error) = cellisp_labs::start(name, &folder) {
        eprintln!("Cannot start the lab in {}: {error}.", folder.display());
        return ExitCode::FAILURE;
    }
    println!("Your task is to {task}: see docs/course/lab-{name}.md.\n");
    println!("    cd {}", folder.display());
    println!("    cargo test                   checks your work");
    println!("    cargo run -- -e \"CODE\"       runs your interpreter");
    ExitCode::SUCCESS
}

fn usage(args: &[PathBuf]) -> ExitCode {
    let mut text =
        "usage: cargo lab NAME [FOLDER]\n\nStarts a lab in FOLDER, or else in my-labs/NAME.\n\n".to_owned();
    text.extend(LABS.iter().map(|(name, task)| format!("    {name:<16}{task}\n")));
    if args.is_empty() || args == [Path::new("--help")] {
        print!("{text}");
        return ExitCode::SUCCESS;
    }
    eprint!("{text}");
    ExitCode::from(2)
}
