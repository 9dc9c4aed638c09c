//! The arguments of `launch`, and reading the program that they name.

use super::client::Client;
use crate::cli::files::unreadable;
use crate::cli::options::Settings;
use crate::cli::output::Timely;
use crate::interpreter::Interpreter;
use crate::lang::Language;
use cellisp_core::eval::World;
use cellisp_core::heap::Form;
use cellisp_frontend::{Purpose, Unsaved};
use serde::Deserialize;
use std::cell::RefCell;
use std::io::Cursor;
use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    program: PathBuf,
    args: Option<Vec<String>>,
    input: Option<String>,
    input_file: Option<PathBuf>,
    cwd: Option<PathBuf>,
    language: Option<String>,
    pub stop_on_entry: Option<bool>,
    pub no_debug: Option<bool>,
}

pub struct Loaded {
    pub interpreter: Interpreter,
    pub name: String,
    pub forms: Vec<Form>,
}

impl Launch {
    /// Errors and warnings go to the editor in full, and the first line of an error is given too.
    pub fn load(&self, settings: &Settings, client: &Client) -> Result<Loaded, String> {
        if let Some(folder) = &self.cwd {
            env::set_current_dir(folder).map_err(|error| unreadable(folder, &error))?;
        }
        let name = self.program.to_string_lossy().into_owned();
        let source = Unsaved::default().read(&self.program).map_err(|error| error.message(&name))?;
        let input = match (&self.input, &self.input_file) {
            (Some(_), Some(_)) => return Err("give `input` or `inputFile`, not both".into()),
            (_, Some(file)) => fs::read(file).map_err(|error| unreadable(file, &error))?,
            (text, None) => text.clone().unwrap_or_default().into(),
        };
        let world = World {
            stdin: Box::new(Cursor::new(input)),
            stdout: Box::new(Timely::new(client.stream("stdout"))),
            stderr: Box::new(client.stream("stderr")),
            args: self.args.clone().unwrap_or_default(),
            ..World::default()
        };
        let chosen = self.language.as_deref().map(str::parse).transpose()?.or(settings.lang);
        let mut interpreter =
            Interpreter::new(chosen.unwrap_or(Language::of(&source)), Rc::new(RefCell::new(world)));
        settings.apply_to(&mut interpreter);
        let forms = interpreter.read(source, Purpose::Program).map_err(|halt| {
            let report = interpreter.explain(&halt, false);
            client.say("stderr", &report);
            report.lines().next().unwrap_or("").to_owned()
        })?;
        for warning in &interpreter.warnings {
            client.say("stderr", &warning.render(&interpreter.machine.sources, false));
        }
        Ok(Loaded { interpreter, name, forms })
    }
}
