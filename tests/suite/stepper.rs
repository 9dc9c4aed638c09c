//! `cellisp step`, with its commands on a pipe.

use crate::support::{cellisp, programs, run_in, script};
use std::fs;

const FACTORIAL: &str = "(func 'fact 'n {\n  (if [n < 2]\n    {1}\n    {[n * (fact [n - 1])]})})\n\n(print (fact 4))\n(print \"done\")\n";

/// The first stop, and then the answer to each command.
pub fn answers(output: &str) -> Vec<String> {
    let answer = |(index, part): (usize, &str)| {
        if index == 0 { part.into() } else { part.split_once('\n').unwrap().1.into() }
    };
    output.split("\n(step)").enumerate().map(answer).collect()
}

pub fn session(name: &str, program: &str, options: &[&str], commands: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), program).unwrap();
    answers(
        &run_in(folder.path(), &[&["step", name], options].concat(), commands.replace("; ", "\n").as_bytes())
            .output(),
    )
}

fn lisp(program: &str, commands: &str) -> Vec<String> {
    session("a.lisp", program, &[], commands)
}

#[track_caller]
pub fn has(answer: &str, wanted: &str) {
    assert!(answer.contains(wanted), "no {wanted:?} in:\n{answer}");
}

pub fn step_of(answer: &str) -> u64 {
    answer
        .lines()
        .find_map(|line| line.strip_prefix("step "))
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn back_retraces_step_in_every_language() {
    for program in programs("tests/browser/programs") {
        let commands = format!("step\n{}back\n{}", "\n".repeat(79), "\n".repeat(79));
        let stops = answers(&cellisp(&["step", program.to_str().unwrap()], &commands).output());
        assert!(stops[..=80].windows(2).all(|pair| step_of(&pair[0]) < step_of(&pair[1])), "{program:?}");
        assert!(stops[..80].iter().eq(stops[81..].iter().rev()), "{program:?}");
    }
}

#[test]
fn a_step_looks_the_same_however_it_is_reached() {
    let program = "(def 'l ()) (def 'n 0) (while {[n < 3000]} {(set 'l (cons n (if [(mod n 7) == 0] {()} {l}))) (mutate 'n + 1)})";
    let look = "goto 54321; env; stack; heap; cells l";
    let seen = session(
        "a.lisp",
        program,
        &["--gc-every", "3000"],
        &format!("{look}; continue; {look}; goto 3; {look}"),
    );
    assert_eq!(step_of(&seen[1]), 54321);
    assert_eq!((&seen[1..6], &seen[1..6]), (&seen[7..12], &seen[13..18]));
}

#[test]
fn step_numbers_are_those_of_the_json_trace() {
    let trace = script("a.lisp", FACTORIAL, &["--trace=json"]).stderr;
    let bind = trace.lines().rfind(|line| line.contains("\"bind\"")).unwrap();
    let step = serde_json::from_str::<serde_json::Value>(bind).unwrap()["step"].clone();
    has(&lisp(FACTORIAL, &format!("goto {step}"))[1], "The parameter `n` is `1`");
}

#[test]
fn going_back_repeats_no_effect() {
    let folder = tempfile::tempdir().unwrap();
    let program =
        "(def 'line (read-line)) (def 'log (create \"log\")) (write log line) (print (string line \"!\"))";
    fs::write(folder.path().join("a.lisp"), program).unwrap();
    fs::write(folder.path().join("in"), "first\nsecond\n").unwrap();
    let commands = b"continue\nreverse-continue\ncontinue\ngoto 1\ncontinue\nprint line\n";
    let output = run_in(folder.path(), &["step", "a.lisp", "--input", "in"], commands).output();
    assert_eq!(output.matches("first!\n").count(), 1, "{output}");
    assert!(output.ends_with("\"first\"\n"), "{output}");
    assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), "first");
}

