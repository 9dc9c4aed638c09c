//! The stepper as a page drives it: it answers with the viewer's stops instead of with text.

use super::breakpoints::Breakpoint;
use super::chronicle::Chronicle;
use super::journey::{Goal, Journey, Progress};
use super::{Answer, Preferences, Stepper};
use crate::inspection::{Member, ScopeId};
use crate::viewer::{Describer, Thing, about, ending};
use crate::words;
use cellisp_core::eval::{Event, Machine, Notice};
use cellisp_core::heap::{Form, Value};
use cellisp_frontend::FrontEnd;
use serde_json::{Value as Json, json};

pub struct LiveRun {
    stepper: Stepper,
    describer: Describer,
    journey: Option<Journey>,
}

impl LiveRun {
    /// Stands at the first step of a program, and takes over the machine's output.
    pub fn new(mut machine: Machine, front_end: Box<dyn FrontEnd>, file: &str, forms: &[Form]) -> LiveRun {
        let program = machine.heap.link(forms);
        let (describer, chronicle) = (Describer::new(&machine, program), Chronicle::new(&machine));
        let mut stepper = Stepper::at_first_step(machine, front_end, file, program, Preferences::default());
        (stepper.history.chronicle, stepper.has_prompt) = (Some(chronicle), false);
        LiveRun { stepper, describer, journey: None }
    }

    pub fn about(&self, language: &str) -> Json {
        about(&self.stepper.history.machine, &self.stepper.file, language)
    }

    pub fn step(&self) -> u64 {
        self.stepper.history.step()
    }

    /// Replaces the breakpoints.
    pub fn break_at(&mut self, lines: &[usize]) {
        let stepper = &mut self.stepper;
        let point = |line| Breakpoint::Line { file: stepper.file.clone(), line };
        stepper.breakpoints = lines.iter().map(|&line| stepper.line_with_code(line).map(point)).collect();
    }

    /// Starts a move, which `travel` makes.
    pub fn set_out(&mut self, goal: Goal) {
        self.journey = Some(self.stepper.set_out(goal));
    }

    /// Makes a short stretch of the move. It may be left unfinished.
    pub fn travel(&mut self) -> Progress {
        self.journey.as_ref().map_or(Progress::Arrived, |journey| self.stepper.travel(journey))
    }

    /// The current stop as JSON, with what has been added to the tables. `page/moment.js` has the format.
    pub fn describe(&mut self, tries_collecting: bool) -> String {
        let history = &mut self.stepper.history;
        // A move that was left unfinished may stand between stops, perhaps far from the next.
        if !history.tracker.sight.is_stop && !history.is_at_end() {
            history.back();
        }
        self.stepper.settle();
        self.describer.picture.forget_uncollected();
        let here = self.step();
        // What a collection frees can be described only while it is still there.
        if let Event::Notice(Notice::Collect(_)) = self.stepper.history.machine.upcoming() {
            self.stepper.history.backward(&|_, event, _| matches!(event, Event::Step(_)));
            self.stop(true);
            self.stepper.history.go_to(here);
        }
        let history = &self.stepper.history;
        let end = history
            .ending
            .as_ref()
            .filter(|_| history.is_at_end())
            .map(|it| ending(&history.machine, &it.outcome));
        let output = history.chronicle.as_ref().map(|it| it.output(end.is_none().then_some(here)));
        let place =
            json!({"isFirst": history.tracker.previous_stop.is_none(), "ending": end, "output": output});
        let stop = self.stop(tries_collecting);
        format!(
            r#"{{{},"stop":{stop},"place":{place},"extent":{}}}"#,
            self.describer.tables.take(),
            self.extent()
        )
    }

    /// The same without the output and the timeline, for a stop whose picture alone is wanted.
    pub fn sketch(&mut self) -> String {
        let stop = self.stop(false);
        format!(r#"{{{},"stop":{stop}}}"#, self.describer.tables.take())
    }

    fn stop(&mut self, tries_collecting: bool) -> Json {
        let (machine, describer) = (&self.stepper.history.tracked(), &mut self.describer);
        describer.stack = Default::default();
        describer.picture.clear_page();
        describer.stop(machine, machine.upcoming(), machine.tracker.sight.step, "", tries_collecting)
    }

    /// How long the run is, as far as is known, and its timeline.
    pub fn extent(&self) -> Json {
        let history = &self.stepper.history;
        let last = history.ending.as_ref().map(|ending| ending.step);
        let furthest = history.chronicle.as_ref().map_or(1, |chronicle| chronicle.furthest);
        json!({"last": last.unwrap_or(furthest), "isWhole": last.is_some(), "profile": history.chronicle.as_ref().map(Chronicle::profile)})
    }

    fn thing(&self, index: usize) -> Result<Thing, String> {
        let thing = self.describer.picture.thing(&self.stepper.history.tracked(), index);
        thing.ok_or_else(|| "The collector has freed this.".into())
    }

    /// Where a field of a box of the last stop got its value, and the step that set it.
    pub fn why(&mut self, index: usize, field: usize) -> (String, Option<u64>) {
        let here = self.step();
        self.stepper.cause = None;
        let answer = self.explain_field(index, field);
        self.stepper.history.go_to(here);
        (answer.unwrap_or_else(|mistake| mistake), self.stepper.cause)
    }

    fn explain_field(&mut self, index: usize, field: usize) -> Answer {
        let (machine, missing) =
            (&self.stepper.history.tracked(), "Only a variable or a member is set by a step.");
        match self.thing(index)? {
            Thing::Scope(scope) => {
                let variable =
                    *self.describer.picture.catalogue.variables(machine, scope).get(field).ok_or(missing)?;
                let name = words::name(machine, variable.name).to_owned();
                self.stepper.why_variable(&name, variable)
            }
            Thing::Object(object @ Value::Foreign(it))
                if field < machine.heap.foreigns[it].members().len() =>
            {
                self.stepper.why_member(&[Member { object, index: field }], "", "is")
            }
            _ => Err(missing.into()),
        }
    }

    /// Why the collector would keep what a box of the last stop stands for.
    pub fn alive(&self, index: usize) -> String {
        let thing = match self.thing(index) {
            Ok(thing) => thing,
            Err(mistake) => return mistake,
        };
        match (thing, thing.object()) {
            (_, Some(object)) => self.stepper.object_alive(object),
            (Thing::Scope(ScopeId::Global), _) => {
                "The global scope is a root: the collector starts from it.\n".into()
            }
            (Thing::Scope(_), _) => {
                "This scope is on the stack, which is a root. It ends with its call, unless it is captured.\n"
                    .into()
            }
            _ => {
                "These values are on their way somewhere. The machine holds them, so they are roots.\n".into()
            }
        }
    }
}
