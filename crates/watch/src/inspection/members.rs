//! The members of foreign objects: finding them by name, and following their changes.

use super::{ScopeId, TrackedMachine, code};
use crate::words;
use cellisp_core::eval::{Event, Machine, MemberChange, Notice, Step};
use cellisp_core::heap::{Label, Value};
use cellisp_core::source::Span;
use cellisp_frontend::{LanguageHooks, MemberWrite};
use rustc_hash::FxHashMap;

const VALUE_CHARS: usize = 40;
/// A sentence tells of at most so many members.
const MOST_CHANGES_TOLD: usize = 4;

/// An object, and a position among its `Foreign::members`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Member {
    pub object: Value,
    pub index: usize,
}

/// The step that asked for a change.
#[derive(Clone, Copy)]
pub struct Request {
    pub step: u64,
    pub span: Option<Span>,
}

/// A member that has just got a value.
#[derive(Clone, Copy)]
pub struct Change {
    pub member: Member,
    old: Option<Value>,
    /// `None` if the change was made at once.
    pub request: Option<Request>,
}

#[derive(Clone, Default)]
pub struct MemberLog {
    /// What the current event tells of.
    pub changes: Vec<Change>,
    /// The member that the current event asks to change.
    pub requested: Option<Member>,
    /// By object and number. A number is used again only once its request has been settled.
    requests: FxHashMap<(Value, usize), Request>,
    /// The object whose members the last step may have replaced.
    replacing: Option<Value>,
    /// The first variable that held each object with members.
    names: FxHashMap<Value, Label>,
}

fn members(machine: &Machine, object: Value) -> Vec<(Value, Value)> {
    let Value::Foreign(object) = object else { return Vec::new() };
    machine.heap.foreigns.get(object).map(|object| object.members()).unwrap_or_default()
}

impl MemberLog {
    /// Must be shown every event.
    pub fn follow(&mut self, machine: &Machine, event: Event, hooks: &dyn LanguageHooks) {
        self.changes.clear();
        self.requested = None;
        match event {
            Event::Step(step) => self.follow_step(machine, step, hooks),
            Event::Notice(Notice::Remark { changes, .. }) => {
                for &MemberChange { object, member: index, old, request } in changes {
                    let request = self.requests.get(&(object, request)).copied();
                    self.changes.push(Change { member: Member { object, index }, old, request });
                }
            }
            Event::Notice(&Notice::Bind { name, value, .. }) => {
                if !members(machine, value).is_empty() && !words::name(machine, name).is_empty() {
                    self.names.entry(value).or_insert(name);
                }
            }
            Event::Notice(Notice::Collect(_)) => {
                self.names.retain(|&object, _| !words::is_freed(&machine.heap, object));
                self.requests.retain(|&(object, _), _| !words::is_freed(&machine.heap, object));
            }
            Event::Notice(_) => {}
        }
    }

    fn follow_step(&mut self, machine: &Machine, step: Step, hooks: &dyn LanguageHooks) {
        match (step, self.replacing.take()) {
            (Step::Return(result), Some(object)) if result.is_truthy() => {
                let change = |index| Change { member: Member { object, index }, old: None, request: None };
                self.changes.extend((0..members(machine, object).len()).map(change));
            }
            (Step::Apply(call), _) => match hooks.member_write(machine, call) {
                Some(MemberWrite::Request { object, member: index, number }) => {
                    let request = Request { step: machine.steps + 1, span: machine.span(call.site) };
                    self.requests.insert((object, number), request);
                    self.requested = Some(Member { object, index });
                }
                Some(MemberWrite::ReplaceAll { object }) => self.replacing = Some(object),
                None => {}
            },
            _ => {}
        }
    }

    /// About what a copy takes.
    pub fn bytes(&self) -> usize {
        self.requests.capacity() * size_of::<((Value, usize), Request)>()
    }
}

impl Member {
    pub fn value(self, machine: &Machine) -> Value {
        members(machine, self.object).get(self.index).map_or(Value::None, |member| member.1)
    }

