//! The course and the manual show only real code and real runs. `UPDATE_DOCS=1` rewrites them instead.
//!
//! A `console` block starts with a command, and its `(step)` lines are that command's input. A block
//! under a paragraph that is only a link is a copy of that file, or of the items that the link's title
//! lists. A title that starts with `#` is for the site's playground instead. An `output` block is what
//! the block before it prints.

use crate::support::{binary, root, script};
use std::cell::RefCell;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn pages() -> Vec<PathBuf> {
    let entries =
        ["docs", "docs/course"].into_iter().flat_map(|folder| root().join(folder).read_dir().unwrap());
    let files = entries.map(|entry| entry.unwrap().path()).chain([root().join("README.md")]);
    files.filter(|path| path.extension().is_some_and(|end| end == "md")).collect()
}

/// Has `real` say what each block should hold, given its page, the text before it, its language and its
/// text. Returns how many it spoke for.
fn check_blocks(real: impl Fn(&Path, &str, &str, &str) -> Option<String>) -> usize {
    let mut count = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let mut pieces: Vec<String> = text.split("```").map(String::from).collect();
        for at in (1..pieces.len()).step_by(2) {
            let (language, shown) = pieces[at].split_once('\n').unwrap();
            let Some(real) = real(&page, &pieces[at - 1], language, shown) else { continue };
            assert!(
                real == shown || env::var_os("UPDATE_DOCS").is_some(),
                "{} is out of date; run `make docs`. It shows\n{shown}\nin place of\n{real}",
                page.display()
            );
            (pieces[at], count) = (format!("{language}\n{real}"), count + 1);
        }
        if pieces.join("```") != text {
            fs::write(&page, pieces.join("```")).unwrap();
        }
    }
    count
}

fn rerun(block: &str, folder: &Path) -> String {
    let first = block.lines().next().unwrap();
    let typed = block.lines().filter_map(|line| line.strip_prefix("(step)"));
    fs::write(folder.join("input"), typed.map(|line| format!("{}\n", line.trim())).collect::<String>())
        .unwrap();
    let words =
        shlex::split(first.strip_prefix("$ cellisp").expect("a block starts with `$ cellisp`")).unwrap();
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = binary()
        .args(words)
        .current_dir(folder)
        .stdin(fs::File::open(folder.join("input")).unwrap())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut transcript = format!("{first}\n");
    reader.read_to_string(&mut transcript).unwrap();
    child.wait().unwrap();
    transcript
}

/// The one item that starts with these words, with its comment, and up to where its indentation ends.
fn excerpt(file: &str, start: &str) -> String {
    let lines: Vec<&str> = file.lines().filter(|line| !line.trim_start().starts_with("#[")).collect();
    let is_start = |line: &str| {
        let line = ["pub ", "pub(super) ", "pub(crate) "]
            .iter()
            .fold(line.trim(), |it, word| it.trim_start_matches(word));
        let goes_on = |rest: &str| rest.starts_with(|c: char| c.is_alphanumeric() || "_-".contains(c));
        line.strip_prefix(start).is_some_and(|rest| start.ends_with('(') || !goes_on(rest))
    };
    let found: Vec<usize> = (0..lines.len()).filter(|&at| is_start(lines[at])).collect();
    let [at] = found[..] else { panic!("{} lines start with `{start}`", found.len()) };
    let indentation = &lines[at][..lines[at].len() - lines[at].trim_start().len()];
    let comments =
        lines[..at].iter().rev().take_while(|line| line.trim_start().starts_with(['/', ';'])).count();
    let belongs = |line: &&&str| {
        line.is_empty()
            || line.strip_prefix(indentation).is_some_and(|rest| rest.starts_with([' ', '}', ')', ']', '.']))
    };
    let item = &lines[at - comments..=at + lines[at + 1..].iter().take_while(belongs).count()];
    let item: Vec<&str> = item.iter().map(|line| line.strip_prefix(indentation).unwrap_or(line)).collect();
    item.join("\n").trim_end().to_owned() + "\n"
}

/// What the link that is the last paragraph of a text stands for.
fn linked_code(page: &Path, text: &str) -> Option<String> {
    let paragraph = text.trim_end().rsplit("\n\n").next()?;
    let (_, link) = paragraph.strip_prefix('[')?.strip_suffix(')')?.split_once("](")?;
    let (target, title) =
        link.split_once(" \"").map_or((link, "#"), |(to, it)| (to, it.trim_end_matches('"')));
    let file = fs::read_to_string(page.with_file_name(target)).unwrap();
    let items = || title.split("; ").map(|start| excerpt(&file, start)).collect::<Vec<_>>().join("\n");
    Some(if title.starts_with('#') { file.clone() } else { items() })
}

#[test]
fn all_code_and_every_output_is_real() {
    let folder = tempfile::tempdir().unwrap();
    let examples = folder.path().join("examples/tour");
    fs::create_dir_all(&examples).unwrap();
    for entry in root().join("examples/tour").read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), examples.join(entry.file_name())).unwrap();
    }
    let runs =
        check_blocks(|_, _, language, block| (language == "console").then(|| rerun(block, folder.path())));
    let copies = check_blocks(|page, before, language, _| {
        let code = linked_code(page, before);
        let is_in_course = page.parent().unwrap().ends_with("course");
        assert!(code.is_some() || language != "rust" || !is_in_course, "{page:?} has Rust from no file");
        code
    });
    let last_block = RefCell::new([String::new(), String::new()]);
    let outputs = check_blocks(|_, _, language, block| {
        let [its_language, program] = last_block.replace([language, block].map(String::from));
        (language == "output").then(|| script("example", &program, &["--lang", &its_language]).output())
    });
    assert!(outputs >= 3 && runs >= 30 && copies >= 60, "only {runs} runs and {copies} copies were found");
}

/// A link whose text is a name in backticks promises that the file has that name.
#[test]
fn every_link_leads_to_what_it_names() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for (at, _) in text.match_indices("](") {
            let label = text[..at].rsplit('[').next().unwrap();
            let target = text[at + 2..].split([')', '#', ' ']).next().unwrap();
            let line = text[..at].rsplit('\n').next().unwrap();
            let is_code = text[..at].matches("```").count() % 2 == 1 || line.matches('`').count() % 2 == 1;
            if is_code || target.contains("://") || target.contains("target/") {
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
