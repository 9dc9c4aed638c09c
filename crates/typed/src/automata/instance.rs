//! An automaton: its state, and what a handler may do to it.

use super::commit::{Change, Verb};
use super::schema::{Schema, SchemaObject};
use crate::values::relation::Pattern;
use crate::values::string;
use cellisp_core::eval::{Fault, Machine, Outcome};
use cellisp_core::heap::{Foreign, Heap, Label, Value};
use cellisp_core::source::{Sources, Span};
use std::rc::Rc;

#[derive(Clone)]
pub struct Automaton {
    pub schema: Rc<Schema>,
    /// The global function that takes its messages.
    pub handler: Label,
    /// The value of each variable, and then the table of each relation.
    pub members: Vec<Value>,
    /// What the variables start as.
    pub initial: Vec<Value>,
    pub dependees: Vec<Value>,
    /// Whether it has had a message in the update that is under way.
    pub has_message: bool,
    pub pending: Vec<Change>,
    /// Empty, and kept so that a commit needn't allocate its journal.
    pub spare_journal: Vec<Change>,
    /// Why the last operation failed.
    pub error: Reason,
}

#[derive(Clone, Default)]
pub struct Reason {
    pub text: String,
    /// Few programs ask for the reason, so the line and column are worked out only then.
    pub span: Option<Span>,
}

impl Reason {
    pub fn show(&self, sources: &Sources) -> String {
        self.span
            .map_or_else(|| self.text.clone(), |span| format!("{}, at {}", self.text, sources.place(span)))
    }
}

impl From<String> for Reason {
    fn from(text: String) -> Reason {
        Reason { text, span: None }
    }
}

impl Foreign for Automaton {
    fn type_name(&self) -> &'static str {
        "automaton"
    }

    fn children(&self, visit: &mut dyn FnMut(Value)) {
        visit(self.schema.types);
        let pending = self.pending.iter().flat_map(|change| &change.cells);
        self.members
            .iter()
            .chain(&self.initial)
            .chain(&self.dependees)
            .chain(pending)
            .copied()
            .for_each(visit);
    }

    fn members(&self) -> Vec<(Value, Value)> {
        self.schema.names.iter().copied().zip(self.members.iter().copied()).collect()
    }

    fn bytes(&self) -> usize {
        size_of::<Automaton>() + size_of_val(&self.pending[..]) + self.error.text.len()
    }

    fn duplicate(&self) -> Box<dyn Foreign> {
        Box::new(self.clone())
    }
}

#[inline]
pub fn get(heap: &Heap, value: Value) -> Outcome<&Automaton> {
    heap.downcast(value).ok_or_else(|| Fault::expected("an automaton", value))
}

#[inline]
pub fn get_mut(heap: &mut Heap, value: Value) -> Outcome<&mut Automaton> {
    heap.downcast_mut(value).ok_or_else(|| Fault::expected("an automaton", value))
}

/// Records how an operation went, and gives its result.
pub fn conclude(heap: &mut Heap, automaton: Value, outcome: Result<(), impl Into<Reason>>) -> Outcome<Value> {
    let succeeded = outcome.is_ok();
    get_mut(heap, automaton)?.error = outcome.err().map(Into::into).unwrap_or_default();
    Ok(Value::bool(succeeded))
}

impl Automaton {
    #[inline]
    fn position(&self, name: Value) -> Outcome<usize> {
        let missing = || Fault::new(format!("`{}` has no member `", self.schema.name)).shown(name).text("`");
        self.schema.position(name).ok_or_else(missing)
    }
}

pub fn new(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let (Some(SchemaObject(schema)), Value::Label(handler)) =
        (heap.downcast(arguments[0]).cloned(), arguments[1])
    else {
        return Err(Fault::builtin(" expects a schema and the name of its handler"));
    };
    let Some((initial, dependees)) = arguments[2..].split_at_checked(schema.variables.len()) else {
        return Err(Fault::builtin(" expects a value for each variable"));
    };
    let (initial, dependees, mut members) = (initial.to_vec(), dependees.to_vec(), initial.to_vec());
    members.extend(schema.relations.iter().map(|relation| heap.foreign(relation.empty_table())));
    let (pending, error) = (Vec::new(), Reason::default());
    Ok(heap.foreign(Automaton {
        schema,
        handler,
        members,
        initial,
        dependees,
        has_message: false,
        pending,
        spare_journal: Vec::new(),
        error,
    }))
}

#[inline(always)]
pub fn quick_member(heap: &Heap, automaton: Value, name: Value) -> Option<Value> {
    let automaton = heap.downcast::<Automaton>(automaton)?;
    automaton.members.get(automaton.schema.position(name)?).copied()
}

pub fn member(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let automaton = get(heap, arguments[0])?;
    Ok(automaton.members[automaton.position(arguments[1])?])
}

pub fn dependee(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let dependees = &get(heap, arguments[0])?.dependees;
    let found = if let Value::Int(index) = arguments[1] { dependees.get(index as usize) } else { None };
    found.copied().ok_or_else(|| Fault::new("this automaton is not wired to its dependees"))
}

pub fn error(machine: &mut Machine, arguments: &[Value]) -> Outcome<Value> {
    let error = get(&machine.heap, arguments[0])?.error.show(&machine.sources);
    Ok(string(&mut machine.heap, &error))
}

/// Asks for a variable to be set when the handler ends.
pub fn set(heap: &mut Heap, arguments: &[Value]) -> Outcome<Value> {
    let automaton = get_mut(heap, arguments[0])?;
    let member = automaton.position(arguments[1])?;
    if member >= automaton.schema.variables.len() {
        return Err(Fault::new("`set` cannot change the relation variable `").shown(arguments[1]).text("`"));
    }
    automaton.pending.push(Change {
        verb: Verb::Set,
        target: member,
        cells: [arguments[2], Value::None, Value::None],
        kept: 0,
    });
    heap.charge(size_of::<Change>());
    Ok(Value::None)
}

/// Asks for a relation to be changed when the handler ends.
pub fn request(heap: &mut Heap, verb: Verb, arguments: &[Value]) -> Outcome<Value> {
    let (automaton, row) = (get_mut(heap, arguments[0])?, &arguments[2..]);
    let target = automaton.position(arguments[1])?.wrapping_sub(automaton.schema.variables.len());
    if automaton.schema.relations.get(target).is_none_or(|relation| relation.arity != row.len()) {
        let fault = Fault::new("`").shown(arguments[1]);
        return Err(fault.text(format!("` is not a relation variable of {} columns", row.len())));
    }
    automaton.pending.push(Change { verb, target, cells: Pattern::new(row).cells, kept: 0 });
    heap.charge(size_of::<Change>());
    Ok(Value::None)
}
