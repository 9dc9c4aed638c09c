//! `cellisp dap`: the Debug Adapter Protocol, as a face on the stepper.
//!
//! A move is made a stretch at a time, and requests are answered in between. So one thread has the program.

mod breakpoints;
mod client;
mod inspection;
mod launch;
mod places;
mod running;

use super::options::Settings;
use super::wire;
use anyhow::Result;
use cellisp_core::eval::World;
use cellisp_watch::stepper::{Debugger, Move, Point};
use client::Client;
use launch::{Launch, Loaded};
use places::Conventions;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::io::BufReader;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, TryRecvError, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{process, thread};

const THREAD: u64 = 1;
/// How long a program that is waiting for another process can delay the adapter's end.
const GRACE: Duration = Duration::from_secs(2);

type Outcome = Result<Json, String>;
/// Setting it stops whatever the program's thread is busy with.
type Interrupt = Arc<OnceLock<Arc<AtomicBool>>>;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Configuring,
    Running,
    Stopped,
    Ended,
}

/// What the protocol wants done only once a request has had its response.
enum Next {
    Announce,
    Start,
    Stop(&'static str),
    Terminate,
}

struct Adapter<'a> {
    settings: &'a Settings,
    client: Client,
    interrupt: Interrupt,
    conventions: Conventions,
    state: State,
    is_configured: bool,
    stops_on_entry: bool,
    world: Option<Rc<RefCell<World>>>,
    debugger: Option<Debugger>,
    /// A program that is to run at full speed, with no debugger.
    plain_run: Option<Loaded>,
    breakpoints: Vec<Point>,
    last_breakpoint: u64,
    filters: Vec<String>,
    stop: inspection::Stop,
    has_reported_error: bool,
    after_response: Vec<Next>,
}

fn parsed<T: DeserializeOwned>(arguments: Json) -> Result<T, String> {
    serde_json::from_value(arguments).map_err(|error| format!("the arguments are wrong: {error}"))
}

fn listen(mut input: impl std::io::BufRead, requests: Sender<Result<Json, String>>, interrupt: &Interrupt) {
    let stop_work = || interrupt.get().into_iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
    while let Some(message) = wire::receive(&mut input) {
        let command = message.as_ref().ok().and_then(|it| it["command"].as_str()).unwrap_or("").to_owned();
        if matches!(&*command, "terminate" | "disconnect") {
            stop_work();
        }
        if requests.send(message).is_err() || command == "disconnect" {
            break;
        }
    }
    drop(requests);
    thread::sleep(GRACE);
    process::exit(0);
}

pub fn run(settings: &Settings) -> Result<()> {
    let ((client, input), (sender, requests), interrupt) =
        (Client::connect()?, channel(), Interrupt::default());
    let shared = interrupt.clone();
    thread::Builder::new().spawn(move || listen(BufReader::new(input), sender, &shared))?;
    let mut adapter = Adapter {
        settings,
        client,
        interrupt,
        conventions: Conventions::default(),
        state: State::Configuring,
        is_configured: false,
        stops_on_entry: false,
        world: None,
        debugger: None,
        plain_run: None,
        breakpoints: Vec::new(),
        last_breakpoint: 0,
        filters: breakpoints::FILTERS.iter().filter(|it| it.2).map(|it| it.0.into()).collect(),
        stop: inspection::Stop::default(),
        has_reported_error: false,
        after_response: Vec::new(),
    };
    loop {
        let is_running = adapter.state == State::Running;
        match if is_running { requests.try_recv() } else { requests.recv().map_err(TryRecvError::from) } {
            Ok(request) => adapter.handle(request),
            Err(TryRecvError::Empty) => adapter.travel(),
            Err(TryRecvError::Disconnected) => return Ok(()),
        }
    }
}

