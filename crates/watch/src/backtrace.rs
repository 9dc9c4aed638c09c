//! The calls in progress when an error was raised, as lines of text.

use crate::machine_view::{Activation, MachineView};
use cellisp_core::eval::{Frame, Machine, Role, Rule};
use cellisp_core::heap::{CellRef, Label, Value};
use rustc_hash::FxHashSet;

/// How many of the innermost and of the outermost calls a report lists.
const INNERMOST_CALLS: usize = 6;
const OUTERMOST_CALLS: usize = 2;
const ARGUMENT_CHARS: usize = 40;

pub fn backtrace(machine: &Machine) -> Vec<String> {
    let visible = || {
        activations(machine).filter(|call| {
            let is_invented = machine.procedure_name(call.template, call.site) == Some("");
            !is_invented && (machine.is_users(call.template) || !machine.code[call.site].in_prologue)
        })
    };
    let left_out = INNERMOST_CALLS..visible().count().saturating_sub(OUTERMOST_CALLS);
    let line = |(index, call)| match left_out.len() > 1 && left_out.contains(&index) {
        true => (index == left_out.start).then(|| format!("… {} more calls", left_out.len())),
        false => Some(call_line(machine, &call)),
    };
    visible().enumerate().filter_map(line).collect()
}

fn activations(machine: &Machine) -> impl Iterator<Item = Activation<'_>> {
    machine.frames.iter().rev().filter_map(|frame| match *frame {
        Frame::Return { call, .. } => machine.activation(call),
        _ => None,
    })
}

fn call_line(machine: &Machine, call: &Activation) -> String {
    let (heap, dialect) = (&machine.heap, machine.dialect);
    let (arguments, changes) = arguments_of(machine, call);
    let mut around = std::iter::successors(Some(call.template), |&inner| heap.templates[inner].parent);
    let name = match (
        machine.procedure_name(call.template, call.site),
        around.find_map(|outer| heap.templates[outer].name),
    ) {
        (Some(name), _) => name.into(),
        (None, Some(outer)) => format!("<function in {}>", (dialect.written_name)(heap.name(outer))),
        (None, None) => "<function>".to_owned(),
    };
    let place = machine
        .span(call.site)
        .filter(|span| !machine.sources.get(span.source).is_prologue)
        .map(|span| format!(", called at {}", machine.sources.place(span)));
    format!("in {}{changes}{}", (dialect.show_call)(&name, &arguments), place.unwrap_or_default())
}

/// A call keeps only its variables, so the argument of a parameter that may have been assigned to
/// is known only if it was a literal. The second part says what such parameters hold now.
fn arguments_of(machine: &Machine, call: &Activation) -> (Vec<String>, String) {
    let (heap, dialect) = (&machine.heap, machine.dialect);
    let template = &heap.templates[call.template];
    let (assigned, shown) =
        (assigned_names(machine, template.body), |value| (dialect.show)(heap, value, ARGUMENT_CHARS));
    let (mut arguments, mut changes) = (Vec::new(), Vec::new());
    for (index, (&name, &now)) in template.names[..template.params].iter().zip(call.slots).enumerate() {
        let is_kept = assigned.as_ref().is_some_and(|assigned| !assigned.contains(&name));
        let given =
            if is_kept || now == Value::Missing { Some(now) } else { literal_argument(machine, call, index) };
        if given != Some(Value::Missing) {
            arguments.push(given.map_or("…".into(), shown));
        }
        let name = (dialect.written_name)(heap.name(name));
        if given != Some(now) && !name.is_empty() {
            changes.push(format!("{name} is now {}", shown(now)));
        }
    }
    (arguments, if changes.is_empty() { String::new() } else { format!(", where {}", changes.join(" and ")) })
}

/// The operand at the place of a call, if that names the procedure and the operand is a constant.
fn literal_argument(machine: &Machine, call: &Activation, index: usize) -> Option<Value> {
    let Some(Rule::Call { operator }) = machine.code[call.site].rule else { return None };
    let name = machine.heap.templates[call.template].name?;
    if machine.heap.cells[machine.code[operator].cell].value != Value::Label(name) {
        return None;
    }
    let Some(operand) = machine.code.chain(Some(operator)).nth(index + 1) else {
        return Some(Value::Missing);
    };
    if let Some(Rule::Constant(value)) = machine.code[operand].rule { Some(value) } else { None }
}

/// The names that a body has assignments to; `None` if it may assign to any.
fn assigned_names(machine: &Machine, body: Option<CellRef>) -> Option<FxHashSet<Label>> {
    let heap = &machine.heap;
    let (mut names, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut unvisited = Vec::from_iter(body);
    while let Some(cell) = unvisited.pop() {
        if !seen.insert(cell) {
            continue;
        }
        unvisited.extend(heap.cells[cell].next);
        match heap.cells[cell].value {
            Value::Block(first) => unvisited.extend(first),
            Value::Cells(head) => {
                let (bare, count) = match machine.likely_role(head) {
                    Role::Assign { bare, .. } => (bare, usize::MAX),
                    Role::Func => (false, 1),
                    _ if builtin_name(machine, heap.cells[head].value) == Some("mutate") => (false, 1),
                    _ => (false, 0),
                };
                for operand in heap.values(Some(head)).skip(1).step_by(2).take(count) {
                    names.insert(spelled_name(machine, operand, bare)?);
                }
                unvisited.extend(if count > 0 { heap.cells[head].next } else { Some(head) });
            }
            // `eval` can assign to anything, and so can an assigning builtin that is passed around.
            other
                if matches!(
                    builtin_name(machine, other),
                    Some("eval" | "import" | "define" | "def" | "set" | "mutate")
                ) =>
            {
                return None;
            }
            _ => {}
        }
    }
    Some(names)
}

fn spelled_name(machine: &Machine, operand: Value, bare: bool) -> Option<Label> {
    let heap = &machine.heap;
    let name = match operand {
        Value::Label(name) => return bare.then_some(name),
        Value::Cells(head) if machine.likely_role(head) == Role::Quote => heap.values(Some(head)).nth(1)?,
        other => other,
    };
    heap.find_label(heap.text(name)?)
}

/// The builtin that a label means globally.
fn builtin_name(machine: &Machine, form: Value) -> Option<&'static str> {
    let Value::Label(name) = form else { return None };
    if let Value::Native(native) = machine.global(name) { Some(machine.native(native).name()) } else { None }
}
