//! `cellisp test`: runs programs against the files beside them, or a class's programs against a teacher's.

mod cases;
mod reports;
mod trial;
mod verdict;

use super::options::{Marking, Settings};
use super::session::Ending;
use super::streams::{complain, report};
use anyhow::Result;
use cases::{Case, Submission};
use cellisp_core::source::reason;
use reports::{Mark, Results, failures};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Instant;
use std::{env, thread};
use trial::Conditions;
use verdict::{Fault, harmless};

const DEFAULT_STEPS: u64 = 1_000_000_000;
pub const DEFAULT_MEGABYTES: usize = 512;

type Job<'a> = (Option<&'a Submission>, &'a Case);

fn mistake(message: String) -> Ending {
    Ending::new(2, format!("cellisp: {}\n", harmless(&message)))
}

fn conditions(settings: &Settings, marking: &Marking) -> io::Result<Conditions> {
    let Settings { lang, gc_stress, gc_every, max_steps, max_memory, max_depth, .. } = settings;
    let mut options = vec![
        format!("--max-steps={}", max_steps.unwrap_or(DEFAULT_STEPS)),
        format!("--max-memory={max_memory}"),
        format!("--max-depth={max_depth}"),
    ];
    options.extend(lang.map(|language| format!("--lang={language}")));
    options.extend(gc_every.map(|bytes| format!("--gc-every={bytes}")));
    let is_sandboxed = settings.sandbox || !marking.no_sandbox;
    let switches = [
        ("--sandbox", is_sandboxed),
        ("--gc-stress", *gc_stress),
        ("--no-check", settings.no_check),
        ("--no-shortcuts", settings.no_shortcuts),
        ("--no-warnings", settings.no_warnings),
        ("--deny-warnings", settings.deny_warnings),
    ];
    options.extend(switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.into()));
    let output_bytes = marking.max_output.saturating_mul(1 << 10);
    Ok(Conditions {
        interpreter: env::current_exe()?,
        options,
        is_sandboxed,
        time: marking.timeout,
        output_bytes,
    })
}

fn attempt((submission, case): Job, all_cases: &[Case], conditions: &Conditions) -> Result<(), Fault> {
    let program = match submission {
        Some(submission) => submission.program_for(case, all_cases)?,
        None => {
            let files = cases::entries(case.stem.parent().unwrap_or(Path::new("")))?;
            case.program_among(&files).ok_or_else(|| "there is no program beside it".to_owned())?.clone()
        }
    };
    // A program that can't even be read must not earn the mark for a case that expects an error.
    if submission.is_some() && case.status == 1 {
        verdict::judge_reading(&conditions.check(&program)?)?;
    }
    let run = conditions.run(&program, submission.map(|it| &*it.path), case)?;
    verdict::judge(
        case,
        &program.file_name().unwrap_or_default().to_string_lossy(),
        &run,
        submission.is_some(),
    )
}

fn tell_failure((submission, case): Job, Fault { summary, details }: &Fault) -> io::Result<()> {
    let whose = submission.map(|submission| format!("{} on ", submission.name)).unwrap_or_default();
    let heading = harmless(&format!("FAIL {whose}{}: {summary}", case.stem.display()));
    report(&details.iter().fold(heading + "\n", |text, line| text + "    " + line + "\n"))
}

/// Runs the jobs on several threads, and tells of their failures in the jobs' order.
fn mark_all(jobs: &[Job], cases: &[Case], conditions: &Conditions, threads: usize) -> Result<Vec<Mark>> {
    let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
    let show_progress = |text: &str| {
        if io::stderr().is_terminal() {
            // A terminal that has gone is no reason to stop marking.
            let _ = io::Write::write_all(&mut io::stderr(), format!("\r{text:<40}\r").as_bytes());
        }
    };
    thread::scope(|scope| {
        for sender in vec![sender; threads.min(jobs.len())] {
            scope.spawn(move || {
                loop {
                    let (index, start) = (next.fetch_add(1, Ordering::Relaxed), Instant::now());
                    let Some(&job) = jobs.get(index) else { return };
                    let mark = Mark { fault: attempt(job, cases, conditions).err(), time: start.elapsed() };
                    if sender.send((index, mark)).is_err() {
                        return;
                    }
                }
            });
        }
        let (mut marks, mut early) = (Vec::new(), BTreeMap::new());
        for (index, mark) in receiver {
            early.insert(index, mark);
            while let Some(mark) = early.remove(&marks.len()) {
                if let Some(fault) = &mark.fault {
                    show_progress("");
                    tell_failure(jobs[marks.len()], fault)?;
                }
                marks.push(mark);
            }
            show_progress(&format!("{} of {} done", marks.len() + early.len(), jobs.len()));
        }
        show_progress("");
        Ok(marks)
    })
}

/// A single `None` stands for the cases' own programs.
fn submissions_of(marking: &Marking) -> Result<Vec<Option<Submission>>> {
    let Some(folder) = &marking.submissions else { return Ok(vec![None]) };
    let (submissions, others) = Submission::all_in(folder).map_err(mistake)?;
    for other in others {
        complain(&format!(
            "cellisp: {} is neither a program nor a folder, so it is left out\n",
            harmless(&other.to_string_lossy())
        ));
    }
    Ok(submissions.into_iter().map(Some).collect())
}

pub fn run(settings: &Settings, marking: &Marking) -> Result<()> {
    let [junit, csv] =
        [&marking.junit, &marking.csv].map(|it| it.as_ref().and_then(|it| std::path::absolute(it).ok()));
    for path in marking.junit.iter().chain(&marking.csv) {
        let has_folder = path.parent().is_some_and(|folder| folder == Path::new("") || folder.is_dir());
        if cases::looks_like_case(path) || path.is_dir() || !has_folder || junit == csv {
            let why = if has_folder {
                "it could replace a program, a case, a folder or the other report"
            } else {
                "its folder is missing"
            };
            return Err(mistake(format!("cannot write {}: {why}", path.display())).into());
        }
    }
    let (cases, submissions) = (cases::find(&marking.paths).map_err(mistake)?, submissions_of(marking)?);
    let jobs: Vec<Job> =
        submissions.iter().flat_map(|it| cases.iter().map(move |case| (it.as_ref(), case))).collect();
    let threads = marking.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let results = Results {
        marks: mark_all(&jobs, &cases, &conditions(settings, marking)?, threads)?,
        submissions: submissions
            .iter()
            .map(|it| it.as_ref().map_or("cellisp".into(), |it| it.name.clone()))
            .collect(),
        cases: cases.iter().map(|case| case.stem.display().to_string()).collect(),
    };
    for (name, marks) in results.rows().filter(|_| marking.submissions.is_some()) {
        report(&format!("{:>4} of {}  {}\n", marks.len() - failures(marks), marks.len(), harmless(name)))?;
    }
    let failed = failures(&results.marks);
    report(&format!("{} passed, {failed} failed\n", results.marks.len() - failed))?;
    for (path, text) in [(&marking.junit, results.junit()), (&marking.csv, results.csv())] {
        let Some(path) = path else { continue };
        cellisp_frontend::replace(path, text.as_bytes())
            .map_err(|error| mistake(format!("cannot write {}: {}", path.display(), reason(&error))))?;
    }
    if failed == 0 { Ok(()) } else { Err(Ending::new(1, "").into()) }
}
