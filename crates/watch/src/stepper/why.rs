//! `why`: the step that gave a variable, or a member of an object, its value.

use super::history::Arrival;
use super::inspect::VALUE_CHARS;
use super::{Answer, Stepper};
use crate::inspection::{Change, Member, MemberPath, ScopeId, TrackedMachine, Variable, code};
use crate::words;
use cellisp_core::eval::{Event, Frame, Location, Machine, Notice};
use cellisp_core::heap::{Label, ScopeRef, Slots, Value};
use std::cell::Cell;

impl Stepper {
    pub(super) fn why(&mut self, written: &str) -> Answer {
        let here = self.history.step();
        let answer = match self.variable(written) {
            // A member may well have the name of a builtin.
            Ok(builtin @ Variable { value: Value::Native(_), location: Location::Global(_), .. }) => {
                self.why_elsewhere(written, false).unwrap_or_else(|| {
                    self.history.go_to(here);
                    self.why_variable(written, builtin)
                })
            }
            Ok(variable) => self.why_variable(written, variable),
            Err(unknown) => self.why_elsewhere(written, true).unwrap_or(Err(unknown)),
        };
        self.history.go_to(here);
        answer
    }

    /// A step that sets several variables tells of them one by one, and some may be still to come.
    fn pass_notices(&mut self) {
        if let Event::Notice(_) = self.history.machine.upcoming() {
            self.history.forward(&|_, event, _| matches!(event, Event::Step(_)));
        }
    }

    pub(super) fn why_variable(
        &mut self,
        written: &str,
        Variable { name, value, location }: Variable,
    ) -> Answer {
        let value = words::value(&self.history.machine, value, VALUE_CHARS);
        let now = format!("{} is {}", code(written), code(&value));
        self.pass_notices();
        match self.find_last_write(name, location) {
            Arrival::Found => Ok(self.tell_cause(&format!("{now}. It was last set"))),
            Arrival::Edge => {
                Ok(self.ink.sentence(&format!("{now}. No step has set it: it is part of the prologue.\n")))
            }
            Arrival::Interrupted => Err("interrupted".into()),
        }
    }

    /// For a member in sight, or else the latest member, or variable too, of this name whose call has ended.
    fn why_elsewhere(&mut self, written: &str, variables_too: bool) -> Option<Answer> {
        let path = MemberPath::new(written);
        let in_sight = members_of_nearest_call(&self.history.tracked(), path);
        if !in_sight.is_empty() {
            return Some(self.why_member(&in_sight, "", "is"));
        }
        let members = |machine: &TrackedMachine| path.members_in(machine, ScopeId::current(machine));
        let arrival = self.history.backward(&|machine, event, _| match event {
            Event::Notice(&Notice::Bind { name, .. } | &Notice::Assign { name, .. }) => {
                variables_too && words::name(machine, name) == written
            }
            Event::Step(_) if matches!(machine.frames.last(), Some(Frame::Return { .. })) => {
                !members(machine).is_empty()
            }
            _ => false,
        });
        let lead = format!("There is no {} here. ", code(written));
        Some(match (arrival, self.history.machine.upcoming()) {
            (Arrival::Found, Event::Notice(_)) => {
                Ok(self.tell_cause(&(lead + "One in another scope was last set")))
            }
            (Arrival::Found, _) => self.why_member(&members(&self.history.tracked()), &lead, "ended as"),
            (Arrival::Edge, _) => return None,
            (Arrival::Interrupted, _) => Err("interrupted".into()),
        })
    }

    /// Tells of whichever of these members changed last.
    pub(super) fn why_member(&mut self, members: &[Member], lead: &str, verb: &str) -> Answer {
        let machine = &self.history.tracked();
        let state = |member: &Member| {
            let value = words::value(machine, member.value(machine), VALUE_CHARS);
            format!("{lead}{} {verb} {}.", code(&member.name(machine)), code(&value))
        };
        let states: Vec<String> = members.iter().map(state).collect();
        self.pass_notices();
        let (change, last_request) = self.find_last_change(members)?;
        let at =
            change.and_then(|change| members.iter().position(|&member| member == change.member)).unwrap_or(0);
        let (state, settled) = (&states[at], self.history.step());
        let answer = match change.map(|change| change.request) {
            Some(Some(request)) => {
                self.history.go_to(request.step);
                self.tell_cause(&format!(
                    "{state} Its last change took effect at step {settled}, and was asked for"
                ))
            }
            Some(None) => self.tell_cause(&format!("{state} It was last set")),
            None => {
                let object = members[at].object;
                self.history.forward(&|_, event, sight| {
                    sight.is_stop
                        && matches!(event, Event::Notice(&Notice::Bind { value, .. }) if value == object)
                });
                self.tell_cause(&format!("{state} It has not changed since it was made"))
            }
        };
        let unmet = Some(last_request[at]).filter(|&step| step > settled);
        let remark =
            unmet.map(|step| format!("Step {step} asked for a later change, which has not taken effect.\n"));
        Ok(answer + &remark.unwrap_or_default())
    }

