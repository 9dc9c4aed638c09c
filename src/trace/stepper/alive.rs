//! `alive`: why the collector would keep an object.

use super::inspect::Trial;
use super::{Answer, Stepper};
use crate::eval::{Frame, Location, Machine, Step};
use crate::heap::Value;
use crate::trace::inspection::{Key, ScopeId, code, running_call, shape, title};
use crate::trace::words;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const MOST_PATHS: usize = 3;
/// A longer path loses its middle.
const MOST_LINKS: usize = 12;

#[derive(Clone, Copy)]
enum Root<'a> {
    Global(crate::heap::Label),
    Local(crate::heap::Label, &'a Frame),
    /// The scope of a call in progress, or the procedure that it runs.
    Call(&'a Frame),
    InHand,
    /// Only mentioned if nothing else reaches the object.
    Machine,
}

fn roots(machine: &Machine) -> Vec<(Root<'_>, Value)> {
    let mut roots: Vec<_> = machine.rt.globals().map(|(name, value)| (Root::Global(name), value)).collect();
    for frame in machine.frames.iter().rev() {
        let Frame::Return { call, .. } = *frame else { continue };
        let locals = ScopeId::of_call(machine, call).into_iter().flat_map(|scope| scope.locals(machine));
        roots.extend(locals.map(|variable| (Root::Local(variable.name, frame), variable.value)));
        roots.push((Root::Call(frame), machine.rt.stack[call.start()]));
    }
    roots.extend(if let Step::Return(value) = machine.next_step() {
        Some((Root::InHand, value))
    } else {
        None
    });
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
        machine.rt.heap.children(object, |child| {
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

fn describe_root(machine: &Machine, root: Root) -> String {
    let call = |frame: &Frame| match *frame {
        Frame::Return { call, .. } => code(&running_call(machine, call)),
        _ => String::new(),
    };
    match root {
        Root::Global(name) => format!("the global {}", code(words::name(machine, name))),
        Root::Local(name, frame) => {
            format!("the variable {} of the call {}", code(words::name(machine, name)), call(frame))
        }
        Root::Call(frame) => format!("the call {}", call(frame)),
        Root::InHand => "the value that is being returned".into(),
        Root::Machine => "work that is waiting on the stack".into(),
    }
}

fn describe(machine: &Machine, object: Value) -> String {
    match object {
        Value::Cells(cell) => format!("cell #{}, {}", cell.slot(), code(&words::value(machine, object, 40))),
        Value::Scope(scope) => ScopeId::Captured(scope).phrase(machine),
        Value::Proc(_) => format!("the closure {}", code(&title(machine, object))),
        Value::Template(_) => "the program's code".into(),
        _ => code(&words::value(machine, object, 40)),
    }
}

/// What one object calls its pointer to another.
fn link(machine: &Machine, from: Value, to: Value) -> String {
    let fields = shape(machine, from, usize::MAX).unwrap_or_default().fields;
    match fields.into_iter().find(|&(_, value)| value == to) {
        Some((Key::Word(word), _)) => format!("its {word} is"),
        Some((Key::Index(index), _)) => format!("its item {index} is"),
        Some((key, _)) => format!("its {} is", code(&key.text(machine))),
        None if matches!((from, to), (Value::Scope(_), Value::Scope(_))) => "its parent is".into(),
        None => "it holds".into(),
    }
}

fn describe_path(machine: &Machine, root: Root, path: &[Value]) -> String {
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
        let machine = &self.history.machine;
        let text = code(&words::value(&copy, value, 40));
        let is_object = copy.rt.heap.children(value, |_| {}) > 0;
        let (target, heading) = match self.variable(expression).map(|variable| variable.location) {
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
                machine
                    .roots()
                    .chain(machine.rt.heap.pinned.iter().copied())
                    .map(|root| (Root::Machine, root)),
            );
            let found = search(machine, &roots, target, true);
            paths.extend(found.map(|(index, path)| describe_path(machine, roots[index].0, &path)));
        }
        Ok(self.ink.sentence(&match paths.is_empty() {
            true => format!("No root reaches {text}: it was made just now, or it is garbage.\n"),
            false => format!("{heading}\n{}", paths.join("and ")),
        }))
    }
}
