//! The tour and the pages on the stepper, the viewer and comparing show only what really happens.
//!
//! Each `console` block starts with a command, and its `(step)` lines are that command's input.
//! `UPDATE_DOCS=1` rewrites the blocks instead of checking them.

use crate::support::{binary, root};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn pages() -> Vec<PathBuf> {
    let tour = root().join("docs/tour").read_dir().unwrap().map(|entry| entry.unwrap().path());
    tour.chain(["docs/stepper.md", "docs/viewer.md", "docs/comparing.md"].map(|page| root().join(page)))
        .collect()
}

fn rerun(block: &str, folder: &Path) -> String {
    let first = block.lines().next().unwrap();
    let input: String = block
        .lines()
        .filter_map(|line| line.strip_prefix("(step)"))
        .map(|line| format!("{}\n", line.trim()))
        .collect();
    fs::write(folder.join("input"), input).unwrap();
    let command = first.strip_prefix("$ cellisp").expect("a block starts with `$ cellisp`");
    let output = Command::new("sh")
        .args(["-c", &format!("exec <input 2>&1; \"$0\" {command}")])
        .arg(binary().get_program())
        .current_dir(folder)
        .output()
        .unwrap();
    format!("{first}\n{}", String::from_utf8(output.stdout).unwrap())
}

#[test]
fn every_output_is_real() {
    let folder = tempfile::tempdir().unwrap();
    let examples = folder.path().join("examples/tour");
    fs::create_dir_all(&examples).unwrap();
    for entry in root().join("examples/tour").read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), examples.join(entry.file_name())).unwrap();
    }
    let mut blocks = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let mut pieces = text.split("```console\n");
        let mut fresh = pieces.next().unwrap().to_owned();
        for (block, rest) in pieces.map(|piece| piece.split_once("```").unwrap()) {
            let real = rerun(block, folder.path());
            assert!(
                real == block || env::var_os("UPDATE_DOCS").is_some(),
                "{} is out of date; run `make docs`. It shows\n{block}\nbut a run gives\n{real}",
                page.display()
            );
            fresh += &format!("```console\n{real}```{rest}");
            blocks += 1;
        }
        if fresh != text {
            fs::write(&page, fresh).unwrap();
        }
    }
    assert!(blocks >= 12, "only {blocks} blocks were found");
}

/// A link whose text is a name in backticks promises that the file has that name.
#[test]
fn every_link_leads_to_what_it_names() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for (at, _) in text.match_indices("](") {
            let (label, target) =
                (text[..at].rsplit('[').next().unwrap(), text[at + 2..].split([')', '#']).next().unwrap());
            if text[..at].matches("```").count() % 2 == 1 {
                continue;
            }
            let file = page.parent().unwrap().join(target);
            assert!(file.exists(), "{} links to {target}", page.display());
            if let Some(name) = label.strip_prefix('`').filter(|_| target.ends_with(".rs")) {
                let name = name.trim_end_matches('`').rsplit("::").next().unwrap();
                assert!(fs::read_to_string(file).unwrap().contains(name), "{target} has no {name}");
            }
        }
    }
}

#[test]
fn the_last_chapter_shows_its_example() {
    let page = fs::read_to_string(root().join("docs/tour/9-extending.md")).unwrap();
    let source = include_str!("../../src/tests/postfix.rs");
    assert!(source.contains(page.split("```rust\n").nth(1).unwrap().split("```").next().unwrap()));
}
