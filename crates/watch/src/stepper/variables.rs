//! Values as an editor shows them: a line of text, and parts that open one level at a time.

use super::trial::Trial;
use super::{Debugger, StackFrame};
use crate::inspection::{ScopeId, TrackedMachine, shape};
use crate::words;
use cellisp_core::eval::Machine;
use cellisp_core::heap::{ProcRef, Value};
use cellisp_core::prologue::print::abbreviated;
use std::ops::Range;
use std::rc::Rc;

const ROW_CHARS: usize = 200;
const RESULT_CHARS: usize = 2000;

/// Something that may have parts. It is good only until the run moves.
#[derive(Clone)]
pub struct Holder {
    /// The copy of the machine in which an expression made it, if one did.
    copy: Option<Rc<Machine>>,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    /// With the value that a call has just returned to it.
    Scope(ScopeId, Option<Value>),
    Value(Value),
    /// A row of a relation.
    Row(Vec<Value>),
}

pub struct Part {
    pub name: String,
    pub text: String,
    /// `None` if it has no parts of its own.
    pub holder: Option<Holder>,
    /// How many of those there are, if they are numbered rather than named.
    pub length: Option<usize>,
}

/// Parts have either names or numbers.
type Parts = Vec<(Option<String>, Contents)>;

impl Holder {
    pub(super) fn of_scope(scope: ScopeId, returned: Option<Value>) -> Holder {
        Holder { copy: None, contents: Contents::Scope(scope, returned) }
    }

    pub fn is_scope(&self) -> bool {
        matches!(self.contents, Contents::Scope(..))
    }
}

fn halves(machine: &TrackedMachine, value: Value) -> Option<[Value; 2]> {
    let is_pair = |closure: &ProcRef| machine.hooks().is_pair(&machine.heap, *closure);
    let closure =
        if let Value::Proc(closure) = value { Some(closure).filter(is_pair)? } else { return None };
    machine.heap.procedures[closure].scope.map(|scope| [0, 1].map(|slot| machine.slot(scope, slot)))
}

/// A pair is written as the call that makes one. Each takes some of the limit, so the recursion ends.
fn text_of(machine: &TrackedMachine, value: Value, limit: usize) -> String {
    match halves(machine, value) {
        None => words::value(machine, value, limit),
        Some(_) if limit < 8 => "…".into(),
        Some([first, second]) => {
            let first = text_of(machine, first, (limit - 8) / 2);
            format!("pair({first}, {})", text_of(machine, second, limit.saturating_sub(8 + first.len())))
        }
    }
}

impl Debugger {
    fn with_machine<T>(&self, holder: &Holder, act: impl FnOnce(&TrackedMachine) -> T) -> T {
        let history = &self.stepper.history;
        act(&history.tracker.on(holder.copy.as_deref().unwrap_or(&history.machine)))
    }

    fn all_parts(&self, machine: &TrackedMachine, contents: &Contents) -> Parts {
        let heap = &machine.heap;
        let numbered =
            |values: &mut dyn Iterator<Item = Value>| values.map(|it| (None, Contents::Value(it))).collect();
        let named = |name: &str, value| (Some(name.to_owned()), Contents::Value(value));
        let value = match *contents {
            Contents::Row(ref values) => return numbered(&mut values.iter().copied()),
            Contents::Scope(scope, returned) => {
                let mut variables = self.stepper.globals.variables(machine, scope);
                // A program's data would be lost among its functions.
                variables.sort_by_key(|it| scope == ScopeId::Global && matches!(it.value, Value::Proc(_)));
                let variables =
                    variables.into_iter().map(|it| named(words::name(machine, it.name), it.value));
                return returned
                    .map(|value| named("(returned)", value))
                    .into_iter()
                    .chain(variables)
                    .collect();
            }
            Contents::Value(value) => value,
        };
        match (value, halves(machine, value), machine.hooks().rows(heap, value)) {
            (_, Some([first, second]), _) => vec![named("first", first), named("second", second)],
            (Value::Cells(first), ..) => numbered(&mut heap.values(Some(first))),
            (Value::List(list), ..) => numbered(&mut heap.list_values(list).iter().copied()),
            (Value::Proc(closure), ..) => {
                let scope =
                    heap.procedures[closure].scope.map(|it| Contents::Scope(ScopeId::Captured(it), None));
                scope.map_or(Vec::new(), |scope| self.all_parts(machine, &scope))
            }
            (Value::Foreign(_), _, Some((cells, 1))) => numbered(&mut cells.into_iter()),
            (Value::Foreign(_), _, Some((cells, 2))) => {
                cells.chunks(2).map(|row| named(&text_of(machine, row[0], 60), row[1])).collect()
            }
            (Value::Foreign(_), _, Some((cells, width @ 3..))) => {
                cells.chunks(width).map(|row| (None, Contents::Row(row.into()))).collect()
            }
            _ => {
                let fields = shape(machine, value, usize::MAX).unwrap_or_default().fields.into_iter();
                let name = |key| {
                    if let crate::inspection::Key::Name(it) = key {
                        words::value(machine, it, 60)
                    } else {
                        key.text(machine)
                    }
                };
                fields.map(|(key, value)| named(&name(key), value)).collect()
            }
        }
    }

    fn part(&self, machine: &TrackedMachine, name: String, holder: Holder, limit: usize) -> Part {
        let text = match &holder.contents {
            Contents::Value(value) => text_of(machine, *value, limit),
            Contents::Row(values) => {
                values.iter().map(|&it| text_of(machine, it, limit)).collect::<Vec<_>>().join(", ")
            }
            Contents::Scope(..) => String::new(),
        };
        let parts = self.all_parts(machine, &holder.contents);
        let length = parts.first().is_some_and(|(name, _)| name.is_none()).then_some(parts.len());
        Part { name, text: abbreviated(text, limit), holder: (!parts.is_empty()).then_some(holder), length }
    }

    /// Some of the parts that have names, or of those that have numbers, or of both; and how many more follow.
    pub fn parts_of(
        &self,
        holder: &Holder,
        are_named: Option<bool>,
        wanted: Range<usize>,
    ) -> (Vec<Part>, usize) {
        self.with_machine(holder, |machine| {
            let mut all = self.all_parts(machine, &holder.contents);
            all.retain(|(name, _)| are_named.is_none_or(|are_named| are_named == name.is_some()));
            let more = all.len().saturating_sub(wanted.end);
            let parts = all.into_iter().enumerate().take(wanted.end).skip(wanted.start).map(
                |(at, (name, contents))| {
                    self.part(
                        machine,
                        name.unwrap_or(at.to_string()),
                        Holder { contents, ..holder.clone() },
                        ROW_CHARS,
                    )
                },
            );
            (parts.collect(), more)
        })
    }

    /// An expression's value, and what it printed. Nothing that it does reaches the run.
    pub fn evaluate(
        &mut self,
        expression: &str,
        frame: Option<&StackFrame>,
    ) -> Result<(Part, String), String> {
        self.interrupt().store(false, std::sync::atomic::Ordering::Relaxed);
        self.stepper.focus = frame.map(|frame| frame.focus);
        let trial = self.stepper.try_out(expression);
        self.stepper.focus = None;
        let Trial { machine, value, output } = trial?;
        let holder = Holder { copy: Some(Rc::new(machine)), contents: Contents::Value(value) };
        Ok((
            self.with_machine(&holder.clone(), |machine| {
                self.part(machine, expression.into(), holder, RESULT_CHARS)
            }),
            output.take(),
        ))
    }
}
