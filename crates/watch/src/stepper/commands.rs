//! The stepper's commands, and reading one from a line.

use cellisp_frontend::closest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Step,
    Next,
    Finish,
    Continue,
    Until,
    Back,
    ReverseContinue,
    Goto,
    Break,
    Watch,
    Delete,
    Env,
    Stack,
    List,
    Print,
    Cells,
    Heap,
    Why,
    Alive,
    Help,
    Quit,
}

/// The verb, its usage, its short name and what it does. A blank line of help comes before each group.
pub const COMMANDS: &[(Verb, &str, &str, &str)] = &[
    (Verb::Step, "step [COUNT]", "s", "go to the next stop"),
    (Verb::Next, "next [COUNT]", "n", "run until this expression has its value"),
    (Verb::Finish, "finish", "f", "run until this call returns"),
    (Verb::Continue, "continue", "c", "run to a breakpoint, a watched change or the end"),
    (Verb::Until, "until EVENT", "u", "run to the next call, assignment or collection"),
    (Verb::Back, "back [COUNT]", "b", "go to the stop before"),
    (
        Verb::ReverseContinue,
        "reverse-continue",
        "rc",
        "go back to a breakpoint, a watched change or the start",
    ),
    (Verb::Goto, "goto [STEP]", "g", "go to a step by number, or to the one that `why` found"),
    (Verb::Break, "break [LINE|NAME]", "br", "stop at a line, or in each call of a function; or list them"),
    (Verb::Watch, "watch NAME", "w", "stop whenever a variable or member of this name gets a value"),
    (Verb::Delete, "delete [NUMBER]", "d", "forget one breakpoint or watch, or all"),
    (Verb::Env, "env", "e", "the variables of this scope and those around it"),
    (Verb::Stack, "stack [COUNT]", "bt", "what is waiting for this value"),
    (Verb::List, "list", "l", "the source around here"),
    (Verb::Print, "print EXPR", "p", "evaluate in this scope, on a copy of the machine"),
    (Verb::Cells, "cells EXPR", "", "draw a value as boxes and pointers"),
    (Verb::Heap, "heap", "", "how many objects there are, and how many are garbage"),
    (Verb::Why, "why NAME", "", "the step that last set a variable or member"),
    (Verb::Alive, "alive EXPR", "", "the path from a root that keeps an object alive"),
    (Verb::Help, "help", "h", "this list"),
    (Verb::Quit, "quit", "q", "leave"),
];

/// The commands' full names.
pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().filter_map(|(_, usage, ..)| usage.split(' ').next())
}

/// A verb and the rest of the line.
pub fn parse(line: &str) -> Result<(Verb, &str), String> {
    let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let found = COMMANDS.iter().zip(names()).find(|&(&(_, _, short, _), name)| word == name || word == short);
    let Some((&(verb, usage, _, _), _)) = found else {
        let advice = closest(word, names())
            .map_or("`help` lists them".into(), |meant| format!("did you mean `{meant}`?"));
        return Err(format!("there is no command `{word}`; {advice}"));
    };
    let (argument, takes) = (argument.trim(), usage.split(' ').nth(1));
    let fits = takes.map_or(argument.is_empty(), |takes| takes.starts_with('[') || !argument.is_empty());
    if fits || verb == Verb::Help { Ok((verb, argument)) } else { Err(format!("it is used as `{usage}`")) }
}

/// A number from 1 up, or `default` if none is given.
pub fn number(argument: &str, default: Option<u64>) -> Result<u64, String> {
    let given = argument.replace([',', '_'], "").parse().ok().filter(|&number| number > 0);
    given.or(default.filter(|_| argument.is_empty())).ok_or_else(|| match argument {
        "" => "this needs a number".into(),
        _ => format!("`{argument}` is not a whole number from 1 up"),
    })
}

pub fn help() -> String {
    let line = |&(verb, usage, short, about): &(Verb, &str, &str, &str)| {
        let gap = if matches!(verb, Verb::Break | Verb::Env | Verb::Help) { "\n" } else { "" };
        format!("{gap}{usage:<18} {short:<3} {about}\n")
    };
    COMMANDS.iter().map(line).collect::<String>()
        + "Enter repeats the last command, and Ctrl-C stops a long run.\n"
}
