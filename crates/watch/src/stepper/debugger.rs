//! The stepper as an editor drives it: by lines, with breakpoints that have conditions.

use super::breakpoints::{Breakpoint, lines_with_code};
use super::journey::Progress;
use super::trial::Evaluator;
use super::{Preferences, Reply, Stepper};
use crate::Stop;
use crate::inspection::{Sight, TrackedMachine};
use cellisp_core::eval::{Event, Frame, Machine, Notice, Step};
use cellisp_core::heap::Form;
use cellisp_core::source::{Source, SourceId};
use cellisp_frontend::{FrontEnd, identity};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A condition takes as long as so many steps, which shortens the stretch that it is in.
const STEPS_FOR_A_CONDITION: u64 = 1000;
/// The history's own flag also marks the end of a stretch, which must not cut a condition short.
static UNINTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Continue,
    /// To the next line, in whichever call.
    Into,
    /// To the next line of this call.
    Over,
    Out,
    /// To the line before, in this call.
    Back,
    ReverseContinue,
    /// To the terminal stepper's next stop, or its last.
    OneStop {
        backwards: bool,
    },
}

#[derive(Clone)]
pub enum Trigger {
    /// The path must be an `identity`.
    Line(PathBuf, usize),
    Call(String),
    Watch(String),
}

#[derive(Clone)]
pub struct Point {
    pub id: u64,
    pub trigger: Trigger,
    pub condition: Option<String>,
}

pub enum Pause {
    Arrived,
    /// With the reason, if that is because its condition failed.
    Hit(Point, Option<String>),
    Caught(String),
    Start,
    End,
}

pub struct Debugger {
    pub(super) stepper: Stepper,
    pub points: Vec<Point>,
    pub stops_at_caught_errors: bool,
    /// For each file that was read before the run, its lines that a breakpoint can be on.
    code_lines: FxHashMap<PathBuf, (SourceId, Vec<usize>)>,
    identities: RefCell<FxHashMap<SourceId, Option<PathBuf>>>,
    journey: Journey,
    /// The step at which the error that the run stands at is caught, which is no reason to stop again.
    known_catch: u64,
}

struct Journey {
    motion: Move,
    /// How many calls were waiting where it began.
    calls: usize,
    /// The call that it began in has given its place to another.
    is_replaced: Cell<bool>,
    /// That call has ended, perhaps into the prologue, where there is no line to stop at.
    has_left: Cell<bool>,
}

impl Debugger {
    /// Stands at the program's first line.
    pub fn new(mut machine: Machine, front_end: Box<dyn FrontEnd>, file: &str, forms: &[Form]) -> Debugger {
        let program = machine.heap.link(forms);
        let files =
            machine.sources.iter().filter_map(|(id, source)| Some((identity(source.path.as_ref()?), id)));
        let code_lines =
            files.map(|(path, id)| (path, (id, lines_with_code(&machine, program, id, true)))).collect();
        let stepper = Stepper::at_first_step(machine, front_end, file, program, Preferences::default());
        let (points, identities, journey) = (Vec::new(), RefCell::default(), Journey::new(Move::Continue, 0));
        let mut debugger = Debugger {
            stepper,
            points,
            stops_at_caught_errors: false,
            code_lines,
            identities,
            journey,
            known_catch: 0,
        };
        debugger.go_on_to_a_line();
        debugger
    }

    /// What comes before the first line is definitions that desugaring made.
    fn go_on_to_a_line(&mut self) {
        if !self.stepper.history.tracker.sight.starts_line {
            self.stepper.history.forward(&|_, _, sight| sight.starts_line);
        }
    }

    pub fn source(&self, id: SourceId) -> Option<&Source> {
        self.stepper.history.machine.sources.iter().nth(id.0 as usize).map(|(_, source)| source)
    }

    /// Setting this, from any thread, stops a slow `why` or evaluation.
    pub fn interrupt(&self) -> Arc<AtomicBool> {
        self.stepper.interrupt()
    }

