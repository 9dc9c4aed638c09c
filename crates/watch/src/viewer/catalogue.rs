//! Every box of a run, and what is written in each.

use super::tables::{Id, NOTHING, Tables};
use crate::MachineView;
use crate::inspection::{Globals, Key, ScopeId, Shape, TrackedMachine, Variable, shape, title};
use crate::words;
use cellisp_core::eval::{Machine, Step};
use cellisp_core::heap::{Kind, ProcRef, Style, Value};
use rustc_hash::FxHashMap;

const MOST_FIELDS: usize = 40;
const MOST_IN_HAND: usize = 4;
const VALUE_CHARS: usize = 22;
const BODY_CHARS: usize = 70;
/// Only its language knows the insides of a foreign object, so its box holds its text.
const FOREIGN_CHARS: usize = 180;

/// The kinds of box, numbered as in `page/moment.js`.
#[derive(Clone, Copy)]
enum Look {
    /// The global scope, or one that is only on the stack. Neither is an object.
    Scope,
    Cell,
    Closure,
    Row,
    Table,
    CapturedScope,
    /// A procedure of the program that closes over nothing but the globals.
    Function,
    Hand,
    Pair,
    /// A foreign object whose members can be set.
    Members,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Thing {
    Scope(ScopeId),
    Object(Value),
    /// Objects that the machine holds and that no variable may have yet.
    InHand,
}

impl Thing {
    pub fn of(value: Value) -> Thing {
        if let Value::Scope(scope) = value {
            Thing::Scope(ScopeId::Captured(scope))
        } else {
            Thing::Object(value)
        }
    }

    pub fn object(self) -> Option<Value> {
        match self {
            Thing::Scope(ScopeId::Captured(scope)) => Some(Value::Scope(scope)),
            Thing::Object(object) => Some(object),
            _ => None,
        }
    }
}

/// A call's scope keeps its box when it is captured, and the next call in its place gets another.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Call(u64),
    Other(Thing),
}

impl Identity {
    fn of(machine: &TrackedMachine, thing: Thing) -> Identity {
        let birth = if let Thing::Scope(scope) = thing { machine.tracker.scopes.birth(scope) } else { None };
        birth.map_or(Identity::Other(thing), Identity::Call)
    }
}

pub struct Entry {
    pub thing: Thing,
    /// Its row as last described, and the boxes that this points at.
    pub row: Id,
    pub targets: Vec<usize>,
    /// What that row was made from. Most boxes are the same from stop to stop.
    contents: Option<(Thing, Shape)>,
}

pub struct Catalogue {
    globals: Globals,
    /// The page knows each box by its index.
    pub boxes: Vec<Entry>,
    indexes: FxHashMap<Identity, usize>,
    value_texts: FxHashMap<Value, Id>,
    key_texts: FxHashMap<Key, Id>,
}

impl Catalogue {
    pub fn new(globals: Globals) -> Catalogue {
        let (boxes, indexes, value_texts, key_texts) = Default::default();
        Catalogue { globals, boxes, indexes, value_texts, key_texts }
    }

    pub fn find(&self, machine: &TrackedMachine, thing: Thing) -> Option<usize> {
        self.indexes.get(&Identity::of(machine, thing)).copied()
    }

    pub fn index(&mut self, machine: &TrackedMachine, thing: Thing) -> usize {
        let index = *self.indexes.entry(Identity::of(machine, thing)).or_insert(self.boxes.len());
        match self.boxes.get_mut(index) {
            Some(entry) => entry.thing = thing,
            None => self.boxes.push(Entry { thing, row: NOTHING, targets: Vec::new(), contents: None }),
        }
        index
    }

