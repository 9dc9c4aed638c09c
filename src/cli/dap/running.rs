//! Moves through the run, and what the editor is told when one ends.

use super::launch::Loaded;
use super::{Adapter, Outcome, State, THREAD};
use crate::interpreter::Halt;
use cellisp_watch::Stop;
use cellisp_watch::stepper::{Move, Pause, Point, Trigger};
use serde_json::{Value as Json, json};

impl Adapter<'_> {
    /// The editor may launch before or after it sets breakpoints, and the run waits for both.
    pub(super) fn start(&mut self) {
        if self.state != State::Configuring || !self.is_configured {
            return;
        }
        if let Some(Loaded { mut interpreter, forms, .. }) = self.plain_run.take() {
            let stop = interpreter
                .run(&forms)
                .err()
                .and_then(|halt| if let Halt::Stopped(stop) = halt { Some(stop) } else { None });
            self.flush();
            stop.iter().for_each(|stop| {
                self.client.say("stderr", &stop.report(&interpreter.machine.sources, false))
            });
            return self.end(Some(status(stop.as_ref())));
        }
        let Some(debugger) = &mut self.debugger else { return };
        match debugger.hit_here() {
            _ if self.stops_on_entry => self.pause("entry", Json::Null),
            Some(pause) => self.arrive(pause),
            None => {
                debugger.set_out(Move::Continue);
                self.state = State::Running;
            }
        }
    }

    pub(super) fn set_out(&mut self, motion: Move) -> Outcome {
        self.stopped()?.0.set_out(motion);
        self.state = State::Running;
        Ok(if motion == Move::Continue { json!({"allThreadsContinued": true}) } else { Json::Null })
    }

    pub(super) fn travel(&mut self) {
        let Some(debugger) = &mut self.debugger else { return };
        let was_at_end = self.stop.is_final;
        match debugger.travel() {
            Some(Pause::End) => self.reach_end(was_at_end),
            Some(pause) => self.arrive(pause),
            None => {}
        }
    }

    fn arrive(&mut self, pause: Pause) {
        match pause {
            Pause::Arrived => self.pause("step", Json::Null),
            Pause::Start => self.pause("entry", json!({"description": "At the start of the run"})),
            Pause::End => self.reach_end(false),
            Pause::Caught(message) => {
                self.pause("exception", json!({"description": "An error is caught", "text": message}));
                self.stop.error = Some((message.clone(), message, true));
            }
            Pause::Hit(Point { id, trigger, condition }, mistake) => {
                if let Some((condition, mistake)) = condition.zip(mistake) {
                    self.client.say("console", &format!("The condition `{condition}` failed: {mistake}\n"));
                }
                let reason = match trigger {
                    Trigger::Line(..) => "breakpoint",
                    Trigger::Call(_) => "function breakpoint",
                    Trigger::Watch(_) => "data breakpoint",
                };
                self.pause(reason, json!({"hitBreakpointIds": [id]}));
            }
        }
    }

    /// The end is stopped at once, if a filter says so. Going on from there ends the session.
    fn reach_end(&mut self, was_there: bool) {
        self.flush();
        let Some(debugger) = &self.debugger else { return };
        let stop = debugger.ending().and_then(Result::err);
        let failure = if let Some(Stop::Failed(failure)) = stop {
            Some(failure.diagnostic.message.clone())
        } else {
            None
        };
        let (report, status) = (stop.map(|stop| debugger.report_of(stop)).unwrap_or_default(), status(stop));
        if !std::mem::replace(&mut self.has_reported_error, true) {
            self.client.say("stderr", &report);
        }
        let heeds = |name: &str| !was_there && self.filters.iter().any(|filter| filter == name);
        match failure {
            Some(message) if heeds("uncaught") => {
                self.pause("exception", json!({"description": "The program fails here", "text": message}));
                self.stop.error = Some((message, report, false));
            }
            _ if heeds("end") => self.pause("step", json!({"description": "At the end of the run"})),
            _ => return self.end(Some(status)),
        }
        self.stop.is_final = true;
    }

    /// The program's output comes before whatever is said of it.
    pub(super) fn flush(&self) {
        self.world.iter().for_each(|world| _ = world.borrow_mut().flush());
    }

    pub(super) fn pause(&mut self, reason: &str, mut body: Json) {
        let Some(debugger) = &self.debugger else { return };
        self.flush();
        (self.state, self.stop) = (State::Stopped, self.stop.next(debugger));
        (body["reason"], body["threadId"], body["allThreadsStopped"]) =
            (reason.into(), THREAD.into(), true.into());
        self.client.event("stopped", body);
    }

    pub(super) fn end(&mut self, status: Option<u8>) {
        if std::mem::replace(&mut self.state, State::Ended) != State::Ended {
            self.flush();
            status.into_iter().for_each(|status| self.client.event("exited", json!({"exitCode": status})));
            self.client.event("terminated", Json::Null);
        }
    }
}

fn status(stop: Option<&Stop>) -> u8 {
    match stop {
        Some(Stop::Failed(_)) => 1,
        Some(&Stop::Exit(status)) => status,
        Some(Stop::ClosedPipe) | None => 0,
    }
}