    /// Where a breakpoint that is asked for at a line will stop, or why it never will.
    pub fn line_for(&self, file: &Path, wanted: usize) -> Result<usize, &'static str> {
        let machine = &self.stepper.history.machine;
        let Some((source, lines)) = self.code_lines.get(file).filter(|(_, lines)| !lines.is_empty()) else {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let is_named =
                machine.sources.iter().any(|(_, source)| !source.is_prologue && source.text.contains(&*name));
            return if is_named { Ok(wanted) } else { Err("The program has not loaded this file.") };
        };
        let has_no_code = |number| {
            let line = machine.sources.get(*source).line(number).trim();
            !line.contains(char::is_alphanumeric)
                || machine.dialect.comment_marks.iter().any(|mark| line.starts_with(mark))
        };
        let next = lines
            .iter()
            .copied()
            .find(|&line| line >= wanted)
            .filter(|&line| (wanted + 1..line).all(has_no_code));
        next.ok_or("The program has no code here that it could run.")
    }

    /// How the run ends, if this is its end.
    pub fn ending(&self) -> Option<Result<(), &Stop>> {
        let history = &self.stepper.history;
        history
            .ending
            .as_ref()
            .filter(|_| history.is_at_end())
            .map(|ending| ending.outcome.as_ref().map(drop))
    }

    pub fn report_of(&self, stop: &Stop) -> String {
        stop.report(&self.stepper.history.machine.sources, false)
    }

    /// Carries out one of the terminal stepper's commands, as if from a frame's scope.
    pub fn command(&mut self, line: &str, frame: Option<&super::StackFrame>) -> Result<String, String> {
        self.stepper.focus = frame.map(|frame| frame.focus);
        let reply = self.stepper.command(line);
        self.stepper.focus = None;
        match reply {
            Reply::Text(text) => Ok(text.trim_end().into()),
            Reply::Mistake(mistake) => Err(mistake),
            Reply::Quit => Ok(String::new()),
        }
    }

    /// Starts a move, which `travel` makes.
    pub fn set_out(&mut self, motion: Move) {
        let history = &mut self.stepper.history;
        history.interrupt.store(false, Ordering::Relaxed);
        // From the top of a call, the line before is its caller's, and not the end of an earlier call.
        let is_entering = history.tracker.sight.starts_body;
        if motion == Move::Back && is_entering {
            history
                .backward(&|_, event, sight| sight.is_stop && matches!(event, Event::Step(Step::Apply(_))));
        }
        self.journey = Journey::new(motion, history.tracker.sight.calls);
    }

    /// The breakpoint at the step where the run stands, which no move will see.
    pub fn hit_here(&mut self) -> Option<Pause> {
        let Stepper { history, front_end, globals, .. } = &mut self.stepper;
        let (machine, sight) = (&history.tracked(), history.tracker.sight);
        let mut evaluator = Evaluator { front_end: &mut **front_end, globals, interrupt: &UNINTERRUPTED };
        let mut reached = self
            .points
            .iter()
            .filter(|point| is_reached(point, &self.identities, machine, machine.upcoming(), sight));
        reached.find_map(|point| judge(point, &mut evaluator, machine))
    }

    /// Makes a short stretch of the move. `None` means that there is more to come.
    pub fn travel(&mut self) -> Option<Pause> {
        let Debugger { stepper, points, identities, journey, stops_at_caught_errors, known_catch, .. } = self;
        let Stepper { history, front_end, globals, .. } = stepper;
        let backwards =
            matches!(journey.motion, Move::Back | Move::ReverseContinue | Move::OneStop { backwards: true });
        let evaluator =
            RefCell::new(Evaluator { front_end: &mut **front_end, globals, interrupt: &UNINTERRUPTED });
        let (effort, found) = (Cell::new(0), RefCell::new(None));
        let progress = history.stretch(backwards, &effort, &|machine, event, sight| {
            let mut reached =
                points.iter().filter(|point| is_reached(point, identities, machine, event, sight));
            let pause = reached.find_map(|point| {
                effort.set(effort.get() + STEPS_FOR_A_CONDITION);
                judge(point, &mut evaluator.borrow_mut(), machine)
            });
            let pause = pause.or_else(|| match event {
                Event::Notice(Notice::Catch { message })
                    if *stops_at_caught_errors && sight.step != *known_catch =>
                {
                    Some(Pause::Caught(message.clone()))
                }
                _ => (sight.is_stop && journey.ends_at(machine, event, sight)).then_some(Pause::Arrived),
            });
            // A search backwards goes forwards through each stretch, and takes the last that it finds.
            pause.map(|pause| found.replace(Some(pause))).is_some()
        });
        if progress != Progress::UnderWay {
            *known_catch = 0;
        }
        match progress {
            Progress::UnderWay => None,
            // By then the calls that the error ended are gone, so this goes back to where it was raised.
            Progress::Arrived if matches!(*found.borrow(), Some(Pause::Caught(_))) => {
                *known_catch = history.step();
                history.back();
                found.take()
            }
            Progress::Arrived if history.is_at_end() && matches!(*found.borrow(), Some(Pause::Arrived)) => {
                Some(Pause::End)
            }
            Progress::Arrived => found.take(),
            Progress::AtEdge if !backwards => Some(Pause::End),
            Progress::AtEdge => {
                self.go_on_to_a_line();
                Some(Pause::Start)
            }
        }
    }

    /// Gives up a move, which may stand between two stops, and far from the next.
    pub fn halt(&mut self) {
        let history = &mut self.stepper.history;
        history.interrupt.store(false, Ordering::Relaxed);
        if !history.tracker.sight.is_stop {
            history.back();
        }
        self.stepper.settle();
    }
}

