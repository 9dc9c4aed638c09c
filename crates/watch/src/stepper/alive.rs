//! `alive`: why the collector would keep an object.

use super::trial::Trial;
use super::{Answer, Stepper};
use crate::MachineView;
use crate::inspection::{Key, ScopeId, TrackedMachine, code, running_call, shape, title};
use crate::words;
use cellisp_core::eval::{Frame, Location, Machine, Step};
use cellisp_core::heap::{Dict, List, Value};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const MOST_PATHS: usize = 3;
/// A longer path loses its middle.
const MOST_LINKS: usize = 12;

#[derive(Clone, Copy)]
enum Root<'a> {
    Global(cellisp_core::heap::Label),
    Local(cellisp_core::heap::Label, &'a Frame),
    /// The scope of a call in progress, or the procedure that it runs.
    Call(&'a Frame),
    InHand,
    /// Only mentioned if nothing else reaches the object.
    Machine,
}

fn roots(machine: &Machine) -> Vec<(Root<'_>, Value)> {
    let mut roots: Vec<_> =
        machine.global_variables().map(|(name, value)| (Root::Global(name), value)).collect();
    for frame in machine.frames.iter().rev() {
        let Frame::Return { call, .. } = *frame else { continue };
        let locals = ScopeId::of_call(machine, call).into_iter().flat_map(|scope| scope.slots(machine));
        let locals = locals.filter(|variable| !words::name(machine, variable.name).is_empty());
        roots.extend(locals.map(|variable| (Root::Local(variable.name, frame), variable.value)));
        roots.push((Root::Call(frame), machine.stack[call.start()]));
    }
    roots.extend(if let Step::Return(value) = machine.next { Some((Root::InHand, value)) } else { None });
    roots
}

/// A shortest path to `target` from any of the roots: which root, and the objects on the way.
fn search(
    machine: &Machine,
    roots: &[(Root, Value)],
    target: Value,
    through_code: bool,
) -> Option<(usize, Vec<Value>)> {
    let (mut came_from, mut queue) = (FxHashMap::default(), VecDeque::new());
    for &(_, root) in roots {
        if came_from.insert(root, None).is_none() {
            queue.push_back(root);
        }
    }
    while let Some(object) = queue.pop_front() {
        if object == target {
            let mut path: Vec<Value> =
                std::iter::successors(Some(target), |object| came_from[object]).collect();
            path.reverse();
            return Some((roots.iter().position(|&(_, root)| root == path[0])?, path));
        }
        machine.heap.children(object, |child| {
            if through_code || !matches!(child, Value::Template(_)) {
                came_from.entry(child).or_insert_with(|| {
                    queue.push_back(child);
                    Some(object)
                });
            }
        });
    }
    None
}

fn describe_root(machine: &TrackedMachine, root: Root) -> String {
    let call = |frame: &Frame| match *frame {
        Frame::Return { call, .. } => code(&running_call(machine, call)),
        _ => String::new(),
    };
    match root {
        Root::Global(name) => format!("the global {}", code(words::name(machine, name))),
        Root::Local(name, frame) => {
            let scope =
                if let Frame::Return { call, .. } = *frame { ScopeId::of_call(machine, call) } else { None };
            let state = if scope.is_some_and(|scope| scope.has_ended(machine, name)) { "ended " } else { "" };
            format!("the {state}variable {} of the call {}", code(words::name(machine, name)), call(frame))
        }
        Root::Call(frame) => format!("the call {}", call(frame)),
        Root::InHand => "the value that is being returned".into(),
        Root::Machine => "work that is waiting on the stack".into(),
    }
}

fn describe(machine: &TrackedMachine, object: Value) -> String {
    match object {
        Value::Cells(cell) => format!("cell #{}, {}", cell.slot(), code(&words::value(machine, object, 40))),
        Value::Scope(scope) => ScopeId::Captured(scope).phrase(machine),
        Value::Proc(closure) if machine.hooks().is_pair(&machine.heap, closure) => {
            format!("a pair, which is the closure {}", code(&title(machine, object)))
        }
        Value::Proc(_) => format!("the closure {}", code(&title(machine, object))),
        Value::Template(_) => "the program's code".into(),
        Value::List(list) if machine.heap.list_values(list).first() == Some(&Value::Unbound) => {
            "a row of items with room for more at its front".into()
        }
        _ => code(&words::value(machine, object, 40)),
    }
}

/// How a list or a dict depends on another that is no part of its value.
fn storage_link(machine: &Machine, from: Value, to: Value) -> Option<&'static str> {
    match (from, to) {
        (Value::Dict(dict), Value::Dict(to)) => match machine.heap.dicts[dict] {
            Dict::Older { newer, .. } if newer == to => {
                Some("it is stored as a difference from another version of the dict")
            }
            _ => None,
        },
        (Value::List(list), Value::List(to)) => match machine.heap.lists[list] {
            List::Older { newer, .. } if newer == to => {
                Some("it is stored as a difference from another version of the list")
            }
            List::Window { on, .. } if on == to => Some("it shares the storage of"),
            _ => None,
        },
        _ => None,
    }
}

