//! `cellisp completions` and `cellisp man`, both made from the command line's grammar.

use super::options::Options;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::io;

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Options::command(), "cellisp", &mut script);
    script
}

/// One page for the command and all its subcommands.
pub fn page() -> io::Result<Vec<u8>> {
    let (command, mut page) = (Options::command(), Vec::new());
    let man = Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]).control("nf", []);
    for line in super::options::USAGE.lines() {
        synopsis.text([roman(line.trim())]);
    }
    synopsis.control("fi", []).to_writer(&mut page)?;
    man.render_options_section(&mut page)?;
    let mut rest = Roff::new();
    rest.control("SH", ["COMMANDS"]);
    for subcommand in command.get_subcommands() {
        describe(&mut rest, subcommand);
    }
    // `Examples:` and `Exit status:` head their lines in the help, and become sections here.
    for line in super::options::AFTER_HELP.lines().filter(|line| !line.is_empty()) {
        match line.strip_suffix(':') {
            Some(title) => rest.control("SH", [title.to_uppercase().as_str()]).control("nf", []),
            None => rest.text([roman(line.strip_prefix("  ").unwrap_or(line))]),
        };
    }
    rest.to_writer(&mut page).map(|()| page)
}

fn describe(roff: &mut Roff, subcommand: &clap::Command) {
    let operands = subcommand.get_positionals().map(|it| format!(" {}", it.get_id().as_str().to_uppercase()));
    roff.control("TP", []).text([bold(subcommand.get_name()), roman(operands.collect::<String>())]);
    roff.text([roman(subcommand.get_about().cloned().unwrap_or_default().to_string())]).control("RS", []);
    for option in subcommand.get_arguments() {
        let (Some(long), Some(help)) = (option.get_long(), option.get_help()) else { continue };
        let value =
            option.get_value_names().filter(|_| option.get_action().takes_values()).unwrap_or_default();
        let value: String = value.iter().map(|name| format!(" {name}")).collect();
        roff.control("TP", [])
            .text([bold(format!("--{long}")), roman(value)])
            .text([roman(help.to_string())]);
    }
    roff.control("RE", []);
}