    fn own_name(self, machine: &Machine) -> &str {
        members(machine, self.object)
            .get(self.index)
            .and_then(|member| machine.heap.text(member.0))
            .unwrap_or("")
    }

    /// Such as `shop.takings`.
    pub fn name(self, machine: &TrackedMachine) -> String {
        match machine.tracker.members.names.get(&self.object) {
            Some(&owner) => format!("{}.{}", words::name(machine, owner), self.own_name(machine)),
            None => self.own_name(machine).into(),
        }
    }
}

impl Change {
    /// Such as "`shop.takings` changes from `0` to `8`".
    fn clause(self, machine: &TrackedMachine) -> String {
        let shown = |value| code(&words::value(machine, value, VALUE_CHARS));
        let (name, value) = (code(&self.member.name(machine)), shown(self.member.value(machine)));
        match self.old {
            Some(old) => format!("{name} changes from {} to {value}", shown(old)),
            None => format!("{name} is now {value}"),
        }
    }
}

/// A sentence about the members that have just changed, if any have.
pub fn changes_sentence(machine: &TrackedMachine) -> Option<String> {
    let changes = &machine.tracker.members.changes;
    let mut clauses: Vec<String> =
        changes.iter().take(MOST_CHANGES_TOLD).map(|change| change.clause(machine)).collect();
    let more = changes.len() - clauses.len();
    clauses.extend((more > 0).then(|| format!("and {more} more")));
    (!clauses.is_empty()).then(|| clauses.join("; ") + ".")
}

/// `MEMBER` or `OWNER.MEMBER`, where the owner is a variable or the name of a class.
#[derive(Clone, Copy)]
pub struct MemberPath<'a> {
    owner: Option<&'a str>,
    member: &'a str,
}

impl<'a> MemberPath<'a> {
    pub fn new(text: &'a str) -> MemberPath<'a> {
        let mut parts = text.rsplit('.');
        MemberPath { member: parts.next().unwrap_or(text), owner: parts.next() }
    }

    /// The member of this name in an object, or else in the nearest of its delegates.
    fn through(self, machine: &TrackedMachine, object: Value) -> Option<Member> {
        let (heap, mut reached, mut next) = (&machine.heap, vec![object], 0);
        while let Some(&object) = reached.get(next) {
            let is_it = |member: &(Value, Value)| heap.text(member.0) == Some(self.member);
            if let Some(index) = members(machine, object).iter().position(is_it) {
                return Some(Member { object, index });
            }
            for delegate in machine.hooks().delegates(heap, object) {
                reached.extend((!reached.contains(&delegate)).then_some(delegate));
            }
            next += 1;
        }
        None
    }

    /// The member that the path reaches through a variable, if the path allows that variable.
    fn through_variable(self, machine: &TrackedMachine, name: Label, object: Value) -> Option<Member> {
        let Value::Foreign(_) = object else { return None };
        let first_name = machine.tracker.members.names.get(&object).map(|&first| words::name(machine, first));
        let names =
            [Some(words::name(machine, name)), first_name, machine.hooks().class_name(&machine.heap, object)];
        self.through(machine, object).filter(|_| self.owner.is_none() || names.contains(&self.owner))
    }

    /// What the path can mean in a scope and those around it.
    pub fn members_in(self, machine: &TrackedMachine, scope: ScopeId) -> Vec<Member> {
        let variables = scope.outwards(machine).flat_map(|scope| scope.slots(machine));
        variables
            .filter_map(|variable| self.through_variable(machine, variable.name, variable.value))
            .collect()
    }

    /// The change to a member of this name that the current event tells of.
    pub fn change(self, machine: &TrackedMachine) -> Option<Change> {
        let log = &machine.tracker.members;
        let is_meant = |member: Member| {
            let mut named = log.names.iter();
            self.owner.is_none()
                || self.members_in(machine, ScopeId::current(machine)).contains(&member)
                || named.any(|(&object, &name)| self.through_variable(machine, name, object) == Some(member))
        };
        let is_it =
            |change: &Change| change.member.own_name(machine) == self.member && is_meant(change.member);
        log.changes.iter().copied().find(is_it)
    }
}