    /// Brings a box's row and targets up to date.
    pub fn describe(&mut self, index: usize, machine: &TrackedMachine, tables: &mut Tables) {
        let Entry { thing, row, .. } = self.boxes[index];
        let never_changes = matches!(thing, Thing::Object(Value::Cells(_) | Value::Dict(_)));
        if never_changes && row != NOTHING {
            return;
        }
        let contents = (thing, self.contents(machine, thing));
        if self.boxes[index].contents.as_ref() != Some(&contents)
            || matches!(thing, Thing::Object(Value::Foreign(_)))
        {
            self.boxes[index] = self.entry(contents, machine, tables);
            return;
        }
        // The scope that it points at may last have been seen at a step before it was captured.
        let outer = match thing {
            Thing::Scope(scope) => scope.parent(machine),
            Thing::Object(Value::Proc(closure)) => Some(ScopeId::of(machine.heap.procedures[closure].scope)),
            _ => None,
        };
        if let Some(scope) = outer {
            self.index(machine, Thing::Scope(scope));
        }
    }

    /// A scope's variables in the order of its box's fields: a global function comes after all else.
    pub fn variables(&self, machine: &TrackedMachine, scope: ScopeId) -> Vec<Variable> {
        let mut variables = self.globals.variables(machine, scope);
        if scope == ScopeId::Global {
            variables.sort_by_key(|variable| is_named_function(machine, variable));
        }
        variables
    }

    fn contents(&self, machine: &TrackedMachine, thing: Thing) -> Shape {
        match thing {
            Thing::InHand => Shape { fields: in_hand(machine), more: 0 },
            Thing::Object(value) => shape(machine, value, MOST_FIELDS).unwrap_or_default(),
            Thing::Scope(scope) => {
                let variables = self.variables(machine, scope);
                let fields = variables.iter().map(|variable| (Key::Variable(variable.name), variable.value));
                Shape::of(fields, variables.len(), MOST_FIELDS)
            }
        }
    }

    fn entry(
        &mut self,
        (thing, shape): (Thing, Shape),
        machine: &TrackedMachine,
        tables: &mut Tables,
    ) -> Entry {
        let (look, heading, footnote) = labels(machine, thing, &shape);
        let parent = if let Thing::Scope(scope) = thing { scope.parent(machine) } else { None };
        let parent = parent.map(|parent| self.index(machine, Thing::Scope(parent)));
        let (heading, footnote) = (tables.text(&heading), tables.text(&footnote));
        let mut row =
            vec![look as Id, heading, footnote, shape.more as Id, parent.map_or(NOTHING, |it| it as Id)];
        let mut targets = Vec::from_iter(parent);
        for &(key, value) in &shape.fields {
            row.push(*self.key_texts.entry(key).or_insert_with(|| tables.text(&key.text(machine))));
            row.push(self.field(machine, value, &mut targets, tables));
        }
        if let (Look::Function, Thing::Object(function)) = (look, thing) {
            row.extend([tables.text("name"), tables.text(&words::value(machine, function, VALUE_CHARS))]);
        }
        // The text of these can change while the value stays the same.
        let may_change =
            shape.fields.iter().any(|field| matches!(field.1, Value::Foreign(_) | Value::Record(_)));
        let contents = (!may_change).then_some((thing, shape));
        Entry { thing, row: tables.row(&row), targets, contents }
    }

    /// A text, or a pointer to box `n` as `-1 - n`.
    fn field(
        &mut self,
        machine: &TrackedMachine,
        value: Value,
        targets: &mut Vec<usize>,
        tables: &mut Tables,
    ) -> Id {
        if let Some(&text) = self.value_texts.get(&value) {
            return text;
        }
        if self.find(machine, Thing::of(value)).is_some() || has_box(machine, value) {
            let target = self.index(machine, Thing::of(value));
            targets.push(target);
            return -1 - target as Id;
        }
        let text = tables.text(&words::value(machine, value, VALUE_CHARS));
        if !matches!(value, Value::Foreign(_) | Value::Record(_)) {
            self.value_texts.insert(value, text);
        }
        text
    }
}