    /// Goes back to the latest change to any of some members, or else to before their objects were made.
    /// Also gives, for each member, the latest step on the way that asked to change it, or 0.
    fn find_last_change(&mut self, members: &[Member]) -> Result<(Option<Change>, Vec<u64>), String> {
        let change = |machine: &TrackedMachine| {
            machine.tracker.members.changes.iter().copied().find(|change| members.contains(&change.member))
        };
        let last_request = vec![Cell::new(0); members.len()];
        if change(&self.history.tracked()).is_none() {
            let arrival = self.history.backward(&|machine, _, sight| {
                for (&member, last) in members.iter().zip(&last_request) {
                    if machine.tracker.members.requested == Some(member) {
                        last.set(sight.step.max(last.get()));
                    }
                }
                change(machine).is_some()
                    || members.iter().all(|member| words::is_freed(&machine.heap, member.object))
            });
            if arrival == Arrival::Interrupted {
                return Err("interrupted".into());
            }
        }
        Ok((change(&self.history.tracked()), last_request.iter().map(Cell::get).collect()))
    }

    /// Presents the current step as the answer to `why`.
    fn tell_cause(&mut self, lead: &str) -> String {
        let step = self.history.step();
        self.cause = Some(step);
        let heading = format!("{lead} at step {step}:\n");
        let advice = if self.has_prompt { "`goto` goes there.\n" } else { "" };
        self.ink.sentence(&heading) + &self.place() + &self.sentence() + &self.ink.sentence(advice)
    }

    /// Goes back to the step that gave a variable its value. Others of the same name don't count.
    fn find_last_write(&mut self, name: Label, location: Location) -> Arrival {
        let captured = if let Location::Slot(scope, slot) = location { Some((scope, slot)) } else { None };
        let writes = |machine: &Machine, event: Event| {
            let Event::Notice(
                Notice::Bind { name: set, location: at, .. } | Notice::Assign { name: set, location: at, .. },
            ) = event
            else {
                return false;
            };
            *set == name
                && (*at == location
                    || captured.and_then(|(scope, slot)| on_stack(machine, scope, slot)) == Some(*at))
        };
        let is_unborn =
            |machine: &Machine| captured.is_some_and(|(scope, _)| machine.heap.scopes.get(scope).is_none());
        if writes(&self.history.machine, self.history.machine.upcoming()) {
            return Arrival::Found;
        }
        let arrival =
            self.history.backward(&|machine, event, _| writes(machine, event) || is_unborn(machine));
        let Some((scope, slot)) =
            captured.filter(|_| arrival == Arrival::Found && is_unborn(&self.history.machine))
        else {
            return arrival;
        };
        // Until its scope was captured, the variable was known only by its place on the stack.
        self.history.go_to(self.history.step() + 1);
        on_stack(&self.history.machine, scope, slot)
            .map_or(Arrival::Edge, |before| self.find_last_write(name, before))
    }
}

/// Where a slot of a scope is, while the scope's call is running.
fn on_stack(machine: &Machine, scope: ScopeRef, slot: usize) -> Option<Location> {
    let Slots::OnStack(base) = machine.heap.scopes.get(scope)?.slots else { return None };
    Some(Location::Stack(base + slot))
}

/// What a path means in the innermost call where it means anything.
fn members_of_nearest_call(machine: &TrackedMachine, path: MemberPath) -> Vec<Member> {
    let waiting = machine.frames.iter().rev().filter_map(|frame| match *frame {
        Frame::Return { call, .. } => ScopeId::of_call(machine, call),
        _ => None,
    });
    let mut found = std::iter::once(ScopeId::current(machine))
        .chain(waiting)
        .map(|scope| path.members_in(machine, scope));
    found.find(|members| !members.is_empty()).unwrap_or_default()
}
