//! Whether a run is what its case expects, and if not, a short account of how it differs.

use super::cases::{Case, text_of};
use super::trial::Run;
use cellisp_core::prologue::print::abbreviated;
use similar::{ChangeTag, TextDiff};

const MOST_LINES_SHOWN: usize = 12;
/// Only so many lines from the first difference on are compared, which bounds the time that it takes.
const MOST_LINES_COMPARED: usize = 200;
const LINE_CHARS: usize = 120;
const REFUSAL: &str = "the sandbox does not allow";

pub struct Fault {
    pub summary: String,
    pub details: Vec<String>,
}

impl From<String> for Fault {
    fn from(summary: String) -> Fault {
        Fault { summary, details: Vec::new() }
    }
}

/// A student's text must not move the cursor, or forge a line of the report.
pub fn harmless(text: &str) -> String {
    let is_unseen = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{feff}');
    text.chars().map(|c| if is_unseen(c) { c.escape_default().to_string() } else { c.into() }).collect()
}

fn shown(line: &str) -> String {
    abbreviated(harmless(line), LINE_CHARS)
}

/// The first place where two texts differ, as `-` lines that were expected and `+` lines that came.
fn difference(expected: &str, actual: &str) -> Fault {
    let [expected, actual] = [expected, actual].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let same = expected.iter().zip(&actual).take_while(|(a, b)| a == b).count();
    let [wanted, got] = [&expected, &actual].map(|lines| lines.get(same).copied().unwrap_or(""));
    // In a long line, the part that differs must be among what is shown.
    let column = wanted.chars().zip(got.chars()).take_while(|(a, b)| a == b).count();
    let skipped = if column > LINE_CHARS - 20 { column - 20 } else { 0 };
    let [expected, actual] = [&expected, &actual]
        .map(|lines| &lines[same.saturating_sub(1)..lines.len().min(same + MOST_LINES_COMPARED)]);
    let diff = TextDiff::from_slices(expected, actual);
    let hunks = diff.grouped_ops(1);
    let changes = hunks.iter().flatten().flat_map(|operation| diff.iter_changes(operation));
    let mut details: Vec<String> = changes
        .map(|change| {
            let line = change.value();
            let (text, skipped) =
                (line.trim_end_matches('\n'), if line == wanted || line == got { skipped } else { 0 });
            let remark = match (line.ends_with('\n'), text.ends_with(' ')) {
                _ if change.tag() == ChangeTag::Equal => "",
                (false, _) => "  (no line end)",
                (_, true) => "  (ends in a space)",
                _ => "",
            };
            let cut = if skipped > 0 { "…" } else { "" };
            format!(
                "{} {cut}{}{remark}",
                change.tag(),
                shown(&text.chars().skip(skipped).collect::<String>())
            )
        })
        .take(MOST_LINES_SHOWN + 1)
        .collect();
    details.iter_mut().skip(MOST_LINES_SHOWN).for_each(|line| *line = "…".into());
    Fault { summary: format!("the output differs at line {} (- expected, + printed)", same + 1), details }
}

/// The lines of a program that its errors, or its warnings, name.
fn lines_named<'a>(run: &'a Run, program: &str, are_warnings: bool) -> Vec<&'a str> {
    let reports = run.stderr.lines().filter(|line| line.contains(": warning: ") == are_warnings);
    let places = reports.filter_map(|line| Some(line.split_once(&format!("{program}:"))?.1));
    places.filter_map(|place| place.split(|c: char| !c.is_ascii_digit()).next()).collect()
}

/// A fault, with the start of the run's error.
fn with_error(summary: String, run: &Run) -> Result<(), Fault> {
    // An error comes last, after any warnings.
    let start = run.stderr.lines().position(|line| line.contains(": error: ")).unwrap_or(0);
    let mut details: Vec<String> =
        run.stderr.lines().skip(start).take(MOST_LINES_SHOWN / 2).map(shown).collect();
    details.extend(run.stderr.contains(REFUSAL).then(|| "--no-sandbox lets cases use files".into()));
    Err(Fault { summary, details })
}

pub fn judge_reading(check: &Run) -> Result<(), Fault> {
    if check.status == Some(0) { Ok(()) } else { with_error("it has an error before it runs".into(), check) }
}

/// A submission's lines are not those of the teacher's program, so for one, errors and warnings aren't placed.
pub fn judge(case: &Case, program: &str, run: &Run, is_submission: bool) -> Result<(), Fault> {
    let with_stderr = |summary: String| with_error(summary, run);
    let expected_status = case.status;
    match run.status {
        None => return with_stderr("it was killed".into()),
        // Running out of steps is the marker's doing, and so never the error that a case expects.
        Some(1) if run.stderr.contains("raise --max-steps") => {
            return with_stderr("it ran out of steps".into());
        }
        Some(1) if is_submission && (run.stderr.contains("raise --max-") || run.stderr.contains(REFUSAL)) => {
            return with_stderr("it met a limit".into());
        }
        Some(status) if status != expected_status => {
            return with_stderr(format!("it ended with status {status}, not {expected_status}"));
        }
        Some(_) => {}
    }
    if let Some(expected) = case.output.as_ref().filter(|&expected| *expected != run.stdout) {
        // An editor may have saved the file with a byte-order mark, or with other line ends.
        let expected = text_of(expected.clone())
            .map_err(|why| format!("the output is not that of its .out file, and {why}"))?;
        if expected.as_bytes() != run.stdout {
            return Err(difference(&expected, &String::from_utf8_lossy(&run.stdout)));
        }
    }
    for (allowed, noun, are_warnings) in
        [(&case.error_lines, "an error", false), (&case.warning_lines, "a warning", true)]
    {
        let named = lines_named(run, program, are_warnings);
        match allowed {
            _ if is_submission && are_warnings => {}
            Some(_) if named.is_empty() => return with_stderr(format!("{noun} was expected")),
            Some(lines)
                if !is_submission && !lines.is_empty() && !lines.iter().any(|it| named.contains(&&**it)) =>
            {
                return with_stderr(format!("{noun} was expected at line {}", lines.join(" or ")));
            }
            None if are_warnings && !named.is_empty() && case.error_lines.is_none() => {
                return with_stderr("it got a warning".into());
            }
            _ => {}
        }
    }
    Ok(())
}