/// Whether a value is drawn, rather than written in the field that has it.
pub fn has_box(machine: &TrackedMachine, value: Value) -> bool {
    shape(machine, value, 0).is_some()
        || is_own_function(machine, value)
        || (matches!(value, Value::Foreign(_))
            && words::value(machine, value, 2 * VALUE_CHARS).chars().count() > VALUE_CHARS)
}

pub fn is_own_function(machine: &Machine, value: Value) -> bool {
    let Value::Proc(procedure) = value else { return false };
    let procedure = machine.heap.procedures[procedure];
    procedure.scope.is_none() && procedure.kind != Kind::Block && machine.is_users(procedure.template)
}

fn is_named_function(machine: &Machine, variable: &Variable) -> bool {
    let heap = &machine.heap;
    is_own_function(machine, variable.value)
        && matches!(variable.value, Value::Proc(it) if heap.templates[heap.procedures[it].template].name == Some(variable.name))
}

/// A box's look, heading and footnote.
fn labels(machine: &TrackedMachine, thing: Thing, shape: &Shape) -> (Look, String, String) {
    let value = match thing {
        Thing::InHand => return (Look::Hand, "in hand".into(), String::new()),
        Thing::Scope(scope) => {
            let look = if let ScopeId::Captured(_) = scope { Look::CapturedScope } else { Look::Scope };
            return (look, scope.title(machine), String::new());
        }
        Thing::Object(value) => value,
    };
    let (look, footnote) = match value {
        Value::Cells(_) => (Look::Cell, String::new()),
        Value::List(_) => (Look::Row, String::new()),
        Value::Proc(closure) if shape.fields.is_empty() => (Look::Function, body(machine, closure)),
        Value::Proc(closure) if machine.hooks().is_pair(&machine.heap, closure) => {
            (Look::Pair, body(machine, closure))
        }
        Value::Proc(closure) => (Look::Closure, body(machine, closure)),
        Value::Foreign(_) if shape.fields.is_empty() => {
            (Look::Table, words::value(machine, value, FOREIGN_CHARS))
        }
        Value::Foreign(_) => (Look::Members, String::new()),
        _ => (Look::Table, String::new()),
    };
    (look, title(machine, value), footnote)
}

/// The start of a procedure's body. A block has that for its title.
fn body(machine: &Machine, closure: ProcRef) -> String {
    let (heap, procedure) = (&machine.heap, machine.heap.procedures[closure]);
    let Some(first) = heap.templates[procedure.template].entry.filter(|_| procedure.kind != Kind::Block)
    else {
        return String::new();
    };
    let origins = machine.code.chain(Some(first)).filter_map(|node| heap.origin(machine.code[node].cell));
    let spans = origins.filter(|origin| origin.style != Style::Built).map(|origin| origin.span);
    let whole = spans
        .reduce(|all, next| if next.source == all.source && next.end > all.end { all.to(next) } else { all });
    whole.map_or_else(
        || words::expression(machine, first, BODY_CHARS),
        |span| words::source_line(machine, span, BODY_CHARS),
    )
}

/// The objects among the operands that the current call has evaluated, and the value being returned.
pub fn in_hand(machine: &TrackedMachine) -> Vec<(Key, Value)> {
    let (machine, heap) = (machine, &machine.heap);
    let is_drawn = |&(_, value): &(Key, Value)| match value {
        Value::Scope(_) => false,
        Value::Proc(procedure) if heap.procedures[procedure].kind == Kind::Block => false,
        _ => shape(machine, value, 0).is_some(),
    };
    let variables = machine.current_scope().map_or(0, |(template, _)| heap.templates[template].names.len());
    let operands = machine.stack.iter().skip(machine.base + variables).rev().take(MOST_IN_HAND).rev();
    let result =
        if let Step::Return(value) = machine.next { Some((Key::Word("value"), value)) } else { None };
    operands.map(|&value| (Key::Word("operand"), value)).chain(result).filter(is_drawn).collect()
}