#[test]
fn a_program_can_share_the_pipe() {
    assert_eq!(lisp("(def 'x (read-line))", "continue; hello; print x")[2], "\"hello\"\n");
}

#[test]
fn breakpoints_work_in_both_directions() {
    let seen =
        lisp(FACTORIAL, "break fact; continue; ; ; print n; reverse-continue; print n; delete; continue");
    assert_eq!((seen[5].as_str(), seen[7].as_str()), ("2\n", "3\n"));
    has(&seen[9], "24\ndone\n");
}

#[test]
fn a_line_is_hit_once_for_each_visit_and_only_if_it_runs() {
    let hits = |line: u32| {
        lisp(FACTORIAL, &format!("break {line}{}", "; continue".repeat(8)))[2..]
            .iter()
            .filter(|answer| answer.contains("Breakpoint"))
            .count()
    };
    assert_eq!([2, 3, 4, 5].map(hits), [4, 1, 3, 1]);
}

#[test]
fn next_and_finish_stop_at_the_value() {
    let seen = lisp(
        FACTORIAL,
        "break 6; continue; delete; step; next; back; finish; goto 1; until call; until call; finish",
    );
    has(&seen[5], "`(fact 4)` returns `24`");
    assert_eq!(seen[5], seen[7]);
    has(&seen[11], "`(fact 3)` returns `6`");
}

#[test]
fn the_stack_shows_what_waits() {
    let stack = &lisp(FACTORIAL, "break 3; continue; stack")[3];
    let rows: Vec<&str> =
        stack.lines().skip(1).map(|row| row.split("  a.lisp").next().unwrap().trim()).collect();
    assert_eq!(
        rows,
        [
            "call (fact 1)",
            "(* 2 □)",
            "call (fact 2)",
            "(* 3 □)",
            "call (fact 3)",
            "(* 4 □)",
            "call (fact 4)",
            "(print □)"
        ]
    );
}

#[test]
fn why_tells_variables_of_one_name_apart() {
    let program = "(func 'make 'n {(lambda 'm {\n(if m {(set 'n m)})\nn})})\n(def 'a (make 1))\n(def 'b (make 2))\n(b 7)\n(a false)\n";
    let seen = lisp(program, "break 3; continue; why n; continue; why n; goto");
    has(&seen[3], "`n` changes from `2` to `7`");
    has(&seen[5], "The parameter `n` is `1`");
    assert_eq!(step_of(&seen[5]), step_of(&seen[6]));
}

#[test]
fn why_knows_a_parameter_that_is_yet_to_be_announced() {
    let seen =
        lisp("(define f (lambda (a b) b)) (f 1 2) (f 3 4)", "watch a; continue; continue; why b; why car");
    has(&seen[4], "The parameter `b` is `4`");
    has(&seen[5], "part of the prologue");
}

#[test]
fn a_failure_stops_at_its_step() {
    let seen = lisp("(func 'f 'x {(car x)})\n(f 5)", "continue; env; step; back; continue");
    has(&seen[1], "a.lisp:1:14: error: `car` expects a list");
    has(&seen[2], "x = 5");
    assert!(seen[1] == seen[3] && seen[1] == seen[5] && step_of(&seen[4]) < step_of(&seen[1]));
}

#[test]
fn a_failure_in_the_prologue_stops_in_the_program() {
    let seen = session("a.cell", "f = {:(x) 1 + first(x);};\nf(5);", &[], "continue; back; print x");
    has(&seen[1], "a.cell:1:15");
    assert_eq!(seen[3], "5\n");
}

#[test]
fn limits_and_exit_end_the_run_but_not_the_stepper() {
    let seen = session("a.lisp", "(while {true})", &["--max-steps", "500"], "continue; back");
    has(&seen[1], "more than 500 steps");
    assert!(step_of(&seen[2]) < 500);
    has(&lisp("(exit 3)", "continue; back; continue")[3], "status 3");
    has(&lisp("", "step; back; env; stack; list; heap")[1], "finished");
}

