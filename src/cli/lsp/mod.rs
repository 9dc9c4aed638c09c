//! `cellisp lsp`: the Language Server Protocol, as a face on `check` and on each front end's index.

mod abilities;
mod analysis;
mod answers;
mod files;
mod projects;
mod text;
mod workspace;

use super::files::PROGRAMS;
use super::options::Settings;
use super::session::Ending;
use super::wire;
use abilities::Abilities;
use analysis::{Job, Report};
use answers::Question;
use anyhow::Result;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentSymbolParams,
    ReferenceParams, TextDocumentIdentifier, TextDocumentPositionParams, Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};
use std::{io, thread};
use text::Text;
use workspace::{Workspace, key};

/// A request waits for an index that is up to date only if the last took less than this to make.
const QUICK: Duration = Duration::from_millis(60);
const LONGEST_WAIT: Duration = Duration::from_secs(10);

enum Incoming {
    Message(Result<Json, String>),
    Report(Box<Job>, Report),
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

type Refusal = (ErrorCode, String);

struct Server {
    phase: Phase,
    abilities: Abilities,
    workspace: Workspace,
    workers: [Sender<Job>; 2],
    incoming: Receiver<Incoming>,
    /// What came while a request was waiting for an index.
    put_off: VecDeque<Incoming>,
}

pub fn run(settings: &Settings) -> Result<()> {
    let ((sender, incoming), for_checks) = (channel(), settings.clone());
    let checker = analysis::worker(sender.clone(), move |job| analysis::check(job, &for_checks))?;
    let workers = [checker, analysis::worker(sender.clone(), analysis::index)?];
    thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::from_fn(|| wire::receive(&mut input)).map(Incoming::Message);
        messages.chain([Incoming::End]).try_for_each(|message| sender.send(message))
    })?;
    let mut server = Server {
        phase: Phase::Starting,
        abilities: Abilities::default(),
        workspace: Workspace::new(settings.lang),
        workers,
        incoming,
        put_off: VecDeque::new(),
    };
    // An editor that has gone can't be told that it has.
    _ = server.serve();
    if server.phase == Phase::ShutDown { Ok(()) } else { Err(Ending::new(1, "").into()) }
}

fn send(mut message: Json) -> io::Result<()> {
    message["jsonrpc"] = "2.0".into();
    wire::send(&mut io::stdout().lock(), &message)
}

fn refuse(id: &Json, (code, message): Refusal) -> io::Result<()> {
    let id = if id.is_number() || id.is_string() { id } else { &Json::Null };
    send(json!({"id": id, "error": {"code": code as i32, "message": message}}))
}

fn parsed<T: DeserializeOwned>(params: Json) -> Result<T, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

impl Server {
    fn serve(&mut self) -> io::Result<()> {
        loop {
            let json = match self.put_off.pop_front().or_else(|| self.incoming.recv().ok()) {
                None | Some(Incoming::End) => return Ok(()),
                Some(Incoming::Message(Ok(json))) => json,
                Some(Incoming::Message(Err(mistake))) => {
                    refuse(&Json::Null, (ErrorCode::ParseError, mistake))?;
                    continue;
                }
                Some(Incoming::Report(job, report)) => {
                    self.take_in(&job, report)?;
                    continue;
                }
            };
            let id = json.get("id").cloned();
            match (serde_json::from_value(json), &id) {
                (Ok(Message::Request(Request { id: own, method, params })), Some(id)) => {
                    match self.answer(&method, params) {
                        Ok(result) => send(json!(Response::new_ok(own, result)))?,
                        Err(refusal) => refuse(id, refusal)?,
                    }
                }
                (Ok(Message::Notification(Notification { method, .. })), None) if method == "exit" => {
                    return Ok(());
                }
                (Ok(Message::Notification(Notification { method, params })), None) => {
                    self.heed(&method, params)?
                }
                (Ok(Message::Response(_)), _) => {}
                _ => refuse(
                    &id.unwrap_or_default(),
                    (ErrorCode::InvalidRequest, "this is no request or notification".into()),
                )?,
            }
        }
    }

    fn take_in(&mut self, job: &Job, report: Report) -> io::Result<()> {
        let is_check = matches!(report, Report::Checked(_));
        self.workspace.take_in(job, report);
        if is_check { self.publish(Some(job)) } else { Ok(()) }
    }

    fn publish(&mut self, checked: Option<&Job>) -> io::Result<()> {
        let news = self.workspace.news(checked).into_iter().filter(|_| self.phase == Phase::Serving);
        news.map(|params| json!({"method": "textDocument/publishDiagnostics", "params": params}))
            .try_for_each(send)
    }

    fn heed(&mut self, method: &str, params: Json) -> io::Result<()> {
        if self.phase != Phase::Serving {
            return Ok(());
        }
        let workspace = &mut self.workspace;
        let changed = match method {
            "initialized" => return self.ask_to_hear_of_files(),
            "textDocument/didOpen" => parsed(params).map(|it: DidOpenTextDocumentParams| {
                let opened = key(&it.text_document.uri);
                workspace.open(it.text_document);
                Some(opened)
            }),
            "textDocument/didChange" => parsed(params).and_then(|it| edit(workspace, it)).map(Some),
            "textDocument/didClose" => parsed(params).map(|it: DidCloseTextDocumentParams| {
                workspace.documents.remove(&key(&it.text_document.uri));
                None
            }),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => Ok(None),
            _ => return Ok(()),
        };
        let changed = match changed {
            Ok(changed) => changed,
            Err((_, mistake)) => {
                let message = format!("{method} was ignored: {mistake}");
                return send(
                    json!({"method": "window/logMessage", "params": {"type": 1, "message": message}}),
                );
            }
        };
        let is_of_a_project = changed.as_ref().is_none_or(|key| key.ends_with(".txt"));
        if method != "textDocument/didChange" || is_of_a_project {
            workspace.regroup();
        }
        for job in workspace.jobs(changed.as_deref().filter(|_| !is_of_a_project)) {
            self.workers.iter().for_each(|worker| _ = worker.send(job.clone()));
        }
        if is_of_a_project { self.publish(None) } else { Ok(()) }
    }

