//! `Send`: runs a handler, and then commits what it asked for or forgets it.

use super::commit::{Transaction, emptied};
use super::instance::{self, Automaton, Reason};
use crate::values::print;
use cellisp_core::eval::{Call, Continuation, Fault, Machine, MemberChange, Notice, Outcome, Step};
use cellisp_core::heap::{Heap, Label, Value};

/// A trace lists at most so many of one automaton's changes.
const MOST_CHANGES_TOLD: usize = 200;

pub static HANDLED: Continuation =
    Continuation { waits_for: "the end of the message's handler", resume: commit, catch: Some(roll_back) };

pub fn send(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [automaton, message] = machine.arguments_array(call);
    // A handler that was interrupted at the prompt has left its changes behind.
    discard(&mut machine.heap, automaton);
    let handler = deliver(machine, automaton, message)?;
    Ok(machine.call_back(call, &HANDLED, handler, &[automaton, message]))
}

/// `super <- message;`, which is part of the update that is under way.
pub fn forward(machine: &mut Machine, call: Call) -> Outcome<Step> {
    let [dependee, message] = machine.arguments_array(call);
    let handler = deliver(machine, dependee, message)?;
    Ok(machine.finish_with_call(call, handler, &[dependee, message]))
}

/// Notes that an automaton has a message, and gives its handler.
fn deliver(machine: &mut Machine, automaton: Value, message: Value) -> Outcome<Value> {
    let automaton = instance::get_mut(&mut machine.heap, automaton)?;
    let (name, handler) = (automaton.schema.name.clone(), automaton.handler);
    if std::mem::replace(&mut automaton.has_message, true) {
        return Err(Fault::new(format!("`{name}` is sent a second message in one update: ")).shown(message));
    }
    remark(machine, "message", |machine| {
        format!("{name} receives {}", print::show(&machine.heap, message, 200))
    });
    Ok(machine.global(handler))
}

fn remark(machine: &mut Machine, kind: &'static str, text: impl FnOnce(&Machine) -> String) {
    if machine.is_watched {
        let text = text(machine);
        machine.notify(|| Notice::Remark { kind, text, changes: Vec::new() });
    }
}

/// What `send` does before the handler runs, if nothing is watching. It names the handler.
pub fn begin_update(heap: &mut Heap, value: Value) -> Option<Label> {
    let automaton = heap.downcast_mut::<Automaton>(value)?;
    (!std::mem::replace(&mut automaton.has_message, true)).then_some(automaton.handler)
}

/// What it does after the handler has returned, if nothing is watching.
pub fn end_update(heap: &mut Heap, automaton: Value) -> Value {
    let outcome = apply_changes(heap, automaton, None);
    instance::conclude(heap, automaton, outcome).unwrap_or(Value::False)
}

/// Ends the update for an automaton and for the dependees that it sent messages to, and visits each.
fn end_each(heap: &mut Heap, value: Value, visit: &mut impl FnMut(Value, &mut Automaton)) {
    let Some(automaton) = heap.downcast_mut::<Automaton>(value).filter(|it| it.has_message) else { return };
    automaton.has_message = false;
    visit(value, automaton);
    for index in 0..automaton.dependees.len() {
        let dependee = heap.downcast::<Automaton>(value).map_or(Value::None, |it| it.dependees[index]);
        end_each(heap, dependee, visit);
    }
}

fn discard(heap: &mut Heap, automaton: Value) {
    end_each(heap, automaton, &mut |_, it| it.pending = emptied(std::mem::take(&mut it.pending)));
}

/// Makes all the changes or none. For a watcher, it lists the members that they change.
fn apply_changes(
    heap: &mut Heap,
    automaton: Value,
    mut changed: Option<&mut Vec<MemberChange>>,
) -> Result<(), String> {
    let (mut own, mut others) = (None, Vec::new());
    end_each(heap, automaton, &mut |value, it| match own {
        None => own = Some(Transaction::new(value, it)),
        Some(_) => others.push(Transaction::new(value, it)),
    });
    let outcome = own.iter_mut().chain(&mut others).try_for_each(|transaction| transaction.apply(heap));
    let mut end = |transaction: Transaction| {
        if let (Some(changed), Ok(())) = (&mut changed, &outcome) {
            changed.extend(transaction.changed_members(heap));
        }
        if outcome.is_ok() { transaction.finish(heap) } else { transaction.undo(heap) }
    };
    own.into_iter().for_each(&mut end);
    others.into_iter().for_each(end);
    outcome
}

fn tell_pending(machine: &mut Machine, value: Value, told: &mut Vec<Value>) {
    let is_untold = machine.is_watched && !told.contains(&value);
    let found = machine.heap.downcast::<Automaton>(value).filter(|it| is_untold && it.has_message);
    let Some(Automaton { schema, pending, dependees, .. }) = found.cloned() else { return };
    told.push(value);
    for change in pending.iter().take(MOST_CHANGES_TOLD) {
        remark(machine, "pending", |machine| {
            format!("{}: {}", schema.name, change.show(&machine.heap, &schema))
        });
    }
    if pending.len() > MOST_CHANGES_TOLD {
        remark(machine, "pending", |_| {
            format!("{}: {} more changes", schema.name, pending.len() - MOST_CHANGES_TOLD)
        });
    }
    dependees.into_iter().for_each(|dependee| tell_pending(machine, dependee, told));
}

fn commit(machine: &mut Machine, call: Call, _: Value) -> Outcome<Step> {
    let ([automaton], mut changes) = (machine.arguments_array(call), Vec::new());
    tell_pending(machine, automaton, &mut Vec::new());
    let outcome = apply_changes(&mut machine.heap, automaton, machine.is_watched.then_some(&mut changes));
    conclude(machine, call, outcome.map(|()| changes).map_err(Reason::from))
}

fn roll_back(machine: &mut Machine, call: Call, fault: Fault) -> Outcome<Step> {
    let [automaton] = machine.arguments_array(call);
    tell_pending(machine, automaton, &mut Vec::new());
    discard(&mut machine.heap, automaton);
    let sources = &machine.sources;
    let span =
        fault.node().and_then(|node| machine.span(node)).filter(|span| !sources.get(span.source).is_prologue);
    let reason = Reason { text: fault.message(machine), span };
    conclude(machine, call, Err(reason))
}

fn conclude(machine: &mut Machine, call: Call, outcome: Result<Vec<MemberChange>, Reason>) -> Outcome<Step> {
    let [automaton] = machine.arguments_array(call);
    let outcome = outcome
        .map(|changes| {
            machine.notify(|| Notice::Remark {
                kind: "commit",
                text: "the changes take effect".into(),
                changes,
            })
        })
        .inspect_err(|reason| {
            remark(machine, "rollback", |machine| {
                format!("nothing changes: {}", reason.show(&machine.sources))
            })
        });
    let result = instance::conclude(&mut machine.heap, automaton, outcome)?;
    Ok(machine.finish(call, result))
}