impl Journey {
    fn new(motion: Move, calls: usize) -> Journey {
        Journey { motion, calls, is_replaced: Cell::new(false), has_left: Cell::new(false) }
    }

    fn ends_at(&self, machine: &TrackedMachine, event: Event, sight: Sight) -> bool {
        let returns_to_a_line = || match (event, machine.frames.last()) {
            (Event::Step(Step::Return(_)), Some(&Frame::Return { call, .. })) => {
                machine.tracker.running(call).is_some_and(|running| running.called_at.is_some())
            }
            _ => false,
        };
        let is_own_line = sight.starts_line && sight.calls <= self.calls;
        self.has_left.set(self.has_left.get() || sight.calls < self.calls);
        match self.motion {
            Move::Continue | Move::ReverseContinue => false,
            Move::OneStop { .. } => true,
            Move::Back => is_own_line,
            _ if sight.calls < self.calls => sight.starts_line || returns_to_a_line(),
            Move::Out => false,
            Move::Over if !self.has_left.get() => {
                self.is_replaced
                    .set(self.is_replaced.get() || (is_own_line && sight.starts_body && self.calls > 0));
                is_own_line && !self.is_replaced.get()
            }
            Move::Over | Move::Into => sight.starts_line,
        }
    }
}

fn is_reached(
    point: &Point,
    identities: &RefCell<FxHashMap<SourceId, Option<PathBuf>>>,
    machine: &TrackedMachine,
    event: Event,
    sight: Sight,
) -> bool {
    match &point.trigger {
        _ if !sight.is_stop => false,
        Trigger::Line(file, line) => {
            sight.starts_line
                && sight.node.and_then(|node| machine.span(node)).is_some_and(|span| {
                    let own = || machine.sources.get(span.source).path.as_deref().map(identity);
                    machine.sources.line(span) == *line
                        && identities.borrow_mut().entry(span.source).or_insert_with(own).as_ref()
                            == Some(file)
                })
        }
        Trigger::Call(name) => Breakpoint::Call(name.clone()).is_hit(machine, event, sight),
        Trigger::Watch(name) => Breakpoint::Watch(name.clone()).is_hit(machine, event, sight),
    }
}

/// A condition that fails stops the run, so that a mistake in it is not taken for "never".
fn judge(point: &Point, evaluator: &mut Evaluator, machine: &TrackedMachine) -> Option<Pause> {
    let verdict = point.condition.as_ref().map_or(Ok(true), |condition| {
        evaluator.try_out(machine, condition).map(|trial| machine.hooks().is_true(trial.value))
    });
    (verdict != Ok(false)).then(|| Pause::Hit(point.clone(), verdict.err()))
}