    /// A project's files may change without being open.
    fn ask_to_hear_of_files(&self) -> io::Result<()> {
        if !self.abilities.watching_files {
            return Ok(());
        }
        let options = json!({"watchers": [{"globPattern": format!("**/*.{{{},txt}}", PROGRAMS.join(","))}]});
        let registration =
            json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
        send(
            json!({"id": "files", "method": "client/registerCapability", "params": {"registrations": [registration]}}),
        )
    }

    fn answer(&mut self, method: &str, params: Json) -> Result<Json, Refusal> {
        let invalid = |reason: &str| Err((ErrorCode::InvalidRequest, reason.into()));
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(params)),
            (Phase::Starting, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            (Phase::ShutDown, _) => invalid("the server has been shut down"),
            (_, "initialize") => invalid("the server has been initialized already"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Json::Null)
            }
            (_, "textDocument/hover" | "textDocument/completion" | "textDocument/definition") => {
                let TextDocumentPositionParams { text_document, position } = parsed(params)?;
                Ok(self.ask(&text_document.uri, |question, copies| match method {
                    "textDocument/hover" => json!(question.hover(position)),
                    "textDocument/completion" => json!(question.completions(position)),
                    _ => json!(question.definitions(position, copies)),
                }))
            }
            (_, "textDocument/references") => {
                let ReferenceParams { text_document_position: at, context, .. } = parsed(params)?;
                Ok(self.ask(&at.text_document.uri, |it, copies| {
                    json!(it.references(at.position, context.include_declaration, copies))
                }))
            }
            (_, "textDocument/documentSymbol") => {
                let uri = parsed::<DocumentSymbolParams>(params)?.text_document.uri;
                Ok(self.ask(&uri, |it, _| it.outline()))
            }
            // Ours. An editor that colours by itself has to know which language a `.cell` file is in.
            (_, "cellisp/language") => {
                let uri = parsed::<TextDocumentIdentifier>(params)?.uri;
                Ok(json!(self.workspace.language_of(&key(&uri)).map(|language| language.name())))
            }
            _ => Err((ErrorCode::MethodNotFound, format!("this server has no {method}"))),
        }
    }

    fn initialize(&mut self, params: Json) -> Json {
        (self.phase, self.abilities) = (Phase::Serving, Abilities::of(&params["capabilities"]));
        // A project's paths may be relative to the folder where it is run, which is likeliest this one.
        let root =
            [&params["workspaceFolders"][0]["uri"], &params["rootUri"]].into_iter().find_map(Json::as_str);
        _ = root.and_then(|root| files::path_of(&root.parse().ok()?)).map(std::env::set_current_dir);
        let capabilities = json!({
            "textDocumentSync": {"openClose": true, "change": 2, "save": true},
            "hoverProvider": true,
            "completionProvider": {"triggerCharacters": ["."]},
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
        });
        json!({"capabilities": capabilities, "serverInfo": {"name": "cellisp", "version": env!("CARGO_PKG_VERSION")}})
    }

    fn ask(&mut self, uri: &Uri, ask: impl FnOnce(&Question, &mut files::Copies) -> Json) -> Json {
        let Some(unit) = self.workspace.documents.get(&key(uri)).map(|document| document.unit()) else {
            return Json::Null;
        };
        self.wait_for_index(&unit);
        let Workspace { documents, units, copies, .. } = &mut self.workspace;
        let indexed = units.get(&unit).and_then(|unit| unit.indexed.as_ref()).zip(documents.get(&key(uri)));
        let question = indexed
            .and_then(|(indexed, document)| Question::new(indexed, document, documents, self.abilities));
        question.map_or(Json::Null, |question| ask(&question, copies))
    }

    fn wait_for_index(&mut self, unit: &str) {
        let started = Instant::now();
        while let Some(unit) = self.workspace.units.get(unit) {
            let patience = match &unit.indexed {
                None => LONGEST_WAIT,
                Some(indexed) if indexed.revision < unit.revision && indexed.time_taken < QUICK => QUICK * 10,
                Some(_) => return,
            };
            match self.incoming.recv_timeout(patience.saturating_sub(started.elapsed())) {
                // If the editor has gone, sending the answer will tell.
                Ok(Incoming::Report(job, report)) => _ = self.take_in(&job, report),
                Ok(other) => self.put_off.push_back(other),
                Err(_) => return,
            }
        }
    }
}

/// Gives the document's key.
fn edit(workspace: &mut Workspace, params: DidChangeTextDocumentParams) -> Result<String, Refusal> {
    let key = key(&params.text_document.uri);
    let document =
        workspace.documents.get_mut(&key).ok_or((ErrorCode::InvalidParams, format!("{key} is not open")))?;
    document.version = params.text_document.version;
    for change in params.content_changes {
        document.text = change.range.map_or_else(
            || Text::from_editor(&change.text),
            |range| document.text.edited(range, &change.text),
        );
    }
    Ok(key)
}
