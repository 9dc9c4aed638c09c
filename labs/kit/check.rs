//! `cargo test [WORDS]`: runs the programs of checks.txt on the lab's interpreter, or those with WORDS in
//! their titles. Each gets a process of its own, so that a crash or an endless loop fails only that one.

use std::io::{self, Read};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

const PATIENCE: Duration = Duration::from_secs(20);
const MOST_OUTPUT_BYTES: u64 = 2000;
const FAILURES_EXPLAINED: usize = 3;

/// `# title`, then a program, then `-> value` or `-> error: part … part`.
struct Check<'a> {
    title: &'a str,
    program: String,
    expected: &'a str,
}

fn parse(text: &str) -> Vec<Check<'_>> {
    let mut checks: Vec<Check> = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        match (line.strip_prefix("# "), line.strip_prefix("-> "), checks.last_mut()) {
            (Some(title), ..) => checks.push(Check { title, program: String::new(), expected: "" }),
            (_, Some(expected), Some(check)) => check.expected = expected,
            (.., Some(check)) => check.program += &format!("{line}\n"),
            _ => {}
        }
    }
    checks
}

fn start_of(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    if let Some(mut pipe) = pipe {
        _ = pipe.by_ref().take(MOST_OUTPUT_BYTES).read_to_end(&mut bytes);
        _ = io::copy(&mut pipe, &mut io::sink());
    }
    String::from_utf8_lossy(&bytes).trim().into()
}

/// Gives what happened instead, if the check fails.
fn run(check: &Check) -> io::Result<Option<String>> {
    let interpreter = env::var_os("CARGO_BIN_EXE_interpreter").ok_or(io::Error::other("use `cargo test`"))?;
    let mut command = Command::new(interpreter);
    command.args(["-e", &check.program]).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut child, started) = (command.spawn()?, Instant::now());
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let readers = [thread::spawn(|| start_of(stdout)), thread::spawn(|| start_of(stderr))];
    while child.try_wait()?.is_none() {
        if started.elapsed() > PATIENCE {
            child.kill()?;
            child.wait()?;
            return Ok(Some(format!("no end after {} seconds", PATIENCE.as_secs())));
        }
        thread::sleep(Duration::from_millis(2));
    }
    let [output, error] = readers.map(|reader| reader.join().unwrap_or_default());
    // An error's second line quotes the program, where the words might be found by chance.
    let said: String = error.lines().enumerate().filter(|&(at, _)| at != 1).map(|(_, line)| line).collect();
    let says = |parts: &str| parts.split(" … ").all(|part| said.contains(part));
    Ok(match (child.wait()?.code(), check.expected.strip_prefix("error: ")) {
        (Some(0), None) if output == check.expected => None,
        (Some(1), Some(parts)) if says(parts) => None,
        (Some(0), _) => Some(output),
        (Some(1), _) => Some(error),
        _ => Some(format!("a crash: {error}")),
    })
}

fn field(name: &str, text: &str) {
    println!("       {name:<9}{}", text.trim_end().replace('\n', &format!("\n{:16}", "")));
}

fn main() -> io::Result<ExitCode> {
    let words = env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect::<Vec<_>>().join(" ");
    let (text, mut passed, mut failed) = (fs::read_to_string("checks.txt")?, 0, 0);
    for check in parse(&text).iter().filter(|check| check.title.contains(&words)) {
        let Some(got) = run(check)? else {
            println!("ok   {}", check.title);
            passed += 1;
            continue;
        };
        println!("FAIL {}", check.title);
        failed += 1;
        if failed <= FAILURES_EXPLAINED {
            field("program", &check.program);
            field("expected", &check.expected.replace("error: ", "an error that has: "));
            field("got", &got);
        }
    }
    if passed + failed == 0 {
        println!("No check has \"{words}\" in its title.");
    } else if failed > FAILURES_EXPLAINED {
        println!("\nFor the details of one check, give some of its title: cargo test \"WORDS\"");
    }
    println!("\n{passed} passed, {failed} failed");
    // Cargo takes 101 for failed tests, and any other status for a fault of this program.
    Ok(ExitCode::from(if failed == 0 && passed > 0 { 0 } else { 101 }))
}
