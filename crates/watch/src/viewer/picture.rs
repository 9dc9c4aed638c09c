//! The scopes and objects in sight at each stop, recorded as changes from the stop before.

use super::tables::{Id, NOTHING, Tables};
use crate::inspection::{Globals, Key, ScopeId, Shape, TrackedMachine, is_top_level_function, shape, title};
use crate::words;
use cellisp_core::eval::{Event, Notice, Step};
use cellisp_core::heap::{Kind, Value};
use rustc_hash::FxHashMap;

const MOST_BOXES: usize = 160;
const MOST_FIELDS: usize = 40;
/// The scopes of calls that wait further down are left to the stack's pane.
const MOST_CALLS: usize = 3;
const MOST_FREED: usize = 40;
const MOST_IN_HAND: usize = 4;
const VALUE_CHARS: usize = 22;
/// Only its language knows the insides of a foreign object, so its box holds its text.
const FOREIGN_CHARS: usize = 180;

/// The kinds of box, numbered as in `page/recording.js`.
#[derive(Clone, Copy)]
enum Look {
    Scope,
    Cell,
    Closure,
    Row,
    Table,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Thing {
    Scope(ScopeId),
    Object(Value),
    /// Objects that the machine holds and that no variable may have yet.
    InHand,
}

struct Entry {
    thing: Thing,
    /// Its row as last drawn, and the boxes that this points at.
    row: Id,
    targets: Vec<usize>,
    /// The last stop that it was in the picture at, and the row that the page had for it then.
    drawn_at: u64,
    row_on_page: Id,
}

pub struct Picture {
    globals: Globals,
    /// Every box so far. The page knows each by its index.
    boxes: Vec<Entry>,
    indexes: FxHashMap<Thing, usize>,
    value_texts: FxHashMap<Value, Id>,
    key_texts: FxHashMap<Key, Id>,
    on_page: Vec<usize>,
    /// Boxes that have been drawn, and that no collection has freed yet.
    uncollected: Vec<usize>,
}

impl Picture {
    pub fn new(globals: Globals) -> Picture {
        let (boxes, on_page, uncollected) = Default::default();
        let (indexes, value_texts, key_texts) = Default::default();
        Picture { globals, boxes, indexes, value_texts, key_texts, on_page, uncollected }
    }

    fn index(&mut self, thing: Thing) -> usize {
        *self.indexes.entry(thing).or_insert_with(|| {
            self.boxes.push(Entry {
                thing,
                row: NOTHING,
                targets: Vec::new(),
                drawn_at: 0,
                row_on_page: NOTHING,
            });
            self.boxes.len() - 1
        })
    }

    /// The row of the roots, and then pairs of a box and its new row.
    pub fn record(&mut self, machine: &TrackedMachine, event: Event, tables: &mut Tables) -> Vec<Id> {
        let tracker = machine.tracker;
        let (now, current) = (tracker.sight.step, ScopeId::current(machine));
        let calls: Vec<_> = tracker.calls(machine).take(MOST_CALLS).collect();
        let mut scopes = vec![ScopeId::Global];
        for scope in calls.iter().rev().filter_map(|&call| ScopeId::of_call(machine, call)).chain([current]) {
            if !scopes.contains(&scope) {
                scopes.push(scope);
            }
        }
        let hand = (!in_hand(machine).is_empty()).then_some(Thing::InHand);
        let roots: Vec<usize> =
            scopes.into_iter().map(Thing::Scope).chain(hand).map(|thing| self.index(thing)).collect();
        let mut drawn = self.draw_from(&roots, now, machine, tables);
        let freed =
            if let Event::Notice(Notice::Collect(_)) = event { self.take_freed(machine) } else { Vec::new() };
        freed.iter().for_each(|&index| self.boxes[index].drawn_at = now);
        drawn.extend(&freed);

        let (current, folded) =
            (self.index(Thing::Scope(current)), tracker.sight.calls.saturating_sub(calls.len()));
        let row = [current, folded, roots.len()].into_iter().chain(roots).chain(freed);
        let mut record = vec![tables.row(&row.map(|number| number as Id).collect::<Vec<_>>())];
        for &index in self.on_page.iter().chain(&drawn) {
            let entry = &mut self.boxes[index];
            let row = if entry.drawn_at == now { entry.row } else { NOTHING };
            if std::mem::replace(&mut entry.row_on_page, row) != row {
                record.extend([index as Id, row]);
            }
        }
        self.on_page = drawn;
        record
    }

    /// Describes the roots and, nearest first, as much as fits of what they reach.
    fn draw_from(
        &mut self,
        roots: &[usize],
        now: u64,
        machine: &TrackedMachine,
        tables: &mut Tables,
    ) -> Vec<usize> {
        let mut drawn: Vec<usize> = roots.iter().rev().copied().collect();
        drawn.iter().for_each(|&index| self.boxes[index].drawn_at = now);
        let mut next = 0;
        while let Some(&index) = drawn.get(next) {
            self.describe(index, machine, tables);
            for at in 0..self.boxes[index].targets.len() {
                let target = self.boxes[index].targets[at];
                if drawn.len() < MOST_BOXES && std::mem::replace(&mut self.boxes[target].drawn_at, now) != now
                {
                    drawn.push(target);
                }
            }
            next += 1;
        }
        drawn
    }