impl Adapter<'_> {
    fn handle(&mut self, message: Result<Json, String>) {
        let request = match message {
            Ok(response) if response["type"] == "response" => return,
            Ok(request) => request,
            Err(mistake) => return self.client.respond(&Json::Null, Err(mistake)),
        };
        let outcome = match request["command"].as_str().filter(|_| request["type"] == "request") {
            Some(command) => self.answer(command, request.get("arguments").cloned().unwrap_or(json!({}))),
            None => Err("this is not a request with a command".into()),
        };
        self.client.respond(&request, outcome);
        for next in std::mem::take(&mut self.after_response) {
            match next {
                Next::Announce => self.client.event("initialized", Json::Null),
                Next::Start => self.start(),
                Next::Stop(reason) => self.pause(reason, Json::Null),
                Next::Terminate => self.end(None),
            }
        }
    }

    fn answer(&mut self, command: &str, arguments: Json) -> Outcome {
        let by_stops = arguments["granularity"] == "instruction";
        let next = match command {
            "initialize" => return self.initialize(arguments),
            "threads" => return Ok(json!({"threads": [{"id": THREAD, "name": "main"}]})),
            "setBreakpoints" => return self.set_line_breakpoints(arguments),
            "setFunctionBreakpoints" => return self.set_function_breakpoints(arguments),
            "setExceptionBreakpoints" => return self.set_filters(arguments),
            "dataBreakpointInfo" => return self.data_breakpoint_info(arguments),
            "setDataBreakpoints" => return self.set_data_breakpoints(arguments),
            "stackTrace" => return self.stack_trace(arguments),
            "scopes" => return self.scopes(arguments),
            "variables" => return self.variables(arguments),
            "evaluate" => return self.evaluate(arguments),
            "exceptionInfo" => return self.exception_info(),
            "source" => return self.source(arguments),
            "next" | "stepIn" if by_stops => return self.set_out(Move::OneStop { backwards: false }),
            "stepBack" if by_stops => return self.set_out(Move::OneStop { backwards: true }),
            "continue" => return self.set_out(Move::Continue),
            "next" => return self.set_out(Move::Over),
            "stepIn" => return self.set_out(Move::Into),
            "stepOut" => return self.set_out(Move::Out),
            "stepBack" => return self.set_out(Move::Back),
            "reverseContinue" => return self.set_out(Move::ReverseContinue),
            "launch" => self.launch(parsed(arguments)?).map(|()| Some(Next::Start))?,
            "configurationDone" => {
                self.is_configured = true;
                Some(Next::Start)
            }
            "pause" => self.debugger.as_mut().filter(|_| self.state == State::Running).map(|debugger| {
                debugger.halt();
                Next::Stop("pause")
            }),
            "terminate" | "disconnect" => Some(Next::Terminate),
            _ => return Err(format!("this adapter has no `{command}`")),
        };
        self.after_response.extend(next);
        Ok(Json::Null)
    }

    fn initialize(&mut self, arguments: Json) -> Outcome {
        self.conventions = Conventions::of(&parsed(arguments)?);
        self.after_response.push(Next::Announce);
        let filters = breakpoints::FILTERS
            .map(|(filter, label, is_on)| json!({"filter": filter, "label": label, "default": is_on}));
        Ok(json!({
            "supportsConfigurationDoneRequest": true,
            "supportsConditionalBreakpoints": true,
            "supportsFunctionBreakpoints": true,
            "supportsDataBreakpoints": true,
            "supportsStepBack": true,
            "supportsSteppingGranularity": true,
            "supportsEvaluateForHovers": true,
            "supportsExceptionInfoRequest": true,
            "supportsDelayedStackTraceLoading": true,
            "supportsTerminateRequest": true,
            "exceptionBreakpointFilters": filters,
        }))
    }

    fn launch(&mut self, launch: Launch) -> Result<(), String> {
        if self.world.is_some() {
            return Err("a program has been launched already".into());
        }
        let loaded = launch.load(self.settings, &self.client)?;
        (self.world, self.stops_on_entry) =
            (Some(loaded.interpreter.machine.world.clone()), launch.stop_on_entry == Some(true));
        if launch.no_debug == Some(true) {
            _ = self.interrupt.set(loaded.interpreter.machine.interrupt.clone());
            self.plain_run = Some(loaded);
            return Ok(());
        }
        let Loaded { interpreter, name, forms } = loaded;
        _ = self.interrupt.set(
            self.debugger
                .insert(Debugger::new(interpreter.machine, interpreter.front_end, &name, &forms))
                .interrupt(),
        );
        self.settle_early_breakpoints();
        Ok(())
    }
}