/// What one object calls another that is part of its value.
fn field_link(machine: &TrackedMachine, from: Value, to: Value) -> Option<String> {
    let fields = shape(machine, from, usize::MAX).unwrap_or_default().fields;
    match fields.iter().find(|&&(_, value)| value == to) {
        Some((Key::Word(word), _)) => Some(format!("its {word} is")),
        Some((Key::Index(index), _)) => Some(format!("its item {index} is")),
        Some((key, _)) => Some(format!("its {} is", code(&key.text(machine)))),
        None => fields.iter().any(|&(key, _)| key == Key::Name(to)).then(|| "one of its keys is".into()),
    }
}

/// What one object calls its pointer to another.
fn link(machine: &TrackedMachine, from: Value, to: Value) -> String {
    let other = match (from, to) {
        (Value::Scope(_), Value::Scope(_)) => "its parent is",
        (Value::Scope(_), Value::Template(_)) | (Value::Proc(_), _) => "it runs",
        (Value::Scope(_), _) => "a slot that the program cannot name holds",
        (Value::List(_) | Value::Dict(_), _) => "its storage, which other versions share, keeps",
        _ => "it holds",
    };
    field_link(machine, from, to).unwrap_or_else(|| storage_link(machine, from, to).unwrap_or(other).into())
}

/// An item is told as its own list's or dict's, wherever that one is stored.
fn without_detours(machine: &TrackedMachine, path: &[Value]) -> Vec<Value> {
    let (mut direct, mut rest) = (Vec::new(), path);
    while let Some(&object) = rest.first() {
        let hops =
            rest.windows(2).take_while(|pair| storage_link(machine, pair[0], pair[1]).is_some()).count();
        let (stores, after) = rest.split_at(hops + 1);
        let is_own =
            hops > 0 && after.first().is_some_and(|&item| field_link(machine, object, item).is_some());
        direct.extend(if is_own { &stores[..1] } else { stores });
        rest = after;
    }
    direct
}

fn describe_path(machine: &TrackedMachine, root: Root, path: &[Value]) -> String {
    let path = &without_detours(machine, path);
    let mut text = format!("{} holds {}\n", describe_root(machine, root), describe(machine, path[0]));
    let left_out = MOST_LINKS / 2..(path.len() - 1).saturating_sub(MOST_LINKS / 2);
    for (index, pair) in path.windows(2).enumerate() {
        if left_out.len() < 2 || !left_out.contains(&index) {
            text += &format!("  → {} {}\n", link(machine, pair[0], pair[1]), describe(machine, pair[1]));
        } else if index == left_out.start {
            text += &format!("  → … {} more links\n", left_out.len());
        }
    }
    text
}

impl Stepper {
    pub(super) fn alive(&mut self, expression: &str) -> Answer {
        let Trial { machine: copy, value, .. } = self.try_out(expression)?;
        let location = self.variable(expression).map(|variable| variable.location);
        let machine = &self.history.tracked();
        let text = code(&words::value(&copy, value, 40));
        let is_object = copy.heap.children(value, |_| {}) > 0;
        let (target, heading) = match location {
            _ if is_object => (value, format!("{text} is alive, because")),
            Ok(Location::Slot(scope, _) | Location::Extra(scope, _)) => {
                let home = ScopeId::Captured(scope).phrase(machine);
                (Value::Scope(scope), format!("{text} is stored in {home}. That is alive, because"))
            }
            _ => {
                return Ok(self.ink.sentence(&format!(
                    "{text} is not an object on the heap, so nothing needs to keep it alive.\n"
                )));
            }
        };
        Ok(self.paths_to(target, &text, &heading))
    }

    /// The same for an object of the running machine.
    pub(super) fn object_alive(&self, object: Value) -> String {
        let name = describe(&self.history.tracked(), object);
        let mut letters = name.chars();
        let capitalised: String =
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        self.paths_to(object, &name, &format!("{capitalised} is alive, because"))
    }

    fn paths_to(&self, target: Value, text: &str, heading: &str) -> String {
        let machine = &self.history.tracked();
        let (mut roots, mut paths) = (roots(machine), Vec::new());
        while paths.len() < MOST_PATHS
            && let Some((index, path)) = search(machine, &roots, target, false)
        {
            paths.push(describe_path(machine, roots.remove(index).0, &path));
            // A call reaches its own variables, which would only repeat a path.
            roots.retain(|(root, _)| !matches!(root, Root::Call(_)));
        }
        if paths.is_empty() {
            roots.extend(
                machine.roots().chain(machine.heap.pinned.iter().copied()).map(|root| (Root::Machine, root)),
            );
            let found = search(machine, &roots, target, true);
            paths.extend(found.map(|(index, path)| describe_path(machine, roots[index].0, &path)));
        }
        self.ink.sentence(&match paths.is_empty() {
            true => format!("No root reaches {text}: it was made just now, or it is garbage.\n"),
            false => format!("{heading}\n{}", paths.join("and ")),
        })
    }
}
