//! `Send`: runs a handler, and then commits what it asked for or forgets it.

use super::commit::Transaction;
use super::instance::{self, Automaton};
use crate::values::print;
use cellisp_core::eval::{Call, Continuation, Fault, Machine, MemberChange, Notice, Outcome, Step};
use cellisp_core::heap::{Heap, Value};

/// A trace lists at most so many of one automaton's changes.
const MOST_CHANGES_TOLD: usize = 200;

static HANDLED: Continuation =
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
    remark(machine, "message", |heap| format!("{name} receives {}", print::show(heap, message, 200)));
    Ok(machine.global(handler))
}

fn remark(machine: &mut Machine, kind: &'static str, text: impl FnOnce(&Heap) -> String) {
    if machine.is_watched {
        let text = text(&machine.heap);
        machine.notify(|| Notice::Remark { kind, text, changes: Vec::new() });
    }
}

/// Ends the update for an automaton and for the dependees that it sent messages to.
fn take_changes(heap: &mut Heap, value: Value, transactions: &mut Vec<Transaction>) {
    let Some(automaton) = heap.downcast_mut::<Automaton>(value).filter(|it| it.has_message) else { return };
    automaton.has_message = false;
    transactions.push(Transaction::new(value, automaton));
    for dependee in automaton.dependees.clone() {
        take_changes(heap, dependee, transactions);
    }
}

fn discard(heap: &mut Heap, automaton: Value) {
    take_changes(heap, automaton, &mut Vec::new());
}

fn tell_pending(machine: &mut Machine, value: Value, told: &mut Vec<Value>) {
    let is_untold = machine.is_watched && !told.contains(&value);
    let found = machine.heap.downcast::<Automaton>(value).filter(|it| is_untold && it.has_message);
    let Some(Automaton { schema, pending, dependees, .. }) = found.cloned() else { return };
    told.push(value);
    for change in pending.iter().take(MOST_CHANGES_TOLD) {
        remark(machine, "pending", |heap| format!("{}: {}", schema.name, change.show(heap, &schema)));
    }
    if pending.len() > MOST_CHANGES_TOLD {
        remark(machine, "pending", |_| {
            format!("{}: {} more changes", schema.name, pending.len() - MOST_CHANGES_TOLD)
        });
    }
    dependees.into_iter().for_each(|dependee| tell_pending(machine, dependee, told));
}

fn commit(machine: &mut Machine, call: Call, _: Value) -> Outcome<Step> {
    let ([automaton], mut transactions) = (machine.arguments_array(call), Vec::with_capacity(1));
    tell_pending(machine, automaton, &mut Vec::new());
    let (is_watched, heap) = (machine.is_watched, &mut machine.heap);
    take_changes(heap, automaton, &mut transactions);
    let outcome = transactions.iter_mut().try_for_each(|transaction| transaction.apply(heap));
    let mut changes = Vec::new();
    for transaction in transactions {
        if is_watched && outcome.is_ok() {
            changes.extend(transaction.changed_members(heap));
        }
        if outcome.is_ok() { transaction.finish(heap) } else { transaction.undo(heap) }
    }
    conclude(machine, call, outcome.map(|()| changes))
}

fn roll_back(machine: &mut Machine, call: Call, fault: Fault) -> Outcome<Step> {
    let [automaton] = machine.arguments_array(call);
    tell_pending(machine, automaton, &mut Vec::new());
    discard(&mut machine.heap, automaton);
    let sources = &machine.sources;
    let span =
        fault.node().and_then(|node| machine.span(node)).filter(|span| !sources.get(span.source).is_prologue);
    let place = span.map(|span| format!(", at {}", sources.place(span))).unwrap_or_default();
    let reason = fault.message(machine) + &place;
    conclude(machine, call, Err(reason))
}

fn conclude(machine: &mut Machine, call: Call, outcome: Result<Vec<MemberChange>, String>) -> Outcome<Step> {
    let [automaton] = machine.arguments_array(call);
    let outcome = outcome
        .map(|changes| {
            machine.notify(|| Notice::Remark {
                kind: "commit",
                text: "the changes take effect".into(),
                changes,
            })
        })
        .inspect_err(|reason| remark(machine, "rollback", |_| format!("nothing changes: {reason}")));
    let result = instance::conclude(&mut machine.heap, automaton, outcome)?;
    Ok(machine.finish(call, result))
}