#[test]
fn print_changes_nothing() {
    let seen = lisp(
        "(def 'x 1)",
        "continue; print (do (set 'x 2) x); print x; print (create \"f\"); print (car x); print (while {true})",
    );
    assert_eq!(seen[2..4], ["2\n", "1\n"]);
    has(&seen[4], "sandbox");
    has(&seen[5], "expects a list");
    has(&seen[6], "no value after");
}

#[test]
fn alive_follows_a_closure_and_knows_garbage() {
    let program = "(func 'keep 'l {(lambda {l})}) (def 'get (keep (cons 1 (cons 2 ()))))";
    let seen = lisp(program, "continue; alive (cdr (get)); alive (cons 1 ())");
    let links: Vec<&str> = seen[2].lines().skip(2).map(|line| line.split(" is ").next().unwrap()).collect();
    has(&seen[2], "the global `get`");
    assert_eq!(links, ["  → its scope", "  → its `l`", "  → its next"]);
    has(&seen[3], "No root reaches");
}

#[test]
fn huge_and_deep_data_is_drawn_in_brief() {
    let program = "(def 'deep () 'long () 'n 0) (while {[n < 20000]} {(set 'deep (cons deep ()) 'long (cons n long) 'n [n + 1])})";
    for drawing in &lisp(program, "continue; cells deep; cells long; env")[2..] {
        assert!(
            (3..900).contains(&drawing.lines().count())
                && drawing.lines().all(|line| line.chars().count() <= 90),
            "{drawing}"
        );
    }
}

#[test]
fn mistakes_are_explained() {
    let seen = lisp(
        FACTORIAL,
        "stpe; goto x; goto; why; why fcat; break 99; delete 4; finish; print (; until rain; break fcat",
    );
    assert!(seen[1..=10].iter().all(|answer| answer.starts_with("error: ")), "{seen:?}");
    has(&seen[1], "did you mean `step`?");
    has(&seen[11], "did you mean `fact`?");
}

const COUNTER: &str = "\
Int unused = 5;
Int double(Int count) = 2 * count;
schema Counter { value : Int = 0; }
Counter.add(Int) {
  set value = value + double(untag(this));
}
Main(String* args) {
  counter : Counter;
  items = (3, 4);
  ok = Send(counter, :add(10));
  Print(_print_(counter.value));
}
";

#[test]
fn typed_cell_expressions_see_the_paused_call() {
    let commands = "break double; break 11; continue; print count + unused; continue; print reverse(items); print counter.value; print counter; print x = 1;";
    let seen = session("a.cell", COUNTER, &[], commands);
    assert_eq!([&seen[4], &seen[6], &seen[7]], ["15\n", "(4, 3)\n", "20\n"]);
    has(&seen[8], "value = 20");
    has(&seen[9], "only an expression");
}

#[test]
fn an_automaton_reports_its_messages_and_goes_back_with_the_rest() {
    let seen = session("a.cell", COUNTER, &[], &format!("break 11; continue{}", "; back".repeat(8)));
    assert!(seen.iter().any(|stop| stop.contains("\npending: Counter")), "{seen:#?}");
    let stops = session("a.cell", COUNTER, &[], &"step; ".repeat(60));
    assert!(stops.iter().any(|stop| stop.contains("\nmessage: Counter receives add(10)")), "{stops:#?}");
    let seen = session("a.cell", COUNTER, &[], "continue; break 5; reverse-continue; print value");
    assert_eq!(seen[4], "0\n");
}

#[test]
fn why_finds_a_variable_whose_call_has_ended() {
    let seen = lisp("(func 'f 'n {\n(def 'twice [n * 2])\ntwice})\n(f 1) (f 4)", "continue; why twice; goto");
    has(&seen[2], "There is no `twice` here. One in another scope was last set at step");
    has(&seen[3], "`twice` is now `8`");
}