    /// The latest of the boxes whose objects the collector has just freed.
    fn take_freed(&mut self, machine: &TrackedMachine) -> Vec<usize> {
        let heap = &machine.heap;
        let is_freed = |index: &mut usize| match self.boxes[*index].thing {
            Thing::Scope(ScopeId::Captured(scope)) => words::is_freed(heap, Value::Scope(scope)),
            Thing::Object(object) => words::is_freed(heap, object),
            _ => false,
        };
        let freed: Vec<usize> = self.uncollected.extract_if(.., is_freed).collect();
        freed.into_iter().rev().take(MOST_FREED).collect()
    }

    fn describe(&mut self, index: usize, machine: &TrackedMachine, tables: &mut Tables) {
        let Entry { thing, row, .. } = self.boxes[index];
        let never_changes = matches!(
            thing,
            Thing::Object(Value::Cells(_) | Value::Proc(_) | Value::List(_) | Value::Dict(_))
        );
        match row {
            NOTHING => self.uncollected.push(index),
            _ if never_changes => return,
            _ => {}
        }
        let (mut parent, mut footnote) = (None, String::new());
        let (look, heading, Shape { fields, more }) = match thing {
            Thing::InHand => (Look::Table, "in hand".into(), Shape { fields: in_hand(machine), more: 0 }),
            Thing::Object(value @ Value::Foreign(_)) if shape(machine, value, 0).is_none() => {
                footnote = words::value(machine, value, FOREIGN_CHARS);
                (Look::Table, title(machine, value), Shape::default())
            }
            Thing::Object(value) => (
                look_of(value),
                title(machine, value),
                shape(machine, value, MOST_FIELDS).unwrap_or_default(),
            ),
            Thing::Scope(scope) => {
                parent = scope.parent(machine).map(|parent| self.index(Thing::Scope(parent)));
                (Look::Scope, scope.title(machine), self.variables(machine, scope, &mut footnote))
            }
        };
        let (heading, footnote) = (tables.text(&heading), tables.text(&footnote));
        let mut row =
            vec![look as Id, heading, footnote, more as Id, parent.map_or(NOTHING, |parent| parent as Id)];
        let mut targets = Vec::from_iter(parent);
        for (key, value) in fields {
            row.push(*self.key_texts.entry(key).or_insert_with(|| tables.text(&key.text(machine))));
            row.push(self.field(machine, value, &mut targets, tables));
        }
        (self.boxes[index].row, self.boxes[index].targets) = (tables.row(&row), targets);
    }

    /// A global function takes no row of its own, only a place in the footnote.
    fn variables(&self, machine: &TrackedMachine, scope: ScopeId, footnote: &mut String) -> Shape {
        let (mut fields, mut functions) = (Vec::new(), Vec::new());
        for variable in self.globals.variables(machine, scope) {
            let heap = &machine.heap;
            let is_named_so = matches!(variable.value, Value::Proc(procedure)
                if heap.templates[heap.procedures[procedure].template].name == Some(variable.name));
            match scope == ScopeId::Global && is_named_so && is_top_level_function(machine, variable.value) {
                true => functions.push(words::name(machine, variable.name)),
                false => fields.push((Key::Variable(variable.name), variable.value)),
            }
        }
        functions.dedup();
        if !functions.is_empty() {
            *footnote = format!("functions: {}", functions.join(" "));
        }
        let more = fields.len().saturating_sub(MOST_FIELDS);
        fields.truncate(MOST_FIELDS);
        Shape { fields, more }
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
        let thing = if let Value::Scope(scope) = value {
            Thing::Scope(ScopeId::Captured(scope))
        } else {
            Thing::Object(value)
        };
        let is_long_foreign = || {
            matches!(value, Value::Foreign(_))
                && words::value(machine, value, 2 * VALUE_CHARS).chars().count() > VALUE_CHARS
        };
        if self.indexes.contains_key(&thing) || shape(machine, value, 0).is_some() || is_long_foreign() {
            targets.push(self.index(thing));
            return -1 - self.index(thing) as Id;
        }
        let text = tables.text(&words::value(machine, value, VALUE_CHARS));
        if !matches!(value, Value::Foreign(_) | Value::Record(_)) {
            self.value_texts.insert(value, text);
        }
        text
    }
}

fn look_of(object: Value) -> Look {
    match object {
        Value::Cells(_) => Look::Cell,
        Value::Proc(_) => Look::Closure,
        Value::List(_) => Look::Row,
        _ => Look::Table,
    }
}

/// The objects among the operands that the current call has evaluated, and the value being returned.
fn in_hand(machine: &TrackedMachine) -> Vec<(Key, Value)> {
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
